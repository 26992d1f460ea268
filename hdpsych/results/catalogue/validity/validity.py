"""The statistics of `validity`. Versus is the comparator, and a term is the name of a hypothesis."""

from hdpsych.results.catalogue.entry import Limit, coefficient, estimate, p_value
from hdpsych.results.catalogue.shared import CIRCULAR, HYPOTHESES

STATISTICS = [
    coefficient("r", "correlation", "The correlation with a comparator (versus).", interval=95, key=True),
    p_value("p", "p", "Its two-sided p value."),
    p_value("p_adjusted", "adjusted p", "That p value, adjusted for the number of different pairs."),
    coefficient("partial_r", "partial r", "The correlation with the covariates held constant.", interval=95),
    p_value("partial_p", "p of the partial r", "Its two-sided p value."),
    p_value("partial_p_adjusted", "adjusted p of the partial r", "That p value, adjusted as `p_adjusted` is."),
    coefficient("r2_added", "added R²", "The gain in the comparator's R² when the measure joins the covariates.", 3),
    coefficient(
        "criterion_r",
        "r with the standard",
        "The size of the correlation with a gold standard; negative if it runs against a stated sign.",
        limit=Limit(">=", 0.70),
    ),
    coefficient(
        "r_compared",
        "compared r",
        "For a hypothesis with `exceeds`, the correlation expected to be stronger, on rows with all three values.",
    ),
    coefficient(
        "r_rival",
        "rival r",
        "For a hypothesis with `exceeds`, the correlation expected to be weaker, on the same rows.",
    ),
    estimate("r_difference", "difference in r", "`r_compared` minus `r_rival`, both without their signs.", interval=95),
    estimate(
        "williams_t",
        "Williams' t",
        "Williams' test of `r_difference`. With robust intervals, a jackknife test takes its place.",
    ),
    p_value("williams_p", "Williams' p", "The one-sided p value of that test.", limit=Limit("<", 0.05)),
    *HYPOTHESES,
    CIRCULAR,
]
