"""Statistics that are read off the ordered values, and so lie at or between those of single people.

At the ends of a crosswalk, an equivalent is the score of one or a few people, and which sums were seen there gives away
the highest and the lowest.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.model import Fact, Series
from hdpsych.results.suppression.rule import Hidden, Rule
from hdpsych.spec import number_text
from hdpsych.stats.round_numbers import decimals_for

_QUARTILES: StatisticNames = (
    "q1",
    "median",
    "q3",
    "change_p25",
    "change_p50",
    "change_p75",
    "impact_group_q1",
    "impact_group_median",
    "impact_group_q3",
)
_STEPS_PER_SD = 5


def may_be_an_extreme(fact: Fact, rule: Rule) -> bool:
    """Whether one person's rows could reach from an end of the values to a quartile. The median goes with them."""
    is_quartile = fact.statistic in _QUARTILES and fact.type not in ("irt", "rasch")  # their q3 is Yen's
    return is_quartile and fact.n is not None and (fact.n - 1) / 4 < rule.rows_of_one


def with_round_cuts(facts: list[Fact]) -> list[Fact]:
    """The MIC by ROC and its limits each lie midway between two people's changes. The limits are rounded outwards."""
    spreads = {fact[:3]: fact.value for fact in facts if fact.statistic == "sd_change"}
    return [_rounded(fact, spreads.get(fact[:3])) if fact.statistic == "mic_roc" else fact for fact in facts]


def _rounded(fact: Fact, sd: float | None) -> Fact:
    if not sd or fact.value is None:
        return fact.emptied()._replace(n=fact.n)
    decimals = decimals_for(sd / _STEPS_PER_SD)
    step = 10.0**-decimals
    lower = None if fact.lower is None else round(step * math.floor(round(fact.lower / step, 9)), decimals)
    upper = None if fact.upper is None else round(step * math.ceil(round(fact.upper / step, 9)), decimals)
    rounded = fact._replace(value=round(fact.value, decimals) + 0.0, lower=lower, upper=upper)
    return rounded._replace(se=None, link=None, robust_lower=None, robust_upper=None, grounds=None)


FILE = "file/crosswalk"
_FROM_RANKS: StatisticNames = ("equivalent", "equivalent_se", "t_equivalent", "extrapolated")
"""Facts, and also columns of the file. The calibration's T-scores come from a model, and stay."""


def hide_crosswalk_ends(facts: Iterable[Fact], fewest_people: int, hidden: Hidden) -> None:
    """Rows with nobody beyond them go too, or the first of them would mark the most extreme sum."""
    for fact in facts:
        if fact.statistic == "people_beyond" and (fact.value or 0) < fewest_people:
            row = (fact.analysis, fact.group, fact.measure, fact.term, "")
            hidden.values |= {(*row, statistic) for statistic in _FROM_RANKS}


def without_ends(series: Series, hidden: Hidden) -> Series:
    header = series.data["header"]
    rows = []
    for cells in series.data["rows"]:
        row = (series.analysis, series.group, series.measure, number_text(cells[0]), "")
        rows.append([None if (*row, name) in hidden.values else cell for name, cell in zip(header, cells, strict=True)])
    return replace(series, data={"header": header, "rows": rows})
