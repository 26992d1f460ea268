"""By hand: means 2, 5 and 8 with variance 1 in groups of three give F = 27 and eta squared = 0.9."""

import pytest

COLUMNS = {"stage": ["pre"] * 3 + ["early"] * 3 + ["late"] * 3, "x": list(range(1, 10))}
DECLARED = {"stage": {"levels": ["pre", "early", "late"]}}
OPTIONS = {"between": "stage", "measures": "x"}


def test_levels_keep_their_declared_order_else_they_are_sorted(analyse):
    facts = analyse(COLUMNS, "groups", OPTIONS, variables=DECLARED)("x")
    assert (facts.value("f"), facts.value("eta_squared")) == pytest.approx((27, 0.9))
    assert facts.value("difference", "late", "pre") == pytest.approx(6)
    assert analyse(COLUMNS, "groups", OPTIONS)("x").terms("mean") == ["early", "late", "pre"]


@pytest.mark.parametrize(
    ("order", "met"),
    [("increasing", 1), ("decreasing", 0), (["pre", "late"], 1), ({"x": ["early", "pre", "late"]}, 0)],
)
def test_the_expected_order_is_a_hypothesis(analyse, order, met):
    outcome = analyse(COLUMNS, "groups", {**OPTIONS, "order": order}, variables=DECLARED)
    assert (outcome("x").value("hypothesis_met"), outcome().value("hypotheses_met_pct")) == (met, 100 * met)


def test_a_text_measure_gets_a_chi_square(analyse):
    outcome = analyse({"stage": list("aaaabbbb"), "x": list("fffmfmmm")}, "groups", OPTIONS)
    assert (outcome("x").value("chisq"), outcome("x").value("df")) == pytest.approx((2, 1))
    assert "sparse_table" in outcome.codes


@pytest.mark.parametrize(
    ("stage", "x", "empty", "code"),
    [
        ("aaab", [1, 2, 3, 4], "welch_f", "group_of_one"),
        ("aabb", [1, 1, 2, 2], "f", "no_variance"),
        ("aabb", [1, 2, None, None], "f", "too_few_groups"),
    ],
)
def test_awkward_groups_give_empty_values_with_a_notice(analyse, stage, x, empty, code):
    outcome = analyse({"stage": list(stage), "x": x}, "groups", OPTIONS)
    assert outcome("x").value(empty) is None
    assert code in outcome.codes
