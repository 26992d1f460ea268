"""Choosing rows, and checking that they are told apart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from hdpsych import cells, dates
from hdpsych.data.levels import Levels
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing, nearest, under
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.spec.data import Bounds, Condition, Where
from hdpsych.stats.types import Bools, Floats, Ints

WITHHELD = "among those listed in the study file"
"""Stands for the identifiers that a filter names."""

# A filter with more values than this is described by their number.
_MOST_VALUES_NAMED = 8

VALUES_ABSENT = warning(
    "filter_value_absent",
    "informs",
    "The filter on {variable} names {values:list}, which no [row] has.",
    option="where",
)
IDENTIFIERS_ABSENT = warning(
    "filter_value_absent",
    "informs",
    "The filter on {variable} names {identifiers:people value}, which no [row] has.",
    option="where",
)
FILTER_UNKNOWN = note("filter_unknown", "The filter left out {rows:people [row]} with no {variable}.", option="where")
ID_MISSING = warning(
    "id_missing", "weakens", "No id was given in {rows:people [row]}, kept without a check for repeats.", option="id"
)


class Variables(Protocol):
    def __len__(self) -> int: ...
    def bounds(self, name: str) -> tuple[Floats, Floats]: ...
    def levels(self, name: str) -> Levels: ...
    def identifiers(self, name: str) -> Levels: ...
    def holds_dates(self, name: str) -> bool: ...
    def leads_id(self, name: str) -> bool: ...
    def is_identifier(self, name: str) -> bool: ...


def withheld(wanted: Condition | list[str]) -> Condition | list[str]:
    """A condition on an identifier, as results may hold it."""
    only_leaves_out = isinstance(wanted, Condition) and not wanted.has_limits
    return Condition.model_validate({"not": [WITHHELD]}) if only_leaves_out else [WITHHELD]


def _describe_condition(wanted: Condition | list[str]) -> str:
    if isinstance(wanted, list):
        return " or ".join(wanted) if len(wanted) <= _MOST_VALUES_NAMED else f"one of {len(wanted)} values"
    limits = []
    if wanted.min is not None:
        limits.append(f"at least {cells.fold(str(wanted.min))}")
    if wanted.max is not None:
        limits.append(f"at most {cells.fold(str(wanted.max))}")
    if wanted.not_:
        limits.append(f"not {_describe_condition(wanted.not_)}")
    return " and ".join(limits)


def describe_filter(where: Where) -> str:
    """``site is A or B; age is at least 18``."""
    return "; ".join(f"{name} is {_describe_condition(wanted)}" for name, wanted in where.items())


def _no_match(where: Where, remedy: str) -> InputError:
    return InputError(f"the filter matches nothing: no row where {describe_filter(where)}.", remedy)


def _check_same_kind(name: str, wanted: Bounds, holds_dates: bool) -> None:
    """Refuse a date as a limit on numbers, and a number as a limit on dates."""
    for limit in (wanted.min, wanted.max):
        if isinstance(limit, str) and not holds_dates:
            raise InputError(
                f"the limit {limit} is a date, but `{name}` holds plain numbers.",
                "If they are a spreadsheet's day numbers, format the column as dates and save it again. "
                "Otherwise give the limit as a number.",
            )
        if isinstance(limit, int | float) and holds_dates:
            raise InputError(
                f"the limit {limit:g} is a number, but `{name}` holds dates.", "Write it as a date, such as 2021-07-01."
            )


def _extent(low: float, high: float, holds_dates: bool) -> str:
    if holds_dates:
        return f"It runs from {dates.day_text(low)} to {dates.day_text(high)}."
    return f"It runs from {low:g} to {high:g}."


def _within_bounds(variables: Variables, name: str, wanted: Condition) -> tuple[Bools, Bools]:
    """The rows that are within the bounds, and those of which that is not known."""
    low, high = variables.bounds(name)
    holds_dates = variables.holds_dates(name)
    if not np.isnan(low).all():
        _check_same_kind(name, wanted, holds_dates)
    lowest, highest = wanted.limits
    inside = (low >= lowest) & (high <= highest)
    outside = (high < lowest) | (low > highest)
    unknown = ~inside & ~outside
    if not inside.any():
        remedy = "" if unknown.all() else _extent(np.nanmin(low), np.nanmax(high), holds_dates)
        raise _no_match({name: wanted}, remedy)
    return inside, unknown


def _levels_to_match(variables: Variables, name: str, wanted: list[str]) -> Levels:
    """Identifiers are matched as typed, so that `007` does not also choose `7`."""
    may_be_rewritten = any(character.isdigit() for value in wanted for character in value)
    if may_be_rewritten and (variables.is_identifier(name) or variables.leads_id(name)):
        identifiers = variables.identifiers(name)
        named_as_typed = set(wanted) & set(identifiers.names)
        if named_as_typed and (named_as_typed == set(wanted) or not variables.holds_dates(name)):
            return identifiers
    return variables.levels(name)


def _among_values(variables: Variables, name: str, wanted: list[str], out: Recorder) -> tuple[Bools, Levels]:
    """The rows that have one of the values, and the levels among which they were sought."""
    levels = _levels_to_match(variables, name, wanted)
    codes = {value: levels.find(value) for value in wanted}
    absent = [value for value, code in codes.items() if code is None]
    if absent and variables.is_identifier(name):
        out.notify(IDENTIFIERS_ABSENT, variable=name, identifiers=len(absent))
    elif absent:
        out.notify(VALUES_ABSENT, variable=name, values=absent)
    return np.isin(levels.codes, [code for code in codes.values() if code is not None]), levels


def _meeting(variables: Variables, name: str, wanted: Condition, out: Recorder) -> tuple[Bools, Bools]:
    """The rows that meet the condition, and those of which that is not known."""
    rows, unknown = np.ones(len(variables), dtype=bool), np.zeros(len(variables), dtype=bool)
    if wanted.has_limits:
        rows, unknown = _within_bounds(variables, name, wanted)
    if wanted.not_:
        named, levels = _among_values(variables, name, wanted.not_, out)
        unknown = (unknown | (levels.codes < 0)) & ~named
        rows = rows & ~named & ~unknown
        if not rows.any():
            raise _no_match({name: wanted}, f"Rows with no `{name}` are left out too." if unknown.any() else "")
    return rows, unknown


def _matching(variables: Variables, name: str, wanted: Condition | list[str], out: Recorder) -> Bools:
    if isinstance(wanted, Condition):
        rows, unknown = _meeting(variables, name, wanted, out)
    else:
        rows, levels = _among_values(variables, name, wanted, out)
        unknown = levels.codes < 0
        if not rows.any():
            raise _no_match({name: wanted}, nearest(wanted[0], levels.present(), "values"))
    if unknown.any():
        out.notify(FILTER_UNKNOWN, rows=unknown.sum(), variable=name)
    return rows


def select(variables: Variables, where: Where, out: Recorder) -> Ints:
    """The rows that meet every condition."""
    keep = np.ones(len(variables), dtype=bool)
    for name, wanted in where.items():
        with under("where", name):
            keep &= _matching(variables, name, wanted, out)
    if where and not keep.any():
        with under("where"):
            raise _no_match(where, "Each condition has rows, but no row meets them all. Loosen one.")
    return np.flatnonzero(keep)


def combine(keys: Sequence[Levels]) -> Ints:
    """One code per combination of levels, or -1 where any of them is unknown."""
    codes = np.column_stack([key.codes for key in keys])
    _, combination = np.unique(codes, axis=0, return_inverse=True)
    return np.where((codes < 0).any(axis=1), -1, combination.ravel())


def first_repeat(codes: Ints) -> Ints:
    """The rows of the first known code that occurs more than once; empty if none does."""
    occurrences = np.bincount(codes + 1)[codes + 1]  # shifted, since bincount takes no -1
    repeated = (codes >= 0) & (occurrences > 1)
    return np.flatnonzero(codes == codes[repeated.argmax()]) if repeated.any() else np.array([], dtype=int)


def check_ids(table: Table, columns: Sequence[str], out: Recorder) -> None:
    if not columns:
        return
    keys = [table.column(name).identifiers() for name in columns]
    codes = combine(keys)
    rows = first_repeat(codes)
    if len(rows):
        value = ", ".join(f'{name} "{key.names[key.codes[rows[0]]]}"' for name, key in zip(columns, keys, strict=True))
        raise InputError(
            f"the id is repeated: {value} is on {listing(map(table.origin.of, rows), 5)}.",
            f"Remove the copy, or name the columns that together identify a row, as in `id: [{columns[0]}, visit]`.",
            place=table.origin.file,
        )
    without_id = codes < 0
    if without_id.any():
        out.notify(ID_MISSING, rows=without_id.sum())
