"""Known-groups validity."""

from __future__ import annotations

from functools import partial
from typing import Self

import numpy as np
from pydantic import PrivateAttr

from hdpsych.analyses.base import Analysis, ScoreOptions, check_number_or_groups, names_in
from hdpsych.analyses.groups.adjusted import (
    CATEGORIES_NOT_ADJUSTED,
    SMALL_GROUP,
    compare_adjusted,
    read_covariate,
    record_adjusted_order,
)
from hdpsych.analyses.groups.order import ORDER_TEST, ORDER_UNDECLARED, record_order
from hdpsych.analyses.hypotheses import record_share
from hdpsych.analyses.independence import mark_if_circular
from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.data.levels import Levels
from hdpsych.errors import InputError, nearest, under
from hdpsych.results import catalogue
from hdpsych.results.catalogue.groups.groups import GroupsSpec
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.groups.anova import FEWEST_EXPECTED, association, compare_means, contrasts
from hdpsych.stats.groups.robust import LEVEL, clustered_welch, games_howell, unequal_spread_p
from hdpsych.stats.inference.clustered_means import GroupMeans, group_means, robust_mean
from hdpsych.stats.summary import is_constant, mean_estimate, summarize
from hdpsych.stats.types import Floats, Ints

UNEQUAL_SDS = 1.5
"""The ratio of the largest SD to the smallest above which a pooled SD misstates some pairs."""

WELCH_TEST = catalogue.declared("welch_f", "welch_df", "welch_p")
OVERALL_TESTS = catalogue.declared("f", "p", "eta_squared", *WELCH_TEST, "kruskal_h", "kruskal_p")
PAIR_TESTS = catalogue.declared("difference", "tukey_p", "games_howell_p", "hedges_g")

NO_GROUP = note("no_group", "Left out {rows:people [row]} with no {variable:title}.")
EMPTY_GROUP = note("empty_group", "Nobody in {groups:list} has a value.")
TOO_FEW_GROUPS = warning(
    "too_few_groups",
    "invalidates",
    "Fewer than two groups have values, so there is nothing to compare.",
    statistics=OVERALL_TESTS,
)
NO_VARIANCE = warning(
    "no_variance",
    "invalidates",
    "Nothing varies within the groups, so the tests that rest on that are empty.",
    statistics=[*OVERALL_TESTS, "tukey_p", "games_howell_p", "hedges_g"],
)
CONSTANT_GROUP = warning(
    "constant_group",
    "informs",
    "Everyone in {groups:list} has one value, so there is no Welch's test.",
    statistics=[*WELCH_TEST, "hedges_g"],
)
GROUP_OF_ONE = warning(
    "group_of_one",
    "weakens",
    "With {people:people person/people} in {groups:list}, there is no SD there and no Welch's test.",
    statistics=["sd", *OVERALL_TESTS, *PAIR_TESTS, *ORDER_TEST],
)
SMALL_GROUPS = warning(
    "small_group",
    "weakens",
    "With fewer than {limit:number} people in {groups:list}, comparisons are imprecise.",
    statistics=[*OVERALL_TESTS, *PAIR_TESTS, *ORDER_TEST],
)
UNEQUAL_SPREAD = warning(
    "unequal_spread",
    "weakens",
    "The SD is {widest:estimate ,.2f} in {wide_group} but {narrowest:estimate ,.2f} in {narrow_group}. "
    "F and Tukey's intervals assume equal spread and may mislead; Welch's test does not.",
    remedy="Set `intervals: robust`.",
    option="intervals",
    statistics=["sd", "f", "p", "difference", "tukey_p"],
)
TABLE_TOO_SMALL = warning(
    "too_few_groups",
    "invalidates",
    "A chi-square test needs at least two groups and two categories.",
    statistics=["chisq", "df", "p", "cramers_v"],
)
SPARSE_TABLE = warning(
    "sparse_table",
    "weakens",
    "An expected count is below {limit:number}, so the chi-square p value is only approximate.",
    statistics=["p"],
)


class GroupsOptions(GroupsSpec, ScoreOptions):
    _ordered_by_alphabet: frozenset[str] = PrivateAttr(default=frozenset())

    def is_ordered_by_alphabet(self, measure: str) -> bool:
        """Whether its `order` is increasing or decreasing, over words whose own order was never declared."""
        return measure in self._ordered_by_alphabet

    def check_measure(self, sample: Sample, name: str) -> None:
        check_number_or_groups(sample, name)

    def resolve(self, sample: Sample) -> Self:
        """``order`` ends up as the levels, lowest mean first, per measure."""
        resolved = super().resolve(sample)
        with under("between"):
            levels = sample.groups(self.between)
        numeric = [name for name in resolved.measures or [] if sample.is_numeric(name)]
        order = {}
        ordered_by_alphabet = set(self._ordered_by_alphabet)
        for measure, stated in self._stated_orders(numeric).items():
            with under("order", measure):
                if measure not in numeric:
                    remedy = nearest(measure, numeric, "measures")
                    raise InputError(f"`{measure}` is not a numeric measure here.", remedy)
                order[measure] = self._lowest_first(stated, levels)
            if levels.alphabetical and stated in (["increasing"], ["decreasing"]):
                ordered_by_alphabet.add(measure)
        resolved = resolved.model_copy(update={"order": order, "controlling": self._covariates(sample)})
        resolved._ordered_by_alphabet = frozenset(ordered_by_alphabet)
        return resolved

    def _covariates(self, sample: Sample) -> list[str]:
        with under("controlling"):
            names = list(dict.fromkeys(names_in(sample, self.controlling)))
            for name in names:
                check_number_or_groups(sample, name)
            if self.between in names:
                raise InputError(f"`{self.between}` defines the groups.", "Take it out of `controlling`.")
        return names

    def _stated_orders(self, numeric_measures: list[str]) -> dict[str, list[str]]:
        """Per measure. A single order holds for every numeric measure."""
        if isinstance(self.order, dict):
            return self.order
        return dict.fromkeys(numeric_measures, self.order) if self.order else {}

    def _lowest_first(self, stated: list[str], levels: Levels) -> list[str]:
        if stated == ["increasing"]:
            return list(levels.present())
        if stated == ["decreasing"]:
            return list(reversed(levels.present()))
        if len(stated) < 2:
            raise InputError("this is not an order.", "Write increasing, decreasing, or two or more levels.")
        return levels.named(stated, self.between)


def _warn_of_awkward_groups(samples: dict[str, Floats], people: dict[str, Ints], out: Recorder) -> None:
    single = [name for name, values in samples.items() if len(values) == 1]
    constant = [name for name, values in samples.items() if len(values) > 1 and is_constant(values)]
    small = [name for name in samples if name not in single and len(np.unique(people[name])) < SMALL_GROUP]
    if len(single) + len(constant) == len(samples):
        out.notify(NO_VARIANCE)
    elif constant:
        out.notify(CONSTANT_GROUP, groups=constant)
    if single:
        out.notify(GROUP_OF_ONE, people=1, groups=single)
    if small:
        out.notify(SMALL_GROUPS, limit=SMALL_GROUP, groups=small)


def _warn_of_unequal_spread(samples: dict[str, Floats], out: Recorder) -> None:
    sds = {name: summarize(values).sd for name, values in samples.items() if len(values) > 1}
    if len(sds) < 2:
        return
    narrow, *_, wide = sorted(sds, key=lambda name: sds[name])
    if sds[wide] > UNEQUAL_SDS * sds[narrow] and unequal_spread_p([samples[name] for name in sds]) < LEVEL:
        out.notify(UNEQUAL_SPREAD, wide_group=wide, widest=sds[wide], narrow_group=narrow, narrowest=sds[narrow])


def _describe_group(name: str, values: Floats, people: Ints, job: Job) -> None:
    classical = mean_estimate(values)
    robust = robust_mean(classical.value, values, people)
    record_estimate("mean", classical, robust, job, n=len(values), people=len(np.unique(people)), term=name, warn=False)
    job.out.fields(summarize(values), "sd median q1 q3 min max", term=name, n=len(values))


def _compare_pairs(samples: dict[str, Floats], clustered: GroupMeans | None, out: Recorder) -> None:
    """With ``clustered`` means, the intervals are Games and Howell's."""
    names = list(samples)
    for contrast in contrasts(list(samples.values())):
        later, earlier = names[contrast.later], names[contrast.earlier]
        record = partial(out.fact, term=later, versus=earlier, n=len(samples[later]) + len(samples[earlier]))
        if clustered is None:
            record("difference", contrast.difference)
        else:
            difference, p = games_howell(clustered, contrast.later, contrast.earlier)
            record("difference", difference)
            record("games_howell_p", p)
        record("tukey_p", contrast.tukey_p)
        record("hedges_g", contrast.hedges_g)


def _compare_means(samples: dict[str, Floats], people: dict[str, Ints], job: Job) -> None:
    out = job.out
    for name, values in samples.items():
        _describe_group(name, values, people[name], job)
    groups = list(samples.values())
    total = sum(len(values) for values in groups)
    if len(groups) < 2:
        out.fact("f", None, n=total)
        out.notify(TOO_FEW_GROUPS)
        return
    anova = compare_means(groups)
    clustered = group_means(groups, list(people.values())) if job.context.intervals == "robust" else None
    out.fields(anova, "f df_between df_within p eta_squared", n=total)
    out.fields(anova if clustered is None else clustered_welch(clustered), "welch_f welch_df welch_p", n=total)
    out.fields(anova, "kruskal_h kruskal_p", n=total)
    _compare_pairs(samples, clustered, out)
    _warn_of_awkward_groups(samples, people, out)
    if clustered is None:
        _warn_of_unequal_spread(samples, out)


def _compare_categories(categories: Levels, groups: Levels, out: Recorder) -> None:
    present = groups.present()
    counts = np.array([categories.take(np.flatnonzero(rows)).counts() for rows in present.values()], dtype=int)
    for group, row in zip(present, counts, strict=True):
        for category, count in zip(categories.names, row, strict=True):
            out.fact("count", count, term=group, versus=category, n=row.sum())
    result = association(counts.reshape(len(present), len(categories.names)))
    out.fields(result, "chisq df p cramers_v", n=counts.sum())
    if np.isnan(result.chisq):
        out.notify(TABLE_TOO_SMALL)
    elif result.min_expected < FEWEST_EXPECTED:
        out.notify(SPARSE_TABLE, limit=FEWEST_EXPECTED)


def _rows_by_group(values: Floats, groups: Levels, out: Recorder) -> dict[str, Ints]:
    """The rows with a known value, for each group that has any."""
    rows_by_group = {}
    for level, in_group in groups.present().items():
        rows = np.flatnonzero(in_group & ~np.isnan(values))
        if len(rows):
            rows_by_group[level] = rows
    empty = [level for level in groups.names if level not in rows_by_group]
    if empty:
        out.notify(EMPTY_GROUP, groups=empty)
    return rows_by_group


def run(options: GroupsOptions, job: Job) -> None:
    groups = job.sample.levels(options.between, job.out)
    ungrouped = int((groups.codes < 0).sum())
    if ungrouped:
        job.out.notify(NO_GROUP, rows=ungrouped, variable=options.between)
    person_of_row = job.sample.people()
    covariates = [read_covariate(name, job) for name in options.controlling]
    verdicts = []
    for name in options.measures or []:
        out = job.out.about(name)
        mark_if_circular(job.sample, options.between, out)
        if not job.sample.is_numeric(name):
            _compare_categories(job.sample.levels(name, out), groups, out)
            if covariates:
                out.notify(CATEGORIES_NOT_ADJUSTED)
            continue
        values = job.sample.numbers(name)
        rows_by_group = _rows_by_group(values, groups, out)
        samples = {level: values[rows] for level, rows in rows_by_group.items()}
        people = {level: person_of_row[rows] for level, rows in rows_by_group.items()}
        _compare_means(samples, people, job.about(name))
        adjusted = compare_adjusted(values, rows_by_group, covariates, job.about(name)) if covariates else None
        if name in options.orders:
            if covariates:
                verdicts.append(record_adjusted_order(adjusted, options.orders[name], job.about(name)))
            else:
                verdicts.append(record_order(samples, people, options.orders[name], job.about(name)))
            if options.is_ordered_by_alphabet(name):
                out.notify(ORDER_UNDECLARED, variable=options.between, levels=options.orders[name])
    record_share(verdicts, job.out)


ANALYSIS = Analysis(GroupsOptions, run, "--instrument hd-pro-triad --between stage --order prodromal,early,late")
