"""Fitting a confirmatory model of one group by WLSMV, ML or MLR, and the standardized solution that all three give.

Each estimator works on the model in the units of start.py, and gives each factor loadings that sum above zero.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hdpsych.stats.factor.cfa.corrected import CorrectedFit, corrected_fit
from hdpsych.stats.factor.cfa.robust import Robust, likelihood_by_unit, wlsmv_by_unit
from hdpsych.stats.factor.cfa.standardized import FactorModel, standardized, standardized_errors, variances
from hdpsych.stats.factor.engine.fit import Failure, Fit
from hdpsych.stats.factor.engine.likelihood import Patterns
from hdpsych.stats.factor.engine.ml import NormalFit, NormalSample
from hdpsych.stats.factor.engine.moments import Structure, is_identified
from hdpsych.stats.factor.engine.saturated import saturated
from hdpsych.stats.factor.engine.semopy_estimates import semopy_estimates
from hdpsych.stats.factor.engine.start import Start, standard_start
from hdpsych.stats.factor.engine.table import Entry, ParameterTable
from hdpsych.stats.factor.engine.units import with_positive_loadings
from hdpsych.stats.factor.engine.wlsmv import OrdinalFit, OrdinalSample
from hdpsych.stats.factor.polychoric import Polychorics
from hdpsych.stats.inference.design import Design
from hdpsych.stats.types import Bools, Floats

NoSolution = Literal[Failure, "negative factor variance"]

_NEGATIVE = -1e-9
"""A variance or an eigenvalue between this and 0 is 0, within the precision of the estimates."""

_LEAST_PARTIAL_SHARE = 1e-8
"""If less than this share of a parameter's information is left by the free ones, what is left is rounding error."""

_ORDERING_DECIMALS = 6
"""Indices that are equal on paper keep the order of their parameters, whatever their last bits."""


class Modification(NamedTuple):
    """The score test for freeing a parameter, and the standardized change that would follow."""

    parameter: Entry
    statistic: float
    change: float


@dataclass(frozen=True)
class Solution:
    """``estimates`` are standardized, and ``errors`` holds their standard errors.

    ``residuals`` are observed minus implied correlations (items × items).
    """

    fit: Fit
    estimates: FactorModel
    errors: FactorModel
    residuals: Floats
    robust: Robust
    modifications: list[Modification]
    structure: Structure  # in the items' own units; a factor under a higher one may have a marker (see start.py)
    corrected: CorrectedFit | None  # under MLR with missing answers

    @property
    def heywood(self) -> Bools:
        """Which items have a negative residual variance (items,)."""
        return np.diag(self.estimates.residual_covariance) < _NEGATIVE

    @property
    def proper_factors(self) -> bool:
        return _is_possible_covariance(self.estimates.factor_covariance)

    @property
    def proper_residuals(self) -> bool:
        return _is_possible_covariance(self.estimates.residual_covariance)


def _is_possible_covariance(matrix: Floats) -> bool:
    """Whether it has no negative eigenvalue."""
    return bool(np.linalg.eigvalsh(matrix).min() > _NEGATIVE)


def fit_wlsmv(model: ParameterTable, matrix: Polychorics, design: Design, rmsea_rows: float) -> Solution | NoSolution:
    """The items' residual variances are what the factors leave of 1, whatever the table says of them.

    R: ``lavaan::cfa(model, x, ordered = names(x), std.lv = TRUE, missing = "pairwise")``.
    """
    start = standard_start(model.of_correlations(), matrix.correlation)
    if not is_identified(start.table):
        return "not identified"
    sample = OrdinalSample([matrix], with_thresholds=False)
    fitted = sample.estimate(start.table, start.values)
    if not isinstance(fitted, str):
        fitted = sample.at(fitted.table, with_positive_loadings(fitted.table, fitted.row_values))
    return _solution(start, fitted, design, rmsea_rows)


def fit_ml(model: ParameterTable, answers: Floats, design: Design) -> Solution | NoSolution:
    """Maximum likelihood (Jöreskog 1969), with semopy's estimates. R: ``lavaan::cfa(model, x, std.lv = TRUE)``.

    ``answers`` (rows × items) is complete, with a positive definite covariance matrix.
    """
    n, items = answers.shape
    start = standard_start(model, np.cov(answers, rowvar=False, bias=True))
    if not is_identified(start.table):
        return "not identified"
    centred = (answers - answers.mean(axis=0)) / start.units[:items]
    try:
        values = with_positive_loadings(start.table, semopy_estimates(start, centred.T @ centred / n, n))
    except np.linalg.LinAlgError:
        return "not converged"
    sample = NormalSample([centred], robust=False)
    return _solution(start, sample.at(start.table.with_intercepts(), np.pad(values, (0, items))), design, n)


def fit_mlr(model: ParameterTable, answers: Floats, design: Design, rmsea_rows: float) -> Solution | NoSolution:
    """Robust full-information maximum likelihood. The saturated model's covariances stand for the observed ones.

    Every row has an answer, and every pair of items was answered together.

    R: ``lavaan::cfa(model, x, std.lv = TRUE, estimator = "MLR", missing = "fiml")``.
    """
    observed = saturated(Patterns(answers))
    if observed is None:
        return "not converged"
    start = standard_start(model, observed.covariance)
    if not is_identified(start.table):
        return "not identified"
    sample = NormalSample([(answers - observed.means) / start.units[: model.items]], robust=True)
    fitted = sample.estimate(start.table.with_intercepts(), np.pad(start.values, (0, model.items)))
    if not isinstance(fitted, str):
        positive = with_positive_loadings(fitted.table, fitted.row_values)
        if not np.array_equal(positive, fitted.row_values):
            fitted = sample.at(fitted.table, positive)
    return _solution(start, fitted, design, rmsea_rows)


def _solution(
    start: Start, fitted: OrdinalFit | NormalFit | Failure, design: Design, rmsea_rows: float
) -> Solution | NoSolution:
    if isinstance(fitted, str):
        return fitted
    table, values = fitted.table, fitted.row_values
    if variances(table, values).min() <= 0:
        return "negative factor variance"
    return Solution(
        fit=fitted.fit_for(rmsea_rows),
        estimates=standardized(table, values),
        errors=standardized_errors(table, values, fitted.covariance),
        residuals=fitted.residual_correlations,
        robust=wlsmv_by_unit(fitted, design) if isinstance(fitted, OrdinalFit) else likelihood_by_unit(fitted, design),
        modifications=_modifications(fitted),
        structure=start.in_given_units(values[: len(start.table.rows)]),
        corrected=None if isinstance(fitted, OrdinalFit) else corrected_fit(fitted, design.units),
    )


def _fixed_entries(table: ParameterTable) -> list[Entry]:
    """What could be freed: of the loadings, then the factors' covariances, then the residuals'. No variances."""
    entries = [Entry("loading", item, factor) for item in range(table.items) for factor in range(table.factors)]
    entries += [row.entry for row in table.rows if row.entry.kind == "higher"]
    entries += [Entry("factor", f, g) for f in range(table.factors) for g in range(f + 1, table.factors)]
    entries += [Entry("residual", i, j) for i in range(table.items) for j in range(i + 1, table.items)]
    free = set(table.entries(table.free_rows()))
    return [entry for entry in entries if entry not in free]


def _modifications(model: OrdinalFit | NormalFit) -> list[Modification]:
    """The modification indices, largest first (Sörbom 1989). R: ``lavaan::modindices``.

        index = score² / partial information,    expected change = score / partial information

    The partial information is what the free parameters do not absorb. A parameter that is left with none would make
    the model unidentified, and has no index.
    """
    table, row_values = model.table, model.row_values
    item_variances, factor_variances = np.split(variances(table, row_values), [table.items])
    fitted = standardized(table, row_values)
    item_residuals = np.diag(fitted.residual_covariance) * item_variances
    factor_residuals = np.diag(fitted.factor_residuals) * factor_variances

    def standardized_change(change: float, entry: Entry) -> float:
        """A loading for variances of 1, and a covariance as a correlation."""
        if entry.kind == "loading":
            variance = item_variances[entry.first] / factor_variances[entry.second]
        elif entry.kind == "higher":
            variance = factor_variances[entry.first] / factor_variances[entry.second]
        elif entry.kind == "factor":
            variance = factor_residuals[entry.first] * factor_residuals[entry.second]
        else:
            variance = item_residuals[entry.first] * item_residuals[entry.second]
        return float(change / np.sqrt(variance)) if variance > 0 else np.nan

    candidates = _fixed_entries(table)
    scores, information, absorbed = model.score_and_information(candidates)
    indices = []
    for parameter, score, whole, partial in zip(candidates, scores, information, information - absorbed, strict=True):
        if partial > _LEAST_PARTIAL_SHARE * whole:
            statistic = float(score**2 / partial)
            indices.append(Modification(parameter, statistic, standardized_change(score / partial, parameter)))
    return sorted(indices, key=lambda index: round(index.statistic, _ORDERING_DECIMALS), reverse=True)
