"""A guess must fit the whole column and its role. All data are simulated; right values are worked out by hand."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.errors import InputError
from hdpsych.study.plausibility import far_values

FAULTS = Path(__file__).parents[1] / "faults" / "files"
SCALE = {"s": {"items": ["q1", "q2"], "range": [1, 5]}}


@pytest.fixture
def scored(cli, tmp_path):
    """scored(columns, data options, other study keys) gives the result of `hdpsych score`, keeping those columns."""

    def run(columns, data=None, separator=",", **study):
        frame = pd.DataFrame(columns).assign(q1=1, q2=2)
        path = tmp_path / ("a.csv" if separator else "a.xlsx")
        if separator:
            frame.to_csv(path, sep=separator, index=False)
        else:
            frame.to_excel(path, index=False)
        study = {"data": {"path": path.name, **(data or {})}, "scales": SCALE, **study}
        (tmp_path / "s.yaml").write_text(json.dumps(study), encoding="utf-8")
        return cli("score", tmp_path / "s.yaml", "--keep", ",".join(columns))

    return run


def column(result, name):
    assert result.exit_code == 0, result.output
    header, *rows = [line.split(",") for line in result.stdout.splitlines()]
    return [row[header.index(name)] for row in rows]


@pytest.mark.parametrize("file", ["data.csv", "b.csv", "c.csv"])
def test_ids_that_look_like_dates_stay_as_typed(cli, file):
    folder = FAULTS / "id_like_date"
    result = cli("score", folder / "study.yaml", "--data", folder / file)
    assert column(result, "id") == pd.read_csv(folder / file)["id"].tolist()


@pytest.mark.parametrize("key", [["k"], ["k", "visit"]])
@pytest.mark.parametrize(
    "ids", [["007", "7", "1.10", "1.1", "1e5", "100000"], ["1.234", "1234", "1 234"], ["01-02-03", "1-2-03"]]
)
def test_ids_that_spell_one_value_are_different_people(scored, ids, key):
    result = scored({"k": ids, "visit": 1}, {"id": key, "decimal": ",", "where": {"k": ids[0]}}, ";")
    assert column(result, "k") == ids
    assert column(result, "s") == ["3"] + [""] * (len(ids) - 1)


def test_a_subject_is_no_date(analyse):
    subjects = ["01-02-03", "1-2-03", "01-03-03", "101-01-01"] * 2
    columns = {"who": subjects, "rater": [1] * 4 + [2] * 4, "x": [1, 2, 3, 5, 1, 3, 3, 4]}
    outcome = analyse(columns, "icc", {"subject": "who", "rater": "rater", "measures": "x"})
    assert {fact.n for fact in outcome.results.facts if fact.statistic.startswith("icc")} == {4}


def test_birth_years_of_two_digits_are_in_the_past(cli):
    result = cli("score", FAULTS / "two_digit_year" / "study.yaml", "--keep", "dob")
    years = [int(date[:4]) for date in column(result, "dob")]
    assert years == [1955, 1962, 1968, 1969, 1975, 1948, 1980, 1959]
    assert "1930 to 2029" in result.stderr


def test_a_date_in_the_future_is_warned_of_and_latest_year_moves_it(scored, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")  # November 2023
    born = {"dob": ["13/03/27", "13/03/60"]}
    message = scored(born).stderr
    assert "future: 2027-03-13" in message
    assert "2023" not in message
    settled = scored(born, {"latest_year": 2021})
    assert column(settled, "dob") == ["1927-03-13", "1960-03-13"]
    assert "future" not in settled.stderr


def test_a_date_limit_needs_dates(fault):
    with pytest.raises(InputError, match="is a date, but `visit` holds plain numbers"):
        fault("files/serial_date_filter")


@pytest.mark.parametrize(
    ("data", "study", "message"),
    [
        ({"where": {"day": {"min": 2021}}}, {}, "is a number, but `day` holds dates"),
        ({"where": {"day": {"min": "2022-01-01"}}}, {}, "from 2021-03-01 to 2021-04-01"),
        ({}, {"variables": {"v": {"from": "day", "since": "x"}}}, "holds dates but `x` plain numbers"),
        ({}, {"variables": {"v": {"from": "day", "cut": [2021]}}}, "limits of `cut`"),
        ({}, {"analyses": {"icc": {"rater": "x", "window": {"time": "day", "max": "2021-05-01"}}}}, "lengths of time"),
    ],
)
def test_dates_and_numbers_are_never_compared(scored, data, study, message):
    result = scored({"day": ["2021-03-01", "2021-04-01"], "x": [44256, 44286]}, data, **study)
    assert result.exit_code == 2
    assert message in " ".join(result.output.split())


def test_a_timestamp_with_a_time_zone_is_a_date():
    assert hdpsych.score(FAULTS / "google_forms_timestamp" / "study.yaml")["s"].count() == 3


def test_bad_dates_in_an_unused_column_stop_nothing(analyse):
    outcome = analyse({"day": ["13/04/2021", "04/13/2021"], "x": [1, 3]}, "describe", {"variables": "x"})
    assert [fact.value for fact in outcome.results.facts if fact.statistic == "mean"] == [2]


def test_a_calculated_field_keeps_its_decimal_point(cli):
    result = cli("score", FAULTS / "decimal_comma_calc_field" / "study.yaml", "--keep", "weight,other_mean")
    assert column(result, "other_mean")[:4] == ["2.5", "3.125", "1.75", "2.375"]
    assert column(result, "weight")[0] == "60.1"


def test_thousands_points_are_not_guessed(fault):
    analyses = {"describe": {"variables": "steps"}}
    with pytest.raises(InputError, match="decimal mark is unclear"):
        fault("files/thousands_point", analyses=analyses)
    outcome = fault("files/thousands_point", analyses=analyses, data={"path": "data.csv", "decimal": ","})
    means = [fact.value for fact in outcome.results.facts if (fact.measure, fact.statistic) == ("steps", "mean")]
    assert means == [pytest.approx(3169.4, abs=0.05)]


@pytest.mark.parametrize(
    ("columns", "data", "separator", "expected"),
    [
        ({"x": ["1,1", "1,2", "1,3", "1,4", "1,5"], "y": 2.5}, {}, ",", "1.1"),
        ({"x": ["3.125", "999"]}, {}, ",", "3.125"),
        ({"x": ["3.125", "1.234,5"]}, {"decimal": ","}, ";", "3125"),
        ({"x": [3.125, 2.375]}, {"decimal": ","}, "", "3.125"),
    ],
)
def test_marks_are_settled_per_column(scored, columns, data, separator, expected):
    assert column(scored(columns, data, separator), "x")[0] == expected


def test_doubtful_thousands_are_warned_of(scored):
    assert "read as thousands" in scored({"x": ["3.125", "4"]}, {"decimal": ","}, ";").stderr


@pytest.mark.parametrize("stray", [999, -99, 4500])
def test_a_far_value_is_warned_of(analyse, stray):
    outcome = analyse({"age": [*range(30, 70), stray]}, "describe", {"variables": "age"})
    assert f"values: {stray}." in outcome.message("far_value")


@pytest.mark.parametrize("size", [10, 30, 300])
def test_ordinary_tails_are_seldom_far(size):
    rng = np.random.default_rng(1)
    counts = rng.negative_binomial(0.3, 0.1, (200, size)).astype(float)
    columns = [*counts, *rng.lognormal(0, 1, (200, size)), *rng.normal(0, 1, (200, size))]
    assert np.mean([len(far_values(values)) > 0 for values in columns]) < 0.01


def test_text_in_a_workbook_is_not_taken_for_a_stored_number(scored):
    columns = {"steps": ["850", "3.125", "640", "12.579"], "dose": [1.125, 2.375, 3.0, 4.625]}
    result = scored(columns, {"decimal": ","}, separator="")
    assert column(result, "steps") == ["850", "3125", "640", "12579"]
    assert column(result, "dose") == ["1.125", "2.375", "3", "4.625"]
    unstated = scored(columns, separator="", variables={"walked": {"from": "steps"}})
    assert unstated.exit_code == 2
    assert "decimal mark is unclear" in unstated.stderr


@pytest.mark.parametrize("gap", ["", ",,\n"])
def test_extremes_that_leave_out_a_missing_code_are_no_people(tmp_path, gap):
    path = tmp_path / "a.csv"
    path.write_text(f"id,q1,q2\nP1,1,-9\nP2,-9,2\nP3,4,5\nP4,2,3\n{gap}Min,1,2\nMax,4,5\n", encoding="utf-8")
    frame = hdpsych.score({"data": {"path": str(path), "id": "id", "missing": [-9]}, "scales": SCALE})
    assert frame["id"].tolist() == ["P1", "P2", "P3", "P4"]


def test_a_number_in_an_xml_spreadsheet_keeps_its_point(tmp_path):
    def row(kind, *texts):
        return "<Row>" + "".join(f'<Cell><Data ss:Type="{kind}">{text}</Data></Cell>' for text in texts) + "</Row>"

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    rows = row("String", "dose", "q1", "q2") + row("Number", 3.125, 1, 2) + row("Number", 1.375, 4, 5)
    path = tmp_path / "a.xml"
    path.write_text(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="a"><Table>{rows}</Table></Worksheet></Workbook>',
        encoding="utf-8",
    )
    study = {"data": {"path": str(path), "decimal": ","}, "scales": SCALE, "variables": {"mg": {"from": "dose"}}}
    assert hdpsych.score(study)["mg"].tolist() == [3.125, 1.375]
