"""Change when some people lack a score: how they differ from the rest, and the estimates from everyone.

The estimates come from the maximum-likelihood means and covariances of all visits. They hold if a score's being missing
depends only on scores that were seen (Little and Rubin 2002, chapter 11).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import nan, sqrt
from typing import NamedTuple

import numpy as np

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.factor.engine.likelihood import Patterns
from hdpsych.stats.factor.engine.saturated import Saturated, saturated
from hdpsych.stats.inference.intervals import Estimate, delta_method, interval, t_p
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_per_unit, sums_without_each
from hdpsych.stats.noise import NOISE
from hdpsych.stats.summary import is_constant
from hdpsych.stats.types import Bools, Floats, Ints

LARGEST_SHIFT = 10
"""The tipping point is sought within this many SDs of the earlier scores."""

_INFLUENTIAL = 0.05
"""A unit with this share of an estimate's variance is too influential for the linear approximation, and is refitted."""


class Difference(NamedTuple):
    classical: Estimate
    robust: Estimate

    @property
    def p(self) -> float:
        """The larger of the two. The classical test ignores clusters, and the robust one is too bold when a few
        people who left all stand at a floor."""
        return float(np.max([t_p(each.value / each.se, each.df) for each in self]))


def standardized_difference(scores: Floats, left: Bools, units: Ints) -> Difference:
    """Cohen's d of those who ``left`` against the rest, from scores without gaps (n,). Both need two people.

    The classical variance is 1/n₁ + 1/n₂ + d² / 2n (Hedges and Olkin 1985).
    """
    if is_constant(scores):
        return Difference(Estimate(nan), Estimate(nan))
    z = (scores - scores.mean()) / scores.std()
    terms = np.column_stack([left, ~left, z * left, z * ~left, z**2])

    def d(sums: Floats) -> Floats:
        n_left, n_rest, sum_left, sum_rest, squares = sums.T
        with np.errstate(divide="ignore", invalid="ignore"):
            variance = (squares - sum_left**2 / n_left - sum_rest**2 / n_rest) / (n_left + n_rest - 2)
            sd = np.sqrt(np.where(variance > NOISE, variance, nan))
            return np.asarray((sum_left / n_left - sum_rest / n_rest) / sd)

    value, n = float(d(terms.sum(axis=0))), len(scores)
    classical = interval(value, sqrt(1 / left.sum() + 1 / (~left).sum() + value**2 / (2 * n)), n - 2)
    return Difference(classical, jackknife_interval(value, d(sums_without_each(terms, units))))


class Change(NamedTuple):
    mean_change: Estimate
    effect_size: Estimate
    srm: Estimate


def _statistics(moments: Floats) -> Floats:
    """Those of ``Change``, from the mean change, the earlier variance and the variance of change (… × 3)."""
    mean, variance_before, variance_of_change = moments.T
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.array([mean, mean / np.sqrt(variance_before), mean / np.sqrt(variance_of_change)]).T


def _gradients(moments: Floats) -> Floats:
    """Of the statistics by the moments (3 × 3)."""
    _, effect_size, srm = _statistics(moments)
    _, before, change = moments
    return np.array([[1, 0, 0], [before**-0.5, -effect_size / (2 * before), 0], [change**-0.5, 0, -srm / (2 * change)]])


@dataclass(frozen=True)
class Everyone:
    """``means`` are those of each visit. The moments are the mean change, the earlier variance and the variance of
    change: from everyone (3,) and without each unit (units × 3). So are the shares who lack the later score."""

    means: Floats
    classical: Change
    moments: Floats
    moments_without_each: Floats
    share_left: float
    shares_without_each: Floats
    leaving_with_change: float
    """The covariance of lacking the later score with the predicted change."""

    @property
    def sd_before(self) -> float:
        return sqrt(self.moments[1])

    def robust(self, shift: float = 0) -> Change:
        """With the jackknife's intervals, if each missing later score is ``shift`` points above its prediction.

        With the share π missing, that adds πδ to the mean change, and 2δ · cov + δ²π(1 − π) to its variance.
        """

        def shifted(moments: Floats, share: Floats) -> Floats:
            variance = 2 * shift * self.leaving_with_change + shift**2 * share * (1 - share)
            return _statistics(moments + np.array([shift * share, 0 * share, variance]).T)

        values = shifted(self.moments, np.asarray(self.share_left))
        without_each = shifted(self.moments_without_each, self.shares_without_each)
        return Change(*map(jackknife_interval, values, without_each.T))

    def tipping_point(self, conclusion: Callable[[Change], object]) -> float:
        """The shift nearest to 0 that changes the ``conclusion``, or NaN if there is none within ``LARGEST_SHIFT``."""
        stands = conclusion(self.robust())
        steps = self.sd_before * np.geomspace(0.01, LARGEST_SHIFT, 40)

        def boundary(near: float, far: float) -> float:
            for _ in range(24):
                middle = (near + far) / 2
                near, far = (middle, far) if conclusion(self.robust(middle)) == stands else (near, middle)
            return float(far)

        for near, far in zip([0, *steps[:-1]], steps, strict=True):
            if signs := [sign for sign in (-1, 1) if conclusion(self.robust(sign * far)) != stands]:
                return min((boundary(sign * near, sign * far) for sign in signs), key=abs)
        return nan


def _fit(scores: Floats) -> Saturated | None:
    seen = [visit[~np.isnan(visit)] for visit in scores.T]
    if any(len(visit) < 2 or is_constant(visit) for visit in seen):
        return None
    return saturated(Patterns(scores))


def _moments(fit: Saturated) -> Floats:
    """The variances divide by n − 1, so that without gaps they are those of the pairs."""
    n = fit.likelihood.patterns.n
    covariance = fit.covariance * n / (n - 1)
    of_change = covariance[0, 0] + covariance[-1, -1] - 2 * covariance[0, -1]
    return np.array([fit.means[-1] - fit.means[0], covariance[0, 0], of_change])


def _whitened_gradients(fit: Saturated) -> Floats:
    """L⁻¹ times the gradients of the three moments (parameters × 3). In ``Saturated`` a variance counts as half."""
    from scipy.linalg import solve_triangular

    contrast, before = np.zeros((2, len(fit.means)))
    contrast[[0, -1]], before[0] = (-1, 1), 1
    first, second = fit.pairs
    by_means = np.outer(contrast, [1, 0, 0])
    by_covariances = np.column_stack([2 * w[first] * w[second] for w in (0 * before, before, contrast)])
    return np.asarray(solve_triangular(fit.information_root, np.vstack([by_means, by_covariances]), lower=True))


def _moments_without_each(fit: Saturated, gradients: Floats, units: Ints) -> Floats:
    """One Newton step from the estimates of everyone, and a new fit for each influential unit (units × 3)."""
    scores, moments = fit.likelihood.patterns.answers, _moments(fit)
    n = len(scores)
    rows = np.arange(n)
    influence = np.vstack([fit.whitened_scores(rows[block]) @ gradients for block in row_blocks(n, fit.moments)])
    codes, sizes = np.unique(units, return_counts=True)
    steps = sums_per_unit(influence, units) * (n / np.maximum(n - sizes, 1))[:, None]
    without_each: Floats = moments - steps
    squares = (steps @ _gradients(moments).T) ** 2
    for unit in np.flatnonzero((squares > _INFLUENTIAL * squares.sum(axis=0)).any(axis=1)):
        if refit := _fit(scores[units != codes[unit]]):
            without_each[unit] = _moments(refit)
    return without_each


def change_of_everyone(scores: Floats, units: Ints) -> Everyone | None:
    """From the first visit of ``scores`` (people × visits) to the last. Each row has a score, and several have both.

    The classical intervals come from the observed information, with t on the complete pairs less one. None if the
    likelihood has no maximum. R: ``lavaan::lavCor(scores, missing = "ml", output = "fit")``.
    """
    fit = _fit(scores)
    if fit is None:
        return None
    try:
        gradients = _whitened_gradients(fit)
    except np.linalg.LinAlgError:
        return None
    moments, left = _moments(fit), np.isnan(scores[:, -1])
    pairs = int((~left & ~np.isnan(scores[:, 0])).sum())
    errors = np.sqrt(delta_method(_gradients(moments), gradients.T @ gradients) * pairs / (pairs - 1))
    rest, rest_left = sums_without_each(np.column_stack([np.ones(len(left)), left]), units).T
    predicted = fit.likelihood.completed  # about the means
    return Everyone(
        means=fit.means,
        classical=Change(*map(interval, _statistics(moments), errors, [pairs - 1] * 3)),
        moments=moments,
        moments_without_each=_moments_without_each(fit, gradients, units),
        share_left=float(left.mean()),
        shares_without_each=rest_left / np.maximum(rest, 1),
        leaving_with_change=float(np.mean(left * (predicted[:, -1] - predicted[:, 0]))),
    )
