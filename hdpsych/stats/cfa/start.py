"""Where an optimiser begins, and the form of a model on which it works best."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.cfa.units import divisors, factors_from_below, in_units, nearest_units
from hdpsych.stats.factor.efa import first_axis
from hdpsych.stats.sem.moments import Moments
from hdpsych.stats.sem.table import Entry, ParameterTable, Row
from hdpsych.stats.types import Floats

_LEAST_COMMUNALITY = 0.05
"""Keeps starting loadings off zero, where the derivatives vanish and an optimiser cannot move."""

_SHARE_REMOVED = 0.7
"""Of what a starting factor explains, only this share is removed, so that a later factor of its items finds some."""

_LARGEST_CORRELATION = 0.5
"""Keeps starting factors well apart: as two merge, their loadings cannot be told from each other."""

_LEAST_MARKER = 0.05
"""A marker's starting loading sets its factor's SD, which must not be 0."""

_LEAST_FACTOR_RESIDUAL = 0.1
"""Keeps the starting residual variance of a factor under higher ones above zero."""

_ITEM_RESIDUAL = 0.5
"""The starting residual variance of an item, as a share: large, since the fit needs Σ positive definite."""


@dataclass(frozen=True)
class Start:
    """``table`` is the model in ``units`` that bring items and factors near the variance 1 (see units.py).

    It implies the same covariances as the model given, but for those units. ``values`` has one for each of its rows.
    """

    table: ParameterTable
    values: Floats
    units: Floats

    @property
    def table_in_given_units(self) -> ParameterTable:
        return in_units(self.table, 1 / self.units)


def starting_point(table: ParameterTable, covariance: Floats, keep_items: bool = False) -> Start:
    """With ``keep_items``, as for a matrix of correlations, only the factors change their units."""
    item_sd = np.sqrt(np.diag(covariance))
    standardized = _standardized_start(table, covariance / np.outer(item_sd, item_sd))
    sd = np.concatenate([item_sd, _factor_sd(table, standardized, item_sd)])
    units = nearest_units(table, np.abs(sd), keep_items)
    matrices = {
        "loading": standardized.loadings,
        "higher": standardized.higher_loadings,
        "factor": standardized.factor_residuals,
        "residual": standardized.residual_covariance,
    }
    values = np.array([matrices[row.entry.kind][row.entry.first, row.entry.second] for row in table.rows])
    table = in_units(table, units)
    values = table.row_values(table.nearest_parameters(values * divisors(table, sd / units)))
    return Start(_with_free_factor_residuals(table, values), values, units)


def _standardized_start(table: ParameterTable, correlation: Floats) -> Moments:
    """Each factor in turn is the first principal axis of its items, in what the earlier factors left.

    A higher factor is the first principal axis of the factors under it.
    """
    pattern = Moments.of(table, table.row_values(np.ones(table.parameters)))
    loadings = np.zeros_like(pattern.loadings)
    unexplained = correlation.copy()
    for factor in range(table.factors):
        items = np.flatnonzero(pattern.loadings[:, factor])
        loadings[items, factor] = first_axis(unexplained[np.ix_(items, items)], _LEAST_COMMUNALITY)
        unexplained -= _SHARE_REMOVED * np.outer(loadings[:, factor], loadings[:, factor])

    # R ≈ ΛΦΛᵀ, solved for Φ by least squares.
    inverse = np.linalg.pinv(loadings)
    phi = np.clip(inverse @ correlation @ inverse.T, -_LARGEST_CORRELATION, _LARGEST_CORRELATION)
    higher = np.zeros_like(phi)
    for factor in factors_from_below(table):
        lower = np.flatnonzero(pattern.higher_loadings[:, factor])
        if len(lower) > 0:
            higher[lower, factor] = first_axis(phi[np.ix_(lower, lower)], _LEAST_COMMUNALITY)
            phi[factor] = phi[:, factor] = higher[lower, factor] @ phi[lower] / len(lower)

    is_top = ~higher.any(axis=1)
    psi = phi * np.outer(is_top, is_top)
    np.fill_diagonal(psi, np.maximum(1 - np.square(higher).sum(axis=1), _LEAST_FACTOR_RESIDUAL))
    theta = _ITEM_RESIDUAL * np.eye(table.items)
    return Moments(loadings, higher, psi, theta, pattern.intercepts, pattern.factor_intercepts)


def _factor_sd(table: ParameterTable, standardized: Moments, item_sd: Floats) -> Floats:
    """The SD that each factor's fixed variance, or else its marker, gives it. Negative if the marker reverses it."""
    fixed = Moments.of(table, table.row_values(np.zeros(table.parameters)))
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
