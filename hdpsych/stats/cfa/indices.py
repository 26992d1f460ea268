"""Fit indices from the χ² of a model and of the independence model. R: ``lavaan::fitMeasures``.

The χ² functions are scipy.special's, which is quicker to import than scipy.stats: ``chdtrc`` is the upper tail,
``chndtr`` the noncentral distribution function, and ``chndtrinc`` its inverse in the noncentrality.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from scipy.special import chdtrc, chndtr, chndtrinc, ndtri

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.types import Floats

RMSEA_TAIL = 0.05
"""By custom, the interval of RMSEA is a 90% one."""

_NEARLY_NORMAL = 1e6
"""Above this, scipy's noncentral χ² is slow or fails, and the normal distribution is as good."""


@dataclass(frozen=True)
class Fit:
    chisq: float
    df: int
    p: float
    cfi: float
    tli: float
    rmsea: Estimate
    srmr: float
    rmsea_n: float  # the n in the formula of RMSEA


@dataclass(frozen=True)
class Misfit:
    """A fit statistic T. In large samples from a true model it has the mean ``trace``, and twice ``trace_of_square``
    as its variance. ``reported_scale`` is what T is multiplied by in the χ² that is reported."""

    statistic: float
    df: int
    trace: float
    trace_of_square: float
    reported_scale: float = nan

    @property
    def scale(self) -> float:
        if self.df > 0 and self.trace_of_square > 0:
            return sqrt(self.df / self.trace_of_square)
        return nan

    @property
    def chisq(self) -> float:
        """T scaled and shifted to the mean df and the variance 2 df of a χ² (Asparouhov and Muthén 2010)."""
        return float(self.scale * (self.statistic - self.trace) + self.df)

    @property
    def p(self) -> float:
        return float(chdtrc(self.df, np.maximum(self.chisq, 0)))

    def noncentrality(self, tail: float) -> tuple[float, float]:
        """Its limits, on the scale of the reported χ²."""
        least = _noncentrality(self.chisq, self.df, share_below=1 - tail)
        most = _noncentrality(self.chisq, self.df, share_below=tail)
        rescaling = self.reported_scale / self.scale
        return rescaling * least, rescaling * most


def rmsea(chisq: float, df: float, n: float) -> Estimate:
    """√(max(χ² − df, 0) / (df·n)), with its 90% interval (Browne and Cudeck 1993)."""
    estimate = sqrt(max(chisq - df, 0) / (df * n))
    least = _noncentrality(chisq, df, share_below=1 - RMSEA_TAIL)
    most = _noncentrality(chisq, df, share_below=RMSEA_TAIL)
    return Estimate(estimate, sqrt(least / (df * n)), sqrt(most / (df * n)))


def _noncentrality(chisq: float, df: float, share_below: float) -> float:
    """The noncentrality λ that puts ``share_below`` of the χ² distribution below ``chisq``.

    That share falls as λ grows. If it is too small even at λ = 0, the answer is 0.
    """
    if chisq > _NEARLY_NORMAL:
        return float(chisq - df - ndtri(share_below) * sqrt(4 * chisq - 2 * df))
    if chndtr(chisq, df, 0) > share_below:
        return float(chndtrinc(chisq, df, share_below))
    return 0.0


def _cfi(chisq: float, df: int, baseline: float, baseline_df: int) -> float:
    """1 − max(χ² − df, 0) / max(χ² − df, χ²₀ − df₀, 0), with χ²₀ of the independence model (Bentler 1990)."""
    misfit = max(chisq - df, 0)
    worst_misfit = max(chisq - df, baseline - baseline_df, 0)
    if worst_misfit == 0:
        return nan
    return 1 - misfit / worst_misfit


def _tli(chisq: float, df: int, baseline: float, baseline_df: int) -> float:
    """1 − (χ²/df − 1) / (χ²₀/df₀ − 1) (Tucker and Lewis 1973); NaN if the independence model has no misfit."""
    if baseline > baseline_df:
        return 1 - (chisq / df - 1) / (baseline / baseline_df - 1)
    return nan


def _srmr(residuals: Floats) -> float:
    """The root mean square of the entries on and above the diagonal."""
    entries = residuals[np.triu_indices(len(residuals))]
    return float(np.sqrt(np.mean(entries**2)))


def fit_indices(
    chisq: float, df: int, baseline: float, n: float, residuals: Floats, baseline_df: int | None = None
) -> Fit:
    """``baseline`` is the χ² of the independence model, and ``residuals`` (items × items) are standardized.

    ``baseline_df`` is by default the number of pairs of items. A just-identified model has no indices.
    """
    if df == 0:
        return Fit(chisq=0.0, df=0, p=nan, cfi=nan, tli=nan, rmsea=Estimate(nan), srmr=nan, rmsea_n=n)
    if baseline_df is None:
        items = len(residuals)
        baseline_df = items * (items - 1) // 2
    chisq = max(chisq, 0.0)  # shifting or rounding can take it below 0
    return Fit(
        chisq=chisq,
        df=df,
        p=float(chdtrc(df, chisq)),
        cfi=_cfi(chisq, df, baseline, baseline_df),
        tli=_tli(chisq, df, baseline, baseline_df),
        rmsea=rmsea(chisq, df, n),
        srmr=_srmr(residuals),
        rmsea_n=n,
    )
