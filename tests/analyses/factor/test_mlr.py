"""`estimator: mlr` in cfa, on skewed answers with gaps. stats/factor/normal_reference.R has lavaan's values."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hdpsych.analyses.factor import preparation
from hdpsych.analyses.factor.model_text import NamedModel
from hdpsych.stats.factor.cfa.solution import fit_ml, fit_mlr
from hdpsych.stats.factor.engine.saturated import Saturated
from hdpsych.stats.inference.design import Design
from hdpsych.study.outputs import output_files

REFERENCE = Path(__file__).parents[2] / "stats" / "factor"
LAVAAN = json.loads((REFERENCE / "normal_r_values.json").read_text(encoding="utf-8"))["single"]
FRAME = pd.read_csv(REFERENCE / "normal_simulated.csv").drop(columns="group")
SCALE = {"range": [-20, 20], "continuous": True, "min_answered": 1}
SCALES = {"a": {"items": "x1..x4", **SCALE}, "b": {"items": "x5..x8", **SCALE}}
NAMES = list(FRAME)
TABLE = NamedModel.of({"a": NAMES[:4], "b": NAMES[4:]}).table(NAMES)
MLR = {"estimator": "mlr"}


def test_fit_loadings_and_modification_indices_are_lavaans(analyse):
    outcome = analyse(FRAME, "cfa", MLR, scales=SCALES)
    facts = outcome("a+b")
    rmsea = facts.get("rmsea")
    fit = [*map(facts.value, ["chisq", "df", "cfi", "tli", "rmsea"]), rmsea.lower, rmsea.upper, facts.value("srmr")]
    assert fit == pytest.approx(LAVAAN["fit"], rel=1e-4)
    assert facts.get("chisq").n == len(FRAME)
    for statistic in ("loading", "loading_se"):
        assert [fact.value for fact in facts.all(statistic)] == pytest.approx(LAVAAN[statistic], abs=1e-5)
    assert [fact.se for fact in facts.all("loading")] == pytest.approx(LAVAAN["loading_se"], abs=1e-5)
    indices = facts.all("modification_index")[:5]
    assert [f"{fact.term} {fact.versus}" for fact in indices] == LAVAAN["index_of"]
    assert [fact.value for fact in indices] == pytest.approx(LAVAAN["index"], abs=1e-3)
    assert [fact.value for fact in facts.all("expected_change")[:5]] == pytest.approx(LAVAAN["change"], abs=1e-4)
    assert "ml_not_normal" not in outcome.codes
    assert b"full-information" in output_files(outcome.results, ["html"])["report.html"]


def test_without_gaps_the_solution_is_that_of_ml():
    answers = FRAME.dropna().to_numpy()
    design = Design.independent(len(answers))
    mlr, plain = fit_mlr(TABLE, answers, design, len(answers)), fit_ml(TABLE, answers, design)
    assert mlr.estimates.loadings == pytest.approx(plain.estimates.loadings, abs=1e-3)
    assert mlr.residuals == pytest.approx(plain.residuals, abs=1e-3)
    assert mlr.robust.baseline.trace == pytest.approx(plain.robust.baseline.trace)
    # These agree only in large samples from a true model, since ml rests on the expected information.
    assert mlr.robust.residual_se == pytest.approx(plain.robust.residual_se, rel=0.2)
    assert mlr.robust.misfit.trace == pytest.approx(plain.robust.misfit.trace, rel=0.1)


def test_repeating_each_persons_row_adds_no_certainty():
    answers, design = FRAME.to_numpy(), Design.independent(len(FRAME))
    once = fit_mlr(TABLE, answers, design, len(answers))
    twice = fit_mlr(TABLE, np.vstack([answers, answers]), design[np.tile(np.arange(len(answers)), 2)], 2 * len(answers))
    assert twice.robust.errors.loadings == pytest.approx(once.errors.loadings, rel=1e-4)
    assert twice.robust.residual_se == pytest.approx(once.robust.residual_se, rel=1e-4)
    assert twice.robust.misfit.chisq == pytest.approx(once.robust.misfit.chisq, rel=1e-4)
    assert twice.robust.baseline.chisq == pytest.approx(once.robust.baseline.chisq, rel=1e-4)


def test_a_negative_scaling_factor_leaves_the_fit_empty(analyse, monkeypatch):
    monkeypatch.setattr(Saturated, "trace", 0.0)
    outcome = analyse(FRAME, "cfa", MLR, scales=SCALES)
    assert [outcome("a+b").value(name) for name in ("chisq", "cfi", "tli", "rmsea")] == [None] * 4
    assert "no_scaled_test" in outcome.codes
    assert output_files(outcome.results, ["html"])["report.html"]


def test_twin_items_and_too_many_items_are_refused(analyse, monkeypatch):
    twins = analyse(FRAME.assign(x2=FRAME.x1), "cfa", MLR, scales=SCALES)
    assert "x1 and x2" in twins.message("perfect_correlation")
    assert "no two items alike" in twins.message("failed")
    monkeypatch.setattr(preparation, "MOST_ITEMS_FOR_MLR", 7)
    assert "at most 7 items" in analyse(FRAME, "cfa", MLR, scales=SCALES).message("failed")


ROBUST = ("cfi_robust", "tli_robust", "rmsea_robust")
FLATTERED = "design/mlr_fit_flattered_by_gaps"


def test_the_robust_indices_are_lavaans_and_come_only_with_gaps(analyse):
    facts = analyse(FRAME, "cfa", MLR, scales=SCALES)("a+b")
    # lavaan 0.6-14: cfi.robust, tli.robust and rmsea.robust, with estimator = "MLR", missing = "fiml"
    assert [*map(facts.value, ROBUST)] == pytest.approx([0.9834676, 0.9756365, 0.0643736], abs=1e-5)
    assert not analyse(FRAME.dropna(), "cfa", MLR, scales=SCALES)("a+b").all("cfi_robust")


def test_losing_answers_does_not_improve_the_verdict(fault):
    outcome = fault(FLATTERED)
    assert [*map(outcome("q").value, ROBUST)] == pytest.approx([0.9637233, 0.9516310, 0.0638159], abs=1e-5)  # lavaan
    assert outcome("q").value("cfi") == pytest.approx(0.979, abs=1e-3)
    verdict = outcome.verdict("structure", "q")
    assert not verdict.firm and "only_srmr" in outcome.codes
    assert [check.statistic for check in verdict.checks] == [*ROBUST, "srmr"]
    report = output_files(outcome.results, ["html"])["report.html"]
    assert b"but not for robust RMSEA" in report and b"Fit was judged by the robust CFI" in report


def test_a_users_criterion_reads_the_robust_index(fault):
    criteria = {"properties": {"fit": {"rules": {"rmsea": {"any": "cfa.rmsea < 0.06"}}}}}
    assert fault(FLATTERED, criteria=criteria).verdict("fit", "q").grade == "insufficient"
