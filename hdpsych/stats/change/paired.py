"""Change between two occasions."""

from __future__ import annotations

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.special import stdtr

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import jackknife_error, jackknife_interval, sums_without_each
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
    effect_size: float
    srm: float


@dataclass(frozen=True)
class RobustChange:
    mean_change: Estimate
    p: float
    effect_size: Estimate
    srm: Estimate


def paired_change(before: Floats, after: Floats) -> PairedChange:
    """The mean of after − before (complete pairs), over the SD before (Kazis et al. 1989) and over its own SD.

    R: ``t.test(after - before)``.
    """
    change = (after - before).round(_DECIMALS)
    n = len(change)
    mean = mean_estimate(change)
    sd = summarize(change).sd
    srm = ratio(mean.value, sd)
    t = srm * sqrt(n)
    return PairedChange(
        mean_change=mean,
        sd_change=sd,
        p=2 * float(stdtr(n - 1, -abs(t))),
        effect_size=ratio(mean.value, summarize(before).sd),
        srm=srm,
    )


def _moments_without_each(values: Floats, people: Ints) -> tuple[Floats, Floats]:
    """The mean and the SD without each person (people,). An SD is NaN if the rest do not vary."""
    centred = values - values.mean()
    rows, sums, squares = sums_without_each(np.column_stack([np.ones(len(values)), centred, centred**2]), people).T
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = (squares - sums**2 / rows) / (rows - 1)
        varies = variance > NOISE * np.mean(centred**2)
        return values.mean() + sums / rows, np.sqrt(np.where(varies, variance, np.nan))


def robust_mean(values: Floats, people: Ints) -> Estimate:
    """With the jackknife's interval over people."""
    means, _ = _moments_without_each(values, people)
    return jackknife_interval(summarize(values).mean, means)


def robust_change(before: Floats, after: Floats, people: Ints) -> RobustChange:
    """The estimates of ``paired_change``, with the jackknife's intervals over people."""
    paired = paired_change(before, after)
    mean_changes, sds_of_change = _moments_without_each((after - before).round(_DECIMALS), people)
    _, sds_before = _moments_without_each(before, people)
    standard_error, df = jackknife_error(paired.mean_change.value, mean_changes)
    return RobustChange(
        p=2 * float(stdtr(df, -abs(paired.mean_change.value) / standard_error)),
        mean_change=jackknife_interval(paired.mean_change.value, mean_changes),
        effect_size=jackknife_interval(paired.effect_size, mean_changes / sds_before),
        srm=jackknife_interval(paired.srm, mean_changes / sds_of_change),
    )
