"""Drop-out. All data are simulated, and the right values are planted in them."""

import numpy as np
import pandas as pd
import pytest

from hdpsych.errors import InputError
from hdpsych.results.recorder import Recorder
from hdpsych.study.outputs import output_files

LONG = {"measures": "y", "subject": "id", "time": "visit", "from": 0, "to": 2}
EVERYONE = {**LONG, "everyone": True}
RISES = [{"measure": "y", "sign": "positive"}]


def cohort(leaves, people=400, change=0.0):
    """Three visits. ``leaves`` says from the scores and a uniform draw who misses the last."""
    rng = np.random.default_rng(1)
    y = rng.normal(size=(people, 1)) + np.cumsum(rng.normal(change / 2, 0.6, (people, 3)), axis=1)
    y[leaves(y, rng.random(people)), 2] = np.nan
    return pd.DataFrame(
        {"id": np.repeat(range(people), 3), "visit": np.tile(range(3), people), "y": y.ravel()}
    ).dropna()


def after_a_bad_middle_visit(y, _):
    return y[:, 1] - y[:, 0] + 0.3 * y[:, 1] > 0.5


@pytest.fixture
def proposals(monkeypatch):
    made = []
    monkeypatch.setattr(Recorder, "propose", lambda _, variant, **__: made.append(variant))
    return made


def test_those_who_left_are_described_and_the_verdict_is_not_firm(fault):
    outcome = fault("design/dropout_unwarned")
    assert "116 subjects, who scored 1.33 SD higher" in outcome.message("dropouts_differ")
    assert outcome("motor").value("dropout_pct") == 29
    assert not outcome.verdict("responsiveness", "motor").firm


def test_a_wide_file_gives_the_estimate_and_the_tipping_point(fault):
    change = {"columns": {"motor": ["before", "after"]}, "hypotheses": [{"measure": "motor", "sign": "positive"}]}
    outcome = fault("design/dropout_unwarned", analyses={"change": {**change, "everyone": True}})
    estimate = outcome("motor").get("mean_change_all")
    assert estimate.lower < 0 < estimate.upper
    assert estimate.n == 400
    assert outcome("motor").value("hypothesis_met", versus="srm") == 0
    assert outcome("motor").value("tipping_point") == pytest.approx(-estimate.lower / 0.29, rel=0.05)
    report = output_files(outcome.results, ["html"])["report.html"].decode()
    assert "higher than predicted to change the result of the hypothesis" in report


def test_a_middle_visit_explains_who_left(analyse, proposals):
    frame = cohort(after_a_bad_middle_visit)
    outcome = analyse(frame, "change", EVERYONE)
    estimate = outcome("y").get("mean_change_all")
    assert outcome("y").get("mean_change").upper < 0 < estimate.upper
    assert estimate.lower < 0
    assert "at visit 1" in outcome.message("dropouts_differ")
    assert not proposals
    named = frame.assign(visit=frame.visit.map({0: "start", 1: "week 6", 2: "end"}))
    in_words = analyse(named, "change", {**EVERYONE, "from": "start", "to": "end"})
    assert in_words("y").value("mean_change_all") == pytest.approx(estimate.value)


@pytest.mark.parametrize(("share", "proposed", "codes"), [(0.02, 0, []), (0.1, 1, []), (0.3, 1, ["many_dropouts"])])
def test_random_drop_out_leaves_the_verdict_firm_unless_it_is_heavy(analyse, proposals, share, proposed, codes):
    frame = cohort(lambda _, draw: draw < share, change=0.5)
    outcome = analyse(frame, "change", {**LONG, "hypotheses": RISES}, criteria="cosmin")
    assert outcome.verdict("responsiveness", "y").firm == (not codes)
    assert len(proposals) == proposed
    assert [code for code in outcome.codes if "dropouts" in code] == codes


@pytest.mark.parametrize(("change", "firm"), [(0.25, False), (1.0, True)])
def test_a_verdict_from_everyone_is_firm_only_far_from_the_tipping_point(analyse, change, firm):
    frame = cohort(lambda y, draw: y[:, 0] + draw > 1, change=change)
    outcome = analyse(frame, "change", {**EVERYONE, "hypotheses": RISES}, criteria="cosmin")
    assert outcome("y").value("hypothesis_met", versus="srm") == 1
    assert outcome.verdict("responsiveness", "y").firm == firm


def test_visits_that_cannot_be_used_are_named(analyse):
    frame = cohort(after_a_bad_middle_visit)
    middle = frame[frame.visit == 1]
    sparse, twice = middle[:3].assign(visit=0.5), pd.concat([middle, middle]).assign(visit=1.5)
    constant, later = middle.assign(visit=1.7, y=1)[:200], middle.assign(visit=3)
    outcome = analyse(pd.concat([frame, sparse, twice, constant, later]), "change", EVERYONE)
    assert "visit 0.5, visit 1.7, visit 1.5" in outcome.message("visits_left_out")
    assert outcome("y").terms("mean_all") == ["from", "1", "to"]


def test_scores_that_do_not_vary_give_no_estimate(analyse):
    frame = cohort(after_a_bad_middle_visit)
    outcome = analyse(frame.assign(y=frame.y * (frame.visit > 0)), "change", {**EVERYONE, "hypotheses": RISES})
    assert "everyone_not_estimated" in outcome.codes
    assert outcome("y").value("hypothesis_met", versus="srm") is None


def test_everyone_needs_two_occasions(analyse):
    options = {"measures": "y", "subject": "id", "rate": "visit", "everyone": True}
    with pytest.raises(InputError, match="`from` and `to`"):
        analyse(cohort(after_a_bad_middle_visit), "change", options)


def test_the_slope_within_people_is_not_offered_as_safer(fault):
    message = fault("design/rate_warning_offers_biased_figure").message("unequal_follow_up")
    assert "holds if leaving depends only on scores that were seen" in message
    assert "(3.74) is then biased. Neither holds" in message
