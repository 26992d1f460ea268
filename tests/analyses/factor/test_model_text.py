"""Pasted lavaan syntax and second-order models, on simulated answers."""

import numpy as np
import pandas as pd
import pytest

from hdpsych import InputError
from hdpsych.analyses.factor.model_text import Setting, parse_model
from hdpsych.stats.factor.engine.moments import Moments
from hdpsych.study.outputs import output_files

ITEMS = ["x1", "x2", "x3", "x4"]
SCALES = {name: {"items": f"{name}1..{name}4", "range": [0, 3]} for name in "abc"}
WITH_TOTAL = SCALES | {"total": {"sum_of": ["a", "b", "c"]}}


def three_factors(ab, ac, bc, rows=800):
    """The factors correlate as given, and every item loads 0.8."""
    rng = np.random.default_rng(5)
    traits = rng.multivariate_normal([0] * 3, [[1, ab, ac], [ab, 1, bc], [ac, bc, 1]], rows)
    latent = 0.8 * np.repeat(traits, 4, axis=1) + 0.6 * rng.normal(size=(rows, 12))
    names = [f"{factor}{item}" for factor in "abc" for item in range(1, 5)]
    return pd.DataFrame(np.digitize(latent, [-0.8, 0, 0.8]), columns=names)


def test_model_text_takes_comments_continuations_and_fixed_values():
    model = parse_model("# note\nf =~ NA*x + 0.5*y +\n  z; g =~ u\n  + v\nf ~~ 0*g\nx ~~ u + v", list("xyzuv"))
    table = model.table(list("xyzuv"))
    matrices = Moments.of(table, table.row_values(np.full(table.parameters, np.nan)))
    np.testing.assert_equal(matrices.loadings.T, [[np.nan, 0.5, np.nan, 0, 0], [0, 0, 0, np.nan, np.nan]])
    np.testing.assert_equal(matrices.factor_residuals, [[np.nan, 0], [0, 1]])
    np.testing.assert_equal(matrices.residual_covariance[0], [np.nan, 0, 0, np.nan, np.nan])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("f =~ item1 + itm2", "Did you mean `item2`"),
        ("f = item1 + item2", "exactly one"),
        ("f =~ item1 + item2\nitem1 ~ item2", "regressions and intercepts"),
        ("f =~ item1 + + item2", "name is missing"),
        ("f =~ item1 item2", "not an item"),
        ("f =~ exp(1)*item1 + item2", "not supported"),
        ("f =~ item1 + item1", "twice"),
        ("f =~ item1 + g\ng =~ f", "loads on itself"),
        ("f =~ item1\nf ~~ item1", "a factor and an item"),
        ("item1 =~ item2", "name of an item"),
        ("# nothing", "no factor"),
    ],
)
def test_a_typo_in_the_model_is_explained(text, words):
    with pytest.raises(InputError, match=words):
        parse_model(text, ["item1", "item2"])


def test_a_marker_loading_leaves_the_fit_as_it_is(fault):
    """The values are those of lavaan::cfa, without and with `ordered = TRUE`."""
    facts = fault("models/cfa_marker_loading").results.facts
    values = {(fact.analysis, fact.statistic): fact.value for fact in facts}
    for analysis, chisq in {"plain": 26.30, "marker": 26.30, "markerw": 27.88}.items():
        assert (values[analysis, "chisq"], values[analysis, "df"]) == pytest.approx((chisq, 19), abs=0.005)


def test_ml_fits_items_in_their_own_units(fault):
    """The SDs run from 0.05 to 900. The value is lavaan's."""
    assert fault("models/cfa_ml_raw_units")("motor+cog").value("chisq") == pytest.approx(6.796, abs=0.001)


@pytest.mark.parametrize("text", ["f =~ 1*a*x1 + a*x2 + x3", "f =~ a*x1 + b*x2 + x3; a == b; 1 == b"])
def test_parameters_equal_to_a_fixed_one_are_fixed(text):
    assert parse_model(text, ITEMS).loadings["f"] == {"x1": Setting(1.0), "x2": Setting(1.0), "x3": Setting()}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("f =~ a*x1 + b*x2\nd := a - b", "defined parameters"),
        ("f =~ a*x1 + b*x2\na > 0", "inequalities"),
        ("f =~ a*x1 + b*x2\na == 2*b", "Formulas are not supported"),
        ("f =~ a*x1 + b*x2\na == z", "must join a label"),
        ("f =~ x1 + x2\nx1 | t1", "thresholds"),
        ("f =~ c(a, b)*x1 + x2", "several groups"),
        ("f =~ 1*a*x1 + 2*a*x2", "different values"),
        ("f =~ NA*x1 + 1*x1", "contradict"),
        ('f =~ x1 + equal("f =~ x4")*x2', "not stated"),
    ],
)
def test_what_is_not_supported_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        parse_model(text, ITEMS)


def test_constraints_that_may_surprise_get_a_notice(analyse):
    frame = three_factors(0.5, 0.5, 0.5, rows=200)
    ordinal = analyse(frame, "cfa", {"model": "f =~ a1 + a2 + a3 + a4\na1 ~~ 0.3*a1"}, scales=SCALES)
    assert "residual variance of a1" in ordinal.message("failed")
    across = analyse(frame, "cfa", {"model": "f =~ a1 + p*a2 + a3\ng =~ b1 + p*b2 + b3"}, scales=SCALES)
    assert "across f, g" in across.message("fixed_factor_variances")


@pytest.mark.parametrize(("correlation", "dominates"), [(0.81, True), (0.3, False)])
def test_a_total_is_one_dimensional_under_a_dominant_second_order_factor(analyse, correlation, dominates):
    """By hand, the general factor explains 9.6²r of a variance of 9.6²r + 3 · 3.2²(1 − r) + 12 · 0.36."""
    outcome = analyse(three_factors(*[correlation] * 3), "cfa", {"second_order": True}, scales=WITH_TOTAL)
    facts = outcome("a+b+c")
    general = 9.6**2 * correlation
    omega = general / (general + 3 * 3.2**2 * (1 - correlation) + 12 * 0.36)
    assert facts.value("omega", "general") == pytest.approx(omega, abs=0.05)
    assert (facts.value("one_dimensional", "a"), facts.value("one_dimensional", "total")) == (1, dominates)
    if dominates:
        report = output_files(outcome.results, ["html"])["report.html"].decode()
        assert all(words in report for words in ("The second-order model", "Loadings of factors", "of 12 items"))


@pytest.mark.parametrize("estimator", ["wlsmv", "ml"])
def test_a_heywood_case_among_the_factors_is_shown(analyse, estimator):
    """The first factor would need a loading of √(0.7 × 0.7 / 0.3) = 1.28."""
    options = {"second_order": True, "estimator": estimator}
    facts = analyse(three_factors(0.7, 0.7, 0.3), "cfa", options, scales=SCALES)("a+b+c")
    assert facts.value("loading", "a", "general") == pytest.approx(1.28, abs=0.15)
    assert facts.value("admissible") == 0


def test_a_second_order_factor_needs_three_scales(analyse):
    with pytest.raises(InputError, match="three or more scales"):
        analyse(three_factors(0, 0, 0), "cfa", {"second_order": True, "scales": ["a", "b"]}, scales=SCALES)
