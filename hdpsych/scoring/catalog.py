"""The built-in instruments: one YAML file each, in the syntax of a study's `scales:`.

Where a study drops items or recodes answers, only some of the published rules still hold.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from hdpsych.data.names import expand
from hdpsych.data.table import Table
from hdpsych.errors import InputError, nearest, under
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.item_keys import among, recode_for
from hdpsych.scoring.recode import loses_categories
from hdpsych.spec.scoring import Instrument, InstrumentUse, ScaleSpec

NOT_AS_PUBLISHED = warning(
    "not_as_published",
    "weakens",
    "With items dropped or categories removed, this is not the published score, so published evidence may not apply.",
)
LIMITS_WITHDRAWN = warning(
    "limits_withdrawn", "informs", "These were published for the unchanged score, and are left out: {limits:list}."
)

FOLDER = Path(__file__).parent / "instruments"

SCALE_ABSENT = warning("scale_absent", "informs", "{scale} is left out: the data have no items or total for it.")


def _without_published_limits(scale: ScaleSpec, keeps_metric: bool, out: Recorder) -> ScaleSpec:
    out.notify(NOT_AS_PUBLISHED)
    update: dict[str, Any] = {"mdc": None}
    withdrawn = ["the minimal detectable change"] if scale.mdc else []
    if not keeps_metric:
        update.update(cutoffs={}, bands=None)
        withdrawn += [f"the cut-off {name}" for name in scale.cutoffs]
        if scale.bands:
            withdrawn.append("the bands")
    if withdrawn:
        out.notify(LIMITS_WITHDRAWN, limits=withdrawn)
    return scale.model_copy(update=update)


def _amended(
    scales: dict[str, ScaleSpec], use: InstrumentUse, column_of: Mapping[str, str], out: Recorder, table: Table | None
) -> dict[str, ScaleSpec]:
    """``column_of`` gives the column of each item, in the instrument's order."""
    all_items = list(column_of)
    with under("drop"):
        all_dropped = [column_of[item] for item in among(use.drop, all_items)]
    result = dict(scales)
    changed = set()
    for name, scale in scales.items():
        if not scale.items:
            continue
        columns = {item: column for item, column in column_of.items() if column in scale.items}
        dropped = [column for column in scale.items if column in all_dropped]
        kept = [column for column in scale.items if column not in dropped]
        update: dict[str, Any] = {"drop": dropped, "recode": recode_for(use.recode, all_items, columns)}
        if dropped and scale.min_answered:  # the same share of the items
            update["min_answered"] = math.ceil(scale.min_answered * len(kept) / len(scale.items))
        result[name] = scale.model_copy(update=update)
        merged = loses_categories(result[name], scale.items, table)
        if dropped or merged:
            changed.add(name)
            # Any items of a bank give T-scores on the same metric.
            keeps_metric = bool(scale.bank) and scale.is_converted and not merged
            result[name] = _without_published_limits(result[name], keeps_metric, out.about(name))
    for name, scale in scales.items():
        if changed.intersection(scale.sum_of or []):
            changed.add(name)
            result[name] = _without_published_limits(scale, keeps_metric=False, out=out.about(name))
    return result


def instrument_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.yaml"))


def instrument_file(name: str) -> Path:
    if name.casefold() not in instrument_names():
        raise InputError(f"there is no built-in instrument `{name}`.", nearest(name, instrument_names(), "instruments"))
    return FOLDER / f"{name.casefold()}.yaml"


@cache
def instrument(name: str) -> Instrument:
    return Instrument.model_validate(YAML(typ="safe", pure=True).load(instrument_file(name)))


def columns_of(scales: Iterable[ScaleSpec]) -> list[str]:
    """Every column that the scales read."""
    names: list[str] = []
    for scale in scales:
        columns_of_item = scale.lowest_of | scale.highest_of
        for item in expand(scale.items or [], []):
            names += expand(columns_of_item.get(item, [item]), [])
        other_columns = list(scale.times)
        if scale.stored:
            other_columns.append(scale.stored)
        names += expand(other_columns, [])
    return list(dict.fromkeys(names))


def _paired(items: list[str], columns: list[str]) -> dict[str, str]:
    if len(columns) != len(items):
        raise InputError(f"{len(items)} items are mapped to {len(columns)} columns.", "Give one column per item.")
    return dict(zip(items, columns, strict=True))


def _column_names(use: InstrumentUse, headers: list[str]) -> dict[str, str]:
    """For each name in the instrument's file, the name that it has in the data."""
    scales = instrument(use.name).scales.values()
    built_in = columns_of(scales)
    derived_items = [item for scale in scales for item in scale.lowest_of | scale.highest_of]
    names = {name: use.prefix + name for name in [*built_in, *derived_items]}
    if isinstance(use.columns, list):
        totals = {scale.stored for scale in scales}
        items = [name for name in built_in if name not in totals]
        with under("columns"):
            return names | _paired(items, expand(use.columns, headers))
    for entry, column_entries in use.columns.items():
        with under("columns", entry):
            columns = expand(column_entries, headers)
            items = expand([entry], built_in)
            if unknown := [name for name in items if name not in names]:
                raise InputError(f"{use.name} has no item `{unknown[0]}`.", nearest(unknown[0], built_in, "items"))
            names |= _paired(items, columns)
    return names


def wanted_items(uses: Iterable[InstrumentUse], scales: Iterable[ScaleSpec]) -> list[str]:
    """The study's items as it writes them, before any file is read."""
    wanted = [entry for scale in scales for entry in scale.items or []]
    for use in uses:
        lists = use.columns.values() if isinstance(use.columns, dict) else [use.columns]
        wanted += [entry for entries in lists for entry in entries]
        if use.name.casefold() in instrument_names():
            wanted += [use.prefix + name for name in columns_of(instrument(use.name).scales.values())]
    return wanted


def instrument_scales(
    use: InstrumentUse, headers: list[str], out: Recorder, table: Table | None = None
) -> dict[str, ScaleSpec]:
    """The instrument's scales, on the columns that they have in a file with these headers.

    A stored total is optional. In a file that has only such totals, a scale without one is left out.
    """
    names = _column_names(use, headers)
    present = {header.casefold() for header in headers}

    def renamed(entries: Iterable[str]) -> list[str]:
        return [names[name] for name in expand(entries, [])]

    def per_item(mapping: dict[str, Any]) -> dict[str, Any]:
        return {name: value for entry, value in mapping.items() for name in renamed([entry])}

    def adapted(scale: ScaleSpec) -> ScaleSpec:
        update = {
            "title": f"{scale.title} ({use.prefix.strip('_. ')})" if use.prefix else scale.title,
            "items": scale.items and renamed(scale.items),
            "bank_items": scale.items if scale.bank else [],
            "lowest_of": per_item({item: renamed(sides) for item, sides in scale.lowest_of.items()}),
            "highest_of": per_item({item: renamed(sides) for item, sides in scale.highest_of.items()}),
            "implied": per_item(
                {item: rule.model_copy(update={"source": names[rule.source]}) for item, rule in scale.implied.items()}
            ),
            "reverse": renamed(scale.reverse),
            "times": renamed(scale.times),
            "ranges": per_item(scale.ranges),
            "item_labels": per_item(scale.item_labels),
            "trust": use.trust if scale.items else None,
            "stored": names[scale.stored] if scale.stored and names[scale.stored].casefold() in present else None,
            "sum_of": scale.sum_of and [use.prefix + part for part in scale.sum_of],
        }
        return scale.model_copy(update=update)

    scales = {use.prefix + name: adapted(scale) for name, scale in instrument(use.name).scales.items()}
    if any(scale.stored for scale in scales.values()):
        for name, scale in list(scales.items()):
            if scale.items and not scale.stored and present.isdisjoint(map(str.casefold, scale.items)):
                del scales[name]
                out.notify(SCALE_ABSENT, scale=scale.title or name)
    if not use.drop and not use.recode:
        return scales
    items = [item for scale in instrument(use.name).scales.values() for item in expand(scale.items or [], [])]
    return _amended(scales, use, {item: names[item] for item in items}, out, table)
