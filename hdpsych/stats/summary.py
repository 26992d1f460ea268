"""The distribution of one variable."""

from dataclasses import dataclass
from math import ceil, nan, sqrt

import numpy as np

from hdpsych.stats.inference.intervals import Estimate, interval
from hdpsych.stats.noise import NOISE, denoise, magnitude
from hdpsych.stats.types import Bools, Floats, Ints

MAX_BINS = 30
"""More would be too thin to read in a report's small charts."""

_ROUNDING_ERROR = 1e-9
"""As a share of a bin or of the span: a value this near to an edge is on it."""

_LATTICE_SAMPLE = 1000
"""So many values are enough to recognise a lattice."""

_LATTICE_TOLERANCE = 1e-6
"""As a share of the step: a value this near to a point of the lattice is on it."""

_LATTICE_SHARE = 0.6
"""A clear majority of the values must be on the lattice. Not all need be, since prorated scores stray."""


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


def is_complete(*columns: Floats) -> Bools:
    """Which rows have no gap in any of these columns (n,) or tables (n × k)."""
    return np.asarray(np.isfinite(np.column_stack(columns)).all(axis=1))


def complete_rows(*columns: Floats) -> Floats:
    """Set columns side by side and keep the rows that have no gap."""
    return np.column_stack(columns).astype(np.float64)[is_complete(*columns)]


def is_constant(values: Floats) -> bool:
    """Whether the observed values differ by no more than rounding noise. True of fewer than two."""
    x = observed(values)
    return x.size < 2 or denoise(np.ptp(x), magnitude(x)) == 0


def zero_if_noise(sums_of_squares: Floats, total: float) -> Floats:
    """A sum of squares that is found by subtraction keeps the rounding error of the ``total``."""
    return np.where(sums_of_squares > NOISE * total, sums_of_squares, 0.0)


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
    if n < 2:
        sd = nan
    elif is_constant(x):
        sd = 0.0
    else:
        sd = float(x.std(ddof=1))
    skewness = nan
    if n > 2 and sd > 0:
        z = (x - mean) / sd
        skewness = n / ((n - 1) * (n - 2)) * float((z**3).sum())
    low, q1, median, q3, high = map(float, np.quantile(x, [0, 0.25, 0.5, 0.75, 1]))
    return Summary(n, denoise(mean, magnitude(x)), sd, median, q1, q3, low, high, denoise(skewness, 1))


def mean_estimate(values: Floats) -> Estimate:
    """The mean of the values (n,) ± t · SD / √n, ignoring NaN. Constant values have no interval.

    R: ``t.test(x)$conf.int``.
    """
    summary = summarize(values)
    if not summary.sd > 0:
        return Estimate(summary.mean)
    return interval(summary.mean, summary.sd / sqrt(summary.n), df=summary.n - 1)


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
    start, width, bins = _bins(x, extent)
    # Values that sit on an edge all go to the bin above it, whatever their last bits.
    position = np.minimum(((x - start) / width + _ROUNDING_ERROR).astype(np.int64), bins - 1)
    return start + width * np.arange(bins + 1, dtype=np.float64), np.bincount(position, minlength=bins)


def _bins(values: Floats, extent: Floats) -> tuple[float, float, int]:
    """The first edge, the width and the number of bins that cover ``extent``."""
    low, span = float(extent.min()), float(np.ptp(extent))
    if is_constant(extent):
        return low - 0.5, 1.0, 1
    step = _lattice_step(values - low, span)
    if step is None:
        return low, span / MAX_BINS, MAX_BINS
    points = round(span / step) + 1
    per_bin = ceil(points / MAX_BINS)
    return low - step / 2, per_bin * step, ceil(points / per_bin)


def _lattice_step(offsets: Floats, span: float) -> float | None:
    """The coarsest step that most offsets are multiples of."""
    # A pile at the floor or the ceiling fits every lattice, so it is no evidence.
    inner = np.sort(offsets[(offsets > _ROUNDING_ERROR * span) & (offsets < (1 - _ROUNDING_ERROR) * span)])
    inner = inner[:: inner.size // _LATTICE_SAMPLE + 1]
    steps_of_means = 1 / np.arange(1, 101)  # the mean of up to 100 whole numbers
    # A few values fit a step above 1 by chance unless it must also cut the span into many parts.
    steps_of_rescaled_sums = span / np.arange(10, 301)
    steps = np.concatenate([steps_of_means, steps_of_rescaled_sums])
    for step in np.sort(steps[steps <= span])[::-1]:
        multiples = inner / step
        on_lattice = np.abs(multiples - np.round(multiples)) < _LATTICE_TOLERANCE
        if np.count_nonzero(on_lattice) >= _LATTICE_SHARE * inner.size:
            return float(step)
    return None


def _group_means(values: Floats, groups: Ints) -> Floats:
    """For each row (n,), the mean of the known values in its group."""
    known = np.isfinite(values)
    sizes = np.bincount(groups, known)
    return np.asarray((np.bincount(groups, np.where(known, values, 0)) / np.maximum(sizes, 1))[groups])


def centred_within(values: Floats, groups: Ints) -> Floats:
    """The values (n,) with the mean of each group (codes from 0) moved to the mean of all."""
    known = observed(values)
    return values - _group_means(values, groups) + (known.mean() if known.size else 0)


def share_between(values: Floats, groups: Ints) -> float:
    """The share of the variance that lies between the groups, beyond chance: Kelley's ε². A code of −1 is no group."""
    rows = np.isfinite(values) & (groups >= 0)
    values, groups = values[rows], groups[rows]
    df_within = len(values) - len(np.unique(groups))
    if df_within < 1 or is_constant(values):
        return nan
    return float(1 - ((values - _group_means(values, groups)) ** 2).sum() / df_within / values.var(ddof=1))
