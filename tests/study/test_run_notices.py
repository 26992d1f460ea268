"""The notices that the run itself gives, whatever the analysis."""

from dataclasses import replace

import pandas as pd
import pytest

import hdpsych
from hdpsych.analyses import analysis
from hdpsych.errors import InputError
from hdpsych.results import notices

ANSWERS = pd.DataFrame({"q1": [1, 2, 3, 4] * 10, "q2": [2, 1, 4, 3] * 10})
STUDY = {"scales": {"mood": {"items": ["q1", "q2"], "range": [1, 4]}}, "analyses": {"reliability": {}}}


@pytest.fixture
def results_of(monkeypatch):
    """The results of a study in which the given function stands in for the reliability analysis."""

    def run(stand_in):
        replaced = replace(analysis("reliability"), run=lambda options, job: stand_in(job.out.about("mood")))
        monkeypatch.setattr("hdpsych.study.run.analysis", lambda kind: replaced)
        return hdpsych.run_study(STUDY, ANSWERS, only="reliability")

    return run


def test_an_unexplained_empty_value_is_named_by_its_label_and_concerns_no_other(results_of):
    def record(out):
        out.fact("alpha", None)
        out.fact("items", 2)

    results = results_of(record)
    [notice] = [notice for notice in results.notices if notice.code == "undefined"]
    assert notice.message.endswith("α.")
    assert [fact.statistic for fact in results.facts if notice.applies_to(fact)] == ["alpha"]


def test_the_gravest_notices_come_first_and_equals_keep_their_order(results_of):
    def record(out):
        out.notify(notices.note("routine", "Routine."))
        out.notify(notices.warning("weak_b", "weakens", "Less sure."))
        out.notify(notices.warning("weak_a", "weakens", "Also less sure."))
        out.notify(notices.warning("invalid", "invalidates", "Not to be relied on."))
        out.notify(notices.failure("No result."))

    codes = [notice.code for notice in results_of(record).notices if notice.analysis == "reliability"]
    assert codes == ["failed", "invalid", "weak_b", "weak_a", "routine"]


def test_the_remedy_of_an_input_error_is_for_the_terminal_alone(results_of):
    def refuse(out):
        raise InputError("a level is empty.", "Change `by`.")

    [failure] = results_of(refuse).failures
    assert failure.message.endswith("a level is empty. Change `by`.")
    assert notices.report_text(failure, str, "row").endswith("a level is empty.")
