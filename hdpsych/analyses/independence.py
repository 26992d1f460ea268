"""Warnings that what an analysis takes as independent is not: its rows, or the two things that it compares."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from hdpsych.data.filters import first_repeat
from hdpsych.errors import InputError
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import PERSON_NAME, Sample
from hdpsych.stats.noise import NOISE, tie_classes
from hdpsych.stats.summary import complete_rows
from hdpsych.stats.types import Floats
from hdpsych.stats.validity.correlation import correlate

FEWEST_ROWS_FOR_A_COPY = 20
"""With fewer, two different measures can put the rows in the same order by chance."""

FEWEST_VALUES_FOR_A_COPY = 3
"""Two classes can be told apart perfectly by a good measure."""

NEARLY_PERFECT = 0.995
"""A correlation that rounding leaves to a copy, and that two separate ratings hardly ever reach."""

_FIRST_ROWS = 500
"""A look at so many rows rules out nearly every copy, which keeps large files quick."""

_DYAD_NAME = re.compile(r"(dyad|pair|couple)([ _.]?id)?", re.IGNORECASE)

REPEATED_PEOPLE = warning(
    "repeated_people",
    "weakens",
    "Several [record]s share their {columns:list}. Robust intervals allow for that. "
    "Classical intervals and tests take the [record]s as independent, so they are too narrow and their p values too "
    "small.",
    remedy="Part them with `where` or `by`.",
    option="by",
)
SEEMINGLY_REPEATED_PEOPLE = warning(
    "repeated_people",
    "weakens",
    "Several [record]s share their {columns:list} but are taken as independent, "
    "so intervals are too narrow and p values too small.",
    remedy="Part them with `where` or `by`; if they are different people, set `id` under `data`.",
    option="by",
)
PERSON_UNDECLARED = warning(
    "person_undeclared",
    "weakens",
    "The study does not say which [record]s belong to one person, so every [record] counts as one.",
    remedy="Set `person` under `data`.",
    option="person",
)
SHARED_ITEMS = warning(
    "shared_items",
    "invalidates",
    "It rests on some of the same answers as {other:title}, which inflates their association.",
)
COPIED_SCORE = warning(
    "shared_items",
    "invalidates",
    "{other:title} orders the [row]s exactly as this score or a part of it does, so it is taken for a copy "
    "and is no evidence.",
)
POSSIBLY_CIRCULAR = warning(
    "possibly_circular",
    "weakens",
    "{other:title} follows from this score almost without exception. If it was made from the score, it is no evidence.",
)


def warn_of_repeated_people(sample: Sample, out: Recorder) -> None:
    """Where the study names neither an id nor a person, a column that is named like an id is taken as a hint."""
    if sample.person:
        if _has_repeats(sample, sample.person):
            out.notify(REPEATED_PEOPLE, columns=list(sample.person))
    elif not sample.ids:
        named_like_ids = [name for name in sample.table.names if PERSON_NAME.fullmatch(name)]
        hint = named_like_ids[:1]
        if hint and _has_repeats(sample, hint):
            out.notify(REPEATED_PEOPLE if _within_clusters(sample, hint) else SEEMINGLY_REPEATED_PEOPLE, columns=hint)
            out.notify(PERSON_UNDECLARED)


def _within_clusters(sample: Sample, columns: Sequence[str]) -> bool:
    if sample.clusters is None:
        return False
    codes = sample.subjects(columns)
    pairs = np.unique(np.column_stack([codes, sample.clusters])[codes >= 0], axis=0)
    return not len(first_repeat(pairs[:, 0]))


def rows_are_related(sample: Sample) -> bool:
    """Whether a person or a dyad has several rows, by the study's `person` and `id` or by the names of columns."""
    names = sample.table.names
    leading = 2 if sample.ids and sample.is_cluster(sample.ids[0]) else 1  # people may be numbered within sites
    person = sample.person or sample.ids[:leading] or [name for name in names if PERSON_NAME.fullmatch(name)][:1]
    keys = [person, *([name] for name in names if _DYAD_NAME.fullmatch(name))]
    if "respondent" in sample.ids:
        keys.append([name for name in sample.ids if name != "respondent"])
    return any(_has_repeats(sample, key) for key in keys if key)


def _has_repeats(sample: Sample, columns: Sequence[str]) -> bool:
    return len(first_repeat(sample.subjects(columns))) > 0


def mark_if_circular(sample: Sample, other: str, out: Recorder, versus: str = "") -> None:
    """The fact `circular` keeps the measure's comparison with ``other`` out of the verdicts."""
    if sample.basis(out.measure) & sample.basis(other):
        out.fact("circular", True, versus=versus)
        out.notify(SHARED_ITEMS, other=other, versus=versus)
    else:
        mark_if_copy(sample, other, _values(sample, other), out, versus)


def mark_if_copy(sample: Sample, other: str, other_values: Floats, out: Recorder, versus: str = "") -> None:
    """The part of ``mark_if_circular`` that goes by the values alone."""
    scores = _values(sample, out.measure)
    parts = [scores, *_parts(sample, out.measure)]
    if any(_is_copy(part, other_values) for part in _possible_copies(parts, other_values)):
        out.fact("circular", True, versus=versus)
        out.notify(COPIED_SCORE, other=other, versus=versus)
    elif _nearly_follows(scores, other_values):
        out.notify(POSSIBLY_CIRCULAR, other=other, versus=versus)


def _values(sample: Sample, name: str) -> Floats:
    """Numbers, or the codes of categories. All are NaN for a name that is no variable, as that of a pool of scales."""
    try:
        if sample.is_numeric(name):
            return sample.numbers(name)
        codes = sample.levels(name).codes
    except InputError:
        return np.full(len(sample), np.nan)
    return np.where(codes >= 0, codes, np.nan)


def _parts(sample: Sample, measure: str) -> list[Floats]:
    """The answers to the measure's items, and the scores of the scales that share any of them."""
    basis = sample.basis(measure)
    parts = []
    for name, scale in sample.scales.items():
        if sample.basis(name) & basis:
            parts.append(scale.scores)
            for item, answers in zip(scale.items.names, scale.items.answers.T, strict=True):
                if item.casefold() in basis:
                    parts.append(answers)
    return parts


def _same_order(pairs: Floats) -> bool:
    """Whether the two columns rank the rows alike, or in exact reverse."""
    first, second = tie_classes(pairs[:, 0]), tie_classes(pairs[:, 1])
    return np.array_equal(first, second) or np.array_equal(first, second.max() - second)


def _can_tell(pairs: Floats) -> bool:
    return len(pairs) >= FEWEST_ROWS_FOR_A_COPY and len(np.unique(pairs[:, 1])) >= FEWEST_VALUES_FOR_A_COPY


def _possible_copies(parts: list[Floats], other: Floats) -> list[Floats]:
    """Those of ``parts`` that never fall, or never rise, as ``other`` rises. It rules most out at once."""
    rows = np.flatnonzero(~np.isnan(other))[:_FIRST_ROWS]
    rows = rows[np.argsort(other[rows])]
    in_order = np.array([part[rows] for part in parts])
    # Values that differ only by noise are ties, and may stand in any order.
    slack = len(rows) * NOISE * np.nan_to_num(np.abs(in_order)).max(axis=1, initial=1, keepdims=True)
    highest_so_far = np.fmax.accumulate(in_order, axis=1)  # fmax and fmin pass over gaps
    lowest_so_far = np.fmin.accumulate(in_order, axis=1)
    falls = (in_order < highest_so_far - slack).any(axis=1)
    rises = (in_order > lowest_so_far + slack).any(axis=1)
    return [part for part, goes_both_ways in zip(parts, falls & rises, strict=True) if not goes_both_ways]


def _is_copy(scores: Floats, other: Floats) -> bool:
    """A copy may be rescaled, reversed or converted by a table."""
    pairs = complete_rows(scores, other)
    return _can_tell(pairs) and _same_order(pairs)


def _nearly_follows(scores: Floats, other: Floats) -> bool:
    """Whether ``other`` looks like a rounded copy, or like classes that were cut from the scores."""
    pairs = complete_rows(scores, other)
    if not _can_tell(pairs):
        return False
    if abs(correlate(scores, other, "pearson").r.value) >= NEARLY_PERFECT:
        return True
    in_score_order = pairs[np.lexsort((pairs[:, 1], pairs[:, 0]))]
    score_changes, class_changes = (np.diff(in_score_order, axis=0) != 0).T
    classes = len(np.unique(pairs[:, 1]))
    each_class_is_one_run = class_changes.sum() == classes - 1
    splits_a_score = (class_changes & ~score_changes).any()
    has_real_classes = classes <= len(pairs) / 2  # a value that occurs once is always one run
    return bool(each_class_is_one_run and has_real_classes and not splits_a_score)
