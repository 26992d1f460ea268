"""The first argument of a command: a study file, or a data file with flags that say what is in it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from hdpsych.cli.command import completing, split
from hdpsych.cli.flags import flag_for, given_values, options_for
from hdpsych.errors import InputError
from hdpsych.scoring.catalog import instrument_names
from hdpsych.spec.data import DataSpec
from hdpsych.spec.scoring import ScaleSpec
from hdpsych.spec.study import StudySpec
from hdpsych.study.draft import COMMAND, Draft, is_study_file, read_draft

_SCALE_FLAGS = ("items", "range", "reverse", "labels", "trust", "score", "min_answered", "fractions", "bank", "table")
_AMENDING_FLAGS = {"drop": "--drop-items", "recode": "--recode"}
DATA_FLAGS = (
    "id",
    "missing",
    "sheet",
    "encoding",
    "separator",
    "decimal",
    "header_row",
    "dates",
    "latest_year",
    "skip_rows",
    "keep_test_responses",
    "visits",
)


def intervals_option() -> click.Option:
    return options_for(StudySpec, ["intervals"])[0]


def with_intervals(draft: Draft, intervals: str | None) -> Draft:
    """The flag outranks the study file."""
    if intervals:
        draft.tree.value["intervals"] = intervals
    return draft


def _amending_options(taken: set[str]) -> list[click.Option]:
    """They apply to the scale or to the instrument. In `shortform` and `bank`, --drop is an option of the analysis."""
    drop_flags = ["--drop-items"] if "drop" in taken else ["--drop-items", "--drop"]
    recode_help = "New values for answers, as in 4=3,9=null (a gap), or per item, as in 'q3={1: 0}'."
    return [
        click.Option(
            [*drop_flags, "drop_items"], multiple=True, metavar="A,B", help="Items to leave out of the score."
        ),
        click.Option(["--recode"], multiple=True, metavar="OLD=NEW", help=recode_help),
    ]


def _amendments(params: Mapping[str, Any]) -> dict[str, Any]:
    """`drop` and `recode`, as the study file would hold them."""
    recodes: list[str] = []
    for text in params["recode"]:
        is_list_of_pairs = "{" not in text and text.count("=") > 1
        recodes += split([text]) if is_list_of_pairs else [text]
    return given_values(ScaleSpec, {"drop": params["drop_items"], "recode": tuple(recodes)}, list(_AMENDING_FLAGS))


def _visit_options(taken: set[str]) -> list[click.Option]:
    """`change` has a --time already, which then serves --baseline too."""
    time_help = "The column that names the visit. It goes with --baseline."
    baseline_help = "The value of --time at baseline. Cross-sectional analyses then use only those rows."
    options = [click.Option(["--baseline", "data_baseline"], help=baseline_help)]
    if "time" not in taken:
        options.insert(0, click.Option(["--time", "data_time"], help=time_help))
    return options


def _visits(params: Mapping[str, Any]) -> dict[str, str]:
    """`time` and `baseline`, as the study file would hold them."""
    baseline, time = params.get("data_baseline"), params.get("data_time")
    if baseline and not time:
        time = params.get("time")
    return {key: value for key, value in {"baseline": baseline, "time": time}.items() if value}


def with_source(command: click.Command, optional: bool = False) -> click.Command:
    """Add the file argument and the flags that stand in for a study file. It is ``optional`` where a bank will do."""
    taken = {param.name for param in command.params}
    metavar = "[STUDY_DATA_OR_BANK]" if optional else "STUDY_OR_DATA"
    source = click.Argument(["source"], required=not optional, type=click.Path(path_type=Path), metavar=metavar)
    described = [
        click.Option(
            ["--instrument"],
            multiple=True,
            metavar="NAME",
            help="A built-in instrument.",
            shell_complete=completing(instrument_names),
        ),
        *options_for(ScaleSpec, _SCALE_FLAGS),
        *_amending_options(taken),
        click.Option(["--name"], help="The name of the scale.  [default: scale]"),
        *options_for(DataSpec, DATA_FLAGS),
        *_visit_options(taken),
    ]
    for option in described:
        option.help = f"(Data file) {option.help}"
    data = click.Option(["--data"], type=click.Path(path_type=Path), help="Use this data file instead of the study's.")
    added = [option for option in described if option.name not in taken]
    *command_params, debug = command.params
    command.params = [source, *command_params, data, intervals_option(), *added, debug]
    return command


def is_bank(path: Path) -> bool:
    with suppress(OSError, ValueError), path.open("rb") as file:
        return bool(path.is_file() and re.match(rb"\W*item\W+a\W+b1\W", file.readline(200), re.IGNORECASE))
    return False


def with_bank_as_source(params: Mapping[str, Any]) -> dict[str, Any]:
    """In the place of a data file may stand a bank file, or the name of a built-in instrument."""
    source: Path | None = params["source"]
    if source and not source.exists() and str(source) in instrument_names():
        return {**params, "source": None, "instrument": (*params["instrument"], str(source))}
    if source and source.is_file() and not params["bank"] and is_bank(source):
        return {
            **params,
            "source": None,
            "bank": str(source),
            "name": params["name"] or source.stem.removesuffix("_bank"),
        }
    if not (source or params["bank"] or params["instrument"]):
        raise InputError(
            "there is nothing to analyse.", "Give a study file, a data file, a bank file or hdqlife-chorea."
        )
    return dict(params)


def draft_from(params: Mapping[str, Any]) -> Draft:
    source: Path | None = params["source"]
    scale = given_values(ScaleSpec, params, _SCALE_FLAGS)
    data = given_values(DataSpec, params, DATA_FLAGS) | _visits(params)
    instruments: list[Any] = split(params["instrument"])
    if source and is_study_file(source):
        misplaced = [*scale, *data, *(name for name in ("instrument", "name", "drop_items", "recode") if params[name])]
        if misplaced:
            flag = flag_for(misplaced[0])
            raise InputError(
                f"{flag} describes a data file, and {source} is a study file.", "Set it in the study file."
            )
        return with_intervals(read_draft(source), params["intervals"])
    if source and params["data"]:
        problem = f"--data replaces the data of a study file, and {source} is not one."
        raise InputError(problem, "Leave --data out, or give a study file (*.yaml).")
    trust = {"trust": scale["trust"]} if "trust" in scale else {}
    if instruments and scale == trust:
        scale = {}
    if scale and "bank" not in scale and not {"items", "range"} <= set(scale):
        raise InputError("a scale needs both --items and --range.", "For example: --items 'R1..R29' --range 1 5")
    name = params["name"] or "scale"
    amendments = _amendments(params)
    if amendments and len(instruments) + bool(scale) != 1:
        problem = "--drop-items and --recode apply to one scale or one instrument."
        raise InputError(problem, "Give --items and --range, or one --instrument; for more, write a study file.")
    if amendments or trust:
        instruments = [{"name": instrument, **amendments, **trust} for instrument in instruments]
    study = {
        "title": f"Psychometric analysis of {source.name if source else 'an item bank'}",
        "data": {"path": str(source) if source else [], **data},
        "instruments": instruments,
        "scales": {name: scale | amendments} if scale else {},
    }
    draft = Draft.of(study, COMMAND)
    draft.flags.update({("data", "path"): COMMAND, ("instruments",): "--instrument"})
    draft.flags.update({("data", key): flag_for(key) for key in data})
    draft.flags.update({("scales", name, key): flag_for(key) for key in scale})
    for key in amendments:
        draft.flags[("scales", name, key) if scale else ("instruments", 0, key)] = _AMENDING_FLAGS[key]
    return with_intervals(draft, params["intervals"])
