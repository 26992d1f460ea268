"""Notices for people: one line for a message that applies to several measures or groups, with where it applies."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from hdpsych.report.document import Block, Bullets, Callout, Text
from hdpsych.report.text import capital, words
from hdpsych.results.model import Level, Notice

_ORDER: list[Level] = ["failure", "warning", "note"]
Namer = Callable[[str], str]


def condense(notices: Iterable[Notice], measure: Namer = str, analysis: Namer | None = str) -> list[tuple[Level, str]]:
    """Gravest first. ``measure`` and ``analysis`` give the names to show; without the latter, none is shown."""
    scopes: dict[tuple[Level, str, str], dict[str, list[str]]] = {}
    for notice in notices:
        groups = scopes.setdefault((notice.level, notice.analysis, notice.message), {})
        groups.setdefault(notice.group, []).append(measure(notice.measure) if notice.measure else "")
    lines: list[tuple[Level, str]] = []
    for (level, name, message), measures_by_group in scopes.items():
        groups_by_measures: dict[str, list[str]] = {}
        for group, measures in measures_by_group.items():
            groups_by_measures.setdefault(words(filter(None, measures), 6), []).append(group)
        places = [
            f"{measures} ({words(groups, 6)})".strip() if any(groups) else measures
            for measures, groups in groups_by_measures.items()
        ]
        scope = ", ".join(filter(None, [analysis(name) if analysis and name else "", "; ".join(filter(None, places))]))
        lines.append((level, f"{scope.replace(', (', ' (')}: {message}" if scope else message))
    return sorted(lines, key=lambda line: _ORDER.index(line[0]))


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
