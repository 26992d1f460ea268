"""The built-in instruments: one YAML file each, in the syntax of a study's `scales:`."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from hdpsych.data.names import expand
from hdpsych.errors import InputError, nearest, under
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.spec import Instrument, InstrumentUse, ScaleSpec

FOLDER = Path(__file__).parent / "instruments"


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
        made = scale.lowest_of | scale.highest_of
        names += [name for item in expand(scale.items or [], []) for name in expand(made.get(item, [item]), [])]
        names += expand([*scale.times, *filter(None, [scale.stored])], [])
    return list(dict.fromkeys(names))


def _paired(ours: list[str], theirs: list[str]) -> dict[str, str]:
    if len(theirs) != len(ours):
        raise InputError(f"{len(ours)} items are mapped to {len(theirs)} columns.", "Give one column per item.")
    return dict(zip(ours, theirs, strict=True))


def _column_names(use: InstrumentUse, headers: list[str]) -> dict[str, str]:
    own = columns_of(instrument(use.name).scales.values())
    made = [item for scale in instrument(use.name).scales.values() for item in scale.lowest_of | scale.highest_of]
    names = {name: use.prefix + name for name in [*own, *made]}
    if isinstance(use.columns, list):
        stored = {scale.stored for scale in instrument(use.name).scales.values()}
        with under("columns"):
            return names | _paired([name for name in own if name not in stored], expand(use.columns, headers))
    for entry, columns in use.columns.items():
        with under("columns", entry):
            theirs, ours = expand(columns, headers), expand([entry], own)
            if unknown := [name for name in ours if name not in names]:
                raise InputError(f"{use.name} has no item `{unknown[0]}`.", nearest(unknown[0], own, "items"))
            names |= _paired(ours, theirs)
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


def instrument_scales(use: InstrumentUse, headers: list[str], out: Recorder) -> dict[str, ScaleSpec]:
    """The instrument's scales, on the columns that they have in a file with these headers.

    A stored total is optional. In a file that has only such totals, a scale without one is left out.
    """
    names, present = _column_names(use, headers), {header.casefold() for header in headers}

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
            "stored": names[scale.stored] if scale.stored and names[scale.stored].casefold() in present else None,
            "sum_of": scale.sum_of and [use.prefix + part for part in scale.sum_of],
        }
        return scale.model_copy(update=update)

    scales = {use.prefix + name: adapted(scale) for name, scale in instrument(use.name).scales.items()}
    if any(scale.stored for scale in scales.values()):
        for name, scale in list(scales.items()):
            if scale.items and not scale.stored and present.isdisjoint(map(str.casefold, scale.items)):
                out.warn(
                    "scale_absent", f"{scales.pop(name).title} is left out: the data have no items or total for it."
                )
    return scales
