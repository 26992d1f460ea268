"""One confirmatory model in three steps: prepare the items and their matrix, fit, record."""

from __future__ import annotations

from collections.abc import Mapping
from math import isnan

from hdpsych.analyses.factor.cfa_evidence import (
    CLEARLY_SIGNIFICANT,
    UNRELATED_ITEMS,
    items_are_related,
    record_scales,
    warn_of_lenient_fit,
)
from hdpsych.analyses.factor.cfa_record import record_solution
from hdpsych.analyses.factor.directions import warn_of_opposed_items
from hdpsych.analyses.factor.model_text import NamedModel
from hdpsych.analyses.factor.preparation import Prepared, prepare_for_cfa
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.factor import Estimator
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.stats.cfa.ml import fit_ml
from hdpsych.stats.cfa.mlr import fit_mlr
from hdpsych.stats.cfa.model import degrees_of_freedom, is_item_variance
from hdpsych.stats.cfa.solution import Solution
from hdpsych.stats.cfa.wlsmv import fit_wlsmv
from hdpsych.stats.sem.table import Entry, ParameterTable

_HOW_TO_IDENTIFY = "A factor needs three items, or two and a correlation with another."
TOO_MANY_PARAMETERS = failure(
    "The model is not identified: it has more parameters than correlations. " + _HOW_TO_IDENTIFY
)
NOT_IDENTIFIED = failure("The model is not identified: the data do not fix its parameters. " + _HOW_TO_IDENTIFY)
NOT_CONVERGED = failure("The model did not converge, so there are no estimates.", remedy="Try a simpler model.")
NEGATIVE_FACTOR_VARIANCE = failure(
    "The best fit gives a factor a variance that is not positive, so there are no standardized estimates. "
    "Its items do not correlate as those of one factor do.",
    remedy="Check the model, and which items are reversed.",
)
ORDINAL_VARIANCE = failure(
    "The model constrains the residual variance of {items:list}, which under wlsmv follows from the loadings. "
    "A factor with one item does so too.",
    remedy="Remove the constraint, or use `estimator: ml`.",
)
NO_SCALED_TEST = warning(
    "no_scaled_test",
    "invalidates",
    "The scaling factor of the robust χ² is negative, as it can be in a small sample, so there is no test of fit.",
    statistics=["chisq", "p", "cfi", "tli", "rmsea"],
)
FIXED_FACTOR_VARIANCES = note(
    "fixed_factor_variances",
    "Loadings are held equal across {factors:list}, whose variances are fixed too.",
    remedy="That is lavaan's `std.lv = TRUE`. To let them differ, write `1*` before each factor's first item.",
    option="model",
)


def confirm(
    named: NamedModel,
    items: Items,
    job: Job,
    estimator: Estimator = "wlsmv",
    bifactor: bool = False,
    scales: Mapping[str, list[str]] | None = None,
) -> Solution:
    """``scales`` has the items of each scale that the model speaks for. By default that is ``items``, unnamed."""
    prepared = prepare_for_cfa(items, estimator, job)
    solution = fit_model(named, prepared, estimator, job.out)
    model = named.table(items.names)
    record_solution(solution, model, prepared, list(named.loadings), bifactor, job)
    if estimator == "mlr" and isnan(solution.fit.chisq):
        job.out.notify(NO_SCALED_TEST)
    are_related = items_are_related(solution, prepared)
    record_scales(solution, prepared, scales or {"": items.names}, are_related, job.out)
    if are_related:
        warn_of_lenient_fit(solution, items.names, job.out)
        warn_of_opposed_items(solution.estimates.loadings, prepared, job)
    else:
        job.out.notify(UNRELATED_ITEMS, level=CLEARLY_SIGNIFICANT)
    return solution


def fit_model(named: NamedModel, prepared: Prepared, estimator: Estimator, out: Recorder) -> Solution:
    """Raises AnalysisError if there is no solution."""
    model = named.table(prepared.items.names)
    _check_constraints(model, prepared.items.names, list(named.loadings), estimator, out)
    return _fit(model, prepared, estimator, out)


def _check_constraints(
    model: ParameterTable, items: list[str], factors: list[str], estimator: Estimator, out: Recorder
) -> None:
    constrained = [row.entry for row in model.rows if row.label or row.fixed is not None]
    with_set_variance = [items[entry.first] for entry in constrained if is_item_variance(entry)]
    if with_set_variance and estimator == "wlsmv":
        raise AnalysisError(ORDINAL_VARIANCE, items=with_set_variance)

    factors_by_label: dict[str, set[int]] = {}
    for row in model.rows:
        if row.label and row.entry.kind in ("loading", "higher"):
            factor = row.entry.second
            if model.rows[model.position[Entry("factor", factor, factor)]].fixed:
                factors_by_label.setdefault(row.label, set()).add(factor)
    tied = {factor for sharing in factors_by_label.values() if len(sharing) > 1 for factor in sharing}
    if tied:
        out.notify(FIXED_FACTOR_VARIANCES, factors=[factors[factor] for factor in sorted(tied)])


def _fit(model: ParameterTable, prepared: Prepared, estimator: Estimator, out: Recorder) -> Solution:
    """If there is no solution, records that and raises AnalysisError."""
    if estimator == "mlr":
        result = fit_mlr(model, prepared.items.answers, prepared.people, prepared.size.mean_rows)
    elif prepared.polychorics is None:
        result = fit_ml(model, prepared.items.answers, prepared.people)
    else:
        result = fit_wlsmv(model, prepared.polychorics, prepared.people, prepared.size.mean_rows)
    if isinstance(result, Solution):
        return result
    out.fact("converged", False)
    out.fact("admissible", False)
    if result == "negative factor variance":
        raise AnalysisError(NEGATIVE_FACTOR_VARIANCE)
    if result != "not identified":
        raise AnalysisError(NOT_CONVERGED)
    if degrees_of_freedom(model) < 0:
        raise AnalysisError(TOO_MANY_PARAMETERS)
    raise AnalysisError(NOT_IDENTIFIED)
