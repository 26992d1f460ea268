"""Prediction, covariates, adjusted p values and the difference of two correlations, on made-up numbers."""

import numpy as np
import pandas as pd
import pytest

from hdpsych import InputError
from hdpsych.stats.inference.jackknife import jackknife_interval
from hdpsych.stats.validity.correlation import fisher_test, normal_dependence, zou_interval
from hdpsych.stats.validity.partial_correlation import partial_correlation

ROW = np.arange(1, 41)
DATA = {
    "age": 30 + ROW * 7 % 23,
    "site": np.array(["a", "b", "c"])[ROW % 3],
    "x": ROW * 7 % 23 + ROW * 5 % 11 + 3 * (ROW % 3),
    "y": ROW * 7 % 23 + ROW * 5 % 11 + 2 * (ROW * 3 % 13),
    "w": ROW * 11 % 17 - ROW * 5 % 11,
}
R_XY, R_XW, R_YW = 0.6025622865, -0.2872263275, -0.2807296230  # R: cor
PARTIAL_R = 0.467078627221
PAIR = {"measures": "x", "against": "y"}
PREDICTS = {"subject": "id", "time": "visit", "from": 1, "to": 2}


def two_visits(**later):
    """At visit 2, in reverse order, x holds the values of y and the covariates are different."""
    first = pd.DataFrame({"id": ROW, "visit": 1, **DATA})
    second = first.assign(**{"visit": 2, "x": DATA["y"], "age": DATA["w"], "site": "a", **later})
    return pd.concat([first, second[::-1]], ignore_index=True)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("pearson", [PARTIAL_R, 0.003562906344, 0.158061543971]),
        ("spearman", [0.39163433986, 0.01652607361, 0.11645046885]),
    ],
)
def test_partial_correlations_agree_with_r(analyse, method, expected):
    """R: cor of the residuals, and anova(lm(y ~ age + site), lm(y ~ age + site + x)); for Spearman, on ranks."""
    facts = analyse(DATA, "validity", {**PAIR, "controlling": ["age", "site"], "method": method})("x")
    values = [facts.value(statistic, versus="y") for statistic in ("partial_r", "partial_p", "r2_added")]
    assert values == pytest.approx(expected)


def test_a_redundant_covariate_costs_no_degree_of_freedom(analyse):
    """By hand: Fisher's interval on 40 − 3 − 3."""
    columns = {**DATA, "months": 12 * DATA["age"], "flat": 1}
    outcome = analyse(columns, "validity", {**PAIR, "controlling": ["age", "site", "months", "flat"]})
    lower = np.tanh(np.arctanh(PARTIAL_R) - 1.959964 / np.sqrt(34))
    assert outcome("x").get("partial_r", versus="y").lower == pytest.approx(lower)
    assert "redundant_covariates" in outcome.codes


@pytest.mark.parametrize(("covariate", "n"), [("x", 40), ("y", 40), ("sparse", 3)])
def test_an_impossible_partial_correlation_is_empty(analyse, covariate, n):
    outcome = analyse(
        {**DATA, "sparse": np.where(ROW < 4, ROW, np.nan)}, "validity", {**PAIR, "controlling": covariate}
    )
    partial = outcome("x").get("partial_r", versus="y")
    assert (partial.value, partial.n) == (None, n)
    assert "partial_undefined" in outcome.codes


@pytest.mark.parametrize(("method", "tolerance"), [("pearson", 1e-9), ("spearman", 0.02)])
def test_the_robust_interval_is_that_of_refitting_without_each_person(method, tolerance):
    people, site = ROW * 2 // 3, np.where(ROW == 1, 3, ROW % 3)

    def fit(rows):
        x, y, age = (DATA[name][rows].astype(float) for name in ("x", "y", "age"))
        return partial_correlation(x, y, [age], [site[rows]], method, people[rows])

    whole = fit(ROW > 0)
    refitted = np.array([fit(people != person).r.value for person in np.unique(people)])
    expected = jackknife_interval(whole.r.value, refitted, "atanh")
    assert (whole.robust_r.lower, whole.robust_r.upper) == pytest.approx(
        (expected.lower, expected.upper), abs=tolerance
    )


@pytest.mark.parametrize(
    ("method", "expected"), [("holm", 0.1446539721510), ("bonferroni", 0.2169809582265), ("fdr", 0.0793163649314)]
)
def test_a_symmetric_pair_is_one_test(analyse, method, expected):
    """R: p.adjust of the three p values."""
    outcome = analyse(DATA, "validity", {"measures": ["x", "y", "w"], "adjust": method})
    assert outcome("x").value("p_adjusted", versus="w") == pytest.approx(expected)
    assert outcome("w").value("p_adjusted", versus="x") == pytest.approx(expected)


def test_the_two_directions_of_a_prediction_are_two_tests(analyse):
    options = {"measures": ["x", "age"], "predicts": PREDICTS, "adjust": "bonferroni", "controlling": "site"}
    facts = analyse(two_visits(), "validity", options)("x")
    assert facts.value("p_adjusted", versus="x") == pytest.approx(4 * facts.value("p", versus="x"))
    assert facts.value("partial_p_adjusted", versus="x") == pytest.approx(4 * facts.value("partial_p", versus="x"))


def test_zous_interval_agrees_with_a_published_example():
    """Zou's (2007) example of overlapping correlations, as the tests of R's cocor quote it."""
    first, second = (fisher_test(r, 66, "pearson")[0] for r in (0.396, 0.179))
    interval = zou_interval(first, second, normal_dependence(0.396, 0.179, 0.088))
    assert (interval.lower, interval.upper) == pytest.approx((-0.093, 0.517), abs=0.0005)


def test_the_difference_is_between_sizes(analyse):
    hypothesis = {"measure": "x", "against": "y", "exceeds": "w"}
    difference = analyse(DATA, "validity", {**PAIR, "hypotheses": hypothesis})("x").get("r_difference", versus="y")
    first, second = (fisher_test(r, 40, "pearson")[0] for r in (R_XY, -R_XW))
    expected = zou_interval(first, second, normal_dependence(R_XY, -R_XW, -R_YW))
    assert (difference.value, difference.lower) == pytest.approx((R_XY + R_XW, expected.lower))


def test_a_measure_predicts_itself_with_covariates_from_the_first_visit(analyse):
    hypothesis = {"measure": "x", "against": "x", "min": 0.5, "exceeds": {"measure": "w"}}
    options = {"measures": "x", "predicts": PREDICTS, "controlling": ["age", "site"], "hypotheses": hypothesis}
    outcome = analyse(two_visits(), "validity", options)
    values = [outcome("x").value(statistic, versus="x") for statistic in ("r", "partial_r", "r_rival")]
    assert values == pytest.approx([R_XY, PARTIAL_R, R_YW])
    assert outcome("x").value("hypothesis_met", versus="x") == 1  # by r, since the partial r is under 0.5
    assert not outcome.codes & {"repeated_people", "shared_items"}


def test_a_value_carried_forward_is_circular(analyse):
    outcome = analyse(two_visits(y=DATA["x"]), "validity", {**PAIR, "predicts": PREDICTS})
    assert outcome("x").value("circular", versus="y") == 1


@pytest.mark.parametrize(("data", "warned"), [({}, False), ({"person": "id"}, True)])
def test_subjects_are_different_people_unless_the_study_says_otherwise(analyse, data, warned):
    rows = pd.concat([two_visits().assign(form="a"), two_visits().assign(form="b")], ignore_index=True)
    outcome = analyse(rows, "validity", {**PAIR, "predicts": {**PREDICTS, "subject": ["id", "form"]}}, data=data)
    assert ("repeated_people" in outcome.codes) == warned


def test_groups_go_by_the_first_visit_and_a_filter_that_splits_visits_warns(analyse):
    options = {**PAIR, "predicts": PREDICTS}
    assert analyse(two_visits(), "validity", {**options, "by": "site"})("x", "b").get("r", versus="y").n == 14
    outcome = analyse(two_visits(), "validity", {**options, "where": {"age": {"min": 0}}})
    lost = np.count_nonzero(DATA["w"] < 0)
    assert f"{lost} subjects" in outcome.message("later_rows_filtered")
    assert outcome("x").get("r", versus="y").n == 40 - lost


def test_visits_in_the_wrong_order_warn(analyse):
    outcome = analyse(two_visits(), "validity", {**PAIR, "predicts": {**PREDICTS, "from": 2, "to": 1}})
    assert "predicts_backwards" in outcome.codes


@pytest.mark.parametrize(
    ("change", "message"), [({"to": 3}, "no level `3`"), ({"to": 1}, "same visit"), ({"subject": "site"}, "times with")]
)
def test_visits_that_cannot_be_paired_stop_the_run(analyse, change, message):
    with pytest.raises(InputError, match=message):
        analyse(two_visits(), "validity", {**PAIR, "predicts": {**PREDICTS, **change}})
