"""The numbers behind figures, without small bars or single people."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple

from hdpsych.results.model import Results, Series
from hdpsych.results.suppression import positions as crosswalk
from hdpsych.results.suppression.rule import Hidden, Rule

MODEL_SERIES = ("information", "categories", "curves/", "file/", "items", "levels/")
"""Any other series is taken to hold people, so that a new one is hidden until it is listed here."""


def _rows_at_ends(series: Series, results: Results) -> tuple[float, float]:
    place = (series.analysis, series.group, series.measure)
    shares = (fact for fact in results.facts if fact.is_one_of("floor_pct", "ceiling_pct") and fact[:3] == place)
    rows = {fact.statistic: (fact.value or 0) * (fact.n or 0) / 100 for fact in shares}
    return rows.get("floor_pct", 0), rows.get("ceiling_pct", 0)


def _histogram(series: Series, rule: Rule, hidden: Hidden, results: Results) -> Series | None:
    """The analysis has seen to it that the edges do not depend on the extremes."""
    group, counted = (series.analysis, series.group), sum(series.data["counts"])
    left_out = (hidden.rows[group] - counted, (results.flow[-1].rows or 0) - counted)
    hide_total = group in hidden.covering_groups or counted in hidden.covering_sizes or rule.gives_away(*left_out)
    data = without_small_bars(series.data, rule, hide_total, _rows_at_ends(series, results))
    return replace(series, data=data) if data else None


def as_shown(series: Series, rule: Rule, hidden: Hidden, results: Results) -> Series | None:
    group = (series.analysis, series.group)
    if group in hidden.small_groups:
        return None
    if series.name.startswith("curves/") and (*group, series.measure) in hidden.with_small_level:
        return None
    if series.name == crosswalk.FILE:
        return crosswalk.without_ends(series, hidden)
    if series.name.startswith(MODEL_SERIES):
        return series
    if set(series.data) == {"edges", "counts"}:
        return _histogram(series, rule, hidden, results)
    return None


FEWEST_BARS = 3
"""Fewer do not show a distribution."""


class Bar(NamedTuple):
    bins: int
    rows: int


def _from_the_outside(counts: Sequence[int], rule: Rule) -> tuple[list[Bar], Bar]:
    """The bars of one tail, outermost first, and what is left over at its inner end.

    A bar takes in the empty bins beyond its people, so no edge marks where the furthest of them is.
    """
    bars = []
    bins = rows = 0
    for count in counts:
        if bins and not rows and count >= rule.limit:
            bars.append(Bar(bins, 0))
            bins = 0
        bins, rows = bins + 1, rows + count
        if rows >= rule.limit:
            bars.append(Bar(bins, rows))
            bins = rows = 0
    return bars, Bar(bins, rows)


def _joined(*bars: Bar) -> Bar:
    return Bar(sum(bar.bins for bar in bars), sum(bar.rows for bar in bars))


def merged_bars(counts: Sequence[int], rule: Rule) -> list[Bar]:
    """Both tails are merged towards the bin of the median, which takes what they leave over."""
    middle = next(index for index, rows in enumerate(accumulate(counts)) if 2 * rows >= sum(counts))
    below, rest_below = _from_the_outside(counts[:middle], rule)
    above, rest_above = _from_the_outside(counts[:middle:-1], rule)
    centre = Bar(1, counts[middle])
    for bars, rest in ((below, rest_below), (above, rest_above)):
        if rest.bins and not rest.rows and counts[middle] >= rule.limit:
            bars.append(rest)
        else:
            centre = _joined(centre, rest)
    while centre.rows < rule.limit and (below or above):
        centre = _joined(centre, (below or above).pop())
    return [*below, centre, *reversed(above)]


def without_small_bars(
    data: dict[str, Any], rule: Rule, hide_total: bool, at_ends: tuple[float, float]
) -> dict[str, Any] | None:
    """``at_ends`` are the rows at the floor and the ceiling, which a reader could subtract from the outer bars.

    The result gains `bin_width`, the width of an unmerged bar, and `rounded_to` if exact counts would tell too much.
    """
    edges, counts = data["edges"], data["counts"]
    bars = merged_bars(counts, rule) if any(counts) else []
    if sum(bar.rows > 0 for bar in bars) < FEWEST_BARS:
        return None
    shown = {
        "edges": [edges[index] for index in accumulate((bar.bins for bar in bars), initial=0)],
        "counts": [bar.rows for bar in bars],
        "bin_width": edges[1] - edges[0],
    }
    if hide_total or rule.gives_away(bars[0].rows - at_ends[0], bars[-1].rows - at_ends[1]):
        shown |= {"counts": [rule.limit * round(bar.rows / rule.limit) for bar in bars], "rounded_to": rule.limit}
    return shown
