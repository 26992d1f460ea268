"""Exploratory WLSMV and the comparison of numbers of factors, on simulated answers."""

import numpy as np
import pandas as pd
import pytest

from hdpsych import InputError
from hdpsych.stats.factor import efa_wlsmv, geomin
from hdpsych.study.outputs import output_files

SCALES = {"s": {"items": "x*", "range": [0, 3]}}
WLSMV = {"extraction": "wlsmv", "rotation": "geomin", "factors": 2}
TWO_FACTORS = np.kron(np.eye(2), np.full((4, 1), 0.8))


def simulated(loadings, rows=500):
    correlation = loadings @ loadings.T
    np.fill_diagonal(correlation, 1)
    latent = np.random.default_rng(3).normal(size=(rows, len(loadings))) @ np.linalg.cholesky(correlation).T
    return pd.DataFrame(np.digitize(latent, [-0.8, 0, 0.8])).add_prefix("x")


def report(outcome):
    return output_files(outcome.results, ["html"])["report.html"].decode()


def test_the_comparison_shows_the_planted_number_and_why_a_row_is_empty(analyse):
    outcome = analyse(simulated(TWO_FACTORS), "efa", WLSMV | {"compare": [5, 1, 2]}, scales=SCALES)
    facts = outcome("s")
    assert facts.terms("chisq") == ["1", "2", "5"]
    assert facts.value("cfi", 1) < 0.9 < 0.99 < facts.value("cfi", 2)
    assert facts.value("chisq") == facts.value("chisq", 2)
    assert facts.value("chisq", 5) is None
    assert "8 items identify at most 4" in outcome.message("compared_not_identified")
    html = report(outcome)
    assert "Not identified" in html
    assert f"ε = {geomin.EPSILON}, and the best of {geomin.STARTS} random starts" in html


def test_the_comparison_stands_when_too_many_factors_are_extracted(analyse):
    outcome = analyse(simulated(TWO_FACTORS), "efa", WLSMV | {"factors": 6, "compare": 2}, scales=SCALES)
    assert "at most 4 factors" in outcome.message("failed")
    assert outcome("s").value("df", 2) == 13


def test_a_model_that_does_not_converge_has_no_fit_and_is_not_confirmed(analyse, monkeypatch):
    monkeypatch.setattr(efa_wlsmv, "_STEPS", 1)
    efa = {"efa": WLSMV | {"compare": [2]}}
    outcome = analyse(simulated(TWO_FACTORS), "cfa", {"from_efa": "efa"}, scales=SCALES, analyses=efa)
    assert {"not_converged", "compared_not_converged"} <= outcome.codes
    assert [fact.value for fact in outcome("s").at(analysis="efa").all("chisq")] == [None, None]
    assert "no model to confirm" in outcome.message("failed")


def test_a_heywood_case_is_named(analyse):
    answers = simulated(np.array([[1.15], [0.6], [0.6], [0.5]]), rows=2000)
    outcome = analyse(answers, "efa", WLSMV | {"factors": 1, "compare": [1]}, scales=SCALES)
    assert outcome("s").value("communality", "x0") > 1
    assert outcome("s").value("admissible") == outcome("s").value("admissible", 1) == 0
    assert "x0" in outcome.message("heywood")
    assert "x0" in outcome.message("compared_heywood")


@pytest.mark.parametrize("extraction", ["wlsmv", "paf"])
def test_a_cfa_confirms_what_was_found(analyse, extraction):
    efa = {"efa": WLSMV | {"extraction": extraction, "half": "first"}}
    outcome = analyse(simulated(TWO_FACTORS), "cfa", {"from_efa": "efa"}, scales=SCALES, analyses=efa)
    loadings = outcome("s").all("loading")
    groups = {"".join(fact.term for fact in loadings if fact.versus == factor) for factor in ("F1", "F2")}
    assert groups == {"x0x1x2x3", "x4x5x6x7"}


@pytest.mark.parametrize(
    ("options", "message"),
    [({"compare": [1, 2]}, "needs `extraction: wlsmv`"), (WLSMV | {"correlation": "pearson"}, "fits polychoric")],
)
def test_options_that_do_not_go_together_are_refused(analyse, options, message):
    with pytest.raises(InputError, match=message):
        analyse(simulated(TWO_FACTORS), "efa", options, scales=SCALES)
