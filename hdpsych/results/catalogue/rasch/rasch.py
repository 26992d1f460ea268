"""The options and statistics of `rasch`.

"By chance" means in replicates that are drawn from the model with each row's own sum and gaps.
"""

from typing import Annotated, Literal

from pydantic import Field

from hdpsych.results.catalogue.entry import (
    Limit,
    coefficient,
    count_of_things,
    estimate,
    flag,
    p_value,
    percent_of_people,
    percent_of_things,
)
from hdpsych.results.catalogue.shared import CIRCULAR, COVERS_SCALE, MODEL_FLAGS
from hdpsych.spec import Words
from hdpsych.spec.analysis import ItemSpec

CHANCE_LEVEL = 0.05
"""The share of sound scales in which each check raises a false alarm, over all its items or pairs."""

CLEARLY_SIGNIFICANT = 0.01
"""Several checks can each fail a scale, so each needs a stricter p for that than for a warning."""

MEAN_SQUARE_LIMITS = (0.5, 1.5)
"""COSMIN's limits on infit and outfit."""

MILD_MISFIT = (0.7, 1.3)
"""The stricter limits in common use. An item that misfits beyond chance must lie clearly within them to pass."""

LARGE_Q3_STAR = 0.3
"""COSMIN's limit is on Q3, which is negative in a short sound scale. A pair this far above the mean does not pass."""

LARGE_DIF = 0.5
"""In logits."""


class RaschSpec(ItemSpec):
    model: Literal["partial_credit", "rating_scale"] = "partial_credit"
    """partial_credit gives each item its own thresholds. rating_scale spaces them alike in all items, which must then
    have the same range."""
    between: Words = []
    """Variables whose groups are compared for DIF, one variable at a time."""
    dif_logits: Annotated[float, Field(gt=0, le=10)] = LARGE_DIF
    """An item is flagged for DIF if its location differs significantly between groups, and by this many logits."""


SPEC = RaschSpec

MODEL = [
    count_of_things("items", "items", "The number of items in the model."),
    estimate(
        "loglik",
        "log likelihood",
        "The conditional log likelihood, on rows with two or more answers. If `routed`, the marginal one.",
    ),
    flag(
        "routed", "routed", "Answers decided which items were given, so the estimates are marginal. Given only if so."
    ),
    count_of_things("parameters", "parameters", "The number of free parameters."),
    estimate(
        "rating_scale_chisq",
        "χ² of the rating scale model",
        "The likelihood-ratio test of the rating scale model against the partial credit model.",
    ),
    count_of_things("rating_scale_df", "df of that test", "Its degrees of freedom."),
    p_value(
        "rating_scale_p",
        "p of the rating scale model",
        "Its p value. A small one means that the items do not share one spacing of thresholds.",
        limit=Limit(">", CHANCE_LEVEL),
    ),
]

ITEMS = [
    estimate("location", "location", "The mean of an item's (term) thresholds. Locations average 0.", interval=95),
    estimate("location_se", "SE of the location", "Its standard error."),
    estimate(
        "threshold",
        "threshold",
        "The logit at which two adjacent categories (versus = 1, 2, ...) of an item (term) are equally likely.",
        interval=95,
    ),
    estimate("threshold_se", "SE of the threshold", "Its standard error."),
    flag("disordered", "disordered", "A threshold of an item (term) lies below the one before it."),
    p_value(
        "disorder_p",
        "p of the disorder",
        "The test that the thresholds of an item (term) are out of order. It is one-sided, for the most clearly "
        "reversed pair, and adjusted for the number of pairs.",
        limit=Limit(">", CHANCE_LEVEL),
    ),
    flag(
        "disordered_beyond_chance",
        "disordered beyond chance",
        "The item's thresholds are significantly out of order, by `disorder_p`.",
    ),
    count_of_things("items_disordered", "disordered items", "The number of items with disordered thresholds."),
    estimate(
        "infit",
        "infit",
        "An item's (term) information-weighted mean square, at the people's ML estimates and without extreme scores.",
    ),
    estimate("outfit", "outfit", "Its unweighted mean square."),
]

PEOPLE = [
    coefficient(
        "separation_reliability",
        "person separation reliability",
        "The share of the variance of the people's ML estimates that is not error, without extreme scores.",
        interval=95,
        limit=Limit(">=", 0.70),
        key=True,
    ),
    estimate(
        "separation_index",
        "separation index",
        "The person separation index G: the people's true SD divided by their root mean square error.",
    ),
    estimate("strata", "strata", "The number of trait levels that the scale can tell apart, (4G + 1) / 3.", 1),
    estimate(
        "person_mean",
        "mean of the people",
        "The mean of the people's measures in logits (Warm's estimates), including those with extreme scores.",
    ),
    estimate("person_sd", "SD of the people", "Their standard deviation."),
    percent_of_people(
        "floor_pct",
        "at the floor, %",
        "The share of rows that have the lowest category of every item that they answered.",
    ),
    percent_of_people(
        "ceiling_pct",
        "at the ceiling, %",
        "The share of rows that have the highest category of every item that they answered.",
    ),
    estimate(
        "latent_mean",
        "mean of the trait",
        "The sample's mean trait in logits, assuming that it is normal. It is estimated with the thresholds held "
        "fixed.",
    ),
    estimate("latent_sd", "SD of the trait", "Its standard deviation, which is free of measurement error."),
]

TABLE = [
    estimate(
        "logit", "logit", "The Rasch measure, in logits, that goes with a summed score (term). It is Warm's estimate."
    ),
    estimate("logit_se", "SE of the logit", "Its standard error, 1 / √information."),
    estimate("interval", "interval score", "That logit on a scale from 0, for the lowest sum, to 100.", 1),
]

GROUPS = [
    estimate(
        "andersen_chisq",
        "Andersen's χ²",
        "The likelihood-ratio test that the thresholds are the same in all groups of a variable (versus).",
    ),
    count_of_things("andersen_df", "df of Andersen's test", "Its degrees of freedom."),
    p_value("andersen_p", "p of Andersen's test", "Its p value.", limit=Limit(">", CHANCE_LEVEL)),
    p_value(
        "andersen_p_corrected",
        "corrected p of Andersen's test",
        "That p value after a bootstrap Bartlett correction. Given if it was significant and a group is small.",
        limit=Limit(">", CHANCE_LEVEL),
    ),
]


ITEM_FIT = [
    estimate(
        "conditional_infit",
        "conditional infit",
        "The infit of an item (term), computed given each person's sum. Unlike `infit`, it averages 1 in a short "
        "scale too.",
    ),
    estimate("conditional_outfit", "conditional outfit", "The outfit of the item, computed given each person's sum."),
    estimate(
        "fit_z",
        "fit z",
        "The conditional infit's distance from 1, in standard errors. Above 0 the item discriminates less than the "
        "model expects, and below 0 more.",
    ),
    p_value(
        "fit_p_adjusted",
        "adjusted item-fit p",
        "Its bootstrap p value, adjusted for the number of items.",
        limit=Limit(">", CHANCE_LEVEL),
    ),
    flag(
        "misfit",
        "misfits",
        "The item (term) misfits significantly, by `fit_p_adjusted`. Empty if it could not be tested.",
    ),
    count_of_things("items_misfit", "items that misfit", "The items whose adjusted p misses its limit."),
]

SCALABILITY = coefficient(
    "scalability", "scalability", "Mokken's H of the scale or an item (term), on complete rows.", limit=Limit(">", 0.30)
)

DEPENDENCE = [
    estimate("q3", "Q3", "The correlation between two items' (term and versus) residuals at the ML estimates."),
    estimate("q3_max", "largest Q3", "The largest of those correlations.", limit=Limit("<", 0.37)),
    estimate("q3_mean", "mean Q3", "Their mean, which is near −1 / (items − 1) if the model holds."),
    estimate("q3_star", "Q3*", "The Q3 of two items (term and versus) minus the mean Q3."),
    estimate("q3_star_max", "largest Q3*", "The largest Q3 minus the mean Q3."),
    estimate(
        "q3_star_by_chance",
        "largest Q3* by chance",
        "How large the largest Q3* can be by chance: its 95th percentile in samples simulated from the model.",
    ),
    count_of_things(
        "pairs_dependent", "dependent pairs", "The number of pairs of items whose Q3* is larger than chance would give."
    ),
]

DIMENSIONS = [
    estimate("residual_eigenvalue", "first residual eigenvalue", "The largest eigenvalue of the matrix of Q3."),
    estimate(
        "residual_eigenvalue_by_chance",
        "first eigenvalue by chance",
        "The 95th percentile of that eigenvalue in samples simulated from the model.",
    ),
    p_value("residual_eigenvalue_p", "p of the first eigenvalue", "Its bootstrap p value."),
    estimate(
        "residual_loading",
        "residual loading",
        "An item's (term) loading on that component. The items with the high and the low loadings form two sets.",
    ),
    percent_of_people(
        "smith_pct",
        "significant t-tests, %",
        "The rows whose estimates from the two sets differ at p < .05 (Smith 2002). Extreme scores never do.",
    ),
    percent_of_things(
        "smith_pct_by_chance",
        "significant t-tests by chance, %",
        "The 95th percentile of `smith_pct` in samples simulated from the model. It replaces the usual limit of "
        "5%, since the sets are chosen from the data.",
    ),
    p_value("smith_p", "p of the share of t-tests", "The bootstrap p value of that share."),
    flag(
        "second_dimension",
        "second dimension",
        "There is evidence of a second dimension: the eigenvalue or `smith_pct` is significant, allowing for the "
        "two tests.",
    ),
    coefficient(
        "set_correlation",
        "correlation between the item sets",
        "The correlation between what the two sets measure, free of measurement error. It errs low, since the sets "
        "are chosen to differ.",
        limit=Limit(">", 0.80),
    ),
    flag(
        "one_dimensional",
        "one-dimensional",
        "The two sets of items measure one thing, by `set_correlation`. Empty if the data cannot tell.",
    ),
]

ITEM_INVARIANCE = [
    estimate(
        "dif_contrast",
        "DIF contrast",
        "The location of an item (term) in the second group of a variable (versus) minus that in the first, in "
        "logits. With more groups, it is the largest difference between two. Its n is that of the smallest group.",
        interval=95,
    ),
    estimate("dif_size", "DIF size", "That contrast without its sign.", limit=Limit("<", LARGE_DIF)),
    p_value("dif_p_adjusted", "adjusted DIF p", "Its likelihood-ratio p value, after Holm's adjustment for the items."),
    flag("dif_flagged", "flagged for DIF", "The contrast is significant, and at least `dif_logits` in size."),
    flag("dif_ruled_out", "DIF ruled out", "The contrast's whole interval is smaller than `dif_logits` in size."),
    count_of_things(
        "items_flagged",
        "items flagged for DIF",
        "The number of items flagged for one grouping variable (versus). Empty if none was flagged but some were "
        "not tested.",
    ),
]


STATISTICS = [
    *MODEL,
    *ITEMS,
    *PEOPLE,
    *TABLE,
    *GROUPS,
    *ITEM_FIT,
    SCALABILITY,
    *DEPENDENCE,
    *DIMENSIONS,
    *ITEM_INVARIANCE,
    CIRCULAR,
    COVERS_SCALE,
    *MODEL_FLAGS,
]
