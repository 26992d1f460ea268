"""The options and statistics of `cat`. A θ as the term gives the result for simulees at that level."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hdpsych.results.catalogue.entry import coefficient, count_of_things, estimate, percent_of_people
from hdpsych.results.catalogue.irt.shortform import FormChoice
from hdpsych.results.catalogue.shared import AGREEMENT_WITH_BANK, MODEL_FLAGS, PRECISION
from hdpsych.spec import Count, Many, Number, Spec
from hdpsych.spec.analysis import ItemSpec


class CatRule(Spec):
    """How the test runs, and on whom."""

    selection: Literal["mpwi", "mfi"] = "mpwi"
    """How the next item is chosen. mpwi takes the most informative one over all the trait levels that the person may
    have. mfi takes the most informative one at the current estimate."""
    min_items: Count = 4
    """The fewest items that an adaptive test gives."""
    max_items: Count = 12
    """The most items that an adaptive test gives."""
    max_se: Annotated[Number, Field(ge=0, lt=1)] = 0.3
    """Stop once the standard error of θ is this or less. 0.3 is 3 T points."""
    simulees: Annotated[Count, Field(le=1_000_000)] | None = None
    """Simulate this many people, with a standard normal trait, instead of using the real answers."""
    theta: Annotated[Many[Annotated[Number, Field(ge=-6, le=6)]], Field(max_length=121)] = []
    """The trait levels at which test length, bias and error are simulated. The default is -3 to 3 in steps of 0.5."""
    per_theta: Annotated[Count, Field(le=10_000)] = 200
    """The number of simulated people at each of those levels."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_items > self.max_items:
            raise ValueError(f"`min_items` is {self.min_items}, which is above `max_items`")
        return self


class CatSpec(CatRule, ItemSpec):
    shortform: FormChoice | None = None
    """The fixed form to compare with: its items, its length, or the options of a shortform. The default is that of a
    shortform above, else the best 6 items."""


SPEC = CatSpec

STATISTICS = [
    *PRECISION,
    estimate("mean_items", "mean test length", "The mean number of items given, in all or at a θ (term).", 1, key=True),
    estimate("median_items", "median test length", "The median number of items given.", 1),
    estimate("se_mean", "mean SE", "The mean standard error of θ when the test stopped."),
    percent_of_people("precise_pct", "precise, %", "The share of tests that reached `max_se`."),
    percent_of_people("exposure_pct", "exposure, %", "The share of tests that gave an item (term)."),
    count_of_things("items_unused", "items never given", "The number of items that no test gave."),
    *AGREEMENT_WITH_BANK,
    estimate("bias", "bias", "In simulated people, the mean of the estimated θ minus the true θ."),
    estimate("rmse", "RMSE", "In simulated people, the root mean square of the estimated θ minus the true θ."),
    count_of_things(
        "shortform_items", "items of the short form", "The length of the fixed form that it is compared with."
    ),
    coefficient("shortform_r_full", "short form's r with the full bank", "As `r_full`, for that form."),
    estimate("shortform_rmse_full", "short form's RMSE against the full bank", "As `rmse_full`, for that form."),
    estimate("shortform_bias", "short form's bias", "As `bias`, for that form."),
    estimate("shortform_rmse", "short form's RMSE", "As `rmse`, for that form."),
    *MODEL_FLAGS,
]
