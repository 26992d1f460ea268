"""The minimal important change, from changes in score and an anchor. Changes are signed so that the changed gain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.roc import youden_index
from hdpsych.stats.types import Bools, Estimate, Floats, Ints


@dataclass(frozen=True)
class ImportantChange:
    mic_mean: Estimate
    mic_roc: Estimate
    mic_predictive: Estimate
    mic: Estimate


def _midpoint(values: Floats, changed: Ints, others: Ints) -> Floats:
    """Halfway from Youden's best change to the observed one below it."""
    best = youden_index(changed, others)
    below = np.where((changed + others > 0) & (np.arange(len(values)) < best[:, None]), values, -np.inf).max(axis=1)
    return np.where(np.isfinite(below), (values[best] + below) / 2, np.nan)


def _logistic(x: Floats, changed: Ints, people: Ints) -> tuple[Floats, Floats]:
    """The intercept and slope of each row's logistic regression, by Newton's method; NaN if they run away."""
    intercept, slope, powers = np.zeros(len(changed)), np.zeros(len(changed)), x[:, None] ** np.arange(3)
    for _ in range(25):
        p = expit(intercept[:, None] + slope[:, None] * x)
        g0, g1 = ((changed - people * p) @ powers[:, :2]).T
        h0, h1, h2 = ((people * p * (1 - p)) @ powers).T
        steps = np.array([h2 * g0 - h1 * g1, h0 * g1 - h1 * g0]) / (h0 * h2 - h1**2)
        intercept, slope = intercept + steps[0], slope + steps[1]
        if not np.any(np.abs(steps) > 1e-9):
            break
    return intercept, np.where((np.abs(steps).max(axis=0) < 1e-6) & (slope > 0) & (slope < 100), slope, np.nan)


def _estimates(values: Floats, counts: Ints) -> Floats:
    """``counts`` is (samples × 3 × values): the others, the minimally changed, and those who changed more."""
    changed, people = counts[:, 1:].sum(axis=1), counts.sum(axis=1)
    n, share = people.sum(axis=1), changed.sum(axis=1) / people.sum(axis=1)
    mean = people @ values / n
    sd = np.sqrt(np.maximum(people @ values**2 - n * mean**2, 0) / (n - 1))
    r = (changed @ values / n - share * mean) / (sd * np.sqrt(share * (1 - share) * (n - 1) / n))
    intercept, slope = _logistic((values - mean.mean()) / sd.mean(), changed, people)
    log_odds = np.log(share / (1 - share))
    predictive = mean.mean() + sd.mean() * (log_odds - intercept) / slope
    adjusted = predictive - (0.090 + 0.103 * r) * sd * log_odds
    by_mean = counts[:, 1] @ values / counts[:, 1].sum(axis=1)
    return np.column_stack([by_mean, _midpoint(values, changed, counts[:, 0]), predictive, adjusted])


def important_change(
    change: Floats, changed: Bools, minimal: Bools, draws: int, rng: np.random.Generator
) -> ImportantChange:
    """With percentile bootstrap intervals, which are left out if a tenth of the samples give no estimate.

    ``mic_mean`` is the mean change of the ``minimal``. ``mic_roc`` best tells the ``changed`` from all others.
    ``mic_predictive`` is the change whose likelihood ratio is 1 in a logistic regression (Terluin et al. 2015), and
    ``mic`` is that, adjusted for the share who changed (Terluin et al. 2017).
    """
    values, position = np.unique(change.round(10), return_inverse=True)
    cells = np.bincount(
        (changed.astype(int) + (changed & ~minimal)) * len(values) + position, minlength=3 * len(values)
    )
    with np.errstate(all="ignore"):
        found = _estimates(values, cells.reshape(1, 3, -1))[0]
        drawn = np.vstack(
            [
                _estimates(
                    values,
                    rng.multinomial(len(change), cells / len(change), len(range(draws)[block])).reshape(
                        -1, 3, len(values)
                    ),
                )
                for block in row_blocks(draws, len(cells))
            ]
        )

    def estimate(value: float, samples: Floats) -> Estimate:
        sound = samples[np.isfinite(samples)]
        if not np.isfinite(value) or len(sound) < 0.9 * draws:
            return Estimate(value)
        return Estimate(value, *np.quantile(sound, [0.025, 0.975]).tolist())

    return ImportantChange(*map(estimate, found.tolist(), drawn.T))
