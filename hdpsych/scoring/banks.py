"""Item banks: named items with their parameters, and how they are matched to a scale's answers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hdpsych import cells
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing, nearest
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.bank_file import GRADED, PARTIAL_CREDIT, parameter_columns, place_of, read_parameters, texts
from hdpsych.scoring.codes import between_codes
from hdpsych.scoring.items import Items
from hdpsych.spec import number_text
from hdpsych.stats.irt.model import ItemModel
from hdpsych.stats.irt.partial_credit import PartialCreditBank, StandardizedPartialCredit
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.reliability.alpha import opposed
from hdpsych.stats.types import Floats, Ints

# With fewer rows, an item may correlate negatively with the others by chance.
_ROWS_TO_CHECK_DIRECTION = 30

NO_METRIC = "the bank does not say where its calibration sample lay, so its logits give no standard trait or T-score."
ADD_METRIC = "Add that sample's mean and SD in logits to the bank, as the columns `latent_mean` and `latent_sd`."

AGAINST_BANK = warning(
    "bank_direction",
    "invalidates",
    "The answers to {items:list} run against the bank.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
)
MAY_BE_RASCH = warning(
    "bank_model_unstated",
    "weakens",
    "The bank names no model and its slopes are all equal, as a Rasch model's are. "
    "It was read as graded, so its scores are wrong if it comes from a Rasch analysis.",
    remedy="Add a column `model`: graded, or partial_credit with the thresholds under step1, step2, and so on.",
    option="bank",
)
BANK_SUBSET = note("bank_subset", "The bank has {items:count more item}, which the scale does not use.", option="items")
ANSWER_NOT_IN_BANK = warning(
    "answer_not_in_bank",
    "weakens",
    "The bank has no category for {answers:people answer} to {items:list}. "
    "Each was scored in the category below, or else in the lowest.",
)


@dataclass(frozen=True)
class Bank:
    """Named items with their parameters. ``answers`` holds each item's answer for each of its categories."""

    names: list[str]
    parameters: ItemModel
    answers: list[Floats]

    @property
    def in_logits(self) -> PartialCreditBank | None:
        """The parameters of a partial-credit bank as its file has them, and None for a graded one."""
        if isinstance(self.parameters, StandardizedPartialCredit):
            return self.parameters.in_logits
        return self.parameters if isinstance(self.parameters, PartialCreditBank) else None

    @property
    def model_name(self) -> str:
        return GRADED if self.in_logits is None else PARTIAL_CREDIT

    @property
    def has_metric(self) -> bool:
        """Whether it is known where its calibration sample lay, without which θ and T-scores have no meaning."""
        return self.in_logits is None or self.in_logits.has_metric

    def select(self, names: Sequence[str]) -> Bank:
        positions = [self.names.index(name) for name in names]
        return Bank(list(names), self.parameters.take(positions), [self.answers[index] for index in positions])

    def codes(self, answers: Floats) -> Ints:
        """Category numbers, −1 for gaps. An answer without a category joins the one below, or else the first."""
        columns = []
        for category_answers, given in zip(self.answers, answers.T, strict=True):
            at_or_below = np.searchsorted(category_answers, given, "right") - 1
            columns.append(np.maximum(at_or_below, 0))
        return np.where(np.isnan(answers), -1, np.column_stack(columns))

    def file(self, ranges: Floats) -> dict[str, object]:
        """The header and the rows of its bank file."""
        columns = parameter_columns(self.parameters)
        header = ["item", *columns]
        rows = [list(row) for row in zip(self.names, *columns.values(), strict=True)]
        counts_differ = [len(answers) for answers in self.answers] != (np.ptp(ranges, axis=1) + 1).tolist()
        if counts_differ or any(np.any(np.diff(answers) != 1) for answers in self.answers):
            header.append("answers")
            for row, answers in zip(rows, self.answers, strict=True):
                row.append(" ".join(map(number_text, answers)))
        return {"header": header, "rows": rows}


def read_bank(table: Table, out: Recorder | None = None) -> Bank:
    """Its parameters are on the standardized trait, whichever the model.

    ``answers`` is empty for the items whose categories are simply those of their range.
    """
    parameters = read_parameters(table)
    names = texts(table, "item")
    listed = texts(table, "answers") if table.find("answers") else [""] * len(names)
    answers = [np.array([cells.number(answer) for answer in text.split()]) for text in listed]
    for row, (name, given, categories) in enumerate(zip(names, answers, parameters.categories, strict=True)):
        if name in names[:row]:
            raise InputError(f"the item `{name}` is there twice.", "Keep one row per item.", place=place_of(table, row))
        if len(given) and (len(given) != categories or not np.all(np.diff(given) > 0)):
            problem = f"the item `{name}` needs {categories} rising numbers under `answers`."
            raise InputError(problem, "Give the answer for each category.", place=place_of(table, row))
    if out is not None and not table.find("model") and len(names) > 1 and np.ptp(parameters.slopes) == 0:
        out.notify(MAY_BE_RASCH)
    return Bank(names, parameters.standardized(), answers)


def _check_direction(bank: Bank, items: Items, out: Recorder) -> None:
    """A bank describes answers after reversal, and does not say which items need it."""
    if np.count_nonzero(items.answered() > 1) < _ROWS_TO_CHECK_DIRECTION:
        return
    against = opposed(pairwise_moments(items.answers * np.sign(bank.parameters.slopes)).correlation)
    if against.any():
        out.notify(AGAINST_BANK, items=np.array(items.names)[against])


def _category_answers(bank: Bank, items: Items, index: int) -> Floats:
    """The answer for each category of one item, checked against its range and the answers given."""
    name, given = items.names[index], items.answers[:, index]
    low, high = items.ranges[index]
    listed, categories = bank.answers[index], bank.parameters.categories[index]
    if not len(listed) and categories != high - low + 1 and len(items.codes.get(name, [])) == categories:
        listed = items.codes[name]
    fits_range = categories == high - low + 1
    if len(listed):
        fits_range = low <= listed.min() and listed.max() <= high
    if not fits_range:
        raise InputError(
            f"the {categories} categories of `{name}` in the bank do not match its range, {low:g} to {high:g}.",
            "Correct `range`, or list the answer for each category in the bank's column `answers`, as in `1 2 3 5`.",
        )
    answers = listed if len(listed) else np.arange(low, high + 1)
    unplaced = ~np.isin(given, answers) & ((given - low) % 1 > 0)
    if np.any(np.concatenate(bank.answers) % 1):  # a code such as 0.5 may have gone unused in the calibration
        unplaced &= between_codes(given, items.codes.get(name))
    if unplaced.any():
        raise InputError(
            f"`{name}` has answers between its categories, such as {number_text(given[unplaced][0])}.",
            "If they were imputed, set the scale's `fractions` to round or gap. Otherwise the bank is for other codes.",
            flag_remedy="If they were imputed, give --fractions round or gap. Otherwise the bank is for other codes.",
        )
    return answers


def fitted_to(bank: Bank, items: Items, out: Recorder) -> Bank:
    """The bank's rows for these items, each checked against the item's range."""
    known = {name.casefold(): name for name in bank.names}
    if absent := [name for name in items.names if name.casefold() not in known]:
        remedy = f"{nearest(absent[0], bank.names, 'items')} To score the bank's own items, leave `items` out."
        raise InputError(f"the bank has no parameters for {listing(absent)}.", remedy)
    if unused := len(bank.names) - len(items.names):
        out.notify(BANK_SUBSET, items=unused)
    bank = bank.select([name if name in bank.names else known[name.casefold()] for name in items.names])
    answers = [_category_answers(bank, items, index) for index in range(len(items.names))]
    without_category = {}
    for name, category_answers, given in zip(items.names, answers, items.answers.T, strict=True):
        strays = ~np.isin(given, category_answers) & ~np.isnan(given)
        if strays.any():
            without_category[name] = int(strays.sum())
    if without_category:
        out.notify(ANSWER_NOT_IN_BANK, answers=sum(without_category.values()), items=list(without_category))
    _check_direction(bank, items, out)
    return Bank(items.names, bank.parameters, answers)
