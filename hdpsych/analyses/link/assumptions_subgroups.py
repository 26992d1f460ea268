"""The check that one link serves every subgroup."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.analyses.link.pair import Pair
from hdpsych.results.catalogue.link.link import FEWEST_IN_SUBGROUP, FEWEST_TO_PASS, SUBGROUP_ALPHA, SUBGROUP_LIMIT
from hdpsych.results.notices import note, warning
from hdpsych.stats.irt.item_fit import holm
from hdpsych.stats.link.subgroups import Chance, MeanError, mean_errors, remsd, remsd_by_chance
from hdpsych.stats.types import Floats, Ints

NO_SUBGROUPS = warning(
    "subgroups_unchecked",
    "informs",
    "No subgroups were compared, so the link may differ by sex, age or stage.",
    remedy="Name such variables in `between`.",
    option="between",
)
NO_GROUP = note("no_group", "The comparison by {versus:title} left out {rows:people [row]} without a value.")
SMALL_SUBGROUPS = warning(
    "small_group",
    "informs",
    "By {versus:title}, the link was not checked in groups of under {fewest:number} people: {groups:sizes}.",
    remedy="Join groups under `variables`.",
)
NOT_COMPARED = warning(
    "subgroups_unchecked",
    "weakens",
    "Whether the link differs by {versus:title} could not be told. That needs two groups of {fewest:number} people "
    "with both sums, and sums that vary.",
)
LINK_DIFFERS = warning(
    "link_differs",
    "weakens",
    "The link differs by {versus:title}, so one crosswalk would distort comparisons between those groups.",
    remedy="Link within each group with `by`.",
    option="by",
)
LINK_UNSETTLED = warning(
    "subgroups_unsettled",
    "informs",
    "Whether the link differs by {versus:title} could not be told: an error of {limit:number} SD was not ruled out.",
)


@dataclass(frozen=True)
class _Subgroups:
    """The rows that have both sums and belong to a level that is large enough. ``groups`` indexes ``levels``."""

    levels: list[str]
    groups: Ints
    people: Ints
    source: Floats
    target: Floats


def _subgroups(variable: str, pair: Pair, job: Job) -> _Subgroups:
    levels = job.sample.groups(variable, job.out)
    source, target, people, complete = pair.source.steps, pair.target.steps, pair.people, pair.complete
    if ungrouped := np.count_nonzero(complete & (levels.codes < 0)):
        job.out.notify(NO_GROUP, versus=variable, rows=ungrouped)
    sizes = [len(np.unique(people[complete & (levels.codes == code)])) for code in range(len(levels.names))]
    small = {name: size for name, size in zip(levels.names, sizes, strict=True) if 0 < size < FEWEST_IN_SUBGROUP}
    if small:
        job.out.notify(SMALL_SUBGROUPS, versus=variable, fewest=FEWEST_IN_SUBGROUP, groups=small)
    large = np.flatnonzero(np.array(sizes) >= FEWEST_IN_SUBGROUP)
    rows = np.flatnonzero(complete & np.isin(levels.codes, large))
    # An order of the values' own, so that the random draws depend on neither the file's order nor the labels.
    codes = levels.codes[rows]
    group_totals = [np.bincount(codes, sums[rows])[codes] for sums in (source, target)]
    rows = rows[np.lexsort([codes, *group_totals, target[rows], source[rows]])]
    groups = np.searchsorted(large, levels.codes[rows])
    _, first_row, person = np.unique(people[rows], return_index=True, return_inverse=True)
    return _Subgroups([levels.names[code] for code in large], groups, first_row[person], source[rows], target[rows])


def _adjusted(remsd_p: float, errors: list[MeanError]) -> tuple[float, list[float]]:
    """Holm's adjustment within one variable. The errors of two subgroups mirror each other, so they are one test."""
    if len(errors) == 2:
        adjusted_remsd_p, shared_p = holm(np.array([remsd_p, np.maximum(errors[0].p, errors[1].p)]))
        return adjusted_remsd_p, [shared_p, shared_p]
    adjusted_remsd_p, *error_ps = holm(np.array([remsd_p, *(error.p for error in errors)]))
    return adjusted_remsd_p, error_ps


def _same_link(distance: float, distance_p: float, errors: list[MeanError], error_ps: list[float]) -> bool | None:
    """A difference must be both beyond chance and large enough to matter. Sameness needs every interval to be small."""
    sizes = [distance, *(abs(error.estimate.value) for error in errors)]
    if any(
        size > SUBGROUP_LIMIT and p <= SUBGROUP_ALPHA for size, p in zip(sizes, [distance_p, *error_ps], strict=True)
    ):
        return False
    if all(error.estimate.lower >= -SUBGROUP_LIMIT and error.estimate.upper <= SUBGROUP_LIMIT for error in errors):
        # Without a test, a large REMSD cannot be put down to chance.
        return True if distance <= SUBGROUP_LIMIT or distance_p > SUBGROUP_ALPHA else None
    return None


def _compare(variable: str, subgroups: _Subgroups, limits: tuple[int, int], job: Job) -> bool | None:
    source, target, groups, people = subgroups.source, subgroups.target, subgroups.groups, subgroups.people
    rng = job.context.rng("link subgroups")
    distance = remsd(source, target, groups, limits)
    errors = mean_errors(source, target, groups, people, limits, rng)
    one_row_each = len(np.unique(people)) == len(people)
    chance = remsd_by_chance(source, target, groups, limits, rng) if one_row_each else Chance(np.nan, np.nan)
    distance_p, error_ps = _adjusted(chance.p, errors)

    job.out.fact("remsd", distance, versus=variable, n=len(groups))
    job.out.fact("remsd_chance", chance.limit, versus=variable, n=len(groups))
    job.out.fact("remsd_p", distance_p, versus=variable, n=len(groups))
    for level, error, p, rows in zip(subgroups.levels, errors, error_ps, np.bincount(groups), strict=True):
        job.out.fact("subgroup_error", error.estimate, term=level, versus=variable, n=rows)
        job.out.fact("subgroup_p", p, term=level, versus=variable, n=rows)
    same = _same_link(distance, distance_p, errors, error_ps)
    return None if same and len(np.unique(people)) < FEWEST_TO_PASS else same


def check_subgroups(pair: Pair, between: Sequence[str], job: Job) -> None:
    if not between:
        job.out.notify(NO_SUBGROUPS)
    for variable in between:
        subgroups = _subgroups(variable, pair, job)
        if len(subgroups.levels) < 2 or np.ptp(subgroups.source) == 0 or np.ptp(subgroups.target) == 0:
            job.out.fact("same_link", None, versus=variable)
            job.out.notify(NOT_COMPARED, versus=variable, fewest=FEWEST_IN_SUBGROUP)
            continue
        same = _compare(variable, subgroups, (0, pair.target.n_steps), job)
        job.out.fact("same_link", same, versus=variable, n=len(subgroups.groups))
        if same is False:
            job.out.notify(LINK_DIFFERS, versus=variable)
        elif same is None:
            job.out.notify(LINK_UNSETTLED, versus=variable, limit=SUBGROUP_LIMIT)
