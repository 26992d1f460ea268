"""Differential item functioning: each item is tested by one grouping variable after another."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Self

import numpy as np

from hdpsych.analyses.base import Analysis, Options, check_between
from hdpsych.analyses.dif.findings import (
    Compared,
    Tested,
    item_findings,
    record_count,
    record_expected_scores,
    record_impact,
    record_repeated_flags,
    record_tests,
)
from hdpsych.analyses.dif.groups import Contrast, prepare_contrast
from hdpsych.analyses.factor.item_checks import check_ordinal
from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.independence import mark_if_circular
from hdpsych.analyses.irt.irt import IrtOptions
from hdpsych.analyses.job import Job, isolated
from hdpsych.errors import under
from hdpsych.results.catalogue import declared
from hdpsych.results.catalogue.dif.dif import CUTOFFS, MANY_EXTREMES, DifSpec
from hdpsych.results.notices import AnalysisError, failure, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.item_keys import among
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample
from hdpsych.stats.dif.chance import cutoffs
from hdpsych.stats.dif.purification import IrtMatcher, Matcher, Purified, SumMatcher, first_calibration, purify
from hdpsych.stats.types import Bools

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
    statistics=[declared(cutoff.name) for cutoff in CUTOFFS],
)
NO_ANCHOR = failure("By {versus:title}, no item assumed free of DIF can be tested in this scale.", option="anchors")


class DifOptions(DifSpec, IrtOptions):
    def following(self, earlier: Mapping[str, Options]) -> Self:
        if self.subject:
            return self
        for options in earlier.values():
            if isinstance(options, IccOptions) and options.rater in self.between:
                return self.model_copy(update={"subject": options.subject or []})
        return self

    def resolve(self, sample: Sample) -> Self:
        resolved = super().resolve(sample)
        check_between(sample, self.between)
        with under("anchors"):
            items = [item for name in resolved.scales or [] for item in sample.scales[name].items.names]
            anchors = among(self.anchors, list(dict.fromkeys(items)))
        subject = self.subject or _default_subject(sample)
        with under("subject"):
            for name in subject:
                sample.require(name)
        return resolved.model_copy(update={"anchors": anchors, "subject": subject})


def _default_subject(sample: Sample) -> list[str]:
    """The person, unless each row is one; else a column named dyad."""
    if sample.person and sample.person != sample.ids:
        return sample.person
    dyad = sample.table.find("dyad")
    return [dyad] if dyad else []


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
            first,
            result.final.scores,
            contrast.groups,
            missing,
            options.alpha,
            draws,
            rng,
            advance,
            not options.without_extremes,
        )
    for statistic, values in cutoffs_by_statistic.items():
        job.out.each(declared(f"{statistic}_cutoff"), contrast.items, values, versus=contrast.variable)
    if draws * options.alpha < DRAWS_BEYOND_CUTOFF:
        job.out.notify(FEW_REPLICATIONS, needed=round(DRAWS_BEYOND_CUTOFF / options.alpha))


def _test(options: DifOptions, contrast: Contrast, anchors: Bools | None, job: Job) -> Tested:
    """The calibrations take most of the time. Tests with and without the extreme scores share them."""
    if options.matching == "sum":
        matcher: Matcher = SumMatcher(contrast.answers)
    else:
        matcher = IrtMatcher(contrast.codes, contrast.groups, partial(job.context.once, first_calibration))
    return Tested(contrast, purify(contrast.tested, contrast.groups, matcher, options.flag_rule().flags, anchors))


def _compare(options: DifOptions, items: Items, variable: str, job: Job) -> Compared:
    """Test every item by one variable, and record all that does not depend on the other variables."""
    out = job.out
    mark_if_circular(job.sample, variable, out, versus=variable)
    contrast = prepare_contrast(items, variable, options, job)
    anchors = np.isin(contrast.items, options.anchors) if options.anchors else None
    if anchors is not None and not anchors.any():
        raise AnalysisError(NO_ANCHOR, versus=variable)
    reported = deciding = _test(options, contrast, anchors, job)
    inner, result = contrast.without_extremes(), reported.result
    if options.without_extremes:
        out.fact("extremes_left_out", True, versus=variable)
    elif inner.largest_share_left_out() > MANY_EXTREMES and inner.tested.max() > 0:
        out.fact("extremes_left_out", True, versus=variable)
        deciding = _test(options, inner, anchors, job)

    _check_purification(variable, result, out)
    record_impact(contrast, result, out)
    record_expected_scores(contrast, result, out)
    if result.opposed.any():
        out.notify(NEGATIVE_SLOPE, items=np.array(contrast.items)[result.opposed])
    if options.monte_carlo:
        _record_cutoffs(options, contrast, result, job)
    return Compared(reported, deciding)


def screen(options: DifOptions, items: Items, job: Job) -> dict[str, list[str]]:
    """Test ``items``, which has a row for each of the sample's. Returns the items that each variable flagged."""
    out = job.out
    # The note on unused categories is not kept, since each comparison reports its own merging.
    check_ordinal(items, Recorder())
    comparisons = {}
    with job.context.progress("DIF", len(options.between)) as advance:
        for variable in options.between:
            with isolated(out, versus=variable):
                comparisons[variable] = _compare(options, items, variable, job)
            advance()
    all_findings = item_findings(options, list(comparisons.values()))
    flagged_by: dict[str, list[str]] = {}
    for variable in options.between:
        if variable not in comparisons:
            record_count(items.names, variable, None, [], out)
            continue
        contrast, result = comparisons[variable].reported.contrast, comparisons[variable].reported.result
        findings = [finding for finding in all_findings if finding.variable == variable]
        record_tests(options, contrast, result, findings, out)
        record_count(items.names, variable, int(contrast.is_tested.sum()), findings, out)
        flagged_by[variable] = [finding.item for finding in findings if finding.flagged]
    if len(options.between) > 1:
        record_repeated_flags(items, options.between, all_findings, out)
    return flagged_by


def _propose_without_extremes(options: DifOptions, out: Recorder) -> None:
    """No verdict reads the Monte Carlo cut-offs, so the variant does without them."""
    here = (out.analysis, out.group, out.measure, "extremes_left_out")
    has_many = any((fact.analysis, fact.group, fact.measure, fact.statistic) == here for fact in out.facts)
    if has_many and not options.without_extremes:
        out.propose("without_extremes", without_extremes=True, monte_carlo=0)


def run(options: DifOptions, job: Job) -> None:
    for name in options.scales or []:
        scale_job = job.about(name)
        with isolated(scale_job.out):
            screen(options, job.sample.scales[name].items, scale_job)
            _propose_without_extremes(options, scale_job.out)


ANALYSIS = Analysis(
    DifOptions, run, "--items 'R1..R29' --range 1 5 --between age,gender --criterion chisq", allows_repeats=True
)
