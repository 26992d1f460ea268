"""Unsmoothed equipercentile linking (Kolen and Brennan 2014, chapter 2). R: ``equate::equate``.

A sum on the source scale is equivalent to the sum on the target scale that has the same percentile rank. Sums are
whole numbers, and the people who have one are taken to be spread evenly from half a point below it to half above.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.inference.intervals import critical_t
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class Equipercentile:
    """For every possible source sum (each (sums,)): its equivalent, with a standard error and a 95% interval.

    The equivalent of a sum that nobody had only says where its neighbours' ranks meet. Beyond the sums that were
    seen it is extrapolated, and has no standard error or interval.
    """

    equivalent: Floats
    se: Floats
    lower: Floats
    upper: Floats


def percentile_ranks(scores: Floats, at: Floats | Ints) -> Floats:
    """How many of ``scores`` lie below each of ``at``, counting half of those that equal it."""
    ordered = np.sort(scores)
    return (np.searchsorted(ordered, at, "left") + np.searchsorted(ordered, at, "right")) / 2


def percentiles(scores: Floats, ranks: Floats, limits: tuple[int, int]) -> Floats:
    """The points that have ``ranks`` people below them. Where that is a whole gap between scores, its middle."""
    ordered = np.sort(scores)
    # The top of the gap lies within the score of the next person up, and its bottom within that of the last one below.
    next_up = ordered[np.clip(np.floor(ranks).astype(int), 0, len(ordered) - 1)]
    last_below = ordered[np.clip(np.ceil(ranks).astype(int) - 1, 0, len(ordered) - 1)]
    points = (_within(ordered, next_up, ranks) + _within(ordered, last_below, ranks)) / 2
    return np.select([ranks <= 0, ranks >= len(ordered)], [limits[0] - 0.5, limits[1] + 0.5], points)


def _within(ordered: Floats, score: Floats, ranks: Floats) -> Floats:
    below, at_most = np.searchsorted(ordered, score, "left"), np.searchsorted(ordered, score, "right")
    return np.asarray(score - 0.5 + (ranks - below) / (at_most - below))


def equivalents(
    source: Floats, target: Floats, source_limits: tuple[int, int], target_limits: tuple[int, int]
) -> Floats:
    """The equivalent of every possible source sum, from the same people's sums (each (people,), with no gaps).

    Percentile ranks would send every sum above the highest one seen to the target's very top. Those sums lie on a
    straight line from the last equivalent to that top instead, and likewise at the bottom.
    """
    sums = np.arange(source_limits[0], source_limits[1] + 1)
    within_seen = sums[(source.min() <= sums) & (sums <= source.max())]
    by_rank = percentiles(target, percentile_ranks(source, within_seen), target_limits)
    known_sums = np.concatenate([[source_limits[0] - 0.5], within_seen, [source_limits[1] + 0.5]])
    known_equivalents = np.concatenate([[target_limits[0] - 0.5], by_rank, [target_limits[1] + 0.5]])
    return np.asarray(np.interp(sums, known_sums, known_equivalents))


def _rank_variances(source: Floats, target: Floats, sums: Ints, equivalent: Floats, units: Ints) -> Floats:
    """Per sum, Σ d² over units, where d is a unit's rows below the sum less those below its equivalent."""
    _, unit = np.unique(units, return_inverse=True)
    rows_per_unit = len(unit) / (unit.max() + 1)
    variances = np.zeros(len(sums))
    for index, (source_sum, target_sum) in enumerate(zip(sums, equivalent, strict=True)):
        differences = np.clip(source_sum - source + 0.5, 0, 1) - np.clip(target_sum - target + 0.5, 0, 1)
        by_unit = np.bincount(unit, differences)
        variances[index] = by_unit @ by_unit + rows_per_unit**2
    return variances


def equipercentile(
    source: Floats,
    target: Floats,
    source_limits: tuple[int, int],
    target_limits: tuple[int, int],
    units: Ints,
    df: float = np.inf,
) -> Equipercentile:
    """The link from one or more rows' sums on both scales (each (rows,), with no gaps), with its sampling error.

    The same people give both distributions, so the error is that of a paired difference: a person's share below the
    source sum less their share below its equivalent. Its variance has one discordant person added (Agresti and Min
    2005), so that it is not zero in an empty tail. The interval of the rank is then read off the target's percentiles
    (Woodruff 1952), which needs no estimate of a density. The standard error is that interval's width over 2 × 1.96,
    or over 2t if the variance has only ``df`` degrees of freedom.
    """
    sums = np.arange(source_limits[0], source_limits[1] + 1)
    ranks = percentile_ranks(source, sums)
    equivalent = equivalents(source, target, source_limits, target_limits)
    critical = critical_t(df)
    margin = critical * np.sqrt(_rank_variances(source, target, sums, equivalent, units))
    beyond_seen = (sums < source.min()) | (sums > source.max())
    lower = np.where(beyond_seen, np.nan, percentiles(target, ranks - margin, target_limits))
    upper = np.where(beyond_seen, np.nan, percentiles(target, ranks + margin, target_limits))
    return Equipercentile(equivalent, (upper - lower) / (2 * critical), lower, upper)
