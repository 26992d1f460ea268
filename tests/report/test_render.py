"""From a document to its files."""

from hdpsych.report import render
from hdpsych.report.charts.forest import Estimate, forest
from hdpsych.report.document import Document, Figure, Paragraph, Section

FIGURE = Figure("icc", "Agreement", "A forest plot", forest([Estimate("Total", 0.7, 0.5, 0.9, ".70")], "ICC"))
DOCUMENT = Document("Simulated", "", [], [Section("results", "Results", [Paragraph("Some text."), FIGURE])])


def test_a_figure_is_drawn_once_per_kind_of_picture_and_the_files_are_the_same_each_time(monkeypatch):
    formats = ["pdf", "html", "docx"]
    first = render.render_document(DOCUMENT, formats, export=True)
    assert list(first)[:3] == ["report.pdf", "report.html", "report.docx"]

    kinds, draw = [], render.render
    monkeypatch.setattr(render, "render", lambda chart, kind: kinds.append(kind) or draw(chart, kind))
    assert render.render_document(DOCUMENT, formats, export=True) == first
    assert sorted(kinds) == ["png", "svg"]
