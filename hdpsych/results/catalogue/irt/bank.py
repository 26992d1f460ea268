"""The options of `bank`, its own statistics and the codes of its log.

Its steps, such as `bank/cfa`, have the statistics of their own type.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum, auto
from typing import Annotated, NamedTuple

from pydantic import Field

from hdpsych.errors import listing
from hdpsych.results.catalogue.dif.dif import DifRule
from hdpsych.results.catalogue.entry import count_of_things, estimate, flag
from hdpsych.results.catalogue.factor.cfa import FIT_INDICES
from hdpsych.results.catalogue.factor.efa import EfaRule
from hdpsych.results.catalogue.irt.cat import CatRule
from hdpsych.results.catalogue.irt.shortform import FormChoice
from hdpsych.spec import Count, Name, Share, SomeWords, Words
from hdpsych.spec.analysis import ItemSpec
from hdpsych.spec.data import Reasons


def factor_name(factor: int) -> str:
    """F1 for the factor numbered 0."""
    return f"F{factor + 1}"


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

BEFORE_PRUNING = "before pruning"
"""The term of the one-factor model's fit before any item went for its residuals."""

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

STEP_TITLES = {
    "pool": "Item pool",
    "judgement": "Judgement",
    "variation": "Variation",
    "efa": "Factor structure",
    "item_total": "Item-total correlation",
    "residual": "Residual correlations",
    "item_fit": "Item fit",
    "dif": "DIF",
}
"""The steps at which an item can leave a bank, in order: each one's code among the facts, and its title."""


class Cause(StrEnum):
    """Why a step found fault with an item."""

    JUDGEMENT = auto()
    NO_VARIATION = auto()
    OTHER_FACTOR = auto()
    LOW_LOADING = auto()
    LOW_ITEM_TOTAL = auto()
    NEGATIVE_ITEM_TOTAL = auto()
    RESIDUAL = auto()
    MISFIT = auto()
    DIF = auto()


_WORDING = {
    Cause.NO_VARIATION: "Its answers do not vary in one half of the sample.",
    Cause.OTHER_FACTOR: "It loads on another factor, {factors}.",
    Cause.LOW_LOADING: "Its loading on {factors} is not above {limit:g}.",
    Cause.LOW_ITEM_TOTAL: "Its item-total correlation is not above {limit:g}.",
    Cause.NEGATIVE_ITEM_TOTAL: "Its item-total correlation is not above {limit:g}; it may need reversing.",
    Cause.RESIDUAL: "Its residual correlation with {names} is {limit:g} or more in size.",
    Cause.MISFIT: "The model fits it poorly: its adjusted p is below {limit:g}.",
    Cause.DIF: "It shows DIF by {names}.",
}


class LogReason(NamedTuple):
    """The reason in one row of a bank's log. The series `file/log` saves these fields under `reasons`.

    ``names`` are items or variables. A fault ``within_chance`` removes nothing. ``judgement`` is the authors' own
    reason to drop or keep the item, which may be empty, and None if they did neither.
    """

    cause: Cause
    limit: float | None = None
    names: Sequence[str] = ()
    factors: Sequence[str] = ()
    within_chance: bool = False
    judgement: str | None = None

    def sentence(self, names: str) -> str:
        """``names`` lists them as the reader knows them: the log's file as the data do, the report by their titles."""
        if self.cause == Cause.JUDGEMENT:
            return self.judgement or "No reason was given."
        fault = _WORDING[self.cause].format(limit=self.limit, names=names, factors=listing(self.factors))
        if self.within_chance:
            return f"{fault} That is within sampling noise, so the item was not dropped for it."
        if self.judgement is not None:
            return f"{fault} Kept by judgement: {self.judgement or 'no reason given'}"
        return fault
