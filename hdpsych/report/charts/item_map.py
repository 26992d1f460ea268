"""The item–person map: where people lie on the trait, above where the items' thresholds do."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import TYPE_CHECKING

from hdpsych.report.charts import layout, shapes, style
from hdpsych.report.charts.labels import shorten, widest
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# In inches:
_WIDTH = 5.6
_HISTOGRAM_HEIGHT = 0.9
_ALL_ITEMS_HEIGHT = 6.4  # what a page has left under the histogram
_LEAST_LABELLED_PITCH = 0.09  # labels any closer would overlap


def item_map(
    edges: Sequence[float],
    counts: Sequence[float],
    thresholds: Mapping[str, Sequence[float]],
    *,
    axis_label: str = "Trait (θ)",
    marked: Collection[str] = (),
) -> Chart:
    """Items are ordered by their mean threshold. One beyond the histogram's range ends in an arrowhead.

    The thresholds of ``marked`` items are orange diamonds. With no ``counts`` there is no histogram.
    """
    items = sorted(thresholds, key=lambda item: round(fmean(thresholds[item] or [0]), 6))
    pitch = min(0.14, _ALL_ITEMS_HEIGHT / max(len(items), 1))
    labels = [shorten(item, 1.3) if pitch >= _LEAST_LABELLED_PITCH else "" for item in items]
    left = max(widest(labels) + 0.15, 0.6)
    limits = (edges[0], edges[-1])
    top = _HISTOGRAM_HEIGHT + 0.15 if counts else layout.EDGE
    width = _WIDTH - left - 0.15
    height = top + pitch * len(items) + 0.5

    def draw(canvas: Figure) -> None:
        if counts:
            _draw_people(layout.add_axes(canvas, left, 0.07, width, _HISTOGRAM_HEIGHT), edges, counts)
        axes = layout.add_axes(canvas, left, top, width, pitch * len(items))
        size = min(3.6, pitch * 50)
        plain_rows = [[] if item in marked else thresholds[item] for item in items]
        marked_rows = [thresholds[item] if item in marked else [] for item in items]
        _draw_thresholds(axes, plain_rows, limits, "o", size, style.BLUE)
        _draw_thresholds(axes, marked_rows, limits, "D", size, style.VERMILION)
        layout.set_x(axes, limits, layout.round_ticks(*limits, 9, whole=True), axis_label)
        layout.set_rows(axes, len(items), labels, gap=0.05, size=style.SMALL_TYPE)

    return Chart(draw, _WIDTH, height)


def _draw_people(axes: Axes, edges: Sequence[float], counts: Sequence[float]) -> None:
    bars = [(low, 0, high, count) for (low, high), count in zip(pairwise(edges), counts, strict=False) if count]
    shapes.rectangles(axes, bars, style.SKY, "white")
    top = max([*counts, 1]) * 1.05
    layout.set_x(axes, (edges[0], edges[-1]), [])
    layout.set_y(axes, (0, top), layout.round_ticks(0, top, 3, whole=True), "People")


def _draw_thresholds(
    axes: Axes, rows: Sequence[Sequence[float]], limits: tuple[float, float], marker: str, size: float, colour: str
) -> None:
    low, high = limits
    ranges: list[shapes.Corners] = []
    within, below, above = [], [], []
    for row, thresholds in enumerate(rows):
        if thresholds:
            clipped = [min(max(threshold, low), high) for threshold in thresholds]
            ranges.append((min(clipped), row, max(clipped), row))
        for threshold in thresholds:
            if threshold <= low:
                below.append((low, row))
            elif threshold >= high:
                above.append((high, row))
            else:
                within.append((threshold, row))
    shapes.segments(axes, ranges, color=style.GREY, linewidth=0.6)
    shapes.markers(axes, within, marker, size, color=colour)
    shapes.markers(axes, below, "<", size, color=colour, clip_on=False)
    shapes.markers(axes, above, ">", size, color=colour, clip_on=False)
