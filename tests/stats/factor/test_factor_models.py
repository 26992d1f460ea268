"""Against lavaan and psych (see reference.R) on simulated binary and polytomous items with gaps."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from hdpsych.stats.factor.bivariate_normal import cdf
from hdpsych.stats.factor.cfa.scales import ordinal_omega
from hdpsych.stats.factor.cfa.standardized import FactorModel
from hdpsych.stats.factor.efa import explore
from hdpsych.stats.factor.engine import wlsmv
from hdpsych.stats.factor.engine.fit import rmsea
from hdpsych.stats.factor.factorability import bartlett, eigenvalues, kmo
from hdpsych.stats.factor.parallel import parallel_analysis
from hdpsych.stats.factor.polychoric import polychorics

R = json.loads(Path(__file__).with_name("r_values.json").read_text(encoding="utf-8"))
FRAME = pd.read_csv(Path(__file__).with_name("simulated.csv"))
SCALES = {"x": {"items": "x1..x12", "range": [0, 4]}}


def simulated_answers(loadings, rows, cuts, seed):
    """Normal responses to independent factors, cut into categories."""
    rng = np.random.default_rng(seed)
    common = rng.normal(size=(rows, loadings.shape[1])) @ loadings.T
    latent = common + rng.normal(size=common.shape) * np.sqrt(1 - (loadings**2).sum(axis=1))
    return np.digitize(latent, cuts).astype(float)


@pytest.mark.parametrize("rho", [-0.999, -0.8, 0.0, 0.29, 0.7, 0.92, 0.93, 0.999])
def test_bivariate_normal_agrees_with_scipy(rho):
    h, k = np.array([[-2.5, 0, 0.7]]), np.array([[-0.3, 0, 3.0]])
    expected = [
        [multivariate_normal.cdf([a, b], cov=[[1, rho], [rho, 1]], abseps=1e-10, releps=1e-10) for b in k[0]]
        for a in h[0]
    ]
    np.testing.assert_allclose(cdf(h, k, np.array([rho]))[0], expected, atol=1e-7)


def test_polychorics_kmo_and_bartlett():
    matrix = polychorics(FRAME.to_numpy()).correlation
    np.testing.assert_allclose(matrix, R["polychoric"], atol=2e-5)
    empty_cell = polychorics(np.column_stack([FRAME.x1, FRAME.x1 * FRAME.x4])).correlation[0, 1]
    assert empty_cell == pytest.approx(R["empty_cell"], abs=2e-5)
    assert kmo(matrix).overall == pytest.approx(R["kmo"], abs=1e-4)
    assert bartlett(FRAME.corr().to_numpy(), 350).chisq == pytest.approx(R["bartlett"])


@pytest.mark.parametrize("case", R["efa"], ids=lambda case: f"{case['extraction']}-{case['rotation']}")
def test_efa_agrees_with_psych(case):
    solution = explore(np.array(R["polychoric"]), 3, case["extraction"], case["rotation"])
    np.testing.assert_allclose(solution.loadings, case["loadings"], atol=3e-3)
    np.testing.assert_allclose(solution.communality, case["communality"], atol=2e-3)
    if case["phi"] is None:
        assert solution.factor_correlation is None
    else:
        np.testing.assert_allclose(solution.factor_correlation, case["phi"], atol=3e-3)
    assert solution.converged


@pytest.mark.parametrize("estimator", ["wlsmv", "ml"])
@pytest.mark.parametrize("name", ["three", "modified"])
def test_cfa_agrees_with_lavaan(analyse, estimator, name):
    case = R[estimator][name]
    facts = analyse(FRAME, "cfa", {"model": case["model"], "estimator": estimator}, scales=SCALES)("x")
    fit = [facts.value(statistic) for statistic in ("chisq", "df", "cfi", "tli")]
    rmsea = facts.get("rmsea")
    fit += [rmsea.value, rmsea.lower, rmsea.upper, facts.value("srmr")]
    assert fit == pytest.approx(case["fit"], rel=2e-4, abs=1e-5)
    for row in case["loadings"]:
        estimates = [facts.value(statistic, row["rhs"], row["lhs"]) for statistic in ("loading", "loading_se")]
        assert estimates == pytest.approx([row["est.std"], row["se"]], abs=2e-4)
    assert facts.value("factor_correlation", "a", "b") == pytest.approx(case["phi"][0][1], abs=2e-4)
    for index, row in zip(facts.all("modification_index"), case["mi"], strict=False):
        assert {index.term, index.versus} == {row["lhs"], row["rhs"]}
        assert index.value == pytest.approx(row["mi"], rel=1e-3)
        assert facts.value("expected_change", index.term, index.versus) == pytest.approx(row["sepc.all"], rel=2e-3)
    assert len(facts.all("modification_index")) >= len(case["mi"])
    for statistic in ("omega", "ave"):
        assert [fact.value for fact in facts.all(statistic)] == pytest.approx(case[statistic], abs=2e-4)


def test_the_standard_error_of_rmsea_is_the_spread_of_its_estimates():
    df, n, true_rmsea = 50, 500, 0.08
    chisq = np.random.default_rng(0).noncentral_chisquare(df, true_rmsea**2 * df * n, 20_000)
    spread = np.sqrt((chisq - df) / (df * n)).std()
    assert rmsea(df + true_rmsea**2 * df * n, df, n).se == pytest.approx(spread, rel=0.02)
    assert np.isnan(rmsea(df - 1, df, n).se)


def test_ordinal_omega_is_the_correlation_between_parallel_sums():
    loadings, cuts = np.full((5, 1), 0.7), [0.2, 1.0]
    answers = simulated_answers(np.vstack([loadings, loadings]), 200_000, cuts, 1)
    model = FactorModel(loadings, np.eye(1), np.eye(5) * 0.51)
    simulated = np.corrcoef(answers[:, :5].sum(axis=1), answers[:, 5:].sum(axis=1))[0, 1]
    assert ordinal_omega(model, np.tile(cuts, (5, 1)), [np.arange(len(cuts) + 1)] * 5)[0] == pytest.approx(
        simulated, abs=0.004
    )


@pytest.mark.parametrize("cuts", [[0.6], [0.3, 0.9, 1.4, 1.9]], ids=["binary", "skewed"])
@pytest.mark.parametrize("factors", [0, 1, 2, 3])
def test_parallel_analysis_finds_the_true_number_of_factors(factors, cuts):
    loadings = np.kron(np.eye(factors), np.full((12 // factors, 1), 0.75)) if factors else np.zeros((12, 1))
    suggested = []
    for seed in range(5):
        answers = simulated_answers(loadings, 500, cuts, seed)
        observed = eigenvalues(polychorics(answers).correlation)
        suggested.append(parallel_analysis(answers, observed, "polychoric", 40, np.random.default_rng(seed)).factors)
    assert suggested.count(factors) >= 4


@pytest.mark.parametrize(("kind", "options"), [("efa", {"factors": 1}), ("cfa", {}), ("cfa", {"estimator": "ml"})])
def test_a_heywood_case_is_inadmissible(analyse, kind, options):
    # One factor would need a loading of √(0.7 × 0.7 / 0.3) = 1.28 on the first item.
    latent = np.random.default_rng(2).multivariate_normal([0] * 3, [[1, 0.7, 0.7], [0.7, 1, 0.3], [0.7, 0.3, 1]], 2000)
    frame = pd.DataFrame(np.digitize(latent, [-1, 0, 1]), columns=list("abc"))
    outcome = analyse(frame, kind, options, scales={"x": {"items": list("abc"), "range": [0, 3]}})
    assert (outcome("x").value("converged"), outcome("x").value("admissible")) == (1, 0)
    assert " a " in outcome.message("heywood")


def test_a_fit_that_runs_out_of_steps_gives_no_estimates(analyse, monkeypatch):
    monkeypatch.setattr(wlsmv, "MAX_STEPS", 1)
    outcome = analyse(FRAME, "cfa", scales=SCALES)
    assert "did not converge" in outcome.message("failed")
    assert (outcome("x").value("converged"), outcome("x").all("loading")) == (0, [])


def test_ml_with_too_few_factors_finds_one_peak_whatever_the_order_of_the_items():
    loadings = np.kron(np.eye(3), np.ones((4, 1))) * np.repeat([0.8, 0.75, 0.7], 4)[:, None]
    correlation = loadings @ (0.3 + 0.7 * np.eye(3)) @ loadings.T
    np.fill_diagonal(correlation, 1)
    first = explore(correlation, 2, "ml", "varimax").communality
    assert first[:8].min() > 0.5 > first[8:].max()  # the weakest factor is the one left out
    for order in np.random.default_rng(0).permuted(np.tile(np.arange(12), (4, 1)), axis=1):
        again = explore(correlation[np.ix_(order, order)], 2, "ml", "varimax").communality
        assert again == pytest.approx(first[order], abs=1e-6)
