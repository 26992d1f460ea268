import numpy as np
import pytest

from hdpsych.stats.pairwise import pairwise_moments


@pytest.mark.parametrize("offset", [0, 1e8])
def test_moments_match_r_however_far_the_data_are_from_zero(simulated, from_r, offset):
    moments = pairwise_moments(simulated.filter(like="item").to_numpy() + offset)
    assert moments.n.ravel() == from_r("pair_n")
    assert moments.covariance.ravel() == from_r("covariance")
    assert moments.correlation.ravel() == from_r("correlation")


@pytest.mark.parametrize("n", [3, 80_000])
def test_a_column_that_is_constant_within_a_pair_has_no_correlation(n):
    x = np.column_stack([np.full(n + 1, 0.1), np.arange(n + 1)])
    x[-1] = [9.7, np.nan]
    moments = pairwise_moments(x)
    assert moments.covariance[0, 1] == 0
    assert np.isnan(moments.correlation[0, 1])


def test_a_pair_seen_once_has_no_covariance():
    moments = pairwise_moments(np.array([[1, np.nan], [2, 3], [np.nan, 5]]))
    assert moments.n[0, 1] == 1
    assert np.isnan(moments.covariance[0, 1])
