"""The figures of one Rasch model: the person–item map, category curves, and observed against expected answers."""

from __future__ import annotations

import math
from typing import Any

from hdpsych.report.charts.item_map import item_map
from hdpsych.report.charts.lines import Line, Panel, line_plots
from hdpsych.report.document import Figure
from hdpsych.report.sections.bars import heights, merging_note
from hdpsych.report.sections.rasch.findings import items_with, thresholds_by_item
from hdpsych.report.sections.rows import extent_of
from hdpsych.report.text import words
from hdpsych.report.view import View, chunks
from hdpsych.results.catalogue.rasch.rasch import RaschSpec
from hdpsych.results.query import Facts

AXIS = "Location (logits)"
PANELS_PER_FIGURE = 15
"""Three rows of five leave half a page for a table."""
Z_95 = 1.96


def _across(panels: int) -> int | None:
    """The number of columns, where the usual one would make the figure too tall."""
    if panels > 8:
        return 5
    return 4 if panels > 6 else None


def _subject(view: View[RaschSpec], facts: Facts, page: int) -> str:
    return view.label(facts) + (", continued" if page > 1 else "")


def person_item_map(view: View[RaschSpec], number: int, facts: Facts) -> Figure:
    """It shows the items alone if the people's histogram is hidden."""
    thresholds = {view.name(item): values for item, values in thresholds_by_item(facts).items()}
    disordered = [view.name(item) for item in items_with(facts, "disordered")]
    every = [value for values in thresholds.values() for value in values]
    people = facts.series("people")
    edges = people.get("edges") or [math.floor(min(every) - 0.1), math.ceil(max(every) + 0.1)]
    if people:
        caption = (
            f"Person–item map: {view.label(facts)}. Above, the people; below, each item's thresholds. "
            "People far from any threshold are measured poorly."
        ) + merging_note([people], bool(view.results.suppress_below))
    else:
        caption = f"Item thresholds: {view.label(facts)}. The people are not shown, to hide small counts."
    if disordered:
        caption += " Orange diamonds mark an item whose thresholds are disordered."
    return Figure(
        view.id("map", number),
        caption,
        f"The thresholds of {len(thresholds)} items, which run from {extent_of(facts, 'threshold')} logits.",
        item_map(edges, heights(people), thresholds, axis_label=AXIS, marked=disordered),
    )


def category_figures(view: View[RaschSpec], number: int, facts: Facts) -> list[Figure]:
    """Of the items with disordered thresholds."""
    series = facts.series("categories")
    all_panels = []
    for item in items_with(facts, "disordered") if series else []:
        lines = [Line(f"Answer {answer}", series["theta"], curve) for answer, curve in series["items"][item].items()]
        all_panels.append(Panel(view.name(item), lines, y_limits=(0, 1.02)))
    return [
        Figure(
            view.id("categories", number, page),
            f"Category curves where thresholds are disordered: {_subject(view, facts, page)}. Each is the probability "
            "of one answer, after any reversal. An answer whose curve is nowhere on top is never the likeliest.",
            f"The probability of each answer by location for {words((panel.title for panel in panels), 4)}.",
            line_plots(panels, AXIS, "Probability", columns=_across(len(panels))),
        )
        for page, panels in chunks(all_panels, PANELS_PER_FIGURE)
    ]


def _class_mean_panel(title: str, series: dict[str, Any], index: int, top: int) -> Panel:
    logits, observed_means, expected_means, envelope = [], [], [], []
    classes = zip(*(series[key][index] for key in ("logit", "observed", "expected", "se")), strict=True)
    for logit, observed, expected, se in classes:
        if observed is not None:  # else nobody in the class answered the item
            logits.append(logit)
            observed_means.append(observed)
            expected_means.append(expected)
            envelope.append((logit, max(expected - Z_95 * se, 0), min(expected + Z_95 * se, top)))
    lines = [Line("Expected", logits, expected_means), Line("Observed", logits, observed_means, "points")]
    return Panel(title, lines, y_limits=(-0.05 * top, 1.05 * top), envelope=envelope)


def class_mean_figures(view: View[RaschSpec], number: int, facts: Facts) -> list[Figure]:
    series, thresholds = facts.series("class_means"), thresholds_by_item(facts)
    all_panels = []
    for index, item in enumerate(series.get("items", [])):
        title = view.name(item) + (" (misfits)" if facts.value("misfit", item) else "")
        all_panels.append(_class_mean_panel(title, series, index, len(thresholds[item])))
    return [
        Figure(
            view.id("expected", number, page),
            f"Observed and expected answers: {_subject(view, facts, page)}. Each point is the mean category, counted "
            "from 0, of a class of people with similar scores, the extreme ones left out. If the model holds, about 1 "
            "point in 20 falls outside the shaded range around what their sums lead one to expect.",
            f"Observed and expected mean answers by location for {words((panel.title for panel in panels), 4)}.",
            line_plots(panels, AXIS, "Mean category", columns=_across(len(panels))),
        )
        for page, panels in chunks(all_panels, PANELS_PER_FIGURE)
    ]
