"""The optimisers that estimators share."""

from collections.abc import Callable, Iterator

from hdpsych.stats.types import Bools, Floats

MOST_HALVINGS = 30
"""A step that has been halved this often is lost in rounding error."""


def halvings(step: Floats) -> Iterator[Floats]:
    """The step, then half of it, and so on. A line search takes the first that is good enough."""
    return (step / 2**times for times in range(MOST_HALVINGS))


def halved_by_row(steps: Floats, overshoots: Callable[[Floats], Bools]) -> Floats:
    """For separate problems solved together: each row of ``steps`` is halved until it no longer ``overshoots``.

    A row that always does gets no step.
    """
    steps = steps.copy()
    for _ in range(MOST_HALVINGS):
        too_long = overshoots(steps)
        if not too_long.any():
            return steps
        steps[too_long] /= 2
    steps[too_long] = 0
    return steps
