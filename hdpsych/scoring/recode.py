"""A scale's `recode`: answers merged, remapped or made gaps, and the range that this leaves each item.

It acts after `missing` and `labels`, and before `range` is checked and items are reversed.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hdpsych import cells
from hdpsych.data.column import Column
from hdpsych.data.table import Table
from hdpsych.errors import InputError, under
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.item_keys import Limits, among, item_limits, per_item
from hdpsych.spec.scoring import ScaleSpec
from hdpsych.stats.types import Bools, Floats, Ints

# The start of an explanation after an answer, as in "Often (most days)".
_GLOSS = re.compile(r" ?[(\[]")
# A flag cannot give YAML's null, so it gives the word.
_GAP = "null"

RECODED = note("recoded", "Recoding changed {answers:people answer} to {items:list}.", option="recode")
RECODED_TO_GAP = note("recoded_to_gap", "Recoding made a gap of {answers:people answer}.", option="recode")
RECODE_UNUSED = warning(
    "recode_unused",
    "informs",
    "No answer matches the recode of {values:list}.",
    remedy="Check the spelling. A code under `missing` is a gap already, and is never recoded.",
    option="recode",
)
RANGE_NARROWED = note(
    "range_narrowed",
    "Once recoded, the range of {items:list} is {low:number} to {high:number}. Reversal, floor and ceiling use that.",
    option="recode",
)
RECODED_BEFORE_REVERSAL = note(
    "recoded_before_reversal", "Answers to {items:list} were recoded as marked, and then reversed.", option="recode"
)
CATEGORY_EMPTIED = warning(
    "category_emptied",
    "weakens",
    "Recoding empties a category of {items:list}. The scores hold only if the {source} was made for such answers.",
    option="recode",
)


@dataclass(frozen=True)
class Rule:
    """``old`` is as written. ``number`` is the answer that it stands for, if any, and ``new`` is NaN for a gap."""

    old: str
    number: float
    new: float
    place: str

    @property
    def is_word(self) -> bool:
        return math.isnan(cells.number(self.old))


def _rule(old: str, new: str | None, labels: Mapping[str, float], place: str) -> Rule:
    number_of_word = {cells.fold(word): number for word, number in labels.items()}
    number = cells.number(old)
    labelled = number_of_word.get(cells.fold(old))
    if math.isnan(number) and labelled is not None and list(number_of_word.values()).count(labelled) == 1:
        number = labelled  # a number that two words share cannot stand for one of them
    if new is None or new.casefold() == _GAP:
        return Rule(old, number, math.nan, place)
    new_number = cells.number(new)
    if math.isnan(new_number):
        new_number = number_of_word.get(cells.fold(new), math.nan)
    if math.isnan(new_number):
        remedy = "Give a number, a word of `labels`, or null for a gap."
        raise InputError(f"`{old}` is recoded to `{new}`, which has no number.", remedy)
    return Rule(old, number, new_number, place)


def _same_answer(rule: Rule, other: Rule) -> bool:
    return rule.number == other.number or cells.fold(rule.old) == cells.fold(other.old)


def _check_distinct(rules: list[Rule], item: str) -> None:
    for index, rule in enumerate(rules):
        if any(_same_answer(rule, earlier) for earlier in rules[:index]):
            raise InputError(f"the answer `{rule.old}` to {item} is recoded twice.", "Keep one of the two.")


def _with_code(rule: Rule, item: str, table: Table | None) -> Rule:
    """A word that is one value label of the item's column stands for that label's code."""
    if table is None or not math.isnan(rule.number) or not table.find(item):
        return rule
    column = table.column(item)
    codes = [code for code in column.labels if cells.fold(rule.old) in _spellings(column, code)]
    return replace(rule, number=cells.number(codes[0])) if len(codes) == 1 else rule


def rules_of(spec: ScaleSpec, names: list[str], table: Table | None = None) -> dict[str, list[Rule]]:
    """Each item's rules. One that names the item outranks one for all items. ``table`` has the value labels."""
    labels = per_item("item_labels", spec.item_labels, spec.labels, names)
    general: dict[str, list[Rule]] = {name: [] for name in names}
    specific: dict[str, list[Rule]] = {name: [] for name in names}
    for entry, value in spec.recode.items():
        with under("recode", entry):
            if isinstance(value, dict):
                for name in among([entry], names):
                    specific[name] += [_rule(old, new, labels[name], entry) for old, new in value.items()]
            else:
                for name in names:
                    general[name].append(_rule(entry, value, labels[name], ""))
    rules = {}
    for name in names:
        general[name] = [_with_code(rule, name, table) for rule in general[name]]
        specific[name] = [_with_code(rule, name, table) for rule in specific[name]]
        with under("recode"):
            _check_distinct(general[name], name)
            _check_distinct(specific[name], name)
        rules[name] = list(specific[name])
        for rule in general[name]:
            if not any(_same_answer(rule, other) for other in specific[name]):
                rules[name].append(rule)
    return rules


def _emptied(rules: list[Rule], limits: Limits) -> set[float]:
    """The answers within the range that are recoded away, and that no answer is recoded to."""
    low, high = limits
    return {rule.number for rule in rules if low <= rule.number <= high} - {rule.new for rule in rules}


def loses_categories(spec: ScaleSpec, names: list[str], table: Table | None = None) -> bool:
    """Whether the score changes its meaning. It does not if recoding only translates the file's codes."""
    if not spec.recode or spec.continuous:
        return False
    limits = item_limits(spec, names)
    return any(_emptied(rules, limits[name]) for name, rules in rules_of(spec, names, table).items())


def recode_record(spec: ScaleSpec, names: list[str]) -> dict[str, dict[str, float | None]]:
    """For results.json: per recoded item, the new value of each answer, None for a gap."""
    record = {}
    for name, rules in rules_of(spec, names).items():
        if rules:
            record[name] = {rule.old: None if math.isnan(rule.new) else rule.new for rule in rules}
    return record


def _range_left(rules: list[Rule], limits: Limits) -> Limits:
    """Each end moves inward in steps of 1 until it is an answer that can still occur."""
    emptied = _emptied(rules, limits)
    low, high = limits
    while low in emptied:
        low += 1
    while high in emptied:
        high -= 1
    new_answers = [rule.new for rule in rules if not math.isnan(rule.new)]
    return min([low, *new_answers]), max([high, *new_answers])


def _spellings(column: Column, text: str) -> set[str]:
    """What a word in a rule may match: the cell or its value label, with or without an explanation."""
    words = [text, column.labels.get(cells.fold(text), text)]
    return {cells.fold(spelling) for word in words for spelling in (word, _GLOSS.split(word)[0])}


@dataclass
class Recoder:
    """Recodes the columns of one scale, and counts what it did."""

    spec: ScaleSpec
    rules: dict[str, list[Rule]]
    changed: Counter[str] = field(default_factory=Counter)
    made_gaps: int = 0
    gaps_by_row: dict[str, Ints] = field(default_factory=dict)
    """For each item, how many of its cells in each row were made gaps."""
    used: set[tuple[str, str]] = field(default_factory=set)

    def check_targets(self, limits: Mapping[str, Limits]) -> None:
        for name, (low, high) in limits.items():
            for rule in self.rules[name]:
                if rule.new < low or rule.new > high:
                    raise InputError(
                        f"`{rule.old}` is recoded to {rule.new:g}, outside the range of {name}, {low:g} to {high:g}.",
                        "The range is checked after recoding, so it must hold the new values.",
                        key=("recode",),
                    )

    def take_words(self, item: str, column: Column) -> tuple[Column, list[tuple[Rule, Bools]]]:
        """The column without the cells that a word recodes, which need no label; and each such rule with its rows."""
        texts = list(column.texts)
        matches = []
        for rule in self.rules[item]:
            if not rule.is_word:
                continue
            codes = [code for code, text in enumerate(texts) if cells.fold(rule.old) in _spellings(column, text)]
            matches.append((rule, np.isin(column.codes, codes) & ~column.gaps()))
            for code in codes:
                texts[code] = ""
        return replace(column, texts=texts), matches

    def apply(self, item: str, values: Floats, word_matches: list[tuple[Rule, Bools]]) -> Floats:
        """Every rule looks at the values as they were, so two answers can be swapped."""
        recoded = values.copy()
        number_matches = [(rule, values == rule.number) for rule in self.rules[item]]
        for rule, rows in [*word_matches, *number_matches]:
            count = int(rows.sum())
            recoded[rows] = rule.new
            if count:
                self.used.add((rule.place, rule.old))
            if count and rule.new != rule.number:
                self.changed[item] += count
            if math.isnan(rule.new):
                self.made_gaps += count
                self.gaps_by_row[item] = self.gaps_by_row.get(item, 0) + rows.astype(int)
        return recoded

    def ranges_left(self, limits: dict[str, Limits], answers: Mapping[str, Floats], out: Recorder) -> dict[str, Limits]:
        """The range of each item once recoded. Where the answers put a new end in doubt, the study must state it."""
        if not self.spec.recode or self.spec.continuous:
            return limits
        left = {name: _range_left(self.rules[name], limits[name]) for name in limits}
        given = np.concatenate(list(answers.values()))
        narrowed: dict[Limits, list[str]] = {}
        for name, (low, high) in left.items():
            if (low, high) == limits[name]:
                continue
            if low >= high:
                raise InputError(f"this leaves {name} fewer than two answers.", "Drop the item.", key=("recode",))
            stated = {*limits[name], *(rule.new for rule in self.rules[name])}
            unseen = len(given) > 0 and any(end not in stated and end not in given for end in (low, high))
            if unseen or np.any((answers[name] < low) | (answers[name] > high)):
                raise InputError(
                    f"this removes an end of the range of {name}, and the answers do not show where it now ends.",
                    "Give the lowest and highest answer after recoding as its range.",
                    key=("recode",),
                )
            narrowed.setdefault((low, high), []).append(name)
        for (low, high), items in narrowed.items():
            out.notify(RANGE_NARROWED, items=items, low=low, high=high)
        return left

    def check_implied(self, source: str, answer: float) -> None:
        if _emptied(self.rules[source], (answer, answer)):
            problem = f"no answer to {source} is {answer:g} once it is recoded."
            raise InputError(problem, "Give `is` and `then` as recoded, or leave that answer as it is.")

    def report(self, limits: Mapping[str, Limits], reversed_items: list[str], out: Recorder) -> None:
        """``limits`` are those left after recoding."""
        if self.changed:
            out.notify(RECODED, answers=self.changed.total(), items=list(self.changed))
        if self.made_gaps:
            out.notify(RECODED_TO_GAP, answers=self.made_gaps)
        if both := [name for name in reversed_items if name in self.changed]:
            out.notify(RECODED_BEFORE_REVERSAL, items=both)
        written = dict.fromkeys((rule.place, rule.old) for rules in self.rules.values() for rule in rules)
        if unused := [f"{old} in {place}" if place else old for place, old in written if (place, old) not in self.used]:
            out.notify(RECODE_UNUSED, values=unused)
        with_hole = [name for name, rules in self.rules.items() if _emptied(rules, limits[name])]
        if with_hole and self.spec.is_converted:
            out.notify(CATEGORY_EMPTIED, items=with_hole, source="table" if self.spec.table else "bank")
