"""One command per analysis, with flags made from its options."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from hdpsych.analyses import SUMMARIES, analysis
from hdpsych.cli.command import debugging, subcommand
from hdpsych.cli.flags import flag_for, given_values, options_for
from hdpsych.cli.link import draft_with_both_scales, target_options
from hdpsych.cli.output import chosen_formats, export_option, finish, format_option, show, show_notices, show_written
from hdpsych.cli.progress import progress_bar
from hdpsych.cli.source import draft_from, with_bank_as_source, with_source
from hdpsych.errors import InputError, listing
from hdpsych.report.build import analysis_sections
from hdpsych.results.files import json_records
from hdpsych.study.draft import Draft, is_study_file
from hdpsych.study.load import load
from hdpsych.study.outputs import write_outputs
from hdpsych.study.plan import plan
from hdpsych.study.run import run

FORM_KEYS = ("length", "keep", "drop", "theta_range")


def _without_rival_keys(options: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    """A short form is listed by its items or chosen by its length. A flag for one way replaces the other."""
    rival_keys: tuple[str, ...] = ()
    if "items" in flags:
        rival_keys = FORM_KEYS
    elif "length" in flags:
        rival_keys = ("items",)
    return {key: value for key, value in options.items() if key not in rival_keys}


def _ask_for(draft: Draft, kind: str, flags: dict[str, Any]) -> list[str]:
    """Lay the flags over the study's analyses of this kind, adding one if it has none. Returns their names."""
    entries = draft.tree.value.get("analyses") or {}
    if not isinstance(entries, dict) or not all(isinstance(entry or {}, dict) for entry in entries.values()):
        return []  # loading the study says what is wrong with it
    names = [name for name, entry in entries.items() if (entry or {}).get("type", name) == kind]
    names = names or [kind]
    for name in names:
        options = entries.get(name) or {}
        if options.get("type", name) != kind:  # an analysis of another kind goes by this name
            options = {}
        if kind == "shortform":
            options = _without_rival_keys(options, flags)
        entries[name] = {**options, **flags}
        draft.flags.update({("analyses", name, key): flag_for(key) for key in flags})
    draft.tree.value.update(analyses=entries, criteria=None, mds=None, sensitivity=None)  # they are on the whole study
    return names


def _share_items(params: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """--items names the short form if something else gives the scale its items, and else the scale.

    Returns the flags about the data, and those about the analysis.
    """
    choosing = any(params[name] for name in FORM_KEYS)
    from_study = params["source"] and is_study_file(params["source"])
    without_items = {**params, "items": ()}
    if from_study or params["instrument"] or (params["bank"] and not choosing):
        return without_items, params
    return params, without_items


def analysis_command(kind: str) -> click.Command:
    model = analysis(kind).options
    needs_data = analysis(kind).needs_data
    examples = [f"answers.csv {analysis(kind).example}", "study.yaml --json"]
    if not needs_data:
        examples += ["hdqlife-chorea", "my_bank.csv --out my-bank"]

    @subcommand(
        kind,
        *examples,
        help=f"{SUMMARIES[kind]}\n\nOn a study file, flags override the options of its {kind} analyses.",
        params=[*options_for(model), *(target_options() if kind == "link" else [])],
    )
    @click.option("--json", "as_json", is_flag=True, help="Print the facts as JSON instead of tables.")
    @click.option(
        "--out", type=click.Path(file_okay=False, path_type=Path), help="Also write results and a report here."
    )
    @format_option
    @export_option
    def command(as_json: bool, out: Path | None, formats: tuple[str, ...], export: bool, **params: Any) -> None:
        if not needs_data:
            params = with_bank_as_source(params)
        about_data, about_analysis = _share_items(params) if "items" in model.model_fields else (params, params)
        wanted = chosen_formats(formats)
        if kind == "link":
            draft, about_analysis = draft_with_both_scales(params)
        else:
            draft = draft_from(about_data)
        if (wanted or export) and not out:
            raise InputError("a report needs a folder.", "Add --out DIR.", place="--format" if wanted else "--export")
        names = _ask_for(draft, kind, given_values(model, about_analysis))
        is_study = bool(params["source"]) and is_study_file(params["source"])
        results = run(plan(load(draft), params["data"], names), debugging(), progress_bar, within_groups=is_study)
        written = write_outputs(results, out, wanted, export) if out else []
        prerequisites = [record.name for record in results.analyses if record.name not in names]
        if prerequisites:
            click.echo(f"Note: {listing(prerequisites)} also ran, since {kind} builds on that.", err=True)
        show_notices(results.notices, results)
        if as_json:
            click.echo(json_records(results.facts))
        else:
            show(analysis_sections(results))
        show_written(written)
        finish(results)

    return with_source(command, optional=not needs_data)
