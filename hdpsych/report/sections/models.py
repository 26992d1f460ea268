"""Shared by the sections on fitted models: findings, long item tables, and items that groups answer differently."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from hdpsych.report.document import Block, Paragraph, Ref, Row, Table, Text
from hdpsych.report.names import unit_name
from hdpsych.report.numbers import count, interval_name, shown
from hdpsych.report.text import joined, series, text, words
from hdpsych.report.view import Part, View
from hdpsych.results.catalogue.entry import Statistic
from hdpsych.results.catalogue.factor import Half, PoolSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.query import Facts

SHOWN_FINDINGS = 4  # as many as a summary has room for
MOST_ROWS = 30  # of a table in the main part: about two thirds of a page
MOST_EXPLAINED = 3  # items that groups answer differently; further ones are left to the tables


def heading_with_interval(entry: Statistic) -> str:
    """``RMSEA (90% CI)``, or the heading alone if the statistic has no interval."""
    return f"{entry.heading} ({interval_name(entry)})" if entry.interval else entry.heading


def soundness(facts: Facts) -> str:
    """A sentence to follow a model's findings, if they cannot be trusted."""
    if facts.value("converged") == 0:
        return " The model did not converge."
    return " The solution was inadmissible." if facts.value("admissible") == 0 else ""


def half_sentence(view: View, half: Half | None) -> str:
    return f"It used the {half} half of a random split of the sample by {unit_name(view.results)}." if half else ""


def first_few(findings: Sequence[Text]) -> Text:
    first = list(findings[:SHOWN_FINDINGS])
    if len(findings) > SHOWN_FINDINGS:
        first.append(f"Another {len(findings) - SHOWN_FINDINGS} stand in the tables.")
    return joined(first)


def respondents(facts: Facts, statistic: StatisticName) -> str:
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


def correlation_rows(facts: Facts, factors: list[str], title: Callable[[str], str] = str) -> list[Row]:
    """The foot of a table of loadings, which has a column for each factor and one more."""
    pairs = facts.all("factor_correlation")
    if not pairs:
        return []
    rows = [Row(["Factor correlations"], heading=True)]
    for second in dict.fromkeys(pair.versus for pair in pairs):
        correlations = [facts.get("factor_correlation", first, second) for first in factors]
        cells = ["" if fact.value is None else shown(fact) for fact in correlations]
        rows.append(Row([title(second), *cells, ""], indent=True))
    return rows


def to_supplement(part: Part, tables: list[Table], subject: str) -> Part:
    """Moves the long ``tables``, so that the main part reads like an article, and says where ``subject`` is."""
    long = [table for table in tables if len(table.rows) > MOST_ROWS]
    if not long:
        return part
    places = series(Ref(table.id) for table in long)
    blocks: list[Block] = [block for block in part.blocks if block not in long]
    blocks.append(Paragraph(text("The supplement gives {} ({}).", subject, places)))
    return replace(part, blocks=blocks, details=[*long, *part.details])


def group_name(view: View, level: str, variable: str) -> str:
    return f"the {view.mention(level, variable)} group"


def item_name(view: View, item: str) -> str:
    """A higher score on a reversed item is a lower answer, so the reader is told."""
    is_reversed = any(item in scale.reversed for scale in view.results.scales)
    return f"{view.name(item)} (after reversal)" if is_reversed else view.name(item)


def advice(view: View, items: Sequence[str]) -> str:
    names = words(map(view.name, items), 5)
    return f"A comparison of these groups should leave out {names}, or allow for the difference."
