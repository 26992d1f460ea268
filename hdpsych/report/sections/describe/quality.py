"""Data quality."""

from __future__ import annotations

from collections.abc import Iterator

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Column, Paragraph, Ref, Table, Text
from hdpsych.report.phrases import named
from hdpsych.report.sections.phrases import chi_square_and_df, count_and_percent, significance_level
from hdpsych.report.text import capital, joined, text, words
from hdpsych.report.view import Part, View, columns
from hdpsych.results.catalogue.describe.quality import QualitySpec
from hdpsych.results.query import Facts

TITLE = "Data quality"


def _most_missed(view: View[QualitySpec], facts: Facts) -> str:
    """``q7 (12.5)``, or nothing if no item has a gap."""
    with_gaps = [share for share in facts.all("missing_pct") if share.term and share.value]
    if not with_gaps:
        return ""
    worst = max(with_gaps, key=lambda share: share.value or 0)
    return f"{view.name(worst.term)} ({fmt.shown(worst)})"


def _overview(view: View[QualitySpec], cells: list[Facts]) -> Table:
    has_duplicates = any(facts.all("duplicate_rows") for facts in cells)

    def row(facts: Facts) -> list[Text]:
        entries: list[Text] = [
            view.name(facts.measure),
            fmt.shown(facts.get("missing_pct")),
            _most_missed(view, facts),
            count_and_percent(facts.get("rows_with_gaps")),
            count_and_percent(facts.get("uniform")),
            count_and_percent(facts.get("uniform_within_range")),
        ]
        if has_duplicates:
            entries.append(count_and_percent(facts.get("duplicate_rows")))
        return entries

    heads = columns("Scale", "Answers missing, %", "Most missed (%)", text("Forms with a gap, *n* (%)"))
    heads += [Column(title, group="One answer throughout, n (%)") for title in ("All", "Not at a limit")]
    note = (
        "One answer throughout is judged in forms with at least five answers. "
        "At the floor or ceiling it is natural; elsewhere it may be careless. Such forms were kept."
    )
    if has_duplicates:
        heads.append(Column(text("Duplicate records, *n* (%)")))
    rows = view.rows([(facts, row(facts)) for facts in cells])
    return Table(view.id("gaps"), "Gaps and uniform answers", heads, rows, note)


def _reason_heading(reason: str) -> str:
    return f"Code {reason}" if reason[-1].isdigit() else capital(reason)


def _reasons(view: View[QualitySpec], cells: list[Facts]) -> list[Block]:
    """No table if every gap is an empty cell."""
    recorded = {gaps.versus for facts in cells for gaps in facts.all("gaps")}
    reasons = sorted(recorded - {"empty"})
    if not reasons:
        return []
    if "empty" in recorded:
        reasons.insert(0, "empty")

    def row(facts: Facts) -> list[Text]:
        counts = {gaps.versus: fmt.shown(gaps) for gaps in facts.all("gaps")}
        return [view.name(facts.measure), *(counts.get(reason, "0") for reason in reasons)]

    heads = columns("Scale", *map(_reason_heading, reasons))
    rows = view.rows([(facts, row(facts)) for facts in cells])
    return [Table(view.id("reasons"), "Missing answers by reason", heads, rows)]


def _by_group(view: View[QualitySpec], number: int, variable: str, cells: list[Facts]) -> Table:
    counts = [count for facts in cells for count in facts.all("rows_with_gaps")]
    levels = list(dict.fromkeys(count.term for count in counts if count.versus == variable))

    def row(facts: Facts) -> list[Text]:
        return [
            view.name(facts.measure),
            *(count_and_percent(facts.get("rows_with_gaps", level, variable)) for level in levels),
            chi_square_and_df(facts, variable),
            fmt.shown(facts.get("p", versus=variable)),
            "†" if facts.value("sparse", versus=variable) else "",
        ]

    heads = columns("Scale", *(view.level(level, variable) for level in levels), group="Forms with a gap, n (%)")
    heads += [Column("χ² (df)"), Column(text("*p*")), Column("", "left", attached=True)]
    note: Text = ""
    if any(facts.value("sparse", versus=variable) for facts in cells):
        note = text("† An expected count is below 5, so *p* is approximate.")
    rows = view.rows([(facts, row(facts)) for facts in cells])
    return Table(view.id("groups", number), f"Gaps by {view.name(variable)}", heads, rows, note)


def _items(view: View[QualitySpec], cells: list[Facts]) -> list[Block]:
    lines = []
    for facts in cells:
        with_gaps = [share for share in facts.all("missing_pct") if share.term and share.value]
        if with_gaps:
            listed = ", ".join(f"{view.name(share.term)}\u00a0({fmt.shown(share)})" for share in with_gaps)
            lines.append((facts, [view.name(facts.measure), listed]))
    if not lines:
        return []
    heads = [Column("Scale", "left"), Column("Items with gaps (% missing)", "left")]
    return [Table(view.id("items"), "Missing answers by item", heads, view.rows(lines))]


def _is_significant(facts: Facts, item: str) -> bool:
    p = facts.value("gap_p", item)
    return p is not None and not facts.entry("gap_p").usual.met_by(p)


def _skippers(view: View[QualitySpec], cells: list[Facts]) -> list[Block]:
    """Single items are listed only where their difference is significant or has no test."""
    rows: list[tuple[Facts, list[Text]]] = []
    for facts in cells:
        items_by_result: dict[tuple[str, str], list[str]] = {}
        for d in facts.all("gap_difference"):
            if d.value is not None and (not d.term or d.lower is None or _is_significant(facts, d.term)):
                result = (fmt.shown_with_interval(d), fmt.shown(facts.get("gap_p", d.term)))
                items_by_result.setdefault(result, []).append(d.term)
        for result, items in items_by_result.items():
            skipped = ", ".join(view.name(item) for item in items if item) or "Any item"
            rows.append((facts, [view.name(facts.measure), skipped, *result]))
    if not rows:
        return []
    interval = fmt.interval_name(view.facts.entry("gap_difference"))
    heads = [
        Column("Scale", "left"),
        Column("Skipped", "left"),
        Column(text("*d* ({})", interval)),
        Column(text("*p*")),
    ]
    note = text(
        "*d* is how much higher those who skipped score on the other items than the rest, in standard deviations. "
        "Each group needs ten people. Single items are listed where they differ; *p* is adjusted for testing each."
    )
    return [Table(view.id("skippers"), "How those with gaps differ from the rest", heads, view.rows(rows), note)]


def _after_filling(view: View[QualitySpec], cells: list[Facts]) -> str:
    filled = {notice.measure for notice in view.results.notices if notice.code == "implied"}
    scales = dict.fromkeys(view.name(facts.measure) for facts in cells if facts.measure in filled)
    return f", once the skip rules of {words(scales)} had been applied" if scales else ""


def _share_missing(view: View[QualitySpec], cells: list[Facts], has_gaps: bool) -> str:
    shares = [facts.value("missing_pct") for facts in cells]
    if None in shares:
        return "Some counts of missing answers are small, and so are hidden."
    if not has_gaps:
        return f"No answer was missing{_after_filling(view, cells)}."
    extent = fmt.extent(shares, view.facts.entry("missing_pct").digits)
    if extent == "0.0":
        extent = "under 0.1"
    opening = "Per scale," if len(cells) > 1 else "In all,"
    return f"{opening} {extent}% of the answers were missing{_after_filling(view, cells)}."


def _variables_with_uneven_gaps(view: View[QualitySpec], cells: list[Facts]) -> list[str]:
    limit = view.facts.entry("p").usual
    tests = [p for facts in cells for p in facts.all("p")]
    return list(dict.fromkeys(p.versus for p in tests if p.value is not None and not limit.met_by(p.value)))


def _uneven_gaps(view: View[QualitySpec], cells: list[Facts], variable: str) -> str:
    """``by HD stage in 2 of the 14 scales tested (Motor and Apathy)``."""
    limit = view.facts.entry("p").usual
    tests = [(facts, facts.value("p", versus=variable)) for facts in cells]
    tested = [(facts, p) for facts, p in tests if p is not None]
    uneven = [view.label(facts) for facts, p in tested if not limit.met_by(p)]
    if len(tested) == 1:
        return f"by {view.name(variable)} in {uneven[0]}"
    scales = "scales and groups" if len(view.groups) > 1 else "scales"
    return f"by {view.name(variable)} in {len(uneven)} of the {len(tested)} {scales} tested ({words(uneven, 3)})"


def part(view: View[QualitySpec]) -> Part:
    cells = view.cells()
    with_gaps = [facts for facts in cells if facts.value("rows_with_gaps") != 0]
    uneven = _variables_with_uneven_gaps(view, cells)
    sentences: list[Text] = [_share_missing(view, cells, has_gaps=bool(with_gaps))]
    if uneven:
        where = "; ".join(_uneven_gaps(view, cells, variable) for variable in uneven)
        level = significance_level(view.facts, "p")
        sentences.append(text("The share of forms with a gap differed (*p* < {}) {}.", level, where))
    selective = [facts for facts in cells if any(_is_significant(facts, p.term) for p in facts.all("gap_p"))]
    if selective:
        scales = words([view.label(facts) for facts in selective], 3)
        sentences.append(f"In {scales}, those who skipped items scored differently on the other items.")
    findings = joined(sentences)
    pointer = text("{} gives the details, and {} how many were scored.", Ref(view.id("gaps")), Ref("flow"))
    blocks: list[Block] = [Paragraph(joined([findings, pointer])), _overview(view, cells), *_reasons(view, cells)]
    details: list[Block] = []
    methods = ""
    if with_gaps and view.options.between:
        methods = "The share of forms with a missing answer was compared between groups by Pearson's χ² test."
        for number, variable in enumerate(dict.fromkeys(view.options.between), 1):
            table = _by_group(view, number, variable, with_gaps)
            if variable in uneven:
                blocks.append(table)
            else:
                details.append(table)
    if skippers := _skippers(view, cells):
        (blocks if selective else details).extend(skippers)
        methods += (
            " Those who skipped an item were compared with the rest on the other items, by a standardized difference "
            "with a jackknife interval and Holm's adjustment."
        )
    return Part(findings, methods.strip(), blocks, [*details, *_items(view, cells)])


def design(view: View[QualitySpec]) -> Iterator[str]:
    if view.options.between:
        yield f"Gaps were also counted by {named(view.results, view.options.between)}."
