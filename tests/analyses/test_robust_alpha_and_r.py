"""Alpha and correlations on simulated data with floors, gaps and several rows per person."""

import numpy as np
import pytest

import hdpsych
from hdpsych.stats.inference.jackknife import jackknife_interval
from hdpsych.stats.reliability.alpha import internal_consistency, robust_consistency, skewed_interval
from hdpsych.stats.validity.correlation import compare_correlations, correlate, robust_comparison, robust_correlation

SCALES = {"s": {"items": "q1..q6", "range": [0, 4]}}


def simulated(n, seed=1, cuts=(-1.3, -0.45, 0.45, 1.3)):
    rng = np.random.default_rng(seed)
    trait = rng.normal(size=n)
    answers = np.digitize(0.75 * trait[:, None] + 0.66 * rng.normal(size=(n, 6)), cuts).astype(float)
    return answers, trait + rng.normal(size=n)


def columns(n, **settings):
    answers, other = simulated(n, **settings)
    return {f"q{number}": column for number, column in enumerate(answers.T, 1)} | {"other": other}


def total(data):
    return sum(data[f"q{number}"] for number in range(1, 7))


def test_alpha_with_gaps_equals_leaving_out_each_row_in_turn():
    answers, _ = simulated(40)
    answers[np.random.default_rng(2).random(answers.shape) < 0.2] = np.nan
    result = internal_consistency(answers)
    one_by_one = [internal_consistency(np.delete(answers, row, axis=0)).alpha.value for row in range(40)]
    expected = skewed_interval(result.alpha.value, np.array(one_by_one))
    robust = robust_consistency(answers, result, np.arange(40)).alpha
    assert (robust.lower, robust.upper) == pytest.approx((expected.lower, expected.upper))


@pytest.mark.parametrize(("method", "tolerance"), [("pearson", 1e-10), ("spearman", 0.005)])
def test_r_equals_leaving_out_each_person_in_turn(method, tolerance):
    answers, y = simulated(120, cuts=(0.7, 1.3, 1.9, 2.4))
    x, people = answers.sum(axis=1), np.arange(120) // 2
    one_by_one = [correlate(x[people != left], y[people != left], method).r.value for left in range(60)]
    robust = robust_correlation(x, y, method, people).r
    expected = jackknife_interval(robust.value, np.array(one_by_one), "atanh")
    assert (robust.lower, robust.upper) == pytest.approx((expected.lower, expected.upper), abs=tolerance)


def test_repeating_each_row_adds_no_precision():
    answers, y = simulated(60)
    once, people = np.arange(60), np.repeat(np.arange(60), 4)
    single = robust_consistency(answers, internal_consistency(answers), once).alpha
    repeated = robust_consistency(answers[people], internal_consistency(answers[people]), people).alpha
    assert (repeated.lower, repeated.upper) == pytest.approx((single.lower, single.upper), abs=0.002)
    three = np.array([answers.sum(axis=1), y, answers[:, 0]])
    single_p = robust_comparison(*three, "pearson", once).p
    assert robust_comparison(*three[:, people], "pearson", people).p == pytest.approx(single_p)


def test_on_normal_data_the_jackknife_agrees_with_williams():
    shared, first, second = np.random.default_rng(3).normal(size=(3, 3000))
    three = (shared, -shared + 1.8 * first, shared + 2.2 * second)
    williams = compare_correlations(*three, "pearson")
    assert robust_comparison(*three, "pearson", np.arange(3000)).t == pytest.approx(williams.t, rel=0.05)


@pytest.mark.parametrize("intervals", ["classical", "robust"])
def test_alpha_counts_the_rows_behind_its_pairs(fault, intervals):
    outcome = fault("verdicts/alpha_interval_ignores_gaps", intervals=intervals)
    alpha = outcome("s").get("alpha")
    assert alpha.value == pytest.approx(0.9005, abs=1e-4)  # psych
    assert alpha.n == outcome("s").value("n_effective") == round(10 / (7 / 12 + 3 / 400))
    assert alpha.lower < 0.82
    assert {"few_shared_answers", "effective_n"} <= outcome.codes


def test_a_gate_leaves_alpha_the_rows_that_passed_it(fault):
    alpha = fault("verdicts/alpha_interval_ignores_gaps", "gate.yaml", analyses={"reliability": {}})("s").get("alpha")
    assert alpha.n == 25


def test_a_floor_widens_the_interval_of_alpha(fault):
    assert "narrow_interval" in fault("verdicts/intervals_on_floor").codes
    alpha = fault("verdicts/intervals_on_floor", intervals="robust")("s").get("alpha")
    assert (alpha.lower, alpha.upper) == pytest.approx((0.795, 0.893), abs=0.02)  # a bootstrap


def test_a_gold_standard_must_run_the_stated_way(fault):
    outcome = fault("verdicts/criterion_wrong_sign")
    assert outcome("s").value("criterion_r", versus="gold") == pytest.approx(-0.89, abs=0.005)
    assert outcome.verdict("criterion_validity").grade == "insufficient"
    unstated = fault("verdicts/criterion_wrong_sign", analyses={"validity": {"gold_standard": "gold"}})
    assert unstated.verdict("criterion_validity").grade == "sufficient"


def test_repeats_of_an_undeclared_person_are_not_allowed_for(analyse):
    data = columns(80) | {"subject": np.arange(80) // 2}
    assert "person_undeclared" in analyse(data, "reliability", scales=SCALES).codes
    assert "person_undeclared" not in analyse(data, "reliability", scales=SCALES, data={"person": "subject"}).codes


def test_the_report_says_why_a_sign_alone_was_not_met(analyse, tmp_path):
    hypothesis = {"measure": "x", "against": "y", "sign": "positive"}
    data = {"x": [1, 2, 3, 4, 5, 6], "y": [2, 1, 5, 3, 6, 4]}
    outcome = analyse(data, "validity", {"measures": "x", "hypotheses": hypothesis}, intervals="robust")
    assert outcome("x").value("hypothesis_met", versus="y") == 0
    hdpsych.write_report(outcome.results, tmp_path, "html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "the interval includes 0" in report
    assert "jackknife" in report


@pytest.mark.parametrize(
    ("kind", "options", "study"),
    [
        ("reliability", {"where": {"s": {"min": 12}}}, {}),
        ("reliability", {}, {"data": {"where": {"q1": {"min": 2}}}}),
        ("validity", {"against": "other", "by": "half"}, {"variables": {"half": {"from": "s", "cut": 12}}}),
        ("icc", {"columns": ["q1", "q2"], "kind": "test-retest", "where": {"q1": {"min": 2}}}, {}),
    ],
)
def test_choosing_rows_by_the_score_restricts_its_range(analyse, kind, options, study):
    assert "restricted_range" in analyse(columns(80), kind, options, scales=SCALES, **study).codes


def test_only_scores_that_span_little_are_restricted_without_such_a_choice(analyse):
    by_another = {"where": {"other": {"min": -1}}}
    assert "restricted_range" not in analyse(columns(80), "reliability", by_another, scales=SCALES).codes
    wide_range = {"s": {"items": "q1..q6", "range": [0, 20]}}
    assert "restricted_range" in analyse(columns(80), "reliability", scales=wide_range).codes


def test_a_copy_under_another_name_is_circular(analyse):
    data = columns(80)
    data |= {"percent": 100 - total(data) / 0.24, "item": data["q2"] + 1, "stage": np.digitize(total(data), [8, 15])}
    outcome = analyse(data, "validity", {"against": ["percent", "item", "stage", "other"]}, scales=SCALES)
    assert {fact.versus for fact in outcome("s").all("circular")} == {"percent", "item"}
    assert [notice.versus for notice in outcome.results.notices if notice.code == "possibly_circular"] == ["stage"]


def test_a_banks_score_is_circular_against_its_items_and_scale(analyse):
    options = {"measures": "s_t", "against": ["s", "q1", "other"]}
    outcome = analyse(
        columns(300), "validity", options, scales=SCALES, analyses={"bank": {"factors": 1, "per_theta": 5}}
    )
    assert {fact.versus for fact in outcome("s_t").all("circular")} == {"s", "q1"}


def test_four_people_give_no_verdict_on_validity(fault):
    outcome = fault("verdicts/verdict_tiny_n")
    assert {outcome.verdict(name).grade for name in ("construct_validity", "criterion_validity")} == {"indeterminate"}
