"""Differences between independent groups."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from math import comb, nan, pi, sqrt

import numpy as np
from scipy.special import chdtri, ndtr, stdtrit

from hdpsych.stats.inference.intervals import TAILS, Estimate, chi2_p, critical_t, t_p
from hdpsych.stats.noise import denoise, magnitude, ratio, tie_classes
from hdpsych.stats.summary import is_constant, observed, summarize
from hdpsych.stats.types import Floats, Ints

FEWEST_EXPECTED = 5
"""Cochran's rule for the expected counts of a chi-square test."""

_FAR_TAIL = 1e-9
"""Below this p, SciPy's tail of the studentized range is mostly integration error."""

_NEGLIGIBLE = 1e-13
"""The probability that the integration leaves out at each end of the standard error's distribution."""

_ERROR_POINTS = 400
_LARGEST_MEAN = np.linspace(-8, 8, 81)


@dataclass(frozen=True)
class Anova:
    f: float
    df_between: float
    df_within: float
    p: float
    eta_squared: float
    welch_f: float
    welch_df: float
    welch_p: float
    kruskal_h: float
    kruskal_p: float


@dataclass(frozen=True)
class Contrast:
    """``earlier`` and ``later`` are positions among the samples; the difference and g are later − earlier."""

    earlier: int
    later: int
    difference: Estimate
    tukey_p: float
    hedges_g: float


@dataclass(frozen=True)
class Association:
    chisq: float
    df: float
    p: float
    cramers_v: float
    min_expected: float


def _welch_df(groups: Sequence[Floats]) -> float:
    """(k² − 1) / (3 Σ (1 − w / Σw)² / (n − 1)), with weights w = n / variance. SciPy does not return it."""
    sizes = np.array([len(group) for group in groups])
    weights = sizes / [group.var(ddof=1) for group in groups]
    return float((len(groups) ** 2 - 1) / (3 * ((1 - weights / weights.sum()) ** 2 / (sizes - 1)).sum()))


def compare_means(samples: Sequence[Floats]) -> Anova:
    """One-way ANOVA with η² = SSbetween / SStotal, Welch's (1951) F, and Kruskal and Wallis's (1952) H.

    NaN values and empty samples are ignored. F needs variance within some group, Welch's F within every
    group, and all need a group with more than one value. ``welch_df`` is the denominator's.

    R: ``aov(y ~ g)``, ``oneway.test(y ~ g)``, ``kruskal.test(y, g)``.
    """
    from scipy.stats import f_oneway, kruskal

    values, group = _stack(samples)
    levels = np.unique(group)
    df_between, df_within = float(levels.size - 1), float(values.size - levels.size)
    if df_between < 1 or df_within < 1:
        return Anova(nan, nan, nan, nan, nan, nan, nan, nan, nan, nan)
    if is_constant(values):
        return Anova(nan, df_between, df_within, nan, nan, nan, nan, nan, nan, nan)

    groups = [values[group == level] for level in levels]
    constant = [*map(is_constant, groups)]
    f, p, eta_squared = nan, nan, 1.0
    welch_f = welch_df = welch_p = nan
    if not all(constant):
        f, p = map(float, f_oneway(*groups))
        eta_squared = f * df_between / (f * df_between + df_within)
    if not any(constant):
        welch_f, welch_p = map(float, f_oneway(*groups, equal_var=False))
        welch_df = _welch_df(groups)
    classes = tie_classes(values)
    kruskal_test = kruskal(*(classes[group == level] for level in levels))
    h = denoise(kruskal_test.statistic, values.size)
    return Anova(
        f=denoise(f, 1),
        df_between=df_between,
        df_within=df_within,
        p=p,
        eta_squared=denoise(eta_squared, 1),
        welch_f=denoise(welch_f, 1),
        welch_df=welch_df,
        welch_p=welch_p,
        kruskal_h=h,
        kruskal_p=float(kruskal_test.pvalue) if h != 0 else 1.0,
    )


@cache
def _range_quantile(k: int, df: float) -> float:
    """The 95th percentile of the range of k normal means, over a standard error with df degrees of freedom.

    Games and Howell's method needs one per pair, for which SciPy's is too slow.
    P(Q < q) is the mean, over the standard error s, of k ∫ φ(z) (Φ(z) − Φ(z − qs))^(k − 1) dz. Both integrands are
    smooth and vanish at their ends, so sums over even grids of z and log s are accurate.

    R: ``qtukey(0.95, k, df)``.
    """
    from scipy.optimize import brentq

    unadjusted = sqrt(2) * critical_t(df)
    if k == 2:
        return unadjusted
    variances = np.geomspace(chdtri(df, 1 - _NEGLIGIBLE), chdtri(df, _NEGLIGIBLE), _ERROR_POINTS) / df
    weights = np.exp(df / 2 * (np.log(variances) - variances + 1))
    z = _LARGEST_MEAN
    density = np.exp(-(z**2) / 2) / sqrt(2 * pi) * (z[1] - z[0])

    def excess_probability(q: float) -> float:
        within_range = ndtr(z) - ndtr(z - q * np.sqrt(variances)[:, None])
        return float(np.average(k * within_range ** (k - 1) @ density, weights=weights)) - 0.95

    bonferroni = sqrt(2) * float(stdtrit(df, 1 - TAILS[0] / comb(k, 2)))
    return float(brentq(excess_probability, unadjusted, bonferroni))


def _range_p(q: float, k: int, df: float) -> float:
    """The upper tail of the studentized range.

    SciPy takes 1 − cdf, which is integration error far out in the tail. The true p lies between the plain
    t test's and Bonferroni's multiple of it, so there the latter stands in.
    """
    from scipy.stats import studentized_range

    unadjusted = float(t_p(q / sqrt(2), df))
    bonferroni = comb(k, 2) * unadjusted
    if k == 2 or bonferroni < _FAR_TAIL:
        return bonferroni
    with warnings.catch_warnings(action="ignore"):
        return float(np.clip(studentized_range.sf(q, k, df), unadjusted, bonferroni))


def among_all_pairs(difference: Estimate, k: int) -> tuple[Estimate, float]:
    """A difference between two of k means with its interval, and its p value, both adjusted for all pairs.

    The interval is difference ± q · SE / √2, with q from the studentized range. The SE stays that of the one pair.
    With a pooled variance this is Tukey and Kramer's method. With each group's own, and Welch's degrees of freedom, it
    is Games and Howell's (1976).
    """
    if np.isnan(difference.se):
        return difference, nan
    error_of_a_mean = difference.se / sqrt(2)
    margin = _range_quantile(k, difference.df) * error_of_a_mean
    p = _range_p(abs(difference.value) / error_of_a_mean, k, difference.df)
    return replace(difference, lower=difference.value - margin, upper=difference.value + margin), p


def contrasts(samples: Sequence[Floats]) -> list[Contrast]:
    """Every pair of samples, by Tukey and Kramer's method and by Hedges' (1981) g.

    The standard error of a difference is √(MSwithin (1/n₁ + 1/n₂)).
    g = difference / the pair's pooled SD · (1 − 3 / (4 df − 1)); it needs df ≥ 2, as the correction is 0 at 1.
    SciPy's ``tukey_hsd`` refuses a group of one, and pingouin's ``pairwise_tukey`` gives no interval.

    R: ``TukeyHSD(aov(y ~ g))``.
    """
    groups = [summarize(sample) for sample in samples]
    squares = [(group.n - 1) * group.sd**2 if group.n > 1 else 0.0 for group in groups]
    k = sum(group.n > 0 for group in groups)
    df_within = sum(group.n for group in groups) - k
    mean_square_within = ratio(sum(squares), df_within)
    scale = magnitude(_stack(samples)[0])

    def contrast(earlier: int, later: int) -> Contrast:
        a, b = groups[earlier], groups[later]
        difference = denoise(b.mean - a.mean, scale)
        if a.n == 0 or b.n == 0 or not mean_square_within > 0:
            return Contrast(earlier, later, Estimate(difference), nan, nan)
        se = sqrt(mean_square_within * (1 / a.n + 1 / b.n))
        df = a.n + b.n - 2
        g = nan
        if df > 1:
            pooled_sd = sqrt((squares[earlier] + squares[later]) / df)
            g = ratio(difference, pooled_sd) * (1 - 3 / (4 * df - 1))
        return Contrast(earlier, later, *among_all_pairs(Estimate(difference, se=se, df=df_within), k), g)

    return [contrast(earlier, later) for earlier, later in combinations(range(len(groups)), 2)]


def trend_p(samples: Sequence[Floats]) -> float:
    """One-sided p of the Jonckheere (1954) and Terpstra (1952) test that values rise from sample to sample.

    Its statistic is Kendall's S between value and sample number, so the tie-corrected normal approximation
    is that of Kendall's tau. There is no continuity correction.

    R: ``cor.test(y, as.integer(g), method = "kendall", alternative = "greater", exact = FALSE)``.
    """
    from scipy.stats import kendalltau

    values, group = _stack(samples)
    if values.size < 3 or is_constant(values) or is_constant(group):
        return nan
    return float(kendalltau(group, tie_classes(values), method="asymptotic", alternative="greater").pvalue)


def association(counts: Floats | Ints) -> Association:
    """Pearson's χ² of a table (r × c), with Cramér's (1946) V = √(χ² / (n (min(r, c) − 1))).

    Empty rows and columns are ignored, and two of each must remain.

    R: ``chisq.test(counts, correct = FALSE)``.
    """
    table = np.atleast_2d(np.asarray(counts, dtype=np.float64))
    table = table[np.ix_(table.sum(axis=1) > 0, table.sum(axis=0) > 0)]
    if min(table.shape) < 2:
        return Association(nan, nan, nan, nan, nan)
    # Not SciPy's chi2_contingency: every study of items needs this, and importing scipy.stats takes most of a second.
    n_rows, n_columns = table.shape
    df = (n_rows - 1) * (n_columns - 1)
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    chisq = denoise(((table - expected) ** 2 / expected).sum(), 1)
    cramers_v = sqrt(chisq / (table.sum() * (min(n_rows, n_columns) - 1)))
    return Association(chisq, float(df), float(chi2_p(chisq, df)), cramers_v, float(expected.min()))


def _stack(samples: Sequence[Floats]) -> tuple[Floats, Floats]:
    """All observed values (n,), and the position of the sample that each came from (n,)."""
    kept = [observed(sample) for sample in samples]
    sizes = np.array([sample.size for sample in kept], dtype=np.int64)
    return np.concatenate([np.empty(0), *kept]), np.repeat(np.arange(len(kept), dtype=np.float64), sizes)
