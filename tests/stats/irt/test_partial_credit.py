"""The partial credit model against mirt and catR. partial_credit_reference.R gives the values."""

import json
from pathlib import Path

import numpy as np
import pytest

from hdpsych.stats.irt.adaptive import Rules, administer
from hdpsych.stats.irt.bank import GRID
from hdpsych.stats.irt.item_fit import summed_score_fit
from hdpsych.stats.irt.partial_credit import PartialCreditBank
from hdpsych.stats.irt.scores import eap, item_curves
from hdpsych.stats.irt.short_form import scores_by_sum

R = json.loads(Path(__file__).with_name("partial_credit_r_values.json").read_text(encoding="utf-8"))
STEPS = np.array([[-1.2, 0.1, 1.4], [0.6, -0.3, 1.9], [0.4, np.nan, np.nan], [-0.5, 0.9, np.nan], [-2, -0.8, 0.3]])
BANK = PartialCreditBank(STEPS, -0.4, 1.5).standardized()
PATTERNS = np.array([[0, 0, 0, 0, 0], [2, 0, 1, 1, 3], [1, -1, 0, -1, 2], [3, 3, 1, 2, 3]])
ANSWERS = np.array([[*map(int, row)] for row in R["answers"].split()])


def test_scores_and_information_equal_mirt():
    scores = eap(BANK, PATTERNS)
    assert [*scores.theta, *scores.se] == pytest.approx(R["theta"] + R["se"], abs=1e-6)
    assert BANK.information(np.array([-2.0, 0, 2])).sum(axis=0) == pytest.approx(R["information"])


def test_summed_scores_equal_mirt():
    curves = item_curves(BANK, GRID)
    _, scores = scores_by_sum(curves, [np.arange(len(curve)) for curve in curves])
    assert [*scores.theta, *scores.se] == pytest.approx(R["sum_theta"] + R["sum_se"], abs=1e-6)


def test_adaptive_tests_equal_catr():
    tests = administer(BANK, PATTERNS[[0, 1, 3]], Rules("mfi", 3, 3, 0))
    expected = np.reshape(R["tests"], (3, 4))
    assert tests.theta == pytest.approx(expected[:, 0], abs=1e-6)
    assert [np.flatnonzero(given).tolist() for given in tests.given] == expected[:, 1:].tolist()


def test_item_fit_equals_mirt_and_an_estimated_item_costs_only_its_steps():
    known, estimated = (summed_score_fit(BANK, ANSWERS, estimated) for estimated in (False, True))
    assert known.statistic == pytest.approx(R["s_x2"], abs=1e-4)
    assert known.df.tolist() == R["s_x2_df"]
    assert (known.df - estimated.df).tolist() == [3, 3, 1, 2, 3]


def test_a_shift_moves_only_its_item_and_is_in_standard_deviations():
    theta = np.array([0.3])
    shifted = BANK.shifted(np.array([0.5, 0, 0, 0, 0])).expected_scores(theta)
    assert shifted[0] == pytest.approx(BANK.expected_scores(theta - 0.5)[0])
    assert shifted[1:] == pytest.approx(BANK.expected_scores(theta)[1:])
