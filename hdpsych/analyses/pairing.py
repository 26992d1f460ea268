"""Lining up the rows of one subject: across raters, informants or occasions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hdpsych.data.filters import combine, first_repeat
from hdpsych.data.levels import Levels
from hdpsych.errors import InputError, listing
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.types import Bools, Floats, Ints

NO_SUBJECT = note("no_subject", "Left out {rows:people [row]} with no {column:title}.")
PART_OF_SUBJECT = note("no_subject", "Left out {rows:people [row]} without one or more of {columns:list}.")
OTHER_LEVELS = note("other_levels", "Left out {rows:people [row]} whose {variable:title} is not one of {levels:list}.")
GROUPS_AT_FIRST = note("groups_at_first", "People are grouped by their {variable:title} on the first occasion.")
GROUPS_CHANGE = warning(
    "groups_change",
    "weakens",
    "For {subjects:people subject}, {variable:title} differs between [record]s, which splits them between groups.",
    remedy="To group people by their first occasion, set `by_first: true`.",
    option="by_first",
)


@dataclass(frozen=True)
class Pairing:
    """For each subject and level, the row that holds it, or -1 (subjects × levels)."""

    levels: list[str]
    rows: Ints

    def only(self, subjects: Bools) -> Pairing:
        return Pairing(self.levels, self.rows[subjects])

    def spread(self, values: Floats) -> Floats:
        """A column as subjects × levels, NaN where there is no row."""
        # The row -1 picks the appended NaN.
        return np.append(values, np.nan)[self.rows]


def _level_positions(occasions: Levels, levels: Sequence[str]) -> Ints:
    """Per row, the position of its occasion in ``levels``, or -1."""
    positions = np.full(len(occasions.codes), -1)
    for position, level in enumerate(levels):
        code = occasions.find(level)
        if code is not None:
            positions[occasions.codes == code] = position
    return positions


def _repeat_error(sample: Sample, subject: Sequence[str], across: str, level: str, rows: Ints) -> InputError:
    identity = []
    for column in subject:
        identifiers = sample.identifiers(column)
        identity.append(f'{column} "{identifiers.names[identifiers.codes[rows[0]]]}"')
    how_often = "twice" if len(rows) == 2 else f"{len(rows)} times"
    lines = listing(map(sample.table.origin.of, rows), 5)
    return InputError(
        f'{", ".join(identity)} is there {how_often} with {across} "{level}", on {lines}.',
        "Remove the extra row, or tell the rows apart with `where`, `by` or a second `subject` column.",
        place=sample.table.origin.file,
    )


def pair_rows(sample: Sample, subject: Sequence[str], across: str, levels: Sequence[str], out: Recorder) -> Pairing:
    """Raises InputError if a subject has two rows at one of ``levels``."""
    subjects = combine([sample.identifiers(column) for column in subject])
    positions = _level_positions(sample.levels(across, out), levels)
    usable = (subjects >= 0) & (positions >= 0)
    cell_numbers = np.where(usable, subjects * len(levels) + positions, -1)
    repeated = first_repeat(cell_numbers)
    if len(repeated):
        raise _repeat_error(sample, subject, across, levels[positions[repeated[0]]], repeated)

    without_subject = int(((subjects < 0) & (positions >= 0)).sum())
    if without_subject and len(subject) == 1:
        out.notify(NO_SUBJECT, rows=without_subject, column=subject[0])
    elif without_subject:
        out.notify(PART_OF_SUBJECT, rows=without_subject, columns=list(subject))
    at_other_levels = int((positions < 0).sum())
    if at_other_levels:
        out.notify(OTHER_LEVELS, rows=at_other_levels, variable=across, levels=list(levels))

    distinct_subjects, subject_numbers = np.unique(subjects[usable], return_inverse=True)
    table = np.full((len(distinct_subjects), len(levels)), -1)
    table[subject_numbers, positions[usable]] = np.flatnonzero(usable)
    return Pairing(list(levels), table)


def subject_groups(sample: Sample, by: str, subject: Sequence[str], first: Bools | None, out: Recorder) -> Levels:
    """The group of each row. With ``first``, all rows of a subject take the group of the one that it marks."""
    groups, subjects = sample.groups(by, out), sample.subjects(subject)
    if first is not None:
        # One place more than there are subjects, so that the subject -1 (unknown) gets the group -1.
        group_of_subject = np.full(subjects.max(initial=-1) + 2, -1)
        deciding_rows = first & (subjects >= 0)
        group_of_subject[subjects[deciding_rows]] = groups.codes[deciding_rows]
        out.notify(GROUPS_AT_FIRST, variable=by)
        return replace(groups, codes=group_of_subject[subjects])
    if n_split := in_several_groups(subjects, groups.codes):
        out.notify(GROUPS_CHANGE, subjects=n_split, variable=by)
    return groups


def in_several_groups(subjects: Ints, groups: Ints) -> int:
    """The number of subjects whose rows are not all in one group."""
    memberships = np.unique(np.column_stack([subjects, groups])[subjects >= 0], axis=0)
    groups_per_subject = np.bincount(memberships[:, 0])
    return int((groups_per_subject > 1).sum())
