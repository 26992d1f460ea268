"""From a document to the bytes of each report file."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from importlib import import_module
from typing import Literal

from hdpsych.cores import Worker, shared, spare_worker
from hdpsych.errors import InputError, nearest
from hdpsych.report.charts.render import render
from hdpsych.report.document import Document, Figure, walk
from hdpsych.report.export import exports

FORMATS = ("html", "pdf", "docx")


def check_formats(formats: Sequence[str]) -> None:
    for name in formats:
        if name not in FORMATS:
            raise InputError(f"there is no report format `{name}`.", nearest(name, FORMATS, "formats"))


def drawing_worker(formats: Sequence[str]) -> AbstractContextManager[Worker | None]:
    """A command enters this before its analyses, so that the worker has loaded matplotlib when the figures are due."""
    modules = ["matplotlib.figure", "matplotlib.backends.backend_svg", "hdpsych.report.build"]
    return spare_worker(modules) if formats else nullcontext()


def render_document(
    document: Document, formats: Sequence[str], export: bool = False, stem: str = "report", worker: Worker | None = None
) -> dict[str, bytes]:
    """The files by name. Each figure is drawn once per kind of picture, whatever the number of formats."""
    check_formats(formats)
    writers = {name: import_module(f"hdpsych.report.writers.{name}") for name in formats}
    kinds: set[Literal["svg", "png"]] = {"svg", "png"} if export else {writer.PICTURES for writer in writers.values()}
    figures = [block for block in walk(document.sections) if isinstance(block, Figure)]
    wanted = [(kind, figure) for kind in sorted(kinds) for figure in figures]
    drawn = shared([partial(render, figure.chart, kind) for kind, figure in wanted], worker)
    pictures: dict[str, dict[str, bytes]] = {kind: {} for kind in kinds}
    for (kind, figure), picture in zip(wanted, drawn, strict=True):
        pictures[kind][figure.id] = picture
    files = {f"{stem}.{name}": writer.render(document, pictures[writer.PICTURES]) for name, writer in writers.items()}
    if export:
        files |= exports(document, lambda figure, kind: pictures[kind][figure.id])
    return files
