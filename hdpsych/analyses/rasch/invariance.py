"""Are the items as hard in one group as in another? Andersen's test of them all, and a test of DIF for each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.analyses.rasch.calibration import Calibrated
from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.catalogue.rasch.rasch import CHANCE_LEVEL, CLEARLY_SIGNIFICANT, RaschSpec
from hdpsych.results.notices import note, warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_FOR_RASCH, ADEQUATE_PER_DIF_GROUP, Support, adequate_in_all
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.multiple_tests import widening
from hdpsych.stats.rasch.calibration import category_counts
from hdpsych.stats.rasch.comparisons import LikelihoodRatio, andersen, bartlett_corrected
from hdpsych.stats.rasch.item_invariance import ItemInvariance, item_invariance
from hdpsych.stats.types import Bools, Ints

_ANDERSEN: list[StatisticName] = ["andersen_chisq", "andersen_df", "andersen_p", "andersen_p_corrected"]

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

_ITEM_DIF: StatisticNames = ("dif_size", "dif_ruled_out", "items_flagged")

ITEM_DIF = warning(
    "item_dif",
    "weakens",
    "By {versus:title}, people at the same level of the trait answer differently "
    "({limit:number} logits or more, and beyond chance): {items:list}.",
    statistics=["dif_contrast", "dif_flagged", "items_flagged"],
)
SMALL_DIF = warning(
    "small_dif",
    "weakens",
    "By {versus:title}, the DIF of {items:list} is beyond chance, though under {limit:number} logits.",
    statistics=["dif_size"],
)
FEW_IN_A_GROUP = warning(
    "small_group",
    "invalidates",
    "By {versus:title}, under {fewest:number} people of a group answered {items:list} without an extreme score, "
    "too few to rule out DIF.",
    statistics=_ITEM_DIF,
)
OWN_GROUPS = warning(
    "shared_items",
    "invalidates",
    "The groups of {versus:title} are made from the scale's own answers, so their DIF is no evidence on invariance.",
    statistics=_ITEM_DIF,
)
DIF_UNMEASURED = warning(
    "dif_unmeasured",
    "informs",
    "By {versus:title}, the DIF of {items:list} has no size: in a group, the answers are too few or all at one end.",
    statistics=["dif_contrast", *_ITEM_DIF],
)


def _testable_groups(calibrated: Calibrated, variable: str, job: Job) -> Ints:
    """Each row's group, or −1 if it takes no part in the test."""
    levels = job.sample.groups(variable).take(calibrated.sample_rows)
    groups = levels.codes.copy()
    if np.any(groups < 0):
        job.out.notify(GROUP_UNKNOWN, rows=np.count_nonzero(groups < 0), variable=variable, versus=variable)
    only_extremes, small = [], []
    for name, rows in levels.present().items():
        people = calibrated.design[rows & calibrated.informative].people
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


def _lacks_a_category(calibrated: Calibrated, groups: Ints) -> Bools:
    """Per item, whether any group leaves a category of it without answers."""
    top = calibrated.fit.top
    exists = np.arange(top.max() + 1) <= top[:, None]
    lacking = np.zeros(len(top), dtype=bool)
    for group in np.unique(groups[groups >= 0]):
        counts = category_counts(calibrated.codes[calibrated.informative & (groups == group)], exists.shape[1])
        if calibrated.fit.model == "rating_scale":
            counts = counts.sum(axis=0)
        lacking |= (exists & (counts == 0)).any(axis=1)
    return lacking


def _correct_for_small_groups(
    test: LikelihoodRatio, calibrated: Calibrated, groups: Ints, variable: str, job: Job
) -> None:
    """The correction can only raise p, so a test that is not significant needs none."""
    chance = catalogue.statistic("rasch", "andersen_p").usual
    _, sizes = np.unique(groups[calibrated.informative & (groups >= 0)], return_counts=True)
    if chance.met_by(test.p) or sizes.min() >= ADEQUATE_PER_DIF_GROUP:
        return
    rng = job.context.rng("andersen")
    corrected = bartlett_corrected(test, calibrated.fit, calibrated.codes, groups, rng)
    job.out.fact("andersen_p_corrected", corrected.p, versus=variable, n=int(np.sum(groups >= 0)))
    if chance.met_by(corrected.p):
        job.out.notify(SIGNIFICANT_BY_SMALL_GROUPS, p=corrected.p, variable=variable, versus=variable)


def record_andersen(calibrated: Calibrated, variable: str, job: Job) -> None:
    out = job.out
    groups = _testable_groups(calibrated, variable, job)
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
    lacking = _lacks_a_category(calibrated, groups)
    if lacking.any():
        out.notify(UNUSED_IN_GROUP, items=np.array(calibrated.names)[lacking], variable=variable, versus=variable)


@dataclass(frozen=True)
class _Comparison:
    variable: str
    levels: list[str]
    smallest_level: int
    people: Ints
    """Items × levels: those who answered, without an extreme score."""
    found: ItemInvariance
    clearly_differs: list[bool]
    """Per item, allowing for all the variables."""


def _size(contrast: Estimate, tests: int) -> Estimate:
    """The contrast without its sign. One item can fail the scale, so the lower end holds for the worst of all."""
    if contrast.value < 0:
        contrast = Estimate(-contrast.value, -contrast.upper, -contrast.lower)
    lower = contrast.value - (contrast.value - contrast.lower) * widening(tests)
    return Estimate(contrast.value, float(np.maximum(lower, 0)), contrast.upper)


def _record_shifts(names: list[str], comparison: _Comparison, limit: float, tests: int, out: Recorder) -> None:
    found, variable, n = comparison.found, comparison.variable, comparison.smallest_level
    for item, (name, shift) in enumerate(zip(names, found.shifts, strict=True)):
        smallest, people = int(comparison.people[item].min()), int(comparison.people[item].sum())
        size, p = _size(shift.contrast, tests), found.p_adjusted[item]
        adequate = adequate_in_all(ADEQUATE_FOR_RASCH, smallest, people)
        by_chance = not comparison.clearly_differs[item]
        backing = Support(people, size.lower, size.upper, adequate=adequate, within_chance=by_chance)
        is_ruled_out = size.upper < limit and smallest >= FEWEST_PEOPLE
        out.fact("dif_contrast", shift.contrast, term=name, versus=variable, n=n)
        out.fact("dif_size", size.value, term=name, versus=variable, n=n, support=backing)
        out.fact("dif_p_adjusted", p, term=name, versus=variable, n=n)
        out.fact("dif_flagged", None if np.isnan(p) else found.flagged[item], term=name, versus=variable, n=n)
        out.fact("dif_ruled_out", None if np.isnan(p) else is_ruled_out, term=name, versus=variable, n=n)
    is_known = found.flagged.any() or not np.isnan(found.p_adjusted).any()
    out.fact("items_flagged", found.flagged.sum() if is_known else None, versus=variable, n=n)


def _notify_of_dif(names: list[str], comparison: _Comparison, limit: float, out: Recorder) -> None:
    found, variable, items = comparison.found, comparison.variable, np.array(names)
    if found.flagged.any():
        flagged = [
            f"{name} (lower in {comparison.levels[shift.hardest]} than in {comparison.levels[shift.easiest]})"
            for name, shift, is_flagged in zip(names, found.shifts, found.flagged, strict=True)
            if is_flagged
        ]
        out.notify(ITEM_DIF, versus=variable, limit=limit, items=flagged)
    elif (is_significant := found.p_adjusted <= CHANCE_LEVEL).any():
        out.notify(SMALL_DIF, versus=variable, limit=limit, items=items[is_significant])
    if (has_few := comparison.people.min(axis=1) < FEWEST_PEOPLE).any():
        out.notify(FEW_IN_A_GROUP, versus=variable, fewest=FEWEST_PEOPLE, items=items[has_few])
    if (is_unmeasured := np.isnan([shift.contrast.value for shift in found.shifts])).any():
        out.notify(DIF_UNMEASURED, versus=variable, items=items[is_unmeasured])


def record_item_invariance(calibrated: Calibrated, chosen: Ints, options: RaschSpec, job: Job) -> None:
    """``chosen`` picks one row of each person."""
    names, thresholds, between, limit = calibrated.names, calibrated.fit.thresholds, options.between, options.dif_logits
    codes, rows, is_open = calibrated.codes[chosen], calibrated.sample_rows[chosen], calibrated.informative[chosen]
    for variable in between:
        if job.sample.basis(job.out.measure) & job.sample.basis(variable):
            job.out.fact("circular", True, versus=variable)
            job.out.notify(OWN_GROUPS, versus=variable)
        levels = job.sample.groups(variable)
        has_group = levels.codes[rows] >= 0
        present, groups = np.unique(levels.codes[rows][has_group], return_inverse=True)
        if len(present) < 2:
            job.out.fact("dif_size", None, versus=variable)
            job.out.notify(DIF_UNMEASURED, versus=variable, items=names)
            continue
        found = item_invariance(thresholds, codes[has_group], groups, limit, CHANCE_LEVEL)
        counted = ((codes >= 0) & is_open[:, None])[has_group]
        comparison = _Comparison(
            variable,
            levels=[levels.names[code] for code in present],
            smallest_level=int(np.bincount(groups).min()),
            people=np.column_stack([counted[groups == group].sum(axis=0) for group in range(len(present))]),
            found=found,
            clearly_differs=(found.p_adjusted * len(between) <= CLEARLY_SIGNIFICANT).tolist(),
        )
        _record_shifts(names, comparison, limit, len(names) * len(between), job.out)
        _notify_of_dif(names, comparison, limit, job.out)
        job.out.figure(f"levels/{variable}", levels=comparison.levels)
