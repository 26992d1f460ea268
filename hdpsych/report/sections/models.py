"""Wording shared by the sections that report fitted models."""

from __future__ import annotations

from collections.abc import Sequence

from hdpsych.report.document import Text
from hdpsych.report.numbers import count
from hdpsych.report.text import joined
from hdpsych.report.view import View
from hdpsych.results.query import Facts


def soundness(facts: Facts) -> str:
    """A sentence to follow a model's findings, if they cannot be trusted."""
    if facts.value("converged") == 0:
        return " The model did not converge."
    return " The solution was inadmissible." if facts.value("admissible") == 0 else ""


def half_sentence(view: View) -> str:
    half = view.options.get("half")
    return f"It used the {half} half of a random split of the sample by person." if half else ""


def first_few(findings: Sequence[Text]) -> Text:
    """A summary has room for four models."""
    return joined([*findings[:4], f"Another {len(findings) - 4} stand in the tables." * (len(findings) > 4)])


def respondents(facts: Facts, statistic: str) -> str:
    """``507 respondents`` or ``5,000 simulees``."""
    return f"{count(facts.get(statistic).n)} {'simulees' if facts.value('simulated') else 'respondents'}"
