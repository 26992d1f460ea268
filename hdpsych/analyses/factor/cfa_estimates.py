"""The estimates of a confirmatory model: its parameters, residuals and reliabilities, and if they are admissible."""

from __future__ import annotations

from functools import partial

import numpy as np

from hdpsych.analyses.factor.item_checks import observed_answers
from hdpsych.analyses.factor.preparation import Prepared
from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.factor.cfa.ranges import standardized_interval
from hdpsych.stats.factor.cfa.scales import omega, ordinal_omega
from hdpsych.stats.factor.cfa.solution import Solution
from hdpsych.stats.factor.engine.table import Entry, Kind, ParameterTable
from hdpsych.stats.inference.intervals import Estimate, interval
from hdpsych.stats.types import Floats

KEPT_MODIFICATIONS = 50  # the largest only, since there is one for nearly every pair of items

_INDICES: StatisticNames = ("cfi", "tli", "rmsea", "cfi_robust", "tli_robust", "rmsea_robust", "srmr")
FIT_STATISTICS: StatisticNames = ("chisq", "p", *_INDICES, "residual", "residual_max")
_PARAMETERS: StatisticNames = ("loading", "loading_se", "factor_correlation", "residual_variance", "error_correlation")
_MODIFICATIONS: StatisticNames = ("modification_index", "expected_change")
_RELIABILITIES: StatisticNames = ("omega", "ave", "omega_ordinal", "omega_total", "ecv", "omega_hierarchical")
# Not `converged`, `admissible`, `df` or `covers_scale`, which remain true of an inadmissible solution.
_ESTIMATES = FIT_STATISTICS + _PARAMETERS + _MODIFICATIONS + _RELIABILITIES + ("one_dimensional",)

HEYWOOD = warning(
    "heywood",
    "invalidates",
    "A Heywood case: {items:list} has a residual variance that is not positive. "
    "The solution is inadmissible, and is shown as it is.",
    statistics=_ESTIMATES,
)
FACTORS_COINCIDE = warning(
    "improper_factors",
    "invalidates",
    "The solution is inadmissible: {first:title} and {second:title} correlate at {correlation:estimate .2f}. "
    "The factors cannot be told apart.",
    remedy="Try fewer factors.",
    statistics=_ESTIMATES,
)
IMPROPER_FACTORS = warning(
    "improper_factors",
    "invalidates",
    "The solution is inadmissible: its factor correlations are not positive definite. "
    "The factors cannot be told apart.",
    remedy="Try fewer factors.",
    statistics=_ESTIMATES,
)
IMPROPER_RESIDUALS = warning(
    "improper_residuals",
    "invalidates",
    "The solution is inadmissible: its residual covariances are not positive definite.",
    statistics=_ESTIMATES,
)


def _estimated(model: ParameterTable, kind: Kind) -> list[Entry]:
    """The entries of a kind that are not fixed at 0, in the order of their matrix."""
    return sorted(row.entry for row in model.rows if row.entry.kind == kind and row.fixed != 0)


def _factor_pairs(model: ParameterTable, of_residuals: bool) -> list[tuple[int, int]]:
    """The factors that correlate; or else the pairs in which it is what a higher factor leaves that does."""
    lower_factors = {entry.first for entry in _estimated(model, "higher")}
    pairs = [(entry.first, entry.second) for entry in _estimated(model, "factor") if entry.first != entry.second]
    return [pair for pair in pairs if bool(lower_factors.intersection(pair)) == of_residuals]


def _intervals(solution: Solution, kind: Kind, row: int, column: int) -> tuple[Estimate, Estimate]:
    """The classical and the robust one."""
    value = solution.estimates.matrix(kind)[row, column]
    robust_se = solution.robust.errors.matrix(kind)[row, column]
    robust = standardized_interval(value, robust_se, solution.robust)
    return interval(value, solution.errors.matrix(kind)[row, column]), robust


def _record_error_correlations(
    covariance: Floats, pairs: list[tuple[int, int]], names: list[str], out: Recorder
) -> None:
    variances = np.diag(covariance)
    for i, j in pairs:
        correlation = None
        if variances[i] > 0 and variances[j] > 0:
            correlation = covariance[i, j] / np.sqrt(variances[i] * variances[j])
        out.fact("error_correlation", correlation, term=names[i], versus=names[j])


def _record_errors(
    solution: Solution, model: ParameterTable, items: list[str], factors: list[str], out: Recorder
) -> None:
    estimates = solution.estimates
    out.each("residual_variance", items, np.diag(estimates.residual_covariance))
    item_pairs = [(entry.first, entry.second) for entry in _estimated(model, "residual") if entry.first != entry.second]
    _record_error_correlations(estimates.residual_covariance, item_pairs, items, out)
    _record_error_correlations(estimates.factor_residuals, _factor_pairs(model, of_residuals=True), factors, out)


def record_parameters(
    solution: Solution, model: ParameterTable, prepared: Prepared, factors: list[str], job: Job
) -> None:
    """Only the first loading and the first correlation warn of a narrow interval, since the cause is common to all."""
    items, size = prepared.items.names, prepared.size
    record = partial(record_estimate, job=job, n=size.rows, people=size.people)
    errors = solution.robust.errors if job.context.intervals == "robust" else solution.errors
    entries = sorted(_estimated(model, "loading") + _estimated(model, "higher"), key=lambda entry: entry.second)
    for position, (kind, indicator, factor, _) in enumerate(entries):
        term = items[indicator] if kind == "loading" else factors[indicator]
        classical, robust = _intervals(solution, kind, indicator, factor)
        record("loading", classical, robust, term=term, versus=factors[factor], warn=position == 0)
        job.out.fact("loading_se", errors.matrix(kind)[indicator, factor], term=term, versus=factors[factor])
    for position, (i, j) in enumerate(_factor_pairs(model, of_residuals=False)):
        classical, robust = _intervals(solution, "factor", i, j)
        record("factor_correlation", classical, robust, term=factors[i], versus=factors[j], warn=position == 0)
    _record_errors(solution, model, items, factors, job.out)


def record_modifications(solution: Solution, items: list[str], factors: list[str], out: Recorder) -> None:
    for modification in solution.modifications[:KEPT_MODIFICATIONS]:
        matrix, row, column, _ = modification.parameter
        if matrix == "loading":
            term, versus = items[row], factors[column]
        elif matrix == "residual":
            term, versus = items[row], items[column]
        else:
            term, versus = factors[row], factors[column]
        out.fact("modification_index", modification.statistic, term=term, versus=versus)
        out.fact("expected_change", modification.change, term=term, versus=versus)


def record_reliability(
    solution: Solution, model: ParameterTable, prepared: Prepared, factors: list[str], bifactor: bool, out: Recorder
) -> None:
    reliability = omega(solution.estimates)
    out.each("omega", factors, reliability.omega)
    higher_factors = {entry.second for entry in _estimated(model, "higher")}
    for number, factor in enumerate(factors):
        if number not in higher_factors:
            out.fact("ave", reliability.ave[number], term=factor)
    if prepared.polychorics is not None:
        thresholds, codes = prepared.polychorics.thresholds, observed_answers(prepared.items)
        out.each("omega_ordinal", factors, ordinal_omega(solution.estimates, thresholds, codes))
    prepared.size.record(out, {"omega_total": reliability.omega_total})
    if bifactor:
        prepared.size.record(out, {"ecv": reliability.ecv, "omega_hierarchical": reliability.omega_hierarchical})


def warn_if_inadmissible(solution: Solution, items: list[str], factors: list[str], out: Recorder) -> None:
    if solution.heywood.any():
        out.notify(HEYWOOD, items=[items[index] for index in np.flatnonzero(solution.heywood)])
    elif not solution.proper_residuals:
        out.notify(IMPROPER_RESIDUALS)
    if solution.proper_factors:
        return
    correlations = solution.estimates.factor_covariance
    impossible_pairs = np.argwhere(np.triu(np.abs(correlations) >= 1, 1))
    for i, j in impossible_pairs:
        out.notify(FACTORS_COINCIDE, first=factors[i], second=factors[j], correlation=correlations[i, j])
    if len(impossible_pairs) == 0:
        out.notify(IMPROPER_FACTORS)
