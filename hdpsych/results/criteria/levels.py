"""The level that the MDS review's rules would give a scale for each purpose. A committee awards it, so it is
provisional."""

from __future__ import annotations

from collections.abc import Mapping

from hdpsych.results.criteria.certainty import passes
from hdpsych.results.model import MdsLevel, Verdict
from hdpsych.results.reasons import FEWEST_PEOPLE, Reason
from hdpsych.spec.criteria import Usage

MDS = "mds"
"""The name of the criteria behind the levels."""
THIN = FEWEST_PEOPLE
_RELIABLE = ("test_retest", "inter_rater")
PURPOSES: dict[str, list[tuple[str, ...]]] = {
    "screening": [("accuracy",), _RELIABLE],
    "severity": [_RELIABLE, ("construct_validity",), ("discrimination",)],
    "change": [("responsiveness",)],
}
"""Each needs every entry: one of its properties sufficient, and none of them insufficient."""


def _passes_on_few(verdict: Verdict) -> bool:
    """Too few people stand behind it for a verdict, but what they show is in the scale's favour."""
    return verdict.reason is Reason.FEW_PEOPLE and all(
        check.value is not None
        and check.limit_value is not None
        and passes(check.relation, check.value, check.limit_value)
        for check in verdict.checks
    )


def _is_met(alternatives: list[Verdict], on_few: bool = False) -> bool:
    if any(verdict.grade == "insufficient" for verdict in alternatives):
        return False
    return any(verdict.grade == "sufficient" or (on_few and _passes_on_few(verdict)) for verdict in alternatives)


def needs_of(purpose: str, verdicts: Mapping[str, Verdict]) -> list[list[Verdict]]:
    """``verdicts`` are those of the MDS criteria for one scale, by property."""
    return [[verdicts[name] for name in names if name in verdicts] for names in PURPOSES[purpose]]


def level(purpose: str, usage: Usage, verdicts: Mapping[str, Verdict], smaller_class: float = THIN) -> MdsLevel:
    """``smaller_class`` counts the cases or else the controls behind the scale's accuracy."""
    if not usage.used_in_hd:
        return "Not listed"
    needs = needs_of(purpose, verdicts)
    supported = all(map(_is_met, needs))
    is_thin = not supported or (purpose == "screening" and smaller_class < THIN)
    if is_thin and all(_is_met(need, on_few=True) for need in needs):
        return "Suggested with caveats"
    reported = any(verdict.checks for verdict in verdicts.values())
    used_by_others = usage.used_by_others or (not usage.made_for_hd and reported)
    if supported and used_by_others:
        return "Recommended"
    return "Suggested" if supported or used_by_others else "Listed"
