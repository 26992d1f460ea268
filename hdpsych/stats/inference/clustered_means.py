"""Means whose rows may be skewed, unequally spread, and several from a unit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np

from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import Estimate, critical_t
from hdpsych.stats.inference.jackknife import FEWEST_UNITS, jackknife_interval, sums_without_each
from hdpsych.stats.noise import denoise, magnitude
from hdpsych.stats.summary import is_constant
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class GroupMeans:
    """The means of k groups, the number of units in each, and the means' covariance (k × k).

    A unit may have rows in several groups. ``most_df`` is the number of different units, less 1.
    """

    means: Floats
    n_units: Ints
    covariance: Floats
    most_df: int

    def weighted_sum(self, weights: Floats) -> Estimate:
        """With its standard error and Satterthwaite's degrees of freedom, but no interval.

        It has neither if it involves a group of one unit, or if nothing in it varies.
        """
        value = denoise(float(weights @ self.means), magnitude(weights * self.means))
        involved = weights != 0
        parts = (weights**2 * np.diag(self.covariance))[involved]
        variance = denoise(float(weights @ self.covariance @ weights), parts.sum())
        if self.n_units[involved].min() < 2 or not variance > 0:
            return Estimate(value)
        df = parts.sum() ** 2 / (parts**2 / (self.n_units[involved] - 1)).sum()
        return Estimate(value, se=sqrt(variance), df=float(min(df, self.most_df)))

    def difference(self, later: int, earlier: int) -> Estimate:
        weights = np.zeros(len(self.means))
        weights[later] = 1
        weights[earlier] = -1
        return self.weighted_sum(weights)


def group_means(samples: Sequence[Floats], units: Sequence[Ints]) -> GroupMeans:
    """From each group's values, without gaps, and the unit of each value.

    The covariance is the jackknife's over units. With one row per unit it is diagonal, and holds SD² / n.
    """
    everyone = np.unique(np.concatenate(units))
    shifts = np.zeros((len(everyone), len(samples)))
    sizes = []
    for group, (values, its_units) in enumerate(zip(samples, units, strict=True)):
        members = np.unique(its_units)
        sizes.append(len(members))
        if len(members) > 1 and not is_constant(values):
            shift = _shift_without_each(values, its_units)
            scaled = (shift - shift.mean()) * sqrt(1 - 1 / len(members))
            shifts[np.searchsorted(everyone, members), group] = scaled
    means = np.array([values.mean() for values in samples])
    return GroupMeans(means, np.array(sizes), shifts.T @ shifts, len(everyone) - 1)


def robust_mean(mean: float, values: Floats, units: Ints) -> Estimate:
    """``mean``, that of ``values`` (n,), with the interval from a jackknife over the g units.

    A sample that lacks its long tail has both too small a mean and too small an SD. So the arm on that side grows by
    the first Cornish–Fisher term of the t statistic, skewness · (2t² + 1) / (6√g) standard errors (Johnson 1978).
    """
    size = count_distinct(units)
    if size < FEWEST_UNITS or is_constant(values):
        return Estimate(mean)
    shift = _shift_without_each(values, units)
    symmetric = jackknife_interval(mean, mean + shift)
    if np.isnan(symmetric.lower):
        return symmetric
    # Leaving out a high value lowers the mean, hence the sign.
    skewness = -np.mean(((shift - shift.mean()) / shift.std()) ** 3)
    extension = float(symmetric.se * skewness * (2 * critical_t(symmetric.df) ** 2 + 1) / (6 * sqrt(size)))
    return replace(symmetric, lower=symmetric.lower + min(extension, 0), upper=symmetric.upper + max(extension, 0))


def _shift_without_each(values: Floats, units: Ints) -> Floats:
    """How far the mean moves when each unit is left out, in the order of their codes."""
    rows, deviations = sums_without_each(np.column_stack([np.ones(len(values)), values - values.mean()]), units).T
    return np.asarray(deviations / rows)
