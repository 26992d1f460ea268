"""Areas and cut-offs on simulated scores. R's values come from ../change/change_reference.R."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from hdpsych.stats.roc.curve import Counts, auc, best_cutoffs, proportion, robust_auc
from hdpsych.stats.roc.cutoffs import cross_validated_accuracy, likelihood_ratio, robust_likelihood_ratio

FOLDER = Path(__file__).parents[1] / "change"
R = json.loads((FOLDER / "change_r_values.json").read_text(encoding="utf-8"))
VISITS = pd.read_csv(FOLDER / "change_simulated.csv")


def two_by_two(true_positives, false_negatives, false_positives, true_negatives):
    counts = [true_positives, false_negatives, false_positives, true_negatives]
    return np.repeat([True, False, True, False], counts), np.repeat([True, True, False, False], counts)


def test_roc_equals_proc(analyse):
    facts = analyse(VISITS, "roc", {"measures": "y", "outcome": "fell", "direction": "lower", "cutoffs": 7})("y")
    area, sensitivity = facts.get("auc"), facts.get("sensitivity", 7)
    assert [area.value, area.lower, area.upper] == pytest.approx(R["auc"])
    assert [sensitivity.value, sensitivity.lower, sensitivity.upper] == pytest.approx(R["sensitivity"])


def test_areas_and_shares_have_the_standard_error_of_their_logit():
    area, _, upper = R["auc"]
    expected = (upper - area) / 1.959964 / (area * (1 - area))
    scores, case = -VISITS.y.to_numpy(float), VISITS.fell.to_numpy(bool)
    for estimate in (auc(Counts.of(scores, case)), robust_auc(scores, case, np.arange(len(case)))):
        assert (estimate.se, estimate.link) == (pytest.approx(expected), "logit")
    assert (proportion(40, 50).se, proportion(40, 50).link) == (pytest.approx(np.sqrt(1 / 40 + 1 / 10)), "logit")


def test_likelihood_ratios_by_hand():
    """0.8 / 0.2 = 4, and the SE of its log is √(1/40 − 1/50 + 1/20 − 1/100) = 0.21213."""
    ratio = likelihood_ratio(*two_by_two(40, 10, 20, 80))
    assert (ratio.value, ratio.lower, ratio.upper) == pytest.approx((4, 2.6393, 6.0622), abs=1e-3)
    for estimate in (ratio, robust_likelihood_ratio(*two_by_two(40, 10, 20, 80), np.arange(150))):
        assert (estimate.se, estimate.link) == (pytest.approx(0.21213, abs=1e-5), "log")
    assert np.isnan(likelihood_ratio(*two_by_two(40, 10, 0, 100)).value)
    # Wilson's limits are 0.07135 above 0 of 50, and 0.08883 below 80 of 100: 0.07135 / √(0.8² − 0.08883²).
    has_result, case = two_by_two(0, 50, 80, 20)
    for ratio in (likelihood_ratio(has_result, case), robust_likelihood_ratio(has_result, case, np.arange(150))):
        assert (ratio.value, ratio.lower, ratio.upper) == pytest.approx((0, 0, 0.08974), abs=1e-4)


def test_cross_validation_removes_most_of_the_optimism():
    """Planted truth: cases are N(1, 1) and controls N(0, 1), so the true Youden index of any cut-off is known."""
    rng = np.random.default_rng(1)
    case = np.arange(60) < 25
    errors = []
    for _ in range(150):
        scores = rng.normal(size=60) + case
        cutoff = best_cutoffs(Counts.of(scores, case))[0]
        flagged = scores.round(10) >= cutoff
        truth = ndtr(1 - cutoff) + ndtr(cutoff) - 1
        apparent = flagged[case].mean() - flagged[~case].mean()
        corrected = sum(cross_validated_accuracy(scores, case, np.arange(60), rng)) - 1
        errors.append((apparent - truth, corrected - truth))
    optimism, remaining = np.mean(errors, axis=0)
    assert optimism > 0.08 and abs(remaining) < optimism / 4


def test_cross_validation_ignores_the_order_of_rows_and_peoples_ids():
    rng = np.random.default_rng(2)
    case, people = rng.random(90) < 0.4, rng.integers(40, size=90)
    scores, order = (rng.normal(size=90) + case).round(1), rng.permutation(90)
    shuffled = cross_validated_accuracy(scores[order], case[order], 99 - people[order], np.random.default_rng(0))
    assert shuffled == cross_validated_accuracy(scores, case, people, np.random.default_rng(0))
