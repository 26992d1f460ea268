"""The optimisers that estimators share."""

from collections.abc import Callable, Iterator
from typing import Protocol, Self, TypeVar

import numpy as np

from hdpsych.stats.types import Bools, Floats

MOST_HALVINGS = 30
"""A step that has been halved this often is lost in rounding error."""

_FIRST_DAMPING = 1e-3
"""Small, because starting values are usually near enough for an almost undamped step."""

_DAMPING_FACTOR = 5
"""The damping falls by this after a good step and rises by it after a bad one. It sets only the pace."""

_LEAST_DAMPING = 1e-12
"""Keeps the equations of a step solvable where JᵀJ is singular."""

_LEAST_CURVATURE = 1e-6
"""Added to diag(JᵀJ) in the damping term, so that a parameter that has no effect at present is damped too."""

_SHORTEST_STEP, _LONGEST_STEP = 1e-12, 1.0
"""As a share of 1 + a parameter's size. A longer step can land where the fit is so flat that there is no way back."""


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


class LeastSquares(Protocol):
    """A model at some values of its parameters, with the residuals e and the Jacobian J of what it implies."""

    @property
    def parameters(self) -> Floats: ...

    @property
    def misfit(self) -> float:
        """eᵀe, or infinity where the parameters are impossible."""

    @property
    def normal_equations(self) -> tuple[Floats, Floats]:
        """JᵀJ and Jᵀe."""

    def moved(self, step: Floats) -> Self:
        """With ``step`` added to the parameters."""


Point = TypeVar("Point", bound=LeastSquares)


def levenberg_marquardt(point: Point) -> Iterator[Point]:
    """``point``, and then ever better ones until no step helps (Marquardt 1963). The caller decides when to stop.

    After a step δ the residuals are about e − Jδ, so the best step is the regression of e on J. Far from the minimum
    that can overshoot, so it is shortened by a damping μ, which rises until the step improves the fit:

        (JᵀJ + μ diag(JᵀJ)) δ = Jᵀe

    scipy's ``least_squares`` is slower: it factorises the tall J at every step, where this solves only the small JᵀJ.
    """
    damping = _FIRST_DAMPING
    while True:
        yield point
        while True:
            step, promised = _damped_step(point, damping)
            length = np.max(np.abs(step) / (1 + np.abs(point.parameters)), initial=0)
            if not length > _SHORTEST_STEP:
                return
            trial = point.moved(step)
            if length <= _LONGEST_STEP and trial.misfit < point.misfit:
                break
            damping *= _DAMPING_FACTOR
        # A step that gains far less than it promised has overshot, and the next would swing back.
        if point.misfit - trial.misfit < promised / 4:
            damping *= _DAMPING_FACTOR
        else:
            damping = max(damping / _DAMPING_FACTOR, _LEAST_DAMPING)
        point = trial


def remaining_gain(point: LeastSquares) -> float:
    """What a full step promises to take off eᵀe. Damping would hide the gain that is left along a flat valley."""
    return _damped_step(point, _LEAST_DAMPING)[1]


def _damped_step(point: LeastSquares, damping: float) -> tuple[Floats, float]:
    """δ, and the fall in eᵀe that it would bring if the model were linear."""
    curvature, downhill = point.normal_equations
    step = np.linalg.solve(curvature + damping * np.diag(np.diag(curvature) + _LEAST_CURVATURE), downhill)
    return np.asarray(step), float(step @ (2 * downhill - curvature @ step))
