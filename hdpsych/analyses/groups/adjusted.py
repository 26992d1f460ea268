"""Known groups, adjusted for covariates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.groups.ancova import Ancova, ancova, independent_columns, least_overlap
from hdpsych.stats.groups.anova import among_all_pairs
from hdpsych.stats.groups.robust import LEVEL, clustered_welch
from hdpsych.stats.inference.design import Design, count_distinct
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Floats, Ints

LEAST_OVERLAP = 1 / 3
"""Normal distributions overlap this much when their means are about two SDs apart."""

SMALL_GROUP = 10
"""People. By a rule of thumb, the mean and SD of a smaller group are too unsteady to compare."""

ADJUSTED: StatisticNames = (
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
    """The model of one measure, with the design of each group's rows and the SD of the scores."""

    model: Ancova
    designs: dict[str, Design]
    sd: float


def read_covariate(name: str, job: Job) -> Covariate:
    if job.sample.is_numeric(name):
        return Covariate(name, job.sample.numbers(name), categorical=False)
    codes = job.sample.levels(name, job.out).codes
    return Covariate(name, np.where(codes < 0, np.nan, codes), categorical=True)


def _complete_rows(rows_by_group: dict[str, Ints], covariates: list[Covariate], out: Recorder) -> dict[str, Ints]:
    has_gap = ~is_complete(*(covariate.values for covariate in covariates))
    left_out = sum(int(has_gap[rows].sum()) for rows in rows_by_group.values())
    if left_out:
        out.notify(NO_COVARIATE, rows=left_out)
    return {level: rows[~has_gap[rows]] for level, rows in rows_by_group.items() if not has_gap[rows].all()}


def _record_means(model: Ancova, designs: dict[str, Design], job: Job) -> None:
    for weights, robust, (level, design) in zip(np.eye(len(designs)), model.robust_means, designs.items(), strict=True):
        classical = model.weighted_sum(weights)
        record_estimate(
            "adjusted_mean", classical, robust, job, n=len(design), people=design.people, term=level, warn=False
        )


def pair_recorder(designs: dict[str, Design], later: str, earlier: str, out: Recorder) -> Callable[..., None]:
    """Records facts on the difference between two groups."""
    persons = np.concatenate([designs[later].persons, designs[earlier].persons])
    return partial(out.fact, term=later, versus=earlier, n=len(persons), people=count_distinct(persons))


def _record_pairs(model: Ancova, designs: dict[str, Design], job: Job) -> None:
    means = model.robust if job.context.intervals == "robust" else model
    weights = dict(zip(designs, np.eye(len(designs)), strict=True))
    for earlier, later in combinations(designs, 2):
        difference, p = among_all_pairs(means.weighted_sum(weights[later] - weights[earlier]), len(designs))
        record = pair_recorder(designs, later, earlier, job.out)
        record("adjusted_difference", difference)
        record("adjusted_difference_p", p)


def _record_tests(model: Ancova, n: int, job: Job) -> None:
    f, df, p = model.f, float(model.df), model.p
    if job.context.intervals == "robust":
        f = df = p = np.nan
        if model.robust.n_units.min() > 1:
            welch = clustered_welch(model.robust)
            f, df, p = welch.welch_f, welch.welch_df, welch.welch_p
    job.out.fact("adjusted_f", f, n=n)
    job.out.fact("adjusted_df_between", len(model.means) - 1, n=n)
    job.out.fact("adjusted_df_within", df, n=n)
    job.out.fact("adjusted_p", p, n=n)
    job.out.fields(model, "partial_eta_squared", "slopes_p", n=n)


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
    design = job.sample.design()
    model = ancova(values[rows], group, basis, design.units[rows])
    if model is None:
        out.fact("adjusted_f", None, n=len(rows))
        out.notify(CANNOT_ADJUST)
        return None
    designs = {level: design[of_level] for level, of_level in complete.items()}
    _record_means(model, designs, job)
    _record_tests(model, len(rows), job)
    _record_pairs(model, designs, job)

    if basis.shape[1] < sum(max(block.shape[1], 1) for block in columns):
        out.notify(REDUNDANT_COVARIATE)
    small = [level for level in rows_by_group if level not in designs or designs[level].people < SMALL_GROUP]
    if small:
        out.notify(SMALL_ADJUSTED_GROUPS, limit=SMALL_GROUP, groups=small)
    for covariate in covariates:
        if least_overlap(covariate.values[rows], group, categorical=covariate.categorical) < LEAST_OVERLAP:
            out.notify(POOR_OVERLAP, variable=covariate.name)
    if model.slopes_p < LEVEL:
        out.notify(SLOPES_DIFFER, level=LEVEL)
    return Adjusted(model, designs, float(values[rows].std()))
