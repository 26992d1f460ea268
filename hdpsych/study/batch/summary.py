"""The files that sum a batch up. Samples are read one at a time, so memory does not grow with their number."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from hdpsych.report.batch import batch_document
from hdpsych.report.render import render_document
from hdpsych.results.csvtext import csv_bytes, csv_lines
from hdpsych.results.files import read_results
from hdpsych.results.folder import Content, write_folder
from hdpsych.results.model import Fact
from hdpsych.results.replication import Replication, digest
from hdpsych.results.suppression.wording import without_counts
from hdpsych.study.batch.task import Outcome
from hdpsych.study.spec import StudySpec


def _publishable(problem: str, spec: StudySpec) -> str:
    """An error may quote a cell, such as an id, and name folders. The summary may do neither."""
    problem = re.sub(r'"[^"]*"', '"…"', problem)
    problem = re.sub(r"^[^:,]*(:[\\/][^:,]*)?[\\/]", "", problem)
    problem = re.sub(r"(?<!\w)(?:[A-Za-z]:)?[\\/]\S*[\\/]", "", problem)
    return without_counts(problem) if spec.report.suppress_below else problem


def gather(
    folder: Path, names: Sequence[str], failed: Mapping[str, Outcome], reference: str, spec: StudySpec
) -> Replication:
    """If the reference failed, the first sample that did not takes its place."""
    samples = {name: digest(read_results(folder / name)) for name in names if name not in failed}
    problems = {name: _publishable(outcome.problem, spec) for name, outcome in failed.items()}
    return Replication(spec.title, samples, problems, reference if reference in samples else next(iter(samples), ""))


def _all_facts(folder: Path, names: Sequence[str]) -> Iterator[bytes]:
    yield csv_lines([["sample", *Fact._fields]])
    for name in names:
        prefix, inside_quotes, lines = csv_lines([[name]]).rstrip() + b",", False, []
        for line in (folder / name / "results.csv").read_bytes().split(b"\n")[1:-1]:
            lines += [b"" if inside_quotes else prefix, line, b"\n"]
            inside_quotes ^= line.count(b'"') % 2 == 1
        yield b"".join(lines)


def write_summary(folder: Path, batch: Replication, formats: Sequence[str], export: bool) -> list[Path]:
    rows = ([name, batch.reference, *fact] for name in batch.others for fact in batch.compared(name))
    files: dict[str, Content] = {
        **render_document(batch_document(batch), formats, export, "summary"),
        "replication.csv": csv_bytes(["sample", "reference", *Fact._fields], rows),
        "facts.csv": _all_facts(folder, list(batch.samples)),
    }
    return write_folder(folder, files, basis="facts.csv")
