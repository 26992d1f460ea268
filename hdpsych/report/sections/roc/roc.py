"""Screening accuracy."""

from __future__ import annotations

import math
from collections.abc import Iterator

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.lines import Line, Panel, line_plots
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.names import unit_name, units_name
from hdpsych.report.phrases import every, named, named_levels
from hdpsych.report.sections.models import first_few, heading_with_interval
from hdpsych.report.text import capital, joined, text, words
from hdpsych.report.view import Part, View, chunks, columns
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.catalogue.roc.roc import BEST, RocSpec
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

TITLE = "Screening accuracy"
OPTIMISTIC = "A cut-off chosen on the same data looks better than it will in new patients."
PANELS_PER_FIGURE = 9  # as many square ones as fit a page
AXIS_LIMITS = (-0.02, 1.02)  # so that a curve along an edge is not hidden by the frame
SIGNS = {"higher": ("≥", ">"), "lower": ("≤", "<")}


def _as_percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def _percent_with_interval(share: Fact) -> str:
    value, lower, upper = map(_as_percent, (share.value, share.lower, share.upper))
    return fmt.with_interval(share._replace(value=value, lower=lower, upper=upper), 0)


def _rule(view: View[RocSpec], facts: Facts, term: str, score: float) -> str:
    """``≥ 12``."""
    inclusive_sign, strict_sign = SIGNS[view.options.for_measure(facts.measure).direction]
    sign = strict_sign if facts.value("inclusive", term) == 0 else inclusive_sign
    return f"{sign}\u00a0{fmt.short(score)}"


def _best_rule(view: View[RocSpec], facts: Facts) -> str:
    """Empty if the cut-off is hidden, as one person's score may be."""
    score = facts.value("round_cutoff" if view.results.suppress_below else "cutoff", BEST)
    if score is None:
        return ""
    # To three decimals, and towards the controls, so that the score itself still counts as positive.
    thousandths = round(1000 * score, 6)
    rounded = (
        math.floor(thousandths)
        if view.options.for_measure(facts.measure).direction == "higher"
        else math.ceil(thousandths)
    )
    return _rule(view, facts, BEST, rounded / 1000)


def _cutoff_title(view: View[RocSpec], facts: Facts, term: str) -> str:
    """The term of a cut-off that the study states is its score, and that of a scale's cut-off is its name."""
    if term == BEST:
        rule = _best_rule(view, facts)
        return f"{rule} (best here)" if rule else "Best here (score not shown)"
    score = facts.value("cutoff", term)
    stated = view.options.stated_cutoffs(facts.measure)
    if term in stated:
        return f"{_rule(view, facts, term, stated[term] if score is None else score)} (stated)"
    name = term.replace("_", " ")
    return capital(name) if score is None else f"{_rule(view, facts, term, score)} ({name})"


def _outcome(view: View[RocSpec]) -> str:
    cases = words((f"“{name}”" for name in view.options.positive or ["yes"]), last="or")
    return f"{cases} for “{view.name(view.options.outcome)}”"


def _areas(view: View[RocSpec]) -> Table:
    def row(facts: Facts) -> list[Text]:
        counts = [fmt.shown(facts.get("cases")), fmt.shown(facts.get("controls"))]
        return [view.name(facts.measure), *counts, fmt.shown_with_interval(facts.get("auc"))]

    entry = view.facts.entry
    heads = columns("Measure", entry("cases").heading, entry("controls").heading, heading_with_interval(entry("auc")))
    rows = view.rows([(facts, row(facts)) for facts in view.cells()])
    interval = f"DeLong's interval on the logit scale{_clustered(view)}" if view.robust else "DeLong's interval"
    note = f"AUC is the chance that a case scores {view.options.direction} than a control, with {interval}."
    if view.options.opposite:
        note += f" The direction is reversed for {words(map(view.name, view.options.opposite))}."
    return Table(view.id("auc"), f"Area under the ROC curve: {view.name(view.options.outcome)}", heads, rows, note)


def _clustered(view: View[RocSpec]) -> str:
    return f", clustered by {unit_name(view.results)}" if view.robust else ""


def _cutoffs(view: View[RocSpec], measures: list[Facts]) -> Table:
    statistics: StatisticNames = ("sensitivity", "specificity", "ppv", "npv")
    rows = []
    for facts in measures:
        rows.append(Row([view.label(facts)], heading=True))
        for cutoff in facts.all("cutoff"):
            shares = [_percent_with_interval(facts.get(statistic, cutoff.term)) for statistic in statistics]
            rows.append(Row([_cutoff_title(view, facts, cutoff.term), *shares], indent=True))
    sensitivity, specificity = view.facts.entry("sensitivity"), view.facts.entry("specificity")
    heads = columns("Cut-off", sensitivity.heading, specificity.heading)
    heads += [Column(title, group="Predictive value") for title in ("Positive", "Negative")]
    clustered = _clustered(view)
    note = (
        f"Percentages, with Wilson's {sensitivity.interval}% intervals{clustered}. "
        f"The best cut-off has the highest sensitivity plus specificity. {OPTIMISTIC} "
        "Predictive values hold only where cases are as common as in this sample."
    )
    if any(facts.value("round_cutoff") is not None for facts in measures):
        note += " The best cut-off is given as a round number that classifies everyone in the same way."
    return Table(view.id("cutoffs"), "Accuracy at each cut-off", heads, rows, note)


def _likelihood_ratios(view: View[RocSpec], measures: list[Facts]) -> Table:
    statistics: StatisticNames = ("lr_positive", "lr_negative")
    rows = []
    for facts in measures:
        rows.append(Row([view.label(facts)], heading=True))
        for cutoff in facts.all("cutoff"):
            ratios = [fmt.shown_with_interval(facts.get(statistic, cutoff.term)) for statistic in statistics]
            rows.append(Row([_cutoff_title(view, facts, cutoff.term), *ratios], indent=True))
    heads = columns("Cut-off", *(heading_with_interval(view.facts.entry(statistic)) for statistic in statistics))
    note = f"A positive result multiplies the odds of being a case by LR+, and a negative one by LR−. {OPTIMISTIC}"
    return Table(view.id("likelihood"), "Likelihood ratios at each cut-off", heads, rows, note)


def _comparisons(view: View[RocSpec]) -> Table:
    cells: list[tuple[Facts, list[Text]]] = []
    for facts in view.cells():
        for difference in facts.all("auc_difference"):
            pair = f"{view.name(facts.measure)} − {view.name(difference.versus)}"
            p = fmt.shown(facts.get("auc_difference_p", versus=difference.versus))
            cells.append((facts, [pair, fmt.count(difference.n), fmt.shown_with_interval(difference), p]))
    heads = columns("Measures", "n", heading_with_interval(view.facts.entry("auc_difference")), "p")
    note = (
        "In assessments with both scores. A positive difference favours the first measure. "
        "The p values are not adjusted for the number of pairs, and a large one does not show that two areas are equal."
    )
    return Table(view.id("comparisons"), "Differences between areas", heads, view.rows(cells), note)


def _corrected_accuracy(view: View[RocSpec], measures: list[Facts]) -> Table:
    statistics: StatisticNames = ("sensitivity", "specificity", "corrected_sensitivity", "corrected_specificity")
    cells = []
    for facts in measures:
        percentages = [fmt.fixed(_as_percent(facts.value(statistic)), 0) for statistic in statistics]
        cells.append((facts, [view.name(facts.measure), *percentages]))
    heads = columns("Measure", "Sensitivity", "Specificity", group="In these data")
    heads += [Column(title, group="Cross-validated") for title in ("Sensitivity", "Specificity")]
    note = "Percentages. The cross-validated ones estimate accuracy in new people like these, and are no more precise."
    return Table(view.id("corrected"), "Corrected accuracy of the best cut-off", heads, view.rows(cells), note)


def _optional_tables(view: View[RocSpec], measures: list[Facts]) -> list[Table]:
    tables = []
    if view.options.likelihood_ratios:
        tables.append(_likelihood_ratios(view, measures))
    if view.options.cross_validate:
        tables.append(_corrected_accuracy(view, measures))
    if view.options.compare:
        tables.append(_comparisons(view))
    return tables


def _panel(view: View[RocSpec], facts: Facts) -> Panel:
    curve = facts.series("curve")
    lines = [Line("ROC curve", curve["false_positive"], curve["sensitivity"]), Line("Chance", [0, 1], [0, 1])]
    sensitivity, specificity = facts.value("sensitivity"), facts.value("specificity")
    if sensitivity is not None and specificity is not None:
        lines.append(Line("Best cut-off", [1 - specificity], [sensitivity], "points"))
    return Panel(f"{view.label(facts)}, AUC {fmt.shown(facts.get('auc'))}", lines, y_limits=AXIS_LIMITS)


def _curves(view: View[RocSpec], measures: list[Facts]) -> list[Figure]:
    all_panels = [_panel(view, facts) for facts in measures if facts.series("curve")]
    figures = []
    for number, panels in chunks(all_panels, PANELS_PER_FIGURE):
        noun = "ROC curves" if len(panels) > 1 else "ROC curve"
        caption = f"{noun}: {view.name(view.options.outcome)}."
        alt = f"Sensitivity against one minus specificity: {'; '.join(panel.title for panel in panels)}."
        chart = line_plots(panels, "1 − specificity", "Sensitivity", x_limits=AXIS_LIMITS, aspect=1)
        figures.append(Figure(view.id("curves", number), caption, alt, chart))
    return figures


def _best_clause(view: View[RocSpec], facts: Facts) -> str:
    """What can be said of the best cut-off, whose score or accuracy may be hidden."""
    rule = _best_rule(view, facts)
    shares = []
    for statistic in ("sensitivity", "specificity"):
        share = facts.value(statistic)
        if share is not None:
            shares.append(f"a {facts.entry(statistic).label} of {fmt.fixed(100 * share, 0)}%")
    if not shares:
        return f"; its best cut-off was {rule}" if rule else ""
    cutoff = f"its best cut-off ({rule})" if rule else "its best cut-off"
    clause = f"; {cutoff} had {words(shares)}"
    sensitivity, specificity = facts.value("corrected_sensitivity"), facts.value("corrected_specificity")
    if sensitivity is not None and specificity is not None:
        clause += f" ({fmt.fixed(100 * sensitivity, 0)}% and {fmt.fixed(100 * specificity, 0)}% when cross-validated)"
    return clause


def _finding(view: View[RocSpec], facts: Facts) -> Text:
    area = fmt.in_prose(facts.get("auc"))
    return text("{} had an AUC of {}{}.", capital(view.label(facts)), area, _best_clause(view, facts))


def _methods(view: View[RocSpec]) -> str:
    sentences = [
        f"Screening accuracy was estimated by the area under the ROC curve {view.cite('delong1988')}, "
        f"and at the cut-off with the highest Youden index {view.cite('youden1950')}.",
        "Proportions have Wilson's intervals.",
    ]
    if view.robust:
        sentences.append(
            "The area's interval was formed on the logit scale, "
            f"and all intervals allow for several records per {unit_name(view.results)} {view.cite('obuchowski1997')}."
        )
    if view.options.compare:
        clustered = _clustered(view)
        sentences.append(f"Areas were compared by DeLong's paired test in those with both scores{clustered}.")
    if view.options.likelihood_ratios:
        from_shares = f"intervals made from those of the two proportions {view.cite('donner2012')}"
        if view.robust:
            sentences.append(f"Likelihood ratios have {from_shares}.")
        else:
            sentences.append(
                f"Likelihood ratios have log intervals {view.cite('simel1991')} or, where those fail, {from_shares}."
            )
    if view.options.cross_validate:
        sentences.append(
            "The best cut-off's accuracy was corrected for its choice by ten-fold cross-validation over "
            f"{units_name(view.results)}, "
            "stratified by outcome and repeated 20 times."
        )
    if view.options.gold_standard:
        sentences.append("The outcome was taken as a gold standard.")
    return " ".join(sentences)


def part(view: View[RocSpec]) -> Part:
    measures = view.with_values("auc")
    who = f"Cases were those with {_outcome(view)}."
    if not measures:
        findings = joined([who, "No curve could be made."])
        return Part(findings, _methods(view), [Paragraph(findings), _areas(view)])
    findings = joined([who, first_few([_finding(view, facts) for facts in measures]), OPTIMISTIC])
    pointer = text("{} gives the accuracy at each cut-off.", Ref(view.id("cutoffs")))
    blocks: list[Block] = [Paragraph(joined([findings, pointer])), _areas(view), _cutoffs(view, measures)]
    return Part(findings, _methods(view), [*blocks, *_optional_tables(view, measures), *_curves(view, measures)])


def design(view: View[RocSpec]) -> Iterator[str]:
    spec = view.options
    outcome = spec.outcome
    cases = named_levels(view, outcome, spec.positive, "or") or "1, yes or true"
    exception = f", except on {named(view.results, spec.opposite)}" if spec.opposite else ""
    yield f"Cases were those for whom “{view.name(outcome)}” was {cases}."
    yield f"{spec.direction.capitalize()} scores pointed to a case{exception}."
    cutoffs = spec.cutoffs
    for measure, limits in (cutoffs if isinstance(cutoffs, dict) else {"": cutoffs}).items():
        if limits:
            of_measure = f" for {view.name(measure)}" if measure else ""
            yield f"Further cut-offs{of_measure}: {every(map(fmt.short, limits))}."
