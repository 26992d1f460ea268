"""The normal likelihood of one group's answers, gaps included, and its derivatives by μ and Σ (Arbuckle 1996).

A row x counts with the items that it answered. Let W be the inverse of their part of Σ, with 0 for the other items,
and z = W(x − μ). Rows with the same gaps (a pattern) share W. Then

    ℓ = −(answers · ln 2π + ln|Σ of the answered items| + (x − μ)ᵀz) / 2,     ∂ℓ/∂μ = z,     ∂ℓ/∂Σ = (zzᵀ − W) / 2

With P = Σ⁻¹ and g the gaps, C = (P[g, g])⁻¹ is the covariance of the gaps given the answers, and W = P − PCP.
So a pattern needs only the inverse of a matrix the size of its gaps.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hdpsych.stats.factor.engine.moments import Derivatives
from hdpsych.stats.types import Floats, Ints

_BLOCK_ENTRIES = 4_000_000
"""The most numbers in one working array, which is 32 MB."""


class _EqualGaps(NamedTuple):
    """The patterns with one number of gaps, whose matrices can be inverted together."""

    gaps: Ints  # the items left out (patterns × gaps)
    counts: Ints  # (patterns,)
    rows: Ints
    pattern_of_row: Ints


class Patterns:
    """``answers`` (rows × items) has NaN for gaps, and an answer in every row."""

    def __init__(self, answers: Floats) -> None:
        self.answers = answers
        self.n, self.items = answers.shape
        self.is_answered = ~np.isnan(answers)
        self.is_complete = bool(self.is_answered.all())
        self.by_gap_count: list[_EqualGaps] = []
        gap_counts = self.items - self.is_answered.sum(axis=1)
        for gap_count in np.unique(gap_counts):
            rows = np.flatnonzero(gap_counts == gap_count)
            gaps_of_row = np.nonzero(~self.is_answered[rows])[1].reshape(len(rows), gap_count)
            gaps, pattern_of_row, counts = np.unique(gaps_of_row, axis=0, return_inverse=True, return_counts=True)
            self.by_gap_count.append(_EqualGaps(gaps, counts, rows, pattern_of_row.ravel()))

    @cached_property
    def shared_rows(self) -> Floats:
        """How many rows answered both of two items (items × items)."""
        answered = self.is_answered.astype(float)
        counts: Floats = answered.T @ answered
        return counts


class Curvature(NamedTuple):
    """What some patterns add to the information. For two directions (∂₁μ, ∂₁Σ) and (∂₂μ, ∂₂Σ), each pattern adds

        n ∂₁μᵀW∂₂μ + ∂₁μᵀW∂₂Σs + ∂₂μᵀW∂₁Σs + tr(∂₁Σ W ∂₂Σ G)

    Over its n rows, s = Σz and G = Σzzᵀ − nW/2. The expected information has s = 0 and G = nW/2.
    """

    counts: Floats  # n (patterns,)
    inverses: Floats  # W (patterns × items × items)
    sums: Floats  # s (patterns × items)
    spreads: Floats  # G (patterns × items × items)


class Likelihood:
    """At one μ and Σ. Raises LinAlgError unless Σ is positive definite."""

    def __init__(self, patterns: Patterns, means: Floats, covariance: Floats) -> None:
        self.patterns = patterns
        sd = np.sqrt(np.abs(np.diag(covariance)))
        if not (np.isfinite(covariance).all() and sd.all()):
            raise np.linalg.LinAlgError
        root = np.linalg.cholesky(covariance / np.outer(sd, sd))
        whitening = np.linalg.inv(root) / sd
        self.precision: Floats = whitening.T @ whitening  # P
        log_determinants = 2 * patterns.n * np.log(np.diag(root) * sd).sum()

        self.completed: Floats = np.nan_to_num(patterns.answers - means)
        """x − μ, with each gap at its expected value given the row's answers (rows × items)."""
        self.gap_covariance: Floats = np.zeros_like(covariance)
        """The sum of C over the rows."""
        self._conditionals: list[Floats] = []
        weighted = self.completed @ self.precision
        for gaps, counts, rows, pattern_of_row in patterns.by_gap_count:
            block = (gaps[:, :, None], gaps[:, None, :])
            conditional = np.linalg.inv(self.precision[block]).astype(float)  # C (patterns × gaps × gaps)
            self._conditionals.append(conditional)
            log_determinants += counts @ np.linalg.slogdet(self.precision[block]).logabsdet
            np.add.at(self.gap_covariance, block, counts[:, None, None] * conditional)
            cells = (rows[:, None], gaps[pattern_of_row])
            self.completed[cells] = -np.einsum("rij,rj->ri", conditional[pattern_of_row], weighted[cells])

        self.z: Floats = (self.completed @ self.precision) * patterns.is_answered
        constant = patterns.is_answered.sum() * np.log(2 * np.pi)
        self.loglik = float(-(constant + log_determinants + np.vdot(self.completed, self.z)) / 2)

    @cached_property
    def by_means(self) -> Floats:
        """∂ℓ/∂μ, over all rows (items,)."""
        total: Floats = self.z.sum(axis=0)
        return total

    @cached_property
    def by_covariance(self) -> Floats:
        """∂ℓ/∂Σ, over all rows (items × items)."""
        inverses = self.patterns.n * self.precision - self.precision @ self.gap_covariance @ self.precision
        slopes: Floats = (self.z.T @ self.z - inverses) / 2
        return slopes

    def score(self, derivatives: Derivatives) -> Floats:
        """(entries,)"""
        u, v, m = derivatives
        score: Floats = 2 * (u * (self.by_covariance @ v)).sum(axis=0) + self.by_means @ m
        return score

    def inverses(self) -> Iterator[tuple[Ints, Floats]]:
        """The rows and W of each pattern."""
        for equal_gaps, conditionals in zip(self.patterns.by_gap_count, self._conditionals, strict=True):
            in_order = equal_gaps.rows[np.argsort(equal_gaps.pattern_of_row, kind="stable")]
            rows_by_pattern = np.split(in_order, np.cumsum(equal_gaps.counts)[:-1])
            for gaps, rows, conditional in zip(equal_gaps.gaps, rows_by_pattern, conditionals, strict=True):
                yield rows, self.precision - self.precision[:, gaps] @ conditional @ self.precision[gaps]

    def row_scores(self, derivatives: Derivatives) -> Floats:
        """Each row's score, (uᵀz)(vᵀz) − uᵀWv + mᵀz (rows × entries)."""
        u, v, m = derivatives
        scores = (self.z @ u) * (self.z @ v) + self.z @ m
        for rows, inverse in self.inverses():
            scores[rows] -= (u * (inverse @ v)).sum(axis=0)
        return scores

    def curvatures(self, observed: bool) -> Iterator[Curvature]:
        """Some patterns at a time."""
        block_size = max(_BLOCK_ENTRIES // self.patterns.items**2, 1)
        block = []
        for rows, inverse in self.inverses():
            z, expected = self.z[rows], len(rows) * inverse / 2
            if observed:
                block.append((float(len(rows)), inverse, z.sum(axis=0), z.T @ z - expected))
            else:
                block.append((float(len(rows)), inverse, np.zeros(len(inverse)), expected))
            if len(block) == block_size:
                yield Curvature(*map(np.array, zip(*block, strict=True)))
                block = []
        if block:
            yield Curvature(*map(np.array, zip(*block, strict=True)))

    def information_if_complete(self, first: Derivatives, second: Derivatives) -> Floats:
        """The expected information if no row had gaps (first × second).

        With ∂₁Σ = uvᵀ + vuᵀ and ∂₂Σ = xyᵀ + yxᵀ it is n [(uᵀPx)(vᵀPy) + (uᵀPy)(vᵀPx) + ∂₁μᵀP∂₂μ].
        """
        u, v, m = (vectors.T @ self.precision for vectors in first)
        x, y, other_m = second
        information: Floats = self.patterns.n * ((u @ x) * (v @ y) + (u @ y) * (v @ x) + m @ other_m)
        return information

    def information(self, first: Derivatives, second: Derivatives, observed: bool = False) -> Floats:
        """(first × second). The observed information here treats μ and Σ as linear in the entries."""
        if self.patterns.is_complete and not observed:
            return self.information_if_complete(first, second)
        entries = first.u.shape[1]
        information = np.zeros((entries, second.u.shape[1]))
        for curvature in self.curvatures(observed):
            step = max(_BLOCK_ENTRIES // (self.patterns.items * max(len(curvature.counts), *second.u.shape)), 1)
            for begin in range(0, entries, step):
                chosen = slice(begin, begin + step)
                some = Derivatives(first.u[:, chosen], first.v[:, chosen], first.m[:, chosen])
                information[chosen] += _information(curvature, some, second)
        return information

    def information_diagonal(self, derivatives: Derivatives) -> Floats:
        """Each entry's expected information with itself (entries,), for sets too large for the whole matrix.

        A pattern adds n [(uᵀWu)(vᵀWv) + (uᵀWv)² + mᵀWm]. The entries share a few vectors. With many patterns it pays
        to find those, and to multiply each once.
        """
        if self.patterns.is_complete:
            u, v, m = derivatives
            uu, vv, uv, mm = ((x * (self.precision @ y)).sum(axis=0) for x, y in [(u, u), (v, v), (u, v), (m, m)])
            return np.asarray(self.patterns.n * (uu * vv + uv**2 + mm))
        vectors, numbers = np.unique(np.hstack(derivatives), axis=1, return_inverse=True)
        i, j, k = numbers.reshape(3, -1)  # the places of u, v and m among them
        diagonal = np.zeros(len(i))
        for rows, inverse in self.inverses():
            products = vectors.T @ inverse @ vectors
            diagonal += len(rows) * (products[i, i] * products[j, j] + products[i, j] ** 2 + products[k, k])
        return diagonal


def _information(curvature: Curvature, first: Derivatives, second: Derivatives) -> Floats:
    """The formula of Curvature. The patterns are summed first, into a matrix M and a vector b for each entry of
    ``first``, so that its information with any other entry is tr(M ∂₂Σ) + bᵀ∂₂μ."""
    counts, inverses, sums, spreads = curvature
    patterns, items = sums.shape

    def times(matrices: Floats, vectors: Floats) -> Floats:
        """(entries × patterns × items)"""
        return (vectors.T @ matrices.reshape(-1, items).T).reshape(-1, patterns, items)

    u, v, m = first
    wu, wv, wm = (times(inverses, vectors).transpose(0, 2, 1) for vectors in first)
    matrices = wu @ times(spreads, v) + wv @ times(spreads, u) + wm @ sums  # M
    vectors = wm @ counts + np.einsum("eip,pe->ei", wu, sums @ v) + np.einsum("eip,pe->ei", wv, sums @ u)  # b
    symmetric = (matrices + matrices.transpose(0, 2, 1)).reshape(-1, items)
    along_v = (symmetric @ second.v).reshape(m.shape[1], items, -1)
    information: Floats = np.einsum("eif,if->ef", along_v, second.u) + vectors @ second.m
    return information
