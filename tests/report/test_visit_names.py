"""Visits are named as a person would say them."""

import pandas as pd
import pytest

import hdpsych
from hdpsych.report.names import filter_text, occasion_name
from hdpsych.spec.data import Condition


@pytest.fixture(scope="module")
def results():
    frame = pd.DataFrame({"visit": ["baseline", "final"] * 5, "seq": [1, 2] * 5, "wait": [0, 6] * 5, "age": range(10)})
    variables = {"seq": {"title": "Visit number"}, "wait": {"title": "Weeks waited"}}
    return hdpsych.run_study({"variables": variables, "analyses": {"describe": {"variables": ["age"]}}}, frame)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ({"visit": ["baseline"]}, "the baseline visit"),
        ({"visit": ["baseline", "final"]}, "the baseline and final visits"),
        ({"visit": ["Visit A"]}, "Visit A"),
        ({"seq": ["1", "2"]}, "visits 1 and 2"),
        ({"age": Condition(min=18), "seq": ["1"]}, "visit 1, where age was at least 18"),
    ],
)
def test_a_filter_on_the_visit(results, where, expected):
    assert filter_text(results, where) == expected


def test_a_numbered_occasion(results):
    assert occasion_name(results, "seq", "2") == "visit\u00a02"
    assert occasion_name(results, "visit", "baseline") == "baseline"
    assert occasion_name(results, "wait", "6") == "Weeks waited\u00a0=\u00a06"
