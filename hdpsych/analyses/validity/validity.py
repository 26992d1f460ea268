"""Construct validity: correlations with comparators, and hypotheses about them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from hdpsych.analyses.base import Analysis
from hdpsych.analyses.hypotheses import both_supported, holds, hypothesis_support, record_share
from hdpsych.analyses.independence import warn_of_repeated_people
from hdpsych.analyses.intervals import chosen_interval, record_estimate
from hdpsych.analyses.job import Job
from hdpsych.analyses.validity.options import ValidityOptions
from hdpsych.analyses.validity.partial import record_partial
from hdpsych.analyses.validity.visits import Visits, visits_of
from hdpsych.results import catalogue
from hdpsych.results.catalogue.validity.validity import Hypothesis
from hdpsych.results.notices import warning
from hdpsych.results.support import Support
from hdpsych.spec.analysis import Expectation
from hdpsych.stats.dif.chance import adjusted
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.types import Floats
from hdpsych.stats.validity.correlation import (
    RobustCorrelation,
    compare_correlations,
    correlate,
    robust_comparison,
    robust_correlation,
)
from hdpsych.stats.validity.correlation_difference import difference_in_size

SMALL_SAMPLE = 30
"""People. With fewer, the 95% interval of a correlation near 0 is more than 0.7 wide."""

CORRELATION = catalogue.declared("r", "p", "p_adjusted", "criterion_r", "hypothesis_met")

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


@dataclass(frozen=True)
class _Pair:
    """The correlation of a measure with a comparator. ``shown`` has the interval that the study chose."""

    shown: Estimate
    robust: RobustCorrelation


def _record_criterion(options: ValidityOptions, comparator: str, robust: RobustCorrelation, job: Job) -> None:
    """The size of r, which is negative if r runs against a stated sign."""
    r = robust.r
    signs = options.stated_signs(job.out.measure, comparator)
    observed_sign = "negative" if r.value < 0 else "positive"
    contradicted = signs - {observed_sign}
    expected_sign = contradicted.pop() if contradicted else observed_sign
    if expected_sign == "negative":
        r = Estimate(-r.value, -r.upper, -r.lower)
    if r.value < 0:
        job.out.notify(WRONG_SIGN, versus=comparator, sign=expected_sign)
    support = Support(robust.people, r.lower, r.upper, "atanh")
    job.out.fact("criterion_r", r.value, versus=comparator, n=robust.n, support=support)


def _correlation(options: ValidityOptions, visits: Visits, comparator: str, job: Job) -> _Pair:
    sample, out = visits.first, job.out
    x, y = visits.measure(out.measure), visits.comparator(comparator)
    classical = correlate(x, y, options.method)
    robust = robust_correlation(x, y, options.method, sample.people())
    is_tested = bool(options.hypotheses_on(out.measure, comparator))
    is_only_pair = len({options.pair_key(*pair) for pair in options.pairs}) == 1
    is_headline = is_tested or is_only_pair or comparator in options.gold_standard
    record_estimate(
        "r",
        classical.r,
        robust.r,
        job,
        n=robust.n,
        people=robust.people,
        link="atanh",
        versus=comparator,
        warn=is_headline,
    )
    out.fact("p", robust.p if job.context.intervals == "robust" else classical.p, versus=comparator, n=robust.n)
    if comparator in options.gold_standard:
        _record_criterion(options, comparator, robust, job)
    if math.isnan(classical.r.value) and classical.n < 3:
        out.notify(TOO_FEW_ROWS, versus=comparator, rows=classical.n)
    elif math.isnan(classical.r.value):
        out.notify(NO_VARIATION, versus=comparator)
    elif math.isnan(classical.r.lower):
        out.notify(NO_INTERVAL, versus=comparator)
    elif robust.people < SMALL_SAMPLE:
        out.notify(FEW_PEOPLE, versus=comparator, limit=SMALL_SAMPLE)
    visits.mark_if_circular(comparator, out)
    return _Pair(chosen_interval(classical.r, robust.r, job), robust)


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
    sample, out = visits.first, job.out
    shared, only_in_stated, only_in_rival = _three_variables(hypothesis, visits)
    test = compare_correlations(shared, only_in_stated, only_in_rival, options.method)
    robust = robust_comparison(shared, only_in_stated, only_in_rival, options.method, sample.people())
    if job.context.intervals == "robust" and not math.isnan(test.p):
        test = replace(test, t=robust.t, p=robust.p)
    name, comparator = hypothesis.name or "", hypothesis.against
    out.fact("r_compared", test.r_first, term=name, versus=comparator, n=test.n)
    out.fact("r_rival", test.r_second, term=name, versus=comparator, n=test.n)
    difference = difference_in_size(shared, only_in_stated, only_in_rival, options.method, sample.people())
    record_estimate(
        "r_difference",
        difference.classical,
        difference.robust,
        job,
        n=difference.n,
        people=difference.people,
        term=name,
        versus=comparator,
        warn=False,
    )
    out.fact("williams_t", test.t, term=name, versus=comparator, n=test.n)
    out.fact("williams_p", test.p, term=name, versus=comparator, n=test.n)
    is_stronger = Expectation(measure=hypothesis.measure, sign="positive")
    support = hypothesis_support(is_stronger, robust.difference, robust.people, "identity")
    if math.isnan(test.p):
        out.notify(WILLIAMS_UNDEFINED, term=name, versus=comparator)
        return None, support
    return catalogue.statistic("validity", "williams_p").usual.met_by(test.p), support


def _test(hypothesis: Hypothesis, pair: _Pair, visits: Visits, options: ValidityOptions, job: Job) -> bool | None:
    met = holds(hypothesis, pair.shown)
    support = hypothesis_support(hypothesis, pair.robust.r, pair.robust.people, "atanh")
    if hypothesis.exceeds:
        exceeds, rival_support = _exceeds_rival(hypothesis, visits, options, job)
        support = both_supported([(met, support), (exceeds, rival_support)])
        met = None if met is None or exceeds is None else met and exceeds
    name = hypothesis.name or ""
    job.out.fact("hypothesis_met", met, term=name, versus=hypothesis.against, n=pair.robust.n, support=support)
    return met


def _record_adjusted(statistic: str, adjusted_statistic: str, options: ValidityOptions, method: str, job: Job) -> None:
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
            record_partial(visits, comparator, options.controlling, options.method, job.about(measure))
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
