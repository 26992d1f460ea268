"""Short forms and adaptive tests on the published Chorea parameters. R's values come from forms_reference.R."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.results.query import Facts
from hdpsych.scoring.catalog import FOLDER
from hdpsych.stats.irt.adaptive import Rules, administer
from hdpsych.stats.irt.bank import GRID, ItemBank, marginal_reliability
from hdpsych.stats.irt.scores import item_curves
from hdpsych.stats.irt.short_form import most_informative, most_reliable, scores_by_sum

R = json.loads(Path(__file__).with_name("forms_r_values.json").read_text(encoding="utf-8"))
PARAMETERS = pd.read_csv(FOLDER / "hdqlife-chorea.csv", index_col=0).to_numpy()
BANK = ItemBank.from_thresholds(PARAMETERS[:, 0], PARAMETERS[:, 1:])


def alone(kind, **options):
    results = hdpsych.run_study({"instruments": "hdqlife-chorea", "analyses": {kind: options}})
    return Facts.of(results).at(analysis=kind, measure="chorea")


def test_summed_scores_equal_mirt():
    curves = item_curves(BANK.take([0, 1, 2, 3]), GRID)
    _, scores = scores_by_sum(curves, [np.arange(len(curve)) for curve in curves])
    assert (scores.theta, scores.se) == (pytest.approx(R["theta"], abs=1e-6), pytest.approx(R["se"], abs=1e-6))


@pytest.mark.parametrize("selection", ["mfi", "mpwi"])
def test_adaptive_tests_equal_catr(selection):
    items = np.arange(34)
    tests = administer(BANK, np.array([items % 2, 1 + items % 3, 3 + items % 2]), Rules(selection, 6, 6, 0))
    for row, (theta, se, *given) in enumerate(R[selection]):
        assert np.flatnonzero(tests.given[row]).tolist() == given
        assert (tests.theta[row], tests.se[row]) == pytest.approx((theta, se), abs=1e-6)


def test_the_chosen_form_is_the_best_of_all():
    information = BANK.information(GRID.points)
    best = max(combinations(range(34), 3), key=lambda form: marginal_reliability(information[[*form]].sum(axis=0)))
    assert most_reliable(BANK, 3, [], range(34)) == list(best)
    top = np.argsort(-BANK.information(np.array([2.0]))[:, 0])[:2].tolist()
    assert most_informative(BANK, 3, [0], range(1, 34), (1.999, 2.001)) == sorted([0, *top])


def test_the_papers_figures_follow_from_its_parameters():
    middle = [0.3, 0.5, 1, 1.5, 2]
    facts = alone("cat", max_items=34, theta=[-1, *middle, 3], per_theta=500)
    assert [round(facts.value(end), 1) for end in ("precise_from", "precise_to")] == [-0.6, 2.7]
    assert round(facts.value("marginal_reliability"), 2) == 0.88
    assert round(facts.value("r_full"), 2) == 0.99
    assert [facts.value("median_items", level) for level in (-1, *middle, 3)] == [34, 4, 4, 4, 4, 4, 34]
    assert sum(fact.value for fact in facts.all("exposure_pct")) == pytest.approx(100 * facts.value("mean_items"))


def test_experts_have_the_last_word():
    def form(**options):
        return {fact.term for fact in alone("shortform", **options).all("selected") if fact.value}

    free = form()
    steered = form(keep={"chorea30": "a reason"}, drop=sorted(free)[:2])
    assert len(steered) == 6 and steered - free >= {"chorea30"} and not steered & set(sorted(free)[:2])


def test_the_published_short_form_table():
    frame = pd.DataFrame(
        [[1] * 6, [5] * 6, [3, 3, 3, 3, 2, 2], [3, 3, 3, 2, 2, 2], [None, *[2] * 5]], columns=[*"abcdef"]
    )
    scores = hdpsych.score({"instruments": {"name": "hdqlife-chorea-sf", "columns": [*"abcdef"]}}, frame)
    assert scores.chorea_sf.tolist() == pytest.approx([42, 74, 60, 59, np.nan], nan_ok=True)
    assert scores.chorea_sf_follow_up.tolist()[:4] == ["no", "yes", "yes", "no"]


def test_the_built_in_bank_scores_some_of_its_items_under_other_names():
    frame = pd.DataFrame({"chorea03": [1, 4], "chorea07": [2, None]})
    plain = hdpsych.score({"scales": {"chorea": {"items": [*frame], "range": [1, 5], "bank": "hdqlife-chorea"}}}, frame)
    use = {"name": "hdqlife-chorea", "columns": {"chorea03": "x", "chorea07": "y"}}
    renamed = hdpsych.score({"instruments": use}, frame.set_axis(["x", "y"], axis=1))
    assert renamed.chorea.tolist() == plain.chorea.tolist() and plain.chorea[1] > 60
    assert "bank_items_absent" in {notice.code for notice in renamed.attrs["notices"]}


def test_a_table_must_cover_the_scale():
    with pytest.raises(hdpsych.InputError, match="needs each of 0 to 24"):
        hdpsych.score(
            {"scales": {"s": {"items": "q*", "range": [0, 4], "table": "hdqlife-chorea-sf"}}},
            pd.DataFrame([[1] * 6]).add_prefix("q"),
        )


@pytest.mark.parametrize("kind", ["cat", "shortform", "irt"])
@pytest.mark.parametrize(
    "source", [["hdqlife-chorea"], ["--instrument", "hdqlife-chorea"], [FOLDER / "hdqlife-chorea.csv"]]
)
def test_commands_on_a_bank_alone(cli, kind, source):
    result = cli(kind, *source, *(["--out", "out", "--format", "html"] if source == ["hdqlife-chorea"] else []))
    assert result.exit_code == 0 and "0.88" in result.stdout
