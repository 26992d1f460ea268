"""A confirmatory model beside its rivals: the fit of each, and the tests between them."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Column, Paragraph, Ref, Row, Table, Text
from hdpsych.report.sections.models import heading_with_interval
from hdpsych.report.text import capital, joined, text, words
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.factor.cfa import MAIN, CfaSpec
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

LEVEL = 0.05  # of the difference tests
INDICES: StatisticNames = ("rival_cfi", "rival_tli", "rival_rmsea", "rival_srmr")
INFORMATION_CRITERIA: StatisticNames = ("aic", "bic")

FORMS = {
    "one_factor": "one factor",
    "correlated": "correlated factors",
    "second_order": "correlated factors explained by one higher factor",
    "bifactor": "a general factor and specific ones, all uncorrelated",
}


def _title(name: str) -> str:
    return capital(name.replace("_", " "))


def _fit_cells(facts: Facts, name: str, statistics: StatisticNames) -> list[Text]:
    chisq = facts.value("rival_chisq", name)
    admissible = "Yes" if facts.value("rival_admissible", name) else "No"
    if facts.value("rival_df", name) is None:
        admissible = "Not fitted"
    return [
        _title(name),
        fmt.paired(chisq, facts.value("rival_df", name), facts.entry("rival_chisq").digits, 0),
        fmt.shown(facts.get("rival_p", name)),
        *(fmt.shown_with_interval(facts.get(statistic, name)) for statistic in statistics),
        admissible,
    ]


def _fit_table(view: View[CfaSpec], number: int, facts: Facts) -> Table:
    statistics = INDICES
    note = [text("All were fitted to the same items and people; *n* = {}.", fmt.count(facts.get("chisq").n))]
    if facts.all("aic"):
        statistics += INFORMATION_CRITERIA
        note.append("Lower AIC and BIC are better, whether or not models are nested.")
    if view.options.estimator != "ml":
        note.append("χ² is scaled, so that the difference of two is not a test.")
    rows = [Row(_fit_cells(facts, name, statistics)) for name in facts.terms("rival_admissible")]
    headings = [heading_with_interval(facts.entry(statistic)) for statistic in statistics]
    heads = columns("Model", "χ² (df)", text("*p*"), *headings, "Admissible")
    return Table(view.id("rivals", number), f"Rival models: {view.label(facts)}", heads, rows, joined(note))


def _reading(facts: Facts, pair: Fact) -> str:
    """``pair`` says whether its term is nested within its versus."""
    models = (pair.term, pair.versus)
    if facts.value("equivalent", *models):
        return "Equivalent: no data can tell them apart"
    if not pair.value:
        return "Not nested, so no test"
    p = facts.value("p_diff", *models)
    if p is None:
        return "Nested, but no test"
    inadmissible = [_title(name) for name in models if not facts.value("rival_admissible", name)]
    if inadmissible:
        return f"No conclusion, with {words(inadmissible)} inadmissible"
    reading = f"{_title(pair.versus)} fits better" if p < LEVEL else "No clear difference"
    if facts.value("on_boundary", *models):
        reading += " (boundary)"
    return reading


def _test_cells(facts: Facts, pair: Fact) -> list[Text]:
    models = (pair.term, pair.versus)
    chisq, df = facts.value("chisq_diff", *models), facts.value("df_diff", *models)
    difference = fmt.paired(chisq, df, facts.entry("chisq_diff").digits, 0)
    p = fmt.shown(facts.get("p_diff", *models))
    return [_title(pair.term), _title(pair.versus), difference, p, _reading(facts, pair)]


def _test_table(view: View[CfaSpec], number: int, facts: Facts) -> Table:
    pairs = facts.all("nested")
    heads = [
        Column("Model", "left"),
        Column("Against", "left"),
        Column("Δχ² (Δdf)"),
        Column(text("*p*")),
        Column("Reading", "left"),
    ]
    note = [
        text("A test asks whether the second, freer model fits better, at *p* < {}.", fmt.fixed(LEVEL)),
        "In a large sample it also finds differences that are too small to matter.",
    ]
    if any(fact.value for fact in facts.all("on_boundary")):
        note.append(text("At a boundary, such as a correlation of 1 or a factor that vanishes, *p* is approximate."))
    rows = [Row(_test_cells(facts, pair)) for pair in pairs]
    caption = f"Tests between the models: {view.label(facts)}"
    return Table(view.id("rival-tests", number), caption, heads, rows, joined(note))


def rival_blocks(view: View[CfaSpec], number: int, facts: Facts) -> list[Block]:
    if not view.options.rivals or not facts.all("rival_admissible"):
        return []
    forms = [f"{_title(name)} ({FORMS.get(form, 'as specified')})" for name, form in view.options.rivals.items()]
    introduction = text(
        "{} sets this model, called {}, beside {}.", Ref(view.id("rivals", number)), _title(MAIN), words(forms)
    )
    blocks: list[Block] = [Paragraph(introduction), _fit_table(view, number, facts)]
    if facts.all("nested"):
        blocks.append(_test_table(view, number, facts))
    return blocks


def rival_methods(view: View[CfaSpec]) -> str:
    if not view.options.rivals:
        return ""
    if view.options.estimator == "wlsmv":
        test = f"a scaled and shifted difference test {view.cite('satorra2000')}"
    elif view.options.estimator == "mlr":
        test = f"a scaled difference test {view.cite('satorra2001')}"
    else:
        test = "the likelihood-ratio test"
    return (
        "Rival models were fitted to the same items and people. "
        f"Those found numerically to be nested {view.cite('bentler2010')} were compared by {test}."
    )
