"""How far each item differs between the levels at equal trait: its dMACS, how sure that is, and its bias in points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import isnan

import numpy as np

from hdpsych.analyses.factor.invariance.steps import Invariance
from hdpsych.results.catalogue.factor.invariance import ALPHA, CHANCE_LEVEL, DMACS_LIMIT
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.notices import warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support, adequate_for_factors
from hdpsych.stats.factor.engine.moments import Moments
from hdpsych.stats.factor.invariance.design import InvarianceDesign
from hdpsych.stats.factor.invariance.effects import Comparison, ItemCurve, Level, Link, Size, compare
from hdpsych.stats.factor.invariance.steps import StepResult
from hdpsych.stats.inference.multiple_tests import adjusted
from hdpsych.stats.types import Floats

Pair = tuple[int, int]
"""Two levels, the earlier first."""

_SIZES: list[StatisticName] = ["dmacs", "item_bias", "sum_bias", "sum_bias_d"]

STEPS_INCOMPLETE = warning(
    "invariance_untested",
    "invalidates",
    "The steps did not reach a proper test of equal intercepts, so invariance cannot be judged.",
    statistics=["dmacs"],
)
NO_ANCHORS = warning(
    "no_anchors",
    "invalidates",
    "Too few items are alike in all levels to put the levels on one scale, so the size of a difference is unknown.",
    statistics=_SIZES,
)
NO_OTHER_ANCHOR = warning(
    "no_anchors",
    "invalidates",
    "No other item anchors the factor of {term}, so the size of its difference is unknown.",
    statistics=_SIZES,
)
UNTESTED_FIT = warning(
    "configural_untested",
    "weakens",
    "The configural model has no degrees of freedom, so nothing shows that it fits.",
    statistics=_SIZES,
)
DEPENDENT_ROWS = warning(
    "dependent_rows",
    "weakens",
    "With several [record]s per person, the sizes of the differences are less sure than their ranges say.",
    statistics=_SIZES,
)
SMALL_DIFFERENCE = warning(
    "small_noninvariance",
    "weakens",
    "{term} seems to differ between the levels, though by less than {limit:number .2f} of its SD.",
    statistics=["dmacs"],
)
SPREAD_DIFFERENCE = warning(
    "small_noninvariance",
    "weakens",
    "The levels differ, though in no single item, so each item's size may understate it.",
    statistics=["dmacs"],
)
LEFT_FREE = warning(
    "partial_invariance",
    "weakens",
    "{term} was left free, so invariance is at most partial.",
    option="free",
    statistics=["dmacs"],
)


@dataclass(frozen=True)
class Sizes:
    anchors: list[int]
    comparisons: dict[Pair, Comparison]
    """Of every pair, since two levels can differ from each other by more than either does from the reference."""
    by_item: dict[int, list[Size]]
    """One for each pair. An item is left out if one is missing."""
    p_holm: dict[int, float]
    """Of the item's most significant pair, adjusted for all items and pairs."""


def _counted_steps(invariance: Invariance) -> list[StepResult]:
    """Those that bear on comparing means. Residual variances do not."""
    return [step for step in invariance.steps if step.step in ("thresholds", "loadings", "intercepts")]


def _has_sound_base(invariance: Invariance) -> bool:
    """A configural model that fits poorly can settle on a different factor in each level, and so feign differences."""
    configural = invariance.steps[0]
    return configural.admissible and configural.holds is not False


def _a_test_rejects(invariance: Invariance, level: float = ALPHA) -> bool:
    return any(step.difference is not None and step.difference.p <= level for step in _counted_steps(invariance))


def _pooled_sd(answers: list[Floats]) -> float:
    """Within the levels, of one item or sum."""
    given = [level[~np.isnan(level)] for level in answers]
    given = [level for level in given if len(level) > 1]
    if not given:
        return np.nan
    return float(
        np.sqrt(np.average([level.var(ddof=1) for level in given], weights=[len(level) - 1 for level in given]))
    )


def _place(design: InvarianceDesign, level: int) -> Level:
    items = [design.entry(level, "intercept", item) for item in range(design.base.items)]
    factors = [design.entry(level, "mean", factor).first for factor in range(design.base.factors)]
    return Level(items[0].group, [entry.first for entry in items], factors)


def _with_anchors(invariance: Invariance, anchors: list[int]) -> Sizes | None:
    compared, design = invariance.compared, invariance.design
    items = range(len(compared.items))
    sds = np.array([_pooled_sd([answers[:, item] for answers in compared.answers]) for item in items])
    scores: Sequence[Floats | None] = compared.points or [None for _ in items]
    comparisons = {}
    for earlier, later in combinations(range(design.levels), 2):
        places = _place(design, earlier), _place(design, later)
        comparison = compare(invariance.steps[0].model, *places, scores, sds, anchors)
        if comparison is None:
            return None
        comparisons[earlier, later] = comparison
    by_item = {}
    for item in items:
        sizes = [size for comparison in comparisons.values() if (size := comparison.sizes[item]) is not None]
        if len(sizes) == len(comparisons):
            by_item[item] = sizes
    p_values = np.array([size.p for sizes in by_item.values() for size in sizes])
    smallest = adjusted(p_values, "holm").reshape(-1, len(comparisons)).min(axis=1)
    return Sizes(anchors, comparisons, by_item, dict(zip(by_item, smallest.tolist(), strict=True)))


def _least_alike(sizes: Sizes) -> int | None:
    """The anchor that differs most surely, if any does beyond chance."""
    suspects = [item for item in sizes.anchors if sizes.p_holm.get(item, 1.0) <= CHANCE_LEVEL]
    if not suspects:
        return None
    return max(suspects, key=lambda item: max(size.chisq - size.df for size in sizes.by_item[item]))


def _measure_sizes(invariance: Invariance) -> Sizes | None:
    """None without a sound configural model, or if the anchors do not link the levels.

    Items that are free or blamed are no anchors. The score tests look only at the first step that fails, so an anchor
    may still differ at a later one: those are set aside one by one, while enough remain to check each other.
    """
    if not _has_sound_base(invariance):
        return None
    anchors = [item for item in range(len(invariance.compared.items)) if item not in invariance.unequal_items]
    sizes = _with_anchors(invariance, anchors)
    if not _a_test_rejects(invariance):
        return sizes
    while sizes is not None and (suspect := _least_alike(sizes)) is not None:
        purer = _with_anchors(invariance, [item for item in sizes.anchors if item != suspect])
        if purer is None or len(purer.by_item) < len(sizes.by_item):
            break
        sizes = purer
    return sizes


def _intercepts_were_tested(invariance: Invariance) -> bool:
    steps = _counted_steps(invariance)
    if not steps or steps[-1].step != "intercepts" or steps[-1].difference is None:
        return False
    return all(step.admissible and (step.difference is None or not isnan(step.difference.p)) for step in steps)


def _support(invariance: Invariance, sizes: Sizes, item: int) -> Support:
    """The people are those of the smallest level, which must be adequate by itself.

    A difference is beyond chance if the item's own test says so and a step's does too. No step tests a free item.
    """
    tests = sum(len(of_item) for of_item in sizes.by_item.values())
    lows, highs = zip(*(size.range(tests) for size in sizes.by_item[item]), strict=True)
    is_confirmed = item in invariance.design.free or _a_test_rejects(invariance)
    return Support(
        people=min(invariance.compared.people),
        low=max(lows),
        high=max(highs),
        adequate=max(adequate_for_factors(len(invariance.compared.items)), FEWEST_PEOPLE),
        within_chance=not (is_confirmed and sizes.p_holm[item] <= CHANCE_LEVEL),
    )


def _record_item(invariance: Invariance, sizes: Sizes, item: int, out: Recorder) -> None:
    compared = invariance.compared
    name, people = compared.items[item], min(compared.people)
    if item not in sizes.by_item:
        out.fact("dmacs", None, term=name, versus=compared.variable, n=people, people=people)
        out.notify(NO_OTHER_ANCHOR, term=name)
        return
    dmacs = max(size.dmacs for size in sizes.by_item[item])
    support = _support(invariance, sizes, item)
    out.fact("dmacs", dmacs, term=name, versus=compared.variable, n=people, support=support)
    out.fact("beyond_chance", not support.within_chance, term=name, versus=compared.variable)
    if item in sizes.anchors or dmacs >= DMACS_LIMIT:
        return
    if item in invariance.design.free:
        out.notify(LEFT_FREE, term=name)
    else:
        out.notify(SMALL_DIFFERENCE, term=name, limit=DMACS_LIMIT)


def _fails_without_a_culprit(invariance: Invariance, sizes: Sizes) -> bool:
    """A clear difference test counts under any rule."""
    a_step_fails = any(step.holds is False for step in _counted_steps(invariance))
    culprits = set(range(len(invariance.compared.items))) - set(sizes.anchors) - invariance.design.free
    return (a_step_fails or _a_test_rejects(invariance, CHANCE_LEVEL)) and not culprits


def _record_evidence(invariance: Invariance, sizes: Sizes | None, out: Recorder) -> None:
    """Every item gets a fact, even an empty one, so that a verdict is indeterminate and not unassessed."""
    compared = invariance.compared
    if not _intercepts_were_tested(invariance):
        out.notify(STEPS_INCOMPLETE)
    elif sizes is None and _has_sound_base(invariance):
        out.notify(NO_ANCHORS)
    if sizes is None:
        people = min(compared.people)
        for name in compared.items:
            out.fact("dmacs", None, term=name, versus=compared.variable, n=people, people=people)
        return
    if invariance.steps[0].model.fit.df == 0:
        out.notify(UNTESTED_FIT)
    rows = sum(np.count_nonzero(~np.isnan(answers).all(axis=1)) for answers in compared.answers)
    if rows > sum(compared.people):
        out.notify(DEPENDENT_ROWS)
    for item in range(len(compared.items)):
        _record_item(invariance, sizes, item, out)
    if _fails_without_a_culprit(invariance, sizes):
        out.notify(SPREAD_DIFFERENCE)


def _record_biases(invariance: Invariance, sizes: Sizes, out: Recorder) -> None:
    """Of the items that are no anchors, and of the sum of each factor's items, to which the anchors add nothing."""
    compared = invariance.compared
    differing = [item for item in range(len(compared.items)) if item not in sizes.anchors]
    for level, name in enumerate(compared.levels[1:], 1):
        comparison = sizes.comparisons[0, level]
        n = min(compared.people[0], compared.people[level])
        for item in differing:
            out.fact("item_bias", comparison.bias([item]), term=compared.items[item], versus=name, n=n, people=n)
        for factor, factor_name in enumerate(invariance.factors):
            its_items = [item for item, its_factor in invariance.design.pattern if its_factor == factor]
            if set(its_items).isdisjoint(differing):
                continue
            bias = comparison.bias([item for item in its_items if item in differing])
            sd = _pooled_sd([answers[:, its_items].sum(axis=1) for answers in compared.answers])
            out.fact("sum_bias", bias, term=factor_name, versus=name, n=n, people=n)
            out.fact("sum_bias_d", bias.value / sd if sd > 0 else None, term=factor_name, versus=name, n=n, people=n)


def _on_reference_scale(curve: ItemCurve, link: Link, factor_covariance: Floats) -> tuple[Floats, Floats]:
    """The item's loadings, and its thresholds or its intercept, if η(reference) = shift + stretch · η.

    An ordinal item's are standardized as if the level had the reference's factors. Two levels then have the same values
    if they expect the same answers at equal trait.
    """
    loadings = curve.loadings / link.stretch
    intercept = curve.intercept - loadings @ link.shift
    if curve.scores is None:
        return loadings, np.array([intercept])
    sd = np.sqrt(loadings @ factor_covariance @ loadings + curve.residual_variance)
    return loadings / sd, (curve.thresholds - intercept) / sd


def _record_figure(invariance: Invariance, comparisons: list[Comparison], out: Recorder) -> None:
    """``comparisons`` are those of each later level with the reference."""
    factors = len(invariance.factors)
    reference = comparisons[0].reference
    configural = invariance.steps[0].model
    covariance = Moments.of(configural.table, configural.row_values).factor_covariance[:factors, :factors]
    unchanged = Link(np.zeros(factors), np.ones(factors))
    levels = [[_on_reference_scale(curve, unchanged, covariance) for curve in reference]]
    for comparison in comparisons:
        levels.append([_on_reference_scale(curve, comparison.link, covariance) for curve in comparison.focal])
    signs = np.where(np.sum([curve.loadings for curve in reference], axis=0) < 0, -1, 1)
    loads = [curve.loading_rows >= 0 for curve in reference]
    out.figure(
        "curves/parameters",
        items=invariance.compared.items,
        levels=invariance.compared.levels,
        loadings=[[(signs * item[0])[kept] for item, kept in zip(level, loads, strict=True)] for level in levels],
        locations=[[locations for _, locations in level] for level in levels],
    )


def record_effects(invariance: Invariance, out: Recorder) -> None:
    sizes = _measure_sizes(invariance)
    _record_evidence(invariance, sizes, out)
    if sizes is None:
        return
    compared = invariance.compared
    for item, name in enumerate(compared.items):
        out.fact("anchor", item in sizes.anchors, term=name, versus=compared.variable)
    _record_biases(invariance, sizes, out)
    _record_figure(invariance, [sizes.comparisons[0, level] for level in range(1, len(compared.levels))], out)
