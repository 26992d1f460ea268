"""Wording shared by the sections that test hypotheses."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Text
from hdpsych.report.text import joined, series, text, words
from hdpsych.report.view import View
from hdpsych.results.model import Fact
from hdpsych.spec.analysis import Expectation

MOST_NAMED = 3
"""More failed hypotheses than this would crowd a sentence, and are left to the table."""


def expectation(hypothesis: Expectation, symbol: Text) -> Text:
    """``positive, |r| ≥ 0.70``."""
    low, high = hypothesis.min, hypothesis.max
    places = 2 if all(bound is None or round(bound, 2) == bound for bound in (low, high)) else 3
    size: Text = ""
    if low is not None and high is not None:
        size = text("|{}| from {}", symbol, fmt.span(low, high, places))
    elif low is not None:
        size = text("|{}| ≥ {}", symbol, fmt.fixed(low, places))
    elif high is not None:
        size = text("|{}| ≤ {}", symbol, fmt.fixed(high, places))
    return joined([hypothesis.sign or "", size], ", ")


def judges_a_sign_by_its_interval(view: View, hypotheses: Sequence[Expectation]) -> bool:
    """Release 0.1.0, whose results do not name their kind of interval, judged a sign alone on the estimate."""
    return "intervals" in view.results.spec.model_fields_set and any(one.states_only_a_sign for one in hypotheses)


def fails_on_its_interval(hypothesis: Expectation, effect: Fact, met: float | None) -> bool:
    """Whether a hypothesis with only a sign was not met and the interval of its effect includes 0."""
    if met != 0 or effect.lower is None or effect.upper is None:
        return False
    return hypothesis.states_only_a_sign and effect.lower <= 0 <= effect.upper


def against_minimum(low: Sequence[str], total: int, minimum: float) -> str:
    """The end of a sentence about ``total`` coefficients, of which those named in ``low`` fall short."""
    usual = f"the usual minimum of {minimum:.2f}"
    if 0 < len(low) < total:
        return f"; it was below {usual} for {words(low, 4)}"
    relation = "below" if low else "meeting"
    if total == 1:
        return f", {relation} {usual}"
    if total == 2:
        return f", both {relation} {usual}"
    return f", all {relation} {usual}"


def _single_outcome(verdict: Fact) -> str:
    if verdict.value is None:
        return "could not be tested"
    return "was met" if verdict.value else "was not met"


def _number_met(met: int, total: int) -> str:
    """``3 (75%) were met``."""
    if met == 0:
        return "none was met"
    verb = "was" if met == 1 else "were"
    return f"{met} ({fmt.count(100 * met / total)}%) {verb} met"


def share_met(view: View, subject: str, name: Callable[[Fact], Text] | None = None) -> Text:
    """How many hypotheses held and, by ``name``, which did not. Nothing if none was stated."""
    verdicts = [fact for facts in view.cells() for fact in facts.all("hypothesis_met")]
    failed = [verdict for verdict in verdicts if verdict.value == 0]
    met = sum(verdict.value == 1 for verdict in verdicts)
    total = len(verdicts)
    if total == 0:
        return ""
    if total == 1:
        return f"The hypothesis {subject} {_single_outcome(verdicts[0])}."
    if met == total:
        amount = "Both" if total == 2 else f"All {total}"
        return f"{amount} hypotheses {subject} were met."
    opening = f"Of {total} hypotheses {subject}, {_number_met(met, total)}"
    untested = total - met - len(failed)
    if untested:
        opening += f" and {untested} could not be tested"
    if name is None or not failed or len(failed) > MOST_NAMED:
        return f"{opening}."
    which = "the one that" if len(failed) == 1 else "those that"
    return text("{}; {} failed concerned {}.", opening, which, series(map(name, failed)))
