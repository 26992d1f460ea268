"""Correlations between sums of items, for split halves and multitrait scaling."""

from collections.abc import Sequence
from math import nan, sqrt

import numpy as np

from hdpsych.stats.noise import bounded, denoise
from hdpsych.stats.types import Floats


def correlation_of_sums(covariance: Floats, first: Sequence[int], second: Sequence[int]) -> float:
    """Of the sum of the ``first`` items with that of the ``second``, from the items' covariances (k × k).

    NaN if either sum is constant, or if pairwise covariances put the correlation beyond ±1.
    """
    blocks = [covariance[np.ix_(items, items)] for items in (first, second)]
    first_variance, second_variance = (denoise(block.sum(), np.abs(block).sum()) for block in blocks)
    if not (first_variance > 0 and second_variance > 0):
        return nan
    r = denoise(covariance[np.ix_(first, second)].sum() / sqrt(first_variance * second_variance), 1)
    return float(np.copysign(bounded(abs(r)), r))


def spearman_brown(r: float, first_items: int, second_items: int) -> float:
    """The reliability of a whole whose two parts correlate ``r``; NaN unless that is positive.

    With the shares p and q of the items, it is 2r / (r + √(r² + 4pq (1 − r²))) (Horst 1951), the "unequal length"
    coefficient of SPSS. For equal halves that is 2r / (1 + r).
    """
    if not r > 0:
        return nan
    shares = first_items * second_items / (first_items + second_items) ** 2
    return 2 * r / (r + sqrt(r**2 + 4 * shares * (1 - r**2)))
