"""The optional parts of the section on agreement: categories, items, and the differences between two raters."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Paragraph, Ref, Row, Table, Text
from hdpsych.report.text import joined, text
from hdpsych.report.view import Part, View, columns
from hdpsych.results import catalogue
from hdpsych.results.catalogue.icc.icc import IccSpec

UNWEIGHTED = catalogue.declared("percent_agreement", "cohen_kappa", "fleiss_kappa", "gwet_ac1")
WEIGHTED = catalogue.declared("weighted_kappa", "weighted_fleiss_kappa", "gwet_ac2")
BLAND_ALTMAN = catalogue.declared("loa_lower", "loa_upper", "proportional_bias")
DIRECTION = "Differences are the second rater's score less the first's."


def _category_table(view: View[IccSpec], name: str, title: str, statistics: tuple[str, ...], note: str) -> Table:
    cells = view.cells_with("percent_agreement")
    shown = [statistic for statistic in statistics if any(facts.all(statistic) for facts in cells)]
    rows = []
    for facts in cells:
        for agreement in facts.all("percent_agreement"):
            row_facts = [facts.get(statistic, agreement.term) for statistic in shown]
            if any(fact.n is not None for fact in row_facts):
                label = view.name(facts.measure) + (f": {view.name(agreement.term)}" if agreement.term else "")
                rows.append((facts, [label, fmt.count(agreement.n), *map(fmt.shown_with_interval, row_facts)]))
    headings = [f"{view.facts.entry(statistic).heading} (95% CI)" for statistic in shown]
    return Table(view.id(name), title, columns("Rating", text("*n*"), *headings), view.rows(rows), note)


def _categories(view: View[IccSpec]) -> Part:
    counted = "Subjects with at least two ratings count."
    weights = "Weights are quadratic, so a near miss earns most of the credit. They suit only ordered categories."
    tables = [
        _category_table(view, "categories", "Agreement on categories", tuple(UNWEIGHTED), counted),
        _category_table(view, "ordered", "Weighted agreement on ordered categories", tuple(WEIGHTED), weights),
    ]
    cells = view.cells_with("percent_agreement")
    percents = fmt.extent((fact.value for facts in cells for fact in facts.all("percent_agreement")), 1)
    findings = "" if percents == fmt.EMPTY else f"Exact agreement on categories was {percents}%."
    kappa = f"Cohen's κ {view.cite('cohen1960')}" if view.cells_with("cohen_kappa") else ""
    if view.cells_with("fleiss_kappa") or not kappa:
        kappa = f"Fleiss's κ {view.cite('fleiss1971')}"
    methods = [
        f"Agreement on categories was estimated by per cent agreement with Wilson's interval, {kappa} and Gwet's AC1.",
        "Ordered categories also got κ and AC2 with quadratic weights." if tables[1].rows else "",
        f"Their intervals came from linearised variances over people {view.cite('gwet2008')}"
        + (", on Fisher's z." if view.robust else "."),
    ]
    pointer = text("{} gives the agreement on categories.", Ref(view.id("categories")))
    return Part(findings, joined(methods), [Paragraph(pointer), *(table for table in tables if table.rows)])


def _bland_altman(view: View[IccSpec]) -> Part:
    rows = []
    for facts in view.cells_with("proportional_bias"):
        estimates = [fmt.shown_with_interval(facts.get(statistic)) for statistic in BLAND_ALTMAN]
        p = facts.get("proportional_bias_p")
        rows.append((facts, [view.name(facts.measure), fmt.count(p.n), *estimates, fmt.shown(p)]))
    headings = ["Lower limit (95% CI)", "Upper limit (95% CI)", "Slope (95% CI)"]
    heads = columns("Measure", text("*n*"), *headings, text("*p*"))
    note = (
        f"{DIRECTION} The slope is that of the difference on the mean of the two scores. "
        "It departs from 0 whenever one rater's scores are more spread out, and one pair of limits then fits poorly."
    )
    table = Table(view.id("limits"), "Limits of agreement and proportional bias", heads, view.rows(rows), note)
    methods = (
        f"Intervals for the limits of agreement were found by the MOVER method {view.cite('zou2013')}, "
        "and proportional bias was tested by regressing the difference on the mean"
        + (", both with a jackknife over people." if view.robust else ".")
    )
    return Part("", methods, [Paragraph(text("{} tests for proportional bias.", Ref(view.id("limits")))), table])


def _dependence(view: View[IccSpec]) -> Part:
    variable = view.spec.depends_on or ""
    has_slope = bool(view.cells_with("bias_slope"))
    rows = []
    for facts in view.cells_with("depends_p"):
        p = facts.get("depends_p")
        slope = fmt.shown_with_interval(facts.get("bias_slope")) if has_slope else ""
        rows.append(Row([view.label(facts), fmt.count(p.n), slope, fmt.shown(p)]))
        for bias in facts.all("level_bias"):
            level = view.level(bias.term, variable)
            rows.append(Row([level, fmt.count(bias.n), fmt.shown_with_interval(bias), ""], indent=True))
    heads = columns("Measure", text("*n*"), "Slope (95% CI)" if has_slope else "Mean difference (95% CI)", text("*p*"))
    note = f"{DIRECTION} A large p does not show that they are unrelated to it: see the intervals."
    name = view.name(variable)
    table = Table(view.id("depends"), f"The difference between the raters, by {name}", heads, rows, note)
    test = "linear regression with a jackknife over people" if has_slope else "Welch's test"
    methods = f"Whether the difference between the raters depended on {name} was tested by {test}."
    return Part(
        "", methods, [Paragraph(text("{} relates the difference to {}.", Ref(view.id("depends")), name)), table]
    )


def with_extras(view: View[IccSpec], scores: Part) -> Part:
    """``scores`` is the part on the ICC, which is dropped if only categories were rated."""
    parts = [] if view.spec.categories and not view.spec.measures else [scores]
    if view.cells_with("proportional_bias"):
        parts.append(_bland_altman(view))
    if view.cells_with("depends_p"):
        parts.append(_dependence(view))
    if view.cells_with("percent_agreement"):
        parts.append(_categories(view))
    if parts in ([], [scores]):
        return scores
    findings: Text = joined([part.findings for part in parts]) or "Agreement on categories is not given."
    blocks: list[Block] = [block for part in parts for block in part.blocks]
    return Part(findings, joined([part.methods for part in parts]), blocks, parts[0].details)
