"""The ICC and the SEM of complete ratings (n subjects × k raters), with classical and with jackknife intervals.

An ICC's standard error is found on Fisher's z = ½ log((1 + (k − 1) r) / (1 − r)), and given on atanh r, where ICCs
of any number of raters can be pooled. With two raters the two are the same.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import inf, isfinite, isnan, nan, sqrt
from typing import Any

import numpy as np

from hdpsych.stats.icc.differences import Z_95
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import Estimate, linked, t_p
from hdpsych.stats.inference.jackknife import FEWEST_UNITS, jackknife_interval, sums_without_each
from hdpsych.stats.noise import NOISE, denoise, magnitude, ratio
from hdpsych.stats.summary import complete_rows, is_constant, zero_if_noise
from hdpsych.stats.types import Floats, Ints

MODELS = ("1", "a", "c")
"""One-way, two-way absolute agreement and two-way consistency, in the order of pingouin's rows."""

MIN_RATINGS = 5
"""pingouin refuses fewer, which rules out only two subjects seen by two raters."""

SEMS_PER_MDC = Z_95 * sqrt(2)


@dataclass(frozen=True)
class Intraclass:
    """``forms`` has the keys icc_1_1, icc_a_1, icc_c_1, icc_1_k, icc_a_k and icc_c_k. ``z_errors`` has the
    standard error of each model on Fisher's z."""

    forms: dict[str, Estimate]
    z_errors: dict[str, float]


@dataclass(frozen=True)
class _MeanSquares:
    subjects: float
    raters: float
    error: float


@dataclass(frozen=True)
class _SquaresWithoutEach:
    """The two-way analysis of variance without each unit. Each field is (units,)."""

    n: Floats
    subjects: Floats
    raters: Floats
    error: Floats
    within: Floats


def intraclass(ratings: Floats) -> Intraclass:
    """The six intraclass correlations, with the intervals of Shrout and Fleiss (1979) and McGraw and Wong (1996).

    Perfect agreement gives 1 with no interval. With no variance, one subject or one rater, all is NaN.
    Two subjects by two raters have no ICC, short of perfect agreement.

    R: ``psych::ICC(ratings, lmer = FALSE)``.
    """
    ratings = complete_rows(ratings)
    n, k = ratings.shape
    single = [Estimate(nan)] * len(MODELS)
    z_errors = dict.fromkeys(MODELS, nan)
    if n >= 2 and k >= 2 and not is_constant(ratings):
        squares = _mean_squares(ratings)
        single, z_errors = _single_forms(ratings, squares), _z_errors(squares, n, k)
    forms = {
        f"icc_{model}_1": _with_error(form, z_errors[model], inf, k) for model, form in zip(MODELS, single, strict=True)
    }
    forms |= {f"icc_{model}_k": averaged(forms[f"icc_{model}_1"], k) for model in MODELS}
    return Intraclass(forms, z_errors)


def agreement_sem(ratings: Floats) -> float:
    """√(MSerror + max(0, (MSraters − MSerror) / n)) (de Vet et al. 2006), of at least two subjects by two raters."""
    squares = _mean_squares(ratings)
    return sqrt(squares.error + max(0, (squares.raters - squares.error) / len(ratings)))


def mdc_of(sem: Estimate) -> Estimate:
    """The minimal detectable change, 1.96 · √2 · SEM. On the logarithm, it has the SEM's standard error."""
    value, lower, upper = (SEMS_PER_MDC * number for number in (sem.value, sem.lower, sem.upper))
    return replace(sem, value=value, lower=lower, upper=upper)


def error_trend_p(ratings: Floats, n_units: int) -> float:
    """Two-sided p of the correlation between the subjects' means and the ranges of their ratings.

    Its t has ``n_units`` − 2 degrees of freedom, which errs on the safe side if a unit holds several subjects.
    """
    levels, ranges = ratings.mean(axis=1), np.ptp(ratings, axis=1)
    if is_constant(levels) or is_constant(ranges):
        return nan
    r = float(np.corrcoef(levels, ranges)[0, 1])
    t = abs(r) * sqrt((n_units - 2) / max(1 - r**2, NOISE))
    return float(t_p(t, n_units - 2))


def _mean_squares(ratings: Floats) -> _MeanSquares:
    """The two-way mean squares, which pingouin does not return; exactly 0 where an effect is only noise."""
    n, k = ratings.shape
    centred = np.asfortranarray(ratings - ratings.mean())
    subjects, raters = centred.mean(axis=1), centred.mean(axis=0)

    def sum_of_squares(effects: Floats) -> float:
        if denoise(magnitude(effects), magnitude(ratings)) == 0:
            return 0.0
        return float((effects**2).sum())

    return _MeanSquares(
        subjects=k * sum_of_squares(subjects) / (n - 1),
        raters=n * sum_of_squares(raters) / (k - 1),
        error=sum_of_squares(centred - subjects[:, None] - raters) / ((n - 1) * (k - 1)),
    )


def _single_forms(ratings: Floats, squares: _MeanSquares) -> list[Estimate]:
    n, k = ratings.shape
    if squares.error == 0 and squares.raters == 0:
        return [Estimate(1.0)] * len(MODELS)
    if ratings.size < MIN_RATINGS:
        return [Estimate(nan)] * len(MODELS)
    if squares.subjects == 0:
        # pingouin would divide noise by noise, and every F ratio is 0, which leaves no interval.
        agreement = ratio(0 - squares.error, (k - 1 - k / n) * squares.error + k / n * squares.raters)
        consistency = ratio(-squares.error, (k - 1) * squares.error)
        return [Estimate(-1 / (k - 1)), Estimate(agreement), Estimate(consistency)]
    one_way, absolute, consistent = _pingouin_single_forms(ratings)
    if squares.error == 0:
        return [one_way, Estimate(absolute.value), Estimate(1.0)]
    return [one_way, absolute, consistent]


def _pingouin_single_forms(ratings: Floats) -> list[Estimate]:
    import pandas as pd

    subject, rater = np.indices(ratings.shape)
    long = pd.DataFrame({"subject": subject.ravel(), "rater": rater.ravel(), "rating": ratings.ravel()})
    with unrounded_pingouin() as pingouin:
        table = pingouin.intraclass_corr(long, targets="subject", raters="rater", ratings="rating").head(len(MODELS))
    return [_checked(value, *interval) for value, interval in zip(table["ICC"], table["CI95"], strict=True)]


def _checked(value: float, lower: float, upper: float) -> Estimate:
    """Drop an interval that misses its estimate, as Satterthwaite's does when its degrees of freedom near 0."""
    value = denoise(value, 1) if isfinite(value) else nan
    if -inf < lower < value < upper < inf:
        return Estimate(value, float(lower), float(upper))
    return Estimate(value)


def _z_errors(squares: _MeanSquares, n: int, k: int) -> dict[str, float]:
    """By the delta method, from Var MS = 2 MS² / df (Scheffé 1959, chapter 7).

    Each z is ½ log(total / error), where both are sums of independent mean squares. So its variance is
    ½ Σ (MS · ∂ log(total / error) / ∂MS)² / df. For the one-way and the consistency form, that depends on the df alone.
    """
    df = np.array([n - 1, k - 1, (n - 1) * (k - 1)])
    mean_squares = np.array([squares.subjects, squares.raters, squares.error])
    in_total, in_error = np.array([1, 1 / n, -1 / n]), np.array([0, 1 / n, 1 - 1 / n])
    total = denoise(in_total @ mean_squares, magnitude(mean_squares))
    slopes = in_total * ratio(1, total) - in_error * ratio(1, in_error @ mean_squares)
    return {
        "1": sqrt((1 / df[0] + 1 / (df[1] + df[2])) / 2),
        "a": sqrt(((mean_squares * slopes) ** 2 / df).sum() / 2),
        "c": sqrt((1 / df[0] + 1 / df[2]) / 2),
    }


def _with_error(single: Estimate, z_error: float, df: float, k: int) -> Estimate:
    """The slope of atanh r on Fisher's z is 2 (1 + (k − 1) r) / (k (1 + r)). Where the interval fails, so does this."""
    if isnan(single.lower):
        return single
    r = single.value
    return replace(single, se=z_error * ratio(2 * (1 + (k - 1) * r), k * denoise(1 + r, 1)), df=df, link="atanh")


def averaged(single: Estimate, k: float) -> Estimate:
    """Spearman–Brown, kr / (1 + (k − 1)r). pingouin and psych go on past the pole, and report values above 1."""

    def step_up(r: float) -> float:
        denominator = 1 + (k - 1) * r
        return k * r / denominator if denominator > NOISE else nan

    value = step_up(single.value)
    if not isfinite(value):
        return Estimate(nan)
    slope_on_atanh = ratio(k * (1 + single.value), denoise(1 + (2 * k - 1) * single.value, 1))
    lower, upper = step_up(single.lower), step_up(single.upper)
    return replace(single, value=value, lower=lower, upper=upper, se=single.se * slope_on_atanh)


def robust_intraclass(ratings: Floats, units: Ints, classical: Intraclass, sampled_raters: bool) -> dict[str, Estimate]:
    """The forms of ``classical``, with intervals from a jackknife of Fisher's z. ``units`` (n,) are the subjects'.

    That takes the raters as they are, as is right for two occasions or for patient and caregiver. With
    ``sampled_raters`` they stand for other raters, and the interval for absolute agreement allows for that too.
    """
    k = ratings.shape[1]
    if count_distinct(units) < FEWEST_UNITS:
        return {name: Estimate(form.value) for name, form in classical.forms.items()}
    squares = _squares_without_each(ratings, units)
    rater_variance = (squares.raters - squares.error) / squares.n
    # The error of the mean of the ratings, on the scale of MSsubjects. Then z = ½ log(total / error).
    totals_and_errors = {
        "1": (squares.subjects, squares.within),
        "a": (squares.subjects + rater_variance, squares.error + rater_variance),
        "c": (squares.subjects, squares.error),
    }
    forms = {}
    for model in MODELS:
        total, error = totals_and_errors[model]
        with np.errstate(divide="ignore", invalid="ignore"):
            z_without_each = np.log(total / error) / 2
        value = classical.forms[f"icc_{model}_1"].value
        z = jackknife_interval(float(_fisher_z([value], k)[0]), z_without_each)
        arms = np.array([z.value - z.lower, z.upper - z.value, z.se])
        if model == "a" and sampled_raters:
            arms = _with_sampling_of_raters(arms, classical, k)
        odds = np.exp(2 * (z.value + np.array([-1, 1]) * arms[:2]))
        lower, upper = ((odds - 1) / (odds + k - 1)).tolist()
        single = _with_error(Estimate(value, lower, upper), float(arms[2]), z.df, k)
        forms[f"icc_{model}_1"] = single
        forms[f"icc_{model}_k"] = averaged(single, k)
    return forms


def robust_sem(ratings: Floats, units: Ints) -> Estimate:
    """The SEM of these raters, jackknifed on its logarithm. NaN if every rating is the same."""
    if is_constant(ratings):
        return Estimate(nan)
    sem = agreement_sem(ratings)
    if count_distinct(units) < FEWEST_UNITS:
        return Estimate(sem)
    squares = _squares_without_each(ratings, units)
    rater_variance = np.maximum((squares.raters - squares.error) / squares.n, 0)
    return jackknife_interval(sem, np.sqrt(squares.error + rater_variance), "log")


def _squares_without_each(ratings: Floats, units: Ints) -> _SquaresWithoutEach:
    k = ratings.shape[1]
    centred = ratings - ratings.mean()
    subject_means = centred.mean(axis=1)
    deviations = centred - subject_means[:, None]
    terms = np.column_stack(
        [np.ones(len(ratings)), subject_means, subject_means**2, (deviations**2).sum(axis=1), deviations]
    )
    sums = sums_without_each(terms, units)
    n, sum_of_means, sum_of_squared_means, within = sums[:, :4].T
    between_raters = (sums[:, 4:] ** 2).sum(axis=1) / n
    total = float((centred**2).sum())
    return _SquaresWithoutEach(
        n=n,
        subjects=zero_if_noise(k * (sum_of_squared_means - sum_of_means**2 / n), total) / (n - 1),
        raters=zero_if_noise(between_raters, total) / (k - 1),
        error=zero_if_noise(within - between_raters, total) / ((n - 1) * (k - 1)),
        within=zero_if_noise(within, total) / (n * (k - 1)),
    )


def _fisher_z(correlations: list[float], k: int) -> Floats:
    r = np.array(correlations)
    with np.errstate(divide="ignore", invalid="ignore"):
        return linked((1 + (k - 1) * r) / (1 - r), "log") / 2


def _with_sampling_of_raters(arms: Floats, classical: Intraclass, k: int) -> Floats:
    """The jackknife's lower arm, upper arm and standard error on Fisher's z, each widened for having few raters.

    The classical interval for absolute agreement allows for sampling both subjects and raters, and that for consistency
    only subjects. What the first has beyond the second is taken as the raters' part. That understates it where raters
    differ grossly, so no arm ends up shorter than the classical one.
    """

    def classical_arms(model: str) -> Floats:
        form = classical.forms[f"icc_{model}_1"]
        value, lower, upper = _fisher_z([form.value, form.lower, form.upper], k).tolist()
        return np.array([value - lower, upper - value, classical.z_errors[model]])

    absolute, consistent = classical_arms("a"), classical_arms("c")
    from_raters = np.maximum(absolute**2 - consistent**2, 0)
    return np.asarray(np.maximum(np.sqrt(arms**2 + from_raters), absolute))


@contextmanager
def unrounded_pingouin() -> Iterator[Any]:
    """Yield pingouin with its rounding and its warnings off, and restore its global options afterwards."""
    with warnings.catch_warnings(action="ignore"):
        import pingouin

        saved = dict(pingouin.options)
        pingouin.options.update({name: None for name in saved if name.startswith("round")})
        try:
            yield pingouin
        finally:
            pingouin.options.update(saved)
