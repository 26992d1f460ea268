"""How a study file asks for a short form, and for items to be kept or dropped by judgement."""

from __future__ import annotations

from typing import TypeVar

from hdpsych.errors import InputError, listing, under
from hdpsych.results.catalogue.irt.shortform import FormChoice
from hdpsych.scoring.item_keys import among
from hdpsych.spec.data import Reasons

ChoiceT = TypeVar("ChoiceT", bound=FormChoice)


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


def form_within(choice: ChoiceT, pool: list[str]) -> ChoiceT:
    """With its items written out and checked against those that there are."""
    with under("items"):
        items = among(choice.items, pool)
    return choice.model_copy(update={"items": items, **judgements(choice.keep, choice.drop, pool)})
