"""Whether the files in an output folder are those that hdpsych wrote from the results there."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from hdpsych.errors import InputError
from hdpsych.report.render import FORMATS
from hdpsych.results.files import read_facts
from hdpsych.results.ledger import LEDGER, checksum, read_ledger
from hdpsych.results.model import Results
from hdpsych.study.outputs import output_files, table_files
from hdpsych.version import __version__

_REPORTS = [f"report.{ending}" for ending in FORMATS]
_EXPORTS = [
    "captions.csv",
    "tables/table-*.csv",
    "tables/verdicts*.csv",
    "figures/figure-*.svg",
    "figures/figure-*.png",
]
_TABLES = ["*_bank.csv", "*_table.csv", "*_log.csv"]

MISSING = "is missing"
UNREADABLE = "cannot be read"
ALTERED = "is not the file that hdpsych wrote"
UNPROVEN = "has no checksum on record, and cannot be shown to follow from results.json"
UNCHECKED = "was not checked for edits, because release 0.1.0 kept no checksums"


def _present(folder: Path, patterns: Sequence[str]) -> set[str]:
    return {path.relative_to(folder).as_posix() for pattern in patterns for path in folder.glob(pattern)}


def _expected(folder: Path, saved: Results | None, formats: Sequence[str], export: bool) -> set[str]:
    """Besides those in the ledger: what every run writes, what is asked for, and what looks like an output."""
    names = {"results.json", "results.csv"} | _present(folder, [*_REPORTS, *_EXPORTS])
    if saved:
        inputs = {source.name for source in saved.inputs}
        names |= set(table_files(saved)) | (_present(folder, _TABLES) - inputs)
        if not formats and not (folder / LEDGER).is_file():
            formats = saved.study["report"]["formats"]
    if export:
        names.add("captions.csv")
    return names | {f"report.{ending}" for ending in formats}


def _rebuilt(folder: Path, saved: Results, names: set[str]) -> dict[str, bytes]:
    """The files as they follow from the saved results. Another release's reports cannot be made again."""
    if saved.versions.get("hdpsych") != __version__:
        return table_files(saved)
    formats = [ending for ending in FORMATS if f"report.{ending}" in names]
    return output_files(saved, formats, export=bool(names & _present(folder, _EXPORTS)))


def _holds_the_facts(path: Path, saved: Results) -> bool:
    with suppress(InputError):
        return [fact.row for fact in read_facts(path)] == [fact.row for fact in saved.facts]
    return False


def faulty_files(
    folder: Path, saved: Results | None, formats: Sequence[str] = (), export: bool = False
) -> dict[str, str]:
    """What is wrong, by file name. ``saved`` is the folder's results.json, if it can be read.

    A file is held to its checksum in the ledger, which stays true on a computer that would draw or round differently.
    One that has none is made again from ``saved``, and must come out the same. What release 0.1.0 listed as its
    own and cannot be made again is UNCHECKED, which is no fault of the folder.
    """
    ledger = read_ledger(folder)
    faults, unrecorded = {}, {}
    for name in _expected(folder, saved, formats, export) | set(ledger):
        try:
            found = checksum(name, (folder / name).read_bytes())
        except OSError as error:
            faults[name] = MISSING if isinstance(error, FileNotFoundError) else UNREADABLE
            continue
        if not ledger.get(name):
            unrecorded[name] = found
        elif found != ledger[name]:
            faults[name] = ALTERED
    if saved:
        unrecorded.pop("results.json", None)  # the caller compares all of it with a new run
        if unrecorded.pop("results.csv", None) and not _holds_the_facts(folder / "results.csv", saved):
            faults["results.csv"] = "does not hold the numbers of results.json"
        rebuilt = _rebuilt(folder, saved, set(unrecorded)) if unrecorded else {}
        for name, found in unrecorded.items():
            if name in ledger and name not in rebuilt and saved.versions.get("hdpsych") == "0.1.0":
                faults[name] = UNCHECKED
            elif name not in rebuilt or checksum(name, rebuilt[name]) != found:
                faults[name] = UNPROVEN
        faults |= {name: MISSING for name in rebuilt if not (folder / name).exists()}
    return dict(sorted(faults.items()))
