"""The bank or the conversion table that a scale names: a built-in one, or a file."""

from __future__ import annotations

from hdpsych.data.names import expand
from hdpsych.data.source import Files
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing, under
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank, read_bank
from hdpsych.scoring.catalog import FOLDER
from hdpsych.scoring.drop import without_dropped
from hdpsych.scoring.file_columns import with_plain_headers
from hdpsych.spec.scoring import ScaleSpec

BANK_ITEMS_ABSENT = warning(
    "bank_items_absent", "informs", "The data lack {absent:list}, so scores rest on the other {present:count}."
)
RANGE_ASSUMED = note(
    "range_assumed",
    "The lowest possible answer was not stated, so answers were taken to start at 1, unless the bank lists them.",
    remedy="Set `range` if they start elsewhere.",
    option="range",
)


def is_built_in(name: str) -> bool:
    return name in {path.stem for path in FOLDER.glob("*.csv")}


def read_published(name: str, role: str, files: Files) -> Table:
    return with_plain_headers(files.read(FOLDER / f"{name}.csv" if is_built_in(name) else name, role))


def _under_column_names(bank: Bank, spec: ScaleSpec, table: Table) -> Bank:
    with under("bank_items"):
        bank_items = expand(spec.bank_items, bank.names)
        columns = expand(spec.items or [], table)
        if len(bank_items) != len(columns) or not set(bank_items) <= set(bank.names):
            raise InputError("this must name one item of the bank for each of `items`.", "List them in that order.")
    bank = bank.select(bank_items)
    return Bank(columns, bank.parameters, bank.answers)


def _items_in_data(bank: Bank, table: Table, out: Recorder) -> list[str]:
    """The bank's items that the data have, or all of them if there are no data."""
    present = [name for name in bank.names if table.find(name) or not len(table)]
    if not present:
        problem = f"{table.origin.file} has none of the bank's items: {listing(bank.names, 4)}."
        raise InputError(problem, "Name the columns in `items` and `bank_items`, or in an instrument's `columns`.")
    if absent := [name for name in bank.names if name not in present]:
        out.notify(BANK_ITEMS_ABSENT, absent=absent, present=len(present))
    return present


def _with_ranges_of(bank: Bank, spec: ScaleSpec) -> ScaleSpec:
    ranges = {}
    for name, answers, categories in zip(bank.names, bank.answers, bank.parameters.categories, strict=True):
        ranges[name] = (float(answers[0]), float(answers[-1])) if len(answers) else (1.0, float(categories))
    highest = max(high for _, high in ranges.values())
    items = expand(spec.items or [], bank.names)
    item_ranges = {name: limits for name, limits in ranges.items() if name in items}
    return spec.model_copy(update={"ranges": item_ranges, "range": (1.0, highest)})


def with_bank(spec: ScaleSpec, table: Table, files: Files, out: Recorder) -> tuple[ScaleSpec, Bank]:
    """The bank under the names of the scale's columns, and the scale with what it leaves to the bank filled in.

    Without data there is no doubt about how answers are coded, so there the range may be left out too.
    """
    with under("bank"):
        bank = read_bank(read_published(spec.bank or "", "bank", files), out)
    if spec.bank_items:
        bank = _under_column_names(bank, spec, table)
    if spec.items is None or spec.bank_items:
        spec = without_dropped(spec.model_copy(update={"items": bank.names}), bank.names, out)
        items = _items_in_data(bank.select(spec.items or []), table, out)
        spec = spec.model_copy(update={"items": items})
        bank = bank.select(items)
    else:
        spec = without_dropped(spec, table.names if len(table) else bank.names, out)
    if len(table):
        return spec, bank
    if spec.range is None and not spec.ranges:
        spec = _with_ranges_of(bank, spec)
        out.notify(RANGE_ASSUMED)
    return spec.model_copy(update={"items": expand(spec.items or [], bank.names)}), bank
