from math import nan

import pandas as pd
import pytest

import hdpsych

ANSWERS = pd.DataFrame({"q1": [1, 2, 5], "q2": [2, None, None], "q3": [4, 5, None], "w": [2, 3, 1]})
SCALE = {"items": "q1..q3", "range": [1, 5]}


def scored(frame=ANSWERS, **options):
    return hdpsych.score({"scales": {"s": {**SCALE, **options}}}, frame)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [7, nan, nan]),
        ({"min_answered": 2}, [7, 10.5, nan]),
        ({"min_answered": 1, "score": "mean"}, [7 / 3, 3.5, 5]),
        ({"min_answered": 2, "reverse": "q3"}, [5, 4.5, nan]),
        ({"reverse": "q3", "ranges": {"q3": [0, 10]}}, [9, nan, nan]),
        ({"items": "q1", "times": "w"}, [2, 6, 5]),
    ],
)
def test_hand_calculated_scores(options, expected):
    assert scored(**options)["s"].tolist() == pytest.approx(expected, nan_ok=True)


def test_a_composite_needs_every_part_and_may_come_before_them():
    scales = {"t": {"sum_of": ["a", "b"]}, "a": {**SCALE, "items": "q1"}, "b": {**SCALE, "items": "q3"}}
    assert hdpsych.score({"scales": scales}, ANSWERS)["t"].tolist() == pytest.approx([5, 7, nan], nan_ok=True)


@pytest.mark.parametrize(("total", "code"), [(7, "stored_agrees"), (8, "stored_differs")])
def test_a_stored_total_is_checked_and_never_used(total, code):
    scores = scored(ANSWERS.assign(total=total), stored="total")
    assert scores["s"][0] == 7
    assert code in {notice.code for notice in scores.attrs["notices"]}


@pytest.mark.parametrize(
    ("variable", "expected"),
    [
        ({"cut": 2, "labels": ["low", "high"]}, ["low", "low", "high"]),
        ({"cut": [1, 2]}, ["≤ 1", "> 1 to 2", "> 2"]),
        ({"labels": {1: "x", 2: "y", 5: "x"}}, ["x", "y", "x"]),
    ],
)
def test_derived_variables(variable, expected):
    assert hdpsych.score({"variables": {"v": {"from": "q1", **variable}}}, ANSWERS)["v"].tolist() == expected


def triad(answer, **changes):
    sizes = {"cog": 14, "emo": 14, "mot": 19}
    form = {f"{stem}{n}": answer for stem, size in sizes.items() for n in range(1, size + 1)}
    return hdpsych.score({"instruments": "hd-pro-triad"}, pd.DataFrame([form | changes])).iloc[0]


def test_triad_reverses_cognition_and_the_last_four_motor_items():
    scores = triad(1)[["cognition", "emotional", "motor", "triad_total"]]
    assert scores.tolist() == pytest.approx([5, 1, 35 / 19, 6 + 35 / 19])


def test_triad_reads_the_answer_none_as_no_difficulty():
    assert triad(1, cog6="None", cog1="very often (several times a day)")["cognition"] == pytest.approx(66 / 14)


@pytest.mark.parametrize(("gaps", "expected"), [(6, 9), (7, nan)])
def test_triad_needs_eight_emotional_answers(gaps, expected):
    scores = triad(3, **{f"emo{n + 1}": None for n in range(gaps)})
    assert scores["triad_total"] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reverse": "w"}, "`w` is not an item"),
        ({"min_answered": 4}, "only 3 items"),
        ({"range": [5, 1]}, "lowest value first"),
        ({"items": "q3..q1"}, "not a run of items"),
        ({"items": ["q1", "q*"]}, "`q1` is listed twice"),
        ({"times": "w"}, "one column per item"),
        ({"items": "code"}, r"missing: \[9999999\]"),
        ({"items": "word", "labels": {"Often": 9}}, "`labels:` gives it the number 9"),
    ],
)
def test_scales_that_cannot_be_scored(options, message):
    with pytest.raises(hdpsych.InputError, match=message):
        scored(ANSWERS.assign(code=9999999, word="Often"), **options)
