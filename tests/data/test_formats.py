"""Archives, markup, formats that are only named, and doubtful cells. All files are simulated."""

import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import pytest

from hdpsych.data import limits
from hdpsych.data.readers.detect import read_table
from hdpsych.data.readers.reading import Reading
from hdpsych.errors import InputError
from hdpsych.results.recorder import Recorder
from hdpsych.spec.data import FileSpec

FAULTS = Path(__file__).parents[1] / "faults/files"
CSV = b"id,q1,q2\n1,3,\n2,,4\n"
HTML = (
    "<table><tr><td>Menu</table><TABLE><tr><th>id<th>q1<th>q2"
    "<tr><td>1<td><b>3</b><td>&nbsp;<tr><td colspan=2>2<td>4</TABLE>"
)
XML = b"""<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Worksheet ss:Name="A"><Table>
<Row><Cell><Data>id</Data></Cell><Cell><Data>q1</Data></Cell><Cell><Data>q2</Data></Cell></Row>
<Row><Cell><Data>1</Data></Cell><Cell><Data>3</Data></Cell></Row>
<Row><Cell><Data>2</Data></Cell><Cell ss:Index="3"><Data>4</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def edited(workbook, old, new):
    with zipfile.ZipFile(FAULTS / workbook) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in member for member in members.values())
    return zipped({name: member.replace(old, new) for name, member in members.items()})


def read(content):
    reading = Reading("a.xls", FileSpec(), Recorder(), ["q1", "q2"])
    table = read_table(content, reading)
    reading.flow.check(len(table))
    return table, " ".join(notice.message for notice in reading.out.notices)


READABLE = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": zipped({"d/a.csv": CSV, "__MACOSX/d/._a.csv": b"x", "README.txt": b"x"}),
    "html": HTML.encode(),
    "html in UTF-16": HTML.encode("utf-16"),
    "xml": XML,
}


@pytest.mark.parametrize("kind", READABLE)
def test_the_same_cells_are_read(kind):
    table, _ = read(READABLE[kind])
    assert [table.column(name).cells() for name in table.names] == [["1", "2"], ["3", ""], ["", "4"]]


def test_a_web_export_and_a_compressed_file_agree():
    page, _ = read((FAULTS / "other_formats/web_export.xls").read_bytes())
    packed, _ = read((FAULTS / "other_formats/data.csv.gz").read_bytes())
    assert page.column("q2").cells() == packed.column("q2").cells() == list("22534133")


def test_a_cell_that_spans_rows_shifts_no_other():
    table, _ = read(b"<table><tr><td>id<td>q1<td>q2<tr><td>1<td rowspan=2>3<td>5<tr><td>2<td>4</table>")
    assert table.column("q2").cells() == ["5", "4"]


UNREADABLE = {
    "R data": gzip.compress(b"X\n\0\0\0\x03\0\x04"),
    "PDF": b"%PDF-1.7\n",
    "Word": zipped({"[Content_Types].xml": b"", "word/document.xml": b""}),
    "JSON": b'[\n {"id": 1}]',
    "an image": b"\x89PNG\r\n",
    "with a password": b"\xd0\xcf\x11\xe0" + "EncryptedPackage\0".encode("utf-16-le"),
    "holds a.csv.* b.csv": zipped({"a.csv": CSV, "b.csv": CSV}),
    "gzip archive": gzip.compress(CSV)[:-10],
    "without a table": b"<!DOCTYPE html><p>Log in",
    "ends inside a table": HTML.encode()[:-12],
    "no Excel XML": b'<?xml version="1.0"?><ODM/>',
}


@pytest.mark.parametrize("name", UNREADABLE)
def test_what_is_not_read_is_named(name):
    with pytest.raises(InputError, match=name) as caught:
        read(UNREADABLE[name])
    assert caught.value.remedy


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_the_limit_holds_for_the_unpacked_size(monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked"):
        read(pack(CSV * 100))


@pytest.mark.parametrize("value", [b'"string" office:string-value=""', b'"float" office:value="0"'])
def test_an_error_in_opendocument_is_a_gap_with_a_warning(value):
    table, said = read(edited("ods_error_cell/data.ods", b'"string" office:string-value=""', value))
    assert "#DIV/0! in 1 cell" in said
    assert table.column("q2").cells()[2] == ""


@pytest.mark.parametrize(
    ("saved", "warning"),
    [(b"<v></v>", "without a saved value in 8 cells"), (b"", "in 8 cells"), (b"<v>0</v>", "saved value 0")],
)
def test_formulas_that_were_never_calculated_get_a_warning(saved, warning):
    _, said = read(edited("formula_no_cache/data.xlsx", b"<v></v>", saved))
    assert warning in said


def test_calculated_formulas_get_none():
    table, said = read(edited("formula_no_cache/data.xlsx", b"<v></v>", b"<v>2</v>"))
    assert (table.column("q3").cells()[0], said) == ("2", "")
