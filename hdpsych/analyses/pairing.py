"""Lining up the rows of one subject: across raters, informants or occasions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hdpsych.data.filters import combine, first_repeat
from hdpsych.data.levels import Levels
from hdpsych.errors import InputError, counted, listing
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.types import Bools, Floats, Ints


@dataclass(frozen=True)
class Pairing:
    """For each subject and level, the row that holds it, or -1 (subjects × levels)."""

    levels: list[str]
    rows: Ints

    def only(self, subjects: Bools) -> Pairing:
        return Pairing(self.levels, self.rows[subjects])

    def spread(self, values: Floats) -> Floats:
        """A column as subjects × levels, NaN where there is no row."""
        return np.append(values, np.nan)[self.rows]


def complete(table: Floats) -> Floats:
    return table[~np.isnan(table).any(axis=1)]


def _places(occasions: Levels, levels: Sequence[str]) -> Ints:
    places = np.full(len(occasions.names) + 1, -1)  # the extra place keeps -1 unknown
    for place, level in enumerate(levels):
        if (code := occasions.find(level)) is not None:
            places[code] = place
    return places[occasions.codes]


def pair_rows(sample: Sample, subject: Sequence[str], across: str, levels: Sequence[str], out: Recorder) -> Pairing:
    """Raises InputError if a subject has two rows at one of ``levels``."""
    keys = [sample.identifiers(name) for name in subject]
    subjects, places = combine(keys), _places(sample.levels(across, out), levels)
    usable = (subjects >= 0) & (places >= 0)
    if len(rows := first_repeat(np.where(usable, subjects * len(levels) + places, -1))):
        who = ", ".join(f'{name} "{key.names[key.codes[rows[0]]]}"' for name, key in zip(subject, keys, strict=True))
        raise InputError(
            f"{who} is there {'twice' if len(rows) == 2 else f'{len(rows)} times'} with {across} "
            f'"{levels[places[rows[0]]]}", on {listing(map(sample.table.origin.of, rows), 5)}.',
            "Remove the extra row, or tell the rows apart with `where`, `by` or a second `subject` column.",
            place=sample.table.origin.file,
        )
    if nameless := int(((subjects < 0) & (places >= 0)).sum()):
        out.note("no_subject", f"Left out {counted(nameless, 'row')} with no {' or '.join(subject)}.")
    if others := int((places < 0).sum()):
        out.note("other_levels", f"Left out {counted(others, 'row')} whose {across} is not {' or '.join(levels)}.")
    distinct, position = np.unique(subjects[usable], return_inverse=True)
    table = np.full((len(distinct), len(levels)), -1)
    table[position, places[usable]] = np.flatnonzero(usable)
    return Pairing(list(levels), table)


def subject_groups(sample: Sample, by: str, subject: Sequence[str], first: Bools | None, out: Recorder) -> Levels:
    """The group of each row. With ``first``, all rows of a subject take the group of the one that it marks."""
    groups, subjects = sample.groups(by, out), sample.subjects(subject)
    if first is not None:
        of_subject = np.full(subjects.max(initial=-1) + 2, -1)  # the extra place keeps -1 unknown
        of_subject[subjects[first & (subjects >= 0)]] = groups.codes[first & (subjects >= 0)]
        out.note("groups_at_first", f"People are grouped by their {by} on the first occasion.")
        return replace(groups, codes=of_subject[subjects])
    if movers := in_several_groups(subjects, groups.codes):
        out.warn(
            "groups_change",
            f"For {counted(movers, 'subject')}, {by} differs between rows, which splits them between groups. To group "
            "people by their first occasion, set `by_first: true`.",
        )
    return groups


def in_several_groups(subjects: Ints, groups: Ints) -> int:
    memberships = np.unique(np.column_stack([subjects, groups])[subjects >= 0], axis=0)
    return int((np.bincount(memberships[:, 0]) > 1).sum())
