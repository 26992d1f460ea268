"""The optional parts of `reliability`, on invented answers. Values from R 4.2 name the call that gave them."""

import numpy as np
import pytest

from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.reliability.omega import _moves_without_each, omega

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


def scale(items, **more):
    return {"items": list(items), "range": [0, 3], **more}


def test_omega_with_gaps_is_that_of_factanal(analyse):
    """From factanal(covmat = cov2cor(cov(x, use = "pairwise")), factors = 1)."""
    fact = analyse(ANSWERS, "reliability", {"omega": True}, scales={"s": scale("abcde")})("s").get("omega")
    assert fact.value == pytest.approx(0.919657, abs=1e-5)
    assert fact.lower < fact.value < fact.upper < 1
    assert fact.n == 22


def test_one_step_agrees_with_refitting_without_each_person(monkeypatch):
    rng = np.random.default_rng(1)
    x = rng.normal(size=(2000, 1)) * [1, 2, 0.5, 1, 1] + rng.normal(size=(2000, 5))
    x[:, :2] += rng.normal(size=(2000, 1))  # one factor does not fit
    x[rng.random(x.shape) < 0.1] = np.nan
    steps = []

    def keep(*arguments):
        steps.append(_moves_without_each(*arguments))
        return steps[-1]

    monkeypatch.setattr("hdpsych.stats.reliability.omega._moves_without_each", keep)
    whole = omega(x, pairwise_moments(x), np.arange(2000)).estimate.value
    for row in range(3):
        rest = np.delete(x, row, axis=0)
        refitted = omega(rest, pairwise_moments(rest), np.arange(1999)).estimate.value
        assert steps[0][row] == pytest.approx(refitted - whole, rel=0.02)


def test_repeating_peoples_rows_does_not_narrow_omegas_interval():
    once = omega(MATRIX, pairwise_moments(MATRIX), np.arange(22)).estimate
    repeated = np.tile(MATRIX, (3, 1))
    thrice = omega(repeated, pairwise_moments(repeated), np.tile(np.arange(22), 3)).estimate
    assert thrice.upper - thrice.lower == pytest.approx(once.upper - once.lower, rel=0.05)


def test_ordinal_alpha_is_psychs(analyse):
    """psych::alpha(psych::polychoric(x, correct = 0)$rho)."""
    facts = analyse(ANSWERS, "reliability", {"ordinal_alpha": True}, scales={"s": scale("bcd")})("s")
    assert facts.value("ordinal_alpha") == pytest.approx(0.7773, abs=1e-3)


def test_split_half_and_sem(analyse):
    """cor(a + c, b + d), cor(a + c, b) and sd(rowSums(x)) * sqrt(1 - alpha); the corrections by hand."""
    scales = {"even": scale("abcd"), "odd": scale("abc"), "mean": scale("abcd", score="mean")}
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
    outcome = analyse(ANSWERS | {"b": second}, "reliability", EVERYTHING, scales={"s": scale("abc")})
    assert outcome("s").value(statistic) is None
    assert f"{statistic}_undefined" in outcome.codes


@pytest.mark.parametrize(("copies", "definite", "probable"), [(1, 0, 1), (5, 1, 0)])
def test_multitrait_counts_successes_by_two_standard_errors(analyse, copies, definite, probable):
    """By cor(), a has .766 with b and .893 with c + d, a failure. b has .559 with c + d: its lead of .207 lies between
    2 / √110 and 2 / √22. The other scale runs the other way, which must not help."""
    columns = {item: answers * copies for item, answers in ANSWERS.items()}
    scales = {"s": scale("ab"), "t": scale("cd", reverse=["c", "d"]), "all": scale("abcd")}
    outcome = analyse(columns, "reliability", {"multitrait": True}, scales=scales)
    facts = outcome("s")
    assert facts.value("item_scale", "a", "s") == pytest.approx(0.76579529)
    assert facts.value("item_scale", "a", "t") == pytest.approx(-0.89263157)
    assert (facts.value("scaling_definite"), facts.value("scaling_probable")) == (definite, probable)
    assert facts.value("scaling_success") == 50
    assert "leaves out all" in outcome.message("multitrait_left_out")


def test_scales_that_share_an_item_get_no_multitrait_table(analyse):
    outcome = analyse(ANSWERS, "reliability", {"multitrait": True}, scales={"s": scale("abc"), "t": scale("cd")})
    assert not outcome("s").all("item_scale")
    assert "multitrait_too_few_scales" in outcome.codes
