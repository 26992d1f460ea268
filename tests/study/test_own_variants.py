"""The variants that a study states under `sensitivity`."""

import json
from pathlib import Path

import pytest

import hdpsych
from hdpsych.report.document import plain
from hdpsych.report.sensitivity import methods_blocks
from tests.robustness.cohort import cohort

FRAME = cohort(1, 120).query("visit == 1").assign(code=lambda frame: "P" + frame["id"].astype(str))
SITE = FRAME["site"].iloc[0]
STUDY = {
    "data": {"id": "code", "missing": [99]},
    "scales": {"mood": {"items": "m1..m6", "range": [1, 4], "reverse": ["m2"], "min_answered": 4}},
    "analyses": {"reliability": {}, "validity": {"against": "other"}},
}
WITHOUT = {"data": {"where": {"site": {"not": SITE}}}}
COMPLETE = {"analyses": {"reliability": {"deletion": "listwise"}}}


def run(sensitivity=None, only=None, **study):
    return hdpsych.run_study(STUDY | {"sensitivity": sensitivity} | study, FRAME, only=only)


def facts(results, analysis):
    return [fact[1:] for fact in results.facts if fact.analysis == analysis]


def test_a_variant_gives_what_that_study_would_and_leaves_the_main_estimates():
    results = run({"without_one": WITHOUT, "complete": COMPLETE})
    assert facts(results, "reliability") == facts(run(), "reliability")
    alone = run(data=STUDY["data"] | WITHOUT["data"])
    assert facts(results, "without_one/validity") == facts(alone, "validity") != facts(results, "validity")
    assert facts(results, "complete/reliability") == facts(run(**COMPLETE), "reliability")
    assert facts(results, "complete/validity") == []
    methods = plain(methods_blocks(results)[0].text)
    assert "“without one”" in methods and f"not {SITE}" in methods and "deletion was listwise" in methods


def test_only_the_chosen_analyses_are_varied():
    results = run({"without_one": WITHOUT, "complete": COMPLETE}, only="validity")
    assert {fact.analysis for fact in results.facts} == {"validity", "without_one/validity"}


def test_saved_variants_are_judged_again_and_checked(cli):
    FRAME.to_csv("a.csv", index=False)
    study = STUDY | {"data": STUDY["data"] | {"path": "a.csv"}, "sensitivity": {"without_one": WITHOUT}}
    Path("study.json").write_text(json.dumps(study), encoding="utf-8")
    assert cli("run", "study.json", "--out", "saved", "--format", "html").exit_code == 0
    assert "Estimates under each variant" in Path("saved/report.html").read_text(encoding="utf-8")
    assert cli("run", "study.json", "--out", "saved", "--check").exit_code == 0
    assert cli("run", "study.json", "--out", "saved", "--check", "--only", "validity").exit_code == 0
    assert cli("run", "study.json", "--out", "new", "--format", "none", "--criteria", "hdqlife").exit_code == 0
    assert cli("report", "saved", "--criteria", "hdqlife", "--format", "none").exit_code == 0
    assert Path("saved/hdqlife/results.json").read_bytes() == Path("new/results.json").read_bytes()
    assert any(verdict.variants for verdict in hdpsych.read_results("new").verdicts)


def test_a_variant_of_one_person_saves_no_id_and_under_suppression_no_number(tmp_path):
    person = FRAME["code"].iloc[77]
    results = run({"outlier": {"data": {"where": {"code": {"not": person}}}}}, report={"suppress_below": 5})
    for path in hdpsych.write_report(results, tmp_path, "html"):
        assert f'"{person}"' not in path.read_text(encoding="utf-8") and f" {person}" not in path.read_text("utf-8")
    assert {fact.value for fact in results.facts if fact.analysis == "outlier/reliability"} == {None}


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ("v: {dta: {where: {site: 1}}}", "Did you mean `data`?"),
        ("v: {analyses: {reliability: {deleton: listwise}}}", "Did you mean `deletion`?"),
        ("v: {data: {where: {sight: 1}}}", "Did you mean `site`?"),
        ("v: {}", "changes nothing"),
        ("v: {analyses: {reliability: null}}", "no analysis to repeat"),
        ("v: {criteria: hdqlife}", "cannot change `criteria`"),
        ("reliability: {seed: 1}", "also the name of an analysis"),
    ],
)
def test_a_faulty_variant_is_refused_at_its_line(cli, variant, message):
    FRAME.to_csv("a.csv", index=False)
    study = "data: {path: a.csv, missing: [99]}\nscales: {s: {items: m1..m6, range: [1, 4]}}\n"
    Path("study.yaml").write_text(f"{study}analyses: {{reliability: , describe: }}\nsensitivity:\n  {variant}", "utf-8")
    refused = cli("check", "study.yaml")
    assert (refused.exit_code, message in refused.stderr, "line 5" in refused.stderr) == (2, True, True), refused.stderr


def test_not_narrows_the_studys_own_list():
    frame = FRAME.assign(site=[1, 2, 3, 4] * 30)
    study = STUDY | {"data": STUDY["data"] | {"where": {"site": [1, 2, 3]}}}
    results = hdpsych.run_study(study | {"sensitivity": {"v": {"data": {"where": {"site": {"not": 3}}}}}}, frame)
    assert results.variants[0].analyses[0].groups == {"": 60}


def test_a_variant_may_impute_and_is_then_pooled():
    results = run({"imputed": {"data": {"impute": {"m": 2}}}}, only="reliability")
    alphas = {fact.analysis: fact for fact in results.facts if fact.statistic == "alpha"}
    assert alphas["reliability"].fmi is None
    assert 0 < alphas["imputed/reliability"].fmi < 1
