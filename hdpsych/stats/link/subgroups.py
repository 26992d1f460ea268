"""Whether one equipercentile link serves every subgroup (Dorans and Holland 2000).

``source`` and ``target`` hold the same rows' sums, and ``groups`` their subgroups, numbered from 0 (each (rows,), with
no gaps). Results are in standard deviations of the target's sum.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from hdpsych.stats.inference.intervals import Estimate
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
    """Sampling error alone makes REMSD large in a small sample. Each row must be a different person.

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
    source: Floats, target: Floats, groups: Ints, people: Ints, limits: tuple[int, int], rng: np.random.Generator
) -> list[MeanError]:
    """Per subgroup, the mean of the linked sum less the actual one, beyond that of the whole sample.

    The link comes from the same people, so the standard error is a bootstrap over people that makes the link anew.
    """
    count = int(groups.max()) + 1
    spread = target.std(ddof=1)
    _, person = np.unique(people, return_inverse=True)
    persons = person.max() + 1
    resampled = np.empty((DRAWS, count))
    for draw in range(DRAWS):
        times_drawn = np.bincount(rng.integers(persons, size=persons), minlength=persons)
        rows = np.repeat(np.arange(len(person)), times_drawn[person])
        resampled[draw] = _mean_errors(source[rows], target[rows], groups[rows], count, limits) / spread

    results = []
    for group, error in enumerate(_mean_errors(source, target, groups, count, limits) / spread):
        standard_error = np.nanstd(resampled[:, group], ddof=1)
        df = len(np.unique(person[groups == group])) - 1
        if not standard_error > 1e-12:
            results.append(MeanError(Estimate(float(error)), np.nan))
            continue
        margin = stdtrit(df, 0.975) * standard_error
        p = 2 * stdtr(df, -abs(error) / standard_error)
        results.append(MeanError(Estimate(float(error), float(error - margin), float(error + margin)), float(p)))
    return results
