"""Known groups, adjusted for covariates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np
from scipy.special import stdtr

from hdpsych.analyses.groups.order import ORDER_UNTESTED, TREND_NOT_ROBUST, is_significant, order_support
from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results import catalogue
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.groups.ancova import Ancova, ancova, independent_columns, least_overlap
from hdpsych.stats.groups.robust import LEVEL, clustered_welch, evidence_from_means, games_howell
from hdpsych.stats.inference.clustered_means import GroupMeans, WeightedSum
from hdpsych.stats.types import Floats, Ints

LEAST_OVERLAP = 1 / 3
"""Normal distributions overlap this much when their means are about two SDs apart."""

SMALL_GROUP = 10
"""People. By a rule of thumb, the mean and SD of a smaller group are too unsteady to compare."""

ADJUSTED = catalogue.declared(
    "adjusted_mean",
    "adjusted_difference",
    "adjusted_difference_p",
    "adjusted_f",
    "adjusted_p",
    "partial_eta_squared",
    "adjusted_trend_p",
    "hypothesis_met",
)

NO_COVARIATE = note(
    "no_covariate",
    "The adjusted comparison leaves out {rows:people [row]} with a missing covariate.",
    statistics=ADJUSTED,
)
REDUNDANT_COVARIATE = note(
    "redundant_covariate",
    "A covariate is constant or follows from the others, so it adds nothing to the adjustment.",
    statistics=ADJUSTED,
)
CATEGORIES_NOT_ADJUSTED = warning(
    "not_adjusted", "informs", "Categories are compared without adjustment for the covariates.", statistics=["chisq"]
)
TOO_FEW_TO_ADJUST = warning(
    "cannot_adjust",
    "invalidates",
    "Fewer than two groups have [row]s with every covariate, so there is no adjusted comparison.",
    statistics=ADJUSTED,
)
CANNOT_ADJUST = warning(
    "cannot_adjust",
    "invalidates",
    "There is no adjusted comparison: the covariates fix the group, or leave no variation in the score.",
    remedy="Name fewer covariates in `controlling`.",
    option="controlling",
    statistics=ADJUSTED,
)
SMALL_ADJUSTED_GROUPS = warning(
    "small_group",
    "weakens",
    "Fewer than {limit:number} people in {groups:list} have every covariate, so adjusted comparisons are imprecise.",
    statistics=ADJUSTED,
)
POOR_OVERLAP = warning(
    "poor_overlap",
    "weakens",
    "Some groups hardly overlap on {variable:title}, so their adjusted means are extrapolated.",
    statistics=ADJUSTED,
)
SLOPES_DIFFER = warning(
    "slopes_differ",
    "weakens",
    "The covariates' slopes differ between the groups (p < {level:number}), "
    "so no one adjusted difference holds at all values of the covariates.",
    statistics=ADJUSTED,
)


@dataclass(frozen=True)
class Covariate:
    """``values`` has a number, or the code of a category, for each row. It is NaN where that is missing."""

    name: str
    values: Floats
    categorical: bool

    def columns(self, rows: Ints) -> Floats:
        """The numbers, or an indicator for each category but the first."""
        values = self.values[rows, None]
        if self.categorical:
            return np.asarray(values == np.unique(values)[1:], dtype=np.float64)
        return values


@dataclass(frozen=True)
class Adjusted:
    """The model of one measure, with the people of each group's rows and the SD of the scores."""

    model: Ancova
    people: dict[str, Ints]
    sd: float


def read_covariate(name: str, job: Job) -> Covariate:
    if job.sample.is_numeric(name):
        return Covariate(name, job.sample.numbers(name), categorical=False)
    codes = job.sample.levels(name, job.out).codes
    return Covariate(name, np.where(codes < 0, np.nan, codes), categorical=True)


def _complete_rows(rows_by_group: dict[str, Ints], covariates: list[Covariate], out: Recorder) -> dict[str, Ints]:
    has_gap = np.asarray(np.isnan([covariate.values for covariate in covariates]).any(axis=0))
    left_out = sum(int(has_gap[rows].sum()) for rows in rows_by_group.values())
    if left_out:
        out.notify(NO_COVARIATE, rows=left_out)
    return {level: rows[~has_gap[rows]] for level, rows in rows_by_group.items() if not has_gap[rows].all()}


def _record_means(model: Ancova, people: dict[str, Ints], job: Job) -> None:
    for code, (level, persons) in enumerate(people.items()):
        classical, robust = model.mean(code), model.robust_means[code]
        n_people = len(np.unique(persons))
        record_estimate(
            "adjusted_mean", classical, robust, job, n=len(persons), people=n_people, term=level, warn=False
        )


def _record_pairs(model: Ancova, people: dict[str, Ints], job: Job) -> None:
    compare = partial(games_howell, model.robust) if job.context.intervals == "robust" else model.tukey
    levels = list(people)
    for earlier, later in combinations(levels, 2):
        difference, p = compare(levels.index(later), levels.index(earlier))
        record = partial(job.out.fact, term=later, versus=earlier, n=len(people[later]) + len(people[earlier]))
        record("adjusted_difference", difference)
        record("adjusted_difference_p", p)


def _record_tests(model: Ancova, n: int, job: Job) -> None:
    f, df, p = model.f, float(model.df), model.p
    if job.context.intervals == "robust":
        f = df = p = np.nan
        if model.robust.people.min() > 1:
            welch = clustered_welch(model.robust)
            f, df, p = welch.welch_f, welch.welch_df, welch.welch_p
    job.out.fact("adjusted_f", f, n=n)
    job.out.fact("adjusted_df_between", len(model.means) - 1, n=n)
    job.out.fact("adjusted_df_within", df, n=n)
    job.out.fact("adjusted_p", p, n=n)
    job.out.fields(model, "partial_eta_squared slopes_p", n=n)


def compare_adjusted(
    values: Floats, rows_by_group: dict[str, Ints], covariates: list[Covariate], job: Job
) -> Adjusted | None:
    out = job.out
    complete = _complete_rows(rows_by_group, covariates, out)
    sizes = [len(rows) for rows in complete.values()]
    if len(complete) < 2:
        out.fact("adjusted_f", None, n=sum(sizes))
        out.notify(TOO_FEW_TO_ADJUST)
        return None
    rows = np.concatenate(list(complete.values()))
    group = np.repeat(np.arange(len(complete)), sizes)
    columns = [covariate.columns(rows) for covariate in covariates]
    basis = independent_columns(np.hstack(columns))
    person_of_row = job.sample.people()
    model = ancova(values[rows], group, basis, person_of_row[rows])
    if model is None:
        out.fact("adjusted_f", None, n=len(rows))
        out.notify(CANNOT_ADJUST)
        return None
    people = {level: person_of_row[of_level] for level, of_level in complete.items()}
    _record_means(model, people, job)
    _record_tests(model, len(rows), job)
    _record_pairs(model, people, job)

    if basis.shape[1] < sum(max(block.shape[1], 1) for block in columns):
        out.notify(REDUNDANT_COVARIATE)
    small = [level for level in rows_by_group if len(np.unique(people.get(level, []))) < SMALL_GROUP]
    if small:
        out.notify(SMALL_ADJUSTED_GROUPS, limit=SMALL_GROUP, groups=small)
    for covariate in covariates:
        if least_overlap(covariate.values[rows], group, categorical=covariate.categorical) < LEAST_OVERLAP:
            out.notify(POOR_OVERLAP, variable=covariate.name)
    if model.slopes_p < LEVEL:
        out.notify(SLOPES_DIFFER, level=LEVEL)
    return Adjusted(model, people, float(values[rows].std()))


def _one_sided_p(trend: WeightedSum) -> float:
    return float(stdtr(trend.df, -trend.value / trend.error))


def _record_untested(n: int | None, out: Recorder) -> None:
    out.fact("adjusted_trend_p", None, n=n)
    out.fact("hypothesis_met", None, n=n)
    out.notify(ORDER_UNTESTED)


def record_adjusted_order(adjusted: Adjusted | None, order: list[str], job: Job) -> bool | None:
    """Whether the adjusted means rise in the stated order, with a linear trend that is more than chance."""
    if adjusted is None or len(order) < 2 or not set(order) <= set(adjusted.people):
        _record_untested(None, job.out)
        return None
    model = adjusted.model
    people = [adjusted.people[level] for level in order]
    n = sum(len(persons) for persons in people)
    codes = [list(adjusted.people).index(level) for level in order]
    weights = np.zeros(len(model.means))
    weights[codes] = np.arange(len(order)) - (len(order) - 1) / 2
    robust_p = _one_sided_p(model.robust.weighted_sum(weights))
    p = robust_p if job.context.intervals == "robust" else _one_sided_p(model.weighted_sum(weights))
    if np.isnan(p):
        _record_untested(n, job.out)
        return None
    ordered = GroupMeans(model.means[codes], model.robust.people[codes], model.robust.covariance[np.ix_(codes, codes)])
    means_rise = all(ordered.difference(code + 1, code).value > 0 for code in range(len(order) - 1))
    met = means_rise and is_significant(p)
    support = order_support(met, robust_p, evidence_from_means(ordered, adjusted.sd), people)
    job.out.fact("adjusted_trend_p", p, n=n)
    job.out.fact("hypothesis_met", met, n=n, support=support)
    if met and not np.isnan(robust_p) and not is_significant(robust_p):
        job.out.notify(TREND_NOT_ROBUST, p=robust_p)
    return met
