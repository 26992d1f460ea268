"""The tables of a Rasch analysis: the overview, each model's items and scores, dependent pairs, and DIF."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Column, Row, Table, Text
from hdpsych.report.sections.rasch.findings import (
    LEVEL,
    dependent_pairs,
    items_tested,
    items_with,
    most_thresholds,
    thresholds_by_item,
)
from hdpsych.report.sections.rows import extent_of, side_by_side, statistic_row, with_second
from hdpsych.report.text import joined, text
from hdpsych.report.view import View, chunks, columns
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.catalogue.rasch.rasch import RaschSpec
from hdpsych.results.query import Facts

MODEL_NAMES = {"partial_credit": "partial credit model", "rating_scale": "rating scale model"}
MODELS_PER_TABLE = 3

MOST_THRESHOLDS_BESIDE_FIT = 4
"""More would make the item table wider than a page, so they get a table of their own."""
ROWS_PER_BLOCK = 8
MOST_BLOCKS = 3

MOST_PAIRS = 10


def _row(title: Text, cells: list[Facts], cell: Callable[[Facts], Text]) -> Row:
    return Row([title, *map(cell, cells)])


def _beside_chance(title: Text, cells: list[Facts], statistic: StatisticName, chance_statistic: StatisticName) -> Row:
    return _row([title, " (limit)"], cells, lambda facts: with_second(facts, statistic, chance_statistic))


def _people_rows(cells: list[Facts]) -> list[Row]:
    return [
        _row(text("*n*"), cells, lambda facts: fmt.count(facts.get("items").n)),
        _row("Mean (SD), logits", cells, lambda facts: with_second(facts, "person_mean", "person_sd")),
        statistic_row(cells, "floor_pct", "Lowest possible score, %"),
        statistic_row(cells, "ceiling_pct", "Highest possible score, %"),
        _row(
            "Separation reliability (95% CI)",
            cells,
            lambda facts: fmt.shown_with_interval(facts.get("separation_reliability")),
        ),
        _row("Separation index (strata)", cells, lambda facts: with_second(facts, "separation_index", "strata")),
    ]


def _disordered(facts: Facts) -> str:
    if most_thresholds(facts) < 2:
        return fmt.EMPTY
    in_all = len(items_with(facts, "disordered"))
    return f"{in_all} ({len(items_with(facts, 'disordered_beyond_chance'))})" if in_all else "0"


def _item_rows(cells: list[Facts]) -> list[Row]:
    return [
        statistic_row(cells, "items", "Number"),
        _row("Locations, logits", cells, lambda facts: extent_of(facts, "location")),
        statistic_row(cells, "items_misfit", "Misfitting"),
        _row("Disordered (beyond chance)", cells, _disordered),
        statistic_row(cells, "scalability", text("Scalability, *H*")),
        _row(
            "Rating scale model, χ² (df)",
            cells,
            lambda facts: with_second(facts, "rating_scale_chisq", "rating_scale_df"),
        ),
        statistic_row(cells, "rating_scale_p", text("Rating scale model, *p*")),
    ]


def _residual_rows(cells: list[Facts]) -> list[Row]:
    return [
        statistic_row(cells, "q3_max"),
        _beside_chance("Largest Q3*", cells, "q3_star_max", "q3_star_by_chance"),
        statistic_row(cells, "pairs_dependent"),
        _beside_chance("First residual eigenvalue", cells, "residual_eigenvalue", "residual_eigenvalue_by_chance"),
        _beside_chance(text("Significant *t*-tests, %"), cells, "smith_pct", "smith_pct_by_chance"),
        statistic_row(cells, "set_correlation", text("*r* between the two item sets")),
    ]


def _invariance_rows(cells: list[Facts], variable: str) -> list[Row]:
    return [
        _row(
            "Andersen's χ² (df)",
            cells,
            lambda facts: with_second(facts, "andersen_chisq", "andersen_df", versus=variable),
        ),
        _row(text("*p*"), cells, lambda facts: fmt.shown(facts.get("andersen_p", versus=variable))),
        _row(
            text("*p*, corrected for small groups"),
            cells,
            lambda facts: fmt.shown(facts.get("andersen_p_corrected", versus=variable)),
        ),
        _row("Items with DIF", cells, lambda facts: fmt.shown(facts.get("items_flagged", versus=variable))),
    ]


def _under(heading: str, rows: list[Row]) -> list[Row]:
    """Without the rows that have no value, and without the heading if none is left."""
    kept = [Row(row.cells, indent=True) for row in rows if any(cell != fmt.EMPTY for cell in row.cells[1:])]
    return [Row([heading], heading=True), *kept] if kept else []


def _overview_note(cells: list[Facts]) -> Text:
    sentences: list[Text] = ["Item locations average 0. Separation leaves out the lowest and highest scores."]
    if any(facts.all("items_misfit") for facts in cells):
        sentences.append(text("An item misfits at an adjusted *p* ≤ {}.", LEVEL))
    if any(facts.value("rating_scale_p") is not None for facts in cells):
        sentences.append("The rating scale model is tested against the partial credit model.")
    if any(facts.all("q3_star_max") for facts in cells):
        sentences.append(
            "Q3 is the correlation between two items' residuals, and Q3* is Q3 less its mean. "
            "A limit is what 95% of samples stay within if the model holds."
        )
    if any(facts.all("smith_pct") for facts in cells):
        sentences.append(
            text(
                "The first component of the residuals splits the items into two sets. The *t*-tests compare each "
                "person's estimates from the two, and *r* is free of measurement error."
            )
        )
    if any(facts.all("items_flagged") for facts in cells):
        sentences.append("DIF, differential item functioning.")
    return joined(sentences)


def overview_tables(view: View[RaschSpec], all_cells: list[Facts]) -> list[Table]:
    """With a column for each scale and group."""
    tables = []
    for number, chunk in chunks(all_cells, MODELS_PER_TABLE):
        cells = list(chunk)
        rows = _under("People", _people_rows(cells)) + _under("Items", _item_rows(cells))
        rows += _under("Local dependence and dimensions", _residual_rows(cells))
        for variable in view.options.between:
            rows += _under(f"Invariance by {view.name(variable)}", _invariance_rows(cells, variable))
        title = f"Fit to the {MODEL_NAMES[view.options.model]}" + (", continued" if number > 1 else "")
        heads = columns("Statistic", *map(view.label, cells))
        tables.append(Table(view.id("overview", number), title, heads, rows, _overview_note(cells)))
    return tables


def _threshold_cells(facts: Facts, item: str, thresholds: list[float]) -> list[Text]:
    """One that lies below the one before it is in bold. If any item has such a one, the test of that follows."""
    cells: list[Text] = []
    for index, threshold in enumerate(thresholds):
        shown = fmt.shown(facts.get("threshold", term=item, versus=index + 1))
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
    mean_squares: list[StatisticName] = [] if facts.value("routed") else ["infit", "outfit"]
    rows = []
    for item, thresholds in thresholds_by_item(facts).items():
        cells: list[Text] = [view.name(item), with_second(facts, "location", "location_se", item)]
        if with_thresholds:
            cells += _threshold_cells(facts, item, thresholds)
        cells += [fmt.shown(facts.get(statistic, item)) for statistic in mean_squares]
        rows.append(Row(cells + _test_cells(facts, item) if is_tested else cells))
    heads = columns("Item", "Location (SE)") + (_threshold_columns(facts) if with_thresholds else [])
    heads += [Column(facts.entry(statistic).heading) for statistic in mean_squares]
    notes: list[Text] = [
        "Locations are in logits. The higher an item lies, the more of the trait a high answer takes.",
        _disorder_note(facts) if with_thresholds else "",
        "Infit and outfit are the usual mean squares, which run below 1 in a short scale." if mean_squares else "",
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
    title = "Item locations and fit" if mean_squares else "Item locations"
    return Table(view.id("items", number), f"{title}: {view.label(facts)}", heads, rows, joined(notes))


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
            fmt.shown(facts.get("q3", term=pair.term, versus=pair.versus)),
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
    conclusion: Text = "Not tested" if facts.value("dif_flagged", term=item, versus=variable) is None else "Open"
    if facts.value("dif_flagged", term=item, versus=variable):
        conclusion = text("**Found**")
    elif facts.value("dif_ruled_out", term=item, versus=variable):
        conclusion = "Ruled out"
    contrast = fmt.shown_with_interval(facts.get("dif_contrast", term=item, versus=variable))
    return Row(
        [view.name(item), contrast, fmt.shown(facts.get("dif_p_adjusted", term=item, versus=variable)), conclusion]
    )


def _contrast_note(view: View[RaschSpec], facts: Facts, variable: str) -> str:
    compared = facts.series(f"levels/{variable}")
    levels = [view.mention(level, variable) for level in compared.get("levels", [])]
    if len(levels) == 2:
        return f"The contrast is the item's location for {levels[1]} less that for {levels[0]}, in logits."
    return "The contrast is the largest difference in the item's location between two groups, in logits."


def invariance_tables(view: View[RaschSpec], number: int, facts: Facts) -> list[Table]:
    """One for each variable on which an item could be tested."""
    tables = []
    limit = fmt.short(view.options.dif_logits)
    heads = [*columns("Item", "Contrast (95% CI)", text("*p*")), Column("DIF", "left")]
    for position, variable in enumerate(view.options.between, 1):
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
