"""From results to the bytes of each report file."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module

from hdpsych.errors import InputError, nearest
from hdpsych.report.build import build_document
from hdpsych.report.charts.render import render
from hdpsych.report.document import Figure, walk
from hdpsych.results.model import Results

FORMATS = ("html", "pdf")


def check_formats(formats: Sequence[str]) -> None:
    if unknown := [name for name in formats if name not in FORMATS]:
        raise InputError(f"there is no report format `{unknown[0]}`.", nearest(unknown[0], FORMATS, "formats"))


def render_report(results: Results, formats: Sequence[str]) -> dict[str, bytes]:
    """The files by name. Each figure is drawn once, whatever the number of formats."""
    check_formats(formats)
    if not formats:
        return {}
    document = build_document(results)
    figures = {block.id: render(block.chart) for block in walk(document.sections) if isinstance(block, Figure)}
    writers = {name: import_module(f"hdpsych.report.writers.{name}") for name in formats}
    return {f"report.{name}": writer.render(document, figures) for name, writer in writers.items()}
