"""Responsiveness, the rate of change and the minimal important change."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.forest import Estimate, forest
from hdpsych.report.charts.lines import Line, Panel, Rule, line_plots
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.phrases import columns_per_measure, every, grouping_visit
from hdpsych.report.sections.hypotheses import expectation, judges_a_sign_by_its_interval, share_met
from hdpsych.report.sections.models import first_few
from hdpsych.report.text import capital, joined, text, words
from hdpsych.report.view import Part, View, columns
from hdpsych.results.catalogue.change.change import PERCENTILES, Anchor, ChangeSpec, Hypothesis, Rate
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

TITLE = "Change"
FIGURES_IN_TEXT = 3  # any more go with the details, to keep the section short
ROBUST_NOTE = "Intervals and p values are robust, from a jackknife over people."
UNITS_OF_TIME = ("day", "week", "month", "year")
SYMBOL_BY_STATISTIC: dict[StatisticName, str] = {
    "srm": "SRM",
    "effect_size": "effect size",
    "mean_change": "mean change",
    "rate": "rate",
}
METHOD_BY_STATISTIC: dict[StatisticName, str] = {
    "mic_mean": "mean change",
    "mic_roc": "ROC",
    "mic_predictive": "predictive modelling",
    "mic": "predictive modelling, adjusted",
}

PERCENTILE_TITLES = ("10th", "25th", "Median", "75th", "90th")


def _occasions(view: View[ChangeSpec]) -> tuple[str, str]:
    if view.options.start is None or view.options.to is None:
        return "before", "after"
    return view.occasion(view.options.start), view.occasion(view.options.to)


def _is_per_year(rate: Rate) -> bool:
    return 365 <= rate.per <= 365.25


def _unit(view: View[ChangeSpec], rate: Rate) -> str:
    if _is_per_year(rate):
        return "year"
    unit = rate.time.casefold().removesuffix("s")
    noun, of_what = (unit, "") if unit in UNITS_OF_TIME else ("unit", f" of {view.name(rate.time)}")
    return noun + of_what if rate.per == 1 else f"{fmt.short(rate.per)} {noun}s{of_what}"


def _period(view: View[ChangeSpec]) -> str:
    if not view.options.time:
        return "between the two occasions"
    earlier, later = _occasions(view)
    return f"from {earlier} to {later}"


def _interval(view: View[ChangeSpec], statistic: StatisticName) -> str:
    return fmt.interval_name(view.facts.entry(statistic))


def _mdc(facts: Facts) -> Fact | None:
    """There is at most one, and its ``versus`` is its source."""
    recorded = facts.all("mdc")
    return recorded[0] if recorded else None


def _mean_and_sd(facts: Facts, occasion: str) -> str:
    return fmt.paired(facts.value("mean", occasion), facts.value("sd", occasion), facts.entry("mean").digits)


def _responsiveness(view: View[ChangeSpec]) -> Table:
    standardized = fmt.shown_with_interval if view.robust else fmt.shown

    def row(facts: Facts) -> list[Text]:
        return [
            view.name(facts.measure),
            fmt.count(facts.get("mean_change").n),
            _mean_and_sd(facts, "from"),
            _mean_and_sd(facts, "to"),
            fmt.shown_with_interval(facts.get("mean_change")),
            fmt.shown(facts.get("p")),
            standardized(facts.get("effect_size")),
            standardized(facts.get("srm")),
        ]

    earlier, later = _occasions(view)
    heads = [
        Column("Measure", "left"),
        Column(text("*n*")),
        Column(capital(earlier), group="Mean (SD)"),
        Column(capital(later), group="Mean (SD)"),
        Column(f"Change ({_interval(view, 'mean_change')})"),
        Column(text("*p*")),
        Column(view.facts.entry("effect_size").heading),
        Column("SRM"),
    ]
    rows = view.rows([(facts, row(facts)) for facts in view.cells_with("mean_change")])
    note = (
        "In people with both scores. The effect size is the mean change over the SD of the earlier scores, "
        "and the standardized response mean (SRM) the mean change over the SD of change."
    )
    if view.robust:
        note += f" {ROBUST_NOTE}"
    return Table(view.id("change"), f"Change from {earlier} to {later}", heads, rows, note)


def _rates(view: View[ChangeSpec], rate: Rate) -> Table:
    def row(facts: Facts) -> list[Text]:
        return [
            view.name(facts.measure),
            fmt.count(facts.get("rate").n),
            fmt.shown(facts.get("visits")),
            fmt.shown_with_interval(facts.get("rate")),
            fmt.shown(facts.get("rate_se")),
            fmt.shown(facts.get("rate_p")),
            fmt.shown(facts.get("rate_sd")),
        ]

    rate_title = f"Rate ({_interval(view, 'rate')})"
    heads = columns("Measure", "People", "Visits", rate_title, "SE", text("*p*"), "SD between people")
    rows = view.rows([(facts, row(facts)) for facts in view.cells_with("rate")])
    note = "The slope of a linear mixed model on all visits. Without an SD between people, only intercepts were random."
    if view.robust:
        note += f" {ROBUST_NOTE}"
    return Table(view.id("rate"), f"Rate of change per {_unit(view, rate)}", heads, rows, note)


def _detectable(view: View[ChangeSpec]) -> Table:
    def row(facts: Facts) -> list[Text]:
        mdc = facts.all("mdc")[0]
        shares = [fmt.shown(facts.get(name)) for name in ("beyond_mdc_pct", "improved_pct", "worsened_pct")]
        n = fmt.count(facts.get("beyond_mdc_pct").n)
        return [view.name(facts.measure), fmt.shown(mdc), capital(mdc.versus), n, *shares]

    heads = [*columns("Measure", view.facts.entry("mdc").heading), Column("Source", "left"), Column(text("*n*"))]
    heads += [Column(title, group="Changed by more, %") for title in ("All", "Improved", "Worsened")]
    rows = view.rows([(facts, row(facts)) for facts in view.cells_with("mdc")])
    note = "A person's change can be told from measurement error if it exceeds the minimal detectable change (MDC)."
    return Table(view.id("mdc"), "People whose change exceeds measurement error", heads, rows, note)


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
        row("Correlation with the anchor", "anchor_r"),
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
    if view.options.baseline_dependence:
        note += " The MIC per point of the earlier score is 0 if one MIC fits all; its interval is a jackknife's."
    if view.robust:
        note += " Intervals are robust: people were resampled or left out with all their visits."
    heads = columns("Statistic", f"Estimate ({_interval(view, 'mic')})")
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


def _hypothesis_row(view: View[ChangeSpec], group: str, stated: Hypothesis) -> Row:
    facts = view.at(group, stated.measure)
    against, name = stated.against, stated.name or ""
    if against:
        observed = facts.get("r_change", versus=against)
        title = f"{view.name(facts.measure)}: change with that of {view.name(against)}"
        symbol = text("*r*")
    else:
        observed = facts.get(stated.statistic)
        title = f"{view.name(facts.measure)}: {SYMBOL_BY_STATISTIC[stated.statistic]}"
        symbol = SYMBOL_BY_STATISTIC[stated.statistic]
    if name:
        title += f" ({name})"
    digits = facts.entry(observed.statistic).digits
    shown = fmt.with_interval(observed, digits, beside=[stated.min, stated.max])
    met = facts.value("hypothesis_met", name, stated.about)
    return Row([title, expectation(stated, symbol), fmt.count(observed.n), shown, fmt.VERDICT[fmt.flag(met)]])


def _hypotheses(view: View[ChangeSpec]) -> Table:
    rows = {}
    for group in view.groups:
        rows[group] = [_hypothesis_row(view, group, stated) for stated in view.options.hypotheses]
    heads = [Column("Hypothesis", "left"), *columns("Expected", text("*n*"), "Observed"), Column("Result", "left")]
    note = ""
    if judges_a_sign_by_its_interval(view, view.options.hypotheses):
        note = "A hypothesis that states only a sign is met if the robust 95% interval excludes 0."
    return Table(view.id("hypotheses"), "Hypotheses about change", heads, view.under_groups(rows), note)


def _mic_range(facts: Facts, side: str) -> str:
    """Empty if there is none."""
    lowest, highest = facts.get("mic_lowest", side), facts.get("mic_highest", side)
    if lowest.value is None or highest.value is None:
        return ""
    return f"{fmt.shown(lowest)} to {fmt.shown(highest)}"


def _important_clause(view: View[ChangeSpec], facts: Facts) -> str:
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


def _finding(view: View[ChangeSpec], facts: Facts) -> Text:
    """Empty if neither a change nor a rate was estimated."""
    change, rate = facts.get("mean_change"), facts.get("rate")
    clauses: list[Text] = []
    if change.value is not None:
        srm = fmt.shown(facts.get("srm"))
        clauses.append(
            text("changed by {} {} (SRM {}; *n* = {})", fmt.shown(change), _period(view), srm, fmt.count(change.n))
        )
    if view.options.rate and rate.value is not None:
        unit = _unit(view, view.options.rate)
        ends = fmt.span(rate.lower, rate.upper, facts.entry("rate").digits)
        clauses.append(f"had a rate of {fmt.shown(rate)} per {unit} ({_interval(view, 'rate')} {ends})")
    if not clauses:
        return ""
    return [view.label(facts), " ", joined(clauses, " and "), _important_clause(view, facts), "."]


def _anchor_methods(view: View[ChangeSpec], anchor: Anchor) -> str:
    sides = [f"{side} ({words(answers, last='or')})" for side, answers in anchor.sides.items()]
    minimum = fmt.fixed(view.facts.entry("anchor_r").usual.value)
    adjustment = ""
    if anchor.reliability:
        reliability = fmt.short(anchor.reliability)
        adjustment = f" It was adjusted for an anchor with a reliability of {reliability} {view.cite('terluin2022')}."
    return (
        f"The minimal important change was anchored on {view.name(anchor.variable)}, "
        f"setting those who {words(sides)} against all others, "
        f"if the anchor correlated with change at {minimum} or more. "
        "It was estimated by mean change, by ROC analysis and by predictive modelling "
        f"{view.cite('terluin2015', 'terluin2017')}, with {view.options.bootstrap:,} bootstrap samples.{adjustment}"
    )


def _methods(view: View[ChangeSpec]) -> Text:
    spec = view.options
    sentences = []
    if spec.compares_occasions:
        sentences.append(
            "Change was described by its mean, a paired t test, the effect size and the standardized response mean."
        )
    if spec.rate:
        random = "intercepts and slopes" if spec.rate.random == "slope" else "intercepts"
        sentences.append(
            f"Its rate came from a linear mixed model with random {random}, fitted by REML {view.cite('laird1982')}."
        )
    if view.with_values("from_first_visit"):
        sentences.append("Time was counted from each person's first visit, with the time of that visit as a covariate.")
    if view.robust:
        sentences.append("Intervals and p values of change came from a jackknife over people.")
    sentences += [_anchor_methods(view, anchor) for anchor in _anchors(view).values()]
    if len(_anchors(view)) > 1:
        sentences.append("The estimates of the usable anchors were summarized by their range.")
    if spec.percentiles:
        sentences.append("The distribution of change was described at each level of the anchor.")
    if spec.baseline_dependence:
        sentences.append(
            "Dependence of the important change on the earlier score was estimated by regressing the anchor on that "
            "score and on change. Covariances were taken between the odd and the even items, since shared error gives "
            f"a spurious dependence {view.cite('terluin2021')}, and the interval came from a jackknife over people."
        )
    return joined(sentences)


def part(view: View[ChangeSpec]) -> Part:
    per_measure = [_finding(view, facts) for facts in view.cells()]
    estimated = first_few([finding for finding in per_measure if finding])
    findings = joined([estimated or "Change could not be estimated.", share_met(view, "about change")])
    tables = [_responsiveness(view)]
    if view.options.rate:
        tables.append(_rates(view, view.options.rate))
    tables += [_hypotheses(view), _detectable(view), _important(view), _range_table(view), _percentile_table(view)]
    tables = [table for table in tables if table.rows]
    pointer = text("{} gives the estimates.", Ref(tables[0].id)) if tables else ""
    figures = _cumulative_figures(view) + _mean_figures(view)
    blocks: list[Block] = [Paragraph(joined([findings, pointer])), *tables, *figures[:FIGURES_IN_TEXT]]
    return Part(findings, _methods(view), blocks, figures[FIGURES_IN_TEXT:])


def design(view: View[ChangeSpec]) -> Iterator[str]:
    spec = view.options
    if spec.columns:
        yield f"Change ran between {columns_per_measure(view, spec.columns)}."
    elif spec.time:
        yield f"Change ran {_period(view)}."
    if rate := spec.rate:
        units = "unit" if rate.per == 1 else f"{fmt.short(rate.per)} units"
        year = ", that is, per year" if _is_per_year(rate) else ""
        yield f"Time was measured by “{view.name(rate.time)}”, and rates are per {units} of it{year}."
    if mdc := spec.mdc:
        values = (
            every(f"{fmt.short(size)} for {view.name(name)}" for name, size in mdc.items())
            if isinstance(mdc, dict)
            else fmt.short(mdc)
        )
        yield f"The minimal detectable change was set at {values}."
    if retest := spec.retest:
        title = next((each.spec.title for each in view.results.analyses if each.name == retest), None)
        source = title or retest.replace("_", " ")
        yield f"{'Otherwise the' if mdc else 'The'} minimal detectable change came from “{source}”."
    if spec.population:
        yield f"Published minimal detectable changes were those for the {spec.population} population."
    yield from grouping_visit(view)
