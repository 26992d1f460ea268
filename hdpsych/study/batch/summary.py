"""The files that sum a batch up. Samples are read one at a time, so memory does not grow with their number."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from hdpsych.report.batch.build import batch_document
from hdpsych.report.render import render_document
from hdpsych.results.csvtext import csv_bytes, csv_lines
from hdpsych.results.files import read_results
from hdpsych.results.folder import Content, write_folder
from hdpsych.results.model import COLUMNS, FIRST_COLUMNS
from hdpsych.results.pooling import POOLED_COLUMNS, pooled_facts
from hdpsych.results.replication import Replication, digest
from hdpsych.spec.study import StudySpec
from hdpsych.study.batch.outdated import unmark
from hdpsych.study.batch.task import Outcome

_WITHHELD = "The reason is not shown, since it may count people. The terminal gives it."
_QUOTED_CELL = re.compile(r'"[^"]*"')
_FOLDER_AT_THE_START = re.compile(r"^[^:,]*(:[\\/][^:,]*)?[\\/]")
_ABSOLUTE_FOLDER = re.compile(r"(?<!\w)(?:[A-Za-z]:)?[\\/]\S*[\\/]")


def _publishable(problem: str, spec: StudySpec) -> str:
    """An error may quote a cell, such as an id, and name folders. The summary may do neither."""
    if spec.report.suppress_below:
        return _WITHHELD
    problem = _QUOTED_CELL.sub('"…"', problem)
    problem = _FOLDER_AT_THE_START.sub("", problem)
    return _ABSOLUTE_FOLDER.sub("", problem)


def gather(
    folder: Path, names: Sequence[str], failed: Mapping[str, Outcome], reference: str, spec: StudySpec
) -> Replication:
    """If the reference failed, the first sample that did not takes its place."""
    samples = {name: digest(read_results(folder / name)) for name in names if name not in failed}
    problems = {name: _publishable(outcome.problem, spec) for name, outcome in failed.items()}
    if reference not in samples:
        reference = next(iter(samples), "")
    return Replication(spec.title, samples, problems, reference)


def _with_sample_column(results_csv: bytes, name: str) -> bytes:
    """The rows below the header, with the sample's name in front. Their text is kept as it is."""
    first_cell = csv_lines([[name]]).rstrip() + b","
    pieces = []
    inside_quotes = False  # a quoted cell may run over several lines
    for line in results_csv.split(b"\n")[1:-1]:
        if not inside_quotes:
            pieces.append(first_cell)
        pieces.append(line + b"\n")
        if line.count(b'"') % 2 == 1:
            inside_quotes = not inside_quotes
    return b"".join(pieces)


def _all_facts(folder: Path, names: Sequence[str]) -> Iterator[bytes]:
    yield csv_lines([["sample", *COLUMNS]])
    for name in names:
        yield _with_sample_column((folder / name / "results.csv").read_bytes(), name)


def write_summary(folder: Path, batch: Replication, formats: Sequence[str], export: bool) -> list[Path]:
    rows = (
        [name, batch.reference, *fact.row[: len(FIRST_COLUMNS)]]
        for name in batch.others
        for fact in batch.compared(name)
    )
    files: dict[str, Content] = {
        **render_document(batch_document(batch), formats, export, "summary"),
        "replication.csv": csv_bytes(["sample", "reference", *FIRST_COLUMNS], rows),
        "pooled.csv": csv_bytes(POOLED_COLUMNS, (pooled.row() for pooled in pooled_facts(batch).values())),
        "facts.csv": _all_facts(folder, list(batch.samples)),
    }
    written = write_folder(folder, files, basis="facts.csv")
    unmark(folder)
    return written
