"""The number of people, and the order and rounding of cautions. All answers are simulated."""

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.analyses.icc.error import MDC_SHRUNK
from hdpsych.report import numbers as fmt
from hdpsych.report.build import build_document
from hdpsych.report.document import Paragraph, plain, walk
from hdpsych.results.model import Notice
from hdpsych.results.notices import gravity


@pytest.mark.parametrize(
    ("ids", "suppress_below", "people", "said"),
    [
        ([*range(40)] * 2, None, 40, "80 responses of 40 participants."),
        ([*range(40)] * 2, 5, 40, "80 responses of 40 participants."),
        ([*range(78), 0, 1], 5, None, "80 responses."),  # it would tell that two came back
        ([*range(4)] * 20, 5, None, None),
    ],
)
def test_the_methods_count_people_unless_that_gives_some_away(ids, suppress_below, people, said):
    frame = pd.DataFrame(np.random.default_rng(1).integers(0, 4, (80, 2)), columns=["q1", "q2"])
    study = {
        "data": {"id": ["who", "form"], "person": "who"},
        "scales": {"mood": {"items": ["q1", "q2"], "range": [0, 3]}},
        "analyses": {"describe": {}},
        "report": {"suppress_below": suppress_below} if suppress_below else {},
    }
    results = hdpsych.run_study(study, frame.assign(who=ids, form=range(80)))
    assert results.people == people
    if said:
        document = build_document(results)
        paragraphs = [block for block in walk(document.sections) if isinstance(block, Paragraph)]
        assert any(f"drew on {said}" in plain(block.text, document.labels()) for block in paragraphs)


def test_a_fault_of_the_scale_outranks_all_but_what_invalidates():
    weights = {"singular_matrix": "informs", "aggregated": "weakens", "floor_effect": "informs"}
    weights |= {"item_dif": "weakens", "heywood": "invalidates"}
    notices = [Notice("warning", code, "", weight=weight) for code, weight in weights.items()]
    codes = [notice.code for notice in sorted(notices, key=gravity)]
    assert codes == ["heywood", "floor_effect", "item_dif", "aggregated", "singular_matrix"]


@pytest.mark.parametrize("mdc", [3.3, 3.125, 12.345, 1234.5])
def test_a_caution_rounds_as_its_table_does(mdc):
    notice = MDC_SHRUNK.notice({"limit": 0.15, "end": "floor", "pooled": mdc, "off": 1})
    assert f"the MDC to {fmt.fixed(mdc)};" in notice.message
