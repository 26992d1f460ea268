"""People's logits from their sums, with the thresholds taken as known, and what follows from them.

``ml`` is maximum likelihood, which is infinite for an extreme sum and is then NaN. ``warm`` is Warm's (1989) weighted
likelihood, which is finite for every sum and less biased. Either standard error is 1/√information.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import nan
from typing import Literal

import numpy as np

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.inference.intervals import Estimate, interval
from hdpsych.stats.inference.jackknife import sums_per_unit
from hdpsych.stats.rasch.model import SumGroups, given_sum, moments, probabilities_and_normalizers, top_codes
from hdpsych.stats.types import Bools, Floats, Ints

Method = Literal["ml", "warm"]

MARGIN = 12.0
"""No estimate lies this many logits beyond the thresholds."""
GRID_POINTS = 241
MOST_STEPS = 60
TOLERANCE = 1e-9


TRAIT_MARGIN = 25.0
"""In logits beyond the thresholds. A sample with a large floor has a wide normal distribution."""
TRAIT_GRID_POINTS = 401
MOST_EM_CYCLES = 2000
EM_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Persons:
    logit: Floats
    se: Floats


def _equation(thresholds: Floats, theta: Floats, answered: Bools, method: Method) -> tuple[Floats, Floats, Floats]:
    """The sum whose estimate is θ, its derivative in θ, and the information: one of each per row of ``answered``."""
    of_items = moments(thresholds, theta)
    mean, information, third = ((moment * answered).sum(axis=1) for moment in of_items[:3])
    if method == "ml":
        return mean, information, information
    fourth_cumulant = ((of_items.fourth - 3 * of_items.variance**2) * answered).sum(axis=1)
    slope = information - (fourth_cumulant - third**2 / information) / (2 * information)
    return mean - third / (2 * information), slope, information


def _brackets(thresholds: Floats, answered: Bools, sums: Ints, method: Method) -> tuple[Floats, Floats]:
    """Two logits around the highest peak. With wide gaps between thresholds, Warm's likelihood can have several."""
    grid = np.linspace(np.nanmin(thresholds) - MARGIN, np.nanmax(thresholds) + MARGIN, GRID_POINTS)
    of_items = moments(thresholds, grid)
    score = sums[:, None] - answered @ of_items.mean.T
    if method == "warm":
        score += (answered @ of_items.third.T) / (2 * answered @ of_items.variance.T)
    height = np.cumsum(score[:, :-1] + score[:, 1:], axis=1)  # the log likelihood, by the trapezoid rule
    holds_peak = (score[:, :-1] > 0) & (score[:, 1:] <= 0)
    best = np.where(holds_peak, height, -np.inf).argmax(axis=1)
    return grid[best], grid[best + 1]


def _solve(thresholds: Floats, answered: Bools, sums: Ints, method: Method) -> tuple[Floats, Floats]:
    """Newton's method, which bisects when a step would leave the bracket."""
    low, high = _brackets(thresholds, answered, sums, method)
    theta = (low + high) / 2
    for _ in range(MOST_STEPS):
        implied, slope, information = _equation(thresholds, theta, answered, method)
        if np.all(np.abs(implied - sums) < TOLERANCE):
            break
        low, high = np.where(implied < sums, theta, low), np.where(implied < sums, high, theta)
        newton = theta + (sums - implied) / np.maximum(slope, 1e-12)
        theta = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
    return theta, information**-0.5


def by_sum_group(thresholds: Floats, groups: SumGroups, method: Method) -> Persons:
    """The estimate of each group; NaN if it answered no item."""
    answered, sums = groups.answered, groups.sums
    has_estimate = answered.any(axis=1)
    if method == "ml":
        has_estimate = (sums > 0) & (sums < answered @ top_codes(thresholds))
    chosen = np.flatnonzero(has_estimate)
    logit, se = np.full((2, len(sums)), np.nan)
    for block in row_blocks(len(chosen), 4 * max(thresholds.size, GRID_POINTS)):
        rows = chosen[block]
        logit[rows], se[rows] = _solve(thresholds, answered[rows], sums[rows], method)
    return Persons(logit, se)


def by_row(thresholds: Floats, codes: Ints, method: Method = "warm") -> Persons:
    """Each row's estimate from the items that it answered; NaN if it answered none."""
    groups = SumGroups.of(codes)
    estimates = by_sum_group(thresholds, groups, method)
    return Persons(estimates.logit[groups.of_row], estimates.se[groups.of_row])


def by_sum(thresholds: Floats) -> Persons:
    """Warm's estimate for each sum of all the items, from 0 to the highest."""
    return by_sum_group(thresholds, SumGroups.of_every_sum(thresholds), "warm")


def _raw_sums(thresholds: Floats, answers: list[Floats]) -> Floats:
    """The expected sum of the answers, given each sum of the category numbers. It does not depend on the person."""
    every_sum = SumGroups.of_every_sum(thresholds)
    steps = np.concatenate([np.diff(of_item) for of_item in answers])
    if np.allclose(steps, steps[0]):
        return np.asarray(sum(of_item[0] for of_item in answers) + steps[0] * every_sum.sums)
    probabilities = given_sum(thresholds, every_sum).probabilities
    by_item = [probabilities[:, item, : len(of_item)] @ of_item for item, of_item in enumerate(answers)]
    return np.asarray(np.sum(by_item, axis=0))


def by_raw_sum(thresholds: Floats, answers: list[Floats], raw_sums: Floats) -> Persons:
    """Warm's estimates for sums of the answers as scored. ``answers`` holds each item's answer for each category.

    They are exact if those answers are evenly spaced. Otherwise one raw sum can come from several sums of categories,
    and the estimate is interpolated. A sum beyond the reach of the categories gets the estimate of the nearest end.
    """
    estimates, expected = by_sum(thresholds), _raw_sums(thresholds, answers)
    return Persons(np.interp(raw_sums, expected, estimates.logit), np.interp(raw_sums, expected, estimates.se))


def mean_squares(thresholds: Floats, codes: Ints, logits: Floats) -> tuple[Floats, Floats]:
    """Each item's infit and outfit (Wright & Masters 1982). ``logits`` are the ML estimates, NaN for extreme sums.

    R: ``eRm::itemfit``.
    """
    codes, logits = codes[np.isfinite(logits)], logits[np.isfinite(logits)]
    squares, variances, standardized = np.zeros((3, len(thresholds)))
    for block in row_blocks(len(codes), 8 * thresholds.size):
        distinct, of_row = np.unique(logits[block], return_inverse=True)
        expected = moments(thresholds, distinct)
        answered, variance = codes[block] >= 0, expected.variance[of_row]
        squared = answered * (codes[block] - expected.mean[of_row]) ** 2
        squares += squared.sum(axis=0)
        variances += (answered * variance).sum(axis=0)
        standardized += (squared / variance).sum(axis=0)
    return squares / variances, standardized / (codes >= 0).sum(axis=0)


@dataclass(frozen=True)
class Separation:
    """The reliability is negative if the estimates vary less than their errors alone would make them."""

    reliability: Estimate
    index: float
    strata: float


def separation(estimates: Persons, units: Ints) -> Separation:
    """Person separation (Wright & Masters 1982), from the ML estimates and so without extreme sums.

    The interval is by the delta method on log(1 − reliability), with the influences summed within each unit.

    R: ``eRm::SepRel``.
    """
    has_estimate = np.isfinite(estimates.logit)
    logits, error_variances = estimates.logit[has_estimate], estimates.se[has_estimate] ** 2
    if len(logits) < 2 or np.ptp(logits) < 1e-6:
        return Separation(Estimate(nan), nan, nan)
    error_share = error_variances.mean() / logits.var(ddof=1)
    influence = error_variances / error_variances.mean() - (logits - logits.mean()) ** 2 / logits.var()
    se = float(np.linalg.norm(sums_per_unit(influence[:, None], units[has_estimate]))) / len(logits)
    index = float(np.sqrt(max(1 / error_share - 1, 0)))
    return Separation(interval(1 - error_share, se, link="alpha"), index, (4 * index + 1) / 3)


def normal_trait(thresholds: Floats, codes: Ints) -> tuple[float, float]:
    """The mean and SD of a normal trait by EM, with the thresholds held (Andersen & Madsen 1977).

    Both are NaN if the sums vary no more than error alone makes them, or if EM does not settle.
    """
    groups = SumGroups.of(codes)
    theta = np.linspace(np.nanmin(thresholds) - TRAIT_MARGIN, np.nanmax(thresholds) + TRAIT_MARGIN, TRAIT_GRID_POINTS)
    _, normalizers = probabilities_and_normalizers(thresholds, theta)
    log_likelihood = np.outer(groups.sums, theta) - groups.answered @ normalizers.T
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    mean, sd = 0.0, 2.0
    for _ in range(MOST_EM_CYCLES):
        prior = np.exp(-(((theta - mean) / sd) ** 2) / 2) + 1e-300
        people_at = prior * ((groups.sizes / (likelihood @ prior)) @ likelihood)
        new_mean = float(np.average(theta, weights=people_at))
        new_sd = float(np.sqrt(np.average((theta - new_mean) ** 2, weights=people_at)))
        if new_sd < theta[1] - theta[0]:
            break
        if max(abs(new_mean - mean), abs(new_sd - sd)) < EM_TOLERANCE:
            return new_mean, new_sd
        mean, sd = new_mean, new_sd
    return nan, nan
