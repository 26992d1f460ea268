"""Choosing the reader from what a file holds, whatever its name.

A compressed file (.gz, .bz2, .xz, or a .zip that holds one data file) is unpacked first. A file that hdpsych knows but
does not read is refused, with the way to get a table from it.
"""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO, NamedTuple

from hdpsych.data import limits
from hdpsych.data.readers.delimited import read_delimited
from hdpsych.data.readers.excel import read_excel
from hdpsych.data.readers.markup import markup_kind, read_html, read_xml
from hdpsych.data.readers.reading import Reading
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing
from hdpsych.results.notices import note

_PACKINGS = {
    "gzip": rb"\x1f\x8b\x08",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK\x03\x04|PK\x05\x06",
}
# A workbook is itself a zip archive, with one of these in it.
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype", "content.xml", "xl/workbook.xml", "xl/workbook.bin"}
# Files that come with data, and are not data.
_DOCUMENT_SUFFIXES = {".pdf", ".doc", ".docx", ".rtf", ".md", ".png", ".jpg", ".r", ".sps", ".do", ".sas", ".yaml"}
_DOCUMENT_NAME = re.compile(r"read_?me|licen[cs]e", re.IGNORECASE)
# A compressed file in a zip archive is the most that real use gives.
_MOST_LAYERS = 2
_CHUNK_BYTES = 2**20
# The bit of a zip entry's flags that says it has a password.
_ENCRYPTED = 0x1

MEMBER_CHOSEN = note("zip_member", "Of the files in {file}, {member} is the only data file and was read.")

# Enough of a file to hold any signature of a foreign file.
_HEAD_BYTES = 600
_OFFICE_CONTAINER = b"\xd0\xcf\x11\xe0"

_EXPORT = "Export the table from the program that made it as CSV, with one row per form."
_COPY = "Copy its table into a spreadsheet, and save that as .xlsx or CSV."
_ASK = "Ask for the data as CSV, or type them into a spreadsheet."
_UNPACK = "Unpack it, and give the data file that it holds."
_UNLOCK = "Open it, and save a copy without a password."

# The bytes with which each kind of file begins.
_SIGNATURES = {
    "excel": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "spss": rb"\$FL[23]|(?s:.{40})ASCII SPSS PORT FILE",
    "stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "sas": rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
    "parquet": rb"PAR1[\x00-\x1f]",
}


def _bounded(stream: io.BufferedIOBase | IO[bytes], file: str) -> bytes:
    """The size is checked while unpacking, since a small archive can hold more than the memory does."""
    content = io.BytesIO()
    with stream:
        while chunk := stream.read(_CHUNK_BYTES):
            content.write(chunk)
            limits.check_size(content.tell(), f"{file}, unpacked")
    return content.getvalue()


def _is_hidden(name: str) -> bool:
    path = PurePosixPath(name)
    return "__MACOSX" in path.parts or path.name.startswith(".") or path.name == "Thumbs.db"


def _is_document(name: str) -> bool:
    path = PurePosixPath(name)
    return path.suffix.lower() in _DOCUMENT_SUFFIXES or bool(_DOCUMENT_NAME.match(path.name))


def _data_member(archive: zipfile.ZipFile, reading: Reading) -> bytes:
    entries = [entry for entry in archive.infolist() if not entry.is_dir() and not _is_hidden(entry.filename)]
    candidates = [entry for entry in entries if not _is_document(entry.filename)]
    if len(candidates) != 1:
        held = listing(entry.filename for entry in entries) if entries else "nothing"
        remedy = "Unpack it, and give the data file, or the folder of an Enroll-HD release."
        raise InputError(
            f"this is a zip archive without one clear data file: it holds {held}.", remedy, place=reading.file
        )
    member = candidates[0]
    if member.flag_bits & _ENCRYPTED:
        raise InputError("this is a zip archive with a password.", _UNPACK, place=reading.file)
    name = PurePosixPath(member.filename).name
    reading.read_as["member"] = name
    if len(entries) > 1:
        reading.out.notify(MEMBER_CHOSEN, file=reading.file, member=name)
    return _bounded(archive.open(member), reading.file)


def _one_layer(content: bytes, kind: str, reading: Reading) -> bytes | None:
    """What the archive holds, or None if it is a workbook."""
    packed = io.BytesIO(content)
    if kind == "gzip":
        return _bounded(gzip.GzipFile(fileobj=packed), reading.file)
    if kind == "bzip2":
        return _bounded(bz2.BZ2File(packed), reading.file)
    if kind == "xz":
        return _bounded(lzma.LZMAFile(packed), reading.file)
    with zipfile.ZipFile(packed) as archive:
        limits.check_size(sum(entry.file_size for entry in archive.infolist()), f"{reading.file}, unpacked")
        _refuse_foreign_zip(archive, reading.file)
        if _WORKBOOK_MEMBERS.intersection(archive.namelist()):
            return None
        return _data_member(archive, reading)


def _unpacked(content: bytes, reading: Reading) -> bytes:
    """The data file within ``content``, which is ``content`` itself unless that is compressed."""
    for _ in range(_MOST_LAYERS + 1):
        kind = next((kind for kind, signature in _PACKINGS.items() if re.match(signature, content[:10])), None)
        if kind is None:
            return content
        try:
            inner = _one_layer(content, kind, reading)
        except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            what = "zip archive or workbook" if kind == "zip" else f"{kind} archive"
            remedy = "Copy or export it again, or unpack it yourself."
            raise InputError(f"it cannot be read as a {what} ({error}).", remedy, place=reading.file) from error
        if inner is None:
            return content
        reading.read_as.setdefault("compression", kind)
        content = inner
    raise InputError("it holds archives within archives.", "Unpack it, and give the data file.", place=reading.file)


class Foreign(NamedTuple):
    name: str
    remedy: str


_WORD = Foreign("a Word document", _COPY)
_SLIDES = Foreign("a PowerPoint presentation", _COPY)

_BY_SIGNATURE = {
    rb"RD[XAB][23]\n|[XB]\n\x00\x00\x00[\x02\x03]|(RDA[23]\n)?A\n[23]\n\d{6}\n\d{6}\n": Foreign(
        "an R data file (.rds or .RData)", 'In R, load it and run write.csv(x, "data.csv", row.names = FALSE).'
    ),
    rb"%PDF-": Foreign("a PDF document", _ASK),
    rb"\{\\rtf": Foreign("a rich text document", _COPY),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF.{4}WEBP|.{4}ftyphei": Foreign("an image", _ASK),
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"]*"\s*:|\s*\[\s*\[\s*["\d]': Foreign("a JSON file", _EXPORT),
    rb"SQLite format 3\x00": Foreign("an SQLite database", _EXPORT),
    rb".{4}Standard (Jet|ACE) DB": Foreign("an Access database", _EXPORT),
    rb"MATLAB \d\.\d MAT-file": Foreign("a MATLAB file", "In MATLAB, save the table as CSV with writetable."),
    rb"\x89HDF\r\n": Foreign("an HDF5 file", _EXPORT),
    rb"ARROW1\x00|FEA1\x00": Foreign("a Feather (Arrow) file", "Save it as Parquet or CSV."),
    rb"\x80[\x02-\x05][\x95c}\]]": Foreign("a Python pickle", "In pandas, save the table with to_csv."),
    rb".{8}ENCRYPTEDSAV": Foreign("an SPSS file with a password", _UNLOCK),
    rb"\*\*COMPRESSED\*\*": Foreign("a SAS file made by PROC CPORT", "In SAS, save it as CSV with PROC EXPORT."),
    rb"MIME-Version:": Foreign("a web archive (.mht)", "Open it in Excel, and save it as .xlsx."),
    rb"7z\xbc\xaf\x27\x1c": Foreign("a 7-Zip archive", _UNPACK),
    rb"Rar!\x1a\x07": Foreign("a RAR archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": Foreign("a Zstandard archive", _UNPACK),
    rb".{257}ustar[\x00 ][0 ][0\x00]": Foreign("a tar archive", _UNPACK),
    rb"version https://git-lfs": Foreign("a Git LFS pointer, not the data", "Fetch the file with `git lfs pull`."),
}
# Older Office files, and newer ones with a password, share one container. The names of its streams tell them apart.
_BY_STREAM = {
    "EncryptedPackage": Foreign("a workbook or document with a password", _UNLOCK),
    "WordDocument": _WORD,
    "PowerPoint Document": _SLIDES,
}
_BY_ZIP_MEMBER = {
    "word/document.xml": _WORD,
    "ppt/presentation.xml": _SLIDES,
    "Index/Document.iwa": Foreign("an Apple Numbers or Pages file", "Export it as Excel or CSV."),
    "xdata.json": Foreign("a jamovi or JASP file", _EXPORT),
    "internal.sqlite": Foreign("a JASP file", _EXPORT),
    "outputViewer0000000000.xml": Foreign("SPSS output, not data", "Give the .sav file."),
}


def _refusal(kind: Foreign, file: str) -> InputError:
    return InputError(f"this is {kind.name}, which hdpsych does not read.", kind.remedy, place=file)


def _has_stream(content: bytes, name: str) -> bool:
    return f"{name}\0".encode("utf-16-le") in content


def _refuse_foreign(content: bytes, file: str) -> None:
    for signature, kind in _BY_SIGNATURE.items():
        if re.match(signature, content[:_HEAD_BYTES], re.DOTALL):
            raise _refusal(kind, file)
    # A workbook may have a document embedded in it.
    if content.startswith(_OFFICE_CONTAINER) and not _has_stream(content, "Workbook"):
        for stream, kind in _BY_STREAM.items():
            if _has_stream(content, stream):
                raise _refusal(kind, file)


def _refuse_foreign_zip(archive: zipfile.ZipFile, file: str) -> None:
    members = set(archive.namelist())
    for member, kind in _BY_ZIP_MEMBER.items():
        if member in members:
            raise _refusal(kind, file)
    if "mimetype" in members and b"spreadsheet" not in archive.read("mimetype"):
        raise _refusal(Foreign("a document that is no spreadsheet", _COPY), file)
    manifest = "META-INF/manifest.xml"
    if manifest in members and b"encryption-data" in archive.read(manifest):
        raise _refusal(Foreign("a spreadsheet with a password", _UNLOCK), file)


def _read_as(content: bytes, reading: Reading, kind: str) -> Table:
    if kind == "html":
        return read_html(content, reading)
    if kind == "xml":
        return read_xml(content, reading)
    if kind == "excel":
        return read_excel(content, reading)
    from hdpsych.data.readers.packages import read_package, read_parquet

    return read_parquet(content, reading) if kind == "parquet" else read_package(content, reading, kind)


def read_table(content: bytes, reading: Reading) -> Table:
    content = _unpacked(content, reading)
    _refuse_foreign(content, reading.file)
    detected = next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, content[:80])), "csv")
    kind = reading.spec.format if reading.spec.format in _SIGNATURES else detected
    if detected == "csv" and reading.spec.format != "csv":
        kind = markup_kind(content) or kind  # even under `format: excel`, since that is what such a file claims to be
    reading.read_as["format"] = kind
    if kind == "csv":
        return read_delimited(content, reading)
    try:
        return _read_as(content, reading, kind)
    except (InputError, ImportError, KeyboardInterrupt):
        raise
    except BaseException as error:  # each library has errors of its own, and a Rust panic is no Exception
        remedy = "If it has a password, save an open copy; else export it again."
        problem = f"it cannot be read as a file of type {kind} ({' '.join(str(error).split())})."
        raise InputError(problem, remedy, place=reading.file) from error
