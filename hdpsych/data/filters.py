"""Choosing rows, and checking that they are told apart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from hdpsych.data import cells
from hdpsych.data.levels import Levels
from hdpsych.data.spec import Bounds, Where
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted, listing, nearest, under
from hdpsych.results.recorder import Recorder
from hdpsych.stats.types import Bools, Floats, Ints

WITHHELD = "among those listed in the study file"
"""Stands for the identifiers that a filter names."""


class Variables(Protocol):
    def __len__(self) -> int: ...
    def bounds(self, name: str) -> tuple[Floats, Floats]: ...
    def levels(self, name: str) -> Levels: ...
    def is_identifier(self, name: str) -> bool: ...


def describe_filter(where: Where) -> str:
    """``site is A or B; age is at least 18``."""

    def condition(wanted: Bounds | list[str]) -> str:
        if isinstance(wanted, list):
            return " or ".join(wanted) if len(wanted) <= 8 else f"one of {len(wanted)} values"
        limits = (("at least", wanted.min), ("at most", wanted.max))
        return " and ".join(f"{words} {cells.fold(str(limit))}" for words, limit in limits if limit is not None)

    return "; ".join(f"{name} is {condition(wanted)}" for name, wanted in where.items())


def _matching(variables: Variables, name: str, wanted: Bounds | list[str], out: Recorder) -> Bools:
    if isinstance(wanted, Bounds):
        (low, high), (lowest, highest) = variables.bounds(name), wanted.limits
        rows = (low >= lowest) & (high <= highest)
        unknown = ~rows & ~(high < lowest) & ~(low > highest)
        remedy = "" if unknown.all() else f"It runs from {np.nanmin(low):g} to {np.nanmax(high):g}."
    else:
        levels = variables.levels(name)
        codes = {value: levels.find(value) for value in wanted}
        rows, unknown = np.isin(levels.codes, [c for c in codes.values() if c is not None]), levels.codes < 0
        remedy = nearest(wanted[0], levels.present(), "values") if not rows.any() else ""
        if absent := [value for value, code in codes.items() if code is None]:
            which = counted(len(absent), "value") if variables.is_identifier(name) else listing(absent)
            out.warn("filter_value_absent", f"The filter on {name} names {which}, which no row has.")
    if not rows.any():
        raise InputError(f"the filter matches nothing: no row where {describe_filter({name: wanted})}.", remedy)
    if unknown.any():
        out.note("filter_unknown", f"The filter left out {counted(int(unknown.sum()), 'row')} with no {name}.")
    return rows


def select(variables: Variables, where: Where, out: Recorder) -> Ints:
    """The rows that meet every condition."""
    keep = np.ones(len(variables), dtype=bool)
    for name, wanted in where.items():
        with under("where", name):
            keep &= _matching(variables, name, wanted, out)
    if where and not keep.any():
        raise InputError(
            f"the filter matches nothing: no row where {describe_filter(where)}.",
            "Each condition has rows, but no row meets them all. Loosen one.",
            key=("where",),
        )
    return np.flatnonzero(keep)


def combine(keys: Sequence[Levels]) -> Ints:
    """One code per combination of levels, or -1 where any of them is unknown."""
    codes = np.column_stack([key.codes for key in keys])
    return np.where((codes < 0).any(axis=1), -1, np.unique(codes, axis=0, return_inverse=True)[1].ravel())


def first_repeat(codes: Ints) -> Ints:
    """The rows of the first known code that occurs more than once; empty if none does."""
    repeated = (codes >= 0) & (np.bincount(codes + 1)[codes + 1] > 1)
    return np.flatnonzero(codes == codes[repeated.argmax()]) if repeated.any() else np.array([], dtype=int)


def check_ids(table: Table, columns: Sequence[str], out: Recorder) -> None:
    if not columns:
        return
    keys = [table.column(name).identifiers() for name in columns]
    codes = combine(keys)
    if len(rows := first_repeat(codes)):
        value = ", ".join(f'{name} "{key.names[key.codes[rows[0]]]}"' for name, key in zip(columns, keys, strict=True))
        raise InputError(
            f"the id is repeated: {value} is on {listing(map(table.origin.of, rows), 5)}.",
            f"Remove the copy, or name the columns that together identify a row, as in `id: [{columns[0]}, visit]`.",
            place=table.origin.file,
        )
    if unknown := int((codes < 0).sum()):
        out.warn("id_missing", f"No id was given in {counted(unknown, 'row')}, kept without a check for repeats.")
