"""Compared areas, likelihood ratios and cross-validated accuracy, on simulated scores."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from hdpsych.errors import InputError
from hdpsych.report.build import build_document
from hdpsych.report.document import Table, plain, walk
from hdpsych.results.suppression import suppressed
from hdpsych.stats.roc.comparison import robust_area_difference
from hdpsych.stats.roc.curve import Counts, best_cutoffs
from hdpsych.stats.roc.cutoffs import cross_validated_accuracy, likelihood_ratio, robust_likelihood_ratio

OPTIONS = {"measures": ["a", "b"], "outcome": "y"}
EVERYTHING = {**OPTIONS, "compare": True, "likelihood_ratios": True, "cross_validate": True}


def screens():
    row = np.arange(40)
    y = (row % 5 < 2).astype(int)
    return pd.DataFrame({"y": y, "a": np.where(row == 3, np.nan, row * 7 % 11 + 4 * y), "b": row * 3 % 13 + 3 * y})


def two_by_two(true_positives, false_negatives, false_positives, true_negatives):
    counts = [true_positives, false_negatives, false_positives, true_negatives]
    return np.repeat([True, False, True, False], counts), np.repeat([True, True, False, False], counts)


@pytest.mark.parametrize(("sign", "opposite"), [(1, []), (-1, ["b"])])
def test_the_difference_is_that_of_proc_whichever_way_a_measure_points(analyse, sign, opposite):
    """R: pROC::roc.test on the 39 rows with both scores."""
    frame = screens().assign(b=lambda rows: sign * rows.b)
    outcome = analyse(frame, "roc", {**OPTIONS, "compare": ["a", "b"], "opposite": opposite}, intervals="classical")
    fact = outcome("a").get("auc_difference", versus="b")
    assert (fact.value, fact.lower, fact.upper, fact.n) == pytest.approx((0.16304348, -0.06567208, 0.39175904, 39))
    assert outcome("a").value("auc_difference_p", versus="b") == pytest.approx(0.16235612)
    assert "compared_on_fewer" in outcome.codes and "compared_below_chance" not in outcome.codes


def test_a_comparison_that_misleads_or_cannot_be_made_says_so(analyse):
    frame = screens()
    assert "compared_below_chance" in analyse(frame.assign(b=-frame.b), "roc", EVERYTHING).codes
    assert "untested_difference" in analyse(frame.assign(b=2 * frame.a), "roc", EVERYTHING).codes
    assert "too_few_to_compare" in analyse(frame.assign(b=frame.b.where(frame.y == 0)), "roc", EVERYTHING).codes
    with pytest.raises(InputError, match="not a pair"):
        analyse(frame, "roc", {**OPTIONS, "compare": [["a", "c"]]})


def test_copying_each_persons_row_does_not_narrow_the_robust_interval():
    frame = screens().dropna()
    columns = [frame.a.to_numpy(), frame.b.to_numpy(float), frame.y.to_numpy(bool), np.arange(39)]
    tripled = [np.tile(column, 3) for column in columns]
    assert robust_area_difference(*tripled).p == pytest.approx(robust_area_difference(*columns).p)


def test_likelihood_ratios_by_hand():
    """0.8 / 0.2 = 4, and the SE of its log is √(1/40 − 1/50 + 1/20 − 1/100) = 0.21213."""
    ratio = likelihood_ratio(*two_by_two(40, 10, 20, 80))
    assert (ratio.value, ratio.lower, ratio.upper) == pytest.approx((4, 2.6393, 6.0622), abs=1e-3)
    assert np.isnan(likelihood_ratio(*two_by_two(40, 10, 0, 100)).value)
    # Wilson's limits are 0.07135 above 0 of 50, and 0.08883 below 80 of 100: 0.07135 / √(0.8² − 0.08883²).
    has_result, case = two_by_two(0, 50, 80, 20)
    for ratio in (likelihood_ratio(has_result, case), robust_likelihood_ratio(has_result, case, np.arange(150))):
        assert (ratio.value, ratio.lower, ratio.upper) == pytest.approx((0, 0, 0.08974), abs=1e-4)


def test_cross_validation_removes_most_of_the_optimism():
    """Planted truth: cases are N(1, 1) and controls N(0, 1), so the true Youden index of any cut-off is known."""
    rng = np.random.default_rng(1)
    case = np.arange(60) < 25
    errors = []
    for _ in range(150):
        scores = rng.normal(size=60) + case
        cutoff = best_cutoffs(Counts.of(scores, case))[0]
        flagged = scores.round(10) >= cutoff
        truth = ndtr(1 - cutoff) + ndtr(cutoff) - 1
        apparent = flagged[case].mean() - flagged[~case].mean()
        corrected = sum(cross_validated_accuracy(scores, case, np.arange(60), rng)) - 1
        errors.append((apparent - truth, corrected - truth))
    optimism, remaining = np.mean(errors, axis=0)
    assert optimism > 0.08 and abs(remaining) < optimism / 4


def test_cross_validation_ignores_the_order_of_rows_and_peoples_ids():
    rng = np.random.default_rng(2)
    case, people = rng.random(90) < 0.4, rng.integers(40, size=90)
    scores, order = (rng.normal(size=90) + case).round(1), rng.permutation(90)
    shuffled = cross_validated_accuracy(scores[order], case[order], 99 - people[order], np.random.default_rng(0))
    assert shuffled == cross_validated_accuracy(scores, case, people, np.random.default_rng(0))


def test_the_report_has_each_table_and_the_mds_view_uses_the_corrected_accuracy(analyse):
    scales = {"s": {"items": "b", "range": [0, 20], "continuous": True}}
    outcome = analyse(
        screens(), "roc", {**EVERYTHING, "measures": ["s", "a"]}, scales=scales, mds={"s": {"used_in_hd": True}}
    )
    tables = {block.id: block for block in walk(build_document(outcome.results).sections) if isinstance(block, Table)}
    assert {"likelihood", "corrected", "comparisons"} <= {name.split("-")[-1] for name in tables}
    sensitivity, specificity = (outcome("s").value(f"corrected_{share}") for share in ("sensitivity", "specificity"))
    cells = " ".join(plain(cell, {}) for cell in tables["mds"].rows[0].cells)
    assert f"({sensitivity:.0%}, {specificity:.0%}, cross-validated)" in cells


def test_likelihood_ratios_are_hidden_with_the_table_that_they_reveal(analyse):
    flagged, case = two_by_two(40, 2, 20, 80)
    options = {"measures": ["a"], "outcome": "y", "likelihood_ratios": True, "cross_validate": True}
    results = analyse({"a": flagged.astype(int), "y": case.astype(int)}, "roc", options).results
    revealing = ("lr_positive", "lr_negative", "corrected_sensitivity", "corrected_specificity")
    assert sum(fact.value is not None for fact in results.facts if fact.statistic in revealing) == 4
    hidden = [fact for fact in suppressed(results, 5).facts if fact.statistic in revealing]
    assert {(fact.value, fact.lower, fact.upper) for fact in hidden} == {(None, None, None)}
