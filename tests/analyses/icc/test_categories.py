"""Made-up ratings. Each test says where its values come from."""

import numpy as np
import pytest
from statsmodels.stats.inter_rater import aggregate_raters, fleiss_kappa

from hdpsych import InputError
from hdpsych.stats.icc import kappa

CELLS = [20, 5, 1, 4, 10, 3, 0, 2, 5]
A = np.repeat([1, 1, 1, 2, 2, 2, 3, 3, 3], CELLS)
B = np.repeat([1, 2, 3, 1, 2, 3, 1, 2, 3], CELLS)
WORDS = np.array(["", "none", "mild", "bad"])
WIDE = {"categories": {"x": ["a", "b"]}}


def stacked(first, second):
    return {"who": [*range(len(first))] * 2, "rater": np.repeat(["p", "q"], len(first)), "x": [*first, *second]}


@pytest.mark.parametrize(
    ("weights", "value", "variance"),
    [(np.eye(3), 0.507874016, 0.010841667), (kappa.quadratic_weights(np.arange(3.0)), 0.67032967, 0.008617003)],
)
def test_kappa_and_its_variance_match_other_software(weights, value, variance):
    """psych::cohen.kappa, but the weighted variance is that of statsmodels. Both divide by n, and Gwet by n − 1."""
    result = kappa.cohen_kappa(np.column_stack([A, B]) - 1, weights, np.arange(50))
    assert (result.value, result.se**2 * 49 / 50) == pytest.approx((value, variance), rel=1e-6)


@pytest.mark.parametrize("estimator", [kappa.fleiss_kappa, kappa.gwet_ac])
def test_the_linearised_error_is_near_a_jackknife_by_hand_and_counts_people(estimator):
    counts = kappa.category_counts(np.column_stack([A, B, np.roll(A, 3)]) - 1, 3)
    weights = kappa.quadratic_weights(np.arange(3.0))
    without_each = [estimator(np.delete(counts, row, axis=0), weights, np.arange(49)).value for row in range(50)]
    error = estimator(counts, weights, np.arange(50)).se
    assert error == pytest.approx(7 * np.std(without_each), rel=0.05)
    assert estimator(np.tile(counts, (2, 1)), weights, np.tile(np.arange(50), 2)).se == pytest.approx(error)


def test_coded_columns(analyse):
    """The interval is R's prop.test(35, 50, correct = FALSE). AC is by hand, from the shares 0.50, 0.34 and 0.16."""
    facts = analyse({"a": A, "b": B}, "icc", WIDE)("x")
    percent = facts.get("percent_agreement")
    assert (percent.value, percent.lower, percent.upper) == pytest.approx((70, 56.24965, 80.896447))
    assert percent.se == pytest.approx(100 * (0.7 * 0.3 / 50) ** 0.5)
    assert facts.value("weighted_kappa") == pytest.approx(0.67032967)
    spread = 1 - 0.5**2 - 0.34**2 - 0.16**2
    assert facts.value("gwet_ac1") == pytest.approx((0.7 - spread / 2) / (1 - spread / 2))
    assert facts.value("gwet_ac2") == pytest.approx(((35 + 14 * 0.75) / 50 - spread) / (1 - spread))


def test_text_as_a_measure_is_unordered_categories_in_either_layout(analyse):
    long = analyse(stacked(WORDS[A], WORDS[B]), "icc", {"subject": "who", "rater": "rater", "measures": "x"})("x")
    wide = analyse({"a": WORDS[A], "b": WORDS[B]}, "icc", {"columns": {"x": ["a", "b"]}})("x")
    for facts in (long, wide):
        assert facts.value("cohen_kappa") == pytest.approx(0.507874016)
        assert not facts.all("weighted_kappa")


def test_three_raters_get_the_kappa_of_statsmodels(analyse):
    columns = {"a": A, "b": B, "c": np.roll(A, 3)}
    facts = analyse(columns, "icc", {"categories": {"x": list(columns)}, "ordered": False})("x")
    table, _ = aggregate_raters(np.column_stack(list(columns.values())))
    assert facts.value("fleiss_kappa") == pytest.approx(fleiss_kappa(table))
    assert not facts.all("gwet_ac2")


def test_weighted_fleiss_kappa_by_hand():
    """For 0 0 1, 1 2 2 and 0 0 0, pa = (5/6 + 5/6 + 1) / 3, and pe = 1 − 2 var / 4 with var = 2/3."""
    counts = kappa.category_counts(np.array([[0, 0, 1], [1, 2, 2], [0, 0, 0]]), 3)
    result = kappa.fleiss_kappa(counts, kappa.quadratic_weights(np.arange(3.0)), np.arange(3))
    assert result.value == pytest.approx((8 / 9 - 2 / 3) / (1 / 3))


def test_items_keep_their_weighted_kappa_and_gain_an_interval(analyse):
    scales = {name: {"items": [item], "range": [1, 3]} for name, item in {"p": "a", "c": "b"}.items()}
    options = {"columns": {"x": ["p", "c"]}, "item_agreement": True}
    facts = analyse({"a": A, "b": B}, "icc", options, scales=scales)("x")
    (weighted,) = facts.all("weighted_kappa")
    assert weighted.lower < weighted.value == pytest.approx(0.67032967)
    assert facts.value("percent_agreement", "a") == pytest.approx(70)


def test_a_rare_category_gets_a_note(analyse):
    assert "lopsided_prevalence" in analyse({"a": [0] * 46 + [1] * 4, "b": [1] * 3 + [0] * 46 + [1]}, "icc", WIDE).codes


def test_one_category_throughout_has_no_kappa(analyse):
    outcome = analyse({"a": ["no"] * 6, "b": ["no"] * 6}, "icc", WIDE)
    assert outcome("x").value("cohen_kappa") is None
    assert "kappa_undefined" in outcome.codes


def test_columns_that_are_coded_differently_are_refused(analyse):
    with pytest.raises(InputError, match="no category in common"):
        analyse({"a": A, "b": WORDS[B]}, "icc", WIDE)
