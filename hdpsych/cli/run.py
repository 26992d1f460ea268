"""`hdpsych run`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from hdpsych.cli.command import Status, debugging, split, subcommand
from hdpsych.cli.criteria import criteria_option, set_criteria
from hdpsych.cli.output import (
    chosen_formats,
    export_option,
    finish,
    format_option,
    show,
    show_notices,
    show_written,
    tolerance_option,
)
from hdpsych.cli.progress import progress_bar
from hdpsych.cli.source import draft_from, with_source
from hdpsych.cli.summary import begin_summary, markdown_option, show_summary
from hdpsych.cores import Worker
from hdpsych.errors import InputError
from hdpsych.report.build import findings, verdict_blocks
from hdpsych.report.render import drawing_worker
from hdpsych.results.model import Results, Verdict
from hdpsych.study.load import load
from hdpsych.study.outputs import write_outputs
from hdpsych.study.plan import plan
from hdpsych.study.run import run


def _write_and_show(
    results: Results, folder: Path, formats: list[str] | None, export: bool, worker: Worker | None
) -> None:
    earlier_files = sorted(folder.glob("[!.]*.*"))
    written = write_outputs(results, folder, formats, export, worker)
    show_notices(results.notices, results)
    show_written(written)
    for path in earlier_files:
        if not path.exists():
            click.echo(f"Removed {path}, which showed the earlier results", err=True)
    show([*findings(results), *verdict_blocks(results)])


def _named(verdict: Verdict) -> str:
    name = f"{verdict.title} of {verdict.scale}"
    return name if verdict.firm else f"{name} (provisional)"


def _meets_criteria(results: Results) -> bool:
    """Prints those that are insufficient. Missing evidence does not fail the gate."""
    unmet = [verdict for verdict in results.verdicts if verdict.grade == "insufficient"]
    for line in dict.fromkeys(_named(verdict) for verdict in unmet):
        click.echo(f"Insufficient: {line}.", err=True)
    return not unmet


@with_source
@subcommand(
    "run", "study.yaml", "study.yaml --data wave2.csv --out reports/wave2", "answers.csv --instrument hd-pro-triad"
)
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="[default: reports/<the file's name>]")
@format_option
@click.option(
    "--only", multiple=True, metavar="NAME", help="Run only these analyses. Their results replace all in --out."
)
@export_option
@click.option("--check", is_flag=True, help="Leave --out as it is, and exit 1 if its study, results or files differ.")
@tolerance_option
@markdown_option
@criteria_option
@click.option("--strict", is_flag=True, help="Exit 1 if a criterion is insufficient.")
def command(
    out: Path | None,
    formats: tuple[str, ...],
    only: tuple[str, ...],
    export: bool,
    check: bool,
    tolerance: float,
    markdown: str | None,
    criteria: tuple[str, ...],
    strict: bool,
    **source: Any,
) -> None:
    """Run a study, and write results.csv, results.json and the report."""
    if markdown is not None and not check:
        raise InputError("it holds the summary of --check.", "Add --check, or leave it out.", place="--markdown")
    begin_summary(markdown)
    wanted = chosen_formats(formats)
    folder = out or Path("reports", source["source"].stem)
    draft = draft_from(source)
    if criteria:
        set_criteria(draft, criteria)
    planned = plan(load(draft), source["data"], split(only) or None)
    if strict and not planned.study.criteria:
        raise InputError(
            "the study names no criteria.", "Add `criteria: cosmin`, or give --criteria.", place="--strict"
        )
    if not planned.steps:
        remedy = "Add `scales:` or `analyses:` to a study file (*.yaml); on a data file, give --items and --range."
        raise InputError("there is nothing to run.", remedy, place=str(source["source"]))
    if check:
        from hdpsych.cli.saved_check import SavedCheck, require_saved_results  # most runs can do without these imports

        require_saved_results(folder)  # stops before the work if there is nothing to compare with
    reports = planned.study.spec.report.formats if wanted is None else wanted
    worker = click.get_current_context().with_resource(drawing_worker([] if check else reports))
    results = run(planned, debugging(), progress_bar)
    passed = True
    if check:
        show_notices(results.failures, results)
        saved = SavedCheck(folder, tolerance, source["data"], bool(split(only)), wanted or [], export)
        passed, summary = saved.outcome(planned, results)
        show_summary(summary, markdown)
    else:
        _write_and_show(results, folder, wanted, export, worker)
    if strict and not _meets_criteria(results):
        passed = False
    if not passed:
        click.get_current_context().exit(Status.GATE)
    finish(results)
