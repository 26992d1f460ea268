"""The checks of a Rasch model, against enumeration by hand and on simulated answers whose truth is known."""

from itertools import product

import numpy as np
import pytest

from hdpsych.stats.rasch.calibration import calibrate
from hdpsych.stats.rasch.item_fit import class_means, item_fit
from hdpsych.stats.rasch.item_invariance import item_invariance
from hdpsych.stats.rasch.model import is_informative
from hdpsych.stats.rasch.persons import by_sum
from hdpsych.stats.rasch.replicates import Bootstrap, Strata, bootstrap_p, limit_by_chance
from hdpsych.stats.rasch.residuals import (
    first_contrast,
    local_dependence,
    observed_residuals,
    residual_correlations,
    set_correlation,
    warm_estimates,
)

MIXED = np.array([[-1.0, 0.5, 0.2], [0.3, np.nan, np.nan], [-0.5, 1.0, np.nan], [0.8, -0.4, np.nan]])
SIX_ITEMS = np.linspace(-0.8, 0.8, 6)[:, None] + [-0.6, 0.6]


def answers(traits, rng, thresholds=SIX_ITEMS):
    """``traits`` is rows × items."""
    steps = np.cumsum(traits[:, :, None] - thresholds, axis=2)
    logits = np.concatenate([np.zeros((*traits.shape, 1)), steps], axis=2)
    return (logits + rng.gumbel(size=logits.shape)).argmax(axis=2)


def skewed_traits(n, rng, items=6):
    return np.tile(rng.gamma(2, 1, (n, 1)) - 2.8, items)


def bootstrap_of(codes, rng, replicates=199):
    fit = calibrate(codes)
    return Bootstrap.draw(fit.thresholds, codes[is_informative(codes, fit.top)], replicates, rng)


def fit_of(bootstrap):
    return item_fit(bootstrap, np.arange(len(bootstrap.strata.of_row)))


def enumerated(row):
    """Every pattern with the row's sum and gaps, and its probability."""
    weights = np.exp(-np.column_stack([np.zeros(4), MIXED.cumsum(axis=1)]))
    choices = [range(1 if code < 0 else np.isfinite(item).sum()) for code, item in zip(row, weights, strict=True)]
    patterns = np.array([pattern for pattern in product(*choices) if sum(pattern) == np.maximum(row, 0).sum()])
    chances = weights[np.arange(4), patterns].prod(axis=1)
    return patterns, chances / chances.sum()


@pytest.mark.parametrize("row", [[1, 0, 2, 1], [3, -1, 1, 2], [-1, 1, 0, -1]])
def test_probabilities_and_replicates_given_the_sum_match_enumeration(row):
    patterns, chances = enumerated(row)
    by_hand = np.tensordot(chances, patterns[:, :, None] == np.arange(4), axes=1)
    assert Strata.of(MIXED, np.array([row])).given_sum[0] == pytest.approx(by_hand, abs=1e-10)
    drawn = Bootstrap.draw(MIXED, np.array([row]), 20_000, np.random.default_rng(1)).samples[1:, :, 0]
    shares = (drawn[:, None] == patterns).all(axis=2).mean(axis=0)
    assert shares.sum() == pytest.approx(1)
    assert shares == pytest.approx(chances, abs=0.012)


def test_conditional_mean_squares_by_hand():
    """Three equal binary items and sums of 1: E = 1/3 and V = 2/9, so a 1 adds 2 to a mean square and a 0 adds 1/2."""
    codes = np.eye(3, dtype=int)[[0, 0, 0, 0, 1, 2]]
    fit = fit_of(Bootstrap.draw(np.zeros((3, 1)), codes, 99, np.random.default_rng(1)))
    assert [square.value for square in fit.infit] == pytest.approx([1.5, 0.75, 0.75])
    assert [square.value for square in fit.outfit] == pytest.approx([1.5, 0.75, 0.75])


def test_a_limit_is_passed_just_when_p_is_small():
    replicates = np.arange(1.0, 200)
    assert limit_by_chance(np.append(0, replicates), 0.05) == 190
    assert bootstrap_p(np.append(190.5, replicates)) == 0.05
    assert bootstrap_p(np.append(190, replicates)) == 0.055


@pytest.mark.parametrize(("n", "studies", "most"), [(100, 80, 9), (1000, 40, 5)])
def test_misfit_keeps_its_error_rate(n, studies, most):
    """``most`` is the 99th percentile of the binomial at 5%. Each item's z must have mean 0 and SD 1."""
    rng = np.random.default_rng(n)
    fits = [fit_of(bootstrap_of(answers(skewed_traits(n, rng), rng), rng, 59)) for _ in range(studies)]
    assert sum(fit.p_adjusted.min() <= 0.05 for fit in fits) <= most
    z = np.array([fit.z for fit in fits])
    assert z.mean() == pytest.approx(0, abs=0.1)
    assert z.std() == pytest.approx(1, abs=0.13)


def test_an_item_with_a_flat_curve_misfits():
    rng = np.random.default_rng(2)
    traits = skewed_traits(400, rng)
    traits[:, 2] *= 0.3
    bootstrap = bootstrap_of(answers(traits, rng), rng)
    fit, means = fit_of(bootstrap), class_means(bootstrap)
    assert fit.z.argmax() == 2
    assert fit.p_adjusted[2] <= 0.01
    assert means.observed[2, 0] > means.expected[2, 0]
    assert means.observed[2, -1] < means.expected[2, -1]
    assert means.observed.sum(axis=0) == pytest.approx(means.expected.sum(axis=0))


def test_q3_is_the_pairwise_correlation_and_finds_a_copied_answer():
    rng = np.random.default_rng(3)
    codes = answers(skewed_traits(300, rng), rng)
    codes[:120, 4] = codes[:120, 3]
    codes[rng.random(codes.shape) < 0.1] = -1
    bootstrap = bootstrap_of(codes, rng)
    found = local_dependence(residual_correlations(bootstrap), 0.05)
    pair = observed_residuals(bootstrap)[:, 3:5]
    assert found.q3[3, 4] == pytest.approx(np.corrcoef(pair[~np.isnan(pair).any(axis=1)].T)[0, 1])
    assert np.argwhere(np.triu(found.q3 - found.mean > found.limit, 1)).tolist() == [[3, 4]]


@pytest.mark.parametrize("r", [0.5, 1.0])
def test_the_correlation_between_two_dimensions_is_recovered(r):
    rng = np.random.default_rng(4)
    codes = answers(1.5 * rng.multivariate_normal([0, 0], [[1, r], [r, 1]], 1000).repeat(3, axis=1), rng)
    bootstrap = bootstrap_of(codes, rng)
    contrast = first_contrast(residual_correlations(bootstrap))
    assert (bootstrap_p(contrast.eigenvalues) <= 0.05) == (r < 1)
    extreme = codes[~is_informative(codes, codes.max(axis=0))]
    found = set_correlation(bootstrap, extreme, contrast.in_first_set[0], np.arange(len(codes)))
    assert found.value == pytest.approx(r, abs=0.08)


def test_warm_estimates_from_the_grid_match_the_exact_ones():
    exact = by_sum(SIX_ITEMS[:3])
    theta, variance = warm_estimates(SIX_ITEMS, np.arange(6)[None] < 3, np.zeros(7, dtype=int), np.arange(7.0))
    assert theta == pytest.approx(exact.logit, abs=0.01)
    assert np.sqrt(variance) == pytest.approx(exact.se, abs=0.02)


def test_only_the_shifted_item_has_dif_though_the_groups_differ():
    rng = np.random.default_rng(5)
    groups = np.arange(2000) % 2
    traits = skewed_traits(2000, rng) + groups[:, None]
    traits[:, 1] -= groups
    codes = answers(traits, rng)
    found = item_invariance(calibrate(codes).thresholds, codes, groups, 0.5, 0.05)
    assert np.flatnonzero(found.flagged).tolist() == [1]
    assert [shift.contrast.value for shift in found.shifts] == pytest.approx([0, 1, 0, 0, 0, 0], abs=0.2)


def test_dif_does_not_depend_on_the_order_of_the_groups():
    rng = np.random.default_rng(6)
    codes, groups = answers(skewed_traits(150, rng), rng), np.arange(150) % 3
    thresholds = calibrate(codes).thresholds
    first, second = (item_invariance(thresholds, codes, order, 0.5, 0.05).shifts for order in (groups, 2 - groups))
    assert [shift.size for shift in first] == pytest.approx([shift.size for shift in second], abs=1e-8)


def test_copies_within_a_unit_do_not_narrow_the_jackknives():
    rng = np.random.default_rng(7)
    codes = answers(skewed_traits(200, rng), rng)
    codes = codes[is_informative(codes, codes.max(axis=0))]
    once, twice = (Bootstrap.draw(SIX_ITEMS, np.tile(codes, (copies, 1)), 99, rng) for copies in (1, 2))
    units = np.tile(np.arange(len(codes)), 2)
    assert item_fit(twice, units).infit[0].se == pytest.approx(fit_of(once).infit[0].se)


def test_the_error_of_a_dif_contrast_is_that_of_a_log_odds_ratio():
    """Of two binary items with a sum of 1, the first is chosen by 30 of 50 and by 15 of 50 (Woolf 1955)."""
    codes = np.repeat([[1, 0], [0, 1], [1, 0], [0, 1]], [30, 20, 15, 35], axis=0)
    contrast = item_invariance(np.zeros((2, 1)), codes, np.repeat([0, 1], 50), 0.5, 0.05).shifts[0].contrast
    assert contrast.value == pytest.approx(np.log(30 * 35 / (20 * 15)), abs=1e-3)
    assert contrast.se == pytest.approx(np.sqrt(1 / 30 + 1 / 20 + 1 / 15 + 1 / 35), abs=1e-3)
