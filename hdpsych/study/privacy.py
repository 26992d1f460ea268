"""Keeping people out of the results: no identifiers in the recorded study, and no count of too few of them.

A person may have several rows, so it can take more than `suppress_below` rows to be sure of that many people.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hdpsych.data.filters import WITHHELD
from hdpsych.results.suppression.rule import Rule, Rules
from hdpsych.scoring.sample import PERSON_NAME, Sample
from hdpsych.stats.types import Ints
from hdpsych.study.load import Request
from hdpsych.study.plan import Plan

_COUNT_SUBJECTS = ("icc", "change")
"""Their n is a number of subjects, each with all its rows."""


def person_columns(sample: Sample, subjects: Sequence[Sequence[str]] = ()) -> Sequence[str]:
    """`person`; else the shortest `subject`, a column named like an id, or an id less its last part."""
    named_like_ids = [name for name in sample.table.names if PERSON_NAME.fullmatch(name)]
    return sample.person or min(subjects, key=len, default=()) or named_like_ids[:1] or sample.ids[:-1]


def people_of(sample: Sample, columns: Sequence[str]) -> Ints:
    return replace(sample, person=list(columns)).people()


def known_people(sample: Sample) -> int | None:
    """For the report to state, so unlike `person_columns` it guesses nothing."""
    if not sample.person:
        return None
    codes = sample.subjects(sample.person)
    return len(np.unique(codes)) if (codes >= 0).all() else None


def rule_for(people: Ints, limit: int) -> Rule:
    """Any count of rows that could be made up of under ``limit`` people is small. ``people`` has a code per row."""
    most_rows = np.sort(np.unique(people, return_counts=True)[1])[::-1][: limit - 1]
    return Rule(limit + int((most_rows - 1).sum()), int(most_rows.max(initial=1)))


def _subject(request: Request) -> list[str]:
    options = request.options
    return getattr(options, "subject", None) or getattr(getattr(options, "predicts", None), "subject", None) or []


def rules_for(plan: Plan, limit: int) -> Rules:
    # Analyses that were not asked for still say who is who.
    requests = [*plan.study.requests, *(step.request for step in plan.steps)]
    keys = [key for key in map(_subject, requests) if key and all(map(plan.sample.table.find, key))]
    sample = plan.sample
    if keys and not plan.study.spec.data.person and sample.person == sample.ids:  # the id may only number the rows
        sample = replace(sample, person=[])
    columns = person_columns(sample, keys)
    people = people_of(plan.sample, columns)
    position = {row: index for index, row in enumerate(plan.sample.rows.tolist())}
    of_rows, of_counts = {}, {}
    for step in plan.steps:
        name = step.request.name
        rows = np.array([position[row] for group in step.groups.values() for row in group.rows.tolist()], dtype=int)
        of_rows[name] = of_counts[name] = rule_for(people[rows], limit)
        if step.request.kind in _COUNT_SUBJECTS and _subject(step.request):
            subjects = plan.sample.subjects(_subject(step.request))
            pairs = np.unique(np.column_stack([people[rows], subjects[rows]]), axis=0)
            of_counts[name] = rule_for(pairs[:, 0], limit)
    # The flow also counts rows that were left out.
    table = plan.source.table
    if columns and all(table.find(name) for name in columns):
        people = people_of(Sample(table, np.arange(len(table))), columns)
    return Rules(limit, rule_for(people, limit), of_rows, of_counts)


def without_identifiers(study: dict[str, Any], is_identifier: Callable[[str], bool]) -> None:
    """Changes ``study``, a dump with its analyses resolved, in place."""
    for block in [study["data"], *study["analyses"].values()]:
        for key in ("where", "stable"):
            for name in filter(is_identifier, block.get(key, {})):
                only_leaves_out = isinstance(block[key][name], dict) and set(block[key][name]) == {"not"}
                block[key][name] = {"not": [WITHHELD]} if only_leaves_out else [WITHHELD]
    for name, variable in study["variables"].items():
        lists_values = (variable["labels"] or variable["levels"]) and not variable["cut"]
        if lists_values and is_identifier(variable.get("from", name)):
            variable.update(labels=[], levels=[])
