"""Lists of columns: single names, numbered runs such as `fat1..fat8`, and patterns such as `fat*`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

from hdpsych.data.limits import MAX_ITEMS
from hdpsych.data.table import Table
from hdpsych.errors import InputError, nearest

_NUMBERED = re.compile(r"(.*?)([0-9]{1,30})([^0-9]*)", re.DOTALL)


def numbered_run(entry: str) -> list[str]:
    """`q08..q10` is q08, q09, q10; so is `q08..10`. An entry without `..` stands for itself."""
    first, dots, last = (part.strip() for part in entry.partition(".."))
    if not dots:
        return [entry]
    start, end = _NUMBERED.fullmatch(first[:200]), _NUMBERED.fullmatch(last[:200])
    remedy = "Write a run as `fat1..fat8`: the same stem on both sides, the lower number first."
    if not start or not end or (end[1], end[3]) not in {(start[1], start[3]), ("", "")} or int(end[2]) < int(start[2]):
        raise InputError(f"`{entry}` is not a run of items.", remedy)
    if (length := int(end[2]) - int(start[2]) + 1) > MAX_ITEMS:
        raise InputError(
            f"`{entry}` would be {length:,} items, and the limit is {MAX_ITEMS:,}.", "Check its last number."
        )
    return [f"{start[1]}{n:0{len(start[2])}}{start[3]}" for n in range(int(start[2]), int(end[2]) + 1)]


def _matches(pattern: str, name: str) -> bool:
    """Only `*` is special, since survey tools put brackets and question marks in headers."""
    head, *middle, tail = pattern.split("*")
    if not name.startswith(head):
        return False
    at = len(head)
    for part in middle:
        if (at := name.find(part, at)) < 0:
            return False
        at += len(part)
    return name.endswith(tail) and len(name) - len(tail) >= at


def count_present(entries: Iterable[str], headers: Sequence[str]) -> int:
    """How many of ``headers`` the entries stand for. A faulty entry stands for none; it is reported when it is used."""
    folded, found = [header.strip().casefold() for header in headers], set()
    for entry in entries:
        with suppress(InputError):
            found.update(expand([entry.casefold()], folded))
    return sum(header in found for header in folded)


def expand(entries: Iterable[str], among: Table | Sequence[str]) -> list[str]:
    """The names that ``entries`` stand for. A pattern takes its matches in the order of ``among``."""
    available = among.names if isinstance(among, Table) else among
    names: list[str] = []
    for entry in entries:
        if entry in available:
            names.append(entry)
        elif "*" in entry:
            found = [name for name in available if _matches(entry.casefold(), name.casefold())]
            if not found:
                raise InputError(f"no column matches `{entry}`.", nearest(entry, available, "columns"))
            names += found
        else:
            names += numbered_run(entry)
        if len(names) > MAX_ITEMS:
            raise InputError(f"this lists more than {MAX_ITEMS:,} columns, the limit.", "Narrow the runs or patterns.")
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"`{repeated[0]}` is listed twice.", "List each column once.")
    return names
