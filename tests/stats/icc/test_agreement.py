"""Agreement against R and the papers, and its one-pass jackknife against refitting on simulated data."""

from dataclasses import astuple

import numpy as np
import pytest

from hdpsych.stats.icc.complete import agreement_sem, intraclass, mdc_of, robust_intraclass, robust_sem
from hdpsych.stats.icc.differences import bland_altman, classical_limits, robust_limits
from hdpsych.stats.icc.incomplete import incomplete_agreement
from hdpsych.stats.icc.kappa import robust_kappa, weighted_kappa
from hdpsych.stats.inference.intervals import interval
from hdpsych.stats.inference.jackknife import jackknife_interval
from hdpsych.stats.summary import complete_rows

# Shrout and Fleiss (1979), Table 2.
JUDGES = np.array([[9.0, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]])
SCORES = np.array([0.1, 0.7, 1.3, 2.9])
PEOPLE = np.repeat(np.arange(8), [1, 2, 3, 1, 2, 3, 1, 2])


def table(result):
    return np.array([astuple(form)[:3] for form in result.forms.values()])


def simulated_ratings(shifts):
    rng = np.random.default_rng(1)
    return 3 * rng.normal(size=(len(PEOPLE), 1)) + rng.normal(size=(len(PEOPLE), len(shifts))) + shifts


def limits(estimate):
    return estimate.lower, estimate.upper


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
    scores = simulated.filter(like="rater").to_numpy()
    assert table(intraclass(scores)).ravel() == from_r("icc")
    assert [agreement_sem(complete_rows(scores))] == from_r("sem")


def test_the_mdc_has_the_sems_standard_error_on_the_logarithm():
    mdc = mdc_of(interval(1, 0.1, 20, "log"))
    assert mdc.value == pytest.approx(2.77186, rel=1e-5)
    assert astuple(mdc) == pytest.approx(astuple(interval(mdc.value, 0.1, 20, "log")))


def test_pingouin_keeps_the_options_of_a_user(monkeypatch):
    import pingouin

    monkeypatch.setitem(pingouin.options, "round", 1)
    before = dict(pingouin.options)
    assert intraclass(JUDGES).forms["icc_a_1"].value == pytest.approx(0.29, abs=0.001)
    assert pingouin.options == before


def test_perfect_agreement_is_one_without_an_interval():
    scores = np.column_stack([SCORES, SCORES + 1 - 1])
    result = intraclass(scores)
    assert (table(result)[:, 0] == 1).all()
    assert np.isnan(table(result)[:, 1:]).all()
    assert agreement_sem(scores) == 0


def test_a_constant_shift_is_consistent_but_does_not_agree():
    forms = intraclass(np.column_stack([SCORES, SCORES + 1])).forms
    variance = SCORES.var(ddof=1)
    assert forms["icc_a_1"].value == pytest.approx(variance / (variance + 0.5))
    assert forms["icc_c_1"].value == 1
    assert np.isnan([forms["icc_a_1"].lower, forms["icc_c_1"].lower]).all()


@pytest.mark.parametrize("ratings", [np.full((5, 2), 0.1), np.empty((0, 2)), JUDGES[:1], JUDGES[:, :1]])
def test_without_variance_or_replication_there_is_nothing(ratings):
    assert np.isnan(table(intraclass(ratings))).all()


def test_two_dyads_have_no_icc():
    assert np.isnan(table(intraclass(JUDGES[:2, :2]))).all()


def test_an_average_beyond_the_spearman_brown_pole_is_empty():
    forms = intraclass(np.array([[1.0, 5], [5, 1], [2, 5], [4, 2]])).forms
    assert forms["icc_a_1"].value < -1
    assert np.isnan(astuple(forms["icc_a_k"])[:4]).all()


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
    found = bland_altman(simulated.rater1, simulated.rater2)
    assert astuple(found.bias)[:3] == from_r("bias")
    assert [found.lower, found.upper] == from_r("limits")


def test_differences_made_of_noise_are_no_bias():
    found = bland_altman(SCORES, SCORES + 1 - 1)
    assert found.bias.value == found.lower == found.upper == 0
    assert np.isnan(found.bias.lower)


def test_kappa_matches_psych(simulated, from_r):
    assert [weighted_kappa(simulated.item1, simulated.item2)] == from_r("kappa")


def test_an_unused_category_does_not_shift_the_weights():
    # The squared differences average 9/3 as paired, and 67/9 over all nine pairings.
    assert weighted_kappa(np.array([1, 2, 5]), np.array([1, 5, 5])) == pytest.approx(1 - 3 / (67 / 9))


def test_kappa_needs_more_than_one_answer_value():
    assert np.isnan(weighted_kappa(np.ones(4), np.ones(4)))


def test_the_icc_equals_a_jackknife_by_refitting():
    """For the mean of k ratings, −log(1 − ICC) is twice Fisher's z."""
    scores = simulated_ratings([0, 1, 2])
    classical = intraclass(scores)
    robust = robust_intraclass(scores, PEOPLE, classical, sampled_raters=False)
    refits = [intraclass(scores[person != PEOPLE]).forms for person in range(8)]
    for form in ("icc_1_k", "icc_a_k", "icc_c_k"):
        values = np.array([refit[form].value for refit in refits])
        expected = jackknife_interval(classical.forms[form].value, values, "alpha")
        assert limits(robust[form]) == pytest.approx(limits(expected))


def test_the_sem_and_kappa_equal_a_jackknife_by_refitting():
    scores = simulated_ratings([0, 1])
    subsets = [scores[person != PEOPLE] for person in range(8)]
    sem = jackknife_interval(agreement_sem(scores), np.array([agreement_sem(rows) for rows in subsets]), "log")
    assert limits(robust_sem(scores, PEOPLE)) == pytest.approx(limits(sem))
    kappas = np.array([weighted_kappa(*rows.T) for rows in subsets])
    kappa = jackknife_interval(weighted_kappa(*scores.T), kappas, "atanh")
    assert limits(robust_kappa(kappa.value, scores, PEOPLE)) == pytest.approx(limits(kappa))


def test_sampled_raters_who_differ_widen_only_absolute_agreement():
    scores = simulated_ratings([0, 3])
    classical = intraclass(scores)
    fixed = robust_intraclass(scores, PEOPLE, classical, sampled_raters=False)
    sampled = robust_intraclass(scores, PEOPLE, classical, sampled_raters=True)
    assert sampled["icc_a_1"].lower < 0 < fixed["icc_a_1"].lower
    assert sampled["icc_a_1"].se > fixed["icc_a_1"].se
    assert sampled["icc_c_1"] == fixed["icc_c_1"]


def test_there_is_no_interval_if_one_person_holds_all_the_disagreement():
    scores = np.repeat(np.arange(10.0)[:, None] / 7, 2, axis=1)
    scores[3, 1] += 1
    people = np.arange(10)
    assert np.isnan(robust_intraclass(scores, people, intraclass(scores), sampled_raters=False)["icc_a_1"].lower)
    assert np.isnan(robust_sem(scores, people).lower)


def test_with_two_raters_the_standard_error_is_that_of_fishers_z():
    """Half the log of F(5, 5) has the large-sample variance ¼ (2/5 + 2/5)."""
    consistency = intraclass(JUDGES[:, :2]).forms["icc_c_1"]
    assert (consistency.se, consistency.link) == (pytest.approx(0.2**0.5), "atanh")


def test_on_normal_data_the_classical_standard_errors_are_the_jackknifes():
    rng, units = np.random.default_rng(2), np.arange(3000)
    scores = 1.5 * rng.normal(size=(3000, 1)) + rng.normal(size=(3000, 4))
    classical = intraclass(scores)
    for name, robust in robust_intraclass(scores, units, classical, sampled_raters=False).items():
        assert (robust.se, robust.link) == (pytest.approx(classical.forms[name].se, rel=0.05), "atanh")
        assert np.arctanh(robust.upper) - np.arctanh(robust.lower) == pytest.approx(2 * 1.96 * robust.se, rel=0.01)


def test_the_variance_components_of_complete_ratings_have_the_standard_errors_of_their_mean_squares():
    """Shrout and Fleiss's MSraters is 32.49 on 3 df, and MSerror 1.019 on 15. SEM² is MSraters / 6 + 5 MSerror / 6."""
    found, expected = incomplete_agreement(JUDGES, np.arange(6), sampled_raters=True), intraclass(JUDGES).forms
    for name in ("icc_a_1", "icc_c_1", "icc_a_k"):
        assert found.forms[name].classical.se == pytest.approx(expected[name].se, rel=1e-4)
    parts = np.array([32.486 / 6, 1.0194 * 5 / 6])
    of_log_sem = np.sqrt((2 * parts**2 / [3, 15]).sum()) / parts.sum() / 2
    assert (found.sem.classical.se, found.sem.classical.link) == (pytest.approx(of_log_sem, rel=1e-3), "log")


def test_a_limit_of_agreement_has_bland_and_altmans_standard_error():
    differences = np.random.default_rng(3).normal(size=2000)
    expected = differences.std(ddof=1) * np.sqrt(1 / 2000 + 1.96**2 / (2 * 1999))
    assert [limit.se for limit in classical_limits(differences)] == pytest.approx([expected] * 2)
    assert [limit.se for limit in robust_limits(differences, np.arange(2000))] == pytest.approx(
        [expected] * 2, rel=0.06
    )
