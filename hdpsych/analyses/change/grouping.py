"""Grouping and choosing people by a variable that may itself change, and so tell how they fared."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hdpsych.analyses.pairing import in_several_groups, subject_groups
from hdpsych.data.levels import Levels
from hdpsych.results.catalogue.change.change import FROM_EVERYONE
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.types import Bools, Floats, Ints

FEWEST_TO_STAND_APART = 10  # the scores of a smaller group could lie beyond all others by chance


GROUPS_BIASED = warning(
    "groups_change",
    "invalidates",
    "For {subjects:people subject}, {variable:title} differs between [record]s. Those who change most leave their "
    "group, so the change within each group is biased.",
    remedy="To group people by their first visit, leave out `by_first: false`.",
    option="by_first",
)
GROUPS_SIDE_BY_SIDE = note(
    "groups_side_by_side",
    "People have [record]s for several levels of {variable:title} on one occasion, so they count in each of those "
    "groups.",
)
GROUPED_BY_LATER_SCORE = warning(
    "grouped_by_outcome",
    "invalidates",
    "The groups of {variable:title} are made from the later score, so the change within each group is biased.",
    remedy="Group people by something that was known at the start.",
    option="by",
)
REGRESSION_TO_THE_MEAN = warning(
    "regression_to_mean",
    "weakens",
    "The groups of {variable:title} follow the first score. Part of each group's change is then regression to the "
    "mean: high scores fall and low scores rise even if nobody changes.",
    remedy="Group people by another measure, or by an earlier visit.",
    option="by",
    statistics=[
        "mean_change",
        "p",
        "effect_size",
        "srm",
        *FROM_EVERYONE.values(),
        "improved_pct",
        "worsened_pct",
        "rate",
        "rate_p",
        "mic",
        "mic_size",
        "hypothesis_met",
    ],
)

FILTER_FOLLOWS_CHANGE = warning(
    "filter_changes",
    "weakens",
    "The filter on {variable:title} keeps the first visit of {subjects:people subject} but drops a later one. "
    "If those who changed most were dropped, the change is biased.",
    remedy="Use `by` instead, which groups people by their first visit.",
    option="where",
)


def first_rows(subjects: Ints, is_earlier_occasion: Bools, times: Floats, groups: Ints) -> Bools:
    """Marks one row per subject: that of the earlier occasion, or else the first in ``times``, which may be NaN."""
    candidates = np.flatnonzero((subjects >= 0) & (is_earlier_occasion | ~np.isnan(times)))
    # The last key sorts first. The groups only settle ties, so that the order of the rows cannot.
    keys = (-groups, times, ~is_earlier_occasion, subjects)
    ordered = candidates[np.lexsort([key[candidates] for key in keys])]
    _, first_of_subject = np.unique(subjects[ordered], return_index=True)
    first = np.zeros(len(subjects), dtype=bool)
    first[ordered[first_of_subject]] = True
    return first


def _tells_rows_apart(subjects: Ints, occasions: Ints, groups: Ints) -> bool:
    """Whether most of the subjects in several groups are so on one occasion, as with a patient and a companion."""
    known = (subjects >= 0) & (occasions >= 0) & (groups >= 0)
    memberships = np.unique(np.column_stack([subjects, occasions, groups])[known], axis=0)
    visits, groups_per_visit = np.unique(memberships[:, :2], axis=0, return_counts=True)
    side_by_side = len(np.unique(visits[groups_per_visit > 1, 0]))
    return side_by_side > in_several_groups(subjects[known], groups[known]) / 2


def groups_over_time(
    sample: Sample, by: str, subject: Sequence[str], time: str, first: Bools, by_first: bool | None, out: Recorder
) -> Levels:
    """The group of each row: by default, that of the subject's ``first`` row."""
    groups, subjects = sample.groups(by, out), sample.subjects(subject)
    n_split = in_several_groups(subjects, groups.codes)
    if not n_split:
        return groups
    if not by_first and _tells_rows_apart(subjects, sample.levels(time).codes, groups.codes):
        out.notify(GROUPS_SIDE_BY_SIDE, variable=by)
        return groups
    if by_first is False:
        out.notify(GROUPS_BIASED, subjects=n_split, variable=by)
        return groups
    return subject_groups(sample, by, subject, first, out)


def _a_group_stands_apart(scores: Floats, groups: Ints) -> bool:
    """Whether the scores of one group lie wholly above or below all others, as when the groups were cut from them."""
    known = ~np.isnan(scores) & (groups >= 0)
    scores, groups = scores[known], groups[known]
    for group in np.unique(groups):
        inside, outside = scores[groups == group], scores[groups != group]
        large_enough = min(len(inside), len(outside)) >= FEWEST_TO_STAND_APART
        if large_enough and (inside.max() < outside.min() or outside.max() < inside.min()):
            return True
    return False


def groups_follow(score: str, by: str, groups: Levels, rows: Bools, sample: Sample) -> bool:
    """Whether the study makes the groups from the score, or ``rows`` show that the data file did."""
    if sample.basis(by) & sample.basis(score):
        return True
    return _a_group_stands_apart(sample.numbers(score)[rows], groups.codes[rows])


def subjects_cut_short(subjects: Ints, times: Floats, kept: Bools) -> int:
    """Those whose first visit a filter keeps, and who lose their second, third or later visit although others keep
    theirs. A filter that drops that visit for everyone only chooses occasions."""
    known = (subjects >= 0) & ~np.isnan(times)
    # Sorted by subject and then by time. Several rows, as of patient and caregiver, can make one visit.
    visits, visit_of_row = np.unique(np.column_stack([subjects, times])[known], axis=0, return_inverse=True)
    visit_is_kept = np.bincount(visit_of_row.ravel(), weights=kept[known], minlength=len(visits)) > 0
    subject_of_visit = visits[:, 0]
    first_visit = np.searchsorted(subject_of_visit, subject_of_visit)
    visit_number = np.arange(len(visits)) - first_visit
    started = visit_is_kept[first_visit]
    numbers_kept_by_someone = np.unique(visit_number[started & visit_is_kept])
    cut_short = started & ~visit_is_kept & np.isin(visit_number, numbers_kept_by_someone)
    return len(np.unique(subject_of_visit[cut_short]))
