"""Sample characteristics, scores and items."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.charts.distributions import AnswerPanel, Histogram, answer_bars, histograms
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.sections.bars import heights, merging_note
from hdpsych.report.sections.describe import group_tests
from hdpsych.report.sections.phrases import mean_and_sd
from hdpsych.report.text import capital, joined, series, text, words
from hdpsych.report.view import Part, View, chunks, columns
from hdpsych.results import catalogue
from hdpsych.results.catalogue.describe.describe import DescribeSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

TITLE = "Sample and scores"
EXTREME_PCT = catalogue.statistic("describe", "floor_pct").usual.value
"""The usual limit of the share at the floor, which the ceiling has too."""

# What fits on a page.
HISTOGRAMS_PER_FIGURE = 12
ITEMS_PER_FIGURE = 40
PANELS_ACROSS = 4

MOST_GROUPS_IN_PROSE = 6
"""The sizes of more groups would crowd a sentence."""


class Spread(NamedTuple):
    """What stands beside a median: a heading, and the statistics at its two ends."""

    heading: str
    low: StatisticName
    high: StatisticName


def _spread(view: View[DescribeSpec]) -> Spread:
    """Extremes are single people, so they may be hidden."""
    if view.results.suppress_below:
        return Spread("Median (quartiles)", "q1", "q3")
    return Spread("Median (range)", "min", "max")


def _places(view: View[DescribeSpec], cells: list[Facts]) -> int:
    """The fewest decimals, up to the median's usual number, that show every median and spread among ``cells``."""
    spread = _spread(view)
    values = [facts.value(statistic) or 0 for facts in cells for statistic in ("median", spread.low, spread.high)]
    most_places = view.facts.entry("median").digits
    for places in range(most_places):
        if all(abs(round(value, places) - value) < 1e-9 for value in values):
            return places
    return most_places


def _median_and_spread(view: View[DescribeSpec], facts: Facts, places: int) -> str:
    median = facts.value("median")
    if median is None:
        return fmt.EMPTY
    spread = _spread(view)
    ends = fmt.span(facts.value(spread.low), facts.value(spread.high), places)
    return f"{fmt.fixed(median, places)} ({ends})"


def _count_and_percent(facts: Facts, level: str) -> str:
    """A level that a group does not have is no fact of that group, but its count is 0."""
    count, percent = facts.value("count", level), facts.value("percent", level)
    if facts.terms("count") and level not in facts.terms("count"):
        count, percent = 0, 0
    return fmt.paired(count, percent, places=0, other_places=facts.entry("percent").digits)


def _total(values: Iterable[float | None]) -> float | None:
    """The column "All" is worked out from the groups' visible values alone. It is empty wherever one is hidden, so it
    cannot give a hidden cell away."""
    listed = list(values)
    return None if None in listed else sum(value or 0 for value in listed)


def _total_count_and_percent(groups: Sequence[Facts], level: str) -> str:
    """``12 (30.0)``, of those whose value is known."""
    counts = [count for facts in groups for count in facts.all("count")]
    at_level = _total(count.value for count in counts if count.term == level)
    known = _total(count.value for count in counts)
    if at_level is None or not known:
        return fmt.EMPTY
    return fmt.paired(at_level, 100 * at_level / known, places=0, other_places=1)


def _total_mean_and_sd(groups: Sequence[Facts]) -> str:
    """Those of all the values together: the SD takes in the spread between the groups."""
    parts = []
    for facts in groups:
        size, mean, sd = facts.get("mean").n, facts.value("mean"), facts.value("sd")
        if size == 0:
            continue
        if size is None or mean is None or (sd is None and size > 1):
            return fmt.EMPTY
        parts.append((size, mean, sd or 0))
    n = sum(size for size, _, _ in parts)
    if n < 2:
        return fmt.EMPTY
    grand_mean = sum(size * mean for size, mean, _ in parts) / n
    squares = sum((size - 1) * sd**2 + size * (mean - grand_mean) ** 2 for size, mean, sd in parts)
    digits = groups[0].entry("mean").digits, groups[0].entry("sd").digits
    return fmt.paired(grand_mean, math.sqrt(squares / (n - 1)), *digits)


def _variable_rows(view: View[DescribeSpec], name: str) -> list[Row]:
    groups = view.cells([name])
    has_total = len(groups) > 1
    levels = dict.fromkeys(level for facts in groups for level in facts.terms("count"))
    lines: list[list[Text]] = []
    if levels:
        heading = text("{}, *n* (%)", view.name(name))
        for level in levels:
            total = [_total_count_and_percent(groups, level)] if has_total else []
            lines.append([capital(level), *total, *(_count_and_percent(facts, level) for facts in groups)])
    else:
        heading = view.name(name)
        overall = [view.at("", name)] if has_total else []
        places = _places(view, [*overall, *groups])
        total = [_total_mean_and_sd(groups)] if has_total else []
        lines.append(["Mean (SD)", *total, *(mean_and_sd(facts) for facts in groups)])
        medians = [_median_and_spread(view, facts, places) for facts in [*overall, *groups]]
        lines.append([_spread(view).heading, *medians])
    if any(facts.value("missing") != 0 for facts in groups):
        total = [fmt.count(_total(facts.value("missing") for facts in groups))] if has_total else []
        lines.append([text("Unknown, *n*"), *total, *(fmt.shown(facts.get("missing")) for facts in groups)])
    if group_tests.used(view):
        for position, line in enumerate(lines):
            line.append("" if position else group_tests.cell(view, name))
    return [Row([heading], heading=True), *(Row(line, indent=True) for line in lines)]


def _characteristics(view: View[DescribeSpec]) -> Table:
    rows = [row for name in view.options.variables for row in _variable_rows(view, name)]
    headers = []
    for group in view.groups:
        name = view.level(group) if group else "All"
        headers.append(text("{} (*n* = {})", name, fmt.shown(view.at(group).get("rows"))))
    has_categories = any(facts.terms("count") for facts in view.cells(view.options.variables))
    note = "Percentages are of those whose value is known." if has_categories else ""
    if len(view.groups) > 1:
        size = _total(view.at(group).value("rows") for group in view.groups)
        headers.insert(0, text("All (*n* = {})", fmt.count(size)))
        note = f"{note} All combines the groups shown. {group_tests.note(view)}".strip()
    if group_tests.used(view):
        headers.append(text("*p*"))
    return Table(view.id("sample"), "Sample characteristics", columns("Characteristic", *headers), rows, note)


def _is_extreme(share: Fact) -> bool:
    """Whether the share at the floor or the ceiling amounts to an effect."""
    limit = catalogue.statistic("describe", share.statistic).usual
    return share.value is not None and not limit.met_by(share.value)


def _bold_if_extreme(share: Fact) -> Text:
    return text("**{}**", fmt.shown(share)) if _is_extreme(share) else fmt.shown(share)


def _limits(view: View[DescribeSpec], facts: Facts) -> tuple[float, float] | None:
    """A measurement such as a time has none."""
    scale = view.scale(facts.measure)
    if scale is None or scale.continuous:
        return None
    return scale.limits[0], scale.limits[1]


def _possible_scores(view: View[DescribeSpec], facts: Facts) -> str:
    """``0 to 40``. A large limit, such as a T-score, needs only one decimal."""
    if facts.value("lowest_possible") is not None:
        return fmt.span(facts.value("lowest_possible"), facts.value("highest_possible"), 1)
    ends = []
    for limit in _limits(view, facts) or ():
        places = 1 if limit > 20 else 2
        ends.append(fmt.short(round(limit, places)))
    return " to ".join(ends)


def _scores(view: View[DescribeSpec], cells: list[Facts]) -> Table:
    places = _places(view, cells)

    def row(facts: Facts) -> list[Text]:
        return [
            view.name(facts.measure),
            _possible_scores(view, facts),
            fmt.count(facts.get("mean").n),
            fmt.shown(facts.get("unscored")),
            mean_and_sd(facts),
            _median_and_spread(view, facts, places),
            _bold_if_extreme(facts.get("floor_pct")),
            _bold_if_extreme(facts.get("ceiling_pct")),
        ]

    titles = ["Possible", text("*n*"), _heading(view, "unscored"), "Mean (SD)", _spread(view).heading]
    titles += [_heading(view, "floor_pct"), _heading(view, "ceiling_pct")]
    note = (
        "Floor and ceiling are the shares of those scored who have the lowest and the highest possible score; "
        f"above {EXTREME_PCT:g}% they are in bold. Those unscored gave too few answers."
    )
    rows = view.rows([(facts, row(facts)) for facts in cells])
    return Table(view.id("scores"), "Scale scores", columns("Scale", *titles), rows, note)


def _heading(view: View[DescribeSpec], statistic: StatisticName) -> str:
    return view.facts.entry(statistic).heading


def _in_words(panel: Histogram) -> str:
    ends = {"floor": panel.floor_pct, "ceiling": panel.ceiling_pct}
    shares = ", ".join(f"{end} {fmt.percent(share)}" for end, share in ends.items() if share is not None)
    return f"{panel.title}: {shares}." if shares else f"{panel.title}."


def _distributions(view: View[DescribeSpec], cells: list[Facts]) -> list[Figure]:
    panels = []
    for facts in cells:
        bins = facts.series("histogram")
        if bins:
            limits = _limits(view, facts)
            floor, ceiling = facts.value("floor_pct"), facts.value("ceiling_pct")
            panels.append(Histogram(view.label(facts), bins["edges"], heights(bins), limits, floor, ceiling))
    scales = len(view.options.scales or [])
    one_group_per_row = len(view.groups) > 1 and 2 <= scales <= PANELS_ACROSS
    caption = (
        "Score distributions. The lines mark the lowest and highest possible score, "
        "with the share of respondents at each (floor and ceiling)."
    )
    caption += merging_note([facts.series("histogram") for facts in cells], bool(view.results.suppress_below))
    if view.results.suppress_below and len(panels) < len(cells):
        caption += " A distribution with too few people for three such bars is not drawn."
    figures = []
    for number, figure_panels in chunks(panels, HISTOGRAMS_PER_FIGURE):
        described = " ".join(map(_in_words, figure_panels))
        chart = histograms(figure_panels, scales if one_group_per_row else None)
        figures.append(Figure(view.id("distributions", number), caption, f"Histograms of scores. {described}", chart))
    return figures


def _item_table(view: View[DescribeSpec], number: int, scale: str, items: list[str]) -> Table:
    heads = [Column("Item", "left")]
    for group in view.groups:
        titles = (text("*n*"), "Mean (SD)", _heading(view, "missing_pct"))
        heads += [Column(title, group=view.level(group) if group else "") for title in titles]
    record = view.scale(scale)
    reversed_items = record.reversed if record else []
    rows = []
    for item in items:
        cells: list[Text] = [view.name(item) + (" (R)" if item in reversed_items else "")]
        for facts in view.cells([scale]):
            missing = fmt.shown(facts.get("missing_pct", item))
            cells += [fmt.count(facts.get("mean", item).n), mean_and_sd(facts, item), missing]
        rows.append(Row(cells))
    note = "(R) marks a reversed item; its answers are shown after reversal." if reversed_items else ""
    return Table(view.id("items", number), f"Items: {view.name(scale)}", heads, rows, note)


def _answer_panel(view: View[DescribeSpec], facts: Facts, items: Sequence[str], answers: list[str]) -> AnswerPanel:
    counts = []
    for item in items:
        counts.append([int(facts.value("count", item, answer) or 0) for answer in answers])
    return AnswerPanel(view.level(facts.group) if facts.group else "", counts)


def _answer_figures(view: View[DescribeSpec], number: int, scale: str, items: list[str]) -> list[Figure]:
    """An item with a hidden count is left out, since its bar would give the count away."""
    groups = view.cells([scale])
    counts = [count for facts in groups for count in facts.all("count")]
    answers = sorted({count.versus for count in counts}, key=float)
    if not answers:
        return []
    hidden = {count.term for count in counts if count.value is None}
    drawn = [item for item in items if item not in hidden]
    legend = [answer.replace("-", "−") for answer in answers]
    figures = []
    for item_part, figure_items in chunks(drawn, ITEMS_PER_FIGURE):
        for group_part, figure_groups in chunks(groups, PANELS_ACROSS):
            panels = [_answer_panel(view, facts, figure_items, answers) for facts in figure_groups]
            figure = Figure(
                view.id("answers", number, item_part, group_part),
                f"Answers to each item: {view.name(scale)}. Shares of those who answered, after any reversal.",
                f"Stacked bars of the shares of answers {answers[0]} to {answers[-1]} for {words(figure_items, 4)}.",
                answer_bars([view.name(item) for item in figure_items], legend, panels),
            )
            figures.append(figure)
    return figures


def _sample_size(view: View[DescribeSpec]) -> str:
    sizes = {group: view.at(group).value("rows") for group in view.groups}
    if None in sizes.values():
        return "Some group sizes are hidden."
    data = view.results.spec.data
    people_may_recur = len(data.id) > 1 or data.person not in ([], data.id) or data.visits == "all"
    rows = int(sum(size or 0 for size in sizes.values()))
    total = counted(rows, "assessment" if people_may_recur else "respondent")
    per_group = "; ".join(f"{view.mention(group)}: {fmt.count(size)}" for group, size in sizes.items() if group)
    if per_group and len(sizes) <= MOST_GROUPS_IN_PROSE:
        return f"The sample had {total} ({per_group})."
    return f"The sample had {total}."


def _sample_was_described(view: View[DescribeSpec]) -> bool:
    """Whether an earlier section gave the sizes of the same groups."""
    first = next(record for record in view.results.analyses if record.type == "describe")
    same_people = (first.spec.by, first.spec.where) == (view.options.by, view.options.where)
    return first.name != view.record.name and same_people and first.groups == view.record.groups


def _floor_and_ceiling(view: View[DescribeSpec], cells: list[Facts]) -> Text:
    floors = [facts.get("floor_pct") for facts in cells]
    ceilings = [facts.get("ceiling_pct") for facts in cells]
    effects = []
    for effect, shares in (("floor", floors), ("ceiling", ceilings)):
        affected = [
            f"{view.name(share.measure)} ({fmt.shown(share)}%{view.suffix(share.group)})"
            for share in shares
            if _is_extreme(share)
        ]
        if affected:
            effects.append(f"a {effect} effect in {words(affected, 4)}")
    if effects:
        return text("There was {}.", series(effects))
    is_empty = [share.value is None for share in floors + ceilings]
    some_may_be_hidden = view.results.suppress_below and any(is_empty)
    if all(is_empty) or some_may_be_hidden:
        return ""
    checked = dict.fromkeys(view.name(share.measure) for share in floors if share.value is not None)
    where = " in any group" if len(view.groups) > 1 else ""
    return f"No more than {EXTREME_PCT:g}% were at the floor or the ceiling of {words(checked, 4, 'or')}{where}."


def part(view: View[DescribeSpec]) -> Part:
    cells = view.cells(view.options.scales or [])
    blocks: list[Block] = []
    pointers = []
    methods = "Numbers were summarised by their mean, SD, median and range, and categories by counts and percentages."
    if view.options.variables:
        blocks.append(_characteristics(view))
        methods += group_tests.methods(view)
        pointers.append(text("{} describes the sample.", Ref(view.id("sample"))))
    if cells:
        blocks += [_scores(view, cells), *_distributions(view, cells)]
        pointers.append(text("{} gives the scores.", Ref(view.id("scores"))))
        methods += (
            f" A floor or ceiling effect was taken to be more than {EXTREME_PCT:g}% of scores "
            f"at the lowest or highest possible value {view.cite('terwee2007')}."
        )
    details: list[Block] = []
    for number, scale in enumerate(view.options.scales or [], 1):
        items = view.at(view.groups[0], scale).terms("missing_pct")
        if items:
            details += [_item_table(view, number, scale, items), *_answer_figures(view, number, scale, items)]
    extremes = _floor_and_ceiling(view, cells)
    findings = extremes if extremes and _sample_was_described(view) else joined([_sample_size(view), extremes])
    return Part(findings, methods, [Paragraph(joined([findings, *pointers])), *blocks], details)
