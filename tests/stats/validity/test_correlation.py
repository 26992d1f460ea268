from dataclasses import astuple

import numpy as np
import pytest

from hdpsych.stats.validity.correlation import compare_correlations, correlate, difference_in_size, robust_correlation

X = np.array([1.0, 2, 3, 4, 5])
Y = np.array([2.0, 1, 4, 3, 5])


def test_pearson_matches_r(simulated, from_r):
    result = correlate(simulated.score, simulated.near, "pearson")
    assert [*astuple(result.r)[:3], result.p] == from_r("pearson")
    assert result.n == 46


def test_spearman_with_ties_and_gaps_matches_r(simulated, from_r):
    result = correlate(simulated.score, simulated.near, "spearman")
    assert [result.r.value, result.p] == from_r("spearman")


def test_bonett_wright_interval_by_hand():
    # tanh(atanh 0.8 ± 1.96 √(1.32 / 2))
    assert astuple(correlate(X, Y, "spearman").r)[:3] == pytest.approx([0.8, -0.4571, 0.9908], abs=1e-4)


def test_the_standard_errors_are_those_of_fishers_z():
    assert astuple(correlate(X, Y, "pearson").r)[3:] == (pytest.approx(np.sqrt(1 / 2)), np.inf, "atanh")
    z = np.arctanh([np.corrcoef(np.delete(X, row), np.delete(Y, row))[0, 1] for row in range(5)])
    robust = robust_correlation(X, Y, "pearson", np.arange(5)).r
    assert (robust.se, robust.link) == (pytest.approx(np.sqrt(4 * z.var())), "atanh")


def test_the_standard_error_of_a_difference_is_its_sd_over_simulated_samples():
    rng = np.random.default_rng(1)
    draws = [rng.normal(size=200) + np.array([[0.5], [0.7], [2]]) * rng.normal(size=(3, 200)) for _ in range(300)]
    for differences in zip(*(difference_in_size(*draw, "pearson", np.arange(200)) for draw in draws), strict=True):
        sd = np.std([difference.value for difference in differences])
        assert np.mean([difference.se for difference in differences]) == pytest.approx(sd, rel=0.1)


def test_values_that_differ_by_noise_share_a_rank():
    noisy, exact = (correlate(np.array([tied, 0.3, 1, 2, 3]), Y, "spearman") for tied in (0.1 + 0.2, 0.3))
    assert noisy == exact


@pytest.mark.parametrize("method", ["pearson", "spearman"])
@pytest.mark.parametrize(("x", "y"), [(X[:2], Y[:2]), (X, np.full(5, 0.1))])
def test_two_pairs_or_a_constant_have_no_correlation(x, y, method):
    result = correlate(x, y, method)
    assert np.isnan([*astuple(result.r)[:3], result.p]).all()


def test_three_pairs_have_a_p_but_no_interval():
    result = correlate(X[:3], Y[:3], "pearson")
    assert 0 < result.p < 1
    assert np.isnan(result.r.lower)


def test_a_perfect_correlation_has_no_test():
    result = correlate(X, 3 - X / 7, "pearson")
    assert result.r.value == -1
    assert np.isnan([result.r.lower, result.p]).all()


@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_williams_matches_psych_when_the_signs_differ(simulated, from_r, method):
    result = compare_correlations(simulated.score, simulated.near, simulated.far, method)
    assert astuple(result) == from_r(f"williams_{method}")


def test_williams_is_one_sided_and_blind_to_sign(simulated):
    forward = compare_correlations(simulated.score, simulated.near, simulated.far, "pearson")
    backward = compare_correlations(simulated.score, -simulated.far, simulated.near, "pearson")
    assert backward.p == pytest.approx(1 - forward.p)


@pytest.mark.parametrize("second", [Y, -2 * Y, np.ones(5), np.array([1, 5, 2, np.nan, np.nan])])
def test_williams_needs_two_distinct_correlations_and_four_rows(second):
    result = compare_correlations(X, Y, second, "pearson")
    assert np.isnan([result.t, result.p]).all()
