"""McDonald's omega of one scale, from a one-factor model, with a one-step jackknife interval."""

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.factor.efa import LEAST_UNIQUENESS, principal_axes
from hdpsych.stats.inference.intervals import LINKS, Estimate, linked
from hdpsych.stats.pairwise import Moments
from hdpsych.stats.reliability.alpha import correction_to_alpha, skewed_interval
from hdpsych.stats.reliability.covariances import allowing_for_extrapolation, moves_without_each
from hdpsych.stats.types import Bools, Floats, Ints

_LEAST_EIGENVALUE = 1e-8
"""A matrix with a smaller eigenvalue counts as singular."""

_LEAST_CURVATURE = 1e-6
"""Where the likelihood is flatter than this in some direction, the data do not determine the loadings."""

_GRADIENT_TOLERANCE = 1e-4
"""The fit has converged if no free parameter has a steeper slope."""

_START_SHRINKAGE = 0.9
"""Keeps the starting uniquenesses well above their bound."""


@dataclass(frozen=True)
class Omega:
    """``loadings`` (k,) are standardized and sum above 0. ``heywood`` (k,) marks items left without error variance."""

    estimate: Estimate
    loadings: Floats
    heywood: Bools


def is_positive_definite(correlation: Floats) -> bool:
    return bool(np.isfinite(correlation).all() and np.linalg.eigvalsh(correlation)[0] > _LEAST_EIGENVALUE)


def standardized(covariance: Floats) -> Floats:
    """The covariances of items that all vary, over their standard deviations."""
    deviations = np.sqrt(np.diag(covariance))
    return np.asarray(covariance / np.outer(deviations, deviations))


def omega(x: Floats, moments: Moments, units: Ints) -> Omega | None:
    """ω = (Σλ)² / ((Σλ)² + Σθ) (McDonald 1999) of answers ``x`` (n × k, NaN for gaps), in the items' units.

    The covariances in ``moments`` must be positive definite. None if they do not determine one solution.

    R: the loadings and uniquenesses of ``factanal(covmat = cov(x, use = "pairwise"), factors = 1)``.
    """
    deviations = np.sqrt(np.diag(moments.covariance))
    correlation = standardized(moments.covariance)
    parameters = _fit(correlation)
    loadings, uniqueness = np.split(parameters, 2)
    heywood = uniqueness <= LEAST_UNIQUENESS
    free = np.concatenate([np.ones(len(loadings), dtype=bool), ~heywood])
    _, slopes = _misfit(parameters, correlation)
    hessian = _hessian(loadings, uniqueness, correlation)[np.ix_(free, free)]
    if np.abs(slopes[free]).max() > _GRADIENT_TOLERANCE or np.linalg.eigvalsh(hessian)[0] < _LEAST_CURVATURE:
        return None

    loading_sum = loadings @ deviations
    common, error = loading_sum**2, uniqueness @ deviations**2
    value = float(common / (common + error))

    # By the implicit function theorem, a small change dS in the correlations moves ω by Σ (sensitivity ∘ dS).
    gradient = np.concatenate([2 * error * loading_sum * deviations, -common * deviations**2]) / (common + error) ** 2
    step = np.zeros(len(parameters))
    step[free] = np.linalg.solve(hessian, gradient[free])
    loading_step, uniqueness_step = np.split(step, 2)
    implied_step = np.outer(loading_step, loadings) + np.outer(loadings, loading_step) + np.diag(uniqueness_step)
    inverse = np.linalg.inv(_implied(loadings, uniqueness))
    sensitivity = inverse @ implied_step @ inverse / np.outer(deviations, deviations)

    estimate = Estimate(value)
    if moments.n.min() >= 3:  # without one of fewer rows, there would be no covariance
        moves = moves_without_each(x, moments, sensitivity, units).sum(axis=1)
        # The step is taken on −log(1 − ω), whose slope is 1 / (1 − ω), so that it cannot pass 1.
        estimate = skewed_interval(value, LINKS["alpha"].back(linked([value], "alpha") + moves / (1 - value)))
        estimate = allowing_for_extrapolation(estimate, correction_to_alpha(moments))
    return Omega(estimate, np.copysign(1, loading_sum) * loadings, heywood)


def _implied(loadings: Floats, uniqueness: Floats) -> Floats:
    return np.asarray(np.outer(loadings, loadings) + np.diag(uniqueness))


def _misfit(parameters: Floats, correlation: Floats) -> tuple[float, Floats]:
    """F = log |Σ| + tr(SΣ⁻¹) and its gradient, for the k loadings followed by the k uniquenesses."""
    loadings, uniqueness = np.split(parameters, 2)
    implied = _implied(loadings, uniqueness)
    inverse = np.linalg.inv(implied)
    residual = inverse - inverse @ correlation @ inverse
    misfit = np.linalg.slogdet(implied)[1] + np.sum(inverse * correlation)
    return float(misfit), np.concatenate([2 * residual @ loadings, np.diag(residual)])


def _hessian(loadings: Floats, uniqueness: Floats, correlation: Floats) -> Floats:
    """The observed second derivatives of F (2k × 2k), which hold even if one factor does not fit.

    With W = Σ⁻¹, V = 2WSW − W and subscripts for derivatives, entry (a, b) is tr(W Σₐ V Σᵦ) + tr((W − WSW) Σₐᵦ).
    """
    w = np.linalg.inv(_implied(loadings, uniqueness))
    v = 2 * w @ correlation @ w - w
    w_loadings, v_loadings = w @ loadings, v @ loadings
    cross = np.outer(w_loadings, v_loadings)
    of_loadings = w * (loadings @ v_loadings) + v * (loadings @ w_loadings) + cross + cross.T + w - v
    mixed = w * v_loadings + v * w_loadings
    return np.block([[of_loadings, mixed], [mixed.T, w * v]])


def _fit(correlation: Floats) -> Floats:
    """The loadings and uniquenesses (2k,) of the best of three maximum likelihood fits.

    Items in two clusters can give the likelihood a peak for each, so the search starts from the first principal
    component and from the item at either end of the second.
    """
    from scipy.optimize import minimize

    first, second = principal_axes(correlation, 2).T
    bounds = [(None, None)] * len(first) + [(LEAST_UNIQUENESS, None)] * len(first)
    fits = []
    for direction in (first, correlation[second.argmin()], correlation[second.argmax()]):
        loadings = _START_SHRINKAGE * np.clip(direction, -1, 1)
        start = np.concatenate([loadings, 1 - loadings**2])
        options = {"ftol": 0, "gtol": _GRADIENT_TOLERANCE / 1000}
        fits.append(minimize(_misfit, start, (correlation,), "L-BFGS-B", jac=True, bounds=bounds, options=options))
    return np.asarray(min(fits, key=lambda fit: fit.fun).x)
