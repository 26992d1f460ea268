"""The options of the route from item pool to item bank. Their defaults are those of HDQLIFE Chorea."""

from __future__ import annotations

from typing import Self

from hdpsych.analyses.base import ItemOptions
from hdpsych.analyses.dif.options import DifOptions
from hdpsych.analyses.factor.pools import PoolOptions
from hdpsych.analyses.irt.form_choice import form_within, judgements
from hdpsych.errors import InputError, under
from hdpsych.results.catalogue.dif.dif import DifRule
from hdpsych.results.catalogue.irt.bank import BankSpec, is_factor
from hdpsych.scoring.item_keys import among
from hdpsych.scoring.sample import Sample


def _written_out(marks: list[str], items: list[str]) -> list[str]:
    """A bank's factors, then its marker items with runs and patterns written out."""
    factors = [mark for mark in marks if is_factor(mark)]
    markers = [mark for mark in marks if not is_factor(mark)]
    return factors + among(markers, items)


class BankOptions(BankSpec, ItemOptions):
    def resolve(self, sample: Sample) -> Self:
        scales = PoolOptions(scales=self.scales, half="first").resolve(sample).scales or []
        items = [item for name in scales for item in sample.scales[name].items.names]
        update: dict[str, object] = {"scales": scales, **judgements(self.keep, self.drop, items)}
        with under("shortform"):
            update["shortform"] = form_within(self.shortform, items)
        banks = {}
        for name, marks in self.banks.items():
            with under("banks", name):
                banks[name] = _written_out(marks, items)
        resolved = self.model_copy(update={**update, "banks": banks})
        if self.between:
            resolved.dif().resolve(sample)
        for name in resolved.provides():
            if name in sample.scales or name in sample.derived:
                raise InputError(f"the bank's score would be `{name}`, which is taken.", "Name the bank under `banks`.")
        return resolved

    def provides(self) -> list[str]:
        return [] if self.by else [f"{name}_t" for name in self.names]

    def dif(self) -> DifOptions:
        return DifOptions(**self.model_dump(include={*DifRule.model_fields, "between", "scales"}))
