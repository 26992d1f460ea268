"""How close linked scores came to the actual ones in people left out of the link, and what use that allows."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Row, Table, Text
from hdpsych.report.text import text, words
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.link.link import EQUIPERCENTILE, FOLDS, GROUP_SIZES, IRT, LinkSpec
from hdpsych.results.query import Facts

METHOD_TITLES = {IRT: "Calibration", EQUIPERCENTILE: "Equipercentile"}
QUOTED_GROUP = 50
"""The size of group that the findings give as an example."""


def validated_methods(facts: Facts) -> list[str]:
    """The main method comes first."""
    return [method for method in METHOD_TITLES if facts.value("cv_rmsd", "", method) is not None]


def _unit(view: View[LinkSpec], facts: Facts) -> str:
    return "T-score points" if facts.all("t_score") else f"points of the sum of {view.name(view.spec.to_scale)}"


def _person_limits(facts: Facts, method: str) -> str:
    return fmt.span(facts.value("loa_lower", "", method), facts.value("loa_upper", "", method), 1)


def _group_limits(facts: Facts, method: str, size: int) -> str:
    return fmt.span(facts.value("group_lower", size, method), facts.value("group_upper", size, method), 1)


def agreement_finding(view: View[LinkSpec], facts: Facts) -> Text:
    methods = validated_methods(facts)
    if not methods:
        return "The crosswalk could not be cross-validated."
    method = methods[0]
    n = facts.get("cv_rmsd", "", method).n
    return text(
        "In cross-validation{}, the 95% limits of the {} error were {} {} for one person, "
        "and {} for the mean of {} people.",
        "" if n is None else text(" (*n* = {})", fmt.count(n)),
        "calibration's" if method == IRT else "equipercentile link's",
        _person_limits(facts, method),
        _unit(view, facts),
        _group_limits(facts, method, QUOTED_GROUP),
        str(QUOTED_GROUP),
    )


def _is_invalidated(view: View[LinkSpec], facts: Facts) -> bool:
    """By a warning on all of its results, such as that an item runs the wrong way."""
    return any(
        (notice.analysis, notice.group, notice.level) == (facts.analysis, facts.group, "warning")
        and notice.weight == "invalidates"
        and not notice.statistics
        for notice in view.results.notices
    )


def advice(view: View[LinkSpec], facts: Facts) -> str:
    """What the crosswalk can be used for. If the scales measure different things, that finding has said it."""
    same_construct = facts.value("same_construct")
    if same_construct == 0:
        return ""
    if _is_invalidated(view, facts):
        return "A fault in the scores makes the crosswalk unfit for use."
    if same_construct is None or not validated_methods(facts):
        return "The crosswalk is provisional, and should be confirmed before it is used."
    differing = [view.name(fact.versus) for fact in facts.all("same_link") if fact.value == 0]
    exception = f", but not for comparisons by {words(differing, last='or')}" if differing else ""
    for_one_person = "is only a rough guide" if facts.value("correlated") == 1 else "should not replace the actual one"
    return (
        f"The crosswalk can be used for the means of groups like this sample{exception}. "
        f"One person's linked score {for_one_person}."
    )


def agreement_table(view: View[LinkSpec], number: int, facts: Facts) -> Table:
    methods = validated_methods(facts)

    def row(title: Text, statistic: str) -> Row:
        return Row([title, *(fmt.shown(facts.get(statistic, "", method)) for method in methods)])

    rows = [
        row(text("*r* with the actual score"), "cv_r"),
        row("Mean error", "cv_bias"),
        row("Root mean square error", "cv_rmsd"),
        Row(["95% limits of the error"], heading=True),
        Row(["One person", *(_person_limits(facts, method) for method in methods)], indent=True),
    ]
    for size in GROUP_SIZES:
        limits = [_group_limits(facts, method, size) for method in methods]
        rows.append(Row([f"Mean of {size} people", *limits], indent=True))
    note = text(
        "The error is the linked less the actual score, in {}; the actual scores had an SD of {}. Each score was "
        "linked without its person's answers ({} folds; *n* = {}). The limits take errors to be normal, and those for "
        "means hold for groups drawn from the same population as this sample.",
        _unit(view, facts),
        fmt.shown(facts.get("actual_sd")),
        str(FOLDS),
        fmt.count(facts.get("cv_rmsd", "", methods[0]).n),
    )
    heads = columns("Statistic", *(METHOD_TITLES[method] for method in methods))
    title = f"Cross-validated agreement of linked and actual scores{view.suffix(facts.group)}"
    return Table(view.id("agreement", number), title, heads, rows, note)
