"""The variants of a study within its results. A variant's facts are named like `without_site_3/reliability`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact, Results, Variant, VariantKind

_PHRASES: dict[VariantKind, str] = {
    "own": "in the variant “{name}”",
    "every_answer": "by maximum likelihood from every answer",
    "everyone": "with those who dropped out",
    "without_extremes": "without the lowest and highest scores",
    "without_doubtful_rows": "without straight-lined or copied responses",
    "within_groups": "within levels of {variable}",
    "each_group": "at each level of {variable}",
}
_IN_PLACE_OF: dict[StatisticName, StatisticName] = {
    "mean_change_all": "mean_change",
    "srm_all": "srm",
    "effect_size_all": "effect_size",
}
"""What a variant estimates under another name."""


def phrase(variant: Variant, title: Callable[[str], str]) -> str:
    """As in "α was 0.35 within levels of stage". ``title`` names a variable."""
    return _PHRASES[variant.kind].format(name=variant.name.replace("_", " "), variable=title(variant.variable))


def with_variant(results: Results, variant: Variant, facts: list[Fact]) -> Results:
    named = [fact._replace(analysis=f"{variant.name}/{fact.analysis}") for fact in facts]
    return replace(results, facts=[*results.facts, *named], variants=[*results.variants, variant])


def main_results(results: Results) -> Results:
    """Without the facts of the variants."""
    names = {variant.name for variant in results.variants}
    if not names:
        return results
    return replace(results, facts=[fact for fact in results.facts if fact.analysis.partition("/")[0] not in names])


def facts_of(variant: Variant, results: Results) -> list[Fact]:
    """Under the names of their analyses."""
    prefix = f"{variant.name}/"
    own = (fact for fact in results.facts if fact.analysis.startswith(prefix))
    return [fact._replace(analysis=fact.analysis.removeprefix(prefix)) for fact in own]


def under_variant(variant: Variant, results: Results) -> Results:
    """The study's results, with the variant's in place of the analyses that it ran again."""
    again = {record.name: record for record in variant.analyses}

    def is_kept(analysis: str) -> bool:
        return analysis.partition("/")[0] not in again

    return replace(
        results,
        facts=[*(fact for fact in main_results(results).facts if is_kept(fact.analysis)), *facts_of(variant, results)],
        notices=[*(notice for notice in results.notices if is_kept(notice.analysis)), *variant.notices],
        analyses=list(({record.name: record for record in results.analyses} | again).values()),
        variants=[],
    )


def counterparts(variant: Variant, results: Results) -> dict[tuple[str, ...], list[Fact]]:
    """By the key of a main fact, what the variant found in its place: one fact, or one for each group."""
    facts = facts_of(variant, results)
    found: dict[tuple[str, ...], list[Fact]] = {}
    for fact in facts:
        group = "" if variant.kind == "each_group" else fact.group
        found.setdefault((fact.analysis, group, *fact.key[2:]), []).append(fact)
    main_has_it = {fact.key for fact in results.facts if fact.statistic in _IN_PLACE_OF}
    for fact in facts:
        if fact.statistic in _IN_PLACE_OF and fact.key not in main_has_it and variant.kind != "each_group":
            found[(*fact.key[:5], _IN_PLACE_OF[fact.statistic])] = found.pop(fact.key)
    return found


def label_of(fact: Fact) -> str:
    return catalogue.statistic(fact.type, fact.statistic).label
