"""Planned sizes agree with R and the papers, and deliver what they promise in simulated samples."""

import numpy as np
import pytest
from scipy.special import expit, fdtri, logit, ndtri
from scipy.stats import rankdata

from hdpsych.stats.irt.bank import ItemBank
from hdpsych.stats.planning.dif import Scenario
from hdpsych.stats.planning.formulas import (
    WIDENING,
    Alpha,
    Auc,
    Correlation,
    Icc,
    Z,
    factor_model_df,
    fewest_items,
    fewest_people,
    rmsea_power,
)

SAMPLES = 1500
BOTH_ENDS = np.array([[-Z], [Z]])


def people_for_power(design, limit, power=0.8):
    return fewest_people(lambda n: design.power(n, limit) >= power, design.fewest)


def people_for_width(design, width):
    return fewest_people(lambda n: design.width(n) <= width, design.fewest)


@pytest.mark.parametrize(
    ("r", "at_80", "at_90"), [(0.1, 782, 1046), (0.2, 194, 258), (0.3, 85, 112), (-0.5, 29, 38), (0.7, 13, 17)]
)
def test_r_against_zero_is_as_in_pwr(r, at_80, at_90):
    assert people_for_power(Correlation(r), 0) == at_80  # ceiling(pwr.r.test(r = r, power = 0.8)$n)
    assert people_for_power(Correlation(r), 0, 0.9) == at_90


@pytest.mark.parametrize(
    ("df", "expected", "people", "power_of_200"),
    [
        (2, 0.08, 3494, 0.1343832),
        (35, 0.08, 279, 0.6397615),
        (100, 0.08, 132, 0.95495),
        (350, 0.08, 60, 0.9999973),
        (10, 0.01, 750, 0.1913361),
        (35, 0.01, 333, 0.4752163),
        (100, 0.01, 178, 0.8701365),
    ],
)
def test_rmsea_is_as_in_semtools(df, expected, people, power_of_200):
    assert fewest_people(lambda n: rmsea_power(n, df, 0.05, expected) >= 0.8, 10) == people  # findRMSEAsamplesize
    assert rmsea_power(200, df, 0.05, expected) == pytest.approx(power_of_200, abs=1e-6)  # findRMSEApower


def test_published_widths():
    assert people_for_width(Icc(0.85, 4), 0.2) == 20  # Bonett 2002
    assert people_for_width(Icc(0.85, 2), 0.2) == 35  # his formula by hand: 30.58, and 4.25 more for two raters
    assert people_for_width(Alpha(0.85, 5), 0.1) == 89  # the manual of R's statpsych::size.ci.cronbach


def test_degrees_of_freedom():
    assert factor_model_df(9, 3) == 24  # lavaan's model of Holzinger and Swineford's tests
    assert [fewest_items(df) for df in (2, 35, 36)] == [4, 10, 11]  # p(p − 3) / 2 by hand


def equally_correlated(rng, n, columns, r):
    """Normal scores (samples × people × columns)."""
    return np.sqrt(r) * rng.normal(size=(SAMPLES, n, 1)) + np.sqrt(1 - r) * rng.normal(size=(SAMPLES, n, columns))


def f_ratios(scores):
    """MS(people) / MS(error) in each sample."""
    columns = scores.shape[2]
    between = scores.sum(axis=2).var(axis=1, ddof=1) / columns
    return between * (columns - 1) / (scores.var(axis=1, ddof=1).sum(axis=1) - between)


def fisher_z(scores):
    standard = (scores - scores.mean(axis=1, keepdims=True)) / scores.std(axis=1, keepdims=True)
    return np.arctanh(standard.prod(axis=2).mean(axis=1))


def delong(scores, cases):
    """The AUC and its standard error in each sample. The cases come first."""
    controls = scores.shape[1] - cases
    ranks = rankdata(scores, axis=1)
    controls_below = (ranks[:, :cases] - rankdata(scores[:, :cases], axis=1)) / controls
    cases_below = (ranks[:, cases:] - rankdata(scores[:, cases:], axis=1)) / cases
    variance = controls_below.var(axis=1, ddof=1) / cases + cases_below.var(axis=1, ddof=1) / controls
    return controls_below.mean(axis=1), np.sqrt(variance)


def simulated_intervals(design, n):
    """(lower and upper × samples)."""
    rng = np.random.default_rng(1)
    if isinstance(design, Correlation):
        return np.tanh(fisher_z(equally_correlated(rng, n, 2, design.expected)) + BOTH_ENDS / np.sqrt(n - 3))
    if isinstance(design, Auc):
        scores = rng.normal(size=(SAMPLES, n))
        scores[:, : design.cases(n)] += np.sqrt(2) * ndtri(design.expected)
        area, error = delong(scores, design.cases(n))
        return expit(logit(area) + BOTH_ENDS * error / (area * (1 - area)))
    if isinstance(design, Alpha):
        k = design.items
        r = design.expected / (k - (k - 1) * design.expected)  # Spearman–Brown, backwards
    else:
        k, r = design.raters, design.expected
    f = f_ratios(equally_correlated(rng, n, k, r)) / fdtri(n - 1, (n - 1) * (k - 1), [[0.975], [0.025]])
    return 1 - 1 / f if isinstance(design, Alpha) else (f - 1) / (f + k - 1)


@pytest.mark.parametrize(
    ("design", "limit", "width"),
    [
        (Alpha(0.85, 5), 0.7, 0.1),
        (Icc(0.85, 2), 0.7, 0.2),
        (Icc(0.6, 3), 0.4, 0.3),
        (Correlation(0.7), 0.5, 0.2),
        (Correlation(0.1), 0.4, 0.4),
        (Auc(0.7, 0.3), 0.5, 0.2),
    ],
)
def test_a_planned_sample_has_its_power_and_width(design, limit, width):
    lower, upper = simulated_intervals(design, people_for_power(design, limit))
    cleared = lower > limit if design.expected > limit else upper < limit
    assert cleared.mean() == pytest.approx(0.8, abs=0.04)
    lower, upper = simulated_intervals(design, people_for_width(design, width))
    assert np.median(upper - lower) == pytest.approx(width, rel=0.03)


def ten_items(slope):
    return ItemBank.from_thresholds(np.full(10, slope), np.tile([0, 0.7, 1.4, 2.1], (10, 1)))


def test_a_floor_widens_intervals_as_stated():
    rng, n = np.random.default_rng(1), 100
    traits = equally_correlated(rng, n, 2, 0.8)[:600] - 0.66
    answers = ten_items(3.0).draw(traits.ravel(), rng).reshape(*traits.shape, 10)
    sums = answers.sum(axis=3)
    assert np.mean(sums == 0) == pytest.approx(0.4, abs=0.01)

    case_traits = rng.normal(size=(600, n)) + np.repeat([0.12, -0.88], [20, 80])
    area, _ = delong(ten_items(3.0).draw(case_traits.ravel(), rng).sum(axis=1).reshape(600, n), cases=20)
    widening = {
        "alpha": np.log(f_ratios(answers[:, :, 0])).std() / np.sqrt(2 * 10 / (9 * (n - 2))),
        "icc": np.log(f_ratios(sums)).std() / 2 * np.sqrt(n - 2),
        "r": fisher_z(sums).std() * np.sqrt(n - 3),
        "auc": area.std() / Auc(area.mean(), 0.2).standard_error(n),
    }
    for statistic, (least, most) in WIDENING.items():
        assert least <= round(widening[statistic], 1) <= most, statistic


def test_a_shift_equal_to_the_difference_hides_it_in_that_item_only():
    scenario = Scenario(ten_items(2.0), item=3, shift=0.5, sizes=(8000, 6000), mean=0.5, difference=0.5)
    answers, groups = scenario.draw(np.random.default_rng(1))
    gap = answers[groups == 1].mean(axis=0) - answers[groups == 0].mean(axis=0)
    assert abs(gap[3]) < 0.08
    assert np.delete(gap, 3).min() > 0.35
