"""Recording an estimate that has both a classical and a robust interval. The study's `intervals` chooses one."""

from __future__ import annotations

from dataclasses import replace

from hdpsych.analyses.job import Job
from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.notices import warning
from hdpsych.results.recorder import finite
from hdpsych.results.support import ADEQUATE, Support
from hdpsych.stats.inference.intervals import Estimate, LinkName

CLEARLY_NARROWER = 0.8
"""An interval with 0.8 of the right width covers the truth 88% of the time."""

NARROW_INTERVAL = warning(
    "narrow_interval",
    "weakens",
    "For {what}, the classical interval ({classical_lower:estimate .3g} to {classical_upper:estimate .3g}) is too "
    "narrow for these data. The robust one is {robust_lower:estimate .3g} to {robust_upper:estimate .3g}.",
    remedy="Set `intervals: robust`.",
    option="intervals",
    statistics=["alpha"],  # replaced by the statistic at hand
)
NO_ROBUST_INTERVAL = warning(
    "no_robust_interval", "weakens", "An estimate has no robust interval, because it turns on very few people."
)


def _warn_if_narrow(
    statistic: StatisticName, classical: Estimate, robust: Estimate, term: str, versus: str, job: Job
) -> None:
    if not classical.upper - classical.lower < CLEARLY_NARROWER * (robust.upper - robust.lower):
        return
    label = catalogue.statistic(job.out.type, statistic).label
    about = ", ".join(name for name in (term, versus) if name)
    job.out.notify(
        replace(NARROW_INTERVAL, statistics=(statistic,)),
        what=f"{label} ({about})" if about else label,
        classical_lower=classical.lower,
        classical_upper=classical.upper,
        robust_lower=robust.lower,
        robust_upper=robust.upper,
        term=term,
        versus=versus,
    )


def signed(estimate: Estimate, sign: int) -> Estimate:
    """Mirrored if ``sign`` is negative. That keeps the standard error of a difference or of Fisher's z."""
    if sign > 0:
        return estimate
    return replace(estimate, value=-estimate.value, lower=-estimate.upper, upper=-estimate.lower)


def chosen_interval(classical: Estimate, robust: Estimate, job: Job) -> Estimate:
    return robust if job.context.intervals == "robust" else classical


def record_estimate(
    statistic: StatisticName,
    classical: Estimate,
    robust: Estimate,
    job: Job,
    *,
    n: int,
    people: int,
    link: LinkName = "identity",
    adequate: int = ADEQUATE,
    term: str = "",
    versus: str = "",
    warn: bool = True,
) -> None:
    """A verdict always goes by the robust interval. ``n`` counts rows, and ``people`` is their head count.

    Only a headline should ``warn``, so that one cause does not give a page of warnings.
    """
    support = Support(people, robust.lower, robust.upper, link, adequate)
    job.out.fact(statistic, chosen_interval(classical, robust, job), term=term, versus=versus, n=n, support=support)
    if job.context.intervals == "classical":
        if warn:
            _warn_if_narrow(statistic, classical, robust, term, versus, job)
    elif finite(classical.lower) is not None and finite(robust.lower) is None:
        job.out.notify(replace(NO_ROBUST_INTERVAL, statistics=(statistic,)), term=term, versus=versus)
