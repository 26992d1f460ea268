"""The options of `validity`, and its hypotheses."""

from __future__ import annotations

from typing import Any, Self

from pydantic import model_validator

from hdpsych.analyses.base import ScoreOptions, check_number_or_groups, names_in
from hdpsych.analyses.hypotheses import require_distinct
from hdpsych.analyses.pairing import subject_groups
from hdpsych.analyses.validity.visits import is_first_visit, resolved_prediction, visits_of, warn_if_filter_splits
from hdpsych.data.filters import select
from hdpsych.data.levels import Levels
from hdpsych.data.visits import Timeline
from hdpsych.errors import InputError, under
from hdpsych.results.catalogue.validity.validity import Hypothesis as Hypothesis  # SHIM
from hdpsych.results.catalogue.validity.validity import ValiditySpec
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample


class ValidityOptions(ValiditySpec, ScoreOptions):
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
            predicts = resolved_prediction(self.predicts, sample) if self.predicts else None
        with under("controlling"):
            covariates = names_in(sample, self.controlling or [])
            for name in covariates:
                check_number_or_groups(sample, name)
        return resolved.model_copy(update={"predicts": predicts, "controlling": covariates or None})

    def levels_of(self, by: str, sample: Sample, out: Recorder) -> Levels:
        if self.predicts is None:
            return super().levels_of(by, sample, out)
        return subject_groups(sample, by, self.predicts.subject, is_first_visit(self.predicts, sample), out)

    def check_filter(self, unfiltered: Sample, out: Recorder) -> None:
        if self.predicts and self.where:
            warn_if_filter_splits(self.predicts, unfiltered, select(unfiltered, self.where, Recorder()), out)

    def check(self, sample: Sample) -> None:
        visits_of(sample, self.predicts, Recorder())

    def _comparators_by_heading(self, sample: Sample) -> dict[str, list[str]]:
        """Those of `against`, then those that only a hypothesis or `gold_standard` names."""
        with under("against"):
            by_heading = {heading: names_in(sample, names) for heading, names in self.by_heading.items() if names}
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
