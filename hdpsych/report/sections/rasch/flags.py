"""What a Rasch analysis found at fault, read from its facts for the sentences, tables and figures alike."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.results.catalogue.rasch.rasch import CHANCE_LEVEL
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

LEVEL = fmt.short(CHANCE_LEVEL).removeprefix("0")


def items_with(facts: Facts, statistic: str, versus: str = "") -> list[str]:
    """The items for which a flag is set."""
    return [fact.term for fact in facts.all(statistic) if fact.value and fact.versus == versus]


def items_tested(facts: Facts, statistic: str, versus: str = "") -> list[str]:
    """The items for which a flag is known."""
    return [fact.term for fact in facts.all(statistic) if fact.value is not None and fact.versus == versus]


def thresholds_by_item(facts: Facts) -> dict[str, list[float]]:
    by_item: dict[str, list[float]] = {item: [] for item in facts.terms("location")}
    for fact in facts.all("threshold"):
        if fact.value is not None:
            by_item[fact.term].append(fact.value)
    return by_item


def most_thresholds(facts: Facts) -> int:
    return max(map(len, thresholds_by_item(facts).values()))


def dependent_pairs(facts: Facts) -> list[Fact]:
    """Their Q3*, largest first. They are taken by their count, so that rounding cannot add or lose one."""
    known = [fact for fact in facts.all("q3_star") if fact.value is not None]
    return sorted(known, key=lambda fact: -(fact.value or 0))[: int(facts.value("pairs_dependent") or 0)]


def is_significant(fact: Fact) -> bool:
    return fact.value is not None and fact.value <= CHANCE_LEVEL
