"""One column of a data file, which can be read as numbers, as levels or as identifiers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hdpsych import cells, dates
from hdpsych.data.decimals import UNCLEAR
from hdpsych.data.levels import Levels, renumbered
from hdpsych.data.origin import Origin
from hdpsych.errors import InputError, counted
from hdpsych.spec import LARGEST
from hdpsych.stats.types import Bools, Floats, Ints

AGGREGATED = "aggregated"
# An explanation after an answer, as in "Often (most days)".
_GLOSS = re.compile(r"\s*[(\[].*[)\]]$")
# A number before an answer, as in "3 - Sometimes".
_NUMBERED = re.compile(r"(\d+) ?[-–=:.,)] ?(?=\D)")
# An aggregated value, such as "<18".
_BOUND = re.compile(r"(?P<side>[<>])(?P<or_equal>=?) ?(?P<limit>\d+\.?\d*)")
# Enough different texts to tell whether a column holds dates.
_TEXTS_TRIED_AS_DATES = 200
# An error quotes this many cells, and this many characters of each, so that it fits on a screen.
_QUOTED_CELLS = 5
_QUOTED_LENGTH = 40
# Where a second header row stands.
_SECOND_LINE = 2
# What spreadsheets, SPSS, Stata, SAS and MATLAB write for a gap when they export.
_EXPORTED_GAPS = frozenset({".", "#N/A", "#NULL!", "NaN"})


class Coded(str):
    """A cell's text that remembers its ``code``, and the value ``labels`` of its ``file``.

    Groups go by the text, since site 1 may be London in one file and Ulm in another. Numbers go by the code, unless the
    files are ``contradictory``.
    """

    code: str
    labels: Mapping[str, str]
    file: str
    contradictory: bool


def _coded(text: str, code: str, labels: Mapping[str, str], file: str, contradictory: bool) -> Coded:
    if isinstance(text, Coded):  # from an earlier stacking, which knew its file
        return text
    cell = Coded(text)
    cell.code = code
    cell.labels = labels
    cell.file = file
    cell.contradictory = contradictory
    return cell


def code_of(text: str) -> str:
    return text.code if isinstance(text, Coded) else text


def _label_a_code_differently(label_sets: Sequence[Mapping[str, str]]) -> bool:
    label_of_code: dict[str, str] = {}
    for labels in label_sets:
        for code, label in labels.items():
            if label_of_code.setdefault(code, cells.fold(label)) != cells.fold(label):
                return True
    return False


def _code_a_label_differently(label_sets: Sequence[Mapping[str, str]]) -> bool:
    earlier_codes: dict[str, set[str]] = {}
    for labels in label_sets:
        codes_of_label: dict[str, set[str]] = {}
        for code, label in labels.items():
            codes_of_label.setdefault(cells.fold(label), set()).add(code)
        for label, codes in codes_of_label.items():
            if earlier_codes.setdefault(label, codes).isdisjoint(codes):
                return True
    return False


def _answer_number(text: str, number_of_word: Mapping[str, float]) -> float | None:
    """The number of an answer saved as words. ``number_of_word`` has folded keys."""
    without_gloss = _GLOSS.sub("", text)
    for spelling in (text, without_gloss):
        if cells.fold(spelling) in number_of_word:
            return number_of_word[cells.fold(spelling)]
    numbered = _NUMBERED.match(text)
    if numbered:
        number = float(numbered[1])
        word = without_gloss[numbered.end() :]
        if number_of_word.get(cells.fold(word)) == number:
            return number
    return None


def _missing_code_remedies(text: str) -> tuple[str, str]:
    """How to declare ``text`` a code for no answer: in a study file, and by a flag."""
    return (
        f'If it means no answer, add `missing: ["{text}"]` under `data:`.',
        f'If it means no answer, give --missing "{text}".',
    )


@dataclass(frozen=True)
class Column:
    """Cells as an index per row into tidy texts, so that each text is interpreted once.

    ``missing`` gives the reason behind each code for no answer, and ``labels`` the label of each code, both by folded
    code. With ``aggregated``, a cell such as `<18` is a bound on a number.

    ``original`` has the cells from before numbers and dates were rewritten, if any were. ``date_fault`` is why its
    dates cannot be read. It stops only what needs their values, since an identifier may merely look like a date.
    """

    name: str
    codes: Ints
    texts: Sequence[str]
    origin: Origin
    missing: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    aggregated: bool = False
    original: Column | None = None
    date_fault: InputError | None = None

    @staticmethod
    def join(name: str, parts: Sequence[Column]) -> Column:
        """One under the other. Where some hold words or the labels differ, the labels are shown in place of the codes,
        which each cell remembers."""
        filled = [part for part in parts if not part.blanks().all()]
        label_sets = [part.of_answers(part.labels) for part in filled]
        contradictory = _code_a_label_differently(label_sets)
        some_hold_words = any(not part.labels and not part.is_numeric() for part in filled)
        show_labels = some_hold_words or contradictory or _label_a_code_differently(label_sets)
        labels: dict[str, str] = {}
        if not show_labels:
            for part in reversed(filled):
                labels.update(part.labels)
            for answer_labels in reversed(label_sets):  # they outrank the labels of another file's gaps
                labels.update(answer_labels)
        if any(part.labels != labels for part in filled) and any(part.labels for part in filled):
            parts = [part._remembering_codes(show_labels, contradictory) for part in parts]
        parts = [part._with_gaps_apart_from(filled) for part in parts]

        codes = []
        texts: list[str] = []
        missing: dict[str, str] = {}
        for part in parts:
            codes.append(part.codes.astype(int) + len(texts))
            texts.extend(part.texts)
            missing.update(part.missing)
        origin = Origin.join([part.origin for part in parts])
        aggregated = any(part.aggregated for part in parts)
        joined = Column(name, np.concatenate(codes), texts, origin, missing, labels, aggregated)
        if any(part.original for part in parts):
            return replace(joined, original=Column.join(name, [part.typed() for part in parts]))
        return joined

    def of_answers(self, labels: Mapping[str, str]) -> dict[str, str]:
        """``labels`` without those of the codes for no answer."""
        return {code: label for code, label in labels.items() if not self._is_gap(code) and not self._is_gap(label)}

    def _remembering_codes(self, show_labels: bool, contradictory: bool) -> Column:
        texts: list[str] = []
        for text in self.texts:
            shown = self._shown(text) if show_labels and not isinstance(text, Coded) else text
            texts.append(_coded(shown, text, self.labels, self.origin.file, contradictory))
        return replace(self, texts=texts)

    def _with_gaps_apart_from(self, others: Sequence[Column]) -> Column:
        """A code that means no answer here, and is a value in one of ``others``, gets a spelling of its own."""
        values: set[str] = set()
        for other in others:
            if self.missing.keys() - other.missing.keys():
                values.update(cells.fold(text) for text in other.texts if not other._is_gap(text))
        spellings = {code: f"{code} (missing)" for code in values & self.missing.keys()}
        if not spellings:
            return self
        texts = [spellings.get(cells.fold(text), text) for text in self.texts]
        missing = {spellings.get(code, code): reason for code, reason in self.missing.items()}
        return replace(self, texts=texts, missing=missing)

    def take(self, rows: Ints) -> Column:
        used, codes = renumbered(self.codes[rows])
        texts = [self.texts[code] for code in used]
        original = self.original.take(rows) if self.original else None
        return replace(self, codes=codes, texts=texts, origin=self.origin.take(rows), original=original)

    def rewritten(self, texts: Sequence[str]) -> Column:
        """With these texts in the place of its own, which ``typed`` still gives."""
        if list(texts) == list(self.texts):
            return self
        return replace(self, texts=texts, original=self.typed())

    def typed(self) -> Column:
        """The cells as the file spells them."""
        return self.original or self

    def gather(self, rows: Ints) -> Column:
        """Like ``take``, with an empty cell for row −1."""
        blank = Column(self.name, np.zeros(1, dtype=int), [""], Origin(self.origin.file, np.zeros(1, dtype=int)))
        return replace(Column.join(self.name, [self, blank]).take(rows), labels=self.labels)

    def filled_from(self, other: Column, where: Bools | None = None) -> Column:
        """With the cells of ``other`` in the rows ``where``, which are by default its blanks."""
        if where is None:
            where = self.blanks()
        rows = np.arange(len(self.codes))
        rows_of_other = rows + len(rows)
        return Column.join(self.name, [self, other]).take(np.where(where, rows_of_other, rows))

    def with_iso_dates(self, order: dates.Order | None, latest_year: int | None = None) -> Column:
        """If most of its texts are dates, with those written as 2021-03-04. Each file settles its own order."""
        known = [text for text in self.texts if not self._is_gap(text)]
        tried = known[:_TEXTS_TRIED_AS_DATES]
        if sum(map(dates.looks_like_date, tried)) <= len(tried) / 2:
            return self
        iso_of_code: dict[int, str] = {}
        for file, rows in self.origin.rows_by_file().items():
            # Files share no code, since `join` keeps their texts apart.
            codes = [code for code in np.unique(self.codes[rows]).tolist() if not self._is_gap(self.texts[code])]
            texts = [self.texts[code] for code in codes]
            try:
                iso_texts = dates.as_iso(texts, order, latest_year or dates.LATEST_YEAR, self.name, file)
            except InputError as error:
                return replace(self, date_fault=error)
            iso_of_code.update(zip(codes, iso_texts, strict=True))
        return self.rewritten([iso_of_code.get(code, text) for code, text in enumerate(self.texts)])

    def check_dates(self) -> None:
        if self.date_fault:
            raise InputError(self.date_fault.problem, self.date_fault.remedy, place=self.date_fault.place)

    def holds_dates(self) -> bool:
        """Whether most of the known cells are dates."""
        is_date = self._rows(lambda text: not np.isnan(dates.days(text)))[~self.gaps()]
        return bool(2 * is_date.sum() > len(is_date))

    def cells(self) -> list[str]:
        return [self.texts[code] for code in self.codes.tolist()]

    def _first_text(self, rows: Bools) -> str:
        return self.texts[int(self.codes[rows.argmax()])]

    def _text_counts(self) -> Counter[str]:
        """How many rows hold each text."""
        counts: Counter[str] = Counter()
        for text, count in zip(self.texts, np.bincount(self.codes, minlength=len(self.texts)).tolist(), strict=True):
            counts[text] += count
        return counts

    def _reason(self, text: str) -> str | None:
        """Why a cell that is not blank holds no value."""
        if self.aggregated and _BOUND.fullmatch(text):
            return AGGREGATED
        if self.missing and (reason := self.missing.get(cells.fold(text))):
            return reason
        if isinstance(text, Coded) and text != text.code and (reason := self.missing.get(cells.fold(text.code))):
            return reason
        return text if text in _EXPORTED_GAPS else None

    def _is_gap(self, text: str) -> bool:
        return text in cells.BLANK or self._reason(text) is not None

    def _shown(self, text: str) -> str:
        if self._is_gap(text):
            return text
        return self.labels.get(cells.fold(text)) or (text if np.isnan(cells.number(text)) else cells.fold(text))

    def _rows(self, test: Callable[[str], bool]) -> Bools:
        return np.array([test(text) for text in self.texts], dtype=bool)[self.codes]

    def blanks(self) -> Bools:
        return self._rows(lambda text: text in cells.BLANK)

    def gaps(self) -> Bools:
        return self._rows(self._is_gap)

    def coded_gaps(self) -> Counter[str]:
        """How many cells hold a code for no answer, by its reason."""
        by_reason: Counter[str] = Counter()
        for text, count in self._text_counts().items():
            reason = self._reason(text)
            if count and reason and text not in cells.BLANK:
                by_reason[reason] += count
        return by_reason

    def is_numeric(self) -> bool:
        """Whether at least half of the known cells are numbers without a label. Words among them are then errors."""

        def is_number(text: str) -> bool:
            if np.isnan(cells.number(text)) and not UNCLEAR.fullmatch(text):
                return False
            return cells.fold(text) not in self.labels

        numbers = self._rows(is_number)[~self.gaps()]
        return bool(2 * numbers.sum() >= len(numbers))

    def _value(self, text: str, number_of_word: Mapping[str, float]) -> float:
        if self._is_gap(text):
            return np.nan
        if number_of_word and (answer := _answer_number(text, number_of_word)) is not None:
            return answer
        if isinstance(text, Coded) and not text.contradictory and not np.isnan(cells.number(text.code)):
            return cells.number(text.code)
        number = cells.number(text)
        return dates.days(text) if np.isnan(number) else number

    def numbers(self, labels: Mapping[str, float] | None = None, remedy: str = "", flag_remedy: str = "") -> Floats:
        """The cells as numbers, NaN for gaps, and days for dates. ``labels`` gives the number of each answer word.

        ``remedy`` and ``flag_remedy`` are added to the error about a cell that is no number.
        """
        self.check_dates()
        number_of_word = {cells.fold(label): value for label, value in (labels or {}).items()}
        values = np.array([self._value(text, number_of_word) for text in self.texts], dtype=float)[self.codes]
        self._check_all_read(values, remedy, flag_remedy or remedy)
        too_large = np.abs(values) > LARGEST
        if too_large.any():
            fault = "too large to compute with"
            raise self.refusal(too_large, fault, fault, *_missing_code_remedies(self._first_text(too_large)))
        return values

    def _check_all_read(self, values: Floats, remedy: str, flag_remedy: str) -> None:
        """Refuse words, dates among numbers, and numbers among dates."""
        has_value = ~np.isnan(values)
        is_date = has_value & self._rows(lambda text: not np.isnan(dates.days(text)))
        mostly_dates = is_date.sum() > has_value.sum() / 2
        of_other_kind = has_value & ~is_date if mostly_dates else is_date
        faulty = of_other_kind | (~has_value & ~self.gaps())
        if not faulty.any():
            return

        kind = "date" if mostly_dates else "number"
        faults = (f"that is not a {kind}", f"that are not {kind}s")
        first_text = self._first_text(faulty)
        if UNCLEAR.fullmatch(first_text):
            advice = 'Its decimal mark is unclear: add `decimal: ","` or `decimal: "."` under `data:`.'
            raise self.refusal(faulty, *faults, advice)
        different_texts = {self.texts[code] for code in np.unique(self.codes[faulty])}
        if not has_value.any() and len(different_texts) > 1:
            advice = flag_advice = "It holds no number at all."
        else:
            advice, flag_advice = _missing_code_remedies(first_text[:_QUOTED_LENGTH])
        if faulty[0] and faulty.sum() == 1 and self.origin.lines[0] <= _SECOND_LINE:
            advice += " If that row is a second header, add `skip_rows: 1` under `data:`."
            flag_advice += " If that row is a second header, give --skip-rows 1."
        raise self.refusal(faulty, *faults, f"{advice} {remedy}", f"{flag_advice} {flag_remedy}")

    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most that each cell can be. They differ for an aggregated one, such as `<18`."""
        values = self.numbers()
        low, high = values.copy(), values.copy()
        # Among whole numbers, "<18" is at most 17.
        step = 1e-9 if np.any(values % 1 > 0) else 1
        for code, text in enumerate(self.texts):
            bound = _BOUND.fullmatch(text)
            if not (self.aggregated and bound):
                continue
            rows = self.codes == code
            limit = float(bound["limit"])
            margin = 0 if bound["or_equal"] else step
            if bound["side"] == "<":
                low[rows], high[rows] = -np.inf, limit - margin
            else:
                low[rows], high[rows] = limit + margin, np.inf
        return low, high

    def levels(self) -> Levels:
        """Levels in the order of their codes, by their labels. Spellings that differ only in case or number format are
        one level, shown as the commonest."""
        self.check_dates()
        counts = self._text_counts()
        name_of_key: dict[str, str] = {}
        for text in sorted(counts, key=lambda text: (-counts[text], text)):
            if not self._is_gap(text):
                name_of_key.setdefault(cells.fold(text), self._shown(text))
        level_of_name: dict[str, int] = {}
        level_of_key = {}
        for key in sorted(name_of_key, key=cells.natural):
            # Two codes with one label are one level.
            level_of_key[key] = level_of_name.setdefault(name_of_key[key], len(level_of_name))
        level_of_text = [-1 if self._is_gap(text) else level_of_key[cells.fold(text)] for text in self.texts]
        aliases = level_of_key if self.labels else {}
        alphabetical = any(np.isnan(cells.number(key)) for key in name_of_key)
        return Levels(np.array(level_of_text, dtype=int)[self.codes], list(level_of_name), aliases, alphabetical)

    def variant_spellings(self) -> list[list[str]]:
        """The sets of words that ``levels`` treats as one."""
        spellings: dict[str, set[str]] = {}
        for text in self.texts:
            if not self._is_gap(text) and np.isnan(cells.number(text)):
                spellings.setdefault(cells.fold(text), set()).add(text)
        return sorted(sorted(texts) for texts in spellings.values() if len(texts) > 1)

    def identifiers(self) -> Levels:
        """The cells as typed: `007` and `7` are two people, as are `1.10` and `1.1`; `7.0` and `7` are one."""
        typed = self.typed()
        texts = [None if self._is_gap(text) else re.sub(r"^(\d+)\.0+$", r"\1", text) for text in typed.texts]
        order = {text: code for code, text in enumerate(sorted({text for text in texts if text is not None}))}
        codes = np.array([-1 if text is None else order[text] for text in texts], dtype=int)
        return Levels(np.where(self.gaps(), -1, codes[typed.codes]), list(order))

    def refusal(self, rows: Bools, singular: str, plural: str, remedy: str, flag_remedy: str = "") -> InputError:
        """An error that shows the first of the faulty cells."""
        faulty_rows = np.flatnonzero(rows)
        quoted = []
        for row in faulty_rows[:_QUOTED_CELLS]:
            text = self.texts[self.codes[row]]
            quoted.append(f'"{text[:_QUOTED_LENGTH]}" ({self.origin.of(row)})')
        amount = counted(len(faulty_rows), f"value {singular}", f"values {plural}")
        ending = ", …" if len(faulty_rows) > _QUOTED_CELLS else "."
        problem = f"column `{self.name}` has {amount}: {', '.join(quoted)}{ending}"
        return InputError(problem, remedy.strip(), flag_remedy=flag_remedy.strip(), place=self.origin.file)
