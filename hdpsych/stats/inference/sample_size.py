"""How many people it would take for an interval to clear a limit."""

from math import ceil, isfinite

from hdpsych.stats.inference.intervals import Estimate, LinkName, linked

MOST_PEOPLE = 10_000
"""An estimate that would need more lies too close to its limit for the answer to mean anything."""


def people_to_clear(estimate: Estimate, limit: float, people: int, link: LinkName) -> int | None:
    """If the estimate stayed where it is. On the link's scale, the arm of the interval shrinks with √n."""
    near_end = estimate.lower if estimate.value > limit else estimate.upper
    centre, end, target = linked([estimate.value, near_end, limit], link).tolist()
    if centre == target:
        return None
    needed = people * ((end - centre) / (target - centre)) ** 2
    return ceil(needed) if isfinite(needed) and needed <= MOST_PEOPLE else None
