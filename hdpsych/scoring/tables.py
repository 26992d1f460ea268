"""Conversion tables: `sum,t_score`, and optionally `t_se`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing
from hdpsych.spec import number_text
from hdpsych.stats.types import Floats

HEADER = ["sum", "t_score", "t_se"]


@dataclass(frozen=True)
class Conversion:
    """One row for every possible sum, in rising order."""

    sums: Floats
    t: Floats
    se: Floats | None

    def convert(self, sums: Floats) -> tuple[Floats, Floats | None]:
        """A prorated sum is rounded up, as PROMIS does. NaN stays NaN."""
        rows = np.where(np.isnan(sums), -1, np.minimum(np.searchsorted(self.sums, sums - 1e-9), len(self.sums) - 1))
        return np.append(self.t, np.nan)[rows], None if self.se is None else np.append(self.se, np.nan)[rows]


def read_conversion(table: Table, low: float, high: float) -> Conversion:
    """``low`` and ``high`` are the least and the most that the scale's items add up to."""

    def column(*names: str) -> Floats | None:
        return next((table.column(name).numbers() for name in names if table.find(name)), None)

    sums, t, se = column("sum", "raw", "raw_score"), column("t_score", "t"), column("t_se", "se")
    file = table.origin.file
    if sums is None or t is None:
        layout = "A table has the columns sum, t_score and, if known, t_se."
        raise InputError(f"its columns are {listing(table.names)}.", layout, place=file)
    if (gaps := np.isnan(sums) | np.isnan(t)).any():
        raise InputError(
            "a sum or its T-score is empty.", "Fill it in.", place=f"{file}, {table.origin.of(int(gaps.argmax()))}"
        )
    order = np.argsort(sums)
    if len(sums) != high - low + 1 or np.any(sums[order] != low + np.arange(len(sums))):
        own, needed = (" to ".join(map(number_text, ends)) for ends in ((sums.min(), sums.max()), (low, high)))
        raise InputError(
            f"{file} has {len(sums)} sums from {own}, and the scale needs each of {needed} once.",
            "Check that `items` are those of the form, and that `range` starts where the table's answers do.",
        )
    return Conversion(sums[order], t[order], None if se is None else se[order])
