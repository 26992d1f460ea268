"""From a document to the bytes of each report file."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Literal, Self

from hdpsych.cores import in_threads, usable_cores
from hdpsych.errors import InputError, nearest
from hdpsych.library_process import Offer, is_loaded_elsewhere
from hdpsych.report.charts.render import render, render_pickled
from hdpsych.report.document import Document, Figure, walk
from hdpsych.report.export import exports

if TYPE_CHECKING:
    from hdpsych.report.writers.pdf import Pages

FORMATS = ("html", "pdf", "docx")


def check_formats(formats: Sequence[str]) -> None:
    for name in formats:
        if name not in FORMATS:
            raise InputError(f"there is no report format `{name}`.", nearest(name, FORMATS, "formats"))


def render_document(
    document: Document, formats: Sequence[str], export: bool = False, stem: str = "report"
) -> dict[str, bytes]:
    """The files by name."""
    with Rendering(document, formats) as rendering:
        return rendering.files(export, stem)


class Rendering:
    """Entering it starts what can go on by itself: typst lays out the PDF, and the second process draws the figures."""

    def __init__(self, document: Document, formats: Sequence[str]) -> None:
        check_formats(formats)
        self._document, self._formats = document, formats
        self._figures = [block for block in walk(document.sections) if isinstance(block, Figure)]
        self._pictures = _Pictures()
        self._spare_core = ThreadPoolExecutor(1)
        self._pages: Pages | None = None

    def __enter__(self) -> Self:
        if "html" in self._formats or "pdf" in self._formats:
            self._pictures.start(self._figures, "svg")
        if "docx" in self._formats:
            self._pictures.start(self._figures, "png")
        if "pdf" in self._formats and self._figures and usable_cores() > 1:
            from hdpsych.report.writers.pdf import Pages

            self._pages = Pages(self._document)
            self._spare_core.submit(self._pages.lay_out)  # a fault in it is raised by `Pages.pdf`, which meets it again
        return self

    def __exit__(self, *_: object) -> None:
        self._spare_core.shutdown()

    def files(self, export: bool = False, stem: str = "report") -> dict[str, bytes]:
        """Do the rest, and return the files by name."""
        modules = {name: import_module(f"hdpsych.report.writers.{name}") for name in self._formats}
        writers = {}
        for name, module in modules.items():
            pictures = {figure.id: self._pictures.of(figure, module.PICTURES) for figure in self._figures}
            if name == "pdf" and self._pages:
                writers[name] = partial(self._pages.pdf, pictures)
            else:
                writers[name] = partial(module.render, self._document, pictures)
        exported = exports(self._document, self._pictures.of) if export else {}
        self._spare_core.shutdown()  # which waits for the layout

        names = sorted(writers, key=lambda name: name != "pdf")  # the PDF first, since typst lets the others run
        written = in_threads(lambda name: writers[name](), names, worthwhile="pdf" in writers)
        reports = dict(zip(names, written, strict=True))
        return {f"{stem}.{name}": reports[name] for name in self._formats} | exported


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
            format: Literal["svg", "png"] = "png" if kind == "png" else "svg"
            if key not in self._started:  # as for a picture that only the export needs
                self.start([figure], format)
            draw = partial(render, figure.chart, format)
            self._drawn[key] = self._started[key].result(draw, wait=True) if key in self._started else draw()
        return self._drawn[key]
