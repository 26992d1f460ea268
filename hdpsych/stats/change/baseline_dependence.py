"""How the important change depends on the earlier score, free of the error that the two share.

A score that is high by chance tends to fall, so the observed earlier score predicts the observed change even among
people who all have one threshold (Terluin et al. 2021). Two halves of the items have independent errors, so the
covariances between the halves are those of the true scores.
"""

from __future__ import annotations

import numpy as np

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_without_each
from hdpsych.stats.noise import NOISE
from hdpsych.stats.types import Bools, Floats, Ints

# The columns whose covariances are needed. A and B are the halves.
_EARLIER_A = 0
_EARLIER_B = 1
_CHANGE_A = 2
_CHANGE_B = 3
_CHANGED = 4
_N_COLUMNS = 5


def half_scores(answers: Floats) -> Floats:
    """The mean answer to the odd and to the even items (rows × 2), NaN where a half has no answer."""
    halves = [answers[:, 0::2], answers[:, 1::2]]
    with np.errstate(invalid="ignore"):
        return np.column_stack([np.nansum(half, axis=1) / (~np.isnan(half)).sum(axis=1) for half in halves])


def _slopes(sums: Floats) -> Floats:
    """One slope per row of ``sums``, which holds the count, the sums of the columns and those of their products."""
    moments = sums[:, 1:] / sums[:, :1]
    means, products = moments[:, :_N_COLUMNS], moments[:, _N_COLUMNS:].reshape(-1, _N_COLUMNS, _N_COLUMNS)
    covariance = (products - means[:, :, None] * means[:, None, :]).T
    var_earlier = covariance[_EARLIER_A, _EARLIER_B]
    var_change = covariance[_CHANGE_A, _CHANGE_B]
    earlier_with_change = (covariance[_EARLIER_A, _CHANGE_B] + covariance[_EARLIER_B, _CHANGE_A]) / 2
    anchor_with_earlier = covariance[_CHANGED, _EARLIER_A] + covariance[_CHANGED, _EARLIER_B]
    anchor_with_change = covariance[_CHANGED, _CHANGE_A] + covariance[_CHANGED, _CHANGE_B]

    # Cramer's rule. The determinant cancels in the ratio of the two weights.
    weight_of_earlier = var_change * anchor_with_earlier - earlier_with_change * anchor_with_change
    weight_of_change = var_earlier * anchor_with_change - earlier_with_change * anchor_with_earlier
    is_positive_definite = (var_earlier > 0) & (earlier_with_change**2 < (1 - NOISE) * var_earlier * var_change)
    return np.where(is_positive_definite, -weight_of_earlier / weight_of_change, np.nan)


def baseline_slope(earlier: Floats, later: Floats, changed: Bools, units: Ints) -> Estimate:
    """The points by which the signed important change rises per point of the true earlier score.

    ``earlier`` and ``later`` are ``half_scores`` without gaps. Having ``changed`` is regressed on the true earlier
    score and the true change, with weights b₁ and b₂. It is equally likely all along b₁ · earlier + b₂ · change =
    constant, a line of slope −b₁ / b₂. The interval is the jackknife's over units. There is no estimate if the halves
    share no variance in both the earlier score and the change.
    """
    columns = np.column_stack([earlier, later - earlier, changed])
    columns = columns - columns.mean(axis=0)
    products = (columns[:, :, None] * columns[:, None, :]).reshape(len(columns), -1)
    terms = np.column_stack([np.ones(len(columns)), columns, products])
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = float(_slopes(terms.sum(axis=0, keepdims=True))[0])
        return jackknife_interval(slope, _slopes(sums_without_each(terms, units)))
