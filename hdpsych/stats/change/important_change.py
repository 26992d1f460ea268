"""The minimal important change, from changes in score and an anchor. Changes are signed so that the changed gain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from hdpsych.stats.inference.bootstrap import percentile_interval, resampled_counts
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.roc.curve import youden_index
from hdpsych.stats.types import Bools, Floats, Ints

_DECIMALS = 10
"""Changes are rounded, so that those that differ only by rounding error are one value."""

_MAX_STEPS = 25
"""Of Newton's method, as in R's ``glm``."""

_FINAL_STEP = 1e-9
"""The search ends early once no sample's step is longer than this."""

_CONVERGED_STEP = 1e-6
"""A sample whose last step was longer has not converged."""

_STEEPEST = 100
"""A slope beyond this, in log odds per SD of change, means that change separates the groups."""

_ADJUSTMENT_CONSTANT = 0.090
_ADJUSTMENT_PER_CORRELATION = 0.103
"""The coefficients of Terluin et al. (2017), which they fitted to simulations."""

_ADJUSTMENT_PER_UNRELIABILITY = 0.8
_ADJUSTMENT_OFFSET = 0.5
"""Those of Terluin et al. (2022), for an anchor whose reliability is known."""

# Rows are counted in three groups, by the anchor.
_UNCHANGED = 0
_MINIMALLY_CHANGED = 1
_MORE_CHANGED = 2
_N_GROUPS = 3


@dataclass(frozen=True)
class ImportantChange:
    mic_mean: Estimate
    mic_roc: Estimate
    mic_predictive: Estimate
    mic: Estimate


def _roc_cut(values: Floats, changed: Ints, unchanged: Ints) -> Floats:
    """Halfway from Youden's best change to the observed one below it. The counts are (samples × values)."""
    best = youden_index(changed, unchanged)
    observed_below = (changed + unchanged > 0) & (np.arange(len(values)) < best[:, None])
    next_below = np.where(observed_below, values, -np.inf).max(axis=1)
    return np.where(np.isfinite(next_below), (values[best] + next_below) / 2, np.nan)


def _logistic(x: Floats, changed: Ints, totals: Ints) -> tuple[Floats, Floats]:
    """The intercept and slope of each sample's logistic regression on x (values,). The counts are (samples × values).

    The slope is NaN if it runs away or is not positive. Newton's method is written out to fit all samples at once:
    the gradient is g_j = Σ (changed − totals · p) xʲ, and the information [[h0, h1], [h1, h2]] has
    h_j = Σ totals · p (1 − p) xʲ.
    """
    intercept, slope = np.zeros(len(changed)), np.zeros(len(changed))
    powers = x[:, None] ** np.arange(3)  # 1, x and x²
    for _ in range(_MAX_STEPS):
        p = expit(intercept[:, None] + slope[:, None] * x)
        g0, g1 = ((changed - totals * p) @ powers[:, :2]).T
        h0, h1, h2 = ((totals * p * (1 - p)) @ powers).T
        steps = np.array([h2 * g0 - h1 * g1, h0 * g1 - h1 * g0]) / (h0 * h2 - h1**2)
        intercept, slope = intercept + steps[0], slope + steps[1]
        if not np.any(np.abs(steps) > _FINAL_STEP):
            break
    converged = np.abs(steps).max(axis=0) < _CONVERGED_STEP
    return intercept, np.where(converged & (slope > 0) & (slope < _STEEPEST), slope, np.nan)


def _bias_per_log_odds(point_biserial: Floats, reliability: float | None) -> Floats:
    """How far the predictive estimate strays per unit of the log odds of having changed, in SDs of change."""
    if reliability is None:
        return _ADJUSTMENT_CONSTANT + _ADJUSTMENT_PER_CORRELATION * point_biserial
    return (_ADJUSTMENT_PER_UNRELIABILITY / reliability - _ADJUSTMENT_OFFSET) * point_biserial


def _estimates(values: Floats, counts: Ints, reliability: float | None) -> Floats:
    """The fields of ``ImportantChange`` (samples × 4), from counts (samples × groups × distinct values of change)."""
    minimal = counts[:, _MINIMALLY_CHANGED]
    changed = minimal + counts[:, _MORE_CHANGED]
    totals = counts.sum(axis=1)
    n = totals.sum(axis=1)
    share = changed.sum(axis=1) / n
    mean = totals @ values / n
    sd = np.sqrt(np.maximum(totals @ values**2 - n * mean**2, 0) / (n - 1))
    point_biserial = (changed @ values / n - share * mean) / (sd * np.sqrt(share * (1 - share) * (n - 1) / n))

    # The likelihood ratio is 1 where the regression's log odds are those of the whole sample.
    centre, spread = mean.mean(), sd.mean()
    intercept, slope = _logistic((values - centre) / spread, changed, totals)
    log_odds = np.log(share / (1 - share))
    predictive = centre + spread * (log_odds - intercept) / slope
    adjusted = predictive - _bias_per_log_odds(point_biserial, reliability) * sd * log_odds

    by_mean = minimal @ values / minimal.sum(axis=1)
    by_roc = _roc_cut(values, changed, counts[:, _UNCHANGED])
    return np.column_stack([by_mean, by_roc, predictive, adjusted])


def important_change(
    change: Floats,
    changed: Bools,
    minimal: Bools,
    units: Ints,
    draws: int,
    rng: np.random.Generator,
    reliability: float | None = None,
    clusters: int | None = None,
) -> ImportantChange:
    """With percentile bootstrap intervals, which are left out if a tenth of the samples give no estimate.

    ``mic_mean`` is the mean change of the ``minimal``. ``mic_roc`` best tells the ``changed`` from all others.
    ``mic_predictive`` is the change whose likelihood ratio is 1 in a logistic regression (Terluin et al. 2015), and
    ``mic`` is that, adjusted for the share who changed (Terluin et al. 2017), and for the anchor's ``reliability`` if
    that is given (Terluin et al. 2022). The bootstrap draws whole ``units``. If they are sites or families,
    ``clusters`` is their number.
    """
    values, position = np.unique(change.round(_DECIMALS), return_inverse=True)
    group = np.full(len(change), _UNCHANGED)
    group[changed & minimal] = _MINIMALLY_CHANGED
    group[changed & ~minimal] = _MORE_CHANGED
    cells = group * len(values) + position
    counts = np.bincount(cells, minlength=_N_GROUPS * len(values))
    samples = resampled_counts(cells, units, counts.size, draws, rng)
    shape = (-1, _N_GROUPS, len(values))
    with np.errstate(all="ignore"):  # a sample with an empty group gives NaN
        estimates = _estimates(values, counts.reshape(shape), reliability)[0].tolist()
        resampled = np.vstack([_estimates(values, block.reshape(shape), reliability) for block in samples])
    return ImportantChange(*(percentile_interval(*each, clusters) for each in zip(estimates, resampled.T, strict=True)))
