"""REDCap exports: events, repeating instruments and the data dictionary."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hdpsych.data import cells
from hdpsych.data.column import Column
from hdpsych.data.names import count_present
from hdpsych.data.readers.header import redcap_names
from hdpsych.data.reshape import matching_rows
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted, listing
from hdpsych.results.recorder import Recorder

EVENT, INSTRUMENT = "redcap_event_name", "redcap_repeat_instrument"


def with_dictionary(table: Table, dictionary: Table) -> Table:
    """A labelled export gets its field names and codes back, and a raw one its value labels."""
    if len(dictionary.names) < 6:
        raise InputError(f"{dictionary.origin.file} is not a REDCap data dictionary.", "Download it from the project.")
    fields, _, _, kinds, labels, choices = (dictionary.column(name).cells() for name in dictionary.names[:6])
    by_label = dict(zip(redcap_names(labels), fields, strict=True))
    options = {
        field: {cells.fold(code): label.strip() for code, _, label in (c.partition(",") for c in listed.split("|"))}
        for field, kind, listed in zip(fields, kinds, choices, strict=True)
        if kind in ("radio", "dropdown")
    } | {field: {"0": "No", "1": "Yes"} for field, kind in zip(fields, kinds, strict=True) if kind == "yesno"}
    labelled = table.names[0] not in fields

    def coded(column: Column) -> Column:
        own = options.get(column.name, {})
        codes = {cells.fold(label): code for code, label in own.items() if labelled}
        return replace(column, texts=[codes.get(cells.fold(text), text) for text in column.texts], labels=own)

    return table.renamed({by_label.get(name, name) if labelled else name: name for name in table.names}).mapped(coded)


def one_row_per_form(table: Table, repeat: str | None, wanted: Sequence[str], out: Recorder) -> Table:
    """The rows of the repeating instrument that holds the items, filled from their record's main row. If no
    repeating instrument holds them, the main rows. Other repeating rows never count as forms."""
    if not table.find(INSTRUMENT) or not (levels := table.column(INSTRUMENT).levels()).names:
        return table
    main = table.take(np.flatnonzero(levels.codes < 0))
    repeating = {name: table.take(np.flatnonzero(rows)) for name, rows in levels.present().items()}
    items = [name for name in table.names if count_present(wanted, [name])]
    holding = [name for name, rows in repeating.items() if any(not rows.column(item).blanks().all() for item in items)]
    chosen = [] if repeat == "none" else levels.named([repeat], INSTRUMENT, "repeat") if repeat else holding
    if len(chosen) > 1:
        problem = f"the items are in several repeating instruments: {listing(chosen)}."
        raise InputError(problem, "Choose one with `repeat` under `data:`.", place=table.origin.file)
    if others := [name for name in repeating if name not in chosen]:
        rows = counted(sum(len(repeating[name]) for name in others), "row")
        out.note("redcap_repeats", f"Left out {rows} of the repeating {listing(others)}, which `repeat` can select.")
    if not chosen:
        return main
    forms = repeating[chosen[0]]
    out.note("redcap_forms", f"Each instance of {chosen[0]} is a row, with the other fields of its record and event.")
    own = matching_rows(forms, main, [table.names[0], *filter(table.find, [EVENT])])
    return forms.mapped(lambda column: column.filled_from(main.column(column.name).gather(own)))


def carried(table: Table, whole: Table, names: Sequence[str], person: Sequence[str]) -> Table:
    """Each of ``names``, recorded once for a person somewhere in ``whole``, copied to all of that person's rows."""
    for name in names:
        column = whole.column(name)
        known = whole.take(np.flatnonzero(~column.blanks()))
        pairs = np.column_stack([known.column(own).identifiers().codes for own in [*person, name]])
        distinct = known.take(np.unique(pairs, axis=0, return_index=True)[1])
        try:
            rows = matching_rows(table, distinct, person)
        except InputError as error:
            raise InputError(f"`{name}` has two values for one person.", "Carry only what is recorded once.") from error
        table = table.plus(distinct.column(name).gather(rows))
    return table
