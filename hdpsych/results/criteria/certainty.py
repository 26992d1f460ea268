"""One number against its limit: does it pass, and how sure is that?"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import isnan

from hdpsych.results import catalogue
from hdpsych.results.catalogue.entry import RELATIONS
from hdpsych.results.criteria.evidence import Source
from hdpsych.results.criteria.judgement import Judgement, blocked
from hdpsych.results.model import Fact, Grade
from hdpsych.results.reasons import FEWEST_PEOPLE, Reason
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.sample_size import MOST_PEOPLE, people_to_clear


def passes(relation: str, value: float, limit: float) -> bool:
    """Rounded, so that a value that equals its limit is not moved across it by floating-point error."""
    return bool(RELATIONS[relation](round(value, 12), round(limit, 12)))


@dataclass(frozen=True)
class Finding:
    """A fact, with the analysis that knows what stands behind it."""

    source: Source
    fact: Fact

    @property
    def has_too_few(self) -> bool:
        if self.fact.grounds:
            return self.fact.grounds.too_few
        entry = catalogue.statistic(self.fact.type, self.fact.statistic)
        size = self.source.size(self.fact) if entry.n_counts_people else None
        return size is not None and size < FEWEST_PEOPLE

    def obstacle(self) -> Judgement | None:
        """What keeps the number from being judged at all."""
        if fault := self.source.fault(self.fact):
            return fault
        if self.fact.value is None:
            return self.source.cause_of_gap(self.fact)
        return blocked(Reason.FEW_PEOPLE) if self.has_too_few else None

    def people_to_clear(self, limit: float) -> int | None:
        grounds, people = self.fact.grounds, self.fact.people
        if grounds is None or people is None:
            return None
        if catalogue.statistic(self.fact.type, self.fact.statistic).form in ("flag", "count", "p"):
            return grounds.needed
        return grounds.needed or people_to_clear(self.fact.robust, limit, people, grounds.link)

    def _forecast(self, to_clear: int | None) -> int | None:
        """A sample that is larger than this one, and adequate too. There is none if the counts are hidden."""
        grounds, people = self.fact.grounds, self.fact.people
        if to_clear is None or people is None or grounds is None or grounds.adequate is None:
            return None
        needed = max(to_clear, grounds.adequate, people + 1)
        return needed if needed <= MOST_PEOPLE else None

    def qualified(self, grade: Grade, is_clear: bool, to_clear: int | None) -> Judgement:
        """``is_clear`` says if the range lies on one side of the limit, and ``to_clear`` with how many it would."""
        fact = self.fact
        if doubt := self.source.doubt(fact):
            return Judgement(grade, reason=Reason.WEAKENED, words={"warning": doubt})
        if fact.grounds is None or fact.robust_lower is None or fact.robust_upper is None:
            return Judgement(grade, reason=Reason.NO_RANGE if self.source.ranges_saved else Reason.RANGE_NOT_SAVED)
        if not is_clear:
            return Judgement(grade, reason=Reason.NEAR_LIMIT, needed=self._forecast(to_clear))
        if fact.grounds.small:
            return Judgement(grade, reason=Reason.SMALL_SAMPLE, needed=self._forecast(fact.people))
        return Judgement(grade, firm=True)


def judge_number(finding: Finding, relation: str, limit: Estimate) -> Judgement:
    """By the robust range, since a classical interval may be too narrow. ``limit`` has a range of its own if it was
    estimated, and else both ends at its value."""
    estimate, grounds = finding.fact.robust, finding.fact.grounds
    obstacle = finding.obstacle()
    if obstacle and obstacle.reason is not Reason.FEW_PEOPLE:
        return obstacle
    passed = passes(relation, estimate.value, limit.value)
    grade: Grade = "sufficient" if passed else "insufficient"
    corners = [(value, end) for value in (estimate.lower, estimate.upper) for end in (limit.lower, limit.upper)]
    is_clear = all(not isnan(value + end) and passes(relation, value, end) == passed for value, end in corners)
    is_fixed = limit.lower == limit.upper
    judgement = finding.qualified(grade, is_clear, finding.people_to_clear(limit.value) if is_fixed else None)
    by_chance = not passed and grounds is not None and grounds.within_chance
    if obstacle:
        # From so few, a forecast is worth giving only if the range is already clear of the limit.
        return replace(obstacle, needed=judgement.needed if is_clear and not by_chance else None)
    if passed and grounds and grounds.objection:
        return Judgement("indeterminate", reason=grounds.objection)
    return Judgement("indeterminate", reason=Reason.WITHIN_CHANCE) if by_chance else judgement


def judge_flag(finding: Finding) -> Judgement:
    """Sufficient if it is set, as for a hypothesis that was met."""
    return judge_number(finding, ">", Estimate(0.5, 0.5, 0.5))
