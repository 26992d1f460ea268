"""What releases 0.1.0 and 0.2.0 kept only as sentences reads in a report as it did then."""

import copy
import gzip
import json
from pathlib import Path

import pytest

from hdpsych import read_results
from hdpsych.report.document import Table, plain
from hdpsych.report.flow import flow_section
from hdpsych.report.methods.design import design_blocks
from hdpsych.report.notices import report_lines
from hdpsych.report.references import Bibliography
from hdpsych.results.catalogue.irt.bank import LogReason
from hdpsych.results.migrations import migrate
from hdpsych.results.reasons import Reason

FIRST_RELEASE = Path(__file__).parents[1] / "released/fa443a4/results.json.gz"


@pytest.fixture
def opened(tmp_path):
    """opened(release, **parts) is the first release's file, with these parts and that version."""

    def open_(release, where=None, **parts):
        content = json.loads(gzip.decompress(FIRST_RELEASE.read_bytes())) | {"facts": [], "series": []} | parts
        content["versions"]["hdpsych"] = release
        content["study"]["data"]["where"] = where or content["study"]["data"]["where"]
        (tmp_path / "results.json").write_text(json.dumps(content), encoding="utf-8")
        migrate(content)
        migrate(again := copy.deepcopy(content))
        assert again == content
        return read_results(tmp_path)

    return open_


def flow(*steps):
    return [dict(zip(("step", "rows", "change"), step, strict=False)) for step in steps]


def flow_rows(results):
    table = next(block for block in flow_section(results).blocks if isinstance(block, Table))
    return [[plain(cell) for cell in row.cells[:3]] for row in table.rows[: len(results.flow)]]


def test_the_steps_of_the_first_release(opened):
    steps = flow(
        ("Rows read", 90),
        ("Rows that are forms", 80),
        ("Forms found side by side", 160),
        ("Kept where day is at least 0 and at most 400", 150),
    )
    results = opened("0.1.0", flow=steps, titles={"day": "Study day"})
    assert flow_rows(results) == [
        ["Records read", "90", ""],
        ["Records that are forms", "80", "10"],
        ["Forms found side by side", "160", ""],
        ["Kept where Study day was at least 0 and at most 400", "150", "10"],
    ]
    methods = plain([block.text for block in design_blocks(results, Bibliography())])
    assert "Before that limit there were 160." in methods
    assert "Enroll-HD" not in methods


def test_a_flow_that_starts_from_visits_is_of_an_enroll_release(opened):
    steps = flow(("Visits read", 90, ""), ("One baseline visit per participant", 40, "left out"))
    results = opened("0.2.0", flow=steps, unit="participant")
    assert plain(flow_section(results).blocks[0].text[:1]) == "From 90 visits, 40 participants were taken"
    assert "Enroll-HD" in plain([block.text for block in design_blocks(results, Bibliography())])


def test_a_filter_that_cannot_be_read_stays_as_it_was_saved(opened):
    steps = flow(("Rows read", 9, ""), ("Kept where site is front row; {B}", 5, "left out"))
    results = opened("0.2.0", where={"site": ["front row; {B}"]}, flow=steps)
    assert flow_rows(results)[1] == ["Kept where site is front row; {B}", "5", "4"]


@pytest.mark.parametrize(
    ("analysis", "wording", "said"),
    [
        ("cfa", "Left out {rows:people row}.", "Left out 2 participants."),
        ("cfa", "Rows with a gap were left out.", "Participants with a gap were left out."),
        ("cfa", "A person has several rows.", "A person has several records."),
        ("cfa", "Two rows of the table are empty.", "Two rows of the table are empty."),
        ("", "No id was given in {rows:people row}.", "No id was given in 2 records."),
        ("", "{rows:count row} below the header held units.", "2 rows below the header held units."),
    ],
)
def test_rows_in_a_notice_get_their_name(opened, analysis, wording, said):
    notice = {"level": "note", "code": "x", "message": "", "analysis": analysis, "fields": {"rows": 2}}
    results = opened("0.2.0", notices=[notice | {"wording": wording}], unit="participant")
    assert [line.text for line in report_lines(results.notices, results)] == [said]


def test_the_note_of_a_verdict_gets_its_reason(opened):
    saved = json.loads(gzip.decompress(FIRST_RELEASE.read_bytes()))["verdicts"][0]
    notes = ["It rests on fewer than 30 people.", "Left out 12 rows with no {age}."]
    few, quoting = opened("0.2.0", verdicts=[saved | {"note": note} for note in notes], unit="visit").verdicts
    assert (few.reason, few.note) == (Reason.FEW_PEOPLE, notes[0])
    assert (quoting.reason, quoting.note) == (None, notes[1])


@pytest.mark.parametrize(
    ("step", "said", "titled"),
    [
        ("dif", "It shows DIF by age.40, sex.", "It shows DIF by AGE.40 and SEX."),
        (
            "residual",
            "Its residual correlation with q2 is 0.15 or more in size. Kept by judgement: Patients asked.",
            "Its residual correlation with Q2 is 0.15 or more in size. Kept by judgement: Patients asked.",
        ),
        (
            "efa",
            "Its loading on F1, F2 is not above 0.3. "
            "That is within sampling noise, so the item was not dropped for it.",
            None,
        ),
        ("item_total", "Its item-total correlation is not above 0.4; it may need reversing.", None),
        ("judgement", "It shows DIF by sex.", None),
    ],
)
def test_the_log_of_a_bank_gets_its_reasons(opened, step, said, titled):
    log = {"rows": [["q1", "dropped", step, "", None, said]]}
    series = {"analysis": "bank", "group": "", "measure": "m", "name": "file/log", "data": log}
    (fields,) = opened("0.2.0", series=[series]).series[0].data["reasons"]
    reason = LogReason(**fields)
    assert reason.sentence(" and ".join(map(str.upper, reason.names))) == (titled or said)
