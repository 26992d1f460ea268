"""Letters that show which groups differ: a compact letter display, by insertion and absorption."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from string import ascii_lowercase


def compact_letters(levels: Sequence[str], differing: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Each level's letters. Two levels share a letter exactly if they are not a ``differing`` pair.
    Empty if the alphabet is too short."""
    alike = {frozenset(levels)}
    for first, second in differing:
        split = set()
        for members in alike:
            split |= {members - {first}, members - {second}} if {first, second} <= members else {members}
        alike = {members for members in split if not any(members < other for other in split)}
    if len(alike) > len(ascii_lowercase):
        return {}
    ordered = sorted(alike, key=lambda members: sorted(map(levels.index, members)))
    lettered = list(zip(ascii_lowercase, ordered, strict=False))
    return {level: "".join(letter for letter, members in lettered if level in members) for level in levels}
