"""The partial credit and rating scale models by marginal maximum likelihood, with a normal trait.

Unlike the conditional likelihood, the marginal one stays right if earlier answers decide which items are given (Glas
1988; Eggen and Verhelst 2011). R: ``mirt::mirt(itemtype = "Rasch")``.

The trait is θ = σ z, with z standard normal. The parameters are the thresholds that exist, item by item, and then σ.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from hdpsych.stats.inference.jackknife import sums_per_unit
from hdpsych.stats.optimize import halvings
from hdpsych.stats.rasch.calibration import (
    LEAST_INFORMATION,
    LONGEST_STEP,
    MOST_STEPS,
    RIDGE,
    TOLERANCE,
    Model,
    RaschFit,
    at_or_above,
    category_counts,
    free_parameters,
    location_weights,
    sandwich,
    starting_thresholds,
)
from hdpsych.stats.rasch.model import SumGroups, log_weights, probabilities_and_normalizers
from hdpsych.stats.types import Floats, Ints

Z_GRID = np.linspace(-6, 6, 161)
LOG_PRIOR = -(Z_GRID**2) / 2 - logsumexp(-(Z_GRID**2) / 2)
NEGLIGIBLE_POSTERIOR = 1e-10


@dataclass(frozen=True, kw_only=True)
class MarginalFit(RaschFit):
    """``influence`` (rows × thresholds) is how far each row moves the thresholds."""

    influence: Floats

    def clustered_covariance(self, units: Ints) -> Floats:
        return sandwich(sums_per_unit(self.influence, units), self.covariance)


class _Point(NamedTuple):
    """``probabilities`` is (grid × items × categories), and ``posterior`` (groups × grid)."""

    thresholds: Floats
    sd: float
    loglik: float
    probabilities: Floats
    posterior: Floats


def _evaluate(thresholds: Floats, sd: float, counts: Ints, groups: SumGroups) -> _Point:
    probabilities, normalizers = probabilities_and_normalizers(thresholds, sd * Z_GRID)
    joint = np.outer(groups.sums, sd * Z_GRID) - groups.answered @ normalizers.T + LOG_PRIOR
    marginal = logsumexp(joint, axis=1)
    used = counts > 0
    loglik = counts[used] @ log_weights(thresholds)[used] + groups.sizes @ marginal
    return _Point(thresholds, sd, float(loglik), probabilities, np.exp(joint - marginal[:, None]))


def _derivatives(point: _Point, groups: SumGroups) -> tuple[Floats, Floats]:
    """Each group's gradient (groups × parameters), from which the steps that a row passed must still be taken, and the
    observed information.

    That is the information if θ were known, less the posterior covariance of the gradient (Louis 1982).
    """
    exists = np.isfinite(point.thresholds)
    item, step = np.nonzero(exists)
    answered, size = groups.answered[:, item], len(item) + 1
    gradients, information = np.zeros((len(groups.sums), size)), np.zeros((size, size))
    for z, passing, posterior in zip(Z_GRID, at_or_above(point.probabilities), point.posterior.T, strict=True):
        near = np.flatnonzero(posterior > NEGLIGIBLE_POSTERIOR)
        people = groups.sizes[near] * posterior[near]
        expected = answered[near] * passing[exists]
        at_z = np.column_stack([expected, z * (groups.sums[near] - expected.sum(axis=1))])
        gradients[near] += posterior[near, None] * at_z

        passing_both = passing[item[:, None], np.maximum.outer(step, step)]
        covariance = (item[:, None] == item) * (passing_both - np.outer(passing[exists], passing[exists]))
        logits_by_parameter = np.column_stack([-np.eye(len(item)), np.full(len(item), z)])
        information += logits_by_parameter.T @ (covariance * (people @ answered[near])) @ logits_by_parameter
        information -= (at_z.T * people) @ at_z
    return gradients, information + (gradients.T * groups.sizes) @ gradients


def _maximize(point: _Point, design: Floats, counts: Ints, groups: SumGroups) -> tuple[_Point, bool]:
    """Newton's method with step halving. The flag is whether the likelihood stopped rising."""
    exists = np.isfinite(point.thresholds)
    passed = np.append(at_or_above(counts.astype(float))[exists], 0)
    for _ in range(MOST_STEPS):
        gradients, information = _derivatives(point, groups)
        gradient = design.T @ (groups.sizes @ gradients - passed)
        curvatures, directions = np.linalg.eigh(design.T @ information @ design)
        newton = directions @ (gradient @ directions / (np.abs(curvatures) + RIDGE))  # uphill even where not concave
        if gradient @ newton < TOLERANCE:
            return point, True
        step = design @ newton
        for shortened in halvings(step * LONGEST_STEP / max(LONGEST_STEP, np.abs(step).max())):
            thresholds = point.thresholds.copy()
            thresholds[exists] += shortened[:-1]
            trial = _evaluate(thresholds, point.sd + shortened[-1], counts, groups)
            if trial.loglik >= point.loglik - 1e-12 * abs(point.loglik):  # allowing for rounding
                break
        else:
            break
        point = trial
    return point, False


def calibrate_marginally(codes: Ints, top: Ints, model: Model = "partial_credit") -> MarginalFit:
    """``codes`` is (rows × items), with −1 for gaps, and ``top`` each item's highest category. Locations average 0."""
    groups, counts = SumGroups.of(codes), category_counts(codes, int(top.max()) + 1)
    start = starting_thresholds(counts, top)
    exists = np.isfinite(start)
    if model == "rating_scale":
        start = start.mean(axis=0) + start.mean(axis=1, keepdims=True) - start.mean()
    # The trait's mean is held at 0, so all thresholds may also move together.
    of_thresholds = np.column_stack([free_parameters(exists, model), np.ones(exists.sum())])
    design = np.pad(of_thresholds, (0, 1))
    design[-1, -1] = 1
    point, stopped_rising = _maximize(_evaluate(start, 1.0, counts, groups), design, counts, groups)

    gradients, information = _derivatives(point, groups)
    information = design.T @ information @ design
    by_row = gradients[groups.of_row]
    by_row[:, :-1] -= (codes[:, :, None] > np.arange(exists.shape[1]))[:, exists]
    # Along a curved ridge the information is not quite singular, but the rows' gradients are.
    least = np.linalg.eigvalsh([information, design.T @ (by_row.T @ by_row) @ design]).min()
    converged = stopped_rising and bool(least > LEAST_INFORMATION)
    inverse = np.linalg.inv(information) if converged else np.full(information.shape, np.nan)
    weights = location_weights(exists)
    centred = design[:-1] - weights @ design[:-1]
    return MarginalFit(
        thresholds=point.thresholds - weights @ point.thresholds[exists],
        covariance=centred @ inverse @ centred.T,
        loglik=point.loglik,
        converged=converged,
        parameters=design.shape[1],
        unfixed=np.zeros(exists.shape, dtype=bool),
        model=model,
        influence=by_row @ (design @ inverse @ centred.T),
    )
