"""The statistics with which `rasch` checks its model. "By chance" means in replicates that are drawn from the model
with each row's own sum and gaps."""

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
from hdpsych.results.catalogue.shared import CIRCULAR

CHANCE_LEVEL = 0.05
"""The share of sound scales in which each check raises a false alarm, over all its items or pairs."""

MEAN_SQUARE_LIMITS = (0.5, 1.5)
"""COSMIN's limits on infit and outfit."""

MILD_MISFIT = (0.7, 1.3)
"""The stricter limits in common use. An item that misfits beyond chance must lie clearly within them to pass."""

LARGE_Q3_STAR = 0.3
"""COSMIN's limit is on Q3, which is negative in a short sound scale. A pair this far above the mean does not pass."""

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
    estimate("dif_size", "DIF size", "That contrast without its sign.", limit=Limit("<", 0.5)),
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

CHECKS = [*ITEM_FIT, SCALABILITY, *DEPENDENCE, *DIMENSIONS, *ITEM_INVARIANCE, CIRCULAR]
