import pytest

from hdpsych.report.document import (
    Bullets,
    Callout,
    Chart,
    Column,
    Document,
    Figure,
    Paragraph,
    Ref,
    Row,
    Section,
    Span,
    Table,
)


@pytest.fixture
def figures():
    return {"plot": b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 2"><path d="M0 0H4V2Z"/></svg>'}


@pytest.fixture
def report():
    agreement = Table(
        "agreement",
        "Agreement",
        [Column("Scale", "left"), Column("Mean", group="Patients"), Column("SD", group="Patients"), Column("ICC")],
        [Row(["Domains"], heading=True), Row(["Motor", "−2.50", "1.10", "0.92 (0.83 to 0.96)"], indent=True)],
        note="✓ met.",
    )
    plot = Figure("plot", "Scores", "A rising line", Chart(lambda canvas: None, 4, 2))
    findings = Paragraph(["See ", Ref("agreement"), " and ", Span("the paper", link="https://example.org/paper")])
    sections = [
        Section("summary", "Summary", [findings]),
        Section("results", "Results", [Section("dyads", "Dyads", [agreement, plot])]),
    ]
    return Document("A study", "Validation", [Callout("Note", ["Not real."])], sections, "Simulated data")


@pytest.fixture
def saying():
    """Makes a document with the same text in every place that holds text."""

    def make(text):
        table = Table(
            f"table {text}",
            text,
            [Column(text, "left"), Column(text, group=text)],
            [Row([text], heading=True), Row([text, text])],
            note=text,
        )
        blocks = [
            Paragraph([text, " ", Ref(table.id)]),
            Bullets([text], numbered=True),
            Callout(text, [text, text]),
            table,
            Figure("plot", text, text, Chart(lambda canvas: None, 4, 2)),
        ]
        return Document(text, text, [], [Section(text, text, blocks), Section("end", "End")], text)

    return make


@pytest.fixture
def wide_table():
    columns = [Column("Scale", "left"), *(Column(f"C{index}", group=f"G{index // 2}") for index in range(14))]
    cells = [f"0.{index + 10} (0.05 to 0.96)" for index in range(14)]
    return Table("wide", "Wide", columns, [Row(["Motor", *cells])], note="Endnote")
