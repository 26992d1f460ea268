"""How well a score tells cases from controls, and whether one does so better. Higher scores point to a case."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf, nan, sqrt

import numpy as np
from scipy.special import expit, logit

from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import TAILS, Estimate, Z, critical_t, interval, t_p
from hdpsych.stats.inference.jackknife import jackknife_error, jackknife_interval, sums_without_each
from hdpsych.stats.types import Bools, Floats, Ints

_DECIMALS = 10
"""Scores are rounded, so that those that differ only by rounding error tie."""

_NO_VARIANCE = 1e-20
"""A smaller variance is rounding error, as under perfect separation or between two scores that agree in order."""


@dataclass(frozen=True)
class Counts:
    """How many cases and controls have each distinct score, in rising order."""

    scores: Floats
    cases: Ints
    controls: Ints

    @classmethod
    def of(cls, scores: Floats, case: Bools) -> Counts:
        distinct, position = np.unique(scores.round(_DECIMALS), return_inverse=True)
        cases = np.bincount(position[case], minlength=len(distinct))
        controls = np.bincount(position[~case], minlength=len(distinct))
        return cls(distinct, cases, controls)


def at_or_above(counts: Ints) -> Ints:
    """Along the last axis."""
    return np.flip(np.flip(counts, -1).cumsum(axis=-1), -1)


def _components(counts: Counts) -> tuple[Floats, Floats]:
    """DeLong's components at each score: the share of controls below a case, and of cases above a control."""
    controls_below = (counts.controls.cumsum() - counts.controls / 2) / counts.controls.sum()
    cases_above = (at_or_above(counts.cases) - counts.cases / 2) / counts.cases.sum()
    return controls_below, cases_above


def auc(counts: Counts) -> Estimate:
    """P(case > control) + P(tie) / 2, with the interval of DeLong et al. (1988), cut at 0 and 1.

    The standard error is carried to the logit scale by the delta method: SE / (AUC (1 − AUC)).

    R: ``pROC::ci.auc``.
    """
    cases, controls = counts.cases.sum(), counts.controls.sum()
    controls_below, cases_above = _components(counts)
    area = float(counts.cases @ controls_below / cases)
    if min(cases, controls) < 2:
        return Estimate(area)
    variance = counts.cases @ (controls_below - area) ** 2 / (cases * (cases - 1))
    variance += counts.controls @ (cases_above - area) ** 2 / (controls * (controls - 1))
    if not variance > _NO_VARIANCE:
        return Estimate(area)
    se = sqrt(variance)
    return Estimate(area, max(area - Z * se, 0), min(area + Z * se, 1), se / (area * (1 - area)), link="logit")


def in_smaller_class(case: Bools, codes: Ints) -> int:
    """How many persons, or units, the smaller class has, from their code on each row."""
    return min(count_distinct(codes[case]), count_distinct(codes[~case]))


def score_ranks(scores: Floats) -> Ints:
    """The place of each row's score among the distinct scores, from 0."""
    return np.unique(scores.round(_DECIMALS), return_inverse=True)[1]


def _components_of_rows(scores: Floats, case: Bools) -> Floats:
    """DeLong's component of each row. Their mean in either class is the area."""
    controls_below, cases_above = _components(Counts.of(scores, case))
    ranks = score_ranks(scores)
    return np.where(case, controls_below[ranks], cases_above[ranks])


def _influence_of_units(deviations: Floats, case: Bools, units: Ints) -> Floats:
    """From each row's component less their mean, each unit's part of the error, so that SE² = Σ influence²."""
    _, unit = np.unique(units, return_inverse=True)
    n_units = unit.max() + 1
    influence = np.zeros(n_units)
    for in_class in (case, ~case):
        units_in_class = count_distinct(unit[in_class])
        per_unit = np.bincount(unit[in_class], weights=deviations[in_class] / in_class.sum(), minlength=n_units)
        influence += per_unit * sqrt(units_in_class / (units_in_class - 1))
    return influence


def robust_auc(scores: Floats, case: Bools, units: Ints) -> Estimate:
    """The area with DeLong's interval on the logit scale, his components being summed per unit (Obuchowski 1997).

    Complete separation leaves no variance. But m cases and controls, taken as m separate pairs, are all in order with
    a chance of at most AUCᵐ, whatever the distributions. The range then holds the areas at which that is 2.5% or more.
    """
    counts = Counts.of(scores, case)
    area = auc(counts).value
    smaller_class = in_smaller_class(case, units)
    if smaller_class < 2:
        return Estimate(area)
    if area in (0, 1):
        least = TAILS[0] ** (1 / smaller_class)
        return Estimate(area, least, 1) if area == 1 else Estimate(area, 0, 1 - least)

    influence = _influence_of_units(_components_of_rows(scores, case) - area, case, units)
    n_units = len(influence)
    # The logit's slope carries that to its scale, and the last factor undoes the jackknife's (g − 1) / g.
    logit_shifts = influence / (area * (1 - area)) * sqrt(n_units / (n_units - 1))
    return jackknife_interval(area, expit(logit(area) - logit_shifts), "logit")


def _tested(difference: float, variance: float, df: float) -> tuple[Estimate, float]:
    if not variance > _NO_VARIANCE or np.isnan(df):
        return Estimate(difference), nan
    estimate = interval(difference, sqrt(variance), df)
    p = float(t_p(difference / estimate.se, df))
    return replace(estimate, lower=max(estimate.lower, -1), upper=min(estimate.upper, 1)), p


def area_difference(first: Floats, second: Floats, case: Bools) -> tuple[Estimate, float]:
    """The first area less the second, on the same rows, and the two-sided p of DeLong et al. (1988).

    R: ``pROC::roc.test(paired = TRUE)``.
    """
    differences = _components_of_rows(first, case) - _components_of_rows(second, case)
    of_cases, of_controls = differences[case], differences[~case]
    variance = of_cases.var(ddof=1) / len(of_cases) + of_controls.var(ddof=1) / len(of_controls)
    return _tested(float(of_cases.mean()), variance, df=inf)


def robust_area_difference(first: Floats, second: Floats, case: Bools, units: Ints) -> tuple[Estimate, float]:
    """With DeLong's components summed per unit (Obuchowski 1997), and t on the jackknife's degrees of freedom."""
    differences = _components_of_rows(first, case) - _components_of_rows(second, case)
    difference = float(differences[case].mean())
    if in_smaller_class(case, units) < 2:
        return Estimate(difference), nan
    influence = _influence_of_units(differences - difference, case, units)
    _, df = jackknife_error(difference, difference - influence)
    return _tested(difference, float(influence @ influence), df)


def _scaled_youden(cases: Ints, controls: Ints) -> Ints:
    """Youden's J · cases · controls along the last axis: whole numbers, so that equals are equal."""
    true_positives, false_positives = at_or_above(cases), at_or_above(controls)
    n_cases, n_controls = true_positives[..., :1], false_positives[..., :1]
    scaled_index = true_positives * n_controls - false_positives * n_cases
    observed = cases + controls > 0
    return np.where(observed, scaled_index, np.iinfo(np.int64).min)


def youden_index(cases: Ints, controls: Ints) -> Ints:
    """Along the last axis, where sensitivity + specificity is highest if that score counts as positive; the lowest of
    equals."""
    return np.asarray(_scaled_youden(cases, controls).argmax(axis=-1))


def best_cutoffs(counts: Counts) -> Floats:
    """All the scores that share the highest Youden index, in rising order. R: ``pROC::coords(x = "best")``."""
    index = _scaled_youden(counts.cases, counts.controls)
    return np.asarray(counts.scores[index == index.max()])


def proportion(hits: float, total: float) -> Estimate:
    """With Wilson's (1927) interval. By the delta method, the logit has SE² = 1 / hits + 1 / misses.

    R: ``prop.test(correct = FALSE)``.
    """
    if total == 0:
        return Estimate(nan)
    centre = hits + Z**2 / 2
    margin = Z * sqrt(hits * (total - hits) / total + Z**2 / 4)
    lower = (centre - margin) / (total + Z**2) if hits > 0 else 0
    upper = (centre + margin) / (total + Z**2) if hits < total else 1
    se = sqrt(1 / hits + 1 / (total - hits)) if 0 < hits < total else nan
    return Estimate(hits / total, lower, upper, se, link="logit")


def robust_proportion(hit: Bools, units: Ints) -> Estimate:
    """Wilson's interval on the effective number of rows, p (1 − p) / Var(p), with the jackknife's variance over units.

    That number is kept between the units and the rows, so with one row each this is Wilson's own interval. As
    the variance has only units − 1 degrees of freedom, it shrinks by a squared ratio of t's (Korn and Graubard 1998).
    """
    rows, n_units = len(hit), count_distinct(units)
    if n_units == rows:
        return proportion(int(hit.sum()), rows)
    share = float(hit.mean())
    effective_rows = float(n_units)
    if n_units > 1:
        hits, totals = sums_without_each(np.column_stack([hit, np.ones(rows)]), units).T
        variance = (n_units - 1) * np.var(hits / totals)
        if variance > _NO_VARIANCE:
            shrinkage = (critical_t(rows - 1) / critical_t(n_units - 1)) ** 2
            effective_rows = float(np.clip(shrinkage * min(share * (1 - share) / variance, rows), n_units, rows))
    return replace(proportion(share * effective_rows, effective_rows), value=share)
