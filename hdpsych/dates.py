"""Dates in their usual spellings. The order of day and month is never guessed."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Literal

from hdpsych.errors import InputError

Order = Literal["dmy", "mdy", "ymd"]
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_SECONDS_PER_DAY = 86_400
# As in spreadsheets, the years 30 to 99 are 1930 to 1999, and 00 to 29 are 2000 to 2029. The limit is fixed, so that a
# file reads the same in any year.
LATEST_YEAR = 2029
_DATE = re.compile(
    r"(?:[a-z]{3,9}, )?"  # a weekday
    r"(?P<first>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/. ]+"
    r"(?P<middle>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+"
    r"(?P<last>\d{1,4})"
    r"(?:[t ,:]+(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?"  # a time, if there is one
    r" ?(?P<half_of_day>[ap]m)?"
    r" ?(?:z|utc|[a-z]{2,4}t)? ?(?:[+-]\d\d?(?::?\d\d)?)?)?"  # a time zone, such as GMT+1 or CEST, which is not used
)
_COMPACT = re.compile(r"^(\d{1,2})([a-z]{3})(\d{2,4})")  # 05MAR2021, as SAS and Stata print it
_ISO = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?")


def _parts(text: str) -> re.Match[str] | None:
    if not 6 <= len(text) <= 50:  # from "1/2/21" to a date in words with its weekday and time
        return None
    match = _DATE.fullmatch(_COMPACT.sub(r"\1-\2-\3", text.lower()))
    if match is None:
        return None
    if any(part.isalpha() and part[:3] not in _MONTHS for part in match.group("first", "middle")):
        return None
    has_year = len(match["first"]) == 4 or len(match["last"]) in (2, 4)
    return match if has_year else None


def looks_like_date(text: str) -> bool:
    return _parts(text) is not None


def _settled_order(match: re.Match[str], order: Order) -> Order:
    """A four-digit year in front, or a named month, settles the order by itself."""
    if match["first"].isalpha():
        order = "mdy"
    elif len(match["first"]) == 4:
        order = "ymd"
    if match["middle"].isalpha() and order == "mdy":
        return "dmy"
    return order


def _full_year(text: str, latest_year: int) -> int:
    """A year of two digits is the one among the hundred years that end with ``latest_year``."""
    year = int(text)
    if len(text) == 4:
        return year
    return latest_year - (latest_year - year) % 100


def _read(match: re.Match[str], order: Order, latest_year: int) -> str | None:
    """As ISO text, or None if there is no such date in this order."""
    parts = dict(zip(_settled_order(match, order), match.group("first", "middle", "last"), strict=True))
    hour, minute, second = (int(part or 0) for part in match.group("hour", "minute", "second"))
    if match["half_of_day"] == "am":
        hour = hour % 12
    elif match["half_of_day"] == "pm":
        hour = hour % 12 + 12
    try:
        month = _MONTHS.index(parts["m"][:3]) + 1 if parts["m"].isalpha() else int(parts["m"])
        moment = datetime(_full_year(parts["y"], latest_year), month, int(parts["d"]), hour, minute, second)
    except ValueError:
        return None
    return moment.isoformat(" ").removesuffix(" 00:00:00")


def as_iso(texts: Sequence[str], order: Order | None, latest_year: int, column: str, file: str) -> list[str]:
    """Texts that are not dates stay as they are. Without ``order``, the column's own days above 12 must settle it."""
    matches = [_parts(text) for text in texts]
    orders: list[Order] = [order] if order else ["dmy", "mdy"]
    readings = []
    for candidate in orders:
        readings.append(
            [
                _read(match, candidate, latest_year) if match else text
                for match, text in zip(matches, texts, strict=True)
            ]
        )
    possible = [reading for reading in readings if None not in reading]
    if not possible:
        wrong = " and ".join(dict.fromkeys(f'"{texts[reading.index(None)]}"' for reading in readings))
        if order:
            raise InputError(
                f"column `{column}` has a date that does not fit `dates: {order}`: {wrong}.",
                "Correct it, or `dates`. That holds for every file: where files differ, write dates as 2021-03-04.",
                place=file,
            )
        problem = f"column `{column}` has dates that fit no one order of day and month: {wrong}."
        raise InputError(problem, "Correct them, or set `dates` (dmy, mdy or ymd) under `data:`.", place=file)
    if possible[0] != possible[-1]:
        example = next(text for text, as_dmy, as_mdy in zip(texts, *possible, strict=True) if as_dmy != as_mdy)
        raise InputError(
            f'the dates in column `{column}`, such as "{example}", may have the day or the month first.',
            "Add `dates: dmy` or `dates: mdy` under `data:`.",
            place=file,
        )
    return [text or "" for text in possible[0]]


def has_two_digit_year(text: str) -> bool:
    match = _parts(text)
    return match is not None and len(match["first"]) != 4 and len(match["last"]) != 4


def day_text(day: float) -> str:
    """The ISO date of a day counted from 1970."""
    return (_EPOCH + timedelta(days=day)).date().isoformat()


def days(text: str) -> float:
    """An ISO date as days since 1970, else NaN."""
    if not _ISO.fullmatch(text):
        return math.nan
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return math.nan
    return (moment.replace(tzinfo=UTC) - _EPOCH).total_seconds() / _SECONDS_PER_DAY
