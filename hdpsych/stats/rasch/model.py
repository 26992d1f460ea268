"""The partial credit model: the answers at a given logit, and given their sum, which does not depend on the person.

Throughout this package, ``thresholds`` is (items × most thresholds), with NaN where an item has fewer, and ``codes`` is
(rows × items): categories numbered from 0, with −1 for a gap.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.types import Bools, Floats, Ints

MOST_LOST = 9.0
"""A sum is taken at a θ where it is at most e⁹ times less likely than at its best, which costs 4 of 16 digits."""
NEGLIGIBLE = -46.0
"""The log of a Fourier term, 10⁻²⁰, that cannot change a sum."""
MARGIN = 6.0
"""How far beyond the thresholds, in logits, a θ is looked for."""
PAIRS_AT_ONCE = 1000
"""Of items: it bounds the memory that a long scale needs."""


def top_codes(thresholds: Floats) -> Ints:
    """Each item's highest category."""
    top: Ints = np.isfinite(thresholds).sum(axis=1)
    return top


def log_weights(thresholds: Floats) -> Floats:
    """−(τ₁ + … + τₖ) for each category k (items × categories); −∞ for one that the item lacks."""
    weights = np.zeros((len(thresholds), thresholds.shape[1] + 1))
    weights[:, 1:] = -np.cumsum(np.where(np.isnan(thresholds), np.inf, thresholds), axis=1)
    return weights


def probabilities_and_normalizers(thresholds: Floats, theta: Floats) -> tuple[Floats, Floats]:
    """P(category) (θ × items × categories), and the log of its denominator Σₖ exp(kθ − τ₁ − … − τₖ) (θ × items)."""
    exponents = log_weights(thresholds) + theta[:, None, None] * np.arange(thresholds.shape[1] + 1)
    largest = exponents.max(axis=2, keepdims=True)
    terms = np.exp(exponents - largest)
    total = terms.sum(axis=2, keepdims=True)
    return terms / total, (largest + np.log(total))[:, :, 0]


def category_probabilities(thresholds: Floats, theta: Floats) -> Floats:
    """(θ × items × categories)."""
    return probabilities_and_normalizers(thresholds, theta)[0]


def mean_and_variance(probabilities: Floats) -> tuple[Floats, Floats]:
    """Of an answer whose categories lie along the last axis."""
    scores = np.arange(probabilities.shape[-1])
    mean = probabilities @ scores
    return mean, (probabilities * (scores - mean[..., None]) ** 2).sum(axis=-1)


class Moments(NamedTuple):
    """The mean and the central moments of each answer (θ × items). The variance is also the item's information."""

    mean: Floats
    variance: Floats
    third: Floats
    fourth: Floats


def moments(thresholds: Floats, theta: Floats) -> Moments:
    probabilities = category_probabilities(thresholds, theta)
    categories = np.arange(probabilities.shape[2])
    mean = probabilities @ categories
    deviations = categories - mean[:, :, None]
    squares = probabilities * deviations * deviations
    cubes = squares * deviations
    return Moments(mean, squares.sum(axis=2), cubes.sum(axis=2), (cubes * deviations).sum(axis=2))


@dataclass(frozen=True)
class SumGroups:
    """Rows that answered the same items and have the same sum, in order of it. ``answered`` is (groups × items)."""

    answered: Bools
    sums: Ints
    sizes: Ints
    of_row: Ints

    @classmethod
    def of(cls, codes: Ints) -> SumGroups:
        answered = codes >= 0
        sums = np.maximum(codes, 0).sum(axis=1)
        keys = sums
        if not answered.all():
            as_bytes = np.column_stack([sums[:, None].astype(">u4").view(np.uint8), np.packbits(answered, axis=1)])
            keys = np.ascontiguousarray(as_bytes).view(f"V{as_bytes.shape[1]}").ravel()
        _, first, of_row, sizes = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        return cls(answered[first], sums[first], sizes, of_row)

    @classmethod
    def of_every_sum(cls, thresholds: Floats) -> SumGroups:
        """One complete row for each sum, from 0 to the highest."""
        sums = np.arange(top_codes(thresholds).sum() + 1)
        return cls(np.ones((len(sums), len(thresholds)), dtype=bool), sums, np.ones_like(sums), sums)


def is_extreme(codes: Ints, top: Ints) -> Bools:
    """Whether each row has the lowest or the highest sum that the items it answered allow."""
    sums = np.maximum(codes, 0).sum(axis=1)
    extreme: Bools = (sums == 0) | (sums == (codes >= 0) @ top)
    return extreme


def is_informative(codes: Ints, top: Ints) -> Bools:
    """Whether other answers could have given the row's sum. Only such rows bear on the thresholds."""
    informative: Bools = ~is_extreme(codes, top) & ((codes >= 0).sum(axis=1) > 1)
    return informative


@dataclass(frozen=True)
class GivenSum:
    """``log_gamma`` is per group, and ``probabilities`` (groups × items × categories) is 0 for a gap.

    ``covariance`` (items × categories × items × categories) is that of the category indicators, summed over all rows.
    """

    log_gamma: Floats
    probabilities: Floats
    covariance: Floats


def _shared_logits(thresholds: Floats, groups: SumGroups) -> Iterator[tuple[Ints, Floats, Floats]]:
    """The groups in a few sets, each of which can be taken at one θ.

    Yields the groups of a set, P(category | θ) (items × categories), and per group log(P(sum | θ) / γ).
    """
    points = 17 + int(4 * np.sqrt(len(thresholds)) * thresholds.shape[1] ** 0.75)  # finer for a more precise scale
    theta = np.linspace(np.nanmin(thresholds) - MARGIN, np.nanmax(thresholds) + MARGIN, points)
    probabilities, normalizers = probabilities_and_normalizers(thresholds, theta)
    for block in row_blocks(len(groups.sums), probabilities[0].size + points):
        log_factors = np.outer(groups.sums[block], theta) - groups.answered[block] @ normalizers.T
        suits = log_factors >= log_factors.max(axis=1, keepdims=True) - MOST_LOST
        highest_suiting = points - 1 - suits[:, ::-1].argmax(axis=1)
        waiting = np.ones(len(suits), dtype=bool)
        while waiting.any():
            point = highest_suiting[waiting].min()
            members = np.flatnonzero(waiting & suits[:, point])
            waiting[members] = False
            yield block.start + members, probabilities[point], log_factors[members, point]


def given_sum(thresholds: Floats, groups: SumGroups, with_covariance: bool = False) -> GivenSum:
    """The distribution of answers given their sum. Without ``with_covariance``, the covariance is left empty.

    The elementary symmetric function γᵣ of the items is, but for a known factor, P(sum = r | θ) at any θ. That is the
    inverse discrete Fourier transform of the product of the items' characteristic functions φᵢ. This is exact, like the
    usual recursion over items, and has two advantages. Each sum is taken at a θ where it is likely, so nothing
    overflows or underflows. And leaving out an item is a division, so all patterns of gaps are a few matrix products.
    """
    items, categories = len(thresholds), thresholds.shape[1] + 1
    length = int(top_codes(thresholds).sum()) // 2 * 2 + 3  # odd, and more than the number of sums
    angles = 2 * np.pi * np.arange(length // 2 + 1) / length
    mirrored = np.where(angles > 0, 2, 1) / length  # the other half of the circle holds the conjugates
    all_powers = np.exp(1j * np.outer(np.arange(2 * categories - 1), angles))
    first, second = np.triu_indices(items, 1)
    pair_sums = np.add.outer(np.arange(categories), np.arange(categories))

    log_gamma = np.empty(len(groups.sums))
    probabilities = np.empty((len(groups.sums), items, categories))
    joint = np.zeros((len(first) if with_covariance else 0, categories, categories))
    for members, at_theta, log_factors in _shared_logits(thresholds, groups):
        answered = groups.answered[members].astype(float)
        characteristic = at_theta @ all_powers[:categories]
        characteristic[characteristic == 0] = 1e-30
        log_moduli = np.log(np.abs(characteristic))
        log_products = answered @ log_moduli
        kept = log_products.max(axis=0) - 2 * log_moduli.min(axis=0) > NEGLIGIBLE  # even with two items left out
        powers, inverse = all_powers[:, kept], 1 / characteristic[:, kept]
        phases = answered @ np.angle(characteristic[:, kept]) - np.outer(groups.sums[members], angles[kept])
        terms = mirrored[kept] * np.exp(log_products[:, kept] + 1j * phases)
        of_sum = terms.real.sum(axis=1)
        of_sum[of_sum <= 0] = np.nan  # lost to rounding, which only absurd thresholds bring about
        log_gamma[members] = np.log(of_sum) - log_factors
        terms *= (1 / of_sum)[:, None]

        # P(xᵢ = k | r) = P(xᵢ = k) · P(the others sum to r − k) / P(r)
        without_item = (inverse[:, None, :] * powers[:categories]).reshape(items * categories, -1)
        others = (terms @ without_item.T).real.reshape(-1, items, categories)
        probabilities[members] = np.maximum(others * at_theta * answered[:, :, None], 0)

        # P(xᵢ = k, xⱼ = l | r) likewise, in which the others depend on k + l alone
        weighted = np.ascontiguousarray(terms * groups.sizes[members, None]).view(float)
        for start in range(0, len(joint), PAIRS_AT_ONCE):
            pairs = slice(start, start + PAIRS_AT_ONCE)
            i, j = first[pairs], second[pairs]
            answered_both = ((answered[:, i] * answered[:, j]).T @ weighted).view(complex)
            others = ((answered_both * inverse[i] * inverse[j]) @ powers.T).real
            joint[pairs] += at_theta[i, :, None] * at_theta[j, None, :] * others[:, pair_sums]

    covariance = _covariance(probabilities, joint, groups.sizes) if with_covariance else np.empty(0)
    return GivenSum(log_gamma, probabilities, covariance)


def _covariance(probabilities: Floats, joint: Floats, sizes: Ints) -> Floats:
    """Σ (E[xxᵀ] − E[x]E[x]ᵀ) over rows. ``joint`` holds the expected cross-table of each pair of items."""
    _, items, categories = probabilities.shape
    first, second = np.triu_indices(items, 1)
    products = np.zeros((items, categories, items, categories))
    products[first, :, second, :] = joint
    products[second, :, first, :] = joint.transpose(0, 2, 1)
    means = probabilities.reshape(len(sizes), items * categories)
    rest = np.diag(sizes @ means) - (means.T * sizes) @ means
    covariance: Floats = products + rest.reshape(products.shape)
    return covariance
