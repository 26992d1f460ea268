"""What a data file seems to hold: instruments, scales, missing codes, an id and groups. All of it is a proposal."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from hdpsych import cells
from hdpsych.data.column import Column
from hdpsych.data.names import expand
from hdpsych.data.reshape import key_codes
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.scoring.catalog import columns_of, instrument, instrument_names
from hdpsych.scoring.codes import MOST_IMPUTED, between_codes, find_codes, given
from hdpsych.spec.scoring import ScaleSpec
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.reliability.alpha import opposed
from hdpsych.stats.types import Floats

MIN_ITEMS = 3  # of columns that share the stem of their names
MIN_ITEMS_WITHOUT_STEM = 5  # more, since only their answers suggest that they belong together
MOST_ANSWERS = 11  # as on a rating from 0 to 10
HIGHEST_CODE = 100  # answers are often rescaled to run from 0 to 100
SMALLEST_WIDE_STEP = 10  # between such answers
MOST_GROUPS = 8  # a column with more values is unlikely to be a grouping
MOST_KEYS_TRIED = 200  # each try reads whole columns, and a wide file offers thousands
_ID = re.compile(r"id$|^id|subject|record|participant", re.IGNORECASE)
_SITE = re.compile("site|study|cent(re|er)|cohort", re.IGNORECASE)
_USUAL_GAP_CODE = re.compile(r"-[1-9]|-?(9+[6-9]?|88+|77+|[789])")
_GAP_WORDS = {"n/a", "nan", "null", "missing", "unknown", "refused", "don't know", "not applicable", "-", "?"}
_ANSWER_WORDS = (
    ("Never", "Rarely", "Sometimes", "Often", "Always"),
    ("Never", "Rarely", "Sometimes", "Often", "Very often"),
    ("Not at all", "A little bit", "Somewhat", "Quite a bit", "Very much"),
    ("Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"),
    ("Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly agree"),
    ("None", "Mild", "Moderate", "Severe", "Very severe"),
    ("Poor", "Fair", "Good", "Very good", "Excellent"),
    ("No", "Yes"),
)
_OCCASION = re.compile("time|visit|wave|occasion|event|respondent|informant|rater|judge", re.IGNORECASE)
_NOT_ITEMS = re.compile(
    r"(.*[_ ])?(id|age|sex|gender|male|female|education|site|study|time|visit|wave|group|stage|judge|rater|seq)"
    r"|redcap_.*|.*_complete"
)


@dataclass(frozen=True)
class Proposal:
    """A scale. ``highest`` gives each item's highest answer, and ``labels`` the answer words, lowest first.
    ``fractions`` counts, for each item that has any, the cells that lie between the possible answers."""

    name: str
    items: list[str]
    limits: tuple[float, float]
    highest: dict[str, float]
    labels: tuple[str, ...]
    backwards: list[str]
    fractions: dict[str, int]


@dataclass
class Findings:
    """``occasion`` is the column of ``ids`` that tells a person's rows apart, if people have several."""

    instruments: list[str] = field(default_factory=list)
    scales: list[Proposal] = field(default_factory=list)
    missing: dict[str, list[str]] = field(default_factory=dict)
    ids: list[str] = field(default_factory=list)
    occasion: str = ""
    groups: list[str] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)


def _values(column: Column) -> list[str]:
    answered = column.take(np.flatnonzero(~column.gaps()))
    return sorted({cells.fold(text) for text in answered.texts}, key=cells.natural)


def _gap_codes(values: list[str]) -> list[str]:
    """Words for no answer, and codes such as 9, 99 or −1 that stand well apart from the other numbers. They never
    make up the whole column."""
    numbers = {value: cells.number(value) for value in values if not np.isnan(cells.number(value))}
    suspects = {value: number for value, number in numbers.items() if _USUAL_GAP_CODE.fullmatch(value)}
    ordinary = [number for value, number in numbers.items() if value not in suspects]
    if len(suspects) == len(set(values) - _GAP_WORDS) and suspects:
        # Nothing is left to stand apart from, so the value nearest to the usual answers is taken as real.
        ordinary = [min(suspects.values(), key=lambda number: (number < 0, abs(number)))]
    lowest = min(ordinary, default=0)
    highest = max(ordinary, default=0)
    for number in sorted(suspects.values()):
        if number == highest + 1:  # a 7 after a 6 is an answer
            highest = number
    # Apart both by steps and in proportion: 9 stands apart from answers up to 5, but 99 not from ages up to 80.
    far_above = max(highest + 2, 1.7 * highest)
    codes = [value for value, number in suspects.items() if number > far_above or number < 0 <= lowest]
    codes += [value for value in values if value in _GAP_WORDS]
    return sorted(codes, key=cells.natural) if len(codes) < len(values) else []


def _answer_words(values: set[str]) -> tuple[str, ...]:
    """The first usual set of answers that holds all these values, if any does."""
    for words in _ANSWER_WORDS:
        if values and values <= {cells.fold(word) for word in words}:
            return words
    return ()


def _is_item(name: str, column: Column, values: list[str]) -> bool:
    if not values or _NOT_ITEMS.fullmatch(name.casefold()):
        return False
    if _answer_words(set(values)):
        return True
    numbers = np.array([cells.number(value) for value in values])
    if np.isnan(numbers).any() or np.abs(numbers).max() > HIGHEST_CODE:
        return False
    codes = numbers
    if np.any(numbers % 1):
        answers = given(_answers(column, dict(zip(values, numbers.tolist(), strict=True))))
        limits = np.array([[np.floor(numbers.min()), np.ceil(numbers.max())]])
        between = between_codes(answers, find_codes([name], answers[:, None], limits).get(name))
        if between.mean() > MOST_IMPUTED:
            return False
        codes = answers[~between]
    codes = np.unique(codes)
    if np.ptp(codes) < MOST_ANSWERS and np.abs(codes).max() <= MOST_ANSWERS:
        return True
    repeats = len(column.codes) >= 2 * len(codes)
    return bool(repeats and len(codes) > 1 and codes[0] >= 0 and np.diff(codes).min() >= SMALLEST_WIDE_STEP)


def _answers(column: Column, number_of: dict[str, float]) -> Floats:
    per_text = np.array([number_of.get(cells.fold(text), np.nan) for text in column.texts])
    return per_text[column.codes]


def _proposal(name: str, items: list[str], table: Table, values: dict[str, list[str]]) -> Proposal | None:
    seen = {value for item in items for value in values[item]}
    words = _answer_words(seen)
    if words:
        first_number = 1 if len(words) > 2 else 0  # No and Yes are 0 and 1
        number_of = {cells.fold(word): float(number) for number, word in enumerate(words, first_number)}
    else:
        number_of = {value: cells.number(value) for value in seen}
    numbers = list(number_of.values())
    if np.isnan(numbers).any() or len(set(numbers)) < 2:
        return None
    answers = np.column_stack([_answers(table.column(item), number_of) for item in items])
    backwards = np.array(items)[opposed(pairwise_moments(answers).correlation)].tolist()
    ranges = np.tile([np.floor(min(numbers)), np.ceil(max(numbers))], (len(items), 1))
    codes = find_codes(items, answers, ranges)
    highest, fractions = {}, {}
    for item, item_answers in zip(items, answers.T, strict=True):
        highest[item] = float(np.ceil(np.nanmax(item_answers)))
        between = between_codes(item_answers, codes.get(item))
        if between.any():
            fractions[item] = int(between.sum())
    low, high = ranges[0].tolist()
    # An end of the range is a fraction only if that is a code, as in answers from 0.5 to 2.5.
    if any(min(numbers) in item_codes for item_codes in codes.values()):
        low = min(numbers)
    if any(max(numbers) in item_codes for item_codes in codes.values()):
        high = max(numbers)
    return Proposal(name, items, (low, high), highest, words, backwards, fractions)


def _has_items(scale: ScaleSpec, table: Table) -> bool:
    without_total = scale.model_copy(update={"stored": None})
    return all(table.find(column) for column in columns_of([without_total]))


def _instruments(table: Table) -> dict[str, list[str]]:
    """The columns of each instrument that has all its items, or no whole scale but a stored total."""
    columns = {}
    for name in instrument_names():
        scales = [scale for scale in instrument(name).scales.values() if scale.items]
        has_items = [_has_items(scale, table) for scale in scales]
        has_total = any(scale.stored and table.find(scale.stored) for scale in scales)
        if all(has_items) or (has_total and not any(has_items)):
            headers = [table.find(column) for column in columns_of(scales)]
            columns[name] = [header for header in headers if header]
    return columns


def _identity(table: Table, id_columns: list[str], values: dict[str, list[str]]) -> tuple[list[str], str]:
    """The columns that identify a row, and the occasion among them: an id alone, else with an occasion, else also
    with a site or the like."""
    occasions = [name for name in values if _OCCASION.search(name) and name not in id_columns]
    sites = [name for name in values if _SITE.search(name)]
    keys = [[name] for name in id_columns]
    keys += [[name, occasion] for name, occasion in product(id_columns, occasions)]
    keys += [[site, name, occasion] for site, name, occasion in product(sites, id_columns, occasions)]
    for key in keys[:MOST_KEYS_TRIED]:
        codes = key_codes(table, key)
        if codes.min() >= 0 and len(np.unique(codes)) == len(table):
            occasion = key[-1] if len(key) > 1 else ""
            return key, occasion
    return [], ""


def _stem(name: str) -> str:
    """``fat`` for ``fat_12b``, and nothing for a name without a number."""
    if not re.search(r"\d", name):
        return ""
    return re.sub(r"[\W_]*\d+[\W_]*[a-z]?$", "", name, flags=re.IGNORECASE)


def _scales(table: Table, values: dict[str, list[str]], used: set[str]) -> list[Proposal]:
    items_by_stem: dict[str, list[str]] = defaultdict(list)
    for column in values:
        if column not in used and _is_item(column, table.column(column), values[column]):
            items_by_stem[_stem(column)].append(column)
    scales: list[Proposal] = []
    for stem, items in items_by_stem.items():
        if len(items) < (MIN_ITEMS if stem else MIN_ITEMS_WITHOUT_STEM):
            continue
        name = re.sub(r"\W+", "_", stem).lower() or "scale"
        while table.find(name) or name in [scale.name for scale in scales]:
            name += "_score"
        proposal = _proposal(name, items, table, values)
        if proposal:
            scales.append(proposal)
    return scales


def _before_digits(name: str) -> str:
    return re.sub(r"\d.*", "", name)


def _named_alike(instrument_columns: list[str], names: list[str]) -> list[str]:
    """Columns such as pbas11sv belong to an instrument, though no score uses them."""
    prefixes = {_before_digits(column) for column in instrument_columns if re.search(r"\d", column)}
    return [name for name in names if re.search(r"\d", name) and _before_digits(name) in prefixes]


def _groups_and_numbers(table: Table, values: dict[str, list[str]], used: set[str]) -> tuple[list[str], list[str]]:
    groups, numbers = [], []
    for name, distinct in values.items():
        if name in used or len(distinct) < 2:
            continue
        numeric = not np.isnan([cells.number(value) for value in distinct]).any()
        few_values = len(distinct) <= min(MOST_GROUPS, len(table) // 2)
        if few_values and (numeric or not table.column(name).is_numeric()):
            groups.append(name)
        elif numeric:
            numbers.append(name)
    return groups, numbers


def discover(table: Table) -> Findings:
    findings = Findings()
    values = {}  # each column's distinct values
    for name in table.names:
        try:
            if not _ID.search(name):
                table.column(name).check_dates()
            values[name] = _values(table.column(name))
        except InputError:  # such as dates whose order is unclear
            findings.unread.append(name)

    id_columns = [name for name in values if _ID.search(name)]
    findings.ids, findings.occasion = _identity(table, id_columns, values)

    for name in values.keys() - set(id_columns):
        codes = _gap_codes(values[name])
        if codes:
            findings.missing[name] = codes
            values[name] = [value for value in values[name] if value not in codes]

    instruments = _instruments(table)
    findings.instruments = list(instruments)
    instrument_columns = [column for columns in instruments.values() for column in columns]
    used = {*id_columns, *instrument_columns}

    findings.scales = _scales(table, values, used)
    for scale in findings.scales:
        used.update(scale.items)
    used.update(_named_alike(instrument_columns, list(values)))
    findings.groups, findings.numbers = _groups_and_numbers(table, values, used)
    return findings


def as_run(items: list[str], table: Table) -> str | None:
    """A run or a pattern that stands for exactly these items, if there is one."""
    for entry in (f"{items[0]}..{items[-1]}", re.sub(r"\d.*", "*", items[0])):
        try:
            if expand([entry], table) == items:
                return entry
        except InputError:
            continue
    return None
