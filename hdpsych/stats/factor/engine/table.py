"""The parameter table: one description of a factor model for any number of groups, as in ``lavaan::parTable``.

Each row is one entry of one group's matrices (see moments.py). It is fixed at a value, or free. Free rows with the same
label are one parameter. An entry without a row is 0.

A table with no row for any item's residual variance is a model of correlations: those variances are then what the
factors leave of 1. That is the "delta" parameterisation of Mplus and lavaan.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from hdpsych.stats.types import Floats, Ints

Kind = Literal["loading", "higher", "factor", "residual", "intercept", "mean", "threshold"]


class Entry(NamedTuple):
    """A place in the model. ``first`` and ``second`` number the items and the factors from 0.

    loading     Λ   item, factor
    higher      B   factor, the higher factor on which it loads
    factor      Ψ   factor, factor (first ≤ second); under a higher factor, what that leaves
    residual    Θ   item, item (first ≤ second)
    intercept   ν   item
    mean        α   factor
    threshold   τ   item, the threshold's number
    """

    kind: Kind
    first: int
    second: int = 0
    group: int = 0

    @property
    def is_item_variance(self) -> bool:
        return self.kind == "residual" and self.first == self.second


class Row(NamedTuple):
    entry: Entry
    fixed: float | None = None
    """None if it is free."""
    label: str = ""


@dataclass(frozen=True)
class ParameterTable:
    """Every group has the same items and factors."""

    items: int
    factors: int
    rows: tuple[Row, ...]
    groups: int = 1

    @cached_property
    def parameter_of_row(self) -> Ints:
        """For each row the number of its free parameter, or −1 if it is fixed (rows,)."""
        numbers: dict[str | Entry, int] = {}
        of_row = np.full(len(self.rows), -1)
        for position, row in enumerate(self.rows):
            if row.fixed is None:
                of_row[position] = numbers.setdefault(row.label or row.entry, len(numbers))
        return of_row

    @property
    def parameters(self) -> int:
        """The number of free parameters."""
        return int(self.parameter_of_row.max(initial=-1)) + 1

    @cached_property
    def position(self) -> dict[Entry, int]:
        """The row of each entry."""
        return {row.entry: position for position, row in enumerate(self.rows)}

    @cached_property
    def has_unit_variances(self) -> bool:
        """Whether it is a model of correlations."""
        return not any(row.entry.is_item_variance for row in self.rows)

    @cached_property
    def group_of_row(self) -> Ints:
        return np.array([row.entry.group for row in self.rows])

    def rows_of(self, group: int) -> Ints:
        return np.flatnonzero(self.group_of_row == group)

    def free_rows(self, group: int = 0) -> Ints:
        return np.flatnonzero((self.group_of_row == group) & (self.parameter_of_row >= 0))

    def entries(self, rows: Ints) -> list[Entry]:
        return [self.rows[row].entry for row in rows.tolist()]

    def row_values(self, parameters: Floats) -> Floats:
        """The value of every row (rows,), given those of the free parameters."""
        values = np.array([0.0 if row.fixed is None else row.fixed for row in self.rows])
        is_free = self.parameter_of_row >= 0
        values[is_free] = parameters[self.parameter_of_row[is_free]]
        return values

    def nearest_parameters(self, row_values: Floats) -> Floats:
        """Each free parameter as the mean of its rows' values: a start, for instance from a freer model's estimates."""
        is_free = self.parameter_of_row >= 0
        numbers = self.parameter_of_row[is_free]
        return np.bincount(numbers, weights=row_values[is_free]) / np.bincount(numbers)

    def by_parameter(self, by_row: Floats, rows: Ints) -> Floats:
        """From derivatives by some ``rows`` (anything × rows) to those by the free parameters (anything × parameters).

        By the chain rule, the rows that share a label add up.
        """
        numbers = self.parameter_of_row[rows]
        if np.array_equal(numbers, np.arange(self.parameters)):
            return by_row
        derivatives = np.zeros((len(by_row), self.parameters))
        for column, number in enumerate(numbers):
            if number >= 0:
                derivatives[:, number] += by_row[:, column]
        return derivatives

    def with_rows(self, rows: Iterable[Row]) -> ParameterTable:
        """With these rows added, or put in the place of those for the same entries."""
        by_entry = {row.entry: row for row in [*self.rows, *rows]}
        return replace(self, rows=tuple(by_entry.values()))

    def of_group(self, group: int) -> ParameterTable:
        """That group's rows, as a table of one group."""
        rows = [row._replace(entry=row.entry._replace(group=0)) for row in self.rows if row.entry.group == group]
        return ParameterTable(self.items, self.factors, tuple(rows))

    def of_correlations(self) -> ParameterTable:
        """Without the items' residual variances."""
        return replace(self, rows=tuple(row for row in self.rows if not row.entry.is_item_variance))

    def with_intercepts(self) -> ParameterTable:
        """A table of one group without means, completed by a free intercept for each item. Their rows come last."""
        return self.with_rows(Row(Entry("intercept", item)) for item in range(self.items))
