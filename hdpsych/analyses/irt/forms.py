"""A short form: which items it gets, by judgement or by their information, and its table from sum to T-score."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from hdpsych.errors import InputError, listing, under
from hdpsych.results.catalogue.irt.shortform import FormChoice, reason_by_item
from hdpsych.results.notices import AnalysisError, failure, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank
from hdpsych.scoring.codes import distinct_sums, over_range, skips_whole_numbers
from hdpsych.scoring.item_keys import among
from hdpsych.scoring.items import Items
from hdpsych.scoring.tables import Conversion
from hdpsych.spec.data import Reasons
from hdpsych.stats.irt.bank import GRID
from hdpsych.stats.irt.scores import item_curves
from hdpsych.stats.irt.short_form import most_informative, most_reliable, scores_by_sum
from hdpsych.stats.types import Floats

DEFAULT_LENGTH = 6
"""That of the HDQLIFE short forms."""
MOST_SUMS = 2000
"""A longer table means that the scale's range is wrong."""
UNSEEN_ANSWER_WEIGHT = 1e-9
"""Enough to give every sum a score, and too little to change the others."""

ITEM_LOST = warning(
    "form_item_lost", "informs", "The short form cannot have {items:list}, which the bank does not hold."
)
ALL_ITEMS_LOST = failure("The bank holds none of the short form's items.")
TOO_MANY_KEPT = failure(
    "A form of {length:count item} was asked for, but {kept:count} are to be kept.",
    remedy="Change `length`.",
    option="length",
)
TOO_FEW_AVAILABLE = failure(
    "A form of {length:count item} was asked for, but only {available:count} are available.",
    remedy="Change `length`.",
    option="length",
)
TOO_MANY_SUMS = failure(
    "The form's table would have over {most:count sum}.", remedy="Check the scale's `range`.", option="range"
)

ChoiceT = TypeVar("ChoiceT", bound=FormChoice)


@dataclass(frozen=True)
class Form:
    bank: Bank
    table: Conversion
    answers: list[Floats]
    """Each item's possible answers."""

    def theta(self, items: Items) -> Floats:
        """By the table, so NaN unless every item of the form has an answer."""
        sums = items.select(self.bank.names).answers.sum(axis=1)
        t_scores, _ = self.table.convert(sums)
        return (t_scores - 50) / 10


def _written_out(reasons: Reasons, items: list[str]) -> dict[str, str]:
    """Each item with its reason, which may be empty. Runs and patterns are written out."""
    return {item: reason for entry, reason in reason_by_item(reasons).items() for item in among([entry], items)}


def judgements(keep: Reasons, drop: Reasons, items: list[str]) -> dict[str, dict[str, str]]:
    """The options `keep` and `drop`, each as a mapping of items to reasons."""
    with under("keep"):
        kept = _written_out(keep, items)
    with under("drop"):
        dropped = _written_out(drop, items)
    in_both = [item for item in kept if item in dropped]
    if in_both:
        raise InputError(f"{listing(in_both)} is in both `keep` and `drop`.", "Leave it in one.", key=("drop",))
    return {"keep": kept, "drop": dropped}


def form_within(choice: ChoiceT, pool: list[str]) -> ChoiceT:
    """With its items written out and checked against those that there are."""
    with under("items"):
        items = among(choice.items, pool)
    return choice.model_copy(update={"items": items, **judgements(choice.keep, choice.drop, pool)})


def _required_items(choice: FormChoice, bank: Bank, pool: Items, out: Recorder) -> list[str]:
    """The items that the study names for this form, as far as the bank holds them."""
    named = [item for item in choice.items or choice.keep if item in pool.names]
    lost = [item for item in named if item not in bank.names]
    if lost:
        out.notify(ITEM_LOST, items=lost)
    return [item for item in named if item in bank.names]


def _length(asked_for: int | None, kept: int, available: int) -> int:
    length = asked_for or max(kept, min(DEFAULT_LENGTH, available), 1)
    if length < kept:
        raise AnalysisError(TOO_MANY_KEPT, length=length, kept=kept)
    if length > available:
        raise AnalysisError(TOO_FEW_AVAILABLE, length=length, available=available)
    return length


def _choose_items(choice: FormChoice, bank: Bank, pool: Items, out: Recorder) -> list[str]:
    required = _required_items(choice, bank, pool, out)
    if choice.items:
        if not required:
            raise AnalysisError(ALL_ITEMS_LOST)
        return required
    kept = [bank.names.index(item) for item in required]
    candidates = [index for index, item in enumerate(bank.names) if item not in required and item not in choice.drop]
    length = _length(choice.length, len(kept), len(kept) + len(candidates))
    if choice.theta_range:
        chosen = most_informative(bank.parameters, length, kept, candidates, choice.theta_range)
    else:
        chosen = most_reliable(bank.parameters, length, kept, candidates)
    return [bank.names[index] for index in chosen]


def _possible_answers(bank: Bank, items: Items) -> list[Floats]:
    """Per item, the codes that the data show, or else those of the bank, or else the whole numbers of its range."""
    in_bank = np.unique(np.concatenate(bank.answers))
    bank_has_codes = bool(np.any(in_bank % 1)) or skips_whole_numbers(in_bank)
    possible = []
    for name, bank_answers, (low, high) in zip(bank.names, bank.answers, items.ranges, strict=True):
        if name in items.codes:
            possible.append(np.union1d(items.codes[name], bank_answers))
        elif bank_has_codes:
            possible.append(over_range(bank_answers, low, high))
        elif high - low > MOST_SUMS:
            raise AnalysisError(TOO_MANY_SUMS, most=MOST_SUMS)
        else:
            possible.append(np.arange(low, high + 1))
    return possible


def _check_table_size(possible: list[Floats]) -> None:
    sums = np.zeros(1)
    for answers in possible:
        sums = distinct_sums(sums, answers)
        if len(sums) - 1 > MOST_SUMS:
            raise AnalysisError(TOO_MANY_SUMS, most=MOST_SUMS)


def curves_of_answers(category_curves: Floats, bank_answers: Floats, answers: Floats) -> Floats:
    """One item's probabilities (answers × points). An answer that the bank has no category for gets a trace of the
    probability of the category in which it is scored."""
    categories = np.maximum(np.searchsorted(bank_answers, answers, "right") - 1, 0)
    weights = np.where(np.isin(answers, bank_answers), 1, UNSEEN_ANSWER_WEIGHT)
    return np.asarray(category_curves[categories] * weights[:, None])


def _conversion_table(bank: Bank, possible: list[Floats]) -> Conversion:
    """The table covers every sum of the ``possible`` answers."""
    _check_table_size(possible)
    per_item = zip(item_curves(bank.parameters, GRID), bank.answers, possible, strict=True)
    answer_curves = [curves_of_answers(curves, bank_answers, answers) for curves, bank_answers, answers in per_item]
    sums, scores = scores_by_sum(answer_curves, possible)
    return Conversion(sums, scores.t, 10 * scores.se)


def make_form(choice: FormChoice, bank: Bank, pool: Items, out: Recorder) -> Form:
    form_bank = bank.select(_choose_items(choice, bank, pool, out))
    possible = _possible_answers(form_bank, pool.select(form_bank.names))
    return Form(form_bank, _conversion_table(form_bank, possible), possible)
