"""The variants within groups, against a planted truth."""

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.report.document import plain
from hdpsych.report.sensitivity import sensitivity_table


def test_pooled_groups_make_the_verdicts_provisional(fault):
    outcome = fault("design/pooled_groups_hide_failure")
    for name in ("internal_consistency", "reliability", "construct_validity"):
        verdict = outcome.verdict(name)
        assert (verdict.grade, verdict.firm) == ("sufficient", False)
    assert outcome.verdict("internal_consistency").note == "α was 0.88 overall, but 0.36 within levels of group."
    values = {(fact.analysis, fact.statistic): fact.value for fact in outcome.results.facts if not fact.term}
    assert values["within_group/validity", "r"] == pytest.approx(values["validity", "partial_r"], abs=1e-9)
    rows = [[plain(cell) for cell in row.cells] for row in sensitivity_table(outcome.results, {}).rows]
    alpha = next(row for row in rows if row[0] == "S: α")
    assert (alpha[1][:4], alpha[3][:4], alpha[5:]) == ("0.88", "0.36", ["Internal consistency", "(✓)", "✗†"])


def staged(gap, name="stage", seed=1):
    """Three groups, whose means lie ``gap`` SDs apart. Within each, two ratings have a true ICC of 0.5."""
    rng = np.random.default_rng(seed)
    group = np.repeat([0, 1, 2], 150)
    true = gap * group + rng.normal(0, np.sqrt(0.5), 450)
    first, second = true + rng.normal(0, np.sqrt(0.5), (2, 450))
    return pd.DataFrame({"id": np.arange(450), name: group, "first": first, "second": second + 0.1})


WIDE = {"icc": {"columns": {"s": ["first", "second"]}, "kind": "test-retest"}}


@pytest.mark.parametrize(("gap", "name", "variants"), [(2, "stage", 2), (0.2, "stage", 0), (2, "ward", 0)])
def test_they_run_only_for_known_groups_that_differ_widely(gap, name, variants):
    assert len(hdpsych.run_study({"analyses": WIDE}, staged(gap, name)).variants) == variants


def test_long_and_wide_files_give_the_icc_within_groups():
    wide = staged(2, "ward")
    long = wide.melt(["id", "ward"], var_name="visit", value_name="s")
    retest = {"measures": "s", "subject": "id", "rater": "visit"}
    found = [
        {fact.statistic: fact.value for fact in results.facts if fact.analysis == "within_ward/icc"}
        for results in (
            hdpsych.run_study({"analyses": WIDE | {"groups": {"between": "ward", "measures": "first"}}}, wide),
            hdpsych.run_study({"analyses": {"icc": retest, "describe": {"by": "ward", "variables": "s"}}}, long),
        )
    ]
    covariance = wide.groupby("ward")[["first", "second"]].cov().groupby(level=1).mean().to_numpy()
    by_hand = 2 * covariance[0, 1] / covariance.trace()  # the consistency ICC of two ratings
    assert [facts["icc_c_1"] for facts in found] == pytest.approx([by_hand] * 2, abs=0.003)
    assert found[0]["bias"] == pytest.approx((wide["second"] - wide["first"]).mean())


def test_groups_that_were_cut_from_the_score_are_no_mixture():
    study = {"variables": {"stage": {"from": "first", "cut": [1, 3]}}, "analyses": WIDE}
    assert hdpsych.run_study(study, staged(2, "ward")).variants == []
