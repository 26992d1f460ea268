"""A batch's facts, lined up across its samples, with their names and printed values."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from hdpsych.report import numbers as fmt
from hdpsych.report.view import display_name, level_name
from hdpsych.results import catalogue
from hdpsych.results.catalogue.entry import Statistic
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact, Results
from hdpsych.results.pooling import PooledFact, pooled_facts
from hdpsych.results.replication import Replication

EQUAL = 0.95  # the congruence from which factors may be taken as equal (Lorenzo-Seva and ten Berge 2006)
SIMILAR = 0.85  # and as similar
# What stands between a measure and its `versus`, unless that is a grouping.
_LINKS: dict[StatisticName, str] = {"r": " with ", "mic": ", "}


@dataclass(frozen=True)
class Quantity:
    """One thing that was estimated, such as the α of one scale, with its fact in each sample that has one."""

    label: str
    by_sample: dict[str, Fact]
    pooled: PooledFact | None = None

    @property
    def first(self) -> Fact:
        """For what the facts share, such as their analysis and statistic."""
        return next(iter(self.by_sample.values()))

    @property
    def has_interval(self) -> bool:
        return any(fact.lower is not None for fact in self.by_sample.values())


@dataclass(frozen=True)
class Comparison:
    """``differences`` and ``congruences`` set each other sample against the reference."""

    batch: Replication
    estimates: list[Quantity]
    differences: list[Quantity]
    congruences: list[Quantity]


def _label(fact: Fact, reference: Results) -> str:
    """``Motor with Anxiety (patient)``."""
    label = display_name(reference, fact.measure) or "All"
    if fact.term:
        label += f", {fact.term}"
    elif fact.versus:
        label += _LINKS.get(fact.statistic, " by ") + display_name(reference, fact.versus)
    if fact.group:
        label += f" ({level_name(reference, fact.by, fact.group)})"
    return label


def _lined_up(
    facts_by_sample: dict[str, Iterable[Fact]], identity: Callable[[Fact], tuple[str, ...]], reference: Results
) -> list[Quantity]:
    quantities: dict[tuple[str, ...], Quantity] = {}
    for sample, facts in facts_by_sample.items():
        for fact in facts:
            key = identity(fact)
            if key not in quantities:
                quantities[key] = Quantity(_label(fact, reference), {})
            quantities[key].by_sample[sample] = fact
    return list(quantities.values())


def _reference_factor(congruence: Fact) -> tuple[str, ...]:
    """It leaves out `versus`, the matched factor, whose name differs between samples."""
    return congruence.analysis, congruence.group, congruence.measure, congruence.term


def compare(batch: Replication) -> Comparison:
    reference = batch.samples[batch.reference]
    estimates = _lined_up(
        {sample: batch.key_facts(sample).values() for sample in batch.samples}, lambda fact: fact.key, reference
    )
    pooled = pooled_facts(batch)
    estimates = [replace(quantity, pooled=pooled.get(quantity.first.key)) for quantity in estimates]
    differences = _lined_up(
        {sample: batch.differences(sample) for sample in batch.others}, lambda fact: fact.key, reference
    )
    congruences = _lined_up(
        {sample: batch.congruences(sample) for sample in batch.others}, _reference_factor, reference
    )
    return Comparison(batch, estimates, differences, congruences)


def entry_of(fact: Fact) -> Statistic:
    return catalogue.statistic(fact.type, fact.statistic)


def excludes_zero(fact: Fact) -> bool:
    return (fact.lower or 0) > 0 or (fact.upper or 0) < 0


def _seems_to_reach_zero(fact: Fact) -> bool:
    """Whether an interval that excludes zero would be printed with an end of 0.00."""
    if not excludes_zero(fact):
        return False
    nearest_end = min(abs(end) for end in (fact.lower, fact.upper) if end)
    return round(nearest_end, entry_of(fact).digits) == 0


def shown_difference(fact: Fact) -> str:
    """In the digits of its statistic, whose usual limit says nothing of a difference."""
    digits = entry_of(fact).digits
    return fmt.with_interval(fact, digits + 2 if _seems_to_reach_zero(fact) else digits)


def shown_estimate(fact: Fact) -> str:
    if _seems_to_reach_zero(fact):
        return fmt.with_interval(fact, entry_of(fact).digits + 2)
    return fmt.shown_with_interval(fact)
