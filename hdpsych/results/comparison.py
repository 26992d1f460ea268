"""Two sets of results side by side: their facts, verdicts and warnings, and then all else that they hold."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, is_dataclass, replace
from typing import Any

from hdpsych.results.catalogue import CERTAINTY, VERDICTS, entry_for
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.model import FIRST_COLUMNS, Fact, Notice, Results

TOLERANCE = 1e-5
"""The default of ``--check``, as a share of the value, or as it stands for values within ±1."""
FIELDS = ("value", "lower", "upper", "n")
_DIAGNOSTICS: StatisticNames = ("modification_index", "expected_change")


def distance(first: float | None, second: float | None) -> float:
    """Absolute within ±1 and relative beyond, so that a correlation and a chi-square can be ranked together."""
    if first is None or second is None:
        return 0 if first is second else math.inf
    return abs(first - second) / max(1, abs(first), abs(second))


@dataclass(frozen=True)
class Change:
    """One key in both sets. ``first`` or ``second`` is None where that set lacks it."""

    first: Fact | None
    second: Fact | None

    @property
    def fact(self) -> Fact:
        return next(fact for fact in (self.first, self.second) if fact is not None)

    def pair(self, field: str) -> tuple[float | None, float | None]:
        return getattr(self.first, field, None), getattr(self.second, field, None)

    def _is_whole(self, field: str) -> bool:
        entry = entry_for(self.fact)
        return field == "n" or (entry is not None and entry.form in ("count", "flag"))

    def moved(self, tolerance: float) -> list[str]:
        """The fields that differ. Counts and flags must be equal."""
        if self.first is None or self.second is None:
            return ["value"]
        return [field for field in FIELDS if distance(*self.pair(field)) > (0 if self._is_whole(field) else tolerance)]

    @property
    def is_headline(self) -> bool:
        entry = entry_for(self.fact)
        return entry is not None and entry.key

    @property
    def detail(self) -> int:
        """0 for a whole scale, 1 for an item or a level, 2 for a pair of them, and 3 for a modification index."""
        if self.fact.statistic in _DIAGNOSTICS:
            return 3
        return bool(self.fact.term) + bool(self.fact.versus)

    @property
    def size(self) -> float:
        """How far the value moved; −1 if only one side has it, which ranks it after every measured change."""
        size = distance(*self.pair("value"))
        return size if math.isfinite(size) else -1


def side_by_side(first: Iterable[Fact], second: Iterable[Fact]) -> list[Change]:
    """Every key of either set, largest change first."""
    in_first = {fact.key: fact for fact in first}
    in_second = {fact.key: fact for fact in second}
    changes = [Change(in_first.get(key), in_second.get(key)) for key in in_first | in_second]
    return sorted(changes, key=lambda change: -change.size)


Judged = tuple[str, str, str]
"""The scale, the property and the criteria of a verdict."""


def verdicts_among(facts: Iterable[Fact]) -> dict[Judged, tuple[str, bool | None]]:
    """Each grade, and whether it is firm, which release 0.1.0 did not say. results.csv has them only as facts."""
    grades, firm = {}, {}
    for fact in facts:
        judged = (fact.measure, fact.term, fact.versus)
        if fact.type == VERDICTS:
            grades[judged] = fact.statistic.replace("_", " ")
        elif fact.type == CERTAINTY and fact.statistic == "firm":
            firm[judged] = bool(fact.value)
    return {judged: (grade, firm.get(judged)) for judged, grade in grades.items()}


def levels_of(results: Results | None) -> dict[Judged, tuple[str, bool | None]]:
    """The MDS levels, in the form of verdicts."""
    levels = results.recommendations if results else []
    return {(made.scale, made.purpose, "MDS level"): (made.level, None) for made in levels}


def _by_identity(notices: Iterable[Notice]) -> dict[tuple[str, ...], Notice]:
    """Warnings and failures by what stays the same between releases, which their wording may not."""
    return {
        (notice.level, notice.code, notice.analysis, notice.group, notice.measure): notice
        for notice in notices
        if notice.level != "note"
    }


def notice_changes(first: Iterable[Notice], second: Iterable[Notice]) -> tuple[list[Notice], list[Notice]]:
    """The warnings and failures that went, and those that came."""
    before, after = _by_identity(first), _by_identity(second)
    went = [notice for key, notice in before.items() if key not in after]
    came = [notice for key, notice in after.items() if key not in before]
    return went, came


_DECIMAL = re.compile(r"(\d*\.\d+)")
_FEWEST_PLACES = 2  # a number with fewer decimals may well be exact


def _close(first: float, second: float, tolerance: float) -> bool:
    """A value that was rounded may fall on either side, and so may differ by one in its last place."""
    if isinstance(first, int) and isinstance(second, int):
        return first == second
    if distance(first, second) <= tolerance:
        return True
    places = next((n for n in range(7) if round(first, n) == first and round(second, n) == second), 0)
    return places >= _FEWEST_PLACES and round(abs(first - second) * 10**places) == 1


def _same_text(first: str, second: str, tolerance: float) -> bool:
    old, new = _DECIMAL.split(first), _DECIMAL.split(second)
    if old[::2] != new[::2]:
        return False
    return all(_close(float(a), float(b), tolerance) for a, b in zip(old[1::2], new[1::2], strict=True))


def agree(saved: Any, now: Any, tolerance: float, may_grow: bool = False) -> bool:
    """For records and JSON values. With ``may_grow``, ``now`` may have keys that ``saved`` lacks."""
    if saved == now:
        return True
    if is_dataclass(saved) and is_dataclass(now):
        return agree(vars(saved), vars(now), tolerance, may_grow)
    if isinstance(saved, dict) and isinstance(now, dict):
        keys_agree = saved.keys() <= now.keys() if may_grow else saved.keys() == now.keys()
        return keys_agree and all(agree(saved[key], now[key], tolerance, may_grow) for key in saved)
    if isinstance(saved, list | tuple) and isinstance(now, list | tuple):
        pairs = zip(saved, now, strict=False)
        return len(saved) == len(now) and all(agree(old, new, tolerance, may_grow) for old, new in pairs)
    if isinstance(saved, str) and isinstance(now, str):
        return _same_text(saved, now, tolerance)
    return isinstance(saved, int | float) and isinstance(now, int | float) and _close(saved, now, tolerance)


def of_analyses(results: Results, names: list[str]) -> Results:
    """What belongs to these analyses alone. Verdicts do not: they draw on all."""

    def kept(records: list[Any]) -> list[Any]:
        return [record for record in records if record.analysis.partition("/")[0] in names]

    return replace(
        results,
        facts=kept(results.facts),
        notices=kept(results.notices),
        series=kept(results.series),
        analyses=[record for record in results.analyses if record.name in names],
        verdicts=[],
        recommendations=[],
        comparators=[],
        titles={},
        level_titles={},
    )


def _parts(results: Results, with_wording: bool) -> dict[str, Any]:
    """By the name under which a difference is reported. The wording is left out between releases."""
    parts: dict[str, Any] = {
        "verdicts": {(v.criteria, v.scale, v.property): v if with_wording else v.grade for v in results.verdicts},
        "rows of each analysis": {record.name: record.groups for record in results.analyses},
        "titles": results.titles,
    }
    for series in results.series:
        name = " ".join(part for part in (series.analysis, series.group, series.measure, series.name) if part)
        parts.setdefault(f"series {name}", []).append(series.data)
    if with_wording:
        for notice in results.notices:
            parts.setdefault(f"notice {notice.code} of {notice.analysis or 'the data'}", []).append(notice)
        parts["standard errors, robust ranges or head counts"] = {
            fact.key: fact.row[len(FIRST_COLUMNS) :] for fact in results.facts
        }
        names = ("flow", "scales", "comparators", "level_titles", "unit")
        parts |= {name: getattr(results, name) for name in names}
    return parts


def other_differences(saved: Results, now: Results, tolerance: float) -> list[str]:
    """The names of the parts that differ. What a later release adds is no difference."""
    same_release = saved.versions.get("hdpsych") == now.versions.get("hdpsych")
    old, new = _parts(saved, same_release), _parts(now, same_release)
    names = old | new if same_release else old
    return [name for name in names if not agree(old.get(name), new.get(name), tolerance, may_grow=not same_release)]
