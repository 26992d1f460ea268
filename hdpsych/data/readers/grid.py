"""From rows of raw cells to a table: the header, the rows that are not data, and the checks on the rows' shape."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, dropwhile, islice

import numpy as np

from hdpsych.data import cells
from hdpsych.data.column import Column
from hdpsych.data.decimals import find_decimal_mark, with_point
from hdpsych.data.levels import renumbered
from hdpsych.data.limits import check_shape
from hdpsych.data.origin import Origin
from hdpsych.data.readers import header as headers
from hdpsych.data.readers.header import Row
from hdpsych.data.readers.reading import Reading
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted

_HEAD, _FOOT = 60, 10
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|summe|gesamt):?", re.IGNORECASE)


def _blank(row: Sequence[str]) -> bool:
    return not any(cell.strip() for cell in row)


def _without_blanks(rows: Iterable[Row], reading: Reading) -> Iterator[Row]:
    empty = 0
    for line, row in rows:
        if _blank(row):
            empty += len(row) > 1
        else:
            yield line, row
    if empty:
        reading.out.note("empty_rows", f"{counted(empty, 'empty row')} of {reading.file} did not count as data.")


def _split_header(rows: Iterator[Row], reading: Reading, unit: str) -> tuple[list[str], Iterator[Row]]:
    file, given = reading.file, reading.spec.header_row
    head = list(islice(dropwhile(lambda row: row[0] < (given or 0), rows), _HEAD))
    if not head:
        problem = f"there is nothing from {unit} {given} on." if given else "the file is empty."
        raise InputError(problem, "It needs a header row and one row per form.", place=file)
    check_shape(1, max(len(row) for _, row in head), file)
    position = 0 if given else headers.find_header(head)
    (line, header), below = head[position], head[position + 1 :]
    names = [cells.tidy(name) for name in header]
    reading.read_as["header_row"] = str(line)
    if position:
        reading.out.note(
            "title_rows", f"The header of {file} was found on {unit} {line}; what is above it was skipped."
        )
    if reading.spec.format != "csv" and (extra := headers.qualtrics_rows(names, below)):
        reading.read_as["format"], below = "qualtrics", below[extra:]
        reading.out.note(
            "qualtrics",
            f"{file} is a Qualtrics export, so its {counted(extra, 'extra header row')} did not count as data.",
        )
    if reading.spec.format == "redcap" or headers.is_labelled_redcap(names):
        names = headers.redcap_names(names)
    headers.check_header(names, f"{file}, {unit} {line}")
    return names, chain(below, rows)


def _without_footer(rows: Iterator[Row], width: int, reading: Reading, unit: str) -> Iterator[Row]:
    """Leaves out closing rows that are a total, or a note: one cell of several words, in a table of several columns."""
    last = list(islice(rows, _FOOT))
    for row in rows:
        last.append(row)
        yield last.pop(0)
    while len(last) > 1 and reading.spec.footer:
        line, cells_ = last[-1]
        first = next(cell.strip() for cell in cells_ if cell.strip())
        is_note = (
            width > 2 and headers.filled(cells_) == 1 and (len(first.split()) > 2 or ": " in first or first[0] in "#*(")
        )
        if not (is_note or _SUMMARY.fullmatch(first)):
            break
        message = (
            f"The closing {unit} {line} of {reading.file} was skipped as a note or total. `footer: false` keeps it."
        )
        reading.out.warn("footer", message)
        last.pop()
    yield from last


def table_from_rows(rows: Iterable[Row], reading: Reading, unit: str = "line") -> Table:
    file, spec = reading.file, reading.spec
    names, body = _split_header(_without_blanks(rows, reading), reading, unit)
    while not names[-1] and len(names) > 1:
        names.pop()
    width, pool = len(names), defaultdict[str, int](count().__next__)
    codes, lines, repeats, unnamed = array("i"), array("q"), 0, 0
    for line, row in _without_footer(body, width, reading, unit):
        if cells.tidy(row[0]) == names[0] and [cells.tidy(cell) for cell in row[:width]] == names:
            repeats += 1
            continue
        beyond = not _blank(row[width:])
        if (len(row) < width and not spec.short_rows) or (beyond and unit == "line"):
            raise InputError(
                f"the row has {counted(len(row), 'cell')}, but the header has {width}.",
                "Look for a missing or extra separator there; text that holds the separator needs double quotes. If "
                "rows simply end at their last answer, add `short_rows: true` under `data:`.",
                place=f"{file}, line {line}",
            )
        unnamed += beyond
        codes.fromlist([*map(pool.__getitem__, row if len(row) == width else [*row, *[""] * width][:width])])
        lines.append(line)
        if len(lines) % 4096 == 0:
            check_shape(len(lines), width, file)
    if not lines:
        raise InputError("the file has a header but no rows.", "It needs one row per form.", place=file)
    if repeats:
        reading.out.note(
            "repeated_header", f"{counted(repeats, 'repeat')} of the header of {file} did not count as data."
        )
    if unnamed:
        reading.out.note("unnamed_cells", f"Cells right of the last header of {file} were not read.")

    grid = np.frombuffer(codes, dtype=np.intc).reshape(len(lines), width)
    texts, origin = list(pool), Origin(file, np.array(lines), unit)
    mark = reading.read_as["decimal"] = spec.decimal or find_decimal_mark(texts, reading.read_as.get("separator", ""))
    if mark == "," and not spec.decimal:
        reading.out.note("decimal_comma", f"Commas within the numbers of {file} were read as decimal marks.")

    def build(name: str) -> Column:
        used, inverse = renumbered(grid[:, names.index(name)].astype(int))
        return Column(
            name, inverse, [with_point(cells.tidy(texts[code]), mark, bool(spec.decimal)) for code in used], origin
        )

    return Table([name for name in names if name], origin, build)
