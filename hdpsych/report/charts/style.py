"""The house style of charts: colours and type. Nothing here imports matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

# In inches: the text of a page, less room for a caption.
MAX_WIDTH = 6.5
MAX_HEIGHT = 8.2

FONT = "DejaVu Sans"
TYPE = 8.0
TITLE_TYPE = 9.0
SMALL_TYPE = 7.0
TYPE_PER_INCH = 64  # the largest type, in points per inch of a row, that leaves a gap between rows

INK = "#222222"
GREY = "#666666"
FAINT = "#e3e3e3"
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
VERMILION = "#d55e00"
SKY = "#56b4e9"
PURPLE = "#cc79a7"
YELLOW = "#f0e442"
PALE_BLUE = "#cfe6f5"
OKABE_ITO = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, YELLOW, "#000000")

# Lightness falls steadily along each arm, so that order survives colour blindness and a grey printer.
_SEQUENTIAL = ("#f3e9a9", "#9ad4b5", "#41a9c4", "#2569ab", "#152659")
_DIVERGING = ("#8f3d00", "#dd7f1c", "#f8c98a", "#f5f5f3", "#a9d0e8", "#3f93c6", "#084a82")
_DARK_LUMA = 132  # of 255; white text is easier to read on anything darker

_TICKS = {"color": GREY, "labelcolor": INK, "major.size": 2.5, "major.width": 0.6, "major.pad": 2.0}
RC: dict[str, Any] = {
    "font.family": FONT,
    "font.size": TYPE,
    "text.color": INK,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "axes.edgecolor": GREY,
    "axes.facecolor": "none",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": f"cycler('color', {list(OKABE_ITO)})",
    "axes.labelcolor": INK,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-99, 99),  # no power of ten beside the axis, where there is no room for it
    "axes.titlesize": TITLE_TYPE,
    "axes.titleweight": "bold",
    # A fixed title position spares matplotlib from measuring every axis once more.
    "axes.titley": 1.0,
    "figure.labelsize": TYPE,
    **{f"{axis}tick.{name}": value for axis in "xy" for name, value in _TICKS.items()},
    "lines.linewidth": 1.0,
    "patch.facecolor": BLUE,  # which the default would look up anew for every patch
    "legend.frameon": False,
    "svg.hashsalt": "hdpsych",
}


def sequential(count: int) -> list[str]:
    """``count`` colours from light to dark, for ordered answers."""
    if count == 1:
        return [_blend(_SEQUENTIAL, 0.5)]
    return [_blend(_SEQUENTIAL, step / (count - 1)) for step in range(count)]


def diverging(value: float) -> str:
    """Orange at −1, nearly white at 0 and blue at 1. Values beyond take the colour of the end."""
    return _blend(_DIVERGING, (max(-1.0, min(1.0, value)) + 1) / 2)


def ink_on(background: str) -> str:
    """The colour of text that is easier to read on ``background``."""
    red, green, blue = _channels(background)
    luma = 0.299 * red + 0.587 * green + 0.114 * blue  # the weights of ITU-R BT.601
    return "white" if luma < _DARK_LUMA else INK


def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour.removeprefix("#"))


def _blend(stops: Sequence[str], share: float) -> str:
    """The colour that lies ``share`` of the way along evenly spaced ``stops``."""
    position = share * (len(stops) - 1)
    index = min(int(position), len(stops) - 2)
    pairs = zip(_channels(stops[index]), _channels(stops[index + 1]), strict=True)
    return "#" + bytes(round(start + (end - start) * (position - index)) for start, end in pairs).hex()
