"""Known groups, adjusted for covariates."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Row, Table, Text
from hdpsych.report.sections.phrases import MOST_IN_PROSE, significance_level
from hdpsych.report.text import series, text, words
from hdpsych.report.view import View, columns
from hdpsych.results.query import Facts


def covariates(view: View) -> str:
    """Their names in words; empty if there are none."""
    names = view.options.get("controlling")
    return words((view.name(name) for name in names), len(names)) if names else ""


def _f_test(view: View, facts: Facts) -> str:
    if facts.value("adjusted_f") is None:
        return fmt.EMPTY
    df_within = fmt.fixed(facts.value("adjusted_df_within"), 1 if view.robust else 0)
    return f"{fmt.shown(facts.get('adjusted_f'))} ({fmt.shown(facts.get('adjusted_df_between'))}, {df_within})"


def adjusted_means(view: View, cells: list[Facts]) -> Table:
    rows = []
    for facts in cells:
        if not facts.all("adjusted_f"):
            continue
        test = [_f_test(view, facts), fmt.shown(facts.get("adjusted_p")), fmt.shown(facts.get("partial_eta_squared"))]
        rows.append(Row([text("**{}**", view.label(facts)), fmt.count(facts.get("adjusted_f").n), "", *test]))
        for mean in facts.all("adjusted_mean"):
            level = view.level(mean.term, view.options["between"])
            rows.append(Row([level, fmt.count(mean.n), fmt.shown_with_interval(mean), "", "", ""], indent=True))
    heads = columns("Measure", text("*n*"), "Adjusted mean (95% CI)", text("*F* (df)"), text("*p*"), "Partial η²")
    note = (
        "Analysis of covariance, among those with every covariate. Means are at the average of the covariates. "
        "Partial η² is the groups' share of the variance that the covariates leave."
    )
    return Table(view.id("adjusted"), f"Scores adjusted for {covariates(view)}", heads, rows, note)


def _differed(facts: Facts) -> bool:
    p = facts.value("adjusted_p")
    return p is not None and facts.entry("adjusted_p").usual.met_by(p)


def _one_result(view: View, facts: Facts) -> Text:
    outcome = "differed" if _differed(facts) else "did not clearly differ"
    effect, p = fmt.shown(facts.get("partial_eta_squared")), facts.get("adjusted_p")
    template = "{} {} (partial η² = {}; {}; *n* = {})"
    return text(template, view.label(facts), outcome, effect, fmt.p_in_prose(p.value), fmt.count(p.n))


def adjusted_findings(view: View) -> Text:
    if not covariates(view):
        return ""
    tested = view.with_values("adjusted_p")
    if not tested:
        return f"There is no test adjusted for {covariates(view)}."
    if len(tested) <= MOST_IN_PROSE:
        results = series(_one_result(view, facts) for facts in tested)
    else:
        level = significance_level(view.facts, "adjusted_p")
        results = text(
            "{} of {} measures differed (*p* < {})", str(sum(map(_differed, tested))), str(len(tested)), level
        )
    return text("Adjusted for {}, {}.", covariates(view), results)


def adjusted_methods(view: View) -> list[Text]:
    sentences: list[Text] = [
        f"Means were adjusted for {covariates(view)} by analysis of covariance with common slopes, on complete cases."
    ]
    if view.robust:
        sentences.append("Its tests and intervals used the covariance from a jackknife over people.")
    if view.options["order"]:
        sentences.append("The expected order was tested on the adjusted means, by a one-sided linear contrast.")
    return sentences
