"""The options and statistics of `roc`. The term is a stated cut-off, or is empty for the best one."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Discriminator, Tag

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
from hdpsych.spec import Many, Number, Word, Words, number_text
from hdpsych.spec.analysis import ScoreSpec
from hdpsych.spec.data import shape
from hdpsych.spec.scoring import Cutoff

BEST = ""  # the term of the cut-off that is best in these data
OTHER_DIRECTION = {"higher": "lower", "lower": "higher"}


def _as_pairs(given: object) -> object:
    """A flag gives true or false as a list of one word, and a single pair needs no outer list."""
    if not isinstance(given, list) or not given or any(isinstance(entry, list) for entry in given):
        return given
    if given in (["true"], ["false"]):
        return given == ["true"]
    return [given]


Pairs = Annotated[bool | list[Words], BeforeValidator(_as_pairs, json_schema_input_type=bool | list[Words])]


class RocSpec(ScoreSpec):
    outcome: Word
    """The variable that says who is a case."""
    positive: Words = []
    """The values of `outcome` that mean a case. All others are controls. The default is 1, yes or true."""
    direction: Literal["higher", "lower"] = "higher"
    """Whether higher or lower scores point to a case."""
    cutoffs: Annotated[
        Annotated[dict[Word, Many[Number]], Tag("<mapping>")] | Annotated[Many[Number], Tag("<values>")],
        Discriminator(shape),
    ] = []
    """Cut-offs to evaluate: a list, or a list per measure. A score equal to the cut-off counts as positive. A scale's
    own cut-offs are evaluated too."""
    gold_standard: bool | None = None
    """Whether the outcome is a gold standard for the scale. Only then does the area under the curve count as criterion
    validity. By default it is one if an earlier `validity` says so."""
    opposite: Words = []
    """Measures that point the other way from `direction`."""
    compare: Pairs = False
    """Test the difference between areas: `true` for every pair of measures, or pairs such as [[a, b], [a, c]]."""
    likelihood_ratios: bool = False
    """Add the positive and negative likelihood ratio of each cut-off."""
    cross_validate: bool = False
    """Add the best cut-off's sensitivity and specificity, corrected for its having been chosen on the same data."""

    def for_measure(self, name: str) -> Self:
        """The options with that measure's own direction."""
        if name in self.opposite:
            return self.model_copy(update={"direction": OTHER_DIRECTION[self.direction]})
        return self

    @property
    def sign(self) -> int:
        return 1 if self.direction == "higher" else -1

    def stated_cutoffs(self, measure: str) -> dict[str, float]:
        """Its scores in `cutoffs`, by their term."""
        scores = self.cutoffs.get(measure, []) if isinstance(self.cutoffs, dict) else self.cutoffs
        return {number_text(score): score for score in scores}

    def cutoff_at(self, score: float) -> Cutoff:
        return Cutoff(min=score) if self.direction == "higher" else Cutoff(max=score)


SPEC = RocSpec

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
