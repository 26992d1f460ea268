"""The options and statistics of `cfa`."""

from dataclasses import replace
from typing import Self

from pydantic import model_validator

from hdpsych.results.catalogue.entry import Limit, coefficient, count_of_things, estimate, flag, p_value
from hdpsych.results.catalogue.factor import Estimator, PoolSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.catalogue.shared import COVERS_SCALE, MODEL_FLAGS
from hdpsych.spec import Name, Share, Word


class CfaSpec(PoolSpec):
    estimator: Estimator = "wlsmv"
    """wlsmv treats items as ordinal and uses every answer; ml treats them as continuous and uses complete rows;
    mlr treats them as continuous, uses every answer and does not assume that they are normal."""
    model: str | None = None
    """The model in lavaan syntax (=~, ~~, labels and ==). The default is one factor per scale."""
    bifactor: bool = False
    """Fit a bifactor model: a factor `general` for all items and one factor per scale, none of them correlated."""
    second_order: bool = False
    """A factor `general` above the scales' factors, of which there must be three or more."""
    from_efa: Word | None = None
    """Build the model from the earlier efa of this name. Each item goes to the factor on which it had its largest
    salient loading."""
    salient: Share | None = None
    """With `from_efa`, an item needs a loading above this. The default is that of the efa."""
    htmt: bool = False
    """Give the heterotrait–monotrait ratio of each pair of factors, which shows whether they are distinct."""
    rivals: dict[Name, str] | None = None
    """Models to compare with this one, by name: one_factor, correlated, second_order, bifactor, or lavaan syntax."""
    scores: bool = False
    """Have `hdpsych score` fit this model and add its factor scores."""

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if self.model is not None and (self.bifactor or self.from_efa or self.each):
            raise ValueError("`model` gives the whole model, so leave out `bifactor`, `from_efa` and `each`")
        if self.second_order and (self.model is not None or self.bifactor):
            raise ValueError("`second_order` is a model of its own, so leave out `model` and `bifactor`")
        if self.from_efa and (self.scales or self.each):
            raise ValueError("`from_efa` takes `scales` and `each` from the efa, so leave them out")
        return self


SPEC = CfaSpec

FIT_INDICES = [
    estimate(
        "cfi",
        "CFI",
        "The comparative fit index: the gain over a model of unrelated items.",
        3,
        limit=Limit(">", 0.95),
        key=True,
    ),
    estimate("tli", "TLI", "The Tucker–Lewis index, which can exceed 1.", 3, limit=Limit(">", 0.95)),
    estimate(
        "rmsea",
        "RMSEA",
        "The root mean square error of approximation.",
        3,
        interval=90,
        limit=Limit("<", 0.06),
        key=True,
    ),
]

ROBUST_FORMS: dict[str, StatisticName] = {"cfi": "cfi_robust", "tli": "tli_robust", "rmsea": "rmsea_robust"}
ROBUST_FIT_INDICES = [
    replace(
        index,
        name=ROBUST_FORMS[index.name],
        label=f"robust {index.label}",
        meaning=f"Under `mlr` with missing responses, the {index.label} corrected for them. "
        f"A criterion on `{index.name}` then reads this.",
    )
    for index in FIT_INDICES
]

MAIN = "main"
"""The term of the analysis's own model, beside its rivals."""

# These are named apart, so that no rule on a model's fit reads them.
RIVAL_FIT = [
    estimate("rival_chisq", "χ²", "The χ² of a rival model (term), or of the `main` one beside it."),
    count_of_things("rival_df", "df", "That model's degrees of freedom."),
    p_value("rival_p", "p", "The p value of its χ²."),
    estimate("rival_cfi", "CFI", "Its CFI.", 3),
    estimate("rival_tli", "TLI", "Its TLI.", 3),
    estimate("rival_rmsea", "RMSEA", "Its RMSEA.", 3, interval=90),
    estimate("rival_srmr", "SRMR", "Its SRMR.", 3),
    flag("rival_admissible", "admissible", "It was fitted, and has no impossible variance or correlation."),
    estimate("loglik", "log-likelihood", "Its log-likelihood, under `ml` and `mlr`.", 1),
    estimate("aic", "AIC", "−2 log-likelihood + 2 × parameters. Lower is better.", 1),
    estimate("bic", "BIC", "−2 log-likelihood + ln(rows) × parameters. Lower is better.", 1),
]

RIVAL_TESTS = [
    flag("nested", "nested", "One model (term) is a restricted form of another (versus) that has fewer df."),
    flag("equivalent", "equivalent", "The two imply the same correlations, so that no data can tell them apart."),
    flag(
        "on_boundary",
        "on a boundary",
        "The simpler model needs an extreme value of the freer one, such as a correlation of 1. The p value is "
        "then approximate.",
    ),
    estimate("chisq_diff", "Δχ²", "The difference test of two nested models; under `mlr` and WLSMV, scaled."),
    count_of_things("df_diff", "Δdf", "Its degrees of freedom."),
    p_value("p_diff", "p", "Its p value. A small one says that the freer model (versus) fits better."),
]

STATISTICS = [
    estimate("chisq", "χ²", "The test of exact fit; under WLSMV, scaled and shifted; under MLR, scaled."),
    count_of_things("df", "df", "Its degrees of freedom. With none, there are no fit indices."),
    p_value("p", "p", "Its p value."),
    *(replace(index, gives_way_to=ROBUST_FORMS[index.name]) for index in FIT_INDICES),
    *ROBUST_FIT_INDICES,
    estimate("srmr", "SRMR", "The root mean square of the residual correlations.", 3, limit=Limit("<", 0.08), key=True),
    coefficient(
        "loading",
        "loading",
        "The standardized loading of an item or a lower factor (term) on a factor (versus).",
        interval=95,
    ),
    estimate("loading_se", "SE of the loading", "Its standard error."),
    coefficient(
        "factor_correlation", "factor correlation", "The correlation of two factors (term and versus).", interval=95
    ),
    estimate(
        "residual_variance",
        "residual variance",
        "The share of the variance of an item (term) that the factors do not explain.",
    ),
    coefficient(
        "error_correlation",
        "error correlation",
        "The correlation of two items' errors, or of two factors' residuals, where the model allows one.",
    ),
    estimate(
        "residual",
        "residual correlation",
        "The observed correlation of two items minus the one that the model predicts.",
    ),
    estimate(
        "residual_max",
        "largest residual",
        "The largest residual correlation, ignoring its sign.",
        3,
        limit=Limit("<", 0.20),
    ),
    estimate(
        "modification_index", "modification index", "The expected fall in the unscaled χ² if a parameter were freed."
    ),
    estimate("expected_change", "expected change", "How far that parameter's standardized value would move."),
    coefficient(
        "omega",
        "ω",
        "McDonald's omega for the items of a factor (term). Under WLSMV it is for the continuous responses "
        "assumed behind the answers. For a higher factor, it is that factor's share of the variance of the sum of "
        "all items under it.",
    ),
    coefficient(
        "omega_ordinal",
        "ω of the summed answers",
        "Green and Yang's reliability of the sum of a factor's (term) items.",
    ),
    coefficient("omega_total", "total ω", "The share of the variance of all items' sum that the factors explain."),
    coefficient(
        "ave",
        "average variance extracted",
        "The average variance extracted: the mean squared loading on a factor (term).",
    ),
    estimate(
        "htmt",
        "HTMT",
        "The heterotrait–monotrait ratio of the correlations of two factors' (term and versus) items.",
        3,
        limit=Limit("<", 0.85),
    ),
    estimate(
        "ecv", "explained common variance", "In a bifactor model, the general factor's share of the common variance."
    ),
    coefficient(
        "omega_hierarchical", "hierarchical ω", "In a bifactor model, the general factor's share of the sum's variance."
    ),
    *MODEL_FLAGS,
    COVERS_SCALE,
    flag(
        "one_dimensional",
        "one-dimensional",
        "In this model a scale's (term) items are one factor, or a general or higher factor dominates them.",
    ),
    *RIVAL_FIT,
    *RIVAL_TESTS,
]
