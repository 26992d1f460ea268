"""One estimate from those of several independent samples, by a random-effects model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import numpy as np
from scipy.special import ndtri, stdtrit

from hdpsych.stats.inference.intervals import LINKS, Estimate, LinkName, linked
from hdpsych.stats.types import Floats


@dataclass(frozen=True)
class Pooled:
    estimate: Estimate
    tau_squared: float
    """The variance of the samples' true values, on the scale of the link."""
    i_squared: float
    """In per cent."""


def standard_error(estimate: Estimate, link: LinkName) -> float:
    """On the scale of ``link``: the mean length of the 95% interval's arms, over 1.96.

    An arm that was cut off at the end of the statistic's range says nothing, so the other is used alone. It is NaN if
    there is no interval, or if the estimate itself is at the end of its range.
    """
    lower, centre, upper = linked([estimate.lower, estimate.value, estimate.upper], link)
    if not np.isfinite(centre):
        return nan
    arms = [arm for arm in (centre - lower, upper - centre) if np.isfinite(arm)]
    if not sum(arms) > 0:
        return nan
    return float(np.mean(arms) / ndtri(0.975))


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


def pool(estimates: Sequence[Estimate], link: LinkName) -> Pooled:
    """From k ≥ 2 estimates that each have a ``standard_error``. The weights are w = 1 / (SE² + τ²).

    Hartung and Knapp's interval is mean ± t(k − 1) · √(q / Σw), with q = Σ w (y − mean)² / (k − 1). Samples that agree
    by luck would make it too narrow, so q is at least 1 (Knapp and Hartung 2003). Under Paule and Mandel's τ² it is
    also at most 1, and so drops out. I² = (Q − (k − 1)) / Q, or 0 if that is negative (Higgins and Thompson 2002).
    """
    values = linked([estimate.value for estimate in estimates], link)
    variances = np.array([standard_error(estimate, link) for estimate in estimates]) ** 2
    df = len(values) - 1
    tau_squared = _paule_mandel(values, variances)
    weights = 1 / (variances + tau_squared)
    mean = np.average(values, weights=weights)
    margin = stdtrit(df, 0.975) / np.sqrt(weights.sum())
    value, lower, upper = LINKS[link].back(mean + np.array([0, -margin, margin]))
    q = _cochrans_q(values, variances)
    i_squared = 100 * (q - df) / q if q > df else 0.0
    return Pooled(Estimate(float(value), float(lower), float(upper)), tau_squared, i_squared)
