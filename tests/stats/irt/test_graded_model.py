"""Against mirt (see reference.R) on simulated items with gaps, and against seeded simulations."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.demo.answers import steep_sample, varied_items
from hdpsych.stats.dif.comparison import compare
from hdpsych.stats.dif.ordinal import Outcomes
from hdpsych.stats.dif.purification import IrtMatcher
from hdpsych.stats.inference.multiple_tests import holm
from hdpsych.stats.irt.calibration import calibrate, standard_errors
from hdpsych.stats.irt.item_fit import scalability, summed_score_fit

R = json.loads(Path(__file__).with_name("r_values.json").read_text(encoding="utf-8"))
FRAME = pd.read_csv(Path(__file__).with_name("simulated.csv"))
RANGES = {f"x{i + 1}": [0, (1, 2, 4)[i % 3]] for i in range(9)}
SCALES = {"x": {"items": "x1..x9", "ranges": RANGES}}
BANK = varied_items(10, 1.8, (-1, 0, 1))


def test_calibration_agrees_with_mirt(analyse, tmp_path):
    run = analyse(FRAME, "irt", scales=SCALES)
    facts = run("x")
    assert facts.value("loglik") == pytest.approx(R["loglik"], abs=1e-3)
    for item in RANGES:
        for suffix, expected in (("", R["parameters"][item]), ("_se", R["errors"][item])):
            thresholds = [fact.value for fact in facts.all(f"threshold{suffix}") if fact.term == item]
            assert [facts.value(f"slope{suffix}", item), *thresholds] == pytest.approx(expected, abs=1e-3)
        parameters = [facts.get("slope", item), *(fact for fact in facts.all("threshold") if fact.term == item)]
        assert [fact.se for fact in parameters] == pytest.approx(R["errors"][item], abs=1e-3)
    assert [facts.value("information", theta) for theta in range(-2, 4)] == pytest.approx(R["information"], rel=1e-3)
    assert [facts.value("q3", "x1", f"x{i}") for i in range(2, 10)] == pytest.approx(R["q3"][0][1:], abs=1e-3)
    # Sparse cells are pooled a little differently, so a statistic can differ slightly.
    for item, row in zip(RANGES, R["s_x2"], strict=True):
        assert facts.value("s_x2_df", item) == row["df.S_X2"]
        assert facts.value("s_x2", item) == pytest.approx(row["S_X2"], abs=1)

    hdpsych.write_report(run.results, tmp_path, [])
    banked = {"scales": {"x": {**SCALES["x"], "bank": str(tmp_path / "x_bank.csv")}}}
    scores = hdpsych.score(banked, FRAME)
    np.testing.assert_allclose(scores[["x", "x_se"]][:20], np.array(R["scores"]) * 10 + [50, 0], atol=5e-3)
    assert (scores.x.mean(), scores.x.std()) == pytest.approx((facts.value("t_mean"), facts.value("t_sd")), abs=1e-8)


def test_steep_items_with_a_third_at_the_floor_are_recovered_within_their_errors():
    bank, answers = steep_sample(1500, 30, np.random.default_rng(1))
    assert bank.slopes.max() > 6.9
    assert (answers == 1).all(axis=1).mean() == pytest.approx(1 / 3, abs=0.04)
    fit = calibrate(answers - 1)
    slope_se, threshold_se = standard_errors(fit)
    assert fit.converged
    for z in ((fit.bank.slopes - bank.slopes) / slope_se, (fit.bank.thresholds - bank.thresholds) / threshold_se):
        assert np.abs(z).max() < 3.8
        assert 0.6 < np.sqrt(np.mean(z**2)) < 1.5


def test_item_fit_and_dif_keep_their_error_rates_when_nothing_is_wrong():
    rng, groups = np.random.default_rng(2), np.arange(600) % 2
    fit_p, dif_p = [], []
    for _ in range(80):
        codes = BANK.draw(rng.normal(size=600), rng)
        matcher = IrtMatcher(codes, groups)
        fit_p += summed_score_fit(matcher.first.bank, codes, estimated=True).p.tolist()
        dif_p += compare(Outcomes(codes), matcher(np.zeros(10, bool)).trait, groups).statistics["p_total"].tolist()
    for p in (np.array(fit_p), np.array(dif_p)):  # 800 tests: the SE of a 5% rate is 0.8 points
        assert 0.025 < (p < 0.05).mean() < 0.075
        assert (p < 0.01).mean() < 0.025


def test_item_fit_finds_an_item_that_does_not_rise_with_the_trait():
    rng = np.random.default_rng(3)
    theta = rng.normal(size=1000)
    codes = BANK.draw(theta, rng)
    codes[:, 0] = BANK.draw(1.2 - 1.5 * np.abs(theta - 0.5), rng)[:, 0]
    adjusted = holm(summed_score_fit(calibrate(codes).bank, codes, estimated=True).p)
    assert np.flatnonzero(adjusted < 0.01).tolist() == [0]


def test_by_hand():
    np.testing.assert_allclose(holm(np.array([0.03, np.nan, 0.01, 0.04])), [0.06, np.nan, 0.03, 0.06])
    # One Guttman error is what independent items give: 6 × 2/6 × 3/6.
    assert scalability(np.array([[0, 0], [0, 0], [0, 1], [1, 0], [1, 0], [1, 1.0]]))[0] == pytest.approx(0)
    assert scalability(np.array([[0, 0], [1, 0], [1, 1.0]]))[0] == pytest.approx(1)
