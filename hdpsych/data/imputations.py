"""Files of stacked imputations: telling the copies apart, and knowing such a file when the study does not name it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from hdpsych import cells
from hdpsych.data.filters import combine
from hdpsych.data.flow import Flow, step
from hdpsych.data.names import expand
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted
from hdpsych.stats.types import Ints

# As SPSS, mice, Stata, SAS and Stata's ice name the column.
_USUAL_NAMES = ("Imputation_", ".imp", "_mi_m", "_Imputation_", "_mj")
# Near-copies agree this far beyond chance (κ). Imputations do so until a third of the answers are missing.
_NEAR_COPIES = 0.7
# Copies that are not even this alike hold other people, or are in another order.
_SAME_PEOPLE = 0.3
# Two blocks that agree well may be two raters.
_FEWEST_COPIES = 3
_MOST_COPIES = 201
_FEWEST_ROWS = 10
_FEWEST_ITEMS = 3
_COLUMNS_COMPARED = 30


@dataclass(frozen=True)
class Stack:
    """The rows of each completed copy and of the original, if there is one. All have the same people in one order."""

    copies: list[Ints]
    original: Ints | None

    def flow(self, before: Flow) -> Flow:
        flow, size = before.copy(), len(self.copies[0])
        if self.original is not None:
            flow.left_out(size, step("original", "Without the [row]s as they were before imputation"))
        pooled = step("imputations", "In each of {m:count imputation}", m=len(self.copies))
        flow.merged(size * (len(self.copies) - 1), pooled)
        return flow


def _answer_codes(table: Table, names: Sequence[str]) -> Ints:
    """Rows × some of the columns that vary, with −1 for a gap. The table does not keep them as used."""
    columns = []
    for name in names[:: len(names) // _COLUMNS_COMPARED + 1]:
        with suppress(InputError):
            levels = table.build(name).identifiers()
            if len(levels.names) > 1:
                columns.append(levels.codes)
    return np.array(columns, dtype=int).reshape(-1, len(table)).T


def _agreement(answers: Ints, first: Ints, second: Ints) -> float:
    """Cohen's κ of two sets of rows, over the cells that both have."""
    known = (answers[first] >= 0) & (answers[second] >= 0)
    if not known.any():
        return np.nan
    counts = [np.bincount(column[column >= 0]) for column in answers.T]
    chance = np.average([(count**2).sum() / count.sum() ** 2 for count in counts], weights=known.sum(axis=0))
    return float(((answers[first] == answers[second])[known].mean() - chance) / (1 - chance))


def split_stack(table: Table, name: str, ids: Sequence[str]) -> Stack:
    """By the column ``name``, in which 0 or nothing marks the original. Raises InputError unless they are copies."""
    levels = table.column(name).identifiers()
    blocks = {level: np.flatnonzero(rows) for level, rows in levels.present().items()}
    numbered = sorted((level for level in blocks if cells.number(level) != 0), key=cells.natural)
    blocks = {f"imputation {level}": blocks[level] for level in numbered}
    if len(blocks) < 2:
        problem = f"`{name}` numbers {counted(len(blocks), 'imputation')}, and pooling takes at least two."
        raise InputError(problem, "Give the file with every imputation, or leave `imputations` out.")
    original = np.setdiff1d(np.arange(len(table)), np.concatenate(list(blocks.values())))
    if len(original):
        blocks["the original"] = original
    (first_name, first), *others = blocks.items()
    for other_name, rows in others:
        if len(rows) != len(first):
            raise InputError(
                f"the imputations are of unequal size: {first_name} has {counted(len(first), 'row')}, "
                f"and {other_name} has {len(rows):,}.",
                "Each must hold every row. From Stata, save the file after `mi convert flong`.",
            )

    key = [table.column(column).identifiers() for column in ids if table.find(column) not in (None, table.find(name))]
    if key:
        people = combine(key)
        places = np.argsort(np.argsort(people[first], kind="stable"))
        blocks = {label: rows[np.argsort(people[rows], kind="stable")][places] for label, rows in blocks.items()}
        for other_name, rows in blocks.items():
            if not np.array_equal(people[rows], people[first]):
                problem = f"{first_name} and {other_name} do not hold the same ids."
                raise InputError(
                    problem, f"Each must hold the same people. Check `id`, and that `{name}` numbers them."
                )
    else:
        answers = _answer_codes(table, [column for column in table.names if column != table.find(name)])
        for other_name, rows in others:
            if _agreement(answers, first, rows) < _SAME_PEOPLE:
                problem = f"{first_name} and {other_name} do not hold the same people in the same order."
                raise InputError(problem, f"Name the `id`, and check that `{name}` numbers the imputations.")
    completed = [rows for label, rows in blocks.items() if label != "the original"]
    return Stack(completed, blocks.get("the original"))


def _near_copies(answers: Ints) -> Ints | None:
    """Rows as copies × people, if the file is blocks of nearly the same answers, or has each person's in a run."""
    rows = np.arange(len(answers))
    for m in range(min(_MOST_COPIES, len(rows) // _FEWEST_ROWS), _FEWEST_COPIES - 1, -1):
        if len(rows) % m:
            continue
        for layout in (rows.reshape(m, -1), rows.reshape(-1, m).T):
            # Rows that are all identical are duplicates, which have a warning of their own.
            differ = (answers[layout[0]] != answers[layout[-1]]).any()
            # However many answers were missing, each copy keeps all of the original's.
            keeps_the_first = all(_agreement(answers, layout[0], block) == 1 for block in layout[1:])
            are_alike = all(_agreement(answers, block, layout[-1]) >= _NEAR_COPIES for block in layout[:-1])
            if differ and (keeps_the_first or are_alike):
                return layout
    return None


def _numbering(table: Table, wanted: Sequence[str]) -> str | None:
    """A column that numbers near-copies of the same answers."""
    items: list[str] = []
    for entry in wanted:
        with suppress(InputError):
            items += filter(None, map(table.find, expand([entry], table)))
    items = list(dict.fromkeys(items))
    layout = _near_copies(_answer_codes(table, items)) if len(items) >= _FEWEST_ITEMS else None
    if layout is None:
        return None
    for name in table.names:
        with suppress(InputError):
            codes = table.build(name).identifiers().codes[layout]
            if not np.ptp(codes, axis=1).any() and len(np.unique(codes)) == len(layout):
                return name
    return None


def refuse_undeclared_stack(
    table: Table, wanted: Sequence[str], ids: Sequence[str], named: Collection[str], knows_people: bool
) -> None:
    """``wanted`` are the items. A column among those ``named`` in the study, as in a filter, was not overlooked."""
    name = next(filter(None, map(table.find, _USUAL_NAMES)), None)
    if name is None and not knows_people:
        name = _numbering(table, wanted)
        named = [*named, *ids]
    if name is None or name in map(table.find, named):
        return
    if (blocks := len(np.unique(table.build(name).identifiers().codes))) > 1:
        raise InputError(
            f"`{name}` seems to number {blocks} copies of the same people, as in a file of multiple imputations. "
            "Each person would count more than once.",
            f"To pool them, add `imputations: {name}` under `data:` in a study file. If they are no imputations, "
            f"choose one with `where`, or use `{name}` as `time` or `by`.",
            place=table.origin.file,
        )
