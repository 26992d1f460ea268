"""The options and statistics of `quality`."""

from hdpsych.results.catalogue.entry import Limit, count_of_people, estimate, flag, p_value, percent_of_people
from hdpsych.results.catalogue.shared import chi_square_test
from hdpsych.spec import Words
from hdpsych.spec.analysis import ItemSpec


class QualitySpec(ItemSpec):
    between: Words = []
    """Variables whose groups are compared on their missing answers."""


SPEC = QualitySpec

STATISTICS = [
    percent_of_people(
        "missing_pct",
        "missing, %",
        "The share of answers that are missing, in the scale or an item (term).",
        limit=Limit("<=", 10),
    ),
    count_of_people(
        "rows_with_gaps",
        "rows with gaps",
        "Rows that lack an answer, in all or in a group (term = level, versus = variable).",
        term_is_group=True,
    ),
    count_of_people("gaps", "gaps", "Missing answers for one reason (versus = empty, recoded, or the code)."),
    estimate(
        "gap_difference",
        "difference with gaps, d",
        "How much higher the rows with any gap, or with a gap in an item (term), score on the other items than the "
        "rest, in SDs. Its n is the smaller of the two groups.",
        interval=95,
    ),
    p_value("gap_p", "p", "The p value of that difference, adjusted within the scale (Holm).", limit=Limit(">=", 0.01)),
    count_of_people("uniform", "uniform rows", "Rows with the same answer to every item."),
    count_of_people(
        "uniform_within_range",
        "uniform rows within the range",
        "Rows with the same answer to every item, where that answer is neither the lowest nor the highest.",
    ),
    count_of_people("duplicate_rows", "duplicate rows", "Rows that repeat an earlier row in every column."),
    *chi_square_test("of rows with gaps by group (versus = variable)"),
    p_value("p", "p", "The p value of that χ².", limit=Limit(">=", 0.01), reveals="cells"),
    flag("sparse", "sparse", "An expected count in that test is below 5."),
]
