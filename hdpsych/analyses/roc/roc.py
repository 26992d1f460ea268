"""Screening accuracy: areas under the ROC curve and their differences, and the accuracy of cut-offs."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations
from typing import Self

import numpy as np

from hdpsych.analyses.base import Analysis, Options, ScoreOptions, check_per_measure
from hdpsych.analyses.clusters import warn_of_few_clusters
from hdpsych.analyses.independence import mark_if_circular
from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.errors import InputError, listing, under
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.catalogue.roc.roc import BEST, OTHER_DIRECTION, RocSpec
from hdpsych.results.catalogue.validity.validity import ValiditySpec
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE, ADEQUATE_IN_SMALLER_CLASS, adequate_in_all
from hdpsych.scoring.sample import Sample
from hdpsych.spec import number_text
from hdpsych.spec.scoring import Cutoff
from hdpsych.stats.inference.design import Design
from hdpsych.stats.roc.curve import (
    Counts,
    area_difference,
    at_or_above,
    auc,
    best_cutoffs,
    in_smaller_class,
    proportion,
    robust_area_difference,
    robust_auc,
    robust_proportion,
)
from hdpsych.stats.roc.cutoffs import cross_validated_accuracy, likelihood_ratio, robust_likelihood_ratio
from hdpsych.stats.round_numbers import roundest_between
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Bools, Floats

MIN_PER_CLASS = 3  # DeLong's interval needs a variance among the cases and one among the controls
CHANCE_AREA = 0.5  # the area of a score that is unrelated to the outcome
CURVE_POINTS = 200  # more would not show in a figure
_YES_AND_NO = ({"0", "1"}, {"no", "yes"}, {"false", "true"})

_AT_A_CUTOFF: StatisticNames = (
    "cutoff",
    "round_cutoff",
    "sensitivity",
    "specificity",
    "ppv",
    "npv",
    "youden",
    "lr_positive",
    "lr_negative",
)
_AREAS: StatisticNames = ("auc", "criterion_auc")
_COMPARISON: StatisticNames = ("auc_difference", "auc_difference_p")
_CORRECTED: StatisticNames = ("corrected_sensitivity", "corrected_specificity")
_ACCURACY = _AREAS + _AT_A_CUTOFF + _CORRECTED

INCOMPLETE = note("incomplete", "Left out {rows:people [row]} with no score or no outcome.")
ONE_CLASS = warning(
    "one_class",
    "invalidates",
    "A curve needs scores that vary and {minimum:number} or more of each class; "
    "this has {cases:people case} and {controls:people control}.",
    statistics=_ACCURACY,
)
CUTOFF_OPPOSED = note(
    "cutoff_opposed",
    "The scale's cut-off {cutoffs:list} flags the other end, and was not evaluated.",
    statistics=_AT_A_CUTOFF,
)
STATED_CUTOFF_OUTSIDE = warning(
    "cutoff_outside",
    "informs",
    "The cut-off {score:number} flags everyone or no one, so a predictive value is empty.",
    statistics=["ppv", "npv"],
)
# The best cut-off is somebody's score, so this does not quote it.
BEST_CUTOFF_OUTSIDE = warning(
    "cutoff_outside",
    "informs",
    "The best cut-off flags everyone or no one, so a predictive value is empty.",
    statistics=["ppv", "npv"],
)
OPTIMISTIC_CUTOFF = note(
    "optimistic_cutoff",
    "The best cut-off was chosen on these data, so its accuracy is optimistic.",
    statistics=_AT_A_CUTOFF,
)
TIED_CUTOFFS = note(
    "tied_cutoffs",
    "The best cut-off ties with {cutoffs:private} for the highest Youden index. The most sensitive one is shown.",
    remedy="To see the accuracy at another, list it under `cutoffs`.",
    option="cutoffs",
    statistics=_AT_A_CUTOFF,
)
WRONG_DIRECTION = warning(
    "wrong_direction",
    "weakens",
    "The area is below 0.5: cases tend to score {direction}.",
    remedy="Set `direction: {direction}`.",
    option="direction",
    statistics=_ACCURACY,
)
WRONGLY_OPPOSITE = warning(
    "wrong_direction",
    "weakens",
    "The area is below 0.5: cases tend to score {direction}.",
    remedy="Take the measure out of `opposite`.",
    option="opposite",
    statistics=_ACCURACY,
)
SEPARATION = warning(
    "separation",
    "weakens",
    "The scores separate the classes completely, as they would if the outcome had been defined by them. "
    "The area then has no classical interval.",
    statistics=_AREAS,
)
SMALL_CLASS = warning(
    "small_class",
    "weakens",
    "With fewer than {limit:number} cases or controls, accuracy is imprecise.",
    statistics=_ACCURACY,
)
TOO_FEW_TO_COMPARE = warning(
    "too_few_to_compare",
    "invalidates",
    "A comparison with {other:title} needs {minimum:number} or more of each class with both scores.",
    statistics=_COMPARISON,
)
COMPARED_ON_FEWER = note(
    "compared_on_fewer",
    "The comparison with {other:title} uses only [row]s with both scores, so its areas can differ from the others.",
    statistics=_COMPARISON,
)
UNTESTED_DIFFERENCE = warning(
    "untested_difference",
    "informs",
    "The difference from {other:title} has no interval or p: both scores order cases and controls alike, "
    "or it turns on very few people.",
    statistics=_COMPARISON,
)
COMPARED_BELOW_CHANCE = warning(
    "compared_below_chance",
    "weakens",
    "In the comparison with {other:title}, an area is below 0.5, "
    "so the difference may show which way the scores point and not which is more accurate.",
    remedy="List under `opposite` any measure that points against `direction`.",
    option="opposite",
    statistics=_COMPARISON,
)
NO_LIKELIHOOD_RATIO = note(
    "no_likelihood_ratio",
    "A likelihood ratio is empty, because no control has that test result and it would divide by zero.",
    statistics=["lr_positive", "lr_negative"],
)
TOO_FEW_TO_CROSS_VALIDATE = warning(
    "too_few_to_cross_validate",
    "invalidates",
    "Cross-validation needs {minimum:number} or more {units} in each class.",
    statistics=_CORRECTED,
)


def _pairs_to_compare(compare: bool | list[list[str]], measures: list[str]) -> list[tuple[str, str]]:
    if compare is True:
        if len(measures) < 2:
            raise InputError("a comparison needs two measures.", "Name them in `measures`.", key=("compare",))
        return list(combinations(measures, 2))
    pairs = []
    for pair in compare or []:
        if len(pair) != 2 or not set(pair) <= set(measures):
            raise InputError(
                f"`{', '.join(pair)}` is not a pair of this analysis's measures.",
                f"Write `true`, or pairs such as [[a, b], [a, c]] from: {listing(measures)}.",
                key=("compare",),
            )
        pairs.append((pair[0], pair[1]))
    return list(dict.fromkeys(pairs))


class RocOptions(RocSpec, ScoreOptions):
    def following(self, earlier: Mapping[str, Options]) -> Self:
        if self.gold_standard is not None:
            return self
        validities = [options for options in earlier.values() if isinstance(options, ValiditySpec)]
        is_named = any(self.outcome in validity.gold_standard for validity in validities)
        return self.model_copy(update={"gold_standard": True}) if is_named else self

    def resolve(self, sample: Sample) -> Self:
        """An outcome with one class is no mistake in the study file, so it is left for a notice."""
        resolved = super().resolve(sample)
        with under("outcome"):
            levels = sample.groups(self.outcome)
        positive = self.positive or [name for name in levels.names if name.casefold() in ("1", "yes", "true")]
        folded_names = {name.casefold() for name in levels.names}
        is_yes_or_no = any(folded_names <= pair for pair in _YES_AND_NO)
        if not self.positive and not is_yes_or_no:
            raise InputError("it is not known who is a case.", f"Name in `positive` one of: {listing(levels.names)}.")
        if len(levels.names) > 1 or all(levels.find(name) is not None for name in positive):
            positive = levels.named(positive, self.outcome, "positive")
        check_per_measure("cutoffs", self.cutoffs, resolved.measures or [])
        check_per_measure("opposite", dict.fromkeys(self.opposite), resolved.measures or [])
        _pairs_to_compare(self.compare, resolved.measures or [])
        return resolved.model_copy(update={"positive": positive})


def _stated_cutoffs(options: RocOptions, sample: Sample, out: Recorder) -> dict[str, Cutoff]:
    """By term: those of the options, then those of the scale that flag the same end."""
    cutoffs = {term: options.cutoff_at(score) for term, score in options.stated_cutoffs(out.measure).items()}
    scale_cutoffs = sample.scales[out.measure].spec.cutoffs if out.measure in sample.scales else {}
    opposed = []
    for name, cutoff in scale_cutoffs.items():
        if cutoff.sign == options.sign:
            cutoffs[name] = cutoff
        else:
            opposed.append(name)
    if opposed:
        out.notify(CUTOFF_OPPOSED, cutoffs=opposed)
    return cutoffs


def _record_share(statistic: StatisticName, term: str, correct: Bools, design: Design, job: Job) -> float:
    classical = proportion(int(correct.sum()), len(correct))
    record_estimate(
        statistic,
        classical,
        robust_proportion(correct, design.units),
        job,
        n=len(correct),
        people=design.people,
        link="logit",
        adequate=ADEQUATE_IN_SMALLER_CLASS,
        term=term,
        warn=False,
    )
    return classical.value


def _record_cutoff(term: str, cutoff: Cutoff, scores: Floats, is_case: Bools, design: Design, job: Job) -> None:
    out = job.out
    flagged = cutoff.flags(scores)
    correct = flagged == is_case
    out.fact("cutoff", cutoff.limit, term=term, n=len(scores))
    out.fact("inclusive", cutoff.min is not None or cutoff.max is not None, term=term)
    sensitivity = _record_share("sensitivity", term, correct[is_case], design[is_case], job)
    specificity = _record_share("specificity", term, correct[~is_case], design[~is_case], job)
    _record_share("ppv", term, correct[flagged], design[flagged], job)
    _record_share("npv", term, correct[~flagged], design[~flagged], job)
    out.fact("youden", sensitivity + specificity - 1, term=term, n=len(scores))
    if flagged.all() or not flagged.any():
        if term == BEST:
            out.notify(BEST_CUTOFF_OUTSIDE)
        else:
            out.notify(STATED_CUTOFF_OUTSIDE, term=term, score=cutoff.limit)


def _record_likelihood_ratios(term: str, flagged: Bools, is_case: Bools, design: Design, job: Job) -> None:
    results: dict[StatisticName, Bools] = {"lr_positive": flagged, "lr_negative": ~flagged}
    for statistic, has_result in results.items():
        classical = likelihood_ratio(has_result, is_case)
        robust = robust_likelihood_ratio(has_result, is_case, design.units)
        record_estimate(statistic, classical, robust, job, n=len(flagged), people=design.people, term=term, warn=False)
        if np.isnan(classical.value):
            job.out.notify(NO_LIKELIHOOD_RATIO, term=term)


def _record_corrected_accuracy(scores: Floats, is_case: Bools, design: Design, job: Job) -> None:
    """Higher ``scores`` point to a case."""
    sensitivity = specificity = None
    if in_smaller_class(is_case, design.units) < MIN_PER_CLASS:
        units = "people" if job.sample.clusters is None else "clusters"
        job.out.notify(TOO_FEW_TO_CROSS_VALIDATE, minimum=MIN_PER_CLASS, units=units)
    else:
        sensitivity, specificity = cross_validated_accuracy(scores, is_case, design.units, job.context.rng("roc folds"))
    job.out.fact("corrected_sensitivity", sensitivity, n=int(is_case.sum()))
    job.out.fact("corrected_specificity", specificity, n=int((~is_case).sum()))


def _record_round_cutoff(best: float, sign: int, scores: Floats, design: Design, fewest: int, out: Recorder) -> None:
    """A number that classifies every row as ``best`` does. There is none if few people are on either side of it."""
    flagged = Cutoff(min=sign * best).flags(sign * scores)
    if min(design[flagged].people, design[~flagged].people) < fewest:
        return
    if np.any(scores % 1) and design[scores == best].people < fewest:
        best = sign * roundest_between(float((sign * scores[~flagged]).max()), sign * best)
    out.fact("round_cutoff", best, n=len(scores))


def _record_curve(counts: Counts, out: Recorder) -> None:
    # The appended 0 is a cut-off above every score, which ends the curve at the origin.
    sensitivity = np.append(at_or_above(counts.cases), 0) / counts.cases.sum()
    false_positive = np.append(at_or_above(counts.controls), 0) / counts.controls.sum()
    n_points = len(sensitivity)
    evenly_spaced = np.linspace(0, n_points - 1, min(n_points, CURVE_POINTS))
    shown = np.unique(evenly_spaced.round().astype(int))
    out.figure("curve", false_positive=false_positive[shown].round(4), sensitivity=sensitivity[shown].round(4))


def record_area(
    statistic: StatisticName,
    scores: Floats,
    is_case: Bools,
    design: Design,
    job: Job,
    *,
    term: str = "",
    warn: bool = True,
) -> None:
    """Higher ``scores`` point to a case. The sample is adequate once the smaller class is."""
    smaller_class = in_smaller_class(is_case, design.persons)
    record_estimate(
        statistic,
        auc(Counts.of(scores, is_case)),
        robust_auc(scores, is_case, design.units),
        job,
        n=len(scores),
        people=design.people,
        link="logit",
        adequate=max(ADEQUATE, adequate_in_all(ADEQUATE_IN_SMALLER_CLASS, smaller_class, design.people)),
        term=term,
        warn=warn,
    )


def _screen(options: RocOptions, scores: Floats, is_case: Bools, design: Design, job: Job) -> None:
    out = job.out
    cases, controls = int(is_case.sum()), int((~is_case).sum())
    out.fact("cases", cases, n=len(scores))
    out.fact("controls", controls, n=len(scores))
    counts = Counts.of(options.sign * scores, is_case)
    if min(cases, controls) < MIN_PER_CLASS or len(counts.scores) < 2:
        out.fact("auc", None, n=len(scores))
        if options.gold_standard:
            out.fact("criterion_auc", None, n=len(scores))
        out.notify(ONE_CLASS, minimum=MIN_PER_CLASS, cases=cases, controls=controls)
        return
    record_area("auc", options.sign * scores, is_case, design, job)
    if options.gold_standard:
        record_area("criterion_auc", options.sign * scores, is_case, design, job, warn=False)
    best_score, *tied_scores = (options.sign * best_cutoffs(counts)).tolist()
    cutoffs = {BEST: options.cutoff_at(best_score)} | _stated_cutoffs(options, job.sample, out)
    for term, cutoff in cutoffs.items():
        _record_cutoff(term, cutoff, scores, is_case, design, job)
        if options.likelihood_ratios:
            _record_likelihood_ratios(term, cutoff.flags(scores), is_case, design, job)
    if job.context.suppress_below:
        _record_round_cutoff(best_score, options.sign, scores, design, job.context.suppress_below, out)
    if options.cross_validate:
        _record_corrected_accuracy(options.sign * scores, is_case, design, job)
    _record_curve(counts, out)
    out.notify(OPTIMISTIC_CUTOFF)
    if tied_scores:
        out.notify(TIED_CUTOFFS, cutoffs=[number_text(score) for score in tied_scores])
    area = auc(counts)
    if area.value < CHANCE_AREA:
        kind = WRONGLY_OPPOSITE if out.measure in options.opposite else WRONG_DIRECTION
        out.notify(kind, direction=OTHER_DIRECTION[options.direction])
    if np.isnan(area.lower):
        out.notify(SEPARATION)
    if in_smaller_class(is_case, design.persons) < ADEQUATE_IN_SMALLER_CLASS:
        out.notify(SMALL_CLASS, limit=ADEQUATE_IN_SMALLER_CLASS)


def _record_comparison(other: str, first: Floats, second: Floats, is_case: Bools, design: Design, job: Job) -> None:
    """The area of the job's measure (``first``) less that of ``other``. Higher scores point to a case in both."""
    out = job.out
    if (np.isnan(first) != np.isnan(second)).any():
        out.notify(COMPARED_ON_FEWER, other=other, versus=other)
    has_both = is_complete(first, second)
    first, second, is_case, design = first[has_both], second[has_both], is_case[has_both], design[has_both]
    n = len(first)
    if min(is_case.sum(), (~is_case).sum()) < MIN_PER_CLASS:
        out.fact("auc_difference", None, versus=other, n=n)
        out.notify(TOO_FEW_TO_COMPARE, other=other, minimum=MIN_PER_CLASS, versus=other)
        return
    classical, classical_p = area_difference(first, second, is_case)
    robust, robust_p = robust_area_difference(first, second, is_case, design.units)
    record_estimate("auc_difference", classical, robust, job, n=n, people=design.people, versus=other)
    p = robust_p if job.context.intervals == "robust" else classical_p
    out.fact("auc_difference_p", p, versus=other, n=n)
    if np.isnan(p):
        out.notify(UNTESTED_DIFFERENCE, other=other, versus=other)
    if any(auc(Counts.of(scores, is_case)).value < CHANCE_AREA for scores in (first, second)):
        out.notify(COMPARED_BELOW_CHANCE, other=other, versus=other)


def run(options: RocOptions, job: Job) -> None:
    outcome = job.sample.levels(options.outcome, job.out)
    case_codes = [code for code, name in enumerate(outcome.names) if name in options.positive]
    is_case = np.isin(outcome.codes, case_codes)
    design = job.sample.design()
    for name in options.measures or []:
        scores = job.sample.numbers(name)
        measure_job = job.about(name)
        mark_if_circular(job.sample, options.outcome, measure_job.out)
        known = ~np.isnan(scores) & (outcome.codes >= 0)
        if not known.all():
            measure_job.out.notify(INCOMPLETE, rows=int((~known).sum()))
        warn_of_few_clusters(job.sample, np.flatnonzero(known), measure_job.out)
        for in_class in (is_case, ~is_case):
            warn_of_few_clusters(job.sample, np.flatnonzero(known & in_class), measure_job.out, group=True)
        _screen(options.for_measure(name), scores[known], is_case[known], design[known], measure_job)
    has_outcome = outcome.codes >= 0
    for name, other in _pairs_to_compare(options.compare, options.measures or []):
        first = options.for_measure(name).sign * job.sample.numbers(name)[has_outcome]
        second = options.for_measure(other).sign * job.sample.numbers(other)[has_outcome]
        _record_comparison(other, first, second, is_case[has_outcome], design[has_outcome], job.about(name))


ANALYSIS = Analysis(
    RocOptions, run, "--instrument berg --outcome fell --positive yes --direction lower --cutoffs 40,45"
)
