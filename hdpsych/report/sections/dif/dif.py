"""Differential item functioning."""

from __future__ import annotations

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Paragraph, Ref, Text
from hdpsych.report.sections.dif.explained import flaws
from hdpsych.report.sections.dif.figures import curve_figures, impact_figures
from hdpsych.report.sections.dif.tables import (
    chance_rule,
    compared_variables,
    flagging_rule,
    is_chance_flag,
    summary_table,
    tests_table,
)
from hdpsych.report.sections.irt.precision import partial_credit_scales
from hdpsych.report.sections.long_tables import MOST_ROWS
from hdpsych.report.sections.models import first_few
from hdpsych.report.text import joined, series, text, words
from hdpsych.report.view import Part, View
from hdpsych.results.query import Facts

TITLE = "Differential item functioning"


def _flagged_repeatedly(view: View, facts: Facts) -> str:
    """A clause, if several variables were compared."""
    times_flagged = facts.all("times_flagged")
    if not times_flagged or len(compared_variables(facts)) < 2:
        return ""
    items = [view.name(fact.term) for fact in times_flagged if (fact.value or 0) > 1]
    return f"; {words(items, 5) or 'none'} by more than one"


def _has_flags(facts: Facts) -> bool:
    return any(flag.value for flag in facts.all("flagged"))


def _sizeable_items(view: View, facts: Facts) -> list[str]:
    """The flagged items whose effect is not shown to be under the study's limit."""
    items = []
    for flag in facts.all("flagged"):
        size = facts.value("r2_total", flag.term, flag.versus)
        if flag.value and (size is None or size >= view.options["r2_change"]):
            items.append(view.name(flag.term))
    return list(dict.fromkeys(items))


def _size_sentence(view: View, facts: Facts) -> Text:
    """How large the flagged effects were, and what they did to scores."""
    limit = fmt.short(view.options["r2_change"])
    if sizeable := _sizeable_items(view, facts):
        size = text("The change in *R*² was {} or more in {}", limit, words(sizeable, 5))
    else:
        size = text("Every flagged effect was negligible by its change in *R*² (under {})", limit)
    largest = max(facts.all("impact_max"), key=lambda fact: fact.value or 0)
    impact = f", and allowing for DIF moved scores by up to {fmt.shown(largest)} T points" if largest.value else ""
    return [" ", size, impact, "."]


def _caveats(view: View, facts: Facts) -> list[Text]:
    """What the count of flags does not tell: flags within chance, small DIF, and tests that were not made."""
    sentences: list[Text] = []
    flags = facts.all("flagged")
    by_chance = sum(is_chance_flag(facts, flag.term, flag.versus) for flag in flags)
    if by_chance:
        sentences.append(f"Chance could account for {counted(by_chance, 'flag')}.")
    unflagged = [flag for flag in flags if flag.value == 0 and facts.value("beyond_chance", flag.term, flag.versus)]
    if unflagged:
        items = list(dict.fromkeys(view.name(flag.term) for flag in unflagged))
        sentences.append(f"DIF beyond chance, though not flagged, was found in {words(items, 5)}.")
    n_items = len(facts.terms("categories"))
    for count in facts.all("items_flagged"):
        variable = view.name(count.versus)
        untested = sum(flag.value is None for flag in flags if flag.versus == count.versus)
        if count.versus not in compared_variables(facts):
            sentences.append(f"No item was tested by {variable}.")
        elif untested:
            verb = "was" if untested == 1 else "were"
            sentences.append(f"By {variable}, {untested} of {n_items} items {verb} not tested.")
        if facts.value("circular", versus=count.versus):
            sentences.append(f"The comparison by {variable} is circular, since it rests on the same answers.")
    return sentences


def _flags_sentence(view: View, facts: Facts) -> Text:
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


def _findings(view: View, facts: Facts) -> Text:
    # A bank drops the items that its screening flags, so advice on using them belongs to the final bank.
    is_screening = view.record.name.endswith("/screening")
    explanations = [] if is_screening else [flaw.explanation for flaw in flaws(view, facts)]
    return joined([_flags_sentence(view, facts), *explanations, *_caveats(view, facts)])


def _methods(view: View) -> Text:
    options = view.options
    trait = "IRT scores" if options["matching"] == "irt" else "summed scores"
    linking = f"anchored on {words(options['anchors'], 12)}" if options["anchors"] else "purified iteratively"
    testing = text(
        "Differential item functioning by {} was tested by ordinal logistic regression on {}, {} {}. "
        "Categories with fewer than {} answers in a group were merged. An item was flagged by {}.",
        words(map(view.name, options["between"])),
        trait,
        linking,
        view.cite("choi2011"),
        str(options["min_cell"]),
        flagging_rule(options),
    )
    sentences = [testing]
    if options["matching"] == "irt" and partial_credit_scales(view, view.cells()):
        sentences.append("The IRT scores came from a graded response model of this sample, and not from a bank.")
    if view.with_values("p_holm"):
        sentences.append(text("DIF was taken to be within chance if {}.", chance_rule()))
    if options["monte_carlo"]:
        sentences.append(f"Empirical cut-offs came from {options['monte_carlo']:,} samples drawn without DIF.")
    return joined(sentences)


def part(view: View) -> Part:
    cells = [facts for facts in view.with_values("categories") if compared_variables(facts)]
    if not cells:
        return Part("No comparison could be made.", _methods(view), [Paragraph("No comparison could be made.")])
    cells.sort(key=lambda facts: not _has_flags(facts))
    findings = first_few([_findings(view, facts) for facts in cells])
    summaries = [summary_table(view, number, facts) for number, facts in enumerate(cells, 1)]
    pointer = text(" Each item's result is in {}.", series(Ref(summary.id) for summary in summaries))
    blocks: list[Block] = [Paragraph([findings, pointer])]
    details: list[Block] = []
    for number, facts in enumerate(cells, 1):
        summary = summaries[number - 1]
        is_of_interest = len(cells) == 1 or _has_flags(facts)
        place_for_summary = blocks if is_of_interest and len(summary.rows) <= MOST_ROWS else details
        place_for_summary.append(summary)
        place_for_curves = blocks if _sizeable_items(view, facts) else details
        place_for_curves.extend(curve_figures(view, number, facts))
        blocks.extend(impact_figures(view, number, facts))
        details.append(tests_table(view, number, facts))
    return Part(findings, _methods(view), blocks, details, [flaw for facts in cells for flaw in flaws(view, facts)])
