"""The files of a run."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from hdpsych.report.render import render_report
from hdpsych.results.files import results_csv, results_json
from hdpsych.results.folder import write_folder
from hdpsych.results.model import Results


def write_outputs(results: Results, folder: Path, formats: Sequence[str] | None = None) -> list[Path]:
    """Everything is rendered before anything is written. ``formats`` defaults to the study's."""
    reports = render_report(results, results.study["report"]["formats"] if formats is None else formats)
    return write_folder(folder, {**reports, "results.csv": results_csv(results), "results.json": results_json(results)})
