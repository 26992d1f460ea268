"""How a study file asks for a short form, and for items to be kept or dropped by judgement."""

from __future__ import annotations

from typing import Any, Self

from pydantic import model_validator

from hdpsych.errors import InputError, listing, under
from hdpsych.scoring.item_keys import among
from hdpsych.spec import Count, Range, Spec, Words
from hdpsych.spec.data import Reasons


def _reason_by_item(reasons: Reasons, items: list[str]) -> dict[str, str]:
    """Each item with its reason, which may be empty. Runs and patterns are written out."""
    given = reasons if isinstance(reasons, dict) else dict.fromkeys(reasons, "")
    return {item: reason for entry, reason in given.items() for item in among([entry], items)}


def judgements(keep: Reasons, drop: Reasons, items: list[str]) -> dict[str, dict[str, str]]:
    """The options `keep` and `drop`, each as a mapping of items to reasons."""
    with under("keep"):
        kept = _reason_by_item(keep, items)
    with under("drop"):
        dropped = _reason_by_item(drop, items)
    in_both = [item for item in kept if item in dropped]
    if in_both:
        raise InputError(f"{listing(in_both)} is in both `keep` and `drop`.", "Leave it in one.", key=("drop",))
    return {"keep": kept, "drop": dropped}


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

    def within(self, pool: list[str]) -> Self:
        """With its items written out and checked against those that there are."""
        with under("items"):
            items = among(self.items, pool)
        return self.model_copy(update={"items": items, **judgements(self.keep, self.drop, pool)})
