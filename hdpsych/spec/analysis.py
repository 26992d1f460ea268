"""The options that all analyses share, and their hypotheses. Each analysis's own are in `results/catalogue/`."""

from __future__ import annotations

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hdpsych.spec import Name, Number, SomeWords, Spec, Word
from hdpsych.spec.data import Where


class AnalysisSpec(Spec):
    title: Word | None = None
    """The heading of this analysis in the report."""
    where: Where = {}
    """Use only these rows. For each variable, give a value, a list, or {min: , max: }."""
    by: Word | None = None
    """Repeat the analysis within each level of this variable."""


class ItemSpec(AnalysisSpec):
    """Options of an analysis of items."""

    scales: SomeWords | None = None
    """The scales to analyse. The default is every scale that the analysis applies to."""


class ScoreSpec(AnalysisSpec):
    """Options of an analysis of scores."""

    measures: SomeWords | None = None
    """The scales or columns to analyse. The default is every scale."""


Size = Annotated[Number, Field(ge=0)]


class Expectation(Spec):
    """What is expected of an effect. `min` and `max` bound its absolute value."""

    name: Name | None = None
    """The hypothesis's name in the results. Two hypotheses on the same thing need one each."""
    measure: Word
    """The scale or column that the hypothesis is about."""
    sign: Literal["positive", "negative"] | None = None
    """The expected direction."""
    min: Size | None = None
    """The smallest size expected, ignoring the sign."""
    max: Size | None = None
    """The largest size expected, ignoring the sign."""
    reason: Word | None = None
    """Why it is expected, in your own words, for the methods."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("`min` is above `max`; they bound the absolute value, and `sign` gives the direction")
        return self

    @property
    def states_something(self) -> bool:
        return (self.sign, self.min, self.max) != (None, None, None)

    @property
    def states_only_a_sign(self) -> bool:
        """Such a hypothesis would be met by half of all samples in which there is no effect."""
        return self.sign is not None and not self.min and self.max is None

    @property
    def ranges(self) -> list[tuple[float, float]]:
        """The signed effects that are as expected."""
        smallest = self.min or 0
        largest = math.inf if self.max is None else self.max
        if self.sign == "positive":
            return [(smallest, largest)]
        if self.sign == "negative":
            return [(-largest, -smallest)]
        return [(-largest, largest)] if smallest == 0 else [(-largest, -smallest), (smallest, largest)]
