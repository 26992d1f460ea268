"""The scored rows that an analysis sees."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hdpsych.data.column import Column
from hdpsych.data.filters import combine
from hdpsych.data.levels import Levels
from hdpsych.data.table import Table
from hdpsych.data.visits import Timeline
from hdpsych.errors import InputError, nearest
from hdpsych.results.notices import note
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.scales import Scale
from hdpsych.spec import number_text
from hdpsych.stats.inference.design import Design
from hdpsych.stats.types import Bools, Floats, Ints

# More levels than this are not groups that a table can show.
MAX_LEVELS = 60
# A column may identify people if it has at least this many values, with at most this many rows for each on average.
_FEWEST_IDENTIFIERS = 10
_ROWS_PER_IDENTIFIER = 3
PERSON_NAME = re.compile(r"(record|subj(ect)?|patient|participant|person|p)?[ _.]?id|subject", re.IGNORECASE)
# Clusters are families, and so identify people, if they are named so or half of them have at most this many people.
_PEOPLE_PER_FAMILY = 5
_FAMILY_NAME = re.compile(r"fam(ily|ilies)?([ _.]?(id|no|code))?|pedigree.*|household.*", re.IGNORECASE)

LEVELS_MERGED = note(
    "levels_merged", "Levels of {variable} that differ only in letter case were merged: {spellings:private}."
)


def _rarely_recur(levels: Levels) -> bool:
    counts = levels.counts()
    return bool(np.count_nonzero(counts) >= max(_FEWEST_IDENTIFIERS, counts.sum() / _ROWS_PER_IDENTIFIER))


@dataclass(frozen=True)
class Sample:
    """Scores, derived variables and columns under one set of names, looked up in that order.

    ``rows`` are positions in the table as it was read. ``ids`` are the columns that identify a row, and ``person``
    those that identify a person. ``halves`` marks the first half of the study's random split by position in that table;
    it is drawn once, on all scored rows, so that analyses with different filters agree on it. ``made_from`` gives the
    source of each derived variable, and ``bank_items`` the items behind each T-score that a bank provides.
    ``duplicates`` marks, by position in the table as it was read, the rows that repeat an earlier one. ``visits``
    holds the time variable and its baseline, and ``clusters`` a code for each row's cluster, if the study names the
    columns of a ``cluster``. Codes from ``named_clusters`` on stand for single people whose cluster is not known.
    """

    table: Table
    rows: Ints
    ids: list[str] = field(default_factory=list)
    person: list[str] = field(default_factory=list)
    halves: Callable[[], Bools] | None = None
    scales: dict[str, Scale] = field(default_factory=dict)
    derived: dict[str, Levels | Floats] = field(default_factory=dict)
    made_from: dict[str, str] = field(default_factory=dict)
    bank_items: dict[str, list[str]] = field(default_factory=dict)
    duplicates: Bools | None = None
    visits: Timeline | None = None
    cluster: list[str] = field(default_factory=list)
    clusters: Ints | None = None
    named_clusters: int = 0

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Ints) -> Sample:
        return replace(
            self,
            table=self.table.take(rows),
            rows=self.rows[rows],
            clusters=None if self.clusters is None else self.clusters[rows],
            scales={name: scale.take(rows) for name, scale in self.scales.items()},
            derived={name: values.take(rows) for name, values in self.derived.items()},
        )

    def _lookup(self, name: str) -> Column | Levels | Floats:
        if name in self.scales:
            return self.scales[name].scores
        if name in self.derived:
            return self.derived[name]
        return self.table.column(name, also=[*self.scales, *self.derived])

    def basis(self, name: str) -> set[str]:
        """The columns behind a scale, a variable or a column, in lower case."""
        if scale := self.scales.get(name):
            columns = {item.casefold() for item in scale.items.names}
            if scale.spec.stored:
                columns.add(scale.spec.stored.casefold())
            for part in scale.spec.sum_of or []:
                columns |= self.basis(part)
            return columns
        if name in self.bank_items:
            return {item.casefold() for item in self.bank_items[name]}
        source = self.made_from.get(name, name)
        if source == name:
            return {name.casefold()}
        # Two variables may swap names, so from here on this name stands for the column.
        return replace(self, made_from={**self.made_from, name: name}).basis(source)

    def require(self, name: str) -> None:
        self._lookup(name)

    def scale(self, name: str) -> Scale:
        if name not in self.scales:
            raise InputError(f"there is no scale `{name}`.", nearest(name, self.scales, "scales"))
        return self.scales[name]

    def is_numeric(self, name: str) -> bool:
        values = self._lookup(name)
        return values.is_numeric() if isinstance(values, Column) else not isinstance(values, Levels)

    def holds_dates(self, name: str) -> bool:
        values = self._lookup(name)
        return isinstance(values, Column) and values.holds_dates()

    def numbers(self, name: str) -> Floats:
        values = self._lookup(name)
        if isinstance(values, Levels):
            raise InputError(f"`{name}` holds categories, and a number is needed here.", "Name a scale or a number.")
        if isinstance(values, Column):
            remedy = f"If the column holds categories, list them as `{name}: {{levels: [...]}}` under `variables:`."
            return values.numbers(remedy=remedy)
        return values

    def bounds(self, name: str) -> tuple[Floats, Floats]:
        """The least and the most that each value can be, which differ only for an aggregated one."""
        values, numbers = self._lookup(name), self.numbers(name)
        return values.bounds() if isinstance(values, Column) else (numbers, numbers)

    def levels(self, name: str, out: Recorder | None = None) -> Levels:
        """The variable as categories. ``out`` is told of spellings that were taken as one."""
        values = self._lookup(name)
        if isinstance(values, Column):
            if out and (variants := values.variant_spellings()):
                out.notify(LEVELS_MERGED, variable=name, spellings=[" = ".join(texts) for texts in variants])
            return values.levels()
        if isinstance(values, Levels):
            return values
        distinct = np.unique(values[~np.isnan(values)])
        return Levels(np.where(np.isnan(values), -1, np.searchsorted(distinct, values)), [*map(number_text, distinct)])

    def _is_declared_id(self, name: str) -> bool:
        header = self.table.find(name)
        if not header:
            return False
        return any(len(key) == 1 and header == self.table.find(key[0]) for key in (self.ids, self.person))

    def is_cluster(self, name: str) -> bool:
        return name in self.cluster or self.table.find(name) in {*map(self.table.find, self.cluster)} - {None}

    def _names_families(self, name: str) -> bool:
        if not self.is_cluster(name):
            return False
        # The table may hold more rows than the sample, when a filter is judged on the whole file.
        whole = Sample(self.table, np.arange(len(self.table)), person=list(filter(self.table.find, self.person)))
        source = whole if self.table.find(name) else self
        codes = np.unique(np.column_stack([source.identifiers(name).codes, source.people()]), axis=0)[:, 0]
        sizes = np.unique(codes[codes >= 0], return_counts=True)[1]
        return bool(_FAMILY_NAME.fullmatch(name) or (len(sizes) and np.median(sizes) <= _PEOPLE_PER_FAMILY))

    def leads_id(self, name: str) -> bool:
        """Whether the column is part of the person or, if no person is named, the first part of the id."""
        header = self.table.find(name)
        return header is not None and header in map(self.table.find, self.person or self.ids[:1])

    def is_identifier(self, name: str) -> bool:
        """Whether the column is the id or the family, or looks like an id: it is named so, or holds words that nearly
        never recur."""
        if self._is_declared_id(name) or self._names_families(name):
            return True
        if not self.table.find(name) or name in self.scales:
            return False
        column = self.table.column(name)
        if PERSON_NAME.fullmatch(name) or name.casefold() == "dyad":
            return True
        return _rarely_recur(column.identifiers()) and not column.is_numeric()

    def refuse_id(self, name: str) -> None:
        if self._is_declared_id(name):
            raise InputError(f"`{name}` is the id, and results hold no identifiers.", "Name another column.")
        if self._names_families(name):
            raise InputError(
                f"`{name}` names families or other small clusters, and results hold no identifiers.",
                "Name another column. If these are groups, list them as `levels` of a new name under `variables:`.",
            )

    def groups(self, name: str, out: Recorder | None = None) -> Levels:
        """Levels that may be printed in a report: few enough to be groups, and so not identifiers."""
        levels = self.levels(name, out)
        self.refuse_id(name)
        count = np.count_nonzero(levels.counts())
        if count <= MAX_LEVELS and _rarely_recur(levels) and name not in self.derived and self.is_identifier(name):
            raise InputError(
                f"`{name}` has nearly a value per person, and results hold no identifiers.",
                "Name another column. If these are groups, list them as `levels` of a new name under `variables:`.",
            )
        if count > MAX_LEVELS:
            raise InputError(
                f"`{name}` has {count:,} different values, too many for groups (the limit is {MAX_LEVELS}).",
                "Name another column, or make classes of it with `cut:` under `variables:`.",
            )
        return levels

    def baseline_of(self, name: str) -> str | None:
        """The baseline, if this is the study's time variable."""
        return self.visits.baseline if self.visits and self.visits.is_time(name) else None

    def baseline_first(self, name: str, levels: list[str]) -> list[str]:
        """Levels of a variable in their order, except that the study's baseline leads."""
        baseline = self.baseline_of(name)
        return sorted(levels, key=lambda level: level != baseline)

    def first_half(self) -> Bools:
        if self.halves is None:
            raise InputError(
                "a split must keep each person's rows together, and `id` does not say which column is the person.",
                "Add `person:` with that column under `data:`.",
            )
        return self.halves()[self.rows]

    def identifiers(self, name: str) -> Levels:
        values = self._lookup(name)
        return values.identifiers() if isinstance(values, Column) else self.levels(name)

    def people(self) -> Ints:
        """A code per row for its person. A row whose person is not known is taken to be someone else."""
        codes = self.subjects(self.person) if self.person else np.full(len(self), -1)
        return np.where(codes >= 0, codes, codes.max(initial=-1) + 1 + np.arange(len(self)))

    def design(self) -> Design:
        """Who is behind each row. The unit of resampling is the cluster, or else the person."""
        persons = self.people()
        return Design(persons, units=persons if self.clusters is None else self.clusters)

    def subjects(self, key: Sequence[str]) -> Ints:
        """One code per combination of these identifiers, or -1 where any is unknown."""
        return combine([self.identifiers(name) for name in key])


def random_half(sample: Sample, seed: int) -> Bools:
    """Which rows fall in the first half, by position in the table as it was read. A unit's rows stay together.

    Units are put in order of their code, and those without an identifier in order of their answers, before the draw.
    So the order of the file's rows and columns does not matter.
    """
    units = sample.design().units.copy()
    answers: dict[str, Floats] = {}
    for scale in sample.scales.values():
        answers.update(zip(scale.items.names, scale.items.answers.T, strict=True))
    # The code of a row that has no identifier, and is a unit of its own, says only where it stands in the file.
    is_named = sample.subjects(sample.person) >= 0 if sample.person else np.zeros(len(sample), dtype=bool)
    alone = np.flatnonzero(~is_named & (np.bincount(units)[units] == 1))
    if answers:
        by_answers = alone[np.lexsort([answers[name][alone] for name in sorted(answers)])]
        units[by_answers] = units[alone]
    distinct, position = np.unique(units, return_inverse=True)
    drawn = np.random.default_rng([seed, 2]).permutation(len(distinct)) < (len(distinct) + 1) // 2
    first = np.zeros(sample.rows.max() + 1, dtype=bool)
    first[sample.rows] = drawn[position]
    return first
