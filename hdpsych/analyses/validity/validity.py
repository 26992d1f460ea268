"""Construct validity: correlations with comparators, also with covariates held constant, and hypotheses about them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from hdpsych.analyses.base import Analysis, ScoreOptions, check_number_or_groups, names_in
from hdpsych.analyses.clusters import warn_of_few_clusters
from hdpsych.analyses.hypotheses import both_supported, holds, hypothesis_support, record_share, require_distinct
from hdpsych.analyses.independence import warn_of_repeated_people
from hdpsych.analyses.intervals import chosen_interval, record_estimate, signed
from hdpsych.analyses.job import Job
from hdpsych.analyses.pairing import subject_groups
from hdpsych.analyses.validity.visits import (
    Visits,
    is_first_visit,
    resolved_prediction,
    visits_of,
    warn_if_filter_splits,
)
from hdpsych.data.filters import select
from hdpsych.data.levels import Levels
from hdpsych.data.visits import Timeline
from hdpsych.errors import InputError, under
from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.catalogue.validity.validity import Hypothesis, ValiditySpec
from hdpsych.results.notices import note, warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.scoring.clusters import require_one_cluster_each
from hdpsych.scoring.sample import Sample
from hdpsych.spec.analysis import Expectation
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.multiple_tests import adjusted
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Floats
from hdpsych.stats.validity.correlation import (
    Method,
    compare_correlations,
    correlate,
    difference_in_size,
    robust_comparison,
    robust_correlation,
)
from hdpsych.stats.validity.partial_correlation import PartialCorrelation, partial_correlation

SMALL_SAMPLE = 30
"""People. With fewer, the 95% interval of a correlation near 0 is more than 0.7 wide."""

CORRELATION: StatisticNames = ("r", "p", "p_adjusted", "criterion_r", "hypothesis_met")

TOO_FEW_ROWS = warning(
    "r_undefined",
    "invalidates",
    "No correlation with {versus:title}: {rows:people [row]} with both is too few.",
    statistics=CORRELATION,
)
NO_VARIATION = warning(
    "r_undefined",
    "invalidates",
    "No correlation with {versus:title}: one of the two does not vary.",
    statistics=CORRELATION,
)
NO_INTERVAL = warning(
    "r_no_interval",
    "weakens",
    "The correlation with {versus:title} is perfect or has too few [row]s, so it has no interval.",
    statistics=CORRELATION,
)
FEW_PEOPLE = warning(
    "small_sample", "weakens", "Some correlations rest on fewer than {limit:number} people and are imprecise."
)
WRONG_SIGN = warning(
    "wrong_sign",
    "informs",
    "The correlation with the gold standard {versus:title} was expected to be {sign} and is not, "
    "so it counts against criterion validity.",
    remedy="Check the direction of both scores, and the hypothesis's `sign`.",
    option="hypotheses",
    statistics=["criterion_r"],
)
WILLIAMS_UNDEFINED = warning(
    "williams_undefined",
    "invalidates",
    "No Williams' test: under four complete [row]s, or a perfect or empty correlation.",
    statistics=["r_compared", "r_rival", "r_difference", "williams_t", "williams_p"],
)


PARTIAL: StatisticNames = ("partial_r", "partial_p", "partial_p_adjusted", "r2_added")

TOO_FEW_FOR_COVARIATES = warning(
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
PARTIAL_NO_INTERVAL = warning(
    "partial_no_interval",
    "weakens",
    "The partial correlation with {versus:title} is perfect or has too few [row]s, so it has no interval.",
    statistics=PARTIAL,
)
PARTIAL_FEW_PEOPLE = warning(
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


class ValidityOptions(ValiditySpec, ScoreOptions):
    @model_validator(mode="after")
    def _named_apart(self) -> Self:
        require_distinct((stated.name, stated.measure, stated.against) for stated in self.hypotheses)
        return self

    @model_validator(mode="after")
    def _hypotheses_compare_different_things(self) -> Self:
        for hypothesis in self.hypotheses:
            hypothesis.check_variables(across_visits=self.predicts is not None)
        return self

    @classmethod
    def across_visits(cls, entry: dict[str, Any], visits: Timeline) -> dict[str, Any] | None:
        predicts = entry.get("predicts")
        if not isinstance(predicts, dict):
            return None
        inherited = {"time": visits.time}
        if visits.is_time(predicts.get("time", visits.time)):
            inherited["from"] = visits.baseline
        return {**entry, "predicts": visits.with_subject(inherited | predicts)}

    def resolve(self, sample: Sample) -> Self:
        """Comparators end up under headings ("" for none). Whatever a hypothesis names joins the matrix."""
        measures = super().resolve(sample).measures or []
        for index, hypothesis in enumerate(self.hypotheses):
            with under("hypotheses", index):
                for name in (hypothesis.measure, hypothesis.against, *hypothesis.rival):
                    sample.numbers(name)
        by_heading = self._comparators_by_heading(sample)
        measures = list(dict.fromkeys([*measures, *(hypothesis.measure for hypothesis in self.hypotheses)]))
        resolved = self.model_copy(update={"measures": measures, "against": by_heading or {"": measures}})
        if not resolved.pairs:
            raise InputError("there is nothing to correlate.", "Name the comparators in `against`.")
        with under("predicts"):
            predicts = resolved_prediction(self.predicts, sample) if self.predicts else None
            require_one_cluster_each(sample, predicts.subject if predicts else [])
        with under("controlling"):
            covariates = names_in(sample, self.controlling or [])
            for name in covariates:
                check_number_or_groups(sample, name)
        return resolved.model_copy(update={"predicts": predicts, "controlling": covariates or None})

    def levels_of(self, by: str, sample: Sample, out: Recorder) -> Levels:
        if self.predicts is None:
            return super().levels_of(by, sample, out)
        return subject_groups(sample, by, self.predicts.subject, is_first_visit(self.predicts, sample), out)

    def check_filter(self, unfiltered: Sample, out: Recorder) -> None:
        if self.predicts and self.where:
            warn_if_filter_splits(self.predicts, unfiltered, select(unfiltered, self.where, Recorder()), out)

    def check(self, sample: Sample) -> None:
        visits_of(sample, self.predicts, Recorder())

    def _comparators_by_heading(self, sample: Sample) -> dict[str, list[str]]:
        """Those of `against`, then those that only a hypothesis or `gold_standard` names."""
        with under("against"):
            by_heading = {heading: names_in(sample, names) for heading, names in self.by_heading.items() if names}
            listed = names_in(sample, [name for names in by_heading.values() for name in names])
            for name in listed:
                sample.numbers(name)
        with under("gold_standard"):
            for name in self.gold_standard:
                sample.numbers(name)
        named_elsewhere = [hypothesis.against for hypothesis in self.hypotheses] + self.gold_standard
        unlisted = [name for name in dict.fromkeys(named_elsewhere) if name not in listed]
        if unlisted:
            has_headings = any(heading != "" for heading in by_heading)
            heading = "Other" if has_headings else ""
            by_heading[heading] = by_heading.get(heading, []) + unlisted
        return by_heading


@dataclass(frozen=True)
class _Pair:
    """The correlation of a measure with a comparator. ``shown`` has the interval that the study chose."""

    shown: Estimate
    robust: Estimate
    n: int
    people: int


def _record_criterion(options: ValidityOptions, comparator: str, pair: _Pair, job: Job) -> None:
    """The size of r, which is negative if r runs against a stated sign."""
    signs = options.stated_signs(job.out.measure, comparator)
    observed_sign = "negative" if pair.robust.value < 0 else "positive"
    contradicted = signs - {observed_sign}
    expected_sign = contradicted.pop() if contradicted else observed_sign
    r = signed(pair.robust, -1 if expected_sign == "negative" else 1)
    if r.value < 0:
        job.out.notify(WRONG_SIGN, versus=comparator, sign=expected_sign)
    support = Support(pair.people, r.lower, r.upper, "atanh")
    job.out.fact("criterion_r", r.value, versus=comparator, n=pair.n, support=support)


def _correlation(options: ValidityOptions, visits: Visits, comparator: str, job: Job) -> _Pair:
    out = job.out
    x, y = visits.measure(out.measure), visits.comparator(comparator)
    classical = correlate(x, y, options.method)
    robust = robust_correlation(x, y, options.method, visits.design.units)
    n, people = classical.n, visits.design[is_complete(x, y)].people
    if job.sample.clusters is not None:
        used = np.isin(job.sample.rows, visits.first.rows[is_complete(x, y)])
        warn_of_few_clusters(job.sample, np.flatnonzero(used), out, versus=comparator)
    pair = _Pair(chosen_interval(classical.r, robust.r, job), robust.r, n, people)
    is_tested = bool(options.hypotheses_on(out.measure, comparator))
    is_only_pair = len({options.pair_key(*cell) for cell in options.pairs}) == 1
    is_headline = is_tested or is_only_pair or comparator in options.gold_standard
    record_estimate(
        "r", classical.r, robust.r, job, n=n, people=people, link="atanh", versus=comparator, warn=is_headline
    )
    out.fact("p", robust.p if job.context.intervals == "robust" else classical.p, versus=comparator, n=n)
    if comparator in options.gold_standard:
        _record_criterion(options, comparator, pair, job)
    if math.isnan(classical.r.value) and n < 3:
        out.notify(TOO_FEW_ROWS, versus=comparator, rows=n)
    elif math.isnan(classical.r.value):
        out.notify(NO_VARIATION, versus=comparator)
    elif math.isnan(classical.r.lower):
        out.notify(NO_INTERVAL, versus=comparator)
    elif people < SMALL_SAMPLE:
        out.notify(FEW_PEOPLE, versus=comparator, limit=SMALL_SAMPLE)
    visits.mark_if_circular(comparator, out)
    return pair


def _explain_partial(partial: PartialCorrelation, people: int, comparator: str, job: Job) -> None:
    if partial.has_too_few_rows:
        job.out.notify(TOO_FEW_FOR_COVARIATES, versus=comparator, rows=partial.n)
    elif math.isnan(partial.r.value):
        job.out.notify(NOTHING_LEFT, versus=comparator)
    elif math.isnan(partial.r.lower):
        job.out.notify(PARTIAL_NO_INTERVAL, versus=comparator)
    elif people - partial.terms < FEWEST_PEOPLE:
        job.out.notify(PARTIAL_FEW_PEOPLE, versus=comparator, limit=FEWEST_PEOPLE)
    if partial.redundant and not partial.has_too_few_rows:
        job.out.notify(REDUNDANT_COVARIATES, versus=comparator)


def _record_partial(visits: Visits, comparator: str, covariates: list[str], method: Method, job: Job) -> None:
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
    partial = partial_correlation(x, y, numbers, categories, method, visits.design.units)
    people = visits.design[partial.complete].people
    record_estimate(
        "partial_r", partial.r, partial.robust_r, job, n=partial.n, people=people, link="atanh", versus=comparator
    )
    p = partial.robust_p if job.context.intervals == "robust" else partial.p
    job.out.fact("partial_p", p, versus=comparator, n=partial.n)
    job.out.fact("r2_added", partial.r2_added, versus=comparator, n=partial.n)
    _explain_partial(partial, people, comparator, job)


def _three_variables(hypothesis: Hypothesis, visits: Visits) -> tuple[Floats, Floats, Floats]:
    """The variable that the two correlations share, the one only in the stated one, and the one only in its rival."""
    rival_measure, rival_comparator = hypothesis.rival
    if visits.later is None and (rival_measure == hypothesis.against or rival_comparator == hypothesis.measure):
        rival_measure, rival_comparator = rival_comparator, rival_measure
    measure, comparator = visits.measure(hypothesis.measure), visits.comparator(hypothesis.against)
    if rival_measure == hypothesis.measure:
        return measure, comparator, visits.comparator(rival_comparator)
    return comparator, measure, visits.measure(rival_measure)


def _exceeds_rival(
    hypothesis: Hypothesis, visits: Visits, options: ValidityOptions, job: Job
) -> tuple[bool | None, Support]:
    """The test of two correlations that share one variable: Williams', or with robust intervals the jackknife's."""
    out = job.out
    variables = _three_variables(hypothesis, visits)
    people = visits.design[is_complete(*variables)].people
    test = compare_correlations(*variables, options.method)
    robust = robust_comparison(*variables, options.method, visits.design.units)
    if job.context.intervals == "robust" and not math.isnan(test.p):
        test = replace(test, t=robust.t, p=robust.p)
    name, comparator = hypothesis.name or "", hypothesis.against
    out.fact("r_compared", test.r_first, term=name, versus=comparator, n=test.n)
    out.fact("r_rival", test.r_second, term=name, versus=comparator, n=test.n)
    differences = difference_in_size(*variables, options.method, visits.design.units)
    record_estimate(
        "r_difference", *differences, job, n=test.n, people=people, term=name, versus=comparator, warn=False
    )
    out.fact("williams_t", test.t, term=name, versus=comparator, n=test.n)
    out.fact("williams_p", test.p, term=name, versus=comparator, n=test.n)
    is_stronger = Expectation(measure=hypothesis.measure, sign="positive")
    support = hypothesis_support(is_stronger, robust.difference, people, "identity")
    if math.isnan(test.p):
        out.notify(WILLIAMS_UNDEFINED, term=name, versus=comparator)
        return None, support
    return catalogue.statistic("validity", "williams_p").usual.met_by(test.p), support


def _test(hypothesis: Hypothesis, pair: _Pair, visits: Visits, options: ValidityOptions, job: Job) -> bool | None:
    met = holds(hypothesis, pair.shown)
    support = hypothesis_support(hypothesis, pair.robust, pair.people, "atanh")
    if hypothesis.exceeds:
        exceeds, rival_support = _exceeds_rival(hypothesis, visits, options, job)
        support = both_supported([(met, support), (exceeds, rival_support)])
        met = None if met is None or exceeds is None else met and exceeds
    name = hypothesis.name or ""
    job.out.fact("hypothesis_met", met, term=name, versus=hypothesis.against, n=pair.n, support=support)
    return met


def _record_adjusted(
    statistic: StatisticName, adjusted_statistic: StatisticName, options: ValidityOptions, method: str, job: Job
) -> None:
    """Adjust the p values that this job has recorded as ``statistic``. A pair in two cells is one test."""
    tests = [fact for fact in job.out.facts if (fact.group, fact.statistic) == (job.out.group, statistic)]
    p_of_pair = {options.pair_key(fact.measure, fact.versus): fact.value for fact in tests}
    raised = adjusted(np.array(list(p_of_pair.values()), dtype=float), method)
    adjusted_of_pair = dict(zip(p_of_pair, raised, strict=True))
    for fact in tests:
        p = adjusted_of_pair[options.pair_key(fact.measure, fact.versus)]
        job.out.about(fact.measure).fact(adjusted_statistic, p, versus=fact.versus, n=fact.n)


def run(options: ValidityOptions, job: Job) -> None:
    visits = visits_of(job.sample, options.predicts, job.out)
    warn_of_repeated_people(visits.first, job.out)
    pairs = {}
    for measure, comparator in options.pairs:
        pairs[measure, comparator] = _correlation(options, visits, comparator, job.about(measure))
        if options.controlling:
            _record_partial(visits, comparator, options.controlling, options.method, job.about(measure))
    if options.adjust:
        _record_adjusted("p", "p_adjusted", options, options.adjust, job)
        _record_adjusted("partial_p", "partial_p_adjusted", options, options.adjust, job)
    verdicts = []
    for hypothesis in options.hypotheses:
        pair = pairs[hypothesis.measure, hypothesis.against]
        verdicts.append(_test(hypothesis, pair, visits, options, job.about(hypothesis.measure)))
    record_share(verdicts, job.out)


ANALYSIS = Analysis(
    ValidityOptions,
    run,
    "--instrument hd-pro-triad --against anxiety_t,tfc_self --method spearman",
    allows_repeats=True,
)
