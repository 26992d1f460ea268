"""Change between two occasions."""

from __future__ import annotations

from dataclasses import dataclass
from math import sqrt

from scipy.special import stdtr

from hdpsych.stats.noise import ratio
from hdpsych.stats.summary import mean_estimate, summarize
from hdpsych.stats.types import Estimate, Floats


@dataclass(frozen=True)
class PairedChange:
    mean_change: Estimate
    sd_change: float
    p: float
    effect_size: float
    srm: float


def paired_change(before: Floats, after: Floats) -> PairedChange:
    """The mean of after − before (complete pairs), over the SD before (Kazis et al. 1989) and over its own SD.

    R: ``t.test(after - before)``.
    """
    change = (after - before).round(10)
    mean, sd, n = mean_estimate(change), summarize(change).sd, len(change)
    srm = ratio(mean.value, sd)
    return PairedChange(
        mean, sd, 2 * float(stdtr(n - 1, -abs(srm) * sqrt(n))), ratio(mean.value, summarize(before).sd), srm
    )
