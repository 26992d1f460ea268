from io import BytesIO, StringIO, TextIOWrapper

import pytest
from rich.cells import cell_len
from rich.console import Console

from hdpsych.report.document import Column, Paragraph, Row, Span, Table
from hdpsych.report.writers import terminal


def shown(blocks, labels=None, width=80, is_terminal=False):
    console = Console(file=StringIO(), width=width, height=25, force_terminal=is_terminal, color_system=None)
    terminal.show(blocks, labels or {}, console)
    return console.file.getvalue()


def test_prints_a_journal_table_and_no_figure(report):
    assert shown(report.sections[1].blocks, report.labels()).splitlines() == [
        "Dyads",
        "",
        "Agreement",
        "─────────────────────────────────────────",
        "          Patients",
        "         ───────────",
        "Scale     Mean    SD                  ICC",
        "─────────────────────────────────────────",
        "Domains",
        "  Motor  −2.50  1.10  0.92 (0.83 to 0.96)",
        "─────────────────────────────────────────",
        "✓ met.",
    ]


def test_pipe_gets_the_natural_width(wide_table):
    assert "  ".join(wide_table.rows[0].cells) in shown([wide_table], width=40).splitlines()


@pytest.mark.parametrize("width", [10, 30, 60, 80, 120])
def test_narrow_terminal_splits_by_columns_and_never_breaks_a_number(wide_table, width):
    text = shown([wide_table], width=width, is_terminal=True)
    assert all(cell in text for cell in wide_table.rows[0].cells)
    assert text.count("Motor") == text.count("(continued)") + 1 > 1
    assert max(map(cell_len, text.splitlines())) <= max(width, 26)


@pytest.mark.parametrize("width", range(24, 36))
def test_wrapping_keeps_a_p_value_whole(width):
    assert "p < .001" in shown([Paragraph("The groups differed well, p < .001")], width=width, is_terminal=True)


def test_wide_characters_keep_columns_aligned():
    table = Table("t", "T", [Column("Scale", "left"), Column("n")], [Row(["疲劳量表", "1"]), Row(["Motor", "22"])])
    assert len({cell_len(line) for line in shown([table]).splitlines()[1:]}) == 1


def test_user_text_is_neither_markup_nor_control_codes(saying):
    document = saying("[red]x[/] :smile: \x1b[2J")
    text = shown(document.sections, document.labels(), width=200, is_terminal=True)
    assert "\x1b" not in text
    assert text.count(r"[red]x[/] :smile: \x1b[2J") == 14


def test_raised_digit_does_not_join_its_number():
    assert shown([Paragraph(["0.5", Span("1", script="super")])]) == "0.5^1\n"


def test_ascii_pipe_keeps_the_minus_sign(report):
    stream = TextIOWrapper(BytesIO(), encoding="ascii")
    terminal.show(report.sections, report.labels(), Console(file=stream))
    assert b"-2.50" in stream.buffer.getvalue()
