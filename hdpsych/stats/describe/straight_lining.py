"""Straight-lining: more rows with one answer throughout than careful answering would give."""

import numpy as np
from scipy.special import bdtrc, ndtr, ndtri

from hdpsych.stats.factor.polychoric import polychorics
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.summary import is_constant, observed
from hdpsych.stats.types import Bools, Floats

LEAST_SHARE = 0.02
"""Of the rows. Fewer uniform ones change little, and are not tested."""

LEVEL = 0.005
"""Of each test."""

TIMES_EXPECTED = 1.5
"""Careful people differ in how much they vary their answers, so the model's count is multiplied by this."""

NEAR_A_LIMIT = 0.1
"""As a share of the score's range."""

CROWDED = 0.1
"""If this share of the other rows lies near a limit, the sample truly reaches it."""

_MOST_CATEGORIES = 11
_MOST_LOADING = 0.99
_TRAIT = np.linspace(-5, 5, 101)
_LEAST_PROBABILITY = 1e-300


def expected_uniform(x: Floats, answers: Floats) -> float:
    """How many rows of ``x`` (n × k, as marked, NaN for gaps) would give one of these ``answers`` throughout.

    The model has one normal factor, with each item's thresholds from its own answers, and loadings from the
    polychoric correlations. A reversed item simply loads negatively. Any straight-liners are among the rows and raise
    the loadings, so the count errs on the high side.
    """
    x = x[:, np.isfinite(x).any(axis=0)]
    is_answered = np.isfinite(x)
    loadings = _loadings(x)[:, None]
    density = np.exp(-(_TRAIT**2) / 2)

    def chance_below(is_below: Bools) -> Floats:
        """(k × points of the trait)"""
        thresholds = ndtri(is_below.sum(axis=0) / is_answered.sum(axis=0))[:, None]
        return np.asarray(ndtr((thresholds - loadings * _TRAIT) / np.sqrt(1 - loadings**2)))

    expected = 0.0
    for answer in answers:
        chance = np.maximum(chance_below(x <= answer) - chance_below(x < answer), _LEAST_PROBABILITY)
        expected += float(np.exp(is_answered @ np.log(chance)).sum(axis=0) @ density / density.sum())
    return expected


def _loadings(x: Floats) -> Floats:
    """By principal axis factoring (k,). An item that does not vary has 0."""
    varies = np.array([not is_constant(answers) for answers in x.T])
    loadings = np.zeros(len(varies))
    if varies.sum() < 2:
        return loadings
    is_ordinal = max(len(np.unique(observed(answers))) for answers in x.T) <= _MOST_CATEGORIES
    correlation = np.nan_to_num((polychorics if is_ordinal else pairwise_moments)(x[:, varies]).correlation)
    for _ in range(20):
        values, vectors = np.linalg.eigh(correlation)
        loadings[varies] = np.clip(vectors[:, -1] * np.sqrt(values[-1]), -_MOST_LOADING, _MOST_LOADING)
        np.fill_diagonal(correlation, loadings[varies] ** 2)
    return loadings


def is_beyond_the_model(x: Floats, is_suspect: Bools, answers: Floats) -> bool:
    """Whether the suspect rows of ``x``, which give one of ``answers`` throughout, are clearly too many (binomial)."""
    count, rows = int(is_suspect.sum()), len(x)
    if count < max(LEAST_SHARE * rows, 3):
        return False
    share = min(TIMES_EXPECTED * expected_uniform(x, answers) / rows, 1)
    return bool(bdtrc(count - 1, rows, share) < LEVEL)


def is_stranded(count: int, steps_away: Floats, steps: float, *, others_straight_line: bool) -> bool:
    """Whether ``count`` uniform rows at a floor or ceiling are more than the sample's approach to it explains.

    ``steps_away`` is each other row's distance from that limit, in a range of so many ``steps``. A true floor has many
    rows just above it. Where few are, the rows at the limit must clearly outnumber them. If others are known to
    straight-line, it is enough that they outnumber those of an average step nearby.
    """
    near_steps = max(NEAR_A_LIMIT * steps, 1)
    near = int((steps_away <= near_steps * (1 + 1e-9)).sum())
    if not count or near >= CROWDED * len(steps_away):
        return False
    if others_straight_line:
        return count > near / near_steps
    return count >= LEAST_SHARE * (count + len(steps_away)) and bool(bdtrc(count - 1, count + near, 0.5) < LEVEL)
