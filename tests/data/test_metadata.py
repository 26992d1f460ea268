"""What SPSS, Stata and SAS files say about themselves. The data are simulated, and the right values are by hand."""

import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import hdpsych
from hdpsych.data.readers.frame import cell_text, from_sas_bytes
from hdpsych.data.readers.package_dates import conversion_for, date_text
from hdpsych.errors import InputError

FAULTS = Path(__file__).parents[1] / "faults" / "files"
CLEAN = [4, 7, 13, 8, 14, 4, 11, 8]
WORDS = {"Never": 1, "Sometimes": 2, "Always": 3}
FORWARDS = {1: "Never", 2: "Sometimes", 3: "Always"}
BACKWARDS = {1: "Always", 2: "Sometimes", 3: "Never"}
GERMAN = {1: "Nie", 2: "Manchmal", 3: "Immer"}


def sav(path, labels, answers=(1, 2, 3), **options):
    frame = pd.DataFrame({"q": answers})
    pyreadstat.write_sav(frame, str(path), variable_value_labels={"q": labels} if labels else None, **options)
    return str(path)


def scores(path, data=None, **scale):
    study = {"data": {"path": path, **(data or {})}, "scales": {"s": {"items": "q", "range": [1, 3], **scale}}}
    return hdpsych.score(study)["s"].fillna(0).tolist()


@pytest.mark.parametrize("name", ["stack_spss_two_languages", "spss_one_bad_date", "xpt_two_members"])
def test_scores_are_those_of_the_clean_file(name):
    assert hdpsych.score(FAULTS / name / "study.yaml")["s"].tolist() == CLEAN


@pytest.mark.parametrize("file", ["data.sav", "data.dta"])
def test_contradicting_labels_stop_until_one_side_is_trusted(cli, file):
    flags = ["--items", "q1..q3", "--range", 1, 5]
    for label in ("Never=1", "Rarely=2", "Sometimes=3", "Often=4", "Always=5"):
        flags += ["--labels", label]
    command = ["score", FAULTS / "labels_vs_codes" / file, *flags]
    stopped = cli(*command)
    assert stopped.exit_code == 2
    assert all(words in stopped.output for words in ("1 = Always", "1 = Never", "--trust labels"))
    lines = cli(*command, "--trust", "labels").stdout.splitlines()
    assert [int(line.split(",")[-2]) for line in lines[-8:]] == CLEAN


def test_an_instrument_takes_trust(cli, tmp_path):
    items = [f"rivermead{number}" for number in range(1, 16)]
    path = str(tmp_path / "a.sav")
    labels = {item: {0: "yes", 1: "no"} for item in items}
    pyreadstat.write_sav(pd.DataFrame({item: [0] for item in items}), path, variable_value_labels=labels)
    command = ["score", path, "--instrument", "rivermead"]
    assert cli(*command).exit_code == 2
    assert cli(*command, "--trust", "labels").stdout.strip().endswith("15,15")
    assert cli(*command, "--trust", "codes").stdout.strip().endswith("0,15")


@pytest.mark.parametrize(
    "labels", [{1: "ALWAYS ", 2: "some times", 3: "never."}, {1: "1 - Always", 2: "2 Sometimes", 3: "Never (0 days)"}]
)
def test_spelling_hides_no_clash(tmp_path, labels):
    path = sav(tmp_path / "a.sav", labels)
    with pytest.raises(InputError, match="in doubt"):
        scores(path, labels=WORDS)
    assert scores(path, labels=WORDS, trust="labels") == [3, 2, 1]
    assert scores(path, labels=WORDS, trust="codes") == [1, 2, 3]


@pytest.mark.parametrize("labels", [GERMAN, {1: "never", 2: "Now and then"}, {**FORWARDS, 9: "Refused"}])
def test_other_words_are_no_clash(tmp_path, labels):
    assert scores(sav(tmp_path / "a.sav", labels), labels=WORDS) == [1, 2, 3]


def test_trusted_labels_must_all_be_known(tmp_path):
    with pytest.raises(InputError, match="2 = Now and then"):
        scores(sav(tmp_path / "a.sav", {**BACKWARDS, 2: "Now and then"}), labels=WORDS, trust="labels")
    assert scores(str(tmp_path / "a.sav"), labels=WORDS, trust="labels", recode={"Now and then": None}) == [3, 0, 1]


def test_labels_that_are_answers_themselves(tmp_path):
    path = sav(tmp_path / "a.sav", {1: "2", 2: "3"}, [1, 2])
    with pytest.raises(InputError, match="in doubt"):
        scores(path)
    assert scores(path, trust="labels") == [2, 3]


def test_stacked_files_that_contradict_each_other(tmp_path):
    paths = [sav(tmp_path / "a.sav", FORWARDS), sav(tmp_path / "b.sav", BACKWARDS)]
    with pytest.raises(InputError, match=r"a\.sav has 1 = Never.*b\.sav has 1 = Always"):
        scores(paths)
    assert scores(paths, labels=WORDS) == [1, 2, 3, 3, 2, 1]
    assert scores(paths, trust="codes") == [1, 2, 3, 1, 2, 3]


@pytest.mark.parametrize("labels", [None, GERMAN])
def test_one_files_labels_do_not_turn_anothers_codes(tmp_path, labels):
    paths = [sav(tmp_path / "a.sav", BACKWARDS), sav(tmp_path / "b.sav", labels)]
    with pytest.raises(InputError, match="in doubt"):
        scores(paths, labels=WORDS)
    assert scores(paths, labels=WORDS, trust="labels") == [3, 2, 1, 1, 2, 3]


def test_stacked_files_keep_their_own_missing_values(tmp_path):
    paths = [sav(tmp_path / "a.sav", None, missing_ranges={"q": [{"lo": 3, "hi": 9}]}), sav(tmp_path / "b.sav", None)]
    assert scores(paths) == [1, 2, 0, 1, 2, 3]


def test_missing_strings_and_tags(tmp_path):
    assert scores(sav(tmp_path / "a.sav", None, ["1", "x", "3"], missing_ranges={"q": ["x"]})) == [1, 0, 3]
    path = str(tmp_path / "a.dta")
    pyreadstat.write_dta(pd.DataFrame({"q": [1, "a", 3]}), path, missing_user_values={"q": ["a"]})
    assert scores(path) == [1, 0, 3]


def test_a_categorical_goes_by_its_values():
    frame = pd.DataFrame({"q": pd.Categorical(["Never", "Always"], ["Always", "Never"], ordered=True)})
    study = {"scales": {"s": {"items": "q", "range": [1, 3], "labels": WORDS}}}
    assert hdpsych.score(study, frame)["s"].tolist() == [1, 3]


def test_a_portable_file(tmp_path):
    path = str(tmp_path / "a.por")
    pyreadstat.write_por(pd.DataFrame({"q": [1, 2, 3]}), path)
    assert scores(path) == [1, 2, 3]


def test_two_data_sets_with_the_items(tmp_path):
    path = tmp_path / "a.xpt"
    content = b""
    for name, answers in {"ONE": [1, 2], "TWO": [3, 1]}.items():
        pyreadstat.write_xport(pd.DataFrame({"q": answers}), str(path), table_name=name)
        content += path.read_bytes()
    path.write_bytes(content)
    with pytest.raises(InputError, match="several data sets: ONE, TWO"):
        scores(str(path))
    assert scores(str(path), {"sheet": "two"}) == [3, 1]


def test_intervals_between_dates():
    assert hdpsych.score(FAULTS / "stata_date_format" / "study.yaml")["days"].tolist() == [14] * 8
    days = hdpsych.score(FAULTS / "spss_date_user_missing" / "study.yaml")["days"]
    assert days.fillna(0).tolist() == [14, 14, 0, 14, 14, 14, 14, 14]


@pytest.mark.parametrize(
    ("package", "display_format", "number", "text"),
    [
        ("stata", "%dM_d,_CY", 22354, "2021-03-15"),
        ("stata", "%-tdDDmonCCYY", -1, "1959-12-31"),
        ("stata", "%tcCCYY-NN-DD", 90_000_000, "1960-01-02 01:00:00"),
        ("stata", "%tC", (22354 * 86400 + 27) * 1000, "2021-03-15"),
        ("stata", "%tw", 53, "1961-01-08"),
        ("stata", "%tq", -1, "1959-10-01"),
        ("spss", "MOYR8", 86400, "1582-10-15"),
        ("spss", "DATETIME23.2", 86460, "1582-10-15 00:01:00"),
        ("spss", "EDATE10", 1e15, "impossible date 1000000000000000"),
        ("sas", "DDMMYYP10.", 22354, "2021-03-15"),
        ("sas", "E8601DT19", 60, "1960-01-01 00:01:00"),
    ],
)
def test_date_formats(package, display_format, number, text):
    assert date_text(number, conversion_for(package, display_format)) == text


def test_short_floats_are_read_as_typed():
    slow = hdpsych.score(FAULTS / "stata_float" / "study.yaml")["slow"]
    assert slow.value_counts().to_dict() == {"fast": 5, "slow": 1}
    assert cell_text(float(np.float32(99.9))) == "99.9"
    assert cell_text(1 / 3) == "0.3333333333333333"
    (cut_to_four_bytes,) = struct.unpack(">d", struct.pack(">d", 99.9)[:4] + bytes(4))
    assert from_sas_bytes(cut_to_four_bytes, 4, transport=False) == 99.9
    assert from_sas_bytes(float(cell_text(12687769 / 2**20)), 4, transport=True) == 12.1
