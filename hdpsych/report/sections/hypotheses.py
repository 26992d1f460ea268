"""Wording shared by the sections that test hypotheses."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Text
from hdpsych.report.text import joined, series, text, words
from hdpsych.report.view import View
from hdpsych.results.model import Fact

MOST_NAMED = 3


def expectation(hypothesis: dict[str, Any], symbol: Text) -> Text:
    """``positive, |r| ≥ 0.70``."""
    low, high = hypothesis.get("min"), hypothesis.get("max")
    places = 2 if all(bound is None or round(bound, 2) == bound for bound in (low, high)) else 3
    size: Text = ""
    if low is not None and high is not None:
        size = text("|{}| from {}", symbol, fmt.span(low, high, places))
    elif low is not None or high is not None:
        size = text(
            "|{}| ≥ {}" if high is None else "|{}| ≤ {}", symbol, fmt.fixed(high if low is None else low, places)
        )
    return joined([hypothesis.get("sign", ""), size], ", ")


def against_minimum(low: Sequence[str], total: int, minimum: float) -> str:
    """The end of a sentence about ``total`` coefficients, of which those named in ``low`` fall short."""
    usual = f"the usual minimum of {minimum:.2f}"
    if len(low) in (0, total):
        return f", {({1: '', 2: 'both '}).get(total, 'all ')}{'below' if low else 'meeting'} {usual}"
    return f"; it was below {usual} for {words(low, 4)}"


def share_met(view: View, subject: str, name: Callable[[Fact], Text] | None = None) -> Text:
    """How many hypotheses held and, by ``name``, which did not. Nothing if none was stated."""
    tested = [fact for facts in view.cells() for fact in facts.all("hypothesis_met")]
    failed = [fact for fact in tested if fact.value == 0]
    met, total = sum(fact.value == 1 for fact in tested), len(tested)
    if not total:
        return ""
    if total == 1:
        return f"The hypothesis {subject} {'was met' if met else 'was not met' if failed else 'could not be tested'}."
    if met == total:
        return f"{'Both' if total == 2 else f'All {total}'} hypotheses {subject} were met."
    untested = total - met - len(failed)
    counts = f"{met} ({fmt.count(100 * met / total)}%) {'was' if met == 1 else 'were'}" if met else "none was"
    opening = f"Of {total} hypotheses {subject}, {counts} met"
    opening += f" and {untested} could not be tested" if untested else ""
    if not (name and 0 < len(failed) <= MOST_NAMED):
        return f"{opening}."
    return text(
        "{}; {} failed concerned {}.",
        opening,
        "the one that" if len(failed) == 1 else "those that",
        series(map(name, failed)),
    )
