"""Several anchors, percentiles, baseline dependence and reliable change. The data are simulated, with planted truth."""

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.errors import InputError
from hdpsych.stats.change.baseline_dependence import baseline_slope, half_scores
from hdpsych.study.outputs import output_files

ITEMS = ["a", "b", "c", "d"]
SCALES = {"s": {"items": ITEMS, "range": [-99, 99], "continuous": True, "higher_is": "better"}}
PAIRED = {"subject": "id", "time": "visit", "from": 1, "to": 2, "bootstrap": 100}
FELT, SEEN, COIN = ({"variable": name, "worsened": "worse"} for name in ("felt", "seen", "coin"))


def cohort(n=400, slope=0.0, seed=1):
    """People feel worse after a true fall of 4 points, plus `slope` per point of their true start. It is seen at 6."""
    rng = np.random.default_rng(seed)
    start = rng.normal(0, 8, n)
    change = rng.normal(-5, 5, n) + 0.1 * start
    true_scores = np.concatenate([start, start + change])
    frame = pd.DataFrame(true_scores[:, None] / 4 + rng.normal(0, 1.2, (2 * n, 4)), columns=ITEMS)
    worse = {
        "felt": change < rng.normal(-4, 1.5, n) + slope * start,
        "seen": change < rng.normal(-6, 1.5, n),
        "coin": rng.random(n) < 0.5,
    }
    anchors = {name: [None] * n + [*np.where(is_worse, "worse", "same")] for name, is_worse in worse.items()}
    return frame.assign(id=[*range(n)] * 2, visit=np.repeat([1, 2], n), **anchors)


def test_each_of_several_anchors_gives_what_it_gives_alone_and_the_usable_ones_a_range(analyse):
    outcome = analyse(cohort(), "change", {**PAIRED, "anchor": [FELT, SEEN, COIN], "percentiles": True}, scales=SCALES)
    alone = analyse(cohort(), "change", {**PAIRED, "anchor": [FELT]}, scales=SCALES)
    facts = outcome("s")
    assert alone.results.analyses[-1].options["anchor"]["variable"] == "felt"
    assert facts.get("mic", "worsened", "felt")[6:10] == alone("s").get("mic", "worsened")[6:10]
    assert facts.value("mic_anchors", "worsened") == 2
    assert facts.value("mic_lowest", "worsened") == facts.value("mic", "worsened", "seen") == pytest.approx(-6, abs=0.7)
    assert facts.value("mic_highest", "worsened") == facts.value("mic", "worsened", "felt")
    assert "coin" in outcome.message("anchor_unrelated")
    assert b"2 anchors" in output_files(outcome.results, ["html"])["report.html"]


def test_a_verdict_on_measurement_error_goes_by_the_smallest_important_change(analyse):
    frame = cohort()
    retest = frame[:400].assign(visit=0)
    retest[ITEMS] += np.random.default_rng(2).normal(0, 1.25, (400, 4))  # an MDC of 1.96 × 2 × 1.25 = 4.9
    icc = {"icc": {"subject": "id", "rater": "visit", "kind": "test-retest", "where": {"visit": [0, 1]}}}
    verdicts = []
    for anchor in (SEEN, [SEEN, FELT]):
        options = {**PAIRED, "anchor": anchor}
        outcome = analyse(pd.concat([retest, frame]), "change", options, scales=SCALES, analyses=icc, criteria="cosmin")
        on_error = [fact for fact in outcome.results.facts if fact.term == "measurement_error"]
        verdicts += [fact.statistic for fact in on_error if fact.analysis == "criteria"]
    assert verdicts == ["sufficient", "insufficient"]


def test_one_usable_anchor_gives_no_range(analyse):
    outcome = analyse(cohort(), "change", {**PAIRED, "anchor": [FELT, COIN]}, scales=SCALES)
    assert outcome("s").value("mic_lowest", "worsened") is None
    assert "mic_no_range" in outcome.codes


@pytest.mark.parametrize("options", [{"anchor": [FELT, FELT]}, {"percentiles": True}])
def test_options_that_do_not_fit_are_refused(analyse, options):
    with pytest.raises(InputError, match="anchor"):
        analyse(cohort(20), "change", PAIRED | options, scales=SCALES)


def test_percentiles_and_curves_and_their_suppression(analyse):
    data = {"y0": [0] * 14, "y1": [*range(11), 1, 1, 5], "felt": ["same"] * 11 + ["worse"] * 3}
    options = {"columns": {"y": ["y0", "y1"]}, "anchor": FELT, "percentiles": True}
    facts = analyse(data, "change", options)("y")
    # By hand: the pth percentile of 0, 1, ..., 10 is p / 10.
    assert [facts.value(f"change_p{p}", "same") for p in (10, 25, 50, 75, 90)] == [1, 2.5, 5, 7.5, 9]
    worse = facts.series("cumulative/felt")["curves"][1]
    assert (worse["change"], worse["percent"]) == ([1, 5], pytest.approx([200 / 3, 100]))
    hidden = analyse(data, "change", options, report={"suppress_below": 5})("y")
    assert not hidden.series("cumulative/felt")
    assert hidden.value("change_p50", "worse") is hidden.value("change_p10", "same") is None


@pytest.mark.parametrize("slope", [0, -0.3])
def test_the_planted_dependence_on_the_baseline_is_recovered(analyse, slope):
    options = {**PAIRED, "anchor": FELT, "baseline_dependence": True}
    outcome = analyse(cohort(1000, slope), "change", options, scales=SCALES)
    estimate = outcome("s").get("mic_baseline_slope", "worsened")
    assert estimate.lower < slope < estimate.upper < estimate.lower + 0.2
    assert ("mic_depends_on_baseline" in outcome.codes) == (slope != 0)


def test_a_floor_gives_no_dependence_on_the_baseline(analyse):
    frame = cohort(1000)
    frame[ITEMS] = frame[ITEMS].clip(lower=0)
    outcome = analyse(frame, "change", {**PAIRED, "anchor": FELT, "baseline_dependence": True}, scales=SCALES)
    assert outcome("s").value("mic_baseline_slope", "worsened") is None
    assert "baseline_floor" in outcome.codes
    assert "mic_depends_on_baseline" not in outcome.codes


def test_the_halves_remove_the_dependence_that_shared_error_makes():
    n = 20_000
    frame = cohort(n)
    earlier, later = np.split(half_scores(frame[ITEMS].to_numpy()), 2)
    worse, people = (frame.felt[n:] == "worse").to_numpy(), np.arange(n)
    assert baseline_slope(earlier, later, worse, people).value == pytest.approx(0, abs=0.02)
    assert baseline_slope(earlier[:, [0, 0]], later[:, [0, 0]], worse, people).upper < -0.1


def test_a_total_without_items_has_no_baseline_dependence(analyse):
    options = {**PAIRED, "measures": "a", "anchor": FELT, "baseline_dependence": True}
    assert "no_halves" in analyse(cohort(), "change", options).codes


def test_reliable_change_is_flagged_on_the_later_row():
    frame = pd.DataFrame({"id": [1, 2, 3, 4, 3, 2, 1], "visit": [1, 1, 1, 1, 2, 2, 2], "q": [5, 5, 5, 5, 8, 7, 2]})
    scales = {"s": {"items": "q", "range": [0, 9], "higher_is": "worse"}}
    scores = hdpsych.score(
        {"scales": scales, "analyses": {"change": {**PAIRED, "mdc": 2}}}, frame, reliable_change=True
    )
    assert scores.change_s[4:].tolist() == [3, 2, -3]
    assert scores.change_s_reliable[4:].tolist() == ["worsened", "no reliable change", "improved"]
    assert scores.change_s_reliable[:4].isna().all()
    without_mdc = hdpsych.score({"scales": scales, "analyses": {"change": {**PAIRED, "reliable_change": True}}}, frame)
    assert without_mdc.change_s_reliable.isna().all()
    assert "failure" in [notice.level for notice in without_mdc.attrs["notices"]]


def test_the_flags_agree_with_the_report_when_a_retest_gives_the_mdc():
    frame = cohort(100)
    frame.loc[100:, ITEMS] += np.repeat([0, 4], [90, 10])[:, None]
    retest = {"subject": "id", "rater": "visit", "kind": "test-retest"}
    study = {"scales": SCALES, "analyses": {"icc": retest, "change": {**PAIRED, "reliable_change": True}}}
    (improved,) = [fact.value for fact in hdpsych.run_study(study, frame).facts if fact.statistic == "improved_pct"]
    assert (hdpsych.score(study, frame).change_s_reliable == "improved").sum() == pytest.approx(improved)
    assert improved > 0


def test_reliable_change_is_flagged_in_a_wide_file():
    frame = pd.DataFrame({"q0": [5, 5, 5, 5], "q1": [8, 7, 2, None]})
    scales = {f"s{visit}": {"items": f"q{visit}", "range": [0, 9], "higher_is": "worse"} for visit in (0, 1)}
    change = {"columns": {"s": ["s0", "s1"]}, "mdc": 2, "reliable_change": True}
    scores = hdpsych.score({"scales": scales, "analyses": {"change": change}}, frame)
    assert scores.change_s_reliable[:3].tolist() == ["worsened", "no reliable change", "improved"]
    assert pd.isna(scores.change_s_reliable[3])
