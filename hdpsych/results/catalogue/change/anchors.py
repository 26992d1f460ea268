"""The anchors of `change`, and the statistics of the important change."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from hdpsych.results.catalogue.entry import (
    Limit,
    coefficient,
    count_of_things,
    estimate,
    flag,
    one_persons_value,
)
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.spec import Number, Spec, Word, Words

PERCENTILES: dict[StatisticName, int] = {
    "change_p10": 10,
    "change_p25": 25,
    "change_p50": 50,
    "change_p75": 75,
    "change_p90": 90,
}


class Anchor(Spec):
    """A question on whether the person changed, read at the later occasion. Unlisted levels count as unchanged."""

    variable: Word
    """The question on whether the person changed. It is read at the later occasion."""
    improved: Words = []
    """The answers that mean an important improvement, the slightest first."""
    worsened: Words = []
    """The answers that mean an important worsening, the slightest first. Unlisted answers count as unchanged."""
    missing: Words | None = None
    """The answers that count as no answer, such as "don't know". Those who gave one are left out."""
    reliability: Annotated[Number, Field(gt=0, le=1)] | None = None
    """The anchor's reliability, if known. The important change is then adjusted for it."""

    @property
    def sides(self) -> dict[str, list[str]]:
        """The answers of each side that has any."""
        sides = {"improved": self.improved, "worsened": self.worsened}
        return {side: answers for side, answers in sides.items() if answers}

    @property
    def listed(self) -> list[str]:
        return [*self.improved, *self.worsened, *(self.missing or [])]

    @model_validator(mode="after")
    def _has_a_side(self) -> Self:
        if not self.sides or set(self.improved) & set(self.worsened):
            raise ValueError("list levels under `improved`, `worsened` or both, and none under both")
        if twice := [answer for answer in self.missing or [] if answer in [*self.improved, *self.worsened]]:
            raise ValueError(f"`{twice[0]}` cannot be both a change and `missing`")
        return self


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Anchors = Annotated[list[Anchor], BeforeValidator(_listed, json_schema_input_type=list[Anchor] | Anchor)]

ANCHOR_STATISTICS = [
    estimate(
        "anchor_change",
        "mean change at the anchor's level",
        "The mean change of those who gave one answer (term) to the anchor question.",
        interval=95,
        term_is_group=True,
    ),
    estimate(
        "anchor_change_sd",
        "SD of change at the anchor's level",
        "The standard deviation of change among those who gave that answer.",
    ),
    one_persons_value(
        "change_p10",
        "10th percentile of change",
        "With `percentiles`, the 10th percentile of change among those who gave that answer.",
    ),
    estimate(
        "change_p25", "25th percentile of change", "The lower quartile of change among those who gave that answer."
    ),
    estimate("change_p50", "median change", "The median of change among those who gave that answer."),
    estimate(
        "change_p75", "75th percentile of change", "The upper quartile of change among those who gave that answer."
    ),
    one_persons_value(
        "change_p90", "90th percentile of change", "The 90th percentile of change among those who gave that answer."
    ),
    coefficient(
        "anchor_r",
        "r with the anchor",
        "The correlation of change with having improved or worsened (term).",
        interval=95,
        limit=Limit(">=", 0.3),
    ),
    coefficient(
        "anchor_r_ordered",
        "r of the ordered anchor with change",
        "Spearman's correlation of change with the anchor's answers, in their order towards improved or worsened "
        "(term).",
        interval=95,
        limit=Limit(">=", 0.3),
    ),
    coefficient(
        "anchor_r_later",
        "r of the ordered anchor with the later score",
        "The same correlation with the later score.",
        interval=95,
    ),
    coefficient(
        "anchor_r_earlier",
        "r of the ordered anchor with the earlier score",
        "The same correlation with the earlier score.",
        interval=95,
    ),
    coefficient(
        "anchor_auc",
        "AUC against the anchor",
        "How well the change in score separates those who improved, or worsened, from everyone else.",
        interval=95,
        limit=Limit(">=", 0.70),
    ),
    flag(
        "anchor_usable",
        "anchor usable",
        "The anchor can be used: `anchor_r_ordered` or `anchor_r` is large enough, and `anchor_r` is significant and "
        "in the right direction.",
    ),
    estimate(
        "mic",
        "minimal important change",
        "The minimal important change that the report leads with, for improving or worsening (term). It is "
        "`mic_predictive`, adjusted for the share who changed.",
        interval=95,
        key=True,
    ),
    estimate("mic_size", "MIC", "The size of that change, without its sign."),
    estimate(
        "mic_mean",
        "MIC by mean change",
        "The mean change of those who reported the slightest important change.",
        interval=95,
    ),
    estimate("mic_roc", "MIC by ROC", "The change that best tells those who changed from the rest.", interval=95),
    estimate(
        "mic_predictive",
        "predictive MIC",
        "The change that is as likely among those who changed as among the rest.",
        interval=95,
    ),
    count_of_things(
        "mic_anchors",
        "usable anchors",
        "The number of anchors that gave a usable minimal important change for improving or worsening (term).",
    ),
    estimate("mic_lowest", "lowest MIC", "The lowest `mic` from those anchors, if there are two or more."),
    estimate("mic_highest", "highest MIC", "The highest `mic` from those anchors."),
    estimate(
        "mic_baseline_slope",
        "MIC per point of the earlier score",
        "How much the minimal important change for improving or worsening (term) rises with each point of the "
        "earlier score, corrected for measurement error.",
        3,
        interval=95,
    ),
]
