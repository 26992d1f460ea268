"""The differences between two raters: the limits of agreement, proportional bias, and what they depend on."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.icc.ratings import Ratings
from hdpsych.analyses.intervals import chosen_interval, record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.notices import note, warning
from hdpsych.stats.groups.robust import clustered_welch
from hdpsych.stats.icc.differences import bland_altman, classical_limits, classical_slope, robust_limits, robust_slope
from hdpsych.stats.inference.clustered_means import group_means, robust_mean
from hdpsych.stats.inference.design import Design
from hdpsych.stats.noise import NOISE, magnitude
from hdpsych.stats.summary import is_complete, is_constant, mean_estimate
from hdpsych.stats.types import Floats, Ints

FEWEST_PAIRS = 3
"""A line through fewer has no error."""

PROPORTIONAL: StatisticNames = ("proportional_bias", "proportional_bias_p")
DEPENDENCE: StatisticNames = ("level_bias", "bias_slope", "depends_p")

NEEDS_PAIRS = warning(
    "needs_two_raters",
    "informs",
    "The differences between raters were not examined: that needs exactly two raters, and {limit:number} pairs.",
    remedy="Name two `raters`.",
    option="raters",
)
NO_PROPORTIONAL_TEST = warning(
    "slope_undefined",
    "informs",
    "There is no test of proportional bias, and the limits may lack intervals: too few subjects differ.",
    statistics=PROPORTIONAL,
)
VARIABLE_UNKNOWN = note(
    "depends_on_unknown",
    "Left {subjects:people subject} with no {variable:title} out of the comparison by it.",
    statistics=DEPENDENCE,
)
VARIABLE_DIFFERS = note(
    "depends_on_differs",
    "The two [record]s of {subjects:people subject} differ in {variable:title}. The first rater's was used.",
    statistics=DEPENDENCE,
)
NO_TEST = warning(
    "dependence_untested",
    "informs",
    "Dependence on {variable:title} was not tested: it hardly varies, or the differences at some value of it are "
    "too few or all alike.",
    statistics=DEPENDENCE,
)


def record_limits_of_agreement(scores: Floats, design: Design, job: Job) -> None:
    """``scores`` is subjects × 2 raters."""
    out = job.out
    first, second = scores.T
    limits = bland_altman(first, second)
    robust_bias = limits.bias
    if limits.lower < limits.upper:
        robust_bias = robust_mean(limits.bias.value, second - first, design.units)
    record_estimate("bias", limits.bias, robust_bias, job, n=len(scores), people=design.people, warn=False)
    out.fact("loa_lower", limits.lower, n=len(scores))
    out.fact("loa_upper", limits.upper, n=len(scores))
    # Distinct points in sorted order, so that none can be traced to a row of the file.
    points = np.round([(first + second) / 2, second - first], 6)
    (means, differences), counts = np.unique(points, axis=1, return_counts=True)
    out.figure("bland_altman", means=means, differences=differences, counts=counts)


def _differences(scores: Floats) -> Floats:
    """Second − first. Differences that vary only by the rounding of the scores are made equal."""
    differences = scores[:, 1] - scores[:, 0]
    if np.ptp(differences) <= NOISE * magnitude(scores):
        return np.full(len(differences), differences.mean())
    return differences


def _bland_altman(scores: Floats, design: Design, job: Job) -> None:
    differences, means, n = _differences(scores), scores.mean(axis=1), len(scores)
    is_robust = job.context.intervals == "robust"
    if not is_constant(differences):
        lower, upper = robust_limits(differences, design.units) if is_robust else classical_limits(differences)
        job.out.fact_with_interval("loa_lower", lower, n=n)
        job.out.fact_with_interval("loa_upper", upper, n=n)
    classical, robust = classical_slope(means, differences), robust_slope(means, differences, design.units)
    record_estimate("proportional_bias", classical.estimate, robust.estimate, job, n=n, people=design.people)
    p = robust.p if is_robust else classical.p
    job.out.fact("proportional_bias_p", p, n=n)
    if np.isnan(p):
        job.out.notify(NO_PROPORTIONAL_TEST)


def _per_subject(values: Floats, rows: Ints, variable: str, job: Job) -> Floats:
    """The value on the first rater's row, else on the second's."""
    first, second = values[rows].T
    differing = np.count_nonzero(np.abs(first - second) > 0)
    if differing:
        job.out.notify(VARIABLE_DIFFERS, subjects=differing, variable=variable)
    chosen: Floats = np.where(np.isnan(first), second, first)
    if np.isnan(chosen).any():
        job.out.notify(VARIABLE_UNKNOWN, subjects=np.isnan(chosen).sum(), variable=variable)
    return chosen


def _by_level(differences: Floats, design: Design, rows: Ints, variable: str, job: Job) -> tuple[float, int]:
    """Records the bias at each level. Returns the p of Welch's test, and its n."""
    levels = job.sample.levels(variable, job.out)
    codes = _per_subject(np.where(levels.codes < 0, np.nan, levels.codes), rows, variable, job)
    samples, units = [], []
    for code, level in enumerate(levels.names):
        at_level = codes == code
        if not at_level.any():
            continue
        classical = mean_estimate(differences[at_level])
        robust = robust_mean(classical.value, differences[at_level], design.units[at_level])
        job.out.fact("level_bias", chosen_interval(classical, robust, job), term=level, n=int(at_level.sum()))
        samples.append(differences[at_level])
        units.append(design.units[at_level])
    p = clustered_welch(group_means(samples, units)).welch_p if len(samples) > 1 else np.nan
    return p, sum(map(len, samples))


def _by_number(differences: Floats, design: Design, rows: Ints, variable: str, job: Job) -> tuple[float, int]:
    """Records the slope. Returns its p and n. It always allows for unequal spread, as the test of levels does."""
    numbers = _per_subject(job.sample.numbers(variable), rows, variable, job)
    is_known = ~np.isnan(numbers)
    n = int(is_known.sum())
    if n < FEWEST_PAIRS:
        job.out.fact("bias_slope", None, n=n)
        return np.nan, n
    slope = robust_slope(numbers[is_known], differences[is_known], design.units[is_known])
    job.out.fact("bias_slope", slope.estimate, n=n)
    return slope.p, n


def record_differences(ratings: Ratings, options: IccOptions, job: Job) -> None:
    if not options.bland_altman and not options.depends_on:
        return
    pairs = ratings.only(is_complete(ratings.scores))
    if len(pairs.raters) != 2 or len(pairs.scores) < FEWEST_PAIRS:
        job.out.notify(NEEDS_PAIRS, limit=FEWEST_PAIRS)
        return
    design = job.sample.design()[pairs.rows[:, 0]]
    if options.bland_altman:
        _bland_altman(pairs.scores, design, job)
    if options.depends_on:
        record = _by_number if options.depends_on_number else _by_level
        p, n = record(_differences(pairs.scores), design, pairs.rows, options.depends_on, job)
        job.out.fact("depends_p", p, n=n)
        if np.isnan(p):
            job.out.notify(NO_TEST, variable=options.depends_on)
