"""The conditional calibration on simulated answers. Values from R were printed by calibration_reference.R."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from hdpsych.stats.rasch.calibration import calibrate, clustered_covariance, disorder_p
from hdpsych.stats.rasch.categories import estimable_categories
from hdpsych.stats.rasch.comparisons import andersen, bartlett_corrected, rating_scale_test
from hdpsych.stats.rasch.model import SumGroups, given_sum, log_weights
from hdpsych.stats.rasch.persons import by_row, by_sum, mean_squares, normal_trait, separation
from tests.stats.rasch.planted import MIXED, SHARED, draw, sample


def existing(thresholds):
    return thresholds[np.isfinite(thresholds)]


def test_binary_and_polytomous_items_with_gaps_agree_with_psychotools():
    fit = calibrate(sample(MIXED, gaps=0.05))
    thresholds = [-1.06313, 0.74775, -1.15296, 0.37081, -1.24545, -0.03455, 1.46224, -0.50272, 0.76152, 1.67834]
    errors = [0.12105, 0.12681, 0.15866, 0.15962, 0.17658, 0.17408, 0.23668, 0.15532, 0.20241, 0.30754]
    assert fit.loglik == approx(-644.89087, abs=1e-4)
    assert existing(fit.thresholds) == approx(thresholds, abs=1e-4)
    assert np.sqrt(np.diag(fit.covariance)) == approx(errors, abs=1e-4)


def test_mean_squares_separation_and_andersen_agree_with_erm():
    codes = sample(MIXED, gaps=0.05)
    codes = codes[(codes >= 0).all(axis=1)]
    fit = calibrate(codes)
    people = by_row(fit.thresholds, codes, "ml")
    infit, outfit = mean_squares(fit.thresholds, codes, people.logit)
    assert infit == approx([0.93419, 0.95876, 0.99852, 0.77024, 0.70048], abs=1e-3)
    assert outfit == approx([0.87699, 0.94671, 1.03708, 0.74592, 0.69937], abs=1e-3)
    assert separation(people, np.arange(len(codes))).reliability.value == approx(0.57177, abs=1e-3)
    test = andersen(fit, codes, np.arange(len(codes)) % 2)
    assert (test.chisq, test.df, test.p) == approx((5.93623, 9, 0.74628), abs=1e-3)


def test_rating_scale_model_agrees_with_psychotools():
    codes = sample(SHARED)
    fit = calibrate(codes, "rating_scale")
    assert fit.loglik == approx(-977.05182, abs=1e-4)
    assert fit.thresholds[0] == approx([-1.87215, -0.70102, 0.06757], abs=1e-4)
    assert fit.thresholds[:, 0] == approx([-1.87215, -1.33184, -1.07761, -0.60345, -0.29969], abs=1e-4)
    for known in (None, fit, calibrate(codes)):
        test = rating_scale_test(codes, known)
        assert (test.chisq, test.df) == approx((9.41955, 8), abs=1e-4)


def test_symmetric_functions_equal_the_sum_over_all_patterns():
    weights = log_weights(MIXED)
    patterns = np.array(list(product(range(2), range(2), range(3), range(4), range(4))))
    gamma = np.bincount(patterns.sum(axis=1), np.exp(weights[np.arange(5), patterns].sum(axis=1)))
    groups = SumGroups.of(patterns)
    assert given_sum(MIXED, groups).log_gamma == approx(np.log(gamma)[groups.sums], abs=1e-9)


def test_warm_estimates_of_equal_binary_items_add_a_half_to_each_count():
    sums = np.arange(7)
    assert by_sum(np.zeros((6, 1))).logit == approx(np.log((sums + 0.5) / (6 - sums + 0.5)), abs=1e-7)


@pytest.mark.parametrize(("n", "largest_bias"), [(100, 0.25), (1000, 0.06)])
def test_thresholds_are_recovered_and_intervals_cover(n, largest_bias):
    fits = [calibrate(sample(MIXED, n, seed, gaps=0.05), start=MIXED) for seed in range(50)]
    fits = [fit for fit in fits if fit.converged]
    errors = np.array([existing(fit.thresholds - MIXED) for fit in fits])
    standard_errors = np.array([np.sqrt(np.diag(fit.covariance)) for fit in fits])
    assert len(fits) >= 48
    assert np.abs(errors.mean(axis=0)).max() < largest_bias
    assert 0.92 < np.mean(np.abs(errors) < 1.96 * standard_errors) < 0.98


def test_a_hundred_items_of_eleven_categories_do_not_overflow():
    """Against the usual recursion over items, in logs. The largest γ is far beyond the range of a double."""
    thresholds = np.linspace(-4, 4, 10) + np.linspace(-3, 3, 100)[:, None]
    log_gamma = np.zeros(1)
    for weights in log_weights(thresholds):
        shifted = [np.pad(log_gamma + w, (k, 10 - k), constant_values=-np.inf) for k, w in enumerate(weights)]
        log_gamma = np.logaddexp.reduce(shifted)
    sums = np.array([1, 2, 100, 500, 900, 999])
    given = given_sum(thresholds, SumGroups(np.ones((6, 100), dtype=bool), sums, np.ones(6, dtype=int), np.arange(6)))
    assert log_gamma.max() > 1000
    assert given.log_gamma == approx(log_gamma[sums], abs=1e-6)
    assert (given.probabilities @ np.arange(11)).sum(axis=1) == approx(sums)
    assert np.all(np.diff(by_row(thresholds, np.tile(np.arange(11)[:, None], 100)).logit) > 0)


def test_copied_rows_do_not_narrow_the_clustered_errors():
    codes = sample(MIXED, 600)
    copied = np.tile(codes, (4, 1))
    clustered = clustered_covariance(calibrate(copied), copied, np.tile(np.arange(600), 4))
    assert np.sqrt(np.diag(clustered)) == approx(np.sqrt(np.diag(calibrate(codes).covariance)), rel=0.1)


def test_disorder_p_by_hand():
    """The difference of −1.96 has an SE of 1, and there are two pairs."""
    assert disorder_p(np.array([0, 1.96, 0]), np.eye(3) / 2) == approx(2 * 0.025, abs=1e-4)


def test_joining_one_category_can_make_another_extreme():
    """Only the top score has a 2. Without it (1, 1) is the top, and then nobody else gives the second item a 1."""
    categories = estimable_categories(np.array([[0.0, 0], [1, 0], [1, 1], [2, 1]]))
    assert max(map(len, categories)) < 3
    assert min(map(len, categories)) < 2


def test_the_trait_is_recovered_through_a_floor():
    rng = np.random.default_rng(3)
    assert normal_trait(MIXED, draw(MIXED, rng.normal(-2, 2, 5000), rng, gaps=0.1)) == approx((-2, 2), abs=0.1)


def test_andersen_counts_no_parameter_for_an_item_that_a_group_never_saw():
    codes, groups = sample(MIXED), np.arange(300) % 2
    codes[groups == 1, 4] = -1
    test = andersen(calibrate(codes), codes, groups)
    assert test.df == 9 - 3
    assert test.p > 0.05


def test_the_correction_for_small_groups_keeps_a_real_difference():
    rng = np.random.default_rng(2)
    harder = MIXED[:3] + np.array([[3], [0], [0]])
    codes = np.vstack([draw(thresholds, rng.normal(size=60), rng) for thresholds in (MIXED[:3], harder)])
    fit, groups = calibrate(codes), np.repeat([0, 1], 60)
    test = andersen(fit, codes, groups)
    assert test.p < bartlett_corrected(test, fit, codes, groups, rng).p < 0.01


def test_the_error_of_separation_is_the_spread_of_its_link_between_samples():
    found = [separation(by_row(SHARED, sample(SHARED, 400, seed), "ml"), np.arange(400)) for seed in range(200)]
    estimates = [separated.reliability for separated in found]
    assert estimates[0].link == "alpha"
    spread = np.std([np.log(1 - estimate.value) for estimate in estimates])
    assert np.mean([estimate.se for estimate in estimates]) == approx(spread, rel=0.15)
