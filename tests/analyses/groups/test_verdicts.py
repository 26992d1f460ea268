"""Unequal spread, repeated rows and how sure an order is. All data are simulated."""

import numpy as np
import pytest
from scipy.stats import brunnermunzel

from hdpsych.analyses.groups.groups import record_order
from hdpsych.analyses.job import Context, Job
from hdpsych.results.recorder import Recorder
from hdpsych.stats.groups.anova import trend_p
from hdpsych.stats.groups.robust import robust_trend_p
from hdpsych.stats.inference.design import Design

FAULT = "verdicts/groups_unequal_spread"


def simulated(rng, means, size, rows=1):
    samples = [np.repeat(rng.normal(mean, size=size), rows) + rng.normal(0, 0.2, size * rows) for mean in means]
    return samples, [np.repeat(np.arange(size) + group * size, rows) for group in range(len(means))]


def test_classical_intervals_warn_of_unequal_spread_and_an_undeclared_order(fault):
    outcome = fault(FAULT)
    assert "unequal_spread" in outcome.codes
    assert "early, late, premanifest" in outcome.message("order_undeclared")
    assert outcome.verdict("construct_validity").grade == "indeterminate"


def test_robust_pairs_are_games_and_howells(fault):
    """R: qtukey and ptukey on the standard error and df of t.test(late, early); oneway.test."""
    outcome = fault(FAULT, intervals="robust", variables={"stage": {"levels": ["premanifest", "early", "late"]}})
    facts = outcome("s")
    difference = facts.get("difference", "late", "early")
    assert (difference.lower, difference.upper) == pytest.approx((4.51104955, 10.65561712))
    assert facts.value("games_howell_p", "late", "early") == pytest.approx(7.29462836e-07, rel=1e-3)
    assert (facts.value("welch_f"), facts.value("welch_df")) == pytest.approx((98.9368276, 56.6582403))
    assert facts.value("hypothesis_met") == 1
    assert not {"unequal_spread", "order_undeclared"} & outcome.codes


@pytest.mark.parametrize(
    ("levels", "order", "variables"),
    [
        ([1, 2], "increasing", {}),
        (["a", "b"], ["a", "b"], {}),
        (["a", "b"], "increasing", {"g": {"levels": ["a", "b"]}}),
    ],
)
def test_numbers_and_listed_levels_have_an_order(analyse, levels, order, variables):
    options = {"between": "g", "measures": "x", "order": order}
    outcome = analyse({"g": np.repeat(levels, 10), "x": range(20)}, "groups", options, variables=variables)
    assert "order_undeclared" not in outcome.codes


def test_copies_of_a_persons_row_change_no_robust_result(analyse):
    samples, _ = simulated(np.random.default_rng(1), [0, 0.5, 1], 8)
    once = {"id": np.arange(24), "g": np.repeat([1, 2, 3], 8), "x": np.concatenate(samples)}
    results = []
    for copies in (1, 4):
        columns = {name: np.tile(values, copies) for name, values in once.items()}
        options = {"between": "g", "measures": "x"}
        outcome = analyse(columns, "groups", options, data={"person": "id"}, intervals="robust")
        facts = outcome("x")
        results.append([facts.value("welch_p"), facts.get("mean", "1").upper, facts.get("difference", "3", "1").lower])
        assert "small_group" in outcome.codes
    assert results[1] == pytest.approx(results[0])


def test_with_two_groups_the_robust_trend_is_brunner_and_munzels_test():
    rng = np.random.default_rng(2)
    narrow, wide = rng.normal(0, 1, 60).round(), rng.normal(2, 4, 15).round()
    p = robust_trend_p([narrow, wide], [np.arange(60), np.arange(60, 75)])
    assert p == pytest.approx(brunnermunzel(narrow, wide, alternative="less").pvalue)


def test_the_robust_trend_holds_its_level_with_repeated_rows():
    rng = np.random.default_rng(3)
    draws = [simulated(rng, [0, 0, 0], 20, rows=4) for _ in range(100)]
    assert np.mean([robust_trend_p(samples, people) < 0.05 for samples, people in draws]) < 0.08
    assert np.mean([trend_p(samples) < 0.05 for samples, _ in draws]) > 0.12


@pytest.mark.parametrize(
    ("means", "size", "expected"),
    [
        ([0, 0.6, 1.2], 200, (1, 1, False)),
        ([0, 1.5, 0.8], 200, (0, 0, False)),
        ([0, 0, 0], 1000, (0, 1, False)),
        ([0, 0.2, 0.4], 8, (0, 1, True)),
    ],
    ids=["clear", "reversed", "absent", "missed by chance"],
)
def test_how_sure_a_planted_order_is(means, size, expected):
    samples, people = simulated(np.random.default_rng(4), means, size)
    job = Job(None, Recorder(type="groups"), Context(seed=1, intervals="robust"))
    names = ["a", "b", "c"]
    designs = {name: Design(persons, persons) for name, persons in zip(names, people, strict=True)}
    record_order(dict(zip(names, samples, strict=True)), designs, names, job)
    (support,) = [fact for fact in job.out.facts if fact.grounds]
    assert (support.robust_lower, support.robust_upper, support.grounds.within_chance) == expected
    assert (support.people, support.grounds.adequate) == (3 * size, 150)
