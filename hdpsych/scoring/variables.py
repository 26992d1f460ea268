"""Derived variables: classes of a number, and levels that are renamed or put in order."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from hdpsych.data.levels import Levels
from hdpsych.errors import InputError, listing
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.scoring.scales import Scale
from hdpsych.spec import number_text
from hdpsych.spec.scoring import Bands, VariableSpec
from hdpsych.stats.types import Floats


def _classes(low: Floats, high: Floats, spec: VariableSpec | Bands) -> Levels:
    """A value known only by its bounds gets a class if both fall in it."""
    cuts = [number_text(limit) for limit in spec.cut]
    names = [f"≤ {cuts[0]}", *(f"> {start} to {end}" for start, end in pairwise(cuts)), f"> {cuts[-1]}"]
    first, last = np.searchsorted(spec.cut, low), np.searchsorted(spec.cut, high)
    return Levels(np.where(np.isnan(low) | (first != last), -1, first), list(spec.labels) or names)


def _relabelled(levels: Levels, labels: dict[str, str], key: str, source: str) -> Levels:
    names = list(dict.fromkeys(labels.values()))
    codes = np.full(len(levels.names) + 1, -1)  # the extra place keeps -1 unknown
    for value, label in labels.items():
        if (code := levels.find(value)) is not None:
            codes[code] = names.index(label)
    if unlisted := [name for code, name in enumerate(levels.names) if codes[code] < 0 and levels.counts()[code]]:
        raise InputError(
            f"`{source}` also holds {listing(unlisted)}.",
            f"Add that to `{key}:`, or to `missing:` under `data:` if it means unknown.",
            key=(key,),
        )
    return Levels(codes[levels.codes], names)


def score_classes(scale: Scale) -> dict[str, Levels]:
    """The variables that a scale's cut-offs and bands give."""
    scores = scale.scores
    classes = {}
    for name, cutoff in scale.spec.cutoffs.items():
        classes[f"{scale.name}_{name}"] = Levels(np.where(np.isnan(scores), -1, cutoff.flags(scores)), ["no", "yes"])
    if scale.spec.bands:
        classes[f"{scale.name}_band"] = _classes(scores.round(9), scores.round(9), scale.spec.bands)
    return classes


def _first(sample: Sample, name: str) -> Floats:
    """Each person's earliest value."""
    if not sample.person:
        raise InputError("`since: first` needs to know the person.", "Add `person:` under `data:`.", key=("since",))
    people = sample.subjects(sample.person)
    earliest = np.full(people.max() + 2, np.nan)  # the extra place is for rows of no known person
    np.fmin.at(earliest, people[people >= 0], sample.numbers(name)[people >= 0])
    return earliest[people]


def _since(sample: Sample, source: str, since: str) -> Floats:
    values = sample.numbers(source)
    if since == "first":
        return values - _first(sample, source)
    difference = values - sample.numbers(since)
    if sample.holds_dates(source) != sample.holds_dates(since) and not np.isnan(difference).all():
        with_dates, with_numbers = (source, since) if sample.holds_dates(source) else (since, source)
        raise InputError(
            f"`{with_dates}` holds dates but `{with_numbers}` plain numbers, so one cannot be counted from the other.",
            f"Name two columns of one kind. If `{with_numbers}` holds a spreadsheet's day numbers, format it as dates.",
            key=("since",),
        )
    return difference


def derive(name: str, spec: VariableSpec, sample: Sample, out: Recorder) -> Levels | Floats | None:
    """The variable's values, or None if it only gives a column or scale a title."""
    source = spec.source or name
    sample.require(source)
    if spec.cut and sample.holds_dates(source):
        raise InputError(
            f"`{source}` holds dates, and the limits of `cut` are plain numbers.",
            "Make a number of days with `since`, and cut that in a further variable.",
            key=("cut",),
        )
    if spec.cut:
        return _classes(*sample.bounds(source), spec)
    if spec.since:
        return _since(sample, source, spec.since)
    if isinstance(spec.labels, dict) and spec.labels:
        return _relabelled(sample.levels(source, out), spec.labels, "labels", source)
    if spec.levels:
        return _relabelled(sample.levels(source, out), {level: level for level in spec.levels}, "levels", source)
    if source == name:
        return None
    return sample.numbers(source) if sample.is_numeric(source) else sample.levels(source, out)
