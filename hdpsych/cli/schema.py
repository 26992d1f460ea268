"""`hdpsych schema`."""

from __future__ import annotations

import json

import click

from hdpsych.cli.command import subcommand
from hdpsych.study.schema import study_schema


@subcommand("schema", "> study.schema.json")
def command() -> None:
    """Print the study file's JSON Schema, with which an editor can check and complete it."""
    click.echo(json.dumps(study_schema(), indent=2))
