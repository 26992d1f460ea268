"""The verdicts: a table of scales by properties, why criteria were not met, and what is still missing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from hdpsych.report.document import Block, Bullets, Column, Row, Section, Span, Table, Text
from hdpsych.report.grounds import criteria_title, is_provisional, mark, rule_text, value_text
from hdpsych.report.references import Bibliography, works
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import anchor_of, display_name
from hdpsych.results.criteria.levels import MDS
from hdpsych.results.model import Results, Verdict
from hdpsych.results.reasons import FEWEST_PEOPLE

KEY = (
    "✓ sufficient, ✗ insufficient, ? indeterminate, — not assessed. A verdict in brackets is provisional: "
    "chance, a small sample or a warning leaves it open."
)
BEYOND_DATA = "Content validity and risk of bias cannot be judged from the data."
_CERTAINTY = (
    "A verdict was called firm if a robust 95% interval or a test placed the result clear of its limit, in a sample "
    f"that COSMIN calls adequate, and otherwise provisional. A verdict needed at least {FEWEST_PEOPLE} people."
)


def by_criteria(verdicts: Iterable[Verdict]) -> dict[str, list[Verdict]]:
    grouped: dict[str, list[Verdict]] = {}
    for verdict in verdicts:
        grouped.setdefault(verdict.criteria, []).append(verdict)
    return grouped


def outside_mds(results: Results) -> list[Verdict]:
    """The MDS view has a section of its own."""
    return [verdict for verdict in results.verdicts if verdict.criteria != MDS]


def linked(results: Results, verdict: Verdict, sign: str) -> Text:
    """To the section of the analysis behind it, or else to what is missing."""
    target = anchor_of(results, verdict.analysis) or "missing"
    return Span(sign, bold=verdict.grade == "insufficient", link=f"#{target}")


def grid(results: Results, verdicts: Sequence[Verdict], cell: dict[Verdict, Text]) -> tuple[list[Column], list[Row]]:
    properties = {verdict.property: verdict.title for verdict in verdicts}
    rows = [
        Row([display_name(results, scale), *(cell[verdict] for verdict in verdicts if verdict.scale == scale)])
        for scale in dict.fromkeys(verdict.scale for verdict in verdicts)
    ]
    return [Column("Scale", "left"), *(Column(title, "center") for title in properties.values())], rows


def unjudged_note(results: Results, verdicts: Sequence[Verdict]) -> str:
    judged = {verdict.scale for verdict in verdicts}
    unjudged = [display_name(results, name) for name in results.comparators if name not in judged]
    return f"Comparators are not judged: {words(unjudged)}." if unjudged else ""


def evidence_tables(results: Results) -> list[Table]:
    """Marks alone, which fit a terminal."""
    tables: list[Table] = []
    for name, verdicts in by_criteria(outside_mds(results)).items():
        cells = {verdict: linked(results, verdict, mark(verdict)) if verdict.applies else "" for verdict in verdicts}
        note = [KEY]
        if not all(verdict.applies for verdict in verdicts):
            note.append("An empty cell does not apply to a single item.")
        note += filter(None, [unjudged_note(results, verdicts), BEYOND_DATA])
        title = f"The evidence, by the criteria of {criteria_title(results, name)}"
        tables.append(Table(f"evidence-{len(tables)}", title, *grid(results, verdicts, cells), " ".join(note)))
    return tables


def _advice(advice: str) -> Text:
    """What stands between backticks is set as code."""
    return [Span(part, code=position % 2 == 1) for position, part in enumerate(advice.split("`")) if part]


def _shortfall(results: Results, verdict: Verdict) -> str:
    values_by_rule: dict[str, list[str]] = {}
    for check in verdict.checks:
        if check.grade == "insufficient":
            values_by_rule.setdefault(rule_text(results, check), []).append(value_text(results, check))
    return "; ".join(f"{rule}, found {words(values, 4)}" for rule, values in values_by_rule.items())


def unmet_criteria(results: Results) -> list[Block]:
    """Why each ✗ was given."""
    items = [
        text("**{}** ({}) needs {}.", verdict.title, display_name(results, verdict.scale), _shortfall(results, verdict))
        for verdict in outside_mds(results)
        if verdict.applies and verdict.grade == "insufficient"
    ]
    return [Section("unmet", "Criteria not met", [Bullets(items)])] if items else []


def _why_unsettled(results: Results, verdict: Verdict) -> str:
    reason = verdict.note
    if not reason and verdict.checks and verdict.checks[0].note:  # where release 0.1.0 put it
        reason = f"{verdict.checks[0].note.capitalize()}."
    return f"{reason} About {verdict.needed_n:,} people would settle this." if verdict.needed_n else reason


def _by_reason(
    results: Results, verdicts: list[Verdict], wanted: Callable[[Verdict], bool], remedies: bool
) -> list[Text]:
    """A line per property and reason, with the scales that it concerns."""
    alike: dict[str, dict[str, list[Verdict]]] = {verdict.title: {} for verdict in verdicts}
    for verdict in verdicts:
        if verdict.applies and wanted(verdict):
            alike[verdict.title].setdefault(_why_unsettled(results, verdict), []).append(verdict)
    lines = []
    for title, by_reason in alike.items():
        for reason, same in by_reason.items():
            scales = words(dict.fromkeys(display_name(results, verdict.scale) for verdict in same))
            remedy = _advice(same[0].advice) if remedies else ""
            if not remedies and not reason and same[0].grade == "not assessed":
                remedy = "This study did not assess it."
            lines.append(joined([text("**{}** ({}).", title, scales), reason, remedy]))
    return lines


def _is_undecided(verdict: Verdict) -> bool:
    return verdict.grade in ("indeterminate", "not assessed")


def unsettled(results: Results, remedies: bool = False) -> list[Block]:
    """Why verdicts are provisional, and what is missing. The MDS view counts only if nothing else was asked for."""
    verdicts = outside_mds(results) or results.verdicts
    sections: list[Block] = []
    if lines := _by_reason(results, verdicts, is_provisional, remedies):
        sections.append(Section("provisional", "Provisional verdicts", [Bullets(lines)]))
    if lines := _by_reason(results, verdicts, _is_undecided, remedies):
        sections.append(Section("missing", "Evidence still missing", [Bullets(lines)]))
    return sections


def methods(results: Results, bibliography: Bibliography) -> str:
    def with_source(name: str) -> str:
        title, source = criteria_title(results, name), results.study["criteria"][name]["source"]
        if source in works():
            return f"{title} {bibliography.cite(source)}"
        return f"{title} ({source})" if source else title

    names = [with_source(name) for name in by_criteria(results.verdicts)]
    if not names:
        return ""
    sentences = [f"The evidence was judged by the criteria of {words(names)}."]
    if any(verdict.firm is not None for verdict in results.verdicts):
        sentences.append(_CERTAINTY)
    return " ".join([*sentences, BEYOND_DATA])
