"""Scores of known groups, as box plots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hdpsych.report.charts import layout, shapes, style
from hdpsych.report.charts.labels import clean, shorten, tallest, text_width, widest, wrap
from hdpsych.report.charts.layout import Grid
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Box:
    """``low`` and ``high`` are the extremes; ``lower`` and ``upper`` bound the interval of the mean."""

    label: str
    n: int | None
    low: float
    q1: float
    median: float
    q3: float
    high: float
    mean: float
    lower: float | None
    upper: float | None

    @property
    def size(self) -> str:
        return "—" if self.n is None else str(self.n)


@dataclass(frozen=True)
class Boxes:
    title: str
    boxes: Sequence[Box]


def box_plots(panels: Sequence[Boxes], axis_label: str) -> Chart:
    """Quartiles and range of each group, and beside them its mean with the interval."""
    spans = [_span(panel) for panel in panels]
    left = widest(label for span in spans for label in layout.round_ticks(*span, 6).values()) + 0.16
    groups = max((len(panel.boxes) for panel in panels), default=0)
    grids = [
        Grid([panel.title for panel in panels], columns, y_label=axis_label, left=left, aspect=0.85, wide=groups > 5)
        for columns in range(layout.default_columns(len(panels)), layout.fewest_columns(len(panels)) - 1, -1)
    ]
    grid, labels, rotation = _upright(panels, grids) or _rotated(panels, grids, groups)

    def draw(canvas: Figure) -> None:
        for axes, panel, span, names in zip(grid.draw(canvas), panels, spans, labels, strict=True):
            slot = _slot(grid, panel)
            _draw_boxes(axes, panel.boxes, span, slot)
            layout.set_x(axes, (-0.5, max(len(names), 1) - 0.5), {})
            layout.set_y(axes, span, layout.round_ticks(*span, min(6, int(grid.plot_height / 0.18))))
            for index, name in enumerate(names):
                axes.text(
                    index,
                    -0.06 / grid.plot_height,
                    name,
                    transform=axes.get_xaxis_transform(),
                    ha="center",
                    va="top",
                    rotation=rotation,
                    size=min(_rotated_type(grid) if rotation else style.TYPE, slot * 64),
                )

    return Chart(draw, grid.width, grid.height)


def _span(panel: Boxes) -> tuple[float, float]:
    """The interval of a tiny group can dwarf the data, so it may widen the axis only by half their range."""
    low, high = layout.padded((end for box in panel.boxes for end in (box.low, box.high)), 0)
    reach = (high - low) / 2
    bounds = layout.finite(end for box in panel.boxes for end in (box.lower, box.upper))
    return layout.padded([low, high, *(bound for bound in bounds if low - reach <= bound <= high + reach)])


def _slot(grid: Grid, panel: Boxes) -> float:
    return grid.plot_width / max(len(panel.boxes), 1)


def _upright(panels: Sequence[Boxes], grids: Sequence[Grid]) -> tuple[Grid, list[list[str]], int] | None:
    """The first grid in which the labels fit under their boxes: whole if possible, else cut but still telling."""
    for whole in (True, False):
        for grid in grids:
            labels = [_upright_labels(panel, _slot(grid, panel) - 0.05, whole) for panel in panels]
            fitted = replace(grid, below=tallest(label for names in labels for label in names or ()) + 0.18)
            if None not in labels and fitted.plot_height >= 0.9:
                return fitted, [names or [] for names in labels], 0
    return None


def _upright_labels(panel: Boxes, room: float, whole: bool) -> list[str] | None:
    names = [wrap(box.label, room, lines=3) for box in panel.boxes]
    sizes = [f"n = {box.size}" for box in panel.boxes]
    cut = any(name.split() != clean(box.label).split() for name, box in zip(names, panel.boxes, strict=True))
    if widest(sizes) > room or (cut and (whole or room < 1)):
        return None
    # Blank lines keep the group sizes level with each other.
    breaks = max((name.count("\n") for name in names), default=0) + 1
    return [name + "\n" * (breaks - name.count("\n")) + size for name, size in zip(names, sizes, strict=True)]


def _rotated(panels: Sequence[Boxes], grids: Sequence[Grid], groups: int) -> tuple[Grid, list[list[str]], int]:
    grid = next((grid for grid in grids if grid.plot_width >= 0.17 * groups), grids[-1])
    room, size = min(1.5, 0.46 * style.MAX_HEIGHT / grid.rows), _rotated_type(grid)
    labels = [
        [f"{shorten(box.label, room - text_width(f' ({box.size})', size), size)} ({box.size})" for box in panel.boxes]
        for panel in panels
    ]
    below = widest((label for names in labels for label in names), size) + 0.12
    return replace(grid, below=below, x_label="Group (n)"), labels, 90


def _rotated_type(grid: Grid) -> float:
    return style.TYPE if grid.rows <= 3 else style.SMALL_TYPE


def _draw_boxes(axes: Axes, boxes: Sequence[Box], span: tuple[float, float], slot: float) -> None:
    half = min(0.22, 0.2 / slot)
    placed = [(index - 0.4 * half, box) for index, box in enumerate(boxes) if box.n != 0]
    whiskers = [
        line
        for x, box in placed
        for end, hinge in ((box.low, box.q1), (box.high, box.q3))
        for line in ((x, end, x, hinge), (x - half / 2, end, x + half / 2, end))
    ]
    shapes.segments(axes, whiskers, color=style.BLUE, linewidth=0.7)
    bodies = [(x - half, box.q1, x + half, box.q3) for x, box in placed]
    shapes.rectangles(axes, bodies, style.PALE_BLUE, style.BLUE, 0.7)
    medians = [(x - half, box.median, x + half, box.median) for x, box in placed]
    shapes.segments(axes, medians, color=style.BLUE, linewidth=1.6)

    beside = [(x + 1.7 * half, box) for x, box in placed]
    intervals = [
        (x, max(box.lower, span[0]), x, min(box.upper, span[1]))
        for x, box in beside
        if box.lower is not None and box.upper is not None
    ]
    size = min(4.0, max(2.2, slot * 12))
    shapes.segments(axes, intervals, color=style.VERMILION, linewidth=size / 3.5)
    for marker, points in (
        ("D", [(x, box.mean) for x, box in beside]),
        ("v", [(x, start) for x, start, _, _ in intervals if start == span[0]]),
        ("^", [(x, stop) for x, _, _, stop in intervals if stop == span[1]]),
    ):
        shapes.markers(axes, points, marker, size, color=style.VERMILION, clip_on=False)
