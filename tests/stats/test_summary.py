from dataclasses import astuple

import numpy as np
import pytest

from hdpsych.stats.summary import histogram, is_constant, mean_estimate, summarize


def test_summary_and_interval_match_r(simulated, from_r):
    assert astuple(summarize(simulated.far)) == from_r("summary")
    assert astuple(mean_estimate(simulated.far))[:3] == from_r("mean")


def test_no_values_have_no_summary():
    n, *rest = astuple(summarize(np.array([np.nan])))
    assert n == 0
    assert np.isnan(rest).all()


def test_one_value_has_a_mean_but_no_sd():
    summary = summarize(np.array([3.0]))
    assert summary.mean == 3
    assert np.isnan(summary.sd)


def test_rounding_noise_is_not_variance():
    values = np.array([0.1 + 0.2, 0.3, 0.3])
    assert is_constant(values)
    assert summarize(values).sd == 0
    assert np.isnan([summarize(values).skewness, mean_estimate(values).lower]).all()


@pytest.mark.parametrize("values", [[1e-20, 2e-20], [1e9, 1e9 + 1]])
def test_small_real_differences_are_variance(values):
    assert not is_constant(np.array(values))


def test_whole_numbers_get_a_centred_bin_each():
    edges, counts = histogram(np.array([1, 2, 2, 5, np.nan]), (1, 5))
    assert list(edges) == [0.5, 1.5, 2.5, 3.5, 4.5, 5.5]
    assert list(counts) == [1, 2, 0, 0, 1]


@pytest.mark.parametrize(
    "lattice",
    [np.arange(125.0), np.arange(14, 71) / 14, np.arange(19, 96) / 19, np.arange(5.0, 101, 5), np.arange(25) / 0.24],
)
def test_an_even_spread_over_a_lattice_draws_no_comb(lattice):
    _, counts = histogram(lattice, (lattice[0], lattice[-1]))
    assert 10 < len(counts) <= 30
    assert len(set(counts[:-1])) == 1
    assert counts.sum() == len(lattice)


def test_a_few_prorated_scores_do_not_hide_the_lattice():
    edges, _ = histogram(np.append(np.arange(29.0), [7 / 6, 35 / 6]), (0, 28))
    assert np.diff(edges) == pytest.approx(1)


def test_a_floor_effect_does_not_pass_for_a_lattice():
    _, counts = histogram(np.append(np.ones(90), np.sqrt([2, 3, 5, 7, 11, 13])), (1, 5))
    assert len(counts) == 30


@pytest.mark.parametrize("limits", [(0, 1), (np.nan, np.nan), (2, 2)])
@pytest.mark.parametrize("values", [[], [2.0], [-3.3, np.pi, 7]])
def test_every_value_is_counted_whatever_the_limits(values, limits):
    edges, counts = histogram(np.array(values), limits)
    assert counts.sum() == len(values)
    assert all(edges[0] <= value <= edges[-1] + 1e-12 for value in values)
