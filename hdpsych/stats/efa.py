"""Exploratory factor analysis of a correlation matrix. R: ``psych::fa`` and ``psych::principal``."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hdpsych.stats.types import Bools, Floats

LEAST_UNIQUENESS = 0.005
_ROTATION_STEPS = 5000


@dataclass(frozen=True)
class Exploratory:
    """``loadings`` is the pattern (items × factors); ``explained`` is each factor's share of the variance."""

    loadings: Floats
    factor_correlation: Floats | None
    communality: Floats
    explained: Floats
    df: int
    residual_rms: float
    converged: bool
    heywood: Bools


def principal_axes(matrix: Floats, factors: int) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    loadings: Floats = vectors[:, ::-1][:, :factors] * np.sqrt(np.maximum(values[::-1][:factors], 0))
    return loadings


def _minres(correlation: Floats, factors: int) -> tuple[Floats, bool]:
    """The uniquenesses Ψ that minimise ‖R − Ψ − LLᵀ‖², with L the principal axes of R − Ψ (Harman and Jones 1966)."""
    from scipy.optimize import minimize

    def misfit(uniqueness: Floats) -> tuple[float, Floats]:
        reduced = correlation - np.diag(uniqueness)
        loadings = principal_axes(reduced, factors)
        residual = reduced - loadings @ loadings.T
        return float((residual**2).sum()) / 2, -np.diag(residual)

    start = np.clip(1 / np.maximum(np.diag(np.linalg.pinv(correlation)), 1), 0.05, 1)
    bounds, options = [(LEAST_UNIQUENESS, 1)] * len(start), {"ftol": 0, "gtol": 1e-9, "maxiter": 2000}
    found = minimize(misfit, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    movement = found.x - np.clip(found.x - found.jac, LEAST_UNIQUENESS, 1)
    return principal_axes(correlation - np.diag(found.x), factors), bool(np.abs(movement).max() < 1e-5)


def _starts(correlation: Floats, factors: int) -> Iterator[tuple[Floats, Floats]]:
    """Loadings and uniquenesses: those of minres, then a rotated solution with one more factor, less each in turn."""
    wider = _minres(correlation, min(factors + 1, len(correlation)))[0]
    if np.abs(wider).sum(axis=1).all():
        wider = _rotate(wider, "varimax")[0]
    for loadings in [_minres(correlation, factors)[0], *(np.delete(wider, at, axis=1) for at in range(wider.shape[1]))]:
        if loadings.shape[1] == factors:
            yield loadings + 1e-3 * np.eye(*loadings.shape), np.maximum(1 - (loadings**2).sum(axis=1), 0.05)


def _maximum_likelihood(correlation: Floats, factors: int) -> tuple[Floats, bool]:
    """The best of several fits. With too few factors the likelihood has several peaks, and statsmodels' own start is
    random, so that two runs would disagree."""
    from statsmodels.multivariate.factor import Factor

    def fit(start: tuple[Floats, Floats]) -> Any:
        model = Factor(corr=correlation, n_factor=factors, method="ml")
        return model.fit(start=start, opt_method="L-BFGS-B", opt={"gtol": 1e-9, "ftol": 0, "maxiter": 10_000})

    with warnings.catch_warnings(action="ignore"):
        fits = map(fit, _starts(correlation, factors))
        found = min(fits, key=lambda own: round(np.nan_to_num(own.mle_retvals.fun, nan=np.inf), 9))
    loadings = np.real(np.asarray(found.loadings))
    # statsmodels stops short of its own tolerance more often than not; at the optimum the diagonal is reproduced.
    return loadings, bool(np.abs((loadings**2).sum(axis=1) + found.uniqueness - 1).max() < 1e-3)


def _rotate(loadings: Floats, method: str) -> tuple[Floats, bool]:
    """Rotator does not say whether it converged, but it did if one more step changes nothing."""
    from factor_analyzer.rotator import Rotator

    # Varimax, which promax starts from, creeps towards its optimum. Stopping where R does gives psych's loadings.
    tolerance = 1e-7 if method == "oblimin" else 1e-5
    with warnings.catch_warnings(action="ignore"):
        rotated, further = (
            Rotator(method, power=4, max_iter=steps, tol=tolerance).fit_transform(loadings)
            for steps in (_ROTATION_STEPS, _ROTATION_STEPS + 1)
        )
    return rotated, bool(np.allclose(rotated, further, rtol=0, atol=1e-7))


def explore(
    correlation: Floats,
    factors: int,
    extraction: Literal["minres", "ml", "pca"],
    rotation: Literal["promax", "oblimin", "varimax", "none"],
) -> Exploratory:
    """Factors are ordered by the diagonal of ΦLᵀL, and turned so that their loadings sum above zero."""
    size = len(correlation)
    if extraction == "pca":
        axes, converged = principal_axes(correlation, factors), True
    else:
        axes, converged = (_minres if extraction == "minres" else _maximum_likelihood)(correlation, factors)
    loadings, phi = axes, np.eye(factors)
    rotatable = factors > 1 and rotation != "none"
    if rotatable and (np.linalg.matrix_rank(axes, tol=1e-6) < factors or not np.abs(axes).sum(axis=1).all()):
        rotatable = converged = False
    if rotatable:
        loadings, settled = _rotate(axes, rotation)
        converged &= settled
        back = np.linalg.pinv(loadings) @ axes
        phi = back @ back.T
    explained = np.diag(phi @ loadings.T @ loadings) / size
    order = np.argsort(-explained, kind="stable")
    turn = np.eye(factors)[:, order] * np.where(loadings.sum(axis=0)[order] < 0, -1, 1)
    communality = (axes**2).sum(axis=1)
    residual = (correlation - axes @ axes.T)[np.triu_indices(size, 1)]
    return Exploratory(
        loadings=loadings @ turn,
        factor_correlation=turn.T @ phi @ turn if rotatable and rotation != "varimax" else None,
        communality=communality,
        explained=explained[order],
        df=((size - factors) ** 2 - size - factors) // 2,
        residual_rms=float(np.sqrt(np.mean(residual**2))),
        converged=converged,
        heywood=communality > (1 + 1e-9 if extraction == "pca" else 1 - LEAST_UNIQUENESS - 1e-6),
    )
