"""The options of `link`."""

from __future__ import annotations

from typing import Self

from hdpsych.analyses.base import Options
from hdpsych.errors import InputError, under
from hdpsych.results.catalogue.link.link import LinkSpec
from hdpsych.scoring.sample import Sample


class LinkOptions(LinkSpec, Options):
    def resolve(self, sample: Sample) -> Self:
        with under("from"):
            sample.scale(self.from_scale)
        with under("to"):
            sample.scale(self.to_scale)
            if self.from_scale == self.to_scale:
                raise InputError(f"`{self.from_scale}` cannot be linked to itself.", "Name another scale.")
            if sample.basis(self.from_scale) == sample.basis(self.to_scale):
                problem = (
                    f"`{self.from_scale}` and `{self.to_scale}` are made of the same answers, so there is no link."
                )
                raise InputError(problem, "Name another scale. For a table from sums to T-scores, use `shortform`.")
        with under("between"):
            for name in self.between:
                sample.groups(name)
        return self
