"""The statistics of `rasch`."""

from hdpsych.results.catalogue.entry import (
    Limit,
    coefficient,
    count_of_things,
    estimate,
    flag,
    p_value,
    percent_of_people,
)
from hdpsych.results.catalogue.rasch.checks import CHANCE_LEVEL, CHECKS
from hdpsych.results.catalogue.shared import COVERS_SCALE, MODEL_FLAGS

MODEL = [
    count_of_things("items", "items", "The number of items in the model."),
    estimate("loglik", "log likelihood", "The conditional log likelihood, on rows with two or more answers."),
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

STATISTICS = [*MODEL, *ITEMS, *PEOPLE, *TABLE, *GROUPS, *CHECKS, COVERS_SCALE, *MODEL_FLAGS]
