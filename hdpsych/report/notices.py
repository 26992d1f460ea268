"""Notices for people: one line for a message that applies to several measures or groups, with where it applies."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hdpsych.report.document import Block, Bullets, Callout, Paragraph, Text
from hdpsych.report.text import capital, words
from hdpsych.report.view import View, display_name, level_name
from hdpsych.results.model import Level, Notice, Results
from hdpsych.results.notices import gravity, report_text

MOST_NAMED = 6
MOST_CAUTIONS = 5


class Line(NamedTuple):
    level: Level
    text: str
    code: str = ""
    """The kind of its first notice."""


@dataclass(frozen=True)
class _Places:
    """Says where notices apply. With ``results``, a full list is shortened and coded groups are named."""

    results: Results | None
    measure_name: Callable[[str], str]
    analysis_name: Callable[[str], str]

    def _measures(self, measures: list[str], analysis: str, all_word: str = "all") -> str:
        named = list(dict.fromkeys(measure for measure in measures if measure))
        if self.results and len(named) > 2:
            scales = {scale.name for scale in self.results.scales}
            analysed = {fact.measure for fact in self.results.facts if fact.analysis == analysis and fact.measure}
            if set(named) == (analysed if analysis else scales):
                return f"{all_word} scales" if scales.issuperset(named) else f"{all_word} measures"
        return words(map(self.measure_name, named), MOST_NAMED)

    def _groups(self, groups: list[str], analysis: str) -> str:
        named = [group for group in groups if group]
        if self.results is None:
            return words(named, MOST_NAMED)
        for record in self.results.analyses:
            if record.name == analysis.partition("/")[0] and (by := record.spec.by):
                if len(groups) > 1 and set(groups) == set(record.groups):
                    return "both groups" if len(groups) == 2 else "all groups"
                named = [level_name(self.results, by, group) for group in named]
        return words(named, MOST_NAMED)

    def of(self, notices: list[Notice]) -> str:
        """For notices of one analysis: ``Reliability, Motor (patient); Cognition (both groups)``."""
        analysis = notices[0].analysis
        measures_by_group: dict[str, list[str]] = {}
        for notice in notices:
            measures_by_group.setdefault(notice.group, []).append(notice.measure)
        groups_by_measures: dict[str, list[str]] = {}
        for group, measures in measures_by_group.items():
            groups_by_measures.setdefault(self._measures(measures, analysis), []).append(group)

        heading = self.analysis_name(analysis) if analysis else ""
        if list(groups_by_measures) == [""]:  # the notice is about no measure
            levels = self._groups(groups_by_measures[""], analysis)
            return f"{heading} ({levels})" if heading and levels else heading or levels
        places: list[str] = []
        for names, groups in groups_by_measures.items():
            opens = not heading and not places
            place = self._measures(measures_by_group[groups[0]], analysis, "All") if opens else names
            if levels := self._groups(groups, analysis):
                place = f"{place} ({levels})".strip()
            if place:
                places.append(place)
        return f"{heading}, {'; '.join(places)}" if heading else "; ".join(places)


def _condensed(notices: Iterable[Notice], wording: Callable[[Notice], str], places: _Places) -> list[Line]:
    """Gravest first. The notes on one place share a line."""
    alike: dict[tuple[Level, str, str], list[Notice]] = {}
    for notice in sorted(notices, key=gravity):
        alike.setdefault((notice.level, notice.analysis, wording(notice)), []).append(notice)
    lines: dict[tuple[Level, str, str], list[str]] = {}
    codes = {message: same[0].code for (_, _, message), same in alike.items()}
    for (level, _, message), same in alike.items():
        place = places.of(same)
        kept_apart_by = "" if place and level == "note" else message
        lines.setdefault((level, place, kept_apart_by), []).append(message)
    condensed = []
    for (level, place, _), messages in lines.items():
        said = " ".join(dict.fromkeys(messages))
        condensed.append(Line(level, f"{place}: {said}" if place else said, codes[messages[0]]))
    return condensed


def terminal_lines(notices: Iterable[Notice], results: Results | None = None) -> list[Line]:
    """With remedies, and with names as the study file has them."""
    return _condensed(notices, lambda notice: notice.message, _Places(results, str, str))


def report_lines(notices: Iterable[Notice], results: Results, sections: Mapping[str, str] | None = None) -> list[Line]:
    """Without remedies, and with titles. ``sections`` gives the title of each analysis, if those are to be named."""

    def title(name: str) -> str:
        return display_name(results, name)

    def section(analysis: str) -> str:
        return sections[analysis.partition("/")[0]] if sections else ""

    return _condensed(
        notices, lambda notice: report_text(notice, title, results.unit), _Places(results, title, section)
    )


def _texts(lines: Sequence[Line], level: Level) -> list[Text]:
    return [capital(line.text) for line in lines if line.level == level]


def alerts(lines: Sequence[Line]) -> list[Block]:
    """A box of failures and a box of warnings."""
    failures, warnings = _texts(lines, "failure"), _texts(lines, "warning")
    boxes = [Callout("What failed", failures, "failure"), Callout("Read with care", warnings, "warning")]
    return [box for box in boxes if box.items]


def _cautions(lines: Sequence[Line]) -> tuple[list[Line], list[Line]]:
    """The gravest few failures and warnings, and the rest of them."""
    grave = [line for line in lines if line.level != "note"]
    return grave[:MOST_CAUTIONS], grave[MOST_CAUTIONS:]


def gravest(lines: Sequence[Line]) -> list[Block]:
    """For the first page, which says how many it leaves out. Repeats of one warning do not crowd out other kinds."""
    first_of_kind = {line.code: line for line in reversed(lines)}
    varied = sorted(lines, key=lambda line: line.level == "warning" and line != first_of_kind[line.code])
    chosen, others = _cautions(varied)
    shown = [line for line in lines if line in chosen]
    if not others:
        return alerts(shown)
    count = f"These are the gravest kinds among {len(shown) + len(others)} cautions. Each stands in its section."
    return [*alerts(shown), Paragraph(count, small=True)]


def notes(lines: Sequence[Line]) -> list[Block]:
    items = _texts(lines, "note")
    return [Bullets(items, small=True)] if items else []


def with_notices(view: View, blocks: Sequence[Block], *after_lead: Block) -> list[Block]:
    """An analysis's blocks, with its notices after the first."""
    notices = [notice for notice in view.results.notices if notice.analysis == view.record.name]
    lines = report_lines(notices, view.results)
    shown, others = _cautions(lines)
    opening = [*blocks[:1], *after_lead, *alerts(shown)]
    if not others:
        return [*opening, *notes(lines), *blocks[1:]]
    pointer = Paragraph("Further cautions close this section.", small=True)
    further = Callout("Further cautions", [capital(line.text) for line in others], "warning")
    return [*opening, pointer, *notes(lines), *blocks[1:], further]
