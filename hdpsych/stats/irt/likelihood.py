"""The marginal likelihood of the graded response model (Samejima 1969), and its derivatives.

An item has a slope a and intercepts d₁ > d₂ > …, and categories numbered from 0:

    P*(c) = P(answer ≥ c | θ) = logistic(a θ + d_c), which is 1 for c = 0, and 0 past the last category
    P(c)  = P(answer = c | θ) = P*(c) − P*(c + 1)
    w_c   = d_c − d_(c+1), the width of category c, which is infinite for the first and last

θ is integrated out over grid points θ_q with weights A_q (Bock and Aitkin 1981). With n_r people giving pattern r:

    L_r(θ_q) = Π P(answer to item i in pattern r | θ_q), over the items answered
    log L    = Σ_r n_r log Σ_q L_r(θ_q) A_q

Every item is padded to the most categories. It then has as many parameters as categories: parameter 0 is a, and
parameter c is d_c. Gradients and information matrices list the first item's parameters, then the second's, and so on.
In ``einsum``, r is a pattern, i an item, c a category, p a parameter and q a grid point.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hdpsych.stats.categories import one_hot, row_blocks
from hdpsych.stats.irt.bank import ItemBank, Quadrature, log_width_curvature, log_width_slope
from hdpsych.stats.irt.scores import blocks_of, by_severity, local_posterior
from hdpsych.stats.types import Floats, Ints

_NEGLIGIBLE_POSTERIOR = 1e-9
"""A pattern adds next to nothing at a point with less weight than this, and skipping it saves work."""

_CACHED_ROWS = 1024
"""The scores of so many patterns stay in the processor's cache."""


@dataclass(frozen=True)
class Patterns:
    """The distinct answer patterns (patterns × items), from mild to severe, with how many rows gave each.

    ``indicators`` (patterns × (items · categories)) is 1 for the category chosen, and 0 throughout for a gap.
    It turns sums over items or over patterns into matrix products.
    """

    codes: Ints
    counts: Ints
    indicators: Floats

    @classmethod
    def of(cls, codes: Ints, categories: int) -> Patterns:
        # Each row is viewed as one string of bytes, which sorts faster than np.unique(axis=0).
        row_bytes = np.ascontiguousarray(codes, dtype=np.int8).view(f"V{codes.shape[1]}").ravel()
        _, first_rows, counts = np.unique(row_bytes, return_index=True, return_counts=True)
        distinct = codes[first_rows]
        order = by_severity(distinct)
        return cls(distinct[order], counts[order], one_hot(distinct[order], categories))


class Evaluation:
    """The log likelihood and its gradient (items · parameters,) at one bank, and on request its information.

    ``log_prior`` (patterns × points) takes the place of log A_q where something else is known of each pattern's θ.
    """

    def __init__(self, bank: ItemBank, patterns: Patterns, grid: Quadrature, log_prior: Floats | None = None) -> None:
        self._bank = bank
        self._patterns = patterns
        self._theta = grid.points
        self._cumulative = bank.cumulative(grid.points)  # P* (items × (categories + 1) × points)
        self._log_probabilities = bank.log_probabilities(grid.points).reshape(-1, len(grid.points))
        if log_prior is None:
            log_prior = np.broadcast_to(np.log(grid.weights), (len(patterns.codes), len(grid.points)))
        self._log_prior = log_prior
        self.loglik, self.expected_people, self._expected_counts = self._expectation()
        self.gradient = self._gradient()

    def _posterior_of(self, rows: slice) -> tuple[slice, Floats, Floats]:
        """Bayes' rule: the points that matter, L_r(θ_q) A_q / Σ_q L_r(θ_q) A_q at those, and the log of that sum."""
        return local_posterior(self._patterns.indicators[rows], self._log_probabilities, self._log_prior[rows])

    def _expectation(self) -> tuple[float, Floats, Floats]:
        """The E step: log L, the people expected at each θ_q, and those by answer (items × categories × points).

        r_icq = Σ n_r posterior_rq, over the patterns that answer item i with category c.
        """
        patterns = self._patterns
        n_patterns, n_items = patterns.codes.shape
        loglik, at_point, counts = 0.0, np.zeros(len(self._theta)), np.zeros(self._log_probabilities.shape)
        for rows in blocks_of(n_patterns):
            points, expected, log_marginals = self._posterior_of(rows)
            expected *= patterns.counts[rows, None]
            loglik += float(patterns.counts[rows] @ log_marginals)
            at_point[points] += expected.sum(axis=0)
            counts[:, points] += patterns.indicators[rows].T @ expected
        return loglik, at_point, counts.reshape(n_items, -1, len(self._theta))

    def _gradient(self) -> Floats:
        """Bock and Aitkin's likelihood equations: ∂ log L = Σ_c Σ_q r_cq ∂ log P(c | θ_q), for each item.

        With u_c = r_c − (r_(c−1) + r_c) P*(c) at each point, and m_c = Σ_q r_c / (e^(w_c) − 1), they are:

            by a:    Σ_c Σ_q u_c θ_q
            by d_c:  Σ_q u_c + m_c − m_(c−1)
        """
        counts = self._expected_counts
        u = counts[:, 1:] - (counts[:, :-1] + counts[:, 1:]) * self._cumulative[:, 1:-1]
        m = log_width_slope(self._bank.intercepts, counts.sum(axis=2))  # (items × categories)
        by_slope = (u @ self._theta).sum(axis=1)
        by_intercepts = u.sum(axis=2) + m[:, 1:] - m[:, :-1]
        return np.column_stack([by_slope, by_intercepts]).ravel()

    @cached_property
    def _derivatives(self) -> Floats:
        return _log_probability_derivatives(self._bank, self._cumulative, self._theta)

    @cached_property
    def posterior(self) -> Floats:
        """Each pattern's weights (patterns × points), which the search itself does not keep."""
        posterior = np.zeros(self._log_prior.shape)
        for rows in blocks_of(len(posterior)):
            points, weights, _ = self._posterior_of(rows)
            posterior[rows, points] = weights
        return posterior

    def observed_information(self) -> Floats:
        """Minus the Hessian of log L, by Louis's (1982) identity ((items · parameters) square).

        With S = ∂ log L_r(θ) / ∂ parameters, and E the mean over the posterior of pattern r:
        observed information = complete information − Σ_r n_r E(S Sᵀ) + Σ_r n_r E(S) E(S)ᵀ.
        """
        return self.complete_information() - self._mean_of_score_products() + self._products_of_mean_scores()

    def complete_information(self) -> Floats:
        """Minus the Hessian if the expected counts r had been observed ((items · parameters) square).

        Items share no parameters, so it has one block per item. With v_c = (r_(c−1) + r_c) P*(c) (1 − P*(c)) at each
        point, and k_c = Σ_q r_c / (2 sinh(w_c / 2))², the entries of a block are:

            a with a:          Σ_c Σ_q v_c θ_q²
            a with d_c:        Σ_q v_c θ_q
            d_c with d_c:      Σ_q v_c + k_(c−1) + k_c
            d_c with d_(c+1):  −k_c
        """
        counts = self._expected_counts
        n_items, n_categories, _ = counts.shape
        cumulative = self._cumulative[:, 1:-1]
        v = cumulative * (1 - cumulative) * (counts[:, :-1] + counts[:, 1:])  # (items × intercepts × points)
        k = log_width_curvature(self._bank.intercepts, counts.sum(axis=2))  # (items × categories)

        c = np.arange(1, n_categories)
        blocks = np.zeros((n_items, n_categories, n_categories))
        blocks[:, 0, 0] = (v @ self._theta**2).sum(axis=1)
        blocks[:, 0, c] = blocks[:, c, 0] = v @ self._theta
        blocks[:, c, c] = v.sum(axis=2) + k[:, :-1] + k[:, 1:]
        blocks[:, c[:-1], c[1:]] = blocks[:, c[1:], c[:-1]] = -k[:, 1:-1]
        return _block_diagonal(blocks)

    def _mean_of_score_products(self) -> Floats:
        """Σ_r n_r E(S Sᵀ) = Σ_q Σ_r n_r posterior_rq S_r(θ_q) S_r(θ_q)ᵀ."""
        n_items, n_categories, _ = self._expected_counts.shape
        n_parameters = n_items * n_categories
        # A gap counts as an extra last category, whose derivatives are zero.
        derivatives = np.pad(self._derivatives, ((0, 0), (0, 1), (0, 0), (0, 0)))
        answers = np.where(self._patterns.codes < 0, n_categories, self._patterns.codes)
        answers += np.arange(n_items) * (n_categories + 1)  # numbered through all the items
        posterior = self.posterior
        products = np.zeros((n_parameters, n_parameters))
        for point in range(len(self._theta)):
            by_answer = derivatives[..., point].reshape(-1, n_categories)  # (answers × an item's parameters)
            with_weight = np.flatnonzero(posterior[:, point] > _NEGLIGIBLE_POSTERIOR)
            for start in range(0, len(with_weight), _CACHED_ROWS):
                rows = with_weight[start : start + _CACHED_ROWS]
                scores = by_answer.take(answers[rows], axis=0).reshape(len(rows), n_parameters)
                scores *= np.sqrt(posterior[rows, point] * self._patterns.counts[rows])[:, None]
                products += scores.T @ scores
        return products

    def _products_of_mean_scores(self) -> Floats:
        """Σ_r n_r E(S) E(S)ᵀ, where E(S) = Σ_q posterior_rq S_r(θ_q) is the gradient for one person."""
        n_items, n_categories, n_points = self._expected_counts.shape
        n_parameters = n_items * n_categories
        total = np.zeros((n_parameters, n_parameters))
        for rows in row_blocks(len(self.posterior), n_parameters * n_categories):
            # The posterior mean of the derivatives of every category, from which the indicators pick the one chosen.
            means = self.posterior[rows] @ self._derivatives.reshape(-1, n_points).T
            means = means.reshape(-1, n_items, n_categories, n_categories)
            chosen = self._patterns.indicators[rows].reshape(-1, n_items, n_categories)
            scores = np.einsum("ric,ricp->rip", chosen, means).reshape(-1, n_parameters)
            total += scores.T @ (self._patterns.counts[rows, None] * scores)
        return total


def _log_probability_derivatives(bank: ItemBank, cumulative: Floats, theta: Floats) -> Floats:
    """∂ log P(c) / ∂ parameter (items × categories × parameters × points), given P* as ``cumulative``.

    Since P(c) = P*(c) (1 − P*(c + 1)) (1 − e^(−w_c)), three derivatives are not zero:

        by a:        θ (1 − P*(c) − P*(c + 1))
        by d_c:      1 − P*(c) + 1 / (e^(w_c) − 1)
        by d_(c+1):  −P*(c + 1) − 1 / (e^(w_c) − 1)
    """
    below = 1 - cumulative[:, :-1]  # P(answer < c)
    above = cumulative[:, 1:]  # P(answer > c)
    width_term = log_width_slope(bank.intercepts)[:, :, None]
    n_items, n_categories, n_points = below.shape

    c = np.arange(1, n_categories)
    derivatives = np.zeros((n_items, n_categories, n_categories, n_points))
    derivatives[:, :, 0] = theta * (below - above)
    derivatives[:, c, c] = (below + width_term)[:, 1:]
    derivatives[:, c - 1, c] = -(above + width_term)[:, :-1]
    return derivatives


def _block_diagonal(blocks: Floats) -> Floats:
    """One matrix from blocks (items × parameters × parameters), without the time it takes to import scipy.linalg."""
    n_items, per_item, _ = blocks.shape
    items = np.arange(n_items)
    matrix = np.zeros((n_items, per_item, n_items, per_item))
    matrix[items, :, items, :] = blocks
    return matrix.reshape(n_items * per_item, -1)
