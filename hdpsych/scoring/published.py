"""The bank or the conversion table that a scale names: a built-in one, or a file."""

from __future__ import annotations

import numpy as np

from hdpsych.data.names import expand
from hdpsych.data.source import Files
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing, under
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank, read_bank
from hdpsych.scoring.catalog import FOLDER
from hdpsych.scoring.spec import ScaleSpec


def is_built_in(name: str) -> bool:
    return name in {path.stem for path in FOLDER.glob("*.csv")}


def read_published(name: str, role: str, files: Files) -> Table:
    return files.read(FOLDER / f"{name}.csv" if is_built_in(name) else name, role)


def with_bank(spec: ScaleSpec, table: Table, files: Files, out: Recorder) -> tuple[ScaleSpec, Bank]:
    """The bank under the names of the scale's columns, and the scale with what it leaves to the bank filled in.

    Without data there is no doubt about how answers are coded, so there the range may be left out too.
    """
    with under("bank"):
        bank = read_bank(read_published(spec.bank or "", "bank", files))
    if spec.bank_items:
        with under("bank_items"):
            own, columns = expand(spec.bank_items, bank.names), expand(spec.items or [], table)
            if len(own) != len(columns) or not set(own) <= set(bank.names):
                raise InputError("this must name one item of the bank for each of `items`.", "List them in that order.")
        bank = bank.select(own)
        bank = Bank(columns, bank.parameters, bank.answers)
    if spec.items is None or spec.bank_items:
        present = [name for name in bank.names if table.find(name) or not len(table)]
        if not present:
            problem = f"{table.origin.file} has none of the bank's items: {listing(bank.names, 4)}."
            raise InputError(problem, "Name the columns in `items` and `bank_items`, or in an instrument's `columns`.")
        if absent := [name for name in bank.names if name not in present]:
            out.warn(
                "bank_items_absent", f"The data lack {listing(absent)}, so scores rest on the other {len(present)}."
            )
        spec, bank = spec.model_copy(update={"items": present}), bank.select(present)
    if not len(table) and spec.range is None and not spec.ranges:
        ranges = [
            (float(answers[0]), float(answers[-1])) if len(answers) else (1.0, float(count))
            for answers, count in zip(bank.answers, bank.parameters.categories, strict=True)
        ]
        names = expand(spec.items or [], bank.names)
        own_ranges = {name: span for name, span in zip(bank.names, ranges, strict=True) if name in names}
        spec = spec.model_copy(update={"ranges": own_ranges, "range": (1.0, float(np.max(ranges)))})
        out.note("range_assumed", "With no `range`, answers were taken to start at 1, unless the bank lists them.")
    return spec if len(table) else spec.model_copy(update={"items": expand(spec.items or [], bank.names)}), bank
