"""Adaptive tests."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.lines import Line, Panel, Rule, line_plots
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.numbers import short
from hdpsych.report.phrases import every
from hdpsych.report.sections.irt.irt import (
    REFERENCE_POPULATION,
    partial_credit_source,
    precise_range_row,
    reliability_rows,
)
from hdpsych.report.sections.irt.shortform import form_phrase
from hdpsych.report.sections.models import first_few, respondents
from hdpsych.report.sections.rows import agreement_rows, side_by_side, statistic_row, with_second
from hdpsych.report.text import joined, text
from hdpsych.report.view import Part, View, columns
from hdpsych.results.catalogue.irt.bank import BankSpec
from hdpsych.results.catalogue.irt.cat import CatSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.query import Facts

TITLE = "Adaptive test"
SELECTIONS = {"mpwi": "posterior-weighted information", "mfi": "information at the current estimate"}
EXPOSURE_BLOCKS = 3
"""So many pairs of columns fit across a page."""


def _under(title: str, rows: list[Row]) -> list[Row]:
    return [Row([title], heading=True), *(replace(row, indent=True) for row in rows)]


def _overview(view: View[CatSpec], cells: list[Facts]) -> Table:
    full_bank = [statistic_row(cells, "items"), *reliability_rows(cells), precise_range_row(cells)]
    precise_shares = [fmt.percent(facts.value("precise_pct")) for facts in cells]
    adaptive_test = [
        Row(["Taken by", *(respondents(facts, "mean_items") for facts in cells)]),
        Row(["Items, mean (median)", *(with_second(facts, "mean_items", "median_items") for facts in cells)]),
        statistic_row(cells, "se_mean", "Mean standard error, θ"),
        Row([f"Reached a standard error of {view.options.max_se:g}", *precise_shares]),
        statistic_row(cells, "items_unused"),
        *agreement_rows(cells, "r_full", "rmse_full"),
    ]
    short_form = [
        statistic_row(cells, "shortform_items", "Items"),
        *agreement_rows(cells, "shortform_r_full", "shortform_rmse_full"),
    ]
    rows = [
        *_under("Full bank", full_bank),
        *_under("Adaptive test", adaptive_test),
        *_under("Short form, scored by its sum", short_form),
    ]
    title = "The adaptive test against the full bank and a short form"
    heads = columns("Statistic", *map(view.label, cells))
    return Table(view.id("overview"), title, heads, rows, f"One unit of θ is 10 T points. {REFERENCE_POPULATION}")


def _by_theta_table(view: View[CatSpec], number: int, facts: Facts) -> Table:
    column_by_statistic: dict[StatisticName, Column] = {
        "mean_items": Column("Mean", group="Items"),
        "median_items": Column("Median", group="Items"),
        "se_mean": Column(facts.entry("se_mean").heading, group="Adaptive test"),
        "bias": Column(facts.entry("bias").heading, group="Adaptive test"),
        "rmse": Column(facts.entry("rmse").heading, group="Adaptive test"),
        "shortform_bias": Column(facts.entry("bias").heading, group="Short form"),
        "shortform_rmse": Column(facts.entry("rmse").heading, group="Short form"),
    }
    rows = []
    for level in facts.terms("bias"):
        values = [fmt.shown(facts.get(statistic, level)) for statistic in column_by_statistic]
        rows.append(Row([fmt.short(float(level)), *values]))
    note = (
        f"{view.options.per_theta:,} simulees at each level. "
        "Bias is the estimate minus the true θ, and RMSE the root mean square of that difference. "
        "Where the bank has little information, estimates are drawn towards 0."
    )
    title = f"Length and error by level of the trait: {view.label(facts)}"
    return Table(view.id("theta", number), title, [Column("True θ", "left"), *column_by_statistic.values()], rows, note)


def _by_theta_figure(view: View, number: int, facts: Facts) -> Figure:
    levels = facts.terms("bias")
    theta = [float(level) for level in levels]

    def line(label: str, statistic: StatisticName) -> Line:
        return Line(label, theta, [facts.value(statistic, level) for level in levels], "marked")

    test_length = line("Adaptive test", "mean_items")
    form_length = Line("Short form", theta, [facts.value("shortform_items")] * len(levels), "marked")
    longest = max(length or 0 for length in [*test_length.y, *form_length.y])
    panels = [
        Panel("Mean number of items", [test_length, form_length], y_limits=(0, 1.08 * longest)),
        Panel("Bias, θ", [line("Adaptive test", "bias"), line("Short form", "shortform_bias")], [Rule(0)]),
        Panel("RMSE, θ", [line("Adaptive test", "rmse"), line("Short form", "shortform_rmse")], [Rule(0)]),
    ]
    lengths = fmt.extent(test_length.y, facts.entry("mean_items").digits)
    return Figure(
        view.id("curves", number),
        f"Test length, bias and root mean square error by true θ, in simulees: {view.label(facts)}.",
        f"Three curves over θ. The adaptive test takes {lengths} items on average.",
        line_plots(panels, "True θ", "", columns=3, aspect=0.85),
    )


def _exposure_table(view: View, cells: list[Facts]) -> Table:
    rows = []
    for facts in cells:
        if len(cells) > 1:
            rows.append(Row([view.label(facts)], heading=True))
        # Rounding keeps tied items in the bank's order.
        most_given_first = sorted(facts.all("exposure_pct"), key=lambda fact: -round(fact.value or 0, 9))
        rows += side_by_side([[view.name(fact.term), fmt.shown(fact)] for fact in most_given_first], EXPOSURE_BLOCKS)
    heads = [Column("Item", "left"), Column("Given, %")] * EXPOSURE_BLOCKS
    return Table(view.id("exposure"), "Item exposure", heads, rows, "The share of tests in which each item was given.")


def _finding(view: View, facts: Facts) -> Text:
    return text(
        "In {}, the adaptive test of {} took {} of {} items on average, "
        "and correlated with the full bank at {} ({}-item short form: {}).",
        respondents(facts, "mean_items"),
        view.label(facts),
        fmt.shown(facts.get("mean_items")),
        fmt.shown(facts.get("items")),
        fmt.shown(facts.get("r_full")),
        fmt.shown(facts.get("shortform_items")),
        fmt.shown(facts.get("shortform_r_full")),
    )


def _methods(view: View[CatSpec], simulated: bool) -> str:
    spec = view.options
    people = "simulees with a standard normal trait" if simulated else "the complete answer patterns"
    return (
        f"Adaptive tests were simulated on {people}. "
        f"Each next item had the most {SELECTIONS[spec.selection]} {view.cite('choi2009')}, "
        "and scores were expected a posteriori estimates. "
        f"A test ended after {spec.max_items} items, "
        f"or after at least {spec.min_items} once the standard error was {spec.max_se:g} or less."
    )


def part(view: View[CatSpec]) -> Part:
    cells = view.with_values("mean_items")
    if not cells:
        return Part("No test could be simulated.", "", [Paragraph("No test could be simulated.")])
    findings = first_few([_finding(view, facts) for facts in cells])
    pointer = text(" {} shows where on the trait it is short and precise.", Ref(view.id("theta", 1)))
    blocks: list[Block] = [Paragraph([findings, pointer]), _overview(view, cells)]
    details: list[Block] = []
    for number, facts in enumerate(cells, 1):
        blocks.append(_by_theta_figure(view, number, facts))
        details.append(_by_theta_table(view, number, facts))
    details.append(_exposure_table(view, cells))
    methods = [_methods(view, simulated=bool(cells[0].value("simulated"))), partial_credit_source(view, cells)]
    return Part(findings, joined(methods), blocks, details)


def design(view: View[CatSpec | BankSpec]) -> Iterator[str]:
    spec = view.options
    if spec.simulees:
        yield f"Adaptive tests were given to {spec.simulees:,} simulees."
    levels = every(map(short, spec.theta)) or "−3 to 3 in steps of 0.5"
    yield f"The bias and error of adaptive tests came from {spec.per_theta:,} simulees at each θ of {levels}."
    if spec.shortform:
        yield f"The short form had {form_phrase(view, spec.shortform)}."
