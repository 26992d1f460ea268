"""The study as results.json keeps it, read back with its types."""

import gzip
import json
from pathlib import Path

import pytest

from hdpsych.errors import InputError
from hdpsych.results.catalogue.change.change import ChangeSpec
from hdpsych.results.catalogue.validity.validity import ValiditySpec
from hdpsych.spec.data import Condition, DataSpec
from hdpsych.spec.saved import restored, saved_criteria
from hdpsych.spec.study import StudySpec

FIRST_RELEASE = Path(__file__).parents[1] / "released/fa443a4/results.json.gz"
STUDY = {
    "about": {"construct": "Mood."},
    "data": {
        "path": "a.csv",
        "join": {"path": "b.csv", "on": "id"},
        "missing": {"age": [999]},
        "where": {"site": ["A", "B"], "seen": {"min": "2021-03-04"}, "age": {"max": 70}},
    },
    "instruments": "tfc",
    "scales": {
        "mood": {
            "items": "q1..q3",
            "range": [0, 4],
            "recode": {"9": None, "q3": {"1": 0}},
            "implied": {"q3": {"if": "q2", "is": 4, "then": 4}},
            "cutoffs": {"low": {"below": 3}},
        }
    },
    "variables": {"older": {"from": "age", "cut": [40]}},
}


def test_what_was_saved_comes_back_equal():
    study = StudySpec.model_validate(STUDY)
    assert restored(StudySpec, study.model_dump(mode="json", by_alias=True, exclude_none=True)) == study


def test_an_absent_key_has_todays_default_and_an_unknown_one_is_passed_over():
    study = restored(StudySpec, {"data": {"from_a_later_release": 1}})
    assert (study.intervals, study.data.keep_test_responses) == ("classical", False)


def test_the_rules_for_a_study_file_are_not_applied_again():
    data = restored(DataSpec, {"time": "visit", "where": {"age": {"min": 9, "max": 1}}})
    assert data.baseline is None
    assert data.where == {"age": Condition.model_construct(min=9, max=1)}


def test_short_forms_read_as_in_a_study_file():
    validity = restored(ValiditySpec, {"hypotheses": [{"measure": "a", "against": "b", "exceeds": "c"}]})
    assert validity.hypotheses[0].rival == ("a", "c")
    change = restored(ChangeSpec, {"anchor": {"variable": "felt", "improved": ["better"]}})
    assert [anchor.variable for anchor in change.anchor] == ["felt"]


def test_criteria_are_saved_by_name():
    study = json.loads(gzip.decompress(FIRST_RELEASE.read_bytes()))["study"]
    assert saved_criteria(study, "mds").properties["responsiveness"].rules
    with pytest.raises(InputError, match="damaged at `criteria`"):
        saved_criteria(study, "cosmin")


@pytest.mark.parametrize(
    ("path", "value", "key"),
    [
        (["study", "data"], 1, "data"),
        (["study", "data", "where"], ["age"], "where"),
        (["study", "data", "join"], [{"on": ["id"]}], "path"),
        (["study", "title"], {}, "title"),
        (["study", "scales"], None, "scales"),
        (["study", "criteria"], [], "criteria"),
        (["analyses", 0, "options", "by"], ["sex"], "by"),
        (["flow", 0], 3, "flow.0"),
    ],
)
def test_a_damaged_file_is_refused_by_name(cli, path, value, key):
    block = content = json.loads(gzip.decompress(FIRST_RELEASE.read_bytes()))
    for part in path[:-1]:
        block = block[part]
    block[path[-1]] = value
    Path("results.json").write_text(json.dumps(content), encoding="utf-8")
    refused = cli("report", "results.json", "--format", "html")
    assert refused.exit_code == 2
    assert f"is damaged at `{key}`" in refused.stderr
