"""The options and statistics of `dif`. Versus is the grouping variable."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hdpsych.results.catalogue.entry import Limit, count_of_things, estimate, flag, one_persons_value, p_value
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.catalogue.shared import CIRCULAR, MODEL_FLAGS
from hdpsych.spec import Count, Share, SomeWords, Spec, Words
from hdpsych.spec.analysis import ItemSpec
from hdpsych.stats.dif.comparison import FlagRule

R2_LIMIT = 0.02
"""COSMIN's limit on the change in McFadden's R²."""

CHANCE_LEVEL = 0.01
"""DIF is beyond chance if Holm's p is at most this. It is stricter than 0.05 because in small groups, and
above all with summed scores, the χ² test rejects too often."""

MANY_EXTREMES = 0.10
"""If more than this share of any group has the lowest or highest possible score, the χ² test rejects too often."""


class DifRule(Spec):
    """When an item is flagged."""

    criterion: Literal["both", "chisq", "r2"] = "both"
    """What flags an item. chisq: any of its three likelihood-ratio tests has a p of `alpha` or less. r2: McFadden's R²
    changes by `r2_change` or more. both: it meets the two rules."""
    alpha: Annotated[Share, Field(gt=0)] = 0.01
    """The significance level."""
    r2_change: Share = R2_LIMIT
    """The gain in McFadden's R² that flags an item, when the group and its interaction with the trait are added to the
    model."""
    min_cell: Count = 5
    """The fewest answers that a category needs in every group. One with fewer is merged with its neighbour."""
    adjust: Literal["none", "holm", "bonferroni", "fdr"] = "none"
    """Adjust each kind of p value for the number of items."""
    matching: Literal["irt", "sum"] = "irt"
    """Match people on their IRT score or, in samples too small for that, on their summed score."""

    def flag_rule(self) -> FlagRule:
        return FlagRule(self.criterion, self.alpha, self.r2_change, self.adjust)


class DifSpec(DifRule, ItemSpec):
    between: SomeWords
    """The grouping variables, such as sex. Each is tested by itself."""
    anchors: Words = []
    """Items known to be free of DIF. People are then matched on these, and hdpsych does not search for such items
    itself."""
    monte_carlo: Annotated[int, Field(ge=0, le=100_000)] = 0
    """The number of samples without DIF to simulate, to show how large each statistic gets by chance. This does not
    change the flags."""
    without_extremes: bool = False
    """Leave people with the lowest or highest possible score out of the regressions, since their answers say nothing on
    DIF. Where they are many, the test of whether DIF is beyond chance leaves them out in any case."""
    subject: Words = []
    """The column that links rows, such as the dyad. It is used to warn if the groups are not independent. The default
    is the subject of an earlier icc, or else the person, or else a column named dyad."""

    @model_validator(mode="after")
    def _has_model(self) -> Self:
        if self.monte_carlo and self.matching == "sum":
            raise ValueError("`monte_carlo` draws answers from the IRT model, so it needs `matching: irt`")
        return self


SPEC = DifSpec

COUNTS: list[StatisticName] = ["items_flagged", "times_flagged", "items_flagged_repeatedly"]

P_VALUES = [
    p_value(
        "p_uniform",
        "p for uniform DIF",
        "The test of uniform DIF: one group answers an item (term) higher at every trait level.",
    ),
    p_value(
        "p_nonuniform",
        "p for non-uniform DIF",
        "The test of non-uniform DIF: the difference between the groups changes with the trait.",
    ),
    p_value("p_total", "p for any DIF", "The test of both kinds of DIF together."),
]

EFFECTS = [
    estimate(
        "r2_uniform",
        "uniform change in R²",
        "The size of uniform DIF: the gain in McFadden's R² when the group is added to the trait.",
        3,
    ),
    estimate(
        "r2_nonuniform",
        "non-uniform change in R²",
        "The size of non-uniform DIF: the further gain when the interaction of group and trait is added.",
        3,
    ),
    estimate(
        "r2_total",
        "change in R²",
        "The size of both kinds of DIF together, as a gain in McFadden's R².",
        3,
        limit=Limit("<", R2_LIMIT),
    ),
    estimate(
        "beta_change",
        "change in β",
        "The relative change in the trait's coefficient when the group is added to the model.",
        3,
    ),
]

ADJUSTED_P_VALUES = [
    p_value(
        f"{test.name}_adjusted",
        f"adjusted {test.label}",
        f"With `adjust`, `{test.name}` adjusted for the number of items.",
    )
    for test in P_VALUES
]

CUTOFFS = [
    replace(
        test,
        name=f"{test.name}_cutoff",
        label=f"cut-off of {test.label}",
        meaning=f"With `monte_carlo`, the cut-off of `{test.name}` in samples free of DIF.",
        limit=None,
    )
    for test in P_VALUES + EFFECTS
]

STATISTICS = [
    count_of_things("categories", "categories", "An item's (term) categories, after sparse ones were merged."),
    flag("flagged", "flagged", "The item (term) shows DIF by the criterion. Empty if it could not be tested."),
    *P_VALUES,
    *EFFECTS,
    p_value(
        "p_holm",
        "Holm's p",
        "The p value that verdicts use. It is the larger `p_total` from scores that do and do not allow for DIF, "
        "allows for repeated people and clusters, and is adjusted for all items and variables.",
    ),
    flag("beyond_chance", "beyond chance", f"The item's `p_holm` is at most {CHANCE_LEVEL}."),
    flag(
        "extremes_left_out",
        "extreme scores left out",
        "`p_holm` leaves out the people with the lowest or highest possible score. Given only if it does.",
    ),
    estimate(
        "score_difference",
        "difference in points",
        "The mean gap between the groups' expected answers to the item at the same trait level, in score points.",
    ),
    *ADJUSTED_P_VALUES,
    *CUTOFFS,
    count_of_things(
        "items_flagged",
        "items flagged for DIF",
        "The number of items flagged for one grouping variable. Empty if none was flagged but some were not tested.",
        key=True,
    ),
    count_of_things(
        "rounds", "rounds", "How many times the scores were estimated to allow for flagged items (purification)."
    ),
    one_persons_value(
        "impact_max", "largest impact", "The most that allowing for DIF moves anyone's score, in T points."
    ),
    estimate(
        "impact_rms",
        "RMS impact",
        "How much allowing for DIF typically moves a score, in T points (the root mean square).",
    ),
    estimate(
        "impact_group_mean",
        "mean impact",
        "In a group (term), the mean of the first score minus the score that allows for DIF, in T points.",
        term_is_group=True,
    ),
    estimate("impact_group_median", "median impact", "The median of that difference in the group."),
    estimate("impact_group_q1", "lower quartile of the impact", "The 25th percentile of that difference in the group."),
    estimate("impact_group_q3", "upper quartile of the impact", "The 75th percentile of that difference in the group."),
    one_persons_value("impact_group_min", "lowest impact", "The lowest such difference in the group."),
    one_persons_value("impact_group_max", "highest impact", "The highest such difference in the group."),
    count_of_things(
        "times_flagged",
        "times flagged",
        "The number of grouping variables that flagged an item (term). Empty if none did but some could not test it.",
    ),
    count_of_things(
        "items_flagged_repeatedly",
        "items flagged repeatedly",
        "The number of items flagged by two or more variables. Empty if there are none but some were not tested.",
    ),
    CIRCULAR,
    *MODEL_FLAGS,
]
