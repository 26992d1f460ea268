"""Which columns `icc` reads as categories, and how the raters' categories are matched."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych import cells
from hdpsych.data.levels import Levels
from hdpsych.errors import InputError
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class Categories:
    """``ratings`` is subjects × raters: the position of a category, or -1. ``values`` places each of the ``count``
    categories on a line, and is None if they have no order."""

    ratings: Ints
    count: int
    values: Floats | None


def holds_text(sample: Sample, name: str) -> bool:
    """Whether it can be read only as categories. Labelled codes and dates are numbers too."""
    if sample.is_numeric(name) or sample.holds_dates(name):
        return False
    try:
        sample.numbers(name)
    except InputError:
        return True
    return False


def check_categories(sample: Sample, columns: list[str]) -> None:
    """Columns with no category in common are coded differently, and would seem never to agree."""
    if len({column.casefold() for column in columns}) < len(columns):
        raise InputError("a column is listed twice, and would be compared with itself.", "List one column per rater.")
    labels = [{cells.fold(name) for name in sample.groups(column).present()} for column in columns]
    filled = [names for names in labels if names]
    if len(filled) > 1 and len(set().union(*filled)) == sum(map(len, filled)) and max(map(len, filled)) > 1:
        raise InputError(
            f"the columns {', '.join(columns)} have no category in common.",
            "Give them the same `levels` under `variables:`.",
        )


def _places(levels: Levels) -> list[float]:
    """Where each level lies: at its number, else at the code behind its label, else at its position."""
    numbers = [cells.number(name) for name in levels.names]
    if not np.isnan(numbers).any():
        return numbers
    code_of_level = {level: cells.number(code) for code, level in levels.aliases.items()}
    codes = [code_of_level.get(level, np.nan) for level in range(len(levels.names))]
    if not np.isnan(codes).any() and (np.diff(codes) > 0).all():
        return codes
    return [float(position) for position in range(len(levels.names))]


def read_categories(sample: Sample, columns: list[str], rows: Ints, out: Recorder) -> Categories:
    """From each rater's column, and the row of each rating or -1 (subjects × raters). Categories match by name.

    The categories are those that these subjects were given, and any that the study declares.
    """
    position_of_name: dict[str, int] = {}
    places: set[tuple[int, float]] = set()
    is_ordered = True
    ratings = np.full(rows.shape, -1)
    for rater, column in enumerate(columns):
        levels = sample.levels(column, out)
        is_ordered = is_ordered and not levels.alphabetical
        codes = np.append(levels.codes, -1)[rows[:, rater]]
        is_declared = isinstance(sample.derived.get(column), Levels)
        for level, (name, place) in enumerate(zip(levels.names, _places(levels), strict=True)):
            if is_declared or (codes == level).any():
                position = position_of_name.setdefault(cells.fold(name), len(position_of_name))
                ratings[codes == level, rater] = position
                places.add((position, place))
    count = len(position_of_name)
    values = np.array([place for _, place in sorted(places)])
    columns_agree_on_order = len(values) == len(set(values)) == count
    return Categories(ratings, count, values if is_ordered and columns_agree_on_order else None)
