"""Decimal commas and thousands separators."""

from __future__ import annotations

import re
from collections.abc import Iterable

_SURE = {
    mark: re.compile(rf"[+−-]?((\d*{mark}(\d\d?|\d{{4,}}))|(0|\d{{4,}}){mark}\d+)([eE][+-]?\d+)?")
    for mark in (",", r"\.")
}
_GROUPED = {
    ",": re.compile(r"[+−-]?[1-9]\d{0,2}([. ']\d{3})+(,\d+)?"),
    ".": re.compile(r"[+−-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d+)?"),
}
_COMMA = re.compile(r"[+−-]?\d*,\d+([eE][+-]?\d+)?")
UNCLEAR = re.compile(r"[+−-]?\d[\d ']*[.,][\d.,]*\d( \(unclear\))?")
"""A number that could not be read for want of its decimal mark."""


def find_decimal_mark(texts: Iterable[str], separator: str) -> str:
    """A comma if some cells can only be decimal-comma numbers and none a decimal-point one, else a point.

    Between commas it takes several such cells, since a lone "2,3" is more likely two ticks on a form.
    """
    candidates = [text.strip() for text in texts if len(text) < 40 and ("," in text or "." in text)]
    commas, points = (sum(bool(pattern.fullmatch(text)) for text in candidates) for pattern in _SURE.values())
    return "," if commas >= (1 if separator == ";" else 5) and not points else "."


def with_point(text: str, mark: str, stated: bool) -> str:
    """``text`` with a decimal point and no thousands separator. 1,234 or 1.234 is read so only if the mark was
    stated."""
    if _GROUPED[mark].fullmatch(text):
        if stated or mark in text or not re.fullmatch(r".?\d+[.,]\d+", text):
            return re.sub(rf"[^\d+−{mark}-]", "", text).replace(",", ".")
        return text if mark == "." else f"{text} (unclear)"
    return text.replace(",", ".") if mark == "," and _COMMA.fullmatch(text) else text
