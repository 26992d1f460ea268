"""The path diagram of a factor model.

Every loading ends in a level stretch of its own, which carries its value, so no two values can meet.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import copysign, cos, pi, sin
from statistics import fmean
from typing import TYPE_CHECKING, Any

from hdpsych.report.charts import layout, shapes, style
from hdpsych.report.charts.labels import number, shorten, widest, wrap_title
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Point = tuple[float, float]
# In inches:
_PITCH = 0.24  # from one item to the next
_LEAST_PITCH = 0.14
_BOX_GAP = 0.04
_LANE = 0.13  # between arrows into the same box or oval
_LEVEL = 0.55  # the level stretch of an arrow
_ARC_PITCH = 0.36  # between nested curves
_VALUE_REACH = (0.18, 0.06)  # half the width and half the height of a value
_OVAL_WIDTH = 1.05
_OVAL_HEIGHT = 0.5
_OVAL_PITCH = _OVAL_HEIGHT + 0.15  # the least from one factor to the next
_HIGHER_ARROW = 0.95  # from a higher factor to those under it


@dataclass(frozen=True)
class Path:
    """A loading joins an item or a lower factor to a factor; a correlation two of a kind. Both are given by index."""

    first: int
    second: int
    value: float


def _arrow(axes: Axes, points: Sequence[Point], heads: str = "-|>", colour: str = style.GREY, line: str = "-") -> None:
    from matplotlib.patches import FancyArrowPatch
    from matplotlib.path import Path as Line

    look: dict[str, Any] = {"color": colour, "linewidth": 0.6, "mutation_scale": 6, "shrinkA": 0, "shrinkB": 0}
    axes.add_artist(FancyArrowPatch(path=Line(points), arrowstyle=heads, linestyle=line, **look))


def _write_value(axes: Axes, x: float, y: float, value: float, colour: str = style.INK) -> None:
    backing = {"facecolor": "white", "linewidth": 0, "pad": 0.6}
    layout.write_within(axes, x, y, number(value), size=style.SMALL_TYPE, color=colour, bbox=backing)


def _arc_depths(paths: Sequence[Path], heights: Sequence[float]) -> dict[Path, int]:
    """Each curve lies outside the shorter ones that run beside it."""
    extents = {path: sorted((heights[path.first], heights[path.second])) for path in paths}
    depths: dict[Path, int] = {}
    for path in sorted(paths, key=lambda path: extents[path][1] - extents[path][0]):
        top, bottom = extents[path]
        taken = {depth for other, depth in depths.items() if extents[other][0] < bottom and top < extents[other][1]}
        depths[path] = min(set(range(1, len(taken) + 2)) - taken)
    return depths


def _clearance(point: Point, obstacles: Sequence[Point]) -> float:
    """From 1, a value at ``point`` covers no obstacle. More is no better."""
    across, down = _VALUE_REACH
    return min([1.0, *(max(abs(x - point[0]) / across, abs(y - point[1]) / down) for x, y in obstacles)])


def _curve(x: float, top: float, bottom: float, bulge: float) -> list[Point]:
    """A bracket with round corners, so that nested ones run apart. Its points lie closer than a value is high."""
    middle = (top + bottom) / 2
    radius = min(0.15, middle - top, abs(bulge))
    corner = copysign(radius, bulge)
    level = [(x + (bulge - corner) * step / 12, top) for step in range(12)]
    angles = [pi / 2 * step / 8 for step in range(8)]
    bend = [(x + bulge - corner * (1 - sin(angle)), top + radius * (1 - cos(angle))) for angle in angles]
    upright = [(x + bulge, top + radius + 0.04 * step) for step in range(int((middle - top - radius) / 0.04))]
    upper_half = [*level, *bend, *upright]
    return [*upper_half, (x + bulge, middle), *((across, 2 * middle - y) for across, y in reversed(upper_half))]


def _arcs(
    axes: Axes,
    depths: dict[Path, int],
    x: float,
    heights: Sequence[float],
    pitch: float,
    *,
    across_arrows: bool = False,
) -> None:
    """Curves to the right, or to the left if ``pitch`` is negative. A value takes the clear spot nearest the middle."""
    curves = {}
    for path, depth in depths.items():
        top, bottom = sorted((heights[path.first], heights[path.second]))
        curves[path] = _curve(x, top, bottom, depth * pitch)
    across, down = _VALUE_REACH
    values: list[Point] = []
    for path, curve in curves.items():
        _arrow(axes, curve, "<|-|>", style.VERMILION)
        others = [point for other in curves if other != path for point in curves[other]]
        middle = (curve[0][1] + curve[-1][1]) / 2
        best, best_clearance = curve[len(curve) // 2], -1.0
        for spot in sorted(curve, key=lambda point: abs(point[1] - middle)):
            arrows = [(spot[0], y) for y in heights] if across_arrows else []
            clearance = _clearance(spot, [*others, *values, *arrows, (x, spot[1])])
            if clearance > best_clearance:
                best, best_clearance = spot, clearance
            if clearance >= 1:
                break
        _write_value(axes, *best, path.value, style.VERMILION)
        values += [(best[0] + right * across, best[1] + below * down) for right in (-1, 0, 1) for below in (-1, 0, 1)]


def _factor_heights(wanted: Sequence[float], height: float) -> list[float]:
    """As near the middle of each factor's items as the ovals allow."""
    top_first = sorted(range(len(wanted)), key=lambda factor: wanted[factor])
    heights = list(wanted)
    earliest = _OVAL_PITCH / 2
    for rank, factor in enumerate(top_first):
        latest = height - (len(wanted) - rank - 0.5) * _OVAL_PITCH  # leaves room for the ovals below
        heights[factor] = min(max(wanted[factor], earliest), latest)
        earliest = heights[factor] + _OVAL_PITCH
    return heights


def _main_factors(loadings: Sequence[Path]) -> dict[int, int]:
    """For each item, the factor on which it loads most."""
    main_factor = {}
    for loading in sorted(loadings, key=lambda loading: abs(loading.value)):
        main_factor[loading.first] = loading.second  # a larger loading replaces a smaller one
    return main_factor


def _draw_loading(axes: Axes, start: Point, knee: float, end: Point, value: float, *, is_cross: bool = False) -> None:
    """The arrow turns level at ``knee``, and its value stands just after the turn."""
    if is_cross:
        axes.plot([start[0], knee], [start[1], end[1]], color=style.BLUE, linewidth=0.6, linestyle="--")
        _arrow(axes, [(knee, end[1]), end], colour=style.BLUE)
    else:
        axes.plot([start[0], knee], [start[1], end[1]], color=style.GREY, linewidth=0.6)
        _arrow(axes, [(knee, end[1]), end])
    onwards = 0.42 * _LEVEL if end[0] > knee else -0.42 * _LEVEL
    _write_value(axes, knee + onwards, end[1], value, style.BLUE if is_cross else style.INK)


def _lane(loading: Path, loadings: Sequence[Path], heights: Sequence[float]) -> float:
    """How far below the middle of its box or oval an arrow arrives. They arrive in the order of their factors."""
    sources = sorted((path.second for path in loadings if path.first == loading.first), key=lambda at: heights[at])
    return (sources.index(loading.second) - (len(sources) - 1) / 2) * _LANE


def _item_slots(count: int, loadings: Sequence[Path]) -> list[float]:
    """The height given to each item: more for one that takes several arrows, and less when the page is full."""
    extra = [_LANE * max(0, sum(path.first == item for path in loadings) - 1) for item in range(count)]
    pitch = (style.MAX_HEIGHT - 2 * layout.EDGE - sum(extra)) / count
    return [min(_PITCH, max(_LEAST_PITCH, pitch)) + more for more in extra]


def path_diagram(
    items: Sequence[str],
    factors: Sequence[str],
    loadings: Sequence[Path],
    correlations: Sequence[Path],
    residual_correlations: Sequence[Path],
    *,
    general: bool = False,
    higher_loadings: Sequence[Path] = (),
) -> Chart:
    """Factors stand left of their items. With ``general``, factor 0 stands on the right.

    Higher factors stand further left. They have no items, and if there are any, only they may correlate.
    """
    higher_factors = sorted({path.second for path in higher_loadings})
    specific = [path for path in loadings if not (general and path.second == 0)]
    slots = _item_slots(len(items), specific)
    height = max(sum(slots), len(factors) * _OVAL_PITCH) + 2 * layout.EDGE
    rows = [
        (height - sum(slots)) / 2 + bottom - slot / 2 for bottom, slot in zip(accumulate(slots), slots, strict=True)
    ]
    main_factor = _main_factors(specific)
    first_on_left = 1 if general else 0
    beside_items = [factor for factor in range(first_on_left, len(factors)) if factor not in higher_factors]
    heights = [height / 2] * len(factors)
    middles = []
    for factor in beside_items:
        item_rows = [rows[item] for item in main_factor if main_factor[item] == factor]
        middles.append(fmean(item_rows) if item_rows else height / 2)
    for factor, y in zip(beside_items, _factor_heights(middles, height), strict=True):
        heights[factor] = y
    middles = [
        fmean(heights[path.first] for path in higher_loadings if path.second == factor) for factor in higher_factors
    ]
    for factor, y in zip(higher_factors, _factor_heights(middles, height), strict=True):
        heights[factor] = y

    factor_arcs, item_arcs = _arc_depths(correlations, heights), _arc_depths(residual_correlations, rows)
    left_depth, right_depth = max(factor_arcs.values(), default=0), max(item_arcs.values(), default=0)
    arc_pitch = min(_ARC_PITCH, 2.4 / max(1, left_depth + right_depth))
    left_arcs, right_arcs = (depth * arc_pitch + 0.2 if depth else 0 for depth in (left_depth, right_depth))
    leftmost = layout.EDGE + left_arcs
    oval_edge = leftmost + _OVAL_WIDTH + (_HIGHER_ARROW + _OVAL_WIDTH if higher_factors else 0)
    sides = 2 if general else 1
    right_of_boxes = right_arcs + (_OVAL_WIDTH if general else 0) + layout.EDGE
    room = style.MAX_WIDTH - oval_edge - right_of_boxes  # for the boxes and the arrows into them
    labels = [shorten(item, min(2.6, max(0.6, room - sides * (_LEVEL + 0.35) - 0.16))) for item in items]
    box_width = max(widest(labels) + 0.16, 0.5)
    arrow_length = min(1.7, max(_LEVEL + 0.15, (room - box_width) / sides))
    box_left = oval_edge + arrow_length
    box_right = box_left + box_width
    general_edge = box_right + right_arcs + arrow_length
    width = box_right + right_of_boxes + (arrow_length if general else 0)
    centres = [oval_edge - _OVAL_WIDTH / 2] * len(factors)
    for factor in higher_factors:
        centres[factor] = leftmost + _OVAL_WIDTH / 2
    if general:
        centres[0] = general_edge + _OVAL_WIDTH / 2

    def draw(canvas: Figure) -> None:
        from matplotlib.patches import Ellipse

        axes = layout.add_frameless_axes(canvas, 0, 0, *canvas.get_size_inches())
        axes.set(xlim=(0, width), ylim=(height, 0))
        halves = [(slot - _BOX_GAP) / 2 for slot in slots]
        boxes = [(box_left, y - half, box_right, y + half) for y, half in zip(rows, halves, strict=True)]
        shapes.rectangles(axes, boxes, "white", style.INK)
        for label, y in zip(labels, rows, strict=True):
            layout.write_within(axes, (box_left + box_right) / 2, y, label)
        for name, x, y in zip(factors, centres, heights, strict=True):
            axes.add_patch(Ellipse((x, y), _OVAL_WIDTH, _OVAL_HEIGHT, fc=style.PALE_BLUE, ec=style.BLUE, linewidth=0.7))
            layout.write_within(axes, x, y, wrap_title(name, _OVAL_WIDTH - 0.2, lines=3), va="center")
        for loading in loadings:
            item, factor = loading.first, loading.second
            if factor < first_on_left:
                start, end = (general_edge, heights[factor]), (box_right, rows[item])
                _draw_loading(axes, start, box_right + right_arcs + _LEVEL, end, loading.value)
            else:
                start, end = (oval_edge, heights[factor]), (box_left, rows[item] + _lane(loading, specific, heights))
                _draw_loading(axes, start, box_left - _LEVEL, end, loading.value, is_cross=main_factor[item] != factor)
        for loading in higher_loadings:
            start = (leftmost + _OVAL_WIDTH, heights[loading.second])
            end = (oval_edge - _OVAL_WIDTH, heights[loading.first] + _lane(loading, higher_loadings, heights))
            _draw_loading(axes, start, end[0] - _LEVEL, end, loading.value)
        _arcs(axes, factor_arcs, leftmost, heights, -arc_pitch)
        _arcs(axes, item_arcs, box_right, rows, arc_pitch, across_arrows=general)

    return Chart(draw, min(width, style.MAX_WIDTH), min(height, style.MAX_HEIGHT))
