"""Exploratory factors by WLSMV (Muthén, du Toit and Spisic 1997). R: ``lavaan::efa(x, ordered = names(x))``.

The loadings L (items × factors) minimise Σ over pairs of w²(r − σ)², where r is a polychoric correlation, σ its entry
of LLᵀ, and w is 1 over its standard error. The χ² is scaled and shifted as in a confirmatory model, and does not
depend on the rotation. Uniquenesses have no bound, so a communality can exceed 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hdpsych.stats.cfa.indices import Fit, Misfit, fit_indices
from hdpsych.stats.cfa.influence import influence
from hdpsych.stats.cfa.sampling import Covariance, pairs_of, sandwich, symmetric
from hdpsych.stats.factor.efa import degrees_of_freedom, minres, principal_axes
from hdpsych.stats.factor.geomin import canonical, random_axes
from hdpsych.stats.factor.polychoric import Polychorics
from hdpsych.stats.types import Floats

_RANDOM_STARTS = 10
"""With the wrong number of factors there are local minima, which differ in the factors that they leave out."""

_SPARE_AXES = 2
"""Random starts are drawn from this many more principal axes than there are factors."""

_SEED = 1997
"""Fixed, so that the fit depends on the answers alone."""

_GRADIENT_TOLERANCE = 1e-9
"""What the optimiser aims for, with squared weights that average 1."""

_SETTLED_GRADIENT = 1e-6
"""Rounding error can stop it short of that. It has converged if no slope is steeper than this."""

_STEPS = 3000
"""Far more than a sound model needs."""

_RUNAWAY_LOADING = 10
"""Loadings belong within ±1. A search that reaches this is on its way to infinity, and has no minimum to find."""

_RANK_TOLERANCE = 1e-10
"""Parameters are not identified if the smallest eigenvalue of JᵀJ is below this share of the largest."""


@dataclass(frozen=True)
class WeightedFactors:
    """``loadings`` are unrotated. There is a ``fit`` only if the ``outcome`` is "converged"."""

    loadings: Floats
    outcome: Literal["converged", "not converged", "not identified"]
    fit: Fit | None = None


@dataclass(frozen=True)
class _Minimum:
    misfit: float
    loadings: Floats
    converged: bool


class WeightedCorrelations:
    """Polychoric correlations with their sampling covariance, which serves for any number of factors."""

    def __init__(self, matrix: Polychorics, rmsea_rows: float) -> None:
        rows = len(matrix.codes)
        sampling = influence(matrix)
        self._correlation = matrix.correlation
        self._weights = 1 / np.sqrt(sampling.variances)
        self._covariance = Covariance.of(sampling.of_rows, np.arange(rows), len(self._weights))
        self._sample_correction = (rows - 1) / rows  # Mplus and lavaan count n − 1 rows where the weights count n
        self._rmsea_rows = rmsea_rows
        self._extracted: dict[int, WeightedFactors] = {}

    def extract(self, factors: int) -> WeightedFactors:
        """``factors`` must leave 0 or more degrees of freedom."""
        if factors not in self._extracted:
            self._extracted[factors] = self._estimate(factors)
        return self._extracted[factors]

    def _estimate(self, factors: int) -> WeightedFactors:
        squared_weights = symmetric(self._weights**2 / np.mean(self._weights**2), len(self._correlation))
        starts = _starting_loadings(self._correlation, factors)
        minima = [_search_from(start, self._correlation, squared_weights) for start in starts]
        converged = [minimum for minimum in minima if minimum.converged]
        best = min(converged or minima, key=lambda minimum: minimum.misfit)
        loadings = canonical(best.loadings)
        if not best.converged:
            return WeightedFactors(loadings, "not converged")
        jacobian = _jacobian(loadings)
        eigenvalues = np.linalg.eigvalsh(jacobian.T @ jacobian)
        if eigenvalues.min() <= _RANK_TOLERANCE * eigenvalues.max():
            return WeightedFactors(loadings, "not identified")
        return WeightedFactors(loadings, "converged", self._fit(loadings, jacobian))

    def _statistic(self, residuals: Floats) -> float:
        return float(self._sample_correction * np.square(self._weights * pairs_of(residuals)).sum())

    def _fit(self, loadings: Floats, jacobian: Floats) -> Fit:
        residuals = self._correlation - loadings @ loadings.T
        np.fill_diagonal(residuals, 0)
        df = degrees_of_freedom(*loadings.shape)
        traces = sandwich(self._weights[:, None] * jacobian, self._covariance)
        misfit = Misfit(self._statistic(residuals), df, traces.trace, traces.trace_of_square)
        # The independence model estimates nothing, so its residuals are the correlations themselves.
        pairs = len(self._weights)
        baseline = Misfit(self._statistic(self._correlation), pairs, pairs, self._covariance.sum_of_squares)
        return fit_indices(misfit.chisq, df, baseline.chisq, self._rmsea_rows - 1, residuals)


def _starting_loadings(correlation: Floats, factors: int) -> list[Floats]:
    """Those of minres, and random mixtures of the leading principal axes."""
    minres_loadings, _ = minres(correlation, factors)
    axes = canonical(principal_axes(correlation, factors + _SPARE_AXES))
    rng = np.random.default_rng(_SEED)
    mixtures = [axes @ random_axes(rng, axes.shape[1], factors) for _ in range(_RANDOM_STARTS)]
    return [minres_loadings, *mixtures]


def _search_from(start: Floats, correlation: Floats, squared_weights: Floats) -> _Minimum:
    """``squared_weights`` (items × items) has a diagonal of 0."""
    from scipy.optimize import minimize

    def misfit_and_gradient(flat: Floats) -> tuple[float, Floats]:
        loadings = flat.reshape(start.shape)
        residuals = correlation - loadings @ loadings.T
        weighted = squared_weights * residuals
        return float((weighted * residuals).sum()) / 4, -(weighted @ loadings).ravel()

    def stop_a_runaway(flat: Floats) -> None:
        if np.abs(flat).max() > _RUNAWAY_LOADING:
            raise StopIteration

    optimum = minimize(
        misfit_and_gradient,
        start.ravel(),
        jac=True,
        method="L-BFGS-B",
        callback=stop_a_runaway,
        options={"ftol": 0, "gtol": _GRADIENT_TOLERANCE, "maxiter": _STEPS},
    )
    settled = optimum.nit < _STEPS and np.abs(optimum.jac).max() < _SETTLED_GRADIENT
    ran_away = np.abs(optimum.x).max() > _RUNAWAY_LOADING
    return _Minimum(float(optimum.fun), optimum.x.reshape(start.shape), bool(settled and not ran_away))


def _jacobian(loadings: Floats) -> Floats:
    """∂σ/∂λ (pairs × free loadings), in a rotation that identifies the loadings.

    In it, one item loads on the first factor only, another on the first two only, and so on. The pivots of a QR
    decomposition choose the items that are least alike for this.
    """
    from scipy.linalg import qr

    items, factors = loadings.shape
    rotation, _, anchors = qr(loadings.T, pivoting=True)
    rotated = loadings @ rotation
    is_free = np.ones((items, factors), dtype=bool)
    for position, item in enumerate(anchors[:factors]):
        is_free[item, position + 1 :] = False

    first, second = np.triu_indices(items, 1)
    pairs = np.arange(len(first))
    slopes = np.zeros((len(pairs), items, factors))
    slopes[pairs, first] = rotated[second]
    slopes[pairs, second] = rotated[first]
    return slopes[:, is_free]
