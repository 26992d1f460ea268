"""The keys of a scale that name some of its items, such as `reverse`, `ranges` and `drop`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from hdpsych.data.names import expand, ordered_run
from hdpsych.errors import InputError, listing, nearest, under
from hdpsych.results.notices import note
from hdpsych.results.recorder import Recorder
from hdpsych.spec.scoring import Recode, ScaleSpec

T = TypeVar("T")
Limits = tuple[float, float]


ITEMS_DROPPED = note("items_dropped", "Scored without {items:list}, on the other {kept:count item}.", option="drop")


def among(entries: Iterable[str], items: list[str]) -> list[str]:
    """The items that ``entries`` name; each must be one of ``items``."""
    folded = {item.casefold(): item for item in items}
    names = expand(entries, items)
    if unknown := [name for name in names if name.casefold() not in folded]:
        raise InputError(f"`{unknown[0]}` is not an item of this scale.", nearest(unknown[0], items, "items"))
    return [name if name in items else folded[name.casefold()] for name in names]


def per_item(key: str, exceptions: Mapping[str, T], default: T, items: list[str]) -> dict[str, T]:
    values = dict.fromkeys(items, default)
    for entry, value in exceptions.items():
        with under(key, entry):
            values.update(dict.fromkeys(among([entry], items), value))
    return values


def item_limits(spec: ScaleSpec, names: list[str]) -> dict[str, Limits]:
    given = per_item("ranges", spec.ranges, spec.range, names)
    if lacking := [name for name, span in given.items() if span is None]:
        raise InputError(f"{listing(lacking)} has no range.", "Add `range: [lowest, highest]` to the scale.")
    return {name: span for name, span in given.items() if span is not None}


def check_runs(spec: ScaleSpec, items: list[str], headers: Sequence[str]) -> None:
    """These keys take `first TO last` in the order of the items. That must not differ from the order of the file."""
    folded_items = {item.casefold() for item in items}
    for key in ("reverse", "drop", "ranges", "item_labels", "recode"):
        for entry in getattr(spec, key):
            if key == "recode" and not isinstance(spec.recode[entry], dict):
                continue  # an answer, such as "1 to 3"
            with under(key):
                by_items = {name.casefold() for name in ordered_run(entry, items)}
                by_file = {name.casefold() for name in ordered_run(entry, headers)} if by_items else set()
                if by_file and by_file & folded_items != by_items:
                    problem = f"`{entry}` is one set of items in the file's order, and another in that of `items`."
                    raise InputError(problem, "List the items that you mean.")


def recode_for(recode: Recode, items: list[str], new_names: Mapping[str, str]) -> Recode:
    """The part of ``recode`` that bears on those ``items`` that are in ``new_names``, under their new names."""
    kept: dict[str, Any] = {}
    for entry, value in recode.items():
        if not isinstance(value, dict):
            kept[entry] = value
            continue
        with under("recode", entry):
            for item in among([entry], items):
                if item not in new_names:
                    continue
                earlier = kept.get(new_names[item], {})
                if twice := sorted(earlier.keys() & value.keys()):
                    raise InputError(f"the answer `{twice[0]}` to {item} is recoded twice.", "Keep one of the two.")
                kept[new_names[item]] = earlier | value
    return kept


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
