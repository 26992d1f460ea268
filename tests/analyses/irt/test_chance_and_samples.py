"""What irt, shortform, cat and bank say of chance and of the sample at hand. All answers are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import chdtrc

from hdpsych.analyses.irt.pruning import biased
from hdpsych.demo.answers import varied_items
from hdpsych.report.sections.irt.irt import reliability_in_prose
from hdpsych.results.query import Facts
from hdpsych.results.recorder import Recorder
from hdpsych.stats.categories import linked_sets
from hdpsych.stats.inference.jackknife import jackknife_interval
from hdpsych.stats.irt.item_fit import largest_q3_by_chance, scalability, scalability_ranges, summed_score_fit
from hdpsych.study.outputs import output_files

BANK = varied_items(6, 2, (-1, 0, 1))
SCALES = {"s": {"items": "x1..x6", "range": [0, 3], "min_answered": 1}}


def answers(n, mean=0.0):
    rng = np.random.default_rng(3)
    return pd.DataFrame(BANK.draw(rng.normal(mean, size=n), rng), columns=[f"x{item}" for item in range(1, 7)])


def facts_of(outcome, analysis):
    facts = Facts.of(outcome.results).at(analysis=analysis)
    return facts.at(measure=facts.measures()[0])


def test_a_q3_within_chance_is_no_evidence_of_overlap(fault):
    outcome = fault("verdicts/q3_false_alarm")
    facts = facts_of(outcome, "irt")
    assert 0.37 < facts.value("q3_max") < facts.value("q3_max_by_chance")
    assert "local_dependence" not in outcome.codes
    assert {"q3_within_chance", "small_sample"} <= outcome.codes
    assert outcome.verdict("structure", facts.measure).grade == "indeterminate"


def test_a_planted_overlap_is_beyond_chance(analyse):
    rng = np.random.default_rng(4)
    codes = varied_items(12, 2, (-1, 0, 1)).draw(rng.normal(size=500), rng)
    frame = pd.DataFrame(codes, columns=[f"x{item}" for item in range(1, 13)])
    frame["x1"] = frame.x2.where(frame.index % 4 > 0, frame.x1)
    outcome = analyse(frame, "irt", scales={"s": {"items": "x1..x12", "range": [0, 3]}})
    assert "x1–x2" in outcome.message("local_dependence")


def test_the_bootstrap_ignores_row_order_and_narrows_with_the_sample():
    codes = answers(600).to_numpy()
    by_chance = largest_q3_by_chance(BANK, codes, 600, np.random.default_rng(1))
    assert by_chance == largest_q3_by_chance(BANK, codes[::-1], 600, np.random.default_rng(1))
    assert by_chance < largest_q3_by_chance(BANK, codes, 60, np.random.default_rng(1))


def test_the_jackknife_of_scalability_agrees_with_leaving_people_out_by_hand():
    values = answers(200, mean=-1).to_numpy(float)
    people = np.arange(200) // 2
    without_each = np.array([np.hstack(scalability(values[people != person])) for person in range(100)])
    in_all = np.hstack(scalability(values))
    for estimate, h, column in zip(scalability_ranges(values, people), in_all, without_each.T, strict=True):
        assert estimate.value == pytest.approx(h)
        assert estimate.lower == pytest.approx(jackknife_interval(h, column).lower, abs=0.01)


def test_scalability_keeps_the_standard_error_of_the_jackknife(analyse):
    frame = answers(200)
    without_each = np.array([scalability(frame.drop(row).to_numpy(float))[0] for row in frame.index])
    h = analyse(frame, "irt", scales=SCALES)("s").get("scalability")
    assert h.se == pytest.approx(np.sqrt(199) * without_each.std(), rel=0.05)
    assert (h.people, h.link) == (200, "identity")


def test_the_cautious_p_of_item_fit_is_that_of_known_parameters():
    codes = answers(200).to_numpy()
    estimated, known = summed_score_fit(BANK, codes, estimated=True), summed_score_fit(BANK, codes, estimated=False)
    assert estimated.cautious_p == pytest.approx(chdtrc(known.df, known.statistic))
    assert (estimated.cautious_p > estimated.p).all()


def test_the_trait_points_the_way_of_the_factor_analyses(fault):
    outcome = fault("verdicts/irt_blames_the_wrong_items", analyses={"irt": {}})
    from_mirt = [1.400, 1.242, 1.192, 1.211, 1.539, -3.202, -2.702, -2.551]
    assert [fact.value for fact in outcome("s").all("slope")] == pytest.approx(from_mirt, abs=0.02)
    assert "q6, q7, q8 is negative: either these or the other" in outcome.message("negative_slope")


def test_every_calibration_warns_of_forms_that_nobody_answered_together(fault):
    analyses = {"irt": {}, "shortform": {}, "cat": {"simulees": 10, "per_theta": 1}}
    notices = fault("verdicts/irt_unlinked_forms", analyses=analyses).results.notices
    unlinked = [notice for notice in notices if notice.code == "unlinked_items"]
    assert {(notice.analysis, notice.weight) for notice in unlinked} == {(name, "invalidates") for name in analyses}
    assert "q5, q6, q7, q8 together with q1, q2, q3, q4" in unlinked[0].message


def test_a_chain_of_forms_is_linked_but_not_by_a_handful_of_rows():
    forms = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]], dtype=bool)
    assert linked_sets(np.repeat(forms, [50, 30, 50], axis=0), 30) == [[0, 1, 2, 3]]
    assert linked_sets(np.repeat(forms, [50, 3, 50], axis=0), 30) == [[0, 1], [2, 3]]


def test_the_reliability_of_a_sample_at_the_floor_is_its_own(fault):
    outcome = fault("verdicts/marginal_reliability_off_target")
    # By hand, from the scores: var(T) / (var(T) + mean SE²).
    assert facts_of(outcome, "irt").value("sample_reliability") == pytest.approx(0.40, abs=0.01)
    assert facts_of(outcome, "shortform").value("sample_reliability") < 0.45
    warned = {notice.analysis for notice in outcome.results.notices if notice.code == "off_target"}
    assert warned == {"irt", "shortform", "cat"}
    assert "local_dependence" not in outcome.codes
    assert "0.88 in the reference population" in str(reliability_in_prose(facts_of(outcome, "irt")))


def test_rows_with_one_answer_do_not_count_towards_a_calibration(fault):
    outcome = fault("verdicts/alpha_interval_ignores_gaps", "gate.yaml", analyses={"irt": {}})
    assert {outcome("s").get(name).n for name in ("items", "loglik", "q3_max", "people_per_item")} == {25}
    assert outcome("s").value("people_per_item") == 5
    assert "25 people are few" in outcome.message("small_sample")


def test_a_calibration_counts_people_and_not_their_visits(analyse):
    frame = answers(300).assign(who=np.arange(300) // 5, visit=np.arange(300) % 5)
    outcome = analyse(frame, "irt", scales=SCALES, data={"id": ["who", "visit"], "person": "who"})
    assert outcome("s").value("people_per_item") == 10
    assert "60 people are few" in outcome.message("small_sample")


def test_a_calibration_without_an_item_does_not_cover_the_scale(analyse):
    assert analyse(answers(200).assign(x1=0), "irt", scales=SCALES)("s").value("covers_scale", "s") == 0
    assert analyse(answers(200), "irt", scales=SCALES)("s").value("covers_scale", "s") == 1


def test_a_sound_pool_loses_no_item_to_chance(fault):
    outcome = fault("verdicts/bank_drops_good_items", analyses={"bank": {"per_theta": 1}})
    assert facts_of(outcome, "bank/irt").value("items") == 20
    assert b"within sampling noise" in output_files(outcome.results, [])["s_log.csv"]
    assert "pruned_on_same_rows" not in outcome.codes


def test_a_bank_pruned_on_residuals_gets_no_verdict_on_structure(analyse):
    rng = np.random.default_rng(6)
    trait, shared = rng.normal(size=(2, 1000))
    latent = 0.6 * trait[:, None] + 0.8 * rng.normal(size=(1000, 8))
    latent[:, :2] += 0.8 * shared[:, None]
    frame = pd.DataFrame(np.digitize(latent, [-0.8, 0, 0.8]), columns=[f"x{item}" for item in range(1, 9)])
    scales = {"s": {"items": "x1..x8", "range": [0, 3]}}
    outcome = analyse(frame, "bank", {"factors": 1, "per_theta": 1}, scales=scales, criteria="cosmin")
    (dropped,) = [fact for fact in outcome("s").all("dropped") if fact.value]
    assert dropped.term in ("x1", "x2") and dropped.versus == "residual"
    assert "no test of the bank's structure" in outcome.message("pruned_on_same_rows")
    assert outcome.verdict("structure", "s_t").grade == "indeterminate"


def test_a_dif_flag_drops_an_item_only_if_it_is_beyond_chance():
    out = Recorder(type="dif")
    out.each("p_total", ["a", "b"], [0.04, 0.0001], versus="sex")
    faults = biased({"sex": ["a", "b"]}, out.facts, ["a", "b", "c"], times=1)
    assert [(fault.item, fault.reason.within_chance) for fault in faults] == [("a", True), ("b", False)]
