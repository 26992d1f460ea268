"""Jackknife intervals for alpha and the item-total correlations, and the sample that gaps leave them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from hdpsych.stats.inference.intervals import LINKS, Estimate, linked
from hdpsych.stats.inference.jackknife import jackknife_error, sums_per_unit
from hdpsych.stats.noise import NOISE
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.reliability.alpha import Consistency
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class RobustConsistency:
    """``pair_people`` (k × k) counts the people who answered both items."""

    alpha: Estimate
    item_total_min: Estimate
    pair_people: Ints


def effective_size(pair_counts: Ints) -> int:
    """The harmonic mean of the counts of the pairs of items (k × k); 0 if some pair has none.

    The sampling variance of a covariance goes with 1 / n, so this one n gives the same variance on average.
    """
    counts = pair_counts[np.triu_indices(len(pair_counts), 1)]
    return round(1 / float(np.mean(1 / counts))) if counts.all() else 0


def robust_consistency(x: Floats, result: Consistency, people: Ints) -> RobustConsistency:
    """Intervals for the ``result`` of answers ``x`` (n × k, NaN for gaps), given the person of each row (n,).

    Alpha is jackknifed on −log(1 − α) and the item-total correlations on Fisher's z.
    """
    answered_by_person = (sums_per_unit(np.isfinite(x).astype(np.float64), people) > 0).astype(np.float64)
    pair_people = np.minimum(answered_by_person.T @ answered_by_person, result.pair_n).astype(np.int64)
    if pair_people.min() < 3:  # without one of them, there would be no covariance
        return RobustConsistency(Estimate(result.alpha.value), Estimate(np.nan), pair_people)
    k = x.shape[1]
    variances, with_total = _moments_without_each(x, people)
    total_variance = with_total.sum(axis=1, keepdims=True)
    rest_variances = total_variance - 2 * with_total + variances
    spreads = variances * rest_variances
    with np.errstate(divide="ignore", invalid="ignore"):
        alphas = k / (k - 1) * (1 - variances.sum(axis=1) / total_variance[:, 0])
        item_totals = (with_total - variances) / np.sqrt(spreads)
    alphas[total_variance[:, 0] <= NOISE * total_variance.max()] = np.nan
    item_totals[spreads <= NOISE * spreads.max(axis=0)] = np.nan
    alpha = skewed_interval(result.alpha.value, alphas)
    return RobustConsistency(alpha, _lowest_item_total(result.item_total, item_totals), pair_people)


def skewed_interval(alpha: float, without_each: Floats) -> Estimate:
    """At a floor, a sample that lacks high scorers has both a low alpha and a small standard error.

    So one arm is lengthened by Johnson's (1978) term for the skewness γ of the g people's influence,
    SE · γ (2z² + 1) / (6 √g). The other arm is not shortened, since γ is itself imprecise.
    """
    centre, values = linked([alpha], "alpha")[0], linked(without_each, "alpha")
    standard_error, df = jackknife_error(centre, values)
    if np.isnan(standard_error):
        return Estimate(alpha)
    skewness = np.mean(((values.mean() - values) / values.std()) ** 3)
    allowance = skewness * (2 * ndtri(0.975) ** 2 + 1) / (6 * np.sqrt(len(values)))
    t = stdtrit(df, 0.975)
    arms = np.array([-t + min(allowance, 0), t + max(allowance, 0)])
    lower, upper = LINKS["alpha"].back(centre + standard_error * arms)
    return Estimate(alpha, float(lower), float(upper))


def _moments_without_each(x: Floats, people: Ints) -> tuple[Floats, Floats]:
    """Without each person (people × k): each item's variance, and the sum of its row of the covariance matrix.

    Leaving out a row that has items i and j moves their covariance c, on n rows, by
    c / (n − 2) − n (xᵢ − x̄ᵢ)(xⱼ − x̄ⱼ) / ((n − 1)(n − 2)), where the means are those of the n rows. Multiplied out, the
    sum over j is four matrix products. That is exact for a person with one row. For a person with m of all N rows, the
    moves are added and scaled by (N − 1) / (N − m), which is exact for a mean.
    """
    moments = pairwise_moments(x)
    n, covariance = moments.n, moments.covariance
    present = np.isfinite(x).astype(np.float64)
    centred = np.nan_to_num(x - np.nanmean(x, axis=0))
    means = centred.T @ present / n  # entry (i, j) is the mean of item i in the rows that also have j
    weights = n / ((n - 1) * (n - 2))

    variance_moves = present * np.diag(covariance / (n - 2)) - np.diag(weights) * centred**2
    sum_moves = present * (present @ (covariance / (n - 2) - weights * means * means.T))
    sum_moves -= centred * (centred @ weights)
    sum_moves += centred * (present @ (weights * means))
    sum_moves += present * (centred @ (weights * means.T))

    rows_per_person = sums_per_unit(np.ones((len(x), 1)), people)
    scaling = (len(x) - 1) / (len(x) - rows_per_person)
    variances = np.diag(covariance) + scaling * sums_per_unit(variance_moves, people)
    return variances, covariance.sum(axis=1) + scaling * sums_per_unit(sum_moves, people)


def _lowest_item_total(item_totals: Floats, without_each: Floats) -> Estimate:
    """The lowest of k correlations lies below its true value by chance, so its upper limit is Bonferroni's for k.

    At a floor, an item that is low by chance also has too small a standard error, so for that limit none counts as
    smaller than the items' root mean square. The lower limit needs no allowance: it is too high only if that of the
    truly lowest item is.
    """
    defined = np.flatnonzero(np.isfinite(item_totals))
    if not len(defined):
        return Estimate(np.nan)
    z = linked(item_totals[defined], "atanh")
    z_without_each = linked(without_each[:, defined], "atanh")
    errors, df = np.array([jackknife_error(*item) for item in zip(z, z_without_each.T, strict=True)]).T
    lowers = z - stdtrit(df, 0.975) * errors
    cautious_errors = np.maximum(errors, np.sqrt(np.mean(errors**2)))
    uppers = z + stdtrit(df, 1 - 0.025 / len(defined)) * cautious_errors
    return Estimate(float(item_totals[defined].min()), float(np.tanh(lowers.min())), float(np.tanh(uppers.min())))
