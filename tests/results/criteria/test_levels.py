"""The levels of the MDS review, by the table in docs/criteria.md."""

import pytest

from hdpsych.results.criteria.levels import level
from hdpsych.results.criteria.verdicts import recommendations, with_verdicts
from hdpsych.spec.criteria import Usage
from tests.results.criteria.by_hand import built_in, found, results_of, scale, verdicts_on


def rated(design, icc, people=100, **place):
    place = {"analysis": design, "people": people, **place}
    return [found("icc.icc_a_1", icc, **place), found(f"icc.{design}", 1, **place)]


def level_of(purpose, *facts, smaller_class=30, **usage):
    verdicts = {name: made for (_, name), made in verdicts_on(*facts, criteria="mds").items()}
    return level(purpose, Usage(**{"used_in_hd": True, "used_by_others": True} | usage), verdicts, smaller_class)


AUC, RETEST = found("roc.auc", 0.9), rated("test_retest", 0.9)
EVIDENCE = {
    "screening": [[AUC], RETEST],
    "severity": [RETEST, [found("validity.hypothesis_met", 1)], [found("groups.hypothesis_met", 1)]],
    "change": [[found("change.anchor_auc", 0.8)]],
}


@pytest.mark.parametrize("purpose", EVIDENCE)
def test_a_purpose_needs_every_kind_of_evidence(purpose):
    parts = EVIDENCE[purpose]
    assert level_of(purpose, *(fact for part in parts for fact in part)) == "Recommended"
    for lacking in parts:
        assert level_of(purpose, *(fact for part in parts if part is not lacking for fact in part)) == "Suggested"


@pytest.mark.parametrize(
    ("usage", "facts", "expected"),
    [
        ({"used_in_hd": False}, [AUC, *RETEST], "Not listed"),
        ({"used_by_others": False}, [AUC], "Listed"),
        ({"used_by_others": False}, [AUC, *RETEST], "Suggested"),
        ({"used_by_others": False, "made_for_hd": False}, [AUC, *RETEST], "Recommended"),
        ({"used_by_others": False, "made_for_hd": False}, [AUC], "Suggested"),
        ({"used_by_others": False, "made_for_hd": False}, [], "Listed"),
    ],
)
def test_use_by_others(usage, facts, expected):
    assert level_of("screening", *facts, **usage) == expected


def test_either_reliability_will_do_unless_the_other_fails():
    assert level_of("screening", AUC, *rated("inter_rater", 0.9)) == "Recommended"
    assert level_of("screening", AUC, *RETEST, *rated("inter_rater", 0.5)) == "Suggested"


def test_thin_support_has_caveats_only_if_all_of_it_is_favourable():
    assert level_of("screening", AUC, *rated("test_retest", 0.9, 29)) == "Suggested with caveats"
    assert level_of("screening", AUC, *rated("test_retest", 0.9, 30)) == "Recommended"
    assert level_of("screening", AUC, *rated("test_retest", 0.5, 29)) == "Suggested"
    assert level_of("screening", *rated("test_retest", 0.9, 29)) == "Suggested"
    for late in (0.5, None):
        groups = [*rated("test_retest", 0.9, 20, group="early"), *rated("test_retest", late, 20, group="late")]
        assert level_of("screening", AUC, *groups) == "Suggested"


def test_a_good_value_that_cannot_be_trusted_is_no_support():
    assert level_of("screening", AUC, *RETEST, found("roc.circular", 1)) == "Suggested"
    assert level_of("change", found("change.anchor_auc", 0.8), found("change.anchor_usable", 0)) == "Suggested"


def test_few_cases_matter_only_for_screening():
    assert level_of("screening", AUC, *RETEST, smaller_class=29) == "Suggested with caveats"
    assert level_of("change", found("change.anchor_auc", 0.8), smaller_class=0) == "Recommended"


@pytest.mark.parametrize(
    ("cases", "controls", "expected"),
    [(30, 70, "Recommended"), (29, 71, "Suggested with caveats"), (71, 29, "Suggested with caveats")],
)
def test_a_scale_is_held_to_its_own_cases_and_controls(cases, controls, expected):
    own = [AUC, *RETEST, found("roc.cases", cases), found("roc.controls", controls)]
    of_another = [found("roc.auc", 0.5, measure="t"), found("roc.cases", 5, measure="t")]
    results = results_of(*own, *of_another, scales=[scale("s"), scale("t")])
    usages = {"s": Usage(used_in_hd=True, used_by_others=True)}
    levels = recommendations(results, {"mds": built_in("mds")}, usages)
    assert {made.purpose: made.level for made in levels}["screening"] == expected


def test_a_self_report_needs_no_second_rater():
    results = results_of(scales=[scale("s"), scale("t")])
    criteria = {"mds": built_in("mds"), "copy": built_in("mds")}
    verdicts = with_verdicts(results, criteria, {"s": Usage(rated=False), "t": Usage()}).verdicts
    assert [(v.criteria, v.scale, v.property) for v in verdicts if not v.applies] == [("mds", "s", "inter_rater")]


def test_own_mds_criteria_may_lack_a_property():
    own = {"extends": "mds", "properties": {"inter_rater": None}}
    verdicts = {name: made for (_, name), made in verdicts_on(AUC, *RETEST, criteria=own).items()}
    assert level("screening", Usage(used_in_hd=True), verdicts) == "Suggested"
    assert recommendations(results_of(AUC), {"cosmin": built_in("cosmin")}, {}) == []


def test_cases_that_are_hidden_or_absent_are_taken_as_few():
    usages = {"s": Usage(used_in_hd=True)}
    for counts in ([], [found("roc.cases", None), found("roc.controls", 70)]):
        screening, *_ = recommendations(results_of(AUC, *RETEST, *counts), {"mds": built_in("mds")}, usages)
        assert screening.level == "Suggested with caveats"
