"""The equations written in likelihood.py, against direct sums and finite differences on simulated answers."""

import numpy as np
import pytest
from scipy.special import expit

from hdpsych.stats.categories import one_hot
from hdpsych.stats.irt.bank import GRID, ItemBank
from hdpsych.stats.irt.likelihood import Evaluation, Patterns
from hdpsych.stats.irt.scores import local_posterior, normalised

# A row per item: its slope, then its intercepts. The items have four, three and two categories.
TABLE = np.array([[1.5, 1.0, 0.0, -1.5], [0.8, 0.5, -0.7, -np.inf], [2.5, 0.3, -np.inf, -np.inf]])
FREE = np.isfinite(TABLE).ravel()
STEP = 1e-5


@pytest.fixture(scope="module")
def codes():
    rng = np.random.default_rng(0)
    answers = ItemBank(TABLE[:, 0], TABLE[:, 1:]).draw(rng.normal(size=80), rng)
    return np.where(rng.random(answers.shape) < 0.1, -1, answers)


def evaluate(table, codes):
    return Evaluation(ItemBank(table[:, 0], table[:, 1:]), Patterns.of(codes, 4), GRID)


def test_the_log_likelihood_is_the_sum_over_people(codes):
    total = 0
    for answers in codes:
        likelihood = np.ones(len(GRID.points))
        for (slope, *intercepts), answer in zip(TABLE, answers, strict=True):
            if answer >= 0:
                at_least = [1, *expit(np.add.outer(intercepts, slope * GRID.points)), 0]
                likelihood *= at_least[answer] - at_least[answer + 1]
        total += np.log(likelihood @ GRID.weights)
    assert evaluate(TABLE, codes).loglik == pytest.approx(total)


def test_the_gradient_and_observed_information_are_its_derivatives(codes):
    evaluation = evaluate(TABLE, codes)
    information = evaluation.observed_information()
    for parameter in np.flatnonzero(FREE):
        step = np.zeros(TABLE.shape)
        step.flat[parameter] = STEP
        ahead, behind = evaluate(TABLE + step, codes), evaluate(TABLE - step, codes)
        first_derivative = (ahead.loglik - behind.loglik) / (2 * STEP)
        second_derivatives = (ahead.gradient - behind.gradient) / (2 * STEP)
        assert evaluation.gradient[parameter] == pytest.approx(first_derivative, abs=1e-6)
        assert information[parameter, FREE] == pytest.approx(-second_derivatives[FREE], abs=1e-4)


def test_no_weight_lies_outside_the_stretch_of_a_posterior():
    steep = ItemBank.from_thresholds(np.linspace(4, 16, 10), np.linspace(0, 1, 10)[:, None] + [-0.5, 0.3, 1.2])
    logs = steep.log_probabilities(GRID.points).reshape(-1, len(GRID.points))
    indicators = one_hot(steep.draw(np.full(50, 0.8), np.random.default_rng(4)), 4)
    stretch, weights, log_marginals = local_posterior(indicators, logs, np.log(GRID.weights)[None])
    on_whole_grid, expected = normalised(indicators @ logs + np.log(GRID.weights))
    assert weights.shape[1] < len(GRID.points) / 2
    assert weights == pytest.approx(on_whole_grid[:, stretch], abs=1e-13)
    assert log_marginals == pytest.approx(expected, abs=1e-12)
