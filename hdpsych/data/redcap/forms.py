"""REDCap exports: events and repeating instruments."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hdpsych.data.column import Column
from hdpsych.data.flow import Flow, step
from hdpsych.data.names import present
from hdpsych.data.reshape import matching_rows
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing
from hdpsych.results.notices import note
from hdpsych.results.recorder import Recorder
from hdpsych.stats.types import Bools, Ints

EVENT = "redcap_event_name"
INSTRUMENT = "redcap_repeat_instrument"
INSTANCE = "redcap_repeat_instance"

REPEATS_LEFT_OUT = note(
    "redcap_repeats",
    "Left out {rows:people [row]} of the repeating {instruments:list}.",
    remedy="`repeat` under `data` can select them.",
    option="repeat",
)
INSTANCES_ARE_ROWS = note(
    "redcap_forms",
    "Each instance of {instrument} is a [row], with the other fields of its record and event.",
    option="repeat",
)
OTHER_FORMS_KEPT = note(
    "redcap_forms",
    "Items were also answered in {rows:people [row]} outside the instances of {instrument}; each is a [row] too.",
    option="repeat",
)


def _answered(table: Table, items: Sequence[str]) -> Bools:
    """Which rows hold an answer to any of ``items``."""
    rows = np.zeros(len(table), dtype=bool)
    for item in items:
        rows |= ~table.column(item).blanks()
    return rows


def _main_rows(table: Table, is_instance: Bools, is_main: Bools) -> Ints:
    """For each instance, the main row of its file, record and event. It is −1 without one, and for other rows."""
    key = [table.names[0]]  # REDCap puts the record's id first
    if table.find(EVENT):
        key.append(EVENT)
    if table.find(INSTANCE):
        # The rows of a repeating event are numbered, and are no instrument's main row.
        is_main = is_main & table.column(INSTANCE).blanks()
    key_cells = [table.column(name).identifiers().cells("") for name in key]
    files = [0] * len(table) if table.origin.parts is None else table.origin.parts.tolist()
    row_keys = list(zip(files, *key_cells, strict=True))
    rows_of_key: dict[tuple[object, ...], list[int]] = {}
    for row in np.flatnonzero(is_main & ~table.column(key[0]).gaps()).tolist():
        rows_of_key.setdefault(row_keys[row], []).append(row)

    main_rows = np.full(len(table), -1)
    for row in np.flatnonzero(is_instance).tolist():
        matches = rows_of_key.get(row_keys[row], [-1])
        if len(matches) > 1:
            raise InputError(
                f"{listing(map(table.origin.of, matches), 5)} have the same {' and '.join(key)}, "
                f"so it is not known which goes with the form on {table.origin.of(row)}.",
                "Export the data again, with the record's id as the first column and with REDCap's own columns.",
                place=table.origin.file,
            )
        main_rows[row] = matches[0]
    return main_rows


def _instances_as_forms(
    table: Table, instrument: str, items: Sequence[str], is_asked_for: bool, flow: Flow, out: Recorder
) -> Table:
    """An instrument can repeat at one event and be an ordinary form at another, where its answers are on main rows."""
    instruments = table.column(INSTRUMENT).levels()
    is_main = instruments.codes < 0
    is_instance = instruments.present()[instrument]
    repeated_items = [item for item in items if _answered(table, [item])[is_instance].any()]
    main_rows = _main_rows(table, is_instance, is_main)
    fills_instance = np.isin(np.arange(len(table)), main_rows)
    is_form = is_main & _answered(table, repeated_items)
    if not is_asked_for:
        is_form |= is_main & ~fills_instance & _answered(table, items)

    out.notify(INSTANCES_ARE_ROWS, instrument=instrument)
    if is_form.any():
        out.notify(OTHER_FORMS_KEPT, rows=is_form.sum(), instrument=instrument)
    flow.left_out(
        int((is_main & ~is_form & ~fills_instance).sum()), step("no_form", "Without [row]s that hold no form")
    )
    if (fills_instance & ~is_form).any():
        flow.merged(
            int((fills_instance & ~is_form).sum()),
            step("filled_from_main_row", "Forms filled from their record's main [row]"),
        )

    kept = np.flatnonzero(is_instance | is_form)

    def filled(column: Column) -> Column:
        if column.name in repeated_items:  # a gap in one form is never filled from another
            return column.take(kept)
        return column.take(kept).filled_from(column.gather(main_rows[kept]))

    return Table(table.names, table.origin.take(kept), lambda name: filled(table.column(name)))


def one_row_per_form(table: Table, repeat: str | None, wanted: Sequence[str], flow: Flow, out: Recorder) -> Table:
    """The instances of the repeating instrument that holds the items, filled from their record's main row, and the
    main rows that are forms themselves. If no repeating instrument holds the items, the main rows."""
    if not table.find(INSTRUMENT):
        return table
    instruments = table.column(INSTRUMENT).levels()
    if not instruments.names:
        return table
    rows_of_instrument = instruments.present()
    items = present(wanted, table.names)
    answered = _answered(table, items)
    chosen = [name for name, rows in rows_of_instrument.items() if answered[rows].any()]
    if repeat == "none":
        chosen = []
    elif repeat:
        chosen = instruments.named([repeat], INSTRUMENT, "repeat")
    if len(chosen) > 1:
        problem = f"the items are in several repeating instruments: {listing(chosen)}."
        raise InputError(problem, "Choose one with `repeat` under `data:`.", place=table.origin.file)
    others = [name for name in rows_of_instrument if name not in chosen]
    if others:
        other_rows = sum(int(rows_of_instrument[name].sum()) for name in others)
        out.notify(REPEATS_LEFT_OUT, rows=other_rows, instruments=others)
        flow.left_out(other_rows, step("other_instruments", "Without other repeating instruments"))
    if not chosen:
        return table.take(np.flatnonzero(instruments.codes < 0))
    return _instances_as_forms(table, chosen[0], items, bool(repeat), flow, out)


def carried(table: Table, whole: Table, names: Sequence[str], person: Sequence[str]) -> Table:
    """Each of ``names``, recorded once for a person somewhere in ``whole``, copied to all of that person's rows."""
    for name in names:
        column = whole.column(name)
        known = whole.take(np.flatnonzero(~column.blanks()))
        person_and_value = np.column_stack([known.column(header).identifiers().codes for header in [*person, name]])
        _, first_rows = np.unique(person_and_value, axis=0, return_index=True)
        distinct = known.take(first_rows)
        try:
            rows = matching_rows(table, distinct, person)
        except InputError as error:
            raise InputError(f"`{name}` has two values for one person.", "Carry only what is recorded once.") from error
        table = table.plus(distinct.column(name).gather(rows))
    return table
