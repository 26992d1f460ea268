"""The flow of rows: read, filtered, scored."""

from __future__ import annotations

from itertools import pairwise

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Column, Paragraph, Ref, Row, Section, Table
from hdpsych.report.notices import alerts, condense, notes
from hdpsych.report.text import text
from hdpsych.report.view import columns, display_name
from hdpsych.results.model import Results


def _left_out(before: int | None, after: int | None) -> str:
    return fmt.count(None if before is None or after is None else before - after)


def flow_section(results: Results) -> Section:
    read, kept = results.flow[0].rows, results.flow[-1].rows
    rows = [Row([results.flow[0].step, fmt.count(read), "", ""])] + [
        Row(
            [
                step.step,
                fmt.count(step.rows),
                "" if step.step.startswith("Forms") else _left_out(before.rows, step.rows),
                "",
            ]
        )
        for before, step in pairwise(results.flow)
    ]
    rows += [Row(["Scored"], heading=True)] if results.scales else []
    for scale in results.scales:
        counts = [fmt.count(scale.scored), _left_out(kept, scale.scored), fmt.count(scale.prorated)]
        rows.append(Row([display_name(results, scale.name), *counts], indent=True))
    heads = [*columns("Step", "Rows", "Left out"), Column("Scored with gaps")]
    note = "A row with too few answers is left out of a scale; one with enough is scored on the answers it has."
    table = Table("flow", "Flow of rows", heads, rows, note if results.scales else "")
    opening = "Rows were taken"
    if read is not None and kept is not None:
        opening = (
            f"All {counted(read, 'row')} were kept"
            if kept == read
            else f"From {counted(read, 'row')}, {kept:,} were taken"
        )
    # The table gives the rows without a score, and the first page says that counts are hidden.
    told = {("note", "unscored"), ("note", "suppressed")}
    own = (notice for notice in results.notices if not notice.analysis and (notice.level, notice.code) not in told)
    lines = condense(own, lambda name: display_name(results, name), results=results)
    lead = Paragraph(text("{} for analysis ({}).", opening, Ref(table.id)))
    opening_blocks: list[Block] = [lead, table]
    if read == 0:
        opening_blocks = [Paragraph("No answers were read. All results follow from the item parameters alone.")]
    return Section("data", "Data", [*opening_blocks, *alerts(lines), *notes(lines)])
