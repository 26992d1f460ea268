"""Adding the verdicts and the MDS levels to a study's results, after a run or from its saved file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from hdpsych.results.catalogue import CERTAINTY, VERDICTS
from hdpsych.results.criteria.judge import as_facts, judge
from hdpsych.results.criteria.levels import MDS, PURPOSES, level
from hdpsych.results.migrations import BEFORE_CODES
from hdpsych.results.model import Notice, Recommendation, Results, Verdict
from hdpsych.results.notices import gravity, warning
from hdpsych.spec.criteria import Criteria, Usage

RANGES_NOT_SAVED = warning(
    "ranges_not_saved",
    "weakens",
    "These results were saved by hdpsych {release}, without robust ranges, head counts or the checks against chance. "
    "So the new verdicts go by the estimates alone: none is firm, and a grade may differ from that of a new run.",
    remedy="Run the study again on its data.",
)

COMPARATORS_NOT_SAVED = warning(
    "comparators_not_saved",
    "informs",
    "These results do not say which scales served only as comparators, so all were judged.",
    remedy="Name those to judge under the criteria's `scales`.",
)


def _verdicts(results: Results, criteria: Mapping[str, Criteria], usages: Mapping[str, Usage]) -> list[Verdict]:
    self_reported = [scale for scale, usage in usages.items() if not usage.rated]
    verdicts = []
    for name, table in criteria.items():
        for verdict in judge(results, name, table):
            has_no_rater = name == MDS and verdict.property == "inter_rater" and verdict.scale in self_reported
            verdicts.append(replace(verdict, applies=False) if has_no_rater else verdict)
    return verdicts


def _smaller_class(results: Results, scale: str, verdicts: Iterable[Verdict]) -> float:
    """The cases or else the controls behind the scale's accuracy."""
    places = {(check.analysis, check.group, scale) for verdict in verdicts for check in verdict.checks}
    sizes = [
        fact.value or 0
        for fact in results.facts
        if fact.is_one_of("cases", "controls") and (fact.analysis, fact.group, fact.measure) in places
    ]
    return min(sizes, default=0)


def recommendations(
    results: Results, criteria: Mapping[str, Criteria], usages: Mapping[str, Usage]
) -> list[Recommendation]:
    """They turn on sample sizes and hold none, so they are made before small counts are hidden."""
    verdicts = _verdicts(results, {MDS: criteria[MDS]}, usages) if MDS in criteria else []
    levels = []
    for scale, usage in usages.items():
        by_property = {verdict.property: verdict for verdict in verdicts if verdict.scale == scale}
        smaller_class = _smaller_class(results, scale, by_property.values())
        for purpose in PURPOSES:
            levels.append(Recommendation(scale, purpose, level(purpose, usage, by_property, smaller_class)))
    return levels


def with_verdicts(results: Results, criteria: Mapping[str, Criteria], usages: Mapping[str, Usage]) -> Results:
    verdicts = _verdicts(results, criteria, usages)
    return _with(results, verdicts)


def _with(results: Results, verdicts: list[Verdict]) -> Results:
    """They replace any earlier verdicts, among the facts too."""
    facts = [fact for fact in results.facts if fact.type not in (VERDICTS, CERTAINTY)]
    facts += [fact for verdict in verdicts for fact in as_facts(verdict)]
    return replace(results, facts=facts, verdicts=verdicts)


def _what_is_lacking(results: Results) -> list[Notice]:
    release = results.versions.get("hdpsych", "")
    if release not in BEFORE_CODES:
        return []
    kinds = [RANGES_NOT_SAVED]
    if release == "0.1.0" or not results.study.get("criteria"):
        kinds.append(COMPARATORS_NOT_SAVED)
    return [kind.notice({"release": release}) for kind in kinds]


def judged_again(results: Results, criteria: Mapping[str, Criteria]) -> Results:
    """Saved results, judged by ``criteria`` in place of their own.

    The MDS levels were made before small counts were hidden, so they stay as saved unless those criteria are named.
    """
    usages = results.spec.mds or {}
    verdicts = _verdicts(results, criteria, usages)
    definitions = {name: table.model_dump(mode="json", exclude_none=True) for name, table in criteria.items()}
    levels = results.recommendations
    if MDS in criteria:
        levels = recommendations(results, criteria, usages)
    elif usages:
        verdicts += [verdict for verdict in results.verdicts if verdict.criteria == MDS]
        definitions[MDS] = results.study["criteria"][MDS]
    lacking = [notice for notice in _what_is_lacking(results) if notice not in results.notices]
    return replace(
        _with(results, verdicts),
        study=results.study | {"criteria": definitions},
        notices=sorted([*lacking, *results.notices], key=gravity),
        recommendations=levels,
    )
