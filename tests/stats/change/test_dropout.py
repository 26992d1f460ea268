"""Change from everyone. The file holds 60 simulated people, who tend to leave after a high middle score."""

from pathlib import Path

import numpy as np
import pytest

from hdpsych.stats.change.dropout import change_of_everyone, standardized_difference
from hdpsych.stats.change.paired import paired_change, robust_change
from hdpsych.stats.inference.jackknife import jackknife_interval

SCORES = np.genfromtxt(Path(__file__).with_name("dropout_simulated.csv"), delimiter=",", skip_header=1)
PEOPLE = np.arange(60)


def test_the_estimates_and_classical_errors_are_lavaans():
    """From sem(missing = "ml") on the saturated model, with the three as defined parameters and variances × 60/59."""
    classical = change_of_everyone(SCORES, PEOPLE).classical
    assert [each.value for each in classical] == pytest.approx([2.1949247, 0.4568659, 0.7815148], abs=1e-5)
    errors = [each.se * np.sqrt(39 / 40) for each in classical]  # there are 40 pairs
    assert errors == pytest.approx([0.43721287, 0.09957921, 0.17017873], rel=0.005)


def test_without_gaps_they_are_those_of_the_pairs():
    scores = SCORES[~np.isnan(SCORES).any(axis=1)]
    people = np.arange(len(scores))
    fit, paired = change_of_everyone(scores, people), paired_change(scores[:, 0], scores[:, 2])
    assert fit.classical.mean_change.upper == pytest.approx(paired.mean_change.upper)
    assert fit.classical.srm.value == pytest.approx(paired.srm.value)
    assert fit.robust().mean_change.se == pytest.approx(robust_change(*scores[:, [0, 2]].T, people).mean_change.se)


@pytest.mark.parametrize("units", [PEOPLE, PEOPLE % 10])
def test_the_robust_errors_are_near_those_of_a_full_jackknife(units):
    from hdpsych.stats.change.dropout import _fit, _moments, _statistics

    without_each = np.array([_statistics(_moments(_fit(SCORES[units != unit]))) for unit in np.unique(units)])
    for estimate, values in zip(change_of_everyone(SCORES, units).robust(), without_each.T, strict=True):
        assert estimate.se == pytest.approx(jackknife_interval(estimate.value, values).se, rel=0.05)


def test_the_tipping_point_by_hand():
    """To bring the mean change to 1, those without the last score must make up the whole difference."""
    fit = change_of_everyone(SCORES, PEOPLE)
    shift = fit.tipping_point(lambda change: change.mean_change.value > 1)
    assert shift == pytest.approx((1 - 2.1949247) / np.isnan(SCORES[:, 2]).mean(), abs=1e-4)
    assert np.isnan(fit.tipping_point(lambda change: change.mean_change.value > 1000))


def test_a_shift_gives_what_the_shifted_scores_would():
    rng = np.random.default_rng(1)
    before = rng.normal(size=20_000)
    after, left = 0.6 * before + rng.normal(0.5, 0.8, 20_000), before + rng.normal(size=20_000) > 0.7
    fit = change_of_everyone(np.column_stack([before, np.where(left, np.nan, after)]), np.arange(20_000))
    assert fit.robust(-1).srm.value == pytest.approx(paired_change(before, after - left).srm.value, abs=0.02)


def test_the_standardized_difference_by_hand():
    """The means are 6 and 3, and the pooled variance is (2 + 10) / 6."""
    scores = np.array([5.0, 6, 7, 1, 2, 3, 4, 5])
    classical, robust = standardized_difference(scores, np.arange(8) < 3, np.arange(8))
    assert classical.value == robust.value == pytest.approx(3 / np.sqrt(2))
    assert classical.se == pytest.approx(np.sqrt(1 / 3 + 1 / 5 + 4.5 / 16))
