"""Reliability from a standardized factor model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hdpsych.stats.bivariate_normal import cdf
from hdpsych.stats.cfa.model import FactorModel
from hdpsych.stats.types import Floats


@dataclass(frozen=True)
class Omega:
    """Per factor, over its own items; the last three for the whole model, with factor 0 as the general one."""

    omega: Floats
    ave: Floats
    omega_total: float
    omega_hierarchical: float
    ecv: float


def omega(model: FactorModel) -> Omega:
    """ω = (Σλ)² / Var(sum of the items) (McDonald 1999), and the average variance extracted, the mean of λ²."""
    loadings, implied = model.loadings, model.implied()
    own = loadings != 0
    return Omega(
        omega=loadings.sum(axis=0) ** 2 / np.einsum("if,ij,jf->f", own, implied, own),
        ave=(loadings**2).sum(axis=0) / own.sum(axis=0),
        omega_total=float(1 - model.residual_covariance.sum() / implied.sum()),
        omega_hierarchical=float(loadings[:, 0].sum() ** 2 / implied.sum()),
        ecv=float((loadings[:, 0] ** 2).sum() / (loadings**2).sum()),
    )


def _variance_of_sum(correlation: Floats, thresholds: Floats) -> float:
    """Of the category numbers of items whose latent responses correlate so."""
    i, j = (index.ravel() for index in np.indices(correlation.shape))
    joint = cdf(thresholds[i], thresholds[j], np.clip(correlation.ravel(), -1 + 1e-14, 1 - 1e-14))
    return float(joint.sum() - ndtr(thresholds).sum() ** 2)


def ordinal_omega(model: FactorModel, thresholds: Floats) -> Floats:
    """Per factor, the reliability of the sum of its items' answers (Green and Yang 2009); NaN in a Heywood case."""
    values, implied = [], model.implied()
    for loadings in model.loadings.T:
        own = np.flatnonzero(loadings)
        true = _variance_of_sum(np.outer(loadings[own], loadings[own]), thresholds[own])
        total = _variance_of_sum(implied[np.ix_(own, own)], thresholds[own])
        values.append(true / total if np.abs(loadings).max() <= 1 and total > 0 else np.nan)
    return np.array(values)
