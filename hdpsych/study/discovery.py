"""What a data file seems to hold: instruments, scales, missing codes, an id and groups. All of it is a proposal."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from hdpsych.data import cells
from hdpsych.data.column import Column
from hdpsych.data.names import expand
from hdpsych.data.reshape import key_codes
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.scoring.catalog import columns_of, instrument, instrument_names
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.reliability import opposed

MIN_ITEMS, MOST_ANSWERS, MOST_GROUPS = 3, 11, 8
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
    """A scale. ``highest`` gives each item's highest answer, and ``labels`` the answer words, lowest first."""

    name: str
    items: list[str]
    limits: tuple[int, int]
    highest: dict[str, int]
    labels: tuple[str, ...]
    backwards: list[str]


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
    return sorted({cells.fold(text) for text in column.take(np.flatnonzero(~column.gaps())).texts}, key=cells.natural)


def _gap_codes(values: list[str]) -> list[str]:
    """Words for no answer, and codes such as 9, 99 or −1 that stand well apart from the other numbers."""
    numbers = {value: number for value in values if not np.isnan(number := cells.number(value))}
    suspects = {value for value in numbers if re.fullmatch(r"-[1-9]|-?(9+[6-9]?|88+|77+|[789])", value)}
    ordinary = [number for value, number in numbers.items() if value not in suspects]
    low, high = min(ordinary, default=0), max(ordinary, default=0)
    for number in sorted(numbers[value] for value in suspects):  # a 7 after a 6 is an answer
        high = number if number == high + 1 else high
    apart = [v for v in suspects if numbers[v] > max(high + 2, 1.7 * high) or numbers[v] < 0 <= low]
    return sorted([*apart, *(value for value in values if value in _GAP_WORDS)], key=cells.natural)


def _answer_words(values: set[str]) -> tuple[str, ...]:
    return next((words for words in _ANSWER_WORDS if values and values <= set(map(cells.fold, words))), ())


def _is_item(name: str, values: list[str]) -> bool:
    numbers = np.array([cells.number(value) for value in values])
    whole = (
        len(values) > 0 and not np.any(numbers % 1) and np.ptp(numbers) < MOST_ANSWERS and np.abs(numbers).max() <= 11
    )
    return bool(whole or _answer_words(set(values))) and not _NOT_ITEMS.fullmatch(name.casefold())


def _proposal(name: str, items: list[str], table: Table, values: dict[str, list[str]]) -> Proposal | None:
    seen = {value for item in items for value in values[item]}
    words = _answer_words(seen)
    numbers = {cells.fold(word): float(n) for n, word in enumerate(words, len(words) > 2)} or {
        v: cells.number(v) for v in seen
    }
    if np.isnan(list(numbers.values())).any() or len(set(numbers.values())) < 2:
        return None
    columns = map(table.column, items)
    matrix = np.column_stack(
        [np.array([numbers.get(cells.fold(t), np.nan) for t in c.texts])[c.codes] for c in columns]
    )
    highest = {item: int(max(numbers[value] for value in values[item])) for item in items}
    limits = int(min(numbers.values())), int(max(numbers.values()))
    backwards = np.array(items)[opposed(pairwise_moments(matrix).correlation)].tolist()
    return Proposal(name, items, limits, highest, words, backwards)


def _instruments(table: Table) -> dict[str, list[str]]:
    """Those whose every scale has all its items, or at least its stored total."""
    found = {}
    for name in instrument_names():
        scales = [scale for scale in instrument(name).scales.values() if scale.items]
        whole = [all(map(table.find, columns_of([scale.model_copy(update={"stored": None})]))) for scale in scales]
        if all(whole) or (not any(whole) and any(scale.stored and table.find(scale.stored) for scale in scales)):
            found[name] = [header for column in columns_of(scales) if (header := table.find(column))]
    return found


def _identity(table: Table, named: list[str], values: dict[str, list[str]]) -> tuple[list[str], str]:
    """The columns that identify a row: an id alone, else with an occasion, else also with a site or the like."""
    occasions = [name for name in values if _OCCASION.search(name) and name not in named]
    sites = [name for name in values if re.search("site|study|cent(re|er)|cohort", name, re.IGNORECASE)]
    keys = [[name] for name in named] + [
        list(key) for key in [*product(named, occasions), *product(sites, named, occasions)]
    ]
    for key in keys[:200]:
        codes = key_codes(table, key)
        if codes.min() >= 0 and len(np.unique(codes)) == len(table):
            return key, key[-1] if len(key) > 1 else ""
    return [], ""


def _stem(name: str) -> str:
    return re.sub(r"[\W_]*\d+[\W_]*[a-z]?$", "", name, flags=re.IGNORECASE) if re.search(r"\d", name) else ""


def discover(table: Table) -> Findings:
    found, values = Findings(), {}
    for name in table.names:
        try:
            values[name] = _values(table.column(name))
        except InputError:  # such as dates whose order is unclear
            found.unread.append(name)
    named = [name for name in values if re.search(r"id$|^id|subject|record|participant", name, re.IGNORECASE)]
    found.ids, found.occasion = _identity(table, named, values)
    for name in values.keys() - set(named):
        if codes := _gap_codes(values[name]):
            found.missing[name], values[name] = codes, [value for value in values[name] if value not in codes]
    instruments = _instruments(table)
    found.instruments, used = list(instruments), {*named, *(name for names in instruments.values() for name in names)}
    stems: dict[str, list[str]] = defaultdict(list)
    for name in (name for name in values if name not in used and _is_item(name, values[name])):
        stems[_stem(name)].append(name)
    for stem, items in stems.items():
        name = re.sub(r"\W+", "_", stem).lower() or "scale"
        while table.find(name) or name in [scale.name for scale in found.scales]:
            name += "_score"
        if len(items) >= MIN_ITEMS + 2 * (not stem) and (proposal := _proposal(name, items, table, values)):
            found.scales.append(proposal)
            used.update(items)
    # Columns such as pbas11sv belong to an instrument, though no score uses them.
    families = {re.sub(r"\d.*", "", name) for names in instruments.values() for name in names if re.search(r"\d", name)}
    used.update(name for name in values if re.sub(r"\d.*", "", name) in families - {name})
    for name in (name for name in values if name not in used and values[name]):
        numeric = not np.isnan([cells.number(value) for value in values[name]]).any()
        if 1 < len(values[name]) <= min(MOST_GROUPS, len(table) // 2) and (
            numeric or not table.column(name).is_numeric()
        ):
            found.groups.append(name)
        elif numeric and len(values[name]) > 1:
            found.numbers.append(name)
    return found


def as_run(items: list[str], table: Table) -> str | None:
    """A run or a pattern that stands for exactly these items, if there is one."""
    for entry in (f"{items[0]}..{items[-1]}", re.sub(r"\d.*", "*", items[0])):
        try:
            if expand([entry], table) == items:
                return entry
        except InputError:
            continue
    return None
