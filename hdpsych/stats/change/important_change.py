"""The minimal important change, from changes in score and an anchor. Changes are signed so that the changed gain."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from hdpsych.stats.categories import row_blocks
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

_LEAST_SHARE_OF_DRAWS = 0.9
"""If fewer bootstrap samples give an estimate, those that do are too select to give an interval."""

# People are counted in three groups, by the anchor.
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


def _logistic(x: Floats, changed: Ints, people: Ints) -> tuple[Floats, Floats]:
    """The intercept and slope of each sample's logistic regression on x (values,). The counts are (samples × values).

    The slope is NaN if it runs away or is not positive. Newton's method is written out to fit all samples at once:
    the gradient is g_j = Σ (changed − people · p) xʲ, and the information [[h0, h1], [h1, h2]] has
    h_j = Σ people · p (1 − p) xʲ.
    """
    intercept, slope = np.zeros(len(changed)), np.zeros(len(changed))
    powers = x[:, None] ** np.arange(3)  # 1, x and x²
    for _ in range(_MAX_STEPS):
        p = expit(intercept[:, None] + slope[:, None] * x)
        g0, g1 = ((changed - people * p) @ powers[:, :2]).T
        h0, h1, h2 = ((people * p * (1 - p)) @ powers).T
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
    people = counts.sum(axis=1)
    n = people.sum(axis=1)
    share = changed.sum(axis=1) / n
    mean = people @ values / n
    sd = np.sqrt(np.maximum(people @ values**2 - n * mean**2, 0) / (n - 1))
    point_biserial = (changed @ values / n - share * mean) / (sd * np.sqrt(share * (1 - share) * (n - 1) / n))

    # The likelihood ratio is 1 where the regression's log odds are those of the whole sample.
    centre, unit = mean.mean(), sd.mean()
    intercept, slope = _logistic((values - centre) / unit, changed, people)
    log_odds = np.log(share / (1 - share))
    predictive = centre + unit * (log_odds - intercept) / slope
    adjusted = predictive - _bias_per_log_odds(point_biserial, reliability) * sd * log_odds

    by_mean = minimal @ values / minimal.sum(axis=1)
    by_roc = _roc_cut(values, changed, counts[:, _UNCHANGED])
    return np.column_stack([by_mean, by_roc, predictive, adjusted])


def _resampled_rows(counts: Ints, draws: int, rng: np.random.Generator) -> Iterator[Ints]:
    """Blocks of bootstrap counts (samples × cells). Resampling rows is a multinomial draw from their counts."""
    n = counts.sum()
    for block in row_blocks(draws, counts.size):
        yield rng.multinomial(n, counts / n, min(block.stop, draws) - block.start)


def _resampled_people(cells: Ints, people: Ints, n_cells: int, draws: int, rng: np.random.Generator) -> Iterator[Ints]:
    """The same for whole people, who are sorted by the cells of their rows, so that their order does not matter."""
    from scipy.sparse import csr_array  # slow to import

    order = np.lexsort((cells, people))
    cells_by_person = np.split(cells[order], np.flatnonzero(np.diff(people[order])) + 1)
    people_by_pattern = Counter(tuple(person_cells.tolist()) for person_cells in cells_by_person)
    patterns = sorted(people_by_pattern)
    frequencies = np.array([people_by_pattern[pattern] for pattern in patterns])
    pattern_of_entry = np.repeat(np.arange(len(patterns)), [len(pattern) for pattern in patterns])
    ones = np.ones(len(pattern_of_entry), dtype=np.int64)
    rows_per_cell = csr_array((ones, (pattern_of_entry, np.concatenate(patterns))), shape=(len(patterns), n_cells))
    n_people = len(cells_by_person)
    for block in row_blocks(draws, max(n_cells, len(patterns))):
        yield rng.multinomial(n_people, frequencies / n_people, min(block.stop, draws) - block.start) @ rows_per_cell


def _with_percentile_interval(value: float, resampled: Floats) -> Estimate:
    finite = resampled[np.isfinite(resampled)]
    if not np.isfinite(value) or len(finite) < _LEAST_SHARE_OF_DRAWS * len(resampled):
        return Estimate(value)
    lower, upper = np.quantile(finite, [0.025, 0.975]).tolist()
    return Estimate(value, lower, upper)


def important_change(
    change: Floats,
    changed: Bools,
    minimal: Bools,
    draws: int,
    rng: np.random.Generator,
    *,
    people: Ints | None = None,
    reliability: float | None = None,
) -> ImportantChange:
    """With percentile bootstrap intervals, which are left out if a tenth of the samples give no estimate.

    ``mic_mean`` is the mean change of the ``minimal``. ``mic_roc`` best tells the ``changed`` from all others.
    ``mic_predictive`` is the change whose likelihood ratio is 1 in a logistic regression (Terluin et al. 2015), and
    ``mic`` is that, adjusted for the share who changed (Terluin et al. 2017), and for the anchor's ``reliability`` if
    that is given (Terluin et al. 2022). The bootstrap draws ``people`` if they are given, and else rows.
    """
    values, position = np.unique(change.round(_DECIMALS), return_inverse=True)
    group = np.full(len(change), _UNCHANGED)
    group[changed & minimal] = _MINIMALLY_CHANGED
    group[changed & ~minimal] = _MORE_CHANGED
    cells = group * len(values) + position
    counts = np.bincount(cells, minlength=_N_GROUPS * len(values))
    if people is None:
        samples = _resampled_rows(counts, draws, rng)
    else:
        samples = _resampled_people(cells, people, counts.size, draws, rng)
    shape = (-1, _N_GROUPS, len(values))
    with np.errstate(all="ignore"):  # a sample with an empty group gives NaN
        estimates = _estimates(values, counts.reshape(shape), reliability)[0].tolist()
        resampled = np.vstack([_estimates(values, block.reshape(shape), reliability) for block in samples])
    return ImportantChange(*map(_with_percentile_interval, estimates, resampled.T))
