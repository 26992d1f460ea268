"""`hdpsych criteria`, and the flag of that name."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from hdpsych.cli.command import completing, split, subcommand
from hdpsych.data.files import read_file
from hdpsych.study.criteria import criteria_file, criteria_names
from hdpsych.study.draft import Draft, is_study_file

criteria_option = click.option(
    "--criteria",
    multiple=True,
    metavar="NAME",
    shell_complete=completing(criteria_names),
    help="Judge by these criteria instead of the study's.",
)


def set_criteria(draft: Draft, values: Sequence[str]) -> None:
    """A file on the command line is relative to the working folder, and not to the study file."""
    names = split(values)
    draft.tree.value["criteria"] = [str(Path(name).absolute()) if is_study_file(Path(name)) else name for name in names]
    draft.flags[("criteria",)] = "--criteria"


@subcommand("criteria", "", "cosmin > my-criteria.yaml")
@click.argument("name", required=False, shell_complete=completing(criteria_names))
def command(name: str | None) -> None:
    """List the built-in criteria, or print the file of one, to copy and change."""
    if name:
        click.echo(read_file(criteria_file(name)), nl=False)
    else:
        click.echo("\n".join(criteria_names()))
