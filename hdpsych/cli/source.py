"""The first argument of a command: a study file, or a data file with flags that say what is in it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from hdpsych.cli.command import split
from hdpsych.cli.flags import flag_for, given_values, options_for
from hdpsych.data.spec import DataSpec
from hdpsych.errors import InputError
from hdpsych.scoring.spec import ScaleSpec
from hdpsych.study.load import Draft, is_study_file, read_draft

_SCALE_FLAGS = ("items", "range", "reverse", "labels", "score", "min_answered", "bank")
DATA_FLAGS = ("id", "missing", "sheet", "encoding", "separator", "decimal", "header_row", "dates", "visits")


def with_source(command: click.Command) -> click.Command:
    """Add the file argument and the flags that stand in for a study file."""
    taken = {param.name for param in command.params}
    command.params[:0] = [click.Argument(["source"], type=click.Path(path_type=Path), metavar="STUDY_OR_DATA")]
    described = [
        click.Option(["--instrument"], multiple=True, metavar="NAME", help="A built-in instrument."),
        *options_for(ScaleSpec, _SCALE_FLAGS),
        click.Option(["--name"], help="The name of the scale.  [default: scale]"),
        *options_for(DataSpec, DATA_FLAGS),
    ]
    for option in described:
        option.help = f"(Data file) {option.help}"
    data = click.Option(["--data"], type=click.Path(path_type=Path), help="Use this data file instead of the study's.")
    command.params[-1:-1] = [data, *(option for option in described if option.name not in taken)]
    return command


def draft_from(params: Mapping[str, Any]) -> Draft:
    source: Path = params["source"]
    scale, data = given_values(ScaleSpec, params, _SCALE_FLAGS), given_values(DataSpec, params, DATA_FLAGS)
    instruments = split(params["instrument"])
    if is_study_file(source):
        if misplaced := [*scale, *data, *(name for name in ("instrument", "name") if params[name])]:
            flag = flag_for(misplaced[0])
            raise InputError(
                f"{flag} describes a data file, and {source} is a study file.", "Set it in the study file."
            )
        return read_draft(source)
    if params["data"]:
        problem = f"--data replaces the data of a study file, and {source} is not one."
        raise InputError(problem, "Leave --data out, or give a study file (*.yaml).")
    if scale and not {"items", "range"} <= set(scale):
        raise InputError("a scale needs both --items and --range.", "For example: --items 'R1..R29' --range 1 5")
    name = params["name"] or "scale"
    study = {
        "title": f"Psychometric analysis of {source.name}",
        "data": {"path": str(source), **data},
        "instruments": instruments,
        "scales": {name: scale} if scale else {},
    }
    draft = Draft.of(study, "the command")
    draft.flags.update({("data", "path"): "the command", ("instruments",): "--instrument"})
    draft.flags.update({("data", key): flag_for(key) for key in data})
    draft.flags.update({("scales", name, key): flag_for(key) for key in scale})
    return draft
