"""The optional parts of `roc`: compared areas, likelihood ratios and cross-validated accuracy."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.errors import InputError, listing
from hdpsych.results.catalogue import declared
from hdpsych.results.notices import note, warning
from hdpsych.stats.roc.comparison import area_difference, robust_area_difference
from hdpsych.stats.roc.curve import Counts, auc, people_in_smaller_class
from hdpsych.stats.roc.cutoffs import cross_validated_accuracy, likelihood_ratio, robust_likelihood_ratio
from hdpsych.stats.types import Bools, Floats, Ints

MIN_PER_CLASS = 3  # DeLong's interval needs a variance among the cases and one among the controls
CHANCE_AREA = 0.5  # the area of a score that is unrelated to the outcome

_COMPARISON = declared("auc_difference", "auc_difference_p")
_CORRECTED = declared("corrected_sensitivity", "corrected_specificity")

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
    statistics=declared("lr_positive", "lr_negative"),
)
TOO_FEW_TO_CROSS_VALIDATE = warning(
    "too_few_to_cross_validate",
    "invalidates",
    "Cross-validation needs {minimum:number} or more people in each class.",
    statistics=_CORRECTED,
)


def pairs_to_compare(compare: bool | list[list[str]], measures: list[str]) -> list[tuple[str, str]]:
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


def record_comparison(other: str, first: Floats, second: Floats, is_case: Bools, people: Ints, job: Job) -> None:
    """The area of the job's measure (``first``) less that of ``other``. Higher scores point to a case in both."""
    out = job.out
    if (np.isnan(first) != np.isnan(second)).any():
        out.notify(COMPARED_ON_FEWER, other=other, versus=other)
    has_both = ~np.isnan(first) & ~np.isnan(second)
    first, second, is_case, people = first[has_both], second[has_both], is_case[has_both], people[has_both]
    n = len(first)
    if min(is_case.sum(), (~is_case).sum()) < MIN_PER_CLASS:
        out.fact("auc_difference", None, versus=other, n=n)
        out.notify(TOO_FEW_TO_COMPARE, other=other, minimum=MIN_PER_CLASS, versus=other)
        return
    classical = area_difference(first, second, is_case)
    robust = robust_area_difference(first, second, is_case, people)
    n_people = len(np.unique(people))
    record_estimate("auc_difference", classical.estimate, robust.estimate, job, n=n, people=n_people, versus=other)
    p = robust.p if job.context.intervals == "robust" else classical.p
    out.fact("auc_difference_p", p, versus=other, n=n)
    if np.isnan(p):
        out.notify(UNTESTED_DIFFERENCE, other=other, versus=other)
    if any(auc(Counts.of(scores, is_case)).value < CHANCE_AREA for scores in (first, second)):
        out.notify(COMPARED_BELOW_CHANCE, other=other, versus=other)


def record_likelihood_ratios(term: str, flagged: Bools, is_case: Bools, people: Ints, job: Job) -> None:
    n_people = len(np.unique(people))
    for statistic, has_result in (("lr_positive", flagged), ("lr_negative", ~flagged)):
        classical = likelihood_ratio(has_result, is_case)
        robust = robust_likelihood_ratio(has_result, is_case, people)
        record_estimate(statistic, classical, robust, job, n=len(flagged), people=n_people, term=term, warn=False)
        if np.isnan(classical.value):
            job.out.notify(NO_LIKELIHOOD_RATIO, term=term)


def record_corrected_accuracy(scores: Floats, is_case: Bools, people: Ints, job: Job) -> None:
    """Higher ``scores`` point to a case."""
    sensitivity = specificity = None
    if people_in_smaller_class(is_case, people) < MIN_PER_CLASS:
        job.out.notify(TOO_FEW_TO_CROSS_VALIDATE, minimum=MIN_PER_CLASS)
    else:
        sensitivity, specificity = cross_validated_accuracy(scores, is_case, people, job.context.rng("roc folds"))
    job.out.fact("corrected_sensitivity", sensitivity, n=int(is_case.sum()))
    job.out.fact("corrected_specificity", specificity, n=int((~is_case).sum()))
