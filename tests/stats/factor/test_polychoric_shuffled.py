"""The short way to the correlations of shuffled samples, against the usual one, which is tested against lavaan."""

import numpy as np
import pytest

from hdpsych.stats.categories import category_codes
from hdpsych.stats.factor import polychoric_shuffled
from hdpsych.stats.factor.polychoric import from_codes
from hdpsych.stats.factor.polychoric_shuffled import ShuffledPolychorics


def simulated(people, cuts, gaps=0.0):
    rng = np.random.default_rng(people)
    answers = np.digitize(rng.normal(size=(people, 8)) + np.linspace(-0.5, 0.5, 8), cuts).astype(float)
    answers[rng.random(answers.shape) < gaps] = np.nan
    codes = category_codes(answers)
    return codes, [rng.permuted(codes, axis=0) for _ in range(10)]


def usual(samples):
    return np.array([from_codes(sample).correlation for sample in samples])


@pytest.mark.parametrize(
    "people, cuts, gaps",
    [
        (500, [-1, 0, 0.5, 1], 0),
        (300, [1, 1.5, 2, 2.5], 0.1),  # a heavy floor, and rare categories
        (40, [0.5, 1, 1.5], 0),  # many correlations lie beyond the polynomials' reach
        (60, [0.8], 0),  # empty cells in 2 × 2 tables
        (30, [0, 1], 0.6),  # some pairs have no correlation
    ],
)
def test_the_correlations_are_those_of_the_usual_way(people, cuts, gaps):
    codes, samples = simulated(people, cuts, gaps)
    found = np.array(ShuffledPolychorics(codes).correlations(samples))
    assert found == pytest.approx(usual(samples), abs=1e-9, nan_ok=True)


def test_an_ordinary_sample_needs_the_usual_way_for_no_pair(monkeypatch):
    def refuse(tables, h, k):
        assert len(tables) == 0
        return np.empty(0)

    codes, samples = simulated(500, [-1, 0, 0.5, 1])
    monkeypatch.setattr(polychoric_shuffled, "maximise", refuse)
    assert np.isfinite(ShuffledPolychorics(codes).correlations(samples)).all()


def test_without_room_for_the_polynomials_the_correlations_are_the_same(monkeypatch):
    codes, samples = simulated(100, [0, 1])
    monkeypatch.setattr(polychoric_shuffled, "_MOST_COEFFICIENTS", 0)
    assert np.array(ShuffledPolychorics(codes).correlations(samples)) == pytest.approx(usual(samples), abs=1e-12)
