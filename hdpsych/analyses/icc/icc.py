"""Agreement between patients and caregivers, raters or occasions."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from hdpsych.analyses.base import Analysis
from hdpsych.analyses.icc.categories import record_categories, record_items
from hdpsych.analyses.icc.circular import mark_if_agreement_is_circular
from hdpsych.analyses.icc.differences import record_differences
from hdpsych.analyses.icc.error import record_error
from hdpsych.analyses.icc.incomplete import (
    COULD_BE_KEPT,
    could_keep_incomplete,
    keeps_incomplete,
    record_incomplete_agreement,
)
from hdpsych.analyses.icc.notices import (
    FEWEST_SUBJECTS,
    ICC_FORMS,
    MEASUREMENT_ERROR,
    NO_VARIANCE,
    PERFECT_AGREEMENT,
    SMALL_SAMPLE,
)
from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.icc.ratings import Ratings, ratings_per_measure
from hdpsych.analyses.independence import warn_of_repeated_people
from hdpsych.analyses.intervals import chosen_interval, record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.icc.icc import Kind
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.stats.icc.complete import Intraclass, bland_altman, intraclass, weighted_kappa
from hdpsych.stats.icc.robust import robust_intraclass, robust_kappa
from hdpsych.stats.inference.clustered_means import robust_mean
from hdpsych.stats.inference.intervals import LINKS, Estimate, linked
from hdpsych.stats.summary import is_constant, summarize
from hdpsych.stats.types import Floats, Ints

STATISTIC_BY_KIND: dict[Kind, str] = {"test-retest": "test_retest", "inter-rater": "inter_rater", "proxy": "proxy"}

KIND_INFERRED = note(
    "kind_inferred", "This was taken to be {kind} agreement.", remedy="Set `kind` to say otherwise.", option="kind"
)
KIND_UNKNOWN = note(
    "kind_unknown",
    "It was not stated whether this is test-retest, inter-rater or proxy agreement.",
    remedy="Set `kind` to say which.",
    option="kind",
)
INCOMPLETE_SUBJECTS = note("incomplete_subjects", "Left out {subjects:people subject} without every rating.")
TOO_FEW_SUBJECTS = warning(
    "too_few_subjects",
    "invalidates",
    "An ICC needs two raters and {limit:number} complete subjects; "
    "this has {raters:count rater} and {subjects:people complete subject}.",
    statistics=ICC_FORMS,
)
ICC_UNDEFINED = warning(
    "icc_undefined",
    "weakens",
    "Some ICC forms or limits are empty: the subjects or their differences hardly vary.",
    statistics=ICC_FORMS,
)
FEW_SUBJECTS = warning(
    "small_sample",
    "weakens",
    "Fewer than {limit:number} people have every rating, so the ICC is imprecise.",
    statistics=[*ICC_FORMS, *MEASUREMENT_ERROR, "weighted_kappa"],
)
KAPPA_UNDEFINED = warning(
    "kappa_undefined",
    "informs",
    "No kappa for {items:list}: too few pairs, or one answer throughout.",
    statistics=["weighted_kappa"],
)


def _limits_of_agreement(scores: Floats, people: Ints, job: Job) -> None:
    """``scores`` is subjects × 2 raters."""
    out = job.out
    first, second = scores.T
    limits = bland_altman(first, second)
    robust_bias = limits.bias
    if limits.lower < limits.upper:
        robust_bias = robust_mean(limits.bias.value, second - first, people)
    record_estimate("bias", limits.bias, robust_bias, job, n=len(scores), people=len(np.unique(people)), warn=False)
    out.fact("loa_lower", limits.lower, n=len(scores))
    out.fact("loa_upper", limits.upper, n=len(scores))
    # Distinct points in sorted order, so that none can be traced to a row of the file.
    points = np.round([(first + second) / 2, second - first], 6)
    (means, differences), counts = np.unique(points, axis=1, return_counts=True)
    out.figure("bland_altman", means=means, differences=differences, counts=counts)


def _kappa_support(kappa: Estimate, people: int, items: int) -> Support:
    """A verdict goes by the worst item, so the upper limit holds for all ``items`` at once, by Bonferroni's rule."""
    value, upper = linked([kappa.value, kappa.upper], "atanh").tolist()
    widening = ndtri(1 - 0.025 / items) / ndtri(0.975)
    high = LINKS["atanh"].back(np.array(value + widening * (upper - value)))
    return Support(people, kappa.lower, float(high), "atanh")


def _item_agreement(items: dict[str, Floats], people: Ints, out: Recorder) -> None:
    """Each item's answers are subjects × 2 raters."""
    undefined = []
    for name, answers in items.items():
        answered = ~np.isnan(answers).any(axis=1)
        pairs = answers[answered]
        kappa = weighted_kappa(pairs[:, 0], pairs[:, 1]) if len(pairs) >= FEWEST_SUBJECTS else np.nan
        robust = robust_kappa(kappa, pairs, people[answered])
        support = _kappa_support(robust, len(np.unique(people[answered])), len(items))
        out.fact("weighted_kappa", kappa, term=name, n=len(pairs), support=support)
        if np.isnan(kappa):
            undefined.append(name)
    if undefined:
        out.notify(KAPPA_UNDEFINED, items=undefined)


def _explain_empty_values(scores: Floats, result: Intraclass, out: Recorder) -> None:
    first_rater = scores[:, :1]
    if is_constant(scores.ravel()):
        out.notify(NO_VARIANCE)
    elif np.allclose(scores, first_rater, rtol=1e-12, atol=0):  # equal but for the rounding of prorated scores
        out.notify(PERFECT_AGREEMENT)
    elif np.isnan([[form.value, form.lower, form.upper] for form in result.forms.values()]).any():
        out.notify(ICC_UNDEFINED)


def _intraclass(scores: Floats, people: Ints, kind: Kind | None, job: Job) -> None:
    n, n_people = len(scores), len(np.unique(people))
    classical = intraclass(scores)
    # Occasions and informants are the very ones of interest, whereas raters stand for other raters.
    robust = robust_intraclass(scores, people, classical, sampled_raters=kind not in ("test-retest", "proxy"))
    for statistic, estimate in classical.forms.items():
        if statistic == "icc_a_1":
            record_estimate(statistic, estimate, robust[statistic], job, n=n, people=n_people, link="atanh")
        else:  # the headline's warnings need not be given five more times
            support = Support(n_people, robust[statistic].lower, robust[statistic].upper, "atanh")
            job.out.fact(statistic, chosen_interval(estimate, robust[statistic], job), n=n, support=support)
    _explain_empty_values(scores, classical, job.out)
    if n_people < SMALL_SAMPLE:
        job.out.notify(FEW_SUBJECTS, limit=SMALL_SAMPLE)


def _agreement(ratings: Ratings, options: IccOptions, job: Job) -> None:
    out = job.out
    is_complete = np.asarray(~np.isnan(ratings.scores).any(axis=1))
    scores = ratings.scores[is_complete]
    n = len(scores)
    left_out = len(ratings.scores) - n
    out.fact("subjects_left_out", left_out, n=len(ratings.scores))
    if left_out:
        notice = COULD_BE_KEPT if could_keep_incomplete(ratings.scores, options) else INCOMPLETE_SUBJECTS
        out.notify(notice, subjects=left_out)
    if n < FEWEST_SUBJECTS or len(ratings.raters) < 2:
        out.fact("icc_a_1", None, n=n)
        out.notify(TOO_FEW_SUBJECTS, limit=FEWEST_SUBJECTS, raters=len(ratings.raters), subjects=n)
        return
    for rater, column in zip(ratings.raters, scores.T, strict=True):
        out.fields(summarize(column), "mean sd", term=rater, n=n)
    # A subject belongs to the person on its first rating's row. One without that row enters no estimate.
    first_rows = ratings.rows[:, 0]
    people = job.sample.people()[first_rows]
    warn_of_repeated_people(job.sample.take(first_rows[is_complete]), out)
    _intraclass(scores, people[is_complete], options.likely_kind, job)
    record_error(ratings.only(is_complete), people[is_complete], job)
    if len(ratings.raters) == 2:
        _limits_of_agreement(scores, people[is_complete], job)
        _item_agreement(ratings.items, people, out)


def run(options: IccOptions, job: Job) -> None:
    kind = options.likely_kind
    if kind is None:
        job.out.notify(KIND_UNKNOWN)
    elif options.kind is None:
        job.out.notify(KIND_INFERRED, kind=kind)
    for ratings in ratings_per_measure(options, job):
        measure_job = job.about(ratings.measure)
        if keeps_incomplete(ratings.scores, options):
            record_incomplete_agreement(ratings, options, measure_job)
        else:
            _agreement(ratings, options, measure_job)
        record_differences(ratings, options, measure_job)
        if options.item_agreement:
            record_items(ratings, measure_job)
        if len(ratings.raters) > 1:
            mark_if_agreement_is_circular(ratings, options.stable, options.rater is None, measure_job)
        if kind:
            measure_job.out.fact(STATISTIC_BY_KIND[kind], True)
    record_categories(options, job)
    for name in options.categories or []:
        if kind and name not in (options.measures or []):
            job.out.about(name).fact(STATISTIC_BY_KIND[kind], True)


ANALYSIS = Analysis(
    IccOptions,
    run,
    "--instrument hd-pro-triad --subject dyad --rater respondent --raters patient,caregiver",
    allows_repeats=True,
)
