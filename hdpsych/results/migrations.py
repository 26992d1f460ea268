"""Bringing the content of an earlier release's results.json up to date.

Those releases kept some things only as sentences. This is the one place that reads them, and their words are now fixed.
"""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from hdpsych.results.model import LEFT_OUT
from hdpsych.results.reasons import Reason

BEFORE_CODES = ("0.1.0", "0.2.0")
"""These releases saved no codes for reasons and steps, and no standard errors, robust ranges or head counts."""

_WEIGHTS = {"failure": "invalidates", "warning": "weakens", "note": "informs"}
_REASONS = {reason.sentence: reason for reason in Reason}
_ROW = re.compile(r"\b[Rr]ow(?=s?\b)")
_ROW_OF_DATA = re.compile(r"(?<![{\w\[])(?<!header )[Rr]ow(?=s?\b)(?!s? of the (?:table|crosswalk))")
_OF_PEOPLE = re.compile(r"\b(person|people|subject|several rows)\b", re.IGNORECASE)
_LIMIT = r"(?P<limit>\d+(\.\d+)?(e-\d+)?)"
_FAULTS_IN_LOG = {
    "no_variation": "Its answers do not vary in one half of the sample",
    "other_factor": "It loads on another factor, (?P<factors>.+?)",
    "low_loading": f"Its loading on (?P<factors>.+?) is not above {_LIMIT}",
    "low_item_total": f"Its item-total correlation is not above {_LIMIT}",
    "negative_item_total": f"Its item-total correlation is not above {_LIMIT}; it may need reversing",
    "residual": f"Its residual correlation with (?P<names>.+?) is {_LIMIT} or more in size",
    "misfit": f"The model fits it poorly: its adjusted p is below {_LIMIT}",
    "dif": "It shows DIF by (?P<names>.+?)",
}
_WHY_KEPT = (
    r"\.((?P<within_chance> That is within sampling noise, so the item was not dropped for it\.)"
    r"| Kept by judgement: (?P<judgement>.*))?"
)


def _records(content: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """A damaged file is left for the reader to refuse."""
    records = content.get(key)
    return [record for record in records if isinstance(record, dict)] if isinstance(records, list) else []


def _with_marked_rows(wording: str) -> str:
    """See `wording.py` for the marks."""
    word = "record" if _OF_PEOPLE.search(re.sub(r"\{\w+(:\w+)?", "", wording)) else "row"
    return _ROW_OF_DATA.sub(lambda match: f"[{word.capitalize() if match[0] == 'Row' else word}]", wording)


def _filter_names(conditions: str, study: Any) -> list[str]:
    """Of ``site is A or B; age is at least 18``. None, if a value holds a semicolon and so cannot be told from them."""
    names = [condition.partition(" is ")[0] for condition in conditions.split("; ")]
    try:
        return names if set(names) <= set(study["data"]["where"]) else []
    except (KeyError, TypeError):
        return []


def _migrate_step(step: dict[str, Any], is_first: bool, study: Any) -> None:
    """Only the steps that a report tells apart get a code."""
    name = str(step.get("step"))
    if not is_first and not step.get("change") and not name.startswith("Forms"):  # 0.1.0 had none
        step["change"] = LEFT_OUT
    if name.startswith("Kept where "):
        conditions = name.removeprefix("Kept where ")
        fields = {"conditions": conditions, "names": _filter_names(conditions, study)}
        step.update(code="filter", wording="Kept where {conditions}", fields=fields)
    else:
        step.update(code="visits_read" if name == "Visits read" else "", wording=_ROW.sub(r"[\g<0>]", name))


def _log_reason(step: str, said: str) -> dict[str, Any] | None:
    """The fields of a `LogReason` that one sentence of a bank's log gives."""
    if step == "judgement":
        return {"cause": "judgement", "judgement": "" if said == "No reason was given." else said}
    for cause, fault in _FAULTS_IN_LOG.items():
        if match := re.fullmatch(fault + _WHY_KEPT, said, re.DOTALL):
            parts = {name: part for name, part in match.groupdict().items() if part is not None}
            reason: dict[str, Any] = {"cause": cause, "within_chance": "within_chance" in parts}
            reason |= {name: parts[name].split(", ") for name in ("names", "factors") if name in parts}
            if "limit" in parts:
                reason["limit"] = float(parts["limit"])
            if "judgement" in parts:
                reason["judgement"] = "" if parts["judgement"] == "no reason given" else parts["judgement"]
            return reason
    return None


def _migrate_log(log: Any) -> None:
    """One that cannot be read is shown as it was saved."""
    with suppress(KeyError, TypeError, ValueError):
        reasons = [_log_reason(step, said) for _, _, step, _, _, said in log["rows"]]
        if all(reasons):
            log["reasons"] = reasons


def migrate(content: dict[str, Any]) -> None:
    """In place, and only by adding. A second pass changes nothing, since `hdpsych report` saves the old version."""
    versions = content.get("versions")
    if not isinstance(versions, dict) or versions.get("hdpsych") not in BEFORE_CODES:
        return
    for position, step in enumerate(_records(content, "flow")):
        _migrate_step(step, position == 0, content.get("study"))
    for notice in _records(content, "notices"):
        notice.setdefault("weight", _WEIGHTS.get(str(notice.get("level"))))  # 0.1.0 had none
        wording = notice.get("wording")
        if isinstance(wording, str) and (notice.get("analysis") or notice.get("measure") or "header" not in wording):
            marked = _with_marked_rows(wording)
            notice["marked"] = marked if marked != wording else ""
    for series in _records(content, "series"):
        if series.get("name") == "file/log":
            _migrate_log(series.get("data"))
    for verdict in _records(content, "verdicts"):
        for judged in [verdict, *_records(verdict, "checks")]:
            judged.setdefault("reason", _REASONS.get(str(judged.get("note"))))
