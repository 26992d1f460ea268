"""The last net under the reading of a file: warnings of values and dates that are hard to believe."""

from __future__ import annotations

import numpy as np

from hdpsych import dates
from hdpsych.data.column import Column
from hdpsych.data.far_values import far_values
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import PERSON_NAME, Sample
from hdpsych.spec import number_text
from hdpsych.stats.types import Floats
from hdpsych.study.clock import today
from hdpsych.study.load import Study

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
