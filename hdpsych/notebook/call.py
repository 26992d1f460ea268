"""From a call of an analysis function to a study of one analysis, and its results."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from hdpsych.analyses import analysis
from hdpsych.analyses.base import ItemOptions
from hdpsych.errors import InputError, Key, nearest
from hdpsych.libraries import settings_kept
from hdpsych.notebook.cautions import warn_of
from hdpsych.notebook.keywords import SHARED, Keyword, own_keywords
from hdpsych.notebook.results import Results
from hdpsych.notebook.values import plain
from hdpsych.spec import Name
from hdpsych.study.draft import COMMAND, Draft, is_study_file
from hdpsych.study.load import load
from hdpsych.study.plan import plan
from hdpsych.study.run import run

Blocks = dict[str, dict[str, Any]]
"""The entries of a study by the block that they belong in: study, data, scale, target and analysis."""

_FORM_CHOICES = {"length", "keep", "drop", "theta_range"}
_ALSO_FOR_INSTRUMENTS = {"drop", "recode", "trust"}


def analyse(kind: str, arguments: dict[str, Any]) -> Results:
    """``arguments`` are the function's parameters by name: `data`, its own keywords, and the rest under `shared`."""
    given = dict(arguments)
    data = given.pop("data")
    given |= given.pop("shared")
    with settings_kept():
        source = checked_data(data)
        if isinstance(source, Path) and is_study_file(source):
            raise InputError("it is a study file.", f'Call hdpsych.run_study(path, only="{kind}").', place="data")
        if source is None and analysis(kind).needs_data:
            raise InputError("it is None.", "Give a pandas DataFrame or a path.", place="data")
        draft = _draft(kind, given)
        try:
            results = Results.of(run(plan(load(draft), source, [kind]), within_groups=False))
        except InputError as error:
            error.remedy = _without_flags(error.remedy)
            error.place = f"hdpsych.{kind}()" if error.place.startswith(COMMAND) else error.place
            raise
    warn_of(results.notices, results, stacklevel=3)
    return results


def checked_data(data: object) -> Path | pd.DataFrame | None:
    if isinstance(data, str | PathLike):
        return Path(data)
    if not isinstance(data, pd.DataFrame | None):
        raise InputError(f"`data` cannot be of type {type(data).__name__}.", "Give a pandas DataFrame or a path.")
    return data


def _without_flags(remedy: str) -> str:
    """A remedy written for the command line, with `min_answered` in place of --min-answered."""
    return re.sub(r"(?<![\w-])--([a-z][a-z-]*)", lambda flag: f"`{flag[1].replace('-', '_')}`", remedy)


def _keywords_for(kind: str, given: dict[str, Any]) -> dict[str, Keyword]:
    """The `items` of `shortform` name the form if something else gives the scale its items, and else the scale."""
    keywords = SHARED | own_keywords(kind)
    typed = {name for name, value in given.items() if value is not None}
    has_other_items = "instrument" in typed or ("bank" in typed and not typed & _FORM_CHOICES)
    if kind == "shortform" and not has_other_items:
        keywords["items"] = keywords["items"]._replace(block="scale")
    return keywords


def _sorted_into_blocks(kind: str, given: dict[str, Any], keywords: dict[str, Keyword]) -> Blocks:
    blocks: Blocks = {"study": {}, "data": {}, "scale": {}, "target": {}, "analysis": {}}
    for name, value in given.items():
        if name not in keywords:
            raise InputError(f"hdpsych.{kind}() has no such keyword.", nearest(name, keywords, "keywords"), place=name)
        if value is not None:
            try:
                blocks[keywords[name].block][keywords[name].key] = plain(value)
            except InputError as error:
                error.place = name
                raise
    if "baseline" in blocks["data"] and "time" in blocks["analysis"]:
        blocks["data"]["time"] = blocks["analysis"]["time"]
    return blocks


def _scale_name(name: object) -> str | None:
    try:
        return None if name is None else TypeAdapter(Name).validate_python(name)
    except ValidationError as error:
        raise InputError(f"a scale cannot be named `{name}`.", "Give text without + or /.", place="name") from error


def _check_whole(scale: dict[str, Any], prefix: str = "") -> None:
    if not scale or "bank" in scale:
        return
    remedy = f'For example: {prefix}items=["q1", "q2", "q3"], {prefix}range=(1, 5).'
    if "items" not in scale:
        raise InputError("a scale needs its columns.", remedy, place=f"{prefix}items")
    if "range" not in scale and "ranges" not in scale:
        raise InputError("a scale needs its lowest and highest possible answer.", remedy, place=f"{prefix}range")


def _amend_instrument(blocks: Blocks) -> None:
    """Without a scale of one's own, `drop_items`, `recode` and `trust` apply to the instrument."""
    instruments, scale = blocks["study"].get("instruments"), blocks["scale"]
    if not (instruments and scale and set(scale) <= _ALSO_FOR_INSTRUMENTS):
        return
    if isinstance(instruments, list) and len(instruments) > 1:
        problem = "drop_items, recode and trust apply to one instrument."
        raise InputError(problem, 'Give each its own, as in {"name": "berg", "drop": "berg3"}.', place="instrument")
    instrument = instruments[0] if isinstance(instruments, list) else instruments
    entry = instrument if isinstance(instrument, dict) else {"name": instrument}
    blocks["study"]["instruments"] = [entry | scale]
    blocks["scale"] = {}


def _name_linked_scales(blocks: Blocks, name: str | None) -> tuple[str, str]:
    """Fill in `from` and `to` for the scales that keywords describe. Returns the names of those two."""
    options = blocks["analysis"]
    source_name, target_name = str(name or options.get("from", "source")), str(options.get("to", "target"))
    if blocks["scale"]:
        options.setdefault("from", source_name)
    if blocks["target"]:
        options.setdefault("to", target_name)
    for keyword, key in (("from_", "from"), ("to", "to")):
        if key not in options:
            remedy = "Give items and range, and to_items and to_range; or instrument with from_ and to."
            raise InputError("a link needs two scales.", remedy, place=keyword)
    if source_name == target_name:
        raise InputError(f"both scales are named `{target_name}`.", "Give them different names.", place="to")
    return source_name, target_name


def _draft(kind: str, given: dict[str, Any]) -> Draft:
    keywords = _keywords_for(kind, given)
    blocks = _sorted_into_blocks(kind, given, keywords)
    name = _scale_name(blocks["scale"].pop("name", None))
    _amend_instrument(blocks)
    _check_whole(blocks["scale"])
    _check_whole(blocks["target"], "to_")
    if issubclass(analysis(kind).options, ItemOptions) and not (blocks["scale"] or "instruments" in blocks["study"]):
        remedy = 'For example: items=["q1", "q2", "q3"], range=(1, 5). Or name an instrument.'
        raise InputError("this analysis needs a scale.", remedy, place="items")
    scale_name, target_name = _name_linked_scales(blocks, name) if kind == "link" else (name or "scale", "")
    scales = {target_name: blocks["target"]} if blocks["target"] else {}
    if blocks["scale"]:
        scales = {scale_name: blocks["scale"], **scales}
    study = {
        "title": "Psychometric analysis",
        **blocks["study"],
        "data": blocks["data"],
        "scales": scales,
        "analyses": {kind: blocks["analysis"]},
    }
    draft = Draft.of(study, COMMAND)

    # An error about an entry of the study then names the keyword that made it.
    paths: dict[str, Key] = {
        "study": (),
        "data": ("data",),
        "scale": ("scales", scale_name) if blocks["scale"] else ("instruments", 0),
        "target": ("scales", target_name),
        "analysis": ("analyses", kind),
    }
    for typed, keyword in keywords.items():
        if typed != "name":
            draft.flags[(*paths[keyword.block], keyword.key)] = typed
    return draft
