"""The error of measurement, and whether one figure for it holds at every level of the score."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from hdpsych.analyses.icc.ratings import Ratings
from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder, finite
from hdpsych.scoring.sample import Sample
from hdpsych.stats.icc.complete import SEMS_PER_MDC, agreement_sem, error_trend_p, mdc_of, robust_sem
from hdpsych.stats.inference.design import Design, count_distinct
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.noise import tie_classes
from hdpsych.stats.types import Bools, Floats, Ints

MOST_AT_A_LIMIT = 0.15
"""A larger share of the ratings at the floor, or at the ceiling, is the usual sign of such an effect."""

SMALLEST_PILE = 5
"""People. A column has no declared range, so its lowest or highest value counts as a limit if this many share it."""

FEWEST_OFF_LIMITS = 5
"""People. An MDC from fewer says nothing."""

FEWEST_PER_HALF = 15
"""People. Smaller halves of the sample often differ in their error by chance."""

UNEVEN_ERROR = 1.5
"""If one half's MDC is this many times the other's, 10% of its stable people exceed the pooled MDC, not 5%."""

TREND_LEVEL = 0.01
"""Strict, since the test is run unasked on every measure."""

POOLED_ERROR: StatisticNames = ("sem", "mdc95", "loa_lower", "loa_upper")

_AT_A_LIMIT = "Over {limit:number .0%} of the ratings are at the {end}, where scores can hardly differ. "
MDC_SHRUNK = warning(
    "mdc_floor",
    "weakens",
    _AT_A_LIMIT
    + "That shrinks the MDC to {pooled:estimate ,.2f}; among subjects off it, the MDC is {off:estimate ,.2f}.",
    statistics=[*POOLED_ERROR, "mdc95_off_limits"],
)
MDC_MAY_BE_SHRUNK = warning(
    "mdc_floor",
    "weakens",
    _AT_A_LIMIT + "That may shrink the MDC, and too few people are off it to tell by how much.",
    statistics=POOLED_ERROR,
)
ERROR_VARIES = warning(
    "error_varies",
    "weakens",
    "The differences between ratings {change} as the score rises, so no one MDC fits everybody: it is "
    "{lower:estimate ,.2f} in the lower half of the subjects and {upper:estimate ,.2f} in the upper.",
    statistics=POOLED_ERROR,
)


def _record(statistic: StatisticName, robust: Estimate, design: Design, job: Job) -> None:
    """There is no classical interval."""
    record_estimate(statistic, Estimate(robust.value), robust, job, n=len(design), people=design.people, link="log")


def _at_limit(ratings: Ratings, design: Design, end: int, sample: Sample) -> Bools:
    """The ratings (subjects × raters) at the floor (0) or the ceiling (1)."""
    if all(name in sample.scales and np.isfinite(sample.scales[name].limits[end]) for name in ratings.sources):
        scales = [sample.scales[name] for name in ratings.sources]
        return np.column_stack([scale.at_limit(end)[rows] for scale, rows in zip(scales, ratings.rows.T, strict=True)])
    extremes = (np.nanmin(ratings.scores), np.nanmax(ratings.scores))
    at_extreme: Bools = ratings.scores == extremes[end]
    if design[np.flatnonzero(at_extreme.any(axis=1))].people < SMALLEST_PILE:
        return np.zeros_like(at_extreme)
    return at_extreme


def _raise_upper_end(high: float, out: Recorder) -> None:
    """A pass on the MDC is firm only if it also holds for those whose scores are free to differ."""
    out.amend("mdc95", lambda mdc: mdc._replace(robust_upper=finite(np.maximum(mdc.robust.upper, high))))


def check_limits(
    ratings: Ratings, design: Design, pooled: float, job: Job, sem_of: Callable[[Floats, Ints], Estimate] = robust_sem
) -> bool:
    """Records the MDC off a crowded floor or ceiling, and returns whether it warned."""
    crowded_ends = []
    is_rated = np.isfinite(ratings.scores)
    off_limits = np.ones(len(design), dtype=bool)
    for end, name in enumerate(("floor", "ceiling")):
        at_limit = _at_limit(ratings, design, end, job.sample) & is_rated
        if at_limit[is_rated].mean() > MOST_AT_A_LIMIT:
            crowded_ends.append(name)
            off_limits &= ~at_limit.any(axis=1)
    if not crowded_ends:
        return False
    ends = " or ".join(crowded_ends)
    if design[off_limits].people < FEWEST_OFF_LIMITS:
        job.out.notify(MDC_MAY_BE_SHRUNK, limit=MOST_AT_A_LIMIT, end=ends)
        _raise_upper_end(np.nan, job.out)
        return True
    mdc = mdc_of(sem_of(ratings.scores[off_limits], design.units[off_limits]))
    _record("mdc95_off_limits", mdc, design[off_limits], job)
    is_shrunk = mdc.value > pooled
    if is_shrunk:
        job.out.notify(MDC_SHRUNK, limit=MOST_AT_A_LIMIT, end=ends, pooled=pooled, off=mdc.value)
        _raise_upper_end(mdc.upper, job.out)
    return is_shrunk


def _warn_if_error_varies(scores: Floats, design: Design, out: Recorder) -> None:
    levels = tie_classes(scores.mean(axis=1))
    is_high = levels > np.median(levels)
    halves = [~is_high, is_high]
    if min(design[half].people for half in halves) < FEWEST_PER_HALF:
        return
    lower, upper = (SEMS_PER_MDC * agreement_sem(scores[half]) for half in halves)
    is_uneven = max(lower, upper) > UNEVEN_ERROR * min(lower, upper)
    if is_uneven and error_trend_p(scores, count_distinct(design.units)) < TREND_LEVEL:
        out.notify(ERROR_VARIES, change="grow" if upper > lower else "shrink", lower=lower, upper=upper)


def record_error(ratings: Ratings, design: Design, job: Job) -> None:
    """``ratings`` holds only complete subjects."""
    sem = robust_sem(ratings.scores, design.units)
    mdc = mdc_of(sem)
    _record("sem", sem, design, job)
    _record("mdc95", mdc, design, job)
    if mdc.value > 0:
        warned_of_limits = check_limits(ratings, design, mdc.value, job)
        if not warned_of_limits:
            _warn_if_error_varies(ratings.scores, design, job.out)
