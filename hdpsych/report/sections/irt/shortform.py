"""Short forms."""

from __future__ import annotations

import math
from collections.abc import Iterator

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.lines import line_plots
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.phrases import named
from hdpsych.report.sections.irt.irt import (
    GOOD_RELIABILITY,
    REFERENCE_POPULATION,
    THETA_LIMITS,
    information_panels,
    partial_credit_source,
    peak_information,
    precise_range_row,
    reliability_in_prose,
    reliability_rows,
)
from hdpsych.report.sections.models import first_few, respondents
from hdpsych.report.sections.rows import agreement_rows, side_by_side
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import Part, View, columns
from hdpsych.results.catalogue.irt.shortform import FormChoice, ShortformSpec, reason_by_item
from hdpsych.results.query import Facts
from hdpsych.spec.data import Reasons

TITLE = "Short form"
SUMS_PER_BLOCK = 10
"""A longer conversion table is set in blocks side by side."""
MOST_BLOCKS = 3
"""No more fit across a page."""


def _form_items(facts: Facts) -> list[str]:
    return [fact.term for fact in facts.all("selected") if fact.value]


def _overview(view: View, cells: list[Facts]) -> Table:
    lengths = [f"{fmt.shown(facts.get('items'))} of {fmt.shown(facts.get('items_full'))}" for facts in cells]
    rows = [
        Row(["Items", *lengths]),
        *reliability_rows(cells),
        *reliability_rows(cells, of_full_bank=True),
        precise_range_row(cells),
        *agreement_rows(cells, "r_full", "rmse_full"),
        Row(["Compared in", *(respondents(facts, "r_full") for facts in cells)]),
    ]
    note = (
        "Reliability and information are those of the answer patterns; the comparison uses the table's T-scores. "
        f"The form is part of the bank, which raises their correlation. {REFERENCE_POPULATION}"
    )
    heads = columns("Statistic", *map(view.label, cells))
    return Table(view.id("overview"), "The short form against the full bank", heads, rows, note)


def _conversion_table(view: View, number: int, facts: Facts) -> Table:
    entries: list[list[Text]] = []
    for t_score in facts.all("t_score"):
        summed_score = text("**{}**", t_score.term.replace("-", "−"))
        entries.append([summed_score, fmt.shown(t_score), fmt.shown(facts.get("t_se", t_score.term))])
    blocks = min(MOST_BLOCKS, math.ceil(len(entries) / SUMS_PER_BLOCK))
    heads = columns("Sum", "T-score", "SE") + [Column("Sum"), Column("T-score"), Column("SE")] * (blocks - 1)
    title = f"From summed score to T-score: {view.label(facts)}"
    items = words(map(view.name, _form_items(facts)), 40)
    note = f"Add the answers to {items}, after any reversal. The sum needs every answer."
    return Table(view.id("table", number), title, heads, side_by_side(entries, blocks), note)


def _information_figure(view: View, number: int, facts: Facts) -> Figure:
    curves = {"Short form": facts.series("information"), "Full bank": facts.series("information/full")}
    peaks = words(peak_information(curve) for curve in curves.values())
    return Figure(
        view.id("information", number),
        f"The short form against the full bank: {view.label(facts)}. "
        f"The dotted line is a reliability of {GOOD_RELIABILITY:.2f}.",
        f"Information and standard error by θ. The short form and the full bank peak at {peaks}.",
        line_plots(information_panels(curves), "Trait (θ)", "", x_limits=THETA_LIMITS),
    )


def _finding(view: View, facts: Facts) -> Text:
    return text(
        "The {}-item form of {} had {} (full bank {}). It correlated with the full bank at {} in {}.",
        fmt.shown(facts.get("items")),
        view.label(facts),
        reliability_in_prose(facts),
        fmt.shown(facts.get("marginal_reliability_full")),
        fmt.shown(facts.get("r_full")),
        respondents(facts, "r_full"),
    )


def _with_reasons(reasons: Reasons) -> str:
    return words((f"{item} ({reason})" if reason else item for item, reason in reason_by_item(reasons).items()), 12)


def _judgements(spec: FormChoice) -> str:
    """What judgement kept and dropped, with its reasons."""
    sentences = []
    if spec.keep:
        sentences.append(f"The authors chose to keep {_with_reasons(spec.keep)}.")
    if spec.drop:
        sentences.append(f"Judgement ruled out {_with_reasons(spec.drop)}.")
    return " ".join(sentences)


def _how_chosen(spec: FormChoice) -> str:
    if spec.items:
        return "The short form's items were given."
    if spec.theta_range:
        low, high = spec.theta_range
        return f"The short form's items were chosen for the most information for θ from {fmt.span(low, high, 1)}."
    return "The short form's items were chosen for the best marginal reliability."


def _methods(view: View[ShortformSpec], cells: list[Facts]) -> Text:
    scoring = f"Summed scores were converted to expected a posteriori T-scores {view.cite('lord1984', 'thissen1995')}."
    return joined([_how_chosen(view.options), _judgements(view.options), scoring, partial_credit_source(view, cells)])


def part(view: View[ShortformSpec]) -> Part:
    cells = view.with_values("t_score")
    if not cells:
        return Part("No short form could be made.", "", [Paragraph("No short form could be made.")])
    findings = first_few([_finding(view, facts) for facts in cells])
    contents = f"It holds {words(map(view.name, _form_items(cells[0])), 12)}." if len(cells) == 1 else ""
    pointer = text("{} converts its sum to a T-score.", Ref(view.id("table", 1)))
    lead = Paragraph(joined([findings, contents, _judgements(view.options), pointer]))
    blocks: list[Block] = [lead, _overview(view, cells)]
    for number, facts in enumerate(cells, 1):
        blocks += [_conversion_table(view, number, facts), _information_figure(view, number, facts)]
    return Part(findings, _methods(view, cells), blocks)


def form_phrase(view: View, form: FormChoice) -> str:
    if form.items:
        return f"the items {named(view.results, form.items)}"
    return f"{form.length} items" if form.length else "the default length"


def design(view: View[ShortformSpec]) -> Iterator[str]:
    yield f"The form had {form_phrase(view, view.options)}."
