"""Sample characteristics, score distributions and item answers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Self

import numpy as np

from hdpsych.analyses.base import NO_SCALES, Analysis, Options, check_number_or_groups, names_in
from hdpsych.analyses.clusters import state_what_ignores_clusters
from hdpsych.analyses.independence import rows_are_related
from hdpsych.analyses.job import Job
from hdpsych.data.levels import Levels
from hdpsych.errors import InputError, under
from hdpsych.results import catalogue
from hdpsych.results.catalogue.describe.describe import MONTE_CARLO_DRAWS, DescribeSpec
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample
from hdpsych.scoring.scales import Scale
from hdpsych.spec import number_text
from hdpsych.stats.describe.characteristics import fisher_p, kruskal_wallis_p, monte_carlo_p
from hdpsych.stats.groups.anova import FEWEST_EXPECTED, association
from hdpsych.stats.round_numbers import round_histogram
from hdpsych.stats.summary import histogram, summarize
from hdpsych.stats.types import Bools, Floats

MOST_ANSWERS = 17
"""An item with more possible answers than this is treated as a measurement, and its answers are not counted."""

NO_VALUES = warning("too_few_values", "invalidates", "No [row] has a value.")
NO_SD = warning(
    "too_few_values", "informs", "Only {rows:people [row]} had a value, so there is no SD.", statistics=["sd"]
)
TOO_FEW_ANSWERS = warning(
    "too_few_answers",
    "informs",
    "With fewer than two answers, {items:list} cannot be fully described.",
    statistics=["mean", "sd"],
)
FLOOR_EFFECT = warning(
    "floor_effect",
    "informs",
    "A floor effect: {share:estimate .1f}% have the lowest possible score, more than {limit:number}%.",
    statistics=["floor_pct"],
)
CEILING_EFFECT = warning(
    "ceiling_effect",
    "informs",
    "A ceiling effect: {share:estimate .1f}% have the highest possible score, more than {limit:number}%.",
    statistics=["ceiling_pct"],
)

RELATED_ROWS = note(
    "groups_not_independent", "The groups were not tested, because the same people or dyads are counted more than once."
)
DEFINES_GROUPS = note("defines_groups", "It was not tested, because it and the groups come from the same values.")
NOTHING_TO_TEST = note("nothing_to_test", "It was not tested, because it has too few values or does not vary.")


class DescribeOptions(DescribeSpec, Options):
    def resolve(self, sample: Sample) -> Self:
        with under("variables"):
            variables = names_in(sample, self.variables)
            for name in variables:
                check_number_or_groups(sample, name)
        scores = [*sample.scales, *sample.bank_items]
        named = list(scores if self.scales is None else self.scales)
        named += [name for name in variables if name in scores]
        with under("scales"):
            scales = [name if name in scores else sample.scale(name).name for name in dict.fromkeys(named)]
        if not scales and not variables:
            raise InputError("there is no scale or variable to describe.", f"Name `variables`, or a scale. {NO_SCALES}")
        other_variables = [name for name in variables if name not in scales]
        return self.model_copy(update={"scales": scales, "variables": other_variables})


def _describe_numbers(values: Floats, out: Recorder) -> None:
    summary = summarize(values)
    out.fields(summary, "mean", "sd", "median", "q1", "q3", "min", "max", n=summary.n)
    if summary.n == 0:
        out.notify(NO_VALUES)
    elif summary.n == 1:
        out.notify(NO_SD, rows=summary.n)


def _describe_categories(levels: Levels, out: Recorder) -> None:
    counts = levels.counts()
    known = int(counts.sum())
    for name, count in zip(levels.names, counts, strict=True):
        out.fact("count", count, term=name, n=known)
        out.fact("percent", 100 * count / known if known else None, term=name, n=known)
    out.fact("missing", len(levels.codes) - known)
    if not known:
        out.notify(NO_VALUES)


def _possible_answers(items: Items) -> dict[str, Floats]:
    """Per item; for none if an item has many, or if a fraction lies between them."""
    if items.between_codes().any():
        return {}
    possible = {}
    for name, (low, high) in zip(items.names, items.ranges, strict=True):
        if name in items.codes:
            possible[name] = items.codes[name]
        elif low % 1 == 0 and high - low < MOST_ANSWERS:
            possible[name] = np.arange(low, np.floor(high) + 1)
        else:
            return {}
    columns = np.unique(np.concatenate(list(possible.values())))
    return possible if len(columns) <= MOST_ANSWERS else {}


def _describe_items(items: Items, out: Recorder) -> None:
    possible = _possible_answers(items)
    hardly_answered = []
    for name, answers in zip(items.names, items.answers.T, strict=True):
        summary = summarize(answers)
        out.fields(summary, "mean", "sd", term=name, n=summary.n)
        out.fact("missing_pct", 100 * np.isnan(answers).mean(), term=name, n=len(answers))
        for answer in possible.get(name, []):
            out.fact("count", (answers == answer).sum(), term=name, versus=number_text(answer), n=summary.n)
        if summary.n < 2:
            hardly_answered.append(name)
    if hardly_answered:
        out.notify(TOO_FEW_ANSWERS, items=hardly_answered)


def _floor_and_ceiling(at_limit: Callable[[int], Bools], scored: int, out: Recorder) -> None:
    """``scored`` is the number of rows that have a score."""
    floor_pct = 100 * at_limit(0).sum() / scored if scored else np.nan
    ceiling_pct = 100 * at_limit(1).sum() / scored if scored else np.nan
    out.fact("floor_pct", floor_pct, n=scored)
    out.fact("ceiling_pct", ceiling_pct, n=scored)
    floor_limit = catalogue.statistic("describe", "floor_pct").usual.value
    if floor_pct > floor_limit:
        out.notify(FLOOR_EFFECT, share=floor_pct, limit=floor_limit)
    ceiling_limit = catalogue.statistic("describe", "ceiling_pct").usual.value
    if ceiling_pct > ceiling_limit:
        out.notify(CEILING_EFFECT, share=ceiling_pct, limit=ceiling_limit)


def _record_histogram(scores: Floats, limits: tuple[float, float], job: Job) -> None:
    """Under suppression no edge may follow from the lowest or the highest score."""
    if not job.context.suppress_below:
        edges, counts = histogram(scores, limits)
    elif np.isfinite(limits).all():
        edges, counts = histogram(np.clip(scores, *limits), limits)
    else:
        edges, counts = round_histogram(scores)
    job.out.figure("histogram", edges=edges, counts=counts)


def _describe_scale(scale: Scale, job: Job) -> None:
    out = job.out
    scores = scale.scores[~np.isnan(scale.scores)]
    _describe_numbers(scores, out)
    out.fact("unscored", len(scale.scores) - len(scores), n=len(scale.scores))
    has_limits = not scale.spec.continuous
    if has_limits:
        _floor_and_ceiling(scale.at_limit, len(scores), out)
    if len(scores):
        _record_histogram(scores, scale.limits if has_limits else (np.nan, np.nan), job)
    is_one_measurement = scale.spec.continuous and len(scale.items.names) == 1
    if scale.items.names and not scale.is_composite and not is_one_measurement:
        _describe_items(scale.items, out)


def _describe_bank_score(name: str, job: Job) -> None:
    """The T-score of a bank that this study built. It is empty if the building failed."""
    out, values = job.out.about(name), job.sample.numbers(name)
    scores = values[~np.isnan(values)]
    _describe_numbers(scores, out)
    out.fact("unscored", len(values) - len(scores), n=len(values))
    if len(scores):
        lowest, highest = job.context.score_limits[name]
        out.fact("lowest_possible", lowest)
        out.fact("highest_possible", highest)
        _floor_and_ceiling(partial(job.context.at_limit[name], job.sample), len(scores), out)
        _record_histogram(scores, (np.nan, np.nan), job.about(name))


def run(options: DescribeOptions, job: Job) -> None:
    job.out.fact("rows", len(job.sample))
    for name in options.variables:
        out = job.out.about(name)
        if job.sample.is_numeric(name):
            values = job.sample.numbers(name)
            _describe_numbers(values, out)
            out.fact("missing", np.isnan(values).sum())
        else:
            _describe_categories(job.sample.levels(name, out), out)
    for name in options.scales or []:
        if name in job.sample.scales:
            _describe_scale(job.sample.scales[name], job.about(name))
        else:
            _describe_bank_score(name, job)


def _test_numbers(name: str, groups: Sequence[Bools], job: Job) -> None:
    values = job.sample.numbers(name)
    p = kruskal_wallis_p([values[rows] for rows in groups])
    if np.isnan(p):
        job.out.notify(NOTHING_TO_TEST)
    else:
        job.out.fact("kruskal_p", p, n=int(np.count_nonzero(~np.isnan(values))))


def _test_categories(name: str, groups: Sequence[Bools], job: Job) -> None:
    levels = job.sample.levels(name)
    table = np.array([levels.take(np.flatnonzero(rows)).counts() for rows in groups])
    table = table[np.ix_(table.any(axis=1), table.any(axis=0))]
    test, n = association(table), table.sum()
    if np.isnan(test.p):
        job.out.notify(NOTHING_TO_TEST)
    elif test.min_expected >= FEWEST_EXPECTED:
        job.out.fact("chisq_p", test.p, n=n)
    elif table.shape == (2, 2):
        job.out.fact("fisher_p", fisher_p(table), n=n)
    else:
        job.out.fact("monte_carlo_p", monte_carlo_p(table, MONTE_CARLO_DRAWS, job.context.rng("describe")), n=n)


def across_groups(options: DescribeOptions, job: Job) -> None:
    """Each variable's overall median, and whether the levels of `by` differ in it."""
    sample, variables, by = job.sample, options.variables, job.out.by
    groups = list(sample.levels(by).present().values())
    related = rows_are_related(sample)
    if related and variables:
        job.out.notify(RELATED_ROWS)
    for name in variables:
        about = job.about(name)
        if sample.is_numeric(name) and (summary := summarize(sample.numbers(name))).n:
            about.out.fields(summary, "median", "q1", "q3", "min", "max", n=summary.n)
        if related:
            continue
        if sample.basis(name) & sample.basis(by):
            about.out.notify(DEFINES_GROUPS)
        elif sample.is_numeric(name):
            _test_numbers(name, groups, about)
        else:
            _test_categories(name, groups, about)
    state_what_ignores_clusters(job)


ANALYSIS = Analysis(
    DescribeOptions, run, "--items 'R1..R29' --range 1 5 --variables age,sex --by site", across_groups=across_groups
)
