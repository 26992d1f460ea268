"""The evidence for a verdict on invariance: each item's dMACS, how sure it is, and what casts doubt on it."""

from __future__ import annotations

from math import isnan

import numpy as np

from hdpsych.analyses.factor.invariance.result import Invariance
from hdpsych.analyses.factor.invariance.sizes import Sizes, a_test_rejects, counted_steps, has_sound_base
from hdpsych.results.catalogue.factor.invariance import CHANCE_LEVEL, DMACS_LIMIT
from hdpsych.results.notices import warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support, adequate_for_factors

_SIZES = ["dmacs", "item_bias", "sum_bias", "sum_bias_d"]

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


def _intercepts_were_tested(invariance: Invariance) -> bool:
    steps = counted_steps(invariance)
    if not steps or steps[-1].step != "intercepts" or steps[-1].difference is None:
        return False
    return all(step.admissible and (step.difference is None or not isnan(step.difference.p)) for step in steps)


def _support(invariance: Invariance, sizes: Sizes, item: int) -> Support:
    """The people are those of the smallest level, which must be adequate by itself.

    A difference is beyond chance if the item's own test says so and a step's does too. No step tests a free item.
    """
    tests = sum(len(of_item) for of_item in sizes.by_item.values())
    lows, highs = zip(*(size.range(tests) for size in sizes.by_item[item]), strict=True)
    is_confirmed = item in invariance.design.free or a_test_rejects(invariance)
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
        out.fact("dmacs", None, term=name, versus=compared.variable, n=people)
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
    a_step_fails = any(step.holds is False for step in counted_steps(invariance))
    culprits = set(range(len(invariance.compared.items))) - set(sizes.anchors) - invariance.design.free
    return (a_step_fails or a_test_rejects(invariance, CHANCE_LEVEL)) and not culprits


def record_evidence(invariance: Invariance, sizes: Sizes | None, out: Recorder) -> None:
    """Every item gets a fact, even an empty one, so that a verdict is indeterminate and not unassessed."""
    compared = invariance.compared
    if not _intercepts_were_tested(invariance):
        out.notify(STEPS_INCOMPLETE)
    elif sizes is None and has_sound_base(invariance):
        out.notify(NO_ANCHORS)
    if sizes is None:
        for name in compared.items:
            out.fact("dmacs", None, term=name, versus=compared.variable, n=min(compared.people))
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
