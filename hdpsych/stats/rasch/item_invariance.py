"""Does an item lie elsewhere on the trait in one group than in another?

Given a row's sum, a shift δ of an item's location multiplies the odds of its category x by exp(−δx). So each item gets
a conditional logistic model, with its own thresholds free and one shift per group. The groups share the spacing of the
thresholds, so a category that one group never uses does no harm.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from hdpsych.stats.inference.intervals import Estimate, Z, chi2_p, interval
from hdpsych.stats.inference.multiple_tests import holm, widening
from hdpsych.stats.optimize import halvings
from hdpsych.stats.rasch.model import is_informative, mean_and_variance, top_codes
from hdpsych.stats.rasch.replicates import Strata
from hdpsych.stats.types import Bools, Floats, Ints

FEWEST_ROWS = 5
"""In each group, the rows whose sum leaves the item's answer open. With fewer the item is not tested."""

_RIDGE = 1e-4
"""Keeps the shift finite for a group that always gives the lowest or the highest answer that it could."""
_LARGEST_ERROR = 10
"""In logits. A shift with a larger standard error is finite only thanks to the ridge."""
_MOST_STEPS = 60
_CONVERGED = 1e-9


@dataclass(frozen=True)
class ItemShift:
    contrast: Estimate
    """The second group's location less the first's, or with more groups the largest difference between two. Its
    interval then holds whichever two they are, and its SE is that of their difference. NaN if it is infinite or the
    item was not tested."""
    size: float = np.nan
    chisq: float = np.nan
    easiest: int = 0
    hardest: int = 0
    """The groups in which the item's location is lowest and highest."""


@dataclass(frozen=True)
class ItemInvariance:
    shifts: list[ItemShift]
    p_adjusted: Floats
    flagged: Bools


def _fit(offsets: Floats, counts: Floats, design: Floats, groups: Ints) -> tuple[float, Floats, Floats]:
    """A multinomial logit by Newton's method: its log likelihood, parameters and their covariance.

    ``offsets`` and ``counts`` are cells × categories, and ``design`` is groups × categories × parameters.
    """
    features, totals = design[groups], counts.sum(axis=1, keepdims=True)
    flat = features.reshape(-1, design.shape[2])

    def evaluate(parameters: Floats) -> tuple[float, Floats]:
        logits = offsets + (design @ parameters)[groups]
        logits -= logits.max(axis=1, keepdims=True)
        logits -= np.log(np.exp(logits).sum(axis=1, keepdims=True))
        return float((counts * logits).sum() - _RIDGE * parameters @ parameters / 2), np.exp(logits)

    parameters = np.zeros(design.shape[2])
    loglik, probabilities = evaluate(parameters)
    for _ in range(_MOST_STEPS):
        fitted = (totals * probabilities).reshape(-1, 1)
        means = np.einsum("cx,cxp->cp", probabilities, features)
        gradient = (counts.ravel() - fitted.ravel()) @ flat - _RIDGE * parameters
        information = flat.T @ (fitted * flat) - means.T @ (totals * means) + _RIDGE * np.eye(len(parameters))
        step = np.linalg.solve(information, gradient)
        if gradient @ step < _CONVERGED:
            break
        for shortened in halvings(step):
            proposed = evaluate(parameters + shortened)
            if proposed[0] >= loglik - _CONVERGED:
                break
        else:
            break
        parameters = parameters + shortened
        loglik, probabilities = proposed
    return loglik, parameters, np.linalg.inv(information)


def _shift(probabilities: Floats, counts: Floats, groups: Ints, n_groups: int) -> ItemShift:
    """Of one item. A cell holds the rows of one stratum and group; both arrays are cells × categories."""
    is_open = mean_and_variance(probabilities)[1] > 1e-12
    probabilities, counts, groups = probabilities[is_open], counts[is_open], groups[is_open]
    if np.bincount(groups, weights=counts.sum(axis=1), minlength=n_groups).min() < FEWEST_ROWS:
        return ItemShift(Estimate(np.nan))
    offsets = np.log(np.maximum(probabilities, 1e-300))
    n_categories = counts.shape[1]
    of_thresholds = np.tile(np.eye(n_categories)[:, 1:], (n_groups, 1, 1))
    # Orthonormal contrasts, so that the ridge treats the groups alike whichever comes first.
    shift_of_group = np.linalg.qr(np.eye(n_groups)[:, 1:] - 1 / n_groups)[0]
    of_shifts = -np.arange(n_categories)[:, None] * shift_of_group[:, None, :]
    without_shifts, _, _ = _fit(offsets, counts, of_thresholds, groups)
    loglik, parameters, covariance = _fit(offsets, counts, np.concatenate([of_thresholds, of_shifts], axis=2), groups)

    locations = shift_of_group @ parameters[n_categories - 1 :]
    easiest, hardest = int(locations.argmin()), int(locations.argmax())
    pairs = list(combinations(range(n_groups), 2))
    differences = np.array([shift_of_group[second] - shift_of_group[first] for first, second in pairs])
    values = differences @ parameters[n_categories - 1 :]
    errors = np.sqrt(np.diag(differences @ covariance[n_categories - 1 :, n_categories - 1 :] @ differences.T))
    if errors.max() > _LARGEST_ERROR:
        contrast = Estimate(np.nan)
    elif n_groups == 2:
        contrast = interval(values[0], errors[0])
    else:
        sizes, margins = np.abs(values), Z * widening(len(pairs)) * errors
        contrast = Estimate(
            sizes.max(), max((sizes - margins).max(), 0), (sizes + margins).max(), errors[sizes.argmax()]
        )
    return ItemShift(contrast, float(np.ptp(locations)), max(2 * (loglik - without_shifts), 0), easiest, hardest)


def _shifts(thresholds: Floats, codes: Ints, groups: Ints, used: Bools, wanted: Bools) -> dict[int, ItemShift]:
    """Of the ``wanted`` items, given the sum over the ``used`` ones."""
    n_groups, n_categories = int(groups.max()) + 1, thresholds.shape[1] + 1
    codes = np.where(used, codes, -1)
    rows = is_informative(codes, top_codes(thresholds))
    if not rows.any():
        return {item: ItemShift(Estimate(np.nan)) for item in np.flatnonzero(wanted).tolist()}
    strata = Strata.of(thresholds, codes[rows])
    cells, cell_of_row = np.unique(strata.of_row * n_groups + groups[rows], return_inverse=True)
    shifts = {}
    for item in np.flatnonzero(wanted).tolist():
        chosen = cell_of_row * n_categories + np.maximum(codes[rows, item], 0)
        counts = np.bincount(chosen, minlength=len(cells) * n_categories).reshape(-1, n_categories).astype(float)
        shifts[item] = _shift(strata.given_sum[cells // n_groups, item], counts, cells % n_groups, n_groups)
    return shifts


def item_invariance(thresholds: Floats, codes: Ints, groups: Ints, important: float, level: float) -> ItemInvariance:
    """``groups`` numbers each row's group from 0. A flag needs Holm's p ≤ ``level`` and a size ≥ ``important``.

    An item with DIF distorts the sum, and so lends the others DIF of the opposite sign. So the clearest flagged item
    is taken out of the sum and the rest are tested again, until none is flagged (Andrich and Hagquist 2012) or half
    are out. Those taken out are then measured against the rest, each in turn.
    """
    n_items = codes.shape[1]
    is_anchor = np.ones(n_items, dtype=bool)
    shifts: dict[int, ItemShift] = {}

    def judged() -> ItemInvariance:
        in_order = [shifts[item] for item in range(n_items)]
        p_adjusted = holm(chi2_p([shift.chisq for shift in in_order], groups.max()))
        is_large = np.array([shift.size >= important for shift in in_order])
        return ItemInvariance(in_order, p_adjusted, (p_adjusted <= level) & is_large)

    while True:
        shifts |= _shifts(thresholds, codes, groups, used=is_anchor, wanted=is_anchor)
        suspects = np.flatnonzero(judged().flagged & is_anchor).tolist()
        if not suspects or is_anchor.sum() <= max(2, (n_items + 1) // 2):
            break
        is_anchor[max(suspects, key=lambda item: shifts[item].chisq)] = False
    for item in np.flatnonzero(~is_anchor):
        is_item = np.arange(n_items) == item
        shifts |= _shifts(thresholds, codes, groups, used=is_anchor | is_item, wanted=is_item)
    return judged()
