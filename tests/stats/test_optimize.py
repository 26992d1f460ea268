"""Levenberg–Marquardt on problems whose minimum is known."""

from dataclasses import dataclass

import numpy as np
import pytest

from hdpsych.stats.optimize import levenberg_marquardt, remaining_gain


@dataclass
class Valley:
    """Rosenbrock's curved valley, with its minimum of 0 at (1, 1). A third parameter has no effect."""

    parameters: np.ndarray

    @property
    def residuals(self):
        x, y, _ = self.parameters
        return np.array([10 * (x**2 - y), 1 - x])

    @property
    def misfit(self):
        return self.residuals @ self.residuals

    @property
    def normal_equations(self):
        jacobian = np.array([[-20 * self.parameters[0], 10, 0], [1, 0, 0]])
        return jacobian.T @ jacobian, jacobian.T @ self.residuals

    def moved(self, step):
        return Valley(self.parameters + step)


def test_every_point_is_better_and_the_last_is_the_minimum():
    points = list(levenberg_marquardt(Valley(np.array([-1.2, 1.0, 5.0]))))
    assert (np.diff([point.misfit for point in points]) < 0).all()
    assert points[-1].parameters == pytest.approx([1, 1, 5])
    assert len(points) < 60


def test_a_full_step_promises_all_of_the_misfit_if_the_residuals_are_no_more_than_the_parameters():
    start = Valley(np.array([-1.2, 1.0, 5.0]))
    assert remaining_gain(start) == pytest.approx(24.2)
