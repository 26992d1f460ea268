"""WLSMV, geomin and principal axes, against lavaan and psych (see exploratory.R) and planted loadings."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hdpsych.stats.factor.efa import explore, rotated_solution
from hdpsych.stats.factor.efa_wlsmv import WeightedCorrelations
from hdpsych.stats.factor.geomin import geomin
from hdpsych.stats.factor.polychoric import polychorics

R = json.loads(Path(__file__).with_name("exploratory.json").read_text(encoding="utf-8"))
FRAME = pd.read_csv(Path(__file__).with_name("simulated.csv"))


def implied(loadings):
    correlation = loadings @ loadings.T
    np.fill_diagonal(correlation, 1)
    return correlation


@pytest.fixture(scope="module")
def weighted():
    return WeightedCorrelations(polychorics(FRAME.to_numpy()), len(FRAME))


@pytest.mark.parametrize("factors", [1, 2, 3])
def test_the_fit_is_lavaans(weighted, factors):
    fit = weighted.extract(factors).fit
    chisq, *others = R["fit"][factors - 1]
    assert fit.chisq == pytest.approx(chisq, abs=2e-3)
    assert [fit.df, fit.p, fit.cfi, fit.tli, fit.rmsea.value, fit.srmr] == pytest.approx(others, abs=1e-4)


@pytest.mark.parametrize("order", [np.arange(12), np.random.default_rng(1).permutation(12)])
def test_geomin_is_lavaans_in_any_order_of_the_items(order):
    matrix = polychorics(FRAME.to_numpy()[:, order])
    extracted = WeightedCorrelations(matrix, len(FRAME)).extract(3)
    solution = rotated_solution(matrix.correlation, extracted.loadings, True, "wlsmv", "geomin")
    assert solution.converged
    assert solution.loadings == pytest.approx(np.array(R["loadings"])[order], abs=1e-3)
    assert solution.factor_correlation == pytest.approx(np.array(R["phi"]), abs=1e-3)


def test_geomin_finds_a_simple_structure_and_has_no_rival_for_it():
    planted = np.kron(np.eye(2), np.full((4, 1), 0.7))
    rotated = geomin(planted @ np.linalg.cholesky([[1, 0.4], [0.4, 1]]))
    assert np.sort(np.abs(rotated.loadings)) == pytest.approx(np.sort(planted), abs=0.01)
    assert rotated.rival_difference == 0


def test_geomin_tells_of_a_rival_when_any_of_three_clusters_could_lie_on_a_factor():
    """By hand: moving a factor by 60° to the next cluster changes a loading of 0 to 0.7 cos 60°."""
    angles = np.radians(np.repeat([0, 60, 120], 3))
    rotated = geomin(0.7 * np.column_stack([np.cos(angles), np.sin(angles)]))
    assert rotated.rival_difference == pytest.approx(0.35, abs=1e-3)


def test_principal_axes_are_psychs():
    solution = explore(FRAME.corr().to_numpy(), 3, "paf", "none")
    assert solution.converged
    assert solution.loadings == pytest.approx(np.array(R["principal_axes"]), abs=1e-4)


def test_principal_axes_name_a_heywood_case_in_a_matrix_that_is_not_positive_definite():
    correlation = implied(np.array([[1.3], [0.7], [0.7], [0.6], [0.6]]))
    assert np.linalg.eigvalsh(correlation).min() < 0
    solution = explore(correlation, 1, "paf", "none")
    assert solution.converged
    assert solution.heywood.tolist() == [True, False, False, False, False]
