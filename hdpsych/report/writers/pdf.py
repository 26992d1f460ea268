"""The report as a PDF. Typst gets the document as JSON data, so no text in it can act as markup."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import assert_never

import typst

from hdpsych.report.document import Block, Bullets, Callout, Document, Figure, Paragraph, Section, Table, Text
from hdpsych.report.writers.common import Prose, column_groups, printable
from hdpsych.report.writers.fonts import fonts_for, with_placeholders

_SOURCES = {"main.typ": "report.typ", "prose.typ": "prose.typ", "table.typ": "table.typ"}
_SHORT_TITLE_LENGTH = 60  # characters that fit in the running head
PICTURES = "svg"


def render(document: Document, figures: Mapping[str, bytes]) -> bytes:
    """``figures`` holds the SVG of each figure by its id."""
    encoder = _Encoder(document)
    data = json.dumps(encoder.document(), ensure_ascii=False)
    data, *pictures = with_placeholders([data, *(figures[figure_id].decode() for figure_id in encoder.picture_files)])
    fonts = fonts_for("".join([data, *pictures]))
    folder = files("hdpsych.report.writers")
    sources = {name: folder.joinpath(resource).read_bytes() for name, resource in _SOURCES.items()}
    sources |= {name: svg.encode() for name, svg in zip(encoder.picture_files.values(), pictures, strict=True)}
    # The stubs of typst omit its documented input of several files.
    pdf: bytes = typst.compile(  # type: ignore[call-overload]
        sources, font_paths=fonts, ignore_system_fonts=True, sys_inputs={"document": data}, format="pdf"
    )
    return pdf


class _Encoder:
    """Turns a document into the plain data that ``report.typ`` reads."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.picture_files: dict[str, str] = {}  # by the id of the figure
        self._prose = Prose(document)
        self._anchored: set[str] = set()

    def document(self) -> dict[str, object]:
        title = printable(self._document.title)
        short_title = title
        if len(title) > _SHORT_TITLE_LENGTH:
            short_title = f"{title[:_SHORT_TITLE_LENGTH].rstrip()}…"
        return {
            "title": title,
            "short-title": short_title,
            "subtitle": printable(self._document.subtitle),
            "running-note": printable(self._document.running_note),
            "front": self._blocks(self._document.front),
            "sections": self._blocks(self._document.sections),
        }

    def _blocks(self, blocks: Sequence[Block]) -> list[dict[str, object]]:
        return [{"kind": type(block).__name__.lower(), **self._fields(block)} for block in blocks]

    def _fields(self, block: Block) -> dict[str, object]:
        match block:
            case Paragraph():
                return {"text": self._text(block.text), "small": block.small}
            case Bullets():
                return {
                    "items": self._texts(block.items),
                    "numbered": block.numbered,
                    "hanging": block.hanging,
                    "small": block.small,
                }
            case Callout():
                return {"title": printable(block.title), "items": self._texts(block.items), "tone": block.tone}
            case Section():
                anchor = self._anchor(block.id)
                return {"anchor": anchor, "title": printable(block.title), "blocks": self._blocks(block.blocks)}
            case Table():
                return self._table(block)
            case Figure():
                return {
                    "anchor": self._anchor(block.id),
                    "label": self._prose.labels[block.id],
                    "caption": self._text(block.caption),
                    "alt": printable(block.alt),
                    "file": self.picture_files.setdefault(block.id, f"figure{len(self.picture_files)}.svg"),
                    "width": block.chart.width,
                    "height": block.chart.height,
                }
            case _:
                assert_never(block)

    def _table(self, table: Table) -> dict[str, object]:
        return {
            "anchor": self._anchor(table.id),
            "label": self._prose.labels[table.id],
            "title": self._text(table.title),
            "note": self._text(table.note),
            "columns": [
                {"title": self._text(column.title), "align": column.align, "attached": column.attached}
                for column in table.columns
            ],
            "groups": [{"name": name, "columns": list(positions)} for name, positions in column_groups(table.columns)],
            "rows": [
                {"cells": self._texts(row.cells), "heading": row.heading, "indent": row.indent} for row in table.rows
            ],
        }

    def _anchor(self, block_id: str) -> str | None:
        """Only the first block with an id gets its anchor, because typst refuses an ambiguous link."""
        if block_id in self._anchored:
            return None
        self._anchored.add(block_id)
        return f"#{printable(block_id)}"

    def _texts(self, texts: Sequence[Text]) -> list[list[dict[str, object]]]:
        return [self._text(text) for text in texts]

    def _text(self, text: Text) -> list[dict[str, object]]:
        return [vars(span) for span in self._prose.spans(text)]
