"""Derived variables: classes of a number, and levels that are renamed or put in order."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from hdpsych.data.column import Levels
from hdpsych.errors import InputError, listing
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.scoring.spec import VariableSpec
from hdpsych.spec import number_text
from hdpsych.stats.types import Floats


def _classes(values: Floats, spec: VariableSpec) -> Levels:
    cuts = [number_text(limit) for limit in spec.cut]
    names = [f"≤ {cuts[0]}", *(f"> {low} to {high}" for low, high in pairwise(cuts)), f"> {cuts[-1]}"]
    return Levels(np.where(np.isnan(values), -1, np.searchsorted(spec.cut, values)), list(spec.labels) or names)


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


def derive(name: str, spec: VariableSpec, sample: Sample, out: Recorder) -> Levels | Floats | None:
    """The variable's values, or None if it only gives a column or scale a title."""
    source = spec.source or name
    sample.require(source)
    if spec.cut:
        return _classes(sample.numbers(source), spec)
    if isinstance(spec.labels, dict) and spec.labels:
        return _relabelled(sample.levels(source, out), spec.labels, "labels", source)
    if spec.levels:
        return _relabelled(sample.levels(source, out), {level: level for level in spec.levels}, "levels", source)
    if source == name:
        return None
    return sample.numbers(source) if sample.is_numeric(source) else sample.levels(source, out)
