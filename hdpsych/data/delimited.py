"""Comma-separated text."""

from __future__ import annotations

import codecs
import csv
import io
import re

from hdpsych.data.grid import NumberedRows, table_from_rows
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.results.recorder import Recorder

_SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "vertical bars"}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"$FL2": "an SPSS file",
    b"$FL3": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    codecs.BOM_UTF16_LE: "UTF-16 text",
    codecs.BOM_UTF16_BE: "UTF-16 text",
}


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


def _decoded(content: bytes, file: str) -> str:
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"this is {what}, and hdpsych reads CSV in UTF-8.", "Save it as CSV UTF-8.", place=file)
    if b"\0" in content:
        raise InputError("this is not a CSV text file.", "Save it as CSV UTF-8.", place=file)
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError("the text is not UTF-8.", "Save it as CSV UTF-8.", place=f"{file}, line {line}") from error


def _require_commas(text: str, file: str) -> None:
    """Judged on the header alone, since decimal commas would split the rows below it."""
    header = re.sub(r'"[^"]*"', "", re.split(r"[\r\n]", text.lstrip(), maxsplit=1)[0])
    if (separator := max(",;\t|", key=header.count)) != ",":
        problem = f"the columns are separated by {_SEPARATORS[separator]}, not by commas."
        raise InputError(problem, "Save it as CSV with commas, and with points as decimal marks.", place=file)


def read_delimited(content: bytes, file: str, out: Recorder) -> Table:
    text = _decoded(content, file)
    _require_commas(text, file)
    return table_from_rows(_rows(text, file), file, out)
