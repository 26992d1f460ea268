"""Agreement when subjects lack ratings, as when each is seen by a few raters from a pool."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.icc.error import check_limits, mdc_of
from hdpsych.analyses.icc.notices import FEWEST_SUBJECTS, ICC_FORMS, NO_VARIANCE, PERFECT_AGREEMENT, SMALL_SAMPLE
from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.icc.ratings import Ratings
from hdpsych.analyses.independence import warn_of_repeated_people
from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results import catalogue
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.icc.incomplete import IncompleteAgreement, incomplete_agreement, ratings_per_subject
from hdpsych.stats.icc.variance_components import separate_sets
from hdpsych.stats.inference.intervals import Estimate, LinkName
from hdpsych.stats.noise import magnitude
from hdpsych.stats.summary import is_constant
from hdpsych.stats.types import Bools, Floats, Ints

SAME_RATING = 1e-9
"""Ratings that differ by a smaller share of their size are equal but for rounding."""

ESTIMATES = [*ICC_FORMS, *catalogue.declared("sem", "mdc95")]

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
RATED_ONCE = note("incomplete_subjects", "Left out {subjects:people subject} with fewer than two ratings.")
FEW_SUBJECTS = warning(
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


def rated_twice(scores: Floats) -> Bools:
    return np.asarray(np.isfinite(scores).sum(axis=1) >= 2)


def could_keep_incomplete(scores: Floats, options: IccOptions) -> bool:
    """Whether variance components would use more subjects, and enough. With two raters they never do."""
    usable, complete = rated_twice(scores).sum(), np.isfinite(scores).all(axis=1).sum()
    return bool(usable > complete and usable >= FEWEST_SUBJECTS) and not options.needs_every_rating


def keeps_incomplete(scores: Floats, options: IccOptions) -> bool:
    """Unasked, they are kept if the complete subjects give no ICC, or are both a small sample and the minority."""
    if not could_keep_incomplete(scores, options):
        return False
    if options.incomplete:
        return options.incomplete == "keep"
    complete = np.isfinite(scores).all(axis=1).sum()
    return bool(complete < FEWEST_SUBJECTS or complete < min(SMALL_SAMPLE, rated_twice(scores).sum() / 2))


def _agree_perfectly(scores: Floats) -> bool:
    ranges = np.nanmax(scores, axis=1) - np.nanmin(scores, axis=1)
    return bool(ranges.max() <= SAME_RATING * magnitude(scores[np.isfinite(scores)]))


def _describe_design(scores: Floats, people: int, out: Recorder) -> None:
    subjects_per_rater = np.isfinite(scores).sum(axis=0)
    out.fact("raters_used", int((subjects_per_rater > 0).sum()), n=len(scores))
    out.fact("ratings_per_subject", ratings_per_subject(scores), n=len(scores))
    if people < SMALL_SAMPLE:
        out.notify(FEW_SUBJECTS, limit=SMALL_SAMPLE)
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


def _record_estimates(ratings: Ratings, people: Ints, sampled_raters: bool, job: Job) -> None:
    n, n_people = len(people), len(np.unique(people))

    def record(statistic: str, classical: Estimate, robust: Estimate, link: LinkName) -> None:
        is_headline = statistic == "icc_a_1"
        record_estimate(statistic, classical, robust, job, n=n, people=n_people, link=link, warn=is_headline)

    def sem_of(scores: Floats, their_people: Ints) -> Estimate:
        if _agree_perfectly(scores):
            return Estimate(0.0)
        return incomplete_agreement(scores, their_people, sampled_raters).sem.robust

    result = incomplete_agreement(ratings.scores, people, sampled_raters)
    for statistic, form in result.forms.items():
        record(statistic, form.classical, form.robust, "atanh")
    _record_components(result, n, job.out)
    mdc = mdc_of(result.sem.classical)
    record("sem", result.sem.classical, result.sem.robust, "log")
    record("mdc95", mdc, mdc_of(result.sem.robust), "log")
    check_limits(ratings, people, mdc.value, job, sem_of)


def record_incomplete_agreement(everyone: Ratings, options: IccOptions, job: Job) -> None:
    out = job.out
    ratings = everyone.only(rated_twice(everyone.scores))
    scores, n = ratings.scores, len(ratings.scores)
    if options.incomplete is None:
        out.notify(KEPT_UNASKED)
    left_out = len(everyone.scores) - n
    out.fact("subjects_left_out", left_out, n=len(everyone.scores))
    if left_out:
        out.notify(RATED_ONCE, subjects=left_out)
    # A subject belongs to the person on the row of the first rating that it has.
    first_rows = ratings.rows[np.arange(n), np.isfinite(scores).argmax(axis=1)]
    people = job.sample.people()[first_rows]
    warn_of_repeated_people(job.sample.take(first_rows), out)
    _describe_design(scores, len(np.unique(people)), out)
    if is_constant(scores[np.isfinite(scores)]):
        out.fact("icc_a_1", None, n=n)
        out.notify(NO_VARIANCE)
    elif _agree_perfectly(scores):
        for statistic in ESTIMATES:
            perfect = Estimate(1.0 if statistic in ICC_FORMS else 0.0)
            record_estimate(statistic, perfect, perfect, job, n=n, people=len(np.unique(people)))
        out.notify(PERFECT_AGREEMENT)
    else:
        _record_estimates(ratings, people, options.likely_kind not in ("test-retest", "proxy"), job)
