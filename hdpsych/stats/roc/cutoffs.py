"""A cut-off's likelihood ratios, and the accuracy that the best cut-off can be expected to have in new people."""

from __future__ import annotations

from math import nan, sqrt

import numpy as np

from hdpsych.stats.inference.intervals import Estimate, interval
from hdpsych.stats.roc.curve import proportion, robust_proportion, score_ranks, youden_index
from hdpsych.stats.types import Bools, Floats, Ints

FOLDS = 10
"""Each cut-off is then chosen on nine tenths of the units, and is nearly as good as one chosen on all."""

REPEATS = 20
"""Averaging over so many splits leaves little to the seed."""


def _ratio_from_limits(top: Estimate, bottom: Estimate) -> Estimate:
    """The ratio of two independent shares, with an interval from their own limits (Donner and Zou 2012).

    Its limits are the ratios r at which the interval of top − r · bottom just reaches 0: roots of a quadratic in r.
    The variance of its log is the sum of the shares', each (1 − share)² times that of its logit.
    """
    if not bottom.value > 0:
        return Estimate(nan)

    def squared_less_margin(share: Estimate, limit: float) -> float:
        return share.value**2 - (share.value - limit) ** 2

    product = top.value * bottom.value
    top_low, top_high = squared_less_margin(top, top.lower), squared_less_margin(top, top.upper)
    bottom_low, bottom_high = squared_less_margin(bottom, bottom.lower), squared_less_margin(bottom, bottom.upper)
    lower = top_low / (product + sqrt(max(product**2 - top_low * bottom_high, 0))) if top.value > 0 else 0
    upper = (product + sqrt(max(product**2 - top_high * bottom_low, 0))) / bottom_low
    variance = sum((share.se * (1 - share.value)) ** 2 for share in (top, bottom) if share.value < 1)
    return Estimate(top.value / bottom.value, lower, upper, sqrt(variance) or nan, link="log")


def likelihood_ratio(has_result: Bools, case: Bools) -> Estimate:
    """The share of cases with a test result over that of controls, with the log interval of Simel et al. (1991).

    That interval fails if no case has the result or everyone has; it is then made from the shares' Wilson intervals.
    There is no ratio if no control has the result.
    """
    cases, controls = int(case.sum()), int((~case).sum())
    cases_with, controls_with = int(has_result[case].sum()), int(has_result[~case].sum())
    if cases_with == 0 or controls_with == 0 or has_result.all():
        return _ratio_from_limits(proportion(cases_with, cases), proportion(controls_with, controls))
    ratio = (cases_with / cases) / (controls_with / controls)
    return interval(ratio, sqrt(1 / cases_with - 1 / cases + 1 / controls_with - 1 / controls), link="log")


def robust_likelihood_ratio(has_result: Bools, case: Bools, units: Ints) -> Estimate:
    """With an interval from those of the two shares, which allow for several rows per unit."""
    of_cases = robust_proportion(has_result[case], units[case])
    of_controls = robust_proportion(has_result[~case], units[~case])
    return _ratio_from_limits(of_cases, of_controls)


def _numbered_by_their_data(ranks: Ints, case: Bools, units: Ints, rng: np.random.Generator) -> Ints:
    """The unit of each row, numbered so that neither the order of rows nor the codes matter.

    Each pair of score and class draws a whole number, and units are sorted by the sum over their rows. Those that tie
    have the same data, so their order is of no account.
    """
    _, unit = np.unique(units, return_inverse=True)
    tickets = rng.integers(2**40, size=(ranks.max() + 1, 2))
    sums = np.bincount(unit, weights=tickets[ranks, case.astype(int)])
    return np.asarray(sums.argsort().argsort()[unit])


def cross_validated_accuracy(scores: Floats, case: Bools, units: Ints, rng: np.random.Generator) -> tuple[float, float]:
    """Sensitivity and specificity when each unit is judged by Youden's best cut-off among the other folds.

    Higher scores point to a case. Each class needs two or more units. They are dealt to the folds class by class,
    so that every cut-off is chosen on both cases and controls.
    """
    ranks = score_ranks(scores)
    n_scores = int(ranks.max()) + 1
    unit = _numbered_by_their_data(ranks, case, units, rng)
    share_as_case = np.bincount(unit, weights=case) / np.bincount(unit)
    n_units = len(share_as_case)

    def counts_per_fold(fold: Ints, rows: Bools) -> Ints:
        cells = fold[rows] * n_scores + ranks[rows]
        return np.bincount(cells, minlength=FOLDS * n_scores).reshape(FOLDS, n_scores)

    true_positives = false_positives = 0
    for _ in range(REPEATS):
        dealing_order = np.lexsort((rng.random(n_units), share_as_case))
        fold = dealing_order.argsort()[unit] % FOLDS
        cases, controls = counts_per_fold(fold, case), counts_per_fold(fold, ~case)
        cutoff_of_fold = youden_index(cases.sum(axis=0) - cases, controls.sum(axis=0) - controls)
        flagged = ranks >= cutoff_of_fold[fold]
        true_positives += int(flagged[case].sum())
        false_positives += int(flagged[~case].sum())
    return true_positives / (REPEATS * int(case.sum())), 1 - false_positives / (REPEATS * int((~case).sum()))
