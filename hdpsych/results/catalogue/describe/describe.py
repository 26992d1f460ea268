"""The options and statistics of `describe`."""

from hdpsych.results.catalogue.entry import Limit, count_of_people, estimate, p_value, percent_of_people
from hdpsych.results.catalogue.shared import quartiles_and_range
from hdpsych.spec import Words
from hdpsych.spec.analysis import AnalysisSpec

MONTE_CARLO_DRAWS = 19_999


class DescribeSpec(AnalysisSpec):
    scales: Words | None = None
    """The scales to describe. The default is every scale, and the T-score of any `bank` analysis above."""
    variables: Words = []
    """Further columns or variables: numbers get means, categories get counts."""


SPEC = DescribeSpec

STATISTICS = [
    count_of_people("rows", "rows", "The rows in the sample or group."),
    estimate("mean", "mean score", "The mean of a score, a number or an item (term).", key=True),
    estimate("sd", "SD", "The standard deviation of a score, a number or an item (term)."),
    *quartiles_and_range("of a score or a number"),
    count_of_people("missing", "missing", "Rows with no value for a variable."),
    count_of_people("count", "count", "Rows in a category (term), or with an answer (versus) to an item (term)."),
    percent_of_people("percent", "%", "A category's share of the rows that have a value."),
    count_of_people("unscored", "unscored", "Rows with too few answers for a score."),
    estimate("lowest_possible", "lowest possible", "A bank's T-score for the lowest answer to every item.", 1),
    estimate("highest_possible", "highest possible", "A bank's T-score for the highest answer to every item.", 1),
    percent_of_people(
        "floor_pct",
        "floor, %",
        "The share of those scored who have the lowest possible score.",
        limit=Limit("<=", 15),
        key=True,
    ),
    percent_of_people(
        "ceiling_pct",
        "ceiling, %",
        "The share of those scored who have the highest possible score.",
        limit=Limit("<=", 15),
        key=True,
    ),
    percent_of_people("missing_pct", "missing, %", "The share of rows with no answer to an item (term)."),
    p_value("kruskal_p", "Kruskal–Wallis p", "Tests whether a number differs between the levels of `by`."),
    p_value("chisq_p", "χ² p", "Tests whether categories differ between the levels of `by`."),
    p_value("fisher_p", "Fisher's exact p", "Replaces `chisq_p` in a 2 × 2 table with an expected count below 5."),
    p_value("monte_carlo_p", "Monte Carlo p", "Replaces `chisq_p` in a larger table with an expected count below 5."),
]
