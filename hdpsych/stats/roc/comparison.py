"""The difference between two areas under the ROC curve, measured on the same rows. Higher scores point to a case."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, nan, sqrt

import numpy as np
from scipy.special import stdtr, stdtrit

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import jackknife_error
from hdpsych.stats.roc.curve import components_of_rows, influence_of_people, people_in_smaller_class
from hdpsych.stats.types import Bools, Floats, Ints

_NO_SPREAD = 1e-10
"""A smaller standard error is rounding error, as when both scores put the rows in one order."""


@dataclass(frozen=True)
class AreaDifference:
    """The first area less the second, with its two-sided p."""

    estimate: Estimate
    p: float = nan


def _tested(difference: float, standard_error: float, df: float) -> AreaDifference:
    if np.isnan(standard_error) or standard_error < _NO_SPREAD:
        return AreaDifference(Estimate(difference))
    margin = float(stdtrit(df, 0.975)) * standard_error
    p = 2 * float(stdtr(df, -abs(difference) / standard_error))
    return AreaDifference(Estimate(difference, max(difference - margin, -1), min(difference + margin, 1)), p)


def area_difference(first: Floats, second: Floats, case: Bools) -> AreaDifference:
    """The test of DeLong et al. (1988). R: ``pROC::roc.test(paired = TRUE)``."""
    differences = components_of_rows(first, case) - components_of_rows(second, case)
    of_cases, of_controls = differences[case], differences[~case]
    variance = of_cases.var(ddof=1) / len(of_cases) + of_controls.var(ddof=1) / len(of_controls)
    return _tested(float(of_cases.mean()), sqrt(variance), df=inf)


def robust_area_difference(first: Floats, second: Floats, case: Bools, people: Ints) -> AreaDifference:
    """With DeLong's components summed per person (Obuchowski 1997), and t on the jackknife's degrees of freedom."""
    differences = components_of_rows(first, case) - components_of_rows(second, case)
    difference = float(differences[case].mean())
    if people_in_smaller_class(case, people) < 2:
        return AreaDifference(Estimate(difference))
    influence = influence_of_people(differences - difference, case, people)
    _, df = jackknife_error(difference, difference - influence)
    if np.isnan(df):
        return AreaDifference(Estimate(difference))
    return _tested(difference, sqrt(influence @ influence), df)
