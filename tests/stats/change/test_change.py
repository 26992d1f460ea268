"""Change on simulated data. R's values come from change_reference.R."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import t

from hdpsych.stats.change.important_change import important_change
from hdpsych.stats.change.paired import paired_change, robust_change

R = json.loads(Path(__file__).with_name("change_r_values.json").read_text(encoding="utf-8"))
VISITS = pd.read_csv(Path(__file__).with_name("change_simulated.csv"))
CHANGE = {"measures": "y", "subject": "id", "time": "visit", "from": 1, "to": 2}


@pytest.mark.parametrize("random", ["slope", "intercept"])
def test_change_and_rate_equal_r(analyse, random):
    facts = analyse(VISITS, "change", {**CHANGE, "rate": {"time": "day", "per": 365.25, "random": random}})("y")
    assert [facts.value("rate"), facts.value("rate_se")] == pytest.approx(R[random], rel=1e-4)
    change = facts.get("mean_change")
    assert [change.value, change.lower, change.upper, facts.value("p")] == pytest.approx(R["change"])


def test_the_standard_errors_of_change_equal_r(analyse):
    facts = analyse(VISITS, "change", {**CHANGE, "rate": {"time": "day", "per": 365.25}})("y")
    change = facts.get("mean_change")
    assert (change.se, change.df) == pytest.approx(((R["change"][2] - R["change"][0]) / t.ppf(0.975, 49), 49))
    assert facts.get("rate").se == pytest.approx(R["slope"][1], rel=1e-4)


def test_in_normal_data_the_classical_standard_errors_of_effect_sizes_are_the_jackknifes():
    before, change = np.random.default_rng(1).normal([[10], [3]], [[4], [2]], size=(2, 5000))
    after = before + change - 0.2 * (before - 10)
    classical, robust = paired_change(before, after), robust_change(before, after, np.arange(5000))
    assert (classical.srm.se, classical.effect_size.se) == pytest.approx(
        (robust.srm.se, robust.effect_size.se), rel=0.03
    )
    assert np.isnan([classical.srm.lower, classical.effect_size.lower]).all()


def test_the_rate_by_age_equals_that_of_lme4_with_the_starting_age_as_a_covariate(analyse):
    frame = VISITS.assign(age=30 + VISITS.id % 25 + VISITS.day / 365.25)
    facts = analyse(frame, "change", {"measures": "y", "subject": "id", "rate": "age"})("y")
    assert [facts.value("rate"), facts.value("rate_se")] == pytest.approx(R["by_age"], rel=1e-3)


def test_the_rate_equals_that_of_statsmodels(analyse):
    fit = sm.MixedLM(VISITS.y, sm.add_constant(VISITS.visit), VISITS.id).fit()
    facts = analyse(
        VISITS, "change", {"measures": "y", "subject": "id", "rate": {"time": "visit", "random": "intercept"}}
    )
    assert facts("y").value("rate") == pytest.approx(fit.params["visit"], rel=1e-4)


def test_the_predictive_mic_follows_from_a_logistic_regression():
    rng = np.random.default_rng(1)
    change = rng.normal(2, 4, 300).round()
    changed = change + rng.normal(0, 4, 300) > 5
    intercept, slope = sm.Logit(changed, sm.add_constant(change)).fit(disp=0).params
    odds = np.log(changed.mean() / (1 - changed.mean()))
    result = important_change(change, changed, changed & (change < 6), np.arange(300), 1000, rng)
    assert result.mic_predictive.value == pytest.approx((odds - intercept) / slope)
    shift = (0.090 + 0.103 * np.corrcoef(change, changed)[0, 1]) * change.std(ddof=1) * odds
    assert result.mic.value == pytest.approx(result.mic_predictive.value - shift)
    assert result.mic_mean.value == pytest.approx(change[changed & (change < 6)].mean())
    slightest = change[changed & (change < 6)]
    assert result.mic_mean.se == pytest.approx(slightest.std() / np.sqrt(len(slightest)), rel=0.1)
    best = max(set(change), key=lambda cut: np.mean(change[changed] >= cut) + np.mean(change[~changed] < cut))
    assert result.mic_roc.value == best - 0.5
