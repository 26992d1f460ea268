"""Who is behind each row."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hdpsych.stats.types import Bools, Ints


def count_distinct(codes: Ints) -> int:
    return len(np.unique(codes))


@dataclass(frozen=True)
class Design:
    """Two codes for each row (n,). Index it like the data, as in ``design[is_complete]``.

    ``persons`` says whose row it is: head counts, and every rule on sample size, go by that. ``units`` says which rows
    are left out or drawn together: robust intervals, bootstraps and random splits go by that. A unit holds whole
    persons.
    """

    persons: Ints
    units: Ints

    @classmethod
    def independent(cls, rows: int) -> Self:
        """Each row is another person, and a unit of its own."""
        return cls(np.arange(rows), np.arange(rows))

    def __getitem__(self, rows: Ints | Bools) -> Self:
        return type(self)(self.persons[rows], self.units[rows])

    def __len__(self) -> int:
        return len(self.persons)

    @property
    def people(self) -> int:
        """The head count."""
        return count_distinct(self.persons)

    @property
    def clusters(self) -> int | None:
        """The number of units, if they are larger than persons."""
        units = count_distinct(self.units)
        return units if units < self.people else None
