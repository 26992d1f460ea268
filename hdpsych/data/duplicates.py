"""Rows that repeat another in every column, where chance does not explain it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from hdpsych.data.levels import Levels
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.results.notices import warning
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

DUPLICATE_ROWS = warning(
    "duplicate_rows",
    "weakens",
    "In {file}, every column of an earlier [record] is repeated by {rows:people [record]}, as in {example:private}. "
    "They were kept, so people may count twice.",
    remedy="If they are copies, remove them from the file.",
)


def _columns(table: Table, names: Sequence[str]) -> Iterator[Levels]:
    """One at a time. They are not kept in the table, where they would count as columns that the study uses."""
    for name in names:
        try:
            yield table.build(name).identifiers()
        except InputError:
            continue  # if the study uses the column, it is refused there


def _first_alike(table: Table, names: Sequence[str]) -> Ints:
    """For each row, the first row with the same cells. Stops at the column that tells the last two rows apart."""
    rows = np.arange(len(table))
    first_alike = np.zeros(len(table), dtype=int)
    has_a_value = np.zeros(len(table), dtype=bool)
    for column in _columns(table, names):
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


def find_duplicates(table: Table, names: Sequence[str], out: Recorder) -> Bools | None:
    """Marks the rows that repeat an earlier one in all of ``names``, or is None if chance explains any that do.

    Put the ids first among the names: then no other column is built unless an id repeats.
    """
    first_alike = _first_alike(table, names)
    is_copy: Bools = first_alike != np.arange(len(table))
    if not is_copy.any() or not _beyond_chance(table, names, first_alike, is_copy):
        return None
    copy = int(is_copy.argmax())
    example = f"{table.origin.of(int(first_alike[copy]))} and {table.origin.of(copy)}"
    out.notify(DUPLICATE_ROWS, file=table.origin.file, rows=is_copy.sum(), example=example)
    return is_copy
