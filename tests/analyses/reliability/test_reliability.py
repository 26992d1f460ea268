"""Invented answers. Values are worked by hand, or name the call in R 4.2 that gave them."""

import numpy as np
import pytest

from hdpsych.stats.pairwise import moves_without_each, pairwise_moments
from hdpsych.stats.reliability.omega import omega
from tests.robustness.cohort import cohort

A, B = [1, 2, 3, 4], [1, 3, 2, 4]  # variances 5/3, covariance 4/3, so alpha is 8/9
DIGITS = {
    "a": "2031122302131020321123",
    "b": "2130123312021120231013",
    "c": "1032212303130121320223",
    "d": "3021113202232010311132",
    "e": "20311.3301121.30222023",
}
ANSWERS = {item: [None if digit == "." else int(digit) for digit in digits] for item, digits in DIGITS.items()}
MATRIX = np.array(list(ANSWERS.values()), dtype=float).T
EVERYTHING = {"omega": True, "ordinal_alpha": True, "split_half": True, "sem": True}


def scale(*items, **more):
    return {"s": {"items": list(items), "range": [1, 5], "min_answered": 1, **more}}


def zero_to_three(items, **more):
    return {"items": list(items), "range": [0, 3], **more}


def test_rows_without_any_answer_are_left_out_and_counted(analyse):
    outcome = analyse({"a": [*A, None], "b": [*B, None]}, "reliability", scales=scale("a", "b"))
    assert outcome("s").get("alpha").n == 4
    assert outcome("s").value("alpha") == pytest.approx(8 / 9)
    assert outcome("s").value("inter_item", "a", "b") == pytest.approx(0.8)
    assert "1 row" in outcome.message("rows_without_answers")


def test_listwise_drops_what_pairwise_keeps(analyse):
    columns = {"a": [*A, 5], "b": [*B, None]}
    assert analyse(columns, "reliability", scales=scale("a", "b"))("s").get("alpha").n == 5
    listwise = analyse(columns, "reliability", {"deletion": "listwise"}, scales=scale("a", "b"))
    assert listwise("s").value("alpha") == pytest.approx(8 / 9)
    assert "listwise" in listwise.codes


def test_an_unreversed_item_is_named_and_not_reversed(analyse):
    outcome = analyse({"a": A, "b": B, "c": A, "d": A[::-1]}, "reliability", scales=scale(*"abcd"))
    assert outcome("s").value("item_total", "d") < 0
    assert "negative for d." in outcome.message("negative_item_total")


def test_a_constant_item_has_empty_values_and_a_notice(analyse):
    outcome = analyse({"a": A, "b": B, "c": [2] * 4}, "reliability", scales=scale(*"abc"))
    assert outcome("s").value("item_total", "c") is None
    assert outcome("s").value("alpha") == pytest.approx(2 / 3)
    assert "same answer to c" in outcome.message("constant_item")


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"a": [1, 2], "b": [2, 3]}, "too_few_rows"),
        ({"a": [1, 2, None, None], "b": [None, None, 1, 2]}, "pair_undefined"),
        ({"a": A, "b": [None] * 4}, "too_few_answers"),
        ({"a": A, "b": A[::-1]}, "alpha_undefined"),
    ],
)
def test_no_alpha_is_made_up(analyse, columns, code):
    outcome = analyse(columns, "reliability", scales=scale("a", "b"))
    assert outcome("s").value("alpha") is None
    assert code in outcome.codes


def test_half_of_a_scale_left_unreversed_is_named(analyse):
    frame, scales = cohort(0).query("visit == 1"), {"s": {"items": "m1..m6", "range": [1, 4]}}
    outcome = analyse(frame.assign(m4=5 - frame.m4, m6=5 - frame.m6), "reliability", scales=scales)
    assert "m2, m4, m6" in outcome.message("opposed_items")
    assert (
        not {"opposed_items", "negative_item_total"}
        & analyse(frame.assign(m2=5 - frame.m2), "reliability", scales=scales).codes
    )


@pytest.mark.parametrize("data", [{}, {"person": "id"}])
def test_several_rows_of_one_person_get_a_warning_unless_they_are_kept_apart(analyse, data):
    study = {"scales": {"s": {"items": "w1..w4", "range": [1, 4]}}, "data": data}
    assert "repeated_people" in analyse(cohort(0, 20), "reliability", **study).codes
    assert "repeated_people" not in analyse(cohort(0, 20), "reliability", {"by": "visit"}, **study).codes


def test_omega_with_gaps_is_that_of_factanal(analyse):
    """From factanal(covmat = cov2cor(cov(x, use = "pairwise")), factors = 1)."""
    fact = analyse(ANSWERS, "reliability", {"omega": True}, scales={"s": zero_to_three("abcde")})("s").get("omega")
    assert fact.value == pytest.approx(0.919657, abs=1e-5)
    assert fact.lower < fact.value < fact.upper < 1
    assert (fact.n, fact.people, fact.link) == (22, 22, "alpha")
    assert fact.se > 0


def test_one_step_agrees_with_refitting_without_each_person(monkeypatch):
    rng = np.random.default_rng(1)
    x = rng.normal(size=(2000, 1)) * [1, 2, 0.5, 1, 1] + rng.normal(size=(2000, 5))
    x[:, :2] += rng.normal(size=(2000, 1))  # one factor does not fit
    x[rng.random(x.shape) < 0.1] = np.nan
    steps = []

    def keep(*arguments):
        steps.append(moves_without_each(*arguments))
        return steps[-1]

    monkeypatch.setattr("hdpsych.stats.reliability.omega.moves_without_each", keep)
    whole = omega(x, pairwise_moments(x), np.arange(2000)).estimate.value
    for row in range(3):
        rest = np.delete(x, row, axis=0)
        refitted = omega(rest, pairwise_moments(rest), np.arange(1999)).estimate.value
        assert steps[0][row].sum() == pytest.approx(refitted - whole, rel=0.02)


def test_repeating_peoples_rows_does_not_narrow_omegas_interval():
    once = omega(MATRIX, pairwise_moments(MATRIX), np.arange(22)).estimate
    repeated = np.tile(MATRIX, (3, 1))
    thrice = omega(repeated, pairwise_moments(repeated), np.tile(np.arange(22), 3)).estimate
    assert thrice.upper - thrice.lower == pytest.approx(once.upper - once.lower, rel=0.05)


def test_ordinal_alpha_is_psychs(analyse):
    """psych::alpha(psych::polychoric(x, correct = 0)$rho)."""
    facts = analyse(ANSWERS, "reliability", {"ordinal_alpha": True}, scales={"s": zero_to_three("bcd")})("s")
    assert facts.value("ordinal_alpha") == pytest.approx(0.7773, abs=1e-3)


def test_split_half_and_sem(analyse):
    """cor(a + c, b + d), cor(a + c, b) and sd(rowSums(x)) * sqrt(1 - alpha); the corrections by hand."""
    scales = {"even": zero_to_three("abcd"), "odd": zero_to_three("abc"), "mean": zero_to_three("abcd", score="mean")}
    outcome = analyse(ANSWERS, "reliability", {"split_half": True, "sem": True}, scales=scales)
    assert outcome("even").value("split_half_r") == pytest.approx(0.80299988)
    assert outcome("even").value("split_half") == pytest.approx(2 * 0.80299988 / 1.80299988)
    r2, shares = 0.6827238**2, 2 / 9
    horst = (np.sqrt(r2**2 + 4 * r2 * (1 - r2) * shares) - r2) / (2 * (1 - r2) * shares)
    assert outcome("odd").value("split_half") == pytest.approx(horst)
    assert outcome("even").value("sem") == pytest.approx(1.2780758)
    assert outcome("mean").value("sem") == pytest.approx(1.2780758 / 4)


@pytest.mark.parametrize(
    ("second", "statistic"),
    [
        (ANSWERS["a"], "omega"),
        ([1] * 22, "ordinal_alpha"),
        ([3 - answer for answer in ANSWERS["a"]], "split_half"),
        ([None] * 22, "sem"),
    ],
)
def test_what_cannot_be_computed_is_empty_with_a_reason(analyse, second, statistic):
    outcome = analyse(ANSWERS | {"b": second}, "reliability", EVERYTHING, scales={"s": zero_to_three("abc")})
    assert outcome("s").value(statistic) is None
    assert f"{statistic}_undefined" in outcome.codes


@pytest.mark.parametrize(("copies", "definite", "probable"), [(1, 0, 1), (5, 1, 0)])
def test_multitrait_counts_successes_by_two_standard_errors(analyse, copies, definite, probable):
    """By cor(), a has .766 with b and .893 with c + d, a failure. b has .559 with c + d: its lead of .207 lies between
    2 / √110 and 2 / √22. The other scale runs the other way, which must not help."""
    columns = {item: answers * copies for item, answers in ANSWERS.items()}
    scales = {"s": zero_to_three("ab"), "t": zero_to_three("cd", reverse=["c", "d"]), "all": zero_to_three("abcd")}
    outcome = analyse(columns, "reliability", {"multitrait": True}, scales=scales)
    facts = outcome("s")
    assert facts.value("item_scale", "a", "s") == pytest.approx(0.76579529)
    assert facts.value("item_scale", "a", "t") == pytest.approx(-0.89263157)
    assert (facts.value("scaling_definite"), facts.value("scaling_probable")) == (definite, probable)
    assert facts.value("scaling_success") == 50
    assert "leaves out all" in outcome.message("multitrait_left_out")


def test_scales_that_share_an_item_get_no_multitrait_table(analyse):
    outcome = analyse(
        ANSWERS, "reliability", {"multitrait": True}, scales={"s": zero_to_three("abc"), "t": zero_to_three("cd")}
    )
    assert not outcome("s").all("item_scale")
    assert "multitrait_too_few_scales" in outcome.codes
