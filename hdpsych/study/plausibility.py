"""The last net under the reading of a file: warnings of values and dates that are hard to believe."""

from __future__ import annotations

import numpy as np

from hdpsych import dates
from hdpsych.data.column import Column
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import PERSON_NAME, Sample
from hdpsych.spec import number_text
from hdpsych.stats.types import Floats
from hdpsych.study.clock import today
from hdpsych.study.load import Study

# A lost decimal mark or an undeclared code leaves values far outside the rest of their column.
# Fewer values say too little of what is usual.
_FEWEST_VALUES = 8
# More values than this share are a part of the column, not strays.
_LARGEST_SHARE = 0.3
# A value is far if the gap between it and the rest is this many times the range of the rest.
_RANGES_AWAY = 3
# Long gaps are ordinary in the tail of a skewed column, and among few values.
_RANGES_AWAY_IN_A_TAIL = 15
# The rest has a tail on one side if its median is within this share of its range from the other side.
_TAIL_MEDIAN = 1 / 3
# Fewer values than this may hide their tail.
_FEWEST_TO_SHOW_SHAPE = 20
# Counts and codes with a narrower range are given this one, so that 12 falls are not far from 0 and 1.
_LEAST_WHOLE_RANGE = 4

# Today has yet to end, and elsewhere on Earth it may be tomorrow already.
_DAYS_OF_GRACE = 2

FAR_VALUES = warning(
    "far_value",
    "weakens",
    "In {cells:people cell}, {column} is far outside the rest of its values: {values:private 5}.",
    remedy="Check the decimal mark and the unit. If it means no answer, add it to `missing`.",
    option="missing",
)
FUTURE_DATES = warning(
    "future_date",
    "weakens",
    "In {cells:people cell}, {column} is a date in the future: {values:private 5}.",
    remedy="Correct it, add it to `missing`, or set `latest_year` if its year has two digits.",
    option="latest_year",
)
_CENTURY = "Years of two digits in {column} were read as {first:number .0f} to {last:number .0f}."
_CENTURY_REMEDY = "To move these limits, set `latest_year` under `data:`."
THIS_CENTURY = note("two_digit_year", _CENTURY, remedy=_CENTURY_REMEDY, option="latest_year")
LAST_CENTURY = warning("two_digit_year", "informs", _CENTURY, remedy=_CENTURY_REMEDY, option="latest_year")


def _far_above(ordered: Floats) -> Floats:
    """The values above the first gap that is wide enough. ``ordered`` ascends."""
    rest_sizes = np.arange(int(np.ceil((1 - _LARGEST_SHARE) * len(ordered))), len(ordered))
    tops = ordered[rest_sizes - 1]
    gaps = ordered[rest_sizes] - tops
    ranges = tops - ordered[0]
    medians = ordered[(rest_sizes - 1) // 2]
    may_be_tail = (medians - ordered[0] <= _TAIL_MEDIAN * ranges) | (rest_sizes < _FEWEST_TO_SHOW_SHAPE)
    # A column that is one value but for a few, such as a rare dose, has no range to judge by.
    varies = ranges > 0
    if not np.any(ordered % 1):
        ranges = np.maximum(ranges, _LEAST_WHOLE_RANGE)
    is_wide = varies & (gaps > np.where(may_be_tail, _RANGES_AWAY_IN_A_TAIL, _RANGES_AWAY) * ranges)
    if not is_wide.any():
        return ordered[:0]
    return ordered[rest_sizes[is_wide.argmax()] :]


def _far_below_zero(ordered: Floats) -> Floats:
    """Negative values, such as −99, that are further from all the others than those are from each other."""
    negative, rest = ordered[ordered < 0], ordered[ordered >= 0]
    if not 0 < len(negative) <= _LARGEST_SHARE * len(ordered) or len(rest) < _FEWEST_TO_SHOW_SHAPE:
        return ordered[:0]
    is_far = rest[0] - negative[-1] > max(np.ptp(rest), _LEAST_WHOLE_RANGE)
    return negative if is_far else ordered[:0]


def far_values(values: Floats) -> Floats:
    """The different values that are far outside the rest, in ascending order."""
    ordered = np.sort(values[~np.isnan(values)])
    if len(ordered) < _FEWEST_VALUES:
        return ordered[:0]
    far_below = -_far_above(-ordered[::-1])
    return np.unique(np.concatenate([far_below, _far_below_zero(ordered), _far_above(ordered)]))


def _keys(study: Study, sample: Sample) -> list[list[str]]:
    """Each set of columns that identifies a row, a person or a subject."""
    keys = [sample.ids, sample.person, *(other.on for other in study.spec.data.join)]
    return keys + [getattr(request.options, "subject", None) or [] for request in study.requests]


def key_columns(study: Study, sample: Sample) -> set[str | None]:
    """The headers of the columns that are an identifier, or a part of one."""
    return {sample.table.find(name) for key in _keys(study, sample) for name in key}


def _numbers(column: Column) -> Floats:
    """Empty if the column is no column of numbers or dates. What needs them as such says so."""
    try:
        return column.numbers()
    except InputError:
        return np.empty(0)


def _warn_of_dates(column: Column, latest_year: int | None, out: Recorder) -> None:
    days = _numbers(column)
    if not len(days):
        return
    typed = column.typed()
    is_short = np.array([dates.has_two_digit_year(text) for text in typed.texts])[typed.codes] & ~np.isnan(days)
    if is_short.any() and latest_year is None:
        kind = LAST_CENTURY if days[is_short].min() < dates.days("2000-01-01") else THIS_CENTURY
        out.notify(kind, column=column.name, first=dates.LATEST_YEAR - 99, last=dates.LATEST_YEAR)
    future = days[days >= dates.days(today()) + _DAYS_OF_GRACE]
    if len(future):
        shown = [dates.day_text(day) for day in np.unique(np.floor(future))]
        out.notify(FUTURE_DATES, column=column.name, cells=len(future), values=shown)


def _warn_of_numbers(column: Column, out: Recorder) -> None:
    values = _numbers(column)
    far = far_values(values)
    if len(far):
        shown = [number_text(value) for value in far]
        out.notify(FAR_VALUES, column=column.name, cells=np.isin(values, far).sum(), values=shown)


def warn_of_implausible(study: Study, table: Table, sample: Sample, out: Recorder) -> None:
    """Look at the columns of ``table`` used so far. Dates count in all rows, since a filter may have acted on them."""
    identifiers = {table.find(key[0]) for key in _keys(study, sample) if len(key) == 1}
    # Items have their own range, and codes for categories are no amounts.
    not_amounts = key_columns(study, sample)
    for scale in sample.scales.values():
        not_amounts.update(table.find(item) for item in scale.items.names)
    for name, variable in study.spec.variables.items():
        if variable.levels or (variable.labels and not variable.cut):
            not_amounts.add(table.find(variable.source or name))

    for name in sorted(table.built):
        column = table.built[name]
        if name in identifiers or PERSON_NAME.fullmatch(name):
            continue
        if column.holds_dates():
            _warn_of_dates(column, study.spec.data.latest_year, out)
        elif name not in not_amounts and column.is_numeric():
            _warn_of_numbers(column.take(sample.rows), out)
