"""The gates of `hdpsych run`, which exit with status 1."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from hdpsych.cli.output import show
from hdpsych.errors import InputError, counted, listing
from hdpsych.report.changes import change_blocks
from hdpsych.results.comparison import notice_changes, side_by_side
from hdpsych.results.files import read_facts, read_results
from hdpsych.results.model import Results

SHOWN = 40


def saved_results(folder: Path) -> list[Path]:
    if found := [path for path in (folder / "results.json", folder / "results.csv") if path.is_file()]:
        return found
    raise InputError(
        "holds no results to check against.", "Run once without --check, or give --out.", place=str(folder)
    )


def _agrees(results: Results, path: Path, only: Sequence[str] | None, tolerance: float) -> bool:
    def chosen(analysis: str) -> bool:
        return only is None or analysis.partition("/")[0] in only

    before, now = ([f for f in facts if chosen(f.analysis)] for facts in (read_facts(path), results.facts))
    changes = [change for change in side_by_side(before, now) if change.moved(tolerance)]
    lines, causes = [], []
    if path.suffix == ".json":
        saved = read_results(path)
        gone, new = notice_changes(*([n for n in own.notices if chosen(n.analysis)] for own in (saved, results)))
        lines = [f"{word} warning: {n.message}" for word, notices in (("Gone", gone), ("New", new)) for n in notices]
        causes = [source.name for source in results.inputs if source.sha256 not in {own.sha256 for own in saved.inputs}]
        causes += [f"{name} {own}" for name, own in results.versions.items() if saved.versions.get(name) != own]
    if changes or lines:
        click.echo(f"{path} is out of date: {counted(len(changes), 'number')} moved by more than {tolerance:g}.")
        show(change_blocks(changes, ["Saved", "Now"], tolerance, SHOWN))
        for line in lines + [f"Changed since then: {listing(causes)}."] * bool(causes):
            click.echo(line)
    return not changes and not lines


def is_current(results: Results, folder: Path, only: Sequence[str] | None, tolerance: float) -> bool:
    """Prints what moved. ``only`` names the analyses that ran, if not all did."""
    current = all(_agrees(results, path, only, tolerance) for path in saved_results(folder))
    if current:
        click.echo(f"{folder} is current: {counted(len(results.facts), 'number')} agree within {tolerance:g}.")
    return current


def meets_criteria(results: Results) -> bool:
    """Prints those that are insufficient. Missing evidence does not fail the gate."""
    unmet = [verdict for verdict in results.verdicts if verdict.grade == "insufficient"]
    for line in dict.fromkeys(f"{verdict.title} of {verdict.scale}" for verdict in unmet):
        click.echo(f"Insufficient: {line}.", err=True)
    return not unmet
