"""`data.cluster`, under every analysis."""

import json

import numpy as np
import pytest

from hdpsych.analyses.clusters import UNCLUSTERED
from hdpsych.errors import InputError
from hdpsych.report.methods.design import design_blocks
from hdpsych.report.references import Bibliography
from hdpsych.results import catalogue
from hdpsych.stats.inference.clustering import design_effect, effective_clusters, is_clustered, item_residuals

BY_SITE = {"id": "id", "cluster": "site"}
CONVERGES = {"measures": "x", "against": "y", "hypotheses": [{"measure": "x", "against": "y", "min": 0.3}]}


def sites(count=20, size=20, item_shift=0.0):
    rng = np.random.default_rng(3)
    site = np.repeat(np.arange(count), size)
    n = len(site)
    x = 0.5 * rng.normal(size=count)[site] + rng.normal(size=n)
    columns = {"id": np.arange(n), "site": site, "x": x, "y": x + rng.normal(size=n), "sex": np.arange(n) % 2}
    for item in range(1, 6):
        shift = item_shift * rng.normal(size=count)[site]
        columns[f"q{item}"] = np.digitize(x + shift + rng.normal(size=n), [-1, 0, 1])
    return columns


def test_the_design_effect_by_hand():
    """Means 2 and 6: MSB = 24 and MSW = 1, so the ICC is 23 / 26, and 1 + 2 · ICC = 72 / 26."""
    assert design_effect(np.array([1.0, 2, 3, 5, 6, 7]), np.repeat([0, 1], 3)) == pytest.approx((72 / 26, 24, 1, 4))
    assert effective_clusters(np.repeat([0, 1, 2], [8, 1, 1])) == pytest.approx(100 / 66)


@pytest.mark.parametrize("item_shift", [0, 0.5])
def test_items_are_clustered_by_a_sites_way_of_rating_and_not_by_its_trait(item_shift):
    columns = sites(item_shift=item_shift)
    answers = np.column_stack([columns[f"q{item}"] for item in range(1, 6)]).astype(float)
    assert is_clustered(answers, columns["site"])
    assert is_clustered(item_residuals(answers), columns["site"]) == bool(item_shift)


def test_the_statistics_that_cannot_allow_for_clusters_exist():
    for kind, entry in UNCLUSTERED.items():
        for statistic in entry.statistics:
            catalogue.statistic(kind, statistic)


def test_a_clear_change_at_twenty_sites_is_firm(fault):
    outcome = fault("design/no_way_to_name_sites", data={"path": "answers.csv", "cluster": "site"})
    change, verdict = outcome("motor").get("mean_change"), outcome.verdict("responsiveness", "motor")
    assert (round(change.lower, 1), round(change.upper, 1), change.people) == (1.7, 3.9, 400)
    assert change.df <= 19
    assert (verdict.grade, verdict.firm) == ("sufficient", True)
    assert "clustered by site, in 20 clusters" in str(design_blocks(outcome.results, Bibliography()))


def test_a_site_given_as_the_person_gets_a_hint(fault):
    assert "`cluster`" in fault("design/no_way_to_name_sites").message("person_like_cluster")


@pytest.mark.parametrize(
    ("change", "cluster", "said"),
    [
        ({"person": np.arange(400) % 200}, "site", "one person is in two clusters"),
        ({}, "centre", "no column `centre`"),
        ({"site": np.ones(400)}, "site", "only one cluster"),
    ],
)
def test_bad_input(analyse, change, cluster, said):
    columns = {**sites(), "person": np.arange(400), **change}
    with pytest.raises(InputError, match=said):
        analyse(columns, "validity", CONVERGES, data={"id": "id", "person": "person", "cluster": cluster})


def test_the_ratings_of_a_subject_lie_in_one_cluster(analyse):
    columns = {**sites(), "dyad": np.arange(400) % 200, "rater": np.arange(400) // 200}
    with pytest.raises(InputError, match="two clusters"):
        analyse(columns, "icc", {"measures": "x", "subject": "dyad", "rater": "rater"}, data=BY_SITE)


def test_a_row_without_a_cluster_takes_its_persons_or_stands_alone(analyse):
    columns = {**sites(), "person": np.arange(400) // 2}
    columns["site"] = np.where(np.isin(columns["id"], [0, 2, 3]), np.nan, columns["site"])
    said = analyse(columns, "validity", CONVERGES, data={**BY_SITE, "person": "person"}).message("cluster_missing")
    assert "1 row took" in said
    assert "given in 2 rows" in said


@pytest.mark.parametrize(("count", "is_firm"), [(20, True), (5, False)])
def test_few_clusters_make_a_verdict_provisional(analyse, count, is_firm):
    scales = {"x": {"items": "q1..q5", "range": [0, 3]}}
    outcome = analyse(sites(count, 400 // count), "validity", CONVERGES, data=BY_SITE, scales=scales, criteria="cosmin")
    assert outcome.verdict("construct_validity", "x").firm == is_firm
    assert ("few_clusters" in outcome.codes) != is_firm


def test_a_comparator_that_few_sites_gave(analyse):
    columns = sites()
    columns["y"][columns["site"] > 5] = np.nan
    assert "rests on 6 clusters" in analyse(columns, "validity", CONVERGES, data=BY_SITE).message("few_clusters")


def test_groups_within_sites_have_no_more_df_than_the_sites(analyse):
    facts = analyse(sites(), "groups", {"measures": "x", "between": "sex"}, data=BY_SITE)("x")
    assert facts.value("welch_df") == 19


def test_a_group_or_class_from_few_sites(analyse):
    columns = sites()
    columns["arm"] = (columns["site"] == 0).astype(int)
    groups = analyse(columns, "groups", {"measures": "x", "between": "arm"}, data=BY_SITE)
    roc = analyse(
        columns, "roc", {"measures": "x", "outcome": "arm", "positive": 1, "cross_validate": True}, data=BY_SITE
    )
    assert "rests on 1 cluster," in groups.message("few_clusters")
    assert "rests on 1 cluster," in roc.message("few_clusters")
    assert "clusters in each class" in roc.message("too_few_to_cross_validate")


@pytest.mark.parametrize(("item_shift", "weight"), [(0, "informs"), (0.5, "weakens")])
def test_invariance_is_weakened_only_if_clustering_matters(analyse, item_shift, weight):
    scales = {"s": {"items": "q1..q5", "range": [0, 3]}}
    outcome = analyse(sites(item_shift=item_shift), "invariance", {"between": "sex"}, data=BY_SITE, scales=scales)
    (notice,) = [n for n in outcome.results.notices if (n.code, n.analysis) == ("clusters_ignored", "invariance")]
    assert notice.weight == weight
    assert "dmacs" in notice.statistics


def test_classical_intervals_get_a_warning(analyse):
    outcome = analyse(sites(), "validity", CONVERGES, data=BY_SITE, intervals="classical")
    assert "Classical intervals" in outcome.message("clusters_ignored")


def test_families_may_be_part_of_the_id_and_are_not_printed(analyse):
    columns = {**sites(), "kin": 7000 + np.arange(400) // 4, "member": np.arange(400) % 4}
    data = {"id": ["kin", "member"], "cluster": "kin"}
    outcome = analyse(columns, "describe", {"variables": "x", "by": "sex", "where": {"kin": {"not": 7001}}}, data=data)
    assert "7001" not in json.dumps(outcome.results.study)
    assert "groups_not_independent" not in outcome.codes
    with pytest.raises(InputError, match="names families"):
        analyse(columns, "describe", {"variables": "kin"}, data=data)
