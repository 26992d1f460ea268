"""The facts and notices that bear on one scale, and whether they can be trusted."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import chain

from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.criteria.judgement import Judgement, blocked
from hdpsych.results.migrations import BEFORE_CODES
from hdpsych.results.model import Fact, Notice, Results
from hdpsych.results.notices import report_text
from hdpsych.results.query import kind_of
from hdpsych.results.reasons import Reason

_DESIGNS: StatisticNames = ("test_retest", "inter_rater", "proxy")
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
    by_statistic: dict[StatisticName, list[Fact]] = field(default_factory=lambda: defaultdict(list))
    notices: list[Notice] = field(default_factory=list)
    circular: set[StatisticName] = field(default_factory=set)
    """The statistics of the facts that were set aside, because they compare the scale with its own answers."""
    questions: frozenset[str] = frozenset()
    """What the analysis was asked to compare the scale with, and what it expected."""

    def all(self, statistic: StatisticName) -> list[Fact]:
        return self.by_statistic.get(statistic, [])

    def flag(self, statistic: StatisticName) -> bool:
        return any(fact.value for fact in self.all(statistic))

    def was_asked(self, option: str) -> bool:
        return any(question.startswith(f"{option}: ") for question in self.questions)

    def flags_on_scale(self, statistic: StatisticName) -> list[float | None]:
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
        if fact.is_one_of("anchor_auc", "anchor_r") and (fact.term, fact.versus) in unusable_sides:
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


_STEPS_BEFORE_THE_BANK = ("efa", "screening")
_QUESTION_OPTIONS = ("between", "across", "outcome", "gold_standard", "hypotheses", "order", "anchor")
"""The options that say what a scale is compared with, and what is expected."""

Place = tuple[str, str, str]
"""An analysis, a group and a measure."""


def _scales_spoken_for(analysis: str, measure: str, results: Results) -> list[str]:
    """A pooled model speaks for each of its scales and for their sum. A bank's steps speak for its T-score."""
    step = analysis.partition("/")[2]
    if step:
        return [] if step in _STEPS_BEFORE_THE_BANK else [f"{measure}_t"]
    parts = measure.split("+")
    sums = [scale.name for scale in results.scales if len(scale.parts) > 1 and set(scale.parts) == set(parts)]
    return parts + sums


def _is_about_another_scale(fact: Fact, scale: str, results: Results) -> bool:
    """In one test of the invariance of several scales, an item that differs counts only against its own and the sum."""
    parts = fact.measure.split("+")
    if fact.statistic != "dmacs" or scale not in parts:
        return False
    owners = [record.name for record in results.scales if record.name in parts and fact.term in record.items]
    return bool(owners) and scale not in owners


def _questions(analysis: str, results: Results) -> frozenset[str]:
    options = next((record.options for record in results.analyses if record.name == analysis), {})
    questions = set()
    for option in _QUESTION_OPTIONS:
        if asked := options.get(option):
            entries = asked if isinstance(asked, list) else [asked]
            questions |= {f"{option}: {entry}" for entry in entries}
    return frozenset(questions)


def _failed_places(results: Results) -> list[Place]:
    """A failure that names no measure is one of every measure that the analysis was asked for."""
    options = {record.name: record.options for record in results.analyses}
    places = []
    for failure in results.failures:
        asked = options.get(failure.analysis, {})
        measures = [failure.measure] if failure.measure else asked.get("scales") or asked.get("measures") or []
        places += [(failure.analysis, failure.group, measure) for measure in measures]
    return places


def _notices_at(place: Place, results: Results, notices: list[Notice]) -> list[Notice]:
    """With those on the scoring of the scales that the measure is made of."""
    analysis, group, measure = place
    made_of = set(measure.split("+"))
    made_of |= {part for scale in results.scales if scale.name in made_of for part in scale.parts}
    found = []
    for notice in notices:
        if notice.analysis:
            is_here = notice.analysis in (analysis, analysis.partition("/")[0]) and notice.measure in ("", measure)
        else:
            is_here = not notice.measure or notice.measure in made_of
        if is_here and notice.group in ("", group):
            found.append(notice)
    return found


def sources_by_scale(results: Results, ignore: list[str]) -> dict[str, list[Source]]:
    by_scale: dict[str, list[Source]] = defaultdict(list)
    by_place: dict[Place, list[Source]] = {}
    weighty = [notice for notice in results.notices if notice.weight != "informs"]

    def sources_at(place: Place, kind: str) -> list[Source]:
        analysis, group, measure = place
        if not measure or analysis in ignore or analysis.partition("/")[0] in ignore:
            return []
        if place not in by_place:
            notices = _notices_at(place, results, weighty)
            scales = _scales_spoken_for(analysis, measure, results)
            questions = _questions(analysis, results)
            by_place[place] = [
                Source(scale, analysis, group, kind, results, notices=notices, questions=questions) for scale in scales
            ]
            for source in by_place[place]:
                by_scale[source.scale].append(source)
        return by_place[place]

    marks = [fact for fact in results.facts if fact.statistic == "circular"]
    circular = {(fact.analysis, fact.group, fact.measure, fact.versus) for fact in marks}
    for fact in results.facts:
        place = (fact.analysis, fact.group, fact.measure)
        for source in sources_at(place, fact.type):
            if (*place, "") in circular or (*place, fact.versus) in circular:
                source.circular.add(fact.statistic)
            elif not _is_about_another_scale(fact, source.scale, results):
                source.by_statistic[fact.statistic].append(fact)
    for place in _failed_places(results):
        sources_at(place, kind_of(place[0], results.analyses))
    return dict(by_scale)
