"""How each derived variable was made."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from hdpsych.report.document import Block
from hdpsych.report.numbers import short
from hdpsych.report.phrases import every, headed, in_sentence, is_enroll_release, strings_in
from hdpsych.results.model import Results

# The classes that hdpsych.data.enroll adds to a release.
_OWN_VALUE = "the recorded value"
_ENROLL_STAGES = {
    "hd_stage": (
        "was derived from the HD category and the Total Functional Capacity (TFC): prodromal if premanifest, "
        "early if manifest with a TFC of 7 to 13, and late if manifest with a TFC of 0 to 6"
    ),
    "tfc_stage": (
        "was derived from the Total Functional Capacity: I for 11 to 13, II for 7 to 10, III for 3 to 6, "
        "IV for 1 or 2, and V for 0"
    ),
}


def classes_text(cut: list[float], labels: list[str]) -> str:
    """``up to 40 (younger) and above 40 (older)``."""
    limits = [short(limit) for limit in cut]
    spans = [f"up to {limits[0]}", *(f"above {low} up to {high}" for low, high in pairwise(limits))]
    spans.append(f"above {limits[-1]}")
    return every([f"{span} ({label})" for span, label in zip(spans, labels, strict=True)] if labels else spans)


def _derivation(results: Results, name: str, variable: dict[str, Any]) -> str:
    title = in_sentence(results, name)
    source = variable.get("from", name)
    source_title = in_sentence(results, source)
    if source_title == title:
        source_title = _OWN_VALUE
    if since := variable.get("since"):
        start = "the person's earliest" if since == "first" else in_sentence(results, since)
        return f"{title} was {source_title} counted from {start}."
    if variable["cut"]:
        return f"For “{title}”, {source_title} was divided into {classes_text(variable['cut'], variable['labels'])}."
    if variable["labels"]:
        codes = every(f"{code} as {label}" for code, label in variable["labels"].items())
        origin = f"taken from {source_title}" if source_title != _OWN_VALUE else "labelled"
        return f"{title} was {origin}, reading {codes}."
    copied = f"{title} was taken from {source_title}." if source != name else ""
    order = f"The levels of {title} were, in order, {every(variable['levels'])}." if variable["levels"] else ""
    return f"{copied} {order}".strip()


def variable_blocks(results: Results) -> list[Block]:
    variables = results.study["variables"]
    sentences = []
    if is_enroll_release(results):
        sources = [variable.get("from") for variable in variables.values()]
        used = set(strings_in([results.study["data"]["where"], sources, *(each.options for each in results.analyses)]))
        sentences += [f"{in_sentence(results, name)} {how}." for name, how in _ENROLL_STAGES.items() if name in used]
    sentences += [_derivation(results, name, variable) for name, variable in variables.items()]
    return headed("Variables", sentences)
