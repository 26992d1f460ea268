"""The tables of a DIF analysis: a summary by item, and every test."""

from __future__ import annotations

from typing import Any

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Column, Row, Table, Text
from hdpsych.report.text import joined, text
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.dif.dif import CHANCE_LEVEL
from hdpsych.results.query import Facts

KINDS = {"uniform": "Uniform", "nonuniform": "Non-uniform", "total": "Total"}
ADJUSTMENTS = {"holm": "Holm's method", "bonferroni": "Bonferroni's method", "fdr": "the false discovery rate"}


def compared_variables(facts: Facts) -> list[str]:
    """Those whose comparison did not fail."""
    return [fact.versus for fact in facts.all("rounds")]


def is_chance_flag(facts: Facts, item: str, variable: str) -> bool:
    return bool(facts.value("flagged", item, variable)) and facts.value("beyond_chance", item, variable) == 0


def chance_rule() -> Text:
    level = fmt.short(CHANCE_LEVEL).removeprefix("0")
    return text("*p* > {} after Holm's adjustment across items and variables", level)


def flagging_rule(options: dict[str, Any]) -> Text:
    adjusted = f", adjusted by {ADJUSTMENTS[options['adjust']]}" if options["adjust"] != "none" else ""
    significant = text("a likelihood-ratio *p* ≤ {}{}", fmt.short(options["alpha"]).removeprefix("0"), adjusted)
    large = text("a change in McFadden's *R*² ≥ {}", fmt.short(options["r2_change"]))
    if options["criterion"] == "chisq":
        return significant
    if options["criterion"] == "r2":
        return large
    return ["both ", significant, " and ", large]


def _item_row(view: View, facts: Facts, item: str) -> Row:
    """Each variable has two cells: the size of the effect, and a mark if the item is flagged."""
    cells: list[Text] = [view.name(item)]
    for variable in compared_variables(facts):
        size = fmt.shown(facts.get("r2_total", item, variable))
        if is_chance_flag(facts, item, variable):
            cells += [size, "○"]
        elif facts.value("flagged", item, variable):
            cells += [text("**{}**", size), "●"]
        else:
            cells += [size, ""]
    if facts.all("times_flagged"):
        cells.append(fmt.shown(facts.get("times_flagged", item)))
    return Row(cells)


def _total_row(facts: Facts, title: Text, values: list[str]) -> Row:
    cells = [title]
    for value in values:
        cells += [value, ""]
    if facts.all("times_flagged"):
        cells.append("")
    return Row(cells, indent=True)


def summary_table(view: View, number: int, facts: Facts) -> Table:
    variables = compared_variables(facts)
    counts = [count for count in facts.all("items_flagged") if count.versus in variables]
    impacts = [facts.get("impact_max", versus=variable) for variable in variables]
    rows = [
        *(_item_row(view, facts, item) for item in facts.terms("categories")),
        Row(["All items"], heading=True),
        _total_row(facts, text("*n*"), [fmt.count(count.n) for count in counts]),
        _total_row(facts, "Items flagged", [fmt.shown(count) for count in counts]),
        _total_row(facts, "Largest impact, T points", [fmt.shown(impact) for impact in impacts]),
    ]
    heads = [Column("Item", "left")]
    for variable in variables:
        title = view.name(variable) if len(variables) > 1 else text("Change in *R*² by {}", view.name(variable))
        heads += [Column(title), Column("", "left", attached=True)]
    if facts.all("times_flagged"):
        heads.append(Column(facts.entry("times_flagged").heading))
    note = text(
        "Cells give the change in McFadden's *R*² due to group. "
        "● marks an item flagged by {}; a dash, one that could not be tested. "
        "Impact is the difference between a person's score before and after allowing for DIF.",
        flagging_rule(view.options),
    )
    if any(is_chance_flag(facts, flag.term, flag.versus) for flag in facts.all("flagged")):
        note = joined([note, text("○ marks a flag that is within chance: {}.", chance_rule())])
    return Table(view.id("summary", number), f"DIF by item: {view.label(facts)}", heads, rows, note)


def _test_columns(view: View, facts: Facts) -> dict[str, Column]:
    """Each statistic of the table of tests, with its column."""
    is_adjusted = view.options["adjust"] != "none"
    column_by_statistic = {"categories": Column(facts.entry("categories").heading)}
    for kind, title in KINDS.items():
        statistic = f"p_{kind}_adjusted" if is_adjusted else f"p_{kind}"
        column_by_statistic[statistic] = Column(title, group="p")
    if facts.all("p_holm"):
        column_by_statistic["p_holm"] = Column("Holm", group="p")
    for kind, title in KINDS.items():
        column_by_statistic[f"r2_{kind}"] = Column(title, group=facts.entry("r2_total").heading)
    column_by_statistic["beta_change"] = Column(facts.entry("beta_change").heading)
    if facts.all("score_difference"):
        column_by_statistic["score_difference"] = Column("Points")
    if facts.all("r2_total_cutoff"):
        column_by_statistic["p_total_cutoff"] = Column(text("*p*"), group="Monte Carlo cut-off")
        column_by_statistic["r2_total_cutoff"] = Column(text("*R*²"), group="Monte Carlo cut-off")
    return column_by_statistic


def tests_table(view: View, number: int, facts: Facts) -> Table:
    column_by_statistic = _test_columns(view, facts)
    rows = []
    for variable in compared_variables(facts):
        rows.append(Row([view.name(variable)], heading=True))
        for item in facts.terms("categories"):
            name = text("**{}**", view.name(item)) if facts.value("flagged", item, variable) else view.name(item)
            values = [fmt.shown(facts.get(statistic, item, variable)) for statistic in column_by_statistic]
            rows.append(Row([name, *values], indent=True))
    note = (
        "Flagged items are in bold. Categories are counted after merging. "
        "The change in β is relative, from model 1 to 2."
    )
    if facts.all("p_holm"):
        note += (
            " Holm is the total test, adjusted across items and variables."
            " Points are the mean gap between the groups' expected answers at the same trait level."
        )
    if facts.all("r2_total_cutoff"):
        note += " Cut-offs are for the total test; results.csv has the others."
    heads = [*columns("Item"), *column_by_statistic.values()]
    return Table(view.id("tests", number), f"DIF tests: {view.label(facts)}", heads, rows, note)
