"""The `rasch` analysis on simulated answers: its hard cases, the recode that it suggests, and its files."""

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

import hdpsych
from hdpsych import InputError
from hdpsych.analyses.rasch import rasch
from hdpsych.results.query import Facts
from hdpsych.results.suppression import suppressed
from hdpsych.stats.rasch import calibration
from hdpsych.study.outputs import table_files
from tests.stats.rasch.planted import SHARED, sample

ITEMS = ["x1", "x2", "x3", "x4", "x5"]
SCALE = {"items": ITEMS, "range": [0, 3], "min_answered": 1}
DISORDERED = np.vstack([[0.8, -1.2, 0.4], [-1, 1.4, -0.4], SHARED[2:]])


def simulated(thresholds=SHARED, n=400):
    return pd.DataFrame(sample(thresholds, n), columns=ITEMS).assign(g=np.arange(n) % 2)


@pytest.fixture
def run(analyse, monkeypatch):
    """Without the bootstrap checks, which have their own tests."""
    monkeypatch.setattr(rasch, "record_checks", lambda *_: None)

    def run_rasch(frame, options=None, scale=None, **study):
        return analyse(frame, "rasch", options, scales={"x": SCALE | (scale or {})}, **study)

    return run_rasch


def in_two_forms(frame):
    frame = frame.astype(float)
    frame.loc[frame.g == 0, ["x1", "x2"]] = np.nan
    frame.loc[frame.g == 1, ["x3", "x4", "x5"]] = np.nan
    return frame


def in_two_tiers(frame):
    """Nobody scores on the last three items without full marks on the first two."""
    frame = frame.copy()
    frame.loc[frame.g == 0, ["x1", "x2"]] = 3
    frame.loc[frame.g == 1, ["x3", "x4", "x5"]] = 0
    return frame


def with_top_only_at_the_ceiling(frame):
    frame = frame.assign(x5=frame.x5.clip(upper=2))
    frame.loc[:3, ITEMS] = 3
    return frame


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        (lambda f: f.assign(**dict.fromkeys(ITEMS, 3 * f.g)), "only_extreme_scores", "fix no threshold"),
        (in_two_forms, "unlinked_items", "x1, x2 together with x3, x4, x5"),
        (in_two_tiers, "ill_conditioned", "x1, x2 have no finite estimate"),
        (lambda f: f[:8], "failed", "at least 10 rows"),
        (lambda f: f.assign(x2=1, x3=1, x4=1, x5=1), "failed", "needs 2 items"),
    ],
)
def test_answers_that_fix_no_scale_fail_clearly(run, change, code, words):
    outcome = run(change(simulated()))
    assert words in outcome.message(code)
    assert outcome.results.failures
    assert not outcome("x").all("threshold")
    assert not table_files(outcome.results)


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        (lambda f: f.assign(x1=f.x1.replace(2, 3)), "unused_category", "x1 (2)"),
        (lambda f: f.assign(x1=2), "one_category", "x1"),
        (lambda f: f.assign(x1=np.nan), "no_table", "nobody answered x1"),
        (lambda f: f.assign(x1=np.sign(f[ITEMS[1:]].sum(axis=1))), "varies_at_extremes", "x1"),
        (with_top_only_at_the_ceiling, "category_at_extremes", "x5 (3)"),
        (lambda f: f.assign(x1=3 - f.x1), "opposed_items", "to x1 run against"),
        (lambda f: f[:60], "small_sample", "few for a Rasch analysis"),
        (lambda f: pd.concat([f, 0 * f[:100]]), "extreme_scores", "Over 15%"),
        (lambda f: f.assign(id=np.arange(400) // 2), "repeated_people", "id"),
    ],
)
def test_hard_cases_get_a_notice_and_a_result(run, change, code, words):
    outcome = run(change(simulated()))
    assert words in outcome.message(code)
    assert outcome("x").value("converged") == 1
    assert outcome("x").value("admissible") == (code != "opposed_items")
    assert max(abs(fact.value) for fact in outcome("x").all("threshold")) < 6


def test_sound_answers_get_no_warning(run):
    outcome = run(simulated(), {"between": "g"})
    assert [notice.code for notice in outcome.results.notices if notice.level != "note"] == []


def test_a_search_that_breaks_off_gives_no_thresholds(run, monkeypatch):
    monkeypatch.setattr(calibration, "MOST_STEPS", 1)
    outcome = run(simulated())
    assert "did not converge" in outcome.message("failed")
    assert outcome("x").value("converged") == 0
    assert not outcome("x").all("threshold")


def test_robust_errors_allow_for_repeated_rows(run):
    once = simulated().assign(id=np.arange(400))
    repeated = run(pd.concat([once] * 4), data={"person": "id"}, intervals="robust")
    assert repeated("x").value("location_se", "x3") == approx(run(once)("x").value("location_se", "x3"), rel=0.15)


def test_rating_scale_model_keeps_a_category_that_one_item_lacks(run):
    frame = simulated().assign(x5=lambda f: f.x5.clip(upper=2))
    shared, partial = run(frame, {"model": "rating_scale"}), run(frame)
    assert shared("x").value("parameters") == 6
    assert len(shared("x").all("threshold")) == 15
    assert len(partial("x").all("threshold")) == 14
    assert shared("x").value("rating_scale_chisq") == approx(partial("x").value("rating_scale_chisq"), abs=1e-4)
    assert "rating_scale_rejected" in shared.codes


def test_rating_scale_model_refuses_unequal_ranges(run):
    with pytest.raises(InputError, match="same range"):
        run(simulated(), {"model": "rating_scale"}, {"ranges": {"x1": [0, 4]}})


def test_andersen_with_a_category_that_one_group_never_chose(run):
    frame = simulated().assign(x5=lambda f: f.x5.clip(upper=2 + f.g))
    outcome = run(frame, {"between": "g"})
    assert "x5" in outcome.message("category_unused_in_group")
    assert outcome("x").value("andersen_df", versus="g") == 14
    assert outcome("x").value("andersen_p", versus="g") < 0.05


def test_andersen_needs_two_groups_with_information(run):
    outcome = run(simulated().assign(g=lambda f: np.sign(f[ITEMS].sum(axis=1))), {"between": "g"})
    assert {"group_of_extremes", "andersen_not_tested"} <= outcome.codes
    assert outcome("x").value("andersen_p", versus="g") is None


@pytest.mark.parametrize(
    ("change", "scale"),
    [
        (lambda f: f, {}),
        (lambda f: (f + 1).assign(x1=4 - f.x1), {"range": [1, 4], "reverse": ["x1"]}),
        (lambda f: f.assign(x1=f.x1.where(f.x1 + f.g < 4, 4)), {"range": [0, 4], "recode": {4: 3}}),
        (lambda f: f * 25, {"range": [0, 75]}),
    ],
)
def test_the_suggested_recode_puts_the_thresholds_in_order(run, change, scale):
    frame = change(simulated(DISORDERED))
    before = run(frame, scale=scale)
    assert "x1, x2 are out of order by more than chance" in before.message("disordered_thresholds")
    entry = next(notice.fields["entry"] for notice in before.results.notices if notice.code == "mending_recode")
    after = run(frame, scale=scale | {"recode": yaml.safe_load(entry)})
    assert after("x").value("items_disordered") == 0
    assert len(after("x").all("threshold")) == 13


def scored_with(outcome, kind, frame, scale, folder):
    path = folder / f"x_{kind}.csv"
    path.write_bytes(table_files(outcome.results)[path.name])
    return hdpsych.score({"scales": {"x": SCALE | scale | {kind: str(path)}}}, frame)["x"].to_numpy()


@pytest.mark.parametrize(
    ("change", "scale", "warned"),
    [
        (lambda f: f + 1, {"range": [1, 4]}, set()),
        (lambda f: f * 25, {"range": [0, 75]}, set()),
        (lambda f: f + 1, {"range": [0, 5]}, {"table_ends"}),
    ],
)
def test_the_table_scores_any_coding_of_the_same_answers_alike(run, tmp_path, change, scale, warned):
    frame = simulated()
    plain, outcome = run(frame)("x"), run(change(frame), scale=scale)
    assert outcome.codes & {"table_ends", "table_interpolated"} == warned
    assert (plain.value("interval", 0), plain.value("interval", 15)) == (0, approx(100))
    for score in ("interval", "logit"):
        expected = [plain.value(score, total) for total in frame[ITEMS].sum(axis=1)]
        assert scored_with(outcome, "table", change(frame), scale | {"score": score}, tmp_path) == approx(expected)


def test_a_table_with_a_category_closed_up_is_on_the_raw_sums(run, tmp_path):
    closed = simulated().assign(x1=lambda f: f.x1.clip(upper=2))
    with_hole = closed.assign(x1=closed.x1.replace(2, 3))
    outcome, exact = run(with_hole), run(closed, scale={"ranges": {"x1": [0, 2]}})("x")
    assert "table_interpolated" in outcome.codes
    assert outcome("x").value("logit", 15) == approx(exact.value("logit", 14))
    scores = scored_with(outcome, "table", with_hole, {"score": "logit"}, tmp_path)
    assert scores == approx([exact.value("logit", total) for total in closed[ITEMS].sum(axis=1)], abs=0.4)


def test_the_bank_gives_t_scores_that_follow_the_sum(run, tmp_path):
    frame = simulated()
    t_scores = pd.Series(scored_with(run(frame), "bank", frame, {}, tmp_path))
    by_sum = t_scores.groupby(frame[ITEMS].sum(axis=1))
    assert t_scores.mean() == approx(50, abs=0.01)
    assert by_sum.std().max() < 1e-9
    assert by_sum.mean().is_monotonic_increasing


def test_suppression_hides_a_small_ceiling_and_keeps_the_model(run):
    frame = simulated()
    frame = frame[frame[ITEMS].sum(axis=1) < 15].reset_index(drop=True)
    frame.loc[:1, ITEMS] = 3
    outcome = run(frame)
    shown = Facts.of(suppressed(outcome.results, 5)).at(analysis="rasch", measure="x")
    assert outcome("x").value("ceiling_pct") == approx(200 / len(frame))
    assert shown.value("ceiling_pct") is None
    assert shown.value("threshold", "x1", 1) == outcome("x").value("threshold", "x1", 1)
    assert min(count for count in shown.series("people")["counts"] if count) >= 5


def test_a_location_keeps_its_error_and_its_head_count(run):
    facts = run(simulated().assign(who=np.arange(400) // 2), data={"person": "who"})("x")
    location = facts.get("location", term="x1")
    assert (location.se, location.n, location.people) == (facts.value("location_se", term="x1"), 400, 200)
