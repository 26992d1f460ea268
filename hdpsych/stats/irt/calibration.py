"""Calibration by marginal maximum likelihood, with θ ~ N(0, 1) (Bock and Aitkin 1981).

R: ``mirt::mirt(x, 1, "graded")``.

The likelihood is in ``likelihood.py``. It is maximised by BFGS (Nocedal and Wright 2006, chapters 3 and 6), since
EM needs hundreds of cycles on steep items. With x the free parameters and H an approximation to the inverse of minus
the Hessian, one step of ``maximise`` is:

1. Take the objective f(x) and its gradient g (``_evaluate``).
2. Propose the step s = H g, and stop if it promises next to nothing.
3. Cap the length of s, then halve it until the intercepts stay in order and f rises enough (``_line_search``).
4. Correct H by how the gradient changed along s (``_bfgs_update``), and move to x + s.

SciPy's BFGS is not used: it has no way to keep the intercepts in order, or to renew H from EM's curvature on the way.
That curvature is the complete-data information: what the answers would tell of x if everyone's θ were known.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.special import logit

from hdpsych.stats.irt.bank import GRID, LOGISTIC_SCALE, ItemBank, Quadrature, widths
from hdpsych.stats.irt.likelihood import Evaluation, Patterns
from hdpsych.stats.optimize import halvings
from hdpsych.stats.types import Bools, Floats, Ints

MAX_STEPS = 500
"""Far more than a sound model needs. A fit that uses them all is reported as not converged."""

STEEPEST = 15.0
"""A slope beyond this is running to infinity. A penalty holds it there, so that the other items still converge."""

_PENALTY_WEIGHT = 5
"""w in ``_evaluate``. The likelihood is almost flat beyond ``STEEPEST``, so this holds a slope just past it."""

_RUNAWAY_MARGIN = 0.5
"""On so flat a likelihood the search can stop a little short of ``STEEPEST``. Such a slope has run away too."""

COARSE = Quadrature.even(step=0.1)
"""Half the points of the usual grid, and so half the work."""

MOST_COARSE_INFORMATION = 150
"""Above this test information the posterior SD is under about 1 / √150 = 0.08, too narrow for ``COARSE``."""

_STEPS_BEFORE_NEW_CURVATURE = 3
"""After these the rough starting values are behind, and the curvature is worth computing again."""

_RIDGE = 1e-6
"""Added to the diagonal of the information, so that a parameter with no information leaves it invertible."""

_LONGEST_MOVE = 2
"""The most that a parameter moves in one step. Far from the maximum, H can propose wild steps."""

_SUFFICIENT_RISE = 1e-4
"""The share of the rise that the gradient predicts which a step must achieve: the usual c₁ of Armijo's condition."""

_STALLED_TOLERANCE = 1e-5
"""If no step helps and gᵀHg is under this, rounding has stopped the search at the maximum, and it has converged."""

_LEAST_EIGENVALUE = 1e-7
"""An information matrix with a smaller eigenvalue is singular but for rounding, and gives no standard errors."""

Likelihood: TypeAlias = Callable[[ItemBank, Floats], Evaluation]
"""Evaluates a bank together with the trait's free parameters, which come last in the gradient and the information."""

_STANDARD_TRAIT = np.empty(0)
"""A standard normal trait has no free parameters."""

_LARGEST_LOADING = 0.88
"""The slope is infinite at a loading of 1. This starts none above 3.2."""

_SMALLEST_LOADING = 0.1
"""With all starting slopes 0 their gradient is 0 too, and the search would never leave."""

_INTERCEPT_POWER = 0.8
"""For starting values. A rule of thumb, with no derivation: the normal ogive would have 1."""

_LEAST_SD = 1e-9
"""Items that cancel each other out leave a constant total, which must not be divided by."""


@dataclass(frozen=True)
class Calibration:
    """``inverse_hessian`` is the last H (free parameters × free parameters). It speeds up a fit to similar data."""

    bank: ItemBank
    trait: Floats
    loglik: float
    converged: bool
    inverse_hessian: Floats
    evaluation: Evaluation

    @property
    def runaway(self) -> Bools:
        """Per item, whether its slope was running to infinity."""
        return np.abs(self.bank.slopes) > STEEPEST - _RUNAWAY_MARGIN


@dataclass(frozen=True)
class _Point:
    """A bank that the search visits, with the objective there and its gradient (free parameters,)."""

    bank: ItemBank
    trait: Floats
    evaluation: Evaluation
    objective: float
    gradient: Floats


def calibrate(codes: Ints, like: Calibration | None = None, tolerance: float = 1e-8) -> Calibration:
    """``codes`` (rows × items) numbers each item's categories from 0, all of them used, with −1 for gaps.

    It stops when the next step promises to gain less than half of ``tolerance`` in log likelihood.
    ``like`` is a fit to similar data, which is the starting point if its items have the same numbers of categories.
    """
    patterns = Patterns.of(codes, int(codes.max()) + 1)
    if like is not None and np.array_equal(like.bank.categories, codes.max(axis=0) + 1):
        fit = _maximise(like.bank, patterns, COARSE, like.inverse_hessian, tolerance)
    else:
        fit = _maximise(starting_bank(codes), patterns, COARSE, None, tolerance)

    # θ and −θ fit equally well. As in a factor analysis, take the direction in which the loadings sum above zero.
    if fit.bank.loadings.sum() < 0:
        reflected = ItemBank(-fit.bank.slopes, fit.bank.intercepts)
        fit = _maximise(reflected, patterns, COARSE, None, tolerance)

    test_information = fit.bank.information(COARSE.points).sum(axis=0)
    if test_information.max() > MOST_COARSE_INFORMATION:
        fit = _maximise(fit.bank, patterns, GRID, fit.inverse_hessian, tolerance)
    return fit


def _maximise(
    start: ItemBank, patterns: Patterns, grid: Quadrature, inverse_hessian: Floats | None, tolerance: float
) -> Calibration:
    return maximise(
        lambda bank, _: Evaluation(bank, patterns, grid), start, _STANDARD_TRAIT, inverse_hessian, tolerance
    )


def maximise(
    likelihood: Likelihood, start: ItemBank, trait: Floats, inverse_hessian: Floats | None, tolerance: float
) -> Calibration:
    """BFGS from ``start`` and ``trait``. Without an ``inverse_hessian`` from an earlier fit, it begins with EM's."""
    current = _evaluate(start, trait, likelihood)
    from_scratch = inverse_hessian is None
    if inverse_hessian is None:
        inverse_hessian = _inverse_complete_information(current)

    converged = False
    for steps_taken in range(MAX_STEPS):
        if from_scratch and steps_taken == _STEPS_BEFORE_NEW_CURVATURE:
            inverse_hessian = _inverse_complete_information(current)

        proposal = inverse_hessian @ current.gradient
        # If f is quadratic, the whole step gains gᵀHg / 2, and reaches the maximum.
        twice_promised_gain = current.gradient @ proposal
        if twice_promised_gain < tolerance:
            converged = True
            break

        accepted = _line_search(current, proposal, likelihood)
        if accepted is None:
            converged = bool(twice_promised_gain < _STALLED_TOLERANCE)
            break

        step, reached = accepted
        inverse_hessian = _bfgs_update(inverse_hessian, step, current.gradient - reached.gradient)
        current = reached
    evaluation = current.evaluation
    return Calibration(current.bank, current.trait, evaluation.loglik, converged, inverse_hessian, evaluation)


def _evaluate(bank: ItemBank, trait: Floats, likelihood: Likelihood) -> _Point:
    """The objective f = log L − w Σ e², where e is how far a slope lies beyond ±``STEEPEST``, and its gradient.

    The penalty's gradient is 2 w e for a slope, and 0 for an intercept. With ordinary slopes, f is just log L.
    """
    evaluation = likelihood(bank, trait)
    excess = bank.slopes - np.clip(bank.slopes, -STEEPEST, STEEPEST)
    penalty = _PENALTY_WEIGHT * float(excess @ excess)
    penalty_gradient = np.column_stack([2 * _PENALTY_WEIGHT * excess, np.zeros_like(bank.intercepts)]).ravel()
    gradient = evaluation.gradient - np.append(penalty_gradient, np.zeros_like(trait))
    return _Point(bank, trait, evaluation, evaluation.loglik - penalty, gradient[_free(bank, trait)])


def _inverse_complete_information(point: _Point) -> Floats:
    """A first H (free parameters × free parameters). With it, H g is one Newton step of EM's maximisation."""
    free = _free(point.bank, point.trait)
    information = point.evaluation.complete_information()[np.ix_(free, free)]
    return np.linalg.inv(information + _RIDGE * np.eye(len(information))).astype(float)


def _line_search(current: _Point, proposal: Floats, likelihood: Likelihood) -> tuple[Floats, _Point] | None:
    """The step s to take along ``proposal`` (free parameters,) and the point it reaches, or None if none will do.

    It is shortened so that no parameter moves by more than ``_LONGEST_MOVE``. Then it is halved until each item's
    intercepts are in order and Armijo's (1966) condition holds: f(x + s) ≥ f(x) + c₁ gᵀs.
    """
    for step in halvings(proposal * min(1, _LONGEST_MOVE / np.abs(proposal).max())):
        item_step, trait_step = np.split(step, [len(step) - len(current.trait)])
        bank = _moved(current.bank, item_step)
        intercepts_in_order = (widths(bank.intercepts) > 0).all()
        if intercepts_in_order:
            trial = _evaluate(bank, current.trait + trait_step, likelihood)
            if trial.objective >= current.objective + _SUFFICIENT_RISE * current.gradient @ step:
                return step, trial
    return None


def _bfgs_update(inverse_hessian: Floats, step: Floats, gradient_fall: Floats) -> Floats:
    """The next H, from the step s and y = gradient before − gradient after (each (free parameters,)).

    The BFGS formula is H + (1 + yᵀHy / sᵀy) ssᵀ / sᵀy − (Hy sᵀ + s yᵀH) / sᵀy, after which H y = s.
    It is computed as H + u sᵀ + s uᵀ, with u = ((1 + yᵀHy / sᵀy) s / 2 − Hy) / sᵀy.
    """
    curvature = step @ gradient_fall  # sᵀy
    if not curvature > 0:  # H would cease to be positive definite, and H g might point downhill.
        return inverse_hessian
    predicted_step = inverse_hessian @ gradient_fall  # Hy
    u = ((1 + gradient_fall @ predicted_step / curvature) * step / 2 - predicted_step) / curvature
    updated: Floats = inverse_hessian + np.column_stack([u, step]) @ np.vstack([step, u])
    return updated


def _parameter_table(bank: ItemBank) -> Floats:
    """A row per item: its slope, then its intercepts, padded with −inf (items × most categories)."""
    return np.column_stack([bank.slopes, bank.intercepts])


def _free(bank: ItemBank, trait: Floats = _STANDARD_TRAIT) -> Bools:
    """Which cells of the parameter table, read row by row and followed by the trait's, are not padding."""
    return np.isfinite(np.append(_parameter_table(bank), trait))


def _moved(bank: ItemBank, step: Floats) -> ItemBank:
    """The bank at x + s, for a step (free parameters,)."""
    table = _parameter_table(bank)
    table[np.isfinite(table)] += step
    return ItemBank(table[:, 0], table[:, 1:])


def standard_errors(fit: Calibration) -> tuple[Floats, Floats]:
    """Of the slopes (items,) and the thresholds (items × (most categories − 1)).

    A threshold is b = −d / a, for intercept d and slope a, so by the delta method
    var b = (var d + 2 b cov(a, d) + b² var a) / a².
    They are NaN for an item whose slope ran away, and for all if the observed information is not positive definite.
    """
    covariances = _item_covariances(fit)
    variances = np.diagonal(covariances, axis1=1, axis2=2)
    slope_variance, intercept_variance = variances[:, :1], variances[:, 1:]
    slope_with_intercept = covariances[:, 0, 1:]
    b = fit.bank.thresholds
    numerator = intercept_variance + 2 * b * slope_with_intercept + b**2 * slope_variance
    return np.sqrt(slope_variance.ravel()), np.sqrt(numerator) / np.abs(fit.bank.slopes)[:, None]


def _item_covariances(fit: Calibration) -> Floats:
    """Each item's block of the inverse of the observed information (items × parameters × parameters)."""
    n_items, per_item = _parameter_table(fit.bank).shape
    estimated = _free(fit.bank) & ~np.repeat(fit.runaway, per_item)
    information = fit.evaluation.observed_information()[np.ix_(estimated, estimated)]
    covariance = np.full((len(estimated), len(estimated)), np.nan)
    if estimated.any() and np.linalg.eigvalsh(information)[0] > _LEAST_EIGENVALUE:
        covariance[np.ix_(estimated, estimated)] = np.linalg.inv(information)
    items = np.arange(n_items)
    return covariance.reshape(n_items, per_item, n_items, per_item)[items, :, items, :]


def starting_bank(codes: Ints) -> ItemBank:
    """Rough parameters from category numbers (rows × items, −1 for gaps). They bear only on the speed of the search.

    By the normal ogive's relation to a factor loading λ,
    slope = 1.7 λ / √(1 − λ²) (Lord and Novick 1968), and intercept c = logit P(answer ≥ c) / √(1 − λ²)^0.8.
    """
    loadings = _rough_loadings(codes)
    inflation = 1 / np.sqrt(1 - loadings**2)
    nonzero_loadings = np.where(np.abs(loadings) < _SMALLEST_LOADING, _SMALLEST_LOADING, loadings)
    slopes = LOGISTIC_SCALE * nonzero_loadings * inflation
    intercepts = logit(_shares_at_or_above(codes)) * inflation[:, None] ** _INTERCEPT_POWER
    return ItemBank(slopes, intercepts)


def _rough_loadings(codes: Ints) -> Floats:
    """Each item's correlation with the row's mean standardized answer (items,)."""
    answered = codes >= 0
    n_answers = answered.sum(axis=0)
    item_means = np.where(answered, codes, 0).sum(axis=0) / n_answers
    centred = np.where(answered, codes - item_means, 0)
    standardized = centred / np.sqrt((centred**2).sum(axis=0) / n_answers)
    row_means = standardized.sum(axis=1) / np.maximum(answered.sum(axis=1), 1)
    correlations = row_means @ standardized / n_answers / max(row_means.std(), _LEAST_SD)
    return np.asarray(np.clip(correlations, -_LARGEST_LOADING, _LARGEST_LOADING))


def _shares_at_or_above(codes: Ints) -> Floats:
    """P(answer ≥ c) for c from 1 (items × (most categories − 1)). It is 0 for a category that an item lacks."""
    counts = (codes[:, :, None] >= np.arange(1, codes.max() + 1)).sum(axis=0)
    return np.asarray(counts / (codes >= 0).sum(axis=0)[:, None])
