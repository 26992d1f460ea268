"""The shared intervals and resampling, against tables and calculations by hand."""

import numpy as np
import pytest

from hdpsych.stats.inference.bootstrap import percentile_interval, resampled_counts, resampled_rows
from hdpsych.stats.inference.design import Design
from hdpsych.stats.inference.intervals import Estimate, as_if_normal, chi2_p, delta_method, f_p, interval, t_p
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_without_each


def test_an_interval_is_symmetric_on_its_link():
    """t(10) is 2.2281. For r = 0.5 in 28 people, Fisher's z is 0.5493 ± 1.96 / 5."""
    assert interval(3, se=2, df=10).upper == pytest.approx(3 + 2 * 2.2281, abs=1e-3)
    r = interval(0.5, se=0.2, link="atanh")
    assert (r.lower, r.upper, r.se, r.link) == pytest.approx((0.1560, 0.7358, 0.2, "atanh"), abs=1e-4)
    assert np.isnan([interval(1, se=0.2, link="atanh").lower, interval(1, se=np.nan).upper]).all()


def test_p_values_at_the_tables_critical_values():
    assert [chi2_p(5.9915, df=2), f_p(4.1028, 2, 10), t_p(-2.2281, df=10), t_p(1.96)] == pytest.approx(
        [0.05] * 4, abs=1e-5
    )


def test_the_variance_of_a_sum_and_a_difference():
    assert delta_method(np.array([[1.0, 1], [1, -1]]), np.array([[4.0, 1], [1, 9]])).tolist() == [15, 11]


def test_an_arm_that_is_cut_off_says_nothing():
    """By hand: logit(0.9) − logit(0.75) = log 3."""
    plain = as_if_normal(Estimate(0.9, 0.75, 1, se=9, df=5, link="logit"))
    assert (plain.se, plain.df) == pytest.approx((np.log(3) / 1.959964, np.inf))


def test_the_jackknife_of_a_mean_is_the_standard_error_of_the_units_means():
    values, units = np.array([1.0, 3, 2, 6, 4, 4, 9, 7, 5, 1]), np.repeat([7, 3, 9, 1, 5], 2)
    totals, rows = sums_without_each(np.column_stack([values, np.ones(10)]), units).T
    mean = jackknife_interval(values.mean(), totals / rows)
    assert (mean.se, mean.df) == pytest.approx((np.std([2, 4, 4, 8, 3], ddof=1) / np.sqrt(5), 4))


def test_bootstraps_draw_whole_units():
    """Each unit has one row in either cell, so every sample has as many in one as in the other."""
    units, cells, rng = np.repeat(np.arange(20), 2), np.tile([0, 1], 20), np.random.default_rng(1)
    samples = list(resampled_rows(units, 5, rng))
    assert [np.bincount(cells[rows]).tolist() for rows in samples] == [[20, 20]] * 5
    assert all(len(set(rows)) < 40 for rows in samples)
    assert np.vstack(list(resampled_counts(cells, units, 2, 5, rng))).tolist() == [[20, 20]] * 5
    apart = np.vstack(list(resampled_counts(cells, np.arange(40), 2, 4000, rng)))
    assert apart[:, 0].var() == pytest.approx(40 / 4, rel=0.1)


def test_a_percentile_interval_is_stretched_for_few_clusters():
    """By hand: √(10 / 9) · 2.2622 / 1.96 = 1.2166."""
    few = percentile_interval(100, np.arange(201.0), clusters=10)
    assert (few.lower, few.upper, few.df) == pytest.approx((100 - 95 * 1.2166, 100 + 95 * 1.2166, 9), abs=0.01)
    assert np.isnan(percentile_interval(100, np.arange(201.0), clusters=1).lower)


def test_a_percentile_interval_needs_nine_draws_in_ten():
    draws = np.arange(201.0)
    whole = percentile_interval(100, draws)
    assert (whole.lower, whole.upper, whole.se) == pytest.approx((5, 195, draws.std(ddof=1)))
    assert np.isnan(percentile_interval(100, np.where(draws < 30, np.nan, draws)).lower)


def test_the_head_count_is_not_the_number_of_units():
    design = Design(persons=np.array([0, 0, 1, 2, 3]), units=np.array([0, 0, 0, 1, 1]))
    assert (len(design), design.people, design[np.array([0, 1, 4])].people) == (5, 4, 2)
