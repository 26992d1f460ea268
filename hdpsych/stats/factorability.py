"""Whether a correlation matrix is fit for factoring."""

from __future__ import annotations

from dataclasses import dataclass
from math import nan

import numpy as np
from scipy.special import chdtrc

from hdpsych.stats.types import Floats


@dataclass(frozen=True)
class Kmo:
    overall: float
    items: Floats


@dataclass(frozen=True)
class Bartlett:
    chisq: float
    df: int
    p: float


def eigenvalues(correlation: Floats) -> Floats:
    """Largest first."""
    return np.linalg.eigvalsh(correlation)[::-1].astype(float)


def kmo(correlation: Floats) -> Kmo:
    """Σr² / (Σr² + Σq²) off the diagonal, with q the partial correlations (Kaiser 1974).

    R: ``psych::KMO``. factor_analyzer's takes only complete raw data, not a polychoric matrix.
    """
    undefined = Kmo(nan, np.full(len(correlation), nan))
    if np.abs(eigenvalues(correlation)).min() < 1e-10:
        return undefined
    inverse, off = np.linalg.inv(correlation), 1 - np.eye(len(correlation))
    if np.diag(inverse).min() <= 0:
        return undefined
    simple = (off * correlation**2).sum(axis=0)
    total = simple + (off * inverse**2 / np.outer(np.diag(inverse), np.diag(inverse))).sum(axis=0)
    total = np.where(total > 0, total, nan)
    return Kmo(float(simple.sum() / total.sum()), simple / total)


def bartlett(pearson: Floats, n: int) -> Bartlett:
    """χ² = −(n − 1 − (2k + 5)/6) ln|R| (Bartlett 1951). R: ``psych::cortest.bartlett``."""
    size = len(pearson)
    df, factor = size * (size - 1) // 2, n - 1 - (2 * size + 5) / 6
    if np.isnan(pearson).any() or factor <= 0 or eigenvalues(pearson)[-1] < 1e-10:
        return Bartlett(nan, df, nan)
    chisq = float(-factor * np.log(eigenvalues(pearson)).sum())
    return Bartlett(chisq, df, float(chdtrc(df, max(chisq, 0))))


def smoothed(correlation: Floats, floor: float = 1e-3) -> Floats:
    """The matrix with its eigenvalues raised to ``floor``, rescaled to a unit diagonal."""
    values, vectors = np.linalg.eigh(correlation)
    covariance = (vectors * np.maximum(values, floor)) @ vectors.T
    rescaled: Floats = covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    return rescaled
