"""Calibration by marginal maximum likelihood, with θ ~ N(0, 1). R: ``mirt::mirt(x, 1, "graded")``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from hdpsych.stats.irt.bank import GRID, ItemBank, Quadrature, widths
from hdpsych.stats.irt.likelihood import Evaluation, Patterns
from hdpsych.stats.types import Bools, Floats, Ints

MAX_STEPS = 500
_SETTLED = 3  # steps after which the rough start is behind, and the curvature worth taking again
STEEPEST = 15.0
"""A slope beyond this is running to infinity. A penalty holds it there, so that the other items still converge."""

COARSE = Quadrature.even(step=0.1)
# Above this information the posterior SD is under 0.08, too narrow for the coarse grid.
_COARSE_INFORMATION = 150


@dataclass(frozen=True)
class Calibration:
    """``inverse`` approximates the inverse Hessian, and lets a fit to similar data start at speed."""

    bank: ItemBank
    loglik: float
    converged: bool
    inverse: Floats
    evaluation: Evaluation

    @property
    def runaway(self) -> Bools:
        return np.abs(self.bank.slopes) > STEEPEST - 0.5


def _vector(bank: ItemBank) -> Floats:
    return np.column_stack([bank.slopes, bank.intercepts]).ravel()


def _start(codes: Ints) -> ItemBank:
    """Normal-ogive values from each item's margins and its correlation with the row's mean standardized answer."""
    known = codes >= 0
    answered = known.sum(axis=0)
    centred = np.where(known, codes - (known * codes).sum(axis=0) / answered, 0)
    standard = centred / np.sqrt((centred**2).sum(axis=0) / answered)
    total = standard.sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    loadings = np.clip(total @ standard / answered / max(total.std(), 1e-9), -0.88, 0.88)
    shares = (codes[:, :, None] > np.arange(codes.max())).sum(axis=0) / answered[:, None]
    stretch = 1 / np.sqrt(1 - loadings**2)
    return ItemBank(
        1.7 * np.where(np.abs(loadings) < 0.1, 0.1, loadings) * stretch, logit(shares) * stretch[:, None] ** 0.8
    )


def _em_inverse(found: Evaluation, free: Bools) -> Floats:
    curvature = found.complete_information()[np.ix_(free, free)]
    return np.linalg.inv(curvature + 1e-6 * np.eye(len(curvature))).astype(float)


def _maximise(
    start: ItemBank, patterns: Patterns, grid: Quadrature, inverse: Floats | None, tolerance: float
) -> Calibration:
    """BFGS, begun from the curvature that EM uses. EM itself needs hundreds of cycles on steep items."""
    padded = _vector(start)
    free, size = np.isfinite(padded), len(start.slopes)

    def bank_at(values: Floats) -> ItemBank:
        padded[free] = values
        table = padded.reshape(size, -1).copy()
        return ItemBank(table[:, 0], table[:, 1:])

    def evaluate(bank: ItemBank) -> tuple[Evaluation, float, Floats]:
        found, excess = Evaluation(bank, patterns, grid), bank.slopes - np.clip(bank.slopes, -STEEPEST, STEEPEST)
        pull = _vector(ItemBank(excess, np.zeros_like(bank.intercepts)))
        return found, found.loglik - 5 * float(excess @ excess), (found.gradient - 10 * pull)[free]

    values = padded[free]
    found, objective, gradient = evaluate(start)
    converged, cold = False, inverse is None
    inverse = _em_inverse(found, free) if inverse is None else inverse
    for count in range(MAX_STEPS):
        if cold and count == _SETTLED:
            inverse = _em_inverse(found, free)
        step = inverse @ gradient
        if converged := bool(gradient @ step < tolerance):
            break
        step *= min(1, 2 / np.abs(step).max())
        for _ in range(40):
            bank = bank_at(values + step)
            if (widths(bank.intercepts) > 0).all():
                trial = evaluate(bank)
                if trial[1] >= objective + 1e-4 * gradient @ step:
                    break
            step /= 2
        else:
            converged = bool(gradient @ inverse @ gradient < 1e-5)  # rounding, not the optimum, is what stopped it
            break
        change = gradient - trial[2]
        if (bend := step @ change) > 0:
            image = inverse @ change
            half = ((1 + change @ image / bend) * step / 2 - image) / bend
            inverse = inverse + np.outer(half, step) + np.outer(step, half)
        values, (found, objective, gradient) = values + step, trial
    return Calibration(bank_at(values), found.loglik, converged, inverse, found)


def calibrate(codes: Ints, like: Calibration | None = None, tolerance: float = 1e-8) -> Calibration:
    """``codes`` (rows × items) numbers each item's categories from 0, all of them used, with −1 for gaps.

    It stops when the log likelihood can gain less than half of ``tolerance``. ``like`` is a fit to similar data.
    """
    patterns = Patterns.of(codes, int(codes.max()) + 1)
    if like is not None and np.array_equal(like.bank.categories, codes.max(axis=0) + 1):
        fit = _maximise(like.bank, patterns, COARSE, like.inverse, tolerance)
    else:
        fit = _maximise(_start(codes), patterns, COARSE, None, tolerance)
    if fit.bank.slopes.sum() < 0:
        fit = _maximise(ItemBank(-fit.bank.slopes, fit.bank.intercepts), patterns, COARSE, None, tolerance)
    if fit.bank.information(COARSE.points).sum(axis=0).max() > _COARSE_INFORMATION:
        fit = _maximise(fit.bank, patterns, GRID, fit.inverse, tolerance)
    return fit


def standard_errors(fit: Calibration) -> tuple[Floats, Floats]:
    """Of the slopes and, by the delta method, the thresholds. NaN for an item whose slope ran away, and for all if
    the observed information is not positive definite."""
    bank, (size, inner) = fit.bank, fit.bank.intercepts.shape
    free = np.isfinite(_vector(bank)) & ~np.repeat(fit.runaway, inner + 1)
    information = fit.evaluation.observed_information()[np.ix_(free, free)]
    covariance = np.full((len(free),) * 2, np.nan)
    if free.any() and np.linalg.eigvalsh(information)[0] > 1e-7:
        covariance[np.ix_(free, free)] = np.linalg.inv(information)
    blocks = covariance.reshape(size, inner + 1, size, inner + 1)[np.arange(size), :, np.arange(size), :]
    slope, own, b = blocks[:, 0, :1], np.einsum("ipp->ip", blocks)[:, 1:], bank.thresholds
    return np.sqrt(slope.ravel()), np.sqrt(own + 2 * b * blocks[:, 0, 1:] + b**2 * slope) / np.abs(bank.slopes)[:, None]
