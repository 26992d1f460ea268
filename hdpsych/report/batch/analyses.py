"""A section per analysis, with its key statistics by sample, pooled and as forest plots; and the differences."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import nan

from hdpsych.report import numbers as fmt
from hdpsych.report.batch.comparison import (
    EQUAL,
    SIMILAR,
    Comparison,
    Quantity,
    entry_of,
    excludes_zero,
    shown_difference,
    shown_estimate,
)
from hdpsych.report.build import section_titles
from hdpsych.report.charts.forest import Estimate, forest
from hdpsych.report.document import Block, Column, Figure, Row, Section, Table, Text
from hdpsych.report.references import Bibliography
from hdpsych.report.text import text, words
from hdpsych.report.view import chunks, columns
from hdpsych.results.model import Fact
from hdpsych.results.pooling import PooledFact
from hdpsych.results.replication import Replication

INDEPENDENCE = "Pooling holds only if the samples are independent, with nobody in two of them, and were scored alike."

ROWS_WHEN_SHARED = 20  # quantities share a plot while it stays this short
ROWS_PER_PAGE = 60  # beyond this, one quantity's plot is split
MOST_FORESTS = 3  # per statistic; the tables hold the rest

COLUMNS_WITH_INTERVALS = 4  # as many as fit a page
COLUMNS_WITHOUT_INTERVALS = 8
_CONGRUENCE_NOTE = (
    f"Tucker's coefficient, in bold below {EQUAL}. "
    f"From {EQUAL} factors may be taken as equal, and from {SIMILAR} as similar. "
    "Loadings that are all high and positive give a high value whatever their pattern."
)


def _pooled_cells(pooled: PooledFact) -> list[Text]:
    if pooled.i_squared is None:
        return [fmt.count(pooled.samples), "Too few samples", fmt.EMPTY, fmt.EMPTY]
    spread = [fmt.fixed(pooled.tau_squared, 4), fmt.fixed(pooled.i_squared, 0)]
    return [fmt.count(pooled.samples), shown_estimate(pooled.fact), *spread]


def _pooled_tables(stem: str, quantities: Sequence[Quantity]) -> list[Table]:
    """Of one statistic. There is none if it is not pooled."""
    labelled = [(quantity.label, quantity.pooled) for quantity in quantities if quantity.pooled]
    if not labelled:
        return []
    any_left_out = any(pooled.left_out for _, pooled in labelled)
    heads = columns("Measure", "Samples", "Pooled (95% CI)", "τ²", "I² (%)")
    if any_left_out:
        heads.append(Column("Left out", "left"))
    rows = []
    for label, pooled in labelled:
        cells = [label, *_pooled_cells(pooled)]
        if any_left_out:
            cells.append(pooled.left_out_text)
        rows.append(Row(cells))
    _, first = labelled[0]
    note = (
        f"Random effects on the scale of {first.scale}, where x is the estimate. "
        "τ² is the variance between samples on that scale, and I² the share of their variation that is beyond chance. "
        f"With few samples both are rough, and 0 does not show that the samples agree. {INDEPENDENCE}"
    )
    return [Table(f"{stem}-pooled", f"{entry_of(first.fact).heading}, pooled across samples", heads, rows, note)]


def pooling_methods(bibliography: Bibliography) -> list[Text]:
    return [
        "Estimates were pooled by a random-effects model, with their own standard errors, "
        f"τ² by the Paule–Mandel method {bibliography.cite('paule1982')}, "
        f"the modified Hartung–Knapp interval {bibliography.cite('knapp2003')}, "
        f"and I² from Cochran's Q {bibliography.cite('higgins2002')}.",
        INDEPENDENCE,
    ]


def _forest_rows(quantities: Sequence[Quantity]) -> list[Estimate]:
    """Several quantities each get a heading, with their samples set in below it."""
    several = len(quantities) > 1
    rows = []
    for quantity in quantities:
        if several:
            rows.append(Estimate(quantity.label, nan, None, None, ""))
        for sample, fact in quantity.by_sample.items():
            if fact.value is not None:
                label = f"· {sample}" if several else sample
                rows.append(Estimate(label, fact.value, fact.lower, fact.upper, shown_estimate(fact)))
        pooled = quantity.pooled
        if pooled and pooled.fact.value is not None:
            fact = pooled.fact
            label = f"Pooled, {pooled.samples} samples (I² = {fmt.fixed(pooled.i_squared, 0)}%)"
            rows.append(Estimate(label, pooled.fact.value, fact.lower, fact.upper, shown_estimate(fact)))
    return rows


def _reference_value(quantities: Sequence[Quantity], reference: str) -> float | None:
    """A plot of several quantities has no single line to draw."""
    if len(quantities) > 1 or reference not in quantities[0].by_sample:
        return None
    return quantities[0].by_sample[reference].value


def _forests(batch: Replication, stem: str, title: str, quantities: Sequence[Quantity]) -> list[Figure]:
    with_intervals = [quantity for quantity in quantities if quantity.has_interval]
    rows_per_quantity = len(batch.samples) + 2  # with its heading and its pooled estimate
    figures: list[Figure] = []
    for _, together in chunks(with_intervals, max(1, ROWS_WHEN_SHARED // rows_per_quantity)):
        line = _reference_value(together, batch.reference)
        caption = f"{title} by sample: {words((quantity.label for quantity in together), 4)}."
        if line is not None:
            caption += " The dashed line is the reference."
        for _, page in chunks(_forest_rows(together), ROWS_PER_PAGE):
            alt = "Forest plot. " + " ".join(f"{row.label}: {row.text}." for row in page)
            figures.append(Figure(f"{stem}-forest-{len(figures)}", caption, alt, forest(page, title, reference=line)))
    return figures[:MOST_FORESTS]


def _tables(
    batch: Replication, stem: str, title: str, quantities: Sequence[Quantity], cell: Callable[[Fact], Text], note: Text
) -> list[Table]:
    """Samples down the side, since there may be many."""
    samples = [sample for sample in batch.samples if any(sample in quantity.by_sample for quantity in quantities)]
    has_intervals = any(quantity.has_interval for quantity in quantities)
    tables = []
    for number, part in chunks(quantities, COLUMNS_WITH_INTERVALS if has_intervals else COLUMNS_WITHOUT_INTERVALS):
        rows = []
        for sample in samples:
            facts = [quantity.by_sample.get(sample) for quantity in part]
            rows.append(Row([sample, *(cell(fact) if fact else fmt.EMPTY for fact in facts)]))
        heads = columns("Sample", *(quantity.label for quantity in part))
        tables.append(Table(f"{stem}-{number}", title if number == 1 else f"{title} (continued)", heads, rows, note))
    return tables


def _estimate_blocks(batch: Replication, stem: str, estimates: list[Quantity]) -> list[Block]:
    """Of one statistic."""
    fact = estimates[0].first
    note = ""
    if any(quantity.has_interval for quantity in estimates):
        note = f"With {entry_of(fact).interval}% intervals."
    tables = _tables(batch, stem, f"{entry_of(fact).heading} by sample", estimates, shown_estimate, note)
    return [*tables, *_pooled_tables(stem, estimates), *_forests(batch, stem, entry_of(fact).heading, estimates)]


def _difference_cell(fact: Fact) -> Text:
    return text("**{}**", shown_difference(fact)) if excludes_zero(fact) else shown_difference(fact)


def _difference_tables(comparison: Comparison, stem: str, estimates: list[Quantity]) -> list[Table]:
    """Of one statistic, in the order of its estimates."""
    by_key = {quantity.first.key: quantity for quantity in comparison.differences}
    differences = [by_key[quantity.first.key] for quantity in estimates if quantity.first.key in by_key]
    note = ""
    if any(quantity.has_interval for quantity in differences):
        note = "In bold, the 95% interval excludes zero."
    title = f"{entry_of(estimates[0].first).heading}: difference from {comparison.batch.reference}"
    return _tables(comparison.batch, f"{stem}-differences", title, differences, _difference_cell, note)


def _congruence_cell(fact: Fact) -> Text:
    value = fmt.fixed(fact.value, 3)
    return text("**{}**", value) if (fact.value or 0) < EQUAL else value


def _congruence_tables(comparison: Comparison, stem: str, analysis: str) -> list[Table]:
    congruences = [quantity for quantity in comparison.congruences if quantity.first.analysis == analysis]
    title = f"Congruence of the loadings with those of {comparison.batch.reference}"
    return _tables(comparison.batch, stem, title, congruences, _congruence_cell, _CONGRUENCE_NOTE)


def _section_title(batch: Replication, analysis: str) -> str:
    name, _, step = analysis.partition("/")
    title = section_titles(batch.samples[batch.reference]).get(name, name)
    return f"{title}: {step}" if step else title


def _by_analysis_and_statistic(quantities: list[Quantity]) -> dict[str, dict[str, list[Quantity]]]:
    grouped: dict[str, dict[str, list[Quantity]]] = {}
    for quantity in quantities:
        by_statistic = grouped.setdefault(quantity.first.analysis, {})
        by_statistic.setdefault(quantity.first.statistic, []).append(quantity)
    return grouped


def analysis_sections(comparison: Comparison) -> list[Section]:
    sections = []
    difference_sections = []
    for number, (analysis, by_statistic) in enumerate(_by_analysis_and_statistic(comparison.estimates).items(), 1):
        blocks: list[Block] = []
        differences: list[Block] = []
        for statistic, estimates in by_statistic.items():
            stem = f"analysis-{number}-{statistic}"
            blocks += _estimate_blocks(comparison.batch, stem, estimates)
            differences += _difference_tables(comparison, stem, estimates)
        blocks += _congruence_tables(comparison, f"congruence-{number}", analysis)
        title = _section_title(comparison.batch, analysis)
        sections.append(Section(f"analysis-{number}", title, blocks))
        if differences:
            difference_sections.append(Section(f"differences-{number}", title, differences))
    if difference_sections:
        sections.append(Section("differences", "Differences from the reference", difference_sections))
    return sections
