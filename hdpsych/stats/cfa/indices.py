"""Fit indices from the χ² of a model and of the independence model. R: ``lavaan::fitMeasures``."""

from __future__ import annotations

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from scipy.special import chdtrc, chndtr, chndtrinc

from hdpsych.stats.types import Estimate, Floats


@dataclass(frozen=True)
class Fit:
    chisq: float
    df: int
    p: float
    cfi: float
    tli: float
    rmsea: Estimate
    srmr: float


def rmsea(chisq: float, df: int, n: int) -> Estimate:
    """√(max(χ² − df, 0) / (df·n)), with the 90% interval from the noncentral χ² distribution."""

    def limit(share: float) -> float:
        return sqrt(chndtrinc(chisq, df, share) / (df * n)) if chndtr(chisq, df, 0) > share else 0.0

    return Estimate(sqrt(max(chisq - df, 0) / (df * n)), limit(0.95), limit(0.05))


def fit_indices(chisq: float, df: int, baseline: float, n: int, residuals: Floats) -> Fit:
    """``residuals`` is the standardized residual matrix. A just-identified model has no indices."""
    if df == 0:
        return Fit(0.0, 0, nan, nan, nan, Estimate(nan), nan)
    pairs = len(residuals) * (len(residuals) - 1) // 2
    chisq = max(chisq, 0.0)
    excess, most = max(chisq - df, 0), max(chisq - df, baseline - pairs, 0)
    tli = 1 - (chisq / df - 1) / (baseline / pairs - 1) if baseline > pairs else nan
    srmr = float(np.sqrt(np.mean(residuals[np.triu_indices(len(residuals))] ** 2)))
    return Fit(chisq, df, float(chdtrc(df, chisq)), 1 - excess / most if most else nan, tli, rmsea(chisq, df, n), srmr)
