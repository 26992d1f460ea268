"""Made-up answers, scored by hand."""

import numpy as np
import pandas as pd
import pytest

import hdpsych


def filled(stem, count, answer, **others):
    return {f"{stem}{number}": answer for number in range(1, count + 1)} | others


MINI = {name: 2 for name in filled("minibest", 14, 2) if name not in ("minibest3", "minibest6")}


@pytest.mark.parametrize(
    ("instrument", "answers", "score", "fall_risk"),
    [
        ("tinetti", {"tinetti1": 12, "tinetti2": 9}, 21, "yes"),
        ("tinetti", {"tinetti1": 16, "tinetti2": 6}, 22, "no"),
        ("berg", filled("berg", 14, 3, berg2=4, berg3=None, berg1=0, berg4=2), 40, "yes"),
        ("berg", filled("berg", 14, 3, berg2=4, berg3=1), 41, "no"),
        ("berg", filled("berg", 14, 3, berg3=None), np.nan, None),
        ("six-minute-walk", {"walk1": 412.5}, 412.5, None),
        ("timed-up-and-go", {"tug1": 14}, 14, "no"),
        ("timed-up-and-go", {"tug1": 14.1}, 14.1, "yes"),
        ("four-square-step", {"fsst1": 12.5, "fsst2": 11.25}, 11.25, None),
        ("four-square-step", {"fsst1": 12.5, "fsst2": None}, 12.5, None),
        (
            "mini-bestest",
            MINI | {"minibest3_left": 2, "minibest3_right": 1, "minibest6_left": 0, "minibest6_right": 2},
            25,
            None,
        ),
        ("mini-bestest", filled("minibest", 14, 1), 14, None),
        ("physical-performance-test", filled("ppt", 9, 4), 36, None),
        ("rivermead", filled("rivermead", 15, "Yes", rivermead2="No"), 14, None),
        ("hd-adl", filled("hdadl", 17, 3), 51, None),
        ("abc", filled("abc", 16, 80, abc1=0), 75, None),
    ],
)
def test_scores(instrument, answers, score, fall_risk):
    scores = hdpsych.score({"instruments": instrument}, pd.DataFrame([answers]))
    assert scores.iloc[0, 1] == pytest.approx(score, nan_ok=True)
    assert next(iter(scores.filter(like="fall_risk").iloc[0]), None) == fall_risk
    assert "fractional_answers" not in {notice.code for notice in scores.attrs["notices"]}


def test_bands_the_highest_of_columns_and_renamed_sides():
    frame = pd.DataFrame({"a": [1, 3, 9], "b": [2, 1, 4]})
    scale = {
        "items": "top",
        "highest_of": {"top": ["a", "b"]},
        "range": [0, 9],
        "bands": {"cut": [2, 5], "labels": [*"lmh"]},
    }
    assert hdpsych.score({"scales": {"s": scale}}, frame).s_band.tolist() == [*"lmh"]
    use = {"name": "four-square-step", "columns": ["a", "b"]}
    assert hdpsych.score({"instruments": use}, frame).four_square_step.tolist() == [1, 1, 4]
