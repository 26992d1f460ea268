"""The facts and notices that bear on one scale, and whether they can be trusted."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import chain

from hdpsych.results.catalogue import declared
from hdpsych.results.criteria.judgement import Judgement, blocked
from hdpsych.results.migrations import BEFORE_CODES
from hdpsych.results.model import Fact, Notice, Results
from hdpsych.results.notices import report_text
from hdpsych.results.reasons import Reason

_DESIGNS = declared("test_retest", "inter_rater", "proxy")
_ALLOWED_FOR = (
    "narrow_interval",
    "repeated_people",
    "mdc_floor",
    "small_sample",
    "small_group",
    "small_class",
    "anchor_small",
)
"""The codes of warnings that a verdict already allows for, by its robust range and its adequate sample size."""


def _bears_on(notice: Notice, fact: Fact) -> bool:
    """A notice on one item or comparison also bears on what sums them up."""
    if notice.statistics and fact.statistic not in notice.statistics:
        return False
    pairs = [(notice.term, fact.term), (notice.versus, fact.versus)]
    return all(not of_notice or not of_fact or of_notice == of_fact for of_notice, of_fact in pairs)


def _denies(flags: list[Fact], fact: Fact) -> bool:
    """A flag with a term is about the statistics that start so; one with a versus is about that comparison."""
    return any(
        flag.value == 0
        and fact.statistic.startswith(flag.term)
        and (not flag.versus or not fact.versus or flag.versus == fact.versus)
        for flag in flags
    )


@dataclass(frozen=True)
class Source:
    """What one analysis found in one group, as it bears on ``scale``."""

    scale: str
    analysis: str
    group: str
    kind: str
    results: Results
    by_statistic: dict[str, list[Fact]] = field(default_factory=lambda: defaultdict(list))
    notices: list[Notice] = field(default_factory=list)
    circular: set[str] = field(default_factory=set)
    """The statistics of the facts that were set aside, because they compare the scale with its own answers."""
    questions: frozenset[str] = frozenset()
    """What the analysis was asked to compare the scale with, and what it expected."""

    def all(self, statistic: str) -> list[Fact]:
        declared(statistic)
        return self.by_statistic.get(statistic, [])

    def flag(self, statistic: str) -> bool:
        return any(fact.value for fact in self.all(statistic))

    def was_asked(self, option: str) -> bool:
        return any(question.startswith(f"{option}: ") for question in self.questions)

    def flags_on_scale(self, statistic: str) -> list[float | None]:
        """In a model of several scales, such a flag has the scale as its term."""
        return [fact.value for fact in self.all(statistic) if fact.term in ("", self.scale)]

    @property
    def design(self) -> tuple[object, ...]:
        """Analyses of one design answer the same question. A retest and a second rater do not."""
        return (self.kind, *map(self.flag, _DESIGNS))

    @property
    def covers_scale(self) -> bool:
        return 0 not in self.flags_on_scale("covers_scale")

    def _said(self, notice: Notice) -> str:
        return report_text(notice, lambda name: self.results.titles.get(name, name), self.results.unit)

    def failure(self) -> Judgement | None:
        """Why the analysis, or a part of it, has no result."""
        for notice in self.notices:
            if notice.level == "failure":
                cause = self._said(notice)
                return blocked(Reason.FAILED, kind=self.kind, cause=cause[:1].lower() + cause[1:])
        if any(fact.value == 0 and not fact.term for fact in self.all("converged")):
            return blocked(Reason.NOT_CONVERGED)
        return None

    def fault(self, fact: Fact) -> Judgement | None:
        """Why the fact cannot be trusted."""
        for notice in self.notices:
            if notice.weight == "invalidates" and _bears_on(notice, fact):
                return blocked(Reason.INVALIDATED, warning=self._said(notice))
        if _denies(self.all("converged"), fact):
            return blocked(Reason.NOT_CONVERGED)
        if _denies(self.all("admissible"), fact):
            return blocked(Reason.INADMISSIBLE)
        if not self.covers_scale:
            return blocked(Reason.ITEMS_LEFT_OUT)
        unusable_sides = [(flag.term, flag.versus) for flag in self.all("anchor_usable") if flag.value == 0]
        if fact.statistic in ("anchor_auc", "anchor_r") and (fact.term, fact.versus) in unusable_sides:
            return blocked(Reason.ANCHOR_UNRELATED)
        return None

    def cause_of_gap(self, fact: Fact) -> Judgement:
        """Why the fact has no value. A warning on its item or comparison may say, whatever statistic it names."""
        for notice in self.notices:
            if notice.weight == "invalidates" and _bears_on(replace(notice, statistics=()), fact):
                return blocked(Reason.INVALIDATED, warning=self._said(notice))
        return blocked(Reason.EMPTY)

    def doubt(self, fact: Fact) -> str:
        """Why the fact is less sure than its range says, or nothing. Warnings on the data as a whole do not count."""
        weakening = [notice for notice in self.notices if notice.weight == "weakens" and notice.analysis]
        doubts = [notice for notice in weakening if notice.code not in _ALLOWED_FOR and _bears_on(notice, fact)]
        return self._said(doubts[0]) if doubts else ""

    def size(self, fact: Fact) -> int | None:
        """A fact without an n takes that of a fact about the whole measure."""
        if fact.n:
            return fact.n
        for other in chain(self.all(fact.statistic), *self.by_statistic.values()):
            if other.n and not other.term and other.versus in ("", fact.versus):
                return other.n
        return None

    @property
    def ranges_saved(self) -> bool:
        return self.results.versions.get("hdpsych") not in BEFORE_CODES


def _repeats_the_whole(subgroup: Source, sources: list[Source]) -> bool:
    """The whole sample was analysed in the same way, and was asked everything that the subgroup was."""
    wholes = [source for source in sources if not source.group and source.design == subgroup.design]
    asked_of_all = {question for whole in wholes for question in whole.questions}
    return bool(wholes) and subgroup.questions <= asked_of_all


def counted_sources(sources: list[Source], kinds: tuple[str, ...]) -> list[Source]:
    """Those of these kinds. An analysis of all the scale's items outranks one of some, and the whole sample outranks
    its subgroups, whose range is restricted. One group of an analysis never outranks another."""
    of_kinds = [source for source in sources if source.kind in kinds]
    covering_analyses = {source.analysis for source in of_kinds if source.covers_scale}
    covering_groups = {(source.analysis, source.group) for source in of_kinds if source.covers_scale}

    def is_outranked(source: Source) -> bool:
        if source.covers_scale or not covering_analyses:
            return False
        return source.analysis not in covering_analyses or (source.analysis, source.group) in covering_groups

    covering = [source for source in of_kinds if not is_outranked(source)]
    return [source for source in covering if not (source.group and _repeats_the_whole(source, covering))]
