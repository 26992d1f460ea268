"""The files of a run."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from hdpsych.cores import Worker
from hdpsych.report.build import build_document
from hdpsych.report.render import render_document
from hdpsych.results.csvtext import csv_bytes
from hdpsych.results.files import results_csv, results_json
from hdpsych.results.folder import write_folder
from hdpsych.results.model import Results
from hdpsych.results.query import series_by_file_name


def table_files(results: Results) -> dict[str, bytes]:
    """The banks and other tables that analyses made."""
    named = series_by_file_name(results)
    return {name: csv_bytes(series.data["header"], series.data["rows"]) for name, series in named.items()}


def output_files(
    results: Results, formats: Sequence[str] | None = None, export: bool = False, worker: Worker | None = None
) -> dict[str, bytes]:
    """``formats`` defaults to the study's."""
    wanted = results.spec.report.formats if formats is None else formats
    if not wanted and not export:
        return _data_files(results)
    return render_document(build_document(results), wanted, export, worker=worker) | _data_files(results)


def _data_files(results: Results) -> dict[str, bytes]:
    return {**table_files(results), "results.csv": results_csv(results), "results.json": results_json(results)}


def write_outputs(
    results: Results,
    folder: Path,
    formats: Sequence[str] | None = None,
    export: bool = False,
    worker: Worker | None = None,
) -> list[Path]:
    """Everything is rendered before anything is written."""
    return write_folder(folder, output_files(results, formats, export, worker))
