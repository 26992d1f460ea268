"""The options and statistics of `shortform`."""

from __future__ import annotations

from typing import Any, Self

from pydantic import model_validator

from hdpsych.results.catalogue.entry import coefficient, count_of_things, estimate, flag
from hdpsych.results.catalogue.shared import AGREEMENT_WITH_BANK, MODEL_FLAGS, PRECISION
from hdpsych.spec import Count, Range, Spec, Words
from hdpsych.spec.analysis import ItemSpec
from hdpsych.spec.data import Reasons


def reason_by_item(reasons: Reasons) -> dict[str, str]:
    """`keep` or `drop` as a mapping. The items of a list have empty reasons."""
    return reasons if isinstance(reasons, dict) else dict.fromkeys(reasons, "")


class FormChoice(Spec):
    """The items of a short form, or how to choose them."""

    items: Words = []
    """The items of the form, if they are settled."""
    length: Count | None = None
    """How many items to choose. The default is 6."""
    keep: Reasons = []
    """Items that the form must have: a list, or each with its reason."""
    drop: Reasons = []
    """Items that it must not have."""
    theta_range: Range | None = None
    """Choose the items that measure best in this range of the trait θ. By default they are chosen for the best marginal
    reliability."""

    @model_validator(mode="before")
    @classmethod
    def _shorthands(cls, value: Any) -> Any:
        if isinstance(value, dict | FormChoice):
            return value
        if isinstance(value, int) or str(value).isdecimal():
            return {"length": value}
        return {"items": value}

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.items and (self.length or self.keep or self.drop or self.theta_range):
            raise ValueError("`items` settles the form, so leave out `length`, `keep`, `drop` and `theta_range`")
        return self


class ShortformSpec(FormChoice, ItemSpec):
    """Once resolved, `keep` and `drop` map each item to its reason."""


SPEC = ShortformSpec

STATISTICS = [
    *PRECISION,
    count_of_things("items_full", "items in the bank", "The number of items from which the form was chosen."),
    flag("selected", "selected", "The item (term) is on the form."),
    coefficient(
        "marginal_reliability_full",
        "marginal reliability of the full bank",
        "The marginal reliability of all those items.",
    ),
    coefficient(
        "sample_reliability_full",
        "reliability of the full bank in this sample",
        "As `sample_reliability`, for all those items.",
    ),
    estimate("t_score", "T-score", "The expected T-score of a summed score (term).", 1),
    estimate("t_se", "SE of the T-score", "Its standard error.", 1),
    *AGREEMENT_WITH_BANK,
    *MODEL_FLAGS,
]
