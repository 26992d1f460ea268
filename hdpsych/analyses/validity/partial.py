"""Incremental validity: a measure's correlation with a comparator once covariates are held constant."""

from __future__ import annotations

import math

from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.analyses.validity.visits import Visits
from hdpsych.results import catalogue
from hdpsych.results.notices import note, warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.stats.validity.correlation import Method
from hdpsych.stats.validity.partial_correlation import PartialCorrelation, partial_correlation

PARTIAL = catalogue.declared("partial_r", "partial_p", "partial_p_adjusted", "r2_added")

TOO_FEW_ROWS = warning(
    "partial_undefined",
    "invalidates",
    "No partial correlation with {versus:title}: {rows:people [row]} with every value is too few for the covariates.",
    statistics=PARTIAL,
)
NOTHING_LEFT = warning(
    "partial_undefined",
    "invalidates",
    "No partial correlation with {versus:title}: one of the two does not vary once the covariates are held constant.",
    remedy="Check that it is not itself a covariate, or a sum of them.",
    option="controlling",
    statistics=PARTIAL,
)
NO_INTERVAL = warning(
    "partial_no_interval",
    "weakens",
    "The partial correlation with {versus:title} is perfect or has too few [row]s, so it has no interval.",
    statistics=PARTIAL,
)
FEW_PEOPLE = warning(
    "partial_small_sample",
    "weakens",
    "Some partial correlations rest on fewer than {limit:number} people beyond the number of covariates, "
    "and are imprecise.",
    statistics=PARTIAL,
)
REDUNDANT_COVARIATES = warning(
    "redundant_covariates",
    "informs",
    "In the [row]s compared with {versus:title}, a covariate is constant or follows from the others. "
    "It controls for nothing more, and costs no degree of freedom.",
    option="controlling",
    statistics=PARTIAL,
)
AS_CATEGORIES = note("categorical_covariate", "The covariate {variable:title} was entered as categories.")


def _explain(partial: PartialCorrelation, comparator: str, job: Job) -> None:
    if partial.has_too_few_rows:
        job.out.notify(TOO_FEW_ROWS, versus=comparator, rows=partial.n)
    elif math.isnan(partial.r.value):
        job.out.notify(NOTHING_LEFT, versus=comparator)
    elif math.isnan(partial.r.lower):
        job.out.notify(NO_INTERVAL, versus=comparator)
    elif partial.people - partial.terms < FEWEST_PEOPLE:
        job.out.notify(FEW_PEOPLE, versus=comparator, limit=FEWEST_PEOPLE)
    if partial.redundant and not partial.has_too_few_rows:
        job.out.notify(REDUNDANT_COVARIATES, versus=comparator)


def record_partial(visits: Visits, comparator: str, covariates: list[str], method: Method, job: Job) -> None:
    # The kind of a covariate is read from all the rows, of which `visits` may keep none.
    numbers, categories = [], []
    for name in covariates:
        if job.sample.is_numeric(name):
            numbers.append(visits.first.numbers(name))
        else:
            study_wide = job.out.about("")
            categories.append(visits.first.levels(name, study_wide).codes)
            study_wide.notify(AS_CATEGORIES, variable=name)
    x, y = visits.measure(job.out.measure), visits.comparator(comparator)
    partial = partial_correlation(x, y, numbers, categories, method, visits.first.people())
    record_estimate(
        "partial_r",
        partial.r,
        partial.robust_r,
        job,
        n=partial.n,
        people=partial.people,
        link="atanh",
        versus=comparator,
    )
    p = partial.robust_p if job.context.intervals == "robust" else partial.p
    job.out.fact("partial_p", p, versus=comparator, n=partial.n)
    job.out.fact("r2_added", partial.r2_added, versus=comparator, n=partial.n)
    _explain(partial, comparator, job)
