"""The options of `change`, set against the data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from hdpsych.analyses.base import Options, ScoreOptions, check_per_measure
from hdpsych.analyses.change import grouping
from hdpsych.analyses.hypotheses import require_distinct
from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.pairing import Pairing, pair_rows
from hdpsych.data.filters import select
from hdpsych.data.levels import Levels
from hdpsych.data.visits import Timeline
from hdpsych.errors import InputError, listing, nearest, under
from hdpsych.results.catalogue.change.anchors import Anchor
from hdpsych.results.catalogue.change.change import ChangeSpec
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.types import Bools, Floats


def _check_anchor(anchor: Anchor, sample: Sample) -> None:
    """A level that nobody chose is kept, and gets a notice; but if none is in the data, the list is wrong."""
    levels, listed = sample.groups(anchor.variable), [*anchor.improved, *anchor.worsened]
    if len(levels.names) > 1 and all(levels.find(name) is None for name in listed):
        levels.named(listed, anchor.variable)


class ChangeOptions(ChangeSpec, ScoreOptions):
    @model_validator(mode="after")
    def _anchors_fit(self) -> Self:
        variables = [anchor.variable for anchor in self.anchors]
        if len(set(variables)) < len(variables):
            raise ValueError("each `anchor` needs a `variable` of its own")
        if (self.percentiles or self.baseline_dependence) and not variables:
            raise ValueError("`percentiles` and `baseline_dependence` need an `anchor`")
        return self

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if self.columns:
            has_two_each = all(len(names) == 2 for names in self.columns.values())
            if self.time or self.rate or self.measures or not has_two_each:
                raise ValueError("`columns` takes two columns per measure, and no `time`, `rate` or `measures`")
        needs_occasions = not self.rate or self.anchor or self.reliable_change or self.everyone or self.start or self.to
        if needs_occasions and not self.compares_occasions:
            raise ValueError("give `time` with `from` and `to`, or `columns` for a wide file, or only a `rate`")
        if (self.start is None) != (self.to is None):
            raise ValueError("give both `from` and `to`")
        for hypothesis in self.hypotheses:
            is_estimated = self.rate is not None if hypothesis.about == "rate" else self.compares_occasions
            if not is_estimated:
                raise ValueError(f"a hypothesis is about {hypothesis.about}, which these options do not estimate")
        require_distinct((hypothesis.name, hypothesis.measure, hypothesis.about) for hypothesis in self.hypotheses)
        return self

    @classmethod
    def across_visits(cls, entry: dict[str, Any], visits: Timeline) -> dict[str, Any] | None:
        if entry.get("columns"):  # both occasions are in one row
            return None
        of_occasions = {"time", "from", "to", "anchor", "reliable_change"}
        is_rate_alone = entry.get("rate") and not entry.keys() & of_occasions and not entry.get("everyone")
        if is_rate_alone:
            return entry
        entry = {"time": visits.time, **entry}
        if visits.is_time(entry["time"]) and "to" in entry:
            entry.setdefault("from", visits.baseline)
        return entry

    def needs(self) -> dict[str, str]:
        return {"retest": self.retest} if self.retest else {}

    def following(self, earlier: Mapping[str, Options]) -> Self:
        iccs = {name: options for name, options in earlier.items() if isinstance(options, IccOptions)}
        if self.retest and self.retest not in iccs:
            raise InputError(f"`{self.retest}` is not an icc.", "Name an analysis of type icc.", key=("retest",))
        retests = [name for name, icc in iccs.items() if icc.likely_kind == "test-retest" and icc.by in (None, self.by)]
        automatic = retests[-1] if retests and not self.population else None
        return self.model_copy(update={"retest": self.retest or automatic})

    def _occasions(self, sample: Sample) -> Sequence[str | None]:
        """The earlier and the later occasion, as the data spell them."""
        if not self.time:
            return [None, None]
        with under("time"):
            levels = sample.groups(self.time)
        if self.start and self.to:
            levels.named([self.start], self.time, "from")  # first alone, so that an error points to the right key
            return levels.named([self.start, self.to], self.time, "to")
        present = sample.baseline_first(self.time, list(levels.present()))
        starts_at_baseline = sample.baseline_of(self.time) in present
        has_an_order = starts_at_baseline or sample.is_numeric(self.time) or self.time in sample.derived
        if len(present) != 2 or not has_an_order:
            raise InputError(
                "it is not known which occasions to compare.", f"Give `from` and `to`: {listing(present)}."
            )
        return present

    def basis(self, measure: str, sample: Sample) -> set[str]:
        """The columns of the data behind a measure, at both occasions."""
        columns: set[str] = set()
        for name in self.columns.get(measure, [measure]):
            columns |= sample.basis(name)
        return columns

    def _names_in_hypotheses(self) -> list[str]:
        names = []
        for hypothesis in self.hypotheses:
            names.append(hypothesis.measure)
            if hypothesis.against:
                names.append(hypothesis.against)
        return names

    def _check_numbers(self, sample: Sample) -> None:
        """Raises InputError unless all that the hypotheses, `columns` and `rate` name is there, and is numeric."""
        for name in self._names_in_hypotheses():
            if not self.columns:
                with under("hypotheses"):
                    sample.numbers(name)
            elif name not in self.columns:
                remedy = nearest(name, self.columns, "measures")
                raise InputError(f"`{name}` is not under `columns`.", remedy, key=("hypotheses",))
        with under("columns"):
            for earlier, later in self.columns.values():
                sample.numbers(earlier)
                sample.numbers(later)
        if self.rate:
            with under("rate"):
                sample.numbers(self.rate.time)

    def resolve(self, sample: Sample) -> Self:
        measures = list(self.columns) or super().resolve(sample).measures or []
        measures = list(dict.fromkeys([*measures, *(hypothesis.measure for hypothesis in self.hypotheses)]))
        subject = self.subject or sample.person
        if not (subject or self.columns):
            raise InputError("it is not known whose rows belong together.", "Name the person's column in `subject`.")
        self._check_numbers(sample)
        with under("subject"):
            for name in subject:
                sample.require(name)
        check_per_measure("mdc", self.mdc, measures)
        for anchor in self.anchors:
            with under("anchor"):
                _check_anchor(anchor, sample)
        start, to = self._occasions(sample)
        return self.model_copy(update={"measures": measures, "subject": subject, "start": start, "to": to})

    def _first_rows(self, by: str, sample: Sample) -> Bools:
        is_earlier_occasion = np.zeros(len(sample), dtype=bool)
        if self.time:
            is_earlier_occasion = sample.levels(self.time).present().get(self.start or "", is_earlier_occasion)
        times = sample.numbers(self.rate.time) if self.rate else np.full(len(sample), np.nan)
        return grouping.first_rows(sample.subjects(self.subject), is_earlier_occasion, times, sample.groups(by).codes)

    def _wide_levels(self, by: str, sample: Sample, out: Recorder) -> Levels:
        groups = sample.groups(by, out)
        all_rows = np.ones(len(sample), dtype=bool)
        for measure, (earlier, later) in self.columns.items():
            if grouping.groups_follow(earlier, by, groups, all_rows, sample):
                out.about(measure).notify(grouping.REGRESSION_TO_THE_MEAN, variable=by)
            elif grouping.groups_follow(later, by, groups, all_rows, sample):
                out.about(measure).notify(grouping.GROUPED_BY_LATER_SCORE, variable=by)
        return groups

    def levels_of(self, by: str, sample: Sample, out: Recorder) -> Levels:
        time = self.time or (self.rate and self.rate.time)
        if not time:
            return self._wide_levels(by, sample, out)
        first = self._first_rows(by, sample)
        groups = grouping.groups_over_time(sample, by, self.subject, time, first, self.by_first, out)
        for measure in self.measures or []:
            if grouping.groups_follow(measure, by, groups, first, sample):
                out.about(measure).notify(grouping.REGRESSION_TO_THE_MEAN, variable=by)
        return groups

    def _times(self, sample: Sample) -> Floats:
        """When each row was, as far as the analysis uses it: the two occasions, or else the time of the rate."""
        if self.time:
            rows, nobody = sample.levels(self.time).present(), np.zeros(len(sample), dtype=bool)
            occasions = [rows.get(occasion or "", nobody) for occasion in (self.start, self.to)]
            return np.select(occasions, [0.0, 1.0], np.nan)
        if self.rate and sample.is_numeric(self.rate.time):
            return sample.numbers(self.rate.time)
        return np.full(len(sample), np.nan)

    def check_filter(self, unfiltered: Sample, out: Recorder) -> None:
        for name, wanted in self.where.items():
            if self.columns or name in (self.time, self.rate and self.rate.time):
                continue
            kept = np.isin(np.arange(len(unfiltered)), select(unfiltered, {name: wanted}, Recorder()))
            if cut_short := grouping.subjects_cut_short(
                unfiltered.subjects(self.subject), self._times(unfiltered), kept
            ):
                out.notify(grouping.FILTER_FOLLOWS_CHANGE, variable=name, subjects=cut_short)

    def pairing(self, sample: Sample, out: Recorder) -> Pairing | None:
        if not self.time:
            return None
        return pair_rows(sample, self.subject, self.time, [self.start or "", self.to or ""], out)

    def check(self, sample: Sample) -> None:
        self.pairing(sample, Recorder())
