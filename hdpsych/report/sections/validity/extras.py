"""The optional parts of construct validity: prediction, covariates and adjusted p values."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Column, Ref, Table, Text
from hdpsych.report.text import joined, text
from hdpsych.report.view import View, columns

ADJUSTMENTS = {"holm": "Holm's method", "bonferroni": "Bonferroni's method", "fdr": "the false discovery rate"}
SOURCES = {"holm": "holm1979", "fdr": "benjamini1995"}


def comparator_name(view: View, comparator: str) -> str:
    """In a sentence, where a measure may stand beside its later self."""
    return f"later {view.name(comparator)}" if view.options.get("predicts") else view.name(comparator)


def visits(view: View) -> Text:
    """Which visit gave what. Empty without `predicts`."""
    predicts = view.options.get("predicts")
    if not predicts:
        return ""
    earlier = "measures and covariates" if view.options.get("controlling") else "measures"
    time = view.name(predicts["time"])
    return f"The {earlier} are from {time} {predicts['from']}, and the comparators from {time} {predicts['to']}."


def adjustment(view: View) -> Text:
    """How a table's p values were adjusted."""
    method = view.options.get("adjust")
    if not method:
        return text("The *p* values are two-sided, and not adjusted for their number.")
    family = "all the different pairs within a group" if view.options.get("by") else "all the different pairs"
    return text("The *p* values are two-sided, and adjusted by {} over {}.", ADJUSTMENTS[method], family)


def _covariates(view: View) -> str:
    *others, last = [view.name(name) for name in view.options["controlling"]]
    return f"{', '.join(others)} and {last}" if others else last


def partial_table(view: View) -> Table:
    shown_statistics = ["partial_p", "r2_added"]
    heads = [text("*n*"), text("Partial *r* (95% CI)"), text("*p*"), text("Added *R*²")]
    if view.options.get("adjust"):
        shown_statistics.insert(1, "partial_p_adjusted")
        heads.insert(3, text("Adjusted *p*"))
    lines = []
    for facts in view.cells(view.options["measures"]):
        for r in facts.all("partial_r"):
            line = [view.name(facts.measure), view.name(r.versus), fmt.count(r.n), fmt.shown_with_interval(r)]
            line += [fmt.shown(facts.get(statistic, versus=r.versus)) for statistic in shown_statistics]
            lines.append((facts, line))
    note = [
        f"Controlling for {_covariates(view)}, among those with every value.",
        visits(view),
        text("Added *R*² is the share of the comparator's variance that the measure explains beyond the covariates."),
        adjustment(view),
    ]
    if view.options["method"] == "spearman":
        note.append("All are computed on ranks.")
    if view.robust:
        note.append(text("The intervals and *p* values are robust (jackknife)."))
    all_heads = [Column("Measure", "left"), *columns("Comparator", *heads)]
    return Table(view.id("partial"), "Partial correlations", all_heads, view.rows(lines), joined(note))


def partial_findings(view: View) -> Text:
    if not view.options.get("controlling"):
        return ""
    partials = [r for facts in view.cells(view.options["measures"]) for r in facts.all("partial_r")]
    known = [r for r in partials if r.value is not None]
    if not known:
        return "No partial correlation could be computed."
    if len(known) > 1:
        extent = fmt.extent(r.value for r in known)
        return f"Controlling for {_covariates(view)}, the partial correlations were {extent}."
    [r] = known
    pair = f"{view.name(r.measure)} with {comparator_name(view, r.versus)}{view.suffix(r.group)}"
    return text("Controlling for {}, the partial correlation of {} was {}.", _covariates(view), pair, fmt.in_prose(r))


def partial_pointer(view: View) -> Text:
    return text("{} gives the partial correlations.", Ref(view.id("partial")))


def methods(view: View) -> list[Text]:
    sentences = []
    predicts = view.options.get("predicts")
    if predicts:
        time = view.name(predicts["time"])
        sentences.append(
            text(
                "To test prediction, the measures at {} were paired with each person's comparators at {}.",
                f"{time} {predicts['from']}",
                f"{time} {predicts['to']}",
            )
        )
    if view.options.get("controlling"):
        when = " at the earlier visit" if predicts else ""
        ranks = " of ranks" if view.options["method"] == "spearman" else ""
        sentences.append(
            text(
                "Incremental validity was the partial correlation{}, controlling for {}{} in complete cases, "
                "and the gain in *R*² when the measure joined these covariates in a linear regression.",
                ranks,
                _covariates(view),
                when,
            )
        )
        if view.options["hypotheses"]:
            sentences.append("Hypotheses went by the plain correlations, not the partial ones.")
    method = view.options.get("adjust")
    if method:
        source = f" {view.cite(SOURCES[method])}" if method in SOURCES else ""
        sentences.append(
            text("The *p* values were adjusted by {}{}, counting each pair once.", ADJUSTMENTS[method], source)
        )
        if view.options["hypotheses"]:
            sentences.append("Hypotheses and intervals were not adjusted.")
    return sentences
