"""A pandas DataFrame as a table, with its numbers as they were typed.

A number that was stored in fewer than eight bytes reads 99.9, not 99.90000153. In one that was saved as text, the
decimal mark is settled as in delimited text.
"""

from __future__ import annotations

import hashlib
import math
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from hdpsych import cells
from hdpsych.data.column import Column
from hdpsych.data.decimals import DECIMAL_COMMA, UNCLEAR, Marks
from hdpsych.data.limits import check_shape
from hdpsych.data.origin import Origin
from hdpsych.data.readers.reading import Reading
from hdpsych.data.readers.repeats import guarded, numbered
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.spec import number_text

if TYPE_CHECKING:
    import pandas as pd

# Eight bytes hold this many significant digits.
_MOST_DIGITS = 17
# A number with more digits than this that fits four bytes exactly does so by chance once in 2^29 times.
_TYPED_DIGITS = 12
# From here on, four bytes hold no fractions.
_FOUR_BYTE_WHOLE = 2**23


def from_four_bytes(number: float) -> float:
    """The shortest decimal with the same four bytes. Whole numbers, which may be ids or dates, stay."""
    return number if number.is_integer() else float(str(np.float32(number)))


def unwidened(number: float) -> float:
    """Mends a number that had four bytes in an earlier file, which the present one does not record."""
    fits_four_bytes = abs(number) < _FOUR_BYTE_WHOLE and float(np.float32(number)) == number
    if fits_four_bytes and float(f"{number:.{_TYPED_DIGITS}g}") != number:
        return from_four_bytes(number)
    return number


def from_sas_bytes(number: float, width: int, transport: bool) -> float:
    """The shortest decimal that gives ``number`` when SAS cuts it to ``width`` bytes."""
    if number.is_integer():
        return number
    if width <= 4:
        number = float(np.float32(number))  # the stored value, if `unwidened` has rounded it
    _, exponent = math.frexp(number)
    # A transport file has one byte for the sign and a power of 16; a data set has 12 bits, and one implied digit.
    last_bit = 4 * math.ceil(exponent / 4) - (8 * width - 8) if transport else exponent - (8 * width - 11)
    for digits in range(1, _MOST_DIGITS):
        decimal = float(f"{number:.{digits}g}")
        if 0 <= abs(decimal) - abs(number) < 2.0**last_bit:
            return decimal
    return number


def cell_text(value: object) -> str:
    if isinstance(value, np.float32):
        value = from_four_bytes(float(value))
    elif isinstance(value, float):
        value = unwidened(float(value))
    if isinstance(value, np.datetime64):
        value = np.datetime_as_string(value, "s")
    return number_text(value) if isinstance(value, float) else cells.tidy(str(value))


def table_from_frame(frame: pd.DataFrame, file: str) -> Table:
    headers = [cells.tidy(str(name)) for name in frame.columns]
    names = numbered(headers)
    check_shape(len(frame), len(names), file)
    if frame.empty:
        raise InputError("there are no rows.", "It needs one row per form.", place=file)
    origin = Origin(file, np.arange(1, len(frame) + 1), "row")

    def build(name: str) -> Column:
        series = frame.iloc[:, names.index(name)]
        if series.dtype == object:
            series = series.map(cell_text, na_action="ignore")
        codes, values = series.factorize()  # a gap has the code -1
        return Column(name, codes + 1, ["", *map(cell_text, np.asarray(values))], origin)

    return guarded(Table(names, origin, build), headers, file)


def frame_hash(frame: pd.DataFrame) -> str:
    return hashlib.sha256(frame.to_csv(index=False, lineterminator="\n").encode()).hexdigest()


def _text_cells(frame: pd.DataFrame, position: int) -> set[str]:
    """The different cells of a column that are saved as text."""
    series = frame.iloc[:, position]
    if series.dtype.kind not in "OU":  # objects, strings and categories may hold text
        return set()
    return {cell_text(text) for text in {value for value in series.tolist() if isinstance(value, str)}}


def with_decimal_points(table: Table, frame: pd.DataFrame, reading: Reading) -> Table:
    """``table`` has the columns of ``frame``. True numbers, and codes that the file declares, stay as they are."""

    @cache
    def marks_of_file() -> Marks:
        texts = {text for position in range(frame.shape[1]) for text in _text_cells(frame, position)}
        marks = Marks.of(texts, reading.file, reading.spec.decimal, separator=",", stored_numbers=set())
        if marks.usual == "," and not marks.stated:
            reading.out.notify(DECIMAL_COMMA, file=reading.file)
        return marks

    def settled(column: Column) -> Column:
        declared = {*column.labels, *column.missing}
        text_cells = _text_cells(frame, table.names.index(column.name))
        texts = [text for text in column.texts if text in text_cells and cells.fold(text) not in declared]
        if not any(UNCLEAR.fullmatch(text) or text.startswith(",") for text in texts):
            return column
        # A true number among the texts shows that the column's points are decimal points.
        has_true_numbers = any("." in text and text not in text_cells for text in column.texts)
        marks = marks_of_file()
        if has_true_numbers:
            marks = replace(marks, stored_numbers={text for text in texts if "." in text})
        with_points = dict(zip(texts, marks.with_points(column.name, texts, reading.out), strict=True))
        return column.rewritten([with_points.get(text, text) for text in column.texts])

    return table.mapped(settled)
