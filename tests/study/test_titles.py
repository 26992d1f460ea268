"""Titles and filters in a reader's words, on simulated answers with invented labels."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import hdpsych
from hdpsych.report.charts.labels import shorten
from hdpsych.report.flow import flow_section, wording_sections
from hdpsych.report.names import LONGEST_TITLE, display_name, filter_text, level_name
from hdpsych.results.wording import sentence

LONG = "During the past seven days, how often did you find that the garden needed more water than you had"
LABELS = {"q1": LONG, "q2": "Same", "q3": "Same", "q4": "Unused wording", "arm": "Study arm", "extra": "Never used"}


@pytest.fixture
def run(tmp_path):
    answers = np.random.default_rng(1).integers(0, 5, (40, 4))
    frame = pd.DataFrame(answers, columns=["q1", "q2", "q3", "q4"]).assign(id=range(40), arm=[1, 2] * 20, extra=1)
    path = tmp_path / "d.sav"
    pyreadstat.write_sav(frame, str(path), column_labels=LABELS, variable_value_labels={"arm": {1: "drug", 2: "sham"}})

    def run_study(data=None, **more):
        study = {
            "data": {"path": str(path), "id": "id", "where": {"arm": 1}} | (data or {}),
            "scales": {"s": {"items": "q1..q4", "range": [0, 4]}},
            "analyses": {"describe": {}},
        }
        return hdpsych.run_study(study | more)

    return run_study


def test_item_wording_is_left_out_unless_the_study_gives_it(run):
    assert run(variables={"q4": {"title": "Mine"}}).titles == {"arm": "Study arm", "q4": "Mine"}


def test_wording_on_request_is_distinct_and_short_and_listed_whole(run):
    results = run(report={"item_wording": True})
    assert [display_name(results, item) for item in ("q2", "q3")] == ["Same (q2)", "Same (q3)"]
    assert display_name(results, "q1").endswith("… (q1)")
    assert len(display_name(results, "q1")) <= LONGEST_TITLE
    in_a_figure = shorten(display_name(results, "q1"), 1.5)
    assert (in_a_figure.count("…"), in_a_figure[-6:]) == (1, "… (q1)")
    assert [row.cells for row in wording_sections(results)[0].blocks[0].rows] == [["q1", LONG]]


def test_a_filter_is_told_by_labels(run):
    results = run()
    assert filter_text(results, {"arm": ["1"]}) == "participants whose Study arm was drug"
    assert "Kept where Study arm was drug" in [row.cells[0] for row in flow_section(results).blocks[1].rows]


def test_the_study_s_labels_outrank_the_file_s(run):
    results = run(variables={"group": {"from": "arm", "labels": {1: "active", 2: "control"}}})
    assert level_name(results, "arm", "1") == "active"


def test_rows_without_an_id_are_not_called_participants(run):
    assert filter_text(run({"id": []}), {"arm": ["1"]}).startswith("responses for which")


def test_notices_call_items_by_title_only_in_a_report():
    fields = {"items": ["a", "b"], "file": "c"}
    assert sentence("{items:list} in {file}", fields, str.upper) == "A, B in c"
    assert sentence("{items:list} in {file}", fields) == "a, b in c"


@pytest.mark.parametrize(
    ("wording", "expected"),
    [
        ("Under {min_rows:number} [row]s: {rows:people [row]}.", "Under 5 participants: 1 participant."),
        ("[Row]s lay between two rows of the table.", "Participants lay between two rows of the table."),
        ("With several [record]s per person.", "With several records per person."),
        ("{item} was left out.", "front [row] was left out."),
    ],
)
def test_rows_of_data_are_called_what_they_are(wording, expected):
    assert sentence(wording, {"min_rows": 5, "rows": 1, "item": "front [row]"}, unit="participant") == expected


def _stata(folder):
    frame = pd.DataFrame({"record_id": [1, 2, 3], "age": [30, 41, 52], "q1": [0, 1, 2], "q2": [1, 1, 2]})
    pyreadstat.write_dta(frame, str(folder / "d.dta"), column_labels={"age": "Age, years", "q1": "Waters plants"})
    return {"path": str(folder / "d.dta")}


def _redcap(folder):
    (folder / "d.csv").write_text("record_id,age,q1,q2\n1,30,0,1\n2,41,1,1\n3,52,2,2\n", encoding="utf-8")
    fields = [
        "Variable / Field Name,Form Name,Section Header,Field Type,Field Label,Choices",
        "record_id,form,,text,Record,",
        'age,form,,text,"Age, years",',
        'q1,form,,radio,<b>Waters plants</b>,"0, Never | 1, Sometimes | 2, Often"',
        'q2,form,,radio,Weeds,"0, Never | 1, Sometimes | 2, Often"',
    ]
    (folder / "dictionary.csv").write_text("\n".join(fields), encoding="utf-8")
    return {"path": str(folder / "d.csv"), "dictionary": str(folder / "dictionary.csv")}


def _qualtrics(folder):
    imports = ",".join(f'"{{""ImportId"":""QID{number}""}}"' for number in range(4))
    lines = ["ResponseId,age,q1,q2", 'Response ID,"Age, years",Waters plants,Weeds', imports]
    (folder / "d.csv").write_text("\n".join([*lines, "R_1,30,0,1", "R_2,41,1,1", "R_3,52,2,2"]), encoding="utf-8")
    return {"path": str(folder / "d.csv")}


@pytest.mark.parametrize("export", [_stata, _redcap, _qualtrics])
def test_labels_arrive_from_other_exports(export, tmp_path):
    study = {
        "data": export(tmp_path),
        "scales": {"s": {"items": "q1..q2", "range": [0, 2]}},
        "analyses": {"describe": {"variables": "age"}},
    }
    assert hdpsych.run_study(study).titles == {"age": "Age, years"}
    assert hdpsych.run_study(study | {"report": {"item_wording": True}}).titles["q1"] == "Waters plants"
