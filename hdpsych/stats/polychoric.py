"""Two-step polychoric correlations (Olsson 1979), with all pairs solved together.

R: ``lavaan::lavCor(x, ordered = names(x), missing = "pairwise")``.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from hdpsych.stats.bivariate_normal import FAR, cdf, pdf
from hdpsych.stats.categories import category_codes, cross_tables
from hdpsych.stats.types import Floats, Ints

BOUND = 0.999
TINY = 1e-14


@dataclass(frozen=True)
class Polychorics:
    """``thresholds`` is (items × (most categories − 1)), padded with FAR; ``codes`` is (rows × items), −1 for gaps."""

    correlation: Floats
    thresholds: Floats
    codes: Ints
    pair_n: Ints


def cells(corners: Floats) -> Floats:
    """From a function at the inner corners of each table, zero on its edges, to the cells' rectangle differences."""
    return np.diff(np.diff(np.pad(corners, ((0, 0), (1, 1), (1, 1))), axis=1), axis=2)


def cell_probabilities(h: Floats, k: Floats, rho: Floats) -> Floats:
    corners = np.pad(cdf(h, k, rho), ((0, 0), (1, 1), (1, 1)))
    corners[:, 1:-1, -1], corners[:, -1, 1:-1], corners[:, -1, -1] = ndtr(h), ndtr(k), 1
    return np.diff(np.diff(corners, axis=1), axis=2)


def _pearson(tables: Floats) -> Floats:
    """The correlation of the category numbers in each table; NaN if either is constant there."""
    rank = np.arange(tables.shape[1])
    rows, columns, n = tables.sum(axis=2), tables.sum(axis=1), tables.sum(axis=(1, 2))
    spread = [n * (margin @ rank**2) - (margin @ rank) ** 2 for margin in (rows, columns)]
    covariance = n * (tables @ rank @ rank) - (rows @ rank) * (columns @ rank)
    product = spread[0] * spread[1]
    correlation: Floats = covariance / np.sqrt(np.where(product > 0, product, np.nan))
    return correlation


def _maximise(tables: Floats, h: Floats, k: Floats) -> Floats:
    """Newton's method on each pair's likelihood, inside a bracket that bisection falls back on."""
    rho = np.clip(_pearson(tables), -0.9, 0.9)
    low, high = np.full(len(rho), -BOUND), np.full(len(rho), BOUND)
    at = np.flatnonzero(~np.isnan(rho))
    for _ in range(100):
        if not len(at):
            break
        r, counts, x, y = rho[at], tables[at], h[at], k[at]
        probability, density = np.maximum(cell_probabilities(x, y, r), TINY), pdf(x, y, r)
        a, b, c = x[:, :, None], y[:, None, :], r[:, None, None]
        bend = density * (c / (1 - c**2) + (a - c * b) * (b - c * a) / (1 - c**2) ** 2)
        score = cells(density) / probability
        slope = (counts * score).sum(axis=(1, 2))
        curvature = (counts * (score**2 - cells(bend) / probability)).sum(axis=(1, 2))
        # An observed cell whose probability has vanished shows that |rho| is too large, whatever the slope says.
        too_far = ((probability == TINY) & (counts > 0)).any(axis=(1, 2))
        rising = np.where(too_far, r < 0, np.where(np.abs(slope) < 1e-200, r > 0, slope > 0))
        low[at], high[at] = np.where(rising, r, low[at]), np.where(rising, high[at], r)
        proposal = r + slope / np.where((curvature > 1e-200) & ~too_far, curvature, np.nan)
        inside = (proposal >= low[at]) & (proposal <= high[at])
        rho[at] = np.where(inside, proposal, (low[at] + high[at]) / 2)
        at = at[np.abs(rho[at] - r) > np.where(inside, 1e-6, 1e-9)]
    return rho


def _fill_empty_cell(tables: Floats, binary: Ints) -> None:
    """Give the one empty cell of a 2 × 2 table 0.5, and keep its margins, as lavaan does."""
    square = tables[binary, :2, :2]
    empty = square == 0
    checker = np.array([[1, -1], [-1, 1]])
    sign = np.where(empty.sum(axis=(1, 2)) == 1, (empty * checker).sum(axis=(1, 2)), 0)
    tables[binary, :2, :2] = square + 0.5 * sign[:, None, None] * checker


def from_codes(codes: Ints) -> Polychorics:
    size, most = codes.shape[1], int(codes.max()) + 1
    joint = cross_tables(codes, most)
    margins = np.einsum("iiaa->ia", joint)
    thresholds = np.minimum(ndtri(margins.cumsum(axis=1)[:, :-1] / margins.sum(axis=1, keepdims=True)), FAR)
    first, second = np.triu_indices(size, 1)
    tables, binary = joint[first, second], codes.max(axis=0) == 1
    _fill_empty_cell(tables, np.flatnonzero(binary[first] & binary[second]))
    correlation = np.eye(size)
    correlation[first, second] = correlation[second, first] = _maximise(tables, thresholds[first], thresholds[second])
    return Polychorics(correlation, thresholds, codes, joint.sum(axis=(2, 3)).astype(int))


def polychorics(answers: Floats) -> Polychorics:
    """``answers`` is (rows × items), NaN for gaps; each item varies. A pair that cannot be correlated is NaN."""
    return from_codes(category_codes(answers))
