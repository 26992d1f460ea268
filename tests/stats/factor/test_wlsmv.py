"""WLSMV with thresholds, on simulated data. The R values are lavaan's, written by ordinal_reference.R."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hdpsych.stats.factor.engine.table import Entry, ParameterTable, Row
from hdpsych.stats.factor.engine.wlsmv import OrdinalSample
from hdpsych.stats.factor.invariance.design import InvarianceDesign
from hdpsych.stats.factor.polychoric import from_codes

HERE = Path(__file__).parent
DATA = pd.read_csv(HERE / "ordinal_simulated.csv")
R_VALUES = json.loads((HERE / "ordinal_r_values.json").read_text(encoding="utf-8"))
SHIFTED_ITEM = 1
TWO_FACTORS = ParameterTable(
    items=6,
    factors=2,
    rows=(
        *(Row(Entry("loading", item, item // 3)) for item in range(6)),
        Row(Entry("factor", 0, 0), fixed=1.0),
        Row(Entry("factor", 1, 1), fixed=1.0),
        Row(Entry("factor", 0, 1)),
    ),
)


def codes_and_design(name):
    case = R_VALUES[name]
    items = [f"{prefix}{number}" for prefix in case["prefixes"] for number in range(1, 7)]
    data = DATA[DATA["group"].isin(case["groups"])].dropna(subset=items, how="all")
    merged = np.array([*case["merge"], -1])
    codes = merged[data[items].fillna(-1).to_numpy(int)]
    categories = (merged.max() + 1,) * 6
    if len(case["prefixes"]) > 1:
        return [codes], InvarianceDesign(TWO_FACTORS, categories, levels=2, linked=True)
    by_group = [codes[data["group"] == group] for group in case["groups"]]
    return by_group, InvarianceDesign(TWO_FACTORS, categories, levels=len(by_group))


@pytest.fixture
def two_groups():
    codes, design = codes_and_design("five_categories")
    return OrdinalSample.of_codes(codes), design


@pytest.mark.parametrize("name", R_VALUES)
def test_each_step_from_the_default_start_is_as_in_lavaan(name):
    codes, design = codes_and_design(name)
    sample = OrdinalSample.of_codes(codes)
    before = None
    for step, expected in R_VALUES[name]["steps"].items():
        model = sample.estimate(design.table(step))
        fit = model.fit
        assert fit.df == expected["df"]
        assert fit.chisq == pytest.approx(expected["chisq"], abs=0.01)
        indices = [expected[index] for index in ("cfi", "tli", "rmsea", "srmr")]
        assert [fit.cfi, fit.tli, fit.rmsea.value, fit.srmr] == pytest.approx(indices, abs=2e-4)
        if "chisq_diff" in expected:
            assert model.against(before).chisq == pytest.approx(expected["chisq_diff"], abs=0.01)
        elif before is not None:
            assert model.against(before).df == 0
        if "means" in expected:
            rows = [design.row(level, "mean", factor) for level in range(1, design.levels) for factor in range(2)]
            errors = np.sqrt(np.diag(model.covariance))[model.table.parameter_of_row[rows]]
            assert model.row_values[rows] == pytest.approx(expected["means"], abs=1e-3)
            assert errors == pytest.approx(expected["mean_errors"], rel=2e-3)
        before = model


def test_free_thresholds_and_fixed_residual_variances_fit_as_the_correlations_alone():
    codes, design = codes_and_design("five_categories")
    table = InvarianceDesign(TWO_FACTORS, design.categories, levels=1).table("configural")
    theta = OrdinalSample.of_codes(codes[:1]).estimate(table)
    delta = OrdinalSample([from_codes(codes[0])], with_thresholds=False).estimate(TWO_FACTORS)
    assert (delta.fit.chisq, delta.fit.df, delta.fit.cfi) == pytest.approx((theta.fit.chisq, 8, theta.fit.cfi))


def test_the_jacobian_is_the_slope_of_the_residuals(two_groups):
    sample, design = two_groups
    point = sample.estimate(design.table("loadings"))
    slopes = []
    for nudge in 1e-6 * np.eye(point.table.parameters):
        slopes.append((point.residuals - point.moved(nudge).residuals) / 1e-6)
    assert point.jacobian() == pytest.approx(np.transpose(slopes), abs=1e-4)


def test_score_tests_find_the_planted_shift_and_foretell_the_difference_test(two_groups):
    sample, design = two_groups
    model = sample.estimate(design.table("intercepts"))
    tests = model.score_tests([design.constraints("intercepts", item) for item in range(6)])
    assert [test.df for test in tests] == [1] * 6
    assert np.argmax([test.chisq for test in tests]) == SHIFTED_ITEM
    released = sample.estimate(design.table("intercepts", released=[SHIFTED_ITEM]))
    assert tests[SHIFTED_ITEM].chisq == pytest.approx(model.against(released).chisq, rel=0.1)


def test_a_score_test_counts_only_what_the_release_adds(two_groups):
    sample, design = two_groups
    model = sample.estimate(design.table("thresholds"))
    # The second group's intercept and residual variance already stand for two of the four thresholds.
    thresholds, loading = model.score_tests(
        [design.constraints("thresholds", 0), np.array([design.row(1, "loading", 0)])]
    )
    assert (thresholds.df, loading.df) == (2, 0)
    assert np.isnan(loading.p)


def test_the_fit_is_the_same_with_a_marker_or_a_reversed_item(two_groups):
    sample, design = two_groups
    table = design.table("residuals")
    expected = sample.estimate(table).fit.chisq
    markers = [Row(Entry("loading", 0, 0, group), fixed=2.0) for group in range(2)]
    assert sample.estimate(table.with_rows([*markers, Row(Entry("factor", 0, 0))])).fit.chisq == pytest.approx(
        expected, rel=1e-4
    )
    codes, _ = codes_and_design("five_categories")
    for group in codes:
        group[:, 0] = 4 - group[:, 0]
    assert OrdinalSample.of_codes(codes).estimate(table).fit.chisq == pytest.approx(expected, rel=1e-4)


def test_a_start_without_variances_does_not_converge(two_groups):
    sample, design = two_groups
    table = design.table("thresholds")
    assert sample.estimate(table, start=np.zeros(len(table.rows))) == "not converged"


def test_a_higher_factor_fits_as_the_correlation_that_it_replaces():
    codes, design = codes_and_design("five_categories")
    sample = OrdinalSample.of_codes(codes[:1])
    correlated = InvarianceDesign(TWO_FACTORS, design.categories, levels=1).table("configural")
    higher = replace(correlated, factors=3).with_rows(
        [
            Row(Entry("factor", 0, 1), fixed=0.0),
            Row(Entry("factor", 2, 2), fixed=1.0),
            Row(Entry("higher", 0, 2), label="both"),
            Row(Entry("higher", 1, 2), label="both"),
        ]
    )
    assert sample.estimate(higher).fit.chisq == pytest.approx(sample.estimate(correlated).fit.chisq, rel=1e-4)


def test_a_factor_without_a_unit_is_not_identified(two_groups):
    sample, design = two_groups
    assert sample.estimate(design.table("configural").with_rows([Row(Entry("factor", 0, 0))])) == "not identified"


def test_a_loading_that_runs_away_does_not_converge():
    # The first item's communality would have to be 0.7 · 0.7 / 0.2.
    correlation = np.eye(6)
    correlation[:3, :3] = [[1, 0.7, 0.7], [0.7, 1, 0.2], [0.7, 0.2, 1]]
    correlation[3:, 3:] += 0.5 * (1 - np.eye(3))
    latent = np.random.default_rng(1).multivariate_normal(np.zeros(6), correlation, size=(2, 300))
    sample = OrdinalSample.of_codes(list(np.digitize(latent, [-0.5, 0.5])))
    assert sample.estimate(InvarianceDesign(TWO_FACTORS, (3,) * 6, levels=2).table("configural")) == "not converged"


@pytest.mark.parametrize("fault", ["empty category", "item never asked", "items never asked together"])
def test_nothing_is_identified_if_a_group_lacks_a_statistic(fault):
    codes, design = codes_and_design("five_categories")
    second_group = codes[1]
    if fault == "empty category":
        second_group[second_group[:, 0] == 4, 0] = 3
    elif fault == "item never asked":
        second_group[:, 0] = -1
    else:
        second_group[::2, 0] = -1
        second_group[1::2, 1] = -1
    assert OrdinalSample.of_codes(codes).estimate(design.table("configural")) == "not identified"
