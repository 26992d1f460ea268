"""The route from pool to bank, on simulated pools with planted faults."""

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.demo import chorea
from hdpsych.demo.answers import varied_items
from hdpsych.errors import listing
from hdpsych.results.catalogue.irt.bank import Cause, LogReason
from hdpsych.results.query import Facts
from hdpsych.study.outputs import output_files

QUICK = {"factors": 2, "per_theta": 5}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_planted_items_go_for_the_right_reasons(analyse, seed):
    cuts = {f"age{cut}": {"from": "age", "cut": cut} for cut in (40, 50)}
    options = {**QUICK, "between": ["sex", "education", *cuts]}
    scales = {"pool": {"items": "chorea*", "range": [1, 5]}}
    facts = analyse(chorea.simulate(seed), "bank", options, scales=scales, variables=cuts)("pool")
    step = {fact.term: fact.versus for fact in facts.all("dropped") if fact.value}
    assert {step.get(item) for item in chorea.planted("second factor")} == {"efa"}
    assert {step.get(item) for item in chorea.planted("weak")} <= {"efa", "item_total"}
    assert {step.get(item) for item in chorea.planted("dif")} == {"dif"}
    dependent = chorea.planted("dependent")
    for first, second in zip(dependent[::2], dependent[1::2], strict=True):
        assert "residual" in (step.get(first), step.get(second))
    assert sum(item not in step for item in chorea.planted("sound")) >= 0.9 * 34
    assert facts.value("items_left", "dif") == 64 - len(step) == facts.at(analysis="bank/irt").value("items")


@pytest.fixture(scope="module")
def pool():
    """Speech (s1 to s7), swallowing (w1 to w6), and an item that measures nothing."""
    rng = np.random.default_rng(5)
    speech, other = rng.normal(size=(2, 500))
    columns = {"noise": rng.integers(1, 5, 500)}
    for stem, count, trait in (("s", 7, speech), ("w", 6, 0.4 * speech + 0.9 * other)):
        answers = 1 + varied_items(count, 2.5, (-0.8, 0.1, 1)).draw(trait, rng)
        columns |= {f"{stem}{number}": column for number, column in enumerate(answers.T, 1)}
    return pd.DataFrame(columns).assign(truth=speech)


def run(pool, only=None, **options):
    analyses = {"bank": {**QUICK, **options}}
    if "speech" in options.get("banks", {}):
        analyses["validity"] = {"measures": "speech_t", "against": "truth"}
    scales = {"pool": {"items": ["s*", "w*", "noise"], "range": [1, 4]}}
    return hdpsych.run_study({"scales": scales, "analyses": analyses}, pool, only=only)


def test_two_banks_whose_files_score_as_they_are(pool, tmp_path):
    banks = {"speech": "s1", "swallowing": "w1"}
    results = run(pool, "validity", banks=banks, drop={"s7": "unclear"}, shortform=3)
    hdpsych.write_report(results, tmp_path, "html")
    facts = Facts.of(results).at(analysis="bank/shortform", measure="speech")
    assert list(pd.read_csv(tmp_path / "speech_bank.csv").item) == [f"s{n}" for n in range(1, 7)]
    assert list(pd.read_csv(tmp_path / "swallowing_bank.csv").item) == [f"w{n}" for n in range(1, 7)]
    form = [fact.term for fact in facts.all("selected") if fact.value]
    scales = {
        "full": {"bank": str(tmp_path / "speech_bank.csv"), "range": [1, 4]},
        "short": {"items": form, "table": str(tmp_path / "speech_table.csv"), "range": [1, 4]},
    }
    scores = hdpsych.score({"scales": scales}, pool)
    validity = facts.at(analysis="validity", measure="speech_t").value("r", versus="truth")
    assert 0.85 < validity == pytest.approx(scores.full.corr(pool.truth))
    assert scores.short.corr(scores.full) == pytest.approx(facts.value("r_full"))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "unclear" in page and "optimistic" in page


def test_a_kept_item_stays_and_the_log_says_what_spoke_against_it(pool):
    results = run(pool, keep={"noise": "patients asked for it"})
    facts = Facts.of(results).at(analysis="bank", measure="pool")
    assert facts.value("dropped", "noise", "efa") == 0
    assert "noise" in facts.at(analysis="bank/irt").terms("slope")
    assert b"Kept by judgement: patients asked for it" in output_files(results, [])["pool_log.csv"]


@pytest.mark.parametrize(
    ("options", "step", "left"),
    [({"salient": 0.99}, "Factor structure", 0), ({"drop": ["s*", "w1..w4"]}, "Judgement", 3)],
)
def test_too_few_items_stop_the_route_and_keep_the_log(pool, options, step, left):
    results = run(pool, **options)
    (failure,) = results.failures
    assert f"“{step}” with {left} items left" in failure.message
    files = output_files(results, ["html"])
    assert files["pool_log.csv"].count(b",dropped,") == 14 - left
    assert "pool_bank.csv" not in files and b"Why items were dropped" in files["report.html"]


@pytest.mark.parametrize(
    "options", [{"keep": "s1", "drop": "s*"}, {"drop": "s9"}, {"between": "nope"}, {"banks": {"a": "x1"}}]
)
def test_bad_options_are_refused(pool, options):
    with pytest.raises(hdpsych.InputError):
        run(pool, **options)


def test_a_short_form_that_cannot_be_made_takes_nothing_from_the_bank(pool):
    results = run(pool, shortform=20)
    (failure,) = results.failures
    assert "20 items was asked for" in failure.message
    assert {"bank/cfa", "bank/irt"} <= {fact.analysis for fact in results.facts}
    assert not any(failure.applies_to(fact) for fact in results.facts)
    assert b"20 items was asked for" in output_files(results, ["html"])["report.html"]


def test_a_kept_item_joins_only_the_bank_on_whose_factor_it_loads(pool):
    facts = Facts.of(run(pool, banks={"talk": "s1", "swallowing": "w1"}, keep="w2")).at(analysis="bank/irt")
    assert "w2" in facts.at(measure="swallowing").terms("slope")
    assert facts.at(measure="talk").terms("slope") == [f"s{number}" for number in range(1, 8)]


def test_the_floor_and_ceiling_of_a_new_bank_are_described_by_group(analyse, pool):
    items = [f"s{number}" for number in range(1, 8)]
    frame = pool.assign(half=np.where(pool.truth > 0, "high", "low"))
    frame.loc[:9, "s1"] = np.nan
    scales = {"pool": {"items": ["s*", "w*"], "range": [1, 4], "min_answered": 10}}
    bank = {"bank": {**QUICK, "banks": {"speech": "s1"}}}
    outcome = analyse(frame, "describe", {"by": "half"}, scales=scales, analyses=bank)
    for half, answers in frame.groupby("half")[items]:
        assert outcome("speech_t", half).value("floor_pct") == pytest.approx(100 * (answers.max(axis=1) == 1).mean())
        assert outcome("speech_t", half).value("ceiling_pct") == pytest.approx(100 * (answers.min(axis=1) == 4).mean())
    assert outcome("speech_t", "low").value("floor_pct") > 0
    assert outcome("speech_t", "high").value("lowest_possible") == pytest.approx(
        outcome("speech_t", "low").value("min")
    )
    assert outcome("speech_t", "low").value("highest_possible") == pytest.approx(
        outcome("speech_t", "high").value("max")
    )


@pytest.mark.parametrize(
    ("reason", "sentence"),
    [
        (LogReason(Cause.JUDGEMENT, judgement="It is {unclear}"), "It is {unclear}"),
        (LogReason(Cause.JUDGEMENT, judgement=""), "No reason was given."),
        (LogReason(Cause.NO_VARIATION), "Its answers do not vary in one half of the sample."),
        (LogReason(Cause.OTHER_FACTOR, factors=["F2"]), "It loads on another factor, F2."),
        (LogReason(Cause.LOW_LOADING, 0.3, factors=["F1", "F3"]), "Its loading on F1, F3 is not above 0.3."),
        (LogReason(Cause.LOW_ITEM_TOTAL, 0.4), "Its item-total correlation is not above 0.4."),
        (
            LogReason(Cause.NEGATIVE_ITEM_TOTAL, 0.4),
            "Its item-total correlation is not above 0.4; it may need reversing.",
        ),
        (LogReason(Cause.RESIDUAL, 0.15, ["q2"]), "Its residual correlation with q2 is 0.15 or more in size."),
        (
            LogReason(Cause.MISFIT, 0.01, judgement=""),
            "The model fits it poorly: its adjusted p is below 0.01. Kept by judgement: no reason given",
        ),
        (
            LogReason(Cause.DIF, names=["sex", "age"], within_chance=True, judgement="wanted"),
            "It shows DIF by sex, age. That is within sampling noise, so the item was not dropped for it.",
        ),
    ],
)
def test_each_reason_of_the_log_has_its_sentence(reason, sentence):
    assert reason.sentence(listing(reason.names)) == sentence


def test_the_report_gives_titles_in_the_log_and_earlier_results_keep_their_sentences(pool):
    frame = pool.assign(g=pool.index % 2, s1=lambda f: np.minimum(f.s1 + 2 * f.g, 4))
    options = {
        **QUICK,
        "factors": 1,
        "between": "site",
        "times_flagged": 1,
        "min_cell": 1,
        "misfit_p": 0,
        "residual": 1,
    }
    scales = {"pool": {"items": "s*", "range": [1, 4]}}
    study = {"scales": scales, "variables": {"site": {"from": "g", "cut": 0.5, "title": "Study site"}}}
    results = hdpsych.run_study({**study, "analyses": {"bank": options}}, frame)
    files = output_files(results, ["html"])
    assert b"It shows DIF by site." in files["pool_log.csv"] and b"It shows DIF by Study site." in files["report.html"]
    (log,) = [series for series in results.series if series.name == "file/log"]
    del log.data["reasons"]
    assert b"It shows DIF by site." in output_files(results, ["html"])["report.html"]
