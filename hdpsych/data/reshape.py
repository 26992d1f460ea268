"""Tables made of other tables: stacked, joined, spread from long form, or split from side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hdpsych.data import cells
from hdpsych.data.column import Column
from hdpsych.data.filters import combine, first_repeat
from hdpsych.data.origin import Origin
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted, listing
from hdpsych.results.recorder import Recorder
from hdpsych.stats.types import Ints


def stack(tables: Sequence[Table]) -> Table:
    """One under the other. A column that a table lacks is empty in its rows."""
    names = list({name.casefold(): name for table in reversed(tables) for name in table.names}.values())
    names.sort(key=lambda name: next((n, t.names.index(h)) for n, t in enumerate(tables) if (h := t.find(name))))

    def build(name: str) -> Column:
        return Column.join(
            name, [table.column(name) if table.find(name) else table.constant(name, "") for table in tables]
        )

    return Table(names, Origin.join([table.origin for table in tables]), build)


def key_codes(table: Table, key: Sequence[str]) -> Ints:
    return combine([table.column(name).identifiers() for name in key])


def _keys(table: Table, key: Sequence[str]) -> list[tuple[str, ...] | None]:
    columns = [table.column(name).identifiers() for name in key]
    rows = zip(*(own.cells("") for own in columns), strict=True)
    return [row if all(row) else None for row in rows]


def matching_rows(left: Table, right: Table, key: Sequence[str]) -> Ints:
    """For each row of ``left``, the row of ``right`` with its key, or −1. A key repeated in ``right`` is refused."""
    theirs = _keys(right, key)
    if len(rows := first_repeat(key_codes(right, key))):
        raise InputError(
            f'{" and ".join(key)} "{", ".join(theirs[rows[0]] or ())}" is on '
            f"{listing(map(right.origin.of, rows), 5)}, so a join would multiply rows.",
            "Add the columns that tell those rows apart to `on`, or make this file the main `path`.",
            place=right.origin.file,
        )
    place = {own: row for row, own in enumerate(theirs) if own}
    return np.array([place.get(own, -1) if own else -1 for own in _keys(left, key)], dtype=int)


def join(left: Table, right: Table, key: Sequence[str], prefix: str, out: Recorder) -> Table:
    """Every row of ``left`` once, with the columns of its row in ``right``."""
    rows, files, on = matching_rows(left, right, key), (left.origin.file, right.origin.file), " and ".join(key)
    unmatched, unused = int((rows < 0).sum()), len(right) - len(np.unique(rows[rows >= 0]))
    if unmatched and unused:
        ours, theirs = (
            {tuple(map(cells.fold, own)): own for own in _keys(t, key) if own}
            for t in (left.take(np.flatnonzero(rows < 0)), right)
        )
        if alike := sorted(ours.keys() & theirs.keys()):
            left_key, right_key = (", ".join(keys[alike[0]]) for keys in (ours, theirs))
            problem = f'{on} is "{left_key}" in {files[0]} but "{right_key}" in {files[1]}.'
            raise InputError(problem, "Spell it alike in both: one file may have lost its leading zeros.")
    if unmatched == len(left):
        raise InputError(f"no {on} of {files[0]} is in {files[1]}.", "Check `on`.")
    lone = [f"{counted(unmatched, 'row')} of {files[0]} had no match and stayed"] * bool(unmatched)
    lone += [f"{counted(unused, 'row')} of {files[1]} had no match and went unused"] * bool(unused)
    (out.warn if unmatched else out.note)(
        "joined", f"Joined {files[1]} on {on}: {', and '.join(lone) or 'every row matched'}."
    )
    keys = {right.find(name) for name in key}
    added = {prefix + name: name for name in right.names if name not in keys}
    shared = {header: added.pop(name) for name in list(added) if (header := left.find(name))}

    def build(name: str) -> Column:
        if name in added:
            return replace(right.column(added[name]).gather(rows), name=name)
        if name not in shared:
            return left.column(name)
        own, other = left.column(name), right.column(shared[name]).gather(rows)
        merged = own.filled_from(other)
        if (merged.levels().folded() != other.filled_from(own).levels().folded()).any():
            problem = f"both {files[0]} and {files[1]} have a column `{name}`, and they differ."
            raise InputError(problem, "Give the joined file a `prefix`.")
        return merged

    return Table([*left.names, *added], left.origin, build)


def spread(table: Table, key: Sequence[str], item: str, answer: str) -> Table:
    """One row per ``key``, with a column per ``item``. Other columns must not vary within a key."""
    forms, items = key_codes(table, key), table.column(item).levels()
    if (unknown := (forms < 0) | (items.codes < 0)).any():
        problem = f"{counted(int(unknown.sum()), 'row')} lacks its {listing([*key, item])}."
        raise InputError(problem, "Fill it in.", place=f"{table.origin.file}, {table.origin.of(int(unknown.argmax()))}")
    if len(rows := first_repeat(forms * len(items.names) + items.codes)):
        raise InputError(
            f"one form answers `{items.names[items.codes[rows[0]]]}` on {listing(map(table.origin.of, rows), 5)}.",
            "Remove the copy, or add the column that tells the forms apart, such as the visit, to `key`.",
            place=table.origin.file,
        )
    first = np.sort(np.unique(forms, return_index=True)[1])
    position = np.empty(forms.max() + 1, dtype=int)
    position[forms[first]] = np.arange(len(first))
    kept = [name for name in table.names if name not in (table.find(item), table.find(answer))]
    if clash := [name for name in items.names if name in kept]:
        raise InputError(f"`{clash[0]}` is both an item and a column.", "Rename one.", place=table.origin.file)

    def build(name: str) -> Column:
        column = table.column(name if name in kept else answer)
        own = np.flatnonzero(~column.blanks() if name in kept else items.codes == items.names.index(name))
        rows = np.full(len(first), -1)
        rows[position[forms[own]]] = own
        if name in kept and ((codes := column.levels().codes)[rows[position[forms[own]]]] != codes[own]).any():
            raise InputError(
                f"`{name}` varies within one form.", "Add it to `key`, or do not use it.", place=table.origin.file
            )
        return replace(column.gather(rows), name=name)

    return Table([*kept, *items.names], table.origin.take(first), build)


def split_sides(table: Table, variable: str, patterns: Mapping[str, str], out: Recorder) -> Table:
    """A row per side, whose columns lose their prefix or suffix. Other columns go to every side."""
    stems: dict[str, dict[str, str]] = {}
    for side, pattern in patterns.items():
        head, _, tail = pattern.casefold().partition("*")
        matches = [n for n in table.names if n.casefold().startswith(head) and n.casefold()[len(head) :].endswith(tail)]
        stems[side] = {stem: name for name in matches if (stem := name[len(head) : len(name) - len(tail)])}
    marked = {side: own for side, own in stems.items() if patterns[side] != "*"}
    for side in stems.keys() - marked.keys():
        stems[side] = {stem: name for own in marked.values() for stem in own if (name := table.find(stem))}
    if empty := [side for side, own in stems.items() if not own]:
        raise InputError(f"no column matches `{patterns[empty[0]]}`.", "Write each side as a pattern such as `cg_*`.")
    if not table.find("dyad"):
        table = table.plus(Column("dyad", np.arange(len(table)), [str(n + 1) for n in range(len(table))], table.origin))
    taken = {name.casefold() for own in stems.values() for pair in own.items() for name in pair}
    parts = []
    for side, own in stems.items():
        rows = np.flatnonzero(~np.all([table.column(name).blanks() for name in own.values()], axis=0))
        if absent := len(table) - len(rows):
            out.note(
                "side_absent", f"No {side} form was in {counted(absent, 'row')}, whose columns for it are all empty."
            )
        part = table.renamed({**{n: n for n in table.names if n.casefold() not in taken}, **own}).take(rows)
        parts.append(part.plus(part.constant(variable, side)))
    return stack(parts)
