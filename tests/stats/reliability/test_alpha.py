"""Alpha against psych, and by hand."""

import subprocess
import sys
from dataclasses import astuple

import numpy as np
import pytest

from hdpsych.stats.reliability.alpha import internal_consistency, robust_consistency

# Variances 5/3 each and covariance 1, so alpha = 2 (1 − (10/3) / (16/3)) = 0.75 and r = 0.6.
PAIR = np.array([[1.0, 2], [2, 1], [3, 4], [4, 3]])


def test_pairwise_results_match_psych(simulated, from_r):
    result = internal_consistency(simulated.filter(like="item").to_numpy())
    assert astuple(result.alpha)[:3] == from_r("alpha")
    assert [result.alpha_standardized] == from_r("alpha_standardized")
    assert result.item_total == from_r("item_total")
    assert result.alpha_if_dropped == from_r("alpha_if_dropped")


def test_two_items_by_hand():
    result = internal_consistency(PAIR)
    assert result.alpha.value == pytest.approx(0.75)
    assert result.item_total == pytest.approx([0.6, 0.6])
    assert np.isnan(result.alpha_if_dropped).all()


def test_the_standard_error_of_alpha_is_bonetts_and_on_normal_data_the_jackknifes():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(3000, 1)) + rng.normal(size=(3000, 5))
    result = internal_consistency(x)
    assert (result.alpha.se, result.alpha.link) == (pytest.approx((2 * 5 / (4 * 2998)) ** 0.5), "alpha")
    robust = robust_consistency(x, result, np.arange(3000)).alpha
    assert (robust.se, robust.link) == (pytest.approx(result.alpha.se, rel=0.05), "alpha")


def test_a_blank_row_is_not_counted():
    result = internal_consistency(np.vstack([PAIR, [np.nan, np.nan]]))
    assert (result.n, result.alpha) == (4, internal_consistency(PAIR).alpha)


def test_a_constant_item_stays_in_alpha():
    result = internal_consistency(np.column_stack([PAIR, np.full(4, 0.1)]))
    assert result.alpha.value == pytest.approx(3 / 2 * (1 - 10 / 16))
    assert result.alpha_if_dropped[2] == pytest.approx(0.75)
    assert np.isnan([result.alpha_standardized, result.item_total[2], *result.inter_item[2]]).all()


def test_items_never_answered_together_leave_no_alpha():
    x = np.array([[1, 2, np.nan], [2, 1, np.nan], [4, 4, np.nan], [1, np.nan, 1], [3, np.nan, 2], [4, np.nan, 4]])
    result = internal_consistency(x)
    assert result.pair_n[1, 2] == 0
    assert np.isnan(result.alpha.value)


def test_a_constant_total_leaves_no_alpha():
    item = np.array([0.1, 0.2, 0.7])
    assert np.isnan(internal_consistency(np.column_stack([item, 1 - item])).alpha.value)


def test_identical_items_have_alpha_one_and_no_interval():
    alpha = internal_consistency(PAIR[:, [0, 0, 0]] / 7).alpha
    assert alpha.value == 1
    assert np.isnan(alpha.lower)


def test_impossible_pairwise_covariances_do_not_give_an_alpha_above_one():
    x = np.array([[1, 1], [5, 5], [3, np.nan], [3, np.nan], [np.nan, 3], [np.nan, 3]])
    result = internal_consistency(x)
    assert np.isnan([result.alpha.value, *result.item_total]).all()


def test_the_slow_libraries_are_not_imported():
    script = (
        "import sys, numpy; from hdpsych.stats.reliability.alpha import internal_consistency;"
        "internal_consistency(numpy.tri(4)); assert not {'scipy.stats', 'pingouin'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
