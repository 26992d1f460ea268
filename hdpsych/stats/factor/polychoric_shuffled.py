"""The polychoric correlations of many shuffles of one sample, for parallel analysis.

They are those of ``polychoric.py``, found by a shorter way. Each solves

    Σ count · score(ρ) = 0,    where score = (∂π/∂ρ) / π for each cell of the pair's table.

Shuffling changes the counts, but not the thresholds, and so not the scores. It also leaves ρ near 0, where a polynomial
follows a score to ten digits or more. So the scores are turned into polynomials once, by interpolation at Chebyshev
points (Trefethen 2013, chapter 8), and each equation is then a weighted sum of those. A pair for which that is not
accurate enough is solved in the usual way.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from hdpsych.stats.factor.bivariate_normal import pdf
from hdpsych.stats.factor.polychoric import (
    LEAST_PROBABILITY,
    as_matrix,
    cell_probabilities,
    maximise,
    pearson,
    rectangle_differences,
    tabulate,
)
from hdpsych.stats.types import Floats, Ints

_REACH = 0.4
"""The polynomials hold for ρ between −0.4 and 0.4. Their variable is x = ρ / 0.4."""

_TERMS = 18
"""Each Chebyshev coefficient is about a fifth of the one before, so the last is some 10⁻¹² of the first."""

_STEPS = 5
"""Of Newton's method, from x = 0. The equation is nearly linear, so most pairs need fewer."""

_TOLERANCE = 1e-9
"""The largest error in x that is accepted, from Newton's method and from the polynomial together."""

_MOST_COEFFICIENTS = 10_000_000
"""80 MB. Where there are more, as with 100 items of 11 categories, every pair is solved in the usual way."""


class ShuffledPolychorics:
    """``codes`` (rows × items) are as ``category_codes`` gives them, in any order within each column."""

    def __init__(self, codes: Ints) -> None:
        tables, thresholds = tabulate(codes)
        first, second = np.triu_indices(len(thresholds), 1)
        self._h, self._k = thresholds[first], thresholds[second]
        fits_in_memory = tables.size * _TERMS <= _MOST_COEFFICIENTS
        self._scores = _score_polynomials(self._h, self._k) if fits_in_memory else None

    def correlations(self, samples: Sequence[Ints]) -> list[Floats]:
        """The matrix (items × items) of each shuffle of ``codes``."""
        tables = np.stack([tabulate(sample)[0] for sample in samples], axis=1)  # (pairs × samples × c × c)
        n_pairs, n_samples, categories, _ = tables.shape
        rho = np.full((n_pairs, n_samples), np.nan)
        if self._scores is not None:
            equations = tables.reshape(n_pairs, n_samples, categories**2) @ self._scores
            rho = _REACH * _roots(equations.reshape(-1, _TERMS).T).reshape(rho.shape)

        # Where one item is constant among those who answered both, there is no correlation.
        has_correlation = ~np.isnan(pearson(tables.reshape(-1, categories, categories))).reshape(rho.shape)
        rho[~has_correlation] = np.nan
        pair, sample = np.nonzero(np.isnan(rho) & has_correlation)
        rho[pair, sample] = maximise(tables[pair, sample], self._h[pair], self._k[pair])
        return [as_matrix(of_sample, samples[0].shape[1]) for of_sample in rho.T]


def _score_polynomials(h: Floats, k: Floats) -> Floats:
    """The Chebyshev coefficients of each cell's score (pairs × cells × terms)."""
    h, k = np.asfortranarray(h), np.asfortranarray(k)
    points = chebyshev.chebpts1(_TERMS)
    scores = np.empty((_TERMS, len(h), h.shape[1] + 1, k.shape[1] + 1))
    for number, x in enumerate(points):
        rho = np.full(len(h), _REACH * x)
        probability = np.maximum(cell_probabilities(h, k, rho), LEAST_PROBABILITY)
        scores[number] = rectangle_differences(pdf(h, k, rho)) / probability
    to_coefficients = np.linalg.inv(chebyshev.chebvander(points, _TERMS - 1))
    coefficients: Floats = scores.reshape(_TERMS, -1).T @ to_coefficients.T
    return coefficients.reshape(len(h), (h.shape[1] + 1) * (k.shape[1] + 1), _TERMS)


@cache
def _to_powers() -> Floats:
    """The matrix that turns Chebyshev coefficients into those of 1, x, x², …, which are quicker to evaluate."""
    return np.column_stack([np.pad(chebyshev.cheb2poly(row), (0, _TERMS))[:_TERMS] for row in np.eye(_TERMS)])


def _roots(equations: Floats) -> Floats:
    """Where each Chebyshev series (terms × equations) falls through 0 between −1 and 1; NaN if that is in doubt."""
    coefficients = _to_powers() @ equations
    x = np.zeros(equations.shape[1])
    with np.errstate(divide="ignore", invalid="ignore"):  # an empty table has no slope
        for _ in range(_STEPS):
            value, slope = _value_and_slope(coefficients, x)
            step = value / slope
            x = np.clip(x - step, -1, 1)
        # The terms that a series leaves out add up to less than its last two.
        error = np.abs(step) + np.abs(equations[-2:]).sum(axis=0) / np.abs(slope)
    return np.where((error < _TOLERANCE) & (slope < 0), x, np.nan)


def _value_and_slope(coefficients: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Horner's rule. In place, which makes it several times quicker than ``polyval``."""
    value, slope = np.zeros(len(x)), np.zeros(len(x))
    for coefficient in coefficients[::-1]:
        slope *= x
        slope += value
        value *= x
        value += coefficient
    return value, slope
