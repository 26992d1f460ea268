"""Scores of known groups, as box plots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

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


class _Labelled(NamedTuple):
    """A grid with room for the labels of each panel's boxes, which are turned by ``rotation`` degrees."""

    grid: Grid
    labels: list[list[str]]
    rotation: int


def box_plots(panels: Sequence[Boxes], axis_label: str) -> Chart:
    """Quartiles and range of each group, and beside them its mean with the interval."""
    spans = [_span(panel) for panel in panels]
    left = widest(label for span in spans for label in layout.round_ticks(*span, 6).values()) + 0.16
    groups = max((len(panel.boxes) for panel in panels), default=0)
    # The candidates, from the most columns to the fewest.
    grids = [
        Grid([panel.title for panel in panels], columns, y_label=axis_label, left=left, aspect=0.85, wide=groups > 5)
        for columns in range(layout.default_columns(len(panels)), layout.fewest_columns(len(panels)) - 1, -1)
    ]
    grid, labels, rotation = _upright(panels, grids) or _rotated(panels, grids, groups)
    label_type = _rotated_type(grid) if rotation else style.TYPE

    def draw(canvas: Figure) -> None:
        for axes, panel, span, names in zip(grid.draw(canvas), panels, spans, labels, strict=True):
            slot = _slot(grid, panel)
            _draw_boxes(axes, panel.boxes, span, slot)
            size = min(label_type, slot * style.TYPE_PER_INCH)
            layout.name_ticks(axes.xaxis, names, 0.06, rotation=rotation, size=size)
            axes.set_xlim(-0.5, max(len(names), 1) - 0.5)
            layout.set_y(axes, span, layout.round_ticks(*span, min(6, int(grid.plot_height / 0.18))))

    return Chart(draw, grid.width, grid.height)


def _span(panel: Boxes) -> tuple[float, float]:
    """The interval of a tiny group can dwarf the data, so it may widen the axis only by half their range."""
    low, high = layout.padded((end for box in panel.boxes for end in (box.low, box.high)), 0)
    reach = (high - low) / 2
    bounds = layout.finite(end for box in panel.boxes for end in (box.lower, box.upper))
    return layout.padded([low, high, *(bound for bound in bounds if low - reach <= bound <= high + reach)])


def _slot(grid: Grid, panel: Boxes) -> float:
    """The width of one group, in inches."""
    return grid.plot_width / max(len(panel.boxes), 1)


def _upright(panels: Sequence[Boxes], grids: Sequence[Grid]) -> _Labelled | None:
    """The first grid in which the labels fit under their boxes: whole if possible, else cut but still telling."""
    for whole in (True, False):
        for grid in grids:
            attempts = [_upright_labels(panel, _slot(grid, panel) - 0.05, whole) for panel in panels]
            labels = [names for names in attempts if names is not None]
            if len(labels) < len(panels):
                continue
            fitted = replace(grid, below=tallest(label for names in labels for label in names) + 0.18)
            if fitted.plot_height >= 0.9:
                return _Labelled(fitted, labels, rotation=0)
    return None


def _upright_labels(panel: Boxes, room: float, whole: bool) -> list[str] | None:
    """Each name over its group size, or None if they do not fit in ``room``."""
    names = [wrap(box.label, room, lines=3) for box in panel.boxes]
    sizes = ["" if box.n is None else f"n = {box.size}" for box in panel.boxes]
    cut = any(name.split() != clean(box.label).split() for name, box in zip(names, panel.boxes, strict=True))
    if widest(sizes) > room or (cut and (whole or room < 1)):
        return None
    # Blank lines keep the group sizes level with each other.
    breaks = max((name.count("\n") for name in names), default=0) + 1
    return [name + "\n" * (breaks - name.count("\n")) + size for name, size in zip(names, sizes, strict=True)]


def _rotated(panels: Sequence[Boxes], grids: Sequence[Grid], groups: int) -> _Labelled:
    grid = next((grid for grid in grids if grid.plot_width >= 0.17 * groups), grids[-1])
    room = min(1.5, 0.46 * style.MAX_HEIGHT / grid.rows)
    size = _rotated_type(grid)

    def label_of(box: Box) -> str:
        suffix = "" if box.n is None else f" ({box.size})"
        return shorten(box.label, room - text_width(suffix, size), size) + suffix

    labels = [[label_of(box) for box in panel.boxes] for panel in panels]
    below = widest((label for names in labels for label in names), size) + 0.12
    return _Labelled(replace(grid, below=below, x_label="Group (n)"), labels, rotation=90)


def _rotated_type(grid: Grid) -> float:
    return style.TYPE if grid.rows <= 3 else style.SMALL_TYPE


def _draw_boxes(axes: Axes, boxes: Sequence[Box], span: tuple[float, float], slot: float) -> None:
    half_width = min(0.22, 0.2 / slot)
    placed = [(index - 0.4 * half_width, box) for index, box in enumerate(boxes) if box.n != 0]
    whiskers: list[shapes.Corners] = []
    for x, box in placed:
        for end, hinge in ((box.low, box.q1), (box.high, box.q3)):
            stem = (x, end, x, hinge)
            cap = (x - half_width / 2, end, x + half_width / 2, end)
            whiskers += [stem, cap]
    shapes.segments(axes, whiskers, color=style.BLUE, linewidth=0.7)
    bodies = [(x - half_width, box.q1, x + half_width, box.q3) for x, box in placed]
    shapes.rectangles(axes, bodies, style.PALE_BLUE, style.BLUE, 0.7)
    medians = [(x - half_width, box.median, x + half_width, box.median) for x, box in placed]
    shapes.segments(axes, medians, color=style.BLUE, linewidth=1.6)

    beside = [(x + 1.7 * half_width, box) for x, box in placed]
    _draw_means(axes, beside, span, size=min(4.0, max(2.2, slot * 12)))


def _draw_means(axes: Axes, placed: Sequence[tuple[float, Box]], span: tuple[float, float], size: float) -> None:
    """Each mean with its interval, which ends in an arrowhead where it leaves the axis."""
    low, high = span
    intervals: list[shapes.Corners] = []
    below, above = [], []
    for x, box in placed:
        if box.lower is None or box.upper is None:
            continue
        intervals.append((x, max(box.lower, low), x, min(box.upper, high)))
        if box.lower <= low:
            below.append((x, low))
        if box.upper >= high:
            above.append((x, high))
    shapes.segments(axes, intervals, color=style.VERMILION, linewidth=size / 3.5)
    means = [(x, box.mean) for x, box in placed]
    for marker, points in (("D", means), ("v", below), ("^", above)):
        shapes.markers(axes, points, marker, size, color=style.VERMILION, clip_on=False)
