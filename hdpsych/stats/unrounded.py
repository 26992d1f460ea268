"""Calling pingouin at full precision."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def unrounded_pingouin() -> Iterator[Any]:
    """Yield pingouin with its rounding and its warnings off, and restore its global options afterwards."""
    with warnings.catch_warnings(action="ignore"):
        import pingouin

        saved = dict(pingouin.options)
        pingouin.options.update({name: None for name in saved if name.startswith("round")})
        try:
            yield pingouin
        finally:
            pingouin.options.update(saved)
