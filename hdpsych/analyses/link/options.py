"""The options of `link`."""

from __future__ import annotations

from typing import Self

from pydantic import Field

from hdpsych.analyses.base import Options
from hdpsych.errors import InputError, under
from hdpsych.scoring.sample import Sample
from hdpsych.spec import Word, Words


class LinkOptions(Options):
    from_scale: Word = Field(alias="from")
    """The scale whose sums are to be converted."""
    to_scale: Word = Field(alias="to")
    """The scale to convert them to. If it has a `bank`, they also get T-scores on that bank's metric."""
    between: Words = []
    """Check that the link is the same in the groups of these variables. Groups of under 15 people are left out, with a
    warning."""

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
