"""Rasch analysis: its methods, what stands in the section, and what in the supplement."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Paragraph, Ref, Text
from hdpsych.report.sections.models import first_few
from hdpsych.report.sections.rasch.figures import category_figures, class_mean_figures, person_item_map
from hdpsych.report.sections.rasch.findings import LEVEL, account, finding, gravest_first, most_thresholds, unfitted
from hdpsych.report.sections.rasch.tables import (
    MODEL_NAMES,
    MOST_THRESHOLDS_BESIDE_FIT,
    dependence_table,
    invariance_tables,
    item_table,
    overview_tables,
    score_table,
    threshold_tables,
)
from hdpsych.report.text import joined, series, text, words
from hdpsych.report.view import Part, View
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.catalogue.rasch.rasch import RaschSpec
from hdpsych.results.query import Facts

MODEL_SOURCES = {"partial_credit": "masters1982", "rating_scale": "andrich1978"}

TITLE = "Rasch analysis"
MOST_MODELS_IN_FULL = 2
"""With more, each model's own tables and figures go to the supplement."""
MOST_ITEMS_IN_SECTION = 20


def _ran(cells: list[Facts], statistic: StatisticName) -> bool:
    """A check is described only if it gave a result."""
    return any(fact.value is not None for facts in cells for fact in facts.all(statistic))


def _model_methods(view: View[RaschSpec], cells: list[Facts]) -> list[Text]:
    model = view.options.model
    scales = words(dict.fromkeys(view.name(facts.measure) for facts in cells), 12)
    apart = f", separately by {view.name(view.options.by)}" if view.options.by else ""
    errors = "robust (sandwich) standard errors" if view.robust else "model-based standard errors"
    routed = [view.label(facts) for facts in cells if facts.value("routed")]
    method = f"conditional maximum likelihood with {errors}, for everyone who answered at least two items"
    if len(routed) == len(cells):
        method = f"marginal maximum likelihood with {errors}"
    sentences: list[Text] = [
        f"Rasch's {MODEL_NAMES[model]} {view.cite('rasch1960', MODEL_SOURCES[model])} was fitted to {scales}{apart}, "
        f"by {method}.",
    ]
    if routed:
        sentences.append(
            f"In {words(routed, 12)}, earlier answers decided which items were given, so the likelihood was marginal "
            "over a normal trait, for everyone with an answer, and fit was not tested."
        )
    if _ran(cells, "rating_scale_p"):
        (other,) = set(MODEL_NAMES) - {model}
        source = view.cite(MODEL_SOURCES[other])
        sentences.append(f"It was compared with the {MODEL_NAMES[other]} {source} by a likelihood-ratio test.")
    if _ran(cells, "disorder_p"):
        sentences.append("Disordered thresholds were tested by a one-sided Wald test, adjusted within each item.")
    elif any(most_thresholds(facts) > 1 for facts in cells):
        sentences.append("Each item's thresholds were checked for order.")
    by_ml = "infit, outfit and person separation" if _ran(cells, "infit") else "person separation"
    sentences.append(
        f"People were located by weighted likelihood {view.cite('warm1989')}; {by_ml} "
        "used maximum likelihood estimates, without extreme scores."
    )
    if _ran(cells, "interval"):
        sentences.append("The location of each sum was rescaled linearly to run from 0 to 100.")
    return sentences


def _check_methods(view: View[RaschSpec], cells: list[Facts]) -> list[Text]:
    sentences: list[Text] = []
    if _ran(cells, "fit_p_adjusted"):
        template = "Misfit was tested by infit conditional on the sum {}, at *p* ≤ {} adjusted for the number of items."
        sentences.append(text(template, view.cite("muller2020"), LEVEL))
    if _ran(cells, "q3_star_max"):
        sentences.append(
            "Two items counted as locally dependent if their residual correlation, less the mean of all, passed the "
            f"95th percentile of the largest under the model {view.cite('yen1984', 'christensen2017')}."
        )
    if _ran(cells, "residual_eigenvalue"):
        template = (
            "A second dimension was sought by the first principal component of the residuals and by *t*-tests between "
            "the two sets of items that it gave {}; a scale counted as one-dimensional if the sets' error-free "
            "correlation was above {}. If the sets differed beyond chance, its whole interval had to be."
        )
        sentences.append(
            text(template, view.cite("smith2002"), fmt.fixed(cells[0].entry("set_correlation").usual.value))
        )
    if sentences:
        sentences.append("These tests used a parametric bootstrap that kept each person's sum and gaps.")
    if _ran(cells, "scalability"):
        sentences.append(text("Scalability was Mokken's *H* {}, on complete answers.", view.cite("mokken1971")))
    return sentences


def _invariance_methods(view: View[RaschSpec], cells: list[Facts]) -> list[Text]:
    variables = words(map(view.name, view.options.between), 12)
    sentences: list[Text] = []
    if _ran(cells, "andersen_p"):
        source = view.cite("andersen1973")
        sentences.append(f"Invariance by {variables} was tested overall by Andersen's likelihood-ratio test {source}.")
    if _ran(cells, "andersen_p_corrected"):
        sentences.append("Where it was significant and a group was small, it got a bootstrap Bartlett correction.")
    if _ran(cells, "dif_p_adjusted"):
        template = (
            "An item was flagged for differential functioning by {} if its location differed between groups by "
            "{} logits or more, with a conditional likelihood-ratio *p* ≤ {} after Holm's adjustment {}; flagged "
            "items were taken out of the matching sum one at a time."
        )
        sentences.append(text(template, variables, fmt.short(view.options.dif_logits), LEVEL, view.cite("holm1979")))
    return sentences


def _methods(view: View[RaschSpec], cells: list[Facts]) -> Text:
    """One statement, so that a second Rasch analysis is described in full too."""
    return [joined([*_model_methods(view, cells), *_check_methods(view, cells), *_invariance_methods(view, cells)]), ""]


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
    return Part(findings, _methods(view, cells), blocks, details)
