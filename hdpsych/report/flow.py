"""The flow of rows: read, filtered, scored."""

from __future__ import annotations

from itertools import pairwise

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Column, Paragraph, Ref, Row, Section, Table
from hdpsych.report.names import conditions_text, shortened_titles
from hdpsych.report.notices import alerts, notes, report_lines
from hdpsych.report.text import text
from hdpsych.report.view import columns, display_name
from hdpsych.results.model import LEFT_OUT, MERGED, SPLIT, FlowStep, Results
from hdpsych.results.wording import sentence_or


def _left_out(before: int | None, after: int | None) -> str:
    return fmt.count(None if before is None or after is None else before - after)


def _change(before: FlowStep, step: FlowStep) -> str:
    """The cell under "Left out", which also tells of rows that were merged or added."""
    if not step.change:
        return ""  # release 0.1.0 did not say how many rows a layout merged, split or left out
    if step.change == LEFT_OUT:
        return _left_out(before.rows, step.rows)
    if before.rows is None or step.rows is None:
        return "none"
    verb = {MERGED: "merged", SPLIT: "added"}[step.change]
    return f"none ({abs(before.rows - step.rows):,} {verb})"


def _step_name(results: Results, step: FlowStep) -> str:
    """A filter has titles and labels in place of the study file's names and codes."""
    fields = step.fields
    if step.code == "filter":
        where = {name: wanted for name, wanted in results.spec.data.where.items() if name in fields.get("names", [])}
        fields = fields | {"conditions": conditions_text(results, where)} if where else fields
    return sentence_or(step.step, step.wording, fields, unit="record")


def _table(results: Results) -> Table:
    first, last = results.flow[0], results.flow[-1]
    rows = [Row([_step_name(results, first), fmt.count(first.rows), "", ""])]
    for before, step in pairwise(results.flow):
        rows.append(Row([_step_name(results, step), fmt.count(step.rows), _change(before, step), ""]))
    note = ""
    if results.scales:
        rows.append(Row(["Scored"], heading=True))
        note = f"A {results.unit} with too few answers has no score; one with enough is scored on the answers given."
    for scale in results.scales:
        counts = [fmt.count(scale.scored), _left_out(last.rows, scale.scored), fmt.count(scale.prorated)]
        rows.append(Row([display_name(results, scale.name), *counts], indent=True))
    heads = [*columns("Step", "Number", "Left out"), Column("Scored with gaps")]
    return Table("flow", "Flow from the data to the scores", heads, rows, note)


def _opening(results: Results) -> list[Block]:
    read, kept = results.flow[0].rows, results.flow[-1].rows
    if read == 0:
        return [Paragraph("No answers were read. All results follow from the item parameters alone.")]
    if read is None or kept is None:
        taken = f"{results.unit.capitalize()}s were taken"
    elif all(step.rows == read for step in results.flow):
        taken = f"All {counted(read, results.unit)} were kept"
    else:
        # What was read may be empty lines, single answers or several forms side by side.
        read_unit = "visit" if results.flow[0].code == "visits_read" else "record"
        verb = "was" if kept == 1 else "were"
        taken = f"From {counted(read, read_unit)}, {counted(kept, results.unit)} {verb} taken"
    table = _table(results)
    return [Paragraph(text("{} for analysis ({}).", taken, Ref(table.id))), table]


def wording_sections(results: Results) -> list[Section]:
    """For the supplement: the whole of each title that tables and figures shorten."""
    rows = [Row([name, title]) for name, title in shortened_titles(results).items()]
    table = Table("wording-table", "Shortened titles in full", [Column("Name", "left"), Column("Title", "left")], rows)
    return [Section("wording", "Items and variables", [table])] if rows else []


def flow_section(results: Results) -> Section:
    # The table gives the rows without a score, and the first page says that counts are hidden.
    told = {("note", "unscored"), ("note", "suppressed")}
    on_data = [notice for notice in results.notices if not notice.analysis and (notice.level, notice.code) not in told]
    lines = report_lines(on_data, results)
    return Section("data", "Data", [*_opening(results), *alerts(lines), *notes(lines)])
