"""Whether an anchor reflects where people stand, and not only how they changed (present-state bias).

An anchor that reflects only true change D is unrelated to E − kD, where E is the earlier score and k the slope of the
true earlier score on D. One that leans on the present state correlates with it. Two things can mimic that.

Measurement error, of variance σ² at each occasion, hides part of k = (cov(E, D) + σ²) / (var D − 2σ²), where the
moments are the observed ones. And near a floor the same true change takes fewer points.
"""

from __future__ import annotations

from math import inf

import numpy as np
from scipy.special import ndtri

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import FEWEST_UNITS, jackknife_interval, sums_without_each
from hdpsych.stats.noise import ratio
from hdpsych.stats.types import Floats, Ints
from hdpsych.stats.validity.correlation import correlate, ranked, robust_comparison

# The most error that is allowed for, as a share of each variance. With more, an anchor is seldom usable.
_ERROR_IN_SCORE = 0.2
_ERROR_IN_CHANGE = 2 / 3

_SIZEABLE = 0.1
"""In simulations, a floor or still more error took sound anchors up to about this."""


def _correlations(sums: Floats, error_share: float) -> Floats:
    """Of the anchor with E − kD, at the largest k. A row of ``sums`` has the products of 1, E, D and the anchor."""
    moments = sums.reshape(-1, 4, 4) / sums[:, :1, None]
    means = moments[:, 0, 1:]
    covariance = (moments[:, 1:, 1:] - means[:, :, None] * means[:, None, :]).T
    (var_earlier, with_change, anchor_earlier), (_, var_change, anchor_change), (_, _, var_anchor) = covariance
    error = np.minimum(error_share * var_earlier, _ERROR_IN_CHANGE * var_change / 2)
    k = np.maximum(with_change / var_change, (with_change + error) / (var_change - 2 * error))
    var_rest = var_earlier - 2 * k * with_change + k**2 * var_change
    return np.asarray((anchor_earlier - k * anchor_change) / np.sqrt(var_rest * var_anchor))


def _beyond_change(scores: Floats, anchor: Floats, units: Ints, error_share: float) -> Estimate:
    columns = np.column_stack([scores[:, 0], scores[:, 1] - scores[:, 0], anchor])
    columns = np.column_stack([np.ones(len(anchor)), columns - columns.mean(axis=0)])
    terms = (columns[:, :, None] * columns[:, None, :]).reshape(len(anchor), -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        r = float(_correlations(terms.sum(axis=0, keepdims=True), error_share)[0])
        return jackknife_interval(r, _correlations(sums_without_each(terms, units), error_share), "atanh")


def present_state(earlier: Floats, later: Floats, anchor: Floats, units: Ints, sem: float = inf) -> Estimate:
    """The anchor's correlation with the state that neither change, nor error, nor a floor or ceiling explains.

    ``anchor`` (n,) rises with the score. Pairs with a score at either end are left out. The result is the lesser of
    those for the scores as they are and for their normal scores, which undo a squeeze near the ends. So it errs low,
    and is 0 or less for a sound anchor. Its interval is the jackknife's over units. ``sem`` is the most that the
    score's standard error of measurement can be, if a retest says so. Without it, a weak bias could pass for error.
    """
    error_share = float(np.fmin(_ERROR_IN_SCORE, ratio(sem**2, float(earlier.var()))))
    scores = np.column_stack([earlier, later])
    normal = ndtri((ranked(scores.reshape(-1, 1)) - 0.5) / scores.size).reshape(scores.shape)
    is_inside = ((normal > normal.min()) & (normal < normal.max())).all(axis=1)
    if is_inside.sum() < FEWEST_UNITS:
        return Estimate(np.nan)
    ranks = ranked(anchor[is_inside, None])[:, 0]
    both = [_beyond_change(metric[is_inside], ranks, units[is_inside], error_share) for metric in (scores, normal)]
    return min(both, key=lambda estimate: estimate.value)


def follows_present_state(earlier: Floats, later: Floats, anchor: Floats, units: Ints, sem: float = inf) -> bool:
    """Whether the anchor goes significantly more with the later score than with change (by Spearman's correlations),
    or ``present_state`` is sizeable: its estimate if the anchor goes more with the later score, else its lower limit.
    """
    change = later - earlier
    with_later, with_change = (correlate(anchor, values, "spearman").r.value for values in (later, change))
    state = present_state(earlier, later, anchor, units, sem)
    if not with_later > abs(with_change):
        return state.lower > _SIZEABLE
    return state.value > _SIZEABLE or robust_comparison(anchor, later, change, "spearman", units).difference.lower > 0
