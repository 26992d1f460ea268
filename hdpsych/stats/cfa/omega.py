"""Reliability from a standardized factor model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hdpsych.stats.cfa.standardized import FactorModel
from hdpsych.stats.factor.bivariate_normal import cdf
from hdpsych.stats.types import Floats

_LARGEST_CORRELATION = 1 - 1e-14
"""An item correlates 1 with itself, but the bivariate normal formula divides by √(1 − ρ²)."""


@dataclass(frozen=True)
class Omega:
    """``omega`` and ``ave`` are (factors,). The rest are for the whole model, with factor 0 as the general one."""

    omega: Floats
    ave: Floats
    omega_total: float
    omega_hierarchical: float
    ecv: float


def omega(model: FactorModel) -> Omega:
    """The shares of the variance of a sum of items that factors explain (McDonald 1999), and two related shares.

    ω of a factor                (Σλ)² / Var(sum of its items)
    average variance extracted   the mean of λ² over its items
    ω total                      1 − Var(sum of the residuals) / Var(sum of all items)
    ω hierarchical               (Σλ of the general factor)² / Var(sum of all items)
    explained common variance    Σλ² of the general factor / Σλ² of all factors

    For a higher factor, λ is the product of the loadings that lead from it to the item.
    """
    loadings = model.total_loadings
    general = loadings[:, 0]
    implied = model.implied()
    belongs = loadings != 0  # (items × factors)
    # For each factor f, the covariances of every two items i and j that belong to it, added up.
    variance_of_sums = np.einsum("if,ij,jf->f", belongs, implied, belongs)
    variance_of_total = implied.sum()
    return Omega(
        omega=loadings.sum(axis=0) ** 2 / variance_of_sums,
        ave=(loadings**2).sum(axis=0) / belongs.sum(axis=0),
        omega_total=float(1 - model.residual_covariance.sum() / variance_of_total),
        omega_hierarchical=float(general.sum() ** 2 / variance_of_total),
        ecv=float((general**2).sum() / (loadings**2).sum()),
    )


def _covariance_of_sums(correlation: Floats, thresholds: Floats, steps: Floats) -> float:
    """The covariance of two sums of answers, whose latent responses have ``correlation`` (items × items).

    An answer rises by a step s at each threshold that its latent response passes. So this is
    Σ s(τ) s(κ) Φ₂(τ, κ; ρᵢⱼ) − (Σ s(τ) Φ(τ))², over every threshold τ of every item i, and κ of every item j.
    """
    first, second = np.indices(correlation.shape)
    rho = np.clip(correlation.ravel(), -_LARGEST_CORRELATION, _LARGEST_CORRELATION)
    both_below = cdf(thresholds[first.ravel()], thresholds[second.ravel()], rho)
    step_products = steps[first.ravel(), :, None] * steps[second.ravel(), None, :]
    return float((step_products * both_below).sum() - (steps * ndtr(thresholds)).sum() ** 2)


def ordinal_omega(model: FactorModel, thresholds: Floats, codes: list[Floats]) -> Floats:
    """Per factor, the reliability of the sum of its items' answers (Green and Yang 2009); NaN in a Heywood case.

    It is the sum's covariance with a parallel sum, which shares only the factor, over its variance.
    ``codes`` are each item's different answers in rising order, which need not be evenly spaced.
    """
    steps = np.zeros_like(thresholds)
    for item, item_codes in enumerate(codes):
        steps[item, : len(item_codes) - 1] = np.diff(item_codes)
    implied = model.implied()
    reliabilities = []
    for loadings in model.total_loadings.T:
        items = np.flatnonzero(loadings)
        true_variance = _covariance_of_sums(np.outer(loadings[items], loadings[items]), thresholds[items], steps[items])
        total_variance = _covariance_of_sums(implied[np.ix_(items, items)], thresholds[items], steps[items])
        if np.abs(loadings).max() <= 1 and total_variance > 0:
            reliabilities.append(true_variance / total_variance)
        else:
            reliabilities.append(np.nan)
    return np.array(reliabilities)
