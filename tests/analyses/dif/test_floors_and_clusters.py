"""Whether DIF is beyond chance, when many are at the floor or people come in sites."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from hdpsych.report.build import build_document
from hdpsych.results.recorder import Recorder

SCALES = {"s": {"items": "q1..q5", "range": [0, 3]}}


def simulated(n=800, shift=0.0, without_symptoms=0.0, site_sd=0.0, seed=1):
    """Each group has 10 sites of its own. q1 is easier by ``shift`` in group 1, and by a random amount in each site."""
    rng = np.random.default_rng(seed)
    site = np.arange(n) * 20 // n
    group = site // 10
    trait = np.tile(rng.normal(size=(n, 1)), 5)
    trait[:, 0] += shift * group + rng.normal(0, site_sd, 20)[site]
    answers = (rng.random((n, 5, 1)) < expit(1.5 * (trait[:, :, None] - np.array([-1.8, 0, 1.8])))).sum(axis=2)
    answers[(group == 0) & (rng.random(n) < without_symptoms)] = 0
    return pd.DataFrame(answers, columns=["q1", "q2", "q3", "q4", "q5"]).assign(g=group, site=site)


@pytest.fixture
def dif(analyse):
    def run(frame, options=None, **study):
        return analyse(frame, "dif", {"between": "g", **(options or {})}, scales=SCALES, criteria="cosmin", **study)

    return run


def test_a_floor_in_one_group_is_not_dif(fault):
    outcome = fault("design/dif_false_alarm_at_floor")
    assert min(fact.value for fact in outcome("s").all("p_total")) < 0.002  # as lordif has it, with everyone
    assert not any(fact.value for fact in outcome("s").all("beyond_chance"))
    verdict = outcome.verdict("invariance")
    assert (verdict.grade, bool(verdict.firm)) == ("sufficient", True)
    assert "that test left out everyone" in str(build_document(outcome.results))


@pytest.mark.parametrize("matching", ["irt", "sum"])
def test_dif_is_found_at_a_floor_by_the_test_that_the_option_gives(dif, matching):
    frame = simulated(shift=1.2, without_symptoms=0.5)
    main, inner = (dif(frame, {"matching": matching, "without_extremes": each})("s") for each in (False, True))
    assert [fact.term for fact in main.all("beyond_chance") if fact.value] == ["q1"]
    assert [fact.value for fact in main.all("p_holm")] == pytest.approx([fact.value for fact in inner.all("p_holm")])
    assert inner.get("r2_total", "q1", "g").n == frame.iloc[:, :5].sum(axis=1).between(1, 14).sum()
    assert main.get("r2_total", "q1", "g").n == len(frame)


@pytest.mark.parametrize(("floor", "is_set", "proposed"), [(0, False, 0), (0.5, False, 1), (0.5, True, 0)])
def test_the_variant_is_proposed_only_at_a_floor(dif, monkeypatch, floor, is_set, proposed):
    variants = []
    monkeypatch.setattr(Recorder, "propose", lambda self, variant, **options: variants.append(variant))
    dif(simulated(without_symptoms=floor), {"without_extremes": is_set})
    assert variants == ["without_extremes"] * proposed


@pytest.mark.parametrize("options", [{}, {"without_extremes": True, "monte_carlo": 3}])
def test_an_item_that_varies_only_at_the_floor_breaks_nothing(dif, options):
    frame = simulated(without_symptoms=0.5)
    frame["q5"] = (frame.iloc[:, :4].sum(axis=1) > 0).astype(int)
    frame.iloc[-6:, :5] = 0
    assert dif(frame, options)("s").value("flagged", "q5", "g") != 1


def test_sites_that_differ_by_chance_are_not_dif(dif):
    frames = [simulated(site_sd=1.0, seed=seed) for seed in range(6)]
    alarms = [
        sum(dif(frame, data=data)("s").value("beyond_chance", "q1", "g") for frame in frames)
        for data in ({}, {"cluster": "site"})
    ]
    assert alarms[0] > 0 and alarms[1] == 0


def test_sites_that_are_alike_keep_the_power(dif):
    fact = dif(simulated(shift=1.0), data={"cluster": "site"})("s").get("r2_total", "q1", "g")
    assert (fact.people, fact.grounds.within_chance) == (800, False)


def test_dif_between_the_clusters_themselves_is_found(dif):
    frame = simulated(shift=1.5).assign(site=lambda f: f.site // 5)
    assert dif(frame, {"between": "site"}, data={"cluster": "site"})("s").value("beyond_chance", "q1", "site")
