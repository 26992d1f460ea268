"""Ordinal answers as category numbers, their cross-tables, and which items were answered together."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hdpsych.stats.types import Bools, Floats, Ints

_BLOCK_CELLS = 4_000_000
"""32 MB of doubles: little memory, and still enough for matrix products to run at full speed."""


def category_codes(answers: Floats) -> Ints:
    """Each item's observed answers numbered from 0, so that an unused category is closed up; −1 for gaps."""
    codes = np.full(answers.shape, -1)
    for item, column in enumerate(answers.T):
        answered = ~np.isnan(column)
        _, category_numbers = np.unique(column[answered], return_inverse=True)
        codes[answered, item] = category_numbers
    return codes


def row_blocks(rows: int, width: int) -> Iterator[slice]:
    """Slices of rows that keep a (rows × width) array small, however many rows there are."""
    block_rows = max(1, _BLOCK_CELLS // max(width, 1))
    for start in range(0, rows, block_rows):
        yield slice(start, start + block_rows)


def _indicators(codes: Ints, categories: int) -> Bools:
    """Whether each row chose each category of each item (rows × (items · categories))."""
    is_chosen: Bools = np.repeat(codes, categories, axis=1) == np.tile(np.arange(categories), codes.shape[1])
    return is_chosen


def one_hot(codes: Ints, categories: int) -> Floats:
    """1 for the category chosen and 0 for the others (rows × (items · categories)); all 0 for a gap."""
    return _indicators(codes, categories).astype(float)


def cross_tables(codes: Ints, categories: int) -> Floats:
    """Counts (items × items × categories × categories) for every pair of items: XᵀX, with X the indicators."""
    rows, items = codes.shape
    width = items * categories
    counts = np.zeros((width, width))
    for block in row_blocks(rows, width):
        # Single precision is faster, and counts exactly up to 16 million, more than a block holds.
        indicators = _indicators(codes[block], categories).astype(np.float32)
        counts += indicators.T @ indicators
    return counts.reshape(items, categories, items, categories).transpose(0, 2, 1, 3)


def linked_sets(answered: Bools, fewest_rows: int) -> list[list[int]]:
    """The items of ``answered`` (rows × items) in sets, no two of which have ``fewest_rows`` rows in common.

    Each item starts as a set. Sets are joined while enough rows answer something in both, so a chain of overlapping
    forms is one set, and so is a pool of which everyone got a few items at random. A calibration can put only the
    items of one set on one metric.
    """
    sets = [[item] for item in range(answered.shape[1])]
    while len(sets) > 1:
        answers_set = np.column_stack([answered[:, members].any(axis=1) for members in sets]).astype(float)
        joined = _joined(sets, answers_set.T @ answers_set >= fewest_rows)
        if len(joined) == len(sets):
            break
        sets = joined
    return sets


def _joined(sets: list[list[int]], is_linked: Bools) -> list[list[int]]:
    """The sets once those that are linked (sets × sets), directly or through others, are one."""
    labels = np.arange(len(sets))
    for first, second in np.argwhere(np.triu(is_linked, 1)):
        labels[labels == labels[second]] = labels[first]
    items_by_label: dict[int, list[int]] = {}
    for label, members in zip(labels.tolist(), sets, strict=True):
        items_by_label.setdefault(label, []).extend(members)
    return [sorted(members) for members in items_by_label.values()]
