"""The parameter table of each step of measurement invariance (Wu and Estabrook 2016). R: ``semTools::measEq.syntax``.

A level is a group, or one of several linked ratings. The first level is the reference: its factors have mean 0 and
variance 1, and the latent responses of its ordinal items have intercept 0 and residual variance 1. Another level starts
the same, and each step frees there what its constraints identify:

    step         equal in all levels    then free in the other levels
    thresholds   τ                      ν and θ of ordinal items
    loadings     λ                      the factors' variances
    intercepts   ν                      the factors' means
    residuals    θ

One threshold cannot identify both ν and θ, so a binary item takes no constraint before the intercepts step, and there
takes all three. semTools equates its loading a step earlier with θ still 1, and the next step is then not nested.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import Literal, NamedTuple

import numpy as np

from hdpsych.stats.factor.engine.table import Entry, Kind, ParameterTable, Row
from hdpsych.stats.types import Floats, Ints

Step = Literal["configural", "thresholds", "loadings", "intercepts", "residuals"]
STEPS: tuple[Step, ...] = ("configural", "thresholds", "loadings", "intercepts", "residuals")


class _Equal(NamedTuple):
    """Which of an item's parameters are the same in all levels."""

    thresholds: bool
    loadings: bool
    intercept: bool
    residual: bool


@dataclass(frozen=True)
class InvarianceDesign:
    """``base`` is one level's model: first-order factors, no labels, and only zeros and variances of 1 fixed.

    The tables of all steps have the same entries in the same order. Linked levels are one group, with the first level's
    items and factors first, then the second's, and so on.
    """

    base: ParameterTable
    categories: tuple[int, ...] | None
    """Per item. None if the items are continuous."""
    levels: int
    linked: bool = False
    free: frozenset[int] = frozenset()
    """The items whose loading, intercept and residual variance are never constrained."""

    @property
    def steps(self) -> tuple[Step, ...]:
        if self.categories is None:
            return tuple(step for step in STEPS if step != "thresholds")
        return STEPS

    @cached_property
    def pattern(self) -> list[tuple[int, int]]:
        """The item and the factor of each loading."""
        loadings = [row for row in self.base.rows if row.entry.kind == "loading" and row.fixed != 0]
        return [(row.entry.first, row.entry.second) for row in loadings]

    def entry(self, level: int, kind: Kind, first: int, second: int = 0) -> Entry:
        """Where an entry of the one-level model stands for this level."""
        if not self.linked:
            return Entry(kind, first, second, level)
        item_offset = level * self.base.items
        factor_offset = level * self.base.factors
        first += factor_offset if kind in ("factor", "mean") else item_offset
        if kind in ("loading", "factor"):
            second += factor_offset
        elif kind == "residual":
            second += item_offset
        return Entry(kind, first, second)

    def row(self, level: int, kind: Kind, first: int, second: int = 0) -> int:
        """The position of that entry in the table of any step."""
        return self._positions[self.entry(level, kind, first, second)]

    def table(self, step: Step, released: Collection[int] = ()) -> ParameterTable:
        """The ``released`` items keep the constraints of the step before."""
        equal = [self._equal(item, step, item in released) for item in range(self.base.items)]
        rows: list[Row] = []
        for level in range(self.levels):
            rows += self._loading_rows(level, equal)
            rows += self._factor_rows(level, equal)
            rows += self._covariance_rows(level)
            for item in range(self.base.items):
                rows += self._item_rows(level, item, equal[item])
        if not self.linked:
            return ParameterTable(self.base.items, self.base.factors, tuple(rows), groups=self.levels)
        rows += self._linking_rows()
        return ParameterTable(self.levels * self.base.items, self.levels * self.base.factors, tuple(rows))

    def constraints(self, step: Step, item: int) -> Ints:
        """The rows, outside the reference level, that this step ties for one item. There may be none."""
        before = self._equal(item, step, released=True)
        after = self._equal(item, step, released=False)
        rows = []
        for level in range(1, self.levels):
            if after.thresholds and not before.thresholds and self._thresholds(item) > 2:
                rows += [self.row(level, "threshold", item, number) for number in range(self._thresholds(item))]
            if after.loadings and not before.loadings:
                rows += [self.row(level, "loading", item, factor) for loaded, factor in self.pattern if loaded == item]
            if after.intercept and not before.intercept:
                rows.append(self.row(level, "intercept", item))
            if after.residual and not before.residual:
                rows.append(self.row(level, "residual", item, item))
        return np.array(rows, dtype=int)

    def loadings(self, row_values: Floats, level: int) -> Floats:
        """Λ of one level (items × factors)."""
        loadings = np.zeros((self.base.items, self.base.factors))
        for item, factor in self.pattern:
            loadings[item, factor] = row_values[self.row(level, "loading", item, factor)]
        return loadings

    @cached_property
    def _positions(self) -> dict[Entry, int]:
        return self.table("configural").position

    def _thresholds(self, item: int) -> int:
        return 0 if self.categories is None else self.categories[item] - 1

    def _equal(self, item: int, step: Step, released: bool) -> _Equal:
        reached = STEPS[: STEPS.index(step) + (0 if released else 1)]
        thresholds = "thresholds" in reached
        if item in self.free:
            return _Equal(thresholds, loadings=False, intercept=False, residual=False)
        step_of_loadings = "intercepts" if self._thresholds(item) == 1 else "loadings"
        return _Equal(thresholds, step_of_loadings in reached, "intercepts" in reached, "residuals" in reached)

    def _free_row(self, level: int, kind: Kind, first: int, second: int = 0, *, shared: bool = False) -> Row:
        label = f"{kind} {first} {second}" if shared else ""
        return Row(self.entry(level, kind, first, second), label=label)

    def _loading_rows(self, level: int, equal: list[_Equal]) -> Iterator[Row]:
        for item, factor in self.pattern:
            yield self._free_row(level, "loading", item, factor, shared=equal[item].loadings)

    def _factor_rows(self, level: int, equal: list[_Equal]) -> Iterator[Row]:
        for factor in range(self.base.factors):
            its_items = [equal[item] for item, its_factor in self.pattern if its_factor == factor]
            variance_is_free = level > 0 and any(item.loadings for item in its_items)
            mean_is_free = level > 0 and any(item.intercept for item in its_items)
            yield Row(self.entry(level, "factor", factor, factor), fixed=None if variance_is_free else 1.0)
            yield Row(self.entry(level, "mean", factor), fixed=None if mean_is_free else 0.0)

    def _covariance_rows(self, level: int) -> Iterator[Row]:
        for row in self.base.rows:
            kind, first, second, _ = row.entry
            if kind in ("factor", "residual") and first != second and row.fixed is None:
                yield self._free_row(level, kind, first, second)

    def _item_rows(self, level: int, item: int, equal: _Equal) -> Iterator[Row]:
        if self.categories is None:
            yield self._free_row(level, "intercept", item, shared=equal.intercept)
            yield self._free_row(level, "residual", item, item, shared=equal.residual)
            return
        for number in range(self._thresholds(item)):
            yield self._free_row(level, "threshold", item, number, shared=equal.thresholds)
        is_tied = level > 0 and equal.thresholds
        has_unit = self._thresholds(item) > 1 or equal.intercept
        intercept_is_free = is_tied and not equal.intercept
        residual_is_free = is_tied and has_unit and not equal.residual
        yield Row(self.entry(level, "intercept", item), fixed=None if intercept_is_free else 0.0)
        yield Row(self.entry(level, "residual", item, item), fixed=None if residual_is_free else 1.0)

    def _linking_rows(self) -> Iterator[Row]:
        """Across levels all factors covary, and so do the residuals of the same item."""
        items, factors = self.base.items, self.base.factors
        for earlier, later in combinations(range(self.levels), 2):
            for first, second in product(range(factors), repeat=2):
                yield Row(Entry("factor", earlier * factors + first, later * factors + second))
            for item in range(items):
                yield Row(Entry("residual", earlier * items + item, later * items + item))
