"""Intervals from leaving out one unit at a time (Tukey 1958; Efron and Tibshirani 1993, chapter 11).

They assume only that units are independent, so they hold under skew, floors, gaps and several rows per unit. Nothing
is drawn at random. A statistic that is a function of sums over rows needs just one pass: see ``sums_without_each``.
"""

import numpy as np

from hdpsych.stats.inference.intervals import Estimate, LinkName, interval, linked
from hdpsych.stats.types import Floats, Ints

FEWEST_UNITS = 4
_NO_SPREAD = 1e-12
"""A smaller standard error is rounding error."""


def sums_per_unit(terms: Floats, units: Ints) -> Floats:
    """From ``terms`` (rows × sums) and the unit of each row, each unit's sums (units × sums)."""
    _, unit = np.unique(units, return_inverse=True)
    return np.column_stack([np.bincount(unit, weights=column) for column in terms.T])


def sums_without_each(terms: Floats, units: Ints) -> Floats:
    """From ``terms`` (rows × sums) and the unit of each row, the sums without each unit (units × sums)."""
    return np.asarray(terms.sum(axis=0) - sums_per_unit(terms, units))


def jackknife_error(value: float, without_each: Floats) -> tuple[float, float]:
    """The standard error of ``value`` and its degrees of freedom, from the statistic without each of the g units (g,).

    SE² = (g − 1) / g · Σ (θ₍ᵢ₎ − mean θ₍·₎)². At a floor a few units carry most of that sum, and the SE is itself
    uncertain. So it gets Satterthwaite's 2g / (kurtosis − 1) degrees of freedom, at most g − 1. Both are NaN if
    leaving a unit out makes the statistic undefined, or if it never changes the statistic.
    """
    g = len(without_each)
    if g < FEWEST_UNITS or not np.isfinite(value) or not np.isfinite(without_each).all():
        return np.nan, np.nan
    deviations = without_each - without_each.mean()
    standard_error = np.sqrt((g - 1) * np.mean(deviations**2))
    if standard_error < _NO_SPREAD * max(1, abs(value)):
        return np.nan, np.nan
    kurtosis = np.mean((deviations / deviations.std()) ** 4)
    return float(standard_error), float(min(g - 1, 2 * g / max(kurtosis - 1, 1)))


def jackknife_interval(value: float, without_each: Floats, link: LinkName = "identity") -> Estimate:
    """``value`` with its 95% interval on the scale of ``link``, from the statistic without each of the g units (g,).

    There is none if leaving a unit out makes the statistic undefined or perfect.
    """
    standard_error, df = jackknife_error(float(linked(value, link)), linked(without_each, link))
    return interval(value, standard_error, df, link)
