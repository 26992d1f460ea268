"""The options of a Rasch analysis."""

from __future__ import annotations

from typing import Self

import numpy as np

from hdpsych.analyses.base import ItemOptions, check_between
from hdpsych.errors import InputError
from hdpsych.results.catalogue.rasch.rasch import RaschSpec
from hdpsych.scoring.sample import Sample

MIN_ITEMS = 2
"""Given the sum, one item alone has nothing left to vary."""


class RaschOptions(RaschSpec, ItemOptions):
    def default_scales(self, sample: Sample) -> list[str]:
        """Scales of at least two items that are not composites."""
        return [name for name in super().default_scales(sample) if not sample.scales[name].is_composite]

    def resolve(self, sample: Sample) -> Self:
        resolved = super().resolve(sample)
        check_between(sample, self.between)
        for name in resolved.scales or []:
            widths = np.ptp(sample.scales[name].items.ranges, axis=1)
            if self.model == "rating_scale" and np.ptp(widths) > 0:
                problem = f"the rating scale model needs items with the same range, and those of `{name}` differ."
                raise InputError(problem, "Use partial_credit, or name other `scales`.", key=("model",))
        return resolved.model_copy(update={"between": list(dict.fromkeys(self.between))})
