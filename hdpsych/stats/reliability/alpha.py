"""Internal consistency: Cronbach's alpha, correlations between sums of items, and their jackknife intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import copysign, nan, sqrt

import numpy as np
from scipy.special import fdtri, stdtrit

from hdpsych.stats.inference.intervals import LINKS, TAILS, Estimate, Z, critical_t, linked
from hdpsych.stats.inference.jackknife import jackknife_error, jackknife_interval
from hdpsych.stats.noise import NOISE, bounded, denoise, ratio
from hdpsych.stats.pairwise import distinct_per_pair, moves_without_each, pairwise_moments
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


@dataclass(frozen=True)
class RobustConsistency:
    alpha: Estimate
    item_total_min: Estimate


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
    others = [[other for other in range(k) if other != item] for item in range(k)]
    return Consistency(
        n=n,
        alpha=with_feldt_interval(_alpha(covariance), n, k),
        alpha_standardized=_alpha(moments.correlation),
        inter_item=moments.correlation,
        pair_n=moments.n,
        item_total=np.array([correlation_of_sums(covariance, [item], rest) for item, rest in enumerate(others)]),
        alpha_if_dropped=np.array([_alpha(covariance[np.ix_(rest, rest)]) for rest in others]),
    )


def _alpha(covariance: Floats) -> float:
    k = len(covariance)
    if k < 2:
        return nan
    shared_variance = denoise(1 - ratio(np.trace(covariance), _variance_of_sum(covariance)), 1)
    return bounded(k / (k - 1) * shared_variance)


def with_feldt_interval(alpha: float, n: int, k: int) -> Estimate:
    """The variance of log(1 − α) is 2k / ((k − 1)(n − 2)) (Bonett 2002)."""
    if not alpha < 1:
        return Estimate(alpha)
    upper, lower = 1 - (1 - alpha) * fdtri(n - 1, (n - 1) * (k - 1), TAILS)
    return Estimate(alpha, float(lower), float(upper), sqrt(ratio(2 * k, (k - 1) * (n - 2))), link="alpha")


def correlation_of_sums(covariance: Floats, first: Sequence[int], second: Sequence[int]) -> float:
    """Of the sum of the ``first`` items with that of the ``second``, from the items' covariances (k × k).

    NaN if either sum is constant, or if pairwise covariances put the correlation beyond ±1.
    """
    first_variance, second_variance = (_variance_of_sum(covariance[np.ix_(items, items)]) for items in (first, second))
    if not (first_variance > 0 and second_variance > 0):
        return nan
    r = denoise(covariance[np.ix_(first, second)].sum() / sqrt(first_variance * second_variance), 1)
    return copysign(bounded(abs(r)), r)


def spearman_brown(r: float, first_items: int, second_items: int) -> float:
    """The reliability of a whole whose two parts correlate ``r``; NaN unless that is positive.

    With the shares p and q of the items, it is 2r / (r + √(r² + 4pq (1 − r²))) (Horst 1951), the "unequal length"
    coefficient of SPSS. For equal halves that is 2r / (1 + r).
    """
    if not r > 0:
        return nan
    shares = first_items * second_items / (first_items + second_items) ** 2
    return 2 * r / (r + sqrt(r**2 + 4 * shares * (1 - r**2)))


def _variance_of_sum(covariance: Floats) -> float:
    return denoise(covariance.sum(), np.abs(covariance).sum())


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


def robust_consistency(x: Floats, result: Consistency, units: Ints) -> RobustConsistency:
    """Intervals for the ``result`` of answers ``x`` (n × k, NaN for gaps), given the unit of each row (n,).

    Alpha is jackknifed on −log(1 − α) and the item-total correlations on Fisher's z.
    """
    if distinct_per_pair(x, units, result.pair_n).min() < 3:  # without one of them, there would be no covariance
        return RobustConsistency(Estimate(result.alpha.value), Estimate(nan))
    k, moments = x.shape[1], pairwise_moments(x)
    # Without each unit (units × k): each item's variance, and its covariance with the total.
    variances = np.diag(moments.covariance) + moves_without_each(x, moments, np.eye(k), units)
    with_total = moments.covariance.sum(axis=1) + moves_without_each(x, moments, np.ones((k, k)), units)
    total_variance = with_total.sum(axis=1, keepdims=True)
    rest_variances = total_variance - 2 * with_total + variances
    spreads = variances * rest_variances
    with np.errstate(divide="ignore", invalid="ignore"):
        alphas = k / (k - 1) * (1 - variances.sum(axis=1) / total_variance[:, 0])
        item_totals = (with_total - variances) / np.sqrt(spreads)
    alphas[total_variance[:, 0] <= NOISE * total_variance.max()] = np.nan
    item_totals[spreads <= NOISE * spreads.max(axis=0)] = np.nan
    alpha = skewed_interval(result.alpha.value, alphas)
    return RobustConsistency(alpha, _lowest_item_total(result.item_total, item_totals))


def skewed_interval(alpha: float, without_each: Floats) -> Estimate:
    """At a floor, a sample that lacks high scorers has both a low alpha and a small standard error.

    So one arm is lengthened by Johnson's (1978) term for the skewness γ of the g units' influence,
    SE · γ (2z² + 1) / (6 √g). The other arm is not shortened, since γ is itself imprecise.
    """
    centre, values = linked([alpha], "alpha")[0], linked(without_each, "alpha")
    standard_error, df = jackknife_error(centre, values)
    if np.isnan(standard_error):
        return Estimate(alpha)
    skewness = np.mean(((values.mean() - values) / values.std()) ** 3)
    allowance = skewness * (2 * Z**2 + 1) / (6 * np.sqrt(len(values)))
    t = critical_t(df)
    arms = np.array([-t + min(allowance, 0), t + max(allowance, 0)])
    lower, upper = LINKS["alpha"].back(centre + standard_error * arms)
    return Estimate(alpha, float(lower), float(upper), standard_error, df, "alpha")


def _lowest_item_total(item_totals: Floats, without_each: Floats) -> Estimate:
    """The lowest of k correlations lies below its true value by chance, so its upper limit is Bonferroni's for k.

    At a floor, an item that is low by chance also has too small a standard error, so for that limit none counts as
    smaller than the items' root mean square. The lower limit needs no allowance: it is too high only if that of the
    truly lowest item is.
    """
    defined = np.flatnonzero(np.isfinite(item_totals))
    if not len(defined):
        return Estimate(np.nan)
    estimates = [jackknife_interval(item_totals[item], without_each[:, item], "atanh") for item in defined]
    values, lowers, errors, df = np.array([(r.value, r.lower, r.se, r.df) for r in estimates]).T
    cautious_errors = np.maximum(errors, np.sqrt(np.mean(errors**2)))
    uppers = linked(values, "atanh") + stdtrit(df, 1 - TAILS[0] / len(defined)) * cautious_errors
    return Estimate(float(values.min()), float(lowers.min()), float(np.tanh(uppers.min())))
