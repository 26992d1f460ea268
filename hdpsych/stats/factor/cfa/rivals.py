"""Comparing models of the same answers: nesting, difference tests and information criteria.

Nesting is decided numerically (Bentler and Satorra 2010). Fewer parameters do not make a model nested. It is nested if
the freer model can reproduce whatever it implies. So the freer model is fitted to the covariance matrix that the
restricted one implies, and must fit that exactly.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from math import inf, log, nan
from typing import Literal

import numpy as np

from hdpsych.stats.factor.engine.fit import ChiSquare
from hdpsych.stats.factor.engine.ml import NormalFit, NormalSample
from hdpsych.stats.factor.engine.moments import Structure, correlation_of
from hdpsych.stats.factor.engine.wlsmv import OrdinalSample
from hdpsych.stats.factor.polychoric import Polychorics
from hdpsych.stats.optimize import levenberg_marquardt
from hdpsych.stats.types import Floats

Relation = Literal["nested", "on a boundary", "equivalent", "not nested"]

_EXACT = 1e-8
"""A fit is exact if it misses no correlation by this much. Models that are merely alike miss by far more."""

_ROUNDING = 1e-13
"""A residual below this cannot be made smaller."""

_SINGULAR = 1e-4
"""An eigenvalue or singular value below this is 0. A loading that vanishes is only as small as √residual."""

_RANDOM_STARTS = 4
"""Tried before models are called not nested, since one search can end in a local minimum."""

_MAX_STEPS = 200
"""An exact fit takes a few dozen steps at most."""

_LEAST_GAIN = 1e-6
"""A step that removes less than this share of the misfit has reached a minimum."""

_WORSE_FIT = 1e-6
"""A freer model that fits worse by more than this has missed its best solution."""


def aic(loglik: float, parameters: int) -> float:
    """Akaike (1974)."""
    return -2 * loglik + 2 * parameters


def bic(loglik: float, parameters: int, n: int) -> float:
    """Schwarz (1978)."""
    return -2 * loglik + log(n) * parameters


def fit_with_means(structure: Structure, sample: NormalSample) -> NormalFit | None:
    """With a free mean for each item. The search starts at the estimates, so it stays with their solution and signs."""
    means = np.nanmean(sample.patterns[0].answers, axis=0)
    fit = sample.estimate(structure.table.with_intercepts(), np.append(structure.row_values, means))
    return fit if isinstance(fit, NormalFit) else None


def wlsmv_difference(restricted: Structure, freer: Structure, matrix: Polychorics) -> ChiSquare:
    """The difference test of two solutions under WLSMV. It is NaN if the freer model fits worse."""
    sample = OrdinalSample([matrix], with_thresholds=False)
    narrow, wide = (sample.at(structure.table, structure.row_values) for structure in (restricted, freer))
    if narrow.misfit < wide.misfit - _WORSE_FIT:
        return ChiSquare(nan, restricted.df - freer.df, nan)
    return narrow.against(wide)


def relation(restricted: Structure, freer: Structure) -> Relation:
    """Both are at their estimates for the same items, and ``restricted`` has at least as many df. R: ``semTools::net``.

    A nested model is on a boundary if the freer one matches it only with a correlation of ±1, a variance of 0, or
    parameters that are no longer identified. The difference in fit then need not follow a χ² distribution.
    """
    match = _exact_match(freer, restricted)
    if match is None:
        return "not nested"
    if restricted.df == freer.df:
        return "not nested" if _exact_match(restricted, freer) is None else "equivalent"
    if _lost_dimensions(match, freer) > _lost_dimensions(freer, freer):
        return "on a boundary"
    return "nested"


def _cell_weights(structure: Structure) -> Floats:
    """They turn covariances into correlations, so that nothing depends on the items' units (cells,)."""
    sds = structure.moments.sd
    return 1 / np.outer(sds, sds)[structure.cells]


def _parameter_units(structure: Structure) -> Floats:
    """The change in each parameter that moves the correlations by a length of 1 (parameters,)."""
    units: Floats = 1 / np.linalg.norm(_cell_weights(structure)[:, None] * structure.jacobian(), axis=0)
    return units


@dataclass(frozen=True)
class _Match:
    """How far ``model`` is from implying the ``target`` cells: a problem of least squares, in ``units``."""

    model: Structure
    target: Floats
    weights: Floats
    units: Floats

    @cached_property
    def parameters(self) -> Floats:
        return self.model.table.nearest_parameters(self.model.row_values) / self.units

    @cached_property
    def residuals(self) -> Floats:
        return self.weights * (self.target - self.model.implied())

    @property
    def misfit(self) -> float:
        return float(self.residuals @ self.residuals)

    @cached_property
    def normal_equations(self) -> tuple[Floats, Floats]:
        jacobian = self.weights[:, None] * self.model.jacobian() * self.units
        return jacobian.T @ jacobian, jacobian.T @ self.residuals

    def moved(self, step: Floats) -> _Match:
        table = self.model.table
        return replace(self, model=Structure(table, table.row_values((self.parameters + step) * self.units)))


def _exact_match(model: Structure, target: Structure) -> Structure | None:
    """``model`` at values with which it implies what ``target`` does, if there are any."""
    weights, implied = _cell_weights(target), target.implied()
    units = _parameter_units(model)
    for start in _starts(model, target):
        closest = _closest(_Match(start, implied, weights, units))
        if np.abs(closest.residuals).max() < _EXACT:
            return closest.model
    return None


def _starts(model: Structure, target: Structure) -> Iterator[Structure]:
    """The estimates, and then loadings of a usual size with the signs of the target's first principal component."""
    yield model
    if not np.any(model.table.parameter_of_row >= 0):
        return
    sds = target.moments.sd
    signs = np.where(np.linalg.eigh(correlation_of(target.moments.covariance)).eigenvectors[:, -1] < 0, -1, 1)
    factor_sds = np.sqrt(np.abs(np.diag(model.moments.factor_covariance)))
    rng = np.random.default_rng(0)
    for _ in range(_RANDOM_STARTS):
        values = model.row_values.copy()
        for position, (entry, _, _) in enumerate(model.table.rows):
            if entry.kind == "loading":
                size = rng.uniform(0.3, 0.7) * sds[entry.first] / factor_sds[entry.second]
                values[position] = signs[0] * signs[entry.first] * size
        yield replace(model, row_values=model.table.row_values(model.table.nearest_parameters(values)))


def _closest(match: _Match) -> _Match:
    """Unlike an estimator, this must go on where Δ loses rank."""
    before = inf
    for closer in islice(levenberg_marquardt(match), _MAX_STEPS):
        if np.abs(closer.residuals).max() < _ROUNDING or closer.misfit > (1 - _LEAST_GAIN) * before:
            break
        before = closer.misfit
    return closer


def _lost_dimensions(model: Structure, estimates: Structure) -> int:
    """How many dimensions the factors, the residuals and Δ lack, measured in the units of ``estimates``."""
    factor_sds = np.sqrt(np.abs(np.diag(estimates.moments.factor_covariance)))
    item_sds = estimates.moments.sd
    matrices = [
        model.moments.factor_covariance / np.outer(factor_sds, factor_sds),
        _cell_weights(estimates)[:, None] * model.jacobian() * _parameter_units(estimates),
    ]
    if not model.table.has_unit_variances:
        matrices.append(model.moments.residual_covariance / np.outer(item_sds, item_sds))
    return sum(int((np.linalg.svd(matrix, compute_uv=False) < _SINGULAR).sum()) for matrix in matrices)
