"""Counts within the sentences of notices."""

from __future__ import annotations

import re

_NUMBER = re.compile(r"(?<![\w.<>=≤≥−-])(\d+(?:,\d{3})*|\d+\.\d+(?=% have))(?![\w]|\.\d)( [a-z]+\b)?( [a-z]+\b)?")
_BEFORE_A_LIMIT = re.compile(r"\b(than|under|above|below|least|most|is|to|code|line|row|group|needs)\s$", re.IGNORECASE)
_NOT_PEOPLE = re.compile(
    r" (item|more item|factor|categor|column|event|rater|df|hypothes|replication|per |extra|or more)"
)
_PEOPLE = re.compile(r"\b(row|subject|cell|visit|answer|value|pair|score|repeat|case|control)\b")


def without_counts(message: str) -> str:
    """Every whole number becomes *, unless its neighbours show that it is a limit, a code or a count of things."""

    def masked(match: re.Match[str]) -> str:
        after = match[0].removeprefix(match[1])
        if _BEFORE_A_LIMIT.search(message[: match.start()]) or _NOT_PEOPLE.match(after):
            return match[0]
        return "*" + _PEOPLE.sub(r"\1s", after)  # the singular would say that the count is 1

    return re.sub(
        r"\bone (person|row has)\b", lambda m: "* people" + " have" * ("has" in m[1]), _NUMBER.sub(masked, message)
    )
