"""The flow of rows: read, filtered, scored."""

from __future__ import annotations

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.document import Column, Paragraph, Ref, Row, Section, Table
from hdpsych.report.notices import alerts, condense, notes
from hdpsych.report.text import text
from hdpsych.report.view import columns, display_name
from hdpsych.results.model import Results


def flow_section(results: Results) -> Section:
    rows, before = [], None
    for step in results.flow:
        rows.append(
            Row(
                [
                    step.step,
                    fmt.count(step.rows),
                    "" if before is None or step.step.startswith("Forms") else fmt.count(before - step.rows),
                    "",
                ]
            )
        )
        before = step.rows
    kept = results.flow[-1].rows
    rows += [Row(["Scored"], heading=True)] if results.scales else []
    for scale in results.scales:
        counts = (scale.scored, kept - scale.scored, scale.prorated)
        rows.append(Row([display_name(results, scale.name), *map(fmt.count, counts)], indent=True))
    heads = [*columns("Step", "Rows", "Left out"), Column("Scored with gaps")]
    note = "A row with too few answers is left out of a scale; one with enough is scored on the answers it has."
    table = Table("flow", "Flow of rows", heads, rows, note if results.scales else "")
    read = counted(results.flow[0].rows, "row")
    opening = f"All {read} were kept" if kept == results.flow[0].rows else f"From {read}, {kept:,} were taken"
    # The table already gives the rows without a score.
    own = (n for n in results.notices if not n.analysis and (n.level, n.code) != ("note", "unscored"))
    lines = condense(own, lambda name: display_name(results, name), results=results)
    lead = Paragraph(text("{} for analysis ({}).", opening, Ref(table.id)))
    return Section("data", "Data", [lead, table, *alerts(lines), *notes(lines)])
