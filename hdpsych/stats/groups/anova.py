"""Differences between independent groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import nan, sqrt

import numpy as np
from scipy.special import chdtrc

from hdpsych.stats.groups.studentized_range import range_p, range_quantile
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.noise import denoise, magnitude, ratio, tie_classes
from hdpsych.stats.summary import is_constant, observed, summarize
from hdpsych.stats.types import Floats, Ints
from hdpsych.stats.unrounded import unrounded_pingouin

FEWEST_EXPECTED = 5
"""Cochran's rule for the expected counts of a chi-square test."""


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


def compare_means(samples: Sequence[Floats]) -> Anova:
    """One-way ANOVA with η² = SSbetween / SStotal, Welch's (1951) F, and Kruskal and Wallis's (1952) H.

    NaN values and empty samples are ignored. F needs variance within some group, Welch's F within every
    group, and all need a group with more than one value. ``welch_df`` is the denominator's.

    R: ``aov(y ~ g)``, ``oneway.test(y ~ g)``, ``kruskal.test(y, g)``.
    """
    from scipy.stats import kruskal

    values, group = _stack(samples)
    levels = np.unique(group)
    df_between, df_within = float(levels.size - 1), float(values.size - levels.size)
    if df_between < 1 or df_within < 1:
        return Anova(nan, nan, nan, nan, nan, nan, nan, nan, nan, nan)
    if is_constant(values):
        return Anova(nan, df_between, df_within, nan, nan, nan, nan, nan, nan, nan)

    import pandas as pd

    constant = [is_constant(values[group == level]) for level in levels]
    long = pd.DataFrame({"value": values, "group": group})
    f, p, eta_squared = nan, nan, 1.0
    welch_f = welch_df = welch_p = nan
    with unrounded_pingouin() as pingouin:
        if not all(constant):
            table = pingouin.anova(long, dv="value", between="group", effsize="n2")
            f, p, eta_squared = (float(table.at[0, name]) for name in ("F", "p_unc", "n2"))
        if not any(constant):
            table = pingouin.welch_anova(long, dv="value", between="group")
            welch_f, welch_df, welch_p = (float(table.at[0, name]) for name in ("F", "ddof2", "p_unc"))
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


def contrasts(samples: Sequence[Floats]) -> list[Contrast]:
    """Every pair of samples, by Tukey and Kramer's method and by Hedges' (1981) g.

    The interval is difference ± q · √(MSwithin (1/n₁ + 1/n₂) / 2), with q from the studentized range.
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
        error = sqrt(mean_square_within * (1 / a.n + 1 / b.n) / 2)
        margin = range_quantile(k, df_within) * error
        df = a.n + b.n - 2
        g = nan
        if df > 1:
            pooled_sd = sqrt((squares[earlier] + squares[later]) / df)
            g = ratio(difference, pooled_sd) * (1 - 3 / (4 * df - 1))
        interval = Estimate(difference, difference - margin, difference + margin)
        return Contrast(earlier, later, interval, range_p(abs(difference) / error, k, df_within), g)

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
    return Association(chisq, float(df), float(chdtrc(df, chisq)), cramers_v, float(expected.min()))


def _stack(samples: Sequence[Floats]) -> tuple[Floats, Floats]:
    """All observed values (n,), and the position of the sample that each came from (n,)."""
    kept = [observed(sample) for sample in samples]
    sizes = np.array([sample.size for sample in kept], dtype=np.int64)
    return np.concatenate([np.empty(0), *kept]), np.repeat(np.arange(len(kept), dtype=np.float64), sizes)
