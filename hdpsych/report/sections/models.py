"""Wording shared by the sections that report fitted models."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from hdpsych.report.document import Text
from hdpsych.report.numbers import count, interval_name
from hdpsych.report.text import joined
from hdpsych.results.catalogue.entry import Statistic
from hdpsych.results.catalogue.factor import Half, PoolSpec
from hdpsych.results.query import Facts

SHOWN_FINDINGS = 4  # as many as a summary has room for


def heading_with_interval(entry: Statistic) -> str:
    """``RMSEA (90% CI)``, or the heading alone if the statistic has no interval."""
    return f"{entry.heading} ({interval_name(entry)})" if entry.interval else entry.heading


def soundness(facts: Facts) -> str:
    """A sentence to follow a model's findings, if they cannot be trusted."""
    if facts.value("converged") == 0:
        return " The model did not converge."
    return " The solution was inadmissible." if facts.value("admissible") == 0 else ""


def half_sentence(half: Half | None) -> str:
    return f"It used the {half} half of a random split of the sample by person." if half else ""


def first_few(findings: Sequence[Text]) -> Text:
    shown = list(findings[:SHOWN_FINDINGS])
    if len(findings) > SHOWN_FINDINGS:
        shown.append(f"Another {len(findings) - SHOWN_FINDINGS} stand in the tables.")
    return joined(shown)


def respondents(facts: Facts, statistic: str) -> str:
    """``507 respondents`` or ``5,000 simulees``."""
    noun = "simulees" if facts.value("simulated") else "respondents"
    n = facts.get(statistic).n
    return f"the {noun}" if n is None else f"{count(n)} {noun}"


def pool_design(options: PoolSpec, model: str | None = None) -> Iterator[str]:
    if len(options.scales or []) > 1:
        yield "Each scale was analysed alone." if options.each else "Their items were analysed together."
    if model:
        lines = [line.partition("#")[0].strip() for line in model.splitlines()]
        yield f"In lavaan's notation, the model was: {'; '.join(filter(None, lines))}."
