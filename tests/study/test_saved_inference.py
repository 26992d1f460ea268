"""What a fact keeps for inference is enough to judge it again, and gives no hidden count away."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.results.files import read_facts
from tests.robustness.cohort import cohort, study

ANALYSES = ("describe", "reliability", "icc", "validity", "groups", "cfa", "rasch", "change", "roc")
OWN = "extends: cosmin\nproperties: {reliability: {rules: {agreement: {any: icc.icc_a_1 >= 0.6}}}}"


@pytest.mark.parametrize(("criteria", "limit"), [(None, None), ("hdqlife", 5)])
def test_saved_results_are_judged_as_a_new_run_would_be(cli, criteria, limit):
    spec = study() | {"criteria": criteria, "mds": criteria and study()["mds"], "report": {"suppress_below": limit}}
    spec["analyses"] = {name: spec["analyses"][name] for name in ANALYSES}
    spec["analyses"]["yardstick"] = {"type": "validity", "measures": "mood", "against": "total"}
    spec["analyses"]["validity"]["measures"] = "mood"
    Path("study.json").write_text(json.dumps(spec), encoding="utf-8")
    Path("own.yaml").write_text(OWN, encoding="utf-8")
    cohort(1, 120).to_csv("answers.csv", index=False)
    assert cli("run", "study.json", "--out", "saved", "--format", "none").exit_code == 0
    assert cli("run", "study.json", "--out", "new", "--format", "none", "--criteria", "cosmin,own.yaml").exit_code == 0
    before = Path("saved/results.json").read_bytes()
    Path("answers.csv").unlink()

    judged = cli("report", "saved", "--criteria", "cosmin,own.yaml", "--format", "none")
    assert judged.exit_code == 0, judged.output
    assert "The evidence, by the criteria of COSMIN" in judged.stdout
    for name in ("results.json", "results.csv"):
        assert Path("saved/cosmin+own", name).read_bytes() == Path("new", name).read_bytes()
    assert Path("saved/results.json").read_bytes() == before
    results = hdpsych.read_results("new")
    assert {verdict.firm for verdict in results.verdicts if verdict.grade == "sufficient"} == {True, False}
    assert results.comparators == ["total"]
    assert [fact.row for fact in read_facts(Path("new/results.csv"))] == [fact.row for fact in results.facts]


def test_criteria_that_do_not_fit_the_saved_results_write_nothing(cli):
    hdpsych.write_report(hdpsych.run_study(study(), cohort(1, 40), only="reliability"), "saved", [])
    Path("own.yaml").write_text("extends: cosmin\nscales: [moood]", encoding="utf-8")
    for criteria, advice in {"own.yaml": "Did you mean `mood`?", "cosmn": "Did you mean `cosmin`?"}.items():
        refused = cli("report", "saved", "--criteria", criteria)
        assert (refused.exit_code, advice in refused.stderr) == (2, True), refused.output
    assert not [path for path in Path("saved").iterdir() if path.is_dir()]


def test_check_sees_a_standard_error_that_moved(cli):
    Path("study.json").write_text(json.dumps(study() | {"analyses": {"reliability": {}}}), encoding="utf-8")
    cohort(1, 40).to_csv("answers.csv", index=False)
    results = hdpsych.run_study("study.json")
    results.facts[:] = [fact._replace(se=fact.se and 2 * fact.se) for fact in results.facts]
    hdpsych.write_report(results, "saved", [])
    checked = cli("run", "study.json", "--out", "saved", "--check")
    assert (checked.exit_code, "standard errors" in checked.stdout) == (1, True), checked.output


def differences(small_group):
    rng = np.random.default_rng(1)
    groups = np.repeat(["a", "b", "c"], [40, 50, small_group])
    frame = pd.DataFrame({"group": groups, "score": rng.normal(size=len(groups))})
    analysis = {"between": "group", "measures": "score", "order": {"score": ["a", "b", "c"]}}
    results = hdpsych.run_study({"analyses": {"groups": analysis}, "report": {"suppress_below": 5}}, frame)
    assert not [fact for fact in results.facts if fact.grounds and (fact.grounds.adequate or fact.grounds.needed)]
    return results.facts, next(fact for fact in results.facts if fact.statistic == "difference" and fact.value)


def test_degrees_of_freedom_stay_only_where_no_count_is_hidden():
    """Tukey's have N − 3, from which the groups that are shown would give the size of the small one."""
    _, difference = differences(small_group=30)
    assert difference.df == 117
    facts, difference = differences(small_group=2)
    assert {(fact.df, fact.people) for fact in facts} == {(None, None)}
    assert difference.se == pytest.approx((difference.upper - difference.lower) / 2 / 1.959964)


def test_a_head_count_that_is_a_few_short_of_the_rows_is_hidden():
    rng = np.random.default_rng(1)

    def people(ids):
        frame = pd.DataFrame({"id": ids, "x": rng.normal(size=len(ids)), "y": rng.normal(size=len(ids))})
        spec = {"data": {"person": "id"}, "analyses": {"validity": {"measures": "x", "against": "y"}}}
        results = hdpsych.run_study(spec | {"report": {"suppress_below": 5}}, frame)
        return next(fact.people for fact in results.facts if fact.statistic == "r")

    assert people([*range(60), *range(30)]) == 60
    assert people([*range(60), 0]) is None
