"""Report files are the same whatever the number of cores, and wherever their figures are drawn."""

import threading

import pytest

from hdpsych import library_process
from hdpsych.cores import one_core
from hdpsych.report import render
from hdpsych.report.charts.forest import Estimate, forest
from hdpsych.report.charts.lines import Line, Panel, line_plots
from hdpsych.report.document import Document, Figure, Paragraph, Section

FORMATS = ["html", "pdf", "docx"]
FIGURES = [
    Figure("icc", "Agreement", "A forest plot", forest([Estimate("Total", 0.7, 0.5, 0.9, ".70")], "ICC")),
    Figure("curve", "Information", "A curve", line_plots([Panel("θ", [Line("", [0, 1, 2], [1, 3, 2])])], "x", "y")),
]
DOCUMENT = Document("Simulated", "", [], [Section("results", "Results", [Paragraph("Some text."), *FIGURES])])


@pytest.fixture(scope="module")
def on_one_core():
    with one_core():
        return render.render_document(DOCUMENT, FORMATS)


@pytest.fixture
def two_cores(monkeypatch):
    for module in ("hdpsych.cores", "hdpsych.library_process", "hdpsych.report.render"):
        monkeypatch.setattr(f"{module}.usable_cores", lambda: 2)


def test_two_cores_give_the_same_files_in_the_same_order(two_cores, on_one_core):
    threads = threading.active_count()
    assert list(render.render_document(DOCUMENT, FORMATS).items()) == list(on_one_core.items())
    assert list(on_one_core) == ["report.html", "report.pdf", "report.docx"]
    assert threading.active_count() <= threads


def test_the_second_process_draws_the_same_figures(two_cores, on_one_core, monkeypatch):
    monkeypatch.setattr(render, "render", lambda *_: pytest.fail("A figure was drawn in this process."))
    with library_process.library_process(["pingouin"]):
        library_process._running.get().imports["pingouin"].result()
        assert render.render_document(DOCUMENT, FORMATS) == on_one_core


def test_one_core_starts_no_thread(monkeypatch):
    monkeypatch.setattr(threading.Thread, "start", lambda _: pytest.fail("A thread was started."))
    with one_core():
        assert list(render.render_document(DOCUMENT, ["pdf", "html"])) == ["report.pdf", "report.html"]
