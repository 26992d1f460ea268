"""The files of a run."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from hdpsych.report.render import render_report
from hdpsych.results.csvtext import csv_bytes
from hdpsych.results.files import results_csv, results_json
from hdpsych.results.folder import unused_name, write_folder
from hdpsych.results.model import Results


def table_files(results: Results) -> dict[str, bytes]:
    """The banks and other tables that analyses made, as `<scale>[_<group>]_<kind>.csv`."""
    files: dict[str, bytes] = {}
    for series in results.series:
        prefix, _, kind = series.name.partition("/")
        if prefix == "file":
            name = unused_name(
                "_".join(filter(None, [series.measure, series.group])), files, f"_{kind}.csv", series.analysis
            )
            files[name] = csv_bytes(series.data["header"], series.data["rows"])
    return files


def write_outputs(results: Results, folder: Path, formats: Sequence[str] | None = None) -> list[Path]:
    """Everything is rendered before anything is written. ``formats`` defaults to the study's."""
    reports = render_report(results, results.study["report"]["formats"] if formats is None else formats)
    return write_folder(
        folder,
        {**reports, **table_files(results), "results.csv": results_csv(results), "results.json": results_json(results)},
    )
