"""The checks of `rasch` and COSMIN's verdicts on them, on simulated answers with planted flaws."""

import numpy as np
import pandas as pd
import pytest

import hdpsych
from benchmarks.rasch_truth import Cell, simulate
from hdpsych.results.suppression import suppressed


def simulated(flaw="none", people=600):
    return simulate(Cell("6 items of 0-3", people, flaw), np.random.default_rng(7))


def run(table, rasch=None, **study):
    scales = {"s": {"items": "q*", "range": [0, 3], "min_answered": 2}}
    analyses = {"rasch": {"between": "group"} if rasch is None else rasch, "reliability": {}}
    return hdpsych.run_study({"scales": scales, "analyses": analyses, "criteria": "cosmin"} | study, table)


def grades(results):
    return {verdict.property: verdict.grade for verdict in results.verdicts}


def values(results, statistic):
    return [fact.value for fact in results.facts if (fact.analysis, fact.statistic) == ("rasch", statistic)]


def said(results, code):
    return " ".join(notice.message for notice in results.notices if notice.code == code)


@pytest.fixture(scope="module")
def sound():
    return run(simulated())


def test_a_sound_scale_passes_without_a_factor_model(sound):
    assert {grades(sound)[name] for name in ("structure", "internal_consistency", "invariance")} == {"sufficient"}


def test_the_order_of_the_rows_does_not_matter(sound):
    results = run(simulated().iloc[::-1])
    for statistic in ("fit_z", "q3_star_by_chance", "smith_p", "dif_contrast"):
        assert values(results, statistic) == pytest.approx(values(sound, statistic), abs=1e-6)


@pytest.mark.parametrize(
    ("flaw", "judged", "grade", "code", "named"),
    [
        ("flat item", "structure", "insufficient", "misfit", "q2 follow the trait less"),
        ("copied item", "structure", "indeterminate", "local_dependence", "q2–q3"),
        ("two dimensions", "structure", "insufficient", "second_dimension", "q1, q2, q3"),
        ("DIF", "invariance", "insufficient", "item_dif", "q2 (lower in b than in a)"),
    ],
)
def test_a_planted_flaw_is_named_and_does_not_pass(flaw, judged, grade, code, named):
    results = run(simulated(flaw))
    assert grades(results)[judged] == grade
    assert named in said(results, code)


def test_few_people_are_indeterminate_however_many_rows_they_have():
    data = pd.concat([simulated(people=28).assign(who=range(28), visit=visit) for visit in range(8)])
    results = run(data, data={"person": "who"})
    assert said(results, "one_row_each")
    assert grades(results)["structure"] == grades(results)["invariance"] == "indeterminate"


def test_three_items_cannot_pass_and_no_groups_are_not_assessed():
    results = run(simulated(people=300)[["q1", "q2", "q3"]], rasch={})
    assert grades(results)["structure"] == "indeterminate"
    assert grades(results)["invariance"] == "not assessed"


def test_a_failed_model_is_indeterminate():
    data = simulated(people=200)
    data.loc[:99, ["q1", "q2", "q3"]] = data.loc[100:, ["q4", "q5", "q6"]] = np.nan
    results = run(data)
    assert said(results, "unlinked_items")
    assert grades(results)["structure"] == grades(results)["invariance"] == "indeterminate"


def test_groups_cut_from_the_score_are_no_evidence_of_invariance():
    results = run(simulated(people=300), {"between": "stage"}, variables={"stage": {"from": "s", "cut": [5]}})
    assert "own answers" in said(results, "shared_items")
    assert grades(results)["invariance"] == "indeterminate"
    assert grades(results)["structure"] == "sufficient"


def test_suppression_withholds_the_class_means(sound):
    assert "class_means" in [series.name for series in sound.series]
    assert "class_means" not in [series.name for series in suppressed(sound, 5).series]
