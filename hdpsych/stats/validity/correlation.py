"""Correlations between measures, and the comparison of two that share one."""

from __future__ import annotations

from dataclasses import dataclass
from math import atanh, copysign, nan, sqrt
from typing import Literal

import numpy as np
from scipy.special import stdtr

from hdpsych.stats.inference.intervals import Estimate, interval, linked, t_p
from hdpsych.stats.inference.jackknife import jackknife_error, jackknife_interval, sums_per_unit, sums_without_each
from hdpsych.stats.noise import NOISE, denoise, ratio, tie_classes
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.summary import complete_rows, is_complete
from hdpsych.stats.types import Floats, Ints

Method = Literal["pearson", "spearman"]


@dataclass(frozen=True)
class Correlation:
    r: Estimate
    p: float
    n: int


@dataclass(frozen=True)
class Williams:
    r_first: float
    r_second: float
    t: float
    df: float
    p: float
    n: int


@dataclass(frozen=True)
class RobustComparison:
    """``difference`` is that between the sizes of two correlations, in Fisher's z. ``p`` is one-sided."""

    difference: Estimate
    t: float
    p: float


def ranked(rows: Floats) -> Floats:
    """Each column's ranks, with the mean rank for ties. Not SciPy's, which takes most of a second to import."""
    columns = []
    for column in rows.T:
        _, tie_class, sizes = np.unique(tie_classes(column), return_inverse=True, return_counts=True)
        columns.append((sizes.cumsum() - (sizes - 1) / 2)[tie_class])
    return np.column_stack(columns)


def _correlations(rows: Floats, method: Method) -> Floats:
    n, k = rows.shape
    if n < 3:
        return np.full((k, k), nan)
    return pairwise_moments(ranked(rows) if method == "spearman" else rows).correlation


def correlate(x: Floats, y: Floats, method: Method) -> Correlation:
    """The correlation of x and y (each (n,)) on complete pairs, of which it needs three.

    p is two-sided, from t = r √((n − 2) / (1 − r²)). The interval needs four pairs and is tanh(atanh r ± z · SE),
    with SE² = 1 / (n − 3) for Pearson and (1 + r² / 2) / (n − 3) for Spearman (Bonett and Wright 2000), which
    SciPy and pingouin lack. A perfect correlation has neither p nor an interval.

    R: ``cor.test(x, y, method = method, exact = FALSE)``.
    """
    pairs = complete_rows(x, y)
    n = len(pairs)
    r = float(_correlations(pairs, method)[0, 1])
    if not abs(r) < 1:
        return Correlation(Estimate(r), nan, n)
    return Correlation(*fisher_test(r, n, method), n)


def fisher_test(r: float, n: int, method: Method) -> tuple[Estimate, float]:
    """The interval and p of ``correlate``, for a correlation that is not perfect."""
    t = r * sqrt((n - 2) / (1 - r**2))
    inflation = 1 + r**2 / 2 if method == "spearman" else 1
    return interval(r, sqrt(ratio(inflation, n - 3)), link="atanh"), float(t_p(t, n - 2))


def jackknife_test(r: float, without_each: Floats) -> tuple[Estimate, float]:
    """A correlation with its robust interval and two-sided p, from Fisher's z without each unit."""
    estimate = interval(r, *jackknife_error(atanh(r), without_each), link="atanh")
    return estimate, float(t_p(atanh(r) / estimate.se, estimate.df))


def robust_correlation(x: Floats, y: Floats, method: Method, units: Ints) -> Correlation:
    """The correlation of ``correlate``, with its interval and two-sided p from a jackknife of Fisher's z over units.

    ``units`` (n,) has a code for the unit of each row.
    """
    pairs, units = complete_rows(x, y), units[is_complete(x, y)]
    r = float(_correlations(pairs, method)[0, 1])
    if not abs(r) < 1:
        return Correlation(Estimate(r), nan, len(pairs))
    return Correlation(*jackknife_test(r, _z_without_each(pairs, method, units)), len(pairs))


def _z_without_each(pairs: Floats, method: Method, units: Ints) -> Floats:
    """Fisher's z of complete ``pairs`` (n × 2) without each unit. NaN where r is then undefined or perfect."""
    values = ranked(pairs) if method == "spearman" else pairs
    x, y = ((values - values.mean(axis=0)) / values.std(axis=0)).T
    terms = np.column_stack([np.ones(len(x)), x, y, x**2, y**2, x * y])
    n, sum_x, sum_y, sum_xx, sum_yy, sum_xy = sums_without_each(terms, units).T
    with np.errstate(divide="ignore", invalid="ignore"):
        squares_x = sum_xx - sum_x**2 / n
        squares_y = sum_yy - sum_y**2 / n
        r = (sum_xy - sum_x * sum_y / n) / np.sqrt(squares_x * squares_y)
    both_vary = np.minimum(squares_x, squares_y) > NOISE * len(x)
    z = linked(np.where(both_vary & (np.abs(r) < 1 - NOISE), r, nan), "atanh")
    if method == "spearman":
        shifts = _shift_from_ranking_again(values[:, 0], x, y) + _shift_from_ranking_again(values[:, 1], y, x)
        z += sums_per_unit(shifts[:, None], units)[:, 0]
    return z


def _shift_from_ranking_again(ranks: Floats, standardized: Floats, other: Floats) -> Floats:
    """How Fisher's z moves, to first order, because leaving out a row lowers the ranks above it by 1 and its ties by ½.

    ``standardized`` holds these ranks and ``other`` those of the other variable, with mean 0 and SD 1. Ranking all the
    rows again for each unit would take n² steps.
    """
    r = np.mean(standardized * other)
    slope_per_rank = (other - r * standardized) / (len(ranks) * ranks.std() * (1 - r**2))
    return shift_from_lowered_ranks(ranks, slope_per_rank)


def shift_from_lowered_ranks(ranks: Floats, slope_per_rank: Floats) -> Floats:
    """Per row left out, the change in a statistic that has this slope in the rank of each row."""
    _, tie_class = np.unique(ranks, return_inverse=True)
    within_class = np.bincount(tie_class, weights=slope_per_rank)
    above_class = within_class.sum() - np.cumsum(within_class)
    return np.asarray(-(above_class + within_class / 2)[tie_class])


def compare_correlations(shared: Floats, first: Floats, second: Floats, method: Method) -> Williams:
    """Williams' one-sided test that |r(shared, first)| exceeds |r(shared, second)|, on rows complete in all three.

    With ``first`` and ``second`` (each (n,)) signed so that r₁ and r₂ are positive (Steiger 1980, equation 7):
    t = (r₁ − r₂) √((n − 1)(1 + r₁₂) / (2 |R| (n − 1) / (n − 3) + r̄² (1 − r₁₂)³)) on n − 3 degrees of freedom.
    The returned correlations keep their signs.

    R: ``psych::r.test(n, r12 = r1, r13 = r2, r23 = r12)``, whose p is two-sided.
    """
    rows = complete_rows(shared, first, second)
    n = len(rows)
    matrix = _correlations(rows, method)
    r_first, r_second = float(matrix[0, 1]), float(matrix[0, 2])
    r1, r2 = abs(r_first), abs(r_second)
    r12 = float(matrix[1, 2]) * copysign(1, r_first) * copysign(1, r_second)
    if n < 4 or not abs(r12) < 1 or np.isnan(matrix).any():
        return Williams(r_first, r_second, nan, nan, nan, n)
    determinant = denoise(1 - r1**2 - r2**2 - r12**2 + 2 * r1 * r2 * r12, 1)
    denominator = 2 * determinant * (n - 1) / (n - 3) + ((r1 + r2) / 2) ** 2 * (1 - r12) ** 3
    t = denoise(r1 - r2, 1) * sqrt(ratio((n - 1) * (1 + r12), denominator))
    return Williams(r_first, r_second, t, float(n - 3), float(stdtr(n - 3, -t)), n)


def robust_comparison(shared: Floats, first: Floats, second: Floats, method: Method, units: Ints) -> RobustComparison:
    """The hypothesis of ``compare_correlations``, tested by a jackknife of atanh |r₁| − atanh |r₂| over units."""
    rows, units = complete_rows(shared, first, second), units[is_complete(shared, first, second)]
    _, r_first, r_second = _correlations(rows, method)[0]
    if not (abs(r_first) < 1 and abs(r_second) < 1):
        return RobustComparison(Estimate(nan), nan, nan)
    difference = atanh(abs(r_first)) - atanh(abs(r_second))
    first_without_each = copysign(1, r_first) * _z_without_each(rows[:, [0, 1]], method, units)
    second_without_each = copysign(1, r_second) * _z_without_each(rows[:, [0, 2]], method, units)
    estimate = jackknife_interval(difference, first_without_each - second_without_each)
    t = difference / estimate.se
    return RobustComparison(estimate, t, float(stdtr(estimate.df, -t)))


def zou_interval(first: Estimate, second: Estimate, dependence: float) -> Estimate:
    """r₁ − r₂, from each one's interval (l, u) and the correlation c between the two estimates (Zou 2007).

    The lower end is r₁ − r₂ − √(a² + b² − 2cab) with a = r₁ − l₁ and b = u₂ − r₂. The upper end adds that root with
    a = u₁ − r₁ and b = r₂ − l₂. The standard error is that root with a and b the standard errors of r₁ and r₂,
    which by the delta method are (1 − r²) times those of Fisher's z.
    """

    def margin(a: float, b: float) -> float:
        return float(np.sqrt(np.maximum(a**2 + b**2 - 2 * dependence * a * b, 0)))

    difference = denoise(first.value - second.value, 1)
    below = margin(first.value - first.lower, second.upper - second.value)
    above = margin(first.upper - first.value, second.value - second.lower)
    se = margin(first.se * (1 - first.value**2), second.se * (1 - second.value**2))
    return Estimate(difference, difference - below, difference + above, se, min(first.df, second.df))


def normal_dependence(r1: float, r2: float, r12: float) -> float:
    """The correlation between estimates of r₁ and r₂ in normal data. r₁₂ is between the variables not shared."""
    covariance = (r12 - r1 * r2 / 2) * (1 - r1**2 - r2**2 - r12**2) + r12**3
    return covariance / ((1 - r1**2) * (1 - r2**2))


def difference_in_size(
    shared: Floats, first: Floats, second: Floats, method: Method, units: Ints
) -> tuple[Estimate, Estimate]:
    """|r(shared, first)| − |r(shared, second)| on rows complete in all three (each (n,)): classical, and robust.

    The robust form takes the two intervals, and the correlation between the estimates, from a jackknife over units.
    """
    units = units[is_complete(shared, first, second)]
    shared, first, second = complete_rows(shared, first, second).T
    first, second = _signed_like(shared, first, method), _signed_like(shared, second, method)
    r1, r2 = correlate(shared, first, method).r, correlate(shared, second, method).r
    r12 = correlate(first, second, method).r.value
    if not (r1.value < 1 and r2.value < 1 and abs(r12) < 1):
        without_interval = Estimate(denoise(r1.value - r2.value, 1))
        return without_interval, without_interval
    classical = zou_interval(r1, r2, normal_dependence(r1.value, r2.value, r12))

    z1 = _z_without_each(np.column_stack([shared, first]), method, units)
    z2 = _z_without_each(np.column_stack([shared, second]), method, units)
    robust1, _ = jackknife_test(r1.value, z1)
    robust2, _ = jackknife_test(r2.value, z2)
    dependence = nan
    if np.isfinite([robust1.lower, robust2.lower]).all():
        dependence = float(np.mean((z1 - z1.mean()) * (z2 - z2.mean()))) / sqrt(z1.var() * z2.var())
    return classical, zou_interval(robust1, robust2, dependence)


def _signed_like(shared: Floats, values: Floats, method: Method) -> Floats:
    """``values``, reversed if they correlate negatively with ``shared``."""
    return -values if correlate(shared, values, method).r.value < 0 else values
