"""Which counts are small, and what has been hidden so far."""

from __future__ import annotations

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from typing import TypeVar

from hdpsych.results.model import Fact

K = TypeVar("K")


@dataclass(frozen=True)
class Rule:
    """Zero is not small: it points at nobody."""

    limit: int
    """The fewest rows that are sure to be enough people."""
    rows_of_one: int = 1
    """The most rows that one person has."""

    def gives_away(self, *counts: float | None) -> bool:
        return any(count is not None and 0 < round(count) < self.limit for count in counts)

    def splits(self, part: float | None, whole: float | None) -> bool:
        """Whether a part, or the rest of its whole, is small."""
        return part is not None and self.gives_away(part, None if whole is None else whole - part)

    def in_partition(self, cells: Mapping[K, float], hidden: Set[K], total: float | None = None) -> set[K]:
        """The cells to hide among some that add up to a known total, or to ``total`` less an unlisted rest.

        After the small ones, the smallest others go, until two or more are hidden and their sum is not small.
        """
        to_hide = {key for key, count in cells.items() if key in hidden or self.gives_away(count)}
        rest = 0 if total is None else total - sum(cells.values())
        if not to_hide and not self.gives_away(rest):
            return to_hide
        rest = rest if self.gives_away(rest) else 0
        for key in sorted((key for key in cells if key not in to_hide and cells[key]), key=cells.__getitem__):
            unknowns = len(to_hide) + (1 if rest else 0)
            if unknowns > 1 and rest + sum(cells[key] for key in to_hide) >= self.limit:
                break
            to_hide.add(key)
        return to_hide


@dataclass(frozen=True)
class Rules:
    """The limit in people, and what it comes to in rows: in the whole sample, and by the name of an analysis."""

    people: int
    sample: Rule
    rows: Mapping[str, Rule] = field(default_factory=dict)
    counts: Mapping[str, Rule] = field(default_factory=dict)

    def for_groups(self, analysis: str) -> Rule:
        return self.rows.get(analysis.partition("/")[0], self.sample)

    def for_facts(self, analysis: str) -> Rule:
        """It differs from that for groups where an analysis counts subjects and not their rows."""
        return self.counts.get(analysis.partition("/")[0], self.sample)


Group = tuple[str, str]
"""An analysis and a level of its `by`."""


@dataclass
class Hidden:
    rows: dict[Group, int]
    """The size of every group."""
    small_groups: set[Group] = field(default_factory=set)
    """Groups with too few rows. They lose everything."""
    covering_groups: set[Group] = field(default_factory=set)
    """Groups whose counts would give a small group's size away. They lose their counts."""
    covering_sizes: set[float] = field(default_factory=set)
    """Numbers that would give a small count away, wherever they stand as an n."""
    with_small_level: set[tuple[str, str, str]] = field(default_factory=set)
    """Measures, by analysis and group, that are compared between levels of which one is small."""
    values: set[tuple[str, ...]] = field(default_factory=set)
    """The keys of the facts that lose everything."""
    sizes: set[tuple[str, ...]] = field(default_factory=set)
    """The keys of the facts that lose only their n."""

    def rows_of(self, fact: Fact) -> int:
        return self.rows[fact.analysis, fact.group]
