"""Turn a chart into the bytes of an SVG or PNG file, the same ones every time."""

from __future__ import annotations

import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Literal

from hdpsych.report.charts.labels import clean
from hdpsych.report.charts.style import FONT, RC
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In an SVG file the resolution affects only dense layers that are embedded as pictures.
_DPI = {"png": 300, "svg": 200}
_NO_METADATA = {"png": {"Software": None}, "svg": dict.fromkeys(("Creator", "Date", "Format", "Type"))}
_COORDINATES = re.compile(r'\b[dxy]="[^"]*"')
_FURTHER_DIGITS = re.compile(r"(?<=\.\d\d)\d+")


def render(chart: Chart, format: Literal["svg", "png"] = "svg") -> bytes:
    """The chart in the house style. In SVG, text is outlines unless no installed font has one of its characters."""
    with house_style():
        import matplotlib
        from matplotlib.figure import Figure

        canvas = Figure(figsize=(chart.width, chart.height))
        chart.draw(canvas)
        _pin_empty_labels(canvas)
        if not _choose_fonts(canvas):
            matplotlib.rcParams["svg.fonttype"] = "none"
        file = io.BytesIO()
        canvas.savefig(file, format=format, dpi=_DPI[format], metadata=_NO_METADATA[format])
    if format == "svg":
        return _compact(file.getvalue().decode()).encode()
    return file.getvalue()


@contextmanager
def house_style() -> Iterator[None]:
    """For drawing or saving a figure. matplotlib's settings are put back afterwards."""
    with _quiet():
        import matplotlib.style

        with matplotlib.style.context(["default", RC]):
            yield


def draw_on(canvas: Figure, chart: Chart) -> None:
    """Call it within `house_style`."""
    chart.draw(canvas)
    _choose_fonts(canvas)


@contextmanager
def _quiet() -> Iterator[None]:
    """matplotlib remarks on fonts and caches through both warnings and logging; a reader can act on neither."""
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)


def _pin_empty_labels(canvas: Figure) -> None:
    """matplotlib would measure all the ticks once more to place them."""
    for axes in canvas.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if not axis.get_label_text():
                axis.set_label_coords(0, 0)


def _choose_fonts(canvas: Figure) -> bool:
    """Clean every text and give it the fonts that it needs. False if some character is in no font."""
    from matplotlib.text import Text

    complete = True
    for text in canvas.findobj(Text):
        content = "\n".join(map(clean, text.get_text().split("\n")))
        text.set_text(content)
        if not content.isascii():
            families = {_family_with(character) for character in content if not character.isascii()}
            fallbacks = sorted(family for family in families if family and family != FONT)
            if None in families:
                complete = False
                fallbacks.append("sans-serif")
            text.set_fontfamily([FONT, *fallbacks])
    return complete


@cache
def _family_with(character: str) -> str | None:
    if ord(character) in _repertoire(FONT):
        return FONT
    from matplotlib.font_manager import fontManager

    # Last Resort has a placeholder for every character.
    installed = {font.name for font in fontManager.ttflist if not font.name.startswith((".", "Last"))}
    sans_first = sorted(installed, key=lambda name: ("Sans" not in name, name))
    return next((family for family in sans_first if ord(character) in _repertoire(family)), None)


@cache
def _repertoire(family: str) -> frozenset[int]:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    try:
        font = get_font(findfont(FontProperties(family=[family]), fallback_to_default=False, rebuild_if_missing=False))
    except (OSError, RuntimeError, ValueError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())


def _compact(svg: str) -> str:
    """Drop the external DTD, the indentation, and the digits below a hundredth of a point."""

    def trim_shape(tag: re.Match[str]) -> str:
        return _COORDINATES.sub(trim, tag[0])

    def trim(coordinates: re.Match[str]) -> str:
        return _FURTHER_DIGITS.sub("", " ".join(coordinates[0].split()))

    svg = re.sub(r"<(?:path|use) [^>]*>", trim_shape, svg)
    return re.sub(r">\s+<", "><", svg[svg.index("<svg") :])
