"""Simulated people whose own thresholds for feeling worse average a fall of 4 points."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hdpsych.report.build import build_document
from hdpsych.report.document import Table, plain, walk
from hdpsych.study.outputs import output_files

PAIRED = {"subject": "id", "time": "visit", "from": 1, "to": 2}
ANCHOR = {"variable": "felt", "worsened": "worse"}
SCALES = {"s": {"items": "q", "range": [-99, 199], "continuous": True, "higher_is": "better", "mdc": {"manifest": 5}}}


def cohort(n=400, mean=-4):
    rng = np.random.default_rng(2)
    level, change = rng.normal(50, 10, n), rng.normal(mean, 6, n)
    felt = np.where(change < rng.normal(-4, 1.5, n), "worse", "same")
    scores = np.concatenate([level, level + change]) + rng.normal(0, 2, 2 * n)
    return pd.DataFrame(
        {"id": [*range(n)] * 2, "visit": np.repeat([1, 2], n), "q": scores, "felt": [None] * n + [*felt]}
    )


@pytest.mark.parametrize("mean", [-4, -1, -7])
def test_a_known_important_change_is_recovered_whatever_the_share_who_changed(analyse, mean):
    facts = analyse(cohort(3000, mean), "change", {**PAIRED, "anchor": ANCHOR, "bootstrap": 100}, scales=SCALES)("s")
    mic = facts.get("mic", "worsened")
    assert mic.lower < mic.value == pytest.approx(-4, abs=0.45) and mic.value < mic.upper < mic.lower + 1
    assert (abs(facts.value("mic_predictive", "worsened") + 4) > 0.6) == (mean != -4)


def test_the_detectable_change_is_stated_estimated_or_published(analyse):
    frame, retest = cohort(), {"retest": {"type": "icc", "kind": "test-retest", "subject": "id", "rater": "visit"}}
    change = frame.q[400:].to_numpy() - frame.q[:400].to_numpy()
    facts = analyse(frame, "change", {**PAIRED, "population": "manifest"}, scales=SCALES, analyses=retest)("s")
    assert facts.value("worsened_pct") == pytest.approx(100 * np.mean(change < -5))
    assert facts.value("beyond_mdc_pct") == pytest.approx(100 * np.mean(abs(change) > 5))
    facts = analyse(frame, "change", PAIRED, scales=SCALES, analyses=retest)("s")
    assert facts.value("mdc", versus="estimated") == facts.at(analysis="retest").value("mdc95")
    assert (
        analyse(frame, "change", {**PAIRED, "mdc": 2}, scales=SCALES, analyses=retest)("s").value(
            "mdc", versus="stated"
        )
        == 2
    )
    assert "manifest" in analyse(frame, "change", PAIRED, scales=SCALES).message("mdc_population")


def test_hypotheses_and_the_wide_layout(analyse):
    frame = cohort().assign(twin=lambda rows: -rows.q.round())
    hypotheses = [
        {"measure": "q", "sign": "negative", "min": 0.5},
        {"measure": "q", "against": "twin", "sign": "positive"},
    ]
    long = analyse(frame, "change", {**PAIRED, "measures": "q", "hypotheses": hypotheses})
    assert [fact.value for fact in long("q").all("hypothesis_met")] == [1, 0]
    wide = frame.pivot(index="id", columns="visit", values="q").add_prefix("q")
    assert analyse(wide, "change", {"columns": {"q": ["q1", "q2"]}})("q").value("srm") == long("q").value("srm")


@pytest.mark.parametrize(
    ("frame", "kind", "options", "code", "empty"),
    [
        (cohort(4), "change", PAIRED, "too_few_pairs", "mean_change"),
        (
            cohort().assign(felt=["worse", "same"] * 400),
            "change",
            {**PAIRED, "anchor": ANCHOR},
            "anchor_unrelated",
            "mic",
        ),
        (
            cohort(),
            "change",
            {**PAIRED, "anchor": {"variable": "felt", "improved": "worse"}},
            "anchor_unrelated",
            "mic",
        ),
        (cohort().assign(felt="same"), "change", {**PAIRED, "anchor": ANCHOR}, "anchor_few", "mic"),
        (
            cohort(40).assign(q=lambda rows: rows.id - rows.visit),
            "change",
            {"subject": "id", "rate": "visit"},
            "not_converged",
            "rate",
        ),
        (cohort().assign(felt="same"), "roc", {"outcome": "felt", "positive": "worse"}, "one_class", "auc"),
        (cohort().assign(felt="worse"), "roc", {"outcome": "felt", "positive": "worse"}, "one_class", "auc"),
    ],
)
def test_what_cannot_be_sound_gives_a_notice_and_no_number(analyse, frame, kind, options, code, empty):
    outcome = analyse(frame, kind, options, scales=SCALES)
    assert code in outcome.codes and [fact.value for fact in outcome("s").all(empty)] == [None]
    assert b"Read with care" in output_files(outcome.results, ["html"])["report.html"]


def test_two_visits_fall_back_on_random_intercepts(analyse):
    outcome = analyse(cohort(), "change", {**PAIRED, "rate": "visit"}, scales=SCALES)
    assert "intercept_only" in outcome.codes
    assert outcome("s").value("rate") == pytest.approx(outcome("s").value("mean_change"))


def test_a_retest_keeps_stable_people_within_the_window_by_their_first_stage(analyse):
    frame = cohort(60).assign(day=[0] * 60 + [14] * 50 + [40] * 10, stage=["early", "late"] * 30 + ["late"] * 60)
    options = {"subject": "id", "rater": "visit", "measures": "q", "kind": "test-retest", "by": "stage"}
    limited = analyse(frame, "icc", {**options, "stable": {"felt": "same"}, "window": {"time": "day", "max": 21}})
    wanted = [n for n in range(0, 50, 2) if frame.felt[60 + n] == "same"]
    by_hand = analyse(frame[frame.id.isin(wanted)], "icc", {**options, "by": None})
    assert limited("q", "early").get("icc_a_1")[6:10] == by_hand("q").get("icc_a_1")[6:10]
    assert limited("q", "early").value("test_retest") == 1
    assert "groups_change" in analyse(frame, "icc", {**options, "by_first": False}).codes


def test_a_notice_on_one_side_of_the_anchor_leaves_the_other_side_and_the_mean_change_alone(analyse):
    outcome = analyse(cohort(), "change", {**PAIRED, "anchor": {**ANCHOR, "improved": "better"}}, scales=SCALES)
    (notice,) = [notice for notice in outcome.results.notices if notice.code == "anchor_few"]
    touched = [(fact.statistic, fact.term) for fact in outcome.results.facts if notice.applies_to(fact)]
    assert touched == [("mic", "improved")]


def test_the_report_names_a_hidden_cutoff_without_its_score(analyse):
    options = {"outcome": "felt", "positive": "worse", "direction": "lower", "cutoffs": [45.5]}
    results = analyse(cohort(), "roc", options, scales=SCALES).results
    facts = [fact._replace(value=None) if fact.statistic == "cutoff" else fact for fact in results.facts]
    hidden = replace(results, facts=facts)
    document = build_document(hidden)
    tables = [block for block in walk(document.sections) if isinstance(block, Table)]
    (table,) = [table for table in tables if table.id.endswith("cutoffs")]
    titles = [plain(row.cells[0], {}) for row in table.rows if not row.heading]
    assert titles == ["Best here (score not shown)", "≤\u00a045.5 (stated)"]
    assert b"its best cut-off had a sensitivity of" in output_files(hidden, ["html"])["report.html"]
