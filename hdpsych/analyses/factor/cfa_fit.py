"""Fitting one confirmatory model, and what a verdict needs of it: its fit, how sure that is, and for which scales."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import isnan

import numpy as np

from hdpsych.analyses.factor.cfa_estimates import (
    FIT_STATISTICS,
    record_modifications,
    record_parameters,
    record_reliability,
    warn_if_inadmissible,
)
from hdpsych.analyses.factor.item_checks import warn_of_opposed_items
from hdpsych.analyses.factor.model_text import NamedModel
from hdpsych.analyses.factor.preparation import Prepared, pair_names, prepare_for_cfa
from hdpsych.analyses.intervals import chosen_interval
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue import statistic
from hdpsych.results.catalogue.entry import Limit
from hdpsych.results.catalogue.factor import Estimator
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support, adequate_for_factors
from hdpsych.scoring.items import Items
from hdpsych.stats.factor.cfa import ranges
from hdpsych.stats.factor.cfa.scales import SALIENT, is_one_dimensional
from hdpsych.stats.factor.cfa.solution import Solution, fit_ml, fit_mlr, fit_wlsmv
from hdpsych.stats.factor.engine.fit import RMSEA_TAIL
from hdpsych.stats.factor.engine.moments import degrees_of_freedom
from hdpsych.stats.factor.engine.table import Entry, ParameterTable
from hdpsych.stats.factor.factorability import bartlett
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.pairwise import pairwise_moments

CLEARLY_SIGNIFICANT = 0.01
"""Stricter than 0.05, because these χ² tests reject too often in small samples with a floor."""

NEGLIGIBLE_RESIDUAL = 0.05
"""A sound scale leaves true residuals of this size."""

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
JUST_IDENTIFIED = warning(
    "just_identified",
    "invalidates",
    "The model is just identified (0 df): it fits any data, so it has no fit indices.",
    statistics=FIT_STATISTICS,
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

UNRELATED_ITEMS = warning(
    "unrelated_items",
    "invalidates",
    "The items do not clearly correlate more than chance would have them (the model of unrelated items is not "
    "rejected at p < {level:number}), so a good fit is no evidence of a factor.",
)
ONLY_SRMR = warning(
    "only_srmr",
    "weakens",
    "Only SRMR meets its usual cut-off; CFI, TLI and RMSEA do not. "
    "SRMR is an average, and can pass a model that is wrong for some items.",
    statistics=["srmr", "one_dimensional"],
)
ONLY_SRMR_CLEARLY = replace(
    ONLY_SRMR,
    wording="The model does not fit exactly, and with the missing responses allowed for, none of CFI, TLI and RMSEA "
    "clearly meets its usual cut-off. SRMR is an average, and can pass a model that is wrong for some items.",
)
# These two also cast doubt on each index that meets its cut-off. One that misses it, they only bear out.
LARGE_RESIDUALS = warning(
    "large_residuals",
    "weakens",
    "The model leaves a residual correlation of {limit:number .2f} or more, beyond chance, between {pairs:list 4}. "
    "Such items share something else.",
    statistics=["omega", "omega_ordinal", "omega_total"],
)
WEAK_LOADINGS = warning(
    "weak_loadings",
    "weakens",
    "No loading of {items:list} reaches {limit:number}, so such an item has little in common with the others.",
    statistics=["ave"],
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
    out, factors = job.out, list(named.loadings)
    prepared = prepare_for_cfa(items, estimator, job)
    solution = fit_model(named, prepared, estimator, out)
    model = named.table(items.names)
    out.fact("converged", True)
    out.fact("admissible", solution.proper_factors and solution.proper_residuals)
    _record_fit(solution, prepared, job)
    record_parameters(solution, model, prepared, factors, job)
    _record_residuals(solution, prepared, out)
    record_modifications(solution, items.names, factors, out)
    record_reliability(solution, model, prepared, factors, bifactor, out)
    are_related = _items_are_related(solution, prepared)
    _record_scales(solution, prepared, scales or {"": items.names}, are_related, out)

    warn_if_inadmissible(solution, items.names, factors, out)
    if solution.fit.df == 0:
        out.notify(JUST_IDENTIFIED)
    if estimator == "mlr" and isnan(solution.fit.chisq):
        out.notify(NO_SCALED_TEST)
    if are_related:
        _warn_of_lenient_fit(solution, items.names, out)
        warn_of_opposed_items(solution.estimates.loadings, items.names, prepared.correlation, job)
    else:
        out.notify(UNRELATED_ITEMS, level=CLEARLY_SIGNIFICANT)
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
    with_set_variance = [items[entry.first] for entry in constrained if entry.is_item_variance]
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
        result = fit_mlr(model, prepared.items.answers, prepared.design, prepared.size.mean_rows)
    elif prepared.polychorics is None:
        result = fit_ml(model, prepared.items.answers, prepared.design)
    else:
        result = fit_wlsmv(model, prepared.polychorics, prepared.design, prepared.size.mean_rows)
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


def _usual(name: str) -> Limit:
    return statistic("cfa", name).usual


def _robust_indices(solution: Solution) -> dict[StatisticName, Estimate]:
    """With their ranges. There are none unless full information had gaps to fill."""
    if solution.corrected is None:
        return {}
    return {
        "cfi_robust": ranges.corrected_cfi_range(solution.corrected),
        "tli_robust": ranges.corrected_tli_range(solution.corrected),
        "rmsea_robust": ranges.corrected_rmsea_range(solution.corrected),
    }


def _indices_met(solution: Solution) -> list[StatisticName]:
    fit = solution.fit
    plain: dict[StatisticName, float] = {"cfi": fit.cfi, "tli": fit.tli, "rmsea": fit.rmsea.value}
    values = {name: index.value for name, index in _robust_indices(solution).items()} or plain
    values["srmr"] = fit.srmr
    return [name for name, value in values.items() if _usual(name).met_by(value)]


def _gaps_may_hide_misfit(solution: Solution) -> bool:
    """Gaps make the indices less sure, and can carry one across its cut-off. That must not firm up a pass on SRMR."""
    indices = _robust_indices(solution)
    is_clear = [_usual(name).met_by(span.lower) and _usual(name).met_by(span.upper) for name, span in indices.items()]
    return bool(indices) and not any(is_clear) and _clearly_misfits(solution)


def _clearly_misfits(solution: Solution) -> bool:
    return solution.robust.misfit.test.p < CLEARLY_SIGNIFICANT


def _items_are_related(solution: Solution, prepared: Prepared) -> bool:
    """Polychoric correlations of sparse tables can be large by chance, so Bartlett's test, if any, must agree."""
    pearson = pairwise_moments(prepared.items.answers).correlation
    if bartlett(pearson, prepared.size.people).p >= CLEARLY_SIGNIFICANT:
        return False
    return solution.robust.baseline.test.p < CLEARLY_SIGNIFICANT


def _support(prepared: Prepared, span: Estimate, within_chance: bool = False) -> Support:
    adequate = adequate_for_factors(len(prepared.items.names))
    return Support(prepared.size.people, span.lower, span.upper, adequate=adequate, within_chance=within_chance)


def _record_fit(solution: Solution, prepared: Prepared, job: Job) -> None:
    out, fit, n = job.out, solution.fit, prepared.size.rows
    prepared.size.record(out, {"chisq": fit.chisq, "df": fit.df, "p": fit.p})
    if fit.df == 0:
        prepared.size.record(out, {"cfi": fit.cfi, "tli": fit.tli, "rmsea": fit.rmsea, "srmr": fit.srmr})
        return
    by_chance = not _clearly_misfits(solution)
    out.fact("cfi", fit.cfi, n=n, support=_support(prepared, ranges.cfi_range(solution), by_chance))
    out.fact("tli", fit.tli, n=n, support=_support(prepared, ranges.tli_range(solution), by_chance))
    rmsea = chosen_interval(fit.rmsea, ranges.rmsea_range(solution, RMSEA_TAIL), job)
    out.fact("rmsea", rmsea, n=n, support=_support(prepared, ranges.rmsea_range(solution), by_chance))
    if solution.corrected:
        for name, span in _robust_indices(solution).items():
            is_rmsea = name == "rmsea_robust"
            value = ranges.corrected_rmsea_range(solution.corrected, RMSEA_TAIL) if is_rmsea else span.value
            out.fact(name, value, n=n, support=_support(prepared, span, by_chance))
    passes_without_noise = _usual("srmr").met_by(ranges.srmr_without_noise(solution))
    srmr_support = _support(prepared, ranges.srmr_range(solution), by_chance or passes_without_noise)
    out.fact("srmr", fit.srmr, n=n, support=srmr_support)


def _record_residuals(solution: Solution, prepared: Prepared, out: Recorder) -> None:
    out.pairs("residual", prepared.items.names, solution.residuals)
    largest = ranges.residual_max_range(solution)
    by_chance = not _clearly_misfits(solution) or largest.lower < NEGLIGIBLE_RESIDUAL
    out.fact("residual_max", largest.value, n=prepared.size.rows, support=_support(prepared, largest, by_chance))


def _record_scales(
    solution: Solution, prepared: Prepared, scales: Mapping[str, list[str]], are_related: bool, out: Recorder
) -> None:
    """``scales`` gives the items of each. A model that plainly fails shows no scale to be one-dimensional."""
    names = prepared.items.names
    fails = _clearly_misfits(solution) and not _indices_met(solution)
    is_evidence = are_related and not fails
    for scale, items in scales.items():
        is_covered = set(items) <= set(names)
        out.fact("covers_scale", is_covered, term=scale)
        positions = np.flatnonzero(np.isin(names, items))
        is_one = is_covered and is_evidence and is_one_dimensional(solution.estimates, positions)
        support = _support(prepared, Estimate(is_one, float(is_one), float(is_one)))
        out.fact("one_dimensional", is_one, term=scale, support=support)


def _warn_of_lenient_fit(solution: Solution, items: list[str], out: Recorder) -> None:
    """Of what the fit indices can hide."""
    met = _indices_met(solution)
    if met == ["srmr"]:
        out.notify(ONLY_SRMR)
    elif "srmr" in met and _gaps_may_hide_misfit(solution):
        out.notify(ONLY_SRMR_CLEARLY)
    limit = _usual("residual_max").value
    is_large = (np.abs(solution.residuals) >= limit) & ranges.beyond_chance(solution)
    if _clearly_misfits(solution) and is_large.any():
        kind = replace(LARGE_RESIDUALS, statistics=(*LARGE_RESIDUALS.statistics, *met))
        out.notify(kind, limit=limit, pairs=pair_names(items, is_large))
    is_weak = np.abs(solution.estimates.loadings).max(axis=1) < SALIENT
    if is_weak.any():
        kind = replace(WEAK_LOADINGS, statistics=(*WEAK_LOADINGS.statistics, *met))
        out.notify(kind, limit=SALIENT, items=[items[index] for index in np.flatnonzero(is_weak)])
