"""Testing each item for DIF by one variable after another."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hdpsych.analyses.dif.certainty import item_findings
from hdpsych.analyses.dif.findings import record_count, record_repeated_flags, record_tests
from hdpsych.analyses.dif.groups import Contrast, prepare_contrast
from hdpsych.analyses.dif.impact import record_expected_scores, record_impact
from hdpsych.analyses.dif.options import DifOptions
from hdpsych.analyses.dif.purifying import purify_each
from hdpsych.analyses.factor.item_checks import check_ordinal
from hdpsych.analyses.independence import mark_if_circular
from hdpsych.analyses.job import Job, isolated
from hdpsych.results.catalogue.dif.dif import CUTOFFS
from hdpsych.results.notices import AnalysisError, failure, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.stats.dif.monte_carlo import cutoffs
from hdpsych.stats.dif.purification import Purified, first_calibration

DRAWS_BEYOND_CUTOFF = 5
"""A quantile is unstable unless about this many draws lie beyond it."""

ALL_FLAGGED = warning(
    "all_flagged",
    "invalidates",
    "By {versus:title}, every item is flagged, so none can link the groups.",
    remedy="Name `anchors`.",
    option="anchors",
)
UNSETTLED = warning(
    "unsettled", "weakens", "By {versus:title}, the flags kept changing between rounds; those of the last are shown."
)
NOT_CONVERGED = warning(
    "not_converged",
    "invalidates",
    "By {versus:title}, a calibration did not converge to finite slopes.",
    remedy="Try `matching: sum`.",
    option="matching",
)
NEGATIVE_SLOPE = warning(
    "negative_slope",
    "weakens",
    "The slope of {items:list} is negative: either these or the others are keyed the wrong way round.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
)
FEW_REPLICATIONS = warning(
    "few_replications",
    "weakens",
    "At this significance level, stable cut-offs need {needed:count replication} or more.",
    remedy="Raise `monte_carlo`.",
    option="monte_carlo",
    statistics=[cutoff.name for cutoff in CUTOFFS],
)
NO_ANCHOR = failure("By {versus:title}, no item assumed free of DIF can be tested in this scale.", option="anchors")


def _check_purification(variable: str, result: Purified, out: Recorder) -> None:
    out.fact("rounds", result.rounds, versus=variable)
    out.fact("converged", result.final.sound, versus=variable)
    out.fact("admissible", not result.flagged.all(), versus=variable)
    if result.flagged.all():
        out.notify(ALL_FLAGGED, versus=variable)
    if not result.settled:
        out.notify(UNSETTLED, versus=variable)
    if not result.final.sound:
        out.notify(NOT_CONVERGED, versus=variable)


def _record_cutoffs(options: DifOptions, contrast: Contrast, result: Purified, job: Job) -> None:
    draws = options.monte_carlo
    missing = contrast.codes < 0
    rng = job.context.rng("dif")
    first = job.context.once(first_calibration, contrast.codes)
    with job.context.progress(f"Monte Carlo for {contrast.variable}", draws) as advance:
        cutoffs_by_statistic = cutoffs(
            first, result.final.scores, contrast.groups, missing, options.alpha, draws, rng, advance
        )
    for statistic, values in cutoffs_by_statistic.items():
        job.out.each(f"{statistic}_cutoff", contrast.items, values, versus=contrast.variable)
    if draws * options.alpha < DRAWS_BEYOND_CUTOFF:
        job.out.notify(FEW_REPLICATIONS, needed=round(DRAWS_BEYOND_CUTOFF / options.alpha))


def _record(options: DifOptions, contrast: Contrast, result: Purified, job: Job) -> None:
    out = job.out
    _check_purification(contrast.variable, result, out)
    record_impact(contrast, result, out)
    record_expected_scores(contrast, result, out)
    if result.opposed.any():
        out.notify(NEGATIVE_SLOPE, items=np.array(contrast.items)[result.opposed])
    if options.monte_carlo:
        _record_cutoffs(options, contrast, result, job)


def _prepare(options: DifOptions, items: Items, variable: str, job: Job) -> Contrast:
    mark_if_circular(job.sample, variable, job.out, versus=variable)
    contrast = prepare_contrast(items, variable, options.min_cell, options.subject, job)
    if options.anchors and set(options.anchors).isdisjoint(contrast.items):
        raise AnalysisError(NO_ANCHOR, versus=variable)
    return contrast


def _compare(options: DifOptions, items: Items, job: Job) -> dict[str, tuple[Contrast, Purified]]:
    """By each variable that can be tested. All are prepared first, so that two can be tested at once."""
    # Each variable has a recorder of its own, which keeps its notices together.
    jobs = {variable: replace(job, out=job.out.apart()) for variable in options.between}
    contrasts = []
    for variable, variable_job in jobs.items():
        with isolated(variable_job.out, versus=variable):
            contrasts.append(_prepare(options, items, variable, variable_job))

    comparisons = {}
    with job.context.progress("DIF", len(contrasts)) as advance:
        for contrast, result in zip(contrasts, purify_each(options, contrasts, job), strict=True):
            _record(options, contrast, result, jobs[contrast.variable])
            comparisons[contrast.variable] = (contrast, result)
            advance()
    for variable_job in jobs.values():
        job.out.adopt(variable_job.out)
    return comparisons


def screen(options: DifOptions, items: Items, job: Job, *, only_beyond_chance: bool = False) -> dict[str, list[str]]:
    """Test ``items``, which has a row for each of the sample's. Returns the items that each variable flagged.

    ``only_beyond_chance`` returns just the flags that are evidence against an item: those that are significant after
    Holm's adjustment, by a variable that is not made from the scale's own answers.
    """
    out = job.out
    # The note on unused categories is not kept, since each comparison reports its own merging.
    check_ordinal(items, Recorder())
    comparisons = _compare(options, items, job)
    all_findings = item_findings(options, list(comparisons.values()))
    flagged_by: dict[str, list[str]] = {}
    for variable in options.between:
        if variable not in comparisons:
            record_count(items.names, variable, None, [], out)
            continue
        contrast, result = comparisons[variable]
        findings = [finding for finding in all_findings if finding.variable == variable]
        record_tests(options, contrast, result, findings, out)
        record_count(items.names, variable, len(contrast.groups), findings, out)
        if not only_beyond_chance:
            flagged_by[variable] = [finding.item for finding in findings if finding.flagged]
        elif job.sample.basis(out.measure).isdisjoint(job.sample.basis(variable)):
            flagged_by[variable] = [finding.item for finding in findings if finding.flagged_beyond_chance]
    if len(options.between) > 1:
        record_repeated_flags(items, options.between, all_findings, out)
    return flagged_by
