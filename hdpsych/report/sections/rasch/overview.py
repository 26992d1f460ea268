"""The summary table of a Rasch analysis, with a column for each scale and group."""

from __future__ import annotations

from collections.abc import Callable

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Row, Table, Text
from hdpsych.report.sections.irt.rows import extent_of, statistic_row, with_second
from hdpsych.report.sections.rasch.flags import LEVEL, items_with, most_thresholds
from hdpsych.report.text import joined, text
from hdpsych.report.view import View, chunks, columns
from hdpsych.results.catalogue.rasch.rasch import RaschSpec
from hdpsych.results.query import Facts

MODEL_NAMES = {"partial_credit": "partial credit model", "rating_scale": "rating scale model"}
MODELS_PER_TABLE = 3


def _row(title: Text, cells: list[Facts], cell: Callable[[Facts], Text]) -> Row:
    return Row([title, *map(cell, cells)])


def _beside_chance(title: Text, cells: list[Facts], statistic: str, chance_statistic: str) -> Row:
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


def _note(cells: list[Facts]) -> Text:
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
    tables = []
    for number, chunk in chunks(all_cells, MODELS_PER_TABLE):
        cells = list(chunk)
        rows = _under("People", _people_rows(cells)) + _under("Items", _item_rows(cells))
        rows += _under("Local dependence and dimensions", _residual_rows(cells))
        for variable in view.spec.between:
            rows += _under(f"Invariance by {view.name(variable)}", _invariance_rows(cells, variable))
        title = f"Fit to the {MODEL_NAMES[view.spec.model]}" + (", continued" if number > 1 else "")
        heads = columns("Statistic", *map(view.label, cells))
        tables.append(Table(view.id("overview", number), title, heads, rows, _note(cells)))
    return tables
