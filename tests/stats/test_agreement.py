from dataclasses import astuple

import numpy as np
import pytest

from hdpsych.stats.icc.complete import bland_altman, intraclass, weighted_kappa

# Shrout and Fleiss (1979), Table 2.
JUDGES = np.array([[9.0, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]])
SCORES = np.array([0.1, 0.7, 1.3, 2.9])


def table(result):
    return np.array([astuple(form) for form in result.forms.values()])


def test_shrout_and_fleiss_table_4():
    values = {name: round(form.value, 2) for name, form in intraclass(JUDGES).forms.items()}
    assert values == {
        "icc_1_1": 0.17,
        "icc_a_1": 0.29,
        "icc_c_1": 0.71,
        "icc_1_k": 0.44,
        "icc_a_k": 0.62,
        "icc_c_k": 0.91,
    }


def test_forms_and_unrounded_intervals_match_psych(simulated, from_r):
    result = intraclass(simulated.filter(like="rater").to_numpy())
    assert table(result).ravel() == from_r("icc")
    assert [result.sem] == from_r("sem")
    assert result.mdc95 == pytest.approx(2.77186 * result.sem, rel=1e-5)


def test_pingouin_keeps_the_options_of_a_user(monkeypatch):
    import pingouin

    monkeypatch.setitem(pingouin.options, "round", 1)
    before = dict(pingouin.options)
    assert intraclass(JUDGES).forms["icc_a_1"].value == pytest.approx(0.29, abs=0.001)
    assert pingouin.options == before


def test_perfect_agreement_is_one_without_an_interval():
    result = intraclass(np.column_stack([SCORES, SCORES + 1 - 1]))
    assert (table(result)[:, 0] == 1).all()
    assert np.isnan(table(result)[:, 1:]).all()
    assert result.sem == result.mdc95 == 0


def test_a_constant_shift_is_consistent_but_does_not_agree():
    forms = intraclass(np.column_stack([SCORES, SCORES + 1])).forms
    variance = SCORES.var(ddof=1)
    assert forms["icc_a_1"].value == pytest.approx(variance / (variance + 0.5))
    assert forms["icc_c_1"].value == 1
    assert np.isnan([forms["icc_a_1"].lower, forms["icc_c_1"].lower]).all()


@pytest.mark.parametrize("ratings", [np.full((5, 2), 0.1), np.empty((0, 2)), JUDGES[:1], JUDGES[:, :1]])
def test_without_variance_or_replication_there_is_nothing(ratings):
    result = intraclass(ratings)
    assert np.isnan([*table(result).ravel(), result.sem, result.mdc95]).all()


def test_two_dyads_have_no_icc():
    assert np.isnan(table(intraclass(JUDGES[:2, :2]))).all()


def test_an_average_beyond_the_spearman_brown_pole_is_empty():
    forms = intraclass(np.array([[1.0, 5], [5, 1], [2, 5], [4, 2]])).forms
    assert forms["icc_a_1"].value < -1
    assert np.isnan(astuple(forms["icc_a_k"])).all()


def test_a_bound_beyond_the_pole_is_empty_but_the_value_stays():
    forms = intraclass(np.array([[1.0, 3], [4, 2], [4, 5]])).forms
    assert forms["icc_a_1"].lower < -1
    assert np.isnan(forms["icc_a_k"].lower)
    assert 0 < forms["icc_a_k"].value < forms["icc_a_k"].upper < 1


def test_subjects_with_equal_means_by_hand():
    # MSsubjects = MSraters = 0 and MSerror = 4, so ICC(A,1) = −4 / (4 − 2 · 4 / 3).
    result = table(intraclass(np.array([[1.0, 5], [5, 1], [3, 3]])))
    assert result[:3, 0] == pytest.approx([-1, -3, -1])
    assert np.isnan(result[3:]).all()


def test_limits_of_agreement_match_r(simulated, from_r):
    limits = bland_altman(simulated.rater1, simulated.rater2)
    assert astuple(limits.bias) == from_r("bias")
    assert [limits.lower, limits.upper] == from_r("limits")


def test_differences_made_of_noise_are_no_bias():
    limits = bland_altman(SCORES, SCORES + 1 - 1)
    assert limits.bias.value == limits.lower == limits.upper == 0
    assert np.isnan(limits.bias.lower)


def test_kappa_matches_psych(simulated, from_r):
    assert [weighted_kappa(simulated.item1, simulated.item2)] == from_r("kappa")


def test_an_unused_category_does_not_shift_the_weights():
    # The squared differences average 9/3 as paired, and 67/9 over all nine pairings.
    assert weighted_kappa(np.array([1, 2, 5]), np.array([1, 5, 5])) == pytest.approx(1 - 3 / (67 / 9))


def test_kappa_needs_more_than_one_answer_value():
    assert np.isnan(weighted_kappa(np.ones(4), np.ones(4)))
