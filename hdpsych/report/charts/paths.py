"""The path diagram of a small factor model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING, Any

from hdpsych.report.charts import layout, shapes, style
from hdpsych.report.charts.labels import number, shorten, widest, wrap
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Point = tuple[float, float]
_PITCH, _BOX = 0.24, 0.18
_OVAL_WIDTH, _OVAL_HEIGHT = 1.05, 0.5


@dataclass(frozen=True)
class Path:
    """A loading joins an item and a factor; a correlation two of a kind. Both are given by index."""

    first: int
    second: int
    value: float


def _arrow(axes: Axes, start: Point, end: Point, heads: str = "-|>", **look: Any) -> None:
    from matplotlib.patches import FancyArrowPatch

    look = {"color": style.GREY, "linewidth": 0.6, "mutation_scale": 6, "shrinkA": 0, "shrinkB": 0, **look}
    axes.add_patch(FancyArrowPatch(start, end, arrowstyle=heads, **look))


def _value(axes: Axes, x: float, y: float, value: float, colour: str = style.INK) -> None:
    backing = {"facecolor": "white", "linewidth": 0, "pad": 0.6}
    axes.text(x, y, number(value), ha="center", va="center_baseline", size=style.SMALL_TYPE, color=colour, bbox=backing)


def _arcs(axes: Axes, paths: Sequence[Path], x: float, heights: Sequence[float], room: float) -> None:
    """Curves that bulge by up to ``room`` (to the left if negative), the longer ones further."""
    for rank, path in enumerate(sorted(paths, key=lambda path: abs(heights[path.first] - heights[path.second])), 1):
        top, bottom = sorted((heights[path.first], heights[path.second]))
        bulge = room * (0.35 + 0.65 * rank / len(paths))
        bend = f"arc3,rad={-2 * bulge / (bottom - top)}"
        _arrow(axes, (x, top), (x, bottom), "<|-|>", connectionstyle=bend, color=style.VERMILION)
        _value(axes, x + bulge, (top + bottom) / 2, path.value, style.VERMILION)


def _factor_heights(wanted: Sequence[float], height: float) -> list[float]:
    """As near the middle of each factor's items as the ovals allow."""
    order, step = sorted(range(len(wanted)), key=wanted.__getitem__), _OVAL_HEIGHT + 0.15
    placed, floor = list(wanted), step / 2
    for rank, factor in enumerate(order):
        placed[factor] = min(max(wanted[factor], floor), height - (len(order) - rank - 0.5) * step)
        floor = placed[factor] + step
    return placed


def path_diagram(
    items: Sequence[str],
    factors: Sequence[str],
    loadings: Sequence[Path],
    correlations: Sequence[Path],
    residual_correlations: Sequence[Path],
    *,
    general: bool = False,
) -> Chart:
    """Factors stand left of their items. With ``general``, factor 0 stands on the right."""
    labels = [shorten(item, 1.1) for item in items]
    box, reach = max(widest(labels) + 0.16, 0.5), 1.35 if general else 1.7
    left_arcs = 0.0 if not correlations else min(0.25 + 0.15 * len(correlations), 1.0)
    right_arcs = 0.0 if not residual_correlations else min(0.3 + 0.15 * len(residual_correlations), 0.9)
    oval_edge = layout.EDGE + (left_arcs + 0.2 if left_arcs else 0) + _OVAL_WIDTH
    box_left = oval_edge + reach
    box_right = box_left + box
    width = box_right + (reach + _OVAL_WIDTH if general else right_arcs + 0.2) + layout.EDGE
    height = max(len(items) * _PITCH, len(factors) * (_OVAL_HEIGHT + 0.15)) + 2 * layout.EDGE
    rows = [height / 2 + (index - (len(items) - 1) / 2) * _PITCH for index in range(len(items))]
    specific = [path for path in loadings if not (general and path.second == 0)]
    main = {path.first: path.second for path in sorted(specific, key=lambda path: abs(path.value))}
    middles = [
        fmean([rows[item] for item, own in main.items() if own == factor] or [height / 2])
        for factor in range(general, len(factors))
    ]
    heights = [height / 2] * general + _factor_heights(middles, height)

    def draw(canvas: Figure) -> None:
        from matplotlib.patches import Ellipse

        axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        shapes.rectangles(axes, [(box_left, y - _BOX / 2, box_right, y + _BOX / 2) for y in rows], "white", style.INK)
        for label, y in zip(labels, rows, strict=True):
            axes.text((box_left + box_right) / 2, y, label, ha="center", va="center_baseline")
        for index, (name, y) in enumerate(zip(factors, heights, strict=True)):
            x = box_right + reach + _OVAL_WIDTH / 2 if general and index == 0 else oval_edge - _OVAL_WIDTH / 2
            axes.add_patch(Ellipse((x, y), _OVAL_WIDTH, _OVAL_HEIGHT, fc=style.PALE_BLUE, ec=style.BLUE, linewidth=0.7))
            axes.text(x, y, wrap(name, _OVAL_WIDTH - 0.2, lines=3), ha="center", va="center")
        for path in loadings:
            on_right = general and path.second == 0
            cross = not on_right and main[path.first] != path.second
            start = (box_right + reach if on_right else oval_edge, heights[path.second])
            end = (box_right if on_right else box_left, rows[path.first])
            colour, share = (style.BLUE, 0.45) if cross else (style.INK, 0.8)
            _arrow(axes, start, end, color=colour if cross else style.GREY, linestyle="--" if cross else "-")
            x, y = (first + share * (last - first) for first, last in zip(start, end, strict=True))
            _value(axes, x, y, path.value, colour)
        _arcs(axes, correlations, oval_edge - _OVAL_WIDTH, heights, -left_arcs)
        _arcs(axes, residual_correlations, box_right, rows, right_arcs)

    return Chart(draw, min(width, style.MAX_WIDTH), height)
