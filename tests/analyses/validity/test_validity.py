"""By hand: x and y correlate at 0.8, x and z at −0.8."""

import numpy as np
import pytest

from hdpsych import InputError

COLUMNS = {"x": [1, 2, 3, 4], "y": [1, 3, 2, 4], "z": [4, 2, 3, 1], "flat": [1, 1, 1, 1]}


@pytest.mark.parametrize(
    ("hypothesis", "met"),
    [
        ({"against": "y", "sign": "positive", "min": 0.79}, 1),
        ({"against": "y", "min": 0.81}, 0),
        ({"against": "z", "min": 0.7}, 1),
        ({"against": "z", "sign": "positive", "min": 0.7}, 0),
        ({"against": "z", "sign": "negative", "max": 0.79}, 0),
        ({"against": "flat", "max": 0.3}, None),
    ],
)
def test_bounds_apply_to_the_size_and_sign_to_the_direction(analyse, hypothesis, met):
    outcome = analyse(COLUMNS, "validity", {"measures": "x", "hypotheses": {"measure": "x", **hypothesis}})
    assert outcome("x").value("hypothesis_met", versus=hypothesis["against"]) == met


def test_an_untestable_hypothesis_does_not_raise_the_share(analyse):
    hypotheses = [{"measure": "x", "against": name, "min": 0.5} for name in ("y", "flat")]
    outcome = analyse(COLUMNS, "validity", {"measures": "x", "hypotheses": hypotheses})
    assert outcome().value("hypotheses_met_pct") == 50
    assert {"hypotheses_untested", "r_undefined"} <= outcome.codes


def test_two_hypotheses_on_a_pair_need_names(analyse):
    same = {"measure": "x", "against": "y", "min": 0.5}
    with pytest.raises(InputError, match="`name`"):
        analyse(COLUMNS, "validity", {"measures": "x", "hypotheses": [same, same]})
    outcome = analyse(COLUMNS, "validity", {"measures": "x", "hypotheses": [same, {**same, "name": "again"}]})
    assert outcome("x").value("hypothesis_met", "again", "y") == 1


def test_one_correlation_may_be_expected_to_exceed_another(analyse):
    x, first, second = np.random.default_rng(1).normal(size=(3, 200))
    columns = {"x": x, "near": -x + 0.5 * first, "far": x + 3 * second}
    hypotheses = [{"measure": "x", "against": a, "exceeds": b} for a, b in [("near", "far"), ("far", "near")]]
    facts = analyse(columns, "validity", {"measures": "x", "hypotheses": hypotheses})("x")
    assert [fact.value for fact in facts.all("hypothesis_met")] == [1, 0]
    assert facts.value("r", versus="near") < 0


def test_a_scale_against_its_own_item_gets_a_notice(analyse):
    scales = {"s": {"items": ["x", "y"], "range": [1, 4]}}
    assert "shared_items" in analyse(COLUMNS, "validity", {"against": "x"}, scales=scales).codes


def test_shared_items_invalidate_only_the_correlation_that_they_inflate(analyse):
    scales = {"s": {"items": ["x", "y"], "range": [1, 4]}}
    outcome = analyse(COLUMNS, "validity", {"against": ["x", "z"]}, scales=scales)
    (notice,) = [notice for notice in outcome.results.notices if notice.code == "shared_items"]
    assert notice.weight == "invalidates"
    assert notice.applies_to(outcome("s").get("r", versus="x"))
    assert not notice.applies_to(outcome("s").get("r", versus="z"))
