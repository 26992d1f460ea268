"""Agreement on categories: per cent agreement, κ and Gwet's AC, with Gwet's (2008) linearised variances.

Every coefficient is (pa − pe) / (1 − pe), for the observed agreement pa and its own agreement by chance, pe.
Ratings are subjects × raters, each the position of a category or -1 for a gap. Every subject has at least two.
The items of a scale get their weighted κ straight from the answers: see ``weighted_kappa``.
"""

from dataclasses import replace
from math import nan, sqrt

import numpy as np

from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import Estimate, Z, interval
from hdpsych.stats.inference.jackknife import FEWEST_UNITS, jackknife_interval, sums_per_unit, sums_without_each
from hdpsych.stats.noise import NOISE, denoise, ratio
from hdpsych.stats.summary import complete_rows, is_constant, zero_if_noise
from hdpsych.stats.types import Floats, Ints


def quadratic_weights(values: Floats) -> Floats:
    """The credit for each pair of categories (q × q): 1 − (distance / greatest distance)²."""
    return np.asarray(1 - (np.subtract.outer(values, values) / np.ptp(values)) ** 2)


def category_counts(ratings: Ints, categories: int) -> Floats:
    """How many raters put each subject in each category (subjects × categories)."""
    counts = np.zeros((len(ratings), categories))
    for column in ratings.T:
        rated = np.flatnonzero(column >= 0)
        counts[rated, column[rated]] += 1
    return counts


def percent_agreement(counts: Floats, units: Ints) -> Estimate:
    """The mean share of a subject's pairs of ratings that are equal, in per cent, with Wilson's (1927) interval.

    Its n is that of a simple sample with the same variance over units. With two raters and a subject per unit, that is
    the number of subjects. R: ``prop.test(x, n, correct = FALSE)``.
    """
    agreement = _agreement(counts, np.eye(counts.shape[1]))
    share = float(agreement.mean())
    deviations = sums_per_unit((agreement - share)[:, None], units)
    variance = float((deviations**2).sum()) / len(counts) ** 2
    n = share * (1 - share) / variance if variance > NOISE**2 else len(deviations)
    centre = (n * share + Z**2 / 2) / (n + Z**2)
    margin = Z * sqrt(n * share * (1 - share) + Z**2 / 4) / (n + Z**2)
    lower, upper = min(share, max(centre - margin, 0)), max(share, min(centre + margin, 1))
    se = sqrt(share * (1 - share) / n) if 0 < share < 1 else nan
    return Estimate(100 * share, 100 * lower, 100 * upper, 100 * se)


def cohen_kappa(pairs: Ints, weights: Floats, units: Ints) -> Estimate:
    """Cohen (1960, 1968): by chance, each of two raters keeps to their own shares. R: ``psych::cohen.kappa``."""
    first, second = pairs.T
    first_shares = np.bincount(first, minlength=len(weights)) / len(pairs)
    second_shares = np.bincount(second, minlength=len(weights)) / len(pairs)
    chance = ((weights @ second_shares)[first] + (weights @ first_shares)[second]) / 2
    return _corrected_for_chance(weights[first, second], chance, units)


def fleiss_kappa(counts: Floats, weights: Floats, units: Ints) -> Estimate:
    """Fleiss (1971): by chance, all raters draw from the pooled shares π, so pe = πᵀWπ."""
    shares = counts / counts.sum(axis=1, keepdims=True)
    chance = shares @ weights @ shares.mean(axis=0)
    return _corrected_for_chance(_agreement(counts, weights), chance, units)


def gwet_ac(counts: Floats, weights: Floats, units: Ints) -> Estimate:
    """Gwet's (2008) AC1, or with weights AC2: for q categories, pe = ΣW / (q (q − 1)) · Σ π (1 − π)."""
    q = len(weights)
    if q < 2:
        return Estimate(nan)
    shares = counts / counts.sum(axis=1, keepdims=True)
    chance = weights.sum() / (q * (q - 1)) * (shares @ (1 - shares.mean(axis=0)))
    return _corrected_for_chance(_agreement(counts, weights), chance, units)


def _agreement(counts: Floats, weights: Floats) -> Floats:
    """Per subject, the mean credit over its pairs of ratings."""
    raters = counts.sum(axis=1)
    return np.asarray((counts * (counts @ weights - 1)).sum(axis=1) / (raters * (raters - 1)))


def _corrected_for_chance(agreement: Floats, chance: Floats, units: Ints) -> Estimate:
    """From each subject's terms, whose means are pa and pe.

    A subject's influence is (paᵢ − pa − 2 (1 − κ)(peᵢ − pe)) / (1 − pe). These are summed per unit before squaring.
    The interval is Gwet's: value ± t · SE, which ends at 1.
    """
    observed, expected = float(agreement.mean()), float(chance.mean())
    if 1 - expected < NOISE:
        return Estimate(nan)
    value = denoise((observed - expected) / (1 - expected), 1)
    influence = (agreement - observed - 2 * (1 - value) * (chance - expected)) / (1 - expected)
    per_unit = sums_per_unit(influence[:, None], units)
    g = len(per_unit)
    error = denoise(sqrt(g / (g - 1) * (per_unit**2).sum()) / len(agreement), 1) if g >= FEWEST_UNITS else nan
    if not error > 0:
        return Estimate(value)
    estimate = interval(value, error, g - 1)
    return replace(estimate, upper=min(estimate.upper, 1.0))


def on_fishers_z(coefficient: Estimate) -> Estimate:
    """Its interval on Fisher's z, which allows for the skew of a coefficient near 1."""
    value = coefficient.value
    return interval(value, ratio(coefficient.se, 1 - value**2), coefficient.df, "atanh")


def weighted_kappa(first: Floats, second: Floats) -> float:
    """Cohen's (1968) kappa of two sets of answers (n,), with quadratic weights on the answer values.

    κ = 1 − E(a − b)² / E(a − b′)², where b′ is paired at random; this is 2 cov / (var a + var b + (ā − b̄)²).
    It needs no cross-table, unlike statsmodels, where an unused category would shift the default weights.

    R: ``1 - mean((a - b)^2) / mean(outer(a, b, "-")^2)``.
    """
    pairs = complete_rows(first, second)
    if len(pairs) < 2 or is_constant(pairs):
        return nan
    a, b = pairs.T
    by_chance = a.var() + b.var() + (a.mean() - b.mean()) ** 2
    return denoise(1 - ratio(np.mean((a - b) ** 2), by_chance), 1)


def robust_kappa(kappa: float, pairs: Floats, units: Ints) -> Estimate:
    """``kappa``, the quadratically weighted kappa of ``pairs`` (n × 2), with its interval on Fisher's z."""
    if count_distinct(units) < FEWEST_UNITS:
        return Estimate(kappa)
    a, b = (pairs - pairs.mean()).T
    terms = np.column_stack([np.ones(len(a)), a, b, a**2 + b**2, (a - b) ** 2])
    n, sum_a, sum_b, squares, disagreement = sums_without_each(terms, units).T
    by_chance = zero_if_noise(squares - 2 * sum_a * sum_b / n, terms[:, 3].sum())
    with np.errstate(divide="ignore", invalid="ignore"):
        without_each = 1 - zero_if_noise(disagreement, terms[:, 4].sum()) / by_chance
    return jackknife_interval(kappa, without_each, "atanh")
