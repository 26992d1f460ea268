"""The options and statistics of `groups`."""

from __future__ import annotations

from hdpsych.results.catalogue.entry import Limit, count_of_people, count_of_things, estimate, p_value
from hdpsych.results.catalogue.shared import CIRCULAR, HYPOTHESES, chi_square_test, quartiles_and_range
from hdpsych.spec import Word, Words
from hdpsych.spec.analysis import ScoreSpec
from hdpsych.spec.data import WordsByName


class GroupsSpec(ScoreSpec):
    between: Word
    """The variable whose levels are compared."""
    order: WordsByName = []
    """The expected order, tested as a hypothesis: increasing, decreasing, or the levels from the lowest mean to the
    highest. A mapping gives one per measure."""
    controlling: Words = []
    """Covariates to adjust the means for, such as age and CAG length. `order` is then judged on the adjusted means."""

    @property
    def orders(self) -> dict[str, list[str]]:
        """Once the options are resolved: per measure, its levels from the lowest expected mean to the highest."""
        return self.order if isinstance(self.order, dict) else {}


SPEC = GroupsSpec

STATISTICS = [
    estimate("mean", "mean score", "The mean of one level (term).", interval=95, term_is_group=True),
    estimate("sd", "SD", "The standard deviation of one level (term)."),
    *quartiles_and_range("of one level (term)"),
    estimate("f", "F", "The one-way analysis of variance, which assumes equal variances."),
    count_of_things("df_between", "df between", "The degrees of freedom of F between the groups."),
    count_of_things("df_within", "df within", "The degrees of freedom of F within the groups.", reveals="n"),
    p_value("p", "p", "The p value of F, or of χ² for a text measure.", limit=Limit("<", 0.05), reveals="cells"),
    estimate("eta_squared", "η²", "The share of the variance that lies between the groups.", key=True),
    estimate("welch_f", "Welch's F", "The test that does not assume equal variances."),
    estimate("welch_df", "Welch's df", "The degrees of freedom of Welch's F within the groups.", 1, reveals="n"),
    p_value("welch_p", "Welch's p", "The p value of Welch's F.", limit=Limit("<", 0.05)),
    estimate("kruskal_h", "Kruskal–Wallis H", "The test on ranks."),
    p_value("kruskal_p", "Kruskal–Wallis p", "The p value of the test on ranks."),
    estimate(
        "difference",
        "difference",
        "The mean of one group (term) minus that of an earlier group (versus).",
        interval=95,
    ),
    p_value("tukey_p", "Tukey's p", "The p value of that difference, allowing for the number of pairs."),
    p_value("games_howell_p", "Games–Howell p", "With robust intervals, that p value without assuming equal spread."),
    estimate("hedges_g", "Hedges' g", "That difference in pooled standard deviations."),
    p_value(
        "trend_p",
        "p for the trend",
        "The one-sided Jonckheere–Terpstra test of the expected order; with robust intervals, its robust form.",
        limit=Limit("<", 0.05),
    ),
    estimate(
        "adjusted_mean",
        "adjusted mean",
        "The mean of one group (term), adjusted for the covariates in `controlling`.",
        interval=95,
        term_is_group=True,
    ),
    estimate(
        "adjusted_difference",
        "adjusted difference",
        "The adjusted mean of one group (term) minus that of an earlier group (versus).",
        interval=95,
    ),
    p_value(
        "adjusted_difference_p",
        "p of the adjusted difference",
        "The p value of `adjusted_difference`, allowing for the number of pairs.",
    ),
    estimate("adjusted_f", "adjusted F", "The analysis of covariance; with robust intervals, its Welch form."),
    count_of_things("adjusted_df_between", "adjusted df between", "That F's degrees of freedom between the groups."),
    estimate("adjusted_df_within", "adjusted df within", "That F's degrees of freedom within them.", 1, reveals="n"),
    p_value("adjusted_p", "adjusted p", "The p value of the adjusted F.", limit=Limit("<", 0.05)),
    estimate(
        "partial_eta_squared",
        "partial η²",
        "Of the variance that the covariates do not explain, the share that lies between the groups.",
        key=True,
    ),
    p_value("slopes_p", "p for equal slopes", "The F test that the covariates have the same slopes in every group."),
    p_value(
        "adjusted_trend_p",
        "p for the adjusted trend",
        "The one-sided linear contrast of the adjusted means in the expected order.",
        limit=Limit("<", 0.05),
    ),
    count_of_people(
        "count",
        "count",
        "For a measure with categories, the rows of a group (term) that are in a category (versus).",
        term_is_group=True,
    ),
    *chi_square_test("of a text measure by group"),
    estimate("cramers_v", "Cramér's V", "The strength of that association, from 0 to 1.", reveals="cells"),
    *HYPOTHESES,
    CIRCULAR,
]
