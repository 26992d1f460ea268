"""`hdpsych run`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from hdpsych.cli.command import debugging, split, subcommand
from hdpsych.cli.output import chosen_formats, finish, format_option, show, show_notices, show_written
from hdpsych.cli.progress import progress_bar
from hdpsych.cli.source import draft_from, with_source
from hdpsych.errors import InputError
from hdpsych.report.build import findings
from hdpsych.study.load import load
from hdpsych.study.outputs import write_outputs
from hdpsych.study.plan import plan
from hdpsych.study.run import run


@with_source
@subcommand(
    "run", "study.yaml", "study.yaml --data wave2.csv --out reports/wave2", "answers.csv --instrument hd-pro-triad"
)
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="[default: reports/<the file's name>]")
@format_option
@click.option("--only", multiple=True, metavar="NAME", help="Run only these analyses.")
def command(out: Path | None, formats: tuple[str, ...], only: tuple[str, ...], **source: Any) -> None:
    """Run a study, and write results.csv, results.json and the report."""
    wanted = chosen_formats(formats)
    planned = plan(load(draft_from(source)), source["data"], split(only) or None)
    if not planned.steps:
        remedy = "Add `scales:` or `analyses:` to a study file (*.yaml); on a data file, give --items and --range."
        raise InputError("there is nothing to run.", remedy, place=str(source["source"]))
    results = run(planned, debugging(), progress_bar)
    written = write_outputs(results, out or Path("reports", source["source"].stem), wanted)
    show_notices(results.notices, results)
    show(findings(results))
    show_written(written)
    finish(results)
