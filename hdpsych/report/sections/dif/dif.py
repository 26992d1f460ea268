"""Differential item functioning: the tables and figures, then in words which item, which way and by how much."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from itertools import combinations

import numpy as np

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.charts.groups import Box, Boxes, box_plots
from hdpsych.report.charts.lines import Line, Panel, line_plots
from hdpsych.report.document import Block, Column, Figure, Paragraph, Ref, Row, Table, Text
from hdpsych.report.sections.boxes import box
from hdpsych.report.sections.irt.irt import partial_credit_scales
from hdpsych.report.sections.models import MOST_EXPLAINED, MOST_ROWS, advice, first_few, group_name, item_name
from hdpsych.report.text import joined, series, text, words
from hdpsych.report.view import Flaw, Part, View, chunks, columns
from hdpsych.results.catalogue import declared
from hdpsych.results.catalogue.dif.dif import CHANCE_LEVEL, MANY_EXTREMES, DifSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.query import Facts

TITLE = "Differential item functioning"

KINDS = {"uniform": "Uniform", "nonuniform": "Non-uniform", "total": "Total"}
ADJUSTMENTS = {"holm": "Holm's method", "bonferroni": "Bonferroni's method", "fdr": "the false discovery rate"}

CURVE_PANELS_PER_FIGURE = 16
"""Four rows of four."""
BOX_PANELS_PER_FIGURE = 9
"""Three rows of three."""
MOST_BOXES = 20
"""The names of more groups cannot be read in one panel."""

CROSSING_SHARE = 0.25
"""Curves count as crossing if their gap in one direction reaches this share of their gap in the other."""


def _compared_variables(facts: Facts) -> list[str]:
    """Those whose comparison did not fail."""
    return [fact.versus for fact in facts.all("rounds")]


def _is_chance_flag(facts: Facts, item: str, variable: str) -> bool:
    return bool(facts.value("flagged", item, variable)) and facts.value("beyond_chance", item, variable) == 0


def _decided_without_extremes(view: View[DifSpec], facts: Facts) -> str:
    """The variables by which only the test of chance left out the extreme scores."""
    variables = [view.name(fact.versus) for fact in facts.all("extremes_left_out") if fact.value]
    return words(variables) if variables and not view.options.without_extremes else ""


def _chance_rule() -> Text:
    level = fmt.short(CHANCE_LEVEL).removeprefix("0")
    return text("*p* > {} after Holm's adjustment across items and variables", level)


def _flagging_rule(spec: DifSpec) -> Text:
    adjusted = f", adjusted by {ADJUSTMENTS[spec.adjust]}" if spec.adjust != "none" else ""
    significant = text("a likelihood-ratio *p* ≤ {}{}", fmt.short(spec.alpha).removeprefix("0"), adjusted)
    large = text("a change in McFadden's *R*² ≥ {}", fmt.short(spec.r2_change))
    if spec.criterion == "chisq":
        return significant
    if spec.criterion == "r2":
        return large
    return ["both ", significant, " and ", large]


def _item_row(view: View, facts: Facts, item: str) -> Row:
    """Each variable has two cells: the size of the effect, and a mark if the item is flagged."""
    cells: list[Text] = [view.name(item)]
    for variable in _compared_variables(facts):
        size = fmt.shown(facts.get("r2_total", item, variable))
        if _is_chance_flag(facts, item, variable):
            cells += [size, "○"]
        elif facts.value("flagged", item, variable):
            cells += [text("**{}**", size), "●"]
        else:
            cells += [size, ""]
    if facts.all("times_flagged"):
        cells.append(fmt.shown(facts.get("times_flagged", item)))
    return Row(cells)


def _total_row(facts: Facts, title: Text, values: list[str]) -> Row:
    cells = [title]
    for value in values:
        cells += [value, ""]
    if facts.all("times_flagged"):
        cells.append("")
    return Row(cells, indent=True)


def _summary_table(view: View[DifSpec], number: int, facts: Facts, told_later: Container[str] = ()) -> Table:
    """The items ``told_later`` are left out unless they are flagged."""
    variables = _compared_variables(facts)
    flagged = {flag.term for flag in facts.all("flagged") if flag.value}
    items = [item for item in facts.terms("categories") if item in flagged or item not in told_later]
    counts = [count for count in facts.all("items_flagged") if count.versus in variables]
    impacts = [facts.get("impact_max", versus=variable) for variable in variables]
    rows = [
        *(_item_row(view, facts, item) for item in items),
        Row(["All items"], heading=True),
        _total_row(facts, text("*n*"), [fmt.count(count.n) for count in counts]),
        _total_row(facts, "Items flagged", [fmt.shown(count) for count in counts]),
        _total_row(facts, "Largest impact, T points", [fmt.shown(impact) for impact in impacts]),
    ]
    heads = [Column("Item", "left")]
    for variable in variables:
        title = view.name(variable) if len(variables) > 1 else text("Change in *R*² by {}", view.name(variable))
        heads += [Column(title), Column("", "left", attached=True)]
    if facts.all("times_flagged"):
        heads.append(Column(facts.entry("times_flagged").heading))
    note = text(
        "Cells give the change in McFadden's *R*² due to group. "
        "● marks an item flagged by {}; a dash, one that could not be tested. "
        "Impact is the difference between a person's score before and after allowing for DIF.",
        _flagging_rule(view.options),
    )
    if any(_is_chance_flag(facts, flag.term, flag.versus) for flag in facts.all("flagged")):
        note = joined([note, text("○ marks a flag that is within chance: {}.", _chance_rule())])
    return Table(view.id("summary", number), f"DIF by item: {view.label(facts)}", heads, rows, note)


def _test_columns(view: View[DifSpec], facts: Facts) -> dict[StatisticName, Column]:
    """Each statistic of the table of tests, with its column."""
    is_adjusted = view.options.adjust != "none"
    column_by_statistic: dict[StatisticName, Column] = {"categories": Column(facts.entry("categories").heading)}
    for kind, title in KINDS.items():
        statistic = declared(f"p_{kind}_adjusted" if is_adjusted else f"p_{kind}")
        column_by_statistic[statistic] = Column(title, group="p")
    if facts.all("p_holm"):
        column_by_statistic["p_holm"] = Column("Holm", group="p")
    for kind, title in KINDS.items():
        column_by_statistic[declared(f"r2_{kind}")] = Column(title, group=facts.entry("r2_total").heading)
    column_by_statistic["beta_change"] = Column(facts.entry("beta_change").heading)
    if facts.all("score_difference"):
        column_by_statistic["score_difference"] = Column("Points")
    if facts.all("r2_total_cutoff"):
        column_by_statistic["p_total_cutoff"] = Column(text("*p*"), group="Monte Carlo cut-off")
        column_by_statistic["r2_total_cutoff"] = Column(text("*R*²"), group="Monte Carlo cut-off")
    return column_by_statistic


def _tests_table(view: View[DifSpec], number: int, facts: Facts) -> Table:
    column_by_statistic = _test_columns(view, facts)
    rows = []
    for variable in _compared_variables(facts):
        rows.append(Row([view.name(variable)], heading=True))
        for item in facts.terms("categories"):
            name = text("**{}**", view.name(item)) if facts.value("flagged", item, variable) else view.name(item)
            values = [fmt.shown(facts.get(statistic, item, variable)) for statistic in column_by_statistic]
            rows.append(Row([name, *values], indent=True))
    note = (
        "Flagged items are in bold. Categories are counted after merging. "
        "The change in β is relative, from model 1 to 2."
    )
    if facts.all("p_holm"):
        note += (
            " Holm is the total test, adjusted across items and variables."
            " Points are the mean gap between the groups' expected answers at the same trait level."
        )
    if _decided_without_extremes(view, facts):
        note += f" By {_decided_without_extremes(view, facts)}, Holm leaves out the lowest and highest scores."
    if facts.all("r2_total_cutoff"):
        note += " Cut-offs are for the total test; results.csv has the others."
    heads = [*columns("Item"), *column_by_statistic.values()]
    return Table(view.id("tests", number), f"DIF tests: {view.label(facts)}", heads, rows, note)


def _curve_panels(view: View, facts: Facts, variable: str) -> list[Panel]:
    series = facts.series(f"curves/{variable}")
    panels = []
    for item, curves in series.get("items", {}).items():
        lines = [Line(view.level(level, variable), series["trait"], curve) for level, curve in curves.items()]
        panels.append(Panel(view.name(item), lines))
    return panels


def _curve_figures(view: View[DifSpec], number: int, facts: Facts) -> list[Figure]:
    axis = "Trait (θ)" if view.options.matching == "irt" else "Summed score, in SD from its mean"
    figures = []
    for variable_number, variable in enumerate(_compared_variables(facts), 1):
        for page, panels in chunks(_curve_panels(view, facts, variable), CURVE_PANELS_PER_FIGURE):
            across = 4 if len(panels) > 6 or len(panels) == 4 else None
            items = words((panel.title for panel in panels), 4)
            figure = Figure(
                view.id("curves", number, variable_number, page),
                f"Expected scores by {view.name(variable)} on the flagged items: {view.label(facts)}. "
                "Categories are numbered from 0 after merging. Without DIF the curves would coincide.",
                f"Expected item score against the trait, one curve per group, for {items}.",
                line_plots(panels, axis, "Expected score", columns=across, aspect=0.75),
            )
            figures.append(figure)
    return figures


def _impact_box(facts: Facts, level: str, variable: str) -> Box:
    return box(level, lambda summary: facts.get(declared(f"impact_group_{summary}"), level, variable))


def _impact_panels(view: View, facts: Facts) -> list[Boxes]:
    """One for each variable by which allowing for DIF moved the scores."""
    panels = []
    for variable in _compared_variables(facts):
        levels = [
            fact.term for fact in facts.all("impact_group_median") if fact.versus == variable and fact.value is not None
        ]
        if facts.value("impact_rms", versus=variable) and 1 < len(levels) <= MOST_BOXES:
            panels.append(Boxes(view.name(variable), [_impact_box(facts, level, variable) for level in levels]))
    return panels


def _impact_figures(view: View, number: int, facts: Facts) -> list[Figure]:
    spread = "quartiles" if view.results.suppress_below else "quartiles, range"
    return [
        Figure(
            view.id("impact", number, page),
            f"The impact of DIF on scores: {view.label(facts)}. "
            f"Each person's initial score minus the purified one, by group: {spread} and mean (diamond).",
            f"Box plots of the change in score within the groups of {words(panel.title for panel in panels)}.",
            box_plots(panels, "Change, T points"),
        )
        for page, panels in chunks(_impact_panels(view, facts), BOX_PANELS_PER_FIGURE)
    ]


def _items_that_matter(view: View[DifSpec], facts: Facts, variable: str) -> list[str]:
    """Flagged, beyond chance and not negligible; the largest first."""
    sizes = {}
    for item in facts.terms("categories"):
        size = facts.value("r2_total", item, variable)
        is_flagged = facts.value("flagged", item, variable) and not _is_chance_flag(facts, item, variable)
        if is_flagged and size is not None and size >= view.options.r2_change:
            sizes[item] = size
    return sorted(sizes, key=lambda item: -sizes[item])


def _direction(view: View, facts: Facts, item: str, variable: str) -> str:
    """From the expected scores of the two groups that lie furthest apart."""
    name = item_name(view, item)
    curves = facts.series(f"curves/{variable}").get("items", {}).get(item, {})
    gaps = {(one, other): np.subtract(curves[one], curves[other]) for one, other in combinations(curves, 2)}
    points = facts.get("score_difference", item, variable)
    size = "" if points.value is None else f", with a mean gap of {fmt.shown(points)} points"
    if not gaps:
        return f"the groups of {view.name(variable)} scored {name} differently{size}"
    (higher, lower), gap = max(gaps.items(), key=lambda pair: np.abs(pair[1]).mean())
    if gap.mean() < 0:
        higher, lower, gap = lower, higher, -gap
    higher, lower = group_name(view, higher, variable), group_name(view, lower, variable)
    if -gap.min() < CROSSING_SHARE * gap.max():
        return f"{higher} scored higher on {name} than {lower}{size}"
    where = "high" if gap.argmax() > gap.argmin() else "low"
    return f"{higher} scored higher on {name} than {lower} where the trait was {where}, and lower elsewhere{size}"


def _flaws(view: View[DifSpec], facts: Facts) -> list[Flaw]:
    """One for each variable. A circular comparison shows no fault of an item."""
    found = []
    for variable in _compared_variables(facts):
        items = _items_that_matter(view, facts, variable)
        if not items or facts.value("circular", versus=variable):
            continue
        directions = "; ".join(_direction(view, facts, item, variable) for item in items[:MOST_EXPLAINED])
        explanation = f"At the same level of {view.label(facts)}, {directions}. {advice(view, items)}"
        found.append(Flaw((facts.measure, facts.group, variable, *sorted(items)), explanation))
    return found


def _flagged_repeatedly(view: View, facts: Facts) -> str:
    """A clause, if several variables were compared."""
    times_flagged = facts.all("times_flagged")
    if not times_flagged or len(_compared_variables(facts)) < 2:
        return ""
    items = [view.name(fact.term) for fact in times_flagged if (fact.value or 0) > 1]
    return f"; {words(items, 5) or 'none'} by more than one"


def _has_flags(facts: Facts) -> bool:
    return any(flag.value for flag in facts.all("flagged"))


def _sizeable_items(view: View[DifSpec], facts: Facts) -> list[str]:
    """The flagged items whose effect is not shown to be under the study's limit."""
    items = []
    for flag in facts.all("flagged"):
        size = facts.value("r2_total", flag.term, flag.versus)
        if flag.value and (size is None or size >= view.options.r2_change):
            items.append(view.name(flag.term))
    return list(dict.fromkeys(items))


def _size_sentence(view: View[DifSpec], facts: Facts) -> Text:
    """How large the flagged effects were, and what they did to scores."""
    limit = fmt.short(view.options.r2_change)
    if sizeable := _sizeable_items(view, facts):
        size = text("The change in *R*² was {} or more in {}", limit, words(sizeable, 5))
    else:
        size = text("Every flagged effect was negligible by its change in *R*² (under {})", limit)
    largest = max(facts.all("impact_max"), key=lambda fact: fact.value or 0)
    impact = f", and allowing for DIF moved scores by up to {fmt.shown(largest)} T points" if largest.value else ""
    return [" ", size, impact, "."]


def _caveats(view: View[DifSpec], facts: Facts) -> list[Text]:
    """What the count of flags does not tell: flags within chance, small DIF, and tests that were not made."""
    sentences: list[Text] = []
    flags = facts.all("flagged")
    by_chance = sum(_is_chance_flag(facts, flag.term, flag.versus) for flag in flags)
    if by_chance:
        sentences.append(f"Chance could account for {counted(by_chance, 'flag')}.")
    unflagged = [flag for flag in flags if flag.value == 0 and facts.value("beyond_chance", flag.term, flag.versus)]
    if unflagged:
        items = list(dict.fromkeys(view.name(flag.term) for flag in unflagged))
        sentences.append(f"DIF beyond chance, though not flagged, was found in {words(items, 5)}.")
    if (by_chance or unflagged) and (variables := _decided_without_extremes(view, facts)):
        sentences.append(f"By {variables}, significance was tested without the many lowest and highest scores.")
    n_items = len(facts.terms("categories"))
    for count in facts.all("items_flagged"):
        variable = view.name(count.versus)
        untested = sum(flag.value is None for flag in flags if flag.versus == count.versus)
        if count.versus not in _compared_variables(facts):
            sentences.append(f"No item was tested by {variable}.")
        elif untested:
            verb = "was" if untested == 1 else "were"
            sentences.append(f"By {variable}, {untested} of {n_items} items {verb} not tested.")
        if facts.value("circular", versus=count.versus):
            sentences.append(f"The comparison by {variable} is circular, since it rests on the same answers.")
    return sentences


def _flags_sentence(view: View[DifSpec], facts: Facts) -> Text:
    scale = view.label(facts)
    tested_by = {flag.versus for flag in facts.all("flagged") if flag.value is not None}
    counts = [count for count in facts.all("items_flagged") if count.versus in tested_by]
    if not counts:
        return f"No item of {scale} could be tested."
    sample_sizes = fmt.extent((count.n for count in counts), 0)
    if not any(count.value for count in counts):
        variables = words((view.name(count.versus) for count in counts), last="or")
        all_tested = all(flag.value is not None for flag in facts.all("flagged"))
        subject = "No item" if all_tested else "No tested item"
        return text("{} of {} was flagged by {} (*n* = {}).", subject, scale, variables, sample_sizes)
    by_variable = []
    for count in counts:
        how_many = fmt.shown(count) if count.value else "none"
        by_variable.append(f"{how_many} by {view.name(count.versus)}")
    return text(
        "Of the {} of {}, DIF was flagged in {}{} (*n* = {}).{}",
        counted(len(facts.terms("categories")), "item"),
        scale,
        words(by_variable),
        _flagged_repeatedly(view, facts),
        sample_sizes,
        _size_sentence(view, facts),
    )


def _findings(view: View[DifSpec], facts: Facts) -> Text:
    # A bank drops the items that its screening flags, so advice on using them belongs to the final bank.
    is_screening = view.record.name.endswith("/screening")
    explanations = [] if is_screening else [flaw.explanation for flaw in _flaws(view, facts)]
    return joined([_flags_sentence(view, facts), *explanations, *_caveats(view, facts)])


def _methods(view: View[DifSpec]) -> Text:
    spec = view.options
    trait = "IRT scores" if spec.matching == "irt" else "summed scores"
    linking = f"anchored on {words(spec.anchors, 12)}" if spec.anchors else "purified iteratively"
    testing = text(
        "Differential item functioning by {} was tested by ordinal logistic regression on {}, {} {}. "
        "Categories with fewer than {} answers in a group were merged. An item was flagged by {}.",
        words(map(view.name, spec.between)),
        trait,
        linking,
        view.cite("choi2011"),
        str(spec.min_cell),
        _flagging_rule(spec),
    )
    sentences = [testing]
    if spec.matching == "irt" and partial_credit_scales(view, view.cells()):
        sentences.append("The IRT scores came from a graded response model of this sample, and not from a bank.")
    if view.with_values("p_holm"):
        sentences.append(text("DIF was taken to be within chance if {}.", _chance_rule()))
    if spec.without_extremes:
        sentences.append("People with the lowest or highest possible score were left out of the regressions.")
    elif view.with_values("extremes_left_out"):
        sentences.append(
            f"Where over {MANY_EXTREMES:.0%} of a group had the lowest or highest possible score, "
            "that test left out everyone with such a score."
        )
    if spec.monte_carlo:
        sentences.append(f"Empirical cut-offs came from {spec.monte_carlo:,} samples drawn without DIF.")
    return joined(sentences)


def _compared_cells(view: View) -> list[Facts]:
    """Those with flags come first."""
    cells = [facts for facts in view.with_values("categories") if _compared_variables(facts)]
    return sorted(cells, key=lambda facts: not _has_flags(facts))


def part(view: View[DifSpec]) -> Part:
    cells = _compared_cells(view)
    if not cells:
        return Part("No comparison could be made.", _methods(view), [Paragraph("No comparison could be made.")])
    findings = first_few([_findings(view, facts) for facts in cells])
    summaries = [_summary_table(view, number, facts) for number, facts in enumerate(cells, 1)]
    pointer = text(" Each item's result is in {}.", series(Ref(summary.id) for summary in summaries))
    blocks: list[Block] = [Paragraph([findings, pointer])]
    details: list[Block] = []
    for number, facts in enumerate(cells, 1):
        summary = summaries[number - 1]
        is_of_interest = len(cells) == 1 or _has_flags(facts)
        place_for_summary = blocks if is_of_interest and len(summary.rows) <= MOST_ROWS else details
        place_for_summary.append(summary)
        place_for_curves = blocks if _sizeable_items(view, facts) else details
        place_for_curves.extend(_curve_figures(view, number, facts))
        blocks.extend(_impact_figures(view, number, facts))
        details.append(_tests_table(view, number, facts))
    return Part(findings, _methods(view), blocks, details, [flaw for facts in cells for flaw in _flaws(view, facts)])


def abridged(whole: Part, screening: View[DifSpec], final: View) -> Part:
    """A bank's screening without the curves, the tests and the unflagged items, which its ``final`` tests give."""
    kept = {item for facts in _compared_cells(final) for item in facts.terms("categories")}
    shorter = {}
    for number, facts in enumerate(_compared_cells(screening), 1):
        table = _summary_table(screening, number, facts, told_later=kept)
        shorter[table.id] = replace(table, title=[table.title, ", at screening"])
    if not shorter:
        return whole
    tables = [block for block in [*whole.blocks, *whole.details] if isinstance(block, Table)]
    summaries = [shorter[table.id] for table in tables if table.id in shorter]
    pointer = text(
        " The results of screening are in {}, where only flagged or dropped items are listed.",
        series(Ref(table.id) for table in summaries),
    )
    notices = [block for block in whole.blocks[1:] if not isinstance(block, Table | Figure)]
    return replace(whole, blocks=[Paragraph([whole.findings, pointer]), *notices, *summaries], details=[])
