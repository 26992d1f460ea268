"""The crosswalk as a table and a figure, and the linked items' parameters."""

from __future__ import annotations

import math
from statistics import median

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.lines import Line, Panel, line_plots
from hdpsych.report.document import Column, Figure, Row, Table, Text
from hdpsych.report.sections.irt.rows import side_by_side, with_second
from hdpsych.report.text import joined, text
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.link.link import LinkSpec
from hdpsych.results.query import Facts

SUMS_PER_BLOCK = 12
"""A longer crosswalk is set in blocks side by side."""
EXTRAPOLATED = "†"


def sums_of(facts: Facts) -> list[str]:
    return facts.terms("t_score") or facts.terms("equivalent")


def _entry(facts: Facts, term: str) -> list[Text]:
    mark = EXTRAPOLATED if facts.value("extrapolated", term) else ""
    cells: list[Text] = [text("**{}**{}", term.replace("-", "−"), mark)]
    if facts.all("t_score"):
        cells.append(with_second(facts, "t_score", "t_se", term))
    if facts.all("equivalent"):
        cells.append(with_second(facts, "equivalent", "equivalent_se", term))
    return cells


def _crosswalk_note(view: View[LinkSpec], facts: Facts) -> Text:
    source, target = view.name(facts.measure), view.name(view.spec.to_scale)
    sentences: list[Text] = []
    if facts.value("same_construct") == 0:
        sentences.append(text("**Not for use: the scales do not measure the same thing.**"))
    sentences += [f"The sum of {source} needs every answer, after any reversal."]
    if facts.all("t_score"):
        sentences.append(f"The T-score is on the metric of {target}, and its standard error (SE) is for one person.")
    if facts.all("equivalent"):
        sentences.append(
            f"The equivalent is the sum of {target} that has the same percentile rank, and can pass the ends of that "
            "scale by half a point. Its SE is the sampling error of the table; the error for one person is larger."
        )
    if any(fact.value for fact in facts.all("extrapolated")):
        sentences.append(f"{EXTRAPOLATED} Nobody had this sum, so its row is extrapolated.")
    if _has_hidden_ends(facts) and facts.all("equivalent"):
        sentences.append("Equivalents near the ends are hidden, since they rest on few people.")
    return joined(sentences)


def crosswalk_table(view: View[LinkSpec], number: int, facts: Facts) -> Table:
    entries = [_entry(facts, term) for term in sums_of(facts)]
    heads = [Column("Sum")]
    if facts.all("t_score"):
        heads.append(Column("T-score (SE)"))
    if facts.all("equivalent"):
        heads.append(Column("Equivalent (SE)"))
    most_blocks = 2 if len(heads) > 2 else 3  # no more fit across a page
    blocks = min(most_blocks, math.ceil(len(entries) / SUMS_PER_BLOCK))
    heads = [Column("Sum", "left"), *(heads * blocks)[1:]]
    title = f"Crosswalk from {view.name(facts.measure)} to {view.name(view.spec.to_scale)}{view.suffix(facts.group)}"
    rows = side_by_side(entries, blocks)
    return Table(view.id("crosswalk", number), title, heads, rows, _crosswalk_note(view, facts))


def _seen_sums(facts: Facts) -> list[str]:
    return [term for term in sums_of(facts) if facts.value("extrapolated", term) == 0]


def _has_hidden_ends(facts: Facts) -> bool:
    return any(fact.value is None for fact in facts.all("extrapolated"))


def _seen_sums_in_prose(facts: Facts) -> str:
    return "the sums that people had" + (", without the hidden ends" if _has_hidden_ends(facts) else "")


def _line(facts: Facts, label: str, statistic: str, terms: list[str], as_points: bool = False) -> Line:
    values = [facts.value(statistic, term) for term in terms]
    return Line(label, [float(term) for term in terms], values, "points" if as_points else "line")


def _interval_line(facts: Facts, terms: list[str]) -> Line:
    """Both ends of the equivalents' intervals, as one line with a break."""
    sums = [float(term) for term in terms]
    equivalents = [facts.get("equivalent", term) for term in terms]
    ends = [*(fact.lower for fact in equivalents), None, *(fact.upper for fact in equivalents)]
    return Line("95% interval", [*sums, sums[0], *sums], ends)


def crosswalk_figure(view: View[LinkSpec], number: int, facts: Facts) -> Figure:
    source, target = view.name(facts.measure), view.name(view.spec.to_scale)
    drawn = _seen_sums(facts) or sums_of(facts)
    which = f", at {_seen_sums_in_prose(facts)}" if len(drawn) < len(sums_of(facts)) else ""
    if facts.all("t_score"):
        y_label = "T-score"
        lines = [_line(facts, "Calibration", "t_score", sums_of(facts))]
        caption = f"T-scores on the metric of {target} by the calibration"
        if facts.all("t_equivalent"):
            lines.append(_line(facts, "Equipercentile", "t_equivalent", drawn, as_points=True))
            caption += f" (line) and by equipercentile linking (points{which})"
    else:
        y_label = f"Sum of {target}"
        lines = [_line(facts, "Equivalent", "equivalent", drawn, as_points=True), _interval_line(facts, drawn)]
        caption = f"The equivalent sum of {target} and its 95% interval{which}"
    alt = f"{y_label} against the sum of {source}, running from {fmt.extent(lines[0].y, 1)}."
    chart = line_plots([Panel("", lines)], f"Sum of {source}", y_label)
    return Figure(view.id("figure", number), f"{caption}{view.suffix(facts.group)}.", alt, chart)


def methods_compared(facts: Facts) -> str:
    """How far the two methods part, at the sums that people had."""
    gaps = {}
    for term in _seen_sums(facts):
        calibrated, by_rank = facts.value("t_score", term), facts.value("t_equivalent", term)
        if calibrated is not None and by_rank is not None:
            gaps[term] = abs(calibrated - by_rank)
    if not gaps:
        return ""
    widest = max(gaps, key=lambda term: gaps[term])
    return (
        f"At {_seen_sums_in_prose(facts)}, the two methods differed by a median of "
        f"{fmt.fixed(median(gaps.values()), 1)} T-score points, "
        f"and most, by {fmt.fixed(gaps[widest], 1)}, at a sum of {widest.replace('-', '−')}."
    )


def parameter_table(view: View[LinkSpec], number: int, facts: Facts) -> Table:
    positions = range(1, max(int(fact.versus) for fact in facts.all("threshold")) + 1)
    rows = []
    for item in facts.terms("slope"):
        thresholds = [facts.get("threshold", item, position) for position in positions]
        cells = ["" if fact.value is None else fmt.shown(fact) for fact in thresholds]
        rows.append(Row([view.name(item), fmt.shown(facts.get("slope", item)), *cells]))
    heads = [*columns("Item", "Slope"), *(Column(str(position), group="Thresholds") for position in positions)]
    note = text(
        "Graded response model, logistic metric; *n* = {}. On this metric the sample's θ had a mean of {} (SD {}).",
        fmt.count(facts.get("latent_mean").n),
        fmt.shown(facts.get("latent_mean")),
        fmt.shown(facts.get("latent_sd")),
    )
    title = f"Item parameters of {view.label(facts)} on the metric of {view.name(view.spec.to_scale)}"
    return Table(view.id("parameters", number), title, heads, rows, note)
