"""Table cells and phrases that several classical sections share."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Text
from hdpsych.report.sections.hypotheses import against_minimum
from hdpsych.report.text import series, text
from hdpsych.report.view import View
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

MOST_IN_PROSE = 2
"""A sentence gives this many results in full. Of more, it gives the range."""


def _with_brackets(first: Fact, second: Fact) -> str:
    return fmt.EMPTY if first.value is None else f"{fmt.shown(first)} ({fmt.shown(second)})"


def mean_and_sd(facts: Facts, term: str = "") -> str:
    """``3.20 (1.10)``."""
    return _with_brackets(facts.get("mean", term), facts.get("sd", term))


def chi_square_and_df(facts: Facts, versus: str = "") -> str:
    """``7.81 (3)``."""
    return _with_brackets(facts.get("chisq", versus=versus), facts.get("df", versus=versus))


def count_and_percent(count: Fact) -> str:
    """``12 (30.0)``, with the count as a percentage of its n."""
    percent = 100 * (count.value or 0) / count.n if count.n else None
    return fmt.paired(count.value, percent, places=0, other_places=1)


def significance_level(facts: Facts, statistic: StatisticName) -> str:
    """``.05``."""
    return fmt.short(facts.entry(statistic).usual.value).removeprefix("0")


def coefficients_in_prose(view: View, cells: list[Facts], statistic: StatisticName, measures: str) -> Text:
    """A reliability in each of the cells, and how they stand to its usual minimum. ``measures`` is the noun for what
    was measured, such as "scales"."""
    entry = view.facts.entry(statistic)
    estimates = [facts.get(statistic) for facts in cells]
    if len(cells) <= MOST_IN_PROSE:
        values = series([fmt.in_prose(facts.get(statistic)), f" for {view.label(facts)}"] for facts in cells)
    else:
        extent = fmt.extent((estimate.value for estimate in estimates), entry.digits, coefficients=True)
        sizes = fmt.extent((estimate.n for estimate in estimates), 0)
        across = f"{measures} and groups" if len(view.groups) > 1 else measures
        values = text("{} across the {} (*n* = {})", extent, across, sizes)
    low = [view.label(facts) for facts in cells if not entry.usual.met_by(facts.value(statistic) or 0)]
    return [values, against_minimum(low, len(cells), entry.usual.value)]
