"""The minimal detectable change (MDC) that applies to a measure, and the share of people who changed by more."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.change.options import ChangeOptions
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue import declared
from hdpsych.results.model import Fact
from hdpsych.results.notices import warning
from hdpsych.stats.types import Bools, Floats

ROUNDING = 1e-9  # a change that equals the MDC but for rounding error does not exceed it

SHARES_BEYOND_MDC = declared("beyond_mdc_pct", "improved_pct", "worsened_pct")

POPULATION_UNKNOWN = warning(
    "mdc_population",
    "informs",
    "The published detectable change was not used, because none of its populations was chosen: {populations:list}.",
    remedy="Set `population` to one of them.",
    option="population",
    statistics=declared("mdc", *SHARES_BEYOND_MDC),
)


def _estimated(options: ChangeOptions, job: Job) -> Fact | None:
    if not options.retest:
        return None
    for fact in job.context.earlier[options.retest].facts:
        is_about_this_measure = fact.measure == job.out.measure and fact.group in ("", job.out.group)
        if fact.statistic == "mdc95" and is_about_this_measure and fact.value:
            return fact
    return None


def _published(options: ChangeOptions, job: Job) -> float | None:
    scale = job.sample.scales.get(job.out.measure)
    published = scale.spec.mdc if scale else None
    if not isinstance(published, dict):
        return published
    population = options.population or job.out.group
    if population not in published:
        job.out.notify(POPULATION_UNKNOWN, populations=list(published))
    return published.get(population)


def choose_mdc(options: ChangeOptions, job: Job) -> float | None:
    """The stated one, else that of a retest, else the published one. It is recorded with its source."""
    out = job.out
    stated = options.mdc.get(out.measure) if isinstance(options.mdc, dict) else options.mdc
    if stated:
        out.fact("mdc", stated, versus="stated")
        return stated
    estimated = _estimated(options, job)
    if estimated is not None:
        out.fact("mdc", estimated.value, versus="estimated", n=estimated.n)
        return estimated.value
    published = _published(options, job)
    if published:
        out.fact("mdc", published, versus="published")
    return published


def beyond_mdc(change: Floats, mdc: float) -> tuple[Bools, Bools]:
    """Who rose, and who fell, by more than the MDC."""
    return change > mdc + ROUNDING, change < -mdc - ROUNDING


def record_detectable_change(options: ChangeOptions, change: Floats, job: Job) -> None:
    mdc = choose_mdc(options, job)
    if not mdc:
        return
    rose, fell = beyond_mdc(change, mdc)
    job.out.fact("beyond_mdc_pct", 100 * np.mean(rose | fell), n=len(change))
    scale = job.sample.scales.get(job.out.measure)
    if scale and scale.spec.higher_is:
        improved, worsened = (rose, fell) if scale.spec.higher_is == "better" else (fell, rose)
        job.out.fact("improved_pct", 100 * improved.mean(), n=len(change))
        job.out.fact("worsened_pct", 100 * worsened.mean(), n=len(change))
