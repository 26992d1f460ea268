"""The partial credit and rating scale models, by conditional maximum likelihood (Andersen 1977; Masters 1982), and
the sampling error of their thresholds.

R: ``psychotools::pcmodel`` and ``rsmodel``.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import stdtr

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.optimize import halvings
from hdpsych.stats.rasch.model import SumGroups, given_sum, is_informative, log_weights, top_codes
from hdpsych.stats.types import Bools, Floats, Ints

Model = Literal["partial_credit", "rating_scale"]

MOST_STEPS = 100
LONGEST_STEP = 3.0
"""In logits. Far from the maximum, Newton's step overshoots."""
TOLERANCE = 1e-8
"""Twice the gain in log likelihood that the next step promises."""
RIDGE = 1e-9
"""Added to the information, so that there is a step even where the likelihood is flat."""
LEAST_INFORMATION = 1e-5
"""Less, in any direction, is a standard error of 300 logits: the likelihood is flat there, or rises without end."""


@dataclass(frozen=True)
class RaschFit:
    """``thresholds`` is (items × most thresholds), NaN-padded, with item locations that average 0.

    ``covariance`` is that of ``thresholds[np.isfinite(thresholds)]``. ``converged`` means that a finite and unique
    maximum was reached. If there is none, ``unfixed`` marks the thresholds that the data do not tie to the rest, the
    covariance is NaN, and ``loglik`` is the likelihood's upper limit. ``parameters`` counts those that the data fix.
    """

    thresholds: Floats
    covariance: Floats
    loglik: float
    converged: bool
    parameters: int
    unfixed: Bools
    model: Model = "partial_credit"

    @property
    def top(self) -> Ints:
        """Each item's highest category."""
        return top_codes(self.thresholds)


class _Point(NamedTuple):
    """The log likelihood, with its gradient and information in the thresholds that exist, item by item."""

    loglik: float
    gradient: Floats
    information: Floats


def category_counts(codes: Ints, categories: int) -> Ints:
    """(items × categories)."""
    counts: Ints = (codes[:, :, None] == np.arange(categories)).sum(axis=0)
    return counts


def at_or_above(by_category: Floats, axis: int = -1) -> Floats:
    """Per threshold, the total over the categories above it."""
    totals = np.flip(np.cumsum(np.flip(by_category, axis), axis), axis)
    return np.delete(totals, 0, axis)


def _evaluate(thresholds: Floats, counts: Ints, groups: SumGroups) -> _Point:
    exists = np.isfinite(thresholds)
    given = given_sum(thresholds, groups, with_covariance=True)
    used = counts > 0
    loglik = counts[used] @ log_weights(thresholds)[used] - groups.sizes @ given.log_gamma
    expected = np.tensordot(groups.sizes, given.probabilities, axes=1)
    information = at_or_above(at_or_above(given.covariance, 1), 3)
    return _Point(float(loglik), at_or_above(expected - counts)[exists], information[exists][:, exists])


def location_weights(exists: Bools) -> Floats:
    """The weights of the thresholds in the mean of the item locations."""
    weights: Floats = (exists / exists.sum(axis=1, keepdims=True) / len(exists))[exists]
    return weights


def free_parameters(exists: Bools, model: Model) -> Floats:
    """How the free parameters move the thresholds (thresholds × parameters). The first threshold is held."""
    if model == "partial_credit":
        return np.eye(int(exists.sum()))[:, 1:]
    if not exists.all():
        raise ValueError("The rating scale model needs items with the same number of categories.")
    item, position = np.nonzero(exists)
    return np.hstack([np.eye(exists.shape[0])[item, 1:], np.eye(exists.shape[1])[position, 1:]])


def starting_thresholds(counts: Ints, top: Ints) -> Floats:
    """The log odds of each category against the next."""
    log_odds = -np.diff(np.log(counts + 0.5), axis=1)
    return np.where(np.arange(log_odds.shape[1]) < top[:, None], log_odds, np.nan)


def _maximize(start: Floats, design: Floats, counts: Ints, groups: SumGroups) -> tuple[Floats, _Point, bool]:
    """Newton's method with step halving; the likelihood is concave. The flag is whether it stopped rising."""
    exists = np.isfinite(start)
    thresholds, point = start, _evaluate(start, counts, groups)
    ridge = RIDGE * np.eye(design.shape[1])
    for _ in range(MOST_STEPS):
        gradient = design.T @ point.gradient
        newton = np.linalg.solve(design.T @ point.information @ design + ridge, gradient)
        step = np.zeros(start.shape)
        step[exists] = design @ newton
        if not np.isfinite(step).all():
            break
        step *= LONGEST_STEP / max(LONGEST_STEP, np.abs(step).max())
        if abs(gradient @ newton) < TOLERANCE:
            return thresholds + step, point, True
        for shortened in halvings(step):
            trial = _evaluate(thresholds + shortened, counts, groups)
            if trial.loglik >= point.loglik - 1e-12 * abs(point.loglik):  # allowing for rounding
                break
        else:
            break
        thresholds, point = thresholds + shortened, trial
    return thresholds, point, False


def _unfixed(flat_directions: Floats) -> Bools:
    """The thresholds that move against the majority along directions (thresholds × directions) with no information."""
    moves = flat_directions - np.quantile(flat_directions, 0.5, axis=0, method="lower")
    sizes = np.linalg.norm(moves, axis=1)
    moving: Bools = sizes > 0.01 * sizes.max()
    return moving


def calibrate(
    codes: Ints, model: Model = "partial_credit", *, start: Floats | None = None, top: Ints | None = None
) -> RaschFit:
    """``codes`` is (rows × items), with −1 for gaps; there must be two items, each with two categories or more.

    The thresholds of a similar sample, as ``start``, save steps. Each item's highest category is that of ``start``, or
    ``top``, or else the highest in ``codes``.
    """
    if start is not None:
        top = top_codes(start)
    elif top is None:
        top = codes.max(axis=0)
    informative = codes[is_informative(codes, top)]
    counts = category_counts(informative, int(top.max()) + 1)
    if start is None:
        start = starting_thresholds(counts, top)
    exists = np.isfinite(start)
    design = free_parameters(exists, model)
    if model == "rating_scale":
        start = start.mean(axis=0) + start.mean(axis=1, keepdims=True) - start.mean()
    thresholds, point, stopped_rising = _maximize(start, design, counts, SumGroups.of(informative))

    weights = location_weights(exists)
    eigenvalues, directions = np.linalg.eigh(np.nan_to_num(design.T @ point.information @ design))
    is_flat = eigenvalues < LEAST_INFORMATION
    converged = stopped_rising and not is_flat.any()
    covariance = np.full(point.information.shape, np.nan)
    unfixed = np.zeros(exists.shape, dtype=bool)
    if converged:
        centred = (design - weights @ design) @ directions
        covariance = (centred / eigenvalues) @ centred.T
    elif stopped_rising:
        unfixed[exists] = _unfixed(design @ directions[:, is_flat])
    thresholds = thresholds - weights @ thresholds[exists]
    return RaschFit(thresholds, covariance, point.loglik, converged, int((~is_flat).sum()), unfixed, model)


def clustered_covariance(fit: RaschFit, codes: Ints, units: Ints) -> Floats:
    """The sandwich estimate of a conditional fit. It holds if a unit has several rows, or the model is a little off."""
    exists = np.isfinite(fit.thresholds)
    _, unit = np.unique(units, return_inverse=True)
    gradients = np.zeros((unit.max() + 1, exists.sum()))
    for block in row_blocks(len(codes), 2 * exists.size):
        groups = SumGroups.of(codes[block])
        expected = given_sum(fit.thresholds, groups).probabilities[groups.of_row]
        observed = codes[block, :, None] == np.arange(expected.shape[2])
        np.add.at(gradients, unit[block], at_or_above(expected - observed)[:, exists])
    return sandwich(gradients @ fit.covariance, fit.covariance)


def sandwich(influence: Floats, model_based: Floats) -> Floats:
    """From each unit's ``influence`` (units × thresholds).

    It errs low for a rarely chosen category, so no variance is allowed below the model's own.
    """
    covariance = influence.T @ influence
    shortfall = np.maximum(np.diag(model_based) - np.diag(covariance), 0)
    return np.asarray(covariance + np.diag(shortfall))


def item_covariances(thresholds: Floats, covariance: Floats) -> list[Floats]:
    """Per item, the covariance matrix of its own thresholds."""
    item_of, _ = np.nonzero(np.isfinite(thresholds))
    return [covariance[np.ix_(item_of == item, item_of == item)] for item in range(len(thresholds))]


def disorder_p(thresholds: Floats, covariance: Floats, df: float = inf) -> float:
    """For one item with two thresholds or more: the one-sided Wald p of its clearest reversal, times its pairs."""
    differences = np.diff(np.eye(len(thresholds)), axis=0)
    z = differences @ thresholds / np.sqrt(np.diag(differences @ covariance @ differences.T))
    return min(1.0, len(z) * float(stdtr(df, z.min())))
