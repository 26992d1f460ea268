"""Reliability from every answer, who skipped, and straight-lining. All answers are simulated."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.demo.function import simulate
from hdpsych.stats.describe.skipping import compare_skippers
from hdpsych.stats.describe.straight_lining import expected_uniform
from hdpsych.stats.inference.design import Design
from hdpsych.stats.reliability.covariances import full_information, moves_without_each

FAULT = pd.read_csv(Path(__file__).parents[2] / "faults/design/alpha_with_gaps_by_severity/answers.csv")
EVEN, FLOOR = [-1.3, -0.45, 0.45, 1.3], [0.1, 0.7, 1.2, 1.8]
FIML = {"deletion": "fiml"}


def simulated(rows, items, loading, thresholds=EVEN, seed=0):
    rng = np.random.default_rng(seed)
    latent = loading * rng.normal(size=(rows, 1)) + np.sqrt(1 - loading**2) * rng.normal(size=(rows, items))
    return np.digitize(latent, thresholds).astype(float)


@pytest.fixture
def run(analyse):
    def on(x, options=None, kind="reliability", reverse=(), **study):
        names = [f"q{item + 1}" for item in range(x.shape[1])]
        scale = {"items": names, "range": [0, 4], "min_answered": 1, "reverse": list(reverse)}
        return analyse(pd.DataFrame(np.asarray(x), columns=names), kind, options, scales={"s": scale}, **study)

    return on


def own(outcome, statistic, term="", analysis="reliability"):
    key = (analysis, "s", term, statistic)
    return next(f for f in outcome.results.facts if (f.analysis, f.measure, f.term, f.statistic) == key)


def variants_of_alpha(outcome):
    return [f for f in outcome.results.facts if f.statistic == "alpha" and f.analysis.endswith("/reliability")]


def test_everything_follows_lavaans_saturated_covariances(run):
    """sem(missing = "fiml") with α and r as defined parameters, and factanal() on its covariances. The pairwise α and r
    are 0.6885438 and 0.2224817."""
    outcome = run(FAULT, FIML | {"omega": True, "split_half": True, "sem": True, "ordinal_alpha": True})
    alpha, r = own(outcome, "alpha"), own(outcome, "item_total", "q1")
    assert (alpha.value, r.value, alpha.n) == pytest.approx((0.806097, 0.426272, 400), abs=1e-5)
    assert alpha.se == pytest.approx(np.hypot(0.101393, 0.15 * (1.6404 + np.log(1 - 0.6885438))), rel=1e-3)
    assert r.se == pytest.approx(np.hypot(0.104022, 0.25 * (0.455332 - np.arctanh(0.2224817))), rel=1e-3)
    others = [own(outcome, statistic).value for statistic in ("omega", "split_half_r", "sem")]
    assert others == pytest.approx([0.8085653, 0.6731406, 2.7846028], abs=1e-4)
    assert "ordinal_alpha_pairwise" in outcome.codes
    assert "selective_gaps" not in outcome.codes


def test_the_multitrait_table_follows_them_too(analyse):
    scales = {name: {"items": items, "range": [0, 4]} for name, items in [("s", "q1..q4"), ("t", "q5..q8")]}
    outcome = analyse(FAULT, "reliability", FIML | {"multitrait": True}, scales=scales)
    assert outcome("s").value("item_scale", "q1", "t") == pytest.approx(0.3585329, abs=1e-4)


def test_one_step_agrees_with_refitting_without_a_unit():
    x = simulated(3000, 4, 0.7)
    x[x[:, 3] > 2, :2] = np.nan
    moments, weights, units = full_information(x), np.ones((4, 4)) + np.eye(4), np.arange(3000) // 3
    moves = moves_without_each(x, moments, weights, units)
    for unit in range(3):
        refitted = full_information(x[units != unit]).covariance - moments.covariance
        assert moves[unit] == pytest.approx((weights * refitted).sum(axis=1), rel=0.03, abs=3e-5)


def test_without_gaps_fiml_changes_nothing(run):
    x = simulated(60, 4, 0.7)
    assert own(run(x, FIML), "alpha") == own(run(x), "alpha")


def test_a_constant_item_stays_in_alpha_and_adds_nothing_to_omega(run):
    outcome = run(FAULT.assign(q9=2), FIML | {"omega": True})
    assert own(outcome, "alpha").value == pytest.approx(0.806097 * 7 / 8 * 9 / 8, abs=1e-5)
    assert own(outcome, "alpha").se > 0
    assert own(outcome, "omega").value == pytest.approx(0.8085653, abs=1e-4)


def test_no_covariance_is_made_up_for_items_never_answered_together(run):
    x = simulated(200, 4, 0.7)
    x[:100, 0] = x[100:, 1] = np.nan
    outcome = run(x, FIML | {"omega": True})
    assert own(outcome, "alpha").value is None
    assert "q1 and q2" in outcome.message("pair_undefined")


def test_selective_gaps_weaken_alpha_only_if_fiml_cannot_be_had(run):
    repeats_an_item = FAULT.assign(q9=FAULT.q8)
    assert "fiml_undefined" in run(repeats_an_item, FIML).codes
    for answers, weight in [(repeats_an_item, "weakens"), (FAULT, "informs")]:
        notices = run(answers).results.notices
        assert [notice.weight for notice in notices if notice.code == "selective_gaps"] == [weight]


def test_gaps_by_severity_make_the_verdict_provisional(fault):
    outcome = fault("design/alpha_with_gaps_by_severity")
    assert "skipped q1, q2, q3 score higher" in outcome.message("selective_gaps")
    assert own(outcome, "alpha").value == pytest.approx(0.6885438)
    assert [fact.value for fact in variants_of_alpha(outcome)] == pytest.approx([0.806097], abs=1e-5)
    assert not outcome.verdict("internal_consistency").firm
    # By R: the difference in the mean of q4 to q8, over lm()'s residual SD.
    assert own(outcome, "gap_difference", analysis="quality").value == pytest.approx(2.469707)


def test_skipping_hard_items_at_random_makes_no_difference():
    x = simulated(2000, 6, 0.7) + np.array([10, 10, 0, 0, 0, 0])
    x[:800, :2] = np.nan
    assert all(
        found.difference.lower < 0 < found.difference.upper for found in compare_skippers(x, Design.independent(2000))
    )


def test_items_skipped_for_opposite_reasons_do_not_cancel_out(run):
    x = simulated(400, 8, 0.7)
    score = x[:, 2:].sum(axis=1)
    x[score > 16, 0] = x[score < 8, 1] = np.nan
    outcome = run(x)
    assert own(outcome, "gap_p", analysis="quality").value > 0.01
    assert "q1, q2 score higher or lower" in outcome.message("selective_gaps")


def test_gaps_of_one_site_have_no_test():
    x = simulated(200, 4, 0.7)
    x[:20, 0] = np.nan
    found = compare_skippers(x, Design(np.arange(200), np.arange(200) // 20))[0]
    assert np.isfinite(found.difference.value)
    assert np.isnan([found.p, found.difference.lower]).all()


@pytest.mark.parametrize(("items", "loading"), [(5, 0.9), (10, 0.8)])
def test_a_floor_and_random_gaps_call_for_no_variant(run, items, loading):
    x = simulated(400, items, loading, FLOOR)
    x[np.random.default_rng(1).random(x.shape) < 0.02] = np.nan
    outcome = run(x)
    assert not variants_of_alpha(outcome)
    assert not {"selective_gaps", "uniform_answers"} & outcome.codes


def test_the_model_predicts_the_uniform_rows_of_careful_people():
    x = simulated(5000, 5, 0.85)
    x[:, 0] = 4 - x[:, 0]
    assert expected_uniform(x, np.arange(5.0)) == pytest.approx((np.ptp(x, axis=1) == 0).sum(), rel=0.2)


def test_straight_liners_make_the_verdict_provisional(fault):
    outcome = fault("design/straight_liners_make_alpha")
    assert [fact.value for fact in variants_of_alpha(outcome)] == pytest.approx([0.55], abs=0.05)
    assert not outcome.verdict("internal_consistency").firm


@pytest.mark.parametrize(
    ("items", "columns", "reverse"), [(5, [0, 1, 2, 3, 4], []), (10, [4], []), (10, [0], []), (7, [0, 4], ["q1"])]
)
def test_the_variant_leaves_out_the_straight_liners_even_where_quality_does_not_look(run, items, columns, reverse):
    x = simulated(300, items, 0.4)
    if reverse:
        x[:, 0] = 4 - x[:, 0]
    x[:35] = np.resize(columns, 35)[:, None]
    quality = {"quality": {"where": {"q2": {"min": 1, "max": 1}, "q3": {"min": 2}}}}
    (variant,) = variants_of_alpha(run(x, reverse=reverse, analyses=quality))
    assert 260 <= variant.n <= 265


def test_a_true_floor_stays_when_others_straight_line(run):
    x = simulated(300, 10, 0.8, FLOOR)
    x[:30] = 2
    (variant,) = variants_of_alpha(run(x))
    assert 268 <= variant.n <= 270


def test_copied_rows_are_left_out_in_a_variant(run):
    x = simulated(100, 20, 0.6)
    (variant,) = variants_of_alpha(run(np.vstack([x, x[:20]])))
    assert variant.n == 100


def test_the_items_of_the_tfc_have_no_column_to_tick():
    study = {"instruments": ["uhdrs-tfc"], "analyses": {"quality": {}}}
    results = hdpsych.run_study(study, simulate())
    assert "uniform_answers" not in {notice.code for notice in results.notices}
