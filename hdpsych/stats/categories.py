"""Ordinal answers as category numbers, and their cross-tables."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hdpsych.stats.types import Floats, Ints

_BLOCK_CELLS = 4_000_000


def category_codes(answers: Floats) -> Ints:
    """Each item's observed answers numbered from 0, so that an unused category is closed up; −1 for gaps."""
    codes = np.full(answers.shape, -1)
    for item, column in enumerate(answers.T):
        known = ~np.isnan(column)
        codes[known, item] = np.unique(column[known], return_inverse=True)[1]
    return codes


def row_blocks(rows: int, width: int) -> Iterator[slice]:
    """Slices of rows that keep a (rows × width) array small, however many rows there are."""
    step = max(1, _BLOCK_CELLS // max(width, 1))
    return (slice(start, start + step) for start in range(0, rows, step))


def one_hot(codes: Ints, categories: int) -> Floats:
    """(rows × (items · categories)), all zero for a gap."""
    hot = np.asarray(codes[:, :, None] == np.arange(categories), dtype=float)
    return hot.reshape(len(codes), codes.shape[1] * categories)


def cross_tables(codes: Ints, categories: int) -> Floats:
    """Counts (items × items × categories × categories) for every pair of items, by one matrix product."""
    rows, size = codes.shape
    joint = np.zeros((size * categories,) * 2)
    for block in row_blocks(rows, size * categories):
        # Single precision counts exactly up to 16 million, more than a block holds.
        hot = (codes[block, :, None] == np.arange(categories)).reshape(-1, size * categories).astype(np.float32)
        joint += hot.T @ hot
    return joint.reshape(size, categories, size, categories).transpose(0, 2, 1, 3)
