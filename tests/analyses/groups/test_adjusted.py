"""The values are R 4.2's, from lm(x ~ age + sex + stage), anova, confint and qtukey on these made-up rows."""

import re

import numpy as np
import pytest

from hdpsych.errors import InputError
from hdpsych.report.build import build_document
from hdpsych.stats.groups.ancova import ancova, independent_columns
from hdpsych.study.outputs import output_files

ROW = np.arange(36)
STAGE = ROW % 3
AGE = 40 + ROW * 7 % 11 + 2 * STAGE
MALE = ROW % 5 >= 2
X = ROW**2 % 7 + 0.5 * AGE + STAGE + MALE
COLUMNS = {"stage": np.array(list("abc"))[STAGE], "age": AGE, "sex": np.where(MALE, "m", "f"), "x": X}
OPTIONS = {"between": "stage", "measures": "x", "controlling": ["age", "sex"], "order": "increasing"}


def with_interval(fact):
    return fact.value, fact.lower, fact.upper


def test_it_agrees_with_r(analyse):
    outcome = analyse(COLUMNS, "groups", OPTIONS)
    facts = outcome("x")
    expected = {
        "adjusted_f": 5.68442,
        "adjusted_df_within": 31,
        "adjusted_p": 0.0078865,
        "partial_eta_squared": 25.88627 / (25.88627 + 70.58546),
        "slopes_p": 0.22221,
        "adjusted_trend_p": 0.00132252,
    }
    assert {name: facts.value(name) for name in expected} == pytest.approx(expected, rel=1e-4)
    assert with_interval(facts.get("adjusted_mean", "a")) == pytest.approx((25.9378447, 24.9755338, 26.9001556))
    difference = with_interval(facts.get("adjusted_difference", "c", "a"))
    assert difference == pytest.approx((2.297375, 0.567588, 4.027162), abs=1e-4)
    assert facts.value("adjusted_difference_p", "c", "a") == pytest.approx(0.00725227, rel=1e-3)
    assert not {"poor_overlap", "slopes_differ", "redundant_covariate"} & set(outcome.codes)


def test_the_jackknife_equals_refitting_in_r_without_each_pair_of_rows():
    model = ancova(X, STAGE, independent_columns(np.column_stack([AGE, MALE])), ROW // 2)
    assert model.robust.difference(2, 0).se == pytest.approx(0.780068434)


@pytest.mark.parametrize("intervals", ["classical", "robust"])
def test_an_order_that_a_covariate_explains_is_not_met(analyse, intervals):
    age = AGE + 10 * STAGE
    outcome = analyse({**COLUMNS, "age": age, "x": age - STAGE + ROW**2 % 7}, "groups", OPTIONS, intervals=intervals)
    assert outcome("x").value("difference", "c", "a") > 20
    assert outcome("x").value("hypothesis_met") == 0
    assert "poor_overlap" in outcome.codes
    assert "order of the adjusted means" in repr(build_document(outcome.results))


@pytest.mark.parametrize(
    ("unrelated", "sentence"),
    [
        (1, r"x differed \(partial [^)]*\) and n0 did not clearly differ \(partial"),
        (4, "sex, 1 of 5 measures differed"),
    ],
)
def test_the_report_says_that_only_the_measure_with_a_planted_difference_differed(analyse, unrelated, sentence):
    noise = {f"n{number}": np.random.default_rng(number).normal(size=36) for number in range(unrelated)}
    options = {"between": "stage", "measures": ["x", *noise], "controlling": ["age", "sex"]}
    outcome = analyse({**COLUMNS, "x": X + 10 * STAGE, **noise}, "groups", options)
    assert re.search(sentence, output_files(outcome.results, ["html"])["report.html"].decode(), re.IGNORECASE)


@pytest.mark.parametrize(
    ("changed", "code", "has_test"),
    [
        ({"x": X + 2 * STAGE * AGE}, "slopes_differ", True),
        ({"age": np.where(ROW < 3, np.nan, AGE)}, "no_covariate", True),
        ({"age": 0 * AGE, "sex": ["f"] * 36}, "redundant_covariate", True),
        ({"age": STAGE}, "cannot_adjust", False),
        ({"age": X}, "cannot_adjust", False),
        ({"age": np.where(STAGE > 0, np.nan, AGE)}, "cannot_adjust", False),
    ],
)
def test_awkward_covariates_get_a_notice(analyse, changed, code, has_test):
    outcome = analyse({**COLUMNS, **changed}, "groups", OPTIONS)
    assert code in outcome.codes
    assert (outcome("x").value("adjusted_f") is not None) == has_test


def test_the_groups_cannot_be_their_own_covariate(analyse):
    with pytest.raises(InputError, match="defines the groups"):
        analyse(COLUMNS, "groups", {**OPTIONS, "controlling": "stage"})
