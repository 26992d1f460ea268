"""The one way in which an analysis reports: facts, notices and figure series."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any, SupportsFloat

import numpy as np

from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact, Grounds, Notice, Series, VariantKind
from hdpsych.results.notices import NoticeKind
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.support import Support
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.types import Floats, Ints


def finite(value: SupportsFloat | None) -> float | None:
    """A plain float, or None for a value that could not be computed."""
    number = math.nan if value is None else float(value)
    return number + 0.0 if math.isfinite(number) else None  # adding 0.0 turns -0.0 into 0.0


def jsonable(value: Any) -> Any:
    """Arrays as lists and NaN as None, at any depth."""
    if isinstance(value, np.ndarray) and value.dtype == float and np.isfinite(value).all():
        return (value + 0.0).tolist()  # as `finite` would give, but all at once
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return finite(value) if isinstance(value, float) else value


def with_estimate(fact: Fact, estimate: Estimate) -> Fact:
    fact = fact._replace(value=finite(estimate.value), lower=finite(estimate.lower), upper=finite(estimate.upper))
    if fact.value is None or finite(estimate.se) is None:
        return fact._replace(se=None, df=None, link=None)
    return fact._replace(se=finite(estimate.se), df=finite(estimate.df), link=estimate.link)


def _with_support(fact: Fact, support: Support) -> Fact:
    people = int(support.people)
    grounds = Grounds(
        link=support.link,
        too_few=people < FEWEST_PEOPLE,
        small=people < int(support.adequate),
        adequate=int(support.adequate),
        within_chance=bool(support.within_chance),
        objection=support.objection,
        needed=None if support.needed is None else int(support.needed),
    )
    return fact._replace(
        robust_lower=finite(support.low), robust_upper=finite(support.high), people=people, grounds=grounds
    )


@dataclass(frozen=True)
class Proposal:
    """A sensitivity analysis that the data call for. `study/sensitivity.py` runs it."""

    variant: VariantKind
    measure: str
    options: dict[str, Any] = field(default_factory=dict)
    rows: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Recorder:
    """Collects output under one analysis, group and measure. Recorders made from it share its lists."""

    analysis: str = ""
    type: str = ""
    by: str = ""
    group: str = ""
    measure: str = ""
    facts: list[Fact] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    proposals: list[Proposal] = field(default_factory=list)

    def about(self, measure: str) -> Recorder:
        return replace(self, measure=measure)

    def apart(self) -> Recorder:
        """One for the same analysis, group and measure, with empty lists of its own."""
        return replace(self, facts=[], notices=[], series=[], proposals=[])

    def fact(
        self,
        statistic: StatisticName,
        value: SupportsFloat | Estimate | None,
        *,
        term: object = "",
        versus: object = "",
        n: int | None = None,
        people: int | None = None,
        support: Support | None = None,
    ) -> None:
        """Record one number. The statistic must be in the catalogue, under this recorder's type. Without ``support``,
        which also gives the head count, a verdict on it cannot be firm."""
        self._check_name(statistic)
        key = (self.analysis, self.group, self.measure, str(term), str(versus), statistic)
        fact = Fact(*key, None, n=None if n is None else int(n), type=self.type, by=self.by, people=people)
        fact = with_estimate(fact, value) if isinstance(value, Estimate) else fact._replace(value=finite(value))
        self.facts.append(_with_support(fact, support) if support else fact)

    def amend(self, statistic: StatisticName, change: Callable[[Fact], Fact], *, term: str = "") -> bool:
        """Change a fact that has been recorded already. False if there is none."""
        self._check_name(statistic)
        for position, fact in enumerate(self.facts):
            if fact.key == (self.analysis, self.group, self.measure, term, "", statistic):
                self.facts[position] = change(fact)
                return True
        return False

    def fact_with_interval(self, statistic: StatisticName, estimate: Estimate, *, term: str = "", n: int) -> None:
        """As ``fact``. But if the number has been recorded already, it stays as it is and only gains the interval."""
        if not self.amend(statistic, lambda fact: with_estimate(fact, estimate)._replace(value=fact.value), term=term):
            self.fact(statistic, estimate, term=term, n=n)

    def _check_name(self, statistic: StatisticName) -> None:
        if self.type:
            catalogue.statistic(self.type, statistic)
        else:  # a recorder for a trial, whose facts are not kept
            catalogue.declared(statistic)

    def fields(self, source: object, *statistics: StatisticName, term: object = "", n: int | None = None) -> None:
        """One fact for each of these attributes of ``source``."""
        for statistic in statistics:
            self.fact(statistic, getattr(source, statistic), term=term, n=n)

    def each(
        self,
        statistic: StatisticName,
        terms: Iterable[object],
        values: Iterable[SupportsFloat | Estimate],
        *,
        versus: object = "",
    ) -> None:
        for term, value in zip(terms, values, strict=True):
            self.fact(statistic, value, term=term, versus=versus)

    def pairs(self, statistic: StatisticName, names: Sequence[str], matrix: Floats) -> None:
        """One fact per pair of a symmetric matrix."""
        for (i, first), (j, second) in combinations(enumerate(names), 2):
            self.fact(statistic, matrix[i, j], term=first, versus=second)

    def figure(self, name: str, **data: Any) -> None:
        self.series.append(Series(self.analysis, self.group, self.measure, name, jsonable(data)))

    def file(self, kind: str, **table: object) -> None:
        """A ``header`` and ``rows`` for the run to write as `<measure>_<kind>.csv`."""
        self.figure(f"file/{kind}", **table)

    def adopt(self, other: Recorder) -> None:
        """Take over what another recorder holds, under this one's analysis. A repeated notice is dropped."""
        for fact in other.facts:
            self._check_name(fact.statistic)
            self.facts.append(fact._replace(analysis=self.analysis, type=self.type))
        notices = [replace(notice, analysis=self.analysis) for notice in other.notices]
        self.notices.extend([notice for notice in notices if notice not in self.notices])
        self.series.extend(replace(series, analysis=self.analysis) for series in other.series)

    def propose(self, variant: VariantKind, **options: Any) -> None:
        """The data of this measure call for a variant, in which the analysis is run again with these options."""
        self.proposals.append(Proposal(variant, self.measure, options))

    def propose_without(self, rows: Ints) -> None:
        """These rows, by their place in the table as it was read, may not be what a person answered. A variant repeats
        the analyses of this measure without them, or all analyses if there is no measure."""
        self.proposals.append(Proposal("without_doubtful_rows", self.measure, rows=frozenset(rows.tolist())))

    def notify(self, kind: NoticeKind, /, **fields: Any) -> None:
        """Give a notice of this kind. The fields ``term`` and ``versus`` narrow it to the facts that have them."""
        self.add_notice(kind.notice(jsonable(fields)))

    def add_notice(self, notice: Notice) -> None:
        """Take a finished notice as one on this analysis, group and measure. A repeat is dropped."""
        placed = replace(notice, analysis=self.analysis, group=self.group, measure=self.measure)
        if placed not in self.notices:
            self.notices.append(placed)
