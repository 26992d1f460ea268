"""The difference between the sizes of two correlations that share a variable, with its interval (Zou 2007)."""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.noise import denoise
from hdpsych.stats.types import Floats, Ints
from hdpsych.stats.validity.correlation import Method, correlate, jackknife_test, z_without_each


@dataclass(frozen=True)
class Difference:
    classical: Estimate
    robust: Estimate
    n: int
    people: int


def zou_interval(first: Estimate, second: Estimate, dependence: float) -> Estimate:
    """r₁ − r₂, from each one's interval (l, u) and the correlation c between the two estimates.

    The lower end is r₁ − r₂ − √(a² + b² − 2cab) with a = r₁ − l₁ and b = u₂ − r₂. The upper end adds that root with
    a = u₁ − r₁ and b = r₂ − l₂.
    """

    def margin(a: float, b: float) -> float:
        return float(np.sqrt(np.maximum(a**2 + b**2 - 2 * dependence * a * b, 0)))

    difference = denoise(first.value - second.value, 1)
    below = margin(first.value - first.lower, second.upper - second.value)
    above = margin(first.upper - first.value, second.value - second.lower)
    return Estimate(difference, difference - below, difference + above)


def normal_dependence(r1: float, r2: float, r12: float) -> float:
    """The correlation between estimates of r₁ and r₂ in normal data. r₁₂ is between the variables not shared."""
    covariance = (r12 - r1 * r2 / 2) * (1 - r1**2 - r2**2 - r12**2) + r12**3
    return covariance / ((1 - r1**2) * (1 - r2**2))


def difference_in_size(shared: Floats, first: Floats, second: Floats, method: Method, people: Ints) -> Difference:
    """|r(shared, first)| − |r(shared, second)| on rows complete in all three (each (n,)).

    The robust form takes the two intervals, and the correlation between the estimates, from a jackknife over people.
    """
    rows = np.column_stack([shared, first, second])
    complete = np.isfinite(rows).all(axis=1)
    (shared, first, second), people = rows[complete].T, people[complete]
    n, count = len(people), len(np.unique(people))
    first, second = _signed_like(shared, first, method), _signed_like(shared, second, method)
    r1, r2 = correlate(shared, first, method).r, correlate(shared, second, method).r
    r12 = correlate(first, second, method).r.value
    if not (r1.value < 1 and r2.value < 1 and abs(r12) < 1):
        without_interval = Estimate(denoise(r1.value - r2.value, 1))
        return Difference(without_interval, without_interval, n, count)
    classical = zou_interval(r1, r2, normal_dependence(r1.value, r2.value, r12))

    z1 = z_without_each(np.column_stack([shared, first]), method, people)
    z2 = z_without_each(np.column_stack([shared, second]), method, people)
    robust1, _ = jackknife_test(r1.value, z1)
    robust2, _ = jackknife_test(r2.value, z2)
    dependence = nan
    if np.isfinite([robust1.lower, robust2.lower]).all():
        dependence = float(np.mean((z1 - z1.mean()) * (z2 - z2.mean()))) / sqrt(z1.var() * z2.var())
    return Difference(classical, zou_interval(robust1, robust2, dependence), n, count)


def _signed_like(shared: Floats, values: Floats, method: Method) -> Floats:
    """``values``, reversed if they correlate negatively with ``shared``."""
    return -values if correlate(shared, values, method).r.value < 0 else values
