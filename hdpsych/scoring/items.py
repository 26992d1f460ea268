"""A scale's answers: read, checked against their range, and keyed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hdpsych import cells
from hdpsych.data.column import Column
from hdpsych.data.names import count_present, expand, needs_headers
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing, nearest, under
from hdpsych.results.notices import note
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.codes import between_codes, find_codes, mirrored, settle_fractions
from hdpsych.scoring.item_keys import Limits, among, item_limits, per_item
from hdpsych.scoring.recode import Recoder, rules_of
from hdpsych.scoring.value_labels import LabelCheck
from hdpsych.spec import number_text
from hdpsych.spec.scoring import ScaleSpec
from hdpsych.stats.types import Bools, Floats, Ints

Reader = Callable[[str, Column], Floats]
"""Gives an item's answers from a column."""

LISTWISE = note("listwise", "Listwise deletion left out {rows:people [row]} with an unanswered item.")
PARTIAL_ITEM = note("partial_item", "In {rows:people [row]}, {item} rests on only some of its columns.")
IMPLIED = note(
    "implied",
    "In {rows:people [row]}, a skipped {item} was scored as {answer:number}, which {source} implies.",
    option="implied",
)


@dataclass(frozen=True)
class Items:
    """Keyed answers (rows × items, NaN for gaps) and each item's lowest and highest possible value (items × 2).
    ``codes`` has the possible keyed answers of each item for which they are not the whole numbers of its range.
    ``recoded_gaps`` counts, by row, the cells of an item that `recode` made gaps."""

    names: list[str]
    answers: Floats
    ranges: Floats
    codes: Mapping[str, Floats] = field(default_factory=dict)
    recoded_gaps: Mapping[str, Ints] = field(default_factory=dict)

    def take(self, rows: Ints) -> Items:
        recoded_gaps = {name: counts[rows] for name, counts in self.recoded_gaps.items()}
        return replace(self, answers=self.answers[rows], recoded_gaps=recoded_gaps)

    def between_codes(self) -> Bools:
        """The answers (rows × items) that are none of the possible ones, as an imputed fraction is."""
        between = np.zeros(self.answers.shape, dtype=bool)
        for index, name in enumerate(self.names):
            between[:, index] = between_codes(self.answers[:, index], self.codes.get(name))
        return between

    def answered(self) -> Ints:
        return np.asarray(np.count_nonzero(~np.isnan(self.answers), axis=1))

    def select(self, names: Sequence[str]) -> Items:
        columns = [self.names.index(name) for name in names]
        return Items(
            list(names),
            self.answers[:, columns],
            self.ranges[columns],
            {name: self.codes[name] for name in names if name in self.codes},
            {name: self.recoded_gaps[name] for name in names if name in self.recoded_gaps},
        )

    def complete(self, out: Recorder) -> Items:
        rows = np.flatnonzero(self.answered() == len(self.names))
        if dropped := len(self.answers) - len(rows):
            out.notify(LISTWISE, rows=dropped)
        return self.take(rows)

    @staticmethod
    def join(parts: Sequence[Items]) -> Items:
        names = [name for part in parts for name in part.names]
        codes = {name: item_codes for part in parts for name, item_codes in part.codes.items()}
        recoded_gaps = {name: counts for part in parts for name, counts in part.recoded_gaps.items()}
        answers = np.hstack([part.answers for part in parts])
        return Items(names, answers, np.vstack([part.ranges for part in parts]), codes, recoded_gaps)


def _columns(entries: list[str], table: Table) -> dict[str, Column]:
    names = expand(entries, table)
    absent = [name for name in names if table.find(name) is None]
    if len(absent) > 1:  # `table.column` refuses a single one
        remedy = nearest(absent[0], [name for name in table.names if name not in names], "other columns")
        raise InputError(f"{table.origin.file} lacks {len(absent)} of the columns: {listing(absent)}.", remedy)
    columns = {name: table.column(name) for name in names}
    if len({column.name for column in columns.values()}) < len(names):
        raise InputError("one column is listed twice, in different letter case.", "List each column once.")
    return columns


def _out_of_range(column: Column, values: Floats, outside: Bools, limits: Limits, labelled: bool) -> InputError:
    code = number_text(values[outside][0])
    text = column.texts[column.codes[outside.argmax()]]
    if labelled and np.isnan(cells.number(text)):
        remedy = f"`labels:` gives it the number {code}. Correct that or `range:`, or list the word in `missing:`."
        flag_remedy = f"--labels gives it the number {code}. Correct that or --range, or give the word to --missing."
    else:
        observed = f"Its answers run from {np.nanmin(values):g} to {np.nanmax(values):g}"
        remedy = (
            f"{observed}: check `range:` against the form, or correct the data. "
            f"Only if {code} means no answer, add `missing: [{code}]` under `data:`."
        )
        flag_remedy = (
            f"{observed}: check --range against the form, or correct the data. "
            f"Only if {code} means no answer, give --missing {code}."
        )
    low, high = limits
    fault = f"outside its range, {low:g} to {high:g}"
    return column.refusal(outside, fault, fault, remedy, flag_remedy)


def _numbers(column: Column, labels: Mapping[str, float]) -> Floats:
    known = f" Its labels now are: {listing(labels)}." if labels else ""
    return column.numbers(
        labels,
        remedy=f"If it is an answer, give its number in the scale's `labels:`.{known}",
        flag_remedy=f"If it is an answer, give its number in --labels.{known}",
    )


def _within(limits: Limits, values: Floats, column: Column, labels: Mapping[str, float]) -> Floats:
    low, high = limits
    outside = (values < low) | (values > high)
    if outside.any():
        raise _out_of_range(column, values, outside, limits, labelled=bool(labels))
    return values


def _answers(item: str, column: Column, limits: Limits, labels: Mapping[str, float], recoder: Recoder) -> Floats:
    without_words, word_matches = recoder.take_words(item, column)
    values = recoder.apply(item, _numbers(without_words, labels), word_matches)
    return _within(limits, values, column, labels)


def reversed_items(spec: ScaleSpec, names: list[str]) -> list[str]:
    with under("reverse"):
        return among(spec.reverse, names)


def stored_only(spec: ScaleSpec, table: Table) -> bool:
    """Whether the file has the scale's total and none of its answers."""
    if not spec.stored or not spec.items:
        return False
    with under("items"):
        entries = [entry for entry in spec.items if not needs_headers(entry) or count_present([entry], table.names)]
        present = [name for name in expand(entries, table) if table.find(name)]
    return all(table.column(name).blanks().all() for name in present) and not table.column(spec.stored).blanks().all()


def read_stored(spec: ScaleSpec, table: Table) -> tuple[Floats, tuple[float, float]]:
    """The stored scores, checked against the limits that the items would give."""
    if spec.drop or spec.recode:
        problem = "the data have only the total of a scale, so its items cannot be dropped or recoded."
        raise InputError(problem, "Use a file with the answers.", key=("drop" if spec.drop else "recode",))
    if any(needs_headers(entry) and not table.find(entry) for entry in spec.items or []):
        raise InputError("the items are absent, so a pattern or TO cannot count them.", "List them.", key=("items",))
    names = expand(spec.items or [], table)
    ranges = np.array(list(item_limits(spec, names).values()))
    if spec.times:
        ranges = ranges**2  # an item and its partner have the same range
    low, high = (ranges.mean(axis=0) if spec.score == "mean" else ranges.sum(axis=0)).tolist()
    column = table.column(spec.stored or "")
    return _within((low, high), _numbers(column, {}), column, {}), (low, high)


def _extreme(name: str, spec: ScaleSpec, table: Table, read: Reader, out: Recorder) -> Floats:
    """An item that is the lowest or highest of several columns, or of those among them that have a value."""
    key = "lowest_of" if name in spec.lowest_of else "highest_of"
    with under(key, name):
        columns = _columns(getattr(spec, key)[name], table).values()
    sides = np.column_stack([read(name, column) for column in columns])
    gaps = np.isnan(sides)
    partial = gaps.any(axis=1) & ~gaps.all(axis=1)
    if partial.any():
        out.notify(PARTIAL_ITEM, rows=partial.sum(), item=name)
    if key == "lowest_of":
        return np.asarray(np.fmin.reduce(sides, axis=1))
    return np.asarray(np.fmax.reduce(sides, axis=1))


def _fill_implied(
    spec: ScaleSpec, answers: dict[str, Floats], limits: dict[str, Limits], recoder: Recoder, out: Recorder
) -> None:
    for entry, rule in spec.implied.items():
        with under("implied", entry):
            name = among([entry], list(answers))[0]
            source = among([rule.source], list(answers))[0]
            recoder.check_implied(source, rule.answer)
            low, high = limits[name]
            if not low <= rule.then <= high:
                raise InputError(f"{rule.then:g} is outside the range of {name}.", "Correct `then`.")
        skipped = np.isnan(answers[name]) & (answers[source] == rule.answer)
        answers[name] = np.where(skipped, rule.then, answers[name])
        if skipped.any():
            out.notify(IMPLIED, rows=skipped.sum(), item=name, answer=rule.then, source=source)


def _factors(spec: ScaleSpec, table: Table, limits: Mapping[str, Limits], read: Reader) -> dict[str, Floats]:
    """The answers in each item's partner column, which has the item's range, labels and recoding."""
    if not spec.times:
        return {}
    with under("times"):
        partners = list(_columns(spec.times, table).values())
        if len(partners) != len(limits) or any(low < 0 for low, _ in limits.values()):
            problem = "`times` needs one column per item, and a range that is not negative."
            raise InputError(problem, "List the partner columns in the order of `items`.")
    return {name: read(name, partner) for name, partner in zip(limits, partners, strict=True)}


def read_items(spec: ScaleSpec, table: Table, out: Recorder, known_codes: Sequence[float] = ()) -> Items:
    """A table without rows stands for no data, and gives the items with no answers. ``known_codes`` are answers
    that a bank lists."""
    with under("items"):
        names = expand(spec.items or [], table)
        derived = spec.lowest_of | spec.highest_of
        # A file may hold such an item ready-made, in place of its columns.
        to_derive = {name for name in derived if not table.find(name) or count_present(derived[name], table.names)}
        columns = _columns([name for name in names if name not in to_derive], table) if len(table) else {}
    if strays := sorted(set(derived) - set(names)):
        raise InputError(f"`{strays[0]}` is made from other columns, and is not among the items.", "Add it to `items`.")
    labels = per_item("item_labels", spec.item_labels, spec.labels, names)
    limits = item_limits(spec, names)
    recoder = Recoder(spec, rules_of(spec, names, table))
    recoder.check_targets(limits)
    if not len(table):
        limits = recoder.ranges_left(limits, dict.fromkeys(names, np.empty(0)), out)
        ranges = np.array(list(limits.values()))
        return Items(names, np.empty((0, len(names))), ranges)

    label_check = LabelCheck(spec.trust)

    def read(item: str, column: Column) -> Floats:
        recoded_words = {cells.fold(rule.old) for rule in recoder.rules[item] if rule.is_word}
        settled = label_check.settled(column, labels[item], limits[item], recoded_words)
        return _answers(item, settled, limits[item], labels[item], recoder)

    by_item = {}
    for name in names:
        if name in to_derive:
            by_item[name] = _extreme(name, spec, table, read, out)
        else:
            by_item[name] = read(name, columns[name])
    factors = _factors(spec, table, limits, read)
    label_check.report(out)
    with_factors = {name: np.append(by_item[name], factors.get(name, [])) for name in names}
    limits = recoder.ranges_left(limits, with_factors, out)
    ranges = np.array(list(limits.values()))
    recoder.report(limits, reversed_items(spec, names), out)
    _fill_implied(spec, by_item, limits, recoder, out)
    answers = np.column_stack(list(by_item.values()))
    codes_as_marked = {}
    if not spec.continuous:
        labelled = [code for item_labels in labels.values() for code in item_labels.values()]
        codes_as_marked = find_codes(names, answers, ranges, [*known_codes, *labelled])
        answers = settle_fractions(spec.fractions, names, answers, ranges, codes_as_marked, table.origin, out)
    is_reversed = np.isin(names, reversed_items(spec, names))
    answers = np.where(is_reversed, mirrored(answers, *ranges.T), answers)
    codes = dict(codes_as_marked)
    for name in codes.keys() & reversed_items(spec, names):
        codes[name] = mirrored(codes[name][::-1], *limits[name])
    if not spec.times:
        return Items(names, answers, ranges, codes, recoder.gaps_by_row)
    partners = np.column_stack(list(factors.values()))
    if not spec.continuous:
        partners = settle_fractions(spec.fractions, names, partners, ranges, codes_as_marked, table.origin, out)
    products = {name: np.unique(np.outer(codes[name], codes_as_marked[name])) for name in codes}
    return Items(names, answers * partners, ranges**2, products, recoder.gaps_by_row)
