"""A grade with how sure it is, and how several of them combine."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from hdpsych.results.model import Grade
from hdpsych.results.reasons import Reason


@dataclass(frozen=True)
class Judgement:
    grade: Grade
    firm: bool = False
    reason: Reason | None = None
    """Why it is indeterminate or provisional."""
    needed: int | None = None
    """The people who would settle it, if that can be worked out."""
    blocked: bool = False
    """It is indeterminate because something failed, went untested or cannot be trusted, and not by chance alone."""
    words: dict[str, str] = field(default_factory=dict)
    """What fills the braces in the reason's sentence."""

    @property
    def note(self) -> str:
        return self.reason.sentence.format_map(self.words) if self.reason else ""


NOT_ASSESSED = Judgement("not assessed")


def blocked(reason: Reason, **words: str) -> Judgement:
    return Judgement("indeterminate", reason=reason, blocked=True, words=words)


def _with_grade(judgements: list[Judgement], grade: Grade) -> list[Judgement]:
    return [judgement for judgement in judgements if judgement.grade == grade]


def _one_suffices(judgements: list[Judgement]) -> Judgement:
    """Of judgements with one grade, the firm one, or else the one that the fewest people would settle."""
    return min(judgements, key=lambda judgement: (not judgement.firm, judgement.needed is None, judgement.needed or 0))


def _each_is_needed(judgements: list[Judgement]) -> Judgement:
    """Of judgements with one grade, the one that is furthest from being settled."""
    return max(judgements, key=lambda judgement: (not judgement.firm, judgement.needed is None, judgement.needed or 0))


def any_of(alternatives: Iterable[Judgement]) -> Judgement:
    judgements = list(alternatives)
    if passed := _with_grade(judgements, "sufficient"):
        return _one_suffices(passed)
    if undecided := _with_grade(judgements, "indeterminate"):
        return max(undecided, key=lambda judgement: judgement.blocked)
    if failed := _with_grade(judgements, "insufficient"):
        return _each_is_needed(failed)
    return NOT_ASSESSED


def all_of(parts: Iterable[Judgement]) -> Judgement:
    """A part that is blocked makes the whole indeterminate. Only a firm failure stands, since no other part could
    undo it."""
    judgements = list(parts)
    failed = _with_grade(judgements, "insufficient")
    undecided = _with_grade(judgements, "indeterminate")
    obstacles = [judgement for judgement in undecided if judgement.blocked]
    if failed and (_one_suffices(failed).firm or not obstacles):
        return _one_suffices(failed)
    if undecided:
        return _each_is_needed(obstacles or undecided)
    passed = _with_grade(judgements, "sufficient")
    if not passed:
        return NOT_ASSESSED
    if len(passed) < len(judgements):
        return Judgement("indeterminate", reason=Reason.PARTLY_LACKING)
    return _each_is_needed(passed)
