"""What was done to a scale's answers before they were scored, and the classes made of its score."""

from __future__ import annotations

from typing import Any

from hdpsych.report.methods.variables import classes_text
from hdpsych.report.names import display_name
from hdpsych.report.numbers import short
from hdpsych.report.phrases import every
from hdpsych.results.model import Results, ScaleRecord

_FRACTIONS = {"round": "were rounded", "gap": "counted as missing"}
_SIDES = {"min": "of at least", "max": "of at most", "above": "above", "below": "below"}


def _recodings(name: str, scale: ScaleRecord) -> list[str]:
    items_by_changes: dict[str, list[str]] = {}
    for item, new_values in scale.recoded.items():
        changes = [f"{old} as {'no answer' if new is None else short(new)}" for old, new in new_values.items()]
        items_by_changes.setdefault(", ".join(changes), []).append(item)
    sentences = []
    for described, items in items_by_changes.items():
        subject = "every item" if items == scale.items else every(items)
        when = " before reversal" if set(items) & set(scale.reversed) else ""
        sentences.append(f"In {name}, answers to {subject} were recoded{when}: {described}.")
    return sentences


def _derived_answers(name: str, scale: ScaleRecord, spec: dict[str, Any]) -> list[str]:
    sentences = []
    for extreme in ("lowest", "highest"):
        made = [
            f"{item} was the {extreme} of {every(columns)}"
            for item, columns in spec.get(f"{extreme}_of", {}).items()
            if item not in scale.dropped
        ]
        if made:
            sentences.append(f"In {name}, {'; '.join(made)}.")
    for item, rule in spec.get("implied", {}).items():
        if item not in scale.dropped:
            filled_in = f"a skipped {item} was filled in as {short(rule['then'])}"
            sentences.append(f"In {name}, {filled_in} where {rule['if']} was {short(rule['is'])}.")
    if spec.get("fractions") in _FRACTIONS:
        sentences.append(f"In {name}, fractions between the possible answers {_FRACTIONS[spec['fractions']]}.")
    if spec.get("trust"):
        sentences.append(f"Where the file's labels contradicted those of {name}, its {spec['trust']} were scored.")
    return sentences


def item_sentences(results: Results, scale: ScaleRecord, spec: dict[str, Any]) -> list[str]:
    if not scale.items:
        return []
    name = display_name(results, scale.name)
    dropped = [f"{name} was scored without {every(scale.dropped)}."] if scale.dropped else []
    return [*dropped, *_recodings(name, scale), *_derived_answers(name, scale, spec)]


def class_sentences(results: Results, scale: ScaleRecord, spec: dict[str, Any], used: set[str]) -> list[str]:
    """The cut-offs and bands. Those that no analysis names are told only if the scale is described."""
    name = display_name(results, scale.name)
    described = any(each.type == "describe" and scale.name in each.options["scales"] for each in results.analyses)
    sentences = []
    for flag, cutoff in spec.get("cutoffs", {}).items():
        if described or f"{scale.name}_{flag}" in used:
            limit = every(f"{word} {short(cutoff[side])}" for side, word in _SIDES.items() if side in cutoff)
            sentences.append(f"On {name}, “{flag.replace('_', ' ')}” meant a score {limit}.")
    if (bands := spec.get("bands")) and (described or f"{scale.name}_band" in used):
        sentences.append(f"The bands of {name} were {classes_text(bands['cut'], bands['labels'])}.")
    return sentences
