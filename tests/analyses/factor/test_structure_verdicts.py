"""Verdicts on structure, against the truth that was planted in simulated answers, and against R."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hdpsych.analyses.factor.model_text import NamedModel
from hdpsych.stats import categories
from hdpsych.stats.factor.cfa.ranges import standardized_interval
from hdpsych.stats.factor.cfa.scales import is_one_dimensional
from hdpsych.stats.factor.cfa.solution import fit_ml, fit_wlsmv
from hdpsych.stats.factor.cfa.standardized import FactorModel
from hdpsych.stats.factor.polychoric import polychorics
from hdpsych.stats.inference.design import Design

FAULTS = Path(__file__).parents[2] / "faults" / "verdicts"
ITEMS = [f"q{number}" for number in range(1, 11)]
ONE_FACTOR = NamedModel.of({"f": ITEMS}).table(ITEMS)
SCALE = {"s": {"items": "q1..q10", "range": [0, 3]}}


def two_halves(correlation, rows=500):
    rng = np.random.default_rng(1)
    traits = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], rows)
    latent = 0.8 * np.repeat(traits, 5, axis=1) + 0.6 * rng.normal(size=(rows, 10))
    return pd.DataFrame(np.digitize(latent, [0.4, 0.9, 1.5]).astype(float), columns=ITEMS)


def answers_of(name):
    return pd.read_csv(FAULTS / name / "data.csv")[ITEMS].to_numpy(float)


@pytest.mark.parametrize(("correlation", "grade"), [(1, "sufficient"), (0.2, "insufficient")])
def test_a_clear_case_gets_a_firm_verdict(analyse, correlation, grade):
    outcome = analyse(two_halves(correlation), "cfa", scales=SCALE, criteria="cosmin")
    assert (outcome.verdict("structure").grade, outcome.verdict("structure").firm) == (grade, True)
    assert outcome("s").value("one_dimensional", "s") == (correlation == 1)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("structure_noise", "unrelated items"),
        ("cosmin_tick_on_untrusted_cfa", "cannot be trusted"),
        ("failed_cfa_not_assessed", "failed"),
    ],
)
def test_a_model_that_shows_nothing_is_indeterminate(fault, name, reason):
    verdict = fault(f"verdicts/{name}").verdict("structure")
    assert verdict.grade == "indeterminate"
    assert reason in verdict.note


def test_a_pass_on_srmr_alone_is_provisional(fault):
    outcome = fault("verdicts/structure_any_of")
    assert not outcome.verdict("structure").firm
    assert "Only SRMR" in outcome.verdict("structure").note
    assert "q9 and q10" in outcome.message("large_residuals")
    assert "q9 and q10" in outcome.message("weak_loadings").replace(", ", " and ")


def test_the_total_of_two_factors_gets_no_internal_consistency(fault):
    analyses = {"efa": {"half": "first", "factors": 2}, "cfa": {"from_efa": "efa"}, "reliability": {}}
    outcome = fault("verdicts/two_factor_total", analyses=analyses)
    assert outcome.verdict("structure").grade == "sufficient"
    assert outcome.verdict("internal_consistency").grade == "indeterminate"


def test_flags_are_given_for_each_scale_and_composite(analyse):
    scales = {
        "a": {"items": "q1..q5", "range": [0, 3]},
        "b": {"items": "q6..q10", "range": [0, 3]},
        "total": {"sum_of": ["a", "b"]},
    }
    model = "f =~ q1 + q2 + q3 + q4 + q5\ng =~ q6 + q7 + q8 + q9"
    facts = analyse(two_halves(0.2), "cfa", {"model": model}, scales=scales)("a+b")
    for flag in ("covers_scale", "one_dimensional"):
        assert {fact.term: fact.value for fact in facts.all(flag)} == {"a": 1, "b": 0, "total": 0}


@pytest.mark.parametrize(("general", "specific", "dominates"), [(0.7, 0.3, True), (0.35, 0.7, False)])
def test_a_general_factor_must_dominate(general, specific, dominates):
    """By hand, the explained common variance is 0.84 and 0.20."""
    loadings = np.column_stack([np.full(9, general), specific * np.repeat(np.eye(3), 3, axis=0)])
    model = FactorModel(loadings, np.eye(4), np.diag(1 - np.square(loadings).sum(axis=1)))
    assert is_one_dimensional(model, np.arange(9)) == dominates
    assert is_one_dimensional(model, np.arange(3))


@pytest.mark.parametrize("analysis", [{"cfa": {}}, {"efa": {"factors": 1}}])
def test_unreversed_items_are_named(fault, analysis):
    message = fault("verdicts/cfa_unreversed_items_silent", analyses=analysis).message("opposed_items")
    assert all(item in message for item in ("q2", "q4", "q5"))
    assert "Either these or the others" in message


def test_ml_on_a_floor_points_to_wlsmv(fault):
    assert "wlsmv" in fault("verdicts/ml_on_floor").message("ml_not_normal")


def test_ordinal_omega_is_that_of_the_answers_as_coded(fault):
    """0.727 is the correlation of two parallel sums, simulated from lavaan's model."""
    omega = fault("verdicts/omega_ordinal_uneven_codes")("s").value("omega_ordinal", "s")
    assert omega == pytest.approx(0.727, abs=0.002)


def test_n_is_the_rows_behind_the_correlations(fault):
    """psych::cortest.bartlett gives 26.6 on the 25 rows that pass the gate."""
    analyses = {"cfa": {}, "efa": {"factors": 1}}
    outcome = fault("verdicts/alpha_interval_ignores_gaps", "gate.yaml", analyses=analyses)
    assert outcome("s").value("bartlett_chisq") == pytest.approx(26.6, abs=0.05)
    assert {fact.n for fact in outcome.results.facts if fact.statistic in ("cfi", "factors")} == {25}
    assert outcome.message("small_sample").count("25 people") == 2


def test_robust_ml_agrees_with_lavaan():
    """cfa(estimator = "MLMV"), with standardizedSolution and lavResiduals."""
    solution = fit_ml(ONE_FACTOR, answers_of("ml_on_floor"), Design.independent(300))
    assert solution.robust.misfit.chisq == pytest.approx(38.183, abs=0.002)
    assert solution.robust.baseline.chisq == pytest.approx(121.423, abs=0.002)
    assert solution.robust.errors.loadings[:3, 0] == pytest.approx([0.04357, 0.06131, 0.04913], abs=2e-5)
    assert solution.robust.residual_se[1:4, 0] == pytest.approx([0.04217, 0.03682, 0.03929], rel=0.01)


def test_copies_of_a_persons_row_add_no_precision(monkeypatch):
    """lavResiduals gives these errors for the 300 rows. The allowance for sparse tables adds 2%."""
    monkeypatch.setattr(categories, "_BLOCK_CELLS", 45 * 100)  # so that blocks end within a person
    tripled = np.tile(answers_of("structure_any_of"), (3, 1))
    solution = fit_wlsmv(ONE_FACTOR, polychorics(tripled), Design.independent(300)[np.tile(np.arange(300), 3)], 900)
    assert solution.robust.residual_se[[1, 2, 9], 0] / 1.02 == pytest.approx([0.02848, 0.03209, 0.04887], rel=0.002)


def test_larger_units_change_the_sandwich_and_its_df_but_not_the_head_count():
    matrix, persons = polychorics(answers_of("structure_any_of")), np.arange(300)
    by_person = fit_wlsmv(ONE_FACTOR, matrix, Design(persons, persons), 300)
    by_site = fit_wlsmv(ONE_FACTOR, matrix, Design(persons, persons // 30), 300)
    assert by_site.fit.chisq == by_person.fit.chisq
    assert by_site.robust.informative_people == by_person.robust.informative_people
    assert by_site.robust.errors.loadings != pytest.approx(by_person.robust.errors.loadings, rel=0.01)
    loading = standardized_interval(0.6, 0.05, by_site.robust)
    assert (loading.se, loading.df, loading.link) == (0.05, 9, "identity")
    assert np.arctanh(loading.upper) - np.arctanh(0.6) == pytest.approx(2.262157 * 0.05 / (1 - 0.6**2))
