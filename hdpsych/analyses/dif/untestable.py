"""The items that are left with one category, and why."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from hdpsych.results.catalogue.dif.dif import COUNTS
from hdpsych.results.notices import NoticeKind, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.dif.comparison import cross_table
from hdpsych.stats.types import Ints

HARDLY_VARIES = 0.9
"""A group hardly varies if this share of it gives one answer."""

CLEARLY_LESS = 0.2
"""The groups differ if that answer's share is lower by this much in another group."""

LITTLE_OVERLAP = 0.25
"""They also differ if their distributions of answers have no more than this in common."""

_REMEDY = "Lower `min_cell`, or join groups."
ONE_CATEGORY = warning(
    "untestable",
    "invalidates",
    "By {versus:title}, {items:list} cannot be tested: one category is left.",
    remedy=_REMEDY,
    option="min_cell",
    statistics=COUNTS,
)
ONE_SIDED = warning(
    "untestable",
    "invalidates",
    "By {versus:title}, {items:list} cannot be tested, because one group hardly varies or hardly gives the answers "
    "of another. Such an item may be the most biased of all.",
    remedy=_REMEDY,
    option="min_cell",
    statistics=COUNTS,
)
NOT_ASKED = warning(
    "untestable",
    "invalidates",
    "By {versus:title}, {items:list} cannot be tested: in one group nobody answered.",
    remedy="No `min_cell` can mend that. Leave the group out with `where`, or test a scale of the items that all got.",
    option="where",
    statistics=COUNTS,
)


def _reason(table: Ints) -> NoticeKind:
    """``table`` counts one item's answers (groups × categories)."""
    answers_per_group = table.sum(axis=1, keepdims=True)
    if not answers_per_group.all():
        return NOT_ASKED
    shares = table / answers_per_group
    highest, lowest = shares.max(axis=0), shares.min(axis=0)
    one_group_is_stuck = np.any((highest >= HARDLY_VARIES) & (highest - lowest >= CLEARLY_LESS))
    if one_group_is_stuck or lowest.sum() <= LITTLE_OVERLAP:
        return ONE_SIDED
    return ONE_CATEGORY


def warn_of_untestable(variable: str, names: list[str], codes: Ints, groups: Ints, out: Recorder) -> None:
    """``codes`` are the answers to the untestable items, before merging."""
    items_by_reason = defaultdict(list)
    for item, column in zip(names, codes.T, strict=True):
        items_by_reason[_reason(cross_table(column, groups))].append(item)
    for reason, items in items_by_reason.items():
        out.notify(reason, versus=variable, items=items)
