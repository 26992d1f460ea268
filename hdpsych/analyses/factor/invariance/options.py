"""The options of `invariance`: which levels are compared, in which model, and by which rule."""

from __future__ import annotations

from typing import Any, Self

from hdpsych.analyses.factor.invariance.model import one_level_model
from hdpsych.analyses.factor.pools import PoolOptions, item_names
from hdpsych.analyses.pairing import pair_rows
from hdpsych.data.visits import Timeline
from hdpsych.errors import InputError, under
from hdpsych.results.catalogue.factor.invariance import InvarianceSpec
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.item_keys import among
from hdpsych.scoring.sample import Sample


class InvarianceOptions(InvarianceSpec, PoolOptions):
    @classmethod
    def across_visits(cls, entry: dict[str, Any], visits: Timeline) -> dict[str, Any] | None:
        if visits.is_time(entry.get("across")):
            return visits.with_subject(entry)
        return super().across_visits(entry, visits)

    def resolve(self, sample: Sample) -> Self:
        resolved = super().resolve(sample)
        with under("between" if self.between else "across"):
            groups = sample.groups(self.variable)
            if len(groups.present()) < 2:
                problem = f"`{self.variable}` has fewer than two levels."
                raise InputError(problem, "Name another variable, or widen `where`.")
        levels = groups.named(self.levels, self.variable, "levels")
        with under("subject"):
            for name in self.subject:
                sample.require(name)
        with under("model"):
            models = [one_level_model(self.model, scales, sample) for scales in resolved.pools()]
        with under("free"):
            free = among(self.free, list(dict.fromkeys(item_names(resolved.scales or [], sample))))
            for model in models:
                model.require_anchors(free)
        is_continuous = any(sample.scales[name].spec.continuous for name in resolved.scales or [])
        estimator = self.estimator or ("mlr" if is_continuous else "wlsmv")
        return resolved.model_copy(update={"levels": levels, "free": free, "estimator": estimator})

    def levels_in(self, sample: Sample) -> list[str]:
        return self.levels or sample.baseline_first(self.variable, list(sample.levels(self.variable).present()))

    def check(self, sample: Sample) -> None:
        if self.across:
            pair_rows(sample, self.subject, self.across, self.levels_in(sample), Recorder())
