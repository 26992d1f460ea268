"""The fonts of a PDF: those that come with typst and matplotlib, so that every machine sets the same pages."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

import typst
from fontTools.ttLib import TTFont  # type: ignore[import-untyped]


def fonts_for(text: str) -> typst.Fonts:
    """The machine's own fonts join in only when ``text`` has characters that DejaVu lacks, such as Chinese."""
    folder = _matplotlib_fonts()
    with TTFont(folder / "DejaVuSans.ttf", lazy=True) as font:
        covered = font.getBestCmap()
    foreign = any(ord(character) not in covered for character in set(text) if not character.isascii())
    return typst.Fonts(include_system_fonts=foreign, include_embedded_fonts=True, font_paths=[folder])


def _matplotlib_fonts() -> Path:
    # Importing matplotlib would cost more time than setting a short report.
    spec = find_spec("matplotlib")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'matplotlib'", name="matplotlib")
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"
