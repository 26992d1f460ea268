"""One column of a data file, which can be read as numbers, as levels or as identifiers."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hdpsych.data import cells
from hdpsych.errors import InputError, counted, listing, nearest
from hdpsych.stats.types import Bools, Floats, Ints

_GLOSS = re.compile(r"\s*[(\[].*[)\]]$")


@dataclass(frozen=True)
class Origin:
    """Where rows came from, for messages."""

    file: str
    lines: Ints
    unit: str = "line"

    def take(self, rows: Ints) -> Origin:
        return replace(self, lines=self.lines[rows])

    def of(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"


@dataclass(frozen=True)
class Levels:
    """A categorical variable: an index into ``names`` per row, or -1 where it is unknown."""

    codes: Ints
    names: list[str]

    def take(self, rows: Ints) -> Levels:
        return Levels(self.codes[rows], self.names)

    def counts(self) -> Ints:
        return np.bincount(self.codes[self.codes >= 0], minlength=len(self.names))

    def present(self) -> dict[str, Bools]:
        """The rows of each level that has any."""
        return {self.names[code]: self.codes == code for code in np.flatnonzero(self.counts())}

    def find(self, name: str) -> int | None:
        if name in self.names:
            return self.names.index(name)
        return next((code for code, own in enumerate(self.names) if cells.fold(own) == cells.fold(name)), None)

    def named(self, wanted: Sequence[str], variable: str, *key: str) -> list[str]:
        """The levels that the study-file entry ``key`` asks for, as the data spell them."""
        codes = []
        for name in wanted:
            if (code := self.find(name)) is None:
                raise InputError(f"`{variable}` has no level `{name}`.", nearest(name, self.names, "levels"), key=key)
            if code in codes:
                raise InputError(f"the level `{name}` is listed twice.", "List it once.", key=key)
            codes.append(code)
        return [self.names[code] for code in codes]


@dataclass(frozen=True)
class Column:
    """Cells as an index per row into their distinct tidy texts, so that each text is interpreted once."""

    name: str
    codes: Ints
    texts: Sequence[str]
    origin: Origin
    missing: Collection[str] = ()  # folded codes that mean no answer

    def take(self, rows: Ints) -> Column:
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return replace(self, codes=codes, texts=[self.texts[code] for code in used], origin=self.origin.take(rows))

    def _is_gap(self, text: str) -> bool:
        return text in cells.BLANK or (bool(self.missing) and cells.fold(text) in self.missing)

    def _rows(self, test: Callable[[str], bool]) -> Bools:
        return np.array([test(text) for text in self.texts], dtype=bool)[self.codes]

    def gaps(self) -> Bools:
        return self._rows(self._is_gap)

    def coded_gaps(self) -> dict[str, int]:
        """How many cells hold each missing code."""
        found: dict[str, int] = {}
        for text, count in zip(self.texts, np.bincount(self.codes, minlength=len(self.texts)), strict=True):
            if count and text not in cells.BLANK and self._is_gap(text):
                found[cells.fold(text)] = found.get(cells.fold(text), 0) + int(count)
        return dict(sorted(found.items()))

    def is_numeric(self) -> bool:
        """Whether at least half of the known cells are numbers. The words among them are then errors, not levels."""
        numbers = self._rows(lambda text: not np.isnan(cells.number(text)))[~self.gaps()]
        return bool(2 * numbers.sum() >= len(numbers))

    def numbers(self, labels: Mapping[str, float] | None = None, remedy: str = "") -> Floats:
        """The cells as numbers, NaN for gaps. ``labels`` gives the number of each answer saved as words."""
        known = {cells.fold(label): value for label, value in (labels or {}).items()}

        def value(text: str) -> float:
            if self._is_gap(text):
                return np.nan
            if (
                known
                and (label := known.get(cells.fold(text), known.get(cells.fold(_GLOSS.sub("", text))))) is not None
            ):
                return label
            return cells.number(text)

        values = np.array([value(text) for text in self.texts], dtype=float)[self.codes]
        if (words := np.isnan(values) & ~self.gaps()).any():
            word = self.texts[self.codes[words.argmax()]]
            advice = f'If it means no answer, add `missing: ["{word[:40]}"]` under `data:`. '
            raise self.refusal(words, "that is not a number", "that are not numbers", advice + remedy)
        return values

    def levels(self) -> Levels:
        """Sorted levels. Spellings that differ only in case or number format are one level, shown as the commonest."""
        counts = np.bincount(self.codes, minlength=len(self.texts))
        shown: dict[str, str] = {}
        for _, text in sorted(zip(-counts, self.texts, strict=True)):
            if not self._is_gap(text):
                shown.setdefault(cells.fold(text), text if np.isnan(cells.number(text)) else cells.fold(text))
        order = {key: code for code, key in enumerate(sorted(shown, key=cells.natural))}
        codes = np.array([-1 if self._is_gap(text) else order[cells.fold(text)] for text in self.texts], dtype=int)
        return Levels(codes[self.codes], [shown[key] for key in order])

    def variant_spellings(self) -> list[list[str]]:
        """The sets of words that ``levels`` treats as one."""
        found: dict[str, set[str]] = {}
        for text in self.texts:
            if not self._is_gap(text) and np.isnan(cells.number(text)):
                found.setdefault(cells.fold(text), set()).add(text)
        return sorted(sorted(texts) for texts in found.values() if len(texts) > 1)

    def identifiers(self) -> Levels:
        """Levels that keep leading zeros and case: `007` and `7` are two people, `7.0` and `7` one."""
        texts = [None if self._is_gap(text) else re.sub(r"^(\d+)\.0+$", r"\1", text) for text in self.texts]
        order = {text: code for code, text in enumerate(sorted({text for text in texts if text is not None}))}
        codes = np.array([-1 if text is None else order[text] for text in texts], dtype=int)
        return Levels(codes[self.codes], list(order))

    def refusal(self, rows: Bools, singular: str, plural: str, remedy: str) -> InputError:
        """An error that shows the first of the faulty cells."""
        at = np.flatnonzero(rows)
        shown = listing((f'"{self.texts[self.codes[row]][:40]}" ({self.origin.of(row)})' for row in at[:5]), 5)
        amount = counted(len(at), f"value {singular}", f"values {plural}")
        more = ", …" if len(at) > 5 else "."
        return InputError(f"column `{self.name}` has {amount}: {shown}{more}", remedy.strip(), place=self.origin.file)
