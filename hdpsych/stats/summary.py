"""The distribution of one variable."""

from dataclasses import dataclass
from math import ceil, nan, sqrt

import numpy as np
from scipy.special import stdtrit

from hdpsych.stats.noise import denoise, magnitude
from hdpsych.stats.types import Estimate, Floats, Ints

MAX_BINS = 30


@dataclass(frozen=True)
class Summary:
    n: int
    mean: float
    sd: float
    median: float
    q1: float
    q3: float
    min: float
    max: float
    skewness: float


def observed(values: Floats) -> Floats:
    """The finite values, as floats."""
    values = np.asarray(values, dtype=np.float64)
    return values[np.isfinite(values)]


def complete_rows(*columns: Floats) -> Floats:
    """Set columns side by side and keep the rows that have no gap."""
    table = np.column_stack(columns).astype(np.float64)
    kept: Floats = table[np.isfinite(table).all(axis=1)]
    return kept


def is_constant(values: Floats) -> bool:
    """Whether the observed values differ by no more than rounding noise. True of fewer than two."""
    x = observed(values)
    return x.size < 2 or denoise(np.ptp(x), magnitude(x)) == 0


def summarize(values: Floats) -> Summary:
    """Moments and quartiles of the values (n,), ignoring NaN.

    Skewness is G1 = n / ((n − 1)(n − 2)) · Σz³, as SPSS and SAS print it (Joanes and Gill 1998).

    R: ``mean``, ``sd``, ``quantile(type = 7)``, ``psych::skew(type = 2)``.
    """
    x = observed(values)
    n = x.size
    if n == 0:
        return Summary(0, nan, nan, nan, nan, nan, nan, nan, nan)
    mean = float(x.mean())
    sd = nan if n < 2 else 0.0 if is_constant(x) else float(x.std(ddof=1))
    skewness = n / ((n - 1) * (n - 2)) * float((((x - mean) / sd) ** 3).sum()) if n > 2 and sd > 0 else nan
    low, q1, median, q3, high = map(float, np.quantile(x, [0, 0.25, 0.5, 0.75, 1]))
    return Summary(n, denoise(mean, magnitude(x)), sd, median, q1, q3, low, high, denoise(skewness, 1))


def mean_estimate(values: Floats) -> Estimate:
    """The mean of the values (n,) ± t · SD / √n, ignoring NaN. Constant values have no interval.

    R: ``t.test(x)$conf.int``.
    """
    summary = summarize(values)
    if not summary.sd > 0:
        return Estimate(summary.mean)
    margin = float(stdtrit(summary.n - 1, 0.975)) * summary.sd / sqrt(summary.n)
    return Estimate(summary.mean, summary.mean - margin, summary.mean + margin)


def histogram(values: Floats, limits: tuple[float, float]) -> tuple[Floats, Ints]:
    """Edges (b + 1,) and counts (b,) of at most 30 equal bins that cover the limits and every value.

    Scores mostly lie on a lattice: whole numbers, or fourteenths for a mean of 14 items. Bins that hold
    now two and now three of its points draw a comb, so each bin holds the same number, with its edges
    midway between points. With no value and no finite limit, both arrays are empty.
    """
    x = observed(values)
    extent = observed(np.append(x, limits))
    if extent.size == 0:
        return np.empty(0), np.empty(0, dtype=np.int64)
    low, span = float(extent.min()), float(np.ptp(extent))
    if is_constant(extent):
        start, width, bins = low - 0.5, 1.0, 1
    elif step := _lattice_step(x - low, span):
        points = round(span / step) + 1
        per_bin = ceil(points / MAX_BINS)
        start, width, bins = low - step / 2, per_bin * step, ceil(points / per_bin)
    else:
        start, width, bins = low, span / MAX_BINS, MAX_BINS
    # The nudge sends values that sit on an edge to the same side, whatever their last bits.
    position = np.minimum(((x - start) / width + 1e-9).astype(np.int64), bins - 1)
    return start + width * np.arange(bins + 1, dtype=np.float64), np.bincount(position, minlength=bins)


def _lattice_step(offsets: Floats, span: float) -> float | None:
    """The coarsest step that most offsets are multiples of; not all need be, since prorated scores stray."""
    # A pile at the floor or the ceiling fits every lattice, so it is no evidence.
    inner = np.sort(offsets[(offsets > 1e-9 * span) & (offsets < (1 - 1e-9) * span)])
    inner = inner[:: inner.size // 1000 + 1]
    # A few values fit a step above 1 by chance unless it must also cut the span into many parts.
    steps = np.concatenate([1 / np.arange(1, 101), span / np.arange(10, 301)])
    for step in np.sort(steps[steps <= span])[::-1]:
        multiples = inner / step
        if np.count_nonzero(np.abs(multiples - np.round(multiples)) < 1e-6) >= 0.6 * inner.size:
            return float(step)
    return None
