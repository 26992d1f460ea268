"""`link` on a data file needs two scales. The usual flags describe `from`, and those here describe `to`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from hdpsych.cli.flags import given_values
from hdpsych.cli.source import draft_from
from hdpsych.errors import InputError
from hdpsych.spec.scoring import ScaleSpec
from hdpsych.study.draft import Draft, is_study_file

_KEYS = ("items", "range", "reverse", "bank")


def target_options() -> list[click.Option]:
    def help_for(key: str) -> str:
        return f"(Data file) As --{key}, for the scale `to`."

    return [
        click.Option(["--to-items"], multiple=True, metavar="A,B", help=help_for("items")),
        click.Option(["--to-range"], nargs=2, type=float, metavar="LOW HIGH", help=help_for("range")),
        click.Option(["--to-reverse"], multiple=True, metavar="A,B", help=help_for("reverse")),
        click.Option(["--to-bank"], metavar="TEXT", help=help_for("bank")),
    ]


def draft_with_both_scales(params: Mapping[str, Any]) -> tuple[Draft, dict[str, Any]]:
    """The study, and the flags with --from and --to filled in for the scales that other flags describe."""
    params = dict(params)
    target = given_values(ScaleSpec, {key: params[f"to_{key}"] for key in _KEYS}, _KEYS)
    source: Path = params["source"]
    if is_study_file(source):
        if target:
            problem = f"--to-{next(iter(target))} describes a data file, and {source} is a study file."
            raise InputError(problem, "Set it in the study file.")
        return draft_from(params), params

    if params["items"] or params["bank"]:
        params["name"] = params["name"] or params["from_scale"] or "source"
        params["from_scale"] = params["from_scale"] or params["name"]
    if target:
        params["to_scale"] = params["to_scale"] or "target"
    if not (params["from_scale"] and params["to_scale"]):
        remedy = "Give --items and --range, and --to-items and --to-range; or --instrument with --from and --to."
        raise InputError("a link needs two scales.", remedy)
    draft = draft_from(params)
    if target:
        _add_target(draft, params["to_scale"], target)
    return draft, params


def _add_target(draft: Draft, name: str, target: dict[str, Any]) -> None:
    if "bank" not in target and not {"items", "range"} <= set(target):
        remedy = "For example: --to-items 'D1..D28' --to-range 1 5"
        raise InputError("the scale `to` needs both --to-items and --to-range.", remedy)
    scales = draft.tree.value["scales"]
    if name in scales:
        raise InputError(f"both scales are named `{name}`.", "Give --from and --to different names.")
    scales[name] = target
    draft.flags.update({("scales", name, key): f"--to-{key}" for key in _KEYS})
