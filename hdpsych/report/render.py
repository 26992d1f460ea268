"""From a document to the bytes of each report file."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import Literal

from hdpsych.errors import InputError, nearest
from hdpsych.report.charts.render import render
from hdpsych.report.document import Document, Figure, walk
from hdpsych.report.export import exports

FORMATS = ("html", "pdf", "docx")


def check_formats(formats: Sequence[str]) -> None:
    for name in formats:
        if name not in FORMATS:
            raise InputError(f"there is no report format `{name}`.", nearest(name, FORMATS, "formats"))


def render_document(
    document: Document, formats: Sequence[str], export: bool = False, stem: str = "report"
) -> dict[str, bytes]:
    """The files by name. Each figure is drawn once per kind of picture, whatever the number of formats."""
    check_formats(formats)
    writers = {name: import_module(f"hdpsych.report.writers.{name}") for name in formats}
    kinds: set[Literal["svg", "png"]] = {"svg", "png"} if export else {writer.PICTURES for writer in writers.values()}
    figures = [block for block in walk(document.sections) if isinstance(block, Figure)]
    pictures: dict[str, dict[str, bytes]] = {
        kind: {figure.id: render(figure.chart, kind) for figure in figures} for kind in sorted(kinds)
    }
    files = {f"{stem}.{name}": writer.render(document, pictures[writer.PICTURES]) for name, writer in writers.items()}
    if export:
        files |= exports(document, lambda figure, kind: pictures[kind][figure.id])
    return files
