"""Dates in their usual spellings. The order of day and month is never guessed."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Literal

from hdpsych.errors import InputError

Order = Literal["dmy", "mdy", "ymd"]
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_PART = r"(\d{1,4}|[a-z]{3,9})"
_TIME = r"(?:[t ,:]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?)?"
_DATE = re.compile(
    rf"(?:[a-z]{{3,9}}, )?{_PART}(?:st|nd|rd|th)?([-/. ]+){_PART}(?:st|nd|rd|th)?([-/., ]+)(\d{{1,4}}){_TIME}"
)
_COMPACT = re.compile(r"^(\d{1,2})([a-z]{3})(\d{2,4})")  # 05MAR2021, as SAS and Stata print it
_ISO = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?")


def _parts(text: str) -> re.Match[str] | None:
    match = _DATE.fullmatch(_COMPACT.sub(r"\1-\2-\3", text.lower())) if 6 <= len(text) <= 50 else None
    if match is None or any(part.isalpha() and part[:3] not in _MONTHS for part in match.group(1, 3)):
        return None
    return match if len(match[1]) == 4 or len(match[5]) in (2, 4) else None


def looks_like_date(text: str) -> bool:
    return _parts(text) is not None


def _read(match: re.Match[str], order: Order) -> str | None:
    """As ISO text. A four-digit year in front, or a named month, settles the order by itself."""
    parts = match.group(1, 3, 5)
    own = "mdy" if parts[0].isalpha() else "ymd" if len(parts[0]) == 4 else order
    own = "dmy" if parts[1].isalpha() and own == "mdy" else own
    year, month, day = (parts[own.index(letter)] for letter in "ymd")
    hour, minute, second = (int(part or 0) for part in match.group(6, 7, 8))
    hour = hour % 12 + 12 * (match[9] == "pm") if match[9] else hour
    try:
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        moment = datetime(century + int(year), number, int(day), hour, minute, second)
    except ValueError:
        return None
    return moment.isoformat(" ").removesuffix(" 00:00:00")


def as_iso(texts: Sequence[str], order: Order | None, column: str, file: str) -> list[str]:
    """Texts that are not dates stay as they are. Without ``order``, the column's own days above 12 must settle it."""
    matches = [_parts(text) for text in texts]
    orders: list[Order] = [order] if order else ["dmy", "mdy"]
    readings = [[_read(m, own) if m else text for m, text in zip(matches, texts, strict=True)] for own in orders]
    possible = [reading for reading in readings if None not in reading]
    if not possible:
        wrong = " and ".join(dict.fromkeys(f'"{texts[reading.index(None)]}"' for reading in readings))
        problem = f"column `{column}` has dates that fit no one order of day and month: {wrong}."
        raise InputError(problem, "Correct them, or set `dates` (dmy, mdy or ymd) under `data:`.", place=file)
    if possible[0] != possible[-1]:
        example = next(text for text, a, b in zip(texts, *possible, strict=True) if a != b)
        raise InputError(
            f'the dates in column `{column}`, such as "{example}", may have the day or the month first.',
            "Add `dates: dmy` or `dates: mdy` under `data:`.",
            place=file,
        )
    return [text or "" for text in possible[0]]


def days(text: str) -> float:
    """An ISO date as days since 1970, else NaN."""
    try:
        moment = datetime.fromisoformat(text) if _ISO.fullmatch(text) else None
    except ValueError:
        moment = None
    return math.nan if moment is None else (moment.replace(tzinfo=UTC) - _EPOCH).total_seconds() / 86400
