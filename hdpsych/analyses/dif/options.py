"""The options of a DIF analysis."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hdpsych.analyses.base import Options, check_between
from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.irt.irt import IrtOptions
from hdpsych.errors import under
from hdpsych.results import catalogue
from hdpsych.scoring.item_keys import among
from hdpsych.scoring.sample import Sample
from hdpsych.spec import Count, Share, SomeWords, Spec, Words
from hdpsych.stats.dif.rule import FlagRule


class DifRule(Spec):
    """When an item is flagged."""

    criterion: Literal["both", "chisq", "r2"] = "both"
    """What flags an item. chisq: any of its three likelihood-ratio tests has a p of `alpha` or less. r2: McFadden's R²
    changes by `r2_change` or more. both: it meets the two rules."""
    alpha: Annotated[Share, Field(gt=0)] = 0.01
    """The significance level."""
    r2_change: Share = catalogue.statistic("dif", "r2_total").usual.value
    """The gain in McFadden's R² that flags an item, when the group and its interaction with the trait are added to the
    model."""
    min_cell: Count = 5
    """The fewest answers that a category needs in every group. One with fewer is merged with its neighbour."""
    adjust: Literal["none", "holm", "bonferroni", "fdr"] = "none"
    """Adjust each kind of p value for the number of items."""
    matching: Literal["irt", "sum"] = "irt"
    """Match people on their IRT score or, in samples too small for that, on their summed score."""

    def flag_rule(self) -> FlagRule:
        return FlagRule(self.criterion, self.alpha, self.r2_change, self.adjust)


class DifOptions(DifRule, IrtOptions):
    between: SomeWords
    """The grouping variables, such as sex. Each is tested by itself."""
    anchors: Words = []
    """Items known to be free of DIF. People are then matched on these, and hdpsych does not search for such items
    itself."""
    monte_carlo: Annotated[int, Field(ge=0, le=100_000)] = 0
    """The number of samples without DIF to simulate, to show how large each statistic gets by chance. This does not
    change the flags."""
    subject: Words = []
    """The column that links rows, such as the dyad. It is used to warn if the groups are not independent. The default
    is the subject of an earlier icc, or else the person, or else a column named dyad."""

    @model_validator(mode="after")
    def _has_model(self) -> Self:
        if self.monte_carlo and self.matching == "sum":
            raise ValueError("`monte_carlo` draws answers from the IRT model, so it needs `matching: irt`")
        return self

    def following(self, earlier: Mapping[str, Options]) -> Self:
        if self.subject:
            return self
        for options in earlier.values():
            if isinstance(options, IccOptions) and options.rater in self.between:
                return self.model_copy(update={"subject": options.subject or []})
        return self

    def resolve(self, sample: Sample) -> Self:
        resolved = super().resolve(sample)
        check_between(sample, self.between)
        with under("anchors"):
            items = [item for name in resolved.scales or [] for item in sample.scales[name].items.names]
            anchors = among(self.anchors, list(dict.fromkeys(items)))
        subject = self.subject or _default_subject(sample)
        with under("subject"):
            for name in subject:
                sample.require(name)
        return resolved.model_copy(update={"anchors": anchors, "subject": subject})


def _default_subject(sample: Sample) -> list[str]:
    """The person, unless each row is one; else a column named dyad."""
    if sample.person and sample.person != sample.ids:
        return sample.person
    dyad = sample.table.find("dyad")
    return [dyad] if dyad else []
