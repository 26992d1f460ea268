"""Tables made of other tables: stacked, joined, spread from long form, or split from side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hdpsych import cells
from hdpsych.data.column import Column
from hdpsych.data.filters import combine, first_repeat
from hdpsych.data.flow import Flow, step
from hdpsych.data.origin import Origin
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted, listing
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.types import Bools, Ints

RowKey = tuple[str, ...]

ALL_MATCHED = note("joined", "Joined {joined_file} on {key:list}: every [row] matched.", option="join")
JOINED_ROWS_UNUSED = note(
    "joined",
    "Joined {joined_file} on {key:list}: {unused:people [row]} of {joined_file} had no match and went unused.",
    option="join",
)
MAIN_ROWS_UNMATCHED = warning(
    "joined",
    "weakens",
    "Joined {joined_file} on {key:list}: {unmatched:people [row]} of {main_file} had no match and stayed.",
    option="join",
)
BOTH_UNMATCHED = warning(
    "joined",
    "weakens",
    "Joined {joined_file} on {key:list}: {unmatched:people [row]} of {main_file} had no match and stayed, "
    "and {unused:people [row]} of {joined_file} had no match and went unused.",
    option="join",
)
SIDE_ABSENT = note(
    "side_absent", "No {side} form was in {rows:people [row]}, whose columns for it are all empty.", option="sides"
)


def stack(tables: Sequence[Table]) -> Table:
    """One under the other. A column that a table lacks is empty in its rows."""

    def first_position(name: str) -> tuple[int, int]:
        """The first table that has the column, and its place there."""
        for number, table in enumerate(tables):
            if header := table.find(name):
                return number, table.names.index(header)
        return len(tables), 0

    def build(name: str) -> Column:
        parts = [table.column(name) if table.find(name) else table.constant(name, "") for table in tables]
        return Column.join(name, parts)

    # In reverse, so that the earliest table decides how a name is spelt.
    spellings = {name.casefold(): name for table in reversed(tables) for name in table.names}
    names = sorted(spellings.values(), key=first_position)
    return Table(names, Origin.join([table.origin for table in tables]), build)


def key_codes(table: Table, key: Sequence[str]) -> Ints:
    return combine([table.column(name).identifiers() for name in key])


def _row_keys(table: Table, key: Sequence[str]) -> list[RowKey]:
    """Each row's cells in the ``key`` columns, or the empty tuple if it lacks any of them."""
    columns = [table.column(name).identifiers().cells("") for name in key]
    return [row if all(row) else () for row in zip(*columns, strict=True)]


def matching_rows(left: Table, right: Table, key: Sequence[str]) -> Ints:
    """For each row of ``left``, the row of ``right`` with its key, or −1. A key repeated in ``right`` is refused."""
    right_keys = _row_keys(right, key)
    repeats = first_repeat(key_codes(right, key))
    if len(repeats):
        value = ", ".join(right_keys[repeats[0]])
        places = listing(map(right.origin.of, repeats), 5)
        raise InputError(
            f'{" and ".join(key)} "{value}" is on {places}, so a join would multiply rows.',
            "Add the columns that tell those rows apart to `on`, or make this file the main `path`.",
            place=right.origin.file,
        )
    row_of_key = {row_key: row for row, row_key in enumerate(right_keys) if row_key}
    return np.array([row_of_key.get(row_key, -1) for row_key in _row_keys(left, key)], dtype=int)


def _key_spellings(table: Table, key: Sequence[str]) -> dict[RowKey, str]:
    """How the table spells each key, by its folded form."""
    return {tuple(map(cells.fold, row_key)): ", ".join(row_key) for row_key in _row_keys(table, key) if row_key}


def _check_spelt_alike(unmatched: Table, right: Table, key: Sequence[str]) -> None:
    """Refuse keys such as `007` and `7`, which fail to match only by their spelling."""
    left_spellings = _key_spellings(unmatched, key)
    right_spellings = _key_spellings(right, key)
    if alike := left_spellings.keys() & right_spellings.keys():
        example = min(alike)
        raise InputError(
            f'{" and ".join(key)} is "{left_spellings[example]}" in {unmatched.origin.file} '
            f'but "{right_spellings[example]}" in {right.origin.file}.',
            "Spell it alike in both: one file may have lost its leading zeros.",
        )


def _report_matches(left: Table, right: Table, key: list[str], right_rows: Ints, out: Recorder) -> None:
    main_file, joined_file = left.origin.file, right.origin.file
    unmatched = int((right_rows < 0).sum())
    unused = len(right) - len(np.unique(right_rows[right_rows >= 0]))
    if unmatched and unused:
        _check_spelt_alike(left.take(np.flatnonzero(right_rows < 0)), right, key)
    if unmatched == len(left):
        raise InputError(f"no {' and '.join(key)} of {main_file} is in {joined_file}.", "Check `on`.")
    if unmatched and unused:
        out.notify(
            BOTH_UNMATCHED, joined_file=joined_file, key=key, main_file=main_file, unmatched=unmatched, unused=unused
        )
    elif unmatched:
        out.notify(MAIN_ROWS_UNMATCHED, joined_file=joined_file, key=key, main_file=main_file, unmatched=unmatched)
    elif unused:
        out.notify(JOINED_ROWS_UNUSED, joined_file=joined_file, key=key, unused=unused)
    else:
        out.notify(ALL_MATCHED, joined_file=joined_file, key=key)


def join(left: Table, right: Table, key: Sequence[str], prefix: str, out: Recorder) -> Table:
    """Every row of ``left`` once, with the columns of its row in ``right``."""
    right_rows = matching_rows(left, right, key)
    _report_matches(left, right, list(key), right_rows, out)

    # Both of these lead from a name in the joined table to its header in ``right``.
    added: dict[str, str] = {}
    shared: dict[str, str] = {}
    key_headers = {right.find(name) for name in key}
    for header in right.names:
        if header in key_headers:
            continue
        if left_header := left.find(prefix + header):
            shared[left_header] = header
        else:
            added[prefix + header] = header

    def build(name: str) -> Column:
        if name in added:
            return replace(right.column(added[name]).gather(right_rows), name=name)
        if name not in shared:
            return left.column(name)
        left_column = left.column(name)
        right_column = right.column(shared[name]).gather(right_rows)
        merged = left_column.filled_from(right_column)
        merged_in_reverse = right_column.filled_from(left_column)
        if (merged.levels().folded() != merged_in_reverse.levels().folded()).any():
            problem = f"both {left.origin.file} and {right.origin.file} have a column `{name}`, and they differ."
            raise InputError(problem, "Give the joined file a `prefix`.")
        return merged

    return Table([*left.names, *added], left.origin, build)


def spread(table: Table, key: Sequence[str], item: str, answer: str, flow: Flow) -> Table:
    """One row per ``key``, with a column per ``item``. Other columns must not vary within a key."""
    file = table.origin.file
    forms = key_codes(table, key)
    items = table.column(item).levels()
    unknown = (forms < 0) | (items.codes < 0)
    if unknown.any():
        problem = f"{counted(int(unknown.sum()), 'row')} lacks its {listing([*key, item])}."
        raise InputError(problem, "Fill it in.", place=f"{file}, {table.origin.of(int(unknown.argmax()))}")
    repeats = first_repeat(forms * len(items.names) + items.codes)
    if len(repeats):
        repeated_item = items.names[items.codes[repeats[0]]]
        raise InputError(
            f"one form answers `{repeated_item}` on {listing(map(table.origin.of, repeats), 5)}.",
            "Remove the copy, or add the column that tells the forms apart, such as the visit, to `key`.",
            place=file,
        )
    kept = [name for name in table.names if name not in (table.find(item), table.find(answer))]
    if clash := [name for name in items.names if name in kept]:
        raise InputError(f"`{clash[0]}` is both an item and a column.", "Rename one.", place=file)

    # Forms keep the order in which they first appear.
    _, first_rows = np.unique(forms, return_index=True)
    first_rows = np.sort(first_rows)
    new_row_of_form = np.empty(forms.max() + 1, dtype=int)
    new_row_of_form[forms[first_rows]] = np.arange(len(first_rows))
    new_rows = new_row_of_form[forms]
    answers_per_form = np.bincount(new_rows)
    flow.merged(int((answers_per_form - 1).sum()), step("long", "Forms made from those answers"))

    def one_per_form(usable: Bools) -> Ints:
        """For each form, one of its usable rows, or −1."""
        chosen = np.full(len(first_rows), -1)
        chosen[new_rows[usable]] = np.flatnonzero(usable)
        return chosen

    def build(name: str) -> Column:
        if name not in kept:
            rows = one_per_form(items.codes == items.names.index(name))
            return replace(table.column(answer).gather(rows), name=name)
        column = table.column(name)
        filled = ~column.blanks()
        rows = one_per_form(filled)
        levels = column.levels().codes
        level_of_form = levels[rows]
        if (levels != level_of_form[new_rows])[filled].any():
            raise InputError(f"`{name}` varies within one form.", "Add it to `key`, or do not use it.", place=file)
        return replace(column.gather(rows), name=name)

    return Table([*kept, *items.names], table.origin.take(first_rows), build)


def _headers_by_stem(table: Table, pattern: str) -> dict[str, str]:
    """The headers that match the pattern, each under the part that its `*` stands for."""
    prefix, _, suffix = pattern.casefold().partition("*")
    headers = {}
    for header in table.names:
        folded = header.casefold()
        stem = header[len(prefix) : len(header) - len(suffix)]
        if stem and folded.startswith(prefix) and folded[len(prefix) :].endswith(suffix):
            headers[stem] = header
    return headers


def _headers_by_side(table: Table, patterns: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """A side whose pattern is a bare `*` has the columns that are named as the stems of the other sides."""
    marked = {side: _headers_by_stem(table, pattern) for side, pattern in patterns.items() if pattern != "*"}
    unmarked = {}
    for headers in marked.values():
        for stem in headers:
            if header := table.find(stem):
                unmarked[stem] = header
    sides = {side: marked.get(side, unmarked) for side in patterns}
    if empty := [side for side, headers in sides.items() if not headers]:
        raise InputError(f"no column matches `{patterns[empty[0]]}`.", "Write each side as a pattern such as `cg_*`.")
    return sides


def split_sides(table: Table, variable: str, patterns: Mapping[str, str], flow: Flow, out: Recorder) -> Table:
    """A row per side, whose columns lose their prefix or suffix. Other columns go to every side."""
    sides = _headers_by_side(table, patterns)
    if not table.find("dyad"):
        row_numbers = [str(row + 1) for row in range(len(table))]
        table = table.plus(Column("dyad", np.arange(len(table)), row_numbers, table.origin))
    taken: set[str] = set()
    for headers in sides.values():
        taken.update(name.casefold() for name in [*headers.keys(), *headers.values()])
    common = {name: name for name in table.names if name.casefold() not in taken}
    flow.split(len(table) * (len(sides) - 1), step("sides", "Forms side by side"))
    parts = []
    for side, headers in sides.items():
        absent = np.all([table.column(header).blanks() for header in headers.values()], axis=0)
        flow.left_out(int(absent.sum()), step("empty_side", "Without empty {side} forms", side=side))
        if absent.any():
            out.notify(SIDE_ABSENT, side=side, rows=absent.sum())
        part = table.renamed(common | headers).take(np.flatnonzero(~absent))
        parts.append(part.plus(part.constant(variable, side)))
    return stack(parts)
