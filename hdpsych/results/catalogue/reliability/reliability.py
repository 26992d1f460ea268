"""The options and statistics of `reliability`."""

from typing import Literal

from hdpsych.results.catalogue.entry import (
    Limit,
    coefficient,
    count_of_people,
    count_of_things,
    estimate,
    percent_of_things,
)
from hdpsych.spec.analysis import ItemSpec

Deletion = Literal["pairwise", "listwise", "fiml"]


class ReliabilitySpec(ItemSpec):
    deletion: Deletion = "pairwise"
    """pairwise uses every answer; listwise only the rows that answer every item; fiml (full-information
    maximum likelihood) also allows for gaps that depend on the other answers."""
    omega: bool = False
    """Add McDonald's omega from a one-factor model, with its interval."""
    ordinal_alpha: bool = False
    """Add alpha from the polychoric correlations."""
    split_half: bool = False
    """Add the Spearman-Brown reliability of odd against even items."""
    sem: bool = False
    """Add the standard error of measurement that alpha implies."""
    multitrait: bool = False
    """Check that each item correlates more with its own scale than with the other scales."""


SPEC = ReliabilitySpec

STATISTICS = [
    coefficient(
        "alpha",
        "α",
        "Cronbach's alpha, from the covariances of the items.",
        interval=95,
        limit=Limit(">=", 0.70),
        key=True,
    ),
    coefficient("alpha_standardized", "standardized α", "Alpha from the mean correlation between items."),
    count_of_things("items", "items", "The number of items."),
    count_of_people(
        "n_effective",
        "effective n",
        "With missing answers, the typical number of rows behind a pair of items (their harmonic mean).",
    ),
    coefficient("inter_item", "inter-item r", "The correlation of two items (term and versus)."),
    coefficient("inter_item_mean", "mean inter-item r", "The mean correlation between two items."),
    coefficient("inter_item_min", "lowest inter-item r", "The lowest correlation between two items."),
    coefficient("inter_item_max", "highest inter-item r", "The highest correlation between two items."),
    coefficient(
        "item_total",
        "item-total r",
        "The correlation of an item (term) with the sum of the others. It has an interval under `deletion: fiml`.",
        interval=95,
    ),
    coefficient("item_total_min", "lowest item-total r", "The lowest item-total correlation."),
    coefficient("item_total_max", "highest item-total r", "The highest item-total correlation."),
    estimate("alpha_if_dropped", "α if dropped", "Alpha without one item (term).", 3),
    coefficient(
        "omega",
        "ω",
        "McDonald's omega, from a one-factor model of the items' covariances.",
        interval=95,
        limit=Limit(">=", 0.70),
    ),
    coefficient("ordinal_alpha", "ordinal α", "Alpha from the polychoric correlations of the items."),
    coefficient("split_half_r", "r between halves", "The correlation of the sums of the odd and the even items."),
    coefficient(
        "split_half",
        "split-half reliability",
        "The split-half reliability: `split_half_r` with the Spearman–Brown correction.",
    ),
    estimate("sem", "SEM", "The standard error of measurement: the scores' SD times √(1 − α)."),
    coefficient(
        "item_scale", "item-scale r", "The correlation of an item (term) with the other items of a scale (versus)."
    ),
    count_of_things(
        "scaling_tests",
        "scaling comparisons",
        "How many times an item's correlation with its own scale was compared with that with another scale.",
    ),
    count_of_things(
        "scaling_definite",
        "definite successes",
        "The comparisons in which the item correlates more with its own scale, by over 2 standard errors.",
    ),
    count_of_things(
        "scaling_probable",
        "probable successes",
        "The comparisons in which the item correlates more with its own scale, by a smaller margin.",
    ),
    percent_of_things(
        "scaling_success",
        "scaling success",
        "The percentage of comparisons in which the item correlates more with its own scale.",
    ),
]
