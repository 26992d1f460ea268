"""What a standardized factor model says of its scales: their reliability, dimensions and distinctness."""

from __future__ import annotations

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from scipy.special import ndtr

from hdpsych.stats.factor.bivariate_normal import cdf
from hdpsych.stats.factor.cfa.standardized import FactorModel
from hdpsych.stats.factor.engine.moments import pairs_of
from hdpsych.stats.types import Floats, Ints

DOMINANT_ECV = 0.70
"""With this share of the common variance, items are essentially one-dimensional (Rodriguez et al. 2016)."""

DOMINANT_OMEGA = 0.80
"""With this hierarchical ω, so is their sum (Rodriguez et al. 2016)."""

SALIENT = 0.3
"""The usual least loading of an item that belongs to a factor."""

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


def is_one_dimensional(model: FactorModel, items: Ints) -> bool:
    """``model`` is standardized. The items are one factor, or a factor on which all of them load dominates.

    That may be a higher factor, on which they load through their own (Schmid and Leiman 1957).
    """
    loadings = model.total_loadings[items]
    errors = model.residual_covariance[np.ix_(items, items)]
    common = model.implied()[np.ix_(items, items)] - errors
    is_on_any = (loadings != 0).any(axis=0)
    is_on_all = (loadings != 0).all(axis=0)
    if not is_on_all.any() or _errors_hide_a_factor(common, errors):
        return False
    if (is_on_all == is_on_any).all():
        # One factor, or one group of a bifactor model, whose two factors act on it nearly as one.
        return bool(np.linalg.eigvalsh(common).max() >= DOMINANT_ECV * np.trace(common))
    groups = loadings[:, is_on_any & ~is_on_all]
    return any(_dominates(general, groups, common, errors) for general in loadings[:, is_on_all].T)


def _errors_hide_a_factor(common: Floats, errors: Floats) -> bool:
    """Enough correlated errors can stand in for a second factor."""
    shared_by_errors = errors.sum() - np.trace(errors)
    return bool(common.sum() < DOMINANT_OMEGA * (common.sum() + shared_by_errors))


def _dominates(general: Floats, groups: Floats, common: Floats, errors: Floats) -> bool:
    """A factor can reach either limit on one large group of items alone, so it must also be salient in each group."""
    ecv = np.square(general).sum() / np.trace(common)
    omega_hierarchical = general.sum() ** 2 / (common.sum() + errors.sum())
    is_salient_throughout = all(np.abs(general[group != 0]).mean() >= SALIENT for group in groups.T)
    return is_salient_throughout and bool(ecv >= DOMINANT_ECV or omega_hierarchical >= DOMINANT_OMEGA)


def htmt(correlation: Floats, first: Ints, second: Ints) -> float:
    """The heterotrait–monotrait ratio (Henseler, Ringle and Sarstedt 2015) of two sets of items, given by their places
    in ``correlation`` (items × items):

        mean |r| between the sets / √(mean |r| within the first × mean |r| within the second)

    NaN if a set has one item or unrelated items, or if the sets share an item, whose correlation with itself would
    count as one between them.

    R: ``semTools::htmt(model, sample.cov = correlation, htmt2 = FALSE)``.
    """
    if min(len(first), len(second)) < 2 or np.isin(first, second).any():
        return nan
    sizes = np.abs(correlation)
    between = sizes[np.ix_(first, second)].mean()
    within_first = pairs_of(sizes[np.ix_(first, first)]).mean()
    within_second = pairs_of(sizes[np.ix_(second, second)]).mean()
    if within_first * within_second == 0:
        return nan
    return float(between / sqrt(within_first * within_second))
