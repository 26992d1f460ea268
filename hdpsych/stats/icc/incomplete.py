"""The ICC and the SEM of incomplete ratings, from their variance components.

The intervals are generalized confidence intervals (Weerahandi 1993). The components are turned into the mean squares
that the design is expected to give, each is divided by χ² / df, and the limits are percentiles of the statistic over
those values. The χ² values lie on a fixed lattice, so nothing is drawn at random.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.special import chdtri, ndtr, ndtri

from hdpsych.stats.icc.complete import averaged
from hdpsych.stats.icc.variance_components import (
    Components,
    can_separate_raters,
    crossed_components,
    one_way_components,
    separate_sets,
)
from hdpsych.stats.inference.intervals import TAILS, Estimate, LinkName, Z, critical_t, delta_method
from hdpsych.stats.inference.jackknife import jackknife_error, sums_without_each
from hdpsych.stats.summary import zero_if_noise
from hdpsych.stats.types import Floats, Ints

_LINKS: tuple[LinkName, ...] = ("atanh", "atanh", "atanh", "log")
"""Of the three ICCs and the SEM."""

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
class _Layout:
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


def incomplete_agreement(ratings: Floats, units: Ints, sampled_raters: bool) -> IncompleteAgreement:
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
        layout = _Layout(
            subject_df=n - sets,
            rater_df=k - sets,
            error_df=total - n - k + sets,
            per_subject=(total - k) / (n - sets),
            per_rater=(total - n) / (k - sets),
            sampled_raters=sampled_raters,
        )
    else:
        components = one_way_components(ratings)
        layout = _Layout(
            subject_df=n - 1,
            rater_df=0,
            error_df=total - n,
            per_subject=(total - (counts**2).sum() / total) / (n - 1),
            per_rater=0,
            sampled_raters=sampled_raters,
        )
    one_way, absolute, consistent, sem = _estimates(ratings, units, components, layout)
    single = {"1": one_way, "a": absolute}
    if separates_raters:
        single["c"] = consistent

    per_subject = ratings_per_subject(ratings)
    forms = {f"icc_{model}_1": form for model, form in single.items()}
    for model, form in single.items():
        forms[f"icc_{model}_k"] = Intervals(averaged(form.classical, per_subject), averaged(form.robust, per_subject))
    return IncompleteAgreement(forms, sem, components, separates_raters)


def _estimates(ratings: Floats, units: Ints, fit: Components, layout: _Layout) -> list[Intervals]:
    """In the order of ``_statistics``."""
    icc_effect, sem_effect = _design_effects(ratings, units, fit)
    classical = _with_intervals(fit, layout, 1)
    robust = [*_with_intervals(fit, layout, icc_effect)[:-1], _with_intervals(fit, layout, sem_effect)[-1]]
    return [Intervals(*both) for both in zip(classical, robust, strict=True)]


def _with_intervals(fit: Components, layout: _Layout, design_effect: float) -> list[Estimate]:
    """The four statistics, as if the subjects were ``design_effect`` times fewer."""
    values = _statistics(np.array([fit.subjects, fit.raters, fit.error]), len(fit.rater_effects)).tolist()
    if np.isnan(design_effect):
        return [Estimate(value) for value in values]
    limits, errors = _limits(fit, layout, design_effect).tolist(), _standard_errors(fit, layout, design_effect).tolist()
    # A variance at its bound can put the estimate just outside the percentiles.
    return [
        Estimate(value, min(lower, value), max(upper, value), se, link=link)
        for value, (lower, upper), se, link in zip(values, limits, errors, _LINKS, strict=True)
    ]


def _icc_weights(pool_size: int) -> tuple[Floats, Floats]:
    """The weights of the subject, rater and error variance (ICCs × 3) in the numerators and in the denominators.

    The one-way ICC is what the pool would give if each of its raters saw every subject, as in ``psych::ICC``.
    """
    numerators = [[1, -1 / pool_size, 0], [1, 0, 0], [1, 0, 0]]
    denominators = [[1, 1 - 1 / pool_size, 1], [1, 1, 1], [1, 0, 1]]
    return np.array(numerators), np.array(denominators)


def _statistics(variances: Floats, pool_size: int) -> Floats:
    """The one-way ICC, that for absolute agreement, that for consistency, and the SEM."""
    numerators, denominators = _icc_weights(pool_size)
    _, raters, error = variances
    return np.array([*(numerators @ variances / (denominators @ variances)), np.sqrt(raters + error)])


def _standard_errors(fit: Components, layout: _Layout, design_effect: float) -> Floats:
    """Of the four statistics on their links, by the delta method from Var MS = 2 MS² / df (Scheffé 1959, chapter 7)."""
    # How far one standard error of each independent mean square moves the three variances (3 × 3).
    subject_step = (fit.error + layout.per_subject * fit.subjects) * sqrt(2 * design_effect / layout.subject_df)
    error_step = fit.error * sqrt(2 * design_effect / layout.error_df)
    steps = np.diag([subject_step / layout.per_subject, 0, error_step])
    steps[0, 2] = -error_step / layout.per_subject
    if layout.rater_df and layout.sampled_raters:
        rater_step = (fit.error + layout.per_rater * fit.raters) * sqrt(2 / layout.rater_df)
        steps[1, 1:] = rater_step / layout.per_rater, -error_step / layout.per_rater
    elif layout.rater_df:
        steps[1, 1] = 2 * sqrt(fit.raters) * _blur_of_raters(fit, layout, design_effect)

    variances = np.array([fit.subjects, fit.raters, fit.error])
    numerators, denominators = _icc_weights(len(fit.rater_effects))
    iccs = _statistics(variances, len(fit.rater_effects))[:-1, None]
    of_iccs = (numerators - iccs * denominators) / (denominators @ variances)[:, None] / (1 - iccs**2)
    of_sem = np.array([0, 1, 1]) / (2 * (fit.raters + fit.error))
    return np.sqrt(delta_method(np.vstack([of_iccs, of_sem]), steps @ steps.T))


def _blur_of_raters(fit: Components, layout: _Layout, design_effect: float) -> float:
    """The standard error of the SD of these very raters, which only the error blurs."""
    return sqrt(design_effect * fit.error / (layout.per_rater * layout.rater_df))


def _chi_square_over_df(df: float, probabilities: Floats) -> Floats:
    quantiles = np.maximum(chdtri(df, ndtr(_KNOTS)) / df, 1e-100)
    return np.asarray(np.exp(np.interp(ndtri(probabilities), _KNOTS, np.log(quantiles))))


def _limits(fit: Components, layout: _Layout, design_effect: float) -> Floats:
    """The 95% limits of the four statistics (4 × 2)."""
    for_subjects, for_raters, for_error = _LATTICE
    error = fit.error / _chi_square_over_df(layout.error_df / design_effect, for_error)
    subject_square = fit.error + layout.per_subject * fit.subjects
    subject_squares = subject_square / _chi_square_over_df(layout.subject_df / design_effect, for_subjects)
    subjects = (subject_squares - error) / layout.per_subject
    if layout.rater_df == 0:
        raters = np.zeros(_POINTS)
    elif layout.sampled_raters:
        rater_square = fit.error + layout.per_rater * fit.raters
        raters = (rater_square / _chi_square_over_df(layout.rater_df, for_raters) - error) / layout.per_rater
    else:
        raters = (sqrt(fit.raters) + _blur_of_raters(fit, layout, design_effect) * ndtri(for_raters)) ** 2
    variances = np.maximum([subjects, raters, error], 0)
    return np.asarray(np.quantile(_statistics(variances, len(fit.rater_effects)), TAILS, axis=1).T)


def _design_effects(ratings: Floats, units: Ints, fit: Components) -> list[float]:
    """For the ICC and the SEM: how many times the jackknife's variance exceeds that of normal theory, and at least 1.

    The jackknife is over units, of the log mean squares of the ratings less their raters' effects.
    """
    adjusted = ratings - fit.rater_effects
    counts, means = np.isfinite(ratings).sum(axis=1), np.nanmean(adjusted, axis=1)
    weights = 1 / (fit.subjects + fit.error / counts)
    between = weights * (means - np.average(means, weights=weights)) ** 2
    within = np.nansum((adjusted - means[:, None]) ** 2, axis=1) / fit.error
    terms = np.column_stack([between, np.ones(len(counts)), within, counts - 1])
    between_sum, n, within_sum, within_df = sums_without_each(terms, units).T
    with np.errstate(divide="ignore", invalid="ignore"):
        log_within = np.log(zero_if_noise(within_sum, within.sum()) / within_df)
        log_ratio = np.log(zero_if_noise(between_sum, between.sum()) / n) - log_within
    normal_within = 2 / (counts - 1).sum()
    effects = []
    for without_each, normal_variance in ((log_ratio, 2 / len(counts) + normal_within), (log_within, normal_within)):
        standard_error, df = jackknife_error(0, without_each)
        widened = standard_error * critical_t(df) / Z
        effects.append(float(np.maximum(widened**2 / normal_variance, 1)))
    return effects
