"""The account of rows, and duplicate rows. All data are simulated, and the counts are by hand."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.data import source
from hdpsych.data.duplicates import find_duplicates
from hdpsych.data.flow import UnbalancedRowsError
from hdpsych.data.readers.frame import table_from_frame
from hdpsych.data.table import Table
from hdpsych.results.model import FlowStep
from hdpsych.results.recorder import Recorder
from hdpsych.results.suppression import _flow
from hdpsych.results.suppression.rule import Rule
from hdpsych.spec.data import DataSpec

DUPLICATED = Path(__file__).parents[1] / "faults/files/duplicate_rows_silent/data.csv"


def flow_of(folder, files, **spec):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    read = source.read_source(DataSpec(**{"path": list(files), **spec}), source.Files(folder, Recorder()))
    return [(step.rows, step.change) for step in read.flow.steps()]


def test_the_losses_of_stacked_files_add_up(tmp_path):
    files = {"a.csv": "id,q1,q2\n1,1,2\n,,\n2,2,2\n", "b.csv": "id,q1,q2\n,,\n3,1,2\n,,\n4,2,2\n\n"}
    assert flow_of(tmp_path, files) == [(7, ""), (4, "left out")]


def test_answers_are_merged_and_not_left_out(tmp_path):
    files = {"a.csv": "id,item,value\n1,q1,1\n1,q2,2\n2,q1,3\n"}
    assert flow_of(tmp_path, files, id="id", long={"item": "item", "answer": "value"}) == [(3, ""), (2, "merged")]


def test_sides_are_split_and_the_empty_ones_left_out(tmp_path):
    files = {"a.csv": "id,q1,cg_q1\n1,1,2\n2,2,\n3,1,1\n"}
    steps = flow_of(tmp_path, files, sides={"patient": "*", "caregiver": "cg_*"})
    assert steps == [(3, ""), (6, "split"), (5, "left out")]


@pytest.mark.parametrize("step", ["read_table", "stack", "join"])
def test_a_row_lost_without_a_reason_stops_the_reading(tmp_path, monkeypatch, step):
    sound = getattr(source, step)

    def faulty(*arguments, **keywords):
        table = sound(*arguments, **keywords)
        return table.take(np.arange(len(table) - 1))

    monkeypatch.setattr(source, step, faulty)
    files = {"a.csv": "id,q1\n1,1\n2,2\n", "b.csv": "id,q1\n3,1\n4,2\n", "c.csv": "id,age\n1,40\n2,50\n"}
    with pytest.raises(UnbalancedRowsError, match="accounted for"):
        flow_of(tmp_path, files, path=["a.csv", "b.csv"], join=[{"path": "c.csv", "on": "id"}])


@pytest.mark.parametrize(
    ("rows", "shown"),
    [([120, 110, 108], [None, None, 108]), ([112, 110, 60], [None, 110, 60]), ([50, 100, 98], [None, None, 98])],
)
def test_a_small_loss_cannot_be_worked_out_from_earlier_counts(rows, shown):
    assert [step.rows for step in _flow([FlowStep("", count) for count in rows], Rule(5))] == shown


def test_the_report_shows_each_step(cli):
    Path("a.csv").write_text("id,q1,q2,cg_q1,cg_q2\n1,1,2,2,1\n2,2,3,,\n3,1,1,3,3\n", encoding="utf-8")
    data = {"path": "a.csv", "sides": {"patient": "*", "caregiver": "cg_*"}}
    study = {"version": 1, "data": data, "scales": {"s": {"items": "q1..q2", "range": [1, 3]}}}
    Path("s.yaml").write_text(json.dumps({**study, "analyses": {"quality": {}}}), encoding="utf-8")
    assert cli("run", "s.yaml", "--out", "out", "--format", "html").exit_code == 0
    report = next(Path("out").glob("*.html")).read_text(encoding="utf-8")
    assert "none (3 added)" in report
    assert "Without empty caregiver forms" in report
    steps = hdpsych.read_results("out").flow
    assert [(step.code, step.rows) for step in steps] == [("rows_read", 3), ("sides", 6), ("empty_side", 5)]
    assert (steps[0].step, steps[2].fields) == ("Rows read", {"side": "caregiver"})
    assert "Records read" in report


def test_rows_pasted_twice_are_counted(fault):
    outcome = fault("files/duplicate_rows_silent", analyses={"quality": {}})
    assert "repeated by 100 rows" in outcome.message("duplicate_rows")
    assert outcome("s").value("duplicate_rows") == 100


def test_init_warns_of_duplicates(cli):
    assert "repeated by 100 rows" in cli("init", DUPLICATED, "--out", "-").stderr


def answers(rows, items, floor=0.0):
    rng = np.random.default_rng(1)
    latent = 1.5 * rng.normal(size=(rows, 1)) + rng.normal(size=(rows, items)) - floor
    return pd.DataFrame(np.digitize(latent, [-1.5, -0.5, 0.5, 1.5])).add_prefix("q")


def copies(frame):
    table = table_from_frame(frame, "a.csv")
    duplicates = find_duplicates(table, table.names, Recorder())
    return None if duplicates is None else int(duplicates.sum())


@pytest.mark.parametrize(("rows", "items", "floor"), [(2000, 1, 0), (500, 3, 0), (3000, 8, 0), (1000, 20, 3)])
def test_answers_that_repeat_by_chance_are_no_duplicates(rows, items, floor):
    frame = answers(rows, items, floor)
    assert frame.duplicated().any()
    assert copies(frame) is None


def test_one_copy_with_an_id_and_a_pasted_block_without_are_found():
    with_id = answers(50, 3).assign(id=range(50))
    assert copies(pd.concat([with_id, with_id.iloc[[7]]])) == 1
    items = answers(60, 12).drop_duplicates()
    assert copies(pd.concat([items, items.iloc[20:35]])) == 15


def test_no_column_is_built_after_those_that_tell_rows_apart():
    whole = table_from_frame(answers(50, 30).assign(id=range(50)), "a.csv")
    assert find_duplicates(Table(whole.names, whole.origin, whole.column), ["id", *whole.names], Recorder()) is None
    assert "id" in whole.built
    assert len(whole.built) < 15
