"""How scores and answers are distributed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from hdpsych.report.charts import layout, shapes, style
from hdpsych.report.charts.labels import number, shorten, tallest, text_width, widest, wrap
from hdpsych.report.charts.layout import EDGE, Grid
from hdpsych.report.document import Chart
from hdpsych.results.catalogue import statistic

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from hdpsych.results.catalogue.entry import Limit

_KEY_LINE = 0.18  # the height of a line of the key, in inches
_SWATCH = 0.17  # the width of a colour in the key, with the gap after it


@dataclass(frozen=True)
class Histogram:
    """``edges`` has one more entry than ``counts``. ``limits`` are the lowest and highest possible score."""

    title: str
    edges: Sequence[float]
    counts: Sequence[float]
    limits: tuple[float, float] | None
    floor_pct: float | None
    ceiling_pct: float | None


@dataclass(frozen=True)
class AnswerPanel:
    """``counts[item][answer]`` people gave that answer."""

    title: str
    counts: Sequence[Sequence[int]]


def histograms(panels: Sequence[Histogram], columns: int | None = None) -> Chart:
    """Score distributions with floor and ceiling. ``columns`` gives way if the panels would not be legible."""
    columns = min(columns or layout.default_columns(len(panels)), len(panels), 4)
    columns = max(columns, layout.fewest_columns(len(panels)))
    highest = max((count for panel in panels for count in panel.counts), default=0)
    stacked = columns > 2
    grid = Grid(
        [panel.title for panel in panels],
        columns,
        "Score",
        "Respondents",
        left=text_width(f"{highest:.0f}") + 0.18,
        above=0.3 if stacked else 0.18,
        aspect=0.6,
    )

    def draw(canvas: Figure) -> None:
        for axes, panel in zip(grid.draw(canvas), panels, strict=True):
            _draw_histogram(axes, panel, grid)
            _mark_limits(axes, panel, "\n" if stacked else " ")

    return Chart(draw, grid.width, grid.height)


def _draw_histogram(axes: Axes, panel: Histogram, grid: Grid) -> None:
    bins = zip(pairwise(panel.edges), panel.counts, strict=True)
    bars = [(start, 0.0, end, count) for (start, end), count in bins if count]
    # White edges would swallow narrow bars.
    bars_are_wide = len(panel.counts) <= 40 * grid.plot_width / 1.5
    shapes.rectangles(axes, bars, style.SKY, "white", 0.4 if bars_are_wide else 0)
    limits = layout.padded([*panel.edges, *(panel.limits or ())], 0.03)
    layout.set_x(axes, limits, _score_ticks(panel, limits, grid.plot_width))
    axes.xaxis.set_major_formatter(_score_label)
    top = max([1, *panel.counts]) * 1.05
    layout.set_y(axes, (0, top), layout.round_ticks(0, top, min(5, int(grid.plot_height / 0.2)), whole=True))


def _score_label(score: float, _position: float = 0) -> str:
    """Each with its own decimals, since an extreme may need more than the round values do."""
    return number(score, 2 if abs(score) >= 0.1 else 6).rstrip("0").rstrip(".")


def _score_ticks(panel: Histogram, limits: tuple[float, float], length: float) -> list[float]:
    """The possible extremes, and the round values that leave room for them."""
    ends = {end: _score_label(end) for end in layout.finite(panel.limits or ())}
    scale = length / (limits[1] - limits[0])
    ticks = list(ends)
    for tick, label in layout.ticks_along(*limits, length).items():
        if all(abs(tick - end) * scale > text_width(label + text) / 2 + 0.07 for end, text in ends.items()):
            ticks.append(tick)
    return sorted(ticks)


def _mark_limits(axes: Axes, panel: Histogram, separator: str) -> None:
    if panel.limits:
        lowest, highest = panel.limits
        _mark_limit(axes, "Floor", lowest, panel.floor_pct, statistic("describe", "floor_pct").usual, separator)
        _mark_limit(axes, "Ceiling", highest, panel.ceiling_pct, statistic("describe", "ceiling_pct").usual, separator)


def _mark_limit(axes: Axes, name: str, score: float, percent: float | None, usual_limit: Limit, separator: str) -> None:
    """A line at the lowest or highest possible score. It stands out if more than the usual limit of people have it."""
    label = name
    notable = False
    if percent is not None and math.isfinite(percent):
        label = f"{name}{separator}{number(percent, 1)}%"
        notable = not usual_limit.met_by(percent)
    is_floor = name == "Floor"
    colour = style.VERMILION if notable else style.GREY
    axes.axvline(score, color=colour, linewidth=1.1 if notable else 0.7, linestyle=(0, (3, 2)))
    axes.annotate(
        label,
        xy=(0, 1) if is_floor else (1, 1),
        xytext=(0, 2),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="left" if is_floor else "right",
        va="bottom",
        color=colour,
        weight="bold" if notable else "normal",
    )


def answer_bars(items: Sequence[str], answers: Sequence[str], panels: Sequence[AnswerPanel]) -> Chart:
    """The share of each answer to each item, with one panel per group."""
    width = style.MAX_WIDTH
    gap = 0.24  # between panels
    bottom = 0.42  # for the ticks and the axis label
    columns = max(len(panels), 1)
    rows = max(len(items), 1)
    lines = 2 if rows <= 20 else 1
    labels = [wrap(item, 2.2 if columns <= 2 else 1.5, lines=lines) for item in items]
    left = EDGE + widest(labels) + 0.08
    plot_width = (width - left - 0.16 - gap * (columns - 1)) / columns
    titles = [wrap(panel.title, plot_width + 0.1, style.TITLE_TYPE, bold=True) for panel in panels]
    key = _flow_key(answers, width - left - EDGE)
    key_height = _KEY_LINE * (1 + max((line for _, line, _ in key), default=-1))
    top = EDGE + key_height + tallest(titles, style.TITLE_TYPE) + 0.1
    pitch = min(max(0.21, tallest(labels) + 0.03), (style.MAX_HEIGHT - top - bottom) / rows)
    height = min(style.MAX_HEIGHT, top + rows * pitch + bottom)
    colours = style.sequential(len(answers))

    def draw(canvas: Figure) -> None:
        _draw_key(canvas, key, colours, left)
        size = min(style.TYPE, pitch * style.TYPE_PER_INCH)
        for column, (panel, title) in enumerate(zip(panels, titles, strict=True)):
            axes = layout.add_axes(canvas, left + column * (plot_width + gap), top, plot_width, rows * pitch)
            layout.set_title(axes, title)
            _draw_shares(axes, panel, colours)
            layout.set_x(axes, (0, 100), range(0, 101, 25 if plot_width > 1.4 else 50))
            layout.set_rows(axes, rows, () if column else labels, size=size)
        layout.label_x(canvas, canvas.axes, "Answers (%)", (left + width - 0.16) / 2)

    return Chart(draw, width, height)


def _draw_shares(axes: Axes, panel: AnswerPanel, colours: Sequence[str]) -> None:
    bars: list[list[shapes.Corners]] = [[] for _ in colours]
    for row, counts in enumerate(panel.counts):
        total = sum(counts)
        if not total:
            layout.write_within(axes, 50, row, "No answers", color=style.GREY, size=style.SMALL_TYPE)
            continue
        for answer, (start, end) in enumerate(pairwise(accumulate(counts, initial=0))):
            if end > start:
                bars[answer].append((100 * start / total, row - 0.4, 100 * end / total, row + 0.4))
    for corners, colour in zip(bars, colours, strict=True):
        shapes.rectangles(axes, corners, colour, "white", 0.3)
    axes.spines["left"].set_visible(False)


def _flow_key(answers: Sequence[str], width: float) -> list[tuple[float, int, str]]:
    """The offset, line and label of each entry, filled into lines as words are."""
    longest = width / (2 if len(answers) <= 8 else 3) - _SWATCH - 0.15
    entries = []
    offset = 0.0
    line = 0
    for answer in answers:
        label = shorten(answer, longest)
        needed = _SWATCH + text_width(label)
        if offset + needed > width:
            offset, line = 0.0, line + 1
        entries.append((offset, line, label))
        offset += needed + 0.14
    return entries


def _draw_key(canvas: Figure, key: Sequence[tuple[float, int, str]], colours: Sequence[str], left: float) -> None:
    for (offset, line, label), colour in zip(key, colours, strict=True):
        middle = EDGE + (line + 0.5) * _KEY_LINE
        layout.swatch(canvas, left + offset + 0.06, middle, "s", 8.5, color=colour)
        layout.write(canvas, left + offset + _SWATCH, middle, label)
