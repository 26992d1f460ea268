"""All data are simulated. The right scores are the sums of the planted answers, by hand."""

from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

import hdpsych
from hdpsych.data.source import Files, read_source
from hdpsych.errors import InputError
from hdpsych.results.recorder import Recorder
from hdpsych.spec.data import DataSpec

FAULTS = Path(__file__).parents[1] / "faults" / "files"
SUMS = [4, 7, 13, 8, 14, 4, 11, 8]
HEADER = "id,q1,q2,q3\n"
PEOPLE = "P1,1,2,1\nP2,2,2,3\nP3,4,5,4\nP4,3,3,2\n"


def read(folder, text, **options):
    (folder / "a.csv").write_text(text, encoding="utf-8")
    return read_source(DataSpec(path=["a.csv"], **options), Files(folder, Recorder()))


def scores(path, items="q1..q3", **options):
    study = {"data": {"path": str(path), **options}, "scales": {"s": {"items": items, "range": [1, 5]}}}
    return list(hdpsych.score(study).s)


@pytest.mark.parametrize(
    "file",
    [
        "summary_rows/data.xlsx",
        "summary_rows/min_max.xlsx",
        "summary_rows/short_note.xlsx",
        "surveymonkey/single.csv",
        "surveymonkey/matrix.csv",
        "surveymonkey/matrix_wide.csv",
        "qualtrics_xlsx_german/data.xlsx",
        "duplicate_unused_header/data.csv",
        "comment_with_commas/data.csv",
    ],
)
def test_an_export_scores_as_the_clean_file(file):
    assert list(hdpsych.score((FAULTS / file).with_name("study.yaml"), FAULTS / file).s) == SUMS


@pytest.mark.parametrize(
    "closing",
    [
        "Mittelwert,2.5,3,2.5\nSD,1.29,1.41,1.29\nN,4,4,4\n",
        "Min,1,2,1\nMax,4,5,4\n",
        ",2.5,3,2.5\n",
        "Keskiarvo,2.5,3,2.5\n",
        "Confidential\n",
        "Exported:,2021-03-04,,\n",
        "Note: tired, slow, weak, sad, awake\n",
        ",,,\nVertraulich,,,\n" + "A remark on the data,,,\n" * 30,
    ],
)
def test_closing_rows_are_left_out_and_counted(tmp_path, closing):
    source = read(tmp_path, HEADER + PEOPLE + closing)
    steps = source.flow.steps()
    assert (len(source.table), steps[0].rows) == (4, 4 + closing.count("\n"))
    assert steps[-1].step == "Without closing notes and totals"


@pytest.mark.parametrize(
    "person",
    [
        "Max,2,3,1",
        "SD,1,1,2",
        "pilot,,,",
        "pilot,3,,",
        "P9,,,",
        "P9 lost to follow-up,,,",
        ",2,3,1",
        "pilot,refused,refused,n/a",
        "P9,Never,Often,Always",
    ],
)
def test_a_person_with_an_odd_id_or_few_answers_stays(tmp_path, person):
    assert len(read(tmp_path, f"{HEADER}{person}\n{PEOPLE}").table) == 5
    assert len(read(tmp_path, f"{HEADER}{PEOPLE}{person}\n").table) == 5
    assert len(read(tmp_path, f"{HEADER}{PEOPLE}{person}\nTotal,10,12,10\n").table) == 5


def test_names_and_answers_that_look_like_closing_rows_stay(tmp_path):
    assert len(read(tmp_path, "name,q1,q2\nAnn Lee,1,2\nBo Li,2,3\nMary Ann Smith,,\n").table) == 3
    assert len(read(tmp_path, "sleep,mood\nGood,Poor\nPoor,Good\nAverage,Good\n").table) == 3


@pytest.mark.parametrize(
    "second",
    [",points,points,points", "Code,I felt tired,I felt slow,I felt weak", ",1-5,1-5,1-5", ",müde,matt,schwach"],
)
def test_a_row_of_units_or_questions_is_left_out(tmp_path, second):
    assert len(read(tmp_path, f"{HEADER}{second}\n{PEOPLE}").table) == 4
    assert len(read(tmp_path, f"{HEADER}{second}\n{PEOPLE}", skip_rows=0).table) == 5


def test_skip_rows_counts_empty_rows_too(tmp_path):
    assert list(read(tmp_path, f"{HEADER}0,5,5,5\n,,,\n{PEOPLE}", skip_rows=2).table.origin.lines) == [4, 5, 6, 7]


def test_qualtrics_tests_are_left_out_unless_asked_for():
    path = FAULTS / "qualtrics_preview" / "data.csv"
    assert scores(path) == SUMS[3:]
    assert scores(path, keep_test_responses=True) == SUMS
    study = {"scales": {"s": {"items": "q1..q3", "range": [1, 5]}}}
    assert list(hdpsych.score(study, pd.read_csv(path)).s) == SUMS[3:]


def test_status_codes_count_only_in_qualtrics_own_column(tmp_path):
    answers = {"q1": [1, 2, 3], "q2": 1, "q3": 1}
    frame = pd.DataFrame({"EndDate": "2021-03-04", "Status": [1, 0, 8], "ResponseId": ["R_a", "R_b", "R_c"], **answers})
    pyreadstat.write_sav(frame, str(tmp_path / "a.sav"))
    assert scores(tmp_path / "a.sav") == [4]
    frame[["EndDate", "ResponseId", *answers, "Status"]].to_csv(tmp_path / "a.csv", index=False)
    assert scores(tmp_path / "a.csv") == [3, 4, 5]


@pytest.mark.parametrize("items", [["q1", "q2"], "q1..q2", "q*"])
def test_a_repeated_header_stops_the_study_that_uses_it(tmp_path, items):
    path = tmp_path / "a.csv"
    path.write_text("id,q1,q2,q2\n" + PEOPLE, encoding="utf-8")
    with pytest.raises(InputError, match="line 1: the column `q2` is there 2 times, as columns 3 and 4"):
        scores(path, items)
    assert scores(path, ["q1", "q2 (2)"]) == [2, 5, 8, 5]
    assert scores(path, items, rename={"q2 (1)": "q2", "q2 (2)": "other"}) == [3, 4, 9, 6]


def test_init_passes_over_a_repeated_header(cli):
    result = cli("init", FAULTS / "duplicate_unused_header" / "data.csv", "--out", "-")
    assert "items: q1..q3" in result.stdout
    assert "dates:" not in result.stdout


def test_a_long_comment_is_read_but_stray_quotes_are_refused(tmp_path):
    comment = "Tired, slow, sad, awake.\n" * 6000
    assert len(read(tmp_path, f'id,q1,q2,comment\n1,2,3,"{comment}"\n2,3,4,\n').table) == 2
    for rows in ('1,2,3,"sad\n2,3,4,well"\n', '1,2,3,"sad, slow\n2,3,4,\n3,4,5,"well\n'):
        with pytest.raises(InputError, match="swallows"):
            read(tmp_path, "id,q1,q2,comment\n" + rows)


def test_a_second_header_that_is_missed_gets_a_remedy_that_works(cli):
    Path("a.csv").write_text(f"{HEADER}code,tired,,\n{PEOPLE}", encoding="utf-8")
    command = ["score", "a.csv", "--items", "q1..q3", "--range", 1, 5]
    assert "--skip-rows 1" in cli(*command).stderr
    assert cli(*command, "--skip-rows", 1).stdout.split()[1:] == ["1,4,3", "2,7,3", "3,13,3", "4,8,3"]


def test_dashes_for_units_are_a_person_only_with_an_id(tmp_path):
    assert len(read(tmp_path, f"{HEADER},-,-,-\n{PEOPLE}").table) == 4
    assert len(read(tmp_path, f"{HEADER}P9,-,-,-\n{PEOPLE}").table) == 5
