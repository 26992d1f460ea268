"""What a fit of one group is worth if only its units are independent, whatever the items' distributions.

The estimators' own errors take every row as independent, and those of plain ML take the items as normal too. Here each
unit's rows are taken together, in the sandwich of engine/sandwich.py.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from hdpsych.stats.factor.cfa.standardized import FactorModel, standardized_errors
from hdpsych.stats.factor.engine.fit import Misfit
from hdpsych.stats.factor.engine.ml import NormalFit
from hdpsych.stats.factor.engine.moments import Derivatives, pairs_of, symmetric
from hdpsych.stats.factor.engine.sandwich import Covariance, Sandwich, unit_blocks
from hdpsych.stats.factor.engine.wlsmv import OrdinalFit
from hdpsych.stats.inference.design import Design, count_distinct
from hdpsych.stats.inference.jackknife import sums_per_unit
from hdpsych.stats.types import Floats, Ints

_SPARSE_TABLES = 6
"""The sampling covariance of polychorics is too small when cross-tables are sparse. In simulations of true models, the
residuals had about 1 + 6/m times the variance that it gives them, for m informative people from 8 to 400."""


@dataclass(frozen=True)
class Robust:
    """The sampling error of a solution, assuming only that its units are independent of each other."""

    unit_count: int
    informative_people: float
    errors: FactorModel  # the standard errors of the standardized solution
    misfit: Misfit
    baseline: Misfit  # of the independence model
    residual_se: Floats  # the standard errors of the residual correlations e (items × items)
    half_squares_se: float  # the standard error of Σe²/2, to first order


def informative_people(answers: Floats, people: int) -> float:
    """The people, times the share of answers that are not their item's commonest. At a floor, correlations rest on
    these few. ``answers`` (rows × items) has NaN for gaps."""
    other_answers = 0
    for column in answers.T:
        _, counts = np.unique(column[~np.isnan(column)], return_counts=True)
        other_answers += counts.sum() - counts.max()
    return float(people * other_answers / answers.size)


def wlsmv_by_unit(model: OrdinalFit, design: Design) -> Robust:
    """For a model of correlations, with an allowance for sparse tables. The symbols are those of engine/wlsmv.py."""
    (group,), by_row = model.sample.groups, model.sandwich
    unit_count, codes = count_distinct(design.units), group.matrix.codes
    informative = informative_people(np.where(codes < 0, np.nan, codes), design.people)
    covariance = group.covariance
    if unit_count < group.n:
        covariance = Covariance.of(group.of_rows, design.units, len(group.weights))
    covariance = covariance.scaled(1 + _SPARSE_TABLES / informative)
    by_unit = replace(by_row, covariance=covariance)

    correlation_se = np.sqrt((group.n - 1) / group.n) / group.weights  # without lavaan's n − 1
    # How Σ(r − σ)²/2 changes with each weighted correlation, once the parameters have followed.
    gradient = by_row.residual_part(pairs_of(model.residual_correlations) * correlation_se)
    return Robust(
        unit_count=unit_count,
        informative_people=informative,
        errors=standardized_errors(model.table, model.row_values, by_unit.parameter_covariance()),
        misfit=replace(by_unit.misfit(model.misfit), reported_scale=by_row.misfit(model.misfit).scale),
        baseline=replace(group.independence(covariance), reported_scale=model.sample.baseline.scale),
        residual_se=symmetric(np.sqrt(by_unit.residual_variances()) * correlation_se, model.table.items),
        half_squares_se=float(np.sqrt(np.maximum(gradient @ covariance.times(gradient), 0))),
    )


def likelihood_by_unit(model: NormalFit, design: Design) -> Robust:
    """Every pair of items must have been answered together. R, for plain ML: ``estimator = "MLMV"`` in lavaan."""
    (patterns,), units = model.sample.patterns, design.units
    influence = sums_per_unit(model.influence, units)
    sandwich = _full_information_sandwich(model, units) if model.sample.robust else _complete_sandwich(model, units)
    residual_se, half_squares_se = _residual_errors(model, units)
    return Robust(
        unit_count=count_distinct(units),
        informative_people=informative_people(patterns.answers, design.people),
        errors=standardized_errors(model.table, model.row_values, influence.T @ influence),
        misfit=replace(sandwich.misfit(model.ratio.statistic), reported_scale=model.ratio.scale),
        baseline=_likelihood_baseline(model, units),
        residual_se=residual_se,
        half_squares_se=half_squares_se,
    )


def _complete_sandwich(model: NormalFit, units: Ints) -> Sandwich:
    """Let Σ = LLᵀ. Near the estimates, plain ML is least squares on the entries of L⁻¹SL⁻ᵀ on and above the diagonal,
    with the weight √n off the diagonal and √(n/2) on it (Satorra and Bentler 1994). The means play no part."""
    (group,), table = model.point.groups, model.table
    whitening = np.linalg.inv(np.linalg.cholesky(group.moments.covariance))  # L⁻¹
    whitened = group.likelihood.completed @ whitening.T
    n = len(whitened)
    i, j = np.triu_indices(table.items)
    weights = np.sqrt(np.where(i == j, n / 2, n))
    observed = (whitened.T @ whitened / n)[i, j]

    def of_rows(rows: Ints) -> Floats:
        block = whitened[rows]
        return np.asarray(weights * (block[:, i] * block[:, j] - observed) / n)

    rows = np.array([row for row in table.free_rows() if table.rows[row].entry.kind != "intercept"], dtype=int)
    derivatives = Derivatives(*(whitening @ vectors[:, rows] for vectors in group.derivatives))
    jacobian = table.by_parameter(derivatives.of_covariances(with_variances=True), rows)[:, : -table.items]
    return Sandwich.of(weights[:, None] * jacobian, Covariance.of(of_rows, units, len(weights)))


def _full_information_sandwich(model: NormalFit, units: Ints) -> Sandwich:
    """Let A = LLᵀ be the information of the saturated model. A row with the score s moves its estimates by A⁻¹s. Near
    the estimates, MLR is least squares on Lᵀ times those estimates, which the row moves by L⁻¹s."""
    (saturated,) = model.saturated
    return Sandwich.of(whitened_jacobian(model), Covariance.of(saturated.whitened_scores, units, saturated.moments))


def whitened_jacobian(model: NormalFit) -> Floats:
    """Lᵀ times the derivatives of the saturated model's moments (moments × parameters)."""
    (saturated,), (group,) = model.saturated, model.point.groups
    i, j = saturated.pairs
    share = np.where(i == j, 0.5, 1)[:, None]
    by_row = np.vstack([group.derivatives.m, share * group.derivatives.of_covariances(with_variances=True)])
    return saturated.information_root.T @ model.table.by_parameter(by_row, group.rows)


def _likelihood_baseline(model: NormalFit, units: Ints) -> Misfit:
    """Near independence, T is the sum of n·r² over the pairs of items, each with its own n."""
    (patterns,), ratio = model.sample.patterns, model.baseline
    centred = patterns.answers - np.nanmean(patterns.answers, axis=0)
    standardized = centred / np.nanstd(centred, axis=0)
    without_gaps = np.nan_to_num(standardized)
    shared_rows = pairs_of(patterns.shared_rows)
    correlations = pairs_of(without_gaps.T @ without_gaps) / shared_rows
    i, j = np.triu_indices(patterns.items, 1)

    def of_rows(rows: Ints) -> Floats:
        block = standardized[rows]
        return np.asarray(np.nan_to_num(block[:, i] * block[:, j] - correlations) / np.sqrt(shared_rows))

    covariance = Covariance.of(of_rows, units, len(correlations))
    return Misfit(ratio.statistic, ratio.df, covariance.diagonal.sum(), covariance.sum_of_squares, ratio.scale)


def _residual_errors(model: NormalFit, units: Ints) -> tuple[Floats, float]:
    """The standard errors of the residual correlations (items × items), and that of half their sum of squares.

    A row moves a residual through the observed correlation, and through the parameters.
    """
    (saturated,), (group,) = model.saturated, model.point.groups
    jacobian = model.table.by_parameter(group.moments.correlation_derivatives(group.derivatives), group.rows)
    residuals = pairs_of(model.residual_correlations)

    def of_rows(rows: Ints) -> Floats:
        return saturated.influence_on_correlations(rows) - model.influence[rows] @ jacobian.T

    variances = np.zeros(len(residuals))
    variance_along_residuals = 0.0
    for block in unit_blocks(of_rows, units, len(residuals)):
        variances += np.square(block).sum(axis=0)
        variance_along_residuals += np.square(block @ residuals).sum()
    return symmetric(np.sqrt(variances), model.table.items), float(np.sqrt(variance_along_residuals))
