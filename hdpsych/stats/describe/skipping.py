"""Do those who skip items differ from the rest in the answers that they do give?"""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np

from hdpsych.stats.inference.design import Design, count_distinct
from hdpsych.stats.inference.intervals import Estimate, interval, t_p
from hdpsych.stats.inference.jackknife import FEWEST_UNITS, jackknife_error, sums_without_each
from hdpsych.stats.inference.multiple_tests import holm
from hdpsych.stats.noise import NOISE
from hdpsych.stats.types import Bools, Floats

FEWEST_PER_GROUP = 10
"""People. With fewer, a skewed score makes the test unreliable."""


@dataclass(frozen=True)
class Skipping:
    """``item`` is the column that was skipped, or None for any. ``p`` is adjusted for all of a scale's comparisons."""

    item: int | None
    difference: Estimate
    p: float
    skipped: int
    answered: int

    @property
    def correlation(self) -> float:
        """Of skipping with the score (point-biserial). It is small if few skip, however much they differ."""
        between = self.difference.value * sqrt(self.skipped * self.answered) / (self.skipped + self.answered)
        return between / sqrt(1 + between**2)


def compare_skippers(x: Floats, design: Design) -> list[Skipping]:
    """From keyed answers (n × k, NaN for gaps): rows with any gap against the rest, and then the same for each item.

    The items are compared one by one because the sicker may skip some and the healthier others, which would cancel
    out. A comparison is left out if either group is too small. The p values are Holm's.
    """
    is_gap = np.isnan(x)
    groupings: dict[int | None, Bools] = {None: np.asarray(is_gap.any(axis=1))}
    groupings.update(enumerate(is_gap.T))
    found: dict[bytes, tuple[Estimate, int, int] | None] = {}  # items that are skipped together make one test
    for item, skips in groupings.items():
        if skips.tobytes() not in found:
            found[skips.tobytes()] = _compare(x if item is None else np.delete(x, item, axis=1), skips, design)
    tests = {key: test for key, test in found.items() if test}
    p_values = holm(np.array([t_p(d.value / d.se, d.df) for d, _, _ in tests.values()]))
    p_of = dict(zip(tests, p_values.tolist(), strict=True))
    compared = []
    for item, skips in groupings.items():
        if test := found[skips.tobytes()]:
            difference, skipped, answered = test
            compared.append(Skipping(item, difference, p_of[skips.tobytes()], skipped, answered))
    return compared


def _compare(x: Floats, skips: Bools, design: Design) -> tuple[Estimate, int, int] | None:
    """Cohen's d of those who skip less the rest, and the rows in each group.

    The standard error is a jackknife's over units. A few people who are all at the floor would make that too small, so
    it is at least √(1/n₁ + 1/n₂). There is none if a group lies in very few units, as when one site omits an item.
    """
    if min(skips.sum(), (~skips).sum()) < FEWEST_PER_GROUP:
        return None
    scores = _scores_on_the_same_items(x, skips)
    is_scored = np.isfinite(scores)
    scores, skips, design = scores[is_scored], skips[is_scored], design[is_scored]
    if min(design[skips].people, design[~skips].people) < FEWEST_PER_GROUP:
        return None
    terms = np.column_stack([group * scores**power for group in (skips, ~skips) for power in range(3)])
    d, skipped, answered = float(_cohens_d(terms.sum(axis=0))), int(skips.sum()), int((~skips).sum())
    if np.isnan(d):
        return None
    error, df = jackknife_error(d, _cohens_d(sums_without_each(terms, design.units).T))
    fewest_units = min(count_distinct(design.units[skips]), count_distinct(design.units[~skips]))
    if fewest_units < FEWEST_UNITS or np.isnan(error):
        return Estimate(d), skipped, answered
    error = max(error, sqrt(1 / skipped + 1 / answered))
    return interval(d, error, min(df, fewest_units - 1)), skipped, answered


def _scores_on_the_same_items(x: Floats, skips: Bools) -> Floats:
    """Each row's mean answer (n,), after centring each item among those who do not skip.

    So it does not matter whether the skipped items are easy or hard. The rest are scored on the items that the skippers
    answered, in the same proportions. NaN for a row that answered none of them.
    """
    is_answered = np.isfinite(x) & np.isfinite(x[~skips]).any(axis=0)
    answers = np.where(is_answered, x, 0)
    deviations = (answers - answers[~skips].sum(axis=0) / np.maximum(is_answered[~skips].sum(axis=0), 1)) * is_answered
    deviations[np.abs(deviations) <= NOISE * np.abs(answers).max(axis=0)] = 0
    weights = is_answered / np.maximum(is_answered.sum(axis=1, keepdims=True), 1)
    weights[~skips] = is_answered[~skips] * weights[skips].mean(axis=0)
    totals = weights.sum(axis=1)
    return np.asarray((weights * deviations).sum(axis=1) / np.where(totals > 0, totals, nan))


def _cohens_d(sums: Floats) -> Floats:
    """From the count, sum and sum of squares of one group and then of the other (6, …)."""
    n1, sum1, squares1, n2, sum2, squares2 = sums
    with np.errstate(divide="ignore", invalid="ignore"):
        within = squares1 - sum1**2 / n1 + squares2 - sum2**2 / n2
        variance = np.where(within > NOISE * (squares1 + squares2), within, nan) / (n1 + n2 - 2)
        return np.asarray((sum1 / n1 - sum2 / n2) / np.sqrt(variance))
