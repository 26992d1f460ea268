"""Comparing all that two sets of results hold besides their study, and the values, intervals and n of their facts."""

from __future__ import annotations

import re
from dataclasses import is_dataclass, replace
from typing import Any

from hdpsych.results.comparison import distance
from hdpsych.results.model import FIRST_COLUMNS, Results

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
