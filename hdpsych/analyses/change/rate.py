"""The rate of change over all visits, from a linear mixed model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hdpsych.analyses.intervals import chosen_interval, record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.change.change import Rate
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.notices import note, warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.stats.change.growth import Growth, growth
from hdpsych.stats.inference.intervals import t_p
from hdpsych.stats.summary import is_complete, is_constant
from hdpsych.stats.types import Floats, Ints

MIN_PEOPLE = 5  # a variance between people cannot be estimated from fewer

_RATE: StatisticNames = ("rate", "rate_se", "rate_p", "rate_sd")
_PRECISION: StatisticNames = ("rate", "rate_se", "rate_p")

INCOMPLETE_VISITS = note(
    "incomplete_visits",
    "The rate leaves out {rows:people [record]} with no score, time or subject.",
    statistics=["visits", *_RATE],
)
TOO_FEW_VISITS = warning(
    "too_few_visits",
    "invalidates",
    "A rate needs scores that vary, and {minimum:number} or more people seen at different times.",
    statistics=_RATE,
)
TOO_FEW_FOR_SLOPES = warning(
    "intercept_only",
    "weakens",
    "A random slope needs {minimum:number} or more people with three visits, so only intercepts are random, "
    "and a classical interval may be too narrow.",
    statistics=_PRECISION,
)
SLOPES_NOT_CONVERGED = warning(
    "intercept_only",
    "weakens",
    "A random slope did not converge, so only intercepts are random, and a classical interval may be too narrow.",
    statistics=_PRECISION,
)
NOT_CONVERGED = warning(
    "not_converged", "invalidates", "The mixed model did not converge, so there is no rate.", statistics=_RATE
)
FROM_FIRST_VISIT = note(
    "from_first_visit",
    "People start at different values of {time:title}. So that the rate is change within people, "
    "time is counted from each person's first visit, and the model allows for when that was.",
    statistics=_RATE,
)
UNEQUAL_FOLLOW_UP = warning(
    "unequal_follow_up",
    "weakens",
    "People who were followed for longer differ from the rest. The mixed model's rate holds if leaving depends only on "
    "scores that were seen, whereas the slope within people alone ({within:estimate .3g}) is then biased. "
    "Neither holds if leaving depends on decline that was not seen.",
    statistics=["rate", "rate_p", "hypothesis_met"],
)
FEW_FOLLOWED = warning(
    "small_sample",
    "weakens",
    "With fewer than {limit:number} people seen more than once, the rate is imprecise.",
    statistics=_RATE,
)
SINGULAR_FIT = note(
    "singular_fit",
    "A variance between people was estimated at its limit. The mean rate still holds.",
    statistics=_RATE,
)


def _times_seen(subjects: Ints, times: Floats) -> Ints:
    """Per subject, the number of different times at which they were seen."""
    distinct_visits = np.unique(np.column_stack([subjects, times]), axis=0)
    return np.bincount(distinct_visits[:, 0].astype(int))


def _fit(rate: Rate, model: Callable[[bool], Growth | None], times_seen: Ints, job: Job) -> Growth | None:
    """With random slopes if they are asked for and can be had, else with random intercepts alone."""
    if rate.random == "intercept":
        return model(False)
    enough_for_slopes = (times_seen >= 3).sum() >= MIN_PEOPLE
    if enough_for_slopes:
        with_slopes = model(True)
        if with_slopes is not None:
            return with_slopes
    with_intercepts = model(False)
    if with_intercepts is None:
        return None
    kind = SLOPES_NOT_CONVERGED if enough_for_slopes else TOO_FEW_FOR_SLOPES
    if job.context.intervals == "robust":  # the jackknife holds whether or not the slopes differ
        kind = replace(kind, level="note", weight="informs")
    job.out.notify(kind, minimum=MIN_PEOPLE)
    return with_intercepts


def _record_fit(fit: Growth, rate: Rate, followed: int, job: Job) -> None:
    """``followed`` counts the people who were seen at two or more times."""
    out = job.out
    has_random_slope = not np.isnan(fit.rate_sd)
    out.fact("random_slope", has_random_slope)
    record_estimate("rate", fit.classical, fit.robust, job, n=followed, people=followed)
    chosen = chosen_interval(fit.classical, fit.robust, job)
    out.fact("rate_se", chosen.se, n=followed)
    out.fact("rate_p", t_p(chosen.value / chosen.se, chosen.df), n=followed)
    if has_random_slope:
        out.fact("rate_sd", fit.rate_sd, n=followed)
    if fit.from_first_visit:
        out.fact("from_first_visit", True)
        out.notify(FROM_FIRST_VISIT, time=rate.time)
    if fit.departs_from_within:
        out.notify(UNEQUAL_FOLLOW_UP, within=fit.within_rate)
    if fit.singular:
        out.notify(SINGULAR_FIT)
    if followed < FEWEST_PEOPLE:
        out.notify(FEW_FOLLOWED, limit=FEWEST_PEOPLE)


def record_rate(rate: Rate, subject: list[str], job: Job) -> None:
    out = job.out
    scores = job.sample.numbers(out.measure)
    times = job.sample.numbers(rate.time) / rate.per
    subjects = job.sample.subjects(subject)
    known = is_complete(scores, times) & (subjects >= 0)
    if not known.all():
        out.notify(INCOMPLETE_VISITS, rows=int((~known).sum()))
    scores, times = scores[known], times[known]
    _, one_row_each, subjects = np.unique(subjects[known], return_index=True, return_inverse=True)
    design = job.sample.design()[known][one_row_each]  # per subject
    times_seen = _times_seen(subjects, times)
    followed = design[times_seen >= 2].people
    out.fact("visits", len(scores))
    if followed < MIN_PEOPLE or is_constant(scores):
        out.fact("rate", None, n=followed)
        out.notify(TOO_FEW_VISITS, minimum=MIN_PEOPLE)
        return

    fit = _fit(rate, partial(growth, scores, times, subjects, design.units), times_seen, job)
    out.fact("converged", fit is not None, term="rate")
    out.fact("admissible", fit is not None, term="rate")
    if fit is None:
        out.fact("rate", None, n=followed)
        out.notify(NOT_CONVERGED)
    else:
        _record_fit(fit, rate, followed, job)
