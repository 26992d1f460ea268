"""The ICC and the SEM of incomplete ratings, from their variance components.

The intervals are generalized confidence intervals (Weerahandi 1993). The components are turned into the mean squares
that the design is expected to give, each is divided by χ² / df, and the limits are percentiles of the statistic over
those values. The χ² values lie on a fixed lattice, so nothing is drawn at random.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.special import chdtri, ndtr, ndtri, stdtrit

from hdpsych.stats.icc.complete import averaged
from hdpsych.stats.icc.variance_components import (
    Components,
    can_separate_raters,
    crossed_components,
    one_way_components,
    separate_sets,
)
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import jackknife_error, sums_without_each
from hdpsych.stats.noise import NOISE
from hdpsych.stats.types import Floats, Ints

_POINTS = 4093
_LATTICE = (np.outer([1, 1210, 1542], np.arange(_POINTS)) % _POINTS + 0.5) / _POINTS
"""Points spread evenly through the unit cube (3 × points): probabilities for subjects, raters and error."""

_KNOTS = np.linspace(-4, 4, 81)
"""Normal scores between which χ² quantiles are interpolated, since each of them is slow to compute."""


@dataclass(frozen=True)
class Intervals:
    classical: Estimate
    robust: Estimate


@dataclass(frozen=True)
class IncompleteAgreement:
    """If raters cannot be separated from error, all is from the one-way model, and there is no consistency form."""

    forms: dict[str, Intervals]
    sem: Intervals
    components: Components
    separates_raters: bool


@dataclass(frozen=True)
class _Design:
    """Degrees of freedom, and the multiple of each variance in its mean square (Henderson's method 3)."""

    subject_df: float
    rater_df: float
    error_df: float
    per_subject: float
    per_rater: float
    sampled_raters: bool


def ratings_per_subject(ratings: Floats) -> float:
    """The harmonic mean, which is the k of the forms for a mean of ratings."""
    return float(1 / np.mean(1 / np.isfinite(ratings).sum(axis=1)))


def incomplete_agreement(ratings: Floats, people: Ints, sampled_raters: bool) -> IncompleteAgreement:
    """``ratings`` is subjects × raters, with two or more ratings of each subject, which differ for at least one.

    With ``sampled_raters`` the raters stand for other raters, and the intervals allow for having few of them.
    """
    ratings = ratings[:, np.isfinite(ratings).any(axis=0)]
    counts = np.isfinite(ratings).sum(axis=1)
    n, k, total = len(ratings), ratings.shape[1], int(counts.sum())
    separates_raters = can_separate_raters(ratings)
    if separates_raters:
        components = crossed_components(ratings)
        sets = separate_sets(ratings)
        design = _Design(
            subject_df=n - sets,
            rater_df=k - sets,
            error_df=total - n - k + sets,
            per_subject=(total - k) / (n - sets),
            per_rater=(total - n) / (k - sets),
            sampled_raters=sampled_raters,
        )
    else:
        components = one_way_components(ratings)
        design = _Design(
            subject_df=n - 1,
            rater_df=0,
            error_df=total - n,
            per_subject=(total - (counts**2).sum() / total) / (n - 1),
            per_rater=0,
            sampled_raters=sampled_raters,
        )
    one_way, absolute, consistent, sem = _estimates(ratings, people, components, design)
    single = {"1": one_way, "a": absolute}
    if separates_raters:
        single["c"] = consistent

    per_subject = ratings_per_subject(ratings)
    forms = {f"icc_{model}_1": form for model, form in single.items()}
    for model, form in single.items():
        forms[f"icc_{model}_k"] = Intervals(averaged(form.classical, per_subject), averaged(form.robust, per_subject))
    return IncompleteAgreement(forms, sem, components, separates_raters)


def _estimates(ratings: Floats, people: Ints, fit: Components, design: _Design) -> list[Intervals]:
    """In the order of ``_statistics``."""
    values = _statistics(np.array([fit.subjects, fit.raters, fit.error]), len(fit.rater_effects))
    icc_effect, sem_effect = _design_effects(ratings, people, fit)
    classical_limits = _limits(fit, design, 1)
    robust_limits = np.vstack([_limits(fit, design, icc_effect)[:-1], _limits(fit, design, sem_effect)[-1]])
    return [
        Intervals(_around(value, classical), _around(value, robust))
        for value, classical, robust in zip(values, classical_limits, robust_limits, strict=True)
    ]


def _around(value: float, limits: Floats) -> Estimate:
    """A variance at its bound can put the estimate just outside the percentiles."""
    return Estimate(float(value), float(np.minimum(limits[0], value)), float(np.maximum(limits[1], value)))


def _statistics(variances: Floats, pool_size: int) -> Floats:
    """The one-way ICC, that for absolute agreement, that for consistency, and the SEM.

    The one-way ICC is what the pool would give if each of its raters saw every subject, as in ``psych::ICC``.
    """
    subjects, raters, error = variances
    within = raters + error
    between = subjects - raters / pool_size
    iccs = [between / (between + within), subjects / (subjects + within), subjects / (subjects + error)]
    return np.array([*iccs, np.sqrt(within)])


def _chi_square_over_df(df: float, probabilities: Floats) -> Floats:
    quantiles = np.maximum(chdtri(df, ndtr(_KNOTS)) / df, 1e-100)
    return np.asarray(np.exp(np.interp(ndtri(probabilities), _KNOTS, np.log(quantiles))))


def _limits(fit: Components, design: _Design, design_effect: float) -> Floats:
    """The 95% limits of the four statistics (4 × 2), as if the subjects were ``design_effect`` times fewer."""
    if np.isnan(design_effect):
        return np.full((4, 2), np.nan)
    for_subjects, for_raters, for_error = _LATTICE
    error = fit.error / _chi_square_over_df(design.error_df / design_effect, for_error)
    subject_square = fit.error + design.per_subject * fit.subjects
    subject_squares = subject_square / _chi_square_over_df(design.subject_df / design_effect, for_subjects)
    subjects = (subject_squares - error) / design.per_subject
    if design.rater_df == 0:
        raters = np.zeros(_POINTS)
    elif design.sampled_raters:
        rater_square = fit.error + design.per_rater * fit.raters
        raters = (rater_square / _chi_square_over_df(design.rater_df, for_raters) - error) / design.per_rater
    else:  # only the error blurs the spread of these very raters
        standard_error = sqrt(design_effect * fit.error / (design.per_rater * design.rater_df))
        raters = (sqrt(fit.raters) + standard_error * ndtri(for_raters)) ** 2
    variances = np.maximum([subjects, raters, error], 0)
    return np.asarray(np.quantile(_statistics(variances, len(fit.rater_effects)), [0.025, 0.975], axis=1).T)


def _design_effects(ratings: Floats, people: Ints, fit: Components) -> list[float]:
    """For the ICC and the SEM: how many times the jackknife's variance exceeds that of normal theory, and at least 1.

    The jackknife is over people, of the log mean squares of the ratings less their raters' effects.
    """
    adjusted = ratings - fit.rater_effects
    counts, means = np.isfinite(ratings).sum(axis=1), np.nanmean(adjusted, axis=1)
    weights = 1 / (fit.subjects + fit.error / counts)
    between = weights * (means - np.average(means, weights=weights)) ** 2
    within = np.nansum((adjusted - means[:, None]) ** 2, axis=1) / fit.error
    terms = np.column_stack([between, np.ones(len(counts)), within, counts - 1])
    between_sum, n, within_sum, within_df = sums_without_each(terms, people).T
    with np.errstate(divide="ignore", invalid="ignore"):
        log_within = np.log(_zero_if_noise(within_sum, within.sum()) / within_df)
        log_ratio = np.log(_zero_if_noise(between_sum, between.sum()) / n) - log_within
    normal_within = 2 / (counts - 1).sum()
    effects = []
    for without_each, normal_variance in ((log_ratio, 2 / len(counts) + normal_within), (log_within, normal_within)):
        standard_error, df = jackknife_error(0, without_each)
        widened = standard_error * stdtrit(df, 0.975) / ndtri(0.975)
        effects.append(float(np.maximum(widened**2 / normal_variance, 1)))
    return effects


def _zero_if_noise(sums: Floats, total: float) -> Floats:
    return np.where(sums > NOISE * total, sums, 0.0)
