"""Exploratory factor analysis of a correlation matrix. R: ``psych::fa`` and ``psych::principal``.

The optimisers and the rotations are imported where they are used, since they are slow to load.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from hdpsych.stats.factor.geomin import geomin
from hdpsych.stats.types import Bools, Floats

MatrixExtraction = Literal["minres", "ml", "pca", "paf"]
"""Those that need only the correlations. The other is in efa_wlsmv.py."""

Extraction = Literal[MatrixExtraction, "wlsmv"]
Rotation = Literal["promax", "oblimin", "geomin", "varimax", "none"]

LEAST_UNIQUENESS = 0.005
"""The lower bound of a uniqueness, as in psych. An item that reaches it is a Heywood case."""

_LEAST_START_UNIQUENESS = 0.05
"""Fits start well inside that bound."""

_START_NUDGE = 1e-3
"""Added to one starting loading of each factor, since a factor with none has no slope to follow."""

_GRADIENT_TOLERANCE = 1e-9
"""What the optimisers aim for. They often stop short of it, so convergence is judged by the next two."""

_MINRES_TOLERANCE = 1e-5
"""Minres has converged if a step down the gradient would move no uniqueness by this much."""

_DIAGONAL_TOLERANCE = 1e-3
"""Maximum likelihood has converged if each communality and its uniqueness add up to 1 within this."""

_MINRES_STEPS = 2000
"""A limit only so that a fit that does not settle still ends."""

_LIKELIHOOD_STEPS = 10_000
"""More than for minres, since the loadings are searched for as well as the uniquenesses."""

_AXES_TOLERANCE = 1e-6
"""Principal axes have converged when no communality changes by this much. SPSS stops at 0.001, short of the limit."""

_AXES_STEPS = 10_000
"""Generous, since the communalities of a weak factor creep."""

_PEAK_DECIMALS = 9
"""Fits that agree to this many decimals found the same peak, and the first of them is kept."""

_ROTATION_STEPS = 5000
"""Generous, since a rotation can creep towards its optimum."""

_OBLIMIN_TOLERANCE = 1e-7
"""Oblimin stops when the gradient of its criterion is this small, far below any digit reported."""

_VARIMAX_TOLERANCE = 1e-5
"""Varimax, which promax starts from, creeps towards its optimum. Stopping where R does gives psych's loadings."""

_SETTLED_ROTATION = 1e-7
"""A rotation has converged if one more step would move no loading by more than this."""

_PROMAX_POWER = 4
"""The usual power, as in R and SPSS."""

_EMPTY_FACTOR = 1e-6
"""A singular value of the loadings below this is a factor that explains nothing."""

_HEYWOOD_COMMUNALITY = 1 - LEAST_UNIQUENESS - 1e-6
"""Above this the uniqueness is at its bound, within the precision of the fit."""

_HEYWOOD_COMMUNALITY_OF_COMPONENTS = 1 + 1e-9
"""Components may explain all of an item's variance. Only more than all, beyond rounding error, is a fault."""

_HEYWOOD_COMMUNALITY_WITHOUT_BOUND = 1
"""Principal axes and WLSMV do not keep a uniqueness above 0."""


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
    rival_difference: float = 0.0
    """Under geomin, the most that a loading differs in a rotation that is nearly as good."""


def degrees_of_freedom(items: int, factors: int) -> int:
    return ((items - factors) ** 2 - items - factors) // 2


def most_factors(items: int) -> int:
    """Ledermann's bound: p items identify m factors if (p − m)² ≥ p + m."""
    identified = [factors for factors in range(1, items) if degrees_of_freedom(items, factors) >= 0]
    return max(identified, default=0)


def heywood_items(unrotated: Floats, extraction: Extraction) -> Bools:
    """Whether each item is left with no variance of its own."""
    communality: Floats = (unrotated**2).sum(axis=1)
    if extraction == "pca":
        return communality > _HEYWOOD_COMMUNALITY_OF_COMPONENTS
    if extraction in ("paf", "wlsmv"):
        return communality > _HEYWOOD_COMMUNALITY_WITHOUT_BOUND
    return communality > _HEYWOOD_COMMUNALITY


def principal_axes(matrix: Floats, factors: int) -> Floats:
    """The leading eigenvectors, each times the root of its eigenvalue (items × factors); 0 if that is negative."""
    values, vectors = np.linalg.eigh(matrix)  # smallest first
    leading_values = values[::-1][:factors]
    leading_vectors = vectors[:, ::-1][:, :factors]
    loadings: Floats = leading_vectors * np.sqrt(np.maximum(leading_values, 0))
    return loadings


def minres(correlation: Floats, factors: int) -> tuple[Floats, bool]:
    """The loadings L of minimum residuals (Harman and Jones 1966), and whether they converged.

    The search is for the uniquenesses Ψ that minimise ½‖R − Ψ − LLᵀ‖², with L the principal axes of R − Ψ.
    """
    from scipy.optimize import minimize

    def misfit_and_gradient(uniqueness: Floats) -> tuple[float, Floats]:
        reduced = correlation - np.diag(uniqueness)
        loadings = principal_axes(reduced, factors)
        residual = reduced - loadings @ loadings.T
        return float((residual**2).sum()) / 2, -np.diag(residual)

    # 1 / diag(R⁻¹) is the share of each item's variance that the other items do not predict.
    unpredicted = 1 / np.maximum(np.diag(np.linalg.pinv(correlation)), 1)
    optimum = minimize(
        misfit_and_gradient,
        np.clip(unpredicted, _LEAST_START_UNIQUENESS, 1),
        jac=True,
        method="L-BFGS-B",
        bounds=[(LEAST_UNIQUENESS, 1)] * len(correlation),
        options={"ftol": 0, "gtol": _GRADIENT_TOLERANCE, "maxiter": _MINRES_STEPS},
    )
    uniqueness = optimum.x
    after_another_step = np.clip(uniqueness - optimum.jac, LEAST_UNIQUENESS, 1)
    converged = bool(np.abs(uniqueness - after_another_step).max() < _MINRES_TOLERANCE)
    return principal_axes(correlation - np.diag(uniqueness), factors), converged


def _first_communalities(correlation: Floats) -> Floats:
    """Each item's squared multiple correlation, or its largest correlation if the matrix has no sound inverse."""
    if np.linalg.eigvalsh(correlation).min() > _EMPTY_FACTOR:
        return 1 - 1 / np.diag(np.linalg.inv(correlation))
    largest: Floats = np.abs(correlation - np.eye(len(correlation))).max(axis=1)
    return largest


def _iterated_principal_axes(correlation: Floats, factors: int) -> tuple[Floats, bool]:
    """Put the communalities on the diagonal, take the principal axes, and repeat with the communalities of those.

    The diagonal is held at 1 or less, so that a Heywood case settles and can be named.
    """
    reduced = correlation.copy()
    communality = _first_communalities(correlation)
    for _ in range(_AXES_STEPS):
        np.fill_diagonal(reduced, communality)
        loadings = principal_axes(reduced, factors)
        previous = communality
        communality = np.minimum((loadings**2).sum(axis=1), 1)
        if np.abs(communality - previous).max() < _AXES_TOLERANCE:
            return loadings, True
    return loadings, False


def _every_item_loads(loadings: Floats) -> bool:
    """Rotation divides each item's loadings by their length, so it needs this."""
    return bool(np.abs(loadings).sum(axis=1).all())


def _starting_loadings(correlation: Floats, factors: int) -> list[Floats]:
    """Those of minres; then those of a rotated solution with one more factor, less each of its factors in turn."""
    minres_loadings, _ = minres(correlation, factors)
    starts = [minres_loadings]
    if factors < len(correlation):
        wider, _ = minres(correlation, factors + 1)
        if _every_item_loads(wider):
            wider, _ = _rotate(wider, "varimax")
        for left_out in range(factors + 1):
            starts.append(np.delete(wider, left_out, axis=1))
    return starts


def _maximum_likelihood(correlation: Floats, factors: int) -> tuple[Floats, bool]:
    """The loadings of the best of several fits, and whether it converged.

    With too few factors the likelihood has several peaks. statsmodels starts at random unless told where, so that
    two runs would disagree.
    """
    from statsmodels.multivariate.factor import Factor

    def fit_from(loadings: Floats) -> Any:
        uniqueness = np.maximum(1 - (loadings**2).sum(axis=1), _LEAST_START_UNIQUENESS)
        nudged = loadings + _START_NUDGE * np.eye(*loadings.shape)
        options = {"gtol": _GRADIENT_TOLERANCE, "ftol": 0, "maxiter": _LIKELIHOOD_STEPS}
        model = Factor(corr=correlation, n_factor=factors, method="ml")
        return model.fit(start=(nudged, uniqueness), opt_method="L-BFGS-B", opt=options)

    def misfit(fit: Any) -> float:
        negative_log_likelihood = np.nan_to_num(fit.mle_retvals.fun, nan=np.inf)
        return float(round(negative_log_likelihood, _PEAK_DECIMALS))

    with warnings.catch_warnings(action="ignore"):
        fits = [fit_from(start) for start in _starting_loadings(correlation, factors)]
        best = min(fits, key=misfit)
    loadings = np.real(np.asarray(best.loadings))
    # statsmodels stops short of its tolerance more often than not; at the optimum the diagonal is reproduced.
    diagonal = (loadings**2).sum(axis=1) + best.uniqueness
    return loadings, bool(np.abs(diagonal - 1).max() < _DIAGONAL_TOLERANCE)


def _extract(correlation: Floats, factors: int, extraction: MatrixExtraction) -> tuple[Floats, bool]:
    """The unrotated loadings (items × factors), and whether they converged."""
    if extraction == "pca":
        return principal_axes(correlation, factors), True
    if extraction == "minres":
        return minres(correlation, factors)
    if extraction == "paf":
        return _iterated_principal_axes(correlation, factors)
    return _maximum_likelihood(correlation, factors)


def _can_rotate(loadings: Floats) -> bool:
    no_factor_is_empty = np.linalg.matrix_rank(loadings, tol=_EMPTY_FACTOR) == loadings.shape[1]
    return bool(no_factor_is_empty) and _every_item_loads(loadings)


def _varimax(loadings: Floats) -> tuple[Floats, bool]:
    """Kaiser's (1958) rotation of rows of length 1, and whether it converged. R: ``stats::varimax``.

    Each step takes the orthogonal matrix that is nearest to the criterion's gradient (Jennrich 2001).
    """
    rotated, criterion = loadings, 0.0
    for _ in range(_ROTATION_STEPS):
        gradient = loadings.T @ (rotated**3 - rotated * (rotated**2).mean(axis=0))
        left, singular_values, right = np.linalg.svd(gradient)
        rotated = loadings @ left @ right
        if singular_values.sum() < criterion * (1 + _VARIMAX_TOLERANCE):
            return rotated, True
        criterion = singular_values.sum()
    return rotated, False


def _promax(varimax: Floats) -> Floats:
    """The least-squares approach to the loadings' powers, for factors of variance 1 (Hendrickson and White 1964)."""
    target = np.sign(varimax) * np.abs(varimax) ** _PROMAX_POWER
    transformation = np.linalg.lstsq(varimax, target)[0]
    variances = np.diag(np.linalg.pinv(transformation.T @ transformation))
    return np.asarray(varimax @ transformation * np.sqrt(variances))


def _oblimin(loadings: Floats) -> tuple[Floats, bool]:
    """Rotator does not say whether it converged, so it is run again with a step more."""
    from factor_analyzer.rotator import Rotator

    with warnings.catch_warnings(action="ignore"):
        rotated, one_step_further = (
            Rotator("oblimin", max_iter=steps, tol=_OBLIMIN_TOLERANCE).fit_transform(loadings)
            for steps in (_ROTATION_STEPS, _ROTATION_STEPS + 1)
        )
    return rotated, bool(np.allclose(rotated, one_step_further, rtol=0, atol=_SETTLED_ROTATION))


def _rotate(loadings: Floats, method: str) -> tuple[Floats, bool]:
    """The rotated loadings, and whether they converged.

    Importing factor_analyzer takes a quarter of a whole study's time, so the default rotation does without it.
    """
    if method == "oblimin":
        return _oblimin(loadings)
    lengths = np.linalg.norm(loadings, axis=1, keepdims=True)
    rotated, converged = _varimax(loadings / lengths)
    return (_promax(rotated) if method == "promax" else rotated) * lengths, converged


def _factor_correlation(unrotated: Floats, rotated: Floats) -> Floats:
    """Φ = TTᵀ, where rotated · T = unrotated, so that both imply the same correlations between the items."""
    transformation = np.linalg.pinv(rotated) @ unrotated
    phi: Floats = transformation @ transformation.T
    return phi


def explore(correlation: Floats, factors: int, extraction: MatrixExtraction, rotation: Rotation) -> Exploratory:
    """Extract and rotate the factors of ``correlation`` (items × items)."""
    unrotated, converged = _extract(correlation, factors, extraction)
    return rotated_solution(correlation, unrotated, converged, extraction, rotation)


def rotated_solution(
    correlation: Floats, unrotated: Floats, converged: bool, extraction: Extraction, rotation: Rotation
) -> Exploratory:
    """Rotate and order the factors of an extraction, which may not have ``converged``.

    The factor that explains the most variance, by the diagonal of ΦLᵀL, comes first. Each factor is given the sign
    that makes its loadings sum above zero.
    """
    items, factors = unrotated.shape
    loadings = unrotated
    phi = np.eye(factors)
    is_oblique = False
    rival_difference = 0.0
    if factors > 1 and rotation != "none":
        if _can_rotate(unrotated):
            if rotation == "geomin":
                best = geomin(unrotated)
                loadings, rotation_converged, rival_difference = best.loadings, best.converged, best.rival_difference
            else:
                loadings, rotation_converged = _rotate(unrotated, rotation)
            converged = converged and rotation_converged
            phi = _factor_correlation(unrotated, loadings)
            is_oblique = rotation != "varimax"
        else:
            converged = False

    explained = np.diag(phi @ loadings.T @ loadings) / items
    order = np.argsort(-explained, kind="stable")
    signs = np.where(loadings.sum(axis=0)[order] < 0, -1, 1)
    arrangement = np.eye(factors)[:, order] * signs  # multiplying by it orders the factors and sets their signs

    communality = (unrotated**2).sum(axis=1)
    residuals = (correlation - unrotated @ unrotated.T)[np.triu_indices(items, 1)]
    return Exploratory(
        loadings=loadings @ arrangement,
        factor_correlation=arrangement.T @ phi @ arrangement if is_oblique else None,
        communality=communality,
        explained=explained[order],
        df=degrees_of_freedom(items, factors),
        residual_rms=float(np.sqrt(np.mean(residuals**2))),
        converged=converged,
        heywood=heywood_items(unrotated, extraction),
        rival_difference=rival_difference,
    )
