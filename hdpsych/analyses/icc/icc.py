"""Agreement between patients and caregivers, raters or occasions.

The ICC comes from the subjects with every rating. Or it comes from variance components, when subjects lack ratings, as
when each is seen by a few raters from a pool.
"""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.base import Analysis
from hdpsych.analyses.clusters import warn_of_few_clusters
from hdpsych.analyses.icc.categories import record_categories, record_item_kappas, record_items
from hdpsych.analyses.icc.differences import record_differences, record_limits_of_agreement
from hdpsych.analyses.icc.error import check_limits, record_error
from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.icc.ratings import (
    FEWEST_SUBJECTS,
    RATED_ONCE,
    SMALL_SAMPLE,
    Ratings,
    mark_if_agreement_is_circular,
    ratings_per_measure,
)
from hdpsych.analyses.independence import warn_of_repeated_people
from hdpsych.analyses.intervals import chosen_interval, record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue import declared
from hdpsych.results.catalogue.icc.icc import Kind
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.stats.icc.complete import Intraclass, intraclass, mdc_of, robust_intraclass
from hdpsych.stats.icc.incomplete import IncompleteAgreement, incomplete_agreement, ratings_per_subject
from hdpsych.stats.icc.variance_components import separate_sets
from hdpsych.stats.inference.design import Design
from hdpsych.stats.inference.intervals import Estimate, LinkName
from hdpsych.stats.noise import magnitude
from hdpsych.stats.summary import is_complete, is_constant, summarize
from hdpsych.stats.types import Bools, Floats, Ints

SAME_RATING = 1e-9
"""Ratings that differ by a smaller share of their size are equal but for rounding."""

ICC_FORMS: StatisticNames = ("icc_1_1", "icc_a_1", "icc_c_1", "icc_1_k", "icc_a_k", "icc_c_k")
MEASUREMENT_ERROR: StatisticNames = ("sem", "mdc95", "mdc95_off_limits", "bias", "loa_lower", "loa_upper")
ESTIMATES: list[StatisticName] = [*ICC_FORMS, "sem", "mdc95"]
STATISTIC_BY_KIND: dict[Kind, StatisticName] = {
    "test-retest": "test_retest",
    "inter-rater": "inter_rater",
    "proxy": "proxy",
}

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
NO_VARIANCE = warning(
    "no_variance",
    "invalidates",
    "Every rating is the same, so there is no ICC.",
    statistics=[*ICC_FORMS, *MEASUREMENT_ERROR],
)
PERFECT_AGREEMENT = warning(
    "perfect_agreement",
    "weakens",
    "The raters agree perfectly, so the ICC has no interval. The ratings may have been copied.",
    remedy="Check the data.",
    statistics=[*ICC_FORMS, *MEASUREMENT_ERROR, "weighted_kappa"],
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

# When incomplete ratings are kept, or could be.

KEPT_UNASKED = note(
    "incomplete_kept",
    "Too few subjects have every rating, so agreement comes from the variance components of all who have two or more.",
    remedy="To use only subjects with every rating, set `incomplete: drop`.",
    option="incomplete",
)
COULD_BE_KEPT = note(
    "incomplete_subjects",
    "Left out {subjects:people subject} without every rating.",
    remedy="To use all who have two ratings or more, set `incomplete: keep`.",
    option="incomplete",
)
FEW_RATED_TWICE = warning(
    "small_sample",
    "weakens",
    "Fewer than {limit:number} people have two ratings or more, so the ICC is imprecise.",
    statistics=ESTIMATES,
)
DISCONNECTED = warning(
    "raters_disconnected",
    "weakens",
    "The raters fall into {sets:count set} with no subject in common. A difference between the sets may be due to "
    "their raters or to their subjects, and the model can only assume that both are alike across sets.",
    remedy="Analyse the sets apart with `by`, or have some subjects rated across sets.",
    statistics=ESTIMATES,
)
RATERS_WITH_ONE_SUBJECT = note(
    "raters_with_one_subject",
    "The design has {raters:count rater} with only one subject. Such a rater's leniency cannot be told from error.",
)
ONE_WAY_ONLY = warning(
    "one_way_only",
    "informs",
    "These ratings cannot separate differences between raters from error. The ICC and the SEM are those of the "
    "one-way model, whose error includes both, and there is no ICC for consistency.",
    statistics=ESTIMATES,
)
NO_SUBJECT_VARIANCE = warning(
    "variance_at_zero",
    "weakens",
    "The variance between subjects is estimated at zero, its lowest possible value, and so is the ICC for agreement.",
    statistics=ICC_FORMS,
)
NO_RATER_VARIANCE = note(
    "variance_at_zero",
    "The variance between raters is estimated at zero, so absolute agreement equals consistency. "
    "The raters may still differ by an amount too small for these data to show.",
    statistics=ICC_FORMS,
)


def _explain_empty_values(scores: Floats, result: Intraclass, out: Recorder) -> None:
    first_rater = scores[:, :1]
    if is_constant(scores.ravel()):
        out.notify(NO_VARIANCE)
    elif np.allclose(scores, first_rater, rtol=1e-12, atol=0):  # equal but for the rounding of prorated scores
        out.notify(PERFECT_AGREEMENT)
    elif np.isnan([[form.value, form.lower, form.upper] for form in result.forms.values()]).any():
        out.notify(ICC_UNDEFINED)


def _intraclass(scores: Floats, design: Design, sampled_raters: bool, job: Job) -> None:
    n, people = len(scores), design.people
    classical = intraclass(scores)
    robust = robust_intraclass(scores, design.units, classical, sampled_raters)
    for statistic, estimate in classical.forms.items():
        if statistic == "icc_a_1":
            record_estimate("icc_a_1", estimate, robust[statistic], job, n=n, people=people, link="atanh")
        else:  # the headline's warnings need not be given five more times
            support = Support(people, robust[statistic].lower, robust[statistic].upper, "atanh")
            job.out.fact(declared(statistic), chosen_interval(estimate, robust[statistic], job), n=n, support=support)
    _explain_empty_values(scores, classical, job.out)
    if people < SMALL_SAMPLE:
        job.out.notify(FEW_SUBJECTS, limit=SMALL_SAMPLE)


def _complete_agreement(ratings: Ratings, options: IccOptions, job: Job) -> None:
    out = job.out
    complete = is_complete(ratings.scores)
    scores = ratings.scores[complete]
    n = len(scores)
    left_out = len(ratings.scores) - n
    out.fact("subjects_left_out", left_out, n=len(ratings.scores))
    if left_out:
        notice = COULD_BE_KEPT if _could_keep_incomplete(ratings.scores, options) else INCOMPLETE_SUBJECTS
        out.notify(notice, subjects=left_out)
    if n < FEWEST_SUBJECTS or len(ratings.raters) < 2:
        out.fact("icc_a_1", None, n=n)
        out.notify(TOO_FEW_SUBJECTS, limit=FEWEST_SUBJECTS, raters=len(ratings.raters), subjects=n)
        return
    for rater, column in zip(ratings.raters, scores.T, strict=True):
        out.fields(summarize(column), "mean", "sd", term=rater, n=n)
    # A subject belongs to the person on its first rating's row. One without that row enters no estimate.
    first_rows = ratings.rows[:, 0]
    design = job.sample.design()[first_rows]
    warn_of_repeated_people(job.sample.take(first_rows[complete]), out)
    warn_of_few_clusters(job.sample, first_rows[complete], out)
    _intraclass(scores, design[complete], options.samples_raters, job)
    record_error(ratings.only(complete), design[complete], job)
    if len(ratings.raters) == 2:
        record_limits_of_agreement(scores, design[complete], job)
        record_item_kappas(ratings.items, design, out)


def _rated_twice(scores: Floats) -> Bools:
    return np.asarray(np.isfinite(scores).sum(axis=1) >= 2)


def _could_keep_incomplete(scores: Floats, options: IccOptions) -> bool:
    """Whether variance components would use more subjects, and enough. With two raters they never do."""
    usable, complete = _rated_twice(scores).sum(), is_complete(scores).sum()
    return bool(usable > complete and usable >= FEWEST_SUBJECTS) and not options.needs_every_rating


def _keeps_incomplete(scores: Floats, options: IccOptions) -> bool:
    """Unasked, they are kept if the complete subjects give no ICC, or are both a small sample and the minority."""
    if not _could_keep_incomplete(scores, options):
        return False
    if options.incomplete:
        return options.incomplete == "keep"
    complete = is_complete(scores).sum()
    return bool(complete < FEWEST_SUBJECTS or complete < min(SMALL_SAMPLE, _rated_twice(scores).sum() / 2))


def _agree_perfectly(scores: Floats) -> bool:
    ranges = np.nanmax(scores, axis=1) - np.nanmin(scores, axis=1)
    return bool(ranges.max() <= SAME_RATING * magnitude(scores[np.isfinite(scores)]))


def _describe_design(scores: Floats, people: int, out: Recorder) -> None:
    subjects_per_rater = np.isfinite(scores).sum(axis=0)
    out.fact("raters_used", int((subjects_per_rater > 0).sum()), n=len(scores))
    out.fact("ratings_per_subject", ratings_per_subject(scores), n=len(scores))
    if people < SMALL_SAMPLE:
        out.notify(FEW_RATED_TWICE, limit=SMALL_SAMPLE)
    if (subjects_per_rater == 1).any():
        out.notify(RATERS_WITH_ONE_SUBJECT, raters=int((subjects_per_rater == 1).sum()))
    sets = separate_sets(scores[:, subjects_per_rater > 0])
    if sets > 1 and subjects_per_rater.max() > 1:  # if nobody rates twice, the one-way model is exactly right
        out.notify(DISCONNECTED, sets=sets)


def _record_components(result: IncompleteAgreement, n: int, out: Recorder) -> None:
    components = result.components
    out.fact("variance_subjects", components.subjects, n=n)
    out.fact("variance_raters", components.raters if result.separates_raters else None, n=n)
    out.fact("variance_error", components.error, n=n)
    if components.subjects == 0:
        out.notify(NO_SUBJECT_VARIANCE)
    if not result.separates_raters:
        out.notify(ONE_WAY_ONLY)
    elif components.raters == 0:
        out.notify(NO_RATER_VARIANCE)


def _record_estimates(ratings: Ratings, design: Design, sampled_raters: bool, job: Job) -> None:
    n, people = len(design), design.people

    def record(statistic: StatisticName, classical: Estimate, robust: Estimate, link: LinkName) -> None:
        is_headline = statistic == "icc_a_1"
        record_estimate(statistic, classical, robust, job, n=n, people=people, link=link, warn=is_headline)

    def sem_of(scores: Floats, units: Ints) -> Estimate:
        if _agree_perfectly(scores):
            return Estimate(0.0)
        return incomplete_agreement(scores, units, sampled_raters).sem.robust

    result = incomplete_agreement(ratings.scores, design.units, sampled_raters)
    for statistic, form in result.forms.items():
        record(declared(statistic), form.classical, form.robust, "atanh")
    _record_components(result, n, job.out)
    mdc = mdc_of(result.sem.classical)
    record("sem", result.sem.classical, result.sem.robust, "log")
    record("mdc95", mdc, mdc_of(result.sem.robust), "log")
    check_limits(ratings, design, mdc.value, job, sem_of)


def _incomplete_agreement(everyone: Ratings, options: IccOptions, job: Job) -> None:
    out = job.out
    ratings = everyone.only(_rated_twice(everyone.scores))
    scores, n = ratings.scores, len(ratings.scores)
    if options.incomplete is None:
        out.notify(KEPT_UNASKED)
    left_out = len(everyone.scores) - n
    out.fact("subjects_left_out", left_out, n=len(everyone.scores))
    if left_out:
        out.notify(RATED_ONCE, subjects=left_out)
    # A subject belongs to the person on the row of the first rating that it has.
    first_rows = ratings.rows[np.arange(n), np.isfinite(scores).argmax(axis=1)]
    design = job.sample.design()[first_rows]
    warn_of_repeated_people(job.sample.take(first_rows), out)
    warn_of_few_clusters(job.sample, first_rows, out)
    _describe_design(scores, design.people, out)
    if is_constant(scores[np.isfinite(scores)]):
        out.fact("icc_a_1", None, n=n)
        out.notify(NO_VARIANCE)
    elif _agree_perfectly(scores):
        for statistic in ESTIMATES:
            perfect = Estimate(1.0 if statistic in ICC_FORMS else 0.0)
            record_estimate(statistic, perfect, perfect, job, n=n, people=design.people)
        out.notify(PERFECT_AGREEMENT)
    else:
        _record_estimates(ratings, design, options.samples_raters, job)


def run(options: IccOptions, job: Job) -> None:
    kind = options.likely_kind
    if kind is None:
        job.out.notify(KIND_UNKNOWN)
    elif options.kind is None:
        job.out.notify(KIND_INFERRED, kind=kind)
    for ratings in ratings_per_measure(options, job):
        measure_job = job.about(ratings.measure)
        if _keeps_incomplete(ratings.scores, options):
            _incomplete_agreement(ratings, options, measure_job)
        else:
            _complete_agreement(ratings, options, measure_job)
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
