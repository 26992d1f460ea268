"""An HTML table or an Excel 2003 XML spreadsheet, which web systems often save under the name .xls."""

from __future__ import annotations

import re
from html.parser import HTMLParser
from xml.etree import ElementTree

from hdpsych.data.files import find_encoding, is_unicode
from hdpsych.data.limits import check_shape
from hdpsych.data.readers.delimited import CODE_PAGE
from hdpsych.data.readers.excel import DoubtfulCells, choose_sheet
from hdpsych.data.readers.grid import table_from_rows
from hdpsych.data.readers.header import Row
from hdpsych.data.readers.reading import Reading
from hdpsych.data.table import Table
from hdpsych.errors import InputError

# Enough of a file to hold its opening tags.
_HEAD_BYTES = 4000
_OPENING = re.compile(r"\s*<(\?xml|!doctype|!--|(html|head|body|table|meta|style|workbook)[\s>])", re.IGNORECASE)
_BLOCK_OPENING = re.compile(r"\s*<\w+[^>]*>.*<table[\s>]", re.IGNORECASE | re.DOTALL)
_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_SPREADSHEET}}}"
_SAVE_AS = "Open it in Excel or LibreOffice, and save it as .xlsx or CSV."


def markup_kind(content: bytes) -> str | None:
    """`html`, `xml`, or None for a file that is neither."""
    # Without its zero bytes, UTF-16 shows its tags too.
    head = content[:_HEAD_BYTES].replace(b"\0", b"").decode("ascii", "ignore")
    if not _OPENING.match(head) and not _BLOCK_OPENING.match(head):
        return None
    if re.search(r"<(\w+:)?Workbook\b", head) and _SPREADSHEET in head:
        return "xml"
    is_other_xml = head.lstrip().startswith("<?xml") and "<html" not in head.lower()
    return "xml" if is_other_xml else "html"


class _HtmlTable:
    """A merged cell has its text in its first place and leaves the others empty, as in a workbook."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.rows: list[list[str]] = []
        self.cell: int | None = None
        """The place of the open cell in the last row."""
        self.covered_until: dict[int, int] = {}
        """For each column, the last row that a cell reaches down to."""

    def open_cell(self, columns: int, rows: int) -> None:
        if not self.rows:
            self.rows.append([])
        row = self.rows[-1]
        while self.covered_until.get(len(row), 0) >= len(self.rows):
            row.append("")
        check_shape(len(self.rows), len(row) + columns, self.file)
        self.cell = len(row)
        for _ in range(columns):
            self.covered_until[len(row)] = len(self.rows) + rows - 1
            row.append("")

    def write(self, text: str) -> None:
        if self.cell is not None:
            self.rows[-1][self.cell] += text


def _span(attributes: list[tuple[str, str | None]], name: str) -> int:
    given = (dict(attributes).get(name) or "").strip()
    return max(int(given), 1) if given.isdecimal() else 1


class _HtmlTables(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.tables: list[_HtmlTable] = []
        self.open_tables: list[_HtmlTable] = []
        self.in_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.in_code = tag in ("script", "style")
        if tag == "table":
            self.tables.append(_HtmlTable(self.file))
            self.open_tables.append(self.tables[-1])
        if not self.open_tables:
            return
        table = self.open_tables[-1]
        if tag == "tr":
            table.rows.append([])
            table.cell = None
        elif tag in ("td", "th"):
            table.open_cell(_span(attrs, "colspan"), _span(attrs, "rowspan"))
        elif tag in ("br", "p", "div"):
            table.write(" ")

    def handle_endtag(self, tag: str) -> None:
        self.in_code = False
        if self.open_tables and tag == "table":
            self.open_tables.pop()
        elif self.open_tables and tag in ("td", "th", "tr"):
            self.open_tables[-1].cell = None

    def handle_data(self, data: str) -> None:
        if self.open_tables and not self.in_code:
            self.open_tables[-1].write(data)


def _read_sheet(rows: list[Row], reading: Reading) -> Table:
    """Rows are filled to one width, since empty cells at their end need not be written."""
    width = max((len(row) for _, row in rows), default=0)
    check_shape(len(rows), width, reading.file)
    return table_from_rows(((line, list(row) + [""] * (width - len(row))) for line, row in rows), reading, "row")


def read_html(content: bytes, reading: Reading) -> Table:
    """The page's tables count as sheets, named by their number."""
    encoding = find_encoding(content, reading.file, reading.spec.encoding)
    reading.read_as["encoding"] = encoding
    if not is_unicode(encoding) and not reading.spec.encoding:
        reading.out.notify(CODE_PAGE, file=reading.file, encoding=encoding)
    page = _HtmlTables(reading.file)
    page.feed(content.decode(encoding))
    page.close()
    if not page.tables:
        remedy = f"If it was downloaded, it may be a login or error page: download it again. Else: {_SAVE_AS}"
        raise InputError("this is a web page (HTML) without a table.", remedy, place=reading.file)
    if page.open_tables:
        raise InputError("this web page (HTML) ends inside a table.", "Export it again.", place=reading.file)
    sheets: dict[str, list[Row]] = {}
    for number, table in enumerate(page.tables, 1):
        sheets[str(number)] = [
            (line, [" ".join(cell.split()) for cell in row]) for line, row in enumerate(table.rows, 1)
        ]
    name = choose_sheet(list(sheets), sheets.__getitem__, reading)
    reading.read_as["sheet"] = name
    return _read_sheet(sheets[name], reading)


def _xml_text(cell: ElementTree.Element, doubtful: DoubtfulCells) -> str:
    data = cell.find(f"{_SS}Data")
    if data is None:
        if cell.get(f"{_SS}Formula"):
            doubtful.unsaved += 1
        return ""
    text, kind = "".join(data.itertext()), data.get(f"{_SS}Type")
    if kind == "Error":
        doubtful.errors += 1
        return ""
    if kind == "DateTime":
        return text.removesuffix(".000").removesuffix("T00:00:00").replace("T", " ")
    return text


def _xml_rows(sheet: ElementTree.Element, doubtful: DoubtfulCells, file: str) -> list[Row]:
    """A row or a cell that follows empty ones says where it stands."""
    rows: list[Row] = []
    line = 0
    for element in sheet.iter(f"{_SS}Row"):
        line = int(element.get(f"{_SS}Index", line + 1))
        row: list[str] = []
        for cell in element.iterfind(f"{_SS}Cell"):
            place = int(cell.get(f"{_SS}Index", len(row) + 1))
            merged = int(cell.get(f"{_SS}MergeAcross", 0))
            check_shape(len(rows) + 1, place + merged, file)
            row += [""] * (place - 1 - len(row))
            row.append(_xml_text(cell, doubtful))
            row += [""] * merged
        rows.append((line, row))
    return rows


def read_xml(content: bytes, reading: Reading) -> Table:
    sheets = {}
    # No spreadsheet declares entities, which can expand without limit.
    if b"<!ENTITY" not in content.replace(b"\0", b""):
        book = ElementTree.fromstring(content.lstrip())
        sheets = {sheet.get(f"{_SS}Name", ""): sheet for sheet in book.iterfind(f"{_SS}Worksheet")}
    if not sheets:
        remedy = "Export the table from the program that made it as CSV or .xlsx."
        raise InputError("this is an XML file, but no Excel XML spreadsheet.", remedy, place=reading.file)
    doubtful = {name: DoubtfulCells() for name in sheets}
    rows = {name: _xml_rows(sheet, doubtful[name], reading.file) for name, sheet in sheets.items()}
    name = choose_sheet(list(rows), rows.__getitem__, reading)
    reading.read_as["sheet"] = name
    doubtful[name].report(reading)
    for data in sheets[name].iter(f"{_SS}Data"):
        if data.get(f"{_SS}Type") == "Number" and data.text:
            reading.stored_numbers.add(data.text)
    return _read_sheet(rows[name], reading)
