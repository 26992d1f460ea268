"""The codes of a scale's answers, such as 0, 0.5, 1, 2, 3 or 0, 25, ..., 100, as the data show them.

Most items are answered with the whole numbers of their range. Only the others get a list of codes. An answer
between two codes, as an imputed one may be, is counted and located, and then kept, rounded or made a gap.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from hdpsych.data.origin import Origin
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.spec import number_text
from hdpsych.stats.types import Bools, Floats

MAX_CATEGORIES = 20  # each category needs a threshold, and an item with more is as good as continuous
DECIMALS = 9  # values that agree this far differ only by floating-point error
MOST_IMPUTED = 0.25  # an item with a larger share of its answers between codes is a measurement
_COMMON_IN_SCALE = 0.02  # of all answers; one imputed value is seldom so frequent, and a code seldom rarer
_COMMON_IN_ITEM = 0.1  # higher, since an item's mean may fill all its gaps
_FEWEST_USES = 3  # in a small sample, one cell is already a large share
_ANSWERS_PER_CODE = 10  # with fewer, a whole number may be absent by chance
_FEWEST_SKIPPED = 2  # one whole number that nobody chose is an unused category, not another coding
_QUARTER = 0.25  # forms offer halves and quarters of a point, but not 3.41

_LOCATED_CELLS = 6  # enough to find the cause, and few enough for one message

_FRACTIONS = "A fraction lies between the possible answers in {answers:people cell} of {items:list}. "
_WHERE = "See {cells:private}."
KEPT = warning(
    "fractional_answers",
    "weakens",
    _FRACTIONS + "Each was kept.",
    remedy=_WHERE + " If they were imputed, set the scale's `fractions` to round or gap (flag: --fractions). "
    "If the items are measurements, set `continuous: true`.",
    option="fractions",
)
ROUNDED = note(
    "fractions_rounded", _FRACTIONS + "Each was rounded to the nearest one.", remedy=_WHERE, option="fractions"
)
READ_AS_GAPS = note("fractions_as_gaps", _FRACTIONS + "Each was read as unanswered.", remedy=_WHERE, option="fractions")


def given(answers: Floats) -> Floats:
    return answers[~np.isnan(answers)]


def _is_evenly_spaced(codes: Floats) -> bool:
    return len(codes) > 1 and len(np.unique(np.diff(codes).round(DECIMALS - 2))) == 1


def skips_whole_numbers(codes: Floats) -> bool:
    """Whether no two of these rising codes are neighbours, as in 0, 25, 50."""
    steps = np.diff(codes)
    return bool(np.all(steps > 1) and np.sum(steps - 1) >= _FEWEST_SKIPPED)


def _common(answers: Floats, share: float) -> Floats:
    values, counts = np.unique(given(answers), return_counts=True)
    return np.asarray(values[counts >= max(share * counts.sum(), _FEWEST_USES)])


def _on_steps(values: Floats, start: float, step: float) -> Bools:
    return np.asarray(((values - start) / step).round(DECIMALS - 2) % 1 == 0)


def _fractional_codes(answers: Floats, values: Floats, low: float, high: float) -> Floats:
    """The fractions that are answers on the form, and not imputed. ``values`` are the distinct ``answers``."""
    wholes = values[values % 1 == 0]
    n_items = answers.shape[1]
    codes = []
    for value in _common(answers, _COMMON_IN_SCALE if n_items > 1 else _COMMON_IN_ITEM):
        in_most_items = (answers == value).any(axis=0).mean() > 0.5
        between_wholes = high - low > 1 and np.floor(value) in wholes and np.ceil(value) in wholes
        if value % 1 and in_most_items and (value % _QUARTER == 0 or not between_wholes):
            codes.append(value)
    for item_answers in answers.T:
        for value in _common(item_answers, _COMMON_IN_ITEM):
            if value % 1 and value % _QUARTER == 0:
                codes.append(value)
    fractions = np.unique(codes)
    if len(fractions) < 2:
        return fractions
    # Where 0.5 and 1.5 are codes, so is a rare 4.5.
    step = np.diff(np.union1d(wholes, fractions)).min()
    return np.union1d(fractions, values[_on_steps(values, low, step)])


def _is_whole_numbers_in_a_row(codes: Floats, answers: Floats) -> bool:
    if np.any(codes % 1):
        return False
    if len(given(answers)) < _ANSWERS_PER_CODE * len(codes):
        return True
    if skips_whole_numbers(codes):
        return False
    # As in 0, 1, 2, 4, 8: numbers are skipped, although those on both sides are often chosen.
    skipped = np.diff(codes) - 1
    beside_a_skip = np.union1d(codes[:-1][skipped > 0], codes[1:][skipped > 0])
    return bool(skipped.sum() < _FEWEST_SKIPPED or not np.isin(beside_a_skip, _common(answers, _COMMON_IN_SCALE)).all())


def over_range(codes: Floats, low: float, high: float) -> Floats:
    """The codes with both ends of the range, and with the steps up to them if all steps are equal."""
    if _is_evenly_spaced(codes):
        step = codes[1] - codes[0]
        steps = round((high - low) / step)
        if steps < MAX_CATEGORIES and _on_steps(np.array([low, high]), codes[0], step).all():
            every_step = np.linspace(low, high, steps + 1).round(DECIMALS)
            unseen = every_step[(every_step < codes[0] - step / 2) | (every_step > codes[-1] + step / 2)]
            codes = np.union1d(codes, unseen)
    return np.union1d(codes, [low, high])


def _codes_in_one_range(answers: Floats, low: float, high: float, declared: Sequence[float]) -> list[Floats]:
    """Per item, or an empty list if all are answered with the whole numbers of the range."""
    values = np.unique(given(answers))
    is_code = (values % 1 == 0) | np.isin(values, [low, high, *declared])
    is_code |= np.isin(values, _fractional_codes(answers, values, low, high))
    shared = values[is_code]
    if not len(shared) or len(shared) > MAX_CATEGORIES or _is_whole_numbers_in_a_row(shared, answers):
        return []
    per_item = []
    for item_answers in answers.T:
        used = shared[np.isin(shared, item_answers)]
        # One range may hold several codings, as 0, 50, 100 beside 0, 20, ..., 100.
        fills_range = _is_evenly_spaced(used) and used[0] == low and used[-1] == high
        has_enough_answers = len(given(item_answers)) >= _ANSWERS_PER_CODE * len(used)
        per_item.append(used if fills_range and has_enough_answers else over_range(shared, low, high))
    return per_item


def find_codes(names: list[str], answers: Floats, ranges: Floats, declared: Sequence[float] = ()) -> dict[str, Floats]:
    """The rising codes of each item that needs a list. ``answers`` (rows × items) are not yet reversed, and items of
    one range are judged together. ``declared`` values, such as those of labels, are codes however rare they are."""
    codes: dict[str, Floats] = {}
    for low, high in np.unique(ranges, axis=0):
        positions = np.flatnonzero((ranges == (low, high)).all(axis=1))
        for position, item_codes in zip(
            positions, _codes_in_one_range(answers[:, positions], low, high, declared), strict=False
        ):
            codes[names[position]] = item_codes
    return codes


def between_codes(answers: Floats, codes: Floats | None) -> Bools:
    """Which answers to one item are none of its codes; without a list, which are not whole numbers."""
    if codes is None:
        return np.asarray(answers % 1 > 0)
    return ~np.isin(answers, codes) & ~np.isnan(answers)


def mirrored(values: Floats, low: float | Floats, high: float | Floats) -> Floats:
    """Reversed answers. They are rounded, so that 100 − 66.7 is the code 33.3."""
    return np.round(low + high - values, 12)


def distinct_sums(first: Floats, second: Floats) -> Floats:
    sums = np.add.outer(first, second).ravel()
    _, distinct = np.unique(sums.round(DECIMALS), return_index=True)
    return np.asarray(sums[distinct])


def _nearest(values: Floats, codes: Floats | None, limits: Floats) -> Floats:
    """A value halfway between two codes goes to the higher."""
    if codes is None:
        return np.asarray(np.clip(np.floor(values + 0.5), np.ceil(limits[0]), np.floor(limits[1])))
    midpoints = (codes[:-1] + codes[1:]) / 2
    return np.asarray(codes[np.searchsorted(midpoints, values, "right")])


def settle_fractions(
    rule: str,
    names: list[str],
    answers: Floats,
    ranges: Floats,
    codes: Mapping[str, Floats],
    origin: Origin,
    out: Recorder,
) -> Floats:
    """The answers (rows × items, not yet reversed) after the scale's rule for `fractions`."""
    between = np.column_stack([between_codes(answers[:, index], codes.get(name)) for index, name in enumerate(names)])
    if not between.any():
        return answers
    places = np.argwhere(between)
    cells = []
    for row, item in places[:_LOCATED_CELLS]:
        cells.append(f"{number_text(answers[row, item])} ({names[item]}, {origin.of(row)})")
    if len(places) > _LOCATED_CELLS:
        cells.append("others")
    kind = {"keep": KEPT, "round": ROUNDED, "gap": READ_AS_GAPS}[rule]
    out.notify(kind, answers=len(places), items=np.array(names)[between.any(axis=0)], cells=", ".join(cells))

    if rule == "keep":
        return answers
    if rule == "gap":
        return np.where(between, np.nan, answers)
    rounded = answers.copy()
    for index, name in enumerate(names):
        rows = between[:, index]
        rounded[rows, index] = _nearest(answers[rows, index], codes.get(name), ranges[index])
    return rounded
