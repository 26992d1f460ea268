"""A parametric bootstrap from the partial credit model, in which each row keeps its sum and its gaps.

Given the sum, answers do not depend on the person's trait, so checks that rest on these replicates need no estimate of
the trait to be right (Müller 2020). They are drawn at each row's ML estimate only because no probability is then too
small to hold.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.rasch.model import SumGroups, category_probabilities, given_sum, mean_and_variance, top_codes
from hdpsych.stats.rasch.persons import by_sum_group
from hdpsych.stats.types import Bools, Floats, Ints

Answers = NDArray[np.int16]
"""Category numbers, with 0 for a gap. Hundreds of replicates must fit in memory."""


@dataclass(frozen=True)
class Strata:
    """Informative rows, grouped by which items they answered and by their sum."""

    of_row: Ints
    answered: Bools
    """Strata × items."""
    sums: Ints
    theta: Floats
    """The ML estimate."""
    at_theta: Floats
    """P(category | that θ) (strata × items × categories). A gap is a certain 0."""
    given_sum: Floats
    """P(category | the sum), likewise."""

    @classmethod
    def of(cls, thresholds: Floats, codes: Ints) -> Strata:
        groups = SumGroups.of(codes)
        answered, sums = groups.answered, groups.sums
        theta = by_sum_group(thresholds, groups, "ml").logit
        categories = np.arange(thresholds.shape[1] + 1)
        at_theta = np.where(answered[:, :, None], category_probabilities(thresholds, theta), categories == 0)

        # A category that the sum rules out must have no probability at all, and not rounding error.
        tops = answered * top_codes(thresholds)
        left = sums[:, None, None] - categories
        is_possible = (left >= 0) & (left <= (tops.sum(axis=1, keepdims=True) - tops)[:, :, None])
        given = np.where(answered[:, :, None], given_sum(thresholds, groups).probabilities * is_possible, at_theta)
        return cls(groups.of_row, answered, sums, theta, at_theta, given / given.sum(axis=2, keepdims=True))


def _sums_of_later_items(at_theta: Floats, highest: int) -> Floats:
    """P(the items after each sum to s) (items × strata × sums), after as many zeros as there are steps in an item."""
    n_strata, n_items, n_categories = at_theta.shape
    steps = n_categories - 1
    later = np.zeros((n_items, n_strata, steps + highest + 1))
    later[-1, :, steps] = 1
    for item in range(n_items - 1, 0, -1):
        windows = sliding_window_view(later[item], n_categories, axis=1)
        later[item - 1, :, steps:] = np.einsum("srx,sx->sr", windows, at_theta[:, item, ::-1])
    return later


def _draw_rows(at_theta: Floats, sums: Ints, of_row: Ints, replicates: int, rng: np.random.Generator) -> Answers:
    """Item after item, given what is left of the sum (replicates × items × rows)."""
    _, n_items, n_categories = at_theta.shape
    later = _sums_of_later_items(at_theta, int(sums.max()))
    drawn = np.zeros((replicates, n_items, len(of_row)), dtype=np.int16)
    left = np.tile(sums[of_row], (replicates, 1))
    offsets = np.arange(n_categories)[::-1, None, None]
    for item in range(n_items - 1):
        # A table for each row, over just the values that are left in some replicate (categories × rows × values).
        least = left.min(axis=0)
        width = int((left.max(axis=0) - least).max()) + 1
        values = np.minimum(least[:, None] + np.arange(width), sums.max())
        table = (later[item][of_row[:, None], values + offsets] * at_theta[of_row, item].T[:, :, None]).cumsum(axis=0)
        table /= np.where(table[-1] > 0, table[-1], 1)
        cells = left + (np.arange(len(of_row)) * width - least)
        uniform = rng.random(left.shape)
        for cumulative in table[:-1]:
            drawn[:, item] += cumulative.take(cells) <= uniform
        left -= drawn[:, item]
    drawn[:, -1] = left
    return drawn


@dataclass(frozen=True)
class Bootstrap:
    """The informative rows' answers, with replicates from the model that keep each row's sum and gaps."""

    thresholds: Floats
    strata: Strata
    samples: Answers
    """(1 + replicates) × items × rows. The observed answers come first."""

    @classmethod
    def draw(cls, thresholds: Floats, codes: Ints, replicates: int, rng: np.random.Generator) -> Bootstrap:
        """``codes`` (rows × items, −1 for gaps) holds informative rows only."""
        strata = Strata.of(thresholds, codes)
        samples = np.empty((1 + replicates, *codes.T.shape), dtype=np.int16)
        samples[0] = np.maximum(codes.T, 0)
        for block in row_blocks(len(strata.sums), codes.shape[1] * int(strata.sums.max())):
            rows = np.flatnonzero((strata.of_row >= block.start) & (strata.of_row < block.stop))
            within_block = strata.of_row[rows] - block.start
            samples[1:, :, rows] = _draw_rows(strata.at_theta[block], strata.sums[block], within_block, replicates, rng)
        return cls(thresholds, strata, samples)

    def by_row(self, of_strata: Floats) -> Floats:
        """From strata × items to items × rows, the shape of a sample."""
        return np.ascontiguousarray(of_strata[self.strata.of_row].T)

    @property
    def answered(self) -> Floats:
        """1 for an answer and 0 for a gap (items × rows)."""
        return self.by_row(self.strata.answered.astype(float))

    def moments_given_sum(self) -> tuple[Floats, Floats]:
        """The mean and the variance of each answer, given its row's sum (each items × rows)."""
        mean, variance = mean_and_variance(self.strata.given_sum)
        return self.by_row(mean), self.by_row(variance)

    def blocks(self) -> list[Answers]:
        """The samples, so few at a time that doubles of their shape stay in the processor's cache."""
        size = max(1, 100_000 // self.samples[0].size)
        return [self.samples[start : start + size] for start in range(0, len(self.samples), size)]


def bootstrap_p(values: Floats) -> float:
    """From a statistic of each sample, the share that reach the observed one, which counts too."""
    return float(np.mean(values >= values[0] - 1e-9))


def limit_by_chance(values: Floats, level: float) -> float:
    """The observed statistic is above this just when its ``bootstrap_p`` is at most ``level``."""
    return float(np.sort(values[1:])[-int(level * len(values))])
