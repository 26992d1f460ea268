"""What every format reads from a document in the same way: safe text, valid links and table structure."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from hdpsych.report.document import Column, Document, Figure, Section, Span, Table, Text, spans, walk

_LINE_CONTROLS = re.compile(r"\r\n|[\t\n\r\u2028\u2029]")
# Direction overrides are here because they would reverse the digits that follow a label.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """``text`` on one line, with each control character written out as its escape."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], _LINE_CONTROLS.sub(" ", text))


class Prose:
    """Resolves a document's text into printable spans that link only to its own parts or to https addresses."""

    def __init__(self, document: Document) -> None:
        self.labels = document.labels()
        blocks = walk([*document.front, *document.sections])
        self._targets = {f"#{block.id}" for block in blocks if isinstance(block, Section | Table | Figure)}

    def spans(self, text: Text) -> list[Span]:
        return [self._safe(span) for span in spans(text, self.labels)]

    def plain(self, text: Text) -> str:
        return "".join(span.text for span in self.spans(text))

    def _safe(self, span: Span) -> Span:
        if span.text.isprintable() and not span.link:  # as nearly all are
            return span
        return replace(span, text=printable(span.text), link=self._link(span.link))

    def _link(self, link: str) -> str:
        return printable(link) if link in self._targets or link.startswith("https://") else ""


def column_groups(columns: Sequence[Column]) -> list[tuple[str, range]]:
    """Each spanner with the positions under it. A column without one stands alone under an empty name."""
    groups: list[tuple[str, range]] = []
    for name, run in groupby(range(len(columns)), key=lambda position: columns[position].group):
        positions = list(run)
        if name:
            groups.append((printable(name), range(positions[0], positions[-1] + 1)))
        else:
            groups.extend(("", range(position, position + 1)) for position in positions)
    return groups
