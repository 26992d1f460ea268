"""Phrases that the methods and the sections' designs have in common."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any

from hdpsych.report.document import Block, Paragraph, Text
from hdpsych.report.names import display_name, level_title
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import View
from hdpsych.results.catalogue.change.change import ChangeSpec
from hdpsych.results.catalogue.icc.icc import IccSpec
from hdpsych.results.model import Results
from hdpsych.spec import Spec

_UNIT_AFTER_COMMA = re.compile(r"([^,()]+), ([^\s,()]+)")


def headed(heading: str, sentences: Iterable[Text]) -> list[Block]:
    """A paragraph that opens with its heading, or none if there is nothing to say."""
    said = [sentence for sentence in sentences if sentence]
    return [Paragraph(joined([text("**{}.**", heading.rstrip(".")), *said]))] if said else []


def every(phrases: Iterable[str], last: str = "and") -> str:
    """``a, b and c``. Methods never shorten a list to "and 7 others"."""
    phrases = list(phrases)
    return words(phrases, len(phrases), last)


def in_sentence(results: Results, name: str) -> str:
    """``Age (years)`` for the title ``Age, years``, whose comma would read as that of a list."""
    title = display_name(results, name)
    unit = _UNIT_AFTER_COMMA.fullmatch(title)
    return f"{unit[1]} ({unit[2]})" if unit else title


def named(results: Results, names: Iterable[str]) -> str:
    return every(in_sentence(results, name) for name in names)


def as_sentence(own_words: str) -> str:
    own_words = own_words.strip()
    return own_words if own_words.endswith((".", "!", "?")) else f"{own_words}."


def strings_in(option: Any) -> Iterator[str]:
    """Every text within an option, at any depth. The keys of a mapping count, since they may be names."""
    if isinstance(option, str):
        yield option
    elif isinstance(option, Spec):
        yield from strings_in([value for _, value in option])
    elif isinstance(option, dict):
        yield from strings_in([*option, *option.values()])
    elif isinstance(option, list):
        for entry in option:
            yield from strings_in(entry)


def is_enroll_release(results: Results) -> bool:
    """A release's folder is recognised without `format`, and only its flow starts from visits."""
    return results.spec.data.format == "enroll-hd" or results.flow[0].code == "visits_read"


def named_levels(view: View, variable: str, levels: list[str], last: str = "and") -> str:
    return every((level_title(view.results, variable, level) for level in levels), last)


def columns_per_measure(view: View, columns: dict[str, list[str]] | list[str]) -> str:
    if isinstance(columns, list):
        return named(view.results, columns)
    return "; ".join(f"{named(view.results, names)} for {view.name(measure)}" for measure, names in columns.items())


def with_reasons(view: View, items: dict[str, str] | list[str]) -> str:
    reasons = items if isinstance(items, dict) else dict.fromkeys(items, "")
    return every(view.name(item) + (f" ({why.rstrip('.')})" if why else "") for item, why in reasons.items())


def grouping_visit(view: View[IccSpec | ChangeSpec]) -> Iterator[str]:
    if view.options.by and view.options.by_first is not None:
        yield f"People were grouped as at {'their first' if view.options.by_first else 'each'} assessment."
