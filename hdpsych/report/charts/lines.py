"""Curves and points, in one panel or many."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from hdpsych.report.charts import layout, style
from hdpsych.report.charts.labels import shorten, text_width, widest
from hdpsych.report.charts.layout import EDGE, Grid
from hdpsych.report.document import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Limits = tuple[float, float]
_COLOURS = tuple(colour for colour in style.OKABE_ITO if colour != style.YELLOW)
# Dashes repeat what colour says, for a grey printer.
_DASHES = ("-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (5, 1.2, 1.2, 1.2)), (0, (3, 1)))
_MARKERS = ("o", "s", "D", "^", "v")
_KEY_LINE = 0.3  # the length of a sample line in the key, in inches
_KEY_ROW = 0.17  # the height of a row of the key
_MANY_PANELS = 7  # from so many with the same axes, only the outer ones have ticks


@dataclass(frozen=True)
class Line:
    """Lines with one label look alike in all panels, and share an entry in the key. None breaks the line."""

    label: str
    x: Sequence[float]
    y: Sequence[float | None]
    style: Literal["line", "marked", "points", "area"] = "line"


@dataclass(frozen=True)
class Rule:
    """A dotted reference line."""

    value: float
    vertical: bool = False


@dataclass(frozen=True)
class Panel:
    """``band`` is a range of x to shade, and ``envelope`` a range of y: each of its entries is x, lower and upper."""

    title: str
    lines: Sequence[Line]
    rules: Sequence[Rule] = ()
    band: Limits | None = None
    y_limits: Limits | None = None
    envelope: Sequence[tuple[float, float, float]] = ()


def _look(line: Line, index: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": "none" if line.style == "points" else _DASHES[index % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)] if line.style in ("marked", "points") else "",
        "markersize": 3.2,
        "markeredgewidth": 0,
        "linewidth": 1.2,
    }


def _x_span(panel: Panel) -> Limits:
    values = [x for line in panel.lines for x in line.x]
    rules = [rule.value for rule in panel.rules if rule.vertical]
    return layout.padded([*values, *rules], 0.04)


def _y_span(panel: Panel) -> Limits:
    values = [y for line in panel.lines for y in line.y]
    rules = [rule.value for rule in panel.rules if not rule.vertical]
    return layout.padded([*values, *rules], 0.04)


class _KeyEntry(NamedTuple):
    left: float
    row: int
    text: str


def _key(labels: Sequence[str], width: float) -> list[_KeyEntry]:
    """The entries, filled into rows as words are. A single kind of line needs no key."""
    if len(labels) < 2:
        return []
    entries = []
    left = 0.0
    row = 0
    for label in labels:
        text = shorten(label, 2.6)
        length = _KEY_LINE + text_width(text) + 0.25
        if left > 0 and left + length > width:
            left = 0.0
            row += 1
        entries.append(_KeyEntry(left, row, text))
        left += length
    return entries


def _draw_panel(axes: Axes, panel: Panel, labels: Sequence[str]) -> None:
    if panel.band:
        axes.axvspan(*panel.band, color=style.PALE_BLUE, alpha=0.55, linewidth=0)
    if panel.envelope:
        x, lower, upper = zip(*panel.envelope, strict=True)
        axes.fill_between(x, lower, upper, color=style.PALE_BLUE, linewidth=0)
    for rule in panel.rules:
        draw_rule = axes.axvline if rule.vertical else axes.axhline
        draw_rule(rule.value, color=style.GREY, linestyle=":", linewidth=0.8)
    for line in panel.lines:
        y = [float("nan") if value is None else value for value in line.y]
        look = _look(line, labels.index(line.label) if line.label else 0)
        if line.style == "area":
            axes.fill_between(line.x, y, step="mid", color=look["color"], alpha=0.6, linewidth=0)
        else:
            axes.plot(line.x, y, **look)


def line_plots(
    panels: Sequence[Panel],
    x_label: str,
    y_label: str,
    *,
    x_limits: Limits | None = None,
    columns: int | None = None,
    aspect: float = 0.62,
    whole_x: bool = False,
) -> Chart:
    line_by_label = {line.label: line for panel in panels for line in panel.lines if line.label}
    labels = list(line_by_label)
    spans = [panel.y_limits or _y_span(panel) for panel in panels]
    x_spans = [x_limits or _x_span(panel) for panel in panels]
    ticks_at_edges = len(panels) >= _MANY_PANELS and len(set(spans)) == len(set(x_spans)) == 1
    left = widest(label for span in spans for label in layout.round_ticks(*span, 5).values()) + 0.16
    across = max(columns or layout.default_columns(len(panels)), layout.fewest_columns(len(panels)))
    key = _key(labels, 5.8 if across > 1 else 3.6)
    header = (key[-1].row + 1) * _KEY_ROW if key else 0
    titles = [panel.title for panel in panels]
    grid = Grid(titles, across, x_label, y_label, left=left, right=0.1, below=0.24, header=header, aspect=aspect)

    def draw(canvas: Figure) -> None:
        from matplotlib.lines import Line2D

        for number, axes in enumerate(grid.draw(canvas)):
            _draw_panel(axes, panels[number], labels)
            limits, span = x_spans[number], spans[number]
            if whole_x:
                ticks = layout.round_ticks(*limits, min(8, int(grid.plot_width / 0.3)), whole=True)
            else:
                ticks = layout.ticks_along(*limits, grid.plot_width)
            y_ticks = layout.round_ticks(*span, min(5, int(grid.plot_height / 0.22)))
            has_panel_below, has_panel_to_left = number + across < len(panels), number % across > 0
            layout.set_x(axes, limits, [] if ticks_at_edges and has_panel_below else ticks)
            layout.set_y(axes, span, [] if ticks_at_edges and has_panel_to_left else y_ticks)
        for index, (offset, row, text) in enumerate(key):
            start = 0.25 + left + offset
            top = EDGE + (row + 0.4) * _KEY_ROW
            xs = [(start + share * _KEY_LINE) / grid.width for share in (0, 0.5, 1)]
            look = _look(line_by_label[labels[index]], index)
            canvas.add_artist(Line2D(xs, [1 - top / grid.height] * 3, markevery=[1], **look))
            layout.write(canvas, start + _KEY_LINE + 0.06, top, text)

    return Chart(draw, grid.width, grid.height)
