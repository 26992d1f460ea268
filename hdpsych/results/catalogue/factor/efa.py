"""The options and statistics of `efa`."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hdpsych.results.catalogue.entry import (
    Limit,
    coefficient,
    count_of_things,
    estimate,
    flag,
    p_value,
    percent_of_things,
)
from hdpsych.results.catalogue.factor import PoolSpec
from hdpsych.results.catalogue.factor.cfa import FIT_INDICES
from hdpsych.results.catalogue.shared import MODEL_FLAGS
from hdpsych.spec import Count, Many, Share, Spec
from hdpsych.stats.factor.efa import Extraction, Rotation

Correlation = Literal["polychoric", "pearson"]


def _number_or_parallel(value: object) -> object:
    is_from_1_to_999 = str(value).isdecimal() and 1 <= len(str(value).lstrip("0")) <= 3
    if value != "parallel" and not is_from_1_to_999:
        raise ValueError("`factors` is a whole number from 1 to 999, or `parallel`")
    return value


class EfaRule(Spec):
    """How factors are found."""

    factors: Annotated[int | Literal["parallel"], BeforeValidator(_number_or_parallel)] = "parallel"
    """How many factors: a number, or parallel for the number that parallel analysis finds."""
    parallel: bool = False
    """Run parallel analysis even though `factors` is a number."""
    replications: Annotated[Count, Field(ge=20, le=10_000)] = 100
    """The number of random data sets in parallel analysis."""
    correlation: Correlation = "polychoric"
    """The kind of correlation between items."""
    extraction: Extraction = "minres"
    """Minimum residual (minres), maximum likelihood (ml), principal components (pca), principal axes (paf), or wlsmv,
    which also gives fit indices."""
    rotation: Rotation = "promax"
    """How the factors are rotated. promax, oblimin and geomin let them correlate, and varimax does not."""
    compare: Many[Annotated[Count, Field(le=999)]] = []
    """Numbers of factors whose fit is shown side by side. It needs `extraction: wlsmv`."""
    salient: Share = 0.3
    """A loading counts as salient, and is marked, if its absolute value is above this."""

    @model_validator(mode="after")
    def _options_suit_extraction(self) -> Self:
        if self.compare and self.extraction != "wlsmv":
            raise ValueError(
                f"`compare` needs `extraction: wlsmv`, since `{self.extraction}` gives no fit indices here"
            )
        if self.extraction == "wlsmv" and self.correlation != "polychoric":
            raise ValueError("`extraction: wlsmv` fits polychoric correlations, so leave out `correlation: pearson`")
        return self


class EfaSpec(EfaRule, PoolSpec):
    pass


SPEC = EfaSpec

STATISTICS = [
    coefficient("correlation", "correlation", "The correlation of two items (term and versus), as analysed."),
    coefficient(
        "kmo", "KMO", "Kaiser–Meyer–Olkin sampling adequacy, in all or of an item (term).", limit=Limit(">=", 0.6)
    ),
    estimate("bartlett_chisq", "Bartlett's χ²", "The test that the items are uncorrelated, on Pearson correlations."),
    count_of_things("bartlett_df", "Bartlett's df", "Its degrees of freedom."),
    p_value("bartlett_p", "Bartlett's p", "Its p value."),
    estimate("eigenvalue", "eigenvalue", "An eigenvalue of the correlation matrix (term = rank)."),
    estimate("eigenvalue_random", "random eigenvalue", "The 95th percentile of that eigenvalue in parallel analysis."),
    estimate("eigenvalue_ratio", "ratio of eigenvalues", "The first eigenvalue divided by the second."),
    count_of_things(
        "factors_parallel", "factors by parallel analysis", "The number of factors that parallel analysis finds."
    ),
    count_of_things("factors_eigenvalue", "factors by eigenvalue", "The number of eigenvalues above 1."),
    count_of_things(
        "factors_variance",
        "factors by variance",
        "The number of eigenvalues that each hold more than 5% of the variance.",
    ),
    count_of_things("factors", "number of factors", "The number of factors that were extracted.", key=True),
    coefficient("loading", "loading", "The loading of an item (term) on a factor (versus), after rotation."),
    coefficient("communality", "communality", "The share of an item's (term) variance that the factors explain."),
    percent_of_things(
        "variance_pct", "variance explained, %", "The share of all variance that a factor (term) explains."
    ),
    coefficient("factor_correlation", "factor correlation", "The correlation of two factors (term and versus)."),
    estimate("residual_rms", "RMS residual", "The root mean square of the residual correlations.", 3),
    estimate(
        "chisq",
        "χ²",
        "Under WLSMV, the scaled and shifted test of exact fit. With `compare`, it and the other measures of fit "
        "are also given for each number of factors (term).",
    ),
    count_of_things("df", "df", "Its degrees of freedom. With none, there are no fit indices."),
    p_value("p", "p", "Its p value."),
    *FIT_INDICES,
    estimate(
        "srmr",
        "SRMR",
        "The root mean square of the residual correlations, diagonal included.",
        3,
        limit=Limit("<", 0.08),
    ),
    flag(
        "identified",
        "identified",
        "Under WLSMV, whether the data hold enough information to estimate that many factors (term).",
    ),
    *MODEL_FLAGS,
]
