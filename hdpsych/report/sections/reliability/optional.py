"""What `reliability` shows on request: further coefficients and the multitrait table."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Column, Row, Table, Text
from hdpsych.report.text import text
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.reliability.reliability import ReliabilitySpec

NOTES = {
    "omega": "ω is McDonald's omega from a one-factor model, with a jackknife interval.",
    "ordinal_alpha": "Ordinal α comes from polychoric correlations. It describes the continuous responses assumed to "
    "lie behind the answers, and overstates the reliability of the score.",
    "split_half": "The split is of odd against even items, with the Spearman–Brown correction.",
    "sem": "SEM is the standard error of measurement, SD × √(1 − α), in the units of the score. It leaves out "
    "variation between occasions.",
}


def _coefficients(view: View[ReliabilitySpec]) -> list[Block]:
    statistics = [statistic for statistic in NOTES if getattr(view.spec, statistic)]
    if not statistics:
        return []
    heads: list[Text] = []
    for statistic in statistics:
        entry = view.facts.entry(statistic)
        heads.append(f"{entry.label} ({fmt.interval_name(entry)})" if entry.interval else entry.heading)
    cells = []
    for facts in view.cells():
        line: list[Text] = [view.name(facts.measure), fmt.count(facts.get("alpha").n)]
        for statistic in statistics:
            show = fmt.shown_with_interval if view.facts.entry(statistic).interval else fmt.shown
            line.append(show(facts.get(statistic)))
        if "sem" in statistics:
            line.append(fmt.count(facts.get("sem").n))
        cells.append((facts, line))
    if "sem" in statistics:
        heads.append(text("*n* scored"))
    note = " ".join(NOTES[statistic] for statistic in statistics)
    all_heads = columns("Scale", text("*n*"), *heads)
    return [Table(view.id("coefficients"), "Further estimates of reliability", all_heads, view.rows(cells), note)]


def _multitrait(view: View[ReliabilitySpec]) -> list[Block]:
    cells = view.cells_with("item_scale")
    if not cells:
        return []
    scales = list(dict.fromkeys(facts.measure for facts in cells))
    item_rows: dict[str, list[Row]] = {group: [] for group in view.groups}
    successes = []
    counts = ("scaling_tests", "scaling_definite", "scaling_probable", "scaling_success")
    for facts in cells:
        item_rows[facts.group].append(Row([view.name(facts.measure)], heading=True))
        for item in facts.terms("item_scale"):
            line: list[Text] = [view.name(item), fmt.count(facts.get("item_scale", item, facts.measure).n)]
            for scale in scales:
                fact = facts.get("item_scale", item, scale)
                is_marked = scale == facts.measure and fact.value is not None
                line.append(text("{}†", fmt.shown(fact)) if is_marked else fmt.shown(fact))
            item_rows[facts.group].append(Row(line, indent=True))
        successes.append((facts, [view.name(facts.measure), *(fmt.shown(facts.get(name)) for name in counts)]))
    scale_heads = [Column(view.name(scale), group="Correlation with the scale") for scale in scales]
    return [
        Table(
            view.id("multitrait"),
            "Correlations of each item with its own and the other scales",
            [*columns("Item", text("*n*")), *scale_heads],
            view.under_groups(item_rows),
            "† The item's own scale, without the item (corrected for overlap). The n is that of this correlation.",
        ),
        Table(
            view.id("scaling"),
            "Scaling successes",
            columns("Scale", "Comparisons", "Definite", "Probable", "Definite or probable (%)"),
            view.rows(successes),
            "Each item is compared with each other scale. A success is definite if the item's correlation with its own "
            "scale exceeds the size of the other by more than two standard errors (2/√n), and probable if by less.",
        ),
    ]


def blocks(view: View[ReliabilitySpec]) -> list[Block]:
    return [*_coefficients(view), *_multitrait(view)]


def methods(view: View[ReliabilitySpec]) -> str:
    """Sentences to follow those on alpha, each after a space."""
    sentences = []
    if view.spec.omega:
        sentences.append(
            f"McDonald's ω {view.cite('mcdonald1999')} came from a one-factor maximum likelihood model of the item "
            "covariances, with a 95% confidence interval from a one-step jackknife of log(1 − ω) over people."
        )
    if view.spec.ordinal_alpha:
        sentences.append(f"Ordinal α came from polychoric correlations {view.cite('zumbo2007')}.")
    if view.spec.split_half:
        sentences.append(
            "Split-half reliability compared odd with even items, with the Spearman–Brown correction, in its form for "
            f"unequal parts where the number of items was odd {view.cite('horst1951')}."
        )
    if view.spec.sem:
        sentences.append("The standard error of measurement was the standard deviation of the scores times √(1 − α).")
    if view.with_values("item_scale"):
        sentences.append(
            f"In multitrait scaling {view.cite('ware1998')}, each item's correlation with its own scale, corrected for "
            "overlap, was compared with its absolute correlation with each other scale. A lead of more than two "
            "standard errors (2/√n) was a definite scaling success, and a smaller lead a probable one."
        )
    return "".join(f" {sentence}" for sentence in sentences)
