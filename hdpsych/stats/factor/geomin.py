"""Oblique geomin rotation (Yates 1987; Browne 2001), with no row weights. R: ``lavaan::efa(rotation = "geomin")``.

For unrotated loadings A (items × m factors), it seeks the matrix T with columns of length 1 whose loadings
L = A T⁻ᵀ minimise

    Q(L) = Σ over items of (Π over factors of (λ² + ε))^(1/m)

The factors then correlate by Φ = TᵀT. Q has local minima, so the search is made from many starts.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.types import Floats

EPSILON = 0.001
"""Keeps Q smooth where a loading is 0."""

STARTS = 50
"""Mplus and lavaan take 30."""

CLOSE_CRITERION = 0.02
"""A local minimum within this share of the best Q is one that another sample could well prefer."""

_DIFFERENT_LOADING = 0.1
"""Two solutions would be read differently if some loading differs by this much."""

_SEED = 1987
"""Fixed, so that the rotation depends on the loadings alone."""

_GRADIENT_TOLERANCE = 1e-7
"""What the optimiser aims for, far below any digit reported."""

_SETTLED_GRADIENT = 1e-4
"""Rounding error can stop it short of that. It has converged if no slope is steeper than this."""

_STEPS = 2000
"""A limit only so that a search that does not settle still ends."""


@dataclass(frozen=True)
class Geomin:
    loadings: Floats
    converged: bool
    rival_difference: float
    """The most that a loading differs in a local minimum that is nearly as good; 0 if none differs to speak of."""


@dataclass(frozen=True)
class _Minimum:
    criterion: float
    loadings: Floats
    converged: bool


def canonical(loadings: Floats) -> Floats:
    """The loadings on their principal axes, which are the same whatever their rotation and the order of the items."""
    left_vectors, lengths, _ = np.linalg.svd(loadings, full_matrices=False)
    axes = left_vectors * lengths
    signed: Floats = axes * np.where((axes**3).sum(axis=0) < 0, -1, 1)
    return signed


def random_axes(rng: np.random.Generator, dimensions: int, axes: int) -> Floats:
    """Orthonormal columns (dimensions × axes) in random directions."""
    orthonormal: Floats = np.linalg.qr(rng.normal(size=(dimensions, axes))).Q
    return orthonormal


def _search_from(start: Floats, unrotated: Floats) -> _Minimum:
    """The search is over a free matrix X, and T is X with its columns scaled to length 1.

    With G = ∂Q/∂L, the slope in T is −(LᵀG T⁻¹)ᵀ (Jennrich 2002). In X, the part along each column drops out.
    """
    from scipy.optimize import minimize

    factors = len(start)

    def criterion_and_gradient(flat: Floats) -> tuple[float, Floats]:
        free = flat.reshape(factors, factors)
        lengths = np.linalg.norm(free, axis=0)
        transformation = free / lengths
        inverse = np.linalg.inv(transformation)
        loadings = unrotated @ inverse.T
        squares = loadings**2 + EPSILON
        geometric_means = np.exp(np.log(squares).mean(axis=1))
        slope_in_loadings = 2 / factors * loadings / squares * geometric_means[:, None]
        slope = -(loadings.T @ slope_in_loadings @ inverse).T
        along_columns = transformation * (transformation * slope).sum(axis=0)
        return float(geometric_means.sum()), ((slope - along_columns) / lengths).ravel()

    options = {"ftol": 0, "gtol": _GRADIENT_TOLERANCE, "maxiter": _STEPS}
    optimum = minimize(criterion_and_gradient, start.ravel(), jac=True, method="L-BFGS-B", options=options)
    free = optimum.x.reshape(factors, factors)
    lengths = np.linalg.norm(free, axis=0)
    slope = optimum.jac.reshape(factors, factors) * lengths
    loadings = unrotated @ np.linalg.inv(free / lengths).T
    return _Minimum(float(optimum.fun), loadings, bool(np.abs(slope).max() < _SETTLED_GRADIENT))


def _largest_difference(first: Floats, second: Floats) -> float:
    """Between two sets of loadings, once their factors are paired and point the same way."""
    from scipy.optimize import linear_sum_assignment

    products = first.T @ second
    _, partners = linear_sum_assignment(np.abs(products), maximize=True)
    signs = np.where(np.diag(products[:, partners]) < 0, -1, 1)
    return float(np.abs(first - second[:, partners] * signs).max())


def geomin(unrotated: Floats) -> Geomin:
    """The best of ``STARTS`` searches. ``unrotated`` (items × factors) must have independent columns."""
    axes = canonical(unrotated)
    factors = axes.shape[1]
    rng = np.random.default_rng(_SEED)
    minima = [_search_from(random_axes(rng, factors, factors), axes) for _ in range(STARTS)]
    best = min(minima, key=lambda minimum: minimum.criterion)

    rival_difference = 0.0
    for minimum in minima:
        if minimum.converged and minimum.criterion <= (1 + CLOSE_CRITERION) * best.criterion:
            rival_difference = max(rival_difference, _largest_difference(best.loadings, minimum.loadings))
    if rival_difference < _DIFFERENT_LOADING:
        rival_difference = 0.0
    return Geomin(best.loadings, best.converged, rival_difference)
