"""The sentences about fitted models agree with their tables. All answers are simulated."""

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.report.build import build_document
from hdpsych.report.document import Paragraph, Row, Table, plain, walk
from hdpsych.report.sections.models import MOST_ROWS, to_supplement
from hdpsych.report.view import Part
from hdpsych.results.notices import report_text

ITEMS = [f"q{number}" for number in range(1, 7)]


def answers(people=400):
    """One trait, and a little DIF in q1."""
    rng = np.random.default_rng(5)
    latent = rng.normal(size=(people, 1)) + 0.8 * rng.normal(size=(people, 6))
    latent[::2, 0] += 0.4
    frame = pd.DataFrame(np.digitize(latent, [-1, 0, 1]), columns=ITEMS)
    return frame.assign(site=np.resize(["north", "south"], people))


def run(frame, analyses):
    scales = {"mood": {"items": ITEMS, "range": [0, 3]}}
    return hdpsych.run_study({"scales": scales, "analyses": analyses}, frame)


def said(document):
    paragraphs = [block for block in walk(document.sections) if isinstance(block, Paragraph)]
    return " ".join(plain(block.text, document.labels()) for block in paragraphs).replace("\u00a0", " ")


def tables(document, start=""):
    every = [block for block in walk(document.sections) if isinstance(block, Table)]
    return [table for table in every if plain(table.title).startswith(start)]


@pytest.fixture(scope="module")
def report():
    analyses = {
        "efa": {"factors": 2, "correlation": "pearson"},
        "cfa": {},
        "again": {"type": "cfa"},
        "irt": {},
        "shortform": {"items": ["q2", "q4", "q5"]},
        "dif": {"between": ["site"], "criterion": "chisq", "r2_change": 0.1},
    }
    return build_document(run(answers(), analyses))


def test_imposed_factors_follow_what_the_rules_gave(report):
    assert "suggested 1 factor. The 2-factor solution that was imposed explained" in said(report)


def test_the_count_of_cut_offs_is_that_of_the_table(report):
    marks = [row.cells[-1] for row in tables(report, "Model fit")[0].rows if row.cells[-1]]
    assert marks == ["✓"] * 5
    assert "met each of the 5 usual cut-offs" in said(report)


def test_a_flag_comes_with_its_size(report):
    assert "Every flagged effect was negligible by its change in R² (under 0.1)" in said(report)


def test_short_form_items_are_marked(report):
    (table,) = tables(report, "Item parameters")
    assert [plain(row.cells[0])[:2] for row in table.rows if "†" in plain(row.cells[0])] == ["q2", "q4", "q5"]


def test_no_two_tables_share_a_caption(report):
    captions = [plain(table.title) for table in tables(report)]
    assert len(tables(report, "Model fit")) == 2
    assert len(set(captions)) == len(captions)


def test_only_a_long_table_moves_to_the_supplement():
    short, long = (Table(str(rows), "Items", [], [Row(["q"])] * rows) for rows in (MOST_ROWS, MOST_ROWS + 1))
    part = to_supplement(Part("", "", [short, long]), [short, long], "the items")
    assert part.details == [long]
    assert [block for block in part.blocks if isinstance(block, Table)] == [short]


def test_change_states_its_period_and_unit():
    frame = answers(120).assign(person=np.repeat(np.arange(60), 2), month=np.resize([0, 6], 120))
    change = {
        "subject": "person",
        "time": "month",
        "from": 0,
        "to": 6,
        "rate": {"time": "month", "random": "intercept"},
    }
    text = said(build_document(run(frame, {"change": change})))
    assert " from month 0 to month 6 (srm" in text.lower()
    assert " per month (" in text


def test_rasch_gives_one_warning_per_fault_and_a_recode_in_words():
    frame = answers()
    frame.loc[:150, "q2"] = frame.q1
    frame.loc[200:, "q4"] = frame.q4[:200].to_numpy()
    frame.loc[(frame.q6 == 1) & (frame.index % 8 > 0), "q6"] = 2
    notices = run(frame, {"rasch": {}}).notices
    codes = [notice.code for notice in notices]
    assert (codes.count("local_dependence"), codes.count("misfit")) == (1, 1)
    recode = notices[codes.index("mending_recode")]
    assert "merged: q6 (" in report_text(recode, str, "record")
    assert "{" not in report_text(recode, str, "record")
    assert "{q6: {" in recode.message
