"""The differences between two raters: the limits of agreement, how sure they are, and what they follow."""

from dataclasses import dataclass, replace
from math import nan, sqrt

import numpy as np
from scipy.special import chdtri

from hdpsych.stats.inference.clustered_means import robust_mean
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import TAILS, Estimate, interval, t_p
from hdpsych.stats.inference.jackknife import FEWEST_UNITS, jackknife_error, jackknife_interval, sums_without_each
from hdpsych.stats.noise import NOISE, denoise, magnitude
from hdpsych.stats.summary import complete_rows, is_constant, mean_estimate, summarize
from hdpsych.stats.types import Floats, Ints

Z_95 = 1.96
"""Rounded, because the limits of agreement and the MDC are defined with this figure."""


@dataclass(frozen=True)
class Limits:
    bias: Estimate
    lower: float
    upper: float


@dataclass(frozen=True)
class Slope:
    """``p`` is two-sided, for a slope of 0."""

    estimate: Estimate
    p: float = nan


def bland_altman(first: Floats, second: Floats) -> Limits:
    """The mean of second − first (each (n,)) with its t interval, and the limits of agreement, bias ± 1.96 SD.

    Bland and Altman (1986). Incomplete pairs are left out. If the difference is constant, the bias has no
    interval and both limits equal it.

    R: ``t.test(second - first)``.
    """
    pairs = complete_rows(first, second)
    differences = pairs[:, 1] - pairs[:, 0]
    # Noise in a difference has the size of the scores, not of the difference.
    scale = magnitude(pairs)
    summary = summarize(differences)
    bias, sd = denoise(summary.mean, scale), denoise(summary.sd, scale)
    estimate = replace(mean_estimate(differences), value=bias) if sd > 0 else Estimate(bias)
    return Limits(estimate, bias - Z_95 * sd, bias + Z_95 * sd)


def classical_limits(differences: Floats) -> tuple[Estimate, Estimate]:
    """The limits of agreement of normal differences (n,), by MOVER from the t and χ² intervals (Zou 2013)."""
    df, sd = len(differences) - 1, float(differences.std(ddof=1))
    lower, upper = sd * np.sqrt(df / chdtri(df, TAILS))
    spread = Estimate(sd, lower, upper, se=sqrt(1 / (2 * df)), link="log")
    return _limits(mean_estimate(differences), spread, 0)


def robust_limits(differences: Floats, units: Ints) -> tuple[Estimate, Estimate]:
    """The same from a jackknife over units of the mean and of log SD, with the correlation that skew gives them."""
    mean, sd = float(differences.mean()), float(differences.std(ddof=1))
    if count_distinct(units) < FEWEST_UNITS:
        return _limits(Estimate(mean), Estimate(sd), 0)
    centred = differences - mean
    n, total, squares = sums_without_each(np.column_stack([np.ones(len(centred)), centred, centred**2]), units).T
    variances = (squares - total**2 / n) / (n - 1)
    sds = np.sqrt(np.where(variances > NOISE * sd**2, variances, 0))
    correlation = 0.0
    if not is_constant(sds) and not is_constant(total / n):
        correlation = float(np.corrcoef(total / n, sds)[0, 1])
    return _limits(robust_mean(mean, differences, units), jackknife_interval(sd, sds, "log"), correlation)


def _limits(mean: Estimate, sd: Estimate, correlation: float) -> tuple[Estimate, Estimate]:
    """Each arm of mean ± 1.96 SD joins the arms of its two parts that point the same way, as standard errors join.

    For normal differences the variance of a limit is thus SD² (1 / n + 1.96² / (2 (n − 1))) (Bland and Altman 1999).
    """

    def arm(of_mean: float, of_sd: float, r: float) -> float:
        return float(np.sqrt(np.abs(of_mean**2 + (Z_95 * of_sd) ** 2 + 2 * r * of_mean * Z_95 * of_sd)))

    mean_down, mean_up = mean.value - mean.lower, mean.upper - mean.value
    sd_down, sd_up = sd.value - sd.lower, sd.upper - sd.value
    df = min(mean.df, sd.df)

    def limit(value: float, with_down: float, with_up: float, r: float) -> Estimate:
        lower, upper = value - arm(mean_down, with_down, r), value + arm(mean_up, with_up, r)
        return Estimate(value, lower, upper, se=arm(mean.se, sd.value * sd.se, r), df=df)

    margin = Z_95 * sd.value
    return limit(mean.value - margin, sd_up, sd_down, -correlation), limit(
        mean.value + margin, sd_down, sd_up, correlation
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


def robust_slope(x: Floats, y: Floats, units: Ints) -> Slope:
    """The same slope with a jackknife over units, which allows for unequal spread."""
    classical = classical_slope(x, y)
    if np.isnan(classical.p) or count_distinct(units) < FEWEST_UNITS:
        return Slope(Estimate(classical.estimate.value))
    x, y = x - x.mean(), y - y.mean()
    terms = np.column_stack([np.ones(len(x)), x, y, x * x, x * y])
    n, sum_x, sum_y, sum_xx, sum_xy = sums_without_each(terms, units).T
    spread = sum_xx - sum_x**2 / n
    without_each = (sum_xy - sum_x * sum_y / n) / np.where(spread > NOISE * (x @ x), spread, nan)
    return _tested(classical.estimate.value, *jackknife_error(classical.estimate.value, without_each))


def _tested(slope: float, error: float, df: float) -> Slope:
    return Slope(interval(slope, error, df), float(t_p(slope / error, df)))
