"""What DIF lets a verdict say, on simulated answers with a planted truth."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from hdpsych.report.build import build_document
from hdpsych.scoring.sample import Sample
from hdpsych.stats.inference.design import Design
from hdpsych.study.outputs import output_files

SCALES = {"s": {"items": "q1..q6", "range": [0, 3]}}
SLOPES = np.linspace(1.5, 2.5, 6)
THRESHOLDS = np.array([-0.2, 0.6, 1.4])


def simulated(per_group=250, shift=0.0, seed=1):
    """The groups of g are 1 SD apart, nearly half of the answers are 0, and q1 is easier by ``shift`` in group 1."""
    rng = np.random.default_rng(seed)
    group = np.repeat([0, 1], per_group)
    trait = np.tile(rng.normal(size=len(group)) + group - 0.5, (6, 1)).T
    trait[:, 0] += shift * group
    at_least = expit(SLOPES[:, None] * (trait[:, :, None] - THRESHOLDS))
    answers = (rng.random((len(group), 6, 1)) < at_least).sum(axis=2)
    frame = pd.DataFrame(answers, columns=[f"q{number}" for number in range(1, 7)])
    return frame.assign(g=group, h=np.arange(len(group)) % 2)


@pytest.fixture
def dif(analyse):
    def run(frame, options=None, criteria="cosmin", **study):
        return analyse(frame, "dif", {"between": "g", **(options or {})}, scales=SCALES, criteria=criteria, **study)

    return run


def invariance(outcome):
    verdict = outcome.verdict("invariance")
    return verdict.grade, bool(verdict.firm)


def report(outcome):
    return output_files(outcome.results, ["html"])["report.html"].decode()


def test_a_change_in_r2_within_chance_fails_no_scale(fault):
    outcome = fault("verdicts/dif_false_insufficient")
    assert outcome("s").value("r2_total", "q7", "g") > 0.02
    assert invariance(outcome) == ("indeterminate", False)
    assert "false flags occur too" in outcome.message("small_group")


def test_significant_dif_under_the_limit_is_given_in_points(fault):
    outcome = fault("verdicts/dif_missed")
    assert invariance(outcome) == ("sufficient", False)
    assert f"q1 differ by {outcome('s').value('score_difference', 'q1', 'g'):.2f} score" in outcome.message("small_dif")


@pytest.mark.parametrize("criteria", ["cosmin", "hdqlife"])
def test_an_untestable_item_lets_no_scale_pass(fault, criteria):
    outcome = fault("verdicts/dif_untested_item_passes", criteria=criteria)
    assert invariance(outcome) == ("indeterminate", False)
    assert "most biased" in outcome.message("untestable")
    assert "`min_cell`" in outcome.message("untestable")
    assert "1 of 8 items was not tested" in report(outcome)


@pytest.mark.parametrize("criteria", ["cosmin", "hdqlife"])
@pytest.mark.parametrize(("shift", "grade"), [(0, "sufficient"), (1.5, "insufficient")])
def test_clear_cases_are_firm_at_250_per_group(dif, criteria, shift, grade):
    assert invariance(dif(simulated(shift=shift), criteria=criteria)) == (grade, True)


def test_the_size_in_points_is_the_planted_one(dif):
    trait = np.random.default_rng(0).normal(size=(20_000, 1)) + np.repeat([[-0.5], [0.5]], 10_000, axis=0)
    gaps = expit(SLOPES[0] * (trait + 0.6 - THRESHOLDS)) - expit(SLOPES[0] * (trait - THRESHOLDS))
    facts = dif(simulated(2000, shift=0.6))("s")
    assert facts.value("score_difference", "q1", "g") == pytest.approx(gaps.sum(axis=1).mean(), abs=0.08)


def test_false_flags_in_small_groups_are_marked_and_fail_no_scale(dif):
    outcomes = [dif(simulated(60, seed=seed), {"anchors": ["q2", "q5"]}, "hdqlife") for seed in range(6)]
    with_flags = [outcome for outcome in outcomes if outcome("s").value("items_flagged", versus="g")]
    assert len(with_flags) >= 2
    assert {invariance(outcome) for outcome in with_flags} == {("indeterminate", False)}
    assert "flag that is within chance" in report(with_flags[0])


def test_flags_by_two_variables_are_judged_like_single_ones(dif):
    frame = simulated(shift=2).assign(h=lambda f: f.g.where(f.index % 25 > 0, 1 - f.g))
    assert invariance(dif(frame, {"between": ["g", "h"]}, "hdqlife-chorea")) == ("insufficient", True)
    assert invariance(dif(simulated(), {"between": ["g", "h"]}, "hdqlife-chorea")) == ("sufficient", True)


@pytest.mark.parametrize("criteria", ["cosmin", "hdqlife", "hdqlife-chorea"])
def test_a_failed_variable_lets_no_scale_pass(dif, criteria):
    outcome = dif(simulated().assign(h=lambda f: f.index < 4), {"between": ["g", "h"]}, criteria)
    assert invariance(outcome) == ("indeterminate", False)
    assert outcome("s").get("items_flagged_repeatedly").value is None
    assert "No item was tested by h" in report(outcome)


def two_forms(frame):
    frame = frame.astype(float)
    frame.loc[frame.h == 0, ["q1", "q2", "q3"]] = np.nan
    frame.loc[frame.h == 1, ["q4", "q5", "q6"]] = np.nan
    return frame


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        (lambda f: f[:279], "small_group", "under 30 people"),
        (lambda f: f.assign(q1=f.q1.where(f.index < 279)), "rarely_answered", "q1"),
        (lambda f: f.assign(q1=f.q1.where(f.g == 0)), "untestable", "nobody answered"),
        (two_forms, "unlinked_items", "together"),
    ],
)
def test_too_few_answers_let_no_scale_pass(dif, change, code, words):
    outcome = dif(change(simulated()), criteria="hdqlife")
    assert words in outcome.message(code)
    assert invariance(outcome) == ("indeterminate", False)
    assert build_document(outcome.results).sections


def test_groups_made_from_the_scale_are_no_evidence(dif):
    outcome = dif(simulated(), {"between": "high"}, variables={"high": {"from": "q6", "cut": [1]}})
    assert outcome("s").value("circular", versus="high") == 1
    assert invariance(outcome)[0] not in ("sufficient", "insufficient")


def test_copied_rows_add_no_certainty(dif):
    frame = simulated(shift=1.5).assign(person=lambda f: f.index)
    options = {"min_cell": 1}
    once = dif(frame, options)
    thrice = dif(pd.concat([frame] * 3, ignore_index=True), options, data={"person": "person"})
    assert thrice("s").value("p_holm", "q1", "g") == pytest.approx(
        once("s").value("p_holm", "q1", "g"), rel=0.05, abs=0
    )
    assert invariance(thrice) == ("insufficient", False)


def test_groups_that_share_dyads_give_no_firm_verdict(dif):
    assert invariance(dif(simulated().assign(dyad=lambda f: f.index % 250))) == ("sufficient", False)


@pytest.mark.parametrize("matching", ["irt", "sum"])
def test_an_item_that_runs_against_the_others_is_named(dif, matching):
    outcome = dif(simulated().assign(q2=lambda f: 3 - f.q2), {"matching": matching})
    assert "q2 is negative: either these or the others" in outcome.message("negative_slope")


def test_larger_units_widen_the_range_and_leave_the_head_count(dif, monkeypatch):
    frame = simulated(shift=1.0)
    by_person = dif(frame)("s").get("r2_total", "q1", "g")
    monkeypatch.setattr(Sample, "design", lambda sample: Design(np.arange(len(sample)), np.arange(len(sample)) // 5))
    by_site = dif(frame)("s").get("r2_total", "q1", "g")
    assert (by_site.value, by_site.people) == (by_person.value, 500)
    assert by_site.robust_lower < by_person.robust_lower and by_site.robust_upper > by_person.robust_upper
