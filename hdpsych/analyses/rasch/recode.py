"""The `recode` of a scale that would put its thresholds in order."""

from __future__ import annotations

import json
import math
import re

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.analyses.rasch.calibration import Calibrated, possible_answers
from hdpsych.results.notices import note
from hdpsych.scoring.codes import mirrored
from hdpsych.scoring.items import reversed_items
from hdpsych.scoring.recode import Rule, rules_of
from hdpsych.scoring.scales import Scale
from hdpsych.spec import number_text
from hdpsych.stats.rasch.categories import codes_of, is_disordered, merged_until_ordered
from hdpsych.stats.types import Floats, Ints

_NEEDS_NO_QUOTES = re.compile(r"(?!(null|true|false|yes|no|on|off)$)[a-z]\w*|-?\d+(\.\d+)?", re.IGNORECASE)

MENDING_RECODE = note(
    "mending_recode",
    "All thresholds are in order once these scored answers are merged: {mergers}. "
    "That changes the score, and needs confirming in another sample.",
    remedy="To try it, give {entry} as the scale's whole `recode`. An instrument's `recode` takes its own item names.",
    option="recode",
    statistics=["disordered"],
)
MENDING_MERGERS = note(
    "mending_mergers",
    "All thresholds are in order once these scored answers are merged: {mergers}. "
    "That changes the score, and needs confirming in another sample.",
    statistics=["disordered"],
)
NO_MENDING = note(
    "no_mending",
    "Merging adjacent categories gave no model with ordered thresholds that these data can estimate.",
    statistics=["disordered"],
)


def _new_answers(marked: Floats, categories: Ints, is_coded: bool) -> dict[float, float]:
    """``marked`` rises, and ``categories`` numbers its merged categories in that order.

    Whole numbers close up, which narrows the range. Codes such as 0, 25, …, 100 keep both ends of theirs.
    """
    if is_coded:
        new = np.where(categories == categories[-1], marked[-1], marked[np.searchsorted(categories, categories)])
    else:
        new = marked[0] + categories
    return dict(zip(marked.tolist(), new.tolist(), strict=True))


def _mergers_as_marked(scale: Scale, name: str, answers: Floats, new_numbers: Ints) -> dict[float, float]:
    """For every possible answer before reversal, its new value."""
    keyed = possible_answers(scale.items, name)
    categories = new_numbers[codes_of(keyed[:, None], [answers])[:, 0]]
    marked = keyed
    if name in reversed_items(scale.spec, scale.items.names):
        marked = mirrored(keyed[::-1], keyed[0], keyed[-1])
        categories = categories.max() - categories[::-1]
    return _new_answers(marked, categories, name in scale.items.codes)


def _after_rules(rules: list[Rule], mergers: dict[float, float]) -> dict[str, float]:
    """The item's present rules and then the mergers, as one step. NaN is a gap."""
    combined = {rule.old: mergers.get(rule.new, rule.new) for rule in rules}
    recoded_already = {rule.number for rule in rules}
    for old, new in mergers.items():
        if old != new and old not in recoded_already:
            combined[number_text(old)] = new
    return combined


def _yaml_key(text: str) -> str:
    return text if _NEEDS_NO_QUOTES.fullmatch(text) else json.dumps(text, ensure_ascii=False)


def _as_yaml(recode: dict[str, dict[str, float]]) -> str:
    entries = []
    for name, rules in recode.items():
        pairs = [f"{_yaml_key(old)}: {'null' if math.isnan(new) else number_text(new)}" for old, new in rules.items()]
        if pairs:
            entries.append(f"{_yaml_key(name)}: {{{', '.join(pairs)}}}")
    return f"{{{', '.join(entries)}}}"


def _in_words(calibrated: Calibrated, merged: dict[int, Ints]) -> str:
    described = []
    for item, new_numbers in merged.items():
        members = [calibrated.answers[item][new_numbers == number] for number in np.unique(new_numbers)]
        mergers = [" with ".join(map(number_text, answers)) for answers in members if len(answers) > 1]
        described.append(f"{calibrated.names[item]} ({', '.join(mergers)})")
    return "; ".join(described)


def suggest_recode(calibrated: Calibrated, scale: Scale, job: Job) -> None:
    if not is_disordered(calibrated.fit.thresholds).any():
        return
    merged = merged_until_ordered(calibrated.fit, calibrated.codes)
    if merged is None:
        job.out.notify(NO_MENDING)
        return
    spec = scale.spec
    if scale.is_composite or spec.times or spec.implied or spec.continuous or spec.is_converted:
        job.out.notify(MENDING_MERGERS, mergers=_in_words(calibrated, merged))  # `recode` alone would not do it
        return
    mergers = {}
    for item, new_numbers in merged.items():
        name = calibrated.names[item]
        mergers[name] = _mergers_as_marked(scale, name, calibrated.answers[item], new_numbers)
    if calibrated.fit.model == "rating_scale":  # even an item that it left out must keep the range of the others
        above_lowest = calibrated.answers[0] - calibrated.respondents.items.ranges[0, 0]
        for name, (lowest, _) in zip(scale.items.names, scale.items.ranges, strict=True):
            mergers.setdefault(name, _mergers_as_marked(scale, name, lowest + above_lowest, merged[0]))
    rules = rules_of(spec, scale.items.names, job.sample.table)
    recode = {name: _after_rules(rules[name], mergers.get(name, {})) for name in scale.items.names}
    job.out.notify(MENDING_RECODE, mergers=_in_words(calibrated, merged), entry=_as_yaml(recode))
