"""Text with commas, semicolons, tabs or bars between its cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from hdpsych.data.files import find_encoding, is_unicode
from hdpsych.data.readers.grid import table_from_rows
from hdpsych.data.readers.header import Row
from hdpsych.data.readers.reading import Reading
from hdpsych.data.table import Table
from hdpsych.errors import InputError

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\r?\n?', re.IGNORECASE)


def _rows(lines: Iterable[str], separator: str, file: str) -> Iterator[Row]:
    # Not strict, which would refuse a space after a closing quote. The marker shows a quote that is never closed.
    reader, line = csv.reader(chain(lines, ["\n", "\uffff"]), delimiter=separator, skipinitialspace=True), 1
    remedy = "Look for a double quote that is opened there and not closed."
    try:
        for row in reader:
            if row == ["\uffff"]:
                return
            if row and row[-1].endswith("\uffff"):
                raise csv.Error("the file ends inside quotes")
            if reader.line_num > line and any(
                own.count(separator) >= max(len(row) - 1, 2) and "\n" in own for own in row
            ):
                raise csv.Error("a quoted cell swallows the next rows")
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"the row cannot be split into cells ({error}).", remedy, place=f"{file}, line {line}"
        ) from error


def _find_separator(head: list[str]) -> str:
    """The one that cuts the most rows into the same number of cells. Decimal commas fail on the header."""

    def merit(separator: str) -> tuple[int, int]:
        try:
            widths = Counter(len(row) for row in csv.reader(head, delimiter=separator) if len(row) > 1)
        except csv.Error:
            return 0, 0
        return max(((rows, width) for width, rows in widths.items()), default=(0, 0))

    best = max(",;\t|", key=merit)
    first = next((line for line in head if line.strip()), "")
    # Rows of ragged length still follow a header that has only one kind of separator.
    return best if best in first or merit(best)[0] > len(head) // 2 else max(",;\t|", key=first.count)


def read_delimited(content: bytes, reading: Reading) -> Table:
    spec, file = reading.spec, reading.file
    encoding = reading.read_as["encoding"] = find_encoding(content, file, spec.encoding)
    if not is_unicode(encoding) and not spec.encoding:
        message = (
            f"{file} is not UTF-8, and was read as {encoding}. If accents look wrong, set `encoding` under `data`."
        )
        reading.out.note("code_page", message)
    lines = io.TextIOWrapper(io.BytesIO(content.removesuffix(b"\x1a")), encoding=encoding)
    head = list(islice(lines, 200))
    if declared := _DECLARED.fullmatch(head[0].lstrip("\ufeff") if head else ""):
        head[0] = "\n"
    head[:1] = [line.lstrip("\ufeff") for line in head[:1]]
    separator = spec.separator or (declared[1] if declared and declared[1] in ",;\t|:" else _find_separator(head))
    reading.read_as["separator"] = "tab" if separator == "\t" else separator
    return table_from_rows(_rows(chain(head, lines), "\t" if separator == "tab" else separator, file), reading)
