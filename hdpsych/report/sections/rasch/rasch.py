"""Rasch analysis: what stands in the section, and what in the supplement."""

from __future__ import annotations

from hdpsych.report.document import Block, Paragraph, Ref, Text
from hdpsych.report.sections.models import first_few
from hdpsych.report.sections.rasch.checks import dependence_table, invariance_tables
from hdpsych.report.sections.rasch.figures import category_figures, class_mean_figures, person_item_map
from hdpsych.report.sections.rasch.findings import account, finding, gravest_first, unfitted
from hdpsych.report.sections.rasch.flags import most_thresholds
from hdpsych.report.sections.rasch.items import MOST_THRESHOLDS_BESIDE_FIT, item_table, score_table, threshold_tables
from hdpsych.report.sections.rasch.methods import methods
from hdpsych.report.sections.rasch.overview import overview_tables
from hdpsych.report.text import joined, series, text
from hdpsych.report.view import Part, View
from hdpsych.results.catalogue.rasch.rasch import RaschSpec
from hdpsych.results.query import Facts

TITLE = "Rasch analysis"
MOST_MODELS_IN_FULL = 2
"""With more, each model's own tables and figures go to the supplement."""
MOST_ITEMS_IN_SECTION = 20


def _pointers(view: View[RaschSpec], number: int, facts: Facts) -> Text:
    places = [text("{} gives the items", Ref(view.id("items", number)))]
    if most_thresholds(facts) > MOST_THRESHOLDS_BESIDE_FIT:
        places.append(text("{} their thresholds", Ref(view.id("thresholds", number))))
    if facts.all("logit"):
        places.append(text("{} the interval score for each sum", Ref(view.id("scores", number))))
    return [series(places), "."]


def part(view: View[RaschSpec]) -> Part:
    cells = view.with_values("location")
    if not cells:
        return Part("No Rasch model can be reported.", "", [Paragraph("No Rasch model can be reported.")])
    of_each_model = [finding(view, facts) for facts in gravest_first(view, cells)]
    findings = joined([first_few(of_each_model), unfitted(view, cells)])
    blocks: list[Block] = [Paragraph(findings), *overview_tables(view, cells)]
    if (dependence := dependence_table(view, cells)).rows:
        blocks.append(dependence)
    details: list[Block] = []
    for number, facts in enumerate(cells, 1):
        place = blocks if len(cells) <= MOST_MODELS_IN_FULL else details
        place_for_items = place if len(facts.terms("location")) <= MOST_ITEMS_IN_SECTION else details
        place.append(Paragraph([account(view, facts), " ", _pointers(view, number, facts)]))
        place_for_items.append(item_table(view, number, facts))
        place.append(person_item_map(view, number, facts))
        place += category_figures(view, number, facts)
        details += threshold_tables(view, number, facts)
        details += invariance_tables(view, number, facts)
        if facts.all("logit"):
            details.append(score_table(view, number, facts))
        details += class_mean_figures(view, number, facts)
    return Part(findings, methods(view, cells), blocks, details)
