"""From a notice's wording and its fields to a sentence.

A wording names each field in braces, with a style that says what the field is. The style decides how it is written, and
whether `suppress_below` hides it.

=========================  ==========================  ===========================================================
In the wording             Gives                       Under suppression
=========================  ==========================  ===========================================================
``{item}``                 ``q3``                      Shown. Only for names and fixed words, never for numbers.
``{variable:title}``       ``stage``, or its title     Shown.
``{items:list}``           ``q1, q2 and 3 more``       Shown. ``list 4`` names at most four; the default is eight.
``{items:count item}``     ``1 item``, ``2 items``     Shown, since it counts things. ``count box/boxes`` is irregular.
``{limit:number .2f}``     ``0.70``                    Shown. For limits, codes and what a model alone determines.
``{share:estimate .1f}``   ``33.3``                    Hidden if one of the notice's ``statistics`` is.
``{rows:people [row]}``    ``1 row``, ``1,200 rows``   ``* rows``. For anything that counts people or their answers.
``{groups:sizes}``         ``early (12), late (9)``    ``early (*), late (*)``. From a mapping of names to counts.
``{cell:private}``         The text, or a list         ``*``. For anything else that may tell of single people.
=========================  ==========================  ===========================================================

``[row]`` marks a row of data. The terminal says "row", and a report says what the row is: a participant, a visit or a
response. Write ``[record]`` where rows are set against people, so that a report never says "several participants per
person".
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from hdpsych.errors import counted, listing

HIDDEN = "*"
_HALF_UP = 1 + 1e-13  # tables round 31.25 to 31.3, where `format` would give 31.2
STYLES = ("", "title", "list", "count", "number", "estimate", "people", "sizes", "private")
# Fields with these names hold items, scales or variables, which a report calls by their titles.
_TITLED_FIELDS = frozenset({"item", "items", "scale", "scales", "variable", "variables", "measure", "measures"})
# And these hold phrases made of such names, as in "q1 and q2".
_PHRASE_FIELDS = frozenset({"pairs", "items_and_how"})
_NAME_IN_PHRASE = re.compile(r"[^\s,;–()]+")
_SLOT = re.compile(r"\{(\w+)(?::(\w+) ?([^{}]*))?\}")
_ROW = re.compile(r"\[(row|record)\]", re.IGNORECASE)


class Slot(NamedTuple):
    """One pair of braces. ``detail`` is what follows the style: a noun, a length or a number's format."""

    name: str
    style: str
    detail: str


def slots(wording: str) -> list[Slot]:
    return [Slot(*parts) for parts in _SLOT.findall(wording)]


def _counted(number: int | None, nouns: str) -> str:
    singular, _, plural = nouns.partition("/")
    if not singular:
        return HIDDEN if number is None else f"{number:,}"
    if number is None:
        # The singular would say that the count is 1.
        return f"{HIDDEN} {plural or singular + 's'}"
    return counted(number, singular, plural)


def _written(slot: Slot, value: Any, title: Callable[[str], str]) -> str:
    if slot.style in ("people", "count"):
        return _counted(value, slot.detail)
    if value is None:
        return HIDDEN
    if slot.style in ("number", "estimate"):
        return format(value * _HALF_UP + 0.0, slot.detail or "g").replace("-", "−")
    if slot.style == "sizes":
        return listing(f"{name} ({_counted(size, '')})" for name, size in value.items())
    if slot.style == "title":
        return title(value)
    if slot.name in _TITLED_FIELDS:
        value = [title(str(name)) for name in value] if isinstance(value, list) else title(str(value))
    if slot.name in _PHRASE_FIELDS:
        titled = partial(_NAME_IN_PHRASE.sub, lambda match: title(match[0]))
        value = [titled(phrase) for phrase in value] if isinstance(value, list) else titled(str(value))
    if isinstance(value, list):
        return listing(value, int(slot.detail)) if slot.detail else listing(value)
    return str(value)


def in_units(wording: str, unit: str) -> str:
    """With ``unit`` for each marked row."""

    def name_row(match: re.Match[str]) -> str:
        word = "record" if match[1].lower() == "record" and unit == "participant" else unit
        return word if match[1].islower() else word.capitalize()

    return _ROW.sub(name_row, wording)


def sentence(wording: str, fields: Mapping[str, Any], title: Callable[[str], str] = str, unit: str = "row") -> str:
    """``title`` gives the name by which a report knows a scale or a variable, and ``unit`` its word for a row."""

    def fill(match: re.Match[str]) -> str:
        slot = Slot(*match.groups(default=""))
        return _written(slot, fields[slot.name], title)

    return _SLOT.sub(fill, in_units(wording, unit))


def sentence_or(
    saved: str, wording: str, fields: Mapping[str, Any], title: Callable[[str], str] = str, unit: str = "row"
) -> str:
    """The sentence as it was ``saved`` stands in where the wording is absent, or an edit has spoilt it."""
    try:
        return sentence(wording, fields, title, unit) or saved
    except (KeyError, TypeError, ValueError, AttributeError):
        return saved


def without_people(wording: str, fields: Mapping[str, Any], keep_estimates: bool) -> dict[str, Any]:
    """The fields with None for all that is not declared safe, which includes any that the wording does not use."""
    safe_styles = {"", "title", "list", "count", "number"}
    if keep_estimates:
        safe_styles.add("estimate")
    shown = dict.fromkeys(fields)
    for slot in slots(wording):
        if slot.style in safe_styles:
            shown[slot.name] = fields[slot.name]
        elif slot.style == "sizes":
            shown[slot.name] = dict.fromkeys(fields[slot.name])
    return shown
