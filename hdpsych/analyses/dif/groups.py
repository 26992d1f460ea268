"""The rows, groups and merged categories of one DIF comparison, and the items that it cannot test."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from hdpsych.analyses.independence import warn_of_repeated_people
from hdpsych.analyses.irt.calibration import MIN_ITEMS, check_linked
from hdpsych.analyses.job import ROWS_WITHOUT_ANSWERS, Job
from hdpsych.analyses.pairing import in_several_groups
from hdpsych.results.catalogue import declared
from hdpsych.results.catalogue.dif.dif import ADJUSTED_P_VALUES, COUNTS, P_VALUES, DifSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.notices import AnalysisError, NoticeKind, failure, note, warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_PER_DIF_GROUP
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample
from hdpsych.stats.categories import category_codes
from hdpsych.stats.dif.comparison import cross_table, merge_sparse, without_extremes
from hdpsych.stats.inference.design import Design
from hdpsych.stats.types import Bools, Floats, Ints

ADVISED_GROUP = 200
"""The usual minimum per group for DIF by logistic regression."""
HARDLY_VARIES = 0.9
"""A group hardly varies if this share of it gives one answer."""
CLEARLY_LESS = 0.2
"""The groups differ if that answer's share is lower by this much in another group."""
LITTLE_OVERLAP = 0.25
"""They also differ if their distributions of answers have no more than this in common."""

NO_GROUP = note("no_group", "Left out {rows:people [row]} with no {versus:title}.")
ONE_GROUP = failure("By {versus:title}, fewer than two groups have answers.")
GROUP_TOO_SMALL = failure(
    "By {versus:title}, a group is too small to fill two categories: {groups:sizes}.",
    remedy="Leave it out with `where`, or join it to another under `variables`.",
    option="where",
)
SMALL_GROUP = warning(
    "small_group",
    "weakens",
    "By {versus:title}, DIF may be missed and false flags occur too, "
    "because a group has under {advised:number} people: {groups:sizes}.",
)
SMALL_BUT_ADEQUATE_GROUP = replace(SMALL_GROUP, weight="informs")
TINY_GROUP = warning(
    "small_group",
    "invalidates",
    "By {versus:title}, a group has under {fewest:number} people: {groups:sizes}. "
    "DIF is mostly missed then and false flags occur too, so the tests are no evidence either way.",
    remedy="Leave it out with `where`, or join it to another under `variables`.",
    option="where",
)
RARELY_ANSWERED = warning(
    "rarely_answered",
    "invalidates",
    "By {versus:title}, under {fewest:number} people of a group answered {items:list}, too few to rule out DIF.",
    statistics=["r2_total", *COUNTS],
)
_RESTING_ON_P: list[StatisticName] = [
    "flagged",
    "beyond_chance",
    "p_holm",
    *(declared(test.name) for test in P_VALUES + ADJUSTED_P_VALUES),
]
DEPENDENT_GROUPS = warning(
    "dependent_groups",
    "weakens",
    "The groups of {versus:title} are not independent: they have {shared:people subject} in common, "
    "linked by {subject:list}. "
    "The p values, and the precision of the changes in R², are only approximate.",
    statistics=["r2_total", *COUNTS, *_RESTING_ON_P],
)
DEPENDENT_ROWS = warning(
    "dependent_rows",
    "weakens",
    "With several [record]s per person, whether DIF is beyond chance can be told only roughly.",
    statistics=["r2_total", "beyond_chance", "p_holm", *COUNTS],
)
MERGED_CATEGORIES = note(
    "merged_categories",
    "By {versus:title}, categories with under {min_cell:number} answers in a group were merged in {items:count item}.",
    option="min_cell",
)
TOO_FEW_TESTABLE = failure(
    "By {versus:title}, fewer than three items can be tested.",
    remedy="Lower `min_cell`, or join groups.",
    option="min_cell",
)
NO_TESTABLE_ANSWER = note(
    "no_testable_answer", "By {versus:title}, left out {rows:people [row]} with no testable answer."
)
EXTREMES_LEFT_OUT = note(
    "extremes_left_out",
    "By {versus:title}, the tests leave out {rows:people [row]} with the lowest or highest possible score.",
    option="without_extremes",
)
ONLY_EXTREMES = failure(
    "By {versus:title}, no answer varies once the lowest and highest scores are left out.", option="without_extremes"
)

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


@dataclass(frozen=True)
class Contrast:
    """The testable items: ``codes`` after merging, ``answers`` before. ``groups`` indexes ``levels``.

    People are matched on ``codes``, and the regressions predict ``tested``: the same, or without the extreme scores.
    """

    variable: str
    levels: list[str]
    groups: Ints
    design: Design
    items: list[str]
    codes: Ints
    answers: Floats
    tested: Ints

    @property
    def is_tested(self) -> Bools:
        """Per row."""
        return np.asarray((self.tested >= 0).any(axis=1))

    def without_extremes(self) -> Contrast:
        return replace(self, tested=without_extremes(self.codes))

    def largest_share_left_out(self) -> float:
        """Of any group."""
        return float((np.bincount(self.groups, ~self.is_tested) / np.bincount(self.groups)).max())

    def people_per_group(self, rows: Bools) -> dict[str, int]:
        """The different people among these rows."""
        sizes = {}
        for code, level in enumerate(self.levels):
            rows_per_person = np.bincount(self.design.persons[rows & (self.groups == code)])
            sizes[level] = int(np.count_nonzero(rows_per_person))
        return sizes


def _usable_rows(variable: str, has_group: Bools, items: Items, out: Recorder) -> Ints:
    """Those with a group and any answer."""
    has_answers = items.answered() > 0
    blank = np.count_nonzero(~has_answers)
    if blank:
        out.notify(ROWS_WITHOUT_ANSWERS, rows=blank)
    ungrouped = np.count_nonzero(has_answers & ~has_group)
    if ungrouped:
        out.notify(NO_GROUP, rows=ungrouped, versus=variable)
    return np.flatnonzero(has_answers & has_group)


def _check_sizes(variable: str, sizes: dict[str, int], min_cell: int, out: Recorder) -> None:
    if len(sizes) < 2:
        raise AnalysisError(ONE_GROUP, versus=variable)
    too_small = {level: size for level, size in sizes.items() if size < 2 * min_cell}
    if too_small:
        raise AnalysisError(GROUP_TOO_SMALL, versus=variable, groups=too_small)


def _groups_under(limit: int, sizes: dict[str, int]) -> dict[str, int]:
    return {level: size for level, size in sizes.items() if size < limit}


def _warn_of_few_people(contrast: Contrast, out: Recorder) -> None:
    variable = contrast.variable
    answered = contrast.tested >= 0
    sizes = contrast.people_per_group(contrast.is_tested)
    smallest = min(sizes.values())
    if smallest < FEWEST_PEOPLE:
        out.notify(TINY_GROUP, versus=variable, fewest=FEWEST_PEOPLE, groups=_groups_under(FEWEST_PEOPLE, sizes))
        return
    if smallest < ADVISED_GROUP:
        kind = SMALL_GROUP if smallest < ADEQUATE_PER_DIF_GROUP else SMALL_BUT_ADEQUATE_GROUP
        out.notify(kind, versus=variable, advised=ADVISED_GROUP, groups=_groups_under(ADVISED_GROUP, sizes))
    rarely_answered = []
    for item, rows in zip(contrast.items, answered.T, strict=True):
        if min(contrast.people_per_group(rows).values()) < FEWEST_PEOPLE:
            rarely_answered.append(item)
    if rarely_answered:
        out.notify(RARELY_ANSWERED, versus=variable, fewest=FEWEST_PEOPLE, items=rarely_answered)


def _check_independence(variable: str, sample: Sample, groups: Ints, subject: list[str], out: Recorder) -> None:
    shared = in_several_groups(sample.subjects(subject), groups) if subject else 0
    if shared:
        out.notify(DEPENDENT_GROUPS, versus=variable, shared=shared, subject=subject)
        return
    repeats = Recorder()
    warn_of_repeated_people(sample, repeats)
    for notice in repeats.notices:
        out.add_notice(notice)
        out.notify(DEPENDENT_ROWS)


def _merged_codes(variable: str, names: list[str], original: Ints, groups: Ints, min_cell: int, out: Recorder) -> Ints:
    """The category of each answer, from 0, once sparse categories are merged. A missing answer is negative."""
    codes = merge_sparse(original, groups, min_cell)
    out.each("categories", names, codes.max(axis=0) + 1, versus=variable)
    merged = np.count_nonzero(codes.max(axis=0) < original.max(axis=0))
    if merged:
        out.notify(MERGED_CATEGORIES, versus=variable, min_cell=min_cell, items=merged)
    return codes


def _why_untestable(table: Ints) -> NoticeKind:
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


def _warn_of_untestable(variable: str, names: list[str], codes: Ints, groups: Ints, out: Recorder) -> None:
    """``codes`` are the answers to the untestable items, before merging."""
    items_by_reason = defaultdict(list)
    for item, column in zip(names, codes.T, strict=True):
        items_by_reason[_why_untestable(cross_table(column, groups))].append(item)
    for reason, items in items_by_reason.items():
        out.notify(reason, versus=variable, items=items)


def prepare_contrast(items: Items, variable: str, options: DifSpec, job: Job) -> Contrast:
    out, min_cell = job.out, options.min_cell
    levels = job.sample.levels(variable, out)
    rows = _usable_rows(variable, levels.codes >= 0, items, out)
    present, groups, sizes = np.unique(levels.codes[rows], return_inverse=True, return_counts=True)
    level_names = [levels.names[code] for code in present]
    _check_sizes(variable, dict(zip(level_names, sizes.tolist(), strict=True)), min_cell, out)
    _check_independence(variable, job.sample.take(rows), groups, options.subject, out)

    items = items.take(rows)
    original = category_codes(items.answers)
    codes = _merged_codes(variable, items.names, original, groups, min_cell, out)
    testable = codes.max(axis=0) > 0
    _warn_of_untestable(variable, np.array(items.names)[~testable].tolist(), original[:, ~testable], groups, out)
    if testable.sum() < MIN_ITEMS:
        raise AnalysisError(TOO_FEW_TESTABLE, versus=variable)
    has_testable_answer = np.asarray((codes[:, testable] >= 0).any(axis=1))
    if not has_testable_answer.all():
        out.notify(NO_TESTABLE_ANSWER, versus=variable, rows=np.count_nonzero(~has_testable_answer))
    cells = np.ix_(has_testable_answer, testable)
    contrast = Contrast(
        variable=variable,
        levels=level_names,
        groups=groups[has_testable_answer],
        design=job.sample.design()[rows][has_testable_answer],
        items=np.array(items.names)[testable].tolist(),
        codes=codes[cells],
        answers=items.answers[cells],
        tested=codes[cells],
    )
    if options.without_extremes:
        contrast = contrast.without_extremes()
        if contrast.tested.max() < 1:
            raise AnalysisError(ONLY_EXTREMES, versus=variable)
        if not contrast.is_tested.all():
            out.notify(EXTREMES_LEFT_OUT, versus=variable, rows=np.count_nonzero(~contrast.is_tested))
    _warn_of_few_people(contrast, out)
    check_linked(contrast.items, contrast.codes >= 0, out, versus=variable)
    return contrast
