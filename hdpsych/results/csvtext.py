"""CSV that keeps full precision and that a spreadsheet will not run."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from types import SimpleNamespace

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@lru_cache(maxsize=10_000)  # results repeat a few names on every row
def _guarded(text: str) -> str:
    formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if formula and not _NUMBER.fullmatch(text) else text


def _cell(value: object) -> str:
    if value is None or value != value:  # only NaN differs from itself
        return ""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return _guarded(str(value))


def unguarded(text: str) -> str:
    """Without the quote that keeps a spreadsheet from running text as a formula."""
    return text[1:] if text.startswith("'") and _cell(text[1:]) == text else text


def csv_lines(rows: Iterable[Sequence[object]]) -> bytes:
    lines: list[str] = []
    collector = SimpleNamespace(write=lines.append)  # stands in for a file, and gets one row at a time
    # In Python 3.11, a cell with a carriage return is quoted only if the line terminator holds one.
    writer = csv.writer(collector, lineterminator="\r\n")
    writer.writerows(map(_cell, row) for row in rows)
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines).encode()


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    return csv_lines([header]) + csv_lines(rows)
