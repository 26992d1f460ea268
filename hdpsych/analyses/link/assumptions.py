"""What linking assumes: that the scales correlate closely, measure one thing, and link alike in every subgroup."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.analyses.link.pair import Pair
from hdpsych.results.catalogue.link.link import (
    CLOSE_CORRELATION,
    FEWEST_IN_SUBGROUP,
    FEWEST_TO_PASS,
    ONE_CONSTRUCT,
    ONE_DIMENSION,
    SUBGROUP_ALPHA,
    SUBGROUP_LIMIT,
)
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.inference.design import Design, count_distinct
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.multiple_tests import holm
from hdpsych.stats.link.construct import FEWEST_OTHER_ANSWERS, corrected_correlation, dimension, varied_items
from hdpsych.stats.link.subgroups import Chance, MeanError, mean_errors, remsd, remsd_by_chance
from hdpsych.stats.types import Floats, Ints
from hdpsych.stats.validity.correlation import robust_correlation

FEWEST_TO_CHECK = 20
"""With fewer people, not even a failure can be trusted."""

DIFFERENT_CONSTRUCTS = warning(
    "different_constructs",
    "invalidates",
    "It does not measure the same thing as {target:title}: their traits correlate at clearly under "
    "{limit:number .2f}. Do not use the crosswalk.",
)
CONSTRUCT_DOUBTFUL = warning(
    "construct_unsettled",
    "weakens",
    "It may not measure the same thing as {target:title}: their traits correlate at under {limit:number .2f} in this "
    "sample, though chance could explain that. Confirm the link in a larger sample before using it.",
)
CONSTRUCT_UNSETTLED = warning(
    "construct_unsettled",
    "weakens",
    "Whether it measures the same thing as {target:title} could not be told from {people:people person/people}.",
)
CONSTRUCT_UNCHECKED = warning(
    "construct_unsettled",
    "weakens",
    "Whether it measures the same thing as {target:title} could not be told. That needs {fewest:number} people, and "
    "in each scale the answers to two items that vary and correlate.",
)
CONSTRUCT_INFLATED = warning(
    "construct_unsettled",
    "weakens",
    "Whether it measures the same thing as {target:title} could not be told, since shared items raise their latent "
    "correlation.",
)
SEVERAL_DIMENSIONS = warning(
    "several_dimensions",
    "weakens",
    "Together with {target:title}, its items may have more than one dimension: the first eigenvalue is under "
    "{limit:number} times the second.",
)
LOOSE_CORRELATION = warning(
    "loose_correlation",
    "weakens",
    "Its sum correlates with that of {target:title} at under {limit:number}, too loosely for one to stand in for the "
    "other in a single person.",
)
UNVARIED_ITEMS = note(
    "unvaried_items",
    "The check of one dimension left out {items:list}, with under {fewest:number} answers besides the commonest.",
    statistics=["r_latent", "eigenvalue_ratio"],
)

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


def _surely_reaches(estimate: Estimate, limit: float, people: int) -> bool | None:
    """Whether the interval lies above or below the limit. None if it spans it, or if the sample is too small."""
    if people >= FEWEST_TO_CHECK and estimate.upper < limit:
        return False
    if people >= FEWEST_TO_PASS and estimate.lower >= limit:
        return True
    return None


def _check_sums(pair: Pair, out: Recorder) -> None:
    rows = pair.complete
    design = pair.design[rows]
    n, people = len(design), design.people
    r = robust_correlation(pair.source.sums, pair.target.sums, "pearson", pair.design.units).r
    correlated = _surely_reaches(r, CLOSE_CORRELATION, people)
    out.fact("r_sums", r, n=n, people=people)
    out.fact("correlated", correlated, n=n)
    corrected = None
    if people >= FEWEST_TO_CHECK:
        source, target = pair.source.items.answers[rows], pair.target.items.answers[rows]
        corrected = corrected_correlation(source, target, design.units)
    out.fact("r_corrected", corrected, n=n, people=people)
    if correlated is False:
        out.notify(LOOSE_CORRELATION, target=pair.target.scale.name, limit=CLOSE_CORRELATION)


def _check_construct(pair: Pair, out: Recorder) -> None:
    """On the rows with any answer to both scales, since polychoric correlations allow gaps."""
    source, target, target_name = pair.source.items, pair.target.items, pair.target.scale.name
    rows = np.flatnonzero((source.answered() > 0) & (target.answered() > 0))
    source, target, design = source.take(rows), target.take(rows), pair.design[rows]
    people = design.people
    latent_r, ratio = Estimate(np.nan), np.nan
    if people >= FEWEST_TO_CHECK:
        source_varied, target_varied = varied_items(source.answers), varied_items(target.answers)
        unvaried = np.array(source.names + target.names)[~np.append(source_varied, target_varied)]
        if len(unvaried):
            out.notify(UNVARIED_ITEMS, items=unvaried, fewest=FEWEST_OTHER_ANSWERS)
        found = dimension(source.answers[:, source_varied], target.answers[:, target_varied], design.units)
        latent_r, ratio = found.latent_r, found.eigenvalue_ratio

    same = _surely_reaches(latent_r, ONE_CONSTRUCT, people)
    several_dimensions = ratio < ONE_DIMENSION
    shares_items = bool({name.casefold() for name in source.names} & {name.casefold() for name in target.names})
    if same and (several_dimensions or shares_items):
        same = None  # the latent correlation takes each scale to have one factor, and items of its own
    out.fact("r_latent", latent_r, n=len(rows), people=people)
    out.fact("eigenvalue_ratio", ratio, n=len(rows))
    out.fact("same_construct", same, n=len(rows))

    if same is False:
        out.notify(DIFFERENT_CONSTRUCTS, target=target_name, limit=ONE_CONSTRUCT)
    elif np.isnan(latent_r.value):
        out.notify(CONSTRUCT_UNCHECKED, target=target_name, fewest=FEWEST_TO_CHECK)
    elif latent_r.value < ONE_CONSTRUCT:
        out.notify(CONSTRUCT_DOUBTFUL, target=target_name, limit=ONE_CONSTRUCT)
    elif several_dimensions:
        out.notify(SEVERAL_DIMENSIONS, target=target_name, limit=ONE_DIMENSION)
    elif shares_items:
        out.notify(CONSTRUCT_INFLATED, target=target_name)
    elif same is None:
        out.notify(CONSTRUCT_UNSETTLED, target=target_name, people=people)


@dataclass(frozen=True)
class _Subgroups:
    """The rows that have both sums and belong to a level that is large enough. ``groups`` indexes ``levels``."""

    levels: list[str]
    groups: Ints
    design: Design
    source: Floats
    target: Floats


def _subgroups(variable: str, pair: Pair, job: Job) -> _Subgroups:
    levels = job.sample.groups(variable, job.out)
    source, target, complete = pair.source.steps, pair.target.steps, pair.complete
    if ungrouped := np.count_nonzero(complete & (levels.codes < 0)):
        job.out.notify(NO_GROUP, versus=variable, rows=ungrouped)
    sizes = [pair.design[complete & (levels.codes == code)].people for code in range(len(levels.names))]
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
    _, first_row, unit = np.unique(pair.design.units[rows], return_index=True, return_inverse=True)
    design = Design(pair.design.persons[rows], units=first_row[unit])
    return _Subgroups([levels.names[code] for code in large], groups, design, source[rows], target[rows])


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
    source, target, groups, design = subgroups.source, subgroups.target, subgroups.groups, subgroups.design
    rng = job.context.rng("link subgroups")
    distance = remsd(source, target, groups, limits)
    errors = mean_errors(source, target, groups, design.units, limits, rng)
    one_row_each = count_distinct(design.units) == len(design)
    chance = remsd_by_chance(source, target, groups, limits, rng) if one_row_each else Chance(np.nan, np.nan)
    distance_p, error_ps = _adjusted(chance.p, errors)

    job.out.fact("remsd", distance, versus=variable, n=len(groups), people=design.people)
    job.out.fact("remsd_chance", chance.limit, versus=variable, n=len(groups))
    job.out.fact("remsd_p", distance_p, versus=variable, n=len(groups))
    for group, (level, error, p) in enumerate(zip(subgroups.levels, errors, error_ps, strict=True)):
        members = design[groups == group]
        job.out.fact(
            "subgroup_error", error.estimate, term=level, versus=variable, n=len(members), people=members.people
        )
        job.out.fact("subgroup_p", p, term=level, versus=variable, n=len(members))
    same = _same_link(distance, distance_p, errors, error_ps)
    return None if same and design.people < FEWEST_TO_PASS else same


def _check_subgroups(pair: Pair, between: Sequence[str], job: Job) -> None:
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


def check_assumptions(pair: Pair, between: Sequence[str], job: Job) -> None:
    """``job`` is about the source scale. ``between`` names the variables whose subgroups should share the link."""
    _check_construct(pair, job.out)
    _check_sums(pair, job.out)
    _check_subgroups(pair, between, job)
