"""Internal consistency: Cronbach's alpha and the item statistics that go with it."""

from dataclasses import dataclass
from math import copysign, nan, sqrt

import numpy as np
from scipy.special import fdtri

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.noise import bounded, denoise, ratio
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.types import Bools, Floats, Ints

_CLEAR_LOADING = 0.3
"""As a share of 1 / √k, which each of k equal items would have. Nearer to 0, the sign may be chance."""


@dataclass(frozen=True)
class Consistency:
    """``n`` counts rows with any answer. ``inter_item`` and ``pair_n`` are k × k; the other arrays are (k,)."""

    n: int
    alpha: Estimate
    alpha_standardized: float
    inter_item: Floats
    pair_n: Ints
    item_total: Floats
    alpha_if_dropped: Floats


def internal_consistency(x: Floats) -> Consistency:
    """Alpha and item statistics of keyed answers (n × k, NaN for gaps), from their pairwise covariances C.

    α = k / (k − 1) · (1 − tr C / ΣC) (Cronbach 1951), with the interval 1 − (1 − α) · F(n − 1, (n − 1)(k − 1))
    (Feldt, Woodruff and Salih 1987). The item-total correlation is against the sum of the other items.
    pingouin is not used because it rounds the interval and has no item statistics.

    A constant item stays in alpha, since it is still part of the score; psych deletes it. Sparse answers can
    give pairwise covariances that no data could have: an alpha or a correlation beyond 1 is then NaN.

    R: ``raw_alpha``, ``r.drop`` and ``alpha.drop`` of ``psych::alpha(x)``; ``std.alpha`` of
    ``psych::alpha(cor(x, use = "pairwise"))``.
    """
    x = np.asarray(x, dtype=np.float64)
    n, k = int(np.isfinite(x).any(axis=1).sum()), x.shape[1]
    moments = pairwise_moments(x)
    covariance = moments.covariance
    return Consistency(
        n=n,
        alpha=with_feldt_interval(_alpha(covariance), n, k),
        alpha_standardized=_alpha(moments.correlation),
        inter_item=moments.correlation,
        pair_n=moments.n,
        item_total=np.array([_item_total(covariance, item) for item in range(k)]),
        alpha_if_dropped=np.array([_alpha(_without(covariance, item)) for item in range(k)]),
    )


def _alpha(covariance: Floats) -> float:
    k = len(covariance)
    if k < 2:
        return nan
    shared_variance = denoise(1 - ratio(np.trace(covariance), _variance_of_sum(covariance)), 1)
    return bounded(k / (k - 1) * shared_variance)


def with_feldt_interval(alpha: float, n: int, k: int) -> Estimate:
    if not alpha < 1:
        return Estimate(alpha)
    lower, upper = 1 - (1 - alpha) * fdtri(n - 1, (n - 1) * (k - 1), [0.975, 0.025])
    return Estimate(alpha, float(lower), float(upper))


def _item_total(covariance: Floats, item: int) -> float:
    variances = covariance[item, item] * _variance_of_sum(_without(covariance, item))
    if not variances > 0:
        return nan
    r = denoise(np.delete(covariance[item], item).sum() / sqrt(variances), 1)
    return copysign(bounded(abs(r)), r)


def _variance_of_sum(covariance: Floats) -> float:
    return denoise(covariance.sum(), np.abs(covariance).sum())


def _without(covariance: Floats, item: int) -> Floats:
    return np.delete(np.delete(covariance, item, axis=0), item, axis=1)


def opposed(correlation: Floats) -> Bools:
    """The items clearly on the smaller side of the first principal component; on a tie, opposite the first item.

    Where about half of a scale is keyed the other way, few of its item-total correlations are negative.
    """
    _, eigenvectors = np.linalg.eigh(np.nan_to_num(correlation))
    loadings = eigenvectors[:, -1]
    majority = np.sign(loadings).sum()
    if majority == 0:
        majority = loadings[0]
    with_positive_majority = np.copysign(1, majority) * loadings
    return np.asarray(with_positive_majority < -_CLEAR_LOADING / sqrt(len(loadings)))
