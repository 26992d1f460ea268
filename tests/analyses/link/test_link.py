"""`link` on simulated answers: its files, its command and its hard cases."""

import json

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych import InputError
from hdpsych.demo.answers import varied_items
from hdpsych.report.build import build_document
from hdpsych.stats.irt import calibration

BANK, ITEMS = varied_items(6, 2.5, (-0.5, 0.5, 1.5)), varied_items(5, 2, (-0.3, 0.7, 1.7))
B, X = [f"b{n}" for n in range(1, 7)], [f"x{n}" for n in range(1, 6)]
LINK = {"from": "x", "to": "b"}


def simulated(people=240):
    rng = np.random.default_rng(6)
    theta = rng.normal(0.3, 1.1, people)
    return pd.DataFrame(np.hstack([BANK.draw(theta, rng), ITEMS.draw(theta, rng)]) * 1.0, columns=B + X)


def write_bank(path, bank, names):
    steps = {f"b{number}": column for number, column in enumerate(bank.thresholds.T, 1)}
    pd.DataFrame({"item": names, "a": bank.slopes, **steps}).to_csv(path, index=False)
    return str(path)


@pytest.fixture(scope="module")
def bank_file(tmp_path_factory):
    return write_bank(tmp_path_factory.mktemp("link") / "bank.csv", BANK, B)


@pytest.fixture(scope="module")
def link(analyse, bank_file):
    def run(frame, x=(), b=(), with_bank=True, options=LINK, **study):
        scales = {
            "x": {"items": X, "range": [0, 3], **dict(x)},
            "b": {"items": B, "range": [0, 3], **({"bank": bank_file} if with_bank else {}), **dict(b)},
        }
        return analyse(frame, "link", options, scales=scales, **study)

    return run


@pytest.fixture(scope="module")
def linked(link):
    return link(simulated())


def column(outcome, statistic):
    return np.array([fact.value for fact in outcome("x").all(statistic)], dtype=float)


def scored(frame, **scale):
    return hdpsych.score({"scales": {"x": {"items": X, "range": [0, 3], **scale}}}, frame)["x"].to_numpy(dtype=float)


def test_the_written_files_score_new_answers_as_the_results_say(linked, analyse, tmp_path):
    hdpsych.write_report(linked.results, tmp_path, [])
    frame, table = simulated(30)[X], str(tmp_path / "x_crosswalk.csv")
    sums = frame.sum(axis=1).astype(int)
    assert scored(frame, table=table) == pytest.approx(column(linked, "t_score")[sums])
    assert scored(frame, table=table, score="equivalent") == pytest.approx(column(linked, "equivalent")[sums])
    scales = {"x": {"items": X, "range": [0, 3], "bank": str(tmp_path / "x_linked_bank.csv")}}
    form = analyse(frame, "shortform", {"length": 5}, scales=scales)
    assert column(form, "t_score") == pytest.approx(column(linked, "t_score"))


def test_both_methods_find_the_planted_link(linked):
    facts = linked("x")
    assert [facts.value("latent_mean"), facts.value("latent_sd")] == pytest.approx([0.3, 1.1], abs=0.15)
    assert column(linked, "t_equivalent")[2:13] == pytest.approx(column(linked, "t_score")[2:13], abs=2)
    assert facts.value("rmsd") < facts.value("cv_rmsd", versus="irt") < 1.05 * facts.value("rmsd")
    widths = [facts.value("group_upper", size, "irt") - facts.value("group_lower", size, "irt") for size in (10, 200)]
    assert widths[1] / widths[0] == pytest.approx(np.sqrt((1 / 200 + 1 / 240) / (1 / 10 + 1 / 240)))


def test_the_limits_of_agreement_hold_for_new_people(link):
    outcome, new = link(simulated(), with_bank=False), simulated(4000)
    errors = column(outcome, "equivalent")[new[X].sum(axis=1).astype(int)] - new[B].sum(axis=1)
    limits = [outcome("x").value(statistic, versus="equipercentile") for statistic in ("loa_lower", "loa_upper")]
    assert 0.92 < errors.between(*limits).mean() < 0.975
    assert outcome("x").value("on_t_metric") == 0
    assert not outcome("x").all("t_score")


def test_sums_that_nobody_had_are_flagged(link):
    frame = simulated()
    sums = frame[X].sum(axis=1)
    outcome = link(frame[(sums != 4) & (sums < 13)], with_bank=False)
    assert np.flatnonzero(column(outcome, "extrapolated")).tolist() == [4, 13, 14, 15]
    assert np.all(np.diff(column(outcome, "equivalent")) > 0)


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        (lambda f: f.assign(**{x: 3 - f[x] for x in X}), "opposite_directions", "opposite directions"),
        (lambda f: f.assign(**{x: np.roll(f[x], 1) for x in X}), "unrelated_scales", "do not show"),
        (lambda f: pd.concat([f[X], f[B]], ignore_index=True), "failed", "Nobody has answers to both"),
        (lambda f: f[:19], "failed", "at least 20 people"),
        (lambda f: f.assign(**dict.fromkeys(X, 3 * (f.b1 > 1))), "failed", "lowest or the highest"),
        (lambda f: f.assign(**dict.fromkeys(B, 1)), "failed", "the same score"),
        (lambda f: f.assign(x1=f.x1.replace(1, 1.37).where(f.index < 20, f.x1)), "failed", "a fraction"),
    ],
)
def test_no_crosswalk_is_made_where_it_would_be_wrong(link, change, code, words):
    outcome = link(change(simulated()))
    assert words in outcome.message(code)
    assert not outcome("x").all("extrapolated")
    assert not [series for series in outcome.results.series if series.name.startswith("file/")]
    assert build_document(outcome.results).sections


def test_reversing_an_opposed_scale_gives_the_true_link(link, linked):
    frame = simulated()
    outcome = link(frame.assign(**{x: 3 - frame[x] for x in X}), x={"reverse": X})
    assert column(outcome, "t_score") == pytest.approx(column(linked, "t_score"))


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        (lambda f: f[:40], "small_sample", "40 people"),
        (lambda f: f.assign(x1=f.x1.replace(2, 3)), "unused_category", "x1 (2)"),
        (lambda f: f.assign(x1=f.x1.replace(3, 2)), "sums_beyond_model", "from 0 to 14"),
        (lambda f: f.assign(x1=1), "one_category", "x1"),
        (lambda f: f.assign(x1=1.0 * (f.index == (f.b1 + f.b2 == 4).idxmax())), "unused_category", "x1 (2, 3)"),
        (lambda f: f.assign(x1=3 - f.x1), "negative_slope", "x1 runs against"),
        (lambda f: f.assign(**{x: f[x] * (f[B].sum(axis=1) > 9) for x in X}), "extreme_scores", "Most people"),
    ],
)
def test_hard_links_get_a_notice_and_a_whole_table(link, change, code, words):
    outcome = link(change(simulated(120)))
    assert words in outcome.message(code)
    assert np.isfinite(column(outcome, "t_score")).sum() == np.isfinite(column(outcome, "equivalent")).sum() == 16
    assert (outcome("x").value("admissible") == 0) == (code == "negative_slope")
    assert outcome("x").value("cv_rmsd", versus="irt") > 0
    assert build_document(outcome.results).sections


def test_a_miskeyed_item_is_found_without_a_bank(link):
    assert "x1" in link(simulated().assign(x1=lambda f: 3 - f.x1), with_bank=False).message("opposed_items")


def test_without_convergence_only_the_link_by_ranks_stands(link, monkeypatch, tmp_path):
    monkeypatch.setattr(calibration, "MAX_STEPS", 2)
    outcome = link(simulated())
    assert "did not converge" in outcome.message("failed")
    assert outcome("x").value("converged") == outcome("x").value("on_t_metric") == 0
    assert "x_linked_bank.csv" not in [path.name for path in hdpsych.write_report(outcome.results, tmp_path, [])]
    assert "t_score" not in pd.read_csv(tmp_path / "x_crosswalk.csv")


def test_a_bank_that_nobody_answered_in_full_still_links(link, linked):
    frame = simulated()
    frame[B] = frame[B].mask(np.arange(240)[:, None] % 3 == np.arange(6) % 3)
    outcome = link(frame)
    assert "bank_answered_in_part" in outcome.codes
    assert not outcome("x").all("equivalent")
    assert column(outcome, "t_score") == pytest.approx(column(linked, "t_score"), abs=1.5)


def test_a_partial_credit_bank_links_only_if_it_has_a_metric(link, tmp_path):
    bank = pd.DataFrame({"item": B, "model": "partial_credit", "step1": -1, "step2": 1, "step3": 3})
    bank.assign(latent_mean=0, latent_sd=2).to_csv(tmp_path / "with.csv", index=False)
    bank.to_csv(tmp_path / "without.csv", index=False)
    assert link(simulated(), b={"bank": str(tmp_path / "with.csv")})("x").value("r_linked") > 0.75
    outcome = link(simulated(), b={"bank": str(tmp_path / "without.csv")})
    assert "no T-scores" in outcome.message("no_bank")
    assert not outcome("x").all("t_score")


def test_a_shared_item_does_not_count_twice(link):
    outcome = link(simulated(), x={"items": [*X, "b1"]})
    assert "share b1" in outcome.message("shared_items")
    assert outcome("x").value("slope", "b1") == pytest.approx(BANK.slopes[0], rel=0.25)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"options": {"from": "x", "to": "x"}}, "linked to itself"),
        ({"options": {"from": "x", "to": "c"}}, "no scale `c`"),
        ({"x": {"items": B}}, "the same answers"),
    ],
)
def test_a_link_needs_two_scales(link, arguments, words):
    with pytest.raises(InputError, match=words):
        link(simulated(), **arguments)


def test_means_coarse_codes_and_stored_totals_are_linked_as_sums(link, linked):
    frame, expected = simulated(), column(linked, "equivalent")
    by_mean = link(frame, x={"score": "mean"}, with_bank=False)
    assert "linked_by_sum" in by_mean.codes
    assert column(by_mean, "equivalent") == pytest.approx(expected)
    in_tens = link(frame * 10, x={"range": [0, 30]}, b={"range": [0, 30]}, with_bank=False)
    assert column(in_tens, "equivalent") == pytest.approx(10 * expected)
    totals = link(frame[B].assign(total=frame[X].sum(axis=1)), x={"stored": "total"})
    assert column(totals, "equivalent") == pytest.approx(expected)


def test_repeated_rows_count_as_one_person(link):
    frame = simulated(60).assign(id=range(60))
    visits = pd.concat([frame.assign(visit=visit) for visit in range(4)], ignore_index=True)
    once = link(frame, with_bank=False)("x")
    repeated = link(visits, with_bank=False, data={"id": ["id", "visit"], "person": "id"})
    assert "repeated_people" in repeated.codes
    assert "60 people" in repeated.message("small_sample")
    assert repeated("x").value("cv_rmsd", versus="equipercentile") == pytest.approx(
        once.value("cv_rmsd", versus="equipercentile")
    )
    assert repeated("x").get("equivalent", 5).upper == pytest.approx(once.get("equivalent", 5).upper)


def test_suppression_hides_the_ends_of_the_link_by_ranks(link, tmp_path):
    frame = simulated(100)
    outcome = link(frame, report={"suppress_below": 10})
    at_or_above = np.array([(frame[X].sum(axis=1) >= total).sum() for total in range(16)])
    hdpsych.write_report(outcome.results, tmp_path, [])
    table = pd.read_csv(tmp_path / "x_crosswalk.csv")
    for statistic in ("equivalent", "t_equivalent", "extrapolated"):
        hidden = np.isnan(column(outcome, statistic))
        assert hidden[at_or_above < 10].all()
        assert hidden[-1]
        assert not hidden[3:8].any()
        assert table[statistic].isna().tolist() == hidden.tolist()
    assert table.t_score.notna().all()
    assert np.isnan(column(outcome, "people_beyond")).all()


def test_the_command_links_two_scales_of_a_data_file(cli, linked, bank_file):
    simulated().to_csv("answers.csv", index=False)
    source = ["link", "answers.csv", "--items", "x1..x5", "--range", 0, 3]
    result = cli(*source, "--from", "mine", "--to-items", "b*", "--to-range", 0, 3, "--to-bank", bank_file, "--json")
    t_scores = [fact for fact in json.loads(result.stdout) if fact["statistic"] == "t_score"]
    assert [fact["value"] for fact in t_scores] == pytest.approx(column(linked, "t_score"))
    assert t_scores[0]["measure"] == "mine"
    assert "two scales" in cli(*source).stderr
    assert "--to-range" in cli(*source, "--to-items", "b*").stderr
    assert "--to-items" in cli(*source, "--to-items", "q1,q2", "--to-range", 0, 3).stderr


def test_an_equivalents_error_carries_over_to_its_t_score(linked):
    """In the middle of the table, which is nearly straight, the error stretches as the interval does."""
    in_sums, in_t = (linked("x").get(statistic, term=7) for statistic in ("equivalent", "t_equivalent"))
    assert in_sums.se == linked("x").value("equivalent_se", term=7)
    assert in_t.se / in_sums.se == pytest.approx((in_t.upper - in_t.lower) / (in_sums.upper - in_sums.lower), rel=0.05)
