"""The verdicts: a table of scales by properties, the numbers behind it, and what is still missing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Bullets, Column, Paragraph, Ref, Row, Section, Span, Table, Text, plain
from hdpsych.report.references import Bibliography, works
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import anchor_of, display_name, level_name
from hdpsych.results.criteria.levels import MDS
from hdpsych.results.model import Check, Results, Verdict

MARKS = {"sufficient": "✓", "insufficient": "✗", "indeterminate": "?", "not assessed": "—"}
KEY = "✓ sufficient, ✗ insufficient, ? indeterminate, — not assessed."
BEYOND_DATA = "Content validity and risk of bias cannot be judged from the data."
_NAMES = {
    "alpha": "α",
    "icc_a_1": "ICC",
    "weighted_kappa": "weighted κ",
    "mdc95": "MDC",
    "mic_size": "MIC",
    "auc": "AUC",
}
_NAMES |= {"residual_max": "largest residual", "q3_max": "largest Q3", "s_x2_p_holm": "adjusted item-fit p"}
_NAMES |= {"r2_total": "change in R²", "criterion_r": "r with the standard", "anchor_auc": "AUC against the anchor"}
_NAMES |= {"hypothesis_met": "hypotheses met", "item_total_min": "lowest item-total r"}
_NAMES |= {index: index.upper() for index in ("cfi", "tli", "rmsea", "srmr")}
_RELATIONS = {"<=": "≤", ">=": "≥"}


def by_criteria(verdicts: Iterable[Verdict]) -> dict[str, list[Verdict]]:
    found: dict[str, list[Verdict]] = {}
    for verdict in verdicts:
        found.setdefault(verdict.criteria, []).append(verdict)
    return found


def criteria_title(results: Results, name: str) -> str:
    return str(results.study["criteria"][name]["title"])


def linked(results: Results, verdict: Verdict, mark: str) -> Text:
    """To the section of the analysis behind it, or else to what is missing."""
    return Span(
        mark, bold=verdict.grade == "insufficient", link=f"#{anchor_of(results, verdict.analysis) or 'missing'}"
    )


def grid(results: Results, verdicts: Sequence[Verdict], cell: dict[Verdict, Text]) -> tuple[list[Column], list[Row]]:
    properties = {verdict.property: verdict.title for verdict in verdicts}
    rows = [
        Row([display_name(results, scale), *(cell[own] for own in verdicts if own.scale == scale)])
        for scale in dict.fromkeys(verdict.scale for verdict in verdicts)
    ]
    return [Column("Scale", "left"), *(Column(title, "center") for title in properties.values())], rows


def evidence_tables(results: Results) -> list[Table]:
    tables: list[Table] = []
    for name, verdicts in by_criteria(own for own in results.verdicts if own.criteria != MDS).items():
        cells = {own: linked(results, own, MARKS[own.grade]) if own.applies else "" for own in verdicts}
        blank = " An empty cell does not apply to a single item." * (not all(own.applies for own in verdicts))
        title = f"The evidence, by the criteria of {criteria_title(results, name)}"
        tables.append(
            Table(f"evidence-{len(tables)}", title, *grid(results, verdicts, cells), f"{KEY}{blank} {BEYOND_DATA}")
        )
    return tables


def _advice(advice: str) -> Text:
    return [Span(part, code=bool(at % 2)) for at, part in enumerate(advice.split("`")) if part]


def unmet_criteria(results: Results) -> list[Block]:
    """Why each ✗ was given."""

    def reasons(verdict: Verdict) -> str:
        found: dict[str, list[str]] = {}
        for check in (check for check in verdict.checks if check.grade == "insufficient"):
            rule, value = map(plain, _check_cells(results, check)[:2])
            found.setdefault(rule, []).append(value)
        return "; ".join(f"{rule}, found {words(values, 4)}" for rule, values in found.items())

    items = [
        text("**{}** ({}) needs {}.", own.title, display_name(results, own.scale), reasons(own))
        for own in results.verdicts
        if own.applies and own.grade == "insufficient" and own.criteria != MDS
    ]
    return [Section("unmet", "Criteria not met", [Bullets(items)])] if items else []


def missing_evidence(results: Results) -> list[Block]:
    """What the MDS view lacks is listed only if nothing else was asked for."""
    verdicts = [own for own in results.verdicts if own.criteria != MDS] or results.verdicts
    order = [own.title for own in verdicts]
    lacking: dict[tuple[str, str], list[Verdict]] = {}
    for own in verdicts:
        if own.applies and own.grade in ("indeterminate", "not assessed"):
            first = own.checks[0].note if own.checks else ""
            reasons = own.note or (first and f"{first.capitalize()}.")
            lacking.setdefault((own.title, reasons), []).append(own)
    items = [
        joined(
            [
                text("**{}** ({}).", title, words(dict.fromkeys(display_name(results, v.scale) for v in own))),
                why,
                _advice(own[0].advice),
            ]
        )
        for (title, why), own in sorted(lacking.items(), key=lambda item: order.index(item[0][0]))
    ]
    return [Section("missing", "Evidence still missing", [Bullets(items)])] if items else []


def _name(statistic: str) -> str:
    return _NAMES.get(statistic, statistic.replace("_", " "))


def _check_cells(results: Results, check: Check) -> list[Text]:
    places = 3 if "." in check.limit else 0 if check.as_percent or (check.value or 0) % 1 == 0 else 2
    limit = check.limit + "%" * check.as_percent
    if check.limit[0].isalpha():
        limit = f"{_name(check.limit)} ({fmt.fixed(check.limit_value)})"
    value = fmt.fixed(check.value, places, beside=[check.limit_value]) + "%" * (
        check.as_percent and check.value is not None
    )
    if check.statistic.startswith(("p_", "s_x2_p")):
        value = fmt.p_value(check.value)
    among = f" of {check.count}" if check.as_percent else f" (worst of {check.count})" * (check.count > 1)
    by = next(
        (own.options.get("by", "") for own in results.analyses if own.name == check.analysis.partition("/")[0]), ""
    )
    origin = check.analysis.replace("_", " ") + (f", {level_name(results, by, check.group)}" if check.group else "")
    return [
        f"{_name(check.statistic)} {_RELATIONS.get(check.relation, check.relation)}\u00a0{limit}",
        value + among,
        fmt.count(check.n),
        Span(MARKS[check.grade]),
        [Span(origin, link=f"#{anchor_of(results, check.analysis)}"), f": {check.note}" * bool(check.note)],
    ]


def grounds(results: Results, name: str, verdicts: Sequence[Verdict]) -> Table:
    """Each verdict with its rule, number and sample size."""
    rows = []
    for scale in dict.fromkeys(own.scale for own in verdicts if own.grade != "not assessed"):
        rows.append(Row([display_name(results, scale)], heading=True))
        for verdict in (own for own in verdicts if own.scale == scale and own.grade != "not assessed"):
            lines = [_check_cells(results, check) for check in verdict.checks]
            if verdict.note or not lines:
                lines.append([verdict.note, "", "", "", ""])
            for at, cells in enumerate(lines):
                rows.append(Row([f"{verdict.title}: {verdict.grade}" * (not at), *cells], indent=True))
    heads = [Column("Verdict", "left"), Column("Rule", "left"), Column("Found"), Column(text("*n*"))]
    heads += [Column("", "center"), Column("Analysis", "left")]
    note = (
        "Some rules are alternatives, so a verdict can be sufficient though one fails. Where several analyses or "
        "items bear on a rule, each must meet it; subgroups count only if the whole sample was not analysed."
    )
    return Table(f"grounds-{name}", f"The grounds for each verdict: {criteria_title(results, name)}", heads, rows, note)


def pointer(results: Results) -> list[Block]:
    shown = [own.criteria for own in results.verdicts if own.criteria != MDS and own.grade != "not assessed"]
    if not shown:
        return []
    return [Paragraph(text("{} gives each verdict's rule, number and sample size.", Ref(f"grounds-{shown[0]}")), True)]


def methods(results: Results, bibliography: Bibliography) -> str:
    def named(name: str) -> str:
        source = results.study["criteria"][name]["source"]
        cited = bibliography.cite(source) if source in works() else f"({source})" * bool(source)
        return f"{criteria_title(results, name)} {cited}".strip()

    names = [*map(named, by_criteria(results.verdicts))]
    return f"The evidence was judged by the criteria of {words(names)}. {BEYOND_DATA}" * bool(names)
