"""The commented study file that `hdpsych init` writes."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from hdpsych.data.table import Table
from hdpsych.errors import listing
from hdpsych.study.discovery import Findings, Proposal, as_run

MOST_DESCRIBED = 12


def _yaml(value: Any) -> str:
    """One line of YAML, with quotes only where they are needed."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_yaml(key)}: {_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    plain = isinstance(value, str) and re.fullmatch(r"-?\d+|(\w|\.\./)([\w./* -]*[\w*])?", value)
    return (
        str(value)
        if plain and str(value).lower() not in ("null", "true", "false")
        else json.dumps(value, ensure_ascii=False)
    )


def _comment(text: str, indent: int = 0) -> str:
    return textwrap.fill(text, 110, initial_indent=" " * indent + "# ", subsequent_indent=" " * indent + "# ")


def _person(found: Findings) -> str | list[str]:
    person = [name for name in found.ids if name != found.occasion]
    return person[0] if len(person) == 1 else person


def _identity(found: Findings) -> Iterator[str]:
    if found.occasion:
        yield f"  id: {_yaml(found.ids)}"
        yield f"  person: {_yaml(_person(found))}   # CHECK: people seem to have a row per {found.occasion}"
    else:
        yield f"  id: {_yaml(found.ids[0])}" if found.ids else "  # id: COLUMN   # the column that identifies a row"


def _missing(found: Findings, table: Table) -> Iterator[str]:
    if not found.missing:
        yield "  # missing: [999]   # codes that mean no answer"
        return
    codes = list(dict.fromkeys(code for name in table.names for code in found.missing.get(name, [])))
    yield _comment(f"CHECK: {listing(codes)} stood apart from the other values, and probably means no answer.", 2)
    elsewhere = any(
        code in table.column(name).texts and code not in found.missing.get(name, [])
        for name in table.names
        if name not in found.unread + found.ids
        for code in codes
    )
    if elsewhere:
        yield "  missing:"
        yield from (f"    {_yaml(name)}: {_yaml(found.missing[name])}" for name in table.names if name in found.missing)
    else:
        yield f"  missing: {_yaml(codes)}"


def _scale(scale: Proposal, table: Table) -> Iterator[str]:
    low, high = scale.limits
    yield f"  {_yaml(scale.name)}:"
    yield f"    title: {_yaml(scale.name.capitalize())}   # CHECK: its name in the report"
    yield f"    items: {_yaml(as_run(scale.items, table) or scale.items)}"
    yield f"    range: [{low}, {high}]   # CHECK: from the answers seen; give the range that the form allows"
    if narrow := {item: [low, top] for item, top in scale.highest.items() if low < top < high - 1}:
        yield f"    # ranges: {_yaml(narrow)}   # these items never come near {high}"
    if scale.labels:
        yield f"    labels: {_yaml({word: n for n, word in enumerate(scale.labels, low)})}   # CHECK the numbers"
    if scale.backwards:
        yield _comment("CHECK: these items run against the others. Reverse them, or the others, as the form says.", 4)
        yield f"    # reverse: {_yaml(scale.backwards)}"
    yield f"    # min_answered: {(len(scale.items) + 1) // 2}   # to prorate; without it a score needs every answer"


def _agreement(found: Findings, table: Table) -> dict[str, Any]:
    def named(pattern: str) -> str:
        return next((name for name in table.names if re.search(pattern, name, re.IGNORECASE)), "COLUMN")

    if found.occasion:
        options = {"subject": _person(found), "rater": found.occasion}
    else:
        options = {"subject": named("dyad|pair|target"), "rater": named("respondent|informant|rater|judge")}
    return options if found.instruments or found.scales else {**options, "measures": found.numbers[:4] or ["COLUMN"]}


def _analyses(found: Findings, table: Table) -> Iterator[str]:
    groups = sorted((name for name in found.groups if name != found.occasion), key=lambda name: name != "hd_stage")
    described = [name for name in table.names if name in groups + found.numbers][:MOST_DESCRIBED]
    has_scales, apart = bool(found.instruments or found.scales), {}
    if found.occasion in found.groups:  # so that a person counts once in each
        apart = {"by": found.occasion}
    yield "analyses:"
    if described or has_scales:
        yield f"  describe: {_yaml(({'variables': described} if described else {}) | apart)}"
    if has_scales:
        yield f"  reliability: {_yaml(apart)}"
    yield "  # Remove the # from any that you want; `hdpsych NAME --help` lists the options."
    yield f"  # icc: {_yaml(_agreement(found, table))}"
    offered: dict[str, dict[str, Any]] = {
        "validity": {"against": found.numbers[:4] or [scale.name for scale in found.scales[1:]] or ["COLUMN"]},
        "groups": {"between": (groups or ["COLUMN"])[0]},
    }
    if has_scales:
        offered |= {"efa": {}, "cfa": {}, "irt": {}, "dif": {"between": groups[:3] or ["COLUMN"]}}
    yield from (f"  # {kind}: {_yaml(options | apart)}" for kind, options in offered.items())
    yield "# criteria: cosmin   # a verdict on each measurement property"


def draft_study(found: Findings, table: Table, title: str, data: Mapping[str, Any]) -> str:
    """``data`` holds the entries of `data:` that the file was read with."""
    lines = [_comment("Drafted by `hdpsych init` from the data alone. Settle each CHECK before you rely on a result.")]
    lines += [
        "version: 1",
        f"title: {_yaml(title)}",
        "data:",
        *(f"  {key}: {_yaml(value)}" for key, value in data.items()),
    ]
    if "id" not in data:
        lines += _identity(found)
    lines += _missing(found, table) if "missing" not in data else []
    if found.unread:
        lines.append(f"  # dates: dmy   # or mdy; needed before {listing(map(_yaml, found.unread))} can be used")
    if found.instruments:
        lines.append(f"instruments: {_yaml(found.instruments)}   # recognised by their column names")
    if found.scales:
        lines += [
            "scales:",
            _comment("CHECK: columns were grouped by the stem of their names, or else by their answers.", 2),
        ]
        lines += [line for scale in found.scales for line in _scale(scale, table)]
    elif not found.instruments:
        lines += ["# No columns looked like the items of a scale. Declare one so:", "# scales:"]
        lines.append("#   fatigue: {items: fat1..fat8, range: [1, 5]}")
    numeric = {name: table.column(name).levels().names for name in found.groups if table.column(name).is_numeric()}
    if coded := {name: [x for x in levels if x not in found.missing.get(name, [])] for name, levels in numeric.items()}:
        lines += [
            "variables:",
            _comment("CHECK: taken as categories. To name them, write `labels: {0: no, 1: yes}`.", 2),
        ]
        lines += [
            f"  {_yaml(name)}: {_yaml({'levels': levels})}"
            for name, levels in coded.items()
            if not re.search("[+/]", name)
        ]
    return "\n".join([*lines, *_analyses(found, table), ""])
