"""The files of SPSS, Stata and SAS, with their value labels and missing values, and Parquet."""

from __future__ import annotations

import io
import math
import re
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from hdpsych import cells
from hdpsych.data.column import Column
from hdpsych.data.limits import check_shape
from hdpsych.data.names import count_present
from hdpsych.data.readers.frame import (
    cell_text,
    from_four_bytes,
    from_sas_bytes,
    table_from_frame,
    unwidened,
    with_decimal_points,
)
from hdpsych.data.readers.package_dates import Conversion, conversion_for, date_text
from hdpsych.data.readers.reading import Reading
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing, nearest
from hdpsych.results.notices import note
from hdpsych.spec import number_text

# A SAS transport file, which can hold several data sets, is made of records of this many bytes.
_RECORD = 80
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(ER|V8)  HEADER RECORD!{7}")
_LIBRARY = re.compile(rb"HEADER RECORD\*{7}LIB(RARY|V8  ) HEADER RECORD!{7}")

DATA_SET_CHOSEN = note(
    "data_set_chosen",
    "{file} holds several data sets. Read {chosen}, which has the items, and not {others:list}.",
    option="sheet",
)

# An SPSS portable file names itself in its first line.
_PORTABLE = re.compile(rb"(?!\$FL).{0,200}SPSS PORT FILE", re.DOTALL)
# The bytes of a number at full precision.
_FULL_WIDTH = 8


def _members(content: bytes) -> list[bytes]:
    """Each data set as a file of its own."""
    starts = [match.start() for match in _MEMBER.finditer(content) if match.start() % _RECORD == 0]
    if len(starts) < 2:
        return [content]
    members = []
    for start, end in zip(starts, [*starts[1:], len(content)], strict=True):
        next_library = _LIBRARY.search(content, start, end)  # where whole files were put end to end
        members.append(content[: starts[0]] + content[start : next_library.start() if next_library else end])
    return members


def _chosen_member(content: bytes, reading: Reading, describe: Callable[[bytes], tuple[str, list[str]]]) -> bytes:
    """The data set that `sheet` names, or the only one with items. ``describe`` gives the name and columns of one."""
    members = _members(content)
    if len(members) == 1:
        return content
    names, headers = zip(*map(describe, members), strict=True)
    sheet = reading.spec.sheet
    if sheet is None:
        fitting = [index for index, columns in enumerate(headers) if count_present(reading.wanted, columns)]
    else:
        fitting = [
            index for index, name in enumerate(names) if str(sheet).casefold() in (name.casefold(), str(index + 1))
        ]
        if not fitting:
            remedy = nearest(str(sheet), names, "data sets")
            raise InputError(f"it has no data set `{sheet}`.", remedy, place=reading.file)
    if len(fitting) != 1:
        raise InputError(
            f"it holds several data sets: {listing(names)}.",
            "Choose one, by name or number, with `sheet` under `data:`.",
            flag_remedy="Choose one, by name or number, with --sheet.",
            place=reading.file,
        )
    chosen = fitting[0]
    reading.read_as["sheet"] = names[chosen]
    if sheet is None:
        others = [name for index, name in enumerate(names) if index != chosen]
        reading.out.notify(DATA_SET_CHOSEN, file=reading.file, chosen=names[chosen], others=others)
    return members[chosen]


def _declared_missing(column: Column, meta: Any) -> dict[str, str]:
    """The spelling of each code for no answer. SPSS declares values and ranges; Stata and SAS have .a, .b, …."""
    codes = {cells.fold(str(tag)): f".{tag}".lower() for tag in meta.missing_user_values.get(column.name, [])}
    for limits in meta.missing_ranges.get(column.name, []):
        low, high = limits["lo"], limits["hi"]
        if isinstance(low, str):
            codes[cells.fold(low)] = cells.tidy(low)
        else:
            low, high = unwidened(float(low)), unwidened(float(high))  # as the cells were
            codes |= {cells.fold(text): text for text in column.texts if low <= cells.number(text) <= high}
    return codes


def _number_writer(name: str, meta: Any, package: str, transport: bool) -> Conversion | None:
    """How to write the column's numbers, if they are dates or were stored short."""
    storage = meta.readstat_variable_types.get(name)
    if storage in (None, "string"):
        return None
    if conversion := conversion_for(package, meta.original_variable_types.get(name) or ""):
        return lambda number: date_text(number, conversion)
    if storage == "float":
        return lambda number: number_text(from_four_bytes(number))
    width = meta.variable_storage_width.get(name)
    if package == "sas" and width and width < _FULL_WIDTH:
        return lambda number: number_text(from_sas_bytes(number, width, transport))
    return None


def _with_metadata(column: Column, meta: Any, write_number: Conversion | None) -> Column:
    def written(text: str) -> str:
        if write_number is None or math.isnan(cells.number(text)):
            return text
        return write_number(cells.number(text))

    labels = {}
    for code, label in meta.variable_value_labels.get(column.name, {}).items():
        if cells.tidy(str(label)):
            labels[cells.fold(written(cell_text(code)))] = cells.tidy(str(label))
    reasons = {}
    for code, spelling in _declared_missing(column, meta).items():
        key = cells.fold(written(code))
        reasons[key] = labels.get(key, written(spelling))
    return replace(column, texts=[written(text) for text in column.texts], labels=labels, missing=reasons)


def _read(read: Any, content: bytes, **options: Any) -> Any:
    # The bytes that were hashed are the bytes that are read; older pyreadstat takes only a path.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data")
        path.write_bytes(content)
        return read(str(path), disable_datetime_conversion=True, **options)


def read_package(content: bytes, reading: Reading, kind: str) -> Table:
    import pyreadstat

    readers: dict[str, Any] = {
        "spss": pyreadstat.read_sav,
        "stata": pyreadstat.read_dta,
        "sas": pyreadstat.read_sas7bdat,
    }
    options: dict[str, Any] = {"encoding": reading.spec.encoding} if reading.spec.encoding else {}

    def name_and_columns(member: bytes) -> tuple[str, list[str]]:
        _, about = _read(pyreadstat.read_xport, member, metadataonly=True, **options)
        return about.table_name or "", about.column_names

    # In transport and portable files, pyreadstat turns declared missing values into empty cells.
    transport = content.startswith(b"HEADER RECORD")
    read = readers[kind]
    if transport:
        read = pyreadstat.read_xport
        content = _chosen_member(content, reading, name_and_columns)
    elif kind == "spss" and _PORTABLE.match(content):
        read = pyreadstat.read_por
        options = {}
    else:
        options["user_missing"] = True
    _, shape = _read(read, content, metadataonly=True, **options)
    check_shape(shape.number_rows or 0, shape.number_columns or 0, reading.file)
    frame, meta = _read(read, content, **options)
    reading.flow.read = len(frame)
    reading.column_labels.update({name: label for name, label in meta.column_names_to_labels.items() if label})

    def interpreted(column: Column) -> Column:
        return _with_metadata(column, meta, _number_writer(column.name, meta, kind, transport))

    return with_decimal_points(table_from_frame(frame, reading.file).mapped(interpreted), frame, reading)


def read_parquet(content: bytes, reading: Reading) -> Table:
    from pyarrow import parquet

    file = parquet.ParquetFile(io.BytesIO(content))
    check_shape(file.metadata.num_rows, file.metadata.num_columns, reading.file)
    reading.flow.read = file.metadata.num_rows
    frame = file.read().to_pandas(ignore_metadata=True, integer_object_nulls=True)
    return with_decimal_points(table_from_frame(frame, reading.file), frame, reading)
