"""The factor model that every level shares."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from hdpsych.analyses.factor.model_text import NamedModel, parse_model
from hdpsych.analyses.factor.pools import factors_from_scales, item_names
from hdpsych.errors import InputError
from hdpsych.scoring.sample import Sample
from hdpsych.stats.factor.engine.table import Entry, ParameterTable, Row


@dataclass(frozen=True)
class LevelModel:
    """What is free in one level. The steps set the factors' scales, so a marker's loading is free like any other."""

    items: list[str]
    loadings: dict[str, list[str]]
    """The items of each factor."""
    factor_pairs: list[tuple[str, str]]
    item_pairs: list[tuple[str, str]]
    """The factors, and the residuals, that covary."""

    @property
    def factors(self) -> list[str]:
        return list(self.loadings)

    def only(self, kept: Collection[str]) -> LevelModel:
        """With only these items, and the factors that still have any."""
        loadings = {factor: [item for item in items if item in kept] for factor, items in self.loadings.items()}
        loadings = {factor: items for factor, items in loadings.items() if items}
        return LevelModel(
            items=[item for item in self.items if item in kept],
            loadings=loadings,
            factor_pairs=[pair for pair in self.factor_pairs if set(pair).issubset(loadings)],
            item_pairs=[pair for pair in self.item_pairs if set(pair).issubset(kept)],
        )

    def table(self) -> ParameterTable:
        entries = []
        for factor, items in enumerate(self.loadings.values()):
            entries += [Entry("loading", self.items.index(item), factor) for item in items]
        for first, second in self.factor_pairs:
            entries.append(Entry("factor", self.factors.index(first), self.factors.index(second)))
        for first, second in self.item_pairs:
            entries.append(Entry("residual", self.items.index(first), self.items.index(second)))
        return ParameterTable(len(self.items), len(self.factors), tuple(Row(entry) for entry in entries))

    def without_anchors(self, free: Collection[str]) -> list[str]:
        """The factors of which ``free`` leaves under two items. One item alone can be made equal at no cost."""
        factors = []
        for factor, items in self.loadings.items():
            anchors = [item for item in items if item not in free]
            if len(anchors) < min(2, len(items)):
                factors.append(factor)
        return factors

    def require_anchors(self, free: Collection[str]) -> None:
        if factors := self.without_anchors(free):
            raise InputError(
                f"fewer than two items of `{factors[0]}` stay equal, so nothing about it can be tested.",
                "Free fewer items.",
            )


def _refuse_constraints(table: ParameterTable) -> None:
    if any(row.entry.kind == "higher" for row in table.rows):
        raise InputError(
            "invariance is tested on first-order factors, and the model has a higher one.",
            "Leave its line out; the factors then correlate.",
        )
    scale_setters = []
    has_other_constraint = False
    for row in table.rows:
        kind, first, second, _ = row.entry
        is_variance = kind in ("factor", "residual") and first == second
        if row.fixed is None:
            has_other_constraint |= row.label != "" and sum(other.label == row.label for other in table.rows) > 1
        elif row.fixed == 0 and not is_variance:
            continue
        elif kind == "loading" or (kind == "factor" and is_variance):
            scale_setters.append(second)
        else:
            has_other_constraint = True
    if has_other_constraint or len(scale_setters) > len(set(scale_setters)):
        raise InputError(
            "the steps of invariance set the constraints, and the model has some of its own.",
            "Remove shared labels and fixed values. Only `0*`, and one value that sets a factor's scale, may stay.",
        )


def one_level_model(text: str | None, scales: list[str], sample: Sample) -> LevelModel:
    """From lavaan syntax, or else one factor per scale."""
    pooled_items = item_names(scales, sample)
    named = NamedModel.of(factors_from_scales(scales, sample)) if text is None else parse_model(text, pooled_items)
    items, factors = named.used(pooled_items), list(named.loadings)
    table = named.table(items)
    _refuse_constraints(table)
    model = LevelModel(items, {factor: [] for factor in factors}, [], [])
    for row in table.rows:
        kind, first, second, _ = row.entry
        if row.fixed == 0:
            continue
        if kind == "loading":
            model.loadings[factors[second]].append(items[first])
        elif kind == "factor" and first != second:
            model.factor_pairs.append((factors[first], factors[second]))
        elif kind == "residual" and first != second:
            model.item_pairs.append((items[first], items[second]))
    return model.only({item for loaded in model.loadings.values() for item in loaded})
