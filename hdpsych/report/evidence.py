"""The verdicts: the first page's table, why criteria were not met, what is missing, and the numbers behind each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Bullets, Column, Ref, Row, Section, Span, Table, Text
from hdpsych.report.references import Bibliography, works
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import anchor_of, display_name, level_name
from hdpsych.results import catalogue
from hdpsych.results.catalogue.entry import SIGNS, Statistic
from hdpsych.results.criteria.levels import MDS
from hdpsych.results.model import Check, Results, Verdict
from hdpsych.results.query import kind_of
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.spec.saved import saved_criteria

MARKS = {"sufficient": "✓", "insufficient": "✗", "indeterminate": "?", "not assessed": "—"}
_GROUNDS_NOTE = (
    "Some rules are alternatives, so a verdict can be sufficient though one fails. Where several analyses or "
    "items bear on a rule, each must meet it; subgroups count only if the whole sample was not analysed. "
    "The range is a robust interval, or comes from a test or a bootstrap. A mark in brackets is provisional. "
    "A value that meets its rule still has ? if a warning or another finding leaves it in doubt."
)

KEY = (
    "✓ sufficient, ✗ insufficient, ? indeterminate, — not assessed. A verdict in brackets is provisional: "
    "chance, a small sample or a warning leaves it open."
)
BEYOND_DATA = "Content validity and risk of bias cannot be judged from the data."
_CERTAINTY = (
    "A verdict was called firm if a robust 95% interval or a test placed the result clear of its limit, in a sample "
    f"that COSMIN calls adequate, and otherwise provisional. A verdict needed at least {FEWEST_PEOPLE} people."
)


def mark(judged: Verdict | Check) -> str:
    """In brackets if it is provisional."""
    return f"({MARKS[judged.grade]})" if is_provisional(judged) else MARKS[judged.grade]


def is_provisional(judged: Verdict | Check) -> bool:
    return judged.firm is False and judged.grade in ("sufficient", "insufficient")


def criteria_title(results: Results, name: str) -> str:
    return saved_criteria(results.study, name).title


def _statistic_of(results: Results, check: Check) -> Statistic:
    return catalogue.statistic(kind_of(check.analysis, results.analyses), check.statistic)


def _rule_text(results: Results, check: Check) -> str:
    """``α ≥ 0.70``, or ``MDC < MIC (4.20)``."""
    if check.limit in catalogue.all_names():
        limit = f"{catalogue.all_names()[check.limit].label} ({fmt.fixed(check.limit_value)})"
    else:
        limit = f"{check.limit}%" if check.as_percent else check.limit
    return f"{_statistic_of(results, check).label} {SIGNS[check.relation]}\u00a0{limit}"


def _places(check: Check) -> int:
    """A place more than the limits have, so that the reader sees on which side a value lies."""
    if "." in check.limit:
        return 3
    is_whole = (check.value or 0) % 1 == 0
    return 0 if check.as_percent or is_whole else 2


def _value_text(results: Results, check: Check) -> str:
    """``0.812``, ``0.031 (worst of 12)`` or ``2 of 3 (67%)``."""
    if _statistic_of(results, check).form == "p":
        value = fmt.p_value(check.value)
    else:
        value = fmt.fixed(check.value, _places(check), beside=[check.limit_value])
    if check.as_percent:
        if check.value is None:
            return f"{value} of {check.count}"
        return f"{round(check.value * check.count / 100)} of {check.count} ({value}%)"
    return f"{value} (worst of {check.count})" if check.count > 1 else value


def _origin(results: Results, check: Check, sections: Mapping[str, str]) -> Text:
    name = sections.get(check.analysis.partition("/")[0], check.analysis)
    if check.group:
        record = next(record for record in results.analyses if record.name == check.analysis.partition("/")[0])
        name += f", {level_name(results, record.spec.by or '', check.group)}"
    return Span(name, link=f"#{anchor_of(results, check.analysis)}")


def _range_text(results: Results, check: Check) -> str:
    if check.low is None or check.high is None or _statistic_of(results, check).form == "p":
        return ""
    return fmt.span(check.low, check.high, _places(check))


def _verdict_rows(results: Results, verdict: Verdict, sections: Mapping[str, str]) -> list[Row]:
    lines: list[list[Text]] = [
        [
            _rule_text(results, check),
            _value_text(results, check),
            _range_text(results, check),
            fmt.count(check.n),
            Span(mark(check)),
            _origin(results, check, sections),
        ]
        for check in verdict.checks
    ]
    if not lines:
        lines.append(["", "", "", "", "", ""])
    first, *others = lines
    heading = f"{verdict.title}: {verdict.grade}"
    if is_provisional(verdict):
        heading += ", provisional"
    return [Row([heading, *first], indent=True), *(Row(["", *cells], indent=True) for cells in others)]


def grounds(results: Results, name: str, verdicts: Sequence[Verdict], sections: Mapping[str, str]) -> Table:
    """``sections`` gives the title of each analysis."""
    assessed = [verdict for verdict in verdicts if verdict.grade != "not assessed"]
    rows = []
    for scale in dict.fromkeys(verdict.scale for verdict in assessed):
        rows.append(Row([display_name(results, scale)], heading=True))
        for verdict in assessed:
            if verdict.scale == scale:
                rows += _verdict_rows(results, verdict, sections)
    heads = [
        Column("Verdict", "left"),
        Column("Rule", "left"),
        Column("Found"),
        Column("95% range"),
        Column(text("*n*")),
        Column("", "center"),
        Column("Section", "left"),
    ]
    note = _GROUNDS_NOTE
    if any(check.statistic == "mdc95" for verdict in assessed for check in verdict.checks):
        note += " Where a floor or ceiling shrinks the MDC, its range is widened to cover the subjects off that limit."
    return Table(f"grounds-{name}", f"The grounds for each verdict: {criteria_title(results, name)}", heads, rows, note)


def by_criteria(verdicts: Iterable[Verdict]) -> dict[str, list[Verdict]]:
    grouped: dict[str, list[Verdict]] = {}
    for verdict in verdicts:
        grouped.setdefault(verdict.criteria, []).append(verdict)
    return grouped


def _outside_mds(results: Results) -> list[Verdict]:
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


def _unjudged_note(results: Results, verdicts: Sequence[Verdict]) -> str:
    judged = {verdict.scale for verdict in verdicts}
    unjudged = [display_name(results, name) for name in results.comparators if name not in judged]
    return f"Comparators are not judged: {words(unjudged)}." if unjudged else ""


def evidence_tables(results: Results) -> list[Table]:
    """Marks alone, which fit a terminal."""
    tables: list[Table] = []
    for name, verdicts in by_criteria(_outside_mds(results)).items():
        cells = {verdict: linked(results, verdict, mark(verdict)) if verdict.applies else "" for verdict in verdicts}
        note = [KEY]
        if not all(verdict.applies for verdict in verdicts):
            note.append("An empty cell does not apply to a single item.")
        note += filter(None, [_unjudged_note(results, verdicts), BEYOND_DATA])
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
            values_by_rule.setdefault(_rule_text(results, check), []).append(_value_text(results, check))
    return "; ".join(f"{rule}, found {words(values, 4)}" for rule, values in values_by_rule.items())


def unmet_criteria(results: Results) -> list[Block]:
    """Why each ✗ was given."""
    items = [
        text("**{}** ({}) needs {}.", verdict.title, display_name(results, verdict.scale), _shortfall(results, verdict))
        for verdict in _outside_mds(results)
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
    verdicts = _outside_mds(results) or results.verdicts
    sections: list[Block] = []
    if lines := _by_reason(results, verdicts, is_provisional, remedies):
        sections.append(Section("provisional", "Provisional verdicts", [Bullets(lines)]))
    if lines := _by_reason(results, verdicts, _is_undecided, remedies):
        sections.append(Section("missing", "Evidence still missing", [Bullets(lines)]))
    return sections


def methods(results: Results, bibliography: Bibliography) -> str:
    def with_source(name: str) -> str:
        title, source = criteria_title(results, name), saved_criteria(results.study, name).source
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


def _key_check(verdict: Verdict) -> Check | None:
    """The first check with the verdict's grade. An indeterminate verdict shows what was found all the same."""
    found = [check for check in verdict.checks if check.value is not None]
    deciding = [check for check in found if check.grade == verdict.grade]
    return next(iter(deciding or found), None) if verdict.applies else None


def _key_name(results: Results, check: Check) -> str:
    """``α``, or ``MDC vs MIC`` where the limit is itself a result."""
    name = _statistic_of(results, check).label
    limit = catalogue.all_names().get(check.limit)
    return f"{name} vs {limit.label}" if limit else name


def _key_number(results: Results, check: Check) -> str:
    if check.limit in catalogue.all_names():
        found = fmt.fixed(check.value, beside=[check.limit_value])
        return f"{found} vs\u00a0{fmt.fixed(check.limit_value, beside=[check.value])}"
    if check.as_percent:
        return f"{round((check.value or 0) * check.count / 100)}\u00a0of\u00a0{check.count}"
    if _statistic_of(results, check).form == "p":
        return fmt.p_value(check.value)
    is_count = "." not in check.limit and (check.value or 0) % 1 == 0
    looks_perfect = 0.995 <= (check.value or 0) < 1
    return fmt.fixed(check.value, 0 if is_count else 3 if looks_perfect else 2, beside=[check.limit_value])


def _summary_column(results: Results, verdicts: Sequence[Verdict]) -> tuple[Column, dict[str, Text]]:
    """One property, and its cell for each scale. A statistic that all cells share is named in the header."""
    checks = {verdict.scale: check for verdict in verdicts if (check := _key_check(verdict))}
    names = {scale: _key_name(results, check) for scale, check in checks.items()}
    shared = set(names.values())
    cells: dict[str, Text] = {}
    for verdict in verdicts:
        parts = [linked(results, verdict, mark(verdict))] if verdict.applies else []
        if check := checks.get(verdict.scale):
            name = "" if len(shared) == 1 else f"{names[verdict.scale]} "
            parts.append(f"\u00a0{name}{_key_number(results, check)}")
        cells[verdict.scale] = parts
    title = verdicts[0].title
    return Column(f"{title} ({shared.pop()})" if len(shared) == 1 else title, "left"), cells


def _summary_table(results: Results, name: str, verdicts: Sequence[Verdict], number: int) -> Table:
    by_title: dict[str, list[Verdict]] = {}
    for verdict in verdicts:
        by_title.setdefault(verdict.title, []).append(verdict)
    assessed = {verdict.title for verdict in verdicts if verdict.applies and verdict.grade != "not assessed"}
    columns = [_summary_column(results, same) for title, same in by_title.items() if title in assessed]
    rows = [
        Row([display_name(results, scale), *(cells.get(scale, "") for _, cells in columns)])
        for scale in dict.fromkeys(verdict.scale for verdict in verdicts)
    ]
    note: list[Text] = []
    if unassessed := [title for title in by_title if title not in assessed]:
        note.append(text("**Not assessed for any scale:** {}.", words(title.lower() for title in unassessed)))
    note.append(KEY)
    if any(not verdict.applies and verdict.title in assessed for verdict in verdicts):
        note.append("An empty cell does not apply to a single item.")
    if assessed:
        grounds = Ref(f"grounds-{name}")
        note.append(
            text("Each number is from one of the rules, and the worst if there are several; {} has all.", grounds)
        )
    note += [_unjudged_note(results, verdicts), BEYOND_DATA]
    title = f"The evidence, by the criteria of {criteria_title(results, name)}"
    heads = [Column("Scale", "left"), *(column for column, _ in columns)]
    return Table(f"evidence-{number}", title, heads, rows, joined(note))


def verdict_tables(results: Results) -> list[Table]:
    sets = by_criteria(_outside_mds(results))
    return [_summary_table(results, name, verdicts, number) for number, (name, verdicts) in enumerate(sets.items())]
