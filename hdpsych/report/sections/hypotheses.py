"""Wording shared by the sections that test hypotheses."""

from __future__ import annotations

from typing import Any

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Text
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import View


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


def share_met(view: View, subject: str) -> str:
    """``8 of 9 hypotheses about correlations were met (89%).``, or nothing if none was stated."""
    shares = [view.at(group).get("hypotheses_met_pct") for group in view.groups]
    stated = [(share.group, share.value, share.n) for share in shares if share.n]
    if not stated:
        return ""
    if len(stated) == 1 and stated[0][2] == 1:
        outcome = {None: "could not be tested", 0: "was not met", 100: "was met"}[fmt.flag(stated[0][1])]
        return f"The hypothesis {subject} {outcome}."
    counts = [f"{round((pct or 0) * n / 100)} ({fmt.count(pct or 0)}%{view.suffix(group)})" for group, pct, n in stated]
    return f"Of {stated[0][2]} hypotheses {subject}, {words(counts)} held."
