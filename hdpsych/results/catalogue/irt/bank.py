"""The options of `bank`, and its own statistics. Its steps, such as `bank/cfa`, have those of their own type."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from hdpsych.results.catalogue.dif.dif import DifRule
from hdpsych.results.catalogue.entry import count_of_things, estimate, flag
from hdpsych.results.catalogue.factor.cfa import FIT_INDICES
from hdpsych.results.catalogue.factor.efa import EfaRule
from hdpsych.results.catalogue.irt.cat import CatRule
from hdpsych.results.catalogue.irt.shortform import FormChoice
from hdpsych.spec import Count, Name, Share, SomeWords, Words
from hdpsych.spec.analysis import ItemSpec
from hdpsych.spec.data import Reasons


def is_factor(name: str) -> bool:
    """F1, F2 and so on."""
    return name.startswith("F") and name[1:].isdecimal()


class BankSpec(CatRule, DifRule, EfaRule, ItemSpec):
    """The defaults are those of HDQLIFE Chorea."""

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

    @property
    def names(self) -> list[str]:
        """Those of the banks to build."""
        if self.banks:
            return list(self.banks)
        scales = self.scales or []
        return ["combined"] if len(scales) > 1 else scales


SPEC = BankSpec

STATISTICS = [
    flag("factor_used", "factor used", "The bank draws on this factor (term) of the exploratory analysis."),
    count_of_things("items_left", "items left", "The items that remain after a step (term)."),
    flag(
        "dropped",
        "dropped",
        "A step (versus) found fault with an item (term). It is 1 if the item was dropped, and 0 if it stayed "
        "because it is in `keep` or the fault could be chance.",
    ),
    estimate("dropped_value", "value at fault", "The value that the step found fault with, such as a low loading."),
    *(
        replace(index, meaning=f"The {index.label} of the one-factor model before items were pruned.")
        for index in FIT_INDICES
    ),
]
