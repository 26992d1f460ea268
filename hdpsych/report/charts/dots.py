"""The parameters of items in several levels: a row for each item, a marker for each level, and panels side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from hdpsych.report.charts import layout, shapes, style
from hdpsych.report.charts.labels import shorten, text_width, widest
from hdpsych.report.charts.layout import EDGE
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = tuple(colour for colour in style.OKABE_ITO if colour != style.YELLOW)
_MARKERS = ("o", "s", "D", "^", "v")  # they repeat what colour says, for a grey printer

# In inches:
_WIDTH = 6.2
_GAP = 0.25
_BOTTOM = 0.5
_KEY_ROW = 0.18
_LINE_PER_LEVEL = 0.07
_BETWEEN_ITEMS = 0.09


class DotPanel(NamedTuple):
    """``values`` has any number of values for each level and item. ``share`` is the panel's part of the width."""

    axis_label: str
    values: Sequence[Sequence[Sequence[float | None]]]
    share: float
    from_zero: bool = False


def _look(level: int) -> tuple[str, str]:
    return _MARKERS[level % len(_MARKERS)], _COLOURS[level % len(_COLOURS)]


def _key(levels: Sequence[str], width: float) -> list[tuple[float, int, str]]:
    """Each entry's offset, row and text."""
    entries = []
    offset, row = 0.0, 0
    for level in levels:
        label = shorten(level, 2.4)
        length = text_width(label) + 0.4
        if offset > 0 and offset + length > width:
            offset, row = 0.0, row + 1
        entries.append((offset, row, label))
        offset += length
    return entries


def _draw_panel(axes: Axes, panel: DotPanel, items: int, width: float) -> None:
    spanned = [value for level in panel.values for item in level for value in item]
    if panel.from_zero:
        spanned.append(0.0)
    limits = layout.padded(spanned)
    stripes = [(limits[0], row - 0.5, limits[1], row + 0.5) for row in range(0, items, 2)]
    shapes.rectangles(axes, stripes, "#f3f3f3")
    for level, by_item in enumerate(panel.values):
        offset = 0.7 * ((level + 0.5) / len(panel.values) - 0.5)
        points = [(value, row + offset) for row, values in enumerate(by_item) for value in layout.finite(values)]
        marker, colour = _look(level)
        shapes.markers(axes, points, marker, 3.8, color=colour)
    axes.spines["left"].set_visible(False)
    layout.set_x(axes, limits, layout.ticks_along(*limits, width), panel.axis_label)


def dot_rows(items: Sequence[str], levels: Sequence[str], panels: Sequence[DotPanel]) -> Chart:
    labels = [shorten(item, 1.4) for item in items]
    left = EDGE + widest(labels) + 0.12
    room = _WIDTH - left - 0.15 - _GAP * (len(panels) - 1)
    key = _key(levels, room)
    top = EDGE + (key[-1][1] + 1) * _KEY_ROW + 0.05
    pitch = min(_BETWEEN_ITEMS + _LINE_PER_LEVEL * len(levels), (style.MAX_HEIGHT - top - _BOTTOM) / len(items))

    def draw(canvas: Figure) -> None:
        start = left
        for index, panel in enumerate(panels):
            width = room * panel.share
            axes = layout.add_axes(canvas, start, top, width, pitch * len(items))
            _draw_panel(axes, panel, len(items), width)
            layout.set_rows(axes, len(items), () if index else labels)
            start += width + _GAP
        for level, (offset, row, label) in enumerate(key):
            marker, colour = _look(level)
            middle = EDGE + (row + 0.5) * _KEY_ROW
            layout.swatch(canvas, left + offset + 0.05, middle, marker, 4.5, color=colour)
            layout.write(canvas, left + offset + 0.15, middle, label)

    return Chart(draw, _WIDTH, top + pitch * len(items) + _BOTTOM)
