"""Correlations between measures, and the comparison of two that share one."""

from dataclasses import dataclass
from math import atanh, copysign, nan, sqrt, tanh
from typing import Literal

import numpy as np
from scipy.special import ndtri, stdtr

from hdpsych.stats.inference.intervals import Estimate, linked
from hdpsych.stats.inference.jackknife import jackknife_error, jackknife_interval, sums_per_unit, sums_without_each
from hdpsych.stats.noise import NOISE, denoise, ratio, tie_classes
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.summary import complete_rows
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
class RobustCorrelation(Correlation):
    people: int


@dataclass(frozen=True)
class RobustComparison:
    """``difference`` is that between the sizes of two correlations, in Fisher's z. ``p`` is one-sided."""

    difference: Estimate
    t: float
    p: float
    people: int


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
    p = 2 * float(stdtr(n - 2, -abs(t)))
    inflation = 1 + r**2 / 2 if method == "spearman" else 1
    variance = ratio(inflation, n - 3)
    margin = float(ndtri(0.975)) * sqrt(variance)
    return Estimate(r, tanh(atanh(r) - margin), tanh(atanh(r) + margin)), p


def jackknife_test(r: float, without_each: Floats) -> tuple[Estimate, float]:
    """A correlation with its robust interval and two-sided p, from Fisher's z without each person."""
    standard_error, df = jackknife_error(atanh(r), without_each)
    p = 2 * float(stdtr(df, -abs(atanh(r)) / standard_error))
    return jackknife_interval(r, np.tanh(without_each), "atanh"), p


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


def robust_correlation(x: Floats, y: Floats, method: Method, people: Ints) -> RobustCorrelation:
    """The correlation of ``correlate``, with its interval and two-sided p from a jackknife of Fisher's z over people.

    ``people`` (n,) has a code for the person of each row.
    """
    complete = np.isfinite(x) & np.isfinite(y)
    pairs, people = np.column_stack([x, y])[complete], people[complete]
    n, count = len(pairs), len(np.unique(people))
    r = float(_correlations(pairs, method)[0, 1])
    if not abs(r) < 1:
        return RobustCorrelation(Estimate(r), nan, n, count)
    return RobustCorrelation(*jackknife_test(r, z_without_each(pairs, method, people)), n, count)


def robust_comparison(shared: Floats, first: Floats, second: Floats, method: Method, people: Ints) -> RobustComparison:
    """The hypothesis of ``compare_correlations``, tested by a jackknife of atanh |r₁| − atanh |r₂| over people."""
    rows = np.column_stack([shared, first, second])
    complete = np.isfinite(rows).all(axis=1)
    rows, people = rows[complete], people[complete]
    count = len(np.unique(people))
    _, r_first, r_second = _correlations(rows, method)[0]
    if not (abs(r_first) < 1 and abs(r_second) < 1):
        return RobustComparison(Estimate(nan), nan, nan, count)
    difference = atanh(abs(r_first)) - atanh(abs(r_second))
    first_without_each = copysign(1, r_first) * z_without_each(rows[:, [0, 1]], method, people)
    second_without_each = copysign(1, r_second) * z_without_each(rows[:, [0, 2]], method, people)
    without_each = first_without_each - second_without_each
    standard_error, df = jackknife_error(difference, without_each)
    t = difference / standard_error
    return RobustComparison(jackknife_interval(difference, without_each), t, float(stdtr(df, -t)), count)


def z_without_each(pairs: Floats, method: Method, people: Ints) -> Floats:
    """Fisher's z of complete ``pairs`` (n × 2) without each person. NaN where r is then undefined or perfect."""
    values = ranked(pairs) if method == "spearman" else pairs
    x, y = ((values - values.mean(axis=0)) / values.std(axis=0)).T
    terms = np.column_stack([np.ones(len(x)), x, y, x**2, y**2, x * y])
    n, sum_x, sum_y, sum_xx, sum_yy, sum_xy = sums_without_each(terms, people).T
    with np.errstate(divide="ignore", invalid="ignore"):
        squares_x = sum_xx - sum_x**2 / n
        squares_y = sum_yy - sum_y**2 / n
        r = (sum_xy - sum_x * sum_y / n) / np.sqrt(squares_x * squares_y)
    both_vary = np.minimum(squares_x, squares_y) > NOISE * len(x)
    z = linked(np.where(both_vary & (np.abs(r) < 1 - NOISE), r, nan), "atanh")
    if method == "spearman":
        shifts = _shift_from_ranking_again(values[:, 0], x, y) + _shift_from_ranking_again(values[:, 1], y, x)
        z += sums_per_unit(shifts[:, None], people)[:, 0]
    return z


def _shift_from_ranking_again(ranks: Floats, standardized: Floats, other: Floats) -> Floats:
    """How Fisher's z moves, to first order, because leaving out a row lowers the ranks above it by 1 and its ties by ½.

    ``standardized`` holds these ranks and ``other`` those of the other variable, with mean 0 and SD 1. Ranking all the
    rows again for each person would take n² steps.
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
