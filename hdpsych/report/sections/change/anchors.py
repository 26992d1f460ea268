"""Anchors and the minimal important change."""

from __future__ import annotations

from typing import Any

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.forest import Estimate, forest
from hdpsych.report.charts.lines import Line, Panel, Rule, line_plots
from hdpsych.report.document import Column, Figure, Row, Table
from hdpsych.report.names import units_name
from hdpsych.report.text import text, words
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.change.anchors import PERCENTILES, Anchor
from hdpsych.results.catalogue.change.change import ChangeSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

METHOD_BY_STATISTIC: dict[StatisticName, str] = {
    "mic_mean": "mean change",
    "mic_roc": "ROC",
    "mic_predictive": "predictive modelling",
    "mic": "predictive modelling, adjusted",
}

ORDERED_CORRELATIONS: dict[StatisticName, str] = {
    "anchor_r_ordered": "Correlation of the ordered anchor with change",
    "anchor_r_earlier": "Its correlation with the earlier score",
    "anchor_r_later": "Its correlation with the later score",
}

PERCENTILE_TITLES = ("10th", "25th", "Median", "75th", "90th")


def _mdc(facts: Facts) -> Fact | None:
    """There is at most one, and its ``versus`` is its source."""
    recorded = facts.all("mdc")
    return recorded[0] if recorded else None


def _anchors(view: View[ChangeSpec]) -> dict[str, Anchor]:
    """Each anchor, by the versus of its facts. That of a lone anchor is empty."""
    stated = view.options.anchors
    return {anchor.variable if len(stated) > 1 else "": anchor for anchor in stated}


def _by_anchor(view: View[ChangeSpec], versus: str) -> str:
    """Names the anchor, if there are several."""
    return f", by {view.name(versus)}" if versus else ""


def _side_rows(view: View[ChangeSpec], facts: Facts, side: str, versus: str) -> list[Row]:
    """The rows for those who improved, or for those who worsened."""

    def row(title: str, statistic: StatisticName) -> Row:
        return Row([title, fmt.shown_with_interval(facts.get(statistic, side, versus))], indent=True)

    n = fmt.count(facts.get("mic", side, versus).n)
    rows = [
        Row([text("{}, {}; *n* = {}", view.label(facts), side + _by_anchor(view, versus), n)], heading=True),
        *(row(title, name) for name, title in ORDERED_CORRELATIONS.items() if facts.all(name)),
        row(f"Correlation of having {side} with change", "anchor_r"),
        row(facts.entry("anchor_auc").heading, "anchor_auc"),
    ]
    rows += [row(f"MIC by {method}", statistic) for statistic, method in METHOD_BY_STATISTIC.items()]
    if view.options.baseline_dependence:
        rows.append(row(facts.entry("mic_baseline_slope").heading, "mic_baseline_slope"))
    mdc, mic_size = _mdc(facts), facts.value("mic_size", side, versus)
    if mdc and mdc.value and mic_size:
        relation = "below" if mdc.value < mic_size else "not below"
        rows.append(Row([f"MDC ({mdc.versus})", f"{fmt.shown(mdc)}, {relation} the MIC"], indent=True))
    return rows


def _important(view: View[ChangeSpec]) -> Table:
    rows = []
    for facts in view.cells():
        for mic in facts.all("mic"):
            rows += _side_rows(view, facts, mic.term, mic.versus)
    note = (
        "The minimal important change (MIC) is in points of the measure, with bootstrap intervals. "
        "Mean change is that of the slightest level of the anchor. "
        "The adjusted estimate allows for the share who changed, and is the headline. "
        "Unless the minimal detectable change (MDC) is below it, an important change in one person may be error."
    )
    if view.with_values("anchor_r_ordered"):
        note += " The ordered anchor's correlations are Spearman's."
    if view.options.baseline_dependence:
        note += " The MIC per point of the earlier score is 0 if one MIC fits all; its interval is a jackknife's."
    if view.robust:
        note += f" Intervals are robust: {units_name(view.results)} were resampled or left out with all their visits."
    heads = columns("Statistic", f"Estimate ({fmt.interval_name(view.facts.entry('mic'))})")
    return Table(view.id("mic"), "Minimal important change", heads, rows, note)


def _range_table(view: View[ChangeSpec]) -> Table:
    rows = []
    for facts in view.cells():
        for side in facts.terms("mic_anchors"):
            ends = [fmt.shown(facts.get("mic_lowest", side)), fmt.shown(facts.get("mic_highest", side))]
            rows.append(
                (facts, [f"{view.name(facts.measure)}, {side}", fmt.shown(facts.get("mic_anchors", side)), *ends])
            )
    heads = columns("Measure", "Usable anchors", "From", "To")
    note = "The range of the usable anchors' adjusted estimates. It is not a confidence interval."
    return Table(view.id("mic-range"), "Minimal important change across anchors", heads, view.rows(rows), note)


def _percentile_table(view: View[ChangeSpec]) -> Table:
    rows = []
    for facts in view.with_values("change_p50"):
        for versus, anchor in _anchors(view).items():
            rows.append(Row([view.label(facts) + _by_anchor(view, versus)], heading=True))
            for median in facts.all("change_p50"):
                if median.versus == versus:
                    shown = [fmt.shown(facts.get(name, median.term, versus)) for name in PERCENTILES]
                    level = view.level(median.term, anchor.variable)
                    rows.append(Row([level, fmt.count(median.n), *shown], indent=True))
    heads = [*columns("Answer", text("*n*")), *(Column(title, group="Percentile") for title in PERCENTILE_TITLES)]
    return Table(view.id("percentiles"), "Percentiles of change by the answer to the anchor", heads, rows)


def _staircase(label: str, curve: dict[str, Any], lowest: float, highest: float) -> Line:
    x, y = [lowest], [0.0]
    for change, percent in zip(curve["change"], curve["percent"], strict=True):
        x += [change, change]
        y += [y[-1], percent]
    return Line(label, [*x, highest], [*y, y[-1]])


def _cumulative_figure(view: View[ChangeSpec], number: int, facts: Facts, variable: str) -> Figure:
    curves = facts.series(f"cumulative/{variable}")["curves"]
    lowest = min(curve["change"][0] for curve in curves)
    highest = max(curve["change"][-1] for curve in curves)
    lines = [_staircase(view.level(curve["level"], variable), curve, lowest, highest) for curve in curves]
    panel = Panel("", lines, [Rule(50), Rule(0, vertical=True)], y_limits=(-2, 102))
    caption = f"Cumulative distribution of change by the answer to {view.name(variable)}: {view.label(facts)}."
    alt = f"The share of people with at most each change, for {'; '.join(line.label for line in lines)}."
    chart = line_plots([panel], "Change", "Cumulative % of people")
    return Figure(view.id("cumulative", number), caption, alt, chart)


def _cumulative_figures(view: View[ChangeSpec]) -> list[Figure]:
    figures: list[Figure] = []
    for facts in view.cells():
        for anchor in _anchors(view).values():
            if facts.series(f"cumulative/{anchor.variable}"):
                figures.append(_cumulative_figure(view, len(figures), facts, anchor.variable))
    return figures


def _mean_figure(view: View[ChangeSpec], number: int, facts: Facts, versus: str) -> Figure:
    estimates = []
    for mean in facts.all("anchor_change"):
        if mean.value is not None and mean.versus == versus:
            label = fmt.with_size(view.level(mean.term, _anchors(view)[versus].variable), mean.n)
            estimates.append(Estimate(label, mean.value, mean.lower, mean.upper, fmt.shown_with_interval(mean)))
    level = facts.entry("anchor_change").interval
    anchor = view.name(versus) if versus else "the anchor"
    caption = f"Mean change by the answer to {anchor}, with {level}% intervals: {view.label(facts)}."
    alt = "Forest plot. " + " ".join(f"{estimate.label}: {estimate.text}." for estimate in estimates)
    return Figure(view.id("anchor", number), caption, alt, forest(estimates, "Change", reference=0))


def _mean_figures(view: View[ChangeSpec]) -> list[Figure]:
    figures: list[Figure] = []
    for facts in view.cells():
        for versus in dict.fromkeys(mean.versus for mean in facts.all("anchor_change") if mean.value is not None):
            figures.append(_mean_figure(view, len(figures), facts, versus))
    return figures


def _mic_range(facts: Facts, side: str) -> str:
    """Empty if there is none."""
    lowest, highest = facts.get("mic_lowest", side), facts.get("mic_highest", side)
    if lowest.value is None or highest.value is None:
        return ""
    return f"{fmt.shown(lowest)} to {fmt.shown(highest)}"


def important_clause(view: View[ChangeSpec], facts: Facts) -> str:
    estimates = []
    for side in facts.terms("mic"):
        if ends := _mic_range(facts, side):
            estimates.append(f"{ends} ({side}; {fmt.shown(facts.get('mic_anchors', side))} anchors)")
            continue
        for mic in facts.all("mic"):
            if mic.term == side and mic.value is not None:
                estimates.append(f"{fmt.shown(mic)} ({side}{_by_anchor(view, mic.versus)})")
    if not estimates:
        return ""
    clause = f"; its minimal important change was {words(estimates)}"
    if mdc := _mdc(facts):
        clause += f", against a detectable change of {fmt.shown(mdc)}"
    return clause


def _anchor_methods(view: View[ChangeSpec], anchor: Anchor) -> str:
    sides = [f"{side} ({words(answers, last='or')})" for side, answers in anchor.sides.items()]
    minimum = fmt.fixed(view.facts.entry("anchor_r").usual.value)
    # Results of earlier releases have only the correlation with each side.
    judged = "the anchor, ordered or cut in two," if view.with_values("anchor_r_ordered") else "the anchor"
    left_out = f"Those who answered {words(anchor.missing, last='or')} were left out. " if anchor.missing else ""
    adjustment = ""
    if anchor.reliability:
        reliability = fmt.short(anchor.reliability)
        adjustment = f" It was adjusted for an anchor with a reliability of {reliability} {view.cite('terluin2022')}."
    return (
        f"The minimal important change was anchored on {view.name(anchor.variable)}, "
        f"setting those who {words(sides)} against all others, "
        f"if {judged} correlated with change at {minimum} or more. {left_out}"
        "The important change was estimated by mean change, by ROC analysis and by predictive modelling "
        f"{view.cite('terluin2015', 'terluin2017')}, with {view.options.bootstrap:,} bootstrap samples.{adjustment}"
    )


def important_change_methods(view: View[ChangeSpec]) -> list[str]:
    spec = view.options
    sentences = [_anchor_methods(view, anchor) for anchor in _anchors(view).values()]
    if view.with_values("anchor_r_later"):
        sentences.append("Present-state bias was checked by the anchor's correlations with change and with each score.")
    if len(_anchors(view)) > 1:
        sentences.append("The estimates of the usable anchors were summarized by their range.")
    if spec.percentiles:
        sentences.append("The distribution of change was described at each level of the anchor.")
    if spec.baseline_dependence:
        sentences.append(
            "Dependence of the important change on the earlier score was estimated by regressing the anchor on that "
            "score and on change. Covariances were taken between the odd and the even items, since shared error gives "
            f"a spurious dependence {view.cite('terluin2021')}, and the interval came from a jackknife over "
            f"{units_name(view.results)}."
        )
    return sentences


def anchor_tables(view: View[ChangeSpec]) -> list[Table]:
    return [_important(view), _range_table(view), _percentile_table(view)]


def anchor_figures(view: View[ChangeSpec]) -> list[Figure]:
    return _cumulative_figures(view) + _mean_figures(view)
