"""The p values of the sample table, and the words that name their tests."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.text import words
from hdpsych.report.view import View
from hdpsych.results.catalogue.describe.describe import MONTE_CARLO_DRAWS, DescribeSpec
from hdpsych.results.catalogue.names import StatisticName

_MARKS: dict[StatisticName, str] = {"kruskal_p": "", "chisq_p": "", "fisher_p": "†", "monte_carlo_p": "‡"}
_FISHER = "Fisher’s exact test"
_MONTE_CARLO = f"Pearson’s χ² test with a Monte Carlo p value from {MONTE_CARLO_DRAWS:,} random tables"
_IN_NOTE: dict[StatisticName, str] = {
    "kruskal_p": "Numbers are compared by the Kruskal–Wallis test.",
    "chisq_p": "Categories are compared by Pearson’s χ² test{exception}.",
    "fisher_p": f"† {_FISHER}.",
    "monte_carlo_p": f"‡ {_MONTE_CARLO}.",
}
_IN_METHODS: dict[StatisticName, str] = {
    "kruskal_p": "the Kruskal–Wallis test for numbers",
    "chisq_p": "Pearson’s χ² test without continuity correction for categories",
    "fisher_p": f"{_FISHER} for a 2 × 2 table with an expected count below 5",
    "monte_carlo_p": f"{_MONTE_CARLO} for a table beyond 2 × 2 with an expected count below 5",
}
_REASONS = {
    "defines_groups": "on which the groups are based",
    "nothing_to_test": "with too few values or no variation",
}


def _tests(view: View[DescribeSpec], name: str) -> list[StatisticName]:
    """The variable's test, if it has one that is shown."""
    return [test for test in _MARKS if view.at("", name).value(test) is not None]


def used(view: View[DescribeSpec]) -> list[StatisticName]:
    found = {test for name in view.options.variables for test in _tests(view, name)}
    return [test for test in _MARKS if test in found]


def cell(view: View[DescribeSpec], name: str) -> str:
    for test in _tests(view, name):
        return fmt.shown(view.at("", name).get(test)) + _MARKS[test]
    return fmt.EMPTY


def note(view: View[DescribeSpec]) -> str:
    """The tests that were used, and why any variable has none."""
    notices = [notice for notice in view.results.notices if notice.analysis == view.record.name]
    if any(notice.code == "groups_not_independent" for notice in notices):
        return "The groups are not tested, because the same people or dyads are counted more than once."
    tests = used(view)
    exception = ", unless marked" if any(_MARKS[test] for test in tests) else ""
    sentences = [_IN_NOTE[test].format(exception=exception) for test in tests]
    for code, reason in _REASONS.items():
        if names := [view.name(notice.measure) for notice in notices if notice.code == code]:
            sentences.append(f"There is no test of {words(names)}, {reason}.")
    recorded = [fact for name in view.options.variables for test in _MARKS for fact in view.at("", name).all(test)]
    if any(fact.value is None for fact in recorded):
        sentences.append("A test is hidden wherever a cell is.")
    return " ".join(sentences)


def methods(view: View[DescribeSpec]) -> str:
    tests = [_IN_METHODS[test] for test in used(view)]
    if not tests:
        return ""
    return (
        f" The groups’ characteristics were compared by {words(tests)}, "
        "leaving out unknown values and without adjustment for multiple tests."
    )
