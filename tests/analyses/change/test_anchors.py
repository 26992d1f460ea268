"""What an anchor's answers mean, and present-state bias. The data are simulated, with planted truth."""

import numpy as np
import pytest

from hdpsych.errors import InputError
from hdpsych.stats.change.present_state import follows_present_state, present_state
from hdpsych.study.outputs import output_files

WIDE = {"columns": {"s": ["s0", "s1"]}, "bootstrap": 100}


def ratings(n=1000, present=0.0, fan=0.0, error=0.2, mean=0.5, floor=-np.inf):
    """Earlier and later scores, and a rating of true change plus `present` times the true earlier score."""
    rng = np.random.default_rng(1)
    start = rng.normal(size=n)
    change = mean + fan * start + rng.normal(0, 0.5, n)
    rating = np.digitize(change + present * start + rng.normal(0, 0.15, n), [-1.1, -0.5, 0.5, 1.1]).astype(float)
    earlier, later = (np.maximum(true + rng.normal(0, error, n), floor) for true in (start, start + change))
    return earlier, later, rating, np.arange(n)


@pytest.mark.parametrize("sound", [{}, {"error": 0.5}, {"fan": 0.15, "error": 0.33}, {"mean": -0.5, "floor": -0.85}])
def test_error_and_floors_are_not_taken_for_the_present_state(sound):
    assert not follows_present_state(*ratings(**sound))


@pytest.mark.parametrize("planted", [{"present": 0.35}, {"present": 1}, {"present": 0.3, "fan": -0.2}])
def test_an_anchor_that_leans_on_the_present_state_is_found(planted):
    assert follows_present_state(*ratings(**planted))


def test_a_weak_bias_is_told_from_error_once_that_is_known():
    weak = ratings(present=0.15, error=0.1)
    assert not follows_present_state(*weak)
    assert follows_present_state(*weak, sem=0.12)
    assert not follows_present_state(*ratings(error=0.3), sem=0.33)


def test_allowing_for_the_true_error_leaves_a_sound_anchor_nothing():
    # An error SD of 0.5 is a fifth of the earlier score's variance, which is what is allowed for.
    assert present_state(*ratings(20_000, error=0.5)).value == pytest.approx(0, abs=0.03)


def test_present_state_bias_makes_the_verdict_provisional(fault):
    outcome = fault("design/anchor_follows_present_state")
    assert "0.69 with the later score and 0.42 with change" in outcome.message("anchor_present_state")
    assert outcome("motor").value("anchor_r_earlier", "worsened") == pytest.approx(0.533, abs=1e-3)
    assert not outcome.verdict("measurement_error", "motor").firm


def test_the_limit_is_for_the_ordered_anchor(fault):
    outcome = fault("design/anchor_cut_in_two_then_refused")
    facts = outcome("score")
    assert facts.value("anchor_r", "worsened") == pytest.approx(0.27, abs=0.005)
    assert facts.value("anchor_r_ordered", "worsened") == pytest.approx(0.46, abs=0.005)
    assert facts.value("mic", "worsened") and not outcome.codes & {"anchor_unrelated", "anchor_present_state"}
    report = output_files(outcome.results, ["html"])["report.html"]
    assert b"correlation with the later score" in report and b"ordered or cut in two" in report


def test_codes_that_are_no_order_give_way_to_the_lists(analyse):
    earlier, later, rating, _ = ratings(300, mean=0)
    found = []
    for codes in ([1, 2, 3, 4, 5], [5, 4, 3, 2, 1], [2, 1, 0, 3, 4], list("ebdac")):
        anchor = {"variable": "felt", "improved": codes[1::-1], "worsened": codes[3:]}
        data = {"s0": earlier, "s1": later, "felt": np.array(codes)[rating.astype(int)]}
        found.append(analyse(data, "change", {**WIDE, "anchor": anchor})("s").value("anchor_r_ordered", "worsened"))
    assert found[0] > 0.5 and found == pytest.approx([found[0]] * 4)


def test_an_unlisted_answer_that_means_more_change_is_named(fault):
    outcome = fault("design/mic_unlisted_answers")
    assert "answered: much better." in outcome.message("anchor_unlisted_change")
    assert "anchor_unrelated" not in outcome.codes


def test_some_answers_can_count_as_no_answer(fault):
    def run(**keys):
        anchor = {"variable": "felt", "improved": ["a little better", "much better"], **keys}
        analyses = {"change": {**WIDE, "anchor": anchor}}
        return fault("design/mic_unlisted_answers", data={"path": "unsure.csv"}, analyses=analyses)

    counted, left_out = run(), run(missing="don't know")
    assert "don't know" in counted.message("anchor_unchanged") and "anchor_unlisted_change" not in counted.codes
    assert "don't know" not in left_out.message("anchor_unchanged") and "no_anchor" in left_out.codes
    assert [outcome("s").value("mic", "improved") for outcome in (counted, left_out)] == pytest.approx(
        [5.12, 3.22], abs=0.01
    )
    assert "dont know" in run(missing="dont know").message("anchor_level_absent")
    with pytest.raises(InputError, match="both a change and `missing`"):
        run(missing="much better")
