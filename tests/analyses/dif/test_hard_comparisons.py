"""The hard cases of dif, on simulated answers."""

import pytest

from hdpsych.demo import triad
from hdpsych.report.build import build_document
from hdpsych.study.outputs import output_files
from tests.analyses.irt.test_hard_cases import SCALES, simulated


def test_an_item_flagged_by_two_variables_is_counted_and_drawn(analyse):
    outcome = analyse(simulated(1.0), "dif", {"between": ["g", "h"], "adjust": "holm", "monte_carlo": 5}, scales=SCALES)
    facts = outcome("x")
    assert [fact.value for fact in facts.all("times_flagged")] == [2, 0, 0, 0, 0, 0]
    assert facts.value("items_flagged_repeatedly") == 1
    assert facts.value("p_total_adjusted", "x1", "g") == pytest.approx(6 * facts.value("p_total", "x1", "g"), abs=0)
    assert facts.value("impact_group_mean", "1", "g") > 0 > facts.value("impact_group_mean", "0", "g")
    assert "few_replications" in outcome.codes
    assert b"Expected scores by g" in output_files(outcome.results, ["html"])["report.html"]


@pytest.mark.parametrize(
    ("change", "options", "code", "words"),
    [
        (lambda f: f.assign(g=f.index < 4), {}, "failed", "too small"),
        (lambda f: f[:100], {}, "small_group", "under 200"),
        (lambda f: f.assign(x1=f.x1 * f.g), {}, "untestable", "x1"),
        (lambda f: f, {"criterion": "r2", "r2_change": 0}, "all_flagged", "every item"),
        (lambda f: f.assign(x1=(f.iloc[:, 1:6].sum(axis=1) > 7).astype(int)), {"matching": "sum"}, "separation", "x1"),
    ],
)
def test_hard_comparisons_get_a_notice(analyse, change, options, code, words):
    outcome = analyse(change(simulated()), "dif", {"between": "g", **options}, scales=SCALES)
    assert words in outcome.message(code)
    assert build_document(outcome.results).sections


def test_a_comparison_that_fails_takes_nothing_from_the_others(analyse):
    frame = simulated().assign(rare=lambda f: f.index < 4)
    results = analyse(frame, "dif", {"between": ["g", "rare"]}, scales=SCALES).results
    (failure,) = results.failures
    assert failure.versus == "rare"
    assert sorted(failure.fields["groups"].values()) == [4]
    assert any(fact.versus == "g" for fact in results.facts)
    assert not any(failure.applies_to(fact) for fact in results.facts if fact.value is not None)


def test_patients_and_caregivers_who_share_dyads_are_not_independent(analyse):
    options = {"between": "respondent", "scales": "motor", "matching": "sum"}
    outcome = analyse(triad.simulate(), "dif", options, instruments="hd-pro-triad")
    assert "have 29 subjects in common, linked by dyad" in outcome.message("dependent_groups")
    assert outcome("motor").get("items_flagged", versus="respondent").n == 172
