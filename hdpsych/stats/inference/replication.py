"""Comparing a result between two samples."""

from __future__ import annotations

from math import hypot

import numpy as np

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.types import Floats

_LEAST_LENGTH = 1e-300
"""A factor with no loadings has a congruence of 0, and not 0 / 0."""


def difference(first: Estimate, second: Estimate) -> Estimate:
    """first − second, with an interval recovered from theirs (Zou 2007). The samples must be independent."""
    value = first.value - second.value
    below = hypot(first.value - first.lower, second.upper - second.value)
    above = hypot(first.upper - first.value, second.value - second.lower)
    return Estimate(value, value - below, value + above)


def congruence(reference: Floats, other: Floats) -> list[tuple[int, int, float]]:
    """Tucker's Σxy / √(Σx² Σy²) for each pair of matched factors, given two sets of loadings (items × factors).

    The order and sign of factors are arbitrary, so they are paired for the highest total.

    R: ``psych::factor.congruence``.
    """
    from scipy.optimize import linear_sum_assignment

    lengths = np.outer(np.linalg.norm(reference, axis=0), np.linalg.norm(other, axis=0))
    cosines = np.minimum(np.abs(reference.T @ other) / np.maximum(lengths, _LEAST_LENGTH), 1)
    rows, columns = linear_sum_assignment(-cosines)
    return [(int(i), int(j), float(cosines[i, j])) for i, j in zip(rows, columns, strict=True)]
