"""Estimates with their intervals, one to a row."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hdpsych.report.charts import layout, shapes, style
from hdpsych.report.charts.labels import shorten, tallest, widest, wrap
from hdpsych.report.charts.layout import EDGE
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDEST_TEXT = 2.1  # inches on either side, which leaves the plot a third of the page
_WIDEST_PLOT = 3.6


@dataclass(frozen=True)
class Estimate:
    """``text`` is printed at the right, usually the estimate and its interval. A value of NaN makes a heading."""

    label: str
    value: float
    lower: float | None
    upper: float | None
    text: str


def forest(
    rows: Sequence[Estimate],
    axis_label: str,
    *,
    reference: float | None = None,
    limits: tuple[float, float] | None = None,
) -> Chart:
    """A forest plot with a dashed line at ``reference``. What lies beyond ``limits`` is shown by an arrow."""
    count = max(len(rows), 1)
    labels = [wrap(row.label, _WIDEST_TEXT, lines=2 if count <= 24 else 1) for row in rows]
    texts = [shorten(row.text, _WIDEST_TEXT) for row in rows]
    left = EDGE + widest(labels) + 0.2
    right = EDGE + widest(texts) + 0.2
    plot_width = min(_WIDEST_PLOT, style.MAX_WIDTH - left - right)
    width = min(style.MAX_WIDTH, left + plot_width + right)
    caption = wrap(axis_label, plot_width + 2 * (min(left, right) - EDGE))
    bottom = 0.25 + tallest([caption]) + EDGE
    pitch = min(max(0.25, tallest(labels) + 0.05), (style.MAX_HEIGHT - EDGE - bottom) / count)
    height = min(style.MAX_HEIGHT, EDGE + count * pitch + bottom)
    span = _span(rows, reference, limits)

    def draw(canvas: Figure) -> None:
        axes = layout.add_axes(canvas, left, EDGE, plot_width, count * pitch)
        axes.spines["left"].set_visible(False)
        guides = [(span[0], index, span[1], index) for index, row in enumerate(rows) if not math.isnan(row.value)]
        shapes.segments(axes, guides, color=style.FAINT, linewidth=0.5)
        if reference is not None:
            axes.axvline(reference, color=style.GREY, linewidth=0.8, linestyle=(0, (4, 3)))
        _draw_estimates(axes, rows, *span)
        layout.set_x(axes, span, layout.ticks_along(*span, plot_width))
        size = min(style.TYPE, pitch * style.TYPE_PER_INCH)
        layout.set_rows(axes, count, labels, gap=left - EDGE, ha="left", size=size)
        for row, text in enumerate(texts):
            layout.write_beside(axes, row, text, (right - EDGE, 0), ha="right", va="center_baseline", size=size)
        layout.label_x(canvas, [axes], caption, left + plot_width / 2)

    return Chart(draw, width, height)


def _span(rows: Sequence[Estimate], reference: float | None, limits: tuple[float, float] | None) -> tuple[float, float]:
    if limits is None:
        values = [reference]
        for row in rows:
            values += [row.value, row.lower, row.upper]
        return layout.padded(values)
    low, high = limits
    return limits if low < high else layout.padded(limits)


def _draw_estimates(axes: Axes, rows: Sequence[Estimate], low: float, high: float) -> None:
    intervals: list[shapes.Corners] = []
    points, below, above = [], [], []
    for index, row in enumerate(rows):
        ends = [end for end in (row.lower, row.value, row.upper) if end is not None and not math.isnan(end)]
        if not ends:
            continue
        start, stop = max(min(ends), low), min(max(ends), high)
        if start < stop:
            intervals.append((start, index, stop, index))
        if low <= row.value <= high:
            points.append((row.value, index))
        if min(ends) < low:
            below.append((low, index))
        if max(ends) > high:
            above.append((high, index))
    shapes.segments(axes, intervals, color=style.BLUE, linewidth=1.3)
    for marker, positions in (("s", points), ("<", below), (">", above)):
        shapes.markers(axes, positions, marker, 5.5, color=style.BLUE, clip_on=False)
