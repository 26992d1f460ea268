"""Comma-separated text."""

from __future__ import annotations

import csv
import io

from hdpsych.data.grid import NumberedRows, table_from_rows
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.results.recorder import Recorder


def _rows(text: str, file: str) -> NumberedRows:
    reader = csv.reader(io.StringIO(text, newline=""), strict=True, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"the row cannot be split into cells ({error}).",
            "Look for a double quote that is opened there and not closed.",
            place=f"{file}, line {line}",
        ) from error


def read_delimited(content: bytes, file: str, out: Recorder) -> Table:
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError("the text is not UTF-8.", "Save it as CSV UTF-8.", place=f"{file}, line {line}") from error
    table = table_from_rows(_rows(text, file), file, out)
    if len(table.names) == 1 and (";" in table.names[0] or "\t" in text.lstrip().partition("\n")[0]):
        raise InputError("the columns are not separated by commas.", "Save it as CSV with commas.", place=file)
    return table
