"""Box plots from the facts that summarise a group."""

from __future__ import annotations

from collections.abc import Callable

from hdpsych.report.charts.groups import Box
from hdpsych.results.model import Fact


def box(label: str, summary: Callable[[str], Fact]) -> Box:
    """``summary`` gives each statistic by name. Where the extremes are hidden, the box has no whiskers."""
    mean, (q1, median, q3) = summary("mean"), (summary(name).value or 0 for name in ("q1", "median", "q3"))
    low, high = summary("min").value, summary("max").value
    ends = (q1 if low is None else low, q3 if high is None else high)
    return Box(label, mean.n, ends[0], q1, median, q3, ends[1], mean.value or 0, mean.lower, mean.upper)
