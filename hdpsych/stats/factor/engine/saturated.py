"""The two models between which a factor model lies, for one group with gaps.

The saturated model has free means and covariances, and the independence model free means and variances. The ``trace``
of either is tr(A⁻¹B), with A its observed information and B the sum of the squares and products of the rows' scores.
For normal answers that is near the number of parameters.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.factor.engine.likelihood import Likelihood, Patterns
from hdpsych.stats.factor.engine.moments import correlation_of, pairs_of
from hdpsych.stats.types import Floats, Ints

_EM_TOLERANCE = 1e-8
"""EM stops when no mean or covariance moves by this much, in units of the items' SDs."""

_MOST_EM_CYCLES = 1000
"""Ordinary gaps take about ten cycles."""

_LEAST_UNIQUE_SHARE = 1e-8
"""If the others leave less than this of an item's variance, Σ is singular and the likelihood has no maximum."""


class Independence(NamedTuple):
    loglik: float
    trace: float


def independence(patterns: Patterns) -> Independence:
    """Each item has its answers' mean, which adds 1 to the trace, and variance, which adds (kurtosis − 1)/2."""
    centred = patterns.answers - np.nanmean(patterns.answers, axis=0)
    variances = np.nanmean(centred**2, axis=0)
    kurtosis = np.nanmean(centred**4, axis=0) / variances**2
    loglik = -patterns.is_answered.sum(axis=0) @ (np.log(2 * np.pi * variances) + 1) / 2
    return Independence(float(loglik), float(np.sum(1 + (kurtosis - 1) / 2)))


@dataclass(frozen=True)
class Saturated:
    """Its moments are the means, and then the covariances of ``pairs``. A variance counts as half of its value, so
    that ∂Σ = eᵢeⱼᵀ + eⱼeᵢᵀ for every pair."""

    means: Floats
    covariance: Floats
    likelihood: Likelihood

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """The items i ≤ j that some row answered together. The answers say nothing of other covariances."""
        first, second = np.nonzero(np.triu(self.likelihood.patterns.shared_rows))
        return first, second

    @property
    def moments(self) -> int:
        return len(self.means) + len(self.pairs[0])

    @cached_property
    def information_root(self) -> Floats:
        """L, with A = LLᵀ (moments × moments). Raises LinAlgError unless the estimates are at a peak.

        This is the formula of Curvature for unit vectors, one item's pairs at a time.
        """
        from scipy.linalg import cholesky

        items = len(self.means)
        first, second = self.pairs
        upper = np.zeros((self.moments, self.moments))
        for counts, inverses, sums, spreads in self.likelihood.curvatures(observed=True):
            upper[:items, :items] += np.tensordot(counts, inverses, axes=1)
            with_means = np.tensordot(inverses, sums, axes=(0, 0))
            upper[:items, items:] += with_means[:, first, second] + with_means[:, second, first]
            for item in range(items):
                begin, end = np.searchsorted(first, [item, item + 1])
                products = np.tensordot(inverses[:, item, item:], spreads[:, item:, item:], axes=(0, 0))
                products += np.tensordot(spreads[:, item, item:], inverses[:, item:, item:], axes=(0, 0))
                by_partner = products.transpose(1, 0, 2)[second[begin:end] - item]
                i, j = first[begin:] - item, second[begin:] - item
                upper[items + begin : items + end, items + begin :] += by_partner[:, i, j] + by_partner[:, j, i]
        root: Floats = cholesky(upper.T, lower=True, overwrite_a=True, check_finite=False)
        return root

    @cached_property
    def _inverse_of_row(self) -> tuple[Floats, Ints]:
        """The entries of each pattern's W at ``pairs`` (patterns × pairs), and the pattern of each row."""
        pattern_of_row = np.zeros(self.likelihood.patterns.n, dtype=int)
        entries = []
        for pattern, (rows, inverse) in enumerate(self.likelihood.inverses()):
            pattern_of_row[rows] = pattern
            entries.append(inverse[self.pairs])
        return np.array(entries), pattern_of_row

    def whitened_scores(self, rows: Ints) -> Floats:
        """L⁻¹ times the score of each of ``rows`` (those rows × moments)."""
        from scipy.linalg import solve_triangular

        first, second = self.pairs
        inverses, pattern_of_row = self._inverse_of_row
        z = self.likelihood.z[rows]
        scores = np.hstack([z, z[:, first] * z[:, second] - inverses[pattern_of_row[rows]]])
        whitened: Floats = solve_triangular(self.information_root, scores.T, lower=True, check_finite=False).T
        return whitened

    def influence_on_correlations(self, rows: Ints) -> Floats:
        """How far each of ``rows`` moves each correlation (those rows × pairs). Every pair must have been answered.

        ∂r = ∂σᵢⱼ / σᵢσⱼ − r (∂σᵢ/σᵢ + ∂σⱼ/σⱼ). A row with the score s moves the moments by A⁻¹s. Without gaps, and with
        its answers standardized to z, that comes to (zᵢzⱼ − r (zᵢ² + zⱼ²) / 2) / n.
        """
        patterns, sd = self.likelihood.patterns, np.sqrt(np.diag(self.covariance))
        i, j = np.triu_indices(patterns.items, 1)
        if patterns.is_complete:
            z = self.likelihood.completed[rows] / sd / np.sqrt(patterns.n)
            on_covariances, on_log_sd = z[:, i] * z[:, j], z**2 / 2
        else:
            from scipy.linalg import solve_triangular

            first, second = self.pairs
            on_moments = solve_triangular(self.information_root, self.whitened_scores(rows).T, lower=True, trans="T").T
            relative = on_moments[:, patterns.items :] / (sd[first] * sd[second])
            on_covariances, on_log_sd = relative[:, first != second], relative[:, first == second]
        correlations = pairs_of(correlation_of(self.covariance))
        return np.asarray(on_covariances - correlations * (on_log_sd[:, i] + on_log_sd[:, j]))

    @cached_property
    def trace(self) -> float:
        """Without gaps, a row at the squared Mahalanobis distance d adds (d² + items) / 2n."""
        patterns = self.likelihood.patterns
        if patterns.is_complete:
            distances = (self.likelihood.completed * self.likelihood.z).sum(axis=1)
            return float(np.mean(distances**2 + patterns.items) / 2)
        rows = np.arange(patterns.n)
        blocks = row_blocks(patterns.n, self.moments)
        return float(sum(np.square(self.whitened_scores(rows[block])).sum() for block in blocks))


def saturated(patterns: Patterns) -> Saturated | None:
    """By EM (Dempster, Laird and Rubin 1977), or None if the likelihood has no maximum. Every item must vary.

    EM runs on standardized answers. After each two steps it leaps along them, as in SQUAREM (Varadhan and Roland 2008).
    """
    centre, sd = np.nanmean(patterns.answers, axis=0), np.nanstd(patterns.answers, axis=0)
    standardized = Patterns((patterns.answers - centre) / sd)
    moments = np.vstack([np.zeros(patterns.items), np.eye(patterns.items)])
    try:
        for _ in range(_MOST_EM_CYCLES):
            once, _ = _em_step(standardized, moments)
            twice, loglik_once = _em_step(standardized, once)
            if np.abs(twice - once).max() < _EM_TOLERANCE:
                means, covariance = centre + sd * twice[0], twice[1:] * np.outer(sd, sd)
                return Saturated(means, covariance, Likelihood(patterns, means, covariance))
            moments = _leap(standardized, (moments, once, twice), loglik_once)
    except np.linalg.LinAlgError:
        return None
    return None


def full_information_correlation(answers: Floats) -> Floats | None:
    """That of the saturated model, or None if it has no estimates. ``answers`` (rows × items) has NaN for gaps."""
    estimates = saturated(Patterns(answers))
    return None if estimates is None else correlation_of(estimates.covariance)


def _em_step(patterns: Patterns, moments: Floats) -> tuple[Floats, float]:
    """The next moments, and the log-likelihood of these. ``moments`` has μ as its first row and Σ below it."""
    likelihood = Likelihood(patterns, moments[0], moments[1:])
    if np.diag(likelihood.precision).max() > 1 / _LEAST_UNIQUE_SHARE:
        raise np.linalg.LinAlgError
    shift = likelihood.completed.mean(axis=0)
    centred = likelihood.completed - shift
    covariance = (centred.T @ centred + likelihood.gap_covariance) / patterns.n
    return np.vstack([moments[0] + shift, (covariance + covariance.T) / 2]), likelihood.loglik


def _leap(patterns: Patterns, path: tuple[Floats, Floats, Floats], least_loglik: float) -> Floats:
    """Where three successive EM estimates are heading, or the last of them if that is no better."""
    start, once, twice = path
    step, change_of_step = once - start, twice - 2 * once + start
    length = max(float(np.linalg.norm(step) / np.linalg.norm(change_of_step)), 1.0)
    try:
        moments, loglik = _em_step(patterns, start + 2 * length * step + length**2 * change_of_step)
    except np.linalg.LinAlgError:
        return twice
    return moments if loglik >= least_loglik else twice
