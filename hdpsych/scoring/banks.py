"""Bank files: `item,a,b1,b2,...`, with an optional column `answers` for an item whose categories were closed up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hdpsych.data import cells
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted, listing, nearest
from hdpsych.results.csvtext import unguarded
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.spec import number_text
from hdpsych.stats.irt.bank import ItemBank
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.reliability import opposed
from hdpsych.stats.types import Floats, Ints

_LAYOUT = "A bank file has the columns item, a, b1, b2, and so on."


@dataclass(frozen=True)
class Bank:
    """Named items with their parameters. ``answers`` holds each item's answer for each of its categories."""

    names: list[str]
    parameters: ItemBank
    answers: list[Floats]

    def select(self, names: Sequence[str]) -> Bank:
        at = [self.names.index(name) for name in names]
        return Bank(list(names), self.parameters.take(at), [self.answers[index] for index in at])

    def codes(self, answers: Floats) -> Ints:
        """Category numbers, −1 for gaps. An answer without a category joins the one below, or else the first."""
        pairs = zip(self.answers, answers.T, strict=True)
        codes = np.column_stack([np.maximum(np.searchsorted(own, given, "right") - 1, 0) for own, given in pairs])
        return np.where(np.isnan(answers), -1, codes)

    def file(self, ranges: Floats) -> dict[str, object]:
        """The header and the rows of its bank file."""
        closed = [len(own) != high - low + 1 for own, (low, high) in zip(self.answers, ranges, strict=True)]
        thresholds = self.parameters.thresholds[:, : self.parameters.categories.max() - 1]
        header = ["item", "a", *(f"b{number}" for number in range(1, thresholds.shape[1] + 1))]
        rows = [[name, a, *b] for name, a, b in zip(self.names, self.parameters.slopes, thresholds, strict=True)]
        if any(closed):
            header.append("answers")
            rows = [[*row, " ".join(map(number_text, own))] for row, own in zip(rows, self.answers, strict=True)]
        return {"header": header, "rows": rows}


def _texts(table: Table, name: str) -> list[str]:
    return [*map(unguarded, table.column(name).cells())]


def _check_item(slope: float, thresholds: Floats, answers: Floats) -> tuple[str, str] | None:
    given = thresholds[: np.count_nonzero(~np.isnan(thresholds))]
    if not 0 < abs(slope) <= 100 or not len(given) or np.isnan(given).any():
        return "needs a slope (not 0, at most 100), and thresholds from b1 on with no gap", _LAYOUT
    if np.any(np.diff(given) * slope <= 0):
        return (
            f"has thresholds out of order: {listing(map(number_text, given))}",
            "They must rise (or fall, if the slope is negative). Are they intercepts?",
        )
    if len(answers) and (len(answers) != len(given) + 1 or not np.all(np.diff(answers) > 0)):
        return f"needs {len(given) + 1} rising numbers under `answers`", "Give the answer for each category."
    return None


def read_bank(table: Table) -> Bank:
    """``answers`` is empty for the items whose categories are simply those of their range."""
    count = next(number for number in range(len(table.names) + 1) if not table.find(f"b{number + 1}"))
    if not (table.find("item") and table.find("a") and count):
        raise InputError(f"its columns are {listing(table.names)}.", _LAYOUT, place=table.origin.file)
    names, slopes = _texts(table, "item"), table.column("a").numbers()
    thresholds = np.column_stack([table.column(f"b{number + 1}").numbers() for number in range(count)])
    listed = _texts(table, "answers") if table.find("answers") else [""] * len(names)
    answers = [np.array([cells.number(answer) for answer in text.split()]) for text in listed]
    for row, name in enumerate(names):
        fault = ("is there twice", "Keep one row per item.") if name in names[:row] else None
        if fault := fault or _check_item(slopes[row], thresholds[row], answers[row]):
            raise InputError(
                f"the item `{name}` {fault[0]}.", fault[1], place=f"{table.origin.file}, {table.origin.of(row)}"
            )
    return Bank(names, ItemBank.from_thresholds(slopes, thresholds), answers)


def _check_direction(bank: Bank, items: Items, out: Recorder) -> None:
    """A bank describes answers after reversal, and does not say which items need it."""
    if np.count_nonzero(items.answered() > 1) >= 30:
        against = opposed(pairwise_moments(items.answers * np.sign(bank.parameters.slopes)).correlation)
        if against.any():
            names = listing(np.array(items.names)[against])
            out.warn("bank_direction", f"The answers to {names} run against the bank. Check the scale's `reverse`.")


def fitted_to(bank: Bank, items: Items, out: Recorder) -> Bank:
    """The bank's rows for these items, each checked against the item's range."""
    known = {name.casefold(): name for name in bank.names}
    if absent := [name for name in items.names if name.casefold() not in known]:
        remedy = f"{nearest(absent[0], bank.names, 'items')} To score the bank's own items, leave `items` out."
        raise InputError(f"the bank has no parameters for {listing(absent)}.", remedy)
    if unused := len(bank.names) - len(items.names):
        out.note("bank_subset", f"The bank has {counted(unused, 'more item')}, which the scale does not use.")
    bank = bank.select([name if name in bank.names else known[name.casefold()] for name in items.names])
    answers, moved = [], {}
    for name, own, count, (low, high), given in zip(
        items.names, bank.answers, bank.parameters.categories, items.ranges, items.answers.T, strict=True
    ):
        if (own.min() < low or own.max() > high) if len(own) else count != high - low + 1:
            raise InputError(
                f"the {count} categories of `{name}` in the bank do not match its range, {low:g} to {high:g}.",
                "Correct `range`, or list the answer for each category in the bank's column `answers`, as "
                "in `1 2 3 5`.",
            )
        if np.any(given % 1 != low % 1, where=~np.isnan(given)):
            raise InputError(f"`{name}` has answers between its categories.", "A bank scores whole answers only.")
        answers.append(own if len(own) else np.arange(low, high + 1))
        if stray := int(np.count_nonzero(~np.isin(given, answers[-1]) & ~np.isnan(given))):
            moved[name] = stray
    if total := sum(moved.values()):
        out.warn(
            "answer_not_in_bank",
            f"The bank has no category for {counted(total, 'answer')} to {listing(moved)}. Each was "
            "scored in the category below, or else in the lowest.",
        )
    _check_direction(bank, items, out)
    return Bank(items.names, bank.parameters, answers)
