"""Comparisons of groups that allow for unequal spread and for several rows per unit."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import ceil, comb, nan

import numpy as np
from scipy.special import stdtr, stdtrit

from hdpsych.stats.groups.anova import trend_p
from hdpsych.stats.inference.clustered_means import GroupMeans, group_means
from hdpsych.stats.inference.intervals import Estimate, f_p
from hdpsych.stats.inference.sample_size import MOST_PEOPLE
from hdpsych.stats.noise import denoise, tie_classes
from hdpsych.stats.types import Floats, Ints

LEVEL = 0.05

NEGLIGIBLE_SPAN = 1 / 3
"""In SDs. If the last group lies less than this above the first, the score does not tell the groups apart."""


@dataclass(frozen=True)
class Welch:
    welch_f: float
    welch_df: float
    welch_p: float


@dataclass(frozen=True)
class OrderEvidence:
    """What is clear of the claim that the true means rise from each group to the next.

    ``growth`` is how many times larger the sample must be for every step to rise clearly; NaN if one does not rise.
    """

    rises: bool
    reversed: bool
    absent: bool
    growth: float

    def needed(self, people: int) -> int | None:
        return ceil(self.growth * people) if people < self.growth * people <= MOST_PEOPLE else None


def clustered_welch(groups: GroupMeans) -> Welch:
    """Welch's (1951) test with the jackknife's covariance. With one row per unit it is R's ``oneway.test``."""
    k = len(groups.means)
    variances = np.diag(groups.covariance)
    steps = np.diff(np.eye(k), axis=0)
    covariance = steps @ groups.covariance @ steps.T
    if not (variances > 0).all() or np.linalg.matrix_rank(covariance, tol=1e-9 * variances.min()) < k - 1:
        return Welch(nan, nan, nan)
    rises = steps @ groups.means
    wald = rises @ np.linalg.solve(covariance, rises)
    shares = (1 / variances) / (1 / variances).sum()
    imprecision = ((1 - shares) ** 2 / (groups.n_units - 1)).sum() / (k**2 - 1)
    f = denoise(wald / (k - 1) / (1 + 2 * (k - 2) * imprecision), 1)
    df = float(min(1 / (3 * imprecision), groups.most_df))
    return Welch(f, df, float(f_p(f, k - 1, df)))


def unequal_spread_p(samples: Sequence[Floats]) -> float:
    """Brown and Forsythe's (1974) test: an analysis of variance of the distances from each group's median."""
    distances = [np.abs(values - np.median(values)) for values in samples]
    pooled = np.concatenate(distances)
    between = sum(len(values) * (values.mean() - pooled.mean()) ** 2 for values in distances)
    within = sum(len(values) * values.var() for values in distances)
    df_between, df_within = len(samples) - 1, len(pooled) - len(samples)
    if not within > 0:
        return nan
    return float(f_p((between / df_between) / (within / df_within), df_between, df_within))


def robust_trend_p(samples: Sequence[Floats], units: Sequence[Ints]) -> float:
    """The Jonckheere–Terpstra test, with the variance of its statistic estimated from the units themselves.

    The usual variance holds only if all rows are independent and from one distribution. With two groups and a row per
    unit this is Brunner and Munzel's (2000) test. As that is too ready to reject when small groups hardly overlap,
    the result is never below the usual p. It is NaN if a group is a single unit.
    """
    concordances = _concordances(samples)
    groups = group_means(concordances, units)
    if groups.n_units.min() < 2:
        return nan
    # Each pair of rows is counted at both of its ends, so this sum is 2S. Its error, though, is that of S.
    twice_s = groups.weighted_sum(np.array([len(values) for values in samples], dtype=np.float64))
    if np.isnan(twice_s.se):
        # No overlap leaves no variance to estimate. One value per unit and group at least counts units.
        return trend_p([_unit_means(values, its_units) for values, its_units in zip(samples, units, strict=True)])
    return float(np.maximum(trend_p(samples), stdtr(twice_s.df, -twice_s.value / 2 / twice_s.se)))


def _margin(difference: Estimate, tail: float) -> float:
    """The distance to the confidence limit that leaves ``tail`` beyond it."""
    return float(stdtrit(difference.df, 1 - tail)) * difference.se


def order_evidence(groups: GroupMeans, sd: float) -> OrderEvidence:
    """``groups`` are in the expected order, and ``sd`` is that of all scores. Each conclusion is a one-sided 5% test.

    Every step must rise, which needs no adjustment. Any pair may be reversed, which gets Bonferroni's.
    """
    k = len(groups.means)
    steps = [groups.difference(group + 1, group) for group in range(k - 1)]
    pairs = [groups.difference(later, earlier) for earlier, later in combinations(range(k), 2)]
    span = groups.difference(k - 1, 0)
    growth = nan
    if all(step.value > 0 for step in steps):
        growth = float(np.max([(_margin(step, LEVEL) / step.value) ** 2 for step in steps]))
    return OrderEvidence(
        rises=all(step.value > _margin(step, LEVEL) for step in steps),
        reversed=any(pair.value + _margin(pair, LEVEL / comb(k, 2)) < 0 for pair in pairs),
        absent=bool(span.value + _margin(span, LEVEL) < NEGLIGIBLE_SPAN * sd),
        growth=growth,
    )


def _concordances(samples: Sequence[Floats]) -> list[Floats]:
    """For each value, how many values of other groups lie on the expected side of it, less those on the wrong side."""
    classes = tie_classes(np.concatenate(samples)).astype(np.int64)
    classes_by_group = np.split(classes, np.cumsum([len(values) for values in samples])[:-1])
    n_classes = classes.max() + 1
    later_less_earlier = np.bincount(classes)
    concordances = []
    for group_classes in classes_by_group:
        counts = np.bincount(group_classes, minlength=n_classes)
        later_less_earlier -= counts
        up_to = np.cumsum(later_less_earlier)
        above, below = up_to[-1] - up_to, up_to - later_less_earlier
        concordances.append((above - below)[group_classes].astype(np.float64))
        later_less_earlier -= counts  # for the next group, this one is earlier
    return concordances


def _unit_means(values: Floats, units: Ints) -> Floats:
    _, unit = np.unique(units, return_inverse=True)
    return np.asarray(np.bincount(unit, weights=values) / np.bincount(unit))
