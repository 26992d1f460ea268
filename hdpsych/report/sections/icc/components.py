"""What the section on agreement adds when incomplete ratings were kept."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Table, Text
from hdpsych.report.text import text
from hdpsych.report.view import View, columns
from hdpsych.results import catalogue
from hdpsych.results.query import Facts

DESIGN = catalogue.declared("raters_used", "ratings_per_subject")
VARIANCES = catalogue.declared("variance_subjects", "variance_raters", "variance_error")


def from_components(facts: Facts) -> bool:
    return bool(facts.all("raters_used"))


def components_table(view: View, cells: list[Facts]) -> Table:
    def row(facts: Facts) -> list[Text]:
        values = [fmt.shown(facts.get(statistic)) for statistic in (*DESIGN, *VARIANCES)]
        return [view.name(facts.measure), fmt.count(facts.get("icc_a_1").n), *values]

    heads = [
        *columns("Measure", text("*n*"), "Raters", "Ratings per subject"),
        *columns("Subjects", "Raters", "Error", group="Variance"),
    ]
    note = text(
        "*n* counts the subjects with two ratings or more. Ratings per subject is a harmonic mean, "
        "and the ICC of the mean of the ratings is for that many."
    )
    rows = view.rows([(facts, row(facts)) for facts in cells])
    return Table(view.id("components"), "Variance components", heads, rows, note)


def components_methods(view: View) -> str:
    methods = (
        "Where subjects with incomplete ratings were kept, the intraclass correlation for absolute agreement of single "
        f"ratings, ICC(A,1) {view.cite('mcgraw1996')}, came from the variance components of subjects, raters and "
        "error, estimated by restricted maximum likelihood in all subjects with two ratings or more. "
        f"Its intervals were generalized confidence intervals {view.cite('weerahandi1993')}"
    )
    if view.robust:
        return f"{methods}, with degrees of freedom reduced according to a jackknife over people."
    return f"{methods}."
