"""Known-groups validity: differences between groups, and the hypothesis that they lie in a stated order."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from pydantic import PrivateAttr
from scipy.special import stdtr

from hdpsych.analyses.base import Analysis, ScoreOptions, check_number_or_groups, names_in
from hdpsych.analyses.groups.adjusted import (
    CATEGORIES_NOT_ADJUSTED,
    SMALL_GROUP,
    Adjusted,
    compare_adjusted,
    pair_recorder,
    read_covariate,
)
from hdpsych.analyses.hypotheses import record_share
from hdpsych.analyses.independence import mark_if_circular
from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.data.levels import Levels
from hdpsych.errors import InputError, nearest, under
from hdpsych.results import catalogue
from hdpsych.results.catalogue.groups.groups import GroupsSpec
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_PER_KNOWN_GROUP, Support, adequate_in_all
from hdpsych.scoring.sample import Sample
from hdpsych.stats.groups.anova import FEWEST_EXPECTED, among_all_pairs, association, compare_means, contrasts, trend_p
from hdpsych.stats.groups.robust import (
    LEVEL,
    OrderEvidence,
    clustered_welch,
    order_evidence,
    robust_trend_p,
    unequal_spread_p,
)
from hdpsych.stats.inference.clustered_means import GroupMeans, group_means, robust_mean
from hdpsych.stats.inference.design import Design, count_distinct
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.summary import is_constant, mean_estimate, summarize
from hdpsych.stats.types import Floats, Ints

UNEQUAL_SDS = 1.5
"""The ratio of the largest SD to the smallest above which a pooled SD misstates some pairs."""

ORDER_TEST: StatisticNames = ("trend_p", "hypothesis_met")
WELCH_TEST: StatisticNames = ("welch_f", "welch_df", "welch_p")
OVERALL_TESTS: StatisticNames = ("f", "p", "eta_squared", *WELCH_TEST, "kruskal_h", "kruskal_p")
PAIR_TESTS: StatisticNames = ("difference", "tukey_p", "games_howell_p", "hedges_g")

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
ORDER_UNTESTED = warning(
    "order_untested",
    "invalidates",
    "The expected order cannot be tested: a group has too few people, or nothing varies.",
    statistics=ORDER_TEST,
)
ORDER_UNDECLARED = warning(
    "order_undeclared",
    "invalidates",
    "The groups of {variable:title} have no declared order, so the alphabet's was used. "
    "From the lowest mean to the highest, that expects {levels:list 60}.",
    remedy="List the levels in `order`, or as `levels` under `variables:`.",
    option="order",
    statistics=ORDER_TEST,
)
TREND_NOT_ROBUST = warning(
    "trend_not_robust",
    "weakens",
    "The trend could be chance once unequal spread and repeated people are allowed for (p = {p:estimate .3f}).",
    remedy="Set `intervals: robust`.",
    option="intervals",
    statistics=ORDER_TEST,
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


def _warn_of_awkward_groups(samples: dict[str, Floats], designs: dict[str, Design], out: Recorder) -> None:
    single = [name for name, values in samples.items() if len(values) == 1]
    constant = [name for name, values in samples.items() if len(values) > 1 and is_constant(values)]
    small = [name for name in samples if name not in single and designs[name].people < SMALL_GROUP]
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


def _describe_group(name: str, values: Floats, design: Design, job: Job) -> None:
    classical = mean_estimate(values)
    robust = robust_mean(classical.value, values, design.units)
    record_estimate("mean", classical, robust, job, n=len(values), people=design.people, term=name, warn=False)
    job.out.fields(summarize(values), "sd", "median", "q1", "q3", "min", "max", term=name, n=len(values))


def _compare_pairs(
    samples: dict[str, Floats], designs: dict[str, Design], clustered: GroupMeans | None, out: Recorder
) -> None:
    """With ``clustered`` means, the intervals are Games and Howell's."""
    names = list(samples)
    for contrast in contrasts(list(samples.values())):
        record = pair_recorder(designs, names[contrast.later], names[contrast.earlier], out)
        if clustered is None:
            record("difference", contrast.difference)
        else:
            difference, p = among_all_pairs(clustered.difference(contrast.later, contrast.earlier), len(names))
            record("difference", difference)
            record("games_howell_p", p)
        record("tukey_p", contrast.tukey_p)
        record("hedges_g", contrast.hedges_g)


def _compare_means(samples: dict[str, Floats], designs: dict[str, Design], job: Job) -> None:
    out = job.out
    for name, values in samples.items():
        _describe_group(name, values, designs[name], job)
    groups = list(samples.values())
    total = sum(len(values) for values in groups)
    if len(groups) < 2:
        out.fact("f", None, n=total)
        out.notify(TOO_FEW_GROUPS)
        return
    anova = compare_means(groups)
    units = [design.units for design in designs.values()]
    clustered = group_means(groups, units) if job.context.intervals == "robust" else None
    out.fields(anova, "f", "df_between", "df_within", "p", "eta_squared", n=total)
    out.fields(anova if clustered is None else clustered_welch(clustered), "welch_f", "welch_df", "welch_p", n=total)
    out.fields(anova, "kruskal_h", "kruskal_p", n=total)
    _compare_pairs(samples, designs, clustered, out)
    _warn_of_awkward_groups(samples, designs, out)
    if clustered is None:
        _warn_of_unequal_spread(samples, out)


@dataclass(frozen=True)
class _Trend:
    """The one-sided tests of an expected order, and what the means say of it."""

    classical_p: float
    robust_p: float
    means_rise: bool
    evidence: OrderEvidence


def _is_significant(p: float) -> bool:
    return catalogue.statistic("groups", "trend_p").usual.met_by(p)


def _order_support(met: bool, trend: _Trend, designs: list[Design]) -> Support:
    """A miss is put down to chance unless the order is clearly reversed somewhere, or clearly absent."""
    evidence = trend.evidence
    people = count_distinct(np.concatenate([design.persons for design in designs]))
    adequate = adequate_in_all(ADEQUATE_PER_KNOWN_GROUP, min(design.people for design in designs), people)
    if met and evidence.rises and _is_significant(trend.robust_p):
        return Support(people, 1, 1, adequate=adequate)
    if not met and evidence.reversed:
        return Support(people, 0, 0, adequate=adequate)
    if not met and evidence.absent:  # a slight order could still be true, and would meet the hypothesis
        return Support(people, 0, 1, adequate=adequate)
    return Support(people, 0, 1, adequate=adequate, within_chance=not met, needed=evidence.needed(people))


def _record_untested(statistic: StatisticName, n: int | None, out: Recorder) -> None:
    out.fact(statistic, None, n=n)
    out.fact("hypothesis_met", None, n=n)
    out.notify(ORDER_UNTESTED)


def _record_trend(statistic: StatisticName, trend: _Trend, designs: list[Design], job: Job) -> bool | None:
    """Whether the means rise in the stated order, with a trend that is more than chance. None if that is untestable."""
    n = sum(map(len, designs))
    p = trend.robust_p if job.context.intervals == "robust" else trend.classical_p
    if np.isnan(p):
        _record_untested(statistic, n, job.out)
        return None
    met = trend.means_rise and _is_significant(p)
    job.out.fact(statistic, p, n=n)
    job.out.fact("hypothesis_met", met, n=n, support=_order_support(met, trend, designs))
    if met and not np.isnan(trend.robust_p) and not _is_significant(trend.robust_p):
        job.out.notify(TREND_NOT_ROBUST, p=trend.robust_p)
    return met


def record_order(samples: dict[str, Floats], designs: dict[str, Design], order: list[str], job: Job) -> bool | None:
    """By the Jonckheere–Terpstra test."""
    ordered = [samples[name] for name in order if name in samples]
    if len(order) < 2 or len(ordered) < len(order):
        _record_untested("trend_p", sum(map(len, ordered)), job.out)
        return None
    units = [designs[name].units for name in order]
    trend = _Trend(
        classical_p=trend_p(ordered),
        robust_p=robust_trend_p(ordered, units),
        means_rise=all(lower.mean() < higher.mean() for lower, higher in pairwise(ordered)),
        evidence=order_evidence(group_means(ordered, units), float(np.concatenate(ordered).std())),
    )
    return _record_trend("trend_p", trend, [designs[name] for name in order], job)


def _one_sided_p(contrast: Estimate) -> float:
    return float(stdtr(contrast.df, -contrast.value / contrast.se))


def _record_adjusted_order(adjusted: Adjusted | None, order: list[str], job: Job) -> bool | None:
    """By a linear contrast of the adjusted means."""
    if adjusted is None or len(order) < 2 or not set(order) <= set(adjusted.designs):
        _record_untested("adjusted_trend_p", None, job.out)
        return None
    model, robust = adjusted.model, adjusted.model.robust
    codes = [list(adjusted.designs).index(level) for level in order]
    weights = np.zeros(len(model.means))
    weights[codes] = np.arange(len(order)) - (len(order) - 1) / 2
    ordered = GroupMeans(
        model.means[codes], robust.n_units[codes], robust.covariance[np.ix_(codes, codes)], robust.most_df
    )
    trend = _Trend(
        classical_p=_one_sided_p(model.weighted_sum(weights)),
        robust_p=_one_sided_p(robust.weighted_sum(weights)),
        means_rise=all(ordered.difference(code + 1, code).value > 0 for code in range(len(order) - 1)),
        evidence=order_evidence(ordered, adjusted.sd),
    )
    return _record_trend("adjusted_trend_p", trend, [adjusted.designs[level] for level in order], job)


def _compare_categories(categories: Levels, groups: Levels, out: Recorder) -> None:
    present = groups.present()
    counts = np.array([categories.take(np.flatnonzero(rows)).counts() for rows in present.values()], dtype=int)
    for group, row in zip(present, counts, strict=True):
        for category, count in zip(categories.names, row, strict=True):
            out.fact("count", count, term=group, versus=category, n=row.sum())
    result = association(counts.reshape(len(present), len(categories.names)))
    out.fields(result, "chisq", "df", "p", "cramers_v", n=counts.sum())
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
    design = job.sample.design()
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
        designs = {level: design[rows] for level, rows in rows_by_group.items()}
        _compare_means(samples, designs, job.about(name))
        adjusted = compare_adjusted(values, rows_by_group, covariates, job.about(name)) if covariates else None
        if name in options.orders:
            if covariates:
                verdicts.append(_record_adjusted_order(adjusted, options.orders[name], job.about(name)))
            else:
                verdicts.append(record_order(samples, designs, options.orders[name], job.about(name)))
            if options.is_ordered_by_alphabet(name):
                out.notify(ORDER_UNDECLARED, variable=options.between, levels=options.orders[name])
    record_share(verdicts, job.out)


ANALYSIS = Analysis(GroupsOptions, run, "--instrument hd-pro-triad --between stage --order prodromal,early,late")
