"""Means whose rows may be skewed, unequally spread, and several from a person."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from scipy.special import stdtrit

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import FEWEST_UNITS, jackknife_interval, sums_without_each
from hdpsych.stats.noise import denoise, magnitude
from hdpsych.stats.summary import is_constant
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class WeightedSum:
    """A weighted sum of group means, with its standard error and Satterthwaite's degrees of freedom."""

    value: float
    error: float
    df: float

    def margin(self, tail: float) -> float:
        """The distance to the confidence limit that leaves ``tail`` beyond it."""
        return float(stdtrit(self.df, 1 - tail)) * self.error


@dataclass(frozen=True)
class GroupMeans:
    """The means of k groups, the people in each, and the means' covariance (k × k)."""

    means: Floats
    people: Ints
    covariance: Floats

    def weighted_sum(self, weights: Floats) -> WeightedSum:
        """It has no standard error if it involves a group of one person, or if nothing in it varies."""
        value = denoise(float(weights @ self.means), magnitude(weights * self.means))
        involved = weights != 0
        parts = (weights**2 * np.diag(self.covariance))[involved]
        variance = denoise(float(weights @ self.covariance @ weights), parts.sum())
        if self.people[involved].min() < 2 or not variance > 0:
            return WeightedSum(value, nan, nan)
        df = parts.sum() ** 2 / (parts**2 / (self.people[involved] - 1)).sum()
        return WeightedSum(value, sqrt(variance), float(df))

    def difference(self, later: int, earlier: int) -> WeightedSum:
        weights = np.zeros(len(self.means))
        weights[later] = 1
        weights[earlier] = -1
        return self.weighted_sum(weights)


def group_means(samples: Sequence[Floats], people: Sequence[Ints]) -> GroupMeans:
    """From each group's values, without gaps, and the person of each value.

    The covariance is the jackknife's over people. With one row per person it is diagonal, and holds SD² / n.
    """
    everyone = np.unique(np.concatenate(people))
    shifts = np.zeros((len(everyone), len(samples)))
    sizes = []
    for group, (values, persons) in enumerate(zip(samples, people, strict=True)):
        members = np.unique(persons)
        sizes.append(len(members))
        if len(members) > 1 and not is_constant(values):
            shift = _shift_without_each(values, persons)
            scaled = (shift - shift.mean()) * sqrt(1 - 1 / len(members))
            shifts[np.searchsorted(everyone, members), group] = scaled
    return GroupMeans(np.array([values.mean() for values in samples]), np.array(sizes), shifts.T @ shifts)


def robust_mean(mean: float, values: Floats, people: Ints) -> Estimate:
    """``mean``, that of ``values`` (n,), with the interval from a jackknife over the g people.

    A sample that lacks its long tail has both too small a mean and too small an SD. So the arm on that side grows by
    the first Cornish–Fisher term of the t statistic, skewness · (2t² + 1) / (6√g) standard errors (Johnson 1978).
    """
    size = len(np.unique(people))
    if size < FEWEST_UNITS or is_constant(values):
        return Estimate(mean)
    shift = _shift_without_each(values, people)
    symmetric = jackknife_interval(mean, mean + shift)
    if np.isnan(symmetric.lower):
        return symmetric
    # Leaving out a high value lowers the mean, hence the sign.
    skewness = -np.mean(((shift - shift.mean()) / shift.std()) ** 3)
    error = sqrt(size - 1) * shift.std()
    t = (symmetric.upper - mean) / error
    extension = float(error * skewness * (2 * t**2 + 1) / (6 * sqrt(size)))
    return Estimate(mean, symmetric.lower + min(extension, 0), symmetric.upper + max(extension, 0))


def _shift_without_each(values: Floats, people: Ints) -> Floats:
    """How far the mean moves when each person is left out, in the order of their codes."""
    rows, deviations = sums_without_each(np.column_stack([np.ones(len(values)), values - values.mean()]), people).T
    return np.asarray(deviations / rows)
