"""From rows of raw cells to a table: the header, and the checks on the rows' shape."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from hdpsych.data import cells
from hdpsych.data.column import Column, Origin
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted
from hdpsych.results.recorder import Recorder

NumberedRows = Iterable[tuple[int, Sequence[str]]]


def check_header(names: Sequence[str], place: str) -> None:
    for name, times in Counter(name for name in names if name).items():
        if times > 1:
            positions = " and ".join(str(index) for index, other in enumerate(names, 1) if other == name)
            raise InputError(
                f"the column `{name}` is there {times} times, as columns {positions}.",
                "Give each column a name of its own.",
                place=place,
            )


def _blank(row: Sequence[str]) -> bool:
    return not any(cell.strip() for cell in row)


def table_from_rows(rows: NumberedRows, file: str, out: Recorder) -> Table:
    """The first row that is not empty is the header."""
    rows = iter(rows)
    line, header = next(((line, row) for line, row in rows if not _blank(row)), (0, []))
    if not header:
        raise InputError("the file is empty.", "It needs a header row and one row per form.", place=file)
    names = [cells.tidy(name) for name in header]
    check_header(names, f"{file}, line {line}")

    pool: dict[str, int] = defaultdict(count().__next__)
    codes, lines, empty = array("i"), array("q"), 0
    for line, row in rows:
        if _blank(row):
            empty += bool(row)
            continue
        if len(row) < len(names) or not _blank(row[len(names) :]):
            raise InputError(
                f"the row has {counted(len(row), 'cell')}, but the header has {len(names)}.",
                "Look for a missing or extra separator there. Text that holds the separator needs double quotes.",
                place=f"{file}, line {line}",
            )
        codes.extend(map(pool.__getitem__, row[: len(names)]))
        lines.append(line)
    if not lines:
        raise InputError("the file has a header but no rows.", "It needs one row per form.", place=file)
    if empty:
        out.note("empty_rows", f"{counted(empty, 'empty row')} of {file} did not count as data.")

    grid = np.frombuffer(codes, dtype=np.intc).reshape(len(lines), len(names))
    texts, origin = list(pool), Origin(file, np.array(lines))

    def build(name: str) -> Column:
        used, inverse = np.unique(grid[:, names.index(name)], return_inverse=True)
        return Column(name, inverse, [cells.tidy(texts[code]) for code in used], origin)

    return Table([name for name in names if name], origin, build)
