"""How gaps were imputed, how the results were pooled, and how much information was missing."""

from __future__ import annotations

from collections.abc import Sequence

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Paragraph, Ref, Row, Table
from hdpsych.report.methods.analyses import Described
from hdpsych.report.names import display_name
from hdpsych.report.phrases import headed, named
from hdpsych.report.references import Bibliography
from hdpsych.report.text import text
from hdpsych.report.view import columns
from hdpsych.results import catalogue
from hdpsych.results.model import Fact, Results

_MOST_ROWS = 15


def _origin(results: Results) -> list[str]:
    impute = results.spec.data.impute
    if impute is None:
        return [f"The data held {step.fields['m']} imputations." for step in results.flow if step.code == "imputations"]
    further = f", and from {named(results, impute.using)}" if impute.using else ""
    return [
        f"Missing values were imputed {impute.m} times by chained equations, from the study's variables{further}.",
        "Each was drawn from a regression with drawn coefficients: proportional odds for ordered answers, logistic for "
        "categories and normal for other numbers. This assumes that values are missing at random.",
        *(notice.message for notice in results.notices if notice.code == "imputed_across_rows"),
    ]


def _label(results: Results, fact: Fact) -> str:
    about = [display_name(results, name) for name in (fact.measure, fact.versus, fact.term, fact.group) if name]
    return f"{catalogue.statistic(fact.type, fact.statistic).heading}: {', '.join(about)}"


def _missing_information(results: Results, analyses: Sequence[Described]) -> list[Block]:
    """For the key estimates that an imputed value entered. Those of sensitivity analyses are only saved."""
    titles = {analysis.view.record.name: analysis.title for analysis in analyses}
    facts = [fact for fact in results.facts if fact.fmi and fact.analysis in titles]
    facts = [fact for fact in facts if catalogue.statistic(fact.type, fact.statistic).key]
    if not facts:
        return []
    highest = sorted(facts, key=lambda fact: -(fact.fmi or 0))[:_MOST_ROWS]
    rows = []
    for analysis, title in titles.items():
        if shown := [fact for fact in facts if fact.analysis == analysis and fact in highest]:
            rows.append(Row([title], heading=True))
            for fact in shown:
                rows.append(
                    Row([_label(results, fact), fmt.shown_with_interval(fact), fmt.fixed(fact.fmi)], indent=True)
                )
    note = "FMI, fraction of missing information: the share of an estimate's variance that is due to the gaps."
    if len(highest) < len(facts):
        note += f" The {_MOST_ROWS} highest are shown."
    heads = columns("Estimate", "Pooled value", "FMI")
    table = Table("missing-information", "Missing information in the main estimates", heads, rows, note)
    extent = fmt.extent(fact.fmi for fact in facts)
    sentence = text("The fraction of missing information in the main estimates was {} ({}).", extent, Ref(table.id))
    return [Paragraph(sentence), table]


def imputation_blocks(results: Results, analyses: Sequence[Described], bibliography: Bibliography) -> list[Block]:
    data = results.spec.data
    if data.imputations is None and data.impute is None:
        return []
    if any(notice.code == "nothing_imputed" and not notice.analysis for notice in results.notices):
        return headed("Multiple imputation", ["It was planned, but there was no gap to impute."])
    pooling = [
        "Estimates were pooled by Rubin's rules, with small-sample degrees of freedom "
        f"{bibliography.cite('barnard1999')}, and n is that of one imputation. "
        "What has no standard error was averaged.",
        "The p value of an estimate follows from its pooled standard error. χ² and F tests were pooled by D2 "
        f"{bibliography.cite('li1991')} and tests of trend as z values. "
        f"Any other p value is the median {bibliography.cite('eekhout2017')}.",
        "Fit indices were averaged, which makes fit look somewhat worse than it would in complete data."
        if any(fact.statistic == "rmsea" and fact.fmi for fact in results.facts)
        else "",
        "Figures of distributions and curves show the first imputation.",
    ]
    return [*headed("Multiple imputation", [*_origin(results), *pooling]), *_missing_information(results, analyses)]
