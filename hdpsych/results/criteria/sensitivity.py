"""Whether the variants of a study leave a verdict standing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from hdpsych.results import catalogue
from hdpsych.results.catalogue import declared
from hdpsych.results.criteria.certainty import passes
from hdpsych.results.criteria.evidence import Source
from hdpsych.results.model import Check, Fact, Outcome, Variant, Verdict
from hdpsych.results.reasons import Reason
from hdpsych.results.variants import phrase

_BY_CHANCE = (Reason.WITHIN_CHANCE, Reason.HYPOTHESES_UNDECIDED)
_NEAR_LIMIT = (Reason.NEAR_LIMIT, Reason.HYPOTHESES_UNSURE)


@dataclass(frozen=True)
class Rerun:
    """One variant: its verdicts by scale and property, and its facts by the key of the main one that they replace."""

    variant: Variant
    title: Callable[[str], str]
    verdicts: dict[tuple[str, str], Verdict]
    facts: dict[tuple[str, ...], list[Fact]]


class Shift(NamedTuple):
    """One estimate in the main analysis and in a variant."""

    main: Fact
    varied: Fact

    @property
    def in_arms(self) -> float:
        """How far the main value lies from the variant's, in arms of the variant's robust range."""
        main, varied = self.main.robust.value, self.varied.robust
        arm = varied.upper - varied.value if main > varied.value else varied.value - varied.lower
        return abs(main - varied.value) / arm if arm > 0 else 0

    @property
    def has_fewer_people(self) -> bool:
        return (self.varied.people or self.varied.n or 0) < (self.main.people or self.main.n or 0)


def _estimates_behind(check: Check, sources: list[Source], rerun: Rerun) -> list[Fact]:
    """A hypothesis is a flag. Its estimate is named by the flag's versus, or has the same versus."""
    facts = [fact for source in sources for fact in source.all(declared(check.statistic))]
    if not check.as_percent:
        is_estimated = check.limit in catalogue.all_names()
        return facts + [fact for source in sources if is_estimated for fact in source.all(declared(check.limit))]

    def outcome(flag: Fact) -> tuple[float | None, ...]:
        return flag.value, flag.robust_lower, flag.robust_upper

    changed = [
        flag for flag in facts if any(outcome(flag) != outcome(other) for other in rerun.facts.get(flag.key, []))
    ]
    return [
        fact
        for source in sources
        for statistic in source.by_statistic.values()
        for fact in statistic
        for flag in changed
        if fact[:3] == flag[:3]
        and fact.robust_lower is not None
        and fact.statistic != flag.statistic
        and flag.versus in (fact.versus, fact.statistic)
    ]


def _largest_shift(verdict: Verdict, varied: Verdict, sources: list[Source], rerun: Rerun) -> Shift | None:
    """Among the estimates of the checks that did not come out firmly as before."""
    unsettled = [check for check in varied.checks if (check.grade, check.firm) != (verdict.grade, True)]
    shifts = [
        Shift(fact, other)
        for check in unsettled
        for fact in _estimates_behind(check, sources, rerun)
        for other in rerun.facts.get(fact.key, [])
        if fact.value is not None and other.value is not None and fact.value != other.value
    ]
    return max(shifts, key=lambda shift: round(shift.in_arms, 6), default=None)


def _clearly_differs(check: Check, verdict: Verdict) -> bool:
    """Its whole range lies on the other side of the limit, however few its people."""
    if check.low is None or check.high is None or check.limit_value is None:
        return False
    sides = {passes(check.relation, end, check.limit_value) for end in (check.low, check.high)}
    return sides == {verdict.grade != "sufficient"}


def _contradicts(verdict: Verdict, varied: Verdict, shift: Shift | None, variant: Variant) -> bool:
    """A variant that merely loses precision, by having fewer people, is no contradiction."""
    is_opposite = {verdict.grade, varied.grade} == {"sufficient", "insufficient"}
    if is_opposite and varied.firm:
        return True
    if variant.kind == "each_group":  # one of several small groups may well miss a limit by chance
        return varied.grade != verdict.grade and any(_clearly_differs(check, verdict) for check in varied.checks)
    is_in_doubt = is_opposite or varied.reason in _BY_CHANCE or (bool(verdict.firm) and varied.reason in _NEAR_LIMIT)
    return is_in_doubt and shift is not None and (not shift.has_fewer_people or shift.in_arms > 1)


def _both_numbers(shift: Shift) -> tuple[str, str]:
    """With enough digits to tell them apart."""
    fewest = catalogue.statistic(shift.main.type, shift.main.statistic).digits
    for digits in range(fewest, fewest + 3):
        main, varied = (f"{fact.value:z.{digits}f}".replace("-", "−") for fact in shift)
        if main != varied:
            break
    return main, varied


def _note(varied: Verdict, shift: Shift | None, rerun: Rerun) -> str:
    if shift is None:
        return f"It was {varied.grade} {phrase(rerun.variant, rerun.title)}."
    main, other = _both_numbers(shift)
    label = catalogue.statistic(shift.main.type, shift.main.statistic).heading
    if shift.main.versus:
        label += f" with {rerun.title(shift.main.versus)}"
    whole = "overall" if rerun.variant.variable else "in the main analysis"
    how = (
        f"in the group “{shift.varied.group}”"
        if rerun.variant.kind == "each_group"
        else phrase(rerun.variant, rerun.title)
    )
    return Reason.CONTRADICTED.sentence.format(statistic=label, main=main, whole=whole, other=other, how=how)


def under_variants(verdict: Verdict, sources: list[Source], reruns: list[Rerun]) -> Verdict:
    """With its outcome under each variant that bears on it. It is provisional if one of them contradicts it."""
    outcomes, notes = [], []
    for rerun in reruns:
        varied = rerun.verdicts.get((verdict.scale, verdict.property))
        again = {record.name for record in rerun.variant.analyses}
        if varied is None or not any(check.analysis.partition("/")[0] in again for check in verdict.checks):
            continue
        shift = _largest_shift(verdict, varied, sources, rerun)
        is_graded = verdict.grade in ("sufficient", "insufficient")
        contradicts = is_graded and _contradicts(verdict, varied, shift, rerun.variant)
        outcomes.append(Outcome(rerun.variant.name, varied.grade, bool(varied.firm), contradicts))
        if contradicts:
            notes.append(_note(varied, shift, rerun))
    if notes:
        verdict = replace(verdict, firm=False, reason=Reason.CONTRADICTED, note=notes[0], needed_n=None)
    return replace(verdict, variants=outcomes)
