"""Normal-theory estimation on simulated, skewed answers with gaps. normal_reference.R gives lavaan's values."""

import json
from pathlib import Path

import numpy as np
import pytest

from hdpsych.stats.factor.engine.ml import NormalFit, NormalSample, Point, Ratio
from hdpsych.stats.factor.engine.table import Entry, ParameterTable, Row

HERE = Path(__file__).parent
LAVAAN = json.loads((HERE / "normal_r_values.json").read_text(encoding="utf-8"))
DATA = np.genfromtxt(HERE / "normal_simulated.csv", delimiter=",", skip_header=1, encoding="utf-8")
ANSWERS = DATA[:, :8]
GROUPS = [ANSWERS[DATA[:, 8] == group] for group in (1, 2, 3)]


def two_factors(groups=1, equal=False, linked=False):
    """Four items each, the first of them a marker. ``equal`` ties loadings and intercepts across groups or raters."""
    rows = []
    for group in range(groups):
        for item in range(8):
            name = item % 4 if linked else item
            marker = 1.0 if item % 4 == 0 else None
            rows.append(Row(Entry("loading", item, item // 4, group), marker, f"loading {name}" if equal else ""))
            rows.append(Row(Entry("intercept", item, 0, group), None, f"intercept {name}" if equal else ""))
            rows.append(Row(Entry("residual", item, item, group)))
        rows += [Row(Entry("factor", first, second, group)) for first, second in [(0, 0), (0, 1), (1, 1)]]
        if equal and group > 0:
            rows += [Row(Entry("mean", factor, 0, group)) for factor in (0, 1)]
    if linked:
        rows += [Row(Entry("residual", item, item + 4)) for item in range(4)]
    if linked and equal:
        rows.append(Row(Entry("mean", 1)))
    return ParameterTable(8, 2, tuple(rows), groups)


def summary(model):
    fit = model.fit
    return [fit.chisq, fit.df, fit.cfi, fit.tli, fit.rmsea.value, fit.srmr, model.loglik]


@pytest.mark.parametrize("estimator", ["ml", "mlr"])
@pytest.mark.parametrize("design", ["groups", "dyads"])
def test_fit_difference_and_latent_means_are_lavaans(design, estimator):
    expected, linked = LAVAAN[f"{design}_{estimator}"], design == "dyads"
    answers = [ANSWERS] if linked else GROUPS
    sample = NormalSample(answers, robust=estimator == "mlr")
    freer, nested = (sample.estimate(two_factors(len(answers), equal, linked)) for equal in (False, True))
    assert summary(freer) == pytest.approx(expected["freer"], abs=2e-3)
    assert summary(nested) == pytest.approx(expected["nested"], abs=2e-3)
    assert summary(nested)[2:6] == pytest.approx(expected["nested"][2:6], abs=2e-5)
    assert nested.against(freer)[:2] == pytest.approx(expected["difference"], abs=2e-3)
    means = [position for position, row in enumerate(nested.table.rows) if row.entry.kind == "mean"]
    errors = np.sqrt(np.diag(nested.covariance))[nested.table.parameter_of_row[means]]
    assert nested.row_values[means] == pytest.approx(expected["means"], abs=2e-5)
    assert errors == pytest.approx(expected["means_se"], abs=2e-5)
    if estimator == "ml":
        tied = np.flatnonzero([bool(row.label) and row.fixed is None for row in nested.table.rows])
        # lavTestScore counts as df even the constraints that only identify the factors' means.
        same_test = [expected["score"][0], expected["difference"][1]]
        assert nested.score_tests([tied])[0][:2] == pytest.approx(same_test, abs=2e-3)


def test_the_robust_score_test_finds_the_planted_shift_and_is_near_the_difference_test():
    sample, table = NormalSample(GROUPS, robust=True), two_factors(3, equal=True)
    nested = sample.estimate(table)
    intercepts = [[Entry("intercept", item, 0, group) for group in range(3)] for item in range(8)]
    tests = nested.score_tests([np.array([table.position[entry] for entry in entries]) for entries in intercepts])
    assert np.argmax([test.chisq for test in tests]) == 1
    difference = nested.against(sample.estimate(table.with_rows(Row(entry) for entry in intercepts[1])))
    assert tests[1].df == difference.df == 2
    assert tests[1].chisq == pytest.approx(difference.chisq, rel=0.25)


def test_releasing_a_marker_adds_no_degree_of_freedom():
    (test,) = NormalSample([ANSWERS], robust=True).estimate(two_factors()).score_tests([np.array([0])])
    assert test.df == 0
    assert np.isnan(test.chisq)


@pytest.mark.parametrize("robust", [False, True])
def test_units_do_not_matter(robust):
    rescaled = (ANSWERS + 1000) * np.array([1e-4, 1, 1e5, 7, 1e3, 1e-3, 1, 1e6])
    first, second = (NormalSample([x], robust).estimate(two_factors(linked=True)) for x in (ANSWERS, rescaled))
    assert summary(second)[:6] == pytest.approx(summary(first)[:6], rel=1e-6)


def test_the_observed_information_is_minus_the_slope_of_the_score_with_higher_factors_and_means():
    paths = [Entry("higher", 0, 2), Entry("higher", 1, 2), Entry("higher", 2, 3), Entry("loading", 1, 2)]
    others = [Entry("factor", 2, 2), Entry("factor", 3, 3), Entry("mean", 2), Entry("mean", 3)]
    rows = two_factors(equal=True, linked=True).with_rows(Row(entry) for entry in paths + others).rows
    table, patterns = ParameterTable(8, 4, rows), NormalSample([ANSWERS], robust=True).patterns
    is_variance = [row.entry.kind in ("factor", "residual") and row.entry.first == row.entry.second for row in rows]
    values = table.nearest_parameters(np.random.default_rng(1).uniform(0.2, 0.6, len(rows)) + is_variance)
    slopes = [
        (Point(table, values + step, patterns).score - Point(table, values - step, patterns).score) / 2e-5
        for step in 1e-5 * np.eye(len(values))
    ]
    assert Point(table, values, patterns).observed_information == pytest.approx(-np.array(slopes), abs=1e-5)


def test_items_never_answered_together_cost_a_degree_of_freedom():
    answers = ANSWERS.copy()
    answers[::2, 0] = answers[1::2, 7] = np.nan
    model = NormalSample([answers], robust=True).estimate(two_factors())
    assert isinstance(model, NormalFit)
    assert model.fit.df == 36 - 17 - 1


@pytest.mark.parametrize("robust", [False, True])
def test_awkward_samples_and_models_fail(robust):
    unanswered, twins = ANSWERS.copy(), ANSWERS.copy()
    unanswered[:, 2] = np.nan
    twins[:, 2] = twins[:, 1]
    assert NormalSample([unanswered], robust).estimate(two_factors()) == "not identified"
    assert NormalSample([twins], robust).estimate(two_factors()) == "not converged"
    assert NormalSample([ANSWERS[:7]], robust).estimate(two_factors()) == "not converged"
    no_scale = two_factors().with_rows([Row(Entry("loading", 0, 0))])
    assert NormalSample([ANSWERS], robust).estimate(no_scale) == "not identified"


def test_a_negative_scaling_gives_no_test():
    assert np.isnan(Ratio(statistic=4.0, df=2, mean=-0.5).test.p)
