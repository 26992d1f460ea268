"""The sampling covariance Γ of polychoric correlations, from casewise scores (Muthén 1984).

The influence of a row of data on an estimate is how far that row moves it, to first order. With the influences in a
matrix Z (rows × pairs), Γ = ZᵀZ. A correlation ρ is estimated after the thresholds τ of its two items, so a row moves
it both directly and through them:

    z = (s − Σ over τ of A₂₁(τ) · z(τ)) / A₂₂

    π        the probability of the row's cell in the pair's cross-table
    s        ∂ ln π / ∂ρ, the row's score
    z(τ)     the row's influence on a threshold
    A₂₁(τ)   Σ over rows of s · ∂ ln π / ∂τ, the information that ρ shares with that threshold
    A₂₂      Σ over rows of s², the information on ρ

A row's z depends only on its two answers, so Z is kept as one small table per pair, and written out a block of rows at
a time. In the shapes below, c is the largest number of categories of any item.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hdpsych.stats.categories import cross_tables
from hdpsych.stats.factor.bivariate_normal import pdf
from hdpsych.stats.factor.polychoric import Polychorics, cell_probabilities, rectangle_differences
from hdpsych.stats.types import Floats, Ints

_LEAST_PROBABILITY = 1e-8
"""Scores divide by π, which is 0 for a category that an item lacks, and mere rounding error when |ρ| is near 1."""

_LEAST_INFORMATION = 1e-50
"""Stands for an A₂₂ of 0, to avoid dividing by it."""

_LEAST_SUM_OF_SQUARES = 1e-100
"""The square of the least information, so that a pair whose scores are all 0 has the variance 1 and little weight."""


@dataclass(frozen=True)
class Influence:
    """Γ = ZᵀZ, as its diagonal and as Y, which is Z with each column scaled to length 1.

    C = YᵀY is then the correlation matrix of the estimates.
    """

    variances: Floats  # the diagonal of Γ (pairs,)
    tables: Floats  # the entry of Y for each two answers (pairs × (c + 1) × (c + 1))
    codes: Ints  # the answers (rows × items); a gap is −1, which picks the last row or column of a table

    def of_rows(self, rows: Ints) -> Floats:
        """Those rows of Y (rows × pairs)."""
        first, second = np.triu_indices(self.codes.shape[1], 1)
        answers = self.codes[rows]
        return self.tables[np.arange(len(first)), answers[:, first], answers[:, second]]


def influence(matrix: Polychorics) -> Influence:
    """The influence of every possible two answers on their pair's correlation, by the equation above."""
    first, second = np.triu_indices(matrix.codes.shape[1], 1)
    first_thresholds = matrix.thresholds[first]
    second_thresholds = matrix.thresholds[second]
    rho = matrix.correlation[first, second]
    counts_with_gaps, margins = _count_answers(matrix)
    counts = counts_with_gaps[:, :-1, :-1]

    # 1. The score of each cell, s = (∂π/∂ρ) / π, and the information A₂₂.
    probability = np.maximum(cell_probabilities(first_thresholds, second_thresholds, rho), _LEAST_PROBABILITY)
    score = rectangle_differences(pdf(first_thresholds, second_thresholds, rho)) / probability
    information = (counts * score**2).sum(axis=(1, 2))

    # 2. A₂₁ for the thresholds of each of the two items.
    cell_weights = counts * score / probability
    shared_with_first = _shared_information(cell_weights, first_thresholds, second_thresholds, rho)
    shared_with_second = _shared_information(cell_weights.swapaxes(1, 2), second_thresholds, first_thresholds, rho)

    # 3. The numerator of z. A row with a gap has no score, but its other answer still moves that item's thresholds.
    on_thresholds = _influence_on_thresholds(margins, matrix.thresholds)
    numerator = np.pad(score, ((0, 0), (0, 1), (0, 1)))
    numerator -= _through_thresholds(on_thresholds[first], shared_with_first)[:, :, None]
    numerator -= _through_thresholds(on_thresholds[second], shared_with_second)[:, None, :]

    # 4. Var(ρ) = Σ over rows of z². In Y, A₂₂ cancels.
    sum_of_squares = np.maximum((counts_with_gaps * numerator**2).sum(axis=(1, 2)), _LEAST_SUM_OF_SQUARES)
    return Influence(
        variances=sum_of_squares / np.maximum(information, _LEAST_INFORMATION) ** 2,
        tables=numerator / np.sqrt(sum_of_squares)[:, None, None],
        codes=matrix.codes,
    )


def threshold_influence(matrix: Polychorics) -> Floats:
    """z(τ) for each answer and threshold (items × (c + 1) × (c − 1)). The last answer is a gap, which moves nothing."""
    _, margins = _count_answers(matrix)
    return np.pad(_influence_on_thresholds(margins, matrix.thresholds), ((0, 0), (0, 1), (0, 0)))


def _count_answers(matrix: Polychorics) -> tuple[Floats, Floats]:
    """The cross-tables (pairs × (c + 1) × (c + 1)) with gaps as a last category, and each item's counts (items × c)."""
    categories = matrix.thresholds.shape[1] + 1
    codes = np.where(matrix.codes < 0, categories, matrix.codes)
    tables = cross_tables(codes, categories + 1)
    first, second = np.triu_indices(codes.shape[1], 1)
    # An item's counts are the diagonal of its table with itself.
    margins = np.einsum("iiaa->ia", tables)[:, :categories]
    return tables[first, second], margins


def _normal_density(x: Floats) -> Floats:
    """φ(x). Importing scipy.stats for it would slow the start of a run."""
    density: Floats = np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
    return density


def _influence_on_thresholds(margins: Floats, thresholds: Floats) -> Floats:
    """z(τ) for each answer and threshold (items × c × (c − 1)).

    A threshold is Φ⁻¹(p), with p the share of the item's n answers that lie below it. By the delta method,

        z(τ) = (1[the answer is below τ] − p) / (n φ(τ))
    """
    categories = margins.shape[1]
    n = margins.sum(axis=1)[:, None, None]
    share_below = margins.cumsum(axis=1)[:, None, :-1] / n
    is_below = np.arange(categories)[:, None] <= np.arange(categories - 1)
    on_thresholds: Floats = (is_below - share_below) / (n * _normal_density(thresholds)[:, None, :])
    return on_thresholds


def _shared_information(cell_weights: Floats, row_thresholds: Floats, column_thresholds: Floats, rho: Floats) -> Floats:
    """A₂₁ = Σ over cells of weight · ∂π/∂τ, for each threshold of the item down the table (pairs × (c − 1)).

    ``cell_weights`` (pairs × c × c) are count · s / π. Raising τ moves probability from the category above it to
    the one below it. In the column between the other item's thresholds κ₀ and κ₁, the rate is (Olsson 1979)

        φ(τ) · [Φ((κ₁ − ρτ) / √(1 − ρ²)) − Φ((κ₀ − ρτ) / √(1 − ρ²))]

    The bracket is the probability of that column, given that this item's latent response is exactly τ.
    """
    tau = row_thresholds[:, :, None]
    kappa = column_thresholds[:, None, :]
    rho = rho[:, None, None]
    below_kappa = ndtr((kappa - rho * tau) / np.sqrt(1 - rho**2))
    column_probability = np.diff(below_kappa, axis=2, prepend=0, append=1)
    weight_below_less_above = -np.diff(cell_weights, axis=1)
    shared: Floats = _normal_density(row_thresholds) * (weight_below_less_above * column_probability).sum(axis=2)
    return shared


def _through_thresholds(on_thresholds: Floats, shared_information: Floats) -> Floats:
    """Σ over one item's thresholds of A₂₁(τ) · z(τ), for each answer to it (pairs × (c + 1)). It is 0 for a gap."""
    by_answer: Floats = np.einsum("pat,pt->pa", on_thresholds, shared_information)  # pair, answer, threshold
    return np.pad(by_answer, ((0, 0), (0, 1)))
