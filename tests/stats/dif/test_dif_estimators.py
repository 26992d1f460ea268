"""Against lordif (see ../irt/reference.R) and statsmodels on simulated items with gaps, and seeded simulations."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hdpsych.demo.answers import varied_items
from hdpsych.stats.dif import chance
from hdpsych.stats.dif.chance import cutoffs
from hdpsych.stats.dif.comparison import merge_sparse
from hdpsych.stats.dif.ordinal import Outcomes
from hdpsych.stats.dif.purification import IrtMatcher, SumMatcher, purify, stocking_lord
from hdpsych.stats.inference.multiple_tests import adjusted
from hdpsych.stats.irt.bank import ItemBank
from hdpsych.stats.irt.calibration import calibrate

DATA = Path(__file__).parents[1] / "irt"
R = json.loads((DATA / "r_values.json").read_text(encoding="utf-8"))
FRAME = pd.read_csv(DATA / "simulated.csv")
RANGES = {f"x{i + 1}": [0, (1, 2, 4)[i % 3]] for i in range(9)}
SCALES = {"x": {"items": "x1..x9", "ranges": RANGES}}
BANK = varied_items(10, 1.8, (-1, 0, 1))


@pytest.mark.parametrize(("case", "options"), [("dif", {}), ("anchored", {"anchors": "x1..x4"})])
def test_dif_agrees_with_lordif(analyse, case, options):
    facts = analyse(FRAME, "dif", {"between": "group", "criterion": "chisq", **options}, scales=SCALES)("x")
    names = {"flagged": "flag", "p_uniform": "chi12", "p_nonuniform": "chi23", "p_total": "chi13"}
    for ours, theirs in names.items():
        assert [fact.value for fact in facts.all(ours)] == pytest.approx([*map(float, R[case][theirs])], abs=2e-3)
    for ours, theirs in {"r2_total": "pseudo13.McFadden", "beta_change": "beta12", "categories": "ncat"}.items():
        assert [fact.value for fact in facts.all(ours)] == pytest.approx(R[case][theirs], abs=2e-4)


def test_ordinal_fits_agree_with_statsmodels():
    from statsmodels.miscmodels.ordinal_model import OrderedModel

    codes = FRAME[["x1", "x2", "x3"]].fillna(-1).to_numpy(int)
    x = np.column_stack([FRAME.iloc[:, 4:].mean(axis=1), FRAME.group == 1])
    outcomes = Outcomes(codes)
    fit = outcomes.fit(x.T[None], outcomes.null())
    for item, y in enumerate(codes.T):
        peer = OrderedModel(y[y >= 0], x[y >= 0], distr="logit").fit(method="bfgs", gtol=1e-7, disp=False)
        assert fit.loglik[item] == pytest.approx(peer.llf, abs=1e-5)
        assert fit.coefficients[item] == pytest.approx(peer.params[:2], abs=1e-3)
        assert fit.intercepts[item, 0] == pytest.approx(-peer.params[2], abs=1e-3)


def test_a_separated_item_is_not_sound_and_leaves_the_others_alone():
    x = np.linspace(-2, 2, 60)
    outcomes = Outcomes(np.column_stack([x > 0, np.arange(60) % 3]).astype(int))
    assert outcomes.fit(x[None, None], outcomes.null()).sound.tolist() == [False, True]


@pytest.mark.parametrize("matching", ["irt", "sum"])
def test_planted_uniform_and_nonuniform_dif_are_found_despite_a_true_difference(matching):
    rng, groups = np.random.default_rng(4), np.arange(2000) % 2
    theta = rng.normal(size=2000) + 0.5 * groups
    codes = BANK.draw(theta, rng)
    codes[:, 0], codes[:, 1] = BANK.draw(theta + 0.6 * groups, rng)[:, 0], BANK.draw(theta / (1 + groups), rng)[:, 1]
    matcher = IrtMatcher(codes, groups) if matching == "irt" else SumMatcher(codes.astype(float))
    purified = purify(codes, groups, matcher, lambda comparison: comparison.statistics["p_total"] < 0.001)
    assert np.flatnonzero(purified.flagged).tolist() == [0, 1]
    uniform, nonuniform = (purified.comparison.statistics[f"r2_{kind}"] for kind in ("uniform", "nonuniform"))
    assert uniform[0] > 5 * nonuniform[0]
    assert nonuniform[1] > 0.005


def test_monte_carlo_cutoffs_of_p_lie_near_alpha():
    rng, groups = np.random.default_rng(5), np.arange(400) % 2
    theta = rng.normal(size=400)
    codes = BANK.draw(theta, rng)
    limits = cutoffs(calibrate(codes), theta, groups, codes < 0, 0.1, 100, rng)
    assert limits["p_total"].mean() == pytest.approx(0.1, abs=0.03)


def test_linking_undoes_a_known_change_of_scale():
    moved = ItemBank.from_thresholds(BANK.slopes * 1.3, (BANK.thresholds - 0.4) / 1.3)
    assert stocking_lord(moved, BANK, np.linspace(-4, 4, 81)) == pytest.approx((1.3, 0.4))


def test_the_range_inverts_the_noncentral_chi_square():
    """R: uniroot(function(l) pchisq(30, 2, l) - p, c(0, 200)) for p of 0.9975 and 0.05."""
    assert chance.r2_range([30], 2, 1000, tests=10) == pytest.approx((0.006440869, 0.0495815446), rel=1e-5)
    assert chance.r2_range([0.01], 2, 1000, tests=10) == (0, 0.01 / 1000)
    assert chance.noncentrality(10_001, 2, 0.025) == pytest.approx(chance.noncentrality(10_000, 2, 0.025), rel=2e-4)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("holm", [0.09, 0.004, 0.09, 0.4]),
        ("fdr", [0.16 / 3, 0.004, 0.16 / 3, 0.4]),
        ("bonferroni", [0.16, 0.004, 0.12, 1]),
    ],
)
def test_adjusted_p_values_are_those_of_p_adjust_in_r(method, expected):
    found = adjusted(np.array([0.04, 0.001, 0.03, 0.4, np.nan]), method)
    assert found == pytest.approx([*expected, np.nan], nan_ok=True)


def test_sparse_categories_join_the_one_below():
    codes = np.array([[0, 1, 1, 2, 3, 3, 4, 0, 0, 1, 1, 2, 2, 3, 3]]).T  # only 1 and 3 have two answers in each group
    assert merge_sparse(codes, np.repeat([0, 1], [7, 8]), 2).ravel()[:7].tolist() == [0, 0, 0, 0, 1, 1, 1]
