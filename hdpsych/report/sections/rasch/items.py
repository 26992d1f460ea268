"""The tables of one Rasch model: its items, and its scores."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Column, Row, Table, Text
from hdpsych.report.sections.irt.rows import side_by_side, with_second
from hdpsych.report.sections.rasch.flags import LEVEL, items_with, most_thresholds, thresholds_by_item
from hdpsych.report.text import joined, text
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.rasch.rasch import RaschSpec
from hdpsych.results.query import Facts

MOST_THRESHOLDS_BESIDE_FIT = 4
"""More would make the item table wider than a page, so they get a table of their own."""
ROWS_PER_BLOCK = 8
MOST_BLOCKS = 3


def _threshold_cells(facts: Facts, item: str, thresholds: list[float]) -> list[Text]:
    """One that lies below the one before it is in bold. If any item has such a one, the test of that follows."""
    cells: list[Text] = []
    for index, threshold in enumerate(thresholds):
        shown = fmt.shown(facts.get("threshold", item, index + 1))
        cells.append(text("**{}**", shown) if index and threshold < thresholds[index - 1] else shown)
    cells += [""] * (most_thresholds(facts) - len(cells))
    if items_with(facts, "disordered"):
        cells.append(fmt.shown(facts.get("disorder_p", item)) if facts.value("disordered", item) else "")
    return cells


def _threshold_columns(facts: Facts) -> list[Column]:
    titles: list[Text] = [str(index + 1) for index in range(most_thresholds(facts))]
    if items_with(facts, "disordered"):
        titles.append(text("*p*"))
    return [Column(title, group="Thresholds") for title in titles]


def _disorder_note(facts: Facts) -> Text:
    if not items_with(facts, "disordered"):
        return ""
    return text(
        "A threshold is in bold if it lies below the one before it, and the thresholds' *p* tests that disorder."
    )


def _test_cells(facts: Facts, item: str) -> list[Text]:
    cells: list[Text] = [
        fmt.shown(facts.get(statistic, item)) for statistic in ("conditional_infit", "conditional_outfit")
    ]
    p = fmt.shown(facts.get("fit_p_adjusted", item))
    return [*cells, text("**{}**", p) if facts.value("misfit", item) else p]


def item_table(view: View[RaschSpec], number: int, facts: Facts) -> Table:
    """A binary item's one threshold is its location, so a binary scale shows no thresholds."""
    with_thresholds = 1 < most_thresholds(facts) <= MOST_THRESHOLDS_BESIDE_FIT
    is_tested = bool(facts.terms("fit_p_adjusted"))
    rows = []
    for item, thresholds in thresholds_by_item(facts).items():
        cells: list[Text] = [view.name(item), with_second(facts, "location", "location_se", item)]
        if with_thresholds:
            cells += _threshold_cells(facts, item, thresholds)
        cells += [fmt.shown(facts.get(statistic, item)) for statistic in ("infit", "outfit")]
        rows.append(Row(cells + _test_cells(facts, item) if is_tested else cells))
    heads = columns("Item", "Location (SE)") + (_threshold_columns(facts) if with_thresholds else [])
    heads += [Column("Infit"), Column("Outfit")]
    notes: list[Text] = [
        "Locations are in logits. The higher an item lies, the more of the trait a high answer takes.",
        _disorder_note(facts) if with_thresholds else "",
        "Infit and outfit are the usual mean squares, which run below 1 in a short scale.",
    ]
    if is_tested:
        heads += [Column(title, group="Given the sum") for title in ("Infit", "Outfit", text("*p*"))]
        notes.append(
            text(
                "Given the sum they average 1, and above 1 an item discriminates less than the model expects. "
                "Their *p* tests the infit, is adjusted for the number of items, and is in bold if {} or less. "
                "Outfit is not tested, since one surprising answer can decide it.",
                LEVEL,
            )
        )
    return Table(view.id("items", number), f"Item locations and fit: {view.label(facts)}", heads, rows, joined(notes))


def threshold_tables(view: View[RaschSpec], number: int, facts: Facts) -> list[Table]:
    """None if the item table has room for the thresholds."""
    if most_thresholds(facts) <= MOST_THRESHOLDS_BESIDE_FIT:
        return []
    rows = [
        Row([view.name(item), *_threshold_cells(facts, item, thresholds)])
        for item, thresholds in thresholds_by_item(facts).items()
    ]
    heads = [*columns("Item"), *_threshold_columns(facts)]
    note = joined(["In logits.", _disorder_note(facts)])
    return [Table(view.id("thresholds", number), f"Item thresholds: {view.label(facts)}", heads, rows, note)]


def score_table(view: View[RaschSpec], number: int, facts: Facts) -> Table:
    entries: list[list[Text]] = [
        [
            total.replace("-", "−"),
            with_second(facts, "logit", "logit_se", total),
            fmt.shown(facts.get("interval", total)),
        ]
        for total in facts.terms("logit")
    ]
    blocks = min(MOST_BLOCKS, 1 + (len(entries) - 1) // ROWS_PER_BLOCK)
    heads = [Column("Sum"), Column("Logit (SE)"), Column("0–100")] * blocks
    file_name = view.file_name(facts, "table")
    note = joined(
        [
            f"For people who answered all {len(facts.terms('location'))} items, summed after any reversal. "
            "The scores are on an interval scale only as far as the model holds.",
            text("The table is also in the file `{}`.", file_name) if file_name else "",
        ]
    )
    title = f"From sums to interval scores: {view.label(facts)}"
    return Table(view.id("scores", number), title, heads, side_by_side(entries, blocks), note)
