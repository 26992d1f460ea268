"""The facts and notices of the steps, and of the items that are to blame."""

from __future__ import annotations

from hdpsych.analyses.factor.invariance.result import Invariance
from hdpsych.analyses.factor.invariance.rule import first_failure, fits_doubtfully, fits_poorly, has_test, passes
from hdpsych.results.catalogue.factor.invariance import Rule
from hdpsych.results.notices import AnalysisError, NoticeKind, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.sem.invariance import Step
from hdpsych.stats.sem.invariance_steps import Stopped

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


def fail_without_steps(stopped: Stopped, variable: str, out: Recorder) -> AnalysisError:
    out.fact("converged", False, term=stopped.step, versus=variable)
    return AnalysisError(NOT_IDENTIFIED if stopped.reason == "not identified" else NOT_CONVERGED, variable=variable)


def record_steps(result: Invariance, out: Recorder) -> None:
    compared = result.compared
    rows = len(compared.answers[0]) if compared.linked else sum(map(len, compared.answers))
    for step in result.steps:
        fit = step.model.fit
        values = {"converged": True, "admissible": step.admissible, "chisq": fit.chisq, "df": fit.df, "p": fit.p}
        values |= {"cfi": fit.cfi, "tli": fit.tli}
        for statistic, value in values.items():
            out.fact(statistic, value, term=step.step, versus=compared.variable, n=rows)
        out.fact("rmsea", fit.rmsea, term=step.step, versus=compared.variable, n=rows)
        changes: dict[str, float] = {}
        if step.difference is not None:
            changes = {"chisq_diff": step.difference.chisq, "df_diff": step.difference.df, "p_diff": step.difference.p}
            changes |= {"cfi_change": step.cfi_change, "rmsea_change": step.rmsea_change}
        elif step.step != "configural":
            changes = {"df_diff": 0}
        for statistic, value in changes.items():
            out.fact(statistic, value, term=step.step, versus=compared.variable, n=rows)
        out.fact("holds", step.holds, term=step.step, versus=compared.variable, n=rows)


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
    if fits_poorly(configural):
        out.notify(POOR_FIT)
    elif fits_doubtfully(configural):
        out.notify(DOUBTFUL_FIT)
    _warn_of(INADMISSIBLE, [step.step for step in result.steps if not step.admissible], result, out)
    not_judged = [step.step for step in result.steps if has_test(step) and passes(step, rule, p_limit) is None]
    _warn_of(NOT_JUDGED, not_judged, result, out)
    if stopped is not None:
        out.fact("converged", False, term=stopped.step, versus=result.compared.variable)
        kind = STEP_NOT_IDENTIFIED if stopped.reason == "not identified" else STEP_NOT_CONVERGED
        _warn_of(kind, [stopped.step], result, out)
    untested = [step.step for step in result.steps if step.step in ("thresholds", "loadings") and not has_test(step)]
    if untested:
        out.notify(NO_TEST, steps=untested)
    binary = [result.compared.items[item] for item, count in enumerate(result.design.categories or ()) if count == 2]
    if 0 < len(binary) < len(result.compared.items):
        out.notify(BINARY_AMONG_OTHERS, items=binary)


def warn_of_few_anchors(result: Invariance, out: Recorder) -> None:
    unequal = set(result.design.free)
    if result.blame is not None and result.blame.step != "residuals":
        unequal.update(result.blame.blamed)
    factors = []
    for number, name in enumerate(result.factors):
        items = {item for item, factor in result.design.pattern if factor == number}
        if len(items & unequal) > USUAL_MOST_FREE * len(items):
            factors.append(name)
    if factors:
        out.notify(MOSTLY_FREE, factors=factors)


def record_blame(result: Invariance, out: Recorder) -> None:
    blame, names, variable = result.blame, result.compared.items, result.compared.variable
    if blame is None:
        return
    for item, (test, p_holm) in sorted(blame.tests.items()):
        values = {"score_chisq": test.chisq, "score_df": test.df, "score_p": test.p, "p_holm": p_holm}
        for statistic, value in values.items():
            out.fact(statistic, value, term=names[item], versus=variable)
        out.fact("blamed", item in blame.blamed, term=names[item], versus=variable)
    if not blame.blamed:
        out.notify(NOBODY_BLAMED, step=blame.step)
    if blame.tied:
        out.notify(TIED, items=[names[item] for item in blame.tied])
    if blame.model is None:
        out.notify(BLAME_CUT_SHORT, items=[names[item] for item in blame.blamed], step=blame.step)
