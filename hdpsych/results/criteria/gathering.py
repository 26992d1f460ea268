"""Sorting a study's facts and notices by the scales that they speak for."""

from __future__ import annotations

from collections import defaultdict

from hdpsych.results.criteria.evidence import Source
from hdpsych.results.model import Fact, Notice, Results
from hdpsych.results.query import kind_of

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
    if fact.type != "invariance" or fact.statistic != "dmacs" or scale not in parts:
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
