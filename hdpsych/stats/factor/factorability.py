"""Whether a correlation matrix is fit for factoring."""

from __future__ import annotations

from dataclasses import dataclass
from math import nan

import numpy as np

from hdpsych.stats.factor.engine.fit import ChiSquare
from hdpsych.stats.factor.engine.moments import correlation_of
from hdpsych.stats.types import Floats

_SINGULAR = 1e-10
"""An eigenvalue below this is 0 but for rounding error, so that the matrix has no inverse or log-determinant."""

_SMOOTHED_EIGENVALUE = 1e-3
"""Small enough to change the correlations little, and large enough for a stable inverse."""


@dataclass(frozen=True)
class Kmo:
    overall: float
    items: Floats


def eigenvalues(correlation: Floats) -> Floats:
    """Largest first."""
    return np.linalg.eigvalsh(correlation)[::-1].astype(float)


def kmo(correlation: Floats) -> Kmo:
    """Σr² / (Σr² + Σq²) off the diagonal, with q the partial correlations (Kaiser 1974).

    R: ``psych::KMO``. factor_analyzer's takes only complete raw data, not a polychoric matrix.
    """
    undefined = Kmo(nan, np.full(len(correlation), nan))
    if np.abs(eigenvalues(correlation)).min() < _SINGULAR:
        return undefined
    inverse = np.linalg.inv(correlation)
    diagonal = np.diag(inverse)
    if diagonal.min() <= 0:
        return undefined
    squared_partials = inverse**2 / np.outer(diagonal, diagonal)
    correlation_sums = _sums_off_diagonal(correlation**2)
    totals = correlation_sums + _sums_off_diagonal(squared_partials)
    totals = np.where(totals > 0, totals, nan)
    return Kmo(overall=float(correlation_sums.sum() / totals.sum()), items=correlation_sums / totals)


def _sums_off_diagonal(matrix: Floats) -> Floats:
    """The sum of each column without its diagonal entry (items,)."""
    off_diagonal = 1 - np.eye(len(matrix))
    sums: Floats = (off_diagonal * matrix).sum(axis=0)
    return sums


def bartlett(pearson: Floats, n: int) -> ChiSquare:
    """χ² = −(n − 1 − (2k + 5)/6) ln|R|, for k items (Bartlett 1951). R: ``psych::cortest.bartlett``."""
    items = len(pearson)
    df = items * (items - 1) // 2
    multiplier = n - 1 - (2 * items + 5) / 6
    if np.isnan(pearson).any() or multiplier <= 0 or eigenvalues(pearson).min() < _SINGULAR:
        return ChiSquare(nan, df, nan)
    log_determinant = np.log(eigenvalues(pearson)).sum()
    return ChiSquare.of(-multiplier * log_determinant, df)


def smoothed(correlation: Floats, floor: float = _SMOOTHED_EIGENVALUE) -> Floats:
    """The matrix with its eigenvalues raised to ``floor``, rescaled to a unit diagonal."""
    values, vectors = np.linalg.eigh(correlation)
    return correlation_of((vectors * np.maximum(values, floor)) @ vectors.T)
