"""One column of a data file, which can be read as numbers, as levels or as identifiers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hdpsych.data import cells, dates
from hdpsych.data.decimals import UNCLEAR
from hdpsych.data.levels import Levels, renumbered
from hdpsych.data.origin import Origin
from hdpsych.errors import InputError, counted, listing
from hdpsych.spec import LARGEST
from hdpsych.stats.types import Bools, Floats, Ints

AGGREGATED = "aggregated"
_GLOSS = re.compile(r"\s*[(\[].*[)\]]$")
_NUMBERED = re.compile(r"(\d+) ?[-–=:.,)] ?(?=\D)")
_BOUND = re.compile(r"([<>])(=?) ?(\d+\.?\d*)")
# What spreadsheets, SPSS, Stata, SAS and MATLAB write for a gap when they export.
_EXPORTED_GAPS = frozenset({".", "#N/A", "#NULL!", "NaN"})


@dataclass(frozen=True)
class Column:
    """Cells as an index per row into tidy texts, so that each text is interpreted once.

    ``missing`` gives the reason behind each code for no answer, and ``labels`` the label of each code, both by folded
    code. With ``aggregated``, a cell such as `<18` is a bound on a number.
    """

    name: str
    codes: Ints
    texts: Sequence[str]
    origin: Origin
    missing: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    aggregated: bool = False

    @staticmethod
    def join(name: str, parts: Sequence[Column]) -> Column:
        """One under the other. Where only some have labels, or they disagree, the labels stand in for the codes."""
        filled = [part for part in parts if not part.blanks().all()]
        labels = {code: label for part in filled for code, label in part.labels.items()}
        wordy = any(not part.labels and not part.is_numeric() for part in filled)
        if wordy or any(part.labels.get(code, label) != label for part in filled for code, label in labels.items()):
            parts, labels = [replace(part, texts=list(map(part._shown, part.texts))) for part in parts], {}
        offsets = np.cumsum([0, *(len(part.texts) for part in parts)])
        return Column(
            name,
            np.concatenate([part.codes + offset for part, offset in zip(parts, offsets, strict=False)]),
            [text for part in parts for text in part.texts],
            Origin.join([part.origin for part in parts]),
            {code: reason for part in parts for code, reason in part.missing.items()},
            labels,
            any(part.aggregated for part in parts),
        )

    def take(self, rows: Ints) -> Column:
        used, codes = renumbered(self.codes[rows])
        return replace(self, codes=codes, texts=[self.texts[code] for code in used], origin=self.origin.take(rows))

    def gather(self, rows: Ints) -> Column:
        """Like ``take``, with an empty cell for row −1."""
        blank = Column(self.name, np.zeros(1, dtype=int), [""], Origin(self.origin.file, np.zeros(1, dtype=int)))
        return replace(Column.join(self.name, [self, blank]).take(rows), labels=self.labels)

    def filled_from(self, other: Column, where: Bools | None = None) -> Column:
        """With the cells of ``other`` in its blanks, or else ``where`` says."""
        size = len(self.codes)
        return Column.join(self.name, [self, other]).take(
            np.arange(size) + size * (self.blanks() if where is None else where)
        )

    def with_iso_dates(self, order: dates.Order | None) -> Column:
        known = [text for text in self.texts if not self._is_gap(text)]
        if not known or 2 * sum(map(dates.looks_like_date, known[:200])) <= len(known[:200]):
            return self
        iso = dict(zip(known, dates.as_iso(known, order, self.name, self.origin.file), strict=True))
        return replace(self, texts=[iso.get(text, text) for text in self.texts])

    def cells(self) -> list[str]:
        return [self.texts[code] for code in self.codes.tolist()]

    def _reason(self, text: str) -> str | None:
        """Why a cell that is not blank holds no value."""
        if self.aggregated and _BOUND.fullmatch(text):
            return AGGREGATED
        return (self.missing.get(cells.fold(text)) if self.missing else None) or (
            text if text in _EXPORTED_GAPS else None
        )

    def _is_gap(self, text: str) -> bool:
        return text in cells.BLANK or self._reason(text) is not None

    def _shown(self, text: str) -> str:
        if self._is_gap(text):
            return text
        return self.labels.get(cells.fold(text)) or (text if np.isnan(cells.number(text)) else cells.fold(text))

    def _rows(self, test: Callable[[str], bool]) -> Bools:
        return np.array([test(text) for text in self.texts], dtype=bool)[self.codes]

    def blanks(self) -> Bools:
        return self._rows(cells.BLANK.__contains__)

    def gaps(self) -> Bools:
        return self._rows(self._is_gap)

    def coded_gaps(self) -> Counter[str]:
        """How many cells hold a code for no answer, by its reason."""
        found: Counter[str] = Counter()
        for text, count in zip(self.texts, np.bincount(self.codes, minlength=len(self.texts)).tolist(), strict=True):
            if count and text not in cells.BLANK and (reason := self._reason(text)):
                found[reason] += count
        return found

    def is_numeric(self) -> bool:
        """Whether at least half of the known cells are numbers without a label. Words among them are then errors."""

        def is_number(text: str) -> bool:
            return (
                bool(not np.isnan(cells.number(text)) or UNCLEAR.fullmatch(text))
                and cells.fold(text) not in self.labels
            )

        numbers = self._rows(is_number)[~self.gaps()]
        return bool(2 * numbers.sum() >= len(numbers))

    def numbers(self, labels: Mapping[str, float] | None = None, remedy: str = "") -> Floats:
        """The cells as numbers, NaN for gaps, and days for dates. ``labels`` gives the number of each answer word."""
        known = {cells.fold(label): value for label, value in (labels or {}).items()}

        def value(text: str) -> float:
            if self._is_gap(text):
                return np.nan
            if known:
                bare, numbered = _GLOSS.sub("", text), _NUMBERED.match(text)
                for spelling in (text, bare):
                    if (label := known.get(cells.fold(spelling))) is not None:
                        return label
                # As in "3 - Sometimes", if the number agrees with the word.
                if numbered and known.get(cells.fold(bare[numbered.end() :])) == float(numbered[1]):
                    return float(numbered[1])
            return dates.days(text) if np.isnan(number := cells.number(text)) else number

        values = np.array([value(text) for text in self.texts], dtype=float)[self.codes]
        is_date = self._rows(lambda text: not np.isnan(dates.days(text))) & ~np.isnan(values)
        strays = is_date if 2 * is_date.sum() <= np.count_nonzero(~np.isnan(values)) else ~is_date & ~np.isnan(values)
        if (words := (np.isnan(values) & ~self.gaps()) | strays).any():
            word = self.texts[self.codes[words.argmax()]]
            advice = f'If it means no answer, add `missing: ["{word[:40]}"]` under `data:`. {remedy}'
            if np.isnan(values).all() and len({self.texts[code] for code in np.unique(self.codes[words])}) > 1:
                advice = f"It holds no number at all. {remedy}"
            if UNCLEAR.fullmatch(word):
                advice = 'Its decimal mark is unclear: add `decimal: ","` or `decimal: "."` under `data:`.'
            kind = "date" if is_date.any() and not strays[is_date].any() else "number"
            raise self.refusal(words, f"that is not a {kind}", f"that are not {kind}s", advice)
        if (huge := np.abs(values) > LARGEST).any():
            advice = f'If it means no answer, add `missing: ["{self.texts[self.codes[huge.argmax()]]}"]` under `data:`.'
            raise self.refusal(huge, "too large to compute with", "too large to compute with", advice)
        return values

    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most that each cell can be. They differ for an aggregated one, such as `<18`."""
        values = self.numbers()
        low, high, step = values.copy(), values.copy(), 1e-9 if np.any(values % 1 > 0) else 1
        for code, text in enumerate(self.texts):
            if self.aggregated and (bound := _BOUND.fullmatch(text)):
                limit, inside = float(bound[3]), 0 if bound[2] else step
                ends = (-np.inf, limit - inside) if bound[1] == "<" else (limit + inside, np.inf)
                low[self.codes == code], high[self.codes == code] = ends
        return low, high

    def levels(self) -> Levels:
        """Levels in the order of their codes, by their labels. Spellings that differ only in case or number format are
        one level, shown as the commonest."""
        counts: Counter[str] = Counter()
        for text, count in zip(self.texts, np.bincount(self.codes, minlength=len(self.texts)).tolist(), strict=True):
            if not self._is_gap(text):
                counts[text] += count
        shown: dict[str, str] = {}
        for text in sorted(counts, key=lambda text: (-counts[text], text)):
            shown.setdefault(cells.fold(text), self._shown(text))
        keys = sorted(shown, key=cells.natural)
        place = {name: code for code, name in enumerate(dict.fromkeys(shown[key] for key in keys))}
        order = {key: place[shown[key]] for key in keys}
        codes = np.array([-1 if self._is_gap(text) else order[cells.fold(text)] for text in self.texts], dtype=int)
        return Levels(codes[self.codes], list(place), order if self.labels else {})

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
