"""Rows that repeat another in every column, or in every column but the id, where chance does not explain it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import tee

import numpy as np

from hdpsych.data.filters import combine
from hdpsych.data.levels import Levels
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.results.notices import NoticeKind, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.types import Bools, Ints

# With fewer different rows, a column can tell them all apart by luck.
_FEWEST_ROWS_FOR_AN_ID = 10
# So many different rows do not recur in the same order by luck.
_PASTED_BLOCK = 10
# A row is too rare to recur if fewer pairs than this are expected to share it.
_EXPECTED_PAIRS = 0.001
# A row's commonest answers say little: at the floor, or in one column ticked throughout, with reversed items or not.
_HABITUAL_ANSWERS = 2
# Enough repeated rows to find a rare one among them.
_ROWS_JUDGED = 500
# Rows that agree by chance have neighbours that nearly agree. A copy differs from every other row in so many columns.
_COLUMNS_APART = 4
# Neighbours are sought among so many rows.
_NEIGHBOURS = 5000

DUPLICATE_ROWS = warning(
    "duplicate_rows",
    "weakens",
    "In {file}, every column of an earlier [record] is repeated by {rows:people [record]}, as in {example:private}. "
    "They were kept, so people may count twice.",
    remedy="If they are copies, remove them from the file.",
)
COPIES_UNDER_NEW_IDS = warning(
    "duplicate_rows",
    "weakens",
    "In {file}, every column of an earlier [record] but its id is repeated by {rows:people [record]}, as in "
    "{example:private}. They were kept, so people may count twice.",
    remedy="If they are copies, remove them from the file.",
)


def _columns(table: Table, names: Sequence[str]) -> Iterator[Levels]:
    """One at a time. They are not kept in the table, where they would count as columns that the study uses."""
    for name in names:
        try:
            yield table.build(name).identifiers()
        except InputError:
            continue  # if the study uses the column, it is refused there


def _first_alike(table: Table, columns: Iterable[Levels]) -> Ints:
    """For each row, the first row with the same cells. Stops at the column that tells the last two rows apart."""
    rows = np.arange(len(table))
    first_alike = np.zeros(len(table), dtype=int)
    has_a_value = np.zeros(len(table), dtype=bool)
    for column in columns:
        so_far_and_here = first_alike * (len(column.names) + 1) + column.codes + 1
        _, first_rows, pattern = np.unique(so_far_and_here, return_index=True, return_inverse=True)
        first_alike = first_rows[pattern]
        has_a_value |= column.codes >= 0
        if len(first_rows) == len(table):
            break
    return np.where(has_a_value, first_alike, rows)


def _has_pasted_block(first_alike: Ints, is_copy: Bools) -> bool:
    continues_block = is_copy[1:] & is_copy[:-1] & (np.diff(first_alike) == 1)
    block_ends = np.flatnonzero(np.concatenate([[True], ~continues_block, [True]]))
    return bool(np.diff(block_ends).max() >= _PASTED_BLOCK)


def _repeats_an_id(column: Levels, is_copy: Bools) -> bool:
    """Whether the column tells all other rows apart, as an id or a time stamp does, and a copy has a value in it."""
    known = column.codes[~is_copy & (column.codes >= 0)]
    tells_rows_apart = len(known) >= _FEWEST_ROWS_FOR_AN_ID and len(np.unique(known)) == len(known)
    return tells_rows_apart and bool((column.codes[is_copy] >= 0).any())


def _is_rare(cells: list[tuple[str, float]], rows: int) -> bool:
    """``cells`` has each known cell of a row, with the share of its column that holds the same."""
    habitual = {text for text, _ in Counter(text for text, _ in cells).most_common(_HABITUAL_ANSWERS)}
    chance = np.prod([share for text, share in cells if text not in habitual])
    pairs = rows * (rows - 1) / 2
    return bool(pairs * chance < _EXPECTED_PAIRS)


def _beyond_chance(table: Table, names: Sequence[str], first_alike: Ints, is_copy: Bools) -> bool:
    if _has_pasted_block(first_alike, is_copy):
        return True
    repeated_rows = np.unique(first_alike[is_copy])[:_ROWS_JUDGED]
    cells_of_rows: list[list[tuple[str, float]]] = [[] for _ in repeated_rows]
    has_repeated_id = False
    varying_columns = 0
    for column in _columns(table, names):
        if len(column.names) > 1:
            varying_columns += 1
        has_repeated_id = has_repeated_id or _repeats_an_id(column, is_copy)
        shares = column.counts() / len(table)
        for cells, code in zip(cells_of_rows, column.codes[repeated_rows], strict=True):
            if code >= 0:
                cells.append((column.names[code], shares[code]))
    # A column that alone varies tells the different rows apart, whatever it holds.
    if has_repeated_id and varying_columns > 1:
        return True
    return any(_is_rare(cells, len(table)) for cells in cells_of_rows)


def _rare_and_isolated(columns: list[Levels], originals: Ints) -> Ints:
    """Those of the repeated rows that chance does not explain. There are none unless one of them is very rare.

    The product of shares takes the columns as independent. They are not, least of all a total and its items, so a row
    must also lie far from all others.
    """
    codes = np.column_stack([column.codes for column in columns])
    rows = len(codes)
    shares = np.column_stack([np.append(column.counts() / rows, 1)[column.codes[originals]] for column in columns])
    may_be_rare = shares.prod(axis=1) * rows * (rows - 1) / 2 < _EXPECTED_PAIRS
    neighbours = codes[:: 1 + rows // _NEIGHBOURS]
    found, has_very_rare = [], False
    for judged, (row, its_shares) in enumerate(zip(originals[may_be_rare], shares[may_be_rare], strict=True)):
        if judged >= _ROWS_JUDGED and not has_very_rare:
            break
        in_row = zip(columns, codes[row], its_shares, strict=True)
        cells = [(column.names[code], share) for column, code, share in in_row if code >= 0]
        if len(cells) - max(Counter(text for text, _ in cells).values()) < _COLUMNS_APART:
            continue  # at the floor, or one column ticked throughout
        apart = np.count_nonzero(neighbours != codes[row], axis=1)
        if not ((apart > 0) & (apart < _COLUMNS_APART)).any():
            found.append(row)
            has_very_rare = has_very_rare or _is_rare(cells, rows)
    return np.array(found if has_very_rare else [], dtype=int)


def _copies_under_new_ids(table: Table, names: Sequence[str], ids: Sequence[str], person: Sequence[str]) -> Ints:
    """For each row, the earlier one of another person that it copies, or else itself."""
    rows = np.arange(len(table))
    keys = list(_columns(table, person or ids or names[:1]))
    if not keys:
        return rows
    # Where no person is named, the part of the id that has the most values stands for one.
    people = combine(keys) if person else max(keys, key=lambda key: len(key.names)).codes
    if not ids and not person and len(keys[0].names) < len(table):  # the first column is no id
        return rows
    others = [name for name in names if name not in ({*ids, *person} or names[:1])]
    # The second iterator keeps the columns that the first has built.
    compared, columns = tee(_columns(table, others))
    first_alike = _first_alike(table, compared)
    is_copy = people != people[first_alike]
    if not is_copy.any():
        return rows
    originals = _rare_and_isolated(list(columns), np.unique(first_alike[is_copy]))
    return np.where(is_copy & np.isin(first_alike, originals), first_alike, rows)


def _notify(kind: NoticeKind, table: Table, first_alike: Ints, is_copy: Bools, out: Recorder) -> None:
    if is_copy.any():
        copy = int(is_copy.argmax())
        example = f"{table.origin.of(int(first_alike[copy]))} and {table.origin.of(copy)}"
        out.notify(kind, file=table.origin.file, rows=is_copy.sum(), example=example)


def find_duplicates(
    table: Table, names: Sequence[str], out: Recorder, ids: Sequence[str] = (), person: Sequence[str] = ()
) -> Bools | None:
    """Marks the rows that repeat an earlier one in all of ``names``, or in all but the headers of the ``ids`` and the
    ``person``. It is None if chance explains any that do. One person's unchanged visits are no copies.

    Put the ids first among the names. If none is given, the first column is taken for one if it tells all rows apart.
    """
    rows = np.arange(len(table))
    first_alike = _first_alike(table, _columns(table, names))
    is_copy: Bools = first_alike != rows
    if is_copy.any() and not _beyond_chance(table, names, first_alike, is_copy):
        is_copy[:] = False
    _notify(DUPLICATE_ROWS, table, first_alike, is_copy, out)
    original = _copies_under_new_ids(table, names, ids, person)
    has_new_id: Bools = (original != rows) & ~is_copy
    _notify(COPIES_UNDER_NEW_IDS, table, original, has_new_id, out)
    return is_copy | has_new_id if is_copy.any() or has_new_id.any() else None
