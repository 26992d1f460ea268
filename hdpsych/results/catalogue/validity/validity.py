"""The options and statistics of `validity`. Versus is the comparator, and a term is the name of a hypothesis."""

from __future__ import annotations

from itertools import product
from typing import Literal, Self

from pydantic import Field, model_validator

from hdpsych.results.catalogue.entry import Limit, coefficient, estimate, p_value
from hdpsych.results.catalogue.shared import CIRCULAR, HYPOTHESES
from hdpsych.spec import Many, SomeWords, Spec, Word, Words
from hdpsych.spec.analysis import Expectation, ScoreSpec
from hdpsych.spec.data import WordsByName


class Rival(Spec):
    """The weaker correlation. What is left out is the same as in the hypothesis."""

    measure: Word | None = None
    """The measure of the weaker correlation. The default is the hypothesis's."""
    against: Word | None = None
    """The comparator of the weaker correlation. The default is the hypothesis's."""

    @model_validator(mode="before")
    @classmethod
    def _comparator_alone(cls, value: object) -> object:
        return value if isinstance(value, dict | Rival) else {"against": value}


class Hypothesis(Expectation):
    against: Word
    """The comparator that it should correlate with."""
    exceeds: Rival | None = None
    """A second comparator, with which the correlation should be weaker (Williams' test). For another pair altogether,
    write {measure: , against: }."""

    @model_validator(mode="after")
    def _testable(self) -> Self:
        if not self.states_something and self.exceeds is None:
            raise ValueError("state what is expected: `sign`, `min`, `max` or `exceeds`")
        if max(self.min or 0, self.max or 0) > 1:
            raise ValueError("`min` and `max` bound a correlation, so they lie between 0 and 1")
        return self

    @property
    def rival(self) -> tuple[str, ...]:
        """The two variables of the correlation that should be weaker, or none."""
        if self.exceeds is None:
            return ()
        return (self.exceeds.measure or self.measure, self.exceeds.against or self.against)

    def check_variables(self, across_visits: bool) -> None:
        """Across visits, a name stands for one variable as a measure and for another as a comparator."""
        if self.measure == self.against and not across_visits:
            raise ValueError(f"a hypothesis has `{self.measure}` as both its `measure` and its `against`")
        if self.exceeds is None:
            return
        rival_measure, rival_comparator = self.rival
        if across_visits:
            shares_one = (rival_measure == self.measure) != (rival_comparator == self.against)
        else:
            shared = {self.measure, self.against} & set(self.rival)
            shares_one = rival_measure != rival_comparator and len(shared) == 1
        if not shares_one:
            raise ValueError(
                f"in the hypothesis on {self.measure} and {self.against}, "
                "the two correlations of `exceeds` must share exactly one variable"
            )


class Prediction(Spec):
    subject: SomeWords
    """The columns that identify a person."""
    time: Word
    """The variable that names the visit."""
    start: Word = Field(alias="from")
    """The visit of the measures and covariates."""
    end: Word = Field(alias="to")
    """The later visit, of the comparators."""


class ValiditySpec(ScoreSpec):
    against: WordsByName = []
    """The comparators to correlate the measures with: a list, or {heading: list}. The default is those named in the
    hypotheses, or else the measures themselves."""
    method: Literal["pearson", "spearman"] = "pearson"
    """The kind of correlation."""
    hypotheses: Many[Hypothesis] = []
    """The correlations that you expect, each as in {measure: motor, against: tfc, sign: negative, min: 0.5}."""
    gold_standard: Words = []
    """Comparators that are a gold standard, so that a correlation with one is criterion validity."""
    predicts: Prediction | None = None
    """Correlate the measures at one visit with the comparators at a later one, as in {subject: id, time: visit, from:
    1, to: 2}."""
    controlling: SomeWords | None = None
    """Covariates to hold constant, which may be numbers or categories. This adds partial correlations and the change in
    R². Hypotheses are still judged on the plain r."""
    adjust: Literal["holm", "bonferroni", "fdr"] | None = None
    """Add p values that are adjusted for the number of correlations."""

    def hypotheses_on(self, measure: str, comparator: str) -> list[Hypothesis]:
        return [stated for stated in self.hypotheses if (stated.measure, stated.against) == (measure, comparator)]

    def stated_signs(self, measure: str, comparator: str) -> set[str]:
        """What the hypotheses expect of this pair, whichever of the two they take as the measure."""
        pair = self.pair_key(measure, comparator)
        on_pair = [stated for stated in self.hypotheses if self.pair_key(stated.measure, stated.against) == pair]
        return {stated.sign for stated in on_pair if stated.sign}

    def pair_key(self, measure: str, comparator: str) -> tuple[str, ...]:
        """The same for two cells of the matrix that hold the same correlation."""
        return (measure, comparator) if self.predicts else tuple(sorted([measure, comparator]))

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Each measure with each comparator. A measure is compared with itself only at another visit."""
        cells = product(self.measures or [], self.comparators)
        return [(measure, comparator) for measure, comparator in cells if self.predicts or measure != comparator]

    @property
    def by_heading(self) -> dict[str, list[str]]:
        """The comparators. A plain list has the heading ""."""
        return self.against if isinstance(self.against, dict) else {"": self.against}

    @property
    def comparators(self) -> list[str]:
        return [name for names in self.by_heading.values() for name in names]


SPEC = ValiditySpec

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
