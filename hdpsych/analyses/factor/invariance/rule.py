"""Which steps hold."""

from __future__ import annotations

from dataclasses import replace
from math import isnan

from hdpsych.results import catalogue
from hdpsych.results.catalogue.factor.invariance import ALPHA, Rule
from hdpsych.stats.cfa.indices import Fit
from hdpsych.stats.sem.invariance_steps import StepResult

POOR_CFI = 0.90
"""Below this a model is usually rejected (Bentler and Bonett 1980)."""

POOR_RMSEA = 0.10
"""Above this it is too (Browne and Cudeck 1993). With few df RMSEA is often higher, so it does not decide alone."""


def _meets_usual(statistic: str, value: float) -> bool:
    return catalogue.statistic("invariance", statistic).usual.met_by(value)


def fits_poorly(fit: Fit) -> bool:
    """Beyond chance, and with a poor CFI, or a poor RMSEA that a good CFI does not offset."""
    is_poor = fit.cfi < POOR_CFI or (fit.rmsea.value > POOR_RMSEA and not _meets_usual("cfi", fit.cfi))
    return fit.p < ALPHA and is_poor


def fits_doubtfully(fit: Fit) -> bool:
    """Beyond chance, and with neither index within its usual limit, or with a poor RMSEA."""
    misses_both = not _meets_usual("cfi", fit.cfi) and not _meets_usual("rmsea", fit.rmsea.value)
    return fit.p < ALPHA and (misses_both or fit.rmsea.value > POOR_RMSEA)


def has_test(result: StepResult) -> bool:
    return result.model.fit.df > 0 if result.step == "configural" else result.difference is not None


def passes(result: StepResult, rule: Rule, p_limit: float) -> bool | None:
    """One step that has a test, taken alone. None if the statistic that decides could not be computed."""
    if result.difference is None:
        return None if isnan(result.model.fit.p) else not fits_poorly(result.model.fit)
    if rule == "difference":
        return None if isnan(result.difference.p) else result.difference.p > p_limit
    if rule == "cfi":
        return None if isnan(result.cfi_change) else _meets_usual("cfi_change", result.cfi_change)
    return None if isnan(result.rmsea_change) else _meets_usual("rmsea_change", result.rmsea_change)


def judged(steps: list[StepResult], rule: Rule, p_limit: float) -> list[StepResult]:
    """A step that fails takes the later ones with it. Nothing is decided after a step that is inadmissible or cannot
    be judged, nor after a configural model that fits poorly, since each test assumes the model before it."""
    results = []
    so_far: bool | None = True
    for result in steps:
        if so_far and not result.admissible:
            so_far = None
        if so_far and has_test(result):
            so_far = passes(result, rule, p_limit)
        results.append(replace(result, holds=so_far if has_test(result) else None))
        if result.step == "configural" and not so_far:
            so_far = None
    return results


def first_failure(steps: list[StepResult]) -> StepResult | None:
    """The first step whose constraints do not hold."""
    return next((result for result in steps[1:] if result.holds is False), None)
