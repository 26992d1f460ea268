"""The statistics of `roc`. The term is a stated cut-off, or is empty for the best one."""

from hdpsych.results.catalogue.entry import (
    Limit,
    coefficient,
    count_of_people,
    estimate,
    flag,
    one_persons_value,
    p_value,
    share_of_people,
)
from hdpsych.results.catalogue.shared import CIRCULAR

STATISTICS = [
    count_of_people("cases", "cases", "Rows with the outcome."),
    count_of_people("controls", "controls", "Rows without it."),
    coefficient("auc", "AUC", "The area under the ROC curve.", interval=95, limit=Limit(">=", 0.70), key=True),
    coefficient(
        "criterion_auc",
        "AUC against the standard",
        "The same area, where the outcome is a gold standard.",
        interval=95,
        limit=Limit(">=", 0.70),
    ),
    one_persons_value(
        "cutoff", "cut-off", "A stated cut-off (term), or else the observed score with the best Youden index."
    ),
    estimate(
        "round_cutoff",
        "round cut-off",
        "Under `suppress_below`, a round number that classifies everyone as the best cut-off does.",
    ),
    flag("inclusive", "inclusive", "A score at the cut-off itself counts as positive."),
    share_of_people(
        "sensitivity", "sensitivity", "The share of cases that the cut-off flags.", interval=95, reveals="accuracy"
    ),
    share_of_people(
        "specificity", "specificity", "The share of controls that it does not flag.", interval=95, reveals="accuracy"
    ),
    share_of_people("ppv", "PPV", "The share of those flagged who are cases.", interval=95, reveals="accuracy"),
    share_of_people("npv", "NPV", "The share of those not flagged who are controls.", interval=95, reveals="accuracy"),
    estimate("youden", "Youden index", "Sensitivity + specificity − 1.", reveals="accuracy"),
    estimate(
        "lr_positive",
        "LR+",
        "The positive likelihood ratio: sensitivity / (1 − specificity).",
        interval=95,
        reveals="accuracy",
    ),
    estimate(
        "lr_negative",
        "LR−",
        "The negative likelihood ratio: (1 − sensitivity) / specificity.",
        interval=95,
        reveals="accuracy",
    ),
    share_of_people(
        "corrected_sensitivity",
        "corrected sensitivity",
        "The best cut-off's sensitivity, by cross-validation.",
        reveals="accuracy",
    ),
    share_of_people(
        "corrected_specificity",
        "corrected specificity",
        "The best cut-off's specificity, by cross-validation.",
        reveals="accuracy",
    ),
    estimate(
        "auc_difference",
        "difference in AUC",
        "The area minus that of another measure (versus), on rows with both scores.",
        3,
        interval=95,
    ),
    p_value("auc_difference_p", "p", "DeLong's test of that difference, not adjusted for the number of pairs."),
    CIRCULAR,
]
