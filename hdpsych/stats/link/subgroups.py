"""Whether one equipercentile link serves every subgroup (Dorans and Holland 2000).

``source`` and ``target`` hold the same rows' sums, and ``groups`` their subgroups, numbered from 0 (each (rows,), with
no gaps). Results are in standard deviations of the target's sum.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.inference.bootstrap import resampled_rows
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import Estimate, interval, t_p
from hdpsych.stats.link.equipercentile import percentile_ranks, percentiles
from hdpsych.stats.types import Floats, Ints

DRAWS = 199
_NEIGHBOURS = 8
"""Subgroups are shuffled among this many people of like severity."""


@dataclass(frozen=True)
class Chance:
    """What shuffled subgroups give: the 95th percentile of their REMSD, and how often it reaches the observed one."""

    limit: float
    p: float


@dataclass(frozen=True)
class MeanError:
    estimate: Estimate
    p: float


def _linked(source: Floats, target: Floats, limits: tuple[int, int]) -> Floats:
    """Each row's equivalent sum, by the link of these rows."""
    return percentiles(target, percentile_ranks(source, source), limits)


def remsd(source: Floats, target: Floats, groups: Ints, limits: tuple[int, int]) -> float:
    """The root expected mean square difference between each subgroup's own link and the link of all.

    A sum counts by the members of the subgroup who have it, so no link is read where its subgroup has nobody.
    """
    differences = _linked(source, target, limits)
    for group in range(groups.max() + 1):
        members = groups == group
        differences[members] -= _linked(source[members], target[members], limits)
    return float(np.sqrt(np.mean(differences**2)) / target.std(ddof=1))


def remsd_by_chance(
    source: Floats, target: Floats, groups: Ints, limits: tuple[int, int], rng: np.random.Generator
) -> Chance:
    """Sampling error alone makes REMSD large in a small sample. Each row must be a unit of its own.

    Subgroups such as stages differ in severity, which by itself changes how much their links vary. So the labels are
    shuffled only among neighbours in the mean of the two percentile ranks.
    """
    severity = percentile_ranks(source, source) + percentile_ranks(target, target)
    order = np.lexsort([rng.random(len(source)), severity])
    source, target, groups = source[order], target[order], groups[order]
    neighbourhood = np.arange(len(source)) // _NEIGHBOURS
    shuffled = np.empty(DRAWS)
    for draw in range(DRAWS):
        shuffled[draw] = remsd(source, target, groups[np.argsort(neighbourhood + rng.random(len(source)))], limits)
    reached = np.count_nonzero(shuffled >= remsd(source, target, groups, limits) - 1e-12)
    return Chance(float(np.quantile(shuffled, 0.95)), (reached + 1) / (DRAWS + 1))


def _mean_errors(source: Floats, target: Floats, groups: Ints, count: int, limits: tuple[int, int]) -> Floats:
    errors = _linked(source, target, limits) - target
    sizes = np.bincount(groups, minlength=count)
    return np.asarray(np.bincount(groups, errors - errors.mean(), count) / np.where(sizes > 0, sizes, np.nan))


def mean_errors(
    source: Floats, target: Floats, groups: Ints, units: Ints, limits: tuple[int, int], rng: np.random.Generator
) -> list[MeanError]:
    """Per subgroup, the mean of the linked sum less the actual one, beyond that of the whole sample.

    The link comes from the same people, so the standard error is a bootstrap over units that makes the link anew.
    """
    count = int(groups.max()) + 1
    spread = target.std(ddof=1)
    samples = resampled_rows(units, DRAWS, rng)
    resampled = np.array([_mean_errors(source[rows], target[rows], groups[rows], count, limits) for rows in samples])
    results = []
    for group, error in enumerate(_mean_errors(source, target, groups, count, limits) / spread):
        se, df = np.nanstd(resampled[:, group], ddof=1) / spread, count_distinct(units[groups == group]) - 1
        if se > 1e-12:
            results.append(MeanError(interval(error, se, df), float(t_p(error / se, df))))
        else:
            results.append(MeanError(Estimate(float(error)), np.nan))
    return results
