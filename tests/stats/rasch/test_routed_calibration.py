"""Marginal estimates, and when they are needed. Values from mirt were printed by marginal_reference.R."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hdpsych.stats.rasch.marginal import calibrate_marginally
from hdpsych.stats.rasch.routing import is_routed
from tests.stats.rasch import gaps
from tests.stats.rasch.planted import MIXED, SHARED, draw

LOCATIONS = np.r_[np.linspace(-0.5, 0.5, 4), np.linspace(-1.5, -0.5, 4), np.linspace(0.5, 1.5, 4)]


def answers(thresholds, design, n):
    rng = np.random.default_rng(1)
    theta = rng.normal(0.2, 1.3, n)
    return design(draw(thresholds, theta, rng), theta, rng)


def test_locations_and_errors_are_those_of_mirt():
    frame = pd.read_csv(Path(__file__).parents[2] / "faults/design/rasch_routed_items/d.csv", index_col="id")
    fit = calibrate_marginally(frame.fillna(-1).to_numpy(int), np.ones(12, int))
    assert fit.loglik == approx(-4650.734077, abs=1e-3)
    assert fit.thresholds[[0, 4, 8, 11], 0] == approx([-0.3846, -1.4496, 0.4928, 1.6144], abs=2e-4)
    assert np.sqrt(np.diag(fit.covariance))[[0, 4, 8, 11]] == approx([0.0764, 0.1152, 0.1076, 0.1155], abs=5e-4)


@pytest.mark.parametrize(("thresholds", "model"), [(MIXED, "partial_credit"), (SHARED, "rating_scale")])
def test_planted_thresholds_survive_a_stop_rule(thresholds, model):
    codes, exists = answers(thresholds, gaps.stop_rule, 6000), np.isfinite(thresholds)
    fit = calibrate_marginally(codes, exists.sum(axis=1), model)
    se = np.sqrt(np.diag(fit.covariance))
    assert np.all(np.abs(fit.thresholds - thresholds)[exists] < 3 * se) and se.max() < 0.1
    assert np.sqrt(np.diag(fit.clustered_covariance(np.arange(6000)))) == approx(se, rel=0.05)
    assert fit.influence.std(axis=0) * np.sqrt(6000) == approx(se, rel=0.05)


@pytest.mark.parametrize("design", gaps.IGNORABLE + gaps.ROUTED)
def test_only_gaps_that_follow_the_answers_are_routing(design):
    codes = answers(LOCATIONS[:, None], design, 500)
    assert is_routed(codes, np.random.default_rng(0)) == (design in gaps.ROUTED)


def test_an_adaptive_test_that_draws_its_items_is_routing_and_a_random_draw_is_not():
    thresholds, rng = np.linspace(-2, 2, 24)[:, None], np.random.default_rng(0)
    assert is_routed(answers(thresholds, lambda *args: gaps.adaptive(*args, among=5), 300), rng)
    assert not is_routed(draw(thresholds, rng.normal(size=300), rng, gaps=0.5), rng)
