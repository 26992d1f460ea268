"""Simulated ratings of 60 patients, each by two of five raters. The variances are from lme4's
``lmer(motor ~ (1 | patient) + (1 | rater))``, and the one-way ICC is from ``psych::ICC``."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hdpsych import InputError
from hdpsych.stats.icc.complete import intraclass
from hdpsych.stats.icc.incomplete import incomplete_agreement

POOL = pd.read_csv(Path(__file__).with_name("rater_pool_simulated.csv"), encoding="utf-8").to_dict("records")
OPTIONS = {"subject": "patient", "rater": "rater", "measures": "motor", "kind": "inter-rater"}
VARIANCES = ("variance_subjects", "variance_raters", "variance_error")
SHROUT_FLEISS = np.array([[9, 6, 8, 7, 10, 6], [2, 1, 4, 1, 5, 2], [5, 3, 6, 2, 6, 4], [8, 2, 8, 6, 9, 7]], float).T


def rows_of(scores):
    return [{"patient": i, "rater": f"r{j}", "motor": x} for (i, j), x in np.ndenumerate(scores) if not np.isnan(x)]


def test_a_pool_of_raters_matches_lme4(analyse):
    outcome = analyse([*POOL, {"patient": 99, "rater": "A", "motor": 70}], "icc", OPTIONS)
    facts = outcome("motor")
    assert [facts.value(name) for name in VARIANCES] == pytest.approx([45.563278, 9.057141, 13.568661], rel=1e-4)
    forms = [facts.value(name) for name in ("icc_a_1", "icc_1_1", "icc_c_1", "icc_a_k")]
    assert forms == pytest.approx([0.668, 0.659, 0.7705, 0.801], abs=5e-4)
    assert facts.value("mdc95") == pytest.approx(1.96 * (2 * (9.057141 + 13.568661)) ** 0.5, rel=1e-4)
    assert (facts.get("icc_a_1").n, facts.value("subjects_left_out")) == (60, 1)
    assert "incomplete: drop" in outcome.message("incomplete_kept")


def test_unequal_numbers_of_ratings_match_lme4(analyse):
    scores = [30, 35, 20, 41, 28, 33, 25, 38, 22, 31]
    extra = [{"patient": patient, "rater": "F", "motor": score} for patient, score in enumerate(scores, 1)]
    facts = analyse(POOL + extra, "icc", OPTIONS)("motor")
    assert [facts.value(name) for name in VARIANCES] == pytest.approx([41.934255, 7.223082, 17.571960], rel=1e-4)


def test_raters_who_each_rate_once_get_the_one_way_model(analyse):
    """From ``lmer(motor ~ (1 | patient))`` on the first 30 patients."""
    wide = pd.DataFrame(POOL[:60]).reset_index().pivot(index="patient", columns="index", values="motor").add_prefix("r")
    outcome = analyse(wide.to_dict("list"), "icc", {"columns": {"motor": list(wide.columns)}})
    assert outcome("motor").value("icc_a_1") == pytest.approx(0.6616022, rel=1e-5)
    assert "one-way" in outcome.message("one_way_only")
    assert "60 raters" in outcome.message("raters_with_one_subject")


def test_complete_ratings_give_the_analysis_of_variance():
    result, expected = incomplete_agreement(SHROUT_FLEISS, np.arange(6), True), intraclass(SHROUT_FLEISS)
    for name, form in expected.forms.items():
        assert result.forms[name].classical.value == pytest.approx(form.value, abs=1e-5)
    ours, exact = result.forms["icc_c_1"].classical, expected.forms["icc_c_1"]
    assert (ours.lower, ours.upper) == pytest.approx((exact.lower, exact.upper), abs=0.01)


def test_the_option_overrides_the_default(analyse):
    assert analyse(POOL, "icc", {**OPTIONS, "incomplete": "drop"})("motor").value("icc_a_1") is None
    one_gap = rows_of(SHROUT_FLEISS)[:-1]
    assert "incomplete: keep" in analyse(one_gap, "icc", OPTIONS).message("incomplete_subjects")
    assert analyse(one_gap, "icc", {**OPTIONS, "incomplete": "keep"})("motor").get("icc_a_1").n == 6


def test_subjects_not_known_to_be_stable_are_never_kept(analyse):
    stable = {**OPTIONS, "stable": {"motor": {"min": 0}}}
    assert analyse(POOL, "icc", stable)("motor").value("icc_a_1") is None
    with pytest.raises(InputError, match="incomplete: keep"):
        analyse(POOL, "icc", {**stable, "incomplete": "keep"})


@pytest.mark.parametrize(
    ("pairs", "code"),
    [
        ([[1, 2], [4, 3], [6, 7], [9, 8]], "raters_disconnected"),
        ([[1, 2], [4, 3], [6, 7], [9, 8]], "variance_at_zero"),
        ([[1, 1], [4, 4], [6, 6]], "perfect_agreement"),
        ([[2, 2], [2, 2], [2, 2]], "no_variance"),
        ([[0, 0], [0, 0], [0, 0], [6, 7], [9, 5]], "mdc_floor"),
    ],
)
def test_awkward_designs_get_a_notice(analyse, pairs, code):
    gaps = np.full((len(pairs), 2), np.nan)
    two_sites = np.block([[np.array(pairs), gaps], [gaps, np.array(pairs)]])
    assert analyse(rows_of(two_sites), "icc", OPTIONS).message(code)
