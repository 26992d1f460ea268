"""From rows of raw cells to a table: the header, the rows that are not data, and the checks on the rows' shape."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, count

import numpy as np

from hdpsych import cells
from hdpsych.data.column import Column
from hdpsych.data.decimals import DECIMAL_COMMA, Marks
from hdpsych.data.flow import RowCounter, step
from hdpsych.data.levels import renumbered
from hdpsych.data.limits import check_shape
from hdpsych.data.origin import Origin
from hdpsych.data.readers import header as headers
from hdpsych.data.readers.footer import CodedRows, closing_rows
from hdpsych.data.readers.header import Row
from hdpsych.data.readers.reading import Reading
from hdpsych.data.readers.repeats import guarded, numbered
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted, listing
from hdpsych.results.notices import note, warning
from hdpsych.stats.types import Ints

# The header is looked for in this many rows, which allows for a long title above it.
_HEAD_ROWS = 60
# The size is checked while reading, so that a huge file is refused before it fills the memory.
_ROWS_BETWEEN_CHECKS = 4096

EMPTY_ROWS = note("empty_rows", "{rows:people empty [row]} of {file} did not count as data.")
TITLE_ROWS = note(
    "title_rows",
    "The header of {file} was found on {unit} {line:number .0f}; what is above it was skipped.",
    option="header_row",
)
# The number of the last line tells how many rows there are.
FOOTER = warning(
    "footer",
    "informs",
    "The closing {unit} {line:private} of {file} held a note or total, and did not count as data.",
    remedy="`footer: false` keeps all rows.",
    option="footer",
)
DOUBTFUL_FOOTER = warning(
    "doubtful_footer",
    "weakens",
    "The closing {unit} {line:private} of {file} counted as data, but may hold a note or total.",
    remedy="Delete any row that is no person. `footer: false` says that all are people.",
    option="footer",
)
NUMBERED_COLUMNS = note(
    "numbered_columns", "Several columns of {file} have the same header, and were numbered: {columns:list}."
)
REPEATED_HEADER = note("repeated_header", "{repeats:people repeat} of the header of {file} did not count as data.")
UNNAMED_CELLS = note("unnamed_cells", "Cells right of the last header of {file} were not read.")


def _blank(row: Sequence[str]) -> bool:
    return not any(cell.strip() for cell in row)


def _is_empty_row(row: Sequence[str]) -> bool:
    """A blank line without even a separator is no row at all."""
    return len(row) > 1 and _blank(row)


def _head(rows: Iterator[Row], filled_rows: int) -> list[Row]:
    """The next rows, until so many of them have content."""
    head = []
    for line, row in rows:
        head.append((line, row))
        filled_rows -= not _blank(row)
        if not filled_rows:
            break
    return head


def _find_header(head: list[Row], reading: Reading) -> tuple[int, list[str], int]:
    """The header's first line, its names, and its last line. ``head`` has no blank rows."""
    spec = reading.spec
    position = 0 if spec.header_row else headers.find_header(head)
    rows = [row for _, row in head]
    if spec.skip_rows is None:
        # Either row of a header with two may be the fuller.
        for upper in range(max(position - 1, 0), min(position + 1, len(rows) - 1)):
            if headers.is_lower_header(rows[upper], rows[upper + 1], rows[upper + 2 :]):
                headers.report_merged(reading)
                names = headers.merged(rows[upper], rows[upper + 1], upper_has_names=upper == position)
                return head[upper][0], names, head[upper + 1][0]
    line, header = head[position]
    return line, [cells.tidy(name) for name in header], line


def _without_extra_rows(below: list[Row], names: list[str], reading: Reading) -> list[Row]:
    """`skip_rows` counts empty rows too, as a spreadsheet shows them."""
    candidates = [(line, row) for line, row in below[: reading.spec.skip_rows] if not _blank(row)]
    extra_rows = headers.extra_rows(names, [row for _, row in candidates], reading)
    skipped_lines = {line for line, _ in candidates[:extra_rows]}
    return [(line, row) for line, row in below if line not in skipped_lines]


def _split_header(rows: Iterator[Row], reading: Reading, unit: str) -> tuple[list[str], Iterator[Row]]:
    """The headers of the columns, and the rows below them."""
    file, given = reading.file, reading.spec.header_row
    if given:
        rows = ((line, row) for line, row in rows if line >= given)
    head = _head(rows, _HEAD_ROWS + (reading.spec.skip_rows or 0))
    filled_head = [(line, row) for line, row in head if not _blank(row)]
    if not filled_head:
        problem = f"there is nothing from {unit} {given} on." if given else "the file is empty."
        raise InputError(problem, "It needs a header row and one row per form.", place=file)
    check_shape(1, max(len(row) for _, row in filled_head), file)
    first_line, names, last_line = _find_header(filled_head, reading)
    reading.read_as["header_row"] = str(first_line)
    if first_line > filled_head[0][0]:
        reading.out.notify(TITLE_ROWS, file=file, unit=unit, line=first_line)
    below = _without_extra_rows([(line, row) for line, row in head if line > last_line], names, reading)
    if reading.spec.format == "redcap" or headers.is_labelled_redcap(names):
        names = headers.redcap_names(names)
    while not names[-1] and len(names) > 1:
        names.pop()
    return names, chain(below, rows)


@dataclass
class _Irregular:
    """What was odd about the rows below the header. Rows are given by their position among those that were kept."""

    empty_rows: int = 0
    repeated_headers: int = 0
    has_unnamed_cells: bool = False
    set_apart: set[int] = field(default_factory=set)
    wrong_lengths: dict[int, int] = field(default_factory=dict)


def _even_rows(
    body: Iterator[Row], names: list[str], reading: Reading, unit: str, irregular: _Irregular
) -> Iterator[Row]:
    """The rows that have content and are no repeat of the header, each with one cell per name."""
    width = len(names)
    position = 0
    for line, row in body:
        too_long = len(row) > width and not _blank(row[width:])
        if too_long:
            irregular.has_unnamed_cells = True
        if _blank(row[:width]):
            irregular.empty_rows += too_long or _is_empty_row(row)
            irregular.set_apart.add(position)
            continue
        # The first cell alone settles it for nearly every row, and is quick.
        if cells.tidy(row[0]) == names[0] and [cells.tidy(cell) for cell in row[:width]] == names:
            irregular.repeated_headers += 1
            continue
        too_short = len(row) < width and not reading.spec.short_rows
        # In a text file, an extra cell may have shifted the others. In a sheet it cannot.
        if too_short or (too_long and unit == "line"):
            irregular.wrong_lengths[position] = len(row)
        if too_short and len(row) == 1:
            irregular.set_apart.add(position)
        padding = [""] * (width - len(row))
        yield line, [*row[:width], *padding] if len(row) != width else row
        position += 1


def _report(irregular: _Irregular, reading: Reading) -> None:
    if irregular.empty_rows:
        reading.out.notify(EMPTY_ROWS, rows=irregular.empty_rows, file=reading.file)
    if irregular.repeated_headers:
        reading.out.notify(REPEATED_HEADER, repeats=irregular.repeated_headers, file=reading.file)
    if irregular.has_unnamed_cells:
        reading.out.notify(UNNAMED_CELLS, file=reading.file)
    reading.flow.left_out(irregular.empty_rows, step("empty_rows", "Without empty [row]s"))
    reading.flow.left_out(irregular.repeated_headers, step("repeated_header", "Without repeats of the header"))


def _coded(rows: Iterator[Row], width: int, file: str) -> tuple[CodedRows, Ints]:
    """The cells, and the line of each row."""
    # A text that is looked up for the first time gets the next number. Typed arrays keep a large file small.
    code_of_text: defaultdict[str, int] = defaultdict(count().__next__)
    codes = array("i")
    lines = array("q")
    for line, row in rows:
        codes.fromlist([code_of_text[cell] for cell in row])
        lines.append(line)
        if len(lines) % _ROWS_BETWEEN_CHECKS == 0:
            check_shape(len(lines), width, file)
    if not lines:
        raise InputError("the file has a header but no rows.", "It needs one row per form.", place=file)
    grid = np.frombuffer(codes, dtype=np.intc).reshape(len(lines), width)
    return CodedRows(grid, list(code_of_text)), np.array(lines)


def _footer(coded: CodedRows, lines: Ints, set_apart: set[int], reading: Reading, unit: str) -> list[int]:
    if not reading.spec.footer:
        return []
    closing, doubtful = closing_rows(coded, set_apart)
    for kind, rows in ((FOOTER, closing), (DOUBTFUL_FOOTER, doubtful)):
        if rows:
            units = unit if len(rows) == 1 else f"{unit}s"
            reading.out.notify(kind, unit=units, line=listing(lines[rows]), file=reading.file)
    reading.flow.left_out(len(closing), step("footer", "Without closing notes and totals"))
    return closing


def _check_lengths(wrong_lengths: dict[int, int], closing: list[int], width: int, lines: Ints, file: str) -> None:
    faulty = wrong_lengths.keys() - set(closing)
    if faulty:
        row = min(faulty)
        raise InputError(
            f"the row has {counted(wrong_lengths[row], 'cell')}, but the header has {width}.",
            "Look for a missing or extra separator there; text that holds the separator needs double quotes. "
            "If rows simply end at their last answer, add `short_rows: true` under `data:`.",
            place=f"{file}, line {lines[row]}",
        )


def _data_rows(body: Iterator[Row], names: list[str], reading: Reading, unit: str) -> tuple[CodedRows, Ints]:
    """The cells of the rows that are data, and the line of each."""
    irregular = _Irregular()
    coded, lines = _coded(_even_rows(body, names, reading, unit, irregular), len(names), reading.file)
    _report(irregular, reading)
    closing = _footer(coded, lines, irregular.set_apart, reading, unit)
    _check_lengths(irregular.wrong_lengths, closing, len(names), lines, reading.file)
    if not closing:
        return coded, lines
    # Texts are numbered as they first appear, so those of the closing rows alone come last.
    codes = np.delete(coded.codes, closing, axis=0)
    return CodedRows(codes, coded.texts[: codes.max() + 1]), np.delete(lines, closing)


def table_from_rows(rows: Iterable[Row], reading: Reading, unit: str = "line") -> Table:
    file, stated_mark = reading.file, reading.spec.decimal
    counter = RowCounter()
    header, body = _split_header(counter.watch(rows), reading, unit)
    coded, lines = _data_rows(body, header, reading, unit)
    grid, texts = coded.codes, coded.texts
    origin = Origin(file, lines, unit)
    header_line = int(reading.read_as["header_row"])
    reading.flow.read = counter.below(header_line)
    names = numbered(header)
    if names != header:
        reading.out.notify(NUMBERED_COLUMNS, file=file, columns=[name for name in names if name not in header])

    marks = Marks.of(texts, file, stated_mark, reading.read_as.get("separator", ""), reading.stored_numbers)
    reading.read_as["decimal"] = marks.usual
    if marks.usual == "," and not stated_mark:
        reading.out.notify(DECIMAL_COMMA, file=file)

    def build(name: str) -> Column:
        used, codes = renumbered(grid[:, names.index(name)].astype(int))
        typed = [cells.tidy(texts[code]) for code in used]
        return Column(name, codes, typed, origin).rewritten(marks.with_points(name, typed, reading.out))

    table = Table([name for name in names if name], origin, build)
    return guarded(table, header, f"{file}, {unit} {header_line}", reading.spec.rename.values())
