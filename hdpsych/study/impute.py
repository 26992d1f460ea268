"""`data.impute`: from the table with its gaps to m completed tables.

Gaps are filled in the cells, before scoring, so that scores, variables and filters follow as they would for a file. An
imputed answer is a copy of a cell that holds that answer, and so is labelled, recoded and reversed like any other.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from hdpsych.data.column import AGGREGATED, Column
from hdpsych.data.names import expand
from hdpsych.data.source import Source
from hdpsych.data.table import Table
from hdpsych.errors import InputError, under
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.codes import MAX_CATEGORIES
from hdpsych.scoring.item_keys import item_limits
from hdpsych.scoring.sample import MAX_LEVELS, Sample
from hdpsych.spec import number_text
from hdpsych.stats.imputation.chained import Kind, Variable, impute
from hdpsych.stats.types import Bools, Floats, Ints
from hdpsych.study.load import Request, Study

_FEWEST_KNOWN = 10
"""With fewer values of a variable at an occasion, there is no model of it."""
_MOST_ORDERED = 10
"""A number that is no item and has more values than this is taken as normal."""
_MOST_OCCASIONS = 12
_MOST_CLUSTERS = 200
_RANDOM_STREAM = 3
_NOT_MISSING = re.compile(rf"n/a|na|.*(not?|n't|non)[ _-]?appl.*|inappl.*|{AGGREGATED}", re.IGNORECASE)
"""The reasons for a gap behind which no answer is hidden, or which bound the value."""

IMPUTED = note("imputed", "In {columns:count column}, {cells:people gap was/gaps were} imputed {m:count time}.")
NOTHING_IMPUTED = note("nothing_imputed", "There was no gap to impute.", option="impute")
ACROSS_ROWS = note(
    "imputed_across_rows",
    "Each visit or rater had models of its own, which drew on the person's other records. A record that is absent "
    "from the file was not imputed.",
)
NOT_IMPUTED = note(
    "not_imputed",
    "Gaps stay in {variables:list}: the question did not apply, or too few at that visit or in that group answered it.",
)
PEOPLE_UNKNOWN = warning(
    "imputed_rows_apart",
    "weakens",
    "The [record]s were imputed as if each were another person, which weakens what ties a person's together.",
    remedy="Name the person's column in `person` under `data:`.",
    option="person",
)
CLUSTERS_IGNORED = warning(
    "imputed_without_clusters", "informs", "The clusters were too many to enter the model of the imputations."
)


def _named_under(options: Any, *keys: str) -> Iterator[list[str]]:
    """The names that stand under any of these keys, at any depth."""
    if isinstance(options, list):
        for entry in options:
            yield from _named_under(entry, *keys)
    elif isinstance(options, dict):
        for key, value in options.items():
            if key in keys and value and isinstance(value, str | list | dict):
                yield [value] if isinstance(value, str) else list(value)
            else:
                yield from _named_under(value, *keys)


@dataclass(frozen=True)
class _Roles:
    """What the study does with its columns, by their headers."""

    links: list[list[str]]
    """Each set of columns whose rows belong together: a person, a subject or a dyad."""
    occasions: list[str]
    groups: list[str]
    strata: list[str]
    """Those that may decide what was asked."""
    fixed: set[str]
    """Never imputed."""

    @classmethod
    def of(cls, study: Study, requests: Sequence[Request], sample: Sample) -> _Roles:
        data, options = study.spec.data, [request.options.model_dump() for request in requests]

        def headers(*lists: Sequence[str | None]) -> list[str]:
            bases = [base for names in lists for name in filter(None, names) for base in sorted(sample.basis(name))]
            return list(dict.fromkeys(filter(None, map(sample.table.find, bases))))

        links = [key for key in map(headers, [sample.person, *_named_under(options, "subject")]) if key]
        linking = [name for key in links for name in key]
        layout = [data.stack_as or "respondent"] if data.sides or len(data.paths) > 1 else []
        occasions = headers([data.time], *_named_under(options, "time", "rater", "across"), sample.ids[1:])
        occasions = [name for name in occasions if name not in linking]
        coded = [
            variable.source or name
            for name, variable in study.spec.variables.items()
            if variable.levels or (variable.labels and not variable.cut)
        ]
        compared = [name for names in _named_under(options, "by", "between") for name in names]
        groups = headers([name for name in compared if name not in sample.derived], coded)
        strata = headers(occasions, layout, ["file"] if layout else [], *_named_under(options, "by", "where"))
        fixed = headers(sample.ids, linking, occasions, layout, data.cluster, *(join.on for join in data.join))
        return cls(links, occasions, groups, strata, set(fixed))


def _units(sample: Sample, roles: _Roles) -> Ints:
    """A code per row for the rows that any link ties together."""
    units = np.arange(len(sample))
    keys = [sample.subjects(link) for link in roles.links]
    while True:
        before = units.copy()
        for key in keys:
            lowest = np.full(len(sample) + 1, len(sample))
            np.minimum.at(lowest, key, units)
            units = np.where(key >= 0, lowest[key], units)
        if np.array_equal(units, before):
            return np.unique(units, return_inverse=True)[1]


def _occasions(sample: Sample, roles: _Roles, units: Ints) -> Ints:
    """A code per row that no other row of its unit has: its visit and rater, or else its place among the unit's."""
    if units.max() + 1 == len(units):
        return np.zeros(len(units), dtype=int)
    codes = [sample.table.column(name).levels().codes for name in roles.occasions]
    labels = [code for code in codes if len(np.unique(code)) <= _MOST_OCCASIONS]
    order = np.lexsort([*codes[::-1], *labels, units])
    cells = np.column_stack([units, *labels])[order]
    starts = np.append(True, np.diff(cells, axis=0).any(axis=1))
    positions, places = np.arange(len(units)), np.empty(len(units), dtype=int)
    places[order] = positions - np.maximum.accumulate(np.where(starts, positions, 0))
    return np.unique(np.column_stack([*labels, places]), axis=0, return_inverse=True)[1].ravel()


@dataclass(frozen=True)
class _Field:
    """A column as the model sees it. ``values`` has a number per row of the sample, and ``open`` marks the cells that
    may be filled."""

    column: Column
    values: Floats
    kind: Kind
    open: Bools
    scale: str = ""
    limits: tuple[float, float] = (-np.inf, np.inf)
    is_cluster: bool = False


def _open_cells(column: Column) -> Bools:
    """The gaps that hide an answer."""
    is_open = column.gaps()
    for code in np.unique(column.codes[is_open]):
        rows = np.flatnonzero(column.codes == code)
        if any(map(_NOT_MISSING.fullmatch, column.take(rows).coded_gaps())):
            is_open[rows] = False
    return is_open


def _fields(study: Study, sample: Sample, roles: _Roles, names: Sequence[str]) -> Iterator[_Field]:
    table = sample.table
    answers: dict[str | None, tuple[str, Floats]] = {}
    limits: dict[str | None, tuple[float, float]] = {}
    parts: dict[str | None, str] = {}
    redundant = set()
    for scale in sample.scales.values():
        spec, items = scale.spec, scale.items
        if spec.stored and items.names:
            redundant.add(table.find(spec.stored))
        elif spec.stored:
            limits[table.find(spec.stored)] = scale.limits
        if scale.is_composite or not items.names:
            continue
        sides = [name for entries in (spec.lowest_of | spec.highest_of).values() for name in expand(entries, table)]
        ranges = item_limits(spec, items.names) if spec.range or spec.ranges else {}
        for name in [*items.names, *expand(spec.times, table), *sides]:
            parts.setdefault(table.find(name), scale.name)
            if bounds := ranges.get(name) or spec.range:
                limits.setdefault(table.find(name), (bounds[0], bounds[1]))
        for name, keyed in zip(items.names, items.answers.T, strict=True):
            if not spec.times and not spec.continuous and len(np.unique(keyed)) <= MAX_CATEGORIES + 1:
                answers.setdefault(table.find(name), (scale.name, keyed))

    for name in names:
        column = table.column(name)
        is_open = _open_cells(column) & (name not in roles.fixed)
        if name in answers:
            scale_name, keyed = answers[name]
            yield _Field(column, keyed, "ordinal", is_open & np.isnan(keyed), scale_name)
            continue
        is_key = any(name in link for link in roles.links) or name in map(table.find, study.spec.data.cluster)
        if is_key or name in redundant or column.holds_dates() or column.gaps().all() or sample.is_identifier(name):
            continue
        try:
            numbers = None if name in roles.groups or not column.is_numeric() else column.numbers()
        except InputError:
            numbers = None
        if numbers is not None:
            is_ordered = len(np.unique(numbers[~np.isnan(numbers)])) <= _MOST_ORDERED
            kind: Kind = "ordinal" if is_ordered else "normal"
            yield _Field(column, numbers, kind, is_open, parts.get(name, ""), limits.get(name, (-np.inf, np.inf)))
        elif len((levels := column.levels()).names) <= MAX_LEVELS:
            codes = np.where(levels.codes < 0, np.nan, levels.codes)
            yield _Field(column, codes, "ordinal" if name in parts else "nominal", is_open, parts.get(name, ""))


def _asked(field: _Field, strata: Sequence[Ints]) -> Bools:
    """False in a visit, file or group in which nobody has a value."""
    asked = np.ones(len(field.values), dtype=bool)
    for codes in strata:
        rows, known = np.bincount(codes + 1), np.bincount(codes + 1, ~np.isnan(field.values))
        asked &= ((known > 0) | (rows < _FEWEST_KNOWN))[codes + 1] | (codes < 0)
    return asked


@dataclass(frozen=True)
class _Slot:
    """A variable of the model, with the ``rows`` of its field that it fills, and the value behind each of its codes."""

    variable: Variable
    field: _Field
    rows: Ints
    categories: Floats


def _slots(field: _Field, units: Ints, occasions: Ints) -> Iterator[_Slot]:
    """One for each occasion, or one in all for what never changes within a person, as sex does not."""
    lowest, highest = np.full((2, units.max() + 1), np.nan)
    np.fmin.at(lowest, units, field.values)
    np.fmax.at(highest, units, field.values)
    is_once = not field.scale and np.array_equal(lowest, highest, equal_nan=True)
    for occasion in [-1] if is_once else np.unique(occasions).tolist():
        rows = np.flatnonzero((occasions == occasion) | is_once)
        values = np.full(len(lowest), np.nan)
        np.fmax.at(values, units[rows], field.values[rows])
        known = ~np.isnan(values)
        categories, codes = np.unique(values[known], return_inverse=True)
        to_fill = rows[field.open[rows]]
        if known.sum() < _FEWEST_KNOWN or (len(categories) < 2 and not len(to_fill)):
            continue
        if field.kind != "normal":
            values[known] = codes
        variable = Variable(values, field.kind, field.column.name, field.scale, occasion, field.is_cluster)
        yield _Slot(variable, field, to_fill, categories)


def _texts(slot: _Slot, drawn: Floats) -> list[str]:
    """The cells for these draws."""
    field, column = slot.field, slot.field.column
    if field.kind == "normal":
        is_whole = not np.any(slot.categories % 1)
        return [number_text(value) for value in np.clip(drawn.round(0 if is_whole else 4), *field.limits).tolist()]
    spellings, is_answer = {}, ~column.gaps()
    for code in np.unique(drawn).astype(int).tolist():
        holders = column.codes[(field.values == slot.categories[code]) & is_answer]
        # Only a skip rule may have given this answer. Then the cell stays empty.
        spellings[code] = column.texts[int(np.bincount(holders).argmax())] if len(holders) else ""
    return [spellings[int(code)] for code in drawn]


def _completed(table: Table, sample: Sample, slots: Sequence[_Slot], drawn: Floats) -> Table:
    """``drawn`` is the sample's rows × the slots."""
    filled: dict[str, Column] = {}
    for slot, values in zip(slots, drawn.T, strict=True):
        if len(slot.rows):
            name = slot.field.column.name
            column = filled.get(name) or table.column(name)
            codes = column.codes.astype(int)
            codes[sample.rows[slot.rows]] = len(column.texts) + np.arange(len(slot.rows))
            texts = [*column.texts, *_texts(slot, values[slot.rows])]
            filled[name] = replace(column, codes=codes, texts=texts, original=None)
    return table.mapped(lambda column: filled.get(column.name, column))


def _cluster_field(sample: Sample, names: Sequence[str], out: Recorder) -> list[_Field]:
    if sample.clusters is None:
        return []
    if len(np.unique(sample.clusters)) > _MOST_CLUSTERS:
        out.notify(CLUSTERS_IGNORED)
        return []
    column, none = sample.table.constant(" ".join(names), ""), np.zeros(len(sample), dtype=bool)
    return [_Field(column, sample.clusters.astype(float), "nominal", none, is_cluster=True)]


def completed_copies(
    source: Source, sample: Sample, study: Study, requests: Sequence[Request], out: Recorder
) -> list[Source]:
    """``source`` has been planned on, so its table knows the columns that the study uses. ``sample`` has the rows to
    impute. There is no copy if there is no gap."""
    data, table = study.spec.data, source.table
    assert data.impute is not None
    with under("data", "impute", "using"):
        asked_for = [table.column(name).name for name in expand(data.impute.using, table)]
        roles = _Roles.of(study, requests, sample)
        fields = list(_fields(study, sample, roles, sorted(table.built)))
        for name in asked_for:
            if name not in {field.column.name for field in fields}:
                problem = (
                    f"`{name}` is an identifier, a date or a stored total, or has no value or too many categories."
                )
                raise InputError(problem, "Name numbers or categories.")
    fields += _cluster_field(sample, data.cluster, out)
    units = _units(sample, roles)
    occasions = _occasions(sample, roles, units)
    strata = [occasions, *(sample.table.column(name).levels().codes for name in roles.strata)]
    fields = [replace(field, open=field.open & _asked(field, strata)) for field in fields]
    slots = [slot for field in fields for slot in _slots(field, units, occasions)]

    filled = dict.fromkeys((field.column.name for field in fields), 0)
    for slot in slots:
        filled[slot.field.column.name] += len(slot.rows)
    left = [
        field.column.name
        for field in fields
        if field.column.name not in roles.fixed and np.isnan(field.values).sum() > filled[field.column.name]
    ]
    if left:
        out.notify(NOT_IMPUTED, variables=left)
    if not any(filled.values()):
        out.notify(NOTHING_IMPUTED)
        return []
    out.notify(IMPUTED, columns=np.count_nonzero([*filled.values()]), cells=sum(filled.values()), m=data.impute.m)
    if occasions.any():
        out.notify(ACROSS_ROWS)
    elif roles.occasions and not roles.links:
        out.notify(PEOPLE_UNKNOWN)

    # People are put in order of their values, and then of their id, so that the order of the file does not matter.
    names = np.zeros(units.max() + 1, dtype=int)
    if key := sample.person or sample.ids:
        np.maximum.at(names, units, sample.subjects(key))
    order = np.lexsort([names, *(np.nan_to_num(slot.variable.values, nan=np.inf) for slot in slots)])
    variables = [replace(slot.variable, values=slot.variable.values[order]) for slot in slots]
    generators = [np.random.default_rng([study.spec.seed, _RANDOM_STREAM, copy]) for copy in range(data.impute.m)]
    with threadpool_limits(1):
        drawn = impute(variables, generators)
    of_row = np.argsort(order)[units]
    return [replace(source, table=_completed(table, sample, slots, values[of_row])) for values in drawn]
