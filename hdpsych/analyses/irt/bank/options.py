"""The options of the route from item pool to item bank. Their defaults are those of HDQLIFE Chorea."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field

from hdpsych.analyses.base import ItemOptions
from hdpsych.analyses.dif.options import DifOptions, DifRule
from hdpsych.analyses.factor.pools import PoolOptions
from hdpsych.analyses.irt.cat import CatRule
from hdpsych.analyses.irt.form_choice import FormChoice, judgements
from hdpsych.errors import InputError, under
from hdpsych.results.catalogue.factor.efa import EfaRule
from hdpsych.scoring.item_keys import among
from hdpsych.scoring.sample import Sample
from hdpsych.spec import Count, Name, Share, SomeWords, Words
from hdpsych.spec.data import Reasons


def is_factor(name: str) -> bool:
    """F1, F2 and so on."""
    return name.startswith("F") and name[1:].isdecimal()


def _written_out(marks: list[str], items: list[str]) -> list[str]:
    """A bank's factors, then its marker items with runs and patterns written out."""
    factors = [mark for mark in marks if is_factor(mark)]
    markers = [mark for mark in marks if not is_factor(mark)]
    return factors + among(markers, items)


class BankOptions(CatRule, DifRule, EfaRule, ItemOptions):
    banks: dict[Name, SomeWords] = {}
    """To make several banks: each one's name, with its factors (F1, F2, ...) or with items that load on them. By
    default one bank is made from the first factor, and named after its scale, or `combined`."""
    factor_correlation: Share = 0.6
    """Without `banks`, further factors join the first if they correlate with it at least this much."""
    keep: Reasons = []
    """Items to keep whatever the statistics say, each with its reason."""
    drop: Reasons = []
    """Items to drop at the start, each with its reason."""
    item_total: Share = 0.4
    """An item needs a corrected item-total correlation above this."""
    residual: Annotated[Share, Field(gt=0)] = 0.15
    """If two items have a residual correlation of this or more, one of them is dropped."""
    cfi: Share = 0.9
    """The final model gets a warning unless its CFI is above this."""
    rmsea: Share = 0.1
    """The final model gets a warning unless its RMSEA is below this."""
    misfit_p: Share = 0.01
    """An item is dropped if the Holm-adjusted p of its S-X² is below this. With 0, misfit is only reported."""
    between: Words = []
    """The variables whose groups are compared for DIF."""
    times_flagged: Count = 2
    """An item is dropped if this many of the `between` variables flag it for DIF."""
    fewest: Annotated[Count, Field(ge=4)] = 4
    """The analysis stops if fewer items than this are left."""
    shortform: FormChoice = Field(default_factory=FormChoice)
    """The short form: its items, its length, or the options of a shortform."""

    def resolve(self, sample: Sample) -> Self:
        scales = PoolOptions(scales=self.scales, half="first").resolve(sample).scales or []
        items = [item for name in scales for item in sample.scales[name].items.names]
        update: dict[str, object] = {"scales": scales, **judgements(self.keep, self.drop, items)}
        with under("shortform"):
            update["shortform"] = self.shortform.within(items)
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

    @property
    def names(self) -> list[str]:
        """Those of the banks to build."""
        if self.banks:
            return list(self.banks)
        scales = self.scales or []
        return ["combined"] if len(scales) > 1 else scales

    def provides(self) -> list[str]:
        return [] if self.by else [f"{name}_t" for name in self.names]

    def dif(self) -> DifOptions:
        return DifOptions(**self.model_dump(include={*DifRule.model_fields, "between", "scales"}))
