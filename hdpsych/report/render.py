"""From a document to the bytes of each report file."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Literal

from hdpsych.cores import in_threads, usable_cores
from hdpsych.errors import InputError, nearest
from hdpsych.library_process import Offer, is_loaded_elsewhere
from hdpsych.report.charts.render import render, render_pickled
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
    """The files by name."""
    with rendering(document, formats, export, stem) as finish:
        return finish()


@contextmanager
def rendering(
    document: Document, formats: Sequence[str], export: bool = False, stem: str = "report"
) -> Iterator[Callable[[], dict[str, bytes]]]:
    """Start what can go on by itself, and give a function that does the rest and returns the files by name.

    On spare cores, typst lays out the PDF and the second process draws the figures.
    """
    check_formats(formats)
    figures = [block for block in walk(document.sections) if isinstance(block, Figure)]
    pictures = _Pictures()
    if {"html", "pdf"} & set(formats):
        pictures.start(figures, "svg")
    if "docx" in formats:
        pictures.start(figures, "png")

    with ThreadPoolExecutor(1) as spare_core:
        writers: dict[str, tuple[Callable[[Mapping[str, bytes]], bytes], str]] = {}
        for name in sorted(formats, key=lambda name: name != "pdf"):  # the PDF first, so that typst starts at once
            writer = import_module(f"hdpsych.report.writers.{name}")
            writers[name] = (partial(writer.render, document), writer.PICTURES)
            if name == "pdf" and figures and usable_cores() > 1:
                pages = writer.Pages(document)
                spare_core.submit(pages.lay_out)  # a fault in it is raised by `pages.pdf`, which meets it again
                writers[name] = (pages.pdf, writer.PICTURES)

        def finish() -> dict[str, bytes]:
            ready = [
                partial(write, {figure.id: pictures.of(figure, kind) for figure in figures})
                for write, kind in writers.values()
            ]
            exported = exports(document, pictures.of) if export else {}
            spare_core.shutdown()
            written = in_threads(lambda write: write(), ready, worthwhile="pdf" in formats)
            reports = dict(zip(writers, written, strict=True))
            return {f"{stem}.{name}": reports[name] for name in formats} | exported

        yield finish


class _Pictures:
    """Each figure is drawn once per kind of picture, whatever the number of formats."""

    def __init__(self) -> None:
        self._started: dict[tuple[str, str], Offer[bytes]] = {}
        self._drawn: dict[tuple[str, str], bytes] = {}

    def start(self, figures: Sequence[Figure], kind: Literal["svg", "png"]) -> None:
        """pingouin imports matplotlib, so a second process that has it can draw, and spare this one the import."""
        if is_loaded_elsewhere("pingouin"):
            import cloudpickle  # type: ignore[import-untyped]

            for figure in figures:
                chart = cloudpickle.dumps(figure.chart)  # plain pickle refuses the chart's inner function
                self._started[figure.id, kind] = Offer(render_pickled, chart, kind)

    def of(self, figure: Figure, kind: str) -> bytes:
        key = (figure.id, kind)
        if key not in self._drawn:
            draw = partial(render, figure.chart, "png" if kind == "png" else "svg")
            self._drawn[key] = self._started[key].result(draw, wait=True) if key in self._started else draw()
        return self._drawn[key]
