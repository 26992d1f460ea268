"""What the catalogue says about one statistic, and a short way to declare each common sort."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack

from hdpsych.results.catalogue.names import StatisticName

Form = Literal["number", "coefficient", "p", "percent", "count", "flag"]
"""How it is printed. A coefficient never rounds to 1. Counts and flags are whole, and are compared exactly."""

Privacy = Literal["unreviewed", "safe", "people", "percent of people", "share of people", "one person"]
"""What `suppress_below` does with it. A safe statistic is shown unless it rests on too few people. A count, percentage
or share (0 to 1) of people is hidden if it is small or leaves few. Anything else is always hidden."""

Reveals = Literal["", "n", "cells", "accuracy", "changers"]
"""What could be worked out from it, and so takes it along when hidden: the sample size, the cells of a table of counts,
the table of a cut-off's hits and misses, or the numbers of people who got better and worse."""

RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
SIGNS = {"<": "<", "<=": "≤", ">": ">", ">=": "≥"}


@dataclass(frozen=True)
class Limit:
    """What a good value usually satisfies, as in ``Limit(">", 0.95)``."""

    relation: Literal["<", "<=", ">", ">="]
    value: float

    def met_by(self, value: float) -> bool:
        return bool(RELATIONS[self.relation](value, self.value))

    @property
    def sign(self) -> str:
        """The relation as it is printed."""
        return SIGNS[self.relation]


@dataclass(frozen=True)
class Statistic:
    name: str
    label: str
    """Its name within a sentence."""
    meaning: str
    form: Form = "number"
    digits: int = 2
    privacy: Privacy = "unreviewed"
    interval: int | None = None
    """The level of its interval in per cent, if it has one."""
    limit: Limit | None = None
    key: bool = False
    """A batch compares it between samples."""
    reveals: Reveals = ""
    n_counts_people: bool = True
    term_is_group: bool = False
    """Its term can be a group of people, whose size is then its n."""
    gives_way_to: StatisticName | None = None
    """A corrected form. Wherever that was recorded, criteria and reports judge it in place of this one."""

    @property
    def heading(self) -> str:
        """The label with a capital, unless it starts with a symbol such as α, p or df."""
        first_word = self.label.split()[0]
        if first_word.isascii() and len(first_word) > len("df"):
            return self.label[0].upper() + self.label[1:]
        return self.label

    @property
    def usual(self) -> Limit:
        """The limit of a statistic that is known to have one."""
        if self.limit is None:
            raise LookupError(f"`{self.name}` has no usual limit.")
        return self.limit


class Details(TypedDict, total=False):
    interval: int
    limit: Limit
    key: bool
    reveals: Reveals
    n_counts_people: bool
    term_is_group: bool
    gives_way_to: StatisticName


def estimate(name: str, label: str, meaning: str, digits: int = 2, **details: Unpack[Details]) -> Statistic:
    """A number that describes a whole sample or a model."""
    return Statistic(name, label, meaning, "number", digits, "safe", **details)


def coefficient(name: str, label: str, meaning: str, digits: int = 2, **details: Unpack[Details]) -> Statistic:
    """A correlation, a reliability or the like."""
    return Statistic(name, label, meaning, "coefficient", digits, "safe", **details)


def p_value(name: str, label: str, meaning: str, **details: Unpack[Details]) -> Statistic:
    return Statistic(name, label, meaning, "p", 3, "safe", **details)


def flag(name: str, label: str, meaning: str, **details: Unpack[Details]) -> Statistic:
    """1 for yes and 0 for no."""
    return Statistic(name, label, meaning, "flag", 0, "safe", **details)


def count_of_things(name: str, label: str, meaning: str, **details: Unpack[Details]) -> Statistic:
    """Of items, factors or degrees of freedom: anything but people."""
    return Statistic(name, label, meaning, "count", 0, "safe", **details)


def percent_of_things(name: str, label: str, meaning: str, digits: int = 1, **details: Unpack[Details]) -> Statistic:
    return Statistic(name, label, meaning, "percent", digits, "safe", **details)


def count_of_people(name: str, label: str, meaning: str, **details: Unpack[Details]) -> Statistic:
    """Or of their rows, visits or answers."""
    return Statistic(name, label, meaning, "count", 0, "people", **details)


def percent_of_people(name: str, label: str, meaning: str, **details: Unpack[Details]) -> Statistic:
    return Statistic(name, label, meaning, "percent", 1, "percent of people", **details)


def share_of_people(name: str, label: str, meaning: str, **details: Unpack[Details]) -> Statistic:
    """From 0 to 1."""
    return Statistic(name, label, meaning, "number", 2, "share of people", **details)


def one_persons_value(name: str, label: str, meaning: str, **details: Unpack[Details]) -> Statistic:
    return Statistic(name, label, meaning, "number", 2, "one person", **details)
