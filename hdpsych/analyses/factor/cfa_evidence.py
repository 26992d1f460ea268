"""What a verdict needs of a confirmatory model: its fit, how sure that is, and which scales it speaks for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hdpsych.analyses.factor.preparation import Prepared, pair_names
from hdpsych.analyses.intervals import chosen_interval
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue import declared, statistic
from hdpsych.results.catalogue.entry import Limit
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support, adequate_for_factors
from hdpsych.stats.cfa import ranges
from hdpsych.stats.cfa.dimensions import SALIENT, is_one_dimensional
from hdpsych.stats.cfa.indices import RMSEA_TAIL
from hdpsych.stats.cfa.solution import Solution
from hdpsych.stats.factor.factorability import bartlett
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.pairwise import pairwise_moments

CLEARLY_SIGNIFICANT = 0.01
"""Stricter than 0.05, because these χ² tests reject too often in small samples with a floor."""

NEGLIGIBLE_RESIDUAL = 0.05
"""A sound scale leaves true residuals of this size."""

FIT_INDICES = declared("cfi", "tli", "rmsea", "srmr")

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
    statistics=declared("srmr", "one_dimensional"),
)
# These two also cast doubt on each index that meets its cut-off. One that misses it, they only bear out.
LARGE_RESIDUALS = warning(
    "large_residuals",
    "weakens",
    "The model leaves a residual correlation of {limit:number .2f} or more, beyond chance, between {pairs:list 4}. "
    "Such items share something else.",
    statistics=declared("omega", "omega_ordinal", "omega_total"),
)
WEAK_LOADINGS = warning(
    "weak_loadings",
    "weakens",
    "No loading of {items:list} reaches {limit:number}, so such an item has little in common with the others.",
    statistics=declared("ave"),
)


def _usual(name: str) -> Limit:
    return statistic("cfa", name).usual


def _indices_met(solution: Solution) -> list[str]:
    fit = solution.fit
    values = {"cfi": fit.cfi, "tli": fit.tli, "rmsea": fit.rmsea.value, "srmr": fit.srmr}
    return [name for name in FIT_INDICES if _usual(name).met_by(values[name])]


def _clearly_misfits(solution: Solution) -> bool:
    return solution.robust.misfit.p < CLEARLY_SIGNIFICANT


def items_are_related(solution: Solution, prepared: Prepared) -> bool:
    """Polychoric correlations of sparse tables can be large by chance, so Bartlett's test, if any, must agree."""
    pearson = pairwise_moments(prepared.items.answers).correlation
    if bartlett(pearson, prepared.size.people).p >= CLEARLY_SIGNIFICANT:
        return False
    return solution.robust.baseline.p < CLEARLY_SIGNIFICANT


def _support(prepared: Prepared, span: Estimate, within_chance: bool = False) -> Support:
    adequate = adequate_for_factors(len(prepared.items.names))
    return Support(prepared.size.people, span.lower, span.upper, adequate=adequate, within_chance=within_chance)


def record_fit(solution: Solution, prepared: Prepared, job: Job) -> None:
    out, fit, n = job.out, solution.fit, prepared.size.rows
    out.fields(fit, "chisq df p", n=n)
    if fit.df == 0:
        out.fields(fit, "cfi tli rmsea srmr", n=n)
        return
    by_chance = not _clearly_misfits(solution)
    out.fact("cfi", fit.cfi, n=n, support=_support(prepared, ranges.cfi_range(solution), by_chance))
    out.fact("tli", fit.tli, n=n, support=_support(prepared, ranges.tli_range(solution), by_chance))
    rmsea = chosen_interval(fit.rmsea, ranges.rmsea_range(solution, RMSEA_TAIL), job)
    out.fact("rmsea", rmsea, n=n, support=_support(prepared, ranges.rmsea_range(solution), by_chance))
    passes_without_noise = _usual("srmr").met_by(ranges.srmr_without_noise(solution))
    srmr_support = _support(prepared, ranges.srmr_range(solution), by_chance or passes_without_noise)
    out.fact("srmr", fit.srmr, n=n, support=srmr_support)


def record_largest_residual(solution: Solution, prepared: Prepared, out: Recorder) -> None:
    largest = ranges.residual_max_range(solution)
    by_chance = not _clearly_misfits(solution) or largest.lower < NEGLIGIBLE_RESIDUAL
    out.fact("residual_max", largest.value, n=prepared.size.rows, support=_support(prepared, largest, by_chance))


def record_scales(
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


def warn_of_lenient_fit(solution: Solution, items: list[str], out: Recorder) -> None:
    """Of what the fit indices can hide."""
    met = _indices_met(solution)
    if met == ["srmr"]:
        out.notify(ONLY_SRMR)
    limit = _usual("residual_max").value
    is_large = (np.abs(solution.residuals) >= limit) & ranges.beyond_chance(solution)
    if _clearly_misfits(solution) and is_large.any():
        kind = replace(LARGE_RESIDUALS, statistics=(*LARGE_RESIDUALS.statistics, *met))
        out.notify(kind, limit=limit, pairs=pair_names(items, is_large))
    is_weak = np.abs(solution.estimates.loadings).max(axis=1) < SALIENT
    if is_weak.any():
        kind = replace(WEAK_LOADINGS, statistics=(*WEAK_LOADINGS.statistics, *met))
        out.notify(kind, limit=SALIENT, items=[items[index] for index in np.flatnonzero(is_weak)])
