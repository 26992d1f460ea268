"""Linking's estimators, against R (link_reference.R) and against what was planted in simulated answers."""

import json
from pathlib import Path

import numpy as np
import pytest

from hdpsych.demo.answers import varied_items
from hdpsych.stats.categories import category_codes
from hdpsych.stats.irt.bank import ItemBank
from hdpsych.stats.irt.partial_credit import PartialCreditBank
from hdpsych.stats.link.agreement import agreement, deal_folds
from hdpsych.stats.link.equipercentile import equipercentile, equivalents
from hdpsych.stats.link.fixed_calibration import calibrate_onto

R = json.loads(Path(__file__).with_name("link_r_values.json").read_text(encoding="utf-8"))
ANSWERS = np.genfromtxt(Path(__file__).with_name("link_simulated.csv"), delimiter=",", skip_header=1)
CODES = np.nan_to_num(ANSWERS, nan=-1).astype(int)
BANK = ItemBank.from_thresholds(np.array(R["bank_slopes"], dtype=float), np.array(R["bank_thresholds"]))


@pytest.mark.parametrize(("rows", "tolerance"), [("complete", 2e-4), ("gaps", 5e-3)])
def test_the_fixed_calibration_is_mirts(rows, tolerance):
    """With gaps, mirt's EM settles a little below the maximum."""
    codes, mirt = CODES[(CODES >= 0).all(axis=1)] if rows == "complete" else CODES, R[rows]
    found = calibrate_onto(BANK, codes[:, :5], codes[:, 5:])
    assert found.fit.converged
    assert [found.mean, found.sd] == pytest.approx([mirt["mean"], mirt["sd"]], abs=tolerance)
    assert -1e-6 < found.fit.loglik - mirt["loglik"] < tolerance
    parameters = np.column_stack([found.fit.bank.slopes, found.fit.bank.thresholds])
    np.testing.assert_allclose(parameters, np.array(mirt["parameters"], dtype=float), atol=tolerance)


def test_a_warm_start_reaches_the_same_maximum():
    full = calibrate_onto(BANK, CODES[:, :5], CODES[:, 5:])
    cold, warm = (calibrate_onto(BANK, CODES[100:, :5], CODES[100:, 5:], like) for like in (None, full))
    assert abs(cold.mean - full.mean) > 0.005
    assert [warm.mean, warm.sd, *warm.fit.bank.slopes] == pytest.approx(
        [cold.mean, cold.sd, *cold.fit.bank.slopes], abs=1e-3
    )


@pytest.mark.parametrize(
    "bank",
    [
        varied_items(10, 2.5, (0, 1, 2)),
        PartialCreditBank(varied_items(10, 1, (0, 2, 4)).thresholds, 0.5, 2.0).standardized(),
    ],
    ids=["graded", "partial credit"],
)
def test_planted_parameters_are_recovered_far_from_the_banks_population(bank):
    rng = np.random.default_rng(3)
    items, theta = varied_items(6, 1.8, (0.5, 1.5, 2.5)), rng.normal(1.5, 1.3, 2500)
    bank_codes, codes = (
        np.where(rng.random((2500, len(m.slopes))) < 0.1, -1, m.draw(theta, rng)) for m in (bank, items)
    )
    found = calibrate_onto(bank, bank_codes, codes)
    assert [found.mean, found.sd] == pytest.approx([1.5, 1.3], abs=0.08)
    np.testing.assert_allclose(found.fit.bank.slopes, items.slopes, rtol=0.12)
    np.testing.assert_allclose(found.fit.bank.thresholds, items.thresholds, atol=0.15)


def test_equivalents_are_those_of_equate():
    both = ANSWERS[~np.isnan(ANSWERS).any(axis=1)]
    found = equivalents(both[:, 5:].sum(axis=1), both[:, :5].sum(axis=1), (0, 12), (0, 15))
    assert found == pytest.approx(R["equivalent"], abs=1e-6)


def test_sums_beyond_those_seen_lie_on_a_line_to_the_end_and_have_no_error():
    source, target = np.array([[1.0, 1, 2, 4, 4, 5, 7, 7], [0, 2, 2, 6, 7, 7, 7, 9]])
    link = equipercentile(source, target, (0, 8), (0, 10), np.arange(8))
    seen = [1, 2, 4, 5, 7]
    assert link.equivalent[seen] == pytest.approx([1.0, 2.25, 6.5, 7, 8])  # by hand
    # At the sum 1, whose rank falls in a gap of the target, equate takes the gap's top and not its middle.
    assert link.equivalent[2:8] == pytest.approx(R["equivalent_of_few"][2:8])
    assert link.equivalent[8] == pytest.approx(8 + (10.5 - 8) / 1.5)
    assert np.isnan(link.se).tolist() == [True, *[False] * 7, True]


def test_the_interval_of_an_equivalent_covers_the_populations():
    rng = np.random.default_rng(4)
    theta = rng.normal(-0.5, 1, 30_000)
    source, target = (varied_items(k, 2, (0, 0.8, 1.6)).draw(theta, rng).sum(axis=1) * 1.0 for k in (7, 10))
    truth = equivalents(source, target, (0, 21), (0, 30))[1:11]
    samples = zip(np.split(source, 200), np.split(target, 200), strict=True)
    links = [equipercentile(*sample, (0, 21), (0, 30), np.arange(150)) for sample in samples]
    covered = [(link.lower[1:11] <= truth) & (truth <= link.upper[1:11]) for link in links]
    assert 0.93 < np.mean(covered) < 0.99
    spread = np.std([link.equivalent[1:11] for link in links], axis=0)
    np.testing.assert_allclose(np.mean([link.se[1:11] for link in links], axis=0), spread, rtol=0.25)


def test_agreement_by_hand():
    found = agreement(np.array([2.0, 2, 6, 6]), np.array([1.0, 3, 3, 5]))  # errors 1, −1, 3, 1
    assert [found.bias, found.sd**2, found.rmsd**2] == pytest.approx([1, 8 / 3, 3])
    assert found.limits() == pytest.approx((-2.2007, 4.2007), abs=1e-4)
    assert found.limits_of_mean(4, 4)[1] == pytest.approx(1 + 3.182446 * np.sqrt(4 / 3))  # qt(0.975, 3)


def test_folds_keep_a_person_together_whatever_the_order_of_the_rows():
    keys, people = np.random.default_rng(0).random((90, 2)), np.arange(90) // 3
    order = np.random.default_rng(1).permutation(90)
    folds = deal_folds(keys, people, 10, np.random.default_rng(2))
    assert np.bincount(folds).tolist() == [9] * 10
    assert np.ptp(folds.reshape(30, 3), axis=1).max() == 0
    assert deal_folds(keys[order], 99 - people[order], 10, np.random.default_rng(2)).tolist() == folds[order].tolist()


def test_a_hundred_items_of_eleven_categories_do_not_overflow():
    rng = np.random.default_rng(5)
    items, theta = varied_items(100, 1.2, tuple(np.linspace(-2, 2, 10))), rng.normal(0.4, 1, 200)
    codes = category_codes(items.draw(theta, rng) * 1.0)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        found = calibrate_onto(items, items.draw(theta, rng), codes, tolerance=0.01)
    assert found.fit.converged
    assert [found.mean, found.sd] == pytest.approx([theta.mean(), theta.std()], abs=0.05)
    assert found.fit.bank.slopes.mean() == pytest.approx(1.2, abs=0.05)
