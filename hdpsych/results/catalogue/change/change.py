"""The options and statistics of `change`."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, field_serializer, model_validator

from hdpsych.results.catalogue.change.anchors import ANCHOR_STATISTICS, Anchor, Anchors
from hdpsych.results.catalogue.entry import (
    coefficient,
    count_of_people,
    estimate,
    flag,
    p_value,
    percent_of_people,
)
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.catalogue.shared import CIRCULAR, HYPOTHESES, MODEL_FLAGS
from hdpsych.spec import Count, Many, Name, Number, SomeWords, Spec, Word, Words
from hdpsych.spec.analysis import Expectation, ScoreSpec
from hdpsych.spec.saved import restored
from hdpsych.spec.scoring import Mdc

FROM_EVERYONE: dict[StatisticName, StatisticName] = {
    "mean_change": "mean_change_all",
    "effect_size": "effect_size_all",
    "srm": "srm_all",
}
"""Each statistic of the complete pairs, and its counterpart under `everyone`."""


class Rate(Spec):
    """The slope of a mixed model on all visits."""

    time: Word
    """A number, such as a day or an age, or a date."""
    per: Annotated[Number, Field(gt=0)] = 1
    """How many units of `time` make one unit of the rate: 365.25 turns a rate per day into one per year."""
    random: Literal["slope", "intercept"] = "slope"
    """slope lets people differ in their rate and their level. intercept lets them differ only in their level."""

    @model_validator(mode="before")
    @classmethod
    def _time_alone(cls, value: Any) -> Any:
        return {"time": value} if isinstance(value, str) else value


class Hypothesis(Expectation):
    statistic: Literal["srm", "effect_size", "mean_change", "rate"] = "srm"
    """What `sign`, `min` and `max` apply to."""
    against: Word | None = None
    """Another measure. The hypothesis is then about the correlation between the changes in the two."""

    @model_validator(mode="after")
    def _testable(self) -> Self:
        if not self.states_something:
            raise ValueError("state what is expected: `sign`, `min` or `max`")
        if self.against and self.statistic != "srm":
            raise ValueError("with `against` the hypothesis is about a correlation, so leave `statistic` out")
        return self

    @property
    def about(self) -> str:
        return self.against or self.statistic

    @property
    def is_on_mean_change(self) -> bool:
        """In points or standardized."""
        return not self.against and self.statistic in FROM_EVERYONE


class ChangeSpec(ScoreSpec):
    subject: Words = []
    """The column, or columns, naming the person. The default is `person` under `data`."""
    time: Word | None = None
    """The column naming the occasion."""
    start: Word | None = Field(default=None, alias="from")
    """The earlier occasion. If `time` has only two numbered or declared levels, the default is the first."""
    to: Word | None = None
    """The later occasion."""
    columns: dict[Name, SomeWords] = {}
    """For a wide file: each measure's earlier and later column, as in {tfc: [tfc_0, tfc_12]}."""
    everyone: bool | None = None
    """Also estimate change from everyone with any score, by maximum likelihood on all visits from the earlier occasion
    to the later. Hypotheses on the mean change, the effect size and the SRM then go by those estimates."""
    rate: Rate | None = None
    """The rate of change over all visits, as in {time: visdy, per: 365.25, random: slope}."""
    anchor: Anchors | None = None
    """The question against which the minimal important change is estimated, as in {variable: felt, worsened: [a little
    worse, much worse]}. With a list of several, you also get the range of their estimates."""
    percentiles: bool | None = None
    """Add the percentiles and cumulative curves of change at each level of the anchor."""
    baseline_dependence: bool | None = None
    """Estimate how the minimal important change depends on the earlier score. It needs the scale's items."""
    reliable_change: bool | None = None
    """In `hdpsych score`, add each person's change, and whether it exceeds the minimal detectable change."""
    bootstrap: Annotated[Count, Field(ge=100, le=100_000)] = 1000
    """The number of bootstrap samples for the interval of the minimal important change."""
    hypotheses: Many[Hypothesis] = []
    """The changes that you expect, each as in {measure: tfc, statistic: srm, sign: negative, min: 0.2}."""
    mdc: Mdc | None = None
    """The minimal detectable change, as a number or as one per measure. By default it comes from `retest`, or else it
    is the scale's published one."""
    retest: Word | None = None
    """The name of the earlier icc whose minimal detectable change is used. The default is the last test-retest icc."""
    population: Word | None = None
    """Use the scale's published minimal detectable change for this population, such as manifest."""
    by_first: bool | None = None
    """With `by`, keep each person in the group of their first visit. This is the default, because grouping each visit
    by itself biases the change."""

    @field_serializer("anchor", mode="wrap")
    def _lone_anchor_as_mapping(self, anchors: list[Anchor] | None, serialize: SerializerFunctionWrapHandler) -> Any:
        saved = serialize(anchors)
        return saved[0] if saved and len(saved) == 1 else saved

    @property
    def anchors(self) -> list[Anchor]:
        """As a list, although results keep a lone anchor as a mapping."""
        saved: Any = self.anchor or []
        return [restored(Anchor, saved)] if isinstance(saved, dict) else list(saved)

    @property
    def compares_occasions(self) -> bool:
        return bool(self.time or self.columns)

    def tested_on(self, hypothesis: Hypothesis) -> StatisticName:
        """The statistic that decides a hypothesis without `against`."""
        return FROM_EVERYONE.get(hypothesis.statistic, hypothesis.statistic) if self.everyone else hypothesis.statistic


SPEC = ChangeSpec

STATISTICS = [
    count_of_people("subjects_left_out", "subjects left out", "Subjects without both scores."),
    estimate("mean", "mean", "The mean at one occasion (term = from or to), among complete pairs."),
    estimate("sd", "SD", "The standard deviation at that occasion."),
    estimate("mean_change", "mean change", "The mean of the later score minus the earlier score.", interval=95),
    estimate("sd_change", "SD of change", "The standard deviation of that change."),
    p_value(
        "p",
        "p",
        "The two-sided p value of the paired t test. With robust intervals, it uses the robust standard error.",
    ),
    estimate("effect_size", "effect size", "The mean change divided by the SD at the earlier occasion.", interval=95),
    estimate(
        "srm",
        "standardized response mean",
        "The standardized response mean: the mean change divided by the SD of change.",
        interval=95,
        key=True,
    ),
    percent_of_people(
        "dropout_pct",
        "without the later score, %",
        "Of those with the earlier score, the share who lack the later one.",
        reveals="n",
    ),
    estimate(
        "dropout_difference",
        "difference of those who left",
        "How much higher those without the later score had scored than the rest, in pooled SDs, at the earlier "
        "occasion (term = from) or at a visit in between. Its n counts those without the later score.",
        interval=95,
    ),
    estimate(
        "mean_all",
        "mean from everyone",
        "With `everyone`, the maximum-likelihood mean at one visit (term = from, to or a visit in between).",
    ),
    estimate(
        "mean_change_all",
        "mean change from everyone",
        "With `everyone`, the difference between the maximum-likelihood means of the two occasions.",
        interval=95,
        key=True,
    ),
    estimate(
        "effect_size_all",
        "effect size from everyone",
        "That change divided by the maximum-likelihood SD at the earlier occasion.",
        interval=95,
    ),
    estimate(
        "srm_all",
        "SRM from everyone",
        "That change divided by the maximum-likelihood SD of change.",
        interval=95,
        key=True,
    ),
    estimate(
        "tipping_point",
        "tipping point",
        "How many points above their prediction, or below it if negative, the missing later scores would have to be "
        "to change the conclusion. It is empty if 10 SDs would not do so.",
        key=True,
    ),
    estimate("tipping_point_sd", "tipping point in SDs", "The tipping point in SDs of the earlier scores."),
    coefficient(
        "r_change",
        "correlation of changes",
        "The correlation with the change in another measure (versus).",
        interval=95,
    ),
    estimate("mdc", "MDC", "The minimal detectable change that was used (versus = stated, estimated or published)."),
    percent_of_people(
        "beyond_mdc_pct", "beyond the MDC, %", "The share whose change is larger than the minimal detectable change."
    ),
    percent_of_people(
        "improved_pct",
        "improved, %",
        "The share who got better by more than the minimal detectable change.",
        reveals="changers",
    ),
    percent_of_people(
        "worsened_pct",
        "worsened, %",
        "The share who got worse by more than the minimal detectable change.",
        reveals="changers",
    ),
    count_of_people("visits", "visits", "The number of visits from which the rate was estimated."),
    estimate(
        "rate",
        "rate of change",
        "The change within people per `per` units of time, from a mixed model.",
        interval=95,
        key=True,
    ),
    estimate(
        "rate_se", "SE of the rate", "Its standard error: the model's, or with robust intervals the jackknife's.", 3
    ),
    p_value("rate_p", "p of the rate", "Its two-sided p value."),
    estimate("rate_sd", "SD of the rates", "The standard deviation of people's own rates."),
    flag("random_slope", "random slope", "The model let people differ in their rate."),
    flag("from_first_visit", "from the first visit", "Time was counted from each person's first visit."),
    *MODEL_FLAGS,
    *ANCHOR_STATISTICS,
    *HYPOTHESES,
    CIRCULAR,
]
