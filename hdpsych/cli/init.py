"""`hdpsych init`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import click

from hdpsych.cli.command import subcommand
from hdpsych.cli.flags import given_values, options_for
from hdpsych.cli.output import show_notices, show_written
from hdpsych.cli.source import DATA_FLAGS, is_bank
from hdpsych.data.readers.repeats import without_repeated_headers
from hdpsych.data.source import Files, read_source
from hdpsych.errors import InputError
from hdpsych.results.folder import write_file
from hdpsych.results.recorder import Recorder
from hdpsych.spec.data import DataSpec
from hdpsych.study.discovery import discover
from hdpsych.study.drafting import draft_study
from hdpsych.study.validation import validate


@subcommand(
    "init", "answers.csv", "export.xlsx --sheet Baseline --out study.yaml", params=options_for(DataSpec, DATA_FLAGS)
)
@click.argument("data", type=click.Path(path_type=Path))
@click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), help="- prints it.  [default: <DATA's name>.yaml]"
)
def command(data: Path, out: Path | None, **params: Any) -> None:
    """Draft a commented study file from a data file or an Enroll-HD folder."""
    out = out or Path(f"{data.resolve().stem}.yaml")
    if out.exists():
        raise InputError("exists already, and was left as it is.", "Choose another --out.", place=str(out))
    if is_bank(data):
        remedy = f"Give it to a scale as its `bank`, or try: hdpsych irt {data}"
        raise InputError("holds item parameters, not answers.", remedy, place=str(data))
    options = given_values(DataSpec, params, DATA_FLAGS)
    recorder = Recorder()
    source = read_source(validate(DataSpec, options), Files(Path(), recorder), data)
    try:
        path = data if data.is_absolute() else Path(os.path.relpath(data, out.parent))
    except ValueError:  # on Windows, no relative path leads to another drive
        path = data.absolute()
    entries: dict[str, Any] = {"path": path.as_posix()}
    if data.is_dir():
        entries["format"] = "enroll-hd"
    entries |= options
    table = without_repeated_headers(source.table)
    text = draft_study(discover(table), table, f"Validation of {data.resolve().stem}", entries)
    show_notices(recorder.notices)
    if str(out) == "-":
        click.echo(text, nl=False)
        return
    write_file(out, text.encode())
    show_written([out])
    click.echo(f"Settle each CHECK in it, then: hdpsych run {out}")
