"""Two-step polychoric correlations (Olsson 1979), with all pairs solved together.

Each answer is taken to be a standard normal latent response, cut at the item's thresholds. Step one finds the
thresholds from each item's counts. Step two holds them, and finds for each pair the correlation ρ that maximises
Σ count · ln π over the cells of its cross-table, with π the probability of a cell.

In the shapes below, c is the largest number of categories of any item. ``h`` and ``k`` (pairs × (c − 1)) are the
thresholds of the items along the rows and along the columns of the tables (pairs × c × c).

R: ``lavaan::lavCor(x, ordered = names(x), missing = "pairwise")``.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from hdpsych.stats.categories import category_codes, cross_tables
from hdpsych.stats.factor.bivariate_normal import FAR, cdf, of_pairs, pdf
from hdpsych.stats.types import Bools, Floats, Ints

_LARGEST_CORRELATION = 0.999
"""With empty cells the likelihood can rise all the way to ±1, where the density does not exist."""

_LARGEST_START = 0.9
"""The search starts away from ±1, where the probabilities of cells vanish."""

LEAST_PROBABILITY = 1e-14
"""A cell's probability is a difference of numbers up to 1, so anything below this is rounding error."""

_FLAT = 1e-200
"""A slope or a curvature below this has all but underflowed, and its sign says nothing."""

_NEWTON_TOLERANCE = 1e-6
"""Newton's method squares the error at each step, so a step this small leaves about 1e-12."""

_BISECTION_TOLERANCE = 1e-9
"""Bisection only halves the error, so its last step must itself be negligible."""

_CACHED_PAIRS = 2000
"""The tables of so many pairs stay in the processor's cache."""

_MAX_STEPS = 100
"""Bisection alone reaches its tolerance in 31 steps."""


@dataclass(frozen=True)
class Polychorics:
    """The correlations, with what they were estimated from."""

    correlation: Floats  # (items × items)
    thresholds: Floats  # (items × (c − 1)), padded with FAR for an item with fewer categories
    codes: Ints  # (rows × items), −1 for gaps
    pair_n: Ints  # (items × items), the rows that answer both


def _with_edges(corners: Floats) -> Floats:
    """With a border of zeros, for the limits at ±∞."""
    pairs, rows, columns = corners.shape
    padded = np.zeros_like(corners, shape=(pairs, rows + 2, columns + 2))
    padded[:, 1:-1, 1:-1] = corners
    return padded


def rectangle_differences(corners: Floats) -> Floats:
    """f(upper h, upper k) − f(lower h, upper k) − f(upper h, lower k) + f(lower h, lower k) for each cell.

    ``corners`` (pairs × (c − 1) × (c − 1)) holds f at the thresholds; at infinity f is 0. If f is the bivariate normal
    density, the result (pairs × c × c) is ∂π/∂ρ.
    """
    return np.diff(np.diff(_with_edges(corners), axis=1), axis=2)


def cell_probabilities(h: Floats, k: Floats, rho: Floats) -> Floats:
    """π (pairs × c × c): the rectangle differences of the distribution function Φ₂, which is 0 only at −∞."""
    corners = _with_edges(cdf(h, k, rho))
    corners[:, 1:-1, -1] = ndtr(h)  # Φ₂(h, ∞)
    corners[:, -1, 1:-1] = ndtr(k)  # Φ₂(∞, k)
    corners[:, -1, -1] = 1  # Φ₂(∞, ∞)
    return np.diff(np.diff(corners, axis=1), axis=2)


def pearson(tables: Floats) -> Floats:
    """The correlation of the category numbers x and y in each table (pairs,); NaN if either is constant there."""
    x, y = np.indices(tables.shape[1:], dtype=float).reshape(2, -1)  # of each cell
    terms = np.array([np.ones(len(x)), x, y, x * x, y * y, x * y])
    n, x_sum, y_sum, xx_sum, yy_sum, xy_sum = terms @ tables.reshape(-1, len(x)).T
    # Each of these three is n² times its name, which cancels.
    x_variance = n * xx_sum - x_sum**2
    y_variance = n * yy_sum - y_sum**2
    covariance = n * xy_sum - x_sum * y_sum
    product = x_variance * y_variance
    correlation: Floats = covariance / np.sqrt(np.where(product > 0, product, np.nan))
    return correlation


def _density_slope(density: Floats, h: Floats, k: Floats, rho: Floats) -> Floats:
    """∂φ₂/∂ρ = φ₂ · [ρ / (1 − ρ²) + (h − ρk)(k − ρh) / (1 − ρ²)²], at each two thresholds."""
    h = h[:, :, None]
    k = k[:, None, :]
    rho = rho[:, None, None]
    return density * (rho / (1 - rho**2) + (h - rho * k) * (k - rho * h) / (1 - rho**2) ** 2)


def _newton_step(tables: Floats, h: Floats, k: Floats, rho: Floats) -> tuple[Floats, Bools]:
    """For each pair, Newton's step (NaN where there is none to trust), and whether the maximum lies above ``rho``.

    With π′ and π″ the derivatives of π by ρ, the step is slope / curvature:

        slope = Σ count · π′/π,    curvature = Σ count · ((π′/π)² − π″/π)
    """
    probability = np.maximum(cell_probabilities(h, k, rho), LEAST_PROBABILITY)
    density = pdf(h, k, rho)
    score = rectangle_differences(density) / probability
    second_derivative = rectangle_differences(_density_slope(density, h, k, rho))
    slope = (tables * score).sum(axis=(1, 2))
    curvature = (tables * (score**2 - second_derivative / probability)).sum(axis=(1, 2))

    maximum_is_above = slope > 0
    # The likelihood is flat only as it levels off towards ±1, so the search goes on outwards.
    is_flat = np.abs(slope) < _FLAT
    maximum_is_above[is_flat] = rho[is_flat] > 0
    # An observed cell whose probability has vanished shows that |ρ| is too large, whatever the slope says.
    too_far = ((probability == LEAST_PROBABILITY) & (tables > 0)).any(axis=(1, 2))
    maximum_is_above[too_far] = rho[too_far] < 0

    can_step = (curvature > _FLAT) & ~too_far
    return slope / np.where(can_step, curvature, np.nan), maximum_is_above


def maximise(tables: Floats, h: Floats, k: Floats) -> Floats:
    """ρ (pairs,) by Newton's method, inside a bracket that is halved whenever a step would leave it.

    scipy's bounded optimisers would take the pairs one at a time, and parallel analysis solves many thousands.
    """
    rho = np.clip(pearson(tables), -_LARGEST_START, _LARGEST_START)
    low = np.full(len(rho), -_LARGEST_CORRELATION)
    high = np.full(len(rho), _LARGEST_CORRELATION)
    unsettled = np.flatnonzero(~np.isnan(rho))
    for _ in range(_MAX_STEPS):
        if len(unsettled) == 0:
            break
        current = rho[unsettled]
        step, maximum_is_above = np.empty(len(current)), np.empty(len(current), dtype=bool)
        for start in range(0, len(current), _CACHED_PAIRS):
            block = slice(start, start + _CACHED_PAIRS)
            pairs = unsettled[block]
            step[block], maximum_is_above[block] = _newton_step(
                of_pairs(tables, pairs), of_pairs(h, pairs), of_pairs(k, pairs), rho[pairs]
            )
        low[unsettled] = np.where(maximum_is_above, current, low[unsettled])
        high[unsettled] = np.where(maximum_is_above, high[unsettled], current)

        proposal = current + step
        in_bracket = (proposal >= low[unsettled]) & (proposal <= high[unsettled])
        midpoint = (low[unsettled] + high[unsettled]) / 2
        rho[unsettled] = np.where(in_bracket, proposal, midpoint)

        tolerance = np.where(in_bracket, _NEWTON_TOLERANCE, _BISECTION_TOLERANCE)
        still_moving = np.abs(rho[unsettled] - current) > tolerance
        unsettled = unsettled[still_moving]
    return rho


def _fill_empty_cell(tables: Floats, binary_pairs: Ints) -> None:
    """Give the one empty cell of a 2 × 2 table 0.5, and keep its margins, as lavaan does. Otherwise ρ would be ±1."""
    squares = tables[binary_pairs, :2, :2]
    is_empty = squares == 0
    has_one_empty = is_empty.sum(axis=(1, 2)) == 1
    # Adding this to a table, or subtracting it, changes no margin.
    transfer = np.array([[0.5, -0.5], [-0.5, 0.5]])
    empty_on_diagonal = is_empty[:, 0, 0] | is_empty[:, 1, 1]
    squares[has_one_empty & empty_on_diagonal] += transfer
    squares[has_one_empty & ~empty_on_diagonal] -= transfer
    tables[binary_pairs, :2, :2] = squares


def _thresholds(margins: Floats) -> Floats:
    """Φ⁻¹ of the share of answers up to each category but the last, from each item's counts (items × c)."""
    share_below = margins.cumsum(axis=1)[:, :-1] / margins.sum(axis=1, keepdims=True)
    thresholds: Floats = np.minimum(ndtri(share_below), FAR)
    return thresholds


def tabulate(codes: Ints) -> tuple[Floats, Floats]:
    """The table of each pair, in the order of ``np.triu_indices``, and the thresholds of each item."""
    first, second = np.triu_indices(codes.shape[1], 1)
    all_tables = cross_tables(codes, int(codes.max()) + 1)
    tables = all_tables[first, second]
    is_binary = codes.max(axis=0) == 1
    _fill_empty_cell(tables, np.flatnonzero(is_binary[first] & is_binary[second]))
    # An item's counts are the diagonal of its table with itself.
    thresholds = _thresholds(np.einsum("iiaa->ia", all_tables))
    return tables, thresholds


def as_matrix(rho: Floats, items: int) -> Floats:
    """The correlation matrix, from ρ (pairs,) in the order of ``np.triu_indices``."""
    first, second = np.triu_indices(items, 1)
    correlation = np.eye(items)
    correlation[first, second] = rho
    correlation[second, first] = rho
    return correlation


def from_codes(codes: Ints) -> Polychorics:
    """``codes`` (rows × items) are as ``category_codes`` gives them."""
    tables, thresholds = tabulate(codes)
    first, second = np.triu_indices(len(thresholds), 1)
    rho = maximise(tables, thresholds[first], thresholds[second])
    answered = (codes >= 0).astype(float)
    return Polychorics(as_matrix(rho, len(thresholds)), thresholds, codes, pair_n=(answered.T @ answered).astype(int))


def polychorics(answers: Floats) -> Polychorics:
    """``answers`` is (rows × items), NaN for gaps; each item varies. A pair that cannot be correlated is NaN."""
    return from_codes(category_codes(answers))
