"""The "All" column of the sample table. It is worked out from the groups' visible values alone, and is empty wherever
one is hidden, so it cannot give a hidden cell away."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from hdpsych.report import numbers as fmt
from hdpsych.results.query import Facts


def total(values: Iterable[float | None]) -> float | None:
    listed = list(values)
    return None if None in listed else sum(value or 0 for value in listed)


def count_and_percent(groups: Sequence[Facts], level: str) -> str:
    """``12 (30.0)``, of those whose value is known."""
    counts = [count for facts in groups for count in facts.all("count")]
    at_level = total(count.value for count in counts if count.term == level)
    known = total(count.value for count in counts)
    if at_level is None or not known:
        return fmt.EMPTY
    return fmt.paired(at_level, 100 * at_level / known, places=0, other_places=1)


def mean_and_sd(groups: Sequence[Facts]) -> str:
    """Those of all the values together: the SD takes in the spread between the groups."""
    parts = []
    for facts in groups:
        size, mean, sd = facts.get("mean").n, facts.value("mean"), facts.value("sd")
        if size == 0:
            continue
        if size is None or mean is None or (sd is None and size > 1):
            return fmt.EMPTY
        parts.append((size, mean, sd or 0))
    n = sum(size for size, _, _ in parts)
    if n < 2:
        return fmt.EMPTY
    grand_mean = sum(size * mean for size, mean, _ in parts) / n
    squares = sum((size - 1) * sd**2 + size * (mean - grand_mean) ** 2 for size, mean, sd in parts)
    digits = groups[0].entry("mean").digits, groups[0].entry("sd").digits
    return fmt.paired(grand_mean, math.sqrt(squares / (n - 1)), *digits)
