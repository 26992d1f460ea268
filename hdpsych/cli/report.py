"""`hdpsych report`."""

from __future__ import annotations

from pathlib import Path

import click

from hdpsych.cli.command import subcommand
from hdpsych.cli.output import chosen_formats, export_option, format_option, show_written
from hdpsych.results.files import read_results
from hdpsych.study.outputs import write_outputs


@subcommand("report", "reports/study/results.json", "reports/study --format docx --export --out manuscript")
@click.argument("source", metavar="RESULTS", type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="[default: beside results.json]")
@format_option
@export_option
def command(source: Path, out: Path | None, formats: tuple[str, ...], export: bool) -> None:
    """Rebuild a report from its results.json, without the data."""
    wanted, results = chosen_formats(formats), read_results(source)
    # A copy under another name gets a folder of its own, since the results beside it may be those of another run.
    home = (
        source if source.is_dir() else source.parent if source.name == "results.json" else source.parent / source.stem
    )
    show_written(write_outputs(results, out or home, wanted, export))
