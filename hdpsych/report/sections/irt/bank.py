"""From item pool to item bank. Each step gets the section of the analysis that it is."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeGuard

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Figure, Paragraph, Ref, Row, Section, Table, Text, plain
from hdpsych.report.notices import with_notices
from hdpsych.report.numbers import short
from hdpsych.report.phrases import every, with_reasons
from hdpsych.report.sections.factor.efa import factor_count
from hdpsych.report.sections.irt.bank_tables import fit_in_prose, flow_table, log_table, of_step, summary_table
from hdpsych.report.sections.irt.cat import design as cat_design
from hdpsych.report.sections.long_tables import MOST_ROWS
from hdpsych.report.sections.models import first_few
from hdpsych.report.text import joined, series, text
from hdpsych.report.view import Part, View
from hdpsych.results.catalogue.analysis_types import module_of
from hdpsych.results.model import AnalysisRecord
from hdpsych.results.query import Facts

TITLE = "Item bank"
SECTION_TITLES = {
    "efa": "Exploratory factor analysis of the pool",
    "cfa": "One-factor model of the bank",
    "reliability": "Internal consistency of the bank",
    "irt": "Calibration",
    "screening": "Screening for DIF",
    "dif": "DIF in the final bank",
    "shortform": "Short form",
    "cat": "Adaptive test",
}
FIXED_OPTIONS: dict[str, Any] = {
    "estimator": "wlsmv",
    "bifactor": False,
    "deletion": "pairwise",
    "anchors": [],
    "monte_carlo": 0,
}
"""Options of the steps' analyses that a bank does not offer."""
_MARKS = ("●", "○")
OPTIMISTIC = (
    "Items were pruned on the half in which fit is reported, "
    "so that fit is optimistic and needs confirming in a new sample."
)


def _was_built(facts: Facts) -> bool:
    return bool(of_step(facts, "irt").all("slope"))


def _finding(view: View, facts: Facts) -> str:
    flow = facts.all("items_left")
    pool = counted(int(flow[0].value or 0), "item")
    left = fmt.shown(flow[-1])
    if not _was_built(facts):
        return f"The route for {view.label(facts)} stopped with {left} of {pool} left."
    fit = fit_in_prose(of_step(facts, "cfa"))
    alpha = fmt.shown(of_step(facts, "reliability").get("alpha"))
    return f"Of {pool}, {left} form the {view.label(facts)} bank ({fit}; α {alpha})."


def _step_view(view: View, step: str) -> View:
    """The step as if it were an analysis of its own."""
    options = view.options | FIXED_OPTIONS
    if step == "efa":
        options["half"] = "first"
    elif step == "cfa":
        options["half"] = "second"
    elif step == "shortform":
        options |= view.options["shortform"]
    facts = of_step(view.facts, step)
    record = AnalysisRecord(facts.analysis, facts.kind, options, view.record.groups)
    return replace(view, record=record, facts=facts, anchor=view.id(step))


def _abridged(screening: Part, final: Part) -> Part:
    """Without the curves, the tests and the unflagged items, which the final bank's section gives."""
    final_tables = [block for block in [*final.blocks, *final.details] if _is_dif_summary(block)]
    kept = {plain(row.cells[0]) for table in final_tables for row in table.rows}

    def is_news(row: Row) -> bool:
        return row.heading or row.indent or plain(row.cells[0]) not in kept or any(cell in _MARKS for cell in row.cells)

    summaries = [
        replace(block, title=[block.title, ", at screening"], rows=list(filter(is_news, block.rows)))
        for block in [*screening.blocks, *screening.details]
        if _is_dif_summary(block)
    ]
    if not summaries:
        return screening
    pointer = text(
        " The results of screening are in {}, where only flagged or dropped items are listed.",
        series(Ref(table.id) for table in summaries),
    )
    notices = [block for block in screening.blocks[1:] if not isinstance(block, Table | Figure)]
    return replace(screening, blocks=[Paragraph([screening.findings, pointer]), *notices, *summaries], details=[])


def _is_dif_summary(block: Block) -> TypeGuard[Table]:
    return isinstance(block, Table) and "-summary-" in block.id


def _step_parts(view: View) -> dict[str, Part]:
    """Of the steps that have facts or notices."""
    parts = {}
    for step in SECTION_TITLES:
        step_view = _step_view(view, step)
        if step_view.facts.measures():
            step_part = module_of("hdpsych.report.sections", step_view.record.type).part(step_view)
        else:
            step_part = Part("", "", [])
        blocks = with_notices(step_view, step_part.blocks)
        if blocks:
            parts[step] = replace(step_part, blocks=blocks)
    if "screening" in parts and "dif" in parts:
        parts["screening"] = _abridged(parts["screening"], parts["dif"])
    return parts


def _route_methods(view: View) -> Text:
    options = view.options
    misfit = text("; for an adjusted S-X² *p* < {}", fmt.short(options["misfit_p"])) if options["misfit_p"] else ""
    dif = f"; and for DIF in {options['times_flagged']} or more comparisons" if options["between"] else ""
    # Results that were saved with no `sample_reliability` come from a route that made no allowance for chance.
    allowed_for_chance = any(
        of_step(facts, "irt").all("sample_reliability") for facts in view.with_values("items_left")
    )
    chance = " No item was dropped for a value within its sampling noise." if allowed_for_chance else ""
    return text(
        "The bank was built by the route of HDQLIFE {}. "
        "An item stayed if it loaded above {} on the chosen factors, and more than on any other. "
        "Items were then dropped one at a time for an item-total correlation of {} or less; "
        "for a residual correlation of {} or more in a one-factor model{}{}.{}",
        view.cite("hdqlife", "hdqlife-chorea"),
        fmt.fixed(options["salient"]),
        fmt.fixed(options["item_total"]),
        fmt.fixed(options["residual"]),
        misfit,
        dif,
        chance,
    )


def _step_methods(steps: dict[str, Part]) -> dict[str, Text]:
    """Screening and the final bank test for DIF alike."""
    told = [step for step in steps if step != "screening" or "dif" not in steps]
    return {SECTION_TITLES[step]: steps[step].methods for step in told if steps[step].methods}


def part(view: View) -> Part:
    cells = view.with_values("items_left")
    if not cells:
        return Part("No bank could be built.", "", [Paragraph("No bank could be built.")])
    steps = _step_parts(view)
    built = [facts for facts in cells if _was_built(facts)]
    findings = first_few([_finding(view, facts) for facts in cells])
    if any(fact.value for facts in built for fact in facts.all("dropped")):
        findings = joined([findings, OPTIMISTIC])

    flow = flow_table(view, cells)
    log = log_table(view, cells)
    ending = text(", and {} gives each one's reason.", Ref(log.id)) if log.rows else "."
    blocks: list[Block] = [Paragraph([findings, text(" {} follows the items", Ref(flow.id)), ending])]
    details: list[Block] = []
    if built:
        blocks.append(summary_table(view, built))
    blocks.append(flow)
    if log.rows:
        place_for_log = details if len(log.rows) > MOST_ROWS else blocks
        place_for_log.append(log)

    for step, step_part in steps.items():
        blocks.append(Section(view.id(step), SECTION_TITLES[step], step_part.blocks))
        if step_part.details:
            details.append(Section(view.id(step, "details"), SECTION_TITLES[step], step_part.details))
    summary = joined([findings, *(steps[step].findings for step in ("shortform", "cat") if step in steps)])
    return Part(summary, _route_methods(view), blocks, details, step_methods=_step_methods(steps))


def design(view: View) -> Iterator[str]:
    options = view.options
    yield from factor_count(options)
    for bank, markers in options["banks"].items():
        factors = (
            f"exploratory factor {marker}" if re.fullmatch(r"F\d+", marker) else f"the factor of {view.name(marker)}"
            for marker in markers
        )
        yield f"The {bank.replace('_', ' ')} bank started from the items of {every(factors)}."
    if not options["banks"]:
        yield f"Factors joined the first if they correlated with it at {short(options['factor_correlation'])} or more."
    if options["drop"]:
        yield f"At the start, the authors dropped {with_reasons(view, options['drop'])}."
    if options["keep"]:
        yield f"The authors chose to keep {with_reasons(view, options['keep'])} in the bank."
    yield (
        f"A bank needed at least {options['fewest']} items, and its final model was expected to have "
        f"a CFI above {short(options['cfi'])} and an RMSEA below {short(options['rmsea'])}."
    )
    yield from cat_design(view)
