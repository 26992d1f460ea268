"""The differences between two raters: how sure their limits are, and whether they follow another number."""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from scipy.special import chdtri, stdtr, stdtrit

from hdpsych.stats.icc.complete import Z_95
from hdpsych.stats.inference.clustered_means import robust_mean
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import FEWEST_UNITS, jackknife_error, jackknife_interval, sums_without_each
from hdpsych.stats.noise import NOISE
from hdpsych.stats.summary import is_constant, mean_estimate
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class Slope:
    """``p`` is two-sided, for a slope of 0."""

    estimate: Estimate
    p: float = nan


def classical_limits(differences: Floats) -> tuple[Estimate, Estimate]:
    """The limits of agreement of normal differences (n,), by MOVER from the t and χ² intervals (Zou 2013)."""
    df, sd = len(differences) - 1, float(differences.std(ddof=1))
    spread = Estimate(sd, sd * sqrt(df / chdtri(df, 0.025)), sd * sqrt(df / chdtri(df, 0.975)))
    return _limits(mean_estimate(differences), spread, 0)


def robust_limits(differences: Floats, people: Ints) -> tuple[Estimate, Estimate]:
    """The same from a jackknife over people of the mean and of log SD, with the correlation that skew gives them."""
    mean, sd = float(differences.mean()), float(differences.std(ddof=1))
    if len(np.unique(people)) < FEWEST_UNITS:
        return _limits(Estimate(mean), Estimate(sd), 0)
    centred = differences - mean
    n, total, squares = sums_without_each(np.column_stack([np.ones(len(centred)), centred, centred**2]), people).T
    variances = (squares - total**2 / n) / (n - 1)
    sds = np.sqrt(np.where(variances > NOISE * sd**2, variances, 0))
    correlation = 0.0
    if not is_constant(sds) and not is_constant(total / n):
        correlation = float(np.corrcoef(total / n, sds)[0, 1])
    return _limits(robust_mean(mean, differences, people), jackknife_interval(sd, sds, "log"), correlation)


def _limits(mean: Estimate, sd: Estimate, correlation: float) -> tuple[Estimate, Estimate]:
    """Each arm of mean ± 1.96 SD joins the arms of its two parts that point the same way, as standard errors join."""

    def arm(of_mean: float, of_sd: float, r: float) -> float:
        return float(np.sqrt(np.abs(of_mean**2 + (Z_95 * of_sd) ** 2 + 2 * r * of_mean * Z_95 * of_sd)))

    mean_down, mean_up = mean.value - mean.lower, mean.upper - mean.value
    sd_down, sd_up = sd.value - sd.lower, sd.upper - sd.value
    lower, upper = mean.value - Z_95 * sd.value, mean.value + Z_95 * sd.value
    return (
        Estimate(lower, lower - arm(mean_down, sd_up, -correlation), lower + arm(mean_up, sd_down, -correlation)),
        Estimate(upper, upper - arm(mean_down, sd_down, correlation), upper + arm(mean_up, sd_up, correlation)),
    )


def classical_slope(x: Floats, y: Floats) -> Slope:
    """The least-squares slope of y on x (each (n,), n > 2). R: ``confint(lm(y ~ x))``."""
    if is_constant(x):
        return Slope(Estimate(nan))
    if is_constant(y):
        return Slope(Estimate(0.0))
    x, y = x - x.mean(), y - y.mean()
    slope = float(x @ y / (x @ x))
    unexplained = float(((y - slope * x) ** 2).sum())
    if unexplained < NOISE * (y @ y):
        return Slope(Estimate(slope))
    return _tested(slope, sqrt(unexplained / (len(x) - 2) / (x @ x)), len(x) - 2)


def robust_slope(x: Floats, y: Floats, people: Ints) -> Slope:
    """The same slope with a jackknife over people, which allows for unequal spread."""
    classical = classical_slope(x, y)
    if np.isnan(classical.p) or len(np.unique(people)) < FEWEST_UNITS:
        return Slope(Estimate(classical.estimate.value))
    x, y = x - x.mean(), y - y.mean()
    terms = np.column_stack([np.ones(len(x)), x, y, x * x, x * y])
    n, sum_x, sum_y, sum_xx, sum_xy = sums_without_each(terms, people).T
    spread = sum_xx - sum_x**2 / n
    without_each = (sum_xy - sum_x * sum_y / n) / np.where(spread > NOISE * (x @ x), spread, nan)
    return _tested(classical.estimate.value, *jackknife_error(classical.estimate.value, without_each))


def _tested(slope: float, error: float, df: float) -> Slope:
    margin = float(stdtrit(df, 0.975)) * error
    return Slope(Estimate(slope, slope - margin, slope + margin), 2 * float(stdtr(df, -abs(slope) / error)))
