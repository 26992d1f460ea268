"""Two sets of facts, side by side."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from hdpsych.results.model import Fact, Notice

TOLERANCE = 1e-5
"""The default of ``--check``, as a share of the value, or as it stands for values within ±1."""
FIELDS = ("value", "lower", "upper", "n")


def distance(first: float | None, second: float | None) -> float:
    """Absolute within ±1 and relative beyond, so that a correlation and a chi-square can be ranked together."""
    if first is None or second is None:
        return 0 if first is second else math.inf
    return abs(first - second) / max(1, abs(first), abs(second))


@dataclass(frozen=True)
class Change:
    """One key in both sets. ``first`` or ``second`` is None where that set lacks it."""

    first: Fact | None
    second: Fact | None

    @property
    def fact(self) -> Fact:
        return next(fact for fact in (self.first, self.second) if fact is not None)

    def pair(self, field: str) -> tuple[float | None, float | None]:
        return getattr(self.first, field, None), getattr(self.second, field, None)

    def moved(self, tolerance: float) -> list[str]:
        """The fields that differ. Whole numbers, which are counts and flags, must be equal."""
        if self.first is None or self.second is None:
            return ["value"]
        allowed = {
            field: 0 if all(x is not None and x % 1 == 0 for x in self.pair(field)) else tolerance for field in FIELDS
        }
        return [field for field in FIELDS if distance(*self.pair(field)) > allowed[field]]

    @property
    def size(self) -> float:
        """How far the value moved; −1 if only one side has it, which ranks it after every measured change."""
        size = distance(*self.pair("value"))
        return size if math.isfinite(size) else -1


def side_by_side(first: Iterable[Fact], second: Iterable[Fact]) -> list[Change]:
    """Every key of either set, largest change first."""
    ours, theirs = ({fact.key: fact for fact in facts} for facts in (first, second))
    return sorted((Change(ours.get(key), theirs.get(key)) for key in ours | theirs), key=lambda change: -change.size)


def notice_changes(first: Iterable[Notice], second: Iterable[Notice]) -> tuple[list[Notice], list[Notice]]:
    """The warnings and failures that went, and those that came. Their wording may change between releases."""
    ours, theirs = (
        {(n.level, n.code, n.analysis, n.group, n.measure): n for n in notices if n.level != "note"}
        for notices in (first, second)
    )
    return [ours[key] for key in ours if key not in theirs], [theirs[key] for key in theirs if key not in ours]
