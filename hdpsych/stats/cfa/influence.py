"""The sampling covariance of polychoric correlations, from casewise scores (Muthén 1984).

It equals ZᵀZ for a (rows × pairs) matrix Z. A row's entry depends only on its two answers, so Z is kept as one small
table per pair, and written out a block of rows at a time.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hdpsych.stats.bivariate_normal import pdf
from hdpsych.stats.categories import cross_tables, row_blocks
from hdpsych.stats.polychoric import Polychorics, cell_probabilities, cells
from hdpsych.stats.types import Floats, Ints

_LEAST_PROBABILITY = 1e-8


@dataclass(frozen=True)
class Influence:
    """``variances`` is the diagonal of ZᵀZ. ``tables`` (pairs × c × c, the last c for a gap) give Z scaled to unit
    columns, Y, whose YᵀY is the correlation matrix of the estimates."""

    variances: Floats
    tables: Floats
    codes: Ints

    def _blocks(self) -> Iterator[Floats]:
        first, second = np.triu_indices(self.codes.shape[1], 1)
        for block in row_blocks(len(self.codes), len(first)):
            yield self.tables[np.arange(len(first)), self.codes[block][:, first], self.codes[block][:, second]]

    def products(self, basis: Floats) -> tuple[Floats, float]:
        """YᵀY · ``basis``, and the sum of squares of YᵀY, through whichever of YᵀY and YYᵀ is smaller."""
        if len(self.codes) <= len(self.tables):
            scaled = np.vstack(list(self._blocks()))
            return scaled.T @ (scaled @ basis), float(np.square(scaled @ scaled.T).sum())
        gram = np.zeros((len(self.tables),) * 2)
        for block in self._blocks():
            gram += block.T @ block
        return gram @ basis, float(np.vdot(gram, gram))


def _density(x: Floats) -> Floats:
    density: Floats = np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
    return density


def _threshold_slopes(weights: Floats, own: Floats, other: Floats, rho: Floats) -> Floats:
    """Σ weight · ∂π/∂τ over the cells, for each threshold τ of the item along axis 1."""
    r = rho[:, None, None]
    below = ndtr((other[:, None, :] - r * own[:, :, None]) / np.sqrt(1 - r**2))
    conditional = np.diff(below, axis=2, prepend=0, append=1)
    slopes: Floats = _density(own) * (-np.diff(weights, axis=1) * conditional).sum(axis=2)
    return slopes


def influence(matrix: Polychorics) -> Influence:
    codes, thresholds = matrix.codes, matrix.thresholds
    most = thresholds.shape[1] + 1
    first, second = np.triu_indices(codes.shape[1], 1)
    joint = cross_tables(np.where(codes < 0, most, codes), most + 1)
    counts, margins = joint[first, second], np.einsum("iiaa->ia", joint)[:, :most]
    h, k, rho = thresholds[first], thresholds[second], matrix.correlation[first, second]

    # A threshold is Φ⁻¹ of a cumulative share, so its influence is (1[answer below it] − share) / (n φ).
    answered = margins.sum(axis=1)[:, None, None]
    is_below = np.arange(most)[:, None] <= np.arange(most - 1)
    deviation = is_below - margins.cumsum(axis=1)[:, None, :-1] / answered
    on_threshold = deviation / (answered * _density(thresholds)[:, None, :])

    probability = np.maximum(cell_probabilities(h, k, rho), _LEAST_PROBABILITY)
    score = cells(pdf(h, k, rho)) / probability
    weights = counts[:, :most, :most] * score / probability
    tables = np.pad(score, ((0, 0), (0, 1), (0, 1)))
    for side, items, own, other, oriented in ((1, first, h, k, weights), (2, second, k, h, weights.swapaxes(1, 2))):
        correction = np.einsum("pat,pt->pa", on_threshold[items], _threshold_slopes(oriented, own, other, rho))
        tables -= np.expand_dims(np.pad(correction, ((0, 0), (0, 1))), 3 - side)
    information = (counts[:, :most, :most] * score**2).sum(axis=(1, 2))
    squares = np.maximum((counts * tables**2).sum(axis=(1, 2)), 1e-100)
    return Influence(squares / np.maximum(information, 1e-50) ** 2, tables / np.sqrt(squares)[:, None, None], codes)
