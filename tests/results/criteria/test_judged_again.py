"""Saved results under other criteria."""

from dataclasses import replace

import pytest

from hdpsych.results.criteria.verdicts import judged_again
from hdpsych.results.model import Recommendation
from tests.results.criteria.by_hand import built_in, found, results_of

COSMIN, MDS = {"cosmin": built_in("cosmin")}, {"mds": built_in("mds")}
FACTS = [found("icc.icc_a_1", 0.9, 0.8, 0.95), found("change.anchor_auc", 0.9, 0.8, 0.95)]


def test_the_new_verdicts_replace_the_old_everywhere():
    first = judged_again(results_of(*FACTS), {"hdqlife": built_in("hdqlife")})
    again = judged_again(first, COSMIN)
    assert again == judged_again(results_of(*FACTS), COSMIN)
    assert {fact.versus for fact in again.facts} == {"", "cosmin"}
    assert again.study["criteria"]["cosmin"]["properties"]["structure"]["rules"]["fit"].keys() == {
        "any",
        "replaced_by",
        "begun_by",
    }
    assert again.notices == []


def test_the_mds_table_stays_unless_its_criteria_are_named():
    saved = judged_again(replace(results_of(*FACTS), study={"mds": {"s": {"used_in_hd": True}}}), MDS | COSMIN)
    assert Recommendation("s", "change", "Suggested") in saved.recommendations
    marked = replace(saved, recommendations=[Recommendation("s", "change", "Not listed")])
    again = judged_again(marked, {"hdqlife": built_in("hdqlife")})
    assert again.recommendations == marked.recommendations
    assert {verdict.criteria for verdict in again.verdicts} == set(again.study["criteria"]) == {"hdqlife", "mds"}
    assert judged_again(marked, MDS).recommendations == saved.recommendations


@pytest.mark.parametrize(
    ("release", "criteria", "lacking"),
    [
        ("0.2.0", {"cosmin": {}}, ["ranges_not_saved"]),
        ("0.2.0", {}, ["ranges_not_saved", "comparators_not_saved"]),
        ("0.1.0", {"cosmin": {}}, ["ranges_not_saved", "comparators_not_saved"]),
    ],
)
def test_older_results_say_once_what_they_lack(release, criteria, lacking):
    old = replace(results_of(*FACTS, release=release), study={"criteria": criteria})
    twice = judged_again(judged_again(old, COSMIN), COSMIN)
    assert [notice.code for notice in twice.notices] == lacking
