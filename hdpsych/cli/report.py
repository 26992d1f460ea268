"""`hdpsych report`."""

from __future__ import annotations

from pathlib import Path

import click

from hdpsych.cli.command import split, subcommand
from hdpsych.cli.criteria import criteria_option, set_criteria
from hdpsych.cli.output import chosen_formats, export_option, format_option, show, show_notices, show_written
from hdpsych.report.build import verdict_blocks
from hdpsych.results.files import read_results
from hdpsych.study.criteria import judged_by
from hdpsych.study.draft import Draft
from hdpsych.study.outputs import write_outputs


def _default_folder(source: Path) -> Path:
    if source.is_dir():
        return source
    if source.name == "results.json":
        return source.parent
    # A copy under another name gets a new folder, since the results beside it may be those of another run.
    return source.parent / source.stem


@subcommand(
    "report",
    "reports/study/results.json",
    "reports/study --format docx --export --out manuscript",
    "reports/study --criteria hdqlife",
)
@click.argument("source", metavar="RESULTS", type=click.Path(path_type=Path))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="[default: beside results.json; with --criteria, a folder there that is named after them]",
)
@format_option
@export_option
@criteria_option
def command(source: Path, out: Path | None, formats: tuple[str, ...], export: bool, criteria: tuple[str, ...]) -> None:
    """Rebuild a report from its results.json, without the data, or judge those results by other criteria."""
    wanted = chosen_formats(formats)
    saved = results = read_results(source)
    folder = _default_folder(source)
    if criteria:
        draft = Draft.of({})
        set_criteria(draft, criteria)
        results = judged_by(saved, draft)
        folder /= "+".join(Path(name).stem for name in split(criteria))  # the saved verdicts stay where they are
        show_notices([notice for notice in results.notices if notice not in saved.notices], results)
    show_written(write_outputs(results, out or folder, wanted, export))
    if criteria:
        show(verdict_blocks(results))
