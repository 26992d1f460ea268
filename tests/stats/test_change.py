"""Change and screening on simulated data. R's values come from change_reference.R."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from hdpsych.stats.change.important_change import important_change

R = json.loads(Path(__file__).with_name("change_r_values.json").read_text(encoding="utf-8"))
VISITS = pd.read_csv(Path(__file__).with_name("change_simulated.csv"))
CHANGE = {"measures": "y", "subject": "id", "time": "visit", "from": 1, "to": 2}


@pytest.mark.parametrize("random", ["slope", "intercept"])
def test_change_and_rate_equal_r(analyse, random):
    facts = analyse(VISITS, "change", {**CHANGE, "rate": {"time": "day", "per": 365.25, "random": random}})("y")
    assert [facts.value("rate"), facts.value("rate_se")] == pytest.approx(R[random], rel=1e-4)
    change = facts.get("mean_change")
    assert [change.value, change.lower, change.upper, facts.value("p")] == pytest.approx(R["change"])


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


def test_roc_equals_proc(analyse):
    facts = analyse(VISITS, "roc", {"measures": "y", "outcome": "fell", "direction": "lower", "cutoffs": 7})("y")
    auc, sensitivity = facts.get("auc"), facts.get("sensitivity", 7)
    assert [auc.value, auc.lower, auc.upper] == pytest.approx(R["auc"])
    assert [sensitivity.value, sensitivity.lower, sensitivity.upper] == pytest.approx(R["sensitivity"])


def test_cutoffs_by_hand(analyse):
    columns = {"q": [1, 2, 3, 3, 4, 5, 5, 6], "ill": ["no", "no", "no", "yes", "no", "yes", "yes", "yes"]}
    scales = {"s": {"items": "q", "range": [1, 6], "cutoffs": {"high": {"above": 3}}}}
    outcome = analyse(columns, "roc", {"outcome": "ill", "cutoffs": 3}, scales=scales)
    shares = {
        term: [outcome("s").value(s, term) for s in ("cutoff", "sensitivity", "specificity", "ppv", "npv")]
        for term in ("", "3", "high")
    }
    assert shares == {"": [5, 0.75, 1, 1, 0.8], "3": [3, 1, 0.5, 4 / 6, 1], "high": [3, 0.75, 0.75, 0.75, 0.75]}
    assert outcome("s").value("auc") == 14.5 / 16
    assert "optimistic" in outcome.message("optimistic_cutoff")


def test_the_predictive_mic_follows_from_a_logistic_regression():
    rng = np.random.default_rng(1)
    change = rng.normal(2, 4, 300).round()
    changed = change + rng.normal(0, 4, 300) > 5
    intercept, slope = sm.Logit(changed, sm.add_constant(change)).fit(disp=0).params
    odds = np.log(changed.mean() / (1 - changed.mean()))
    result = important_change(change, changed, changed & (change < 6), 100, rng)
    assert result.mic_predictive.value == pytest.approx((odds - intercept) / slope)
    shift = (0.090 + 0.103 * np.corrcoef(change, changed)[0, 1]) * change.std(ddof=1) * odds
    assert result.mic.value == pytest.approx(result.mic_predictive.value - shift)
    assert result.mic_mean.value == pytest.approx(change[changed & (change < 6)].mean())
    best = max(set(change), key=lambda cut: np.mean(change[changed] >= cut) + np.mean(change[~changed] < cut))
    assert result.mic_roc.value == best - 0.5
