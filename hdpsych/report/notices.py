"""Notices for people: one line for a message that applies to several measures or groups, with where it applies."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence

from hdpsych.report.document import Block, Bullets, Callout, Text
from hdpsych.report.text import capital, words
from hdpsych.report.view import View, level_name
from hdpsych.results.model import Level, Notice, Results

_ORDER: list[Level] = ["failure", "warning", "note"]
Namer = Callable[[str], str]
# Where a message names a grouping variable, which a report calls by its title.
_GROUPING = re.compile(r"(^By |groups of )(\w+)(?=,| share)")


def condense(
    notices: Iterable[Notice], measure: Namer = str, analysis: Namer | None = str, results: Results | None = None
) -> list[tuple[Level, str]]:
    """Gravest first. ``measure`` and ``analysis`` give the names to show; without the latter, none is shown.

    With ``results``, a full list of measures or groups is shortened, and coded groups are named.
    """
    scopes: dict[tuple[Level, str, str], dict[str, list[str]]] = {}
    for notice in notices:
        groups = scopes.setdefault((notice.level, notice.analysis, notice.message), {})
        groups.setdefault(notice.group, []).append(notice.measure)
    lines: dict[tuple[Level, str, str], dict[str, None]] = {}
    for (level, name, message), measures_by_group in scopes.items():
        groups_by_measures: dict[str, list[str]] = {}
        for group, measures in measures_by_group.items():
            groups_by_measures.setdefault(_measures(measures, measure, results, name), []).append(group)
        places = [
            f"{measures} ({_groups(groups, results, name)})".strip() if any(groups) else measures
            for measures, groups in groups_by_measures.items()
        ]
        scope = ", ".join(filter(None, [analysis(name) if analysis and name else "", "; ".join(filter(None, places))]))
        if scope.startswith("(") and len(places) == 1:
            scope = scope[1:-1]
        if scope.startswith("all ") and not (analysis and name):
            scope = f"A{scope[1:]}"
        shown = _GROUPING.sub(lambda match: match[1] + measure(match[2]), message)
        apart = "" if scope and level == "note" else shown  # the notes on one place share a line
        lines.setdefault((level, f"{scope.replace(', (', ' (')}: " if scope else "", apart), {})[shown] = None
    joined = [(level, scope + " ".join(messages)) for (level, scope, _), messages in lines.items()]
    return sorted(joined, key=lambda line: _ORDER.index(line[0]))


def _measures(measures: Sequence[str], name: Namer, results: Results | None, analysis: str) -> str:
    named = dict.fromkeys(filter(None, measures))
    if results and len(named) > 2:
        scales = {scale.name for scale in results.scales}
        analysed = {fact.measure for fact in results.facts if fact.analysis == analysis and fact.measure}
        if set(named) == (analysed if analysis else scales):
            return "all scales" if scales.issuperset(named) else "all measures"
    return words(map(name, named), 6)


def _groups(groups: Sequence[str], results: Results | None, analysis: str) -> str:
    records = results.analyses if results else []
    record = next(
        (record for record in records if record.name == analysis.partition("/")[0] and "by" in record.options), None
    )
    if not (results and record):
        return words(filter(None, groups), 6)
    if len(groups) > 1 and set(groups) == set(record.groups):
        return "both groups" if len(groups) == 2 else "all groups"
    return words((level_name(results, record.options["by"], group) for group in groups if group), 6)


def _at(lines: Sequence[tuple[Level, str]], level: Level) -> list[Text]:
    return [capital(line) for own, line in lines if own == level]


def alerts(lines: Sequence[tuple[Level, str]], most: int | None = None) -> list[Block]:
    """A box of failures and a box of warnings, of which at most ``most`` are shown."""
    failures, warnings = _at(lines, "failure"), _at(lines, "warning")
    if most and len(warnings) > most + 1:
        warnings = [*warnings[:most], f"Another {len(warnings) - most} stand in the sections that they concern."]
    boxes = [Callout("What failed", failures, "failure"), Callout("Read with care", warnings, "warning")]
    return [box for box in boxes if box.items]


def notes(lines: Sequence[tuple[Level, str]]) -> list[Block]:
    items = _at(lines, "note")
    return [Bullets(items, small=True)] if items else []


def with_notices(view: View, blocks: Sequence[Block], *after_lead: Block) -> list[Block]:
    """An analysis's blocks, with its notices after the first."""
    own = (notice for notice in view.results.notices if notice.analysis == view.record.name)
    lines = condense(own, view.name, None, view.results)
    return [*blocks[:1], *after_lead, *alerts(lines), *notes(lines), *blocks[1:]]
