"""Using other libraries without changing the settings of the program that called hdpsych.

Importing scipy or statsmodels adds warnings filters. semopy logs through the root logger, even on import, whereupon
Python gives that logger a handler and the caller's own ``logging.basicConfig`` does nothing.
"""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

ONE_BLAS_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""Environment variables for a process of hdpsych's own. They must be set before numpy is imported."""


@contextmanager
def settings_kept() -> Iterator[None]:
    """Every function of the Python API runs within this, which covers whatever is first imported on the way."""
    placeholder = logging.NullHandler()  # Python sets up logging only if the root logger has no handler
    logging.root.addHandler(placeholder)
    try:
        with warnings.catch_warnings():
            yield
    finally:
        logging.root.removeHandler(placeholder)


def library(name: str) -> Any:
    """Import a module, and leave logging and the warnings filters as they were."""
    with settings_kept():
        return import_module(name)


@contextmanager
def logs_held_back() -> Iterator[None]:
    """For work whose faults hdpsych finds and reports itself."""
    previous_level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with settings_kept():
            yield
    finally:
        logging.disable(previous_level)
