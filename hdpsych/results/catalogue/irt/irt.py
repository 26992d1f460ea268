"""The statistics of `irt`, which has no options of its own."""

from hdpsych.results.catalogue.entry import Limit, coefficient, count_of_things, estimate, p_value
from hdpsych.results.catalogue.shared import COVERS_SCALE, MODEL_FLAGS, PRECISION
from hdpsych.spec.analysis import ItemSpec

SPEC = ItemSpec

STATISTICS = [
    estimate("loglik", "log likelihood", "The marginal log likelihood of a calibration."),
    estimate(
        "people_per_item",
        "people per item",
        "The number of people in a calibration divided by the number of items.",
        1,
        limit=Limit(">=", 5),
        reveals="n",
    ),
    estimate("slope", "slope", "An item's (term) discrimination, in the logistic metric."),
    estimate("slope_se", "SE of the slope", "Its standard error, from the observed information."),
    estimate(
        "threshold",
        "threshold",
        "The trait level θ at which half of people answer an item (term) above a category (versus = 1, 2, ...).",
    ),
    estimate("threshold_se", "SE of the threshold", "Its standard error."),
    estimate(
        "step",
        "step",
        "In a partial-credit bank, the logit at which two adjacent answers (versus = 1, 2, ...) to an item (term) are "
        "equally likely.",
    ),
    estimate("location", "location", "The mean of the steps of an item (term)."),
    estimate("latent_mean", "logit at θ = 0", "The mean of a partial-credit bank's calibration sample, or else 0."),
    estimate("latent_sd", "logits per unit of θ", "The SD of that sample, or else 1."),
    *PRECISION,
    estimate("t_mean", "mean T-score", "The mean of the EAP scores, as T = 50 + 10θ.", 1),
    estimate("t_sd", "SD of the T-scores", "Their standard deviation.", 1),
    estimate("t_se_mean", "mean standard error of T", "The mean of their standard errors.", 1),
    coefficient(
        "scalability",
        "scalability",
        "Mokken's H of the scale or an item (term), on complete rows.",
        limit=Limit(">", 0.30),
    ),
    estimate("s_x2", "S-X²", "The fit of an item (term), given the summed score.", 1),
    count_of_things("s_x2_df", "df of S-X²", "Its degrees of freedom."),
    p_value("s_x2_p", "item-fit p", "Its p value."),
    p_value(
        "s_x2_p_holm",
        "adjusted item-fit p",
        "That p value after Holm's adjustment for the number of items.",
        limit=Limit(">", 0.01),
    ),
    count_of_things(
        "items_misfit",
        "items that misfit",
        "The number of items that misfit significantly, after adjusting for the number of items.",
    ),
    estimate("q3", "Q3", "Yen's correlation between the residuals of two items (term and versus)."),
    estimate("q3_max", "largest Q3", "The largest of those correlations.", limit=Limit("<", 0.37)),
    estimate("q3_mean", "mean Q3", "Their mean."),
    estimate(
        "q3_max_by_chance",
        "largest Q3 by chance",
        "How large the largest Q3 can be by chance: its 97.5th percentile in samples simulated from the model. "
        "Given only if a Q3 reaches 0.2.",
    ),
    COVERS_SCALE,
    *MODEL_FLAGS,
]
