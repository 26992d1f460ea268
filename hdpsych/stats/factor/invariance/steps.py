"""Fitting the steps of measurement invariance in turn, and finding the items that make one fail."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import isclose, isnan, nan
from typing import NamedTuple

import numpy as np

from hdpsych.stats.factor.engine.fit import ChiSquare, Failure, FittedModel, ModelSample
from hdpsych.stats.factor.engine.moments import Moments
from hdpsych.stats.factor.invariance.design import InvarianceDesign, Step
from hdpsych.stats.types import Floats

ROUNDING = 1e-8
"""An eigenvalue of a correlation matrix that is this little below 0 is rounding error."""

SAME_TEST = 1e-4
"""Score tests this close, in relative terms, are one test: that of two items which only have each other to compare."""


@dataclass(frozen=True)
class StepResult:
    step: Step
    model: FittedModel
    admissible: bool
    difference: ChiSquare | None = None
    """Against the step before. None for the first step, and for one that only rewrites the step before."""
    cfi_change: float = nan
    rmsea_change: float = nan
    holds: bool | None = None
    """Whether it and all before it pass the rule. None if that cannot be told."""


class Stopped(NamedTuple):
    step: Step
    reason: Failure


class ItemTest(NamedTuple):
    test: ChiSquare
    p_holm: float


@dataclass(frozen=True)
class Blame:
    step: Step
    tests: dict[int, ItemTest]
    """Per item that the step constrains."""
    blamed: list[int]
    """The worst first."""
    model: FittedModel | None
    """The step with the blamed items released. None if that has no proper solution, so that more may be to blame."""
    tied: list[int]
    """Blamed items that the tests cannot tell apart. The search ends with them, and ``model`` releases the first."""


def _is_covariance_matrix(matrix: Floats) -> bool:
    variances = np.diag(matrix)
    if not (variances > 0).all():
        return False
    correlation = matrix / np.sqrt(np.outer(variances, variances))
    return bool(np.linalg.eigvalsh(correlation).min() > -ROUNDING)


def is_admissible(model: FittedModel) -> bool:
    for group in range(model.table.groups):
        moments = Moments.of(model.table, model.row_values, group)
        if not (
            _is_covariance_matrix(moments.factor_covariance) and _is_covariance_matrix(moments.residual_covariance)
        ):
            return False
    return True


def oriented(design: InvarianceDesign, model: FittedModel) -> Floats:
    """The row values, with each factor's sign chosen so that its loadings agree with the reference level's, whose sum
    is positive. The fit is the same either way."""
    reference = design.loadings(model.row_values, 0)
    reference = reference * np.where(reference.sum(axis=0) < 0, -1, 1)
    signs = np.ones((model.table.groups, model.table.factors))
    for level in range(design.levels):
        agreement = (design.loadings(model.row_values, level) * reference).sum(axis=0)
        for factor in np.flatnonzero(agreement < 0).tolist():
            entry = design.entry(level, "mean", factor)
            signs[entry.group, entry.first] = -1
    values = model.row_values.copy()
    for position, row in enumerate(model.table.rows):
        kind, first, second, group = row.entry
        if kind in ("factor", "mean"):
            values[position] *= signs[group, first]
        if kind in ("factor", "loading"):
            values[position] *= signs[group, second]
    return values


def standardized_loadings(design: InvarianceDesign, model: FittedModel, level: int) -> Floats:
    """One level's loadings (items × factors) in the configural model, where every factor has variance 1."""
    places = [design.entry(level, "intercept", item) for item in range(design.base.items)]
    covariance = Moments.of(model.table, model.row_values, places[0].group).covariance
    variances = np.diag(covariance)[[place.first for place in places]]
    return np.asarray(design.loadings(model.row_values, level) / np.sqrt(variances)[:, None])


def _estimate(
    design: InvarianceDesign, sample: ModelSample, step: Step, before: FittedModel | None
) -> FittedModel | Failure:
    """From the estimates of the step before and, if that fails, from the estimator's own start."""
    table = design.table(step)
    if before is not None:
        model = sample.estimate(table, oriented(design, before))
        if not isinstance(model, str):
            return model
    return sample.estimate(table)


def tested_steps(design: InvarianceDesign) -> list[Step]:
    """Those with fewer parameters than the step before."""
    parameters = [design.table(step).parameters for step in design.steps]
    return [step for number, step in enumerate(design.steps) if number and parameters[number] < parameters[number - 1]]


def fit_steps(design: InvarianceDesign, sample: ModelSample) -> tuple[list[StepResult], Stopped | None]:
    """Up to the first step that cannot be estimated."""
    tested = tested_steps(design)
    results: list[StepResult] = []
    before: FittedModel | None = None
    for step in design.steps:
        model = _estimate(design, sample, step, before)
        if isinstance(model, str):
            return results, Stopped(step, model)
        result = StepResult(step, model, is_admissible(model))
        if before is not None and step in tested:
            # A model without degrees of freedom has no indices, and fits perfectly.
            cfi, rmsea = (before.fit.cfi, before.fit.rmsea.value) if before.fit.df else (1.0, 0.0)
            result = replace(
                result,
                difference=model.against(before),
                cfi_change=model.fit.cfi - cfi,
                rmsea_change=model.fit.rmsea.value - rmsea,
            )
        results.append(result)
        before = model
    return results, None


def _score_tests(design: InvarianceDesign, model: FittedModel, step: Step, items: list[int]) -> dict[int, ChiSquare]:
    """Without the items whose release would add nothing, as the last one that ties a factor's levels."""
    tests = model.score_tests([design.constraints(step, item) for item in items]) if items else []
    return {item: test for item, test in zip(items, tests, strict=True) if test.df > 0 and not isnan(test.p)}


def _worst_first(tests: dict[int, ChiSquare]) -> list[int]:
    """The χ² decides between p values that are both too small for a float."""
    return sorted(tests, key=lambda item: (tests[item].p, -tests[item].chisq))


def find_blame(design: InvarianceDesign, sample: ModelSample, failed: StepResult, alpha: float) -> Blame:
    """One biased item shifts the factor, and with it every other item's test. So the worst is released, the model is
    fitted again and the rest are tested anew, until none is beyond chance.

    The p values are adjusted as by Holm (1979): each is multiplied by the number of items still in question, and is no
    smaller than the one before.
    """
    step, model = failed.step, failed.model
    remaining = [item for item in range(design.base.items) if len(design.constraints(step, item))]
    results: dict[int, ItemTest] = {}
    blamed: list[int] = []
    p_holm = 0.0
    while tests := _score_tests(design, model, step, remaining):
        order = _worst_first(tests)
        worst = order[0]
        if tests[worst].p * len(order) > alpha:
            for rank, item in enumerate(order):
                p_holm = max(p_holm, min(1.0, tests[item].p * (len(order) - rank)))
                results[item] = ItemTest(tests[item], p_holm)
            break
        p_holm = max(p_holm, tests[worst].p * len(order))
        # In the items' own order, since only rounding error would set another.
        equally_bad = [item for item in tests if _are_one_test(design, tests, item, worst)]
        results |= {item: ItemTest(tests[item], p_holm) for item in equally_bad}
        refitted = sample.estimate(design.table(step, released=[*blamed, equally_bad[0]]), model.row_values)
        blamed += equally_bad
        tied = equally_bad if len(equally_bad) > 1 else []
        if isinstance(refitted, str) or not is_admissible(refitted):
            return Blame(step, results, blamed, None, tied)
        if tied:
            return Blame(step, results, blamed, refitted, tied)
        model = refitted
        remaining.remove(worst)
    return Blame(step, results, blamed, model, tied=[])


def _are_one_test(design: InvarianceDesign, tests: dict[int, ChiSquare], first: int, second: int) -> bool:
    share_a_factor = any((second, factor) in design.pattern for item, factor in design.pattern if item == first)
    return share_a_factor and isclose(tests[first].chisq, tests[second].chisq, rel_tol=SAME_TEST)
