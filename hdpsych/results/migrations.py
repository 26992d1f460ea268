"""Bringing the content of an earlier release's results.json up to date.

Those releases kept some things only as sentences. This is the one place that reads them, and their words are now fixed.
"""

from __future__ import annotations

import re
from typing import Any

from hdpsych.results.reasons import Reason

BEFORE_CODES = ("0.1.0", "0.2.0")
"""These releases saved no codes for reasons and steps, and no standard errors, robust ranges or head counts."""

_WEIGHTS = {"failure": "invalidates", "warning": "weakens", "note": "informs"}
_REASONS = {reason.sentence: reason for reason in Reason}
_ROW_OF_DATA = re.compile(r"(?<![{\w\[])(?<!header )[Rr]ow(?=s?\b)(?!s? of the (?:table|crosswalk))")
_OF_PEOPLE = re.compile(r"\b(person|people|subject|several rows)\b", re.IGNORECASE)


def _records(content: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """A damaged file is left for the reader to refuse."""
    records = content.get(key)
    return [record for record in records if isinstance(record, dict)] if isinstance(records, list) else []


def _with_marked_rows(wording: str) -> str:
    """See `wording.py` for the marks."""
    word = "record" if _OF_PEOPLE.search(re.sub(r"\{\w+(:\w+)?", "", wording)) else "row"
    return _ROW_OF_DATA.sub(lambda match: f"[{word.capitalize() if match[0] == 'Row' else word}]", wording)


def migrate(content: dict[str, Any]) -> None:
    versions = content.get("versions")
    if not isinstance(versions, dict) or versions.get("hdpsych") not in BEFORE_CODES:
        return
    for notice in _records(content, "notices"):
        notice.setdefault("weight", _WEIGHTS.get(str(notice.get("level"))))  # 0.1.0 had none
        wording = notice.get("wording")
        if isinstance(wording, str) and (notice.get("analysis") or notice.get("measure") or "header" not in wording):
            notice["wording"] = _with_marked_rows(wording)
    for verdict in _records(content, "verdicts"):
        for judged in [verdict, *_records(verdict, "checks")]:
            judged.setdefault("reason", _REASONS.get(str(judged.get("note"))))
