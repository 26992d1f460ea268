"""Markers, equal parameters and higher factors, against lavaan (see constraints.R) on simulated items."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hdpsych.analyses.factor.model_text import parse_model
from hdpsych.stats.factor.cfa.solution import fit_ml
from hdpsych.stats.inference.design import Design

R = json.loads(Path(__file__).with_name("constraints.json").read_text(encoding="utf-8"))
FRAME = pd.read_csv(Path(__file__).with_name("simulated.csv"))
SCALES = {"x": {"items": "x1..x12", "range": [0, 4]}}
NORMAL_95 = 1.959964


@pytest.mark.parametrize(("estimator", "name"), [(estimator, name) for estimator in R for name in R[estimator]])
def test_a_constrained_model_agrees_with_lavaan(analyse, estimator, name):
    case = R[estimator][name]
    facts = analyse(FRAME, "cfa", {"model": case["model"], "estimator": estimator}, scales=SCALES)("x")
    assert [facts.value(statistic) for statistic in ("chisq", "df", "cfi")] == pytest.approx(case["fit"], rel=2e-4)
    assert len(facts.all("loading")) == len(case["loadings"])
    for row in case["loadings"]:
        estimates = [facts.value(statistic, row["rhs"], row["lhs"]) for statistic in ("loading", "loading_se")]
        assert estimates == pytest.approx([row["est.std"], row["se"]], abs=2e-4)
    for fact, row in zip(facts.all("factor_correlation"), case["correlations"], strict=True):
        assert [fact.value, (fact.upper - fact.value) / NORMAL_95] == pytest.approx(
            [row["est.std"], row["se"]], abs=2e-4
        )
    indices = {frozenset([fact.term, fact.versus]): fact for fact in facts.all("modification_index")}
    for row in case["mi"]:
        index = indices[frozenset([row["lhs"], row["rhs"]])]
        assert index.value == pytest.approx(row["mi"], rel=2e-3)
        # lavaan has no change for a correlation with a residual whose variance is 0.
        change = pytest.approx(row["sepc.all"], rel=2e-3) if "sepc.all" in row else None
        assert facts.value("expected_change", index.term, index.versus) == change
    assert {fact.term: fact.value for fact in facts.all("omega")} == pytest.approx(case["omega"], abs=2e-4)


def test_ml_does_not_depend_on_units_that_the_constraints_allow():
    """x2 and x3 share a loading, and so a unit. The fixed variance of x4 is converted with it."""
    items = ["x1", "x2", "x3", "x4", "x5"]
    answers = FRAME[items].dropna().to_numpy()
    model = "f =~ 1*x1 + p*x2 + p*x3 + x4 + x5\nx4 ~~ {}*x4"
    design = Design.independent(len(answers))
    plain = fit_ml(parse_model(model.format(0.06), items).table(items), answers, design)
    scaled = fit_ml(parse_model(model.format(60000), items).table(items), answers * [1e4, 1e-3, 1e-3, 1e3, 7], design)
    assert scaled.fit.chisq == pytest.approx(plain.fit.chisq, rel=1e-6)
    assert scaled.estimates.loadings == pytest.approx(plain.estimates.loadings, abs=1e-5)
    assert scaled.robust.errors.loadings == pytest.approx(plain.robust.errors.loadings, abs=1e-5)


def test_ml_tests_a_model_with_nothing_to_estimate():
    """By hand: n (tr SΣ⁻¹ − ln|SΣ⁻¹| − 3)."""
    items = ["x1", "x2", "x3"]
    answers = FRAME[items].dropna().to_numpy()
    model = parse_model("f =~ 1*x1 + 1*x2 + 1*x3; f ~~ 0.2*f; x1 ~~ 1*x1; x2 ~~ 1*x2; x3 ~~ 1*x3", items)
    fit = fit_ml(model.table(items), answers, Design.independent(len(answers))).fit
    ratio = np.cov(answers.T, bias=True) @ np.linalg.inv(0.2 + np.eye(3))
    assert (fit.chisq, fit.df) == pytest.approx(
        (len(answers) * (np.trace(ratio) - np.log(np.linalg.det(ratio)) - 3), 6)
    )
