"""Where every estimator's search begins, and the form of a model on which it works best.

A start is made for each group in three steps:

1. Find a rough standardized solution from the principal axes of the correlations.
2. Find the SD of each item and factor, from the answers or from what the model fixes.
3. Put the solution into those units (see units.py).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hdpsych.stats.factor.efa import principal_axes
from hdpsych.stats.factor.engine.moments import Moments, Structure, correlation_of
from hdpsych.stats.factor.engine.table import Entry, ParameterTable, Row
from hdpsych.stats.factor.engine.units import divisors, factors_from_below, in_units, nearest_units
from hdpsych.stats.types import Floats

_LEAST_COMMUNALITY = 0.05
"""Keeps starting loadings off zero, where the derivatives vanish and an optimiser cannot move."""

_SHARE_REMOVED = 0.7
"""Of what a starting factor explains, only this share is removed, so that a later factor of its items finds some."""

_LARGEST_CORRELATION = 0.5
"""Keeps starting factors well apart: as two merge, their loadings cannot be told from each other."""

_LEAST_MARKER = 0.05
"""A marker's starting loading sets its factor's SD, which must not be 0."""

_LEAST_RESIDUAL = 0.1
"""The share of its variance that is left, at least, to a factor under higher ones or to a latent response."""

_ITEM_RESIDUAL = 0.5
"""The starting residual variance of a continuous item, as a share: large, since the fit needs Σ positive definite."""


class SampleMoments(NamedTuple):
    """What one group's answers show. Means and thresholds are needed only if the table has rows for them."""

    covariance: Floats  # for ordinal items, the polychoric correlations (items × items)
    means: Floats | None = None  # (items,)
    thresholds: Floats | None = None  # in standard units (items × most thresholds)


def starting_values(table: ParameterTable, groups: Sequence[SampleMoments]) -> Floats:
    """A value for every row of the table."""
    values = np.zeros(len(table.rows))
    for group, observed in enumerate(groups):
        its_table = table.of_group(group)
        standardized, sd = _rough_solution(its_table, observed)
        values[table.rows_of(group)] = standardized * divisors(its_table, sd)
    return table.row_values(table.nearest_parameters(values))


@dataclass(frozen=True)
class Start:
    """``table`` is the model in ``units`` that bring items and factors near the variance 1 (see units.py).

    It implies the same covariances as the model given, but for those units. ``values`` has one for each of its rows.
    """

    table: ParameterTable
    values: Floats
    units: Floats

    def in_given_units(self, row_values: Floats) -> Structure:
        """The model as it was given, from estimates in these units."""
        return Structure(in_units(self.table, 1 / self.units), row_values * divisors(self.table, self.units))


def standard_start(table: ParameterTable, covariance: Floats) -> Start:
    """For a user's model of one group. An optimiser's steps and tolerances suit variables of one size."""
    standardized, sd = _rough_solution(table, SampleMoments(covariance))
    units = nearest_units(table, np.abs(sd))
    table = in_units(table, units)
    values = table.row_values(table.nearest_parameters(standardized * divisors(table, sd / units)))
    return Start(_with_free_factor_residuals(table, values), values, units)


def _rough_solution(table: ParameterTable, observed: SampleMoments) -> tuple[Floats, Floats]:
    """For a table of one group: each row's standardized value, and the SDs of the items and then the factors."""
    fixed = Moments.of(table, table.row_values(np.zeros(table.parameters)))
    standardized = _principal_axes_solution(table, correlation_of(observed.covariance))
    if observed.thresholds is None:
        residual_shares = np.full(table.items, _ITEM_RESIDUAL)
        item_sd = np.sqrt(np.diag(observed.covariance))
    else:
        # A latent response has the SD at which its residual variance, if that is fixed, is what the factors leave.
        residual_shares = np.maximum(1 - np.diag(standardized.covariance), _LEAST_RESIDUAL)
        residual_variances = np.diag(fixed.residual_covariance)
        item_sd = np.sqrt(np.where(residual_variances > 0, residual_variances, 1) / residual_shares)
    sd = np.concatenate([item_sd, _factor_sd(table, fixed, standardized, item_sd)])

    matrices = {
        "loading": standardized.loadings,
        "higher": standardized.higher_loadings,
        "factor": standardized.factor_residuals,
        "residual": np.diag(residual_shares),
        "intercept": None if observed.means is None else (observed.means / item_sd)[:, None],
        "threshold": observed.thresholds,
    }
    values = np.zeros(len(table.rows))  # the factors' means stay at 0
    for position, row in enumerate(table.rows):
        kind, first, second, _ = row.entry
        if (matrix := matrices.get(kind)) is not None:
            values[position] = matrix[first, second]
    return values, sd


def _principal_axes_solution(table: ParameterTable, correlation: Floats) -> Moments:
    """Each factor in turn is the first principal axis of its items, in what the earlier factors left.

    A higher factor is the first principal axis of the factors under it. The items have no residuals yet.
    """
    pattern = Moments.of(table, table.row_values(np.ones(table.parameters)))
    loadings = np.zeros_like(pattern.loadings)
    unexplained = correlation.copy()
    for factor in range(table.factors):
        items = np.flatnonzero(pattern.loadings[:, factor])
        loadings[items, factor] = _first_axis(unexplained[np.ix_(items, items)])
        unexplained -= _SHARE_REMOVED * np.outer(loadings[:, factor], loadings[:, factor])

    # R ≈ ΛΦΛᵀ, solved for Φ by least squares.
    inverse = np.linalg.pinv(loadings)
    phi = np.clip(inverse @ correlation @ inverse.T, -_LARGEST_CORRELATION, _LARGEST_CORRELATION)
    higher = np.zeros_like(phi)
    for factor in factors_from_below(table):
        lower = np.flatnonzero(pattern.higher_loadings[:, factor])
        if len(lower) > 0:
            higher[lower, factor] = _first_axis(phi[np.ix_(lower, lower)])
            phi[factor] = phi[:, factor] = higher[lower, factor] @ phi[lower] / len(lower)

    is_top = ~higher.any(axis=1)
    psi = phi * np.outer(is_top, is_top)
    np.fill_diagonal(psi, np.maximum(1 - np.square(higher).sum(axis=1), _LEAST_RESIDUAL))
    return Moments(loadings, higher, psi, np.zeros_like(correlation), pattern.intercepts, pattern.factor_intercepts)


def _first_axis(correlation: Floats) -> Floats:
    """Loadings on the first principal axis, with each variable's largest correlation as its communality."""
    if len(correlation) == 0:
        return np.zeros(0)
    off_diagonal = correlation * (1 - np.eye(len(correlation)))
    communality = np.abs(off_diagonal).max(axis=0, initial=_LEAST_COMMUNALITY)
    axis = principal_axes(off_diagonal + np.diag(communality), 1).ravel()
    return -axis if axis.sum() < 0 else axis


def _factor_sd(table: ParameterTable, fixed: Moments, standardized: Moments, item_sd: Floats) -> Floats:
    """The SD that each factor's fixed variance, or else its marker, gives it. Negative if the marker reverses it.

    A marker with the fixed loading λ, the standardized loading λ* and the SD σ gives λ*σ / λ.
    """
    factor_sd = np.ones(table.factors)
    for factor in factors_from_below(table):
        fixed_loadings = np.concatenate([fixed.loadings[:, factor], fixed.higher_loadings[:, factor]])
        if fixed_loadings.any():
            marker = np.flatnonzero(fixed_loadings)[0]
            loading = np.concatenate([standardized.loadings, standardized.higher_loadings])[marker, factor]
            loading = np.copysign(max(abs(loading), _LEAST_MARKER), loading)
            factor_sd[factor] = loading * np.concatenate([item_sd, factor_sd])[marker] / fixed_loadings[marker]
        variance = fixed.factor_residuals[factor, factor]
        if variance > 0:
            size = np.sqrt(variance / standardized.factor_residuals[factor, factor])
            factor_sd[factor] = np.copysign(size, factor_sd[factor])
    return factor_sd


def _with_free_factor_residuals(table: ParameterTable, values: Floats) -> ParameterTable:
    """Where it changes nothing else, a factor under a higher one gets its scale from its largest loading.

    With its residual variance fixed, the loadings on the higher factor would run to infinity in a Heywood case. Now
    the variance goes below 0, and the solution shows what is wrong.
    """
    lower_factors = {row.entry.first for row in table.rows if row.entry.kind == "higher"}
    for factor in sorted(lower_factors):
        units = np.ones(table.items + table.factors)
        units[table.items + factor] = 2
        variance = table.position[Entry("factor", factor, factor)]
        others = [int(position) for position in np.flatnonzero(divisors(table, units) != 1) if position != variance]
        is_constrained = any(table.rows[position].fixed or table.rows[position].label for position in others)
        loadings = [position for position in others if table.rows[position].entry.kind == "loading"]
        if table.rows[variance].fixed and loadings and not is_constrained:
            marker = loadings[int(np.abs(values[loadings]).argmax())]
            marked = Row(table.rows[marker].entry, float(values[marker]))
            table = table.with_rows([marked, Row(table.rows[variance].entry)])
    return table
