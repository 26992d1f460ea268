"""Drawing whole units with replacement (Efron and Tibshirani 1993, chapters 6 and 13)."""

from collections import Counter
from collections.abc import Iterator
from math import sqrt

import numpy as np

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import TAILS, Estimate, critical_t
from hdpsych.stats.types import Floats, Ints

LEAST_SHARE_OF_DRAWS = 0.9
"""If fewer samples give an estimate, those that do are a biased selection."""


def resampled_rows(units: Ints, draws: int, rng: np.random.Generator) -> Iterator[Ints]:
    """The rows of each bootstrap sample, from the unit of each row (n,)."""
    distinct, unit = np.unique(units, return_inverse=True)
    for _ in range(draws):
        times_drawn = np.bincount(rng.integers(len(distinct), size=len(distinct)), minlength=len(distinct))
        yield np.repeat(np.arange(len(unit)), times_drawn[unit])


def resampled_counts(cells: Ints, units: Ints, n_cells: int, draws: int, rng: np.random.Generator) -> Iterator[Ints]:
    """For a statistic of a table of counts: blocks of bootstrap tables (samples × cells), from each row's cell (n,).

    Units whose rows lie in the same cells are alike, so a sample is one multinomial draw over those patterns. That
    does not depend on the order of the rows.
    """
    if count_distinct(units) == len(units):  # each cell is a pattern
        shares = np.bincount(cells, minlength=n_cells) / len(cells)
        for block in row_blocks(draws, n_cells):
            yield rng.multinomial(len(cells), shares, min(block.stop, draws) - block.start)
        return

    from scipy.sparse import csr_array  # slow to import

    order = np.lexsort((cells, units))
    cells_by_unit = np.split(cells[order], np.flatnonzero(np.diff(units[order])) + 1)
    units_by_pattern = Counter(tuple(unit_cells.tolist()) for unit_cells in cells_by_unit)
    patterns = sorted(units_by_pattern)
    shares = np.array([units_by_pattern[pattern] for pattern in patterns]) / len(cells_by_unit)
    pattern_of_entry = np.repeat(np.arange(len(patterns)), [len(pattern) for pattern in patterns])
    ones = np.ones(len(pattern_of_entry), dtype=np.int64)
    rows_per_cell = csr_array((ones, (pattern_of_entry, np.concatenate(patterns))), shape=(len(patterns), n_cells))
    for block in row_blocks(draws, max(n_cells, len(patterns))):
        yield rng.multinomial(len(cells_by_unit), shares, min(block.stop, draws) - block.start) @ rows_per_cell


def percentile_interval(value: float, resampled: Floats, clusters: int | None = None) -> Estimate:
    """``value`` with the middle 95% of its bootstrap values (draws,), and their SD as its standard error.

    With few ``clusters`` those vary too little, so each arm is stretched from z to t · √(k / (k − 1)).
    """
    finite = resampled[np.isfinite(resampled)]
    if not np.isfinite(value) or len(finite) < LEAST_SHARE_OF_DRAWS * len(resampled):
        return Estimate(value)
    lower, upper = np.quantile(finite, TAILS).tolist()
    se = float(finite.std(ddof=1))
    if clusters is None:
        return Estimate(value, lower, upper, se=se)
    if clusters == 1:
        return Estimate(value)
    df = clusters - 1
    inflation = sqrt(clusters / df)
    stretch = inflation * critical_t(df) / critical_t()
    return Estimate(value, value + stretch * (lower - value), value + stretch * (upper - value), inflation * se, df)
