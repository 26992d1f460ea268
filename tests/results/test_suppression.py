"""Simulated people in groups of 3, 37 and 60, with counts below 5 hidden."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.demo.answers import varied_items
from hdpsych.results.query import Facts
from hdpsych.results.suppression.rule import Rule
from hdpsych.study.outputs import output_files
from tests.robustness.cohort import MOOD, cohort, study

ANALYSES = {
    "describe": {"variables": ["stage", "age"]},
    "by_stage": {"type": "describe", "by": "stage", "variables": ["age"]},
    "reliability": {"by": "stage"},
    "groups": {"between": "stage", "measures": ["mood", "who"]},
    "icc": {"subject": "pair", "rater": "who"},
    "validity": {"against": "age", "by": "stage"},
    **{kind: {"by": "stage"} for kind in ("cfa", "irt")},
    "dif": {"between": "who"},
}


def run(limit, **data):
    rng = np.random.default_rng(3)
    answers = 1 + varied_items(5, 2, (-1, 0, 1)).draw(rng.normal(size=100), rng)
    frame = pd.DataFrame(answers, columns=[f"q{n}" for n in range(1, 6)]).assign(
        id=[f"PERSON{n}" for n in range(100)],
        stage=["late"] * 3 + ["early"] * 37 + ["prodromal"] * 60,
        age=[77.125] * 3 + [*rng.integers(30, 60, 96), 98.375],
        pair=[f"FAMILY{n // 2}" for n in range(100)],
        who=["a", "b"] * 50,
    )
    study = {"data": {"id": "id", **data}, "scales": {"mood": {"items": "q*", "range": [1, 4]}}, "analyses": ANALYSES}
    return hdpsych.run_study({**study, "report": {"suppress_below": limit}}, frame)


@pytest.fixture(scope="module")
def hidden():
    return run(5)


def test_a_small_group_goes_with_the_count_that_would_give_it_away(hidden):
    stage = Facts.of(hidden).at(analysis="describe", measure="stage")
    assert [stage.value("count", level) for level in ("late", "early", "prodromal")] == [None, None, 60]
    assert stage.value("percent", "early") is None
    assert not [
        fact for fact in hidden.facts if fact.n in (3, 37, 63, 97) or (fact.group == "late" and any(fact[6:10]))
    ]
    groups = Facts.of(hidden).at(analysis="groups", measure="mood")
    assert groups.value("mean", "late") is None and groups.value("difference", "late", "early") is None


def test_what_is_shown_is_unchanged(hidden):
    plain = {fact.key: fact.value for fact in run(None).facts}
    shown = [fact for fact in hidden.facts if fact.value is not None]
    assert len(shown) > len(plain) / 2 and all(plain[fact.key] == fact.value for fact in shown)


def test_no_output_has_a_small_group_or_a_single_person(hidden):
    files = output_files(hidden, ["html"], export=True)
    for name, content in files.items():
        if name.endswith((".csv", ".json", ".html")):
            assert not re.findall(rb"77\.1[23]|98\.3[78]|\bn.{1,8}=.{1,2}37?\b|\bNone\b", content), name
    assert "bland_altman" not in {series.name for series in hidden.series}
    counts = [n for series in json.loads(files["results.json"])["series"] for n in series["data"].get("counts", [])]
    assert counts and not set(counts) & {1, 2, 3, 4}


def test_identifiers_stay_out_even_when_a_filter_names_them():
    files = output_files(run(None, where={"id": [f"PERSON{n}" for n in range(2, 101)]}), ["html"])
    assert not any(b"PERSON" in content or b"FAMILY" in content for content in files.values())


@pytest.mark.parametrize(
    ("cells", "total", "gone"),
    [
        ([5, 9], None, ""),
        ([4, 9, 20], None, "ab"),
        ([1, 2, 9, 20], None, "abc"),
        ([2, 3, 9], None, "ab"),
        ([8, 9], 18, "a"),
    ],
)
def test_secondary_suppression(cells, total, gone):
    assert Rule(5).in_partition(dict(zip("abcd", cells, strict=False)), set(), total) == set(gone)


def cohort_facts(frame, kind, options):
    spec = study() | {"analyses": {kind: options}, "criteria": [], "mds": None, "report": {"suppress_below": 5}}
    results = hdpsych.run_study(spec, frame)
    return results, Facts.of(results).at(analysis=kind, measure="mood")


def test_the_pairs_do_not_give_away_the_few_without_one():
    options = {"subject": "id", "rater": "visit", "where": {"visit": [1, 2]}}
    icc = cohort_facts(cohort(0, 60).drop([0, 1]), "icc", options)[1].get("icc_a_1")
    assert icc.value is not None and icc.n is None


def test_the_few_who_improved_do_not_follow_from_the_rest():
    frame = cohort(0, 60).assign(**dict.fromkeys(MOOD, 2))
    frame.loc[120:121, "m1"], frame.loc[130:149, "m1"] = 1, 4
    change = cohort_facts(frame, "change", {"time": "visit", "from": 1, "to": 3, "mdc": 0.5, "measures": "mood"})[1]
    assert change.value("beyond_mdc_pct") == pytest.approx(100 * 22 / 60)
    assert (change.value("improved_pct"), change.value("worsened_pct")) == (None, None)


def test_gaps_by_group_hide_a_sum_that_is_not_small():
    frame = cohort(0, 60).query("visit == 1").fillna(2)
    frame.loc[[0, 1, 4, 7, *range(2, 20, 3)], "m1"] = None  # 1 in Oslo, 3 in Turku, 6 in Ulm
    quality = cohort_facts(frame, "quality", {"between": "site"})[1]
    assert [quality.value("rows_with_gaps", site, "site") for site in ("Oslo", "Turku", "Ulm")] == [None] * 3


def test_a_stable_filter_that_matches_nobody_names_no_id():
    options = {"subject": "id", "rater": "visit", "stable": {"id": "P000"}, "by": "site"}
    results = cohort_facts(cohort(0, 60), "icc", options)[0]
    assert "nobody_stable" in {notice.code for notice in results.notices}
    assert b"P0" not in output_files(results, [])["results.json"]
