"""Screening accuracy, on simulated and made-up scores."""

import numpy as np
import pandas as pd
import pytest

from hdpsych.errors import InputError
from hdpsych.report.build import build_document
from hdpsych.report.document import Table, plain, walk
from hdpsych.results.suppression import suppressed
from hdpsych.stats.roc.curve import robust_area_difference
from hdpsych.study.outputs import output_files

OPTIONS = {"measures": ["a", "b"], "outcome": "y"}
EVERYTHING = {**OPTIONS, "compare": True, "likelihood_ratios": True, "cross_validate": True}


def screens():
    row = np.arange(40)
    y = (row % 5 < 2).astype(int)
    return pd.DataFrame({"y": y, "a": np.where(row == 3, np.nan, row * 7 % 11 + 4 * y), "b": row * 3 % 13 + 3 * y})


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


def test_the_sentence_gives_sensitivity_and_specificity_each_its_own_number(analyse):
    """The score flags 90 of 100 cases and clears 60 of 100 controls. Every fold chooses the same cut-off."""
    columns = {"a": np.repeat([1, 0, 1, 0], [90, 10, 40, 60]), "y": np.repeat([1, 0], 100)}
    results = analyse(columns, "roc", {"measures": "a", "outcome": "y", "cross_validate": True}).results
    report = output_files(results, ["html"])["report.html"]
    assert b"a sensitivity of 90% and a specificity of 60% (90% and 60% when cross-validated)" in report


def test_tied_cutoffs_are_named(fault):
    outcome = fault("verdicts/roc_tied_best_cutoff")
    assert outcome("score").value("cutoff") == 3
    assert "ties with 4 " in outcome.message("tied_cutoffs")


def test_only_a_gold_standard_gives_criterion_validity(analyse):
    columns = {"y": range(40), "ill": [0] * 20 + [1] * 20}
    options = {"measures": "y", "outcome": "ill"}
    validity = {"validity": {"measures": "y", "gold_standard": "ill"}}
    assert not analyse(columns, "roc", options)("y").all("criterion_auc")
    assert not analyse(columns, "roc", {**options, "gold_standard": False}, analyses=validity)("y").all("criterion_auc")
    assert analyse(columns, "roc", options, analyses=validity)("y").value("criterion_auc") == 1
    area = analyse(columns, "roc", {**options, "gold_standard": True}, intervals="robust")("y").get("criterion_auc")
    assert (area.lower, area.upper) == pytest.approx((0.8316, 1), abs=1e-4)  # R: binom.test(20, 20)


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
    assert robust_area_difference(*tripled)[1] == pytest.approx(robust_area_difference(*columns)[1])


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
    counts = [40, 2, 20, 80]
    options = {"measures": ["a"], "outcome": "y", "likelihood_ratios": True, "cross_validate": True}
    results = analyse(
        {"a": np.repeat([1, 0, 1, 0], counts), "y": np.repeat([1, 1, 0, 0], counts)}, "roc", options
    ).results
    revealing = ("lr_positive", "lr_negative", "corrected_sensitivity", "corrected_specificity")
    assert sum(fact.value is not None for fact in results.facts if fact.statistic in revealing) == 4
    hidden = [fact for fact in suppressed(results, 5).facts if fact.statistic in revealing]
    assert {(fact.value, fact.lower, fact.upper) for fact in hidden} == {(None, None, None)}
