"""Workbooks: .xlsx, .xls, .xlsb and .ods. The tables of a web page are chosen among as sheets are.

calamine reads a cell with an error, or a formula without a saved value, as empty and does not say so. Those are
counted from the workbook's XML.
"""

from __future__ import annotations

import html
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from hdpsych.data.limits import check_shape
from hdpsych.data.names import count_present
from hdpsych.data.readers.frame import cell_text
from hdpsych.data.readers.grid import table_from_rows
from hdpsych.data.readers.header import Row
from hdpsych.data.readers.reading import Reading
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing, nearest
from hdpsych.results.notices import note, warning

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

# A sheet's header is looked for in this many rows, which allows for a title above it.
_HEAD_ROWS = 30

SHEET_CHOSEN = note("sheet", "Of the sheets of {file}, {sheet} has the items and was read.", option="sheet")

_RECALCULATE = "Open the file in Excel or LibreOffice, recalculate it, and save it again."
ERROR_CELLS = warning(
    "error_cells", "weakens", "{file} has an error such as #DIV/0! in {cells:people cell}, read as empty."
)
UNSAVED_FORMULAS = warning(
    "unsaved_formulas",
    "weakens",
    "{file} has a formula without a saved value in {cells:people cell}, read as empty.",
    remedy=_RECALCULATE,
)
ZERO_FORMULAS = warning(
    "unsaved_formulas",
    "weakens",
    "Every formula of {file} ({cells:people cell}) has the saved value 0, and was read so, but may never have been "
    "calculated.",
    remedy=_RECALCULATE,
)

_XLSX_ERROR = re.compile(rb"<(?:\w+:)?c\s[^>]*\bt=\"e\"")
_XLSX_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b(?P<attributes>[^>]*)>\s*"
    rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\b[^>/]*>(?P<value>[^<]*))?"
)
_ODS_SHEET = re.compile(rb'<table:table\s[^>]*?table:name="([^"]*)"')
_ODS_CELL = re.compile(rb"<table:table-cell\s[^>]*>")
_ODS_ERROR = b'calcext:value-type="error"'
_ODS_NUMBER = re.compile(rb'office:value-type="(?:float|percentage|currency)"|office:value="[^"]*"')
_ODS_REPEATS = re.compile(rb'table:number-columns-repeated="(\d+)"')


def _named_sheet(names: list[str], given: str, file: str) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    by_name = {name.strip().casefold(): name for name in names}
    name = (by_number | by_name).get(given.casefold())
    if name is None:
        raise InputError(f"{file} has no sheet `{given}`.", nearest(given, names, "sheets"), key=("sheet",))
    return name


def choose_sheet(names: list[str], rows_of: Callable[[str], Iterable[Row]], reading: Reading) -> str:
    """The one that was named, else the only one with anything in it, else the only one with the study's items."""
    if reading.spec.sheet is not None:
        return _named_sheet(names, reading.spec.sheet, reading.file)
    heads = {name: [row for _, row in islice(rows_of(name), _HEAD_ROWS)] for name in names}
    filled = [name for name in names if heads[name]]
    if len(filled) <= 1:
        return (filled or names)[0]
    fitting = [name for name in filled if any(count_present(reading.wanted, row) > 1 for row in heads[name])]
    if len(fitting) != 1:
        problem = f"the data could be on any of its sheets: {listing(fitting or filled)}."
        raise InputError(problem, "Name one with `sheet` under `data:`, or with --sheet.", place=reading.file)
    reading.out.notify(SHEET_CHOSEN, file=reading.file, sheet=fitting[0])
    return fitting[0]


@dataclass
class DoubtfulCells:
    """``zeros`` are formulas with the 0 that some libraries save in place of a result."""

    errors: int = 0
    unsaved: int = 0
    zeros: int = 0

    def report(self, reading: Reading) -> None:
        if self.errors:
            reading.out.notify(ERROR_CELLS, file=reading.file, cells=self.errors)
        if self.unsaved:
            reading.out.notify(UNSAVED_FORMULAS, file=reading.file, cells=self.unsaved)
        if self.zeros:
            reading.out.notify(ZERO_FORMULAS, file=reading.file, cells=self.zeros)


def _xlsx_sheet(archive: zipfile.ZipFile, name: str) -> bytes:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    link_id = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == link_id)
    return archive.read("xl/" + target.removeprefix("/").removeprefix("xl/"))


def _in_xlsx(archive: zipfile.ZipFile, name: str) -> DoubtfulCells:
    try:
        xml = _xlsx_sheet(archive, name)
    except (KeyError, StopIteration, ElementTree.ParseError):  # an unusual layout: every sheet is searched
        xml = b"".join(archive.read(member) for member in archive.namelist() if member.startswith("xl/worksheets/"))
    doubtful = DoubtfulCells()
    if b't="e"' in xml:
        doubtful.errors = len(_XLSX_ERROR.findall(xml))
    if not re.search(rb"[<:]f[ >]", xml):
        return doubtful
    values = []
    for formula in _XLSX_FORMULA.finditer(xml):
        gives_empty_text = b't="str"' in formula["attributes"] and formula["value"] == b""
        if not formula["value"] and not gives_empty_text:
            doubtful.unsaved += 1
        values.append(formula["value"])
    if set(values) == {b"0"} and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml"):
        doubtful.zeros = len(values)
    return doubtful


def _in_ods(archive: zipfile.ZipFile, name: str) -> DoubtfulCells:
    _, *names_and_bodies = _ODS_SHEET.split(archive.read("content.xml"))
    names = [html.unescape(sheet.decode()) for sheet in names_and_bodies[::2]]
    body = dict(zip(names, names_and_bodies[1::2], strict=True)).get(name, b"")
    doubtful = DoubtfulCells()
    for cell in _ODS_CELL.findall(body):
        repeats = _ODS_REPEATS.search(cell)
        cells = int(repeats[1]) if repeats else 1
        if _ODS_ERROR in cell:
            doubtful.errors += cells
        elif b"table:formula=" in cell and b"office:value-type=" not in cell and cell.endswith(b"/>"):
            doubtful.unsaved += cells
    return doubtful


def _doubtful_cells(archive: zipfile.ZipFile, sheet: str) -> DoubtfulCells:
    if "xl/workbook.xml" in archive.namelist():
        return _in_xlsx(archive, sheet)
    if "content.xml" in archive.namelist():
        return _in_ods(archive, sheet)
    return DoubtfulCells()


def _without_error_values(content: bytes) -> bytes:
    """The workbook, without the number that an OpenDocument cell may hold beside its error."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" not in archive.namelist() or _ODS_ERROR not in archive.read("content.xml"):
        return content

    def emptied(cell: re.Match[bytes]) -> bytes:
        return _ODS_NUMBER.sub(b"", cell[0]) if _ODS_ERROR in cell[0] else cell[0]

    rewritten = io.BytesIO()
    with zipfile.ZipFile(rewritten, "w") as copy:
        for member in archive.namelist():
            part = archive.read(member)
            copy.writestr(member, _ODS_CELL.sub(emptied, part) if member == "content.xml" else part)
    return rewritten.getvalue()


def _rows(sheet: CalamineSheet, stored_numbers: set[str]) -> Iterator[Row]:
    if sheet.height and sheet.width:
        for line, row in enumerate(sheet.iter_rows(), 1):
            texts = [cell_text(value) for value in row]
            pairs = zip(row, texts, strict=True)
            stored_numbers.update(text for value, text in pairs if isinstance(value, float) and "." in text)
            yield line, texts


def read_excel(content: bytes, reading: Reading) -> Table:
    from python_calamine import CalamineWorkbook

    is_zip = content.startswith(b"PK")
    if is_zip:
        content = _without_error_values(content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheet_named = cache(book.get_sheet_by_name)
    sheet = sheet_named(choose_sheet(book.sheet_names, lambda name: _rows(sheet_named(name), set()), reading))
    reading.read_as["sheet"] = sheet.name
    check_shape(sheet.height, sheet.width, reading.file)
    if is_zip:
        _doubtful_cells(zipfile.ZipFile(io.BytesIO(content)), sheet.name).report(reading)
    return table_from_rows(_rows(sheet, reading.stored_numbers), reading, "row")
