"""Combining independent samples: one estimate by a random-effects model, and how far two of them differ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot

import numpy as np

from hdpsych.stats.inference.intervals import LINKS, Estimate, interval, linked
from hdpsych.stats.types import Floats


@dataclass(frozen=True)
class Pooled:
    estimate: Estimate
    tau_squared: float
    """The variance of the samples' true values, on the scale of the link."""
    i_squared: float
    """In per cent."""


def _cochrans_q(values: Floats, variances: Floats) -> float:
    mean = np.average(values, weights=1 / variances)
    return float(((values - mean) ** 2 / variances).sum())


def _paule_mandel(values: Floats, variances: Floats) -> float:
    """The τ² which, added to every variance, brings Q down to its degrees of freedom."""
    from scipy.optimize import brentq

    df = len(values) - 1
    if _cochrans_q(values, variances) <= df:
        return 0.0
    too_large = 2 * values.var(ddof=1)
    share = brentq(lambda share: _cochrans_q(values, variances + share * too_large) - df, 0, 1)
    return float(share * too_large)


def pool(estimates: Sequence[Estimate]) -> Pooled:
    """From k ≥ 2 estimates with standard errors on one link. The weights are w = 1 / (SE² + τ²).

    Hartung and Knapp's interval is mean ± t(k − 1) · √(q / Σw), with q = Σ w (y − mean)² / (k − 1). Samples that agree
    by luck would make it too narrow, so q is at least 1 (Knapp and Hartung 2003). Under Paule and Mandel's τ² it is
    also at most 1, and so drops out. I² = (Q − (k − 1)) / Q, or 0 if that is negative (Higgins and Thompson 2002).
    """
    (link,) = {estimate.link for estimate in estimates}
    values = linked([estimate.value for estimate in estimates], link)
    variances = np.array([estimate.se for estimate in estimates]) ** 2
    df = len(values) - 1
    tau_squared = _paule_mandel(values, variances)
    weights = 1 / (variances + tau_squared)
    mean = np.average(values, weights=weights)
    estimate = interval(float(LINKS[link].back(np.asarray(mean))), 1 / np.sqrt(weights.sum()), df, link)
    q = _cochrans_q(values, variances)
    i_squared = 100 * (q - df) / q if q > df else 0.0
    return Pooled(estimate, tau_squared, i_squared)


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
