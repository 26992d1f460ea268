"""The options and statistics of `invariance`.

Versus is the variable whose levels are compared, unless it is said to be a level.
"""

from typing import Literal, Self

from pydantic import model_validator

from hdpsych.results.catalogue.entry import Limit, count_of_people, count_of_things, estimate, flag, p_value
from hdpsych.results.catalogue.factor import Estimator, PoolSpec
from hdpsych.results.catalogue.shared import CIRCULAR
from hdpsych.spec import Word, Words

ALPHA = 0.05
"""The chance that the difference tests, all steps together, reject a scale that is invariant."""

CFI_LIMIT = -0.01
"""The usual limit on the change in CFI (Cheung and Rensvold 2002)."""

RMSEA_LIMIT = 0.015
"""The usual limit on the change in RMSEA (Chen 2007)."""

DMACS_LIMIT = 0.30
"""An item that differs by this many of its SDs differs importantly. It is of the order of COSMIN's limit for DIF, a
change of 0.02 in McFadden's R²."""

CHANCE_LEVEL = 0.01
"""An item's difference is beyond chance if its Holm-adjusted p is at most this, as for DIF."""

Rule = Literal["difference", "cfi", "rmsea"]


class InvarianceSpec(PoolSpec):
    between: Word | None = None
    """The grouping variable, such as sex, when each group has different people."""
    across: Word | None = None
    """In place of `between`, when the same people are rated more than once: the variable that names the informant or
    the visit."""
    subject: Words = []
    """With `across`, the column or columns naming who is rated: the person or the dyad."""
    levels: Words = []
    """The groups, informants or visits to compare. The first is the reference. The default is all, in their order."""
    estimator: Estimator | None = None
    """wlsmv treats items as ordinal; ml (complete rows) and mlr (robust, every answer) as continuous. The default is
    wlsmv, or mlr if a scale is continuous."""
    model: str | None = None
    """The factor model in lavaan syntax (=~ and ~~), written as for one group. The default is one factor per scale."""
    free: Words = []
    """Items whose loading, intercept and residual variance may differ between levels: partial invariance."""
    rule: Rule = "difference"
    """When a step fails. difference: its χ² difference test is significant, with 0.05 divided among the steps. cfi: CFI
    falls by more than 0.01. rmsea: RMSEA rises by more than 0.015. Only difference has a known error rate."""

    @model_validator(mode="after")
    def _one_comparison(self) -> Self:
        if bool(self.between) == bool(self.across):
            raise ValueError("give either `between` (groups of people), or `across` and `subject` (linked ratings)")
        if self.across and not self.subject:
            raise ValueError("`across` needs `subject`, the column that links the ratings")
        if self.between and self.subject:
            raise ValueError("`subject` links ratings, so use `across` in place of `between`, or leave it out")
        if self.variable in (self.by, *self.subject):
            raise ValueError(f"`{self.variable}` gives the levels, so it cannot also be `by` or `subject`")
        if len(self.levels) == 1:
            raise ValueError("a comparison needs at least two `levels`")
        if self.model is not None and self.each:
            raise ValueError("`model` gives the whole model, so leave out `each`")
        return self

    @property
    def variable(self) -> str:
        return self.between or self.across or ""


SPEC = InvarianceSpec

STATISTICS = [
    count_of_people(
        "people", "people", "The people with an answer in a group, informant or visit (term).", term_is_group=True
    ),
    count_of_people("linked_people", "linked subjects", "With `across`, the subjects with answers in every level."),
    count_of_things(
        "categories",
        "categories",
        "The number of answer categories of an item (term), after merging any that one of the groups did not use.",
    ),
    flag("converged", "converged", "The model of a step (term) was identified, and its estimation converged."),
    flag("admissible", "admissible", "Its solution has no negative variance and no impossible correlation."),
    estimate("chisq", "χ²", "A step's (term) test of exact fit; scaled, unless the estimator is `ml`."),
    count_of_things("df", "df", "Its degrees of freedom. With none, there are no fit indices."),
    p_value("p", "p", "Its p value."),
    estimate("cfi", "CFI", "A step's comparative fit index.", 3, limit=Limit(">", 0.95)),
    estimate("tli", "TLI", "Its Tucker–Lewis index.", 3, limit=Limit(">", 0.95)),
    estimate("rmsea", "RMSEA", "Its RMSEA, multiplied by √groups.", 3, interval=90, limit=Limit("<", 0.06)),
    estimate("chisq_diff", "Δχ²", "The difference test of a step (term) against the step before."),
    count_of_things("df_diff", "Δdf", "Its degrees of freedom. With none, the step has no test."),
    p_value("p_diff", "p of the difference", "Its p value."),
    p_value(
        "p_limit",
        "level of each test",
        f"With `rule: difference`, the p at which a step fails: {ALPHA} divided by the number of steps tested.",
    ),
    estimate("cfi_change", "ΔCFI", "A step's CFI minus that of the step before.", 3, limit=Limit(">=", CFI_LIMIT)),
    estimate(
        "rmsea_change", "ΔRMSEA", "A step's RMSEA minus that of the step before.", 3, limit=Limit("<=", RMSEA_LIMIT)
    ),
    flag(
        "holds",
        "holds",
        "Whether invariance holds up to and including a step (term). The configural step holds if its fit is not "
        "poor. Empty if the step has no test or no proper solution.",
    ),
    estimate(
        "score_chisq",
        "score test",
        "At the first step that fails, the test of whether letting an item (term) differ between groups would "
        "improve the fit. Items that were blamed before it already differ.",
    ),
    count_of_things("score_df", "df of the score test", "Its degrees of freedom."),
    p_value("score_p", "p of the score test", "Its p value."),
    p_value("p_holm", "Holm's p", "That p value, adjusted for the number of items."),
    flag("blamed", "blamed", f"The item explains the failed step: its `p_holm` is at most {ALPHA}."),
    estimate(
        "latent_mean",
        "latent mean",
        "How far the mean of a factor (term) in a group (versus) lies above that of the reference group, in the "
        "reference group's SDs. It comes from the model with equal intercepts.",
        interval=95,
    ),
    estimate("latent_sd", "latent SD", "The SD of that factor in the group. In the reference group it is 1."),
    flag(
        "anchor",
        "anchor",
        "The item (term) is taken to work alike in all groups, and is used to put them on one scale.",
    ),
    estimate(
        "dmacs",
        "dMACS",
        "How differently an item (term) is answered by people with the same trait, in SDs of the item. It is the "
        "root mean square difference between the two groups that differ most. Its n is that of the smallest "
        "group.",
        limit=Limit("<", DMACS_LIMIT),
    ),
    flag(
        "beyond_chance",
        "beyond chance",
        f"The item's `dmacs` is significant, with Holm's p at most {CHANCE_LEVEL}. Unless the item is `free`, the "
        "test of a step must be significant too.",
    ),
    estimate(
        "item_bias",
        "difference at equal trait",
        "How many points higher a group (versus) answers an item (term) than the reference group does, at the "
        "same trait. Anchors have none. Its n is that of the smaller group.",
        interval=95,
    ),
    estimate(
        "sum_bias",
        "difference in the sum",
        "How many points higher a group scores on the summed items of a factor (term), at the same trait.",
        interval=95,
    ),
    estimate(
        "sum_bias_d", "difference in the sum, in SDs", "`sum_bias` divided by the SD of the sum within the groups."
    ),
    CIRCULAR,
]
