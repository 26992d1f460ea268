"""Drop-out, and change as estimated from everyone."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Column, Table, Text
from hdpsych.report.text import capital, text
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.change.change import FROM_EVERYONE, ChangeSpec
from hdpsych.results.query import Facts


def _visit(view: View[ChangeSpec], term: str) -> str:
    level = view.options.start if term == "from" else term
    return view.occasion(level) if level else "before"


def _dropouts(view: View[ChangeSpec]) -> Table:
    rows: list[tuple[Facts, list[Text]]] = []
    for facts in view.cells_with("dropout_difference"):
        share = facts.get("dropout_pct")
        opening = [view.name(facts.measure), fmt.count(share.n), fmt.shown(share)]
        for difference in facts.all("dropout_difference"):
            visit = capital(_visit(view, difference.term))
            rows.append((facts, [*opening, visit, fmt.count(difference.n), fmt.shown_with_interval(difference)]))
            opening = [""] * len(opening)
    heads = columns("Measure", "Scored at first", "No later score, %")
    interval, group = fmt.interval_name(view.facts.entry("dropout_difference")), "Difference from the rest"
    heads += [Column("Visit", "left", group=group), Column(text("*n*"), group=group)]
    heads.append(Column(text("*d* ({})", interval), group=group))
    note = text("*d* is in SDs, and is positive if those without the later score had scored higher at that visit.")
    return Table(view.id("dropout"), "People without the later score", heads, view.rows(rows), note)


def _everyone(view: View[ChangeSpec]) -> Table:
    def row(facts: Facts) -> list[Text]:
        estimates = [fmt.shown_with_interval(facts.get(statistic)) for statistic in FROM_EVERYONE.values()]
        return [view.name(facts.measure), fmt.count(facts.get("mean_change_all").n), *estimates]

    change = f"Change ({fmt.interval_name(view.facts.entry('mean_change_all'))})"
    heads = columns("Measure", text("*n*"), change, "Effect size", "SRM")
    rows = view.rows([(facts, row(facts)) for facts in view.cells_with("mean_change_all")])
    note = (
        "By maximum likelihood, from everyone with any score. "
        "The estimates hold if leaving depends only on scores that were seen."
    )
    return Table(view.id("everyone"), "Change estimated from everyone", heads, rows, note)


def dropout_tables(view: View[ChangeSpec]) -> list[Table]:
    return [_dropouts(view), _everyone(view)]


def _tipping_point(view: View[ChangeSpec], facts: Facts) -> str:
    shift, in_sds = facts.value("tipping_point"), facts.value("tipping_point_sd")
    if shift is None or in_sds is None:
        was_sought = facts.get("tipping_point").n is not None
        return (
            f"For {view.label(facts)}, shifting the missing scores by 10 SD changed no conclusion."
            if was_sought
            else ""
        )
    direction = "higher" if shift > 0 else "lower"
    scale = view.scale(facts.measure)
    if scale and scale.higher_is:
        direction = "better" if (shift > 0) == (scale.higher_is == "better") else "worse"
    stated = [each for each in view.options.hypotheses if each.measure == facts.measure and each.is_on_mean_change]
    conclusion = "whether the interval excludes 0"
    if stated:
        conclusion = f"the result of {'the' if len(stated) == 1 else 'a'} hypothesis"
    return (
        f"For {view.label(facts)}, those without the later score would have to score {fmt.fixed(abs(shift))} points "
        f"({fmt.fixed(abs(in_sds))} SD) {direction} than predicted to change {conclusion}."
    )


def tipping_points(view: View[ChangeSpec]) -> list[str]:
    return [sentence for facts in view.cells() if (sentence := _tipping_point(view, facts))]


def dropout_methods(view: View[ChangeSpec]) -> list[str]:
    spec, sentences = view.options, []
    if view.cells_with("dropout_difference"):
        sentences.append("People without the later score were compared with the rest at each earlier visit.")
    if spec.everyone:
        has_others = any(set(facts.terms("mean_all")) - {"from", "to"} for facts in view.cells())
        visits = "the two occasions and the visits in between" if has_others else "the two occasions"
        sentences.append(
            f"Change was also estimated from everyone with any score, by full-information maximum likelihood on "
            f"{visits}, which assumes that scores are missing at random."
        )
        if any(hypothesis.is_on_mean_change for hypothesis in spec.hypotheses):
            sentences.append("Hypotheses on the size of change were tested on those estimates.")
    if view.cells_with("tipping_point"):
        sentences.append("The tipping point was the smallest shift in the missing scores that changed the conclusion.")
    return sentences
