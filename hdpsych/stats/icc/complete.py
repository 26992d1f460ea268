"""Agreement between raters or occasions."""

from dataclasses import dataclass
from math import inf, isfinite, nan, sqrt

import numpy as np
from scipy.special import stdtr

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.noise import NOISE, denoise, magnitude, ratio
from hdpsych.stats.summary import complete_rows, is_constant, mean_estimate, summarize
from hdpsych.stats.types import Floats
from hdpsych.stats.unrounded import unrounded_pingouin

MODELS = ("1", "a", "c")
"""One-way, two-way absolute agreement and two-way consistency, in the order of pingouin's rows."""

MIN_RATINGS = 5
"""pingouin refuses fewer, which rules out only two subjects seen by two raters."""

Z_95 = 1.96
"""Rounded, because the limits of agreement and the MDC are defined with this figure."""

SEMS_PER_MDC = Z_95 * sqrt(2)


@dataclass(frozen=True)
class Intraclass:
    """``forms`` has the keys icc_1_1, icc_a_1, icc_c_1, icc_1_k, icc_a_k and icc_c_k."""

    forms: dict[str, Estimate]
    sem: float
    mdc95: float


@dataclass(frozen=True)
class Limits:
    bias: Estimate
    lower: float
    upper: float


@dataclass(frozen=True)
class _MeanSquares:
    subjects: float
    raters: float
    error: float


def intraclass(ratings: Floats) -> Intraclass:
    """The six intraclass correlations of complete ratings (n subjects × k raters), and the error of measurement.

    Forms and intervals follow Shrout and Fleiss (1979) and McGraw and Wong (1996). The error is that of
    agreement (de Vet et al. 2006): SEM = √(MSerror + max(0, (MSraters − MSerror) / n)); MDC = 1.96 · √2 · SEM.
    Perfect agreement gives 1 with no interval. With no variance, one subject or one rater, all is NaN.
    Two subjects by two raters have a SEM but, short of perfect agreement, no ICC.

    R: ``psych::ICC(ratings, lmer = FALSE)``.
    """
    ratings = complete_rows(ratings)
    n, k = ratings.shape
    if n < 2 or k < 2 or is_constant(ratings):
        single, sem = [Estimate(nan)] * len(MODELS), nan
    else:
        single, sem = _single_forms(ratings, _mean_squares(ratings)), agreement_sem(ratings)
    forms = {f"icc_{model}_1": form for model, form in zip(MODELS, single, strict=True)}
    forms |= {f"icc_{model}_k": averaged(form, k) for model, form in zip(MODELS, single, strict=True)}
    return Intraclass(forms, sem, SEMS_PER_MDC * sem)


def agreement_sem(ratings: Floats) -> float:
    """The SEM of complete ratings, of at least two subjects by two raters."""
    squares = _mean_squares(ratings)
    return sqrt(squares.error + max(0, (squares.raters - squares.error) / len(ratings)))


def error_trend_p(ratings: Floats, people: int) -> float:
    """Two-sided p of the correlation between the subjects' means and the ranges of their ratings.

    Its t has ``people`` − 2 degrees of freedom, which errs on the safe side if a person is several subjects.
    """
    levels, ranges = ratings.mean(axis=1), np.ptp(ratings, axis=1)
    if is_constant(levels) or is_constant(ranges):
        return nan
    r = float(np.corrcoef(levels, ranges)[0, 1])
    t = abs(r) * sqrt((people - 2) / max(1 - r**2, NOISE))
    return 2 * float(stdtr(people - 2, -t))


def bland_altman(first: Floats, second: Floats) -> Limits:
    """The mean of second − first (each (n,)) with its t interval, and the limits of agreement, bias ± 1.96 SD.

    Bland and Altman (1986). Incomplete pairs are left out. If the difference is constant, the bias has no
    interval and both limits equal it.

    R: ``t.test(second - first)``.
    """
    pairs = complete_rows(first, second)
    differences = pairs[:, 1] - pairs[:, 0]
    # Noise in a difference has the size of the scores, not of the difference.
    scale = magnitude(pairs)
    summary = summarize(differences)
    bias, sd = denoise(summary.mean, scale), denoise(summary.sd, scale)
    interval = mean_estimate(differences) if sd > 0 else Estimate(bias)
    return Limits(Estimate(bias, interval.lower, interval.upper), bias - Z_95 * sd, bias + Z_95 * sd)


def weighted_kappa(first: Floats, second: Floats) -> float:
    """Cohen's (1968) kappa of two sets of answers (n,), with quadratic weights on the answer values.

    κ = 1 − E(a − b)² / E(a − b′)², where b′ is paired at random; this is 2 cov / (var a + var b + (ā − b̄)²).
    It needs no cross-table, unlike statsmodels, where an unused category would shift the default weights.

    R: ``1 - mean((a - b)^2) / mean(outer(a, b, "-")^2)``.
    """
    pairs = complete_rows(first, second)
    if len(pairs) < 2 or is_constant(pairs):
        return nan
    a, b = pairs.T
    by_chance = a.var() + b.var() + (a.mean() - b.mean()) ** 2
    return denoise(1 - ratio(np.mean((a - b) ** 2), by_chance), 1)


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


def averaged(single: Estimate, k: float) -> Estimate:
    """Spearman–Brown, kr / (1 + (k − 1)r). pingouin and psych go on past the pole, and report values above 1."""

    def step_up(r: float) -> float:
        denominator = 1 + (k - 1) * r
        return k * r / denominator if denominator > NOISE else nan

    value = step_up(single.value)
    if not isfinite(value):
        return Estimate(nan)
    return Estimate(value, step_up(single.lower), step_up(single.upper))
