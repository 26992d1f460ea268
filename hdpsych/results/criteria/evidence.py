"""The facts that bear on one scale."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain

from hdpsych.results.model import Fact, Results


@dataclass(frozen=True)
class Source:
    """What one analysis found in one group, by statistic."""

    analysis: str
    group: str
    kind: str
    facts: dict[str, list[Fact]] = field(default_factory=lambda: defaultdict(list))

    def flag(self, name: str) -> bool:
        return any(fact.value for fact in self.facts.get(name, []))

    @property
    def design(self) -> tuple[object, ...]:
        """Analyses of one design answer the same question. A retest and a second rater do not."""
        return (self.kind, *map(self.flag, ("test_retest", "inter_rater", "proxy")))

    def fault(self, fact: Fact) -> str:
        """Why its model cannot be trusted. A flag with a term is about that statistic alone, and one with a versus
        about that comparison."""
        for flag, fault in (("converged", "did not converge"), ("admissible", "is inadmissible")):
            own = (f for f in self.facts.get(flag, []) if fact.statistic.startswith(f.term))
            if any(f.value == 0 and (not f.versus or not fact.versus or f.versus == fact.versus) for f in own):
                return f"the model {fault}"
        unusable = (own.term for own in self.facts.get("anchor_usable", []) if own.value == 0)
        if fact.statistic.startswith("anchor") and fact.term in unusable:
            return "the anchor is unrelated to change, which may be its fault or the scale's"
        return ""

    def size(self, fact: Fact) -> int | None:
        """A fact without its own n takes that of the whole."""
        every = chain(self.facts.get(fact.statistic, []), *self.facts.values())
        wholes = (f for f in every if f.n and not f.term and f.versus in ("", fact.versus))
        return fact.n or next((whole.n for whole in wholes), None)


def _subjects(fact: Fact, composites: dict[frozenset[str], str]) -> list[str]:
    """A pooled model speaks for each of its scales and for their sum. A bank's steps speak for its T-score."""
    _, compound, step = fact.analysis.partition("/")
    if compound:
        return [] if step in ("efa", "screening") else [f"{fact.measure}_t"]
    parts = fact.measure.split("+")
    return [*parts, *filter(None, [composites.get(frozenset(parts))])]


def sources_by_scale(results: Results, ignore: list[str]) -> dict[str, list[Source]]:
    """A comparison with something made from the scale's own answers is no evidence."""
    composites = {frozenset(scale.parts): scale.name for scale in results.scales if len(scale.parts) > 1}
    found: dict[str, dict[tuple[str, ...], Source]] = defaultdict(dict)
    circular = {(*fact.key[:3], fact.versus) for fact in results.facts if fact.statistic == "circular"}
    for fact in results.facts:
        if fact.statistic != "circular" and not circular.isdisjoint((*fact.key[:3], own) for own in ("", fact.versus)):
            continue
        if fact.measure and fact.analysis not in ignore and fact.analysis.partition("/")[0] not in ignore:
            for name in _subjects(fact, composites):
                if fact.key[:3] not in found[name]:
                    found[name][fact.key[:3]] = Source(fact.analysis, fact.group, fact.type)
                found[name][fact.key[:3]].facts[fact.statistic].append(fact)
    return {name: list(sources.values()) for name, sources in found.items()}
