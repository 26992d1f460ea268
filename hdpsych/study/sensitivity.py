"""The variants that the data call for. Each repeats some steps of the plan, on other rows or with other options."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.independence import mark_if_circular
from hdpsych.analyses.validity.validity import ValidityOptions
from hdpsych.errors import InputError
from hdpsych.results.model import Fact, VariantKind
from hdpsych.results.recorder import Proposal, Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.summary import centred_within, share_between
from hdpsych.stats.types import Ints
from hdpsych.study.plan import Plan, Step

WIDELY_DIFFERENT = 0.14
"""The share of a score's variance that lies between the groups. Cohen calls this much large."""
FEWEST_PER_GROUP = 5
"""On average. With fewer, centring would take much of the variance within the groups too."""

_GROUP_NAME = re.compile(
    r"(hd|disease|study|dx)?[ _.]?(group|stage|cat(egory)?|diagnosis|status|cohort)", re.IGNORECASE
)
"""A column that is named so is looked at even if no analysis names it."""
_JUDGED = ("reliability", "icc", "validity", "groups", "roc", "change", "cfa", "invariance", "irt", "rasch", "dif")
_INFLATED_BY_POOLING = ("reliability", "icc", "validity")
_NO_EXTRAS = dict.fromkeys(
    ("omega", "ordinal_alpha", "multitrait", "split_half", "item_agreement", "bland_altman"), False
) | dict.fromkeys(("categories", "depends_on"))
"""No verdict reads these, and several need whole answers."""


@dataclass(frozen=True)
class Automatic:
    """``vary`` gives a step as the variant runs it, or None if it does not."""

    name: str
    kind: VariantKind
    vary: Callable[[Step], Step | None]
    variable: str = ""

    def of(self, plan: Plan) -> Plan:
        steps = [varied for step in plan.steps if (varied := self.vary(step))]
        return replace(plan, steps=steps, imputations=[self.of(copy) for copy in plan.imputations])

    def meaningful(self, facts: list[Fact], plan: Plan) -> list[Fact]:
        """Within groups, not those of a score that made the groups, nor the κ of items, which are not centred."""
        if not self.variable:
            return facts
        circular = {step.request.name: _cut_from(self.variable, step) for step in plan.steps if self.vary(step)}
        return [
            fact
            for fact in facts
            if fact.statistic != "weighted_kappa" and not {fact.measure, fact.versus} & circular[fact.analysis]
        ]


def _with_options(step: Step, changes: Mapping[str, Any]) -> Step:
    known = {key: value for key, value in changes.items() if key in type(step.request.options).model_fields}
    return replace(step, request=replace(step.request, options=step.request.options.model_copy(update=known)))


def _with_samples(step: Step, change: Callable[[Sample], Sample]) -> Step:
    return replace(step, sample=change(step.sample), groups={name: change(rows) for name, rows in step.groups.items()})


def _with_other_options(changes: Mapping[str, Mapping[str, Any]], step: Step) -> Step | None:
    """``changes`` are by analysis. A part of a compound analysis may propose an option that the whole lacks."""
    wanted = changes.get(step.request.name)
    if not wanted or not wanted.keys() <= type(step.request.options).model_fields.keys():
        return None
    return _with_options(step, wanted)


def _without_rows(rows: frozenset[int], step: Step) -> Step | None:
    def kept(sample: Sample) -> Sample:
        return sample.take(np.flatnonzero(~np.isin(sample.rows, list(rows))))

    if step.request.kind not in _JUDGED or len(kept(step.sample)) == len(step.sample):
        return None
    return _with_samples(step, kept)


def _proposed(proposals: Mapping[str, list[Proposal]]) -> Iterator[Automatic]:
    changes: dict[VariantKind, dict[str, dict[str, Any]]] = {}
    doubtful: frozenset[int] = frozenset()
    for analysis, its_proposals in proposals.items():
        for proposal in its_proposals:
            doubtful |= proposal.rows
            if proposal.options:
                changes.setdefault(proposal.variant, {})[analysis] = proposal.options
    for kind, by_analysis in changes.items():
        yield Automatic(kind, kind, partial(_with_other_options, by_analysis))
    if doubtful:
        yield Automatic("without_doubtful_rows", "without_doubtful_rows", partial(_without_rows, doubtful))


def _groupings(plan: Plan) -> list[str]:
    """The variables by which the study splits, compares or adjusts, and the columns that are named like a stage."""
    names: list[str] = []
    for step in plan.steps:
        for key in ("by", "between", "controlling"):
            named = getattr(step.request.options, key, None) or []
            names += [named] if isinstance(named, str) else named
    names += [name for name in [*plan.sample.derived, *plan.sample.table.names] if _GROUP_NAME.fullmatch(name)]
    by_partition: dict[bytes, str] = {}  # a variable may only relabel a column
    for name in dict.fromkeys(names):
        with suppress(InputError):  # a number with many values, or an identifier, makes no groups
            _, first_rows, groups = np.unique(plan.sample.groups(name).codes, return_index=True, return_inverse=True)
            if not plan.sample.baseline_of(name):
                by_partition.setdefault(first_rows[groups].tobytes(), name)
    return list(by_partition.values())


def _columns_by_measure(step: Step) -> dict[str, list[str]]:
    """The scores that the step uses. In a wide file, a measure has one for each rating."""
    options = step.request.options
    if isinstance(options, IccOptions) and isinstance(options.columns, dict) and options.columns:
        return options.columns
    names = getattr(options, "scales", None) or getattr(options, "measures", None) or []
    return {name: [name] for name in [*names, *(options.comparators if isinstance(options, ValidityOptions) else [])]}


def _cut_from(variable: str, step: Step) -> set[str]:
    """The measures from which the groups were made. They differ in those by definition."""

    def is_circular(name: str) -> bool:
        probe = Recorder(measure=name)
        mark_if_circular(step.sample, variable, probe)
        return bool(probe.notices)

    return {measure for measure, names in _columns_by_measure(step).items() if any(map(is_circular, names))}


def _group_codes(variable: str, step: Step, sample: Sample) -> Ints:
    """All the ratings of a subject stay in one group: that of the subject's first rating."""
    options = step.request.options
    if isinstance(options, IccOptions):
        return options.model_copy(update={"by_first": True}).levels_of(variable, sample, Recorder()).codes
    return sample.groups(variable).codes


def _pools_groups(variable: str, step: Step) -> bool:
    options = step.request.options
    is_layout = variable in (options.by, getattr(options, "rater", None)) or getattr(options, "predicts", None)
    if step.request.kind not in _INFLATED_BY_POOLING or is_layout:
        return False
    judged = getattr(options, "scales", None) or getattr(options, "measures", None) or []
    differing = set()
    with suppress(InputError):  # a subject's ratings may lie in several groups
        for sample in step.groups.values():
            codes = _group_codes(variable, step, sample)
            if 1 < count_distinct(codes[codes >= 0]) <= np.count_nonzero(codes >= 0) / FEWEST_PER_GROUP:
                columns = _columns_by_measure(step)
                shares = {name: share_between(sample.numbers(columns[name][0]), codes) for name in judged}
                differing |= {name for name, share in shares.items() if share >= WIDELY_DIFFERENT}
    return bool(differing and differing - _cut_from(variable, step))


def _centred(variable: str, step: Step, sample: Sample) -> Sample:
    """The rows that have a group, with every group moved to the mean of them all."""
    codes = _group_codes(variable, step, sample)
    sample, codes = sample.take(np.flatnonzero(codes >= 0)), codes[codes >= 0]
    scales, derived = dict(sample.scales), dict(sample.derived)
    for name in chain(*_columns_by_measure(step).values()):
        if name not in scales:
            derived[name] = centred_within(sample.numbers(name), codes)
        elif step.request.kind == "reliability":
            items = sample.scales[name].items
            answers = np.column_stack([centred_within(item, codes) for item in items.answers.T])
            scales[name] = replace(scales[name], items=replace(items, answers=answers))
        else:
            scales[name] = replace(scales[name], scores=centred_within(sample.numbers(name), codes))
    return replace(sample, scales=scales, derived=derived)


def _within_groups(variable: str, names: set[str], step: Step) -> Step | None:
    if step.request.name not in names:
        return None
    return _with_samples(_with_options(step, _NO_EXTRAS), partial(_centred, variable, step))


def _in_each_group(variable: str, names: set[str], step: Step) -> Step | None:
    if step.request.name not in names or step.request.options.by:
        return None
    levels = replace(step.sample.groups(variable), codes=_group_codes(variable, step, step.sample))
    groups = {name: step.sample.take(np.flatnonzero(rows)) for name, rows in levels.present().items()}
    varied = _with_options(step, _NO_EXTRAS | {"by": variable})
    return replace(varied, groups=groups, out=replace(step.out, by=variable))


def automatic_variants(plan: Plan, proposals: Mapping[str, list[Proposal]], within_groups: bool) -> list[Automatic]:
    """``proposals`` are what each analysis asked for when it ran."""
    variants = list(_proposed(proposals))
    for variable in _groupings(plan) if within_groups else []:
        if pooling := {step.request.name for step in plan.steps if _pools_groups(variable, step)}:
            name = re.sub("[/+]", "_", variable)
            variants += [
                Automatic(f"within_{name}", "within_groups", partial(_within_groups, variable, pooling), variable),
                Automatic(f"by_{name}", "each_group", partial(_in_each_group, variable, pooling), variable),
            ]
    return variants
