"""The item–person map: where people lie on the trait, above where the items' thresholds do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import TYPE_CHECKING

from hdpsych.report.charts import layout, shapes, style
from hdpsych.report.charts.labels import shorten, widest
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PEOPLE, _WIDTH = 0.9, 5.6


def item_map(edges: Sequence[float], counts: Sequence[int], thresholds: Mapping[str, Sequence[float]]) -> Chart:
    """Items are ordered by their mean threshold. One beyond the histogram's range ends in an arrowhead."""
    items = sorted(thresholds, key=lambda item: round(fmean(thresholds[item] or [0]), 6))
    pitch = min(0.14, 6.4 / max(len(items), 1))
    labels = [shorten(item, 1.3) if pitch >= 0.09 else "" for item in items]
    left, limits = max(widest(labels) + 0.15, 0.6), (edges[0], edges[-1])
    top, width = _PEOPLE + 0.15, _WIDTH - left - 0.15
    height = top + pitch * len(items) + 0.5

    def draw(canvas: Figure) -> None:
        people = layout.add_axes(canvas, left, 0.07, width, _PEOPLE)
        bars = [(low, 0, high, count) for low, high, count in zip(edges, edges[1:], counts, strict=False) if count]
        shapes.rectangles(people, bars, style.SKY, "white")
        most = max([*counts, 1]) * 1.05
        layout.set_x(people, limits, {})
        layout.set_y(people, (0, most), layout.round_ticks(0, most, 3, whole=True))
        people.set_ylabel("People")

        axes = layout.add_axes(canvas, left, top, width, pitch * len(items))
        rows = [[min(max(b, limits[0]), limits[1]) for b in thresholds[item]] for item in items]
        shapes.segments(
            axes, [(min(row), y, max(row), y) for y, row in enumerate(rows) if row], color=style.GREY, linewidth=0.6
        )
        points = [(b, y) for y, row in enumerate(rows) for b in row]
        size = min(3.6, pitch * 50)
        shapes.markers(axes, [point for point in points if point[0] not in limits], "o", size, color=style.BLUE)
        for limit, marker in zip(limits, "<>", strict=True):
            shapes.markers(
                axes, [point for point in points if point[0] == limit], marker, size, color=style.BLUE, clip_on=False
            )
        layout.set_x(axes, limits, layout.round_ticks(*limits, 9, whole=True))
        layout.set_y(axes, (len(items) - 0.5, -0.5), {})
        axes.set_xlabel("Trait (θ)")
        layout.write_rows(canvas, left - 0.05, top, pitch, labels, ha="right", size=style.SMALL_TYPE)

    return Chart(draw, _WIDTH, height)
