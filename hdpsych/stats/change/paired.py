"""Change between two occasions."""

from __future__ import annotations

from dataclasses import dataclass
from math import sqrt

import numpy as np

from hdpsych.stats.inference.intervals import Estimate, t_p
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_without_each
from hdpsych.stats.noise import NOISE, ratio
from hdpsych.stats.summary import mean_estimate, summarize
from hdpsych.stats.types import Floats, Ints

_DECIMALS = 10
"""Changes are rounded, so that those that differ only by rounding error are equal."""


@dataclass(frozen=True)
class PairedChange:
    mean_change: Estimate
    sd_change: float
    p: float
    effect_size: Estimate
    srm: Estimate


def paired_change(before: Floats, after: Floats) -> PairedChange:
    """The mean of after − before (complete pairs), over the SD before (Kazis et al. 1989) and over its own SD.

    Those two ratios get no interval. For normal scores, the delta method gives each the variance
    SD of change² / (n · SD²) + ratio² / (2 (n − 1)), with the SD that it divides by.

    R: ``t.test(after - before)``.
    """
    change = (after - before).round(_DECIMALS)
    n = len(change)
    mean = mean_estimate(change)
    sd = summarize(change).sd

    def standardized(by: float) -> Estimate:
        size = ratio(mean.value, by)
        return Estimate(size, se=sqrt(ratio(sd, by) ** 2 / n + ratio(size**2, 2 * (n - 1))))

    srm = standardized(sd)
    return PairedChange(mean, sd, float(t_p(srm.value * sqrt(n), n - 1)), standardized(summarize(before).sd), srm)


def _moments_without_each(values: Floats, units: Ints) -> tuple[Floats, Floats]:
    """The mean and the SD without each unit (units,). An SD is NaN if the rest do not vary."""
    centred = values - values.mean()
    rows, sums, squares = sums_without_each(np.column_stack([np.ones(len(values)), centred, centred**2]), units).T
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = (squares - sums**2 / rows) / (rows - 1)
        varies = variance > NOISE * np.mean(centred**2)
        return values.mean() + sums / rows, np.sqrt(np.where(varies, variance, np.nan))


def jackknife_mean(values: Floats, units: Ints) -> Estimate:
    """With a symmetric interval, like that of ``robust_change``."""
    means, _ = _moments_without_each(values, units)
    return jackknife_interval(summarize(values).mean, means)


def robust_change(before: Floats, after: Floats, units: Ints) -> PairedChange:
    """The estimates of ``paired_change``, with the jackknife's intervals over units."""
    paired = paired_change(before, after)
    mean_changes, sds_of_change = _moments_without_each((after - before).round(_DECIMALS), units)
    _, sds_before = _moments_without_each(before, units)
    mean = jackknife_interval(paired.mean_change.value, mean_changes)
    return PairedChange(
        mean_change=mean,
        sd_change=paired.sd_change,
        p=float(t_p(mean.value / mean.se, mean.df)),
        effect_size=jackknife_interval(paired.effect_size.value, mean_changes / sds_before),
        srm=jackknife_interval(paired.srm.value, mean_changes / sds_of_change),
    )
