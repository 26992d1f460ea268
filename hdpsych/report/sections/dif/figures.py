"""The figures of a DIF analysis: expected scores on the flagged items, and the impact on people's scores."""

from __future__ import annotations

from hdpsych.report.charts.groups import Box, Boxes, box_plots
from hdpsych.report.charts.lines import Line, Panel, line_plots
from hdpsych.report.document import Figure
from hdpsych.report.sections.boxes import box
from hdpsych.report.sections.dif.tables import compared_variables
from hdpsych.report.text import words
from hdpsych.report.view import View, chunks
from hdpsych.results.query import Facts

CURVE_PANELS_PER_FIGURE = 16
"""Four rows of four."""
BOX_PANELS_PER_FIGURE = 9
"""Three rows of three."""
MOST_BOXES = 20
"""The names of more groups cannot be read in one panel."""


def _curve_panels(view: View, facts: Facts, variable: str) -> list[Panel]:
    series = facts.series(f"curves/{variable}")
    panels = []
    for item, curves in series.get("items", {}).items():
        lines = [Line(view.level(level, variable), series["trait"], curve) for level, curve in curves.items()]
        panels.append(Panel(view.name(item), lines))
    return panels


def curve_figures(view: View, number: int, facts: Facts) -> list[Figure]:
    axis = "Trait (θ)" if view.options["matching"] == "irt" else "Summed score, in SD from its mean"
    figures = []
    for variable_number, variable in enumerate(compared_variables(facts), 1):
        for page, panels in chunks(_curve_panels(view, facts, variable), CURVE_PANELS_PER_FIGURE):
            across = 4 if len(panels) > 6 or len(panels) == 4 else None
            items = words((panel.title for panel in panels), 4)
            figure = Figure(
                view.id("curves", number, variable_number, page),
                f"Expected scores by {view.name(variable)} on the flagged items: {view.label(facts)}. "
                "Categories are numbered from 0 after merging. Without DIF the curves would coincide.",
                f"Expected item score against the trait, one curve per group, for {items}.",
                line_plots(panels, axis, "Expected score", columns=across, aspect=0.75),
            )
            figures.append(figure)
    return figures


def _impact_box(facts: Facts, level: str, variable: str) -> Box:
    return box(level, lambda summary: facts.get(f"impact_group_{summary}", level, variable))


def _impact_panels(view: View, facts: Facts) -> list[Boxes]:
    """One for each variable by which allowing for DIF moved the scores."""
    panels = []
    for variable in compared_variables(facts):
        levels = [
            fact.term for fact in facts.all("impact_group_median") if fact.versus == variable and fact.value is not None
        ]
        if facts.value("impact_rms", versus=variable) and 1 < len(levels) <= MOST_BOXES:
            panels.append(Boxes(view.name(variable), [_impact_box(facts, level, variable) for level in levels]))
    return panels


def impact_figures(view: View, number: int, facts: Facts) -> list[Figure]:
    spread = "quartiles" if view.results.suppress_below else "quartiles, range"
    return [
        Figure(
            view.id("impact", number, page),
            f"The impact of DIF on scores: {view.label(facts)}. "
            f"Each person's initial score minus the purified one, by group: {spread} and mean (diamond).",
            f"Box plots of the change in score within the groups of {words(panel.title for panel in panels)}.",
            box_plots(panels, "Change, T points"),
        )
        for page, panels in chunks(_impact_panels(view, facts), BOX_PANELS_PER_FIGURE)
    ]
