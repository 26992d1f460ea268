"""Writing an output folder: every file whole or not at all, and never over a file that hdpsych did not write."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path

from hdpsych.errors import InputError, listing

LEDGER = ".hdpsych-files"

# These files say who wrote them, so they are still known when a copy of the folder has lost its ledger.
_SIGNATURES = {
    "results.csv": b"analysis,group,measure,term,versus,statistic,",
    "results.json": b'"format": "hdpsych-results"',
    "report.html": b'<meta name="generator" content="hdpsych"',
    "report.pdf": b"<pdf:Keywords>hdpsych</pdf:Keywords>",
}


def _ledger(folder: Path) -> set[str]:
    path = folder / LEDGER
    names = path.read_text(encoding="utf-8", errors="replace").splitlines() if path.is_file() else []
    # A ledger comes with a cloned repository, so it is not trusted to point outside its folder.
    return {name for name in names if name and folder.resolve() in (folder / name).resolve().parents}


def _signed(path: Path) -> bool:
    return path.name in _SIGNATURES and path.is_file() and _SIGNATURES[path.name] in path.read_bytes()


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


def _place(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write every file aside first, so that a failure while writing leaves the earlier ones as they were."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".hdpsych-", dir=folder) as scratch:
        for number, (name, content) in enumerate(files.items()):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with Path(scratch, str(number)).open("wb") as file:
                file.write(content)
                os.fsync(file.fileno())
        for number, name in enumerate(files):
            Path(scratch, str(number)).replace(folder / name)


def unused_name(stem: str, taken: Iterable[str], ending: str = "", qualifier: str = "") -> str:
    """A file name that is safe on every system, and unlike those ``taken`` even where letter case is ignored."""
    used = {name.casefold() for name in taken}
    stems = chain([stem], [f"{qualifier}_{stem}"] if qualifier else [], (f"{stem[:70]}_{n}" for n in count(2)))
    safe = (re.sub(r"[^\w.-]+", "_", each).strip("._-")[:80] or "unnamed" for each in stems)
    return next(name + ending for name in safe if (name + ending).casefold() not in used)


def write_file(path: Path, content: bytes) -> None:
    with _writing(path):
        _place(path.parent, {path.name: content})


def write_folder(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Write ``files`` (by relative name). If the results changed, remove what hdpsych made from the earlier ones."""
    with _writing(folder):
        # The signature outranks the ledger: the user may have put a file of their own in the place of ours.
        ours = (_ledger(folder) - set(_SIGNATURES)) | {name for name in _SIGNATURES if _signed(folder / name)}
        ours = {name for name in ours if (folder / name).is_file()}
        same = {name for name in files if (folder / name).is_file() and (folder / name).read_bytes() == files[name]}
        if foreign := [name for name in files if (folder / name).exists() and name not in ours | same]:
            raise InputError(
                f"already holds {listing(foreign)}, which hdpsych did not write.",
                "Move that away, or choose another folder.",
                place=str(folder),
            )
        stale = ours - set(files) if "results.json" in set(files) - same else set()
        ledger = "".join(f"{name}\n" for name in sorted((ours - stale) | set(files)))
        _place(folder, {LEDGER: ledger.encode(), **files})
        for name in stale:
            (folder / name).unlink()
    return [folder / name for name in files]
