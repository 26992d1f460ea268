"""The minimal detectable change (MDC) that applies to a measure, and who changed by more: as a share, or one by one."""

from __future__ import annotations

import math

import numpy as np

from hdpsych.analyses.job import Job, ScoredChange
from hdpsych.results.catalogue.change.change import ChangeSpec
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.model import Fact
from hdpsych.results.notices import failure, note, warning
from hdpsych.stats.types import Bools, Floats, Ints

ROUNDING = 1e-9  # a change that equals the MDC but for rounding error does not exceed it

DECIMALS = 10  # so that 0.3 − 0.1 is written as 0.2
UNCHANGED = "no reliable change"


SHARES_BEYOND_MDC: StatisticNames = ("beyond_mdc_pct", "improved_pct", "worsened_pct")


POPULATION_UNKNOWN = warning(
    "mdc_population",
    "informs",
    "The published detectable change was not used, because none of its populations was chosen: {populations:list}.",
    remedy="Set `population` to one of them.",
    option="population",
    statistics=["mdc", *SHARES_BEYOND_MDC],
)

NO_MDC = failure(
    "Reliable change was not flagged, because there is no minimal detectable change.",
    remedy="State `mdc`, choose a `population`, or put a test-retest icc above.",
    option="mdc",
)
MDC_USED = note("reliable_change", "A change is flagged as reliable if it exceeds {mdc:number} points.")
NO_DIRECTION = note(
    "no_direction",
    "It is not known whether a higher score is better, so a reliable change is flagged as increased or decreased.",
    remedy="Set the scale's `higher_is`.",
)


def _estimated(options: ChangeSpec, job: Job) -> Fact | None:
    if not options.retest:
        return None
    for fact in job.context.earlier[options.retest].facts:
        is_about_this_measure = fact.measure == job.out.measure and fact.group in ("", job.out.group)
        if fact.statistic == "mdc95" and is_about_this_measure and fact.value:
            return fact
    return None


def largest_sem(options: ChangeSpec, job: Job) -> float:
    """The upper robust limit of the standard error of measurement in the study's retest; infinite without one."""
    mdc = _estimated(options, job)
    return mdc.robust_upper / (1.96 * math.sqrt(2)) if mdc and mdc.robust_upper else math.inf


def _published(options: ChangeSpec, job: Job) -> float | None:
    scale = job.sample.scales.get(job.out.measure)
    published = scale.spec.mdc if scale else None
    if not isinstance(published, dict):
        return published
    population = options.population or job.out.group
    if population not in published:
        job.out.notify(POPULATION_UNKNOWN, populations=list(published))
    return published.get(population)


def _choose_mdc(options: ChangeSpec, job: Job) -> float | None:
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


def _beyond_mdc(change: Floats, mdc: float) -> tuple[Bools, Bools]:
    """Who rose, and who fell, by more than the MDC."""
    return change > mdc + ROUNDING, change < -mdc - ROUNDING


def record_detectable_change(options: ChangeSpec, change: Floats, job: Job) -> None:
    mdc = _choose_mdc(options, job)
    if not mdc:
        return
    rose, fell = _beyond_mdc(change, mdc)
    job.out.fact("beyond_mdc_pct", 100 * np.mean(rose | fell), n=len(change))
    scale = job.sample.scales.get(job.out.measure)
    if scale and scale.spec.higher_is:
        improved, worsened = (rose, fell) if scale.spec.higher_is == "better" else (fell, rose)
        job.out.fact("improved_pct", 100 * improved.mean(), n=len(change))
        job.out.fact("worsened_pct", 100 * worsened.mean(), n=len(change))


def _words_for_rise_and_fall(options: ChangeSpec, job: Job) -> tuple[str, str]:
    names = [job.out.measure, *options.columns.get(job.out.measure, [])]
    directions = {job.sample.scales[name].spec.higher_is for name in names if name in job.sample.scales} - {None}
    if directions == {"better"}:
        return "improved", "worsened"
    if directions == {"worse"}:
        return "worsened", "improved"
    job.out.notify(NO_DIRECTION)
    return "increased", "decreased"


def score_change(options: ChangeSpec, change: Floats, rows: Ints, job: Job) -> ScoredChange:
    """For the table of scores. ``rows`` are the later rows of the complete pairs, within the job's sample."""
    flags = np.full(len(change), None)
    if mdc := _choose_mdc(options, job):
        rose, fell = _beyond_mdc(change, mdc)
        flags[:] = UNCHANGED
        flags[rose], flags[fell] = _words_for_rise_and_fall(options, job)
        job.out.notify(MDC_USED, mdc=mdc)
    else:
        job.out.notify(NO_MDC)
    out = job.out
    return ScoredChange(out.analysis, out.measure, job.sample.rows[rows], change.round(DECIMALS), flags.tolist())
