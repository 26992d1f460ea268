"""How far the data back one number. An analysis records it beside each fact that a verdict may rest on."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, nan

from hdpsych.results.reasons import Reason
from hdpsych.stats.inference.intervals import LinkName

# The samples that COSMIN calls adequate. Those for models and invariance are from its risk-of-bias checklist (Mokkink
# et al. 2018). That has none for the other properties, so theirs are from its study design checklist (2019).
ADEQUATE = 50
ADEQUATE_PER_KNOWN_GROUP = 50
ADEQUATE_IN_SMALLER_CLASS = 30
ADEQUATE_PER_DIF_GROUP = 150
ADEQUATE_FOR_RASCH = 100
ADEQUATE_FOR_IRT = 500


def adequate_for_factors(items: int) -> int:
    """Five people per item and at least 100, or else six per item."""
    return min(max(5 * items, 100), 6 * items)


def adequate_in_all(per_group: int, smallest_group: int, people: int) -> int:
    """The sample in which the smallest group would reach ``per_group``, if the groups keep their proportions."""
    return ceil(people * per_group / max(smallest_group, 1))


@dataclass(frozen=True)
class Support:
    people: int
    """The different people behind the number, which can be fewer than its rows."""
    low: float = nan
    high: float = nan
    """The range in which the true value lies, with 95% confidence and without assuming normal data. A flag that could
    be either way has 0 and 1. NaN where it is not known, which makes a verdict provisional."""
    link: LinkName = "identity"
    """The scale on which that range narrows with √n."""
    adequate: int = ADEQUATE
    """The fewest people for a firm verdict."""
    within_chance: bool = False
    """A sound scale could give such a value by chance in this sample, so missing a limit is no evidence against it."""
    objection: Reason | None = None
    """Why meeting a limit would be no evidence for the scale. Missing it still counts."""
    needed: int | None = None
    """For a flag, the people who would settle it. For other numbers the judge works that out from the range."""
