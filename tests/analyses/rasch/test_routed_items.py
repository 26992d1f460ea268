"""A Rasch analysis when answers decide which items are given, and when people come in sites."""

import numpy as np
import pandas as pd
import pytest

from hdpsych.report.build import build_document
from tests.stats.rasch import gaps
from tests.stats.rasch.planted import SHARED, draw

SCALES = {"s": {"items": "q1..q5", "range": [0, 3], "min_answered": 1}}


def frame_of(codes):
    frame = pd.DataFrame(np.where(codes < 0, np.nan, codes), columns=["q1", "q2", "q3", "q4", "q5"])
    return frame.assign(g=frame.index % 2, site=frame.index % 10)


def complete(n=400):
    rng = np.random.default_rng(1)
    return draw(SHARED, rng.normal(0, 1.3, n), rng)


def test_routed_items_get_the_locations_of_mirt_and_no_verdict(fault):
    outcome = fault("design/rasch_routed_items", criteria="cosmin")
    facts = outcome("q")
    assert [facts.value("location", item) for item in ("q5", "q12")] == pytest.approx([-1.45, 1.61], abs=0.005)
    assert not facts.all("misfit") and not facts.all("infit")
    assert outcome.verdict("structure", "q").grade == "indeterminate"
    assert "marginal estimates" in outcome.message("routed_items")


@pytest.mark.parametrize("model", ["partial_credit", "rating_scale"])
def test_a_skip_rule_withholds_the_tests_of_groups(analyse, model):
    frame, options = frame_of(gaps.skip_rule(complete(), None, None)), {"between": "g", "model": model}
    outcome = analyse(frame, "rasch", options, scales=SCALES, criteria="cosmin", data={"cluster": "site"})
    assert outcome("s").value("routed") and not outcome("s").all("andersen_p")
    assert outcome.verdict("invariance").grade == "indeterminate"
    assert "by marginal maximum likelihood" in str(build_document(outcome.results))


def test_stopping_at_the_first_failure_fixes_no_spread_and_gives_no_thresholds(analyse):
    passed = (complete() > 0).astype(int)
    codes = np.where(np.pad(passed.cumprod(axis=1)[:, :-1], ((0, 0), (1, 0)), constant_values=1), passed, -1)
    outcome = analyse(frame_of(codes), "rasch", scales=SCALES)
    assert not outcome("s").all("location") and "no unique solution" in outcome.message("routed_items")


def test_sites_set_the_degrees_of_freedom_and_not_the_head_count(analyse):
    facts = analyse(frame_of(complete(200)), "rasch", {"between": "g"}, scales=SCALES, data={"cluster": "site"})("s")
    assert (facts.get("location", "q1").df, facts.get("location", "q1").people) == (9, 200)
    assert facts.get("conditional_infit", "q1").people > 150
