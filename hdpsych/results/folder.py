"""Writing an output folder: every file whole or not at all, and never over a file that hdpsych did not write."""

from __future__ import annotations

import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from hdpsych.errors import InputError, listing
from hdpsych.results.ledger import LEDGER, checksum, ledger_bytes, read_ledger

_HTML_MARK = b'<meta name="generator" content="hdpsych"'
_PDF_MARK = b"<pdf:Keywords>hdpsych</pdf:Keywords>"
_DOCX_MARK = b"<cp:keywords>hdpsych</cp:keywords>"
# These files say who wrote them, so they are still known when a copy of the folder has lost its ledger.
_SIGNATURES = {
    "results.csv": b"analysis,group,measure,term,versus,statistic,",
    "results.json": b'"format": "hdpsych-results"',
    "facts.csv": b"sample,analysis,group,measure,term,versus,statistic,",
    "pooled.csv": b"analysis,group,measure,term,versus,statistic,value,lower,upper,n,type,by,samples,",
    "replication.csv": b"sample,reference,analysis,group,measure,term,versus,statistic,",
    "report.html": _HTML_MARK,
    "report.pdf": _PDF_MARK,
    "report.docx": _DOCX_MARK,
    "summary.html": _HTML_MARK,
    "summary.pdf": _PDF_MARK,
    "summary.docx": _DOCX_MARK,
}
_HEADER_BYTES = 200  # a CSV file's signature is its header, and the rest may be large
# Windows takes these for devices, whatever their case and whatever follows a dot.
_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³])(?=\.|$)", re.IGNORECASE)


def _signed(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        content = file.read(_HEADER_BYTES) if path.suffix == ".csv" else file.read()
    return _SIGNATURES[path.name] in content


def _holds(path: Path, content: Content) -> bool:
    return isinstance(content, bytes) and path.is_file() and path.read_bytes() == content


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror}).",
            "Close any program that has it open, or choose another place with --out.",
            place=str(target),
        ) from error


def _safe_name(stem: str, ending: str) -> str:
    """Short enough to leave room for folders within a Windows path's 260 characters, and within a name's 255 bytes."""
    stem = re.sub(r"[^\w.-]+", "_", unicodedata.normalize("NFC", stem)).strip("._-")
    name = (_shortened(stem, 80).rstrip(".") or "unnamed") + ending
    device = _DEVICE.match(name)
    return f"{device[0]}_{name[device.end() :]}" if device else name


def _shortened(text: str, characters: int) -> str:
    """To that many characters, and twice as many bytes."""
    return text[:characters].encode(errors="replace")[: 2 * characters].decode(errors="ignore")


def _folded(name: str) -> str:
    """The same for names that Windows or macOS takes for one file."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).upper().casefold())


def unused_name(stem: str, taken: Iterable[str], ending: str = "", qualifier: str = "") -> str:
    """A file name that is safe on every system, and unlike those ``taken`` even where letter case is ignored."""
    used = {_folded(name) for name in taken}
    name = _safe_name(stem, ending)
    if qualifier and _folded(name) in used:
        name = _safe_name(f"{qualifier}_{stem}", ending)
    number = 2
    while _folded(name) in used:
        name = _safe_name(f"{_shortened(stem, 70)}_{number}", ending)  # cut first, so that the number is kept
        number += 1
    return name


def write_file(path: Path, content: bytes) -> None:
    with _writing(path):
        place(path.parent, {path.name: content})


def write_folder(folder: Path, files: Mapping[str, Content], basis: str = "results.json") -> list[Path]:
    """Write ``files`` (by relative name). If ``basis`` changed, remove what hdpsych made from the earlier one."""
    with _writing(folder):
        recorded = read_ledger(folder)
        # The signature outranks the ledger: the user may have put a file of their own in the place of ours.
        ours = (set(recorded) - set(_SIGNATURES)) | {name for name in _SIGNATURES if _signed(folder / name)}
        ours = {name for name in ours if (folder / name).is_file()}
        same = {name for name in files if _holds(folder / name, files[name])}
        foreign = [name for name in files if (folder / name).exists() and name not in ours | same]
        if foreign:
            raise InputError(
                f"already holds {listing(foreign)}, which hdpsych did not write.",
                "Move that away, or choose another folder.",
                place=str(folder),
            )
        checksums = {name: checksum(name, made) if isinstance(made, bytes) else "" for name, made in files.items()}
        was_edited = recorded.get(basis, "") not in ("", checksums.get(basis))
        basis_changed = basis in files and (basis not in same or was_edited)
        stale = ours - set(files) if basis_changed else set()
        # A file that stays keeps its old checksum, so that an edit to it is not taken for ours.
        ledger = ledger_bytes({name: recorded.get(name, "") for name in ours - stale} | checksums)
        place(folder, {LEDGER: ledger, **files}, remove=stale)
        for left_by_a_killed_run in folder.glob(f"{SCRATCH}*"):
            shutil.rmtree(left_by_a_killed_run, ignore_errors=True)
    return [folder / name for name in files]


SCRATCH = ".hdpsych-scratch-"
Content: TypeAlias = bytes | Iterator[bytes]
"""A file's bytes, or its pieces if it is too large to hold."""


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for path in reversed([folder, *folder.parents]):
        if not path.exists():
            undo.callback(_remove_if_empty, path)
    folder.mkdir(parents=True, exist_ok=True)


def _write(path: Path, content: Content) -> None:
    with path.open("wb") as file:
        file.writelines([content] if isinstance(content, bytes) else content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _changing(target: Path) -> Iterator[None]:
    """Windows refuses to replace or move a file that a program has open."""
    try:
        yield
    except PermissionError as error:
        raise InputError(
            "cannot be replaced: it is open in another program, or protected. Its folder was left as it was.",
            "Close it in Word, Excel or the PDF viewer and try again, or choose another place with --out.",
            place=str(target),
        ) from error


def _take_back(new: Path, old: Path, target: Path) -> None:
    if new.exists():  # it never took the target's place
        return
    if old.exists():
        old.replace(target)
    else:
        target.unlink(missing_ok=True)


def _put_back(old: Path, target: Path) -> None:
    if old.exists():
        old.replace(target)


def place(folder: Path, files: Mapping[str, Content], remove: Collection[str] = ()) -> None:
    """Write every file aside, then move them in. After an error or Ctrl-C, the steps so far are undone."""
    # Not tempfile's folder: that is for its owner only, and on Windows a file keeps those rights when moved out.
    scratch = folder / f"{SCRATCH}{secrets.token_hex(4)}"
    with ExitStack() as undo:  # each undoing is noted before its step, since Ctrl-C can come between the two
        _make_folder(folder, undo)
        undo.callback(shutil.rmtree, scratch, ignore_errors=True)
        scratch.mkdir()
        for number, content in enumerate(files.values()):
            _write(scratch / f"new{number}", content)
        # Removal comes first: where case is ignored, an old name may be the same file as a new one.
        for number, name in enumerate(sorted(remove)):
            undo.callback(_put_back, scratch / f"removed{number}", folder / name)
            with _changing(folder / name):
                (folder / name).replace(scratch / f"removed{number}")
        for number, name in enumerate(files):
            new, old, target = scratch / f"new{number}", scratch / f"old{number}", folder / name
            _make_folder(target.parent, undo)
            with _changing(target):
                if target.is_file():
                    shutil.copy2(target, old)  # a copy, so that even a killed run leaves no file missing
                undo.callback(_take_back, new, old, target)
                new.replace(target)
        undo.pop_all()
    shutil.rmtree(scratch, ignore_errors=True)
