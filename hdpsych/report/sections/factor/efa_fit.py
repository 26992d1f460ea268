"""The fit of exploratory WLSMV models, by number of factors."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Row, Table, Text
from hdpsych.report.sections.models import heading_with_interval
from hdpsych.report.text import text
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue import declared
from hdpsych.results.catalogue.factor.efa import EfaSpec
from hdpsych.results.query import Facts

INDICES = declared("cfi", "tli", "rmsea", "srmr")


def fit_sentence(facts: Facts) -> str:
    """A sentence on the extracted model, if it has fit indices."""
    indices = [facts.get(statistic) for statistic in INDICES]
    shown = [f"{facts.entry(fact.statistic).heading} {fmt.shown(fact)}" for fact in indices if fact.value is not None]
    return f" Its fit was {', '.join(shown)}." if shown else ""


def _remark(facts: Facts, term: str) -> str:
    if facts.value("identified", term) == 0:
        return "Not identified"
    if facts.value("chisq", term) is None:
        return "Did not converge"
    if facts.value("admissible", term) == 0:
        return "Inadmissible"
    return "Fits any data" if facts.value("df", term) == 0 else ""


def _terms_by_factors(facts: Facts) -> dict[int, str]:
    """The term of each model's facts. The extracted model has none, unless it is among those compared."""
    terms = {int(term): term for term in facts.terms("chisq")}
    if extracted := facts.value("factors"):
        terms.setdefault(int(extracted), "")
    return dict(sorted(terms.items()))


def fit_table(view: View[EfaSpec], number: int, facts: Facts) -> Table:
    terms = _terms_by_factors(facts)
    has_remarks = any(_remark(facts, term) for term in terms.values())
    rows = []
    for factors, term in terms.items():
        cells: list[Text] = [f"{factors} (extracted)" if factors == facts.value("factors") else str(factors)]
        cells += [fmt.shown(facts.get(statistic, term)) for statistic in ("chisq", "df", "p")]
        cells += [fmt.shown_with_interval(facts.get(statistic, term)) for statistic in INDICES]
        if has_remarks:
            cells.append(_remark(facts, term))
        rows.append(Row(cells))

    headings: list[Text] = ["Factors", "χ²", "df", text("*p*")]
    headings += [heading_with_interval(facts.entry(statistic)) for statistic in INDICES]
    if has_remarks:
        headings.append("Remark")
    note = text(
        "χ² is scaled and shifted, and CFI, TLI and RMSEA rest on it; two such χ² cannot be subtracted. "
        "More factors nearly always fit better, so fit alone does not settle their number. *n* = {}.",
        fmt.count(facts.all("chisq")[0].n),
    )
    caption = f"Fit by number of factors: {view.label(facts)}"
    return Table(view.id("fit", number), caption, columns(*headings), rows, note)
