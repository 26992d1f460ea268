"""The options of a DIF analysis."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Self

from hdpsych.analyses.base import Options, check_between
from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.irt.irt import IrtOptions
from hdpsych.errors import under
from hdpsych.results.catalogue.dif.dif import DifRule as DifRule  # SHIM
from hdpsych.results.catalogue.dif.dif import DifSpec
from hdpsych.scoring.item_keys import among
from hdpsych.scoring.sample import Sample


class DifOptions(DifSpec, IrtOptions):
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
