"""What the items share beyond the trait: local dependence, and a second dimension.

Local dependence is Yen's Q3, less its mean, against its bootstrap limit (Christensen, Makransky and Horton 2017).

The first principal component of the residuals splits the items into two sets. Every replicate is split by its own
component, so the tests of a second dimension allow for the sets being chosen from the data.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_without_each
from hdpsych.stats.rasch.model import mean_and_variance, moments
from hdpsych.stats.rasch.replicates import Bootstrap, limit_by_chance
from hdpsych.stats.types import Bools, Floats, Ints

FEWEST_ROWS = 10
"""A pair that fewer rows answer gets no Q3: its noise would set the limit for every pair."""

_LEAST_SQUARES = 1e-9

FEWEST_IN_A_SET = 2
"""What one item measures cannot be told from its error."""

SMITH_SAMPLES = 200
"""The t-tests cost more than all else, so only the first samples get them."""

_SAMPLES_FOR_COVARIANCES = 50
_GRID_POINTS = 61
_GRID_MARGIN = 6
"""In logits beyond the thresholds. Warm's estimate of an extreme score lies well within it."""
_CRITICAL_T = 1.96


@dataclass(frozen=True)
class Dependence:
    q3: Floats
    """Items × items, NaN where it is not known."""
    mean: float
    limit: float
    """The largest Q3 less the mean that chance would give."""


def _expected_at_estimates(bootstrap: Bootstrap) -> Floats:
    """A replicate keeps each row's sum, and so its ML estimate and these expected answers (items × rows)."""
    return bootstrap.by_row(mean_and_variance(bootstrap.strata.at_theta)[0])


def observed_residuals(bootstrap: Bootstrap) -> Floats:
    """Answer − expected answer at the ML estimate (rows × items), NaN for gaps."""
    return np.where(bootstrap.answered > 0, bootstrap.samples[0] - _expected_at_estimates(bootstrap), np.nan).T


def residual_correlations(bootstrap: Bootstrap) -> Floats:
    """Q3 in every sample (samples × items × items), each pair on the rows that answer both."""
    expected, answered = _expected_at_estimates(bootstrap), bootstrap.answered
    rows = answered @ answered.T
    rows[rows < FEWEST_ROWS] = np.nan
    correlations = []
    for block in bootstrap.blocks():
        residuals = block - expected
        # Entry (i, j) is about item i, on the rows that also have item j.
        sums = residuals @ answered.T
        squares = residuals**2 @ answered.T - sums**2 / rows
        squares[squares < _LEAST_SQUARES] = np.nan
        products = residuals @ residuals.swapaxes(1, 2) - sums * sums.swapaxes(1, 2) / rows
        correlations.append(products / np.sqrt(squares * squares.swapaxes(1, 2)))
    return np.clip(np.concatenate(correlations), -1, 1)


def local_dependence(correlations: Floats, level: float) -> Dependence:
    """From ``residual_correlations``. Some pair passes the limit by chance in the share ``level`` of samples."""
    first, second = np.triu_indices(correlations.shape[1], 1)
    pairs = np.ma.masked_invalid(correlations[:, first, second])
    means = pairs.mean(axis=1)
    largest = (pairs.max(axis=1) - means).filled(0)
    return Dependence(correlations[0], float(means.filled(np.nan)[0]), limit_by_chance(largest, level))


@dataclass(frozen=True)
class Contrast:
    """The first principal component of the residuals, in every sample."""

    eigenvalues: Floats
    loadings: Floats
    """Samples × items. The largest in size is positive."""
    in_first_set: Bools
    """Samples × items: those with a positive loading, as far as that leaves two items in each set."""


def first_contrast(correlations: Floats) -> Contrast:
    """From the residual correlations (samples × items × items). One that is not known counts as 0."""
    n_items = correlations.shape[1]
    values, vectors = np.linalg.eigh(np.where(np.eye(n_items), 1, np.nan_to_num(correlations)))
    loadings = vectors[:, :, -1] * np.sqrt(values[:, -1:])
    loadings *= np.sign(np.take_along_axis(loadings, np.abs(loadings).argmax(axis=1, keepdims=True), axis=1))
    set_sizes = np.clip((loadings > 0).sum(axis=1, keepdims=True), FEWEST_IN_A_SET, n_items - FEWEST_IN_A_SET)
    ranks = (-loadings).argsort(axis=1).argsort(axis=1)
    return Contrast(values[:, -1], loadings, ranks < set_sizes)


def warm_estimates(thresholds: Floats, sets: Bools, set_of_sum: Ints, sums: Floats) -> tuple[Floats, Floats]:
    """Warm's estimate of each of ``sums``, and its error variance, from the items of its set (``sets``: sets × items).

    The estimate solves sum = Σ mean − Σ third moment / (2 Σ variance). That curve is worked out on a grid for each
    set, and read backwards. Both results are NaN for an empty set.
    """
    grid = np.linspace(np.nanmin(thresholds) - _GRID_MARGIN, np.nanmax(thresholds) + _GRID_MARGIN, _GRID_POINTS)
    mean, variance, third, _ = moments(thresholds, grid)
    is_empty = np.asarray(~sets.any(axis=1))
    weights = (sets | is_empty[:, None]).astype(float)
    information = weights @ variance.T
    curves = np.maximum.accumulate(weights @ mean.T - weights @ third.T / (2 * information), axis=1)
    # Each curve is raised above the one before, so that one search serves them all.
    raised_by = np.arange(len(sets)) * (np.ptp(curves) + 1)
    position = np.interp(sums + raised_by[set_of_sum], (curves + raised_by[:, None]).ravel(), np.arange(curves.size))
    below = np.minimum(position.astype(int), curves.size - 2)
    inverse = 1 / information.ravel()
    error_variance = inverse[below] + (position - below) * (inverse[below + 1] - inverse[below])
    theta = grid[0] + (position - set_of_sum * _GRID_POINTS) * (grid[1] - grid[0])
    unknown = np.where(is_empty, np.nan, 0)[set_of_sum]
    return theta + unknown, error_variance + unknown


def smith_counts(bootstrap: Bootstrap, contrast: Contrast) -> Floats:
    """In each of the first samples, the rows whose estimates from the two sets differ at p < .05 (Smith 2002)."""
    patterns, pattern_of_stratum = np.unique(bootstrap.strata.answered, axis=0, return_inverse=True)
    pattern_of_row = pattern_of_stratum.ravel()[bootstrap.strata.of_row]
    samples, in_first_set = bootstrap.samples[:SMITH_SAMPLES], contrast.in_first_set[:SMITH_SAMPLES]
    significant = []
    for block in row_blocks(len(samples), samples[0].size + 4 * _GRID_POINTS * len(patterns)):
        estimates = []
        for in_set in (in_first_set[block], ~in_first_set[block]):
            sets = (in_set[:, None, :] & patterns).reshape(-1, patterns.shape[1])
            set_of_sum = np.arange(len(in_set))[:, None] * len(patterns) + pattern_of_row
            sums = np.einsum("bi,bir->br", in_set.astype(np.int16), samples[block])
            estimates.append(warm_estimates(bootstrap.thresholds, sets, set_of_sum, sums))
        (first, first_variance), (second, second_variance) = estimates
        t = (first - second) / np.sqrt(first_variance + second_variance)
        significant.append((np.abs(t) > _CRITICAL_T).sum(axis=1))
    return np.concatenate(significant).astype(float)


def _products(deviations: Floats, in_first_set: Bools) -> Floats:
    """Each row's sum of products of two items: between the sets, within the first and within the second (3 × rows)."""
    first, second = deviations[in_first_set], deviations[~in_first_set]
    within = [part.sum(axis=0) ** 2 - (part**2).sum(axis=0) for part in (first, second)]
    return np.array([first.sum(axis=0) * second.sum(axis=0), *within])


def set_correlation(bootstrap: Bootstrap, extreme_codes: Ints, in_first_set: Bools, units: Ints) -> Estimate:
    """The correlation between the true scores of two sets of items, with its jackknife interval.

    It is B / √(W₁W₂), where B is the summed covariance of the items between the sets and W that within each, all as
    shares of what the model expects. Errors of measurement enter none of them. ``extreme_codes`` are the rows that
    the bootstrap leaves out, without which the range of the trait would be cut short. ``units`` are those of the
    bootstrap's rows, and then of these.
    """
    answered = np.column_stack([bootstrap.answered, extreme_codes.T >= 0])

    def products_in(sample: int) -> Floats:
        answers = np.column_stack([bootstrap.samples[sample], np.maximum(extreme_codes.T, 0)])
        means = answers.sum(axis=1, keepdims=True) / np.maximum(answered.sum(axis=1, keepdims=True), 1)
        return _products((answers - means) * answered, in_first_set)

    observed = products_in(0)
    expected = sum(products_in(sample) for sample in range(1, 1 + _SAMPLES_FOR_COVARIANCES)) / _SAMPLES_FOR_COVARIANCES

    def in_all_and_without_each(terms: Floats) -> Floats:
        return np.column_stack([terms.sum(axis=1), sums_without_each(terms.T, units).T])

    totals = in_all_and_without_each(np.asarray(expected))
    between, first, second = in_all_and_without_each(observed) / np.where(totals > 1e-9, totals, np.nan)
    correlations = between / np.sqrt(np.where((first > 0) & (second > 0), first * second, np.nan))
    estimate = jackknife_interval(float(correlations[0]), correlations[1:])
    return Estimate(*np.clip([estimate.value, estimate.lower, estimate.upper], -1, 1).tolist())
