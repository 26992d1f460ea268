"""Checking a file's own value labels against the numbers that a scale gives its answers."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hdpsych import cells
from hdpsych.data.column import Coded, Column, code_of
from hdpsych.errors import InputError, listing
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.spec import number_text

# What may surround the words of a value label: a number before, as in "3 - Often", or a gloss or full stop after.
_AROUND_WORDS = re.compile(r"^[(\[]?-?\d+ ?[-–=:.,)\] ] ?(?=\D)|\s*[(\[].*[)\]]$|\.$")
# An error shows this many labels of each side, which covers a rating from 0 to 10.
_LABELS_SHOWN = 11

READ_BY_LABELS = note(
    "read_by_labels",
    "The answers to {items:list} were scored by their value labels, not by their stored codes.",
    option="trust",
)
READ_BY_CODES = note(
    "read_by_codes",
    "The answers to {items:list} were scored by their stored codes, against their value labels.",
    option="trust",
)
CODES_UNCHECKED = warning(
    "codes_unchecked",
    "informs",
    "Some answers to {items:list} have no value label that the scale knows, so their stored codes were kept.",
    remedy="Check that those codes run as the scale does.",
    option="labels",
)


def _spelling(words: str) -> str:
    return cells.fold(words).replace(" ", "").replace("’", "'")


@dataclass(frozen=True)
class _Key:
    """The value labels of one column in one file, beside the scale's ``numbers`` for its answers."""

    file: str
    labels: Mapping[str, str]
    numbers: Mapping[str, float]
    limits: tuple[float, float]

    def answers(self) -> dict[str, str]:
        """For each code whose label the scale knows, that answer as the scale spells it."""
        word_of_spelling = {_spelling(word): word for word in self.numbers}
        answers: dict[str, str] = {}
        for code, label in self.labels.items():
            for words in (label, _AROUND_WORDS.sub("", label)):
                if _spelling(words) in word_of_spelling:
                    answers.setdefault(code, word_of_spelling[_spelling(words)])
        # Stata's `encode` and R's factors give the answers 0, 1, 2 the codes 1, 2, 3, and keep the answers as labels.
        low, high = self.limits
        if not answers and all(low <= cells.number(label) <= high for label in self.labels.values()):
            return dict(self.labels)
        return answers

    def number(self, text: str) -> float:
        for word, number in self.numbers.items():
            if cells.fold(word) == cells.fold(text):
                return number
        return cells.number(text)

    def clashes(self) -> bool:
        return any(self.number(code) != self.number(answer) for code, answer in self.answers().items())

    def shown(self) -> str:
        codes = sorted(self.labels, key=cells.natural)
        return f"{self.file} has " + listing((f"{code} = {self.labels[code]}" for code in codes), _LABELS_SHOWN)


def _clash(name: str, keys: list[_Key], file: str) -> InputError:
    numbers = keys[0].numbers
    sides = list(dict.fromkeys(key.shown() for key in keys if key.labels))
    if numbers:
        pairs = (f"{number_text(numbers[word])} = {word}" for word in sorted(numbers, key=numbers.__getitem__))
        sides.append(f"the scale has {listing(pairs, _LABELS_SHOWN)}")
    remedy = (
        "If the labels say what people answered, add `trust: labels` to the scale or instrument. "
        "If the codes are right and the labels are not, add `trust: codes`."
    )
    flag_remedy = (
        "If the labels say what people answered, give --trust labels. "
        "If the codes are right and the labels are not, give --trust codes."
    )
    if not any(key.answers() for key in keys):
        remedy += " To trust the labels, also give the number of each in the scale's `labels:`."
        flag_remedy += " To trust the labels, also give the number of each in --labels."
    problem = f"the codes of column `{name}` are in doubt: {'; '.join(sides)}."
    return InputError(problem, remedy, flag_remedy=flag_remedy, place=file)


def _keys(column: Column, numbers: Mapping[str, float], limits: tuple[float, float]) -> dict[int, _Key]:
    """The key of each text that is an answer, by its index. Texts from one file share one key."""
    keys = {}
    key_of_source: dict[tuple[str, int], _Key] = {}
    for index in np.unique(column.codes[~column.gaps()]).tolist():
        text = column.texts[index]
        file, labels = (text.file, text.labels) if isinstance(text, Coded) else (column.origin.file, column.labels)
        source = (file, id(labels))
        if source not in key_of_source:
            key_of_source[source] = _Key(file, column.of_answers(labels), numbers, limits)
        keys[index] = key_of_source[source]
    return keys


@dataclass
class LabelCheck:
    """Settles, column by column, whether a scale's answers go by their codes or their labels."""

    trust: str | None
    by_labels: list[str] = field(default_factory=list)
    by_codes: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)

    def settled(
        self, column: Column, numbers: Mapping[str, float], limits: tuple[float, float], recoded_words: set[str]
    ) -> Column:
        """The column with each answer as the code or word to be scored. ``recoded_words`` need no number."""
        stacked = [text for text in column.texts if isinstance(text, Coded)]
        if not column.labels and not stacked:
            if self.trust == "labels" and column.is_numeric() and not column.gaps().all():
                self.unchecked.append(column.name)
            return column
        key_of_text = _keys(column, numbers, limits)
        keys = list({id(key): key for key in key_of_text.values()}.values())
        contradictory = any(text.contradictory for text in stacked)
        clashing = [key for key in keys if key.clashes()]
        # Stacked files that differ in their labels meet in their words, if the scale numbers every one of them.
        known_words = {cells.fold(word) for word in numbers}
        all_are_known_words = all(cells.fold(column.texts[index]) in known_words for index in key_of_text)

        if self.trust == "codes":
            if clashing or contradictory:
                self.by_codes.append(column.name)
            return replace(column, texts=[code_of(text) for text in self._without_gaps(column, key_of_text)])
        if clashing or (contradictory and not all_are_known_words):
            may_use_labels = self.trust == "labels" or all_are_known_words
            if not may_use_labels or not any(key.answers() for key in keys):
                raise _clash(column.name, keys, column.origin.file)
            self.by_labels.append(column.name)
            return self._by_labels(column, key_of_text, contradictory, recoded_words)
        labels_matter = self.trust == "labels" or not column.labels  # a stack has none of its own if its files differ
        if labels_matter and not all_are_known_words and not all(key.answers() for key in keys):
            self.unchecked.append(column.name)
        return column

    @staticmethod
    def _without_gaps(column: Column, key_of_text: Mapping[int, _Key]) -> list[str]:
        return [text if index in key_of_text else "" for index, text in enumerate(column.texts)]

    def _by_labels(
        self, column: Column, key_of_text: Mapping[int, _Key], contradictory: bool, recoded_words: set[str]
    ) -> Column:
        texts = self._without_gaps(column, key_of_text)
        unknown = []
        for index, key in key_of_text.items():
            code = code_of(texts[index])
            answers = key.answers()
            texts[index] = answers.get(cells.fold(code), code)
            if cells.fold(code) in answers or math.isnan(cells.number(code)):
                continue
            label = key.labels.get(cells.fold(code), "no label")
            if cells.fold(label) in recoded_words:
                texts[index] = label
            elif key.clashes() or (contradictory and key.labels and not answers):
                unknown.append(index)
                texts[index] = f"{code} = {label}"
            elif not answers:
                self.unchecked.append(column.name)
        column = replace(column, texts=texts, labels={}, missing={})
        if unknown:
            raise column.refusal(
                np.isin(column.codes, unknown),
                "whose label the scale does not know",
                "whose labels the scale does not know",
                "Label every code in the file as the scale does, add the word to the scale's `labels:`, "
                "or list the code in `missing:` if it means no answer.",
                "Label every code in the file as the scale does, add the word to --labels, "
                "or give the code to --missing if it means no answer.",
            )
        return column

    def report(self, out: Recorder) -> None:
        if self.by_labels:
            out.notify(READ_BY_LABELS, items=self.by_labels)
        if self.by_codes:
            out.notify(READ_BY_CODES, items=self.by_codes)
        if self.unchecked:
            out.notify(CODES_UNCHECKED, items=list(dict.fromkeys(self.unchecked)))
