"""Bland–Altman plots: the difference between two ratings against their mean."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hdpsych.report.charts import layout, shapes, style
from hdpsych.report.charts.labels import number, text_width, widest
from hdpsych.report.charts.layout import EDGE, Grid
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_VECTOR_POINTS = 2000  # more are embedded as a picture, to keep the file small
_LARGEST_POINT = 10.0  # its diameter, in points
_NOTE_HEIGHT = 0.27  # inches, for the two lines of a note in the margin
_OPACITY = 0.6  # so that points show through each other


@dataclass(frozen=True)
class Agreement:
    """Distinct points, with the number of people at each. ``lower`` and ``upper`` are the limits of agreement."""

    title: str
    means: Sequence[float]
    differences: Sequence[float]
    counts: Sequence[int]
    bias: float
    lower: float | None
    upper: float | None


def bland_altman(panels: Sequence[Agreement], difference_label: str) -> Chart:
    """Points grow with the people who share them. Lines are labelled in the margin, where they hide no point."""
    largest_count = max((count for panel in panels for count in panel.counts), default=1)
    spans = [layout.padded([0, *panel.differences, panel.bias, panel.lower, panel.upper], 0.1) for panel in panels]
    ticks = [layout.round_ticks(*span, 6) for span in spans]
    most_columns = 2 if len(panels) <= 8 else 3
    grid = Grid(
        [panel.title for panel in panels],
        min(layout.default_columns(len(panels)), most_columns),
        "Mean of the two scores",
        difference_label,
        left=widest(label for labels in ticks for label in labels.values()) + 0.16,
        right=widest(note for panel in panels for _, note in _lines(panel)) + 0.12,
        header=0.22 if largest_count > 1 else 0.0,
    )
    points = [len(panel.means) for panel in panels]
    smallest = 4.0 if max(points, default=0) <= 100 * grid.plot_width else 2.0

    def draw(canvas: Figure) -> None:
        for axes, panel, span, labels in zip(grid.draw(canvas), panels, spans, ticks, strict=True):
            axes.axhline(0, color=style.FAINT, linewidth=0.8)
            _draw_points(axes, panel, smallest, largest_count, as_picture=sum(points) > _MOST_VECTOR_POINTS)
            _draw_lines(axes, panel, span, grid)
            means = layout.padded(panel.means, 0.08)
            layout.set_x(axes, means, layout.ticks_along(*means, grid.plot_width))
            layout.set_y(axes, span, labels)
        if largest_count > 1:
            _draw_key(canvas, grid.width - EDGE, smallest, largest_count)

    return Chart(draw, grid.width, grid.height)


def _diameter(count: int, smallest: float, largest_count: int) -> float:
    """Area is proportional to the count, unless the largest point would then hide its neighbours."""
    power = min(0.5, math.log(_LARGEST_POINT / smallest, max(largest_count, 2)))
    return round(4 * smallest * math.pow(count, power)) / 4


def _draw_points(axes: Axes, panel: Agreement, smallest: float, largest_count: int, *, as_picture: bool) -> None:
    by_size = defaultdict(list)
    for mean, difference, count in zip(panel.means, panel.differences, panel.counts, strict=True):
        if count > 0:
            by_size[_diameter(count, smallest, largest_count)].append((mean, difference))
    for size, points in by_size.items():
        shapes.markers(axes, points, "o", size, color=style.BLUE, alpha=_OPACITY, rasterized=as_picture)


def _lines(panel: Agreement) -> list[tuple[float, str]]:
    """The height of each line that can be drawn, with its note."""
    named = (("Lower", panel.lower), ("Bias", panel.bias), ("Upper", panel.upper))
    return [(value, f"{name}\n{number(value)}") for name, value in named if value is not None and math.isfinite(value)]


def _draw_lines(axes: Axes, panel: Agreement, span: tuple[float, float], grid: Grid) -> None:
    lines = _lines(panel)
    wanted_heights = [(value - span[0]) / (span[1] - span[0]) for value, _ in lines]
    heights = _spread(wanted_heights, _NOTE_HEIGHT / grid.plot_height)
    for (value, note), wanted, height in zip(lines, wanted_heights, heights, strict=True):
        is_bias = note.startswith("Bias")
        colour = style.INK if is_bias else style.VERMILION
        axes.axhline(value, color=colour, linewidth=0.9, linestyle="-" if is_bias else (0, (4, 2)))
        layout.write_beside(axes, value, note, (0.05, (height - wanted) * grid.plot_height), va="center", color=colour)


def _spread(heights: Sequence[float], gap: float) -> list[float]:
    """Ascending heights between 0 and 1, moved away from the middle one until they are ``gap`` apart."""
    middle = len(heights) // 2
    spread = list(heights)
    for index in range(middle + 1, len(spread)):
        spread[index] = max(spread[index], spread[index - 1] + gap)
    ceiling = 1 - gap / 3
    for index in reversed(range(len(spread))):
        spread[index] = min(spread[index], ceiling)
        ceiling = spread[index] - gap
    floor = gap / 3
    for index in range(len(spread)):
        spread[index] = max(spread[index], floor)
        floor = spread[index] + gap
    return spread


def _draw_key(canvas: Figure, right: float, smallest: float, largest_count: int) -> None:
    middle = EDGE + 0.08
    for count in sorted({1, round(math.sqrt(largest_count)), largest_count}, reverse=True):
        layout.write(canvas, right, middle, str(count), ha="right")
        right -= text_width(str(count)) + 0.11
        layout.swatch(
            canvas, right, middle, "o", _diameter(count, smallest, largest_count), color=style.BLUE, alpha=_OPACITY
        )
        right -= 0.17
    layout.write(canvas, right, middle, "People at a point:", ha="right")
