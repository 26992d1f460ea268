"""Exploratory factors by WLSMV (Muthén, du Toit and Spisic 1997). R: ``lavaan::efa(x, ordered = names(x))``.

The loadings L (items × factors) minimise Σ over pairs of w²(r − σ)², where r is a polychoric correlation, σ its entry
of LLᵀ, and w is 1 over its standard error. The fit is that of the confirmatory model with the same
correlations, whatever the rotation. Uniquenesses have no bound, so a communality can exceed 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hdpsych.stats.factor.efa import minres, principal_axes
from hdpsych.stats.factor.engine.fit import Fit
from hdpsych.stats.factor.engine.moments import Structure, has_full_rank, symmetric
from hdpsych.stats.factor.engine.table import Entry, ParameterTable, Row
from hdpsych.stats.factor.engine.wlsmv import OrdinalSample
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
        self._correlation = matrix.correlation
        self._sample = OrdinalSample([matrix], with_thresholds=False)
        self._rmsea_rows = rmsea_rows
        self._extracted: dict[int, WeightedFactors] = {}

    def extract(self, factors: int) -> WeightedFactors:
        """``factors`` must leave 0 or more degrees of freedom."""
        if factors not in self._extracted:
            self._extracted[factors] = self._estimate(factors)
        return self._extracted[factors]

    def _estimate(self, factors: int) -> WeightedFactors:
        weights = self._sample.weights
        squared_weights = symmetric(weights**2 / np.mean(weights**2), len(self._correlation))
        starts = _starting_loadings(self._correlation, factors)
        minima = [_search_from(start, self._correlation, squared_weights) for start in starts]
        converged = [minimum for minimum in minima if minimum.converged]
        best = min(converged or minima, key=lambda minimum: minimum.misfit)
        loadings = canonical(best.loadings)
        if not best.converged:
            return WeightedFactors(loadings, "not converged")
        model = _as_confirmatory(loadings)
        if not has_full_rank(model.jacobian(), _RANK_TOLERANCE):
            return WeightedFactors(loadings, "not identified")
        fit = self._sample.at(model.table, model.row_values).fit_for(self._rmsea_rows)
        return WeightedFactors(loadings, "converged", fit)


def _starting_loadings(correlation: Floats, factors: int) -> list[Floats]:
    """Those of minres, and random mixtures of the leading principal axes."""
    minres_loadings, _ = minres(correlation, factors)
    axes = canonical(principal_axes(correlation, factors + _SPARE_AXES))
    rng = np.random.default_rng(_SEED)
    mixtures = [axes @ random_axes(rng, axes.shape[1], factors) for _ in range(_RANDOM_STARTS)]
    return [minres_loadings, *mixtures]


def _search_from(start: Floats, correlation: Floats, squared_weights: Floats) -> _Minimum:
    """``squared_weights`` (items × items) has a diagonal of 0.

    The confirmatory search would need the Jacobian (pairs × loadings) at every step of every start. This needs none.
    """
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


def _as_confirmatory(loadings: Floats) -> Structure:
    """The same model with uncorrelated factors, in a rotation that identifies the loadings.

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
    rows = [Row(Entry("loading", item, factor)) for item, factor in np.argwhere(is_free).tolist()]
    rows += [Row(Entry("factor", factor, factor), fixed=1.0) for factor in range(factors)]
    return Structure(ParameterTable(items, factors, tuple(rows)), np.append(rotated[is_free], np.ones(factors)))
