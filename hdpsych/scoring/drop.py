"""A scale's `drop`: the same scale without some of its items."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeVar

from hdpsych.data.names import expand
from hdpsych.errors import InputError, under
from hdpsych.results.notices import note
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.item_keys import among, check_runs, recode_for
from hdpsych.spec.scoring import ScaleSpec

T = TypeVar("T")

ITEMS_DROPPED = note("items_dropped", "Scored without {items:list}, on the other {kept:count item}.", option="drop")


def _for_kept(key: str, by_entry: Mapping[str, T], items: list[str], kept: list[str]) -> dict[str, T]:
    by_item = {}
    for entry, value in by_entry.items():
        with under(key, entry):
            by_item.update({item: value for item in among([entry], items) if item in kept})
    return by_item


def _partners(spec: ScaleSpec, items: list[str], kept: list[str], headers: Sequence[str]) -> list[str]:
    if not spec.times:
        return []
    with under("times"):
        partners = expand(spec.times, headers)
        if len(partners) != len(items):
            raise InputError("`times` needs one column per item.", "List the partners of dropped items too.")
    return [partner for item, partner in zip(items, partners, strict=True) if item in kept]


def without_dropped(spec: ScaleSpec, headers: Sequence[str], out: Recorder) -> ScaleSpec:
    """With the dropped items taken out of every key, and written out in `drop`. They need not be in the data."""
    with under("items"):
        items = expand(spec.items or [], headers)
    check_runs(spec, items, headers)
    if not spec.drop:
        return spec
    with under("drop"):
        dropped = among(spec.drop, items)
        kept = [item for item in items if item not in dropped]
        if not kept:
            raise InputError("this drops every item of a scale.", "Keep at least one.")
        if spec.table and spec.is_converted:
            raise InputError("a conversion table holds only for all the items of its form.", "Score them by a bank.")
        implied = _for_kept("implied", spec.implied, items, kept)
        for item, rule in implied.items():
            if rule.source.casefold() in map(str.casefold, dropped):
                raise InputError(f"{rule.source} says when {item} is skipped.", "Keep it, or drop both.")
    with under("reverse"):
        reverse = [item for item in among(spec.reverse, items) if item in kept]
    out.notify(ITEMS_DROPPED, items=dropped, kept=len(kept))
    update = {
        "items": kept,
        "drop": dropped,
        "reverse": reverse,
        "implied": implied,
        "times": _partners(spec, items, kept, headers),
        "recode": recode_for(spec.recode, items, {item: item for item in kept}),
    }
    for key in ("ranges", "item_labels", "lowest_of", "highest_of"):
        update[key] = _for_kept(key, getattr(spec, key), items, kept)
    return spec.model_copy(update=update)
