"""Table rows and cells that the IRT sections share. ``cells`` holds the facts of each scale and group."""

from __future__ import annotations

import math

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Row, Text
from hdpsych.report.text import text
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.query import Facts


def statistic_row(cells: list[Facts], statistic: StatisticName, title: Text = "") -> Row:
    """Under the statistic's label, unless the table needs another ``title``."""
    return Row([title or cells[0].entry(statistic).heading, *(fmt.shown(facts.get(statistic)) for facts in cells)])


def agreement_rows(cells: list[Facts], r_statistic: StatisticName, rmse_statistic: StatisticName) -> list[Row]:
    """How close a shorter test comes to the full bank, by the two statistics named."""
    return [
        statistic_row(cells, r_statistic, text("*r* with the full bank")),
        statistic_row(cells, rmse_statistic, "Root mean square difference from it, θ"),
    ]


def extent_of(facts: Facts, statistic: StatisticName) -> str:
    """The lowest to the highest value over all terms."""
    return fmt.extent((fact.value for fact in facts.all(statistic)), facts.entry(statistic).digits)


def with_second(
    facts: Facts, statistic: StatisticName, second_statistic: StatisticName, term: str = "", versus: object = ""
) -> str:
    """One statistic with another in brackets, such as a mean and its SD."""
    if facts.value(statistic, term, versus) is None:
        return fmt.EMPTY
    return f"{fmt.shown(facts.get(statistic, term, versus))} ({fmt.shown(facts.get(second_statistic, term, versus))})"


def side_by_side(entries: list[list[Text]], blocks: int) -> list[Row]:
    """A long, narrow table folded into ``blocks``, which read downwards and then from left to right."""
    if not entries:
        return []
    height = math.ceil(len(entries) / blocks)
    blank: list[Text] = [""] * len(entries[0])
    padded = entries + [blank] * (height * blocks - len(entries))
    rows = []
    for line in range(height):
        rows.append(Row([cell for entry in padded[line::height] for cell in entry]))
    return rows
