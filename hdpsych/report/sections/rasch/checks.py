"""The tables of local dependence and of invariance in a Rasch analysis."""

from __future__ import annotations

from collections.abc import Sequence

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Column, Row, Table, Text
from hdpsych.report.sections.rasch.flags import LEVEL, dependent_pairs, items_tested
from hdpsych.report.text import joined, text
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.rasch.rasch import RaschSpec
from hdpsych.results.query import Facts

MOST_PAIRS = 10


def _under_models(view: View[RaschSpec], cells: list[Facts], rows: Sequence[list[list[Text]]]) -> list[Row]:
    """Each model's rows, under its name if the analysis has several."""
    stacked = []
    for facts, model_rows in zip(cells, rows, strict=True):
        if model_rows and len(cells) > 1:
            stacked.append(Row([view.label(facts)], heading=True))
        stacked += [Row(row, indent=len(cells) > 1) for row in model_rows]
    return stacked


def _pair_rows(view: View[RaschSpec], facts: Facts) -> list[list[Text]]:
    return [
        [
            f"{view.name(pair.term)} and {view.name(pair.versus)}",
            fmt.shown(facts.get("q3", pair.term, pair.versus)),
            fmt.shown(pair),
            fmt.shown(facts.get("q3_star_by_chance")),
        ]
        for pair in dependent_pairs(facts)[:MOST_PAIRS]
    ]


def dependence_table(view: View[RaschSpec], cells: list[Facts]) -> Table:
    rows = _under_models(view, cells, [_pair_rows(view, facts) for facts in cells])
    is_cut = any(len(dependent_pairs(facts)) > MOST_PAIRS for facts in cells)
    note = joined(
        [
            "Q3* is Q3 less its mean over all pairs. If the model holds, no pair passes the limit in 95% of samples.",
            f"At most the {MOST_PAIRS} largest of a scale are shown." if is_cut else "",
        ]
    )
    heads = columns("Items", "Q3", "Q3*", "Limit")
    return Table(view.id("dependence"), "Locally dependent pairs of items", heads, rows, note)


def _dif_row(view: View[RaschSpec], facts: Facts, item: str, variable: str) -> Row:
    conclusion: Text = "Not tested" if facts.value("dif_flagged", item, variable) is None else "Open"
    if facts.value("dif_flagged", item, variable):
        conclusion = text("**Found**")
    elif facts.value("dif_ruled_out", item, variable):
        conclusion = "Ruled out"
    contrast = fmt.shown_with_interval(facts.get("dif_contrast", item, variable))
    return Row([view.name(item), contrast, fmt.shown(facts.get("dif_p_adjusted", item, variable)), conclusion])


def _contrast_note(view: View[RaschSpec], facts: Facts, variable: str) -> str:
    compared = facts.series(f"levels/{variable}")
    levels = [view.mention(level, variable) for level in compared.get("levels", [])]
    if len(levels) == 2:
        return f"The contrast is the item's location for {levels[1]} less that for {levels[0]}, in logits."
    return "The contrast is the largest difference in the item's location between two groups, in logits."


def invariance_tables(view: View[RaschSpec], number: int, facts: Facts) -> list[Table]:
    """One for each variable on which an item could be tested."""
    tables = []
    limit = fmt.short(view.spec.dif_logits)
    heads = [*columns("Item", "Contrast (95% CI)", text("*p*")), Column("DIF", "left")]
    for position, variable in enumerate(view.spec.between, 1):
        if not items_tested(facts, "dif_flagged", variable):
            continue
        rows = [_dif_row(view, facts, item, variable) for item in facts.terms("location")]
        note = text(
            "{} *p* is adjusted by Holm's method. DIF is found if *p* ≤ {} and the contrast is at least {} in size, "
            "ruled out if its whole interval is smaller than that, and otherwise open.",
            _contrast_note(view, facts, variable),
            LEVEL,
            limit,
        )
        title = f"Differential item functioning (DIF) by {view.name(variable)}: {view.label(facts)}"
        tables.append(Table(view.id("dif", number, position), title, heads, rows, note))
    return tables
