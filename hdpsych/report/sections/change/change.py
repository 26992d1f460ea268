"""Responsiveness and the rate of change."""

from __future__ import annotations

from collections.abc import Iterator

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Column, Paragraph, Ref, Row, Table, Text
from hdpsych.report.names import units_name
from hdpsych.report.phrases import columns_per_measure, every, grouping_visit
from hdpsych.report.sections.change.anchors import (
    anchor_figures,
    anchor_tables,
    important_change_methods,
    important_clause,
)
from hdpsych.report.sections.change.dropout import dropout_methods, dropout_tables, tipping_points
from hdpsych.report.sections.hypotheses import expectation, judges_a_sign_by_its_interval, share_met
from hdpsych.report.sections.models import first_few
from hdpsych.report.text import capital, joined, text
from hdpsych.report.view import Part, View, columns
from hdpsych.results.catalogue.change.change import ChangeSpec, Hypothesis, Rate
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.query import Facts

TITLE = "Change"
FIGURES_IN_TEXT = 3  # any more go with the details, to keep the section short
ROBUST_NOTE = "Intervals and p values are robust, from a jackknife over {}."
UNITS_OF_TIME = ("day", "week", "month", "year")
SYMBOL_BY_STATISTIC: dict[StatisticName, str] = {
    "srm": "SRM",
    "effect_size": "effect size",
    "mean_change": "mean change",
    "rate": "rate",
}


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
        note += f" {ROBUST_NOTE.format(units_name(view.results))}"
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
        note += f" {ROBUST_NOTE.format(units_name(view.results))}"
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


def _hypothesis_row(view: View[ChangeSpec], group: str, stated: Hypothesis) -> Row:
    facts = view.at(group, stated.measure)
    against, name = stated.against, stated.name or ""
    if against:
        observed = facts.get("r_change", versus=against)
        title = f"{view.name(facts.measure)}: change with that of {view.name(against)}"
        symbol = text("*r*")
    else:
        observed = facts.get(view.options.tested_on(stated))
        title = f"{view.name(facts.measure)}: {SYMBOL_BY_STATISTIC[stated.statistic]}"
        symbol = SYMBOL_BY_STATISTIC[stated.statistic]
        if observed.statistic != stated.statistic:
            title += " from everyone"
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


def _finding(view: View[ChangeSpec], facts: Facts) -> Text:
    """Empty if neither a change nor a rate was estimated."""
    change, rate = facts.get("mean_change"), facts.get("rate")
    clauses: list[Text] = []
    if change.value is not None:
        srm = fmt.shown(facts.get("srm"))
        clauses.append(
            text("changed by {} {} (SRM {}; *n* = {})", fmt.shown(change), _period(view), srm, fmt.count(change.n))
        )
    if clauses and (from_everyone := facts.get("mean_change_all")).value is not None:
        shown, srm = fmt.shown(from_everyone), fmt.shown(facts.get("srm_all"))
        clauses.append(
            text("by {} as estimated from everyone (SRM {}; *n* = {})", shown, srm, fmt.count(from_everyone.n))
        )
    if view.options.rate and rate.value is not None:
        unit = _unit(view, view.options.rate)
        ends = fmt.span(rate.lower, rate.upper, facts.entry("rate").digits)
        clauses.append(f"had a rate of {fmt.shown(rate)} per {unit} ({_interval(view, 'rate')} {ends})")
    if not clauses:
        return ""
    return [view.label(facts), " ", joined(clauses, " and "), important_clause(view, facts), "."]


def _methods(view: View[ChangeSpec]) -> Text:
    spec = view.options
    sentences = []
    if spec.compares_occasions:
        sentences.append(
            "Change was described by its mean, a paired t test, the effect size and the standardized response mean."
        )
    sentences += dropout_methods(view)
    if spec.rate:
        random = "intercepts and slopes" if spec.rate.random == "slope" else "intercepts"
        sentences.append(
            f"Its rate came from a linear mixed model with random {random}, fitted by REML {view.cite('laird1982')}."
        )
    if view.with_values("from_first_visit"):
        sentences.append("Time was counted from each person's first visit, with the time of that visit as a covariate.")
    if view.robust:
        sentences.append(f"Intervals and p values of change came from a jackknife over {units_name(view.results)}.")
    sentences += important_change_methods(view)
    return joined(sentences)


def part(view: View[ChangeSpec]) -> Part:
    per_measure = [_finding(view, facts) for facts in view.cells()]
    estimated = first_few([finding for finding in per_measure if finding])
    findings = joined([estimated or "Change could not be estimated.", share_met(view, "about change")])
    tables = [_responsiveness(view), *dropout_tables(view)]
    if view.options.rate:
        tables.append(_rates(view, view.options.rate))
    tables += [_hypotheses(view), _detectable(view), *anchor_tables(view)]
    tables = [table for table in tables if table.rows]
    pointer = text("{} gives the estimates.", Ref(tables[0].id)) if tables else ""
    figures = anchor_figures(view)
    blocks: list[Block] = [
        Paragraph(joined([findings, pointer, *tipping_points(view)])),
        *tables,
        *figures[:FIGURES_IN_TEXT],
    ]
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
