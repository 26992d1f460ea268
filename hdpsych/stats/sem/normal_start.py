"""Where the search for the normal-theory estimates begins. Every value follows the units of its item."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hdpsych.stats.factor.efa import first_axis
from hdpsych.stats.sem.moments import Moments
from hdpsych.stats.sem.normal_saturated import Saturated, correlation_of
from hdpsych.stats.sem.table import ParameterTable
from hdpsych.stats.types import Bools, Floats

_LEAST_LOADING = 0.2
"""Keeps standardized loadings off zero, where the derivatives vanish."""

_LEAST_RESIDUAL = 0.2
"""The share of its variance that an item or a factor keeps as its residual, at least."""

_SHARE_REMOVED = 0.7
"""Of what a factor explains, only this share is removed, so that a later factor of its items finds some."""

_CORRELATION_SHRINKAGE = 0.7
"""Keeps the factors well apart: as two merge, their loadings cannot be told from each other."""


def starting_values(table: ParameterTable, groups: Sequence[Saturated]) -> Floats:
    """A value for every row. All groups begin from one standardized solution, so that their factors point alike."""
    pooled = np.average(
        [correlation_of(group.covariance) for group in groups],
        axis=0,
        weights=[group.likelihood.patterns.n for group in groups],
    )
    marked = np.array([np.nan if row.fixed is None else row.fixed for row in table.rows])
    values = np.zeros(len(table.rows))
    for number, group in enumerate(groups):
        matrices = _starting_matrices(Moments.of(table, marked, number), pooled, group)
        for position in table.rows_of(number):
            kind, first, second, _ = table.rows[position].entry
            values[position] = matrices[kind][first, second]
    return values


def _first_axes(correlation: Floats, loads: Bools) -> Floats:
    """Each factor in turn is the first principal axis of its indicators, in what the earlier factors left."""
    loadings = np.zeros(loads.shape)
    unexplained = correlation.copy()
    for factor in np.flatnonzero(loads.any(axis=0)):
        members = np.flatnonzero(loads[:, factor])
        axis = first_axis(unexplained[np.ix_(members, members)], _LEAST_LOADING**2)
        loadings[members, factor] = np.copysign(np.maximum(np.abs(axis), _LEAST_LOADING), axis)
        unexplained -= _SHARE_REMOVED * np.outer(loadings[:, factor], loadings[:, factor])
    return loadings


def _residual_shares(loadings: Floats) -> Floats:
    shares: Floats = np.maximum(1 - np.square(loadings).sum(axis=1), _LEAST_RESIDUAL)
    return shares


def _starting_matrices(model: Moments, correlation: Floats, group: Saturated) -> dict[str, Floats]:
    """``model`` has NaN for its free entries."""
    item_sd = np.sqrt(np.diag(group.covariance))
    loadings = _first_axes(correlation, model.loadings != 0)
    composites = loadings.T @ correlation @ loadings
    np.fill_diagonal(composites, np.where(loadings.any(axis=0), np.diag(composites), 1))
    factor_correlation = correlation_of(composites)
    higher = _first_axes(factor_correlation, model.higher_loadings != 0)
    factor_shares = _residual_shares(higher)

    # A factor's SD follows from a fixed loading, and is then negative if the factor must be reversed to agree with it.
    fixed_variances = np.diag(model.factor_residuals)
    factor_sd = np.sqrt(np.where(fixed_variances > 0, fixed_variances / factor_shares, 1))
    for fixed, standardized, sd in [(model.loadings, loadings, item_sd), (model.higher_loadings, higher, factor_sd)]:
        for indicator, factor in np.argwhere(np.nan_to_num(fixed)):
            marker_sd = standardized[indicator, factor] * sd[indicator] / fixed[indicator, factor]
            if np.isnan(fixed_variances[factor]):
                factor_sd[factor] = marker_sd
            else:
                factor_sd[factor] = np.copysign(factor_sd[factor], marker_sd)

    residual_sd = factor_sd * np.sqrt(factor_shares)
    factor_residuals = _CORRELATION_SHRINKAGE * factor_correlation * np.outer(residual_sd, residual_sd)
    np.fill_diagonal(factor_residuals, residual_sd**2)
    return {
        "loading": loadings * np.outer(item_sd, 1 / factor_sd),
        "higher": higher * np.outer(factor_sd, 1 / factor_sd),
        "factor": factor_residuals,
        "residual": np.diag(_residual_shares(loadings) * item_sd**2),
        "intercept": group.means[:, None],
        "mean": np.zeros((len(factor_sd), 1)),
    }
