"""The marginal likelihood of the graded response model, and its derivatives.

Parameters are laid out per item as its slope and then its intercepts, padded to the most categories. With answers
one-hot coded, the likelihood and its gradient take one matrix product each.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from hdpsych.stats.categories import one_hot, row_blocks
from hdpsych.stats.irt.bank import ItemBank, Quadrature, widths
from hdpsych.stats.irt.scores import normalised
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class Patterns:
    """The distinct answer patterns, in sorted order, with how many rows gave each."""

    codes: Ints
    counts: Ints
    hot: Floats

    @classmethod
    def of(cls, codes: Ints, categories: int) -> Patterns:
        packed = np.ascontiguousarray(codes, dtype=np.int8).view(f"V{codes.shape[1]}").ravel()
        _, first, counts = np.unique(packed, return_index=True, return_counts=True)
        return cls(codes[first], counts, one_hot(codes[first], categories))


class Evaluation:
    """The log likelihood and its gradient at one bank."""

    def __init__(self, bank: ItemBank, patterns: Patterns, grid: Quadrature) -> None:
        self._bank, self._patterns, self._theta = bank, patterns, grid.points
        logs = bank.log_probabilities(grid.points)
        self._posterior, marginal = normalised(patterns.hot @ logs.reshape(-1, len(grid.points)) + np.log(grid.weights))
        self._expected: Floats = (patterns.hot.T @ (patterns.counts[:, None] * self._posterior)).reshape(logs.shape)
        self._above = expit(bank.logits(grid.points))
        self._scores = self._category_scores()
        self.loglik = float(patterns.counts @ marginal)
        self.gradient: Floats = np.einsum("icq,icpq->ip", self._expected, self._scores).ravel()

    def _category_scores(self) -> Floats:
        """∂ log P(category) / ∂ parameter (items × categories × parameters × points)."""
        upper, lower = 1 - self._above[:, :-1], self._above[:, 1:]
        spacing = 1 / np.expm1(np.minimum(widths(self._bank.intercepts), 500))[:, :, None]
        size, categories, points = upper.shape
        scores, inner = np.zeros((size, categories, categories, points)), np.arange(1, categories)
        scores[:, :, 0] = self._theta * (upper - lower)
        scores[:, inner, inner] = (upper + spacing)[:, 1:]
        scores[:, inner - 1, inner] = -(lower + spacing)[:, :-1]
        return scores

    def complete_information(self) -> Floats:
        """Minus the Hessian if θ were known, which has one block per item."""
        size, categories, _ = self._expected.shape
        bend = (self._above * (1 - self._above))[:, 1:-1] * (self._expected[:, :-1] + self._expected[:, 1:])
        spacing = self._expected.sum(axis=2) / (2 * np.sinh(np.minimum(widths(self._bank.intercepts), 500) / 2)) ** 2
        blocks, inner = np.zeros((size, categories, categories)), np.arange(1, categories)
        blocks[:, 0, 0] = (bend @ self._theta**2).sum(axis=1)
        blocks[:, 0, inner] = blocks[:, inner, 0] = bend @ self._theta
        blocks[:, inner, inner] = bend.sum(axis=2) + spacing[:, :-1] + spacing[:, 1:]
        blocks[:, inner[:-1], inner[1:]] = blocks[:, inner[1:], inner[:-1]] = -spacing[:, 1:-1]
        whole = np.zeros((size, categories, size, categories))
        whole[np.arange(size), :, np.arange(size), :] = blocks
        return whole.reshape(size * categories, -1)

    def score_products(self) -> Floats:
        """The sum over rows of the outer product of each row's gradient."""
        size, categories = self._expected.shape[:2]
        products = np.zeros((size * categories,) * 2)
        for block in row_blocks(len(self._posterior), size * categories**2):
            means = self._posterior[block] @ self._scores.reshape(-1, len(self._theta)).T
            hot = self._patterns.hot[block].reshape(-1, size, categories)
            rows = np.einsum("ric,ricp->rip", hot, means.reshape(-1, size, categories, categories)).reshape(
                len(hot), -1
            )
            products += rows.T @ (self._patterns.counts[block, None] * rows)
        return products

    def observed_information(self) -> Floats:
        """Minus the Hessian: complete information less the posterior covariance of the gradient (Louis 1982)."""
        size, categories = self._expected.shape[:2]
        scores = np.pad(self._scores, ((0, 0), (0, 1), (0, 0), (0, 0)))  # a gap, coded −1, scores zero
        second = np.zeros((size * categories,) * 2)
        for point, weights in enumerate(self._posterior.T):
            rows = np.flatnonzero(weights > 1e-9)
            own = np.ascontiguousarray(scores[..., point])[np.arange(size), self._patterns.codes[rows]]
            own = own.reshape(len(rows), size * categories) * np.sqrt(weights * self._patterns.counts)[rows, None]
            second += own.T @ own
        return self.complete_information() - second + self.score_products()
