"""Rows that were entered twice, under two ids."""

import numpy as np
import pandas as pd
import pytest

from hdpsych.data.duplicates import find_duplicates
from hdpsych.data.readers.frame import table_from_frame
from hdpsych.results.recorder import Recorder


def answers(rows, items, shift=0.0, seed=0):
    rng = np.random.default_rng(seed)
    latent = 1.5 * rng.normal(size=(rows, 1)) + rng.normal(size=(rows, items)) + shift
    frame = pd.DataFrame(np.digitize(latent, [-1.5, -0.5, 0.5, 1.5])).add_prefix("q")
    return frame.assign(total=frame.sum(axis=1), mean=frame.mean(axis=1))


def marked(frame, **keys):
    table = table_from_frame(frame, "the data")
    found = find_duplicates(table, table.names, Recorder(), **keys)
    return [] if found is None else np.flatnonzero(found).tolist()


def test_double_entry(fault):
    outcome = fault("design/double_entry_new_id")
    assert "but its id is repeated by 6 rows" in outcome.message("duplicate_rows")
    assert [fact.value for fact in outcome.results.facts if fact.statistic == "duplicate_rows"] == [6]


@pytest.mark.parametrize(("items", "shift"), [(4, 0), (7, 0), (10, -2), (30, -4)])
def test_short_scales_and_floors_repeat_by_chance(items, shift):
    frame = answers(1000, items, shift)
    assert frame.duplicated().any()
    assert marked(frame.reset_index(), ids=["index"]) == []


def test_only_the_copy_is_marked_and_not_the_floor():
    frame = answers(200, 30, -2)
    varied = (frame["total"] - 60).abs().idxmin()
    frame = pd.concat([frame, frame.loc[[varied]]], ignore_index=True)
    assert marked(frame.reset_index(), ids=["index"]) == [200]


def test_unchanged_visits_are_no_copies():
    frame = pd.concat([answers(50, 30).reset_index(names="person")] * 2, ignore_index=True)
    assert marked(frame.reset_index(), ids=["index"], person=["person"]) == []
    assert marked(frame.assign(visit=np.repeat([1, 2], 50)), ids=["person", "visit"]) == []
