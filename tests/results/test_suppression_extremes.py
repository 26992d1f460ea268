"""Histograms, cut-offs and the counting of people under `suppress_below`, on simulated times."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.report.build import build_document
from hdpsych.report.document import Figure, plain, walk
from hdpsych.report.sections.bars import heights
from hdpsych.results.query import Facts
from hdpsych.results.suppression.rule import Rule
from hdpsych.results.suppression.series import merged_bars

TIMES = np.random.default_rng(1).lognormal(2.3, 0.3, 80).round(3)


def run(frame, analyses, limit=5, **data):
    scales = {"walk": {"items": "time", "range": [0, 900], "continuous": True}}
    study = {"data": data, "scales": scales, "analyses": analyses, "report": {"suppress_below": limit}}
    return hdpsych.run_study(study, pd.DataFrame(frame))


def histogram(times):
    results = run({"time": times, "row": range(len(times))}, {"describe": {}})
    return results, results.series[0].data


def test_the_histogram_does_not_depend_on_the_extremes_and_loses_nobody():
    results, bins = histogram([*TIMES, 4.167, 42.777])
    assert bins == histogram([*TIMES, 0.011, 842.123])[1]
    assert sum(bins["counts"]) == 82 and not set(bins["counts"]) & {1, 2, 3, 4}
    assert all(edge % 1 == 0 for edge in bins["edges"])
    areas = [
        height * (end - start) for height, (start, end) in zip(heights(bins), pairwise(bins["edges"]), strict=True)
    ]
    assert sum(areas) == pytest.approx(82 * bins["bin_width"])
    figure = next(block for block in walk(build_document(results).sections) if isinstance(block, Figure))
    assert "merged" in plain(figure.caption)


def test_the_bars_do_not_add_up_to_a_hidden_n():
    bins = histogram([*TIMES[:78], np.nan, np.nan])[1]
    assert bins["rounded_to"] == 5 and all(count % 5 == 0 for count in bins["counts"])


def test_merged_bars_keep_every_bin_and_row():
    rng = np.random.default_rng(0)
    for _ in range(300):
        counts = [5, *rng.poisson(rng.choice([0.3, 2, 8], 12))]
        rng.shuffle(counts)
        bars = merged_bars(counts, Rule(5))
        assert (sum(bar.bins for bar in bars), sum(bar.rows for bar in bars)) == (13, sum(counts))
        assert not Rule(5).gives_away(*(bar.rows for bar in bars))


def test_no_edge_marks_an_outlier():
    assert merged_bars([9, 9, 9, 4, 0, 1, 0, 0], Rule(5)) == merged_bars([9, 9, 9, 4, 1, 0, 0, 0], Rule(5))


@pytest.mark.parametrize(("direction", "sign"), [("higher", 1), ("lower", -1)])
def test_the_round_cutoff_is_nobodys_time_and_classifies_alike(direction, sign):
    fell = (sign * (TIMES - 10) + np.random.default_rng(2).normal(0, 3, 80) > 0).astype(int)
    analyses = {"roc": {"outcome": "fell", "direction": direction}}
    exact, hidden = (
        Facts.of(run({"time": TIMES, "fell": fell}, analyses, limit)).at(analysis="roc", measure="walk")
        for limit in (None, 5)
    )
    assert hidden.value("cutoff") is None and hidden.value("round_cutoff") not in TIMES
    assert list(sign * TIMES >= sign * hidden.value("round_cutoff")) == list(
        sign * TIMES >= sign * exact.value("cutoff")
    )


def test_a_cutoff_among_the_few_highest_is_not_shown():
    results = run({"time": TIMES, "fell": (np.sort(TIMES)[-3] <= TIMES).astype(int)}, {"roc": {"outcome": "fell"}})
    assert not [fact for fact in results.facts if "cutoff" in fact.statistic and fact.value is not None]


@pytest.mark.parametrize("data", [{"id": ["who", "visit"], "person": "who"}, {"id": ["who", "visit"]}, {}])
def test_two_people_with_six_visits_are_few(data):
    who = "who" if data else "subject"
    frame = {"time": TIMES[:72], who: np.repeat(range(12), 6), "visit": list(range(6)) * 12}
    frame["site"] = ["rare"] * 12 + ["a"] * 30 + ["b"] * 30
    results = run(frame, {"describe": {"by": "site"}, "groups": {"between": "site"}}, **data)
    means = {fact.group or fact.term for fact in results.facts if fact.statistic == "mean" and fact.value is not None}
    assert means == {"a", "b"}


def test_a_subject_says_who_is_who_where_the_id_numbers_the_rows():
    frame = {"time": TIMES[:72], "row": range(72), "who": np.repeat(range(12), 6), "visit": list(range(6)) * 12}
    frame["site"] = ["rare"] * 12 + ["a"] * 60
    results = run(frame, {"describe": {"by": "site"}, "icc": {"subject": "who", "rater": "visit"}}, id="row")
    assert not [fact for fact in results.facts if fact.group == "rare" and fact.value is not None]
    assert Facts.of(results).at(analysis="icc", measure="walk").value("icc_a_1") is not None  # 12 subjects


def test_a_quartile_that_one_person_fills_is_hidden():
    frame = {"time": [77.7] * 6 + list(TIMES[:8]), "id": [0] * 6 + list(range(1, 9)), "visit": range(14)}
    results = run(frame, {"describe": {}}, id=["id", "visit"])
    walk_facts = Facts.of(results).at(analysis="describe", measure="walk")
    assert walk_facts.value("mean") is not None and walk_facts.value("q3") is None
