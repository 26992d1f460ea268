"""Tests of the model as a whole: against the rating scale model, and between groups."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.analyses.rasch.calibration import Calibrated, category_answers
from hdpsych.results import catalogue
from hdpsych.results.notices import note, warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_PER_DIF_GROUP
from hdpsych.stats.rasch.calibration import category_counts
from hdpsych.stats.rasch.categories import codes_of
from hdpsych.stats.rasch.comparisons import LikelihoodRatio, andersen, bartlett_corrected, rating_scale_test
from hdpsych.stats.rasch.conditional import is_informative
from hdpsych.stats.types import Bools, Ints

_ANDERSEN = ["andersen_chisq", "andersen_df", "andersen_p", "andersen_p_corrected"]

RATING_SCALE_REJECTED = warning(
    "rating_scale_rejected",
    "weakens",
    "The items do not share one spacing of thresholds: the partial credit model fits clearly better.",
    remedy="Use `model: partial_credit`.",
    option="model",
)
GROUP_UNKNOWN = note(
    "group_unknown", "Andersen's test left out {rows:people [row]} with no {variable:title}.", statistics=_ANDERSEN
)
GROUPS_OF_EXTREMES = warning(
    "group_of_extremes",
    "weakens",
    "Andersen's test by {variable:title} leaves out {groups:list}, in which everyone has an extreme score.",
    statistics=_ANDERSEN,
)
NOT_TESTED = warning(
    "andersen_not_tested",
    "invalidates",
    "There is no Andersen's test by {variable:title}: it needs two groups whose answers fix the same thresholds.",
    statistics=_ANDERSEN,
)
SMALL_GROUPS = warning(
    "small_group",
    "weakens",
    "By {variable:title}, fewer than {fewest:number} people are without an extreme score in {groups:list}. "
    "Andersen's test can then miss large differences, and its p value is rough.",
    statistics=_ANDERSEN,
)
UNUSED_IN_GROUP = warning(
    "category_unused_in_group",
    "weakens",
    "By {variable:title}, a category of {items:list} was chosen in some group by nobody without an extreme score. "
    "Andersen's test keeps such items, and its p value is rough.",
    statistics=_ANDERSEN,
)
SIGNIFICANT_BY_SMALL_GROUPS = warning(
    "andersen_too_liberal",
    "weakens",
    "Andersen's χ² runs high in groups as small as those of {variable:title}. "
    "Corrected for that, it is not significant (p = {p:estimate .2f}).",
    statistics=_ANDERSEN,
)


def record_rating_scale_test(calibrated: Calibrated, out: Recorder) -> None:
    """The items must have one range. With two categories, the two models are the same."""
    items = calibrated.respondents.items
    if np.ptp(np.ptp(items.ranges, axis=1)) > 0:
        return
    shared = category_answers(items, "rating_scale")
    if min(map(len, shared)) < 3:
        return
    codes = codes_of(items.answers, shared)
    has_same_categories = all(map(np.array_equal, shared, calibrated.answers))
    test = rating_scale_test(codes, calibrated.fit if has_same_categories else None)
    out.fact("rating_scale_chisq", test.chisq, n=calibrated.n_rows)
    out.fact("rating_scale_df", test.df)
    out.fact("rating_scale_p", test.p, n=calibrated.n_rows)
    if calibrated.fit.model == "rating_scale" and test.p <= catalogue.statistic("rasch", "rating_scale_p").usual.value:
        out.notify(RATING_SCALE_REJECTED)


def _testable_groups(calibrated: Calibrated, variable: str, informative: Bools, job: Job) -> Ints:
    """Each row's group, or −1 if it takes no part in the test."""
    levels = job.sample.groups(variable).take(calibrated.sample_rows)
    groups = levels.codes.copy()
    if np.any(groups < 0):
        job.out.notify(GROUP_UNKNOWN, rows=np.count_nonzero(groups < 0), variable=variable, versus=variable)
    only_extremes, small = [], []
    for name, rows in levels.present().items():
        people = len(np.unique(calibrated.respondents.people[rows & informative]))
        if not people:
            only_extremes.append(name)
            groups[rows] = -1
        elif people < FEWEST_PEOPLE:
            small.append(name)
    if only_extremes:
        job.out.notify(GROUPS_OF_EXTREMES, groups=only_extremes, variable=variable, versus=variable)
    if small:
        job.out.notify(SMALL_GROUPS, groups=small, fewest=FEWEST_PEOPLE, variable=variable, versus=variable)
    return groups


def _lacks_a_category(calibrated: Calibrated, groups: Ints, informative: Bools) -> Bools:
    """Per item, whether any group leaves a category of it without answers."""
    top = calibrated.fit.top
    exists = np.arange(top.max() + 1) <= top[:, None]
    lacking = np.zeros(len(top), dtype=bool)
    for group in np.unique(groups[groups >= 0]):
        counts = category_counts(calibrated.codes[informative & (groups == group)], exists.shape[1])
        if calibrated.fit.model == "rating_scale":
            counts = counts.sum(axis=0)
        lacking |= (exists & (counts == 0)).any(axis=1)
    return lacking


def _correct_for_small_groups(
    test: LikelihoodRatio, calibrated: Calibrated, groups: Ints, variable: str, job: Job
) -> None:
    """The correction can only raise p, so a test that is not significant needs none."""
    chance = catalogue.statistic("rasch", "andersen_p").usual
    informative = is_informative(calibrated.codes, calibrated.fit.top)
    _, sizes = np.unique(groups[informative & (groups >= 0)], return_counts=True)
    if chance.met_by(test.p) or sizes.min() >= ADEQUATE_PER_DIF_GROUP:
        return
    rng = job.context.rng("andersen")
    corrected = bartlett_corrected(test, calibrated.fit, calibrated.codes, groups, rng)
    job.out.fact("andersen_p_corrected", corrected.p, versus=variable, n=int(np.sum(groups >= 0)))
    if chance.met_by(corrected.p):
        job.out.notify(SIGNIFICANT_BY_SMALL_GROUPS, p=corrected.p, variable=variable, versus=variable)


def record_andersen(calibrated: Calibrated, variable: str, job: Job) -> None:
    out = job.out
    informative = is_informative(calibrated.codes, calibrated.fit.top)
    groups = _testable_groups(calibrated, variable, informative, job)
    test = LikelihoodRatio.of(np.nan, 0)
    if len(np.unique(groups[groups >= 0])) > 1:
        test = andersen(calibrated.fit, calibrated.codes, groups)
    n = int(np.sum(groups >= 0))
    is_tested = not np.isnan(test.p)
    out.fact("andersen_chisq", test.chisq, versus=variable, n=n)
    out.fact("andersen_df", test.df if is_tested else None, versus=variable)
    out.fact("andersen_p", test.p, versus=variable, n=n)
    if not is_tested:
        out.notify(NOT_TESTED, variable=variable, versus=variable)
        return
    _correct_for_small_groups(test, calibrated, groups, variable, job)
    lacking = _lacks_a_category(calibrated, groups, informative)
    if lacking.any():
        out.notify(UNUSED_IN_GROUP, items=np.array(calibrated.names)[lacking], variable=variable, versus=variable)
