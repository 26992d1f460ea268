"""The options of `validity`, and its hypotheses."""

from __future__ import annotations

from itertools import product
from typing import Any, Literal, Self

from pydantic import model_validator

from hdpsych.analyses.base import ScoreOptions, check_number_or_groups, names_in
from hdpsych.analyses.hypotheses import require_distinct
from hdpsych.analyses.pairing import subject_groups
from hdpsych.analyses.validity.visits import Prediction
from hdpsych.data.filters import select
from hdpsych.data.levels import Levels
from hdpsych.data.visits import Timeline
from hdpsych.errors import InputError, under
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.spec import Many, SomeWords, Spec, Word, Words
from hdpsych.spec.analysis import Expectation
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


class ValidityOptions(ScoreOptions):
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

    @model_validator(mode="after")
    def _named_apart(self) -> Self:
        require_distinct((stated.name, stated.measure, stated.against) for stated in self.hypotheses)
        return self

    @model_validator(mode="after")
    def _hypotheses_compare_different_things(self) -> Self:
        for hypothesis in self.hypotheses:
            hypothesis.check_variables(across_visits=self.predicts is not None)
        return self

    @classmethod
    def across_visits(cls, entry: dict[str, Any], visits: Timeline) -> dict[str, Any] | None:
        predicts = entry.get("predicts")
        if not isinstance(predicts, dict):
            return None
        inherited = {"time": visits.time}
        if visits.is_time(predicts.get("time", visits.time)):
            inherited["from"] = visits.baseline
        return {**entry, "predicts": visits.with_subject(inherited | predicts)}

    def resolve(self, sample: Sample) -> Self:
        """Comparators end up under headings ("" for none). Whatever a hypothesis names joins the matrix."""
        measures = super().resolve(sample).measures or []
        for index, hypothesis in enumerate(self.hypotheses):
            with under("hypotheses", index):
                for name in (hypothesis.measure, hypothesis.against, *hypothesis.rival):
                    sample.numbers(name)
        by_heading = self._comparators_by_heading(sample)
        measures = list(dict.fromkeys([*measures, *(hypothesis.measure for hypothesis in self.hypotheses)]))
        resolved = self.model_copy(update={"measures": measures, "against": by_heading or {"": measures}})
        if not resolved.pairs:
            raise InputError("there is nothing to correlate.", "Name the comparators in `against`.")
        with under("predicts"):
            predicts = self.predicts.resolve(sample) if self.predicts else None
        with under("controlling"):
            covariates = names_in(sample, self.controlling or [])
            for name in covariates:
                check_number_or_groups(sample, name)
        return resolved.model_copy(update={"predicts": predicts, "controlling": covariates or None})

    def levels_of(self, by: str, sample: Sample, out: Recorder) -> Levels:
        if self.predicts is None:
            return super().levels_of(by, sample, out)
        return subject_groups(sample, by, self.predicts.subject, self.predicts.is_first_visit(sample), out)

    def check_filter(self, unfiltered: Sample, out: Recorder) -> None:
        if self.predicts and self.where:
            self.predicts.warn_if_filter_splits(unfiltered, select(unfiltered, self.where, Recorder()), out)

    def check(self, sample: Sample) -> None:
        if self.predicts:
            self.predicts.pairing(sample, Recorder())

    def _comparators_by_heading(self, sample: Sample) -> dict[str, list[str]]:
        """Those of `against`, then those that only a hypothesis or `gold_standard` names."""
        with under("against"):
            given = self.against if isinstance(self.against, dict) else {"": self.against}
            by_heading = {heading: names_in(sample, names) for heading, names in given.items() if names}
            listed = names_in(sample, [name for names in by_heading.values() for name in names])
            for name in listed:
                sample.numbers(name)
        with under("gold_standard"):
            for name in self.gold_standard:
                sample.numbers(name)
        named_elsewhere = [hypothesis.against for hypothesis in self.hypotheses] + self.gold_standard
        unlisted = [name for name in dict.fromkeys(named_elsewhere) if name not in listed]
        if unlisted:
            has_headings = any(heading != "" for heading in by_heading)
            heading = "Other" if has_headings else ""
            by_heading[heading] = by_heading.get(heading, []) + unlisted
        return by_heading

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
    def comparators(self) -> list[str]:
        lists = self.against.values() if isinstance(self.against, dict) else [self.against]
        return [name for names in lists for name in names]
