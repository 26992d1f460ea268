"""Biased defaults, chance and circular evidence. All data are simulated, and the right values are planted in them."""

import numpy as np
import pandas as pd
import pytest

from hdpsych.study.outputs import output_files

PAIRED = {"measures": "y", "subject": "id", "time": "visit", "from": 0, "to": 1}


def visits(people=200, seed=1):
    """Four yearly visits, over which everyone loses 1 point a year. Age says nothing of the score."""
    rng = np.random.default_rng(seed)
    person, visit = np.repeat(range(people), 4), np.tile(range(4), people)
    level = rng.normal(9, 2, people)[person]
    frame = pd.DataFrame({"id": person, "visit": visit, "level": level, "y": level - visit})
    frame["stage"] = np.where(frame.y + rng.normal(0, 1, len(frame)) > 7, "early", "late")
    frame["y"] += rng.normal(0, 1, len(frame))
    return frame.assign(age=rng.uniform(30, 70, people)[person] + visit)


def weights(outcome, code):
    return {notice.weight for notice in outcome.results.notices if notice.code == code}


def test_the_rate_is_the_same_by_visit_date_and_age(fault):
    outcome = fault("verdicts/rate_between_within")
    rates = [fact.value for fact in outcome.results.facts if fact.statistic == "rate"]
    assert rates == pytest.approx([-0.70] * 3, abs=0.02)
    noted = {notice.analysis for notice in outcome.results.notices if notice.code == "from_first_visit"}
    assert noted == {"by_date", "by_age"}


def test_the_rate_by_age_survives_missing_first_visits(analyse):
    frame = visits().query("visit > 0 or id % 2 == 0")
    options = {"measures": "y", "subject": "id", "rate": {"time": "age", "random": "intercept"}}
    outcome = analyse(frame, "change", options, intervals="robust")
    rate = outcome("y").get("rate")
    assert rate.lower < -1 < rate.upper < rate.lower + 0.2
    assert b"jackknife over people" in output_files(outcome.results, ["html"])["report.html"]


def test_follow_up_that_depends_on_severity_is_warned_of(analyse):
    options = {"measures": "y", "subject": "id", "rate": {"time": "visit", "random": "intercept"}}
    assert "unequal_follow_up" in analyse(visits().query("visit < 2 or level > 9"), "change", options).codes
    assert "unequal_follow_up" not in analyse(visits().query("visit < 2 or id < 100"), "change", options).codes


def test_people_are_grouped_by_their_first_visit(fault):
    facts = fault("verdicts/change_by_stage_default").results.facts
    rates = {(fact.analysis, fact.group): fact.value for fact in facts if fact.statistic == "rate"}
    assert rates["default", "early"] == rates["first", "early"] == pytest.approx(-1, abs=0.1)


def test_a_rate_alone_is_grouped_by_the_first_visit_unless_that_is_refused(analyse):
    frame = visits().query("visit > 0 or id % 5 > 0").sample(frac=1, random_state=1)
    options = {"measures": "y", "subject": "id", "by": "stage", "rate": {"time": "age", "random": "intercept"}}
    outcome = analyse(frame, "change", options)
    first_stage = frame.sort_values("visit").groupby("id").stage.first()
    assert outcome("y", "early").get("rate").n == (first_stage == "early").sum()
    assert outcome("y", "early").value("rate") == pytest.approx(-1, abs=0.1)
    assert not outcome.codes & {"groups_change", "regression_to_mean"}
    assert weights(analyse(frame, "change", {**options, "by_first": False}), "groups_change") == {"invalidates"}


def test_informants_at_one_visit_stay_apart(analyse):
    frame = pd.concat([visits(40).assign(who="patient"), visits(40, seed=2).assign(who="companion")])
    outcome = analyse(frame, "change", {**PAIRED, "by": "who"})
    assert [outcome("y", who).get("srm").n for who in ("patient", "companion")] == [40, 40]
    assert "groups_change" not in outcome.codes


def test_groups_cut_from_a_score_are_warned_of(analyse):
    frame = visits(60).assign(high=lambda rows: rows.y > 9)
    assert "regression_to_mean" in analyse(frame, "change", {**PAIRED, "by": "high"}).codes
    wide = frame.pivot(index="id", columns="visit", values="y").add_prefix("y")
    options = {"columns": {"y": ["y0", "y1"]}, "by": "high"}
    assert "regression_to_mean" in analyse(wide.assign(high=wide.y0 > 9), "change", options).codes
    assert "grouped_by_outcome" in analyse(wide.assign(high=wide.y1 > 8), "change", options).codes


def test_a_comparator_of_the_same_items_is_circular(fault):
    facts = fault("verdicts/change_circular").results.facts
    assert ("change", "part") in [(fact.analysis, fact.versus) for fact in facts if fact.statistic == "circular"]


def test_circular_comparators_and_anchors_in_a_wide_file(analyse):
    answers = pd.DataFrame(np.random.default_rng(1).integers(0, 5, (80, 4)), columns=["a0", "b0", "a1", "b1"])
    scales = {f"s{visit}": {"items": [f"a{visit}", f"b{visit}"], "range": [0, 4]} for visit in (0, 1)}
    options = {
        "columns": {"total": ["s0", "s1"], "a": ["a0", "a1"]},
        "hypotheses": [{"measure": "total", "against": "a", "sign": "positive"}],
        "anchor": {"variable": "b1", "worsened": [3, 4]},
        "bootstrap": 100,
    }
    outcome = analyse(answers, "change", options, scales=scales)
    assert outcome("total").value("circular", versus="a") == 1
    circular = [notice for notice in outcome.results.notices if notice.code == "shared_items"]
    assert [notice.measure for notice in circular if "anchor_auc" in notice.statistics] == ["total"]


def test_a_sign_alone_is_not_met_by_chance(fault):
    facts = fault("verdicts/sign_only_recommended")("s")
    assert facts.value("srm") > 0
    assert facts.value("hypothesis_met", versus="srm") == 0


def test_an_unbalanced_anchor_is_warned_of_or_adjusted_for(fault):
    outcome = fault("verdicts/mic_unbalanced")
    assert "too large" in outcome.message("anchor_unbalanced")
    anchor = {"variable": "felt", "improved": ["better"], "reliability": 0.68}
    adjusted = fault("verdicts/mic_unbalanced", analyses={"change": {"columns": {"s": ["t0", "t1"]}, "anchor": anchor}})
    mic = adjusted("s").get("mic", "improved")
    assert mic.lower < 5 < mic.upper < outcome("s").value("mic", "improved")
    assert "anchor_unbalanced" not in adjusted.codes


def test_a_wide_file_counts_people_and_not_rows(fault):
    notices = fault("verdicts/icc_repeated_people").results.notices
    assert {"repeated_people", "small_sample"} <= {notice.code for notice in notices if notice.analysis == "change"}


@pytest.mark.parametrize("kind", ["change", "roc"])
def test_copies_of_a_person_do_not_narrow_a_robust_interval(analyse, kind):
    rng = np.random.default_rng(3)
    before, change = rng.normal(20, 5, 120).round(), rng.normal(0, 4, 120).round()
    once = pd.DataFrame({"id": range(120), "y0": before, "y1": before + change})
    once["felt"] = np.where(change + rng.normal(0, 3, 120) > 0, "yes", "no")
    options = {
        "change": {"columns": {"y": ["y0", "y1"]}, "anchor": {"variable": "felt", "improved": "yes"}},
        "roc": {"measures": "y1", "outcome": "felt"},
    }[kind]
    widths = []
    for frame in (once, pd.concat([once] * 4)):
        facts = analyse(frame, kind, options, data={"person": "id"}, intervals="robust").results.facts
        widths.append(
            [fact.upper - fact.lower for fact in facts if fact.lower is not None and fact.statistic != "mic_roc"]
        )
    assert len(widths[0]) >= 5
    assert widths[1] == pytest.approx(widths[0], rel=0.15)


@pytest.mark.parametrize("design", [{"rate": {"time": "day", "per": 365}}, {"time": "visit", "from": 1, "to": 2}])
@pytest.mark.parametrize(("where", "warned"), [({"stage": "early"}, True), ({"visit": [1, 2]}, False)])
def test_a_filter_that_drops_those_who_changed_gets_a_warning(fault, design, where, warned):
    """Everyone loses 1.0 a year, and some leave the early stage."""
    outcome = fault(
        "verdicts/change_by_stage_default", analyses={"change": {**design, "measures": "tfc", "where": where}}
    )
    assert ("filter_changes" in outcome.codes) is warned
