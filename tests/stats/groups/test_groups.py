from dataclasses import astuple
from math import erfc, sqrt

import numpy as np
import pandas as pd
import pytest

from hdpsych.stats.groups.anova import among_all_pairs, association, compare_means, contrasts, trend_p
from hdpsych.stats.inference.clustered_means import group_means


@pytest.fixture
def samples(simulated):
    return [scores.to_numpy() for _, scores in simulated.groupby("group").score]


def arrays(*samples):
    return [np.array(sample, dtype=float) for sample in samples]


def test_anova_welch_and_kruskal_match_r(samples, from_r):
    assert astuple(compare_means(samples)) == from_r("anova")


def test_tukey_matches_r(samples, from_r):
    result = contrasts(samples)
    assert [(pair.earlier, pair.later) for pair in result] == [(0, 1), (0, 2), (1, 2)]
    assert [value for pair in result for value in (*astuple(pair.difference)[:3], pair.tukey_p)] == from_r(
        "tukey", abs=1e-6
    )


def test_a_difference_has_the_standard_error_of_its_pair_and_not_that_of_tukeys_interval():
    """By hand: the variances 1, 1 and 4 pool to 2, on 6 degrees of freedom."""
    groups = arrays([1, 2, 3], [4, 5, 6], [7, 9, 11])
    pooled = contrasts(groups)[1].difference
    assert (pooled.se, pooled.df) == pytest.approx((sqrt(2 / 3 + 2 / 3), 6))
    unpooled, _ = among_all_pairs(group_means(groups, np.split(np.arange(9), 3)).difference(2, 0), 3)
    assert (unpooled.se, unpooled.df) == pytest.approx((sqrt(1 / 3 + 4 / 3), 50 / 17))


def test_hedges_g_pools_only_its_own_pair():
    assert contrasts(arrays([1, 2, 3], [3, 4, 5], [0, 50]))[0].hedges_g == pytest.approx(2 * (1 - 3 / 15))


def test_hedges_g_is_not_corrected_to_zero():
    assert np.isnan(contrasts(arrays([1], [3, 4]))[0].hedges_g)


def test_a_tiny_tukey_p_is_not_integration_error():
    base = np.linspace(-1, 1, 100)
    nearer, farther, _ = contrasts([base, base + 1, base + 2])
    assert 0 < farther.tukey_p < nearer.tukey_p < 1e-20


@pytest.mark.parametrize("second", [[5], [5, 5]])
def test_a_group_without_variance_rules_out_only_welch(second):
    result = compare_means(arrays([1, 2, 3], second))
    assert np.isnan([result.welch_f, result.welch_df, result.welch_p]).all()
    assert np.isfinite([result.f, result.p, result.kruskal_h]).all()


def test_groups_that_are_each_constant_have_a_difference_but_no_f():
    groups = arrays([0.1 + 0.2, 0.3], [1, 1])
    (pair,) = contrasts(groups)
    assert compare_means(groups).eta_squared == 1
    assert pair.difference.value == pytest.approx(0.7)
    assert np.isnan([compare_means(groups).f, pair.difference.lower, pair.tukey_p, pair.hedges_g]).all()


@pytest.mark.parametrize("groups", [arrays(), arrays([1, 2, 3]), arrays([1], [2]), arrays([2, 2], [2, 2])])
def test_nothing_to_compare(groups):
    result = compare_means(groups)
    assert np.isnan([result.f, result.p, result.eta_squared, result.kruskal_h, trend_p(groups)]).all()


def test_trend_with_ties_matches_r(samples, from_r):
    assert [trend_p(samples)] == from_r("trend")


def test_jonckheere_by_hand():
    # J = 11 of 12 pairs, with mean (36 − 12) / 4 and variance (36 · 15 − 3 · 4 · 7) / 72.
    z = (11 - 6) / sqrt(456 / 72)
    groups = arrays([1, 3], [2, 4], [5, 6])
    assert trend_p(groups) == pytest.approx(erfc(z / sqrt(2)) / 2)
    assert trend_p(groups[::-1]) == pytest.approx(1 - trend_p(groups))


def test_chi_square_matches_r(simulated, from_r):
    result = association(pd.crosstab(simulated.item1, simulated.group).to_numpy())
    assert [result.chisq, result.df, result.p, result.min_expected] == from_r("association")


def test_two_by_two_by_hand_has_no_correction_and_ignores_empty_margins():
    result = association(np.array([[15, 0, 5], [0, 0, 0], [5, 0, 15]]))
    assert (result.chisq, result.df, result.cramers_v, result.min_expected) == pytest.approx((10, 1, 0.5, 10))


def test_one_category_has_no_association():
    assert np.isnan(astuple(association(np.array([[4, 7], [0, 0]])))).all()
