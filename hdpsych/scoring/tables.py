"""Conversion tables: from each sum to a T-score, a Rasch measure or its equivalent on another scale."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing
from hdpsych.scoring.codes import distinct_sums, given
from hdpsych.scoring.items import Items
from hdpsych.scoring.published import numbers
from hdpsych.spec import number_text
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Bools, Floats, Ints

HEADER = ["sum", "t_score", "t_se"]
_COLUMNS = {
    "t": (["t_score", "t"], "t_se"),
    "interval": (["interval"], "interval_se"),
    "logit": (["logit"], "logit_se"),
    "equivalent": (["equivalent"], "equivalent_se"),
}
"""Per `score`, the headers of its column and of its standard error. The first that a table has is its default."""
_LAYOUT = "A table has the columns sum, t_score and, if known, t_se. For another score: logit, interval or equivalent."
_LINEAR = 0.9999  # columns that correlate more than this differ from a straight line only by rounding
_SAME_SUM = 1e-6  # sums closer than this differ only by rounding
_MOSTLY = 0.5  # a table in which more than this share of the steps is 1 is meant to hold every whole sum


@dataclass(frozen=True)
class Conversion:
    """One row for every possible sum, in rising order. ``kind`` is the scale's `score`."""

    sums: Floats
    scores: Floats
    se: Floats | None
    kind: str = "t"

    def _rows(self, sums: Floats) -> Ints:
        return np.asarray(np.minimum(np.searchsorted(self.sums, sums - _SAME_SUM), len(self.sums) - 1))

    def lacks(self, sums: Floats) -> Bools:
        """Which of these sums have no row of their own. False for NaN."""
        return np.asarray(np.abs(self.sums[self._rows(sums)] - sums) > _SAME_SUM)

    def convert(self, sums: Floats) -> tuple[Floats, Floats | None]:
        """The scores and their standard errors. NaN stays NaN."""
        return self._look_up(self.scores, sums), None if self.se is None else self._look_up(self.se, sums)

    def _look_up(self, column: Floats, sums: Floats) -> Floats:
        """For a T-score a prorated sum goes up to the next row, as in PROMIS. No such convention binds the other
        scores, and it would bias them, so they are interpolated."""
        values = column[self._rows(sums)]
        if self.kind != "t":
            values = np.where(self.lacks(sums), np.interp(sums, self.sums, column), values)
        return np.where(np.isnan(sums), np.nan, values)


def _absent_sums(conversion: Conversion, items: Items) -> Floats:
    """Sums that the table lacks, although the answers that were given to each item can add up to them."""
    sums = np.zeros(1)
    on_codes = np.where(items.between_codes(), np.nan, items.answers)
    for answers, limits in zip(on_codes.T, items.ranges, strict=True):
        sums = distinct_sums(sums, np.union1d(given(answers), limits))
        # One sum more than the table has rows is enough to show an absent one, and bounds the work.
        sums = sums[: len(conversion.sums) + 1]
    return np.asarray(sums[conversion.lacks(sums)])


def _check_sums(conversion: Conversion, items: Items, file: str) -> None:
    sums, steps = conversion.sums, np.diff(conversion.sums)
    low, high = items.ranges.sum(axis=0)
    spans_range = np.allclose([sums[0], sums[-1]], [low, high], rtol=0, atol=_SAME_SUM) and np.all(steps > 0)
    if spans_range and np.all(steps == 1):
        return
    has = f"{file} has {len(sums)} sums from {number_text(sums[0])} to {number_text(sums[-1])}"
    remedy = "Check that `items` are those of the form, and that `range` starts where the table's answers do."
    if not spans_range or (not items.codes and np.mean(steps == 1) > _MOSTLY):
        needed = f"{number_text(low)} to {number_text(high)}"
        raise InputError(f"{has}, and the scale needs each of {needed} once.", remedy)
    absent = _absent_sums(conversion, items)
    if len(absent):
        raise InputError(f"{has}, but not {number_text(absent[0])}, to which the answers can add up.", remedy)


def _column(table: Table, *names: str) -> Floats | None:
    return next((numbers(table, name) for name in names if table.find(name)), None)


def _standard_errors(table: Table, kind: str, scores: Floats, is_only_score: bool) -> Floats | None:
    """A plain `se` is the T-score's, or the only score's. The interval score stretches the logit, and so its error."""
    _, header = _COLUMNS[kind]
    errors = _column(table, header, "se") if kind == "t" or is_only_score else _column(table, header)
    if errors is not None or kind != "interval":
        return errors
    logits, logit_errors = _column(table, "logit"), _column(table, "logit_se")
    if logits is None or logit_errors is None:
        return None
    known = ~np.isnan(logits)
    logits, scores = logits[known], scores[known]
    if len(np.unique(logits)) < 2 or not np.ptp(scores) or abs(np.corrcoef(logits, scores)[0, 1]) < _LINEAR:
        return None
    return np.asarray(logit_errors * np.ptp(scores) / np.ptp(logits))


def read_conversion(table: Table, items: Items, kind: str = "auto") -> Conversion:
    """The table must hold every sum that ``items`` can have."""
    file = table.origin.file
    offered = [name for name, (headers, _) in _COLUMNS.items() if any(map(table.find, headers))]
    sums = _column(table, "sum", "raw", "raw_score")
    if sums is None or not offered:
        raise InputError(f"its columns are {listing(table.names)}.", _LAYOUT, place=file)
    kind = offered[0] if kind == "auto" else kind
    headers, _ = _COLUMNS[kind]
    scores = _column(table, *headers)
    if scores is None:
        raise InputError(f"it has no column `{headers[0]}`.", f"Set `score` to {' or '.join(offered)}.", place=file)
    gaps = ~is_complete(sums, scores)
    if gaps.any():
        problem = f"a sum or its {'T-score' if kind == 't' else f'`{kind}`'} is empty."
        raise InputError(problem, "Fill it in.", place=f"{file}, {table.origin.of(int(gaps.argmax()))}")
    se = _standard_errors(table, kind, scores, is_only_score=len(offered) == 1)
    order = np.argsort(sums)
    conversion = Conversion(sums[order], scores[order], None if se is None else se[order], kind)
    _check_sums(conversion, items, file)
    return conversion
