"""Evidence that would earn a wrong verdict if it were taken at face value, on a simulated cohort."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.demo import function
from hdpsych.demo.studies import demo_files
from hdpsych.report.build import verdict_blocks
from hdpsych.report.document import Table, plain, walk
from tests.robustness.cohort import cohort, study

FRAME = cohort(3)
FIRST = {"where": {"visit": 1}}
RETEST = {"type": "icc", "subject": "id", "rater": "visit", "raters": [1, 2], "measures": "mood"}


def run(analyses, frame=FRAME, **more):
    results = hdpsych.run_study(study() | {"analyses": analyses, "criteria": "cosmin"} | more, frame)
    grades = {v.property: v.grade for v in results.verdicts if (v.criteria, v.scale) == ("cosmin", "mood")}
    return results, grades, {notice.code for notice in results.notices}


def test_a_scale_is_not_validated_against_itself():
    analyses = {
        "roc": {**FIRST, "outcome": "mood_low", "gold_standard": True},
        "groups": {**FIRST, "between": "high", "order": "increasing"},
        "validity": {**FIRST, "hypotheses": {"measure": "mood", "against": "total", "min": 0.5}},
    }
    results, grades, _ = run(analyses, variables={"high": {"from": "total", "cut": 16}})
    assert (grades["criterion_validity"], grades["construct_validity"]) == ("indeterminate", "indeterminate")
    warned = {(notice.analysis, notice.measure) for notice in results.notices if notice.code == "shared_items"}
    assert {(name, "mood") for name in analyses} <= warned and ("roc", "worry") not in warned


def test_good_raters_do_not_hide_a_bad_retest_by_group():
    frame = FRAME.assign(
        other=np.where(FRAME.visit == 3, np.roll(FRAME.other, 1), FRAME.other + 0.01 * FRAME.age * FRAME.visit)
    )
    own = RETEST | {"measures": "other"}
    analyses = {"raters": own | {"kind": "inter-rater"}, "retest": own | {"raters": [1, 3], "by": "site"}}
    verdicts = run(analyses, frame)[0].verdicts
    assert [v.grade for v in verdicts if (v.scale, v.property) == ("other", "reliability")] == ["insufficient"]


def test_one_comparison_in_everyone_does_not_hide_another_by_group():
    """Planted: the score rises with `rises` and falls with `falls`, so half or more of the hypotheses are false."""
    noise = np.random.default_rng(1).normal(0, FRAME.other.std() / 2, len(FRAME))
    frame = FRAME.assign(rises=FRAME.other + noise, falls=noise - FRAME.other)

    def grade(against):
        validity = {**FIRST, "type": "validity", "measures": "other"}
        expected = {"measure": "other", "sign": "positive", "min": 0.5}
        analyses = {
            "everyone": validity | {"hypotheses": expected | {"against": "rises"}},
            "sites": validity | {"by": "site", "hypotheses": expected | {"against": against}},
        }
        verdicts = run(analyses, frame, criteria={"extends": "cosmin", "scales": ["other"]})[0].verdicts
        return next(v.grade for v in verdicts if v.property == "construct_validity")

    assert (grade("rises"), grade("falls")) == ("sufficient", "insufficient")


def test_an_item_that_does_not_vary_does_not_pass_the_item_total_rule():
    rng = np.random.default_rng(2)
    answers = np.digitize(rng.normal(size=(300, 1)) + rng.normal(0, 0.4, (300, 7)), [-0.5, 0.2, 0.8, 1.4])
    frame = pd.DataFrame(answers, columns=[f"q{number}" for number in range(1, 8)])
    scales = {"s": {"items": "q1..q7", "range": [0, 4]}}

    def verdict(data):
        results = hdpsych.run_study({"scales": scales, "analyses": {"reliability": {}}, "criteria": "hdqlife"}, data)
        return next(v for v in results.verdicts if v.property == "internal_consistency")

    assert verdict(frame).grade == "sufficient"
    untested = verdict(frame.assign(q3=0))
    assert untested.grade == "indeterminate" and "q3" in untested.note


def test_a_window_does_not_turn_a_proxy_into_a_retest():
    frame = FRAME.assign(who=FRAME.visit.map({1: "patient", 2: "spouse", 3: "other"}))
    options = RETEST | {"rater": "who", "raters": ["patient", "spouse"], "window": {"time": "day", "max": 21}}
    assert run({"icc": options}, frame)[1]["reliability"] == "not assessed"


def test_an_unrelated_anchor_refutes_nothing():
    change = {"time": "visit", "from": 1, "to": 3, "anchor": {"variable": "site", "worsened": "Ulm"}}
    _, grades, codes = run({"change": change})
    assert "anchor_unrelated" in codes and grades["responsiveness"] == "indeterminate"


@pytest.mark.parametrize(("cases", "expected"), [(120, "Recommended"), (8, "Suggested with caveats")])
@pytest.mark.parametrize("limit", [None, 5])
def test_the_screening_level_turns_on_the_cases_and_not_on_suppression(cases, expected, limit):
    scores = hdpsych.score(study(), FRAME).mood.where(FRAME.visit == 1)
    frame = FRAME.assign(fell=np.where(scores.rank(method="first", ascending=False) <= cases, "yes", "no"))
    frame.loc[:1, "m1":"m6"] = None
    analyses = {"icc": RETEST, "roc": {**FIRST, "outcome": "fell"}}
    usage = {"mood": {"used_in_hd": True, "used_by_others": True}}
    results, _, _ = run(analyses, frame, mds=usage, report={"suppress_below": limit})
    assert [own.level for own in results.recommendations if own.purpose == "screening"] == [expected]


def test_the_first_page_says_why_a_criterion_was_not_met():
    results, _, _ = run(
        {"roc": {**FIRST, "outcome": "site", "positive": "Ulm", "measures": "mood", "gold_standard": True}}
    )
    lines = [plain(item) for block in walk(verdict_blocks(results)) for item in getattr(block, "items", [])]
    assert any(
        line.startswith("Criterion validity (Mood) needs AUC against the standard ≥\u00a00.70, found 0.")
        for line in lines
    )


def two_scales(analyses, **more):
    rng = np.random.default_rng(1)
    answers = np.clip(np.round(2 + rng.normal(size=(40, 1)) + rng.normal(0, 0.6, (40, 6))), 0, 4)
    frame = pd.DataFrame(answers, columns=["a1", "a2", "a3", "b1", "b2", "b3"])
    scales = {name: {"items": f"{name}*", "range": [0, 4]} for name in "ab"}
    return hdpsych.run_study({"scales": scales, "analyses": analyses, "criteria": "cosmin", **more}, frame)


HYPOTHESIS = {"validity": {"hypotheses": {"measure": "a", "against": "b", "min": 0.3}}}


@pytest.mark.parametrize(
    ("analyses", "judged"),
    [
        (HYPOTHESIS | {"reliability": {}}, "a"),
        ({"validity": {"against": "b"}}, "a"),
        (HYPOTHESIS | {"reliability": {"scales": ["a", "b"]}}, "ab"),
        ({"validity": {}}, "ab"),
        ({"validity": {"against": ["a", "b"]}}, "ab"),
    ],
)
def test_comparators_are_not_judged_as_scales(analyses, judged):
    assert {verdict.scale for verdict in two_scales(analyses).verdicts} == set(judged)


def test_the_report_marks_a_provisional_verdict_and_says_what_would_settle_it():
    blocks = list(walk(verdict_blocks(two_scales(HYPOTHESIS))))
    (table,) = [block for block in blocks if isinstance(block, Table)]
    assert "(✓)" in map(plain, table.rows[0].cells) and "Comparators are not judged: B." in table.note
    lines = [plain(item) for block in blocks for item in getattr(block, "items", [])]
    assert lines[0].startswith("Construct validity (A).") and lines[0].endswith("About 50 people would settle this.")


def test_the_demo_strict_and_a_batch(cli):
    Path("study.yaml").write_bytes(demo_files("function")["function.yaml"])
    function.simulate(people=150).to_csv("a.csv", index=False)
    how = ("run", "study.yaml", "--data", "a.csv", "--format", "none", "--strict", "--only")
    assert cli(*how, "retest").exit_code == 0
    result = cli(*how, "change")
    assert result.exit_code == 1 and "Insufficient: Measurement error of tfc" in result.stderr
    assert "Evidence still missing" in result.stdout and "provisional" in result.stdout
    assert cli("batch", "study.yaml", "a.csv", "--out", "out", "--format", "html").exit_code == 0
    assert "Verdicts by sample: COSMIN" in Path("out/summary.html").read_text(encoding="utf-8")
    assert "insufficient" in set(pd.read_csv("out/facts.csv").query("analysis == 'criteria'").statistic)
    page = Path("out/a/report.html").read_text(encoding="utf-8")
    assert cli("report", "out/a", "--out", "again", "--format", "html").exit_code == 0
    assert page == Path("again/report.html").read_text(encoding="utf-8")
    assert page.index("The evidence, by") < page.index('id="data"')
    assert '<a href="#analysis-5" class="label">(✓)</a>' in page
