"""Combining the analyses of m imputed copies of one sample."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, isfinite, sqrt

import numpy as np

from hdpsych.stats.inference.intervals import LINKS, Estimate, LinkName, Z, chi2_p, critical_t, f_p, linked
from hdpsych.stats.types import Floats


def added_variance(values: Floats) -> float:
    """(1 + 1/m) B, where B is the variance between the imputations."""
    return float((1 + 1 / len(values)) * values.var(ddof=1)) if np.ptp(values) else 0.0


@dataclass(frozen=True)
class Variance:
    total: float
    df: float
    fmi: float
    """The fraction of missing information."""


def total_variance(values: Floats, within: float, complete_df: float = inf) -> Variance:
    """Rubin's (1987) T = U + (1 + 1/m) B, with the degrees of freedom of Barnard and Rubin (1999).

    R: ``mice::pool.scalar``.
    """
    added = added_variance(values)
    if not added:
        return Variance(within, complete_df, 0.0)
    share = added / (within + added)
    df = (len(values) - 1) / share**2
    if isfinite(complete_df) and share < 1:
        observed_df = (complete_df + 1) / (complete_df + 3) * complete_df * (1 - share)
        df = max(1 / (1 / df + 1 / observed_df), 1)
    return Variance(within + added, df, share + (1 - share) * 2 / (df + 3))


def rubin(estimates: Sequence[Estimate]) -> tuple[Estimate, float]:
    """The pooled estimate and its fraction of missing information. All have a standard error, on one link.

    The arms of the copies' intervals grow as t · SE does. For value ± t · SE that is Rubin's interval. Any other keeps
    its level and its shape, as Tukey's for all pairs must.
    """
    link = estimates[0].link
    lowers, values, uppers = linked([(each.lower, each.value, each.upper) for each in estimates], link).T
    within = float(np.mean([each.se**2 for each in estimates]))
    complete_df = float(np.mean([each.df for each in estimates]))
    variance = total_variance(values, within, complete_df)
    margin = critical_t(variance.df) * sqrt(variance.total)
    margins = np.array([critical_t(each.df) * each.se for each in estimates])
    arms = np.array([lowers - values, uppers - values]).sum(axis=1) / margins.sum() if within else np.array([-1, 1])
    value, lower, upper = LINKS[link].back(values.mean() + np.append(0, margin * arms)).tolist()
    return Estimate(value, lower, upper, sqrt(variance.total), variance.df, link), variance.fmi


def pooled_range(ranges: Sequence[Estimate], link: LinkName) -> tuple[Estimate, float]:
    """The same for 95% ranges without a standard error. Their half-width over 1.96 stands for it, and their mean ends
    move out by what the variance between the imputations adds to that half-width."""
    lowers, values, uppers = linked([(each.lower, each.value, each.upper) for each in ranges], link).T
    if link != "identity" and not np.isfinite([lowers, values, uppers]).all():
        return pooled_range(ranges, "identity")
    half_widths = (uppers - lowers) / 2
    variance = total_variance(values, float(np.mean((half_widths / Z) ** 2)))
    widening = critical_t(variance.df) * sqrt(variance.total) - half_widths.mean()
    ends = np.array([values.mean(), lowers.mean() - widening, uppers.mean() + widening])
    value, lower, upper = LINKS[link].back(ends).tolist()
    return Estimate(value, lower, upper), variance.fmi


def pooled_chi_square(chi_squares: Floats, df: float, error_df: float = inf) -> tuple[float, float]:
    """df · D2 and its p value, by Li, Meng, Raghunathan and Rubin (1991). For an F, give F · df and ``error_df``.

    R: ``miceadds::micombine.chisquare``.
    """
    m = len(chi_squares)
    increase = added_variance(np.sqrt(chi_squares))
    d2 = max(float(chi_squares.mean() / df - (m + 1) / (m - 1) * increase) / (1 + increase), 0)
    if increase:
        error_df = min(error_df, df ** (-3 / m) * (m - 1) * (1 + 1 / increase) ** 2)
    return df * d2, float(f_p(d2, df, error_df) if isfinite(error_df) else chi2_p(df * d2, df))
