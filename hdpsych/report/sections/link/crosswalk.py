"""The crosswalk as a table and a figure, the linked items' parameters, and how close linked scores came."""

from __future__ import annotations

import math
from statistics import median

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.lines import Line, Panel, line_plots
from hdpsych.report.document import Column, Figure, Row, Table, Text
from hdpsych.report.sections.rows import side_by_side, with_second
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.link.link import EQUIPERCENTILE, FOLDS, GROUP_SIZES, IRT, LinkSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.query import Facts

SUMS_PER_BLOCK = 12
"""A longer crosswalk is set in blocks side by side."""
EXTRAPOLATED = "†"

METHOD_TITLES = {IRT: "Calibration", EQUIPERCENTILE: "Equipercentile"}
QUOTED_GROUP = 50
"""The size of group that the findings give as an example."""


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
    source, target = view.name(facts.measure), view.name(view.options.to_scale)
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
    title = f"Crosswalk from {view.name(facts.measure)} to {view.name(view.options.to_scale)}{view.suffix(facts.group)}"
    rows = side_by_side(entries, blocks)
    return Table(view.id("crosswalk", number), title, heads, rows, _crosswalk_note(view, facts))


def _seen_sums(facts: Facts) -> list[str]:
    return [term for term in sums_of(facts) if facts.value("extrapolated", term) == 0]


def _has_hidden_ends(facts: Facts) -> bool:
    return any(fact.value is None for fact in facts.all("extrapolated"))


def _seen_sums_in_prose(facts: Facts) -> str:
    return "the sums that people had" + (", without the hidden ends" if _has_hidden_ends(facts) else "")


def _line(facts: Facts, label: str, statistic: StatisticName, terms: list[str], as_points: bool = False) -> Line:
    values = [facts.value(statistic, term) for term in terms]
    return Line(label, [float(term) for term in terms], values, "points" if as_points else "line")


def _interval_line(facts: Facts, terms: list[str]) -> Line:
    """Both ends of the equivalents' intervals, as one line with a break."""
    sums = [float(term) for term in terms]
    equivalents = [facts.get("equivalent", term) for term in terms]
    ends = [*(fact.lower for fact in equivalents), None, *(fact.upper for fact in equivalents)]
    return Line("95% interval", [*sums, sums[0], *sums], ends)


def crosswalk_figure(view: View[LinkSpec], number: int, facts: Facts) -> Figure:
    source, target = view.name(facts.measure), view.name(view.options.to_scale)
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
        thresholds = [facts.get("threshold", term=item, versus=position) for position in positions]
        cells = ["" if fact.value is None else fmt.shown(fact) for fact in thresholds]
        rows.append(Row([view.name(item), fmt.shown(facts.get("slope", item)), *cells]))
    heads = [*columns("Item", "Slope"), *(Column(str(position), group="Thresholds") for position in positions)]
    note = text(
        "Graded response model, logistic metric; *n* = {}. On this metric the sample's θ had a mean of {} (SD {}).",
        fmt.count(facts.get("latent_mean").n),
        fmt.shown(facts.get("latent_mean")),
        fmt.shown(facts.get("latent_sd")),
    )
    title = f"Item parameters of {view.label(facts)} on the metric of {view.name(view.options.to_scale)}"
    return Table(view.id("parameters", number), title, heads, rows, note)


def validated_methods(facts: Facts) -> list[str]:
    """The main method comes first."""
    return [method for method in METHOD_TITLES if facts.value("cv_rmsd", versus=method) is not None]


def _unit(view: View[LinkSpec], facts: Facts) -> str:
    return "T-score points" if facts.all("t_score") else f"points of the sum of {view.name(view.options.to_scale)}"


def _person_limits(facts: Facts, method: str) -> str:
    return fmt.span(facts.value("loa_lower", versus=method), facts.value("loa_upper", versus=method), 1)


def _group_limits(facts: Facts, method: str, size: int) -> str:
    return fmt.span(
        facts.value("group_lower", term=size, versus=method), facts.value("group_upper", term=size, versus=method), 1
    )


def agreement_finding(view: View[LinkSpec], facts: Facts) -> Text:
    methods = validated_methods(facts)
    if not methods:
        return "The crosswalk could not be cross-validated."
    method = methods[0]
    n = facts.get("cv_rmsd", versus=method).n
    return text(
        "In cross-validation{}, the 95% limits of the {} error were {} {} for one person, "
        "and {} for the mean of {} people.",
        "" if n is None else text(" (*n* = {})", fmt.count(n)),
        "calibration's" if method == IRT else "equipercentile link's",
        _person_limits(facts, method),
        _unit(view, facts),
        _group_limits(facts, method, QUOTED_GROUP),
        str(QUOTED_GROUP),
    )


def _is_invalidated(view: View[LinkSpec], facts: Facts) -> bool:
    """By a warning on all of its results, such as that an item runs the wrong way."""
    return any(
        (notice.analysis, notice.group, notice.level) == (facts.analysis, facts.group, "warning")
        and notice.weight == "invalidates"
        and not notice.statistics
        for notice in view.results.notices
    )


def advice(view: View[LinkSpec], facts: Facts) -> str:
    """What the crosswalk can be used for. If the scales measure different things, that finding has said it."""
    same_construct = facts.value("same_construct")
    if same_construct == 0:
        return ""
    if _is_invalidated(view, facts):
        return "A fault in the scores makes the crosswalk unfit for use."
    if same_construct is None or not validated_methods(facts):
        return "The crosswalk is provisional, and should be confirmed before it is used."
    differing = [view.name(fact.versus) for fact in facts.all("same_link") if fact.value == 0]
    exception = f", but not for comparisons by {words(differing, last='or')}" if differing else ""
    for_one_person = "is only a rough guide" if facts.value("correlated") == 1 else "should not replace the actual one"
    return (
        f"The crosswalk can be used for the means of groups like this sample{exception}. "
        f"One person's linked score {for_one_person}."
    )


def agreement_table(view: View[LinkSpec], number: int, facts: Facts) -> Table:
    methods = validated_methods(facts)

    def row(title: Text, statistic: StatisticName) -> Row:
        return Row([title, *(fmt.shown(facts.get(statistic, versus=method)) for method in methods)])

    rows = [
        row(text("*r* with the actual score"), "cv_r"),
        row("Mean error", "cv_bias"),
        row("Root mean square error", "cv_rmsd"),
        Row(["95% limits of the error"], heading=True),
        Row(["One person", *(_person_limits(facts, method) for method in methods)], indent=True),
    ]
    for size in GROUP_SIZES:
        limits = [_group_limits(facts, method, size) for method in methods]
        rows.append(Row([f"Mean of {size} people", *limits], indent=True))
    note = text(
        "The error is the linked less the actual score, in {}; the actual scores had an SD of {}. Each score was "
        "linked without its person's answers ({} folds; *n* = {}). The limits take errors to be normal, and those for "
        "means hold for groups drawn from the same population as this sample.",
        _unit(view, facts),
        fmt.shown(facts.get("actual_sd")),
        str(FOLDS),
        fmt.count(facts.get("cv_rmsd", versus=methods[0]).n),
    )
    heads = columns("Statistic", *(METHOD_TITLES[method] for method in methods))
    title = f"Cross-validated agreement of linked and actual scores{view.suffix(facts.group)}"
    return Table(view.id("agreement", number), title, heads, rows, note)
