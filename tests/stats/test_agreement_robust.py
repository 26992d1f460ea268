"""The one-pass jackknife against refitting without each person, and against planted truth. All data are simulated."""

import numpy as np
import pytest

from hdpsych.stats.icc.complete import agreement_sem, intraclass, weighted_kappa
from hdpsych.stats.icc.robust import robust_intraclass, robust_kappa, robust_sem
from hdpsych.stats.inference.jackknife import jackknife_interval

PEOPLE = np.repeat(np.arange(8), [1, 2, 3, 1, 2, 3, 1, 2])


def ratings(shifts):
    rng = np.random.default_rng(1)
    return 3 * rng.normal(size=(len(PEOPLE), 1)) + rng.normal(size=(len(PEOPLE), len(shifts))) + shifts


def limits(estimate):
    return estimate.lower, estimate.upper


def test_the_icc_equals_a_jackknife_by_refitting():
    """For the mean of k ratings, −log(1 − ICC) is twice Fisher's z."""
    scores = ratings([0, 1, 2])
    classical = intraclass(scores)
    robust = robust_intraclass(scores, PEOPLE, classical, sampled_raters=False)
    refits = [intraclass(scores[person != PEOPLE]).forms for person in range(8)]
    for form in ("icc_1_k", "icc_a_k", "icc_c_k"):
        values = np.array([refit[form].value for refit in refits])
        expected = jackknife_interval(classical.forms[form].value, values, "alpha")
        assert limits(robust[form]) == pytest.approx(limits(expected))


def test_the_sem_and_kappa_equal_a_jackknife_by_refitting():
    scores = ratings([0, 1])
    subsets = [scores[person != PEOPLE] for person in range(8)]
    sem = jackknife_interval(agreement_sem(scores), np.array([agreement_sem(rows) for rows in subsets]), "log")
    assert limits(robust_sem(scores, PEOPLE)) == pytest.approx(limits(sem))
    kappas = np.array([weighted_kappa(*rows.T) for rows in subsets])
    kappa = jackknife_interval(weighted_kappa(*scores.T), kappas, "atanh")
    assert limits(robust_kappa(kappa.value, scores, PEOPLE)) == pytest.approx(limits(kappa))


def test_sampled_raters_who_differ_widen_only_absolute_agreement():
    scores = ratings([0, 3])
    classical = intraclass(scores)
    fixed = robust_intraclass(scores, PEOPLE, classical, sampled_raters=False)
    sampled = robust_intraclass(scores, PEOPLE, classical, sampled_raters=True)
    assert sampled["icc_a_1"].lower < 0 < fixed["icc_a_1"].lower
    assert sampled["icc_c_1"] == fixed["icc_c_1"]


def test_there_is_no_interval_if_one_person_holds_all_the_disagreement():
    scores = np.repeat(np.arange(10.0)[:, None] / 7, 2, axis=1)
    scores[3, 1] += 1
    people = np.arange(10)
    assert np.isnan(robust_intraclass(scores, people, intraclass(scores), sampled_raters=False)["icc_a_1"].lower)
    assert np.isnan(robust_sem(scores, people).lower)
