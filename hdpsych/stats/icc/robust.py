"""Robust intervals for agreement, by a jackknife over people. Ratings must be complete, with the person of each row."""

from dataclasses import dataclass
from math import nan

import numpy as np

from hdpsych.stats.icc.complete import MODELS, Intraclass, agreement_sem, averaged
from hdpsych.stats.inference.intervals import Estimate, linked
from hdpsych.stats.inference.jackknife import FEWEST_UNITS, jackknife_interval, sums_without_each
from hdpsych.stats.noise import NOISE
from hdpsych.stats.summary import is_constant
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class _SquaresWithoutEach:
    """The two-way analysis of variance without each person. Each field is (people,)."""

    n: Floats
    subjects: Floats
    raters: Floats
    error: Floats
    within: Floats


def robust_intraclass(
    ratings: Floats, people: Ints, classical: Intraclass, sampled_raters: bool
) -> dict[str, Estimate]:
    """The forms of ``classical``, with robust intervals. ``ratings`` is n subjects × k raters.

    The ICC is jackknifed on Fisher's z = ½ log((1 + (k − 1) r) / (1 − r)).
    That takes the raters as they are, as is right for two occasions or for patient and caregiver. With
    ``sampled_raters`` they stand for other raters, and the interval for absolute agreement allows for that too.
    """
    k = ratings.shape[1]
    if len(np.unique(people)) < FEWEST_UNITS:
        return {name: Estimate(form.value) for name, form in classical.forms.items()}
    squares = _squares_without_each(ratings, people)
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
        arms = np.array([z.value - z.lower, z.upper - z.value])
        if model == "a" and sampled_raters:
            arms = _with_sampling_of_raters(arms, classical, k)
        odds = np.exp(2 * (z.value + np.array([-1, 1]) * arms))
        lower, upper = ((odds - 1) / (odds + k - 1)).tolist()
        single = Estimate(value, lower, upper)
        forms[f"icc_{model}_1"] = single
        forms[f"icc_{model}_k"] = averaged(single, k)
    return forms


def robust_sem(ratings: Floats, people: Ints) -> Estimate:
    """The SEM of these raters, jackknifed on its logarithm. NaN if every rating is the same."""
    if is_constant(ratings):
        return Estimate(nan)
    sem = agreement_sem(ratings)
    if len(np.unique(people)) < FEWEST_UNITS:
        return Estimate(sem)
    squares = _squares_without_each(ratings, people)
    rater_variance = np.maximum((squares.raters - squares.error) / squares.n, 0)
    return jackknife_interval(sem, np.sqrt(squares.error + rater_variance), "log")


def robust_kappa(kappa: float, pairs: Floats, people: Ints) -> Estimate:
    """``kappa``, the quadratically weighted kappa of ``pairs`` (n × 2), with its interval on Fisher's z."""
    if len(np.unique(people)) < FEWEST_UNITS:
        return Estimate(kappa)
    a, b = (pairs - pairs.mean()).T
    terms = np.column_stack([np.ones(len(a)), a, b, a**2 + b**2, (a - b) ** 2])
    n, sum_a, sum_b, squares, disagreement = sums_without_each(terms, people).T
    by_chance = _zero_if_noise(squares - 2 * sum_a * sum_b / n, terms[:, 3].sum())
    with np.errstate(divide="ignore", invalid="ignore"):
        without_each = 1 - _zero_if_noise(disagreement, terms[:, 4].sum()) / by_chance
    return jackknife_interval(kappa, without_each, "atanh")


def _zero_if_noise(sums_of_squares: Floats, total: float) -> Floats:
    """A sum of squares that is found by subtraction keeps the rounding error of the ``total``."""
    return np.where(sums_of_squares > NOISE * total, sums_of_squares, 0.0)


def _squares_without_each(ratings: Floats, people: Ints) -> _SquaresWithoutEach:
    k = ratings.shape[1]
    centred = ratings - ratings.mean()
    subject_means = centred.mean(axis=1)
    deviations = centred - subject_means[:, None]
    terms = np.column_stack(
        [np.ones(len(ratings)), subject_means, subject_means**2, (deviations**2).sum(axis=1), deviations]
    )
    sums = sums_without_each(terms, people)
    n, sum_of_means, sum_of_squared_means, within = sums[:, :4].T
    between_raters = (sums[:, 4:] ** 2).sum(axis=1) / n
    total = float((centred**2).sum())
    return _SquaresWithoutEach(
        n=n,
        subjects=_zero_if_noise(k * (sum_of_squared_means - sum_of_means**2 / n), total) / (n - 1),
        raters=_zero_if_noise(between_raters, total) / (k - 1),
        error=_zero_if_noise(within - between_raters, total) / ((n - 1) * (k - 1)),
        within=_zero_if_noise(within, total) / (n * (k - 1)),
    )


def _fisher_z(correlations: list[float], k: int) -> Floats:
    r = np.array(correlations)
    with np.errstate(divide="ignore", invalid="ignore"):
        return linked((1 + (k - 1) * r) / (1 - r), "log") / 2


def _with_sampling_of_raters(arms: Floats, classical: Intraclass, k: int) -> Floats:
    """The jackknife's lower and upper arm on Fisher's z, widened for having few raters.

    The classical interval for absolute agreement allows for sampling both subjects and raters, and that for consistency
    only subjects. What the first has beyond the second is taken as the raters' part. That understates it where raters
    differ grossly, so no arm ends up shorter than the classical one.
    """

    def classical_arms(form: Estimate) -> Floats:
        value, lower, upper = _fisher_z([form.value, form.lower, form.upper], k).tolist()
        return np.array([value - lower, upper - value])

    absolute, consistent = classical_arms(classical.forms["icc_a_1"]), classical_arms(classical.forms["icc_c_1"])
    from_raters = np.maximum(absolute**2 - consistent**2, 0)
    return np.asarray(np.maximum(np.sqrt(arms**2 + from_raters), absolute))
