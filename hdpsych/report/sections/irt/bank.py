"""From item pool to item bank. Each step gets the section of the analysis that it is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Column, Paragraph, Ref, Row, Section, Table, Text
from hdpsych.report.notices import with_notices
from hdpsych.report.numbers import short
from hdpsych.report.phrases import every, with_reasons
from hdpsych.report.sections import section_of
from hdpsych.report.sections.dif.dif import abridged
from hdpsych.report.sections.factor.efa import factor_count
from hdpsych.report.sections.irt.cat import design as cat_design
from hdpsych.report.sections.models import MOST_ROWS, first_few
from hdpsych.report.sections.rows import extent_of
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import Part, View, columns
from hdpsych.results.catalogue.irt.bank import BEFORE_PRUNING, STEP_TITLES, BankSpec, LogReason, is_factor
from hdpsych.results.catalogue.names import StatisticName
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
HALVES = {"efa": "first", "cfa": "second"}
"""The half of the sample that each of these steps uses."""
OPTIMISTIC = (
    "Items were pruned on the half in which fit is reported, "
    "so that fit is optimistic and needs confirming in a new sample."
)

RARE_STEPS = ("judgement", "variation")
"""These stand in the flow only if they dropped an item."""
LABEL_BY_STATISTIC: dict[StatisticName, str] = {"loading": "Loading", "item_total": "*r*", "residual": "Residual"}


def _of_step(facts: Facts, step: str) -> Facts:
    """The facts of one of the bank's steps, such as its cfa."""
    return facts.at(analysis=f"{facts.analysis}/{step}")


def _dropped_at(facts: Facts, step: str) -> float:
    return sum(fact.value or 0 for fact in facts.all("dropped") if fact.versus == step)


def _stands_in_flow(step: str, cells: list[Facts]) -> bool:
    if any(_dropped_at(facts, step) for facts in cells):
        return True
    was_reached = any(facts.value("items_left", step) is not None for facts in cells)
    return was_reached and step not in RARE_STEPS


def _flow_cells(facts: Facts, step: str) -> list[str]:
    left = facts.get("items_left", step)
    if step == "pool" or left.value is None:
        return ["", fmt.shown(left)]
    return [fmt.count(_dropped_at(facts, step)), fmt.shown(left)]


def _flow_table(view: View, cells: list[Facts]) -> Table:
    heads = [Column("Step", "left")]
    for facts in cells:
        heads += [Column("Dropped", group=view.label(facts)), Column("Left", group=view.label(facts))]
    rows = []
    for step, title in STEP_TITLES.items():
        if _stands_in_flow(step, cells):
            counts = [count for facts in cells for count in _flow_cells(facts, step)]
            rows.append(Row([title, *counts]))
    return Table(view.id("flow"), "Flow of items", heads, rows)


def _evidence(facts: Facts, statistic: StatisticName, value: float | None) -> Text:
    """The number that spoke against an item."""
    if not statistic:
        return ""
    if statistic == "s_x2_p_holm":
        return fmt.p_in_prose(value)
    if statistic == "times_flagged":
        return f"Times flagged {fmt.count(value)}"
    return text(LABEL_BY_STATISTIC[statistic] + " {}", fmt.fixed(value, facts.entry("dropped_value").digits))


def _reasons(view: View, log: dict[str, Any]) -> list[str]:
    """With items and variables by their titles. Earlier releases saved only the log's own sentences."""
    if "reasons" not in log:
        return [sentence for *_, sentence in log["rows"]]
    reasons = [LogReason(**fields) for fields in log["reasons"]]
    return [reason.sentence(words(map(view.name, reason.names))) for reason in reasons]


def _log_table(view: View, cells: list[Facts]) -> Table:
    rows = []
    for facts in cells:
        log = facts.series("file/log")
        if not log.get("rows"):
            continue
        if len(cells) > 1:
            rows.append(Row([view.label(facts)], heading=True))
        for (item, decision, step, statistic, value, _), reason in zip(log["rows"], _reasons(view, log), strict=True):
            name = view.name(item) + (" (kept)" if decision == "kept" else "")
            rows.append(Row([name, STEP_TITLES[step], _evidence(facts, statistic, value), reason]))
    heads = [Column(title, "left") for title in ("Item", "Step", "Statistic", "Reason")]
    return Table(
        view.id("log"),
        "Why items were dropped",
        heads,
        rows,
        "In the order of the steps. A kept item stayed at that step.",
    )


def _fit_in_prose(facts: Facts, term: str = "") -> str:
    """``CFI 0.981, RMSEA 0.062``."""
    return f"CFI {fmt.shown(facts.get('cfi', term))}, RMSEA {fmt.shown(facts.get('rmsea', term))}"


def _summary_cells(view: View, facts: Facts) -> list[Text]:
    cfa_facts = _of_step(facts, "cfa")
    reliability_facts = _of_step(facts, "reliability")
    irt_facts = _of_step(facts, "irt")
    item_total_digits = reliability_facts.entry("item_total_min").digits
    lowest = reliability_facts.value("item_total_min")
    highest = reliability_facts.value("item_total_max")
    return [
        view.name(facts.measure),
        fmt.shown(irt_facts.get("items")),
        fmt.shown(cfa_facts.get("cfi")),
        fmt.shown(cfa_facts.get("tli")),
        fmt.shown(cfa_facts.get("rmsea")),
        fmt.shown(reliability_facts.get("alpha")),
        fmt.span(lowest, highest, item_total_digits),
        extent_of(irt_facts, "slope"),
        extent_of(irt_facts, "threshold"),
    ]


def _summary_table(view: View, cells: list[Facts]) -> Table:
    several = len(cells) > 1
    fits_before = []
    for facts in cells:
        fit = _fit_in_prose(facts, BEFORE_PRUNING)
        fits_before.append(f"{fit} for {view.label(facts)}" if several else fit)
    note = (
        "Fit is from the second half of the sample, and the rest from everyone. "
        f"Before pruning on residuals: {'; '.join(fits_before)}."
    )
    heads = columns("Bank", "Items", "CFI", "TLI", "RMSEA", "α", "Item-total", "Slopes", "Thresholds")
    rows = view.rows([(facts, _summary_cells(view, facts)) for facts in cells])
    return Table(view.id("summary"), "The item banks" if several else "The item bank", heads, rows, note)


def _was_built(facts: Facts) -> bool:
    return bool(_of_step(facts, "irt").all("slope"))


def _finding(view: View, facts: Facts) -> str:
    flow = facts.all("items_left")
    pool = counted(int(flow[0].value or 0), "item")
    left = fmt.shown(flow[-1])
    if not _was_built(facts):
        return f"The route for {view.label(facts)} stopped with {left} of {pool} left."
    fit = _fit_in_prose(_of_step(facts, "cfa"))
    alpha = fmt.shown(_of_step(facts, "reliability").get("alpha"))
    return f"Of {pool}, {left} form the {view.label(facts)} bank ({fit}; α {alpha})."


def _step_view(view: View[BankSpec], step: str) -> View[Any]:
    """The step as if it were an analysis of its own. Options that a bank does not offer have their defaults."""
    options = dict(view.options) | {"half": HALVES.get(step)}
    if step == "shortform":
        options |= dict(view.options.shortform)
    facts = _of_step(view.facts, step)
    record = AnalysisRecord(facts.analysis, facts.kind, options, view.record.groups)
    return replace(view, record=record, facts=facts, anchor=view.id(step))


def _step_parts(view: View[BankSpec]) -> dict[str, Part]:
    """Of the steps that have facts or notices."""
    parts = {}
    for step in SECTION_TITLES:
        step_view = _step_view(view, step)
        if step_view.facts.measures():
            step_part = section_of(step_view.record.type).part(step_view)
        else:
            step_part = Part("", "", [])
        blocks = with_notices(step_view, step_part.blocks)
        if blocks:
            parts[step] = replace(step_part, blocks=blocks)
    if "screening" in parts and "dif" in parts:
        parts["screening"] = abridged(parts["screening"], _step_view(view, "screening"), _step_view(view, "dif"))
    return parts


def _route_methods(view: View[BankSpec]) -> Text:
    spec = view.options
    misfit = text("; for an adjusted S-X² *p* < {}", fmt.short(spec.misfit_p)) if spec.misfit_p else ""
    dif = f"; and for DIF in {spec.times_flagged} or more comparisons" if spec.between else ""
    # Results that were saved with no `sample_reliability` come from a route that made no allowance for chance.
    allowed_for_chance = any(
        _of_step(facts, "irt").all("sample_reliability") for facts in view.with_values("items_left")
    )
    chance = " No item was dropped for a value within its sampling noise." if allowed_for_chance else ""
    return text(
        "The bank was built by the route of HDQLIFE {}. "
        "An item stayed if it loaded above {} on the chosen factors, and more than on any other. "
        "Items were then dropped one at a time for an item-total correlation of {} or less; "
        "for a residual correlation of {} or more in a one-factor model{}{}.{}",
        view.cite("hdqlife", "hdqlife-chorea"),
        fmt.fixed(spec.salient),
        fmt.fixed(spec.item_total),
        fmt.fixed(spec.residual),
        misfit,
        dif,
        chance,
    )


def _step_methods(steps: dict[str, Part]) -> dict[str, Text]:
    """Screening and the final bank test for DIF alike."""
    told = [step for step in steps if step != "screening" or "dif" not in steps]
    return {SECTION_TITLES[step]: steps[step].methods for step in told if steps[step].methods}


def part(view: View[BankSpec]) -> Part:
    cells = view.with_values("items_left")
    if not cells:
        return Part("No bank could be built.", "", [Paragraph("No bank could be built.")])
    steps = _step_parts(view)
    built = [facts for facts in cells if _was_built(facts)]
    findings = first_few([_finding(view, facts) for facts in cells])
    if any(fact.value for facts in built for fact in facts.all("dropped")):
        findings = joined([findings, OPTIMISTIC])

    flow = _flow_table(view, cells)
    log = _log_table(view, cells)
    ending = text(", and {} gives each one's reason.", Ref(log.id)) if log.rows else "."
    blocks: list[Block] = [Paragraph([findings, text(" {} follows the items", Ref(flow.id)), ending])]
    details: list[Block] = []
    if built:
        blocks.append(_summary_table(view, built))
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


def design(view: View[BankSpec]) -> Iterator[str]:
    spec = view.options
    yield from factor_count(spec)
    for bank, markers in spec.banks.items():
        factors = (
            f"exploratory factor {marker}" if is_factor(marker) else f"the factor of {view.name(marker)}"
            for marker in markers
        )
        yield f"The {bank.replace('_', ' ')} bank started from the items of {every(factors)}."
    if not spec.banks:
        yield f"Factors joined the first if they correlated with it at {short(spec.factor_correlation)} or more."
    if spec.drop:
        yield f"At the start, the authors dropped {with_reasons(view, spec.drop)}."
    if spec.keep:
        yield f"The authors chose to keep {with_reasons(view, spec.keep)} in the bank."
    yield (
        f"A bank needed at least {spec.fewest} items, and its final model was expected to have "
        f"a CFI above {short(spec.cfi)} and an RMSEA below {short(spec.rmsea)}."
    )
    yield from cat_design(view)
