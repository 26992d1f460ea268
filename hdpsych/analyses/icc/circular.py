"""Agreement that is built in: ratings that share answers, or subjects who were chosen because they agree."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from hdpsych.analyses.icc.ratings import Ratings
from hdpsych.analyses.job import Job
from hdpsych.analyses.pairing import complete
from hdpsych.results.notices import warning
from hdpsych.spec.data import Where
from hdpsych.stats.types import Floats

FEWEST_PER_SIDE = 10
"""Subjects. With fewer kept or fewer left out, a good anchor could well part them perfectly."""

_STABLE_REMEDY = "Define `stable` by something else, such as a question on change."
RATINGS_SHARE_ANSWERS = warning(
    "shared_items",
    "invalidates",
    "The ratings {first:title} and {second:title} rest on some of the same answers, which inflates their agreement.",
    remedy="Give each rater columns of their own.",
    option="columns",
)
STABLE_BY_SCORE = warning(
    "stable_by_score",
    "invalidates",
    "Who counts as stable depends on {variable:title}, which rests on the same answers as the score. "
    "Choosing subjects by their own ratings distorts their agreement.",
    remedy=_STABLE_REMEDY,
    option="stable",
)
SEEMINGLY_STABLE_BY_SCORE = warning(
    "stable_by_score",
    "weakens",
    "Every stable subject's score changed less than that of every subject left out. "
    "If stability was defined from the score, the agreement is inflated.",
    remedy=_STABLE_REMEDY,
    option="stable",
)


def _sizes_of_change(scores: Floats) -> Floats:
    return np.asarray(np.ptp(complete(scores), axis=1))


def _parted_by_change(ratings: Ratings) -> bool:
    """The trace of a column that was worked out from the scores before the file was saved."""
    kept, left_out = _sizes_of_change(ratings.scores), _sizes_of_change(ratings.unstable_scores)
    return min(len(kept), len(left_out)) >= FEWEST_PER_SIDE and bool(kept.max() < left_out.min())


def mark_if_agreement_is_circular(ratings: Ratings, stable: Where, is_wide: bool, job: Job) -> None:
    """The fact `circular` keeps the measure's agreement out of the verdicts."""
    basis = job.sample.basis
    sharing = []
    if is_wide:  # in a long file, the raters have the same columns and different rows
        sharing = [(a, b) for a, b in combinations(ratings.sources, 2) if basis(a) & basis(b)]
    if sharing:
        first, second = sharing[0]
        job.out.notify(RATINGS_SHARE_ANSWERS, first=first, second=second)

    answers = {column for source in ratings.sources for column in basis(source)}
    made_from_score = [variable for variable in stable if basis(variable) & answers]
    if made_from_score:
        job.out.notify(STABLE_BY_SCORE, variable=made_from_score[0])
    elif _parted_by_change(ratings):
        job.out.notify(SEEMINGLY_STABLE_BY_SCORE)

    if sharing or made_from_score:
        job.out.fact("circular", True)
