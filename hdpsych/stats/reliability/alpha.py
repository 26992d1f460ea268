"""Internal consistency: Cronbach's alpha, correlations between sums of items, and their jackknife intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import copysign, nan, sqrt

import numpy as np
from scipy.special import fdtri, stdtrit

from hdpsych.stats.inference.intervals import LINKS, TAILS, Estimate, Z, critical_t, interval, linked
from hdpsych.stats.inference.jackknife import jackknife_error, jackknife_interval
from hdpsych.stats.noise import NOISE, bounded, denoise, ratio
from hdpsych.stats.pairwise import Moments, distinct_per_pair, pairwise_moments
from hdpsych.stats.reliability.covariances import FullInformation, allowing_for_extrapolation, moves_without_each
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
    item_total: list[Estimate]


def internal_consistency(x: Floats, moments: Moments | None = None) -> Consistency:
    """Alpha and item statistics of keyed answers (n × k, NaN for gaps), from the covariances C in ``moments``.

    By default those are pairwise.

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
    moments = moments or pairwise_moments(x)
    covariance = moments.covariance
    others = [[other for other in range(k) if other != item] for item in range(k)]
    return Consistency(
        n=n,
        alpha=with_feldt_interval(_alpha(covariance), n, k),
        alpha_standardized=_alpha(moments.correlation),
        inter_item=moments.correlation,
        pair_n=moments.n,
        item_total=_item_totals(covariance),
        alpha_if_dropped=np.array([_alpha(covariance[np.ix_(rest, rest)]) for rest in others]),
    )


def _alpha(covariance: Floats) -> float:
    k = len(covariance)
    if k < 2:
        return nan
    shared_variance = denoise(1 - ratio(np.trace(covariance), _variance_of_sum(covariance)), 1)
    return bounded(k / (k - 1) * shared_variance)


def _item_totals(covariance: Floats) -> Floats:
    items = range(len(covariance))
    return np.array([correlation_of_sums(covariance, [item], [*items[:item], *items[item + 1 :]]) for item in items])


def correction_to_alpha(moments: Moments) -> float:
    """How far FIML moved −log(1 − α) from its pairwise value. NaN under any other method."""
    if not isinstance(moments, FullInformation):
        return nan
    after, before = linked([_alpha(moments.covariance), _alpha(moments.pairwise.covariance)], "alpha").tolist()
    return float(after - before)


def _widened(alpha: Estimate, item_totals: list[Estimate], moments: Moments) -> tuple[Estimate, list[Estimate]]:
    if not isinstance(moments, FullInformation):
        return alpha, item_totals
    before = linked(_item_totals(moments.pairwise.covariance), "atanh").tolist()
    return allowing_for_extrapolation(alpha, correction_to_alpha(moments)), [
        allowing_for_extrapolation(r, float(linked(r.value, "atanh")) - z)
        for r, z in zip(item_totals, before, strict=True)
    ]


def with_feldt_interval(alpha: float, n: int, k: int) -> Estimate:
    """The variance of log(1 − α) is 2k / ((k − 1)(n − 2)) (Bonett 2002)."""
    if not alpha < 1:
        return Estimate(alpha)
    upper, lower = 1 - (1 - alpha) * fdtri(n - 1, (n - 1) * (k - 1), TAILS)
    return Estimate(alpha, float(lower), float(upper), sqrt(ratio(2 * k, (k - 1) * (n - 2))), link="alpha")


def normal_theory_intervals(result: Consistency, moments: Moments) -> tuple[Estimate, list[Estimate]]:
    """Those of alpha and the item-total correlations, from what `full_information` gave.

    Without gaps they are Feldt's and Fisher's. With gaps they come from the observed information, by the delta method
    on −log(1 − α) and on Fisher's z.
    """
    alpha, k = result.alpha.value, len(result.item_total)
    if not isinstance(moments, FullInformation):
        error = sqrt(1 / (result.n - 3)) if result.n > 3 else nan
        return result.alpha, [interval(r, error, link="atanh") for r in result.item_total]
    covariance, total = moments.covariance, moments.covariance.sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        gradients = [k / (k - 1) * (np.trace(covariance) / total - np.eye(k)) / total / (1 - alpha)]
        for item, r in zip(np.eye(k), result.item_total, strict=True):
            rest = 1 - item
            of_item, of_rest = item / np.sqrt(item @ covariance @ item), rest / np.sqrt(rest @ covariance @ rest)
            through_covariance = np.outer(of_item, of_rest) + np.outer(of_rest, of_item)
            through_variances = np.outer(of_item, of_item) + np.outer(of_rest, of_rest)
            gradients.append((through_covariance - r * through_variances) / 2 / (1 - r**2))
    of_alpha, *of_items = moments.standard_errors(np.array(gradients))
    item_totals = [interval(r, error, link="atanh") for r, error in zip(result.item_total, of_items, strict=True)]
    return _widened(interval(alpha, of_alpha, link="alpha"), item_totals, moments)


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


def robust_consistency(
    x: Floats, result: Consistency, units: Ints, moments: Moments | None = None
) -> RobustConsistency:
    """Intervals for the ``result`` of answers ``x`` (n × k, NaN for gaps), given the unit of each row (n,).

    Alpha is jackknifed on −log(1 − α) and the item-total correlations on Fisher's z. ``moments`` are those behind
    the result.
    """
    if distinct_per_pair(x, units, result.pair_n).min() < 3:  # without one of them, there would be no covariance
        return RobustConsistency(Estimate(result.alpha.value), Estimate(nan), [*map(Estimate, result.item_total)])
    k, moments = x.shape[1], moments or pairwise_moments(x)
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
    of_items = [jackknife_interval(r, item_totals[:, item], "atanh") for item, r in enumerate(result.item_total)]
    alpha, of_items = _widened(alpha, of_items, moments)
    return RobustConsistency(alpha, _lowest_item_total(of_items), of_items)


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


def _lowest_item_total(item_totals: list[Estimate]) -> Estimate:
    """The lowest of k correlations lies below its true value by chance, so its upper limit is Bonferroni's for k.

    At a floor, an item that is low by chance also has too small a standard error, so for that limit none counts as
    smaller than the items' root mean square. The lower limit needs no allowance: it is too high only if that of the
    truly lowest item is.
    """
    defined = [r for r in item_totals if np.isfinite(r.value)]
    if not defined:
        return Estimate(np.nan)
    values, lowers, errors, df = np.array([(r.value, r.lower, r.se, r.df) for r in defined]).T
    cautious_errors = np.maximum(errors, np.sqrt(np.mean(errors**2)))
    uppers = linked(values, "atanh") + stdtrit(df, 1 - TAILS[0] / len(defined)) * cautious_errors
    return Estimate(float(values.min()), float(lowers.min()), float(np.tanh(uppers.min())))
