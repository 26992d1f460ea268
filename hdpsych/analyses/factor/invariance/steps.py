"""The steps of invariance: which of them hold, which items are to blame, and the latent means that follow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import isnan, nan, sqrt

from hdpsych.analyses.factor.invariance.answers import Compared
from hdpsych.results import catalogue
from hdpsych.results.catalogue.factor.invariance import ALPHA, Rule
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.notices import AnalysisError, NoticeKind, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.factor.engine.fit import Fit, ModelSample
from hdpsych.stats.factor.invariance.design import InvarianceDesign, Step
from hdpsych.stats.factor.invariance.steps import Blame, StepResult, Stopped, oriented
from hdpsych.stats.inference.intervals import Estimate, interval

POOR_CFI = 0.90
"""Below this a model is usually rejected (Bentler and Bonett 1980)."""

POOR_RMSEA = 0.10
"""Above this it is too (Browne and Cudeck 1993). With few df RMSEA is often higher, so it does not decide alone."""

USUAL_MOST_FREE = 0.5
"""With more than this share of a factor's items free, the few that are left may as well be the biased ones."""

NOT_IDENTIFIED = failure(
    "The configural model by {variable:title} is not identified, so no step can be tested.",
    remedy="A factor needs three related items, or two and a correlated factor, and each level more people than items.",
)
NOT_CONVERGED = failure(
    "The configural model by {variable:title} did not converge, so no step can be tested.",
    remedy="Fit each level with `cfa` and `by` to find the cause, or test the scales one by one with `each: true`.",
)
LOOSE_RULE = warning(
    "loose_rule",
    "weakens",
    "On a short scale, the change in RMSEA often fails a step although nothing differs.",
    remedy="The default `rule`, the difference test, does so far less.",
    option="rule",
    statistics=["holds"],
)
STEP_NOT_CONVERGED = warning(
    "not_converged", "invalidates", "The model of the {steps:list} step did not converge, so the steps end before it."
)
STEP_NOT_IDENTIFIED = warning(
    "not_identified", "invalidates", "The model of the {steps:list} step is not identified, so the steps end before it."
)
INADMISSIBLE = warning(
    "inadmissible",
    "invalidates",
    "A solution with a negative variance or an impossible correlation is no evidence, and these steps have one: "
    "{steps:list}. "
    "Small levels, factors with few items and factors that are nearly the same cause this.",
)
NOT_JUDGED = warning(
    "step_not_judged",
    "invalidates",
    "The statistic that decides a step could not be computed for: {steps:list}. "
    "Small samples and very large differences cause this. Nothing is decided from there on.",
)
POOR_FIT = warning(
    "configural_misfit",
    "invalidates",
    "The configural model fits poorly. The later steps assume it, so they show neither invariance nor the lack of it.",
    remedy="Find a model that fits each level with `cfa` and `by`, and give it as `model`.",
    option="model",
)
DOUBTFUL_FIT = warning(
    "configural_misfit",
    "weakens",
    "The fit of the configural model is doubtful. The later steps assume it, so their tests are only approximate.",
    remedy="Look for a model that fits each level with `cfa` and `by`, and give it as `model`.",
    option="model",
)
NO_TEST = note(
    "step_without_test",
    "There is no test of equal {steps:list} alone. With under four categories thresholds can only be tested "
    "with the loadings, and with two, both only with the intercepts.",
)
BINARY_AMONG_OTHERS = note(
    "binary_items", "With two categories, {items:list} can be constrained only from the intercepts step on."
)
MOSTLY_FREE = warning(
    "few_anchors",
    "weakens",
    "Most items of {factors:list} are free or blamed, so the comparison rests on a few that may be the biased ones.",
)
NOBODY_BLAMED = note(
    "no_item_blamed", "The {step} step fails, but no single item stands out: the difference may be spread over many."
)
TIED = warning(
    "blame_tied",
    "informs",
    "The tests cannot tell which of {items:list} differs, since each has only the other to be compared with.",
)
BLAME_CUT_SHORT = warning(
    "blame_incomplete",
    "informs",
    "With {items:list} released, the {step} step has no proper solution, so further items were not tested.",
)

MEANS_NOT_COMPARABLE = warning(
    "means_not_comparable",
    "invalidates",
    "The latent means assume equal loadings and intercepts, which were not shown to hold, so they may be biased.",
    remedy="If some items are blamed, name them in `free`.",
    option="free",
    statistics=["latent_mean", "latent_sd"],
)


@dataclass(frozen=True)
class Invariance:
    compared: Compared
    factors: list[str]
    design: InvarianceDesign
    sample: ModelSample
    steps: list[StepResult]
    """In order. They end before the first that could not be estimated."""
    blame: Blame | None
    """At the first step that fails, if any does."""

    @property
    def unequal_items(self) -> set[int]:
        """Those that are free, or blamed for a step that bears on comparing means."""
        if self.blame is None or self.blame.step == "residuals":
            return set(self.design.free)
        return {*self.design.free, *self.blame.blamed}


def _meets_usual(statistic: StatisticName, value: float) -> bool:
    return catalogue.statistic("invariance", statistic).usual.met_by(value)


def _fits_poorly(fit: Fit) -> bool:
    """Beyond chance, and with a poor CFI, or a poor RMSEA that a good CFI does not offset."""
    is_poor = fit.cfi < POOR_CFI or (fit.rmsea.value > POOR_RMSEA and not _meets_usual("cfi", fit.cfi))
    return fit.p < ALPHA and is_poor


def _fits_doubtfully(fit: Fit) -> bool:
    """Beyond chance, and with neither index within its usual limit, or with a poor RMSEA."""
    misses_both = not _meets_usual("cfi", fit.cfi) and not _meets_usual("rmsea", fit.rmsea.value)
    return fit.p < ALPHA and (misses_both or fit.rmsea.value > POOR_RMSEA)


def _has_test(result: StepResult) -> bool:
    return result.model.fit.df > 0 if result.step == "configural" else result.difference is not None


def _passes(result: StepResult, rule: Rule, p_limit: float) -> bool | None:
    """One step that has a test, taken alone. None if the statistic that decides could not be computed."""
    if result.difference is None:
        return None if isnan(result.model.fit.p) else not _fits_poorly(result.model.fit)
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
        if so_far and _has_test(result):
            so_far = _passes(result, rule, p_limit)
        results.append(replace(result, holds=so_far if _has_test(result) else None))
        if result.step == "configural" and not so_far:
            so_far = None
    return results


def first_failure(steps: list[StepResult]) -> StepResult | None:
    """The first step whose constraints do not hold."""
    return next((result for result in steps[1:] if result.holds is False), None)


def fail_without_steps(stopped: Stopped, variable: str, out: Recorder) -> AnalysisError:
    out.fact("converged", False, term=stopped.step, versus=variable)
    return AnalysisError(NOT_IDENTIFIED if stopped.reason == "not identified" else NOT_CONVERGED, variable=variable)


def record_steps(result: Invariance, out: Recorder) -> None:
    compared = result.compared
    rows = len(compared.answers[0]) if compared.linked else sum(map(len, compared.answers))
    for step in result.steps:
        fit = step.model.fit
        values: dict[StatisticName, float | Estimate | None] = {"converged": True, "admissible": step.admissible}
        values |= {"chisq": fit.chisq, "df": fit.df, "p": fit.p, "cfi": fit.cfi, "tli": fit.tli, "rmsea": fit.rmsea}
        if step.difference is not None:
            values |= {"chisq_diff": step.difference.chisq, "df_diff": step.difference.df, "p_diff": step.difference.p}
            values |= {"cfi_change": step.cfi_change, "rmsea_change": step.rmsea_change}
        elif step.step != "configural":
            values["df_diff"] = 0
        values["holds"] = step.holds
        for statistic, value in values.items():
            out.fact(statistic, value, term=step.step, versus=compared.variable, n=rows)


def _warn_of(kind: NoticeKind, steps: list[Step], result: Invariance, out: Recorder) -> None:
    """Trouble after a step that fails does not undo that finding, and so bears only on its own step."""
    if not steps:
        return
    failed, order = first_failure(result.steps), result.design.steps
    if failed is None or order.index(steps[0]) <= order.index(failed.step):
        out.notify(kind, steps=steps)
        return
    for step in steps:
        out.notify(kind, steps=[step], term=step)


def warn_of_steps(result: Invariance, stopped: Stopped | None, rule: Rule, p_limit: float, out: Recorder) -> None:
    if rule == "rmsea":
        out.notify(LOOSE_RULE)
    configural = result.steps[0].model.fit
    if _fits_poorly(configural):
        out.notify(POOR_FIT)
    elif _fits_doubtfully(configural):
        out.notify(DOUBTFUL_FIT)
    _warn_of(INADMISSIBLE, [step.step for step in result.steps if not step.admissible], result, out)
    not_judged = [step.step for step in result.steps if _has_test(step) and _passes(step, rule, p_limit) is None]
    _warn_of(NOT_JUDGED, not_judged, result, out)
    if stopped is not None:
        out.fact("converged", False, term=stopped.step, versus=result.compared.variable)
        kind = STEP_NOT_IDENTIFIED if stopped.reason == "not identified" else STEP_NOT_CONVERGED
        _warn_of(kind, [stopped.step], result, out)
    untested = [step.step for step in result.steps if step.step in ("thresholds", "loadings") and not _has_test(step)]
    if untested:
        out.notify(NO_TEST, steps=untested)
    binary = [result.compared.items[item] for item, count in enumerate(result.design.categories or ()) if count == 2]
    if 0 < len(binary) < len(result.compared.items):
        out.notify(BINARY_AMONG_OTHERS, items=binary)


def warn_of_few_anchors(result: Invariance, out: Recorder) -> None:
    factors = []
    for number, name in enumerate(result.factors):
        items = {item for item, factor in result.design.pattern if factor == number}
        if len(items & result.unequal_items) > USUAL_MOST_FREE * len(items):
            factors.append(name)
    if factors:
        out.notify(MOSTLY_FREE, factors=factors)


def record_blame(result: Invariance, out: Recorder) -> None:
    blame, names, variable = result.blame, result.compared.items, result.compared.variable
    if blame is None:
        return
    for item, (test, p_holm) in sorted(blame.tests.items()):
        values: dict[StatisticName, float] = {
            "score_chisq": test.chisq,
            "score_df": test.df,
            "score_p": test.p,
            "p_holm": p_holm,
        }
        for statistic, value in values.items():
            out.fact(statistic, value, term=names[item], versus=variable)
        out.fact("blamed", item in blame.blamed, term=names[item], versus=variable)
    if not blame.blamed:
        out.notify(NOBODY_BLAMED, step=blame.step)
    if blame.tied:
        out.notify(TIED, items=[names[item] for item in blame.tied])
    if blame.model is None:
        out.notify(BLAME_CUT_SHORT, items=[names[item] for item in blame.blamed], step=blame.step)


def _root(variance: float) -> float:
    return sqrt(variance) if variance > 0 else nan


def record_latent(result: Invariance, out: Recorder) -> None:
    """A factor points the way of most of its items."""
    step = next((step for step in result.steps if step.step == "intercepts"), None)
    if step is None:
        return
    design, model, compared = result.design, step.model, result.compared
    values = oriented(design, model)
    for factor, name in enumerate(result.factors):
        for level in range(1, design.levels):
            row = design.row(level, "mean", factor)
            parameter = model.table.parameter_of_row[row]
            if parameter < 0:  # no item of the factor has an equal intercept
                continue
            mean = interval(values[row], _root(model.covariance[parameter, parameter]))
            sd = _root(values[design.row(level, "factor", factor, factor)])
            out.fact("latent_mean", mean, term=name, versus=compared.levels[level])
            out.fact("latent_sd", sd, term=name, versus=compared.levels[level])
    if not step.holds:
        out.notify(MEANS_NOT_COMPARABLE)
