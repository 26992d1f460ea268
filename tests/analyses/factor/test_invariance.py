"""The analysis `invariance`, on simulated answers with a planted truth."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.errors import InputError
from hdpsych.stats.factor.engine.wlsmv import OrdinalSample

ITEMS = ["q1", "q2", "q3", "q4", "q5"]
SCALES = {"s": {"items": ITEMS, "range": [0, 3], "min_answered": 1}}
BETWEEN = {"between": "level"}
ACROSS = {"across": "level", "subject": "pair"}
CUTS = (-1.0, 0.1, 1.2)
STEPS = ["configural", "thresholds", "loadings", "intercepts", "residuals"]


def simulated(people=300, shift=0.0, loading=1.2, cuts=CUTS, linked=False):
    """Level b has a trait that is 0.5 SD higher. Its q2 is shifted by ``shift``, and its q3 has ``loading``."""
    rng = np.random.default_rng(3)
    trait = rng.normal(size=(2, people, 1))
    if linked:
        trait[1] = 0.6 * trait[0] + 0.8 * trait[1]
    trait[1] += 0.5
    loadings = np.full((2, 1, len(ITEMS)), 1.2)
    loadings[1, 0, 2] = loading
    responses = trait * loadings + rng.normal(size=(2, people, len(ITEMS)))
    responses[1, :, 1] += shift
    answers = np.vstack(responses if cuts is None else np.digitize(responses, cuts)).astype(float)
    data = pd.DataFrame(answers, columns=ITEMS)
    return data.assign(level=np.repeat(["a", "b"], people), pair=np.tile(np.arange(people), 2))


def values(outcome, statistic):
    facts = outcome.results.facts
    return {fact.term: fact.value for fact in facts if fact.type == "invariance" and fact.statistic == statistic}


def blamed(outcome):
    return [item for item, value in values(outcome, "blamed").items() if value]


def weight(outcome, code):
    (only,) = {notice.weight for notice in outcome.results.notices if notice.code == code}
    return only


@pytest.mark.parametrize("design", [BETWEEN, ACROSS])
def test_an_invariant_scale_holds_and_its_means_differ(analyse, design):
    outcome = analyse(simulated(linked=design is ACROSS), "invariance", design, scales=SCALES)
    assert values(outcome, "holds") == dict.fromkeys(STEPS, 1)
    assert values(outcome, "p_limit") == {"": 0.05 / 4}
    assert values(outcome, "people") == {"a": 300, "b": 300}
    (mean,) = [fact for fact in outcome.results.facts if fact.statistic == "latent_mean"]
    assert 0.2 < mean.lower < 0.5 < mean.upper < 0.8
    assert not values(outcome, "blamed")


@pytest.mark.parametrize(("estimator", "design"), [("wlsmv", BETWEEN), ("wlsmv", ACROSS), ("mlr", BETWEEN)])
def test_a_large_shift_is_blamed_on_its_item_alone(analyse, estimator, design):
    data = simulated(shift=1.2, linked=design is ACROSS, cuts=CUTS if estimator == "wlsmv" else None)
    scales = SCALES if estimator == "wlsmv" else {"s": {"items": ITEMS, "range": [-20, 20], "continuous": True}}
    outcome = analyse(data, "invariance", design, scales=scales)
    assert outcome.results.analyses[-1].options["estimator"] == estimator
    holds = values(outcome, "holds")
    assert (holds["loadings"], holds["intercepts"], holds["residuals"]) == (1, 0, 0)
    assert blamed(outcome) == ["q2"]
    assert weight(outcome, "means_not_comparable") == "invalidates"


def test_freeing_the_shifted_item_restores_the_rest(analyse):
    outcome = analyse(simulated(shift=1.2), "invariance", BETWEEN | {"free": ["q2"]}, scales=SCALES)
    assert values(outcome, "holds") == dict.fromkeys(STEPS, 1)
    assert values(outcome, "latent_mean")["s"] == pytest.approx(0.5, abs=0.15)


@pytest.mark.parametrize("rule", ["difference", "cfi", "rmsea"])
def test_each_rule_finds_a_lost_loading(analyse, rule):
    outcome = analyse(simulated(loading=0.1), "invariance", BETWEEN | {"rule": rule}, scales=SCALES)
    assert values(outcome, "holds")["loadings"] == 0
    assert blamed(outcome) == ["q3"]


@pytest.mark.parametrize(("cuts", "df_diff"), [((-0.5, 0.8), [0, 4, 4, 5]), (CUTS, [5, 4, 4, 5])])
def test_three_categories_leave_thresholds_untested(analyse, cuts, df_diff):
    outcome = analyse(simulated(cuts=cuts), "invariance", BETWEEN, scales=SCALES)
    assert list(values(outcome, "df_diff").values()) == df_diff
    assert (values(outcome, "holds")["thresholds"] is None) == (df_diff[0] == 0)


def test_binary_items_are_constrained_in_one_step(analyse):
    data = simulated()
    data[ITEMS] = (data[ITEMS] > [0, 1, 2, 0, 2]).astype(float)
    outcome = analyse(data, "invariance", BETWEEN, scales=SCALES)
    assert list(values(outcome, "df_diff").values()) == [0, 0, 3, 5]
    assert list(values(outcome, "holds").values()) == [1, None, None, 1, 1]


def test_a_category_that_one_level_lacks_is_merged_in_all(analyse):
    data = simulated()
    data.loc[(data.level == "a") & (data.q1 == 3), "q1"] = 2
    outcome = analyse(data, "invariance", BETWEEN, scales=SCALES)
    by_hand = analyse(data.assign(q1=data.q1.clip(upper=2)), "invariance", BETWEEN, scales=SCALES)
    assert "q1 (2 to 3)" in outcome.message("merged_categories")
    assert values(outcome, "chisq") == values(by_hand, "chisq")


@pytest.mark.parametrize(("answer", "code"), [(np.nan, "item_not_in_level"), (0, "item_not_comparable")])
def test_an_item_that_one_level_lacks_is_left_out_and_bars_a_pass(analyse, answer, code):
    data = simulated()
    data.loc[data.level == "b", "q5"] = answer
    outcome = analyse(data, "invariance", BETWEEN, scales=SCALES, criteria="cosmin")
    assert weight(outcome, code) == "invalidates"
    assert values(outcome, "df")["configural"] == 4
    assert outcome.verdict("invariance").grade == "indeterminate"


@pytest.mark.parametrize(("people", "code"), [(25, "small_group"), (4, "failed")])
def test_a_tiny_level(analyse, people, code):
    outcome = analyse(simulated().head(300 + people), "invariance", BETWEEN, scales=SCALES)
    assert f"b ({people})" in outcome.message(code)
    assert weight(outcome, code) == "invalidates"


def test_a_step_that_does_not_converge_keeps_the_earlier_ones(analyse, monkeypatch):
    estimate = OrdinalSample.estimate

    def without_free_means(sample, table, start=None):
        has_free_mean = any(row.entry.kind == "mean" and row.fixed is None for row in table.rows)
        return "not converged" if has_free_mean else estimate(sample, table, start)

    monkeypatch.setattr(OrdinalSample, "estimate", without_free_means)
    outcome = analyse(simulated(), "invariance", BETWEEN, scales=SCALES)
    assert values(outcome, "converged") == {"configural": 1, "thresholds": 1, "loadings": 1, "intercepts": 0}
    assert weight(outcome, "not_converged") == "invalidates"
    assert not values(outcome, "latent_mean")


def test_an_inadmissible_step_decides_nothing(analyse):
    """Two items share an error across the factors' border, which takes the factors' correlation above 1."""
    data = simulated(cuts=None)
    data["q4"] += data.q1
    scales = {"s": {"items": ITEMS, "range": [-20, 20], "continuous": True}}
    outcome = analyse(data, "invariance", BETWEEN | {"model": "f =~ q1 + q2\ng =~ q3 + q4 + q5"}, scales=scales)
    assert values(outcome, "admissible")["configural"] == 0
    assert set(values(outcome, "holds").values()) == {None}
    assert weight(outcome, "inadmissible") == "invalidates"


def test_a_configural_model_that_fits_poorly_decides_nothing(analyse):
    data = simulated(cuts=None)
    data[["q1", "q2"]] += 2 * np.random.default_rng(1).normal(size=(len(data), 1))
    scales = {"s": {"items": ITEMS, "range": [-20, 20], "continuous": True}}
    outcome = analyse(data, "invariance", BETWEEN | {"estimator": "ml"}, scales=scales)
    assert list(values(outcome, "holds").values()) == [0, None, None, None]
    assert weight(outcome, "configural_misfit") == "invalidates"


def test_groups_cut_from_the_score_are_circular(analyse):
    variables = {"half": {"from": "s", "cut": [8], "labels": ["low", "high"]}}
    outcome = analyse(simulated(), "invariance", {"between": "half"}, scales=SCALES, variables=variables)
    assert values(outcome, "circular") == {"": 1}


def test_groups_that_share_dyads_point_to_across(analyse):
    data = simulated(linked=True).rename(columns={"pair": "dyad"})
    assert "`across`" in analyse(data, "invariance", BETWEEN, scales=SCALES).message("dependent_groups")


def test_an_item_reversed_in_one_level_is_named(analyse):
    data = simulated()
    data.loc[data.level == "b", "q4"] = 3 - data.q4
    outcome = analyse(data, "invariance", BETWEEN, scales=SCALES)
    assert "loadings of q4" in outcome.message("opposed_items")
    assert not values(outcome, "holds").get("loadings")


@pytest.mark.parametrize(("linked", "code"), [(20, "few_linked"), (0, "failed")])
def test_few_linked_subjects(analyse, linked, code):
    data = simulated(linked=True)
    data.loc[(data.level == "b") & (data.pair >= linked), "pair"] += 1000
    outcome = analyse(data, "invariance", ACROSS, scales=SCALES)
    assert f"Only {linked} subjects" in outcome.message(code)
    assert weight(outcome, code) == "invalidates"


def test_ratings_that_are_copies_are_no_evidence(analyse):
    data = simulated()
    data.loc[data.level == "b", "q1"] = data.q1[data.level == "a"].to_numpy()
    assert weight(analyse(data, "invariance", ACROSS, scales=SCALES), "perfect_correlation") == "invalidates"


@pytest.mark.parametrize("name", ["binary", "three_groups_with_gaps", "dyads_with_gaps"])
def test_agrees_with_lavaan_from_a_row_per_rating(analyse, name):
    """The simulated data and lavaan's values are those of tests/stats/factor/ordinal_reference.R."""
    folder = Path(__file__).parents[2] / "stats" / "factor"
    case = json.loads((folder / "ordinal_r_values.json").read_text(encoding="utf-8"))[name]
    wide = pd.read_csv(folder / "ordinal_simulated.csv").reset_index(names="pair")
    wide = wide[wide.group.isin(case["groups"])]
    items = [f"q{number}" for number in range(1, 7)]
    ratings = []
    for prefix in case["prefixes"]:
        answers = wide.filter(regex=f"^{prefix}[1-6]$").replace(dict(enumerate(case["merge"])))
        ratings.append(answers.set_axis(items, axis=1).assign(pair=wide.pair, group=wide.group, level=prefix))
    scales = {"a": {"items": items[:3], "range": [0, 4]}, "b": {"items": items[3:], "range": [0, 4]}}
    options = ACROSS if len(ratings) > 1 else {"between": "group"}
    outcome = analyse(pd.concat(ratings, ignore_index=True), "invariance", options, scales=scales)
    for step, expected in case["steps"].items():
        for statistic in expected.keys() & {"chisq", "df", "chisq_diff"}:
            assert values(outcome, statistic)[step] == pytest.approx(expected[statistic], rel=5e-3)
    means = [fact.value for fact in outcome.results.facts if fact.statistic == "latent_mean"]
    assert sorted(means) == pytest.approx(sorted(case["steps"]["intercepts"]["means"]), abs=3e-3)


def test_a_marker_changes_nothing(analyse):
    marker = analyse(simulated(), "invariance", BETWEEN | {"model": "s =~ 1*q1 + q2 + q3 + q4 + q5"}, scales=SCALES)
    assert values(marker, "chisq") == values(analyse(simulated(), "invariance", BETWEEN, scales=SCALES), "chisq")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give either `between`"),
        ({"across": "level"}, "needs `subject`"),
        (BETWEEN | {"levels": ["a", "c"]}, "no level `c`"),
        (BETWEEN | {"free": ["q9"]}, "not an item"),
        (BETWEEN | {"free": ITEMS[1:]}, "fewer than two items"),
        (BETWEEN | {"model": "f =~ a*q1 + a*q2 + q3"}, "has some of its own"),
        (BETWEEN | {"model": "f =~ 1*q1 + 1*q2 + q3"}, "has some of its own"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        hdpsych.run_study({"scales": SCALES, "analyses": {"invariance": options}}, simulated(people=20))


def test_mlr_refuses_more_linked_items_than_it_can_hold(analyse):
    answers = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 61))).add_prefix("x")
    data = answers.assign(level=np.repeat(["a", "b"], 40), pair=np.tile(np.arange(40), 2))
    scales = {"s": {"items": "x*", "range": [-9, 9], "continuous": True}}
    assert "at most 120 items, and this has 122" in analyse(data, "invariance", ACROSS, scales=scales).message("failed")


def test_the_rmsea_rule_gets_a_warning(analyse):
    assert "loose_rule" in analyse(simulated(), "invariance", BETWEEN | {"rule": "rmsea"}, scales=SCALES).codes
