"""The sensitivity analyses: each headline estimate and verdict under each variant."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby
from typing import Any

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Column, Paragraph, Ref, Row, Section, Table, Text
from hdpsych.report.evidence import KEY, MARKS, mark
from hdpsych.report.names import conditions_text, display_name, level_name
from hdpsych.report.phrases import headed
from hdpsych.report.text import joined, text, words
from hdpsych.results.model import Fact, Outcome, Results, Variant, VariantKind, Verdict
from hdpsych.results.replication import headline_facts
from hdpsych.results.variants import counterparts, facts_of, label_of, main_results, phrase, under_variant
from hdpsych.spec.data import DataSpec
from hdpsych.spec.saved import restored

_WHY_AND_HOW: dict[VariantKind, str] = {
    "every_answer": "Missing responses went with the score on the other items, so internal consistency was also "
    "estimated by full-information maximum likelihood.",
    "everyone": "Some participants dropped out, so change was also estimated by maximum likelihood from everyone with "
    "a score, which holds if leaving depends only on scores that were seen.",
    "without_extremes": "Many had the lowest or highest score, so DIF was also tested without them.",
    "without_doubtful_rows": "The analyses were repeated without responses that were straight-lined or copied.",
    "within_groups": "Scores differed widely by {variable}, so reliability and correlations were also estimated within "
    "its groups: pooled, after centring each group on the overall mean, and in each group alone.",
}


def _phrase(results: Results, variant: Variant) -> str:
    return phrase(variant, partial(display_name, results))


def _heading(results: Results, variant: Variant) -> str:
    said = _phrase(results, variant)
    return said[0].upper() + said[1:]


def _settings(changes: Any, path: str = "") -> Iterator[str]:
    if not isinstance(changes, dict):
        value = words(map(str, changes)) if isinstance(changes, list) else str(changes).lower()
        yield f"{path} was left out" if changes is None else f"{path} was {value}"
        return
    for key, change in changes.items():
        yield from _settings(change, f"{path} {key}".strip().replace("_", " "))


def _own_changes(results: Results, variant: Variant) -> str:
    changes = dict(results.spec.sensitivity.get(variant.name, {}))
    data = dict(changes.pop("data", None) or {})
    where = {name: wanted for name, wanted in (data.get("where") or {}).items() if wanted is not None}
    said = []
    if where:
        said.append(conditions_text(results, restored(DataSpec, {"where": where}).where))
        data["where"] = {name: None for name in data["where"] if name not in where}
    said += _settings({**data, **(changes.pop("analyses", None) or {}), **changes})
    return f"{_heading(results, variant)}, {words(said, len(said))}." if said else ""


def methods_blocks(results: Results) -> list[Block]:
    sentences = [
        _own_changes(results, variant)
        if variant.kind == "own"
        else _WHY_AND_HOW.get(variant.kind, "").format(variable=display_name(results, variant.variable))
        for variant in results.variants
    ]
    if sentences and results.verdicts:
        sentences.append("A verdict that a variant contradicted was called provisional.")
    return headed("Sensitivity analyses", sentences)


def _name(results: Results, fact: Fact) -> str:
    """``Fatigue (patients): r, Anxiety``."""
    group = f" ({level_name(results, fact.by, fact.group)})" if fact.group else ""
    details = [label_of(fact), *(display_name(results, name) for name in (fact.term, fact.versus) if name)]
    return f"{display_name(results, fact.measure)}{group}: {', '.join(details)}"


def _verdict_on(fact: Fact, variant: Variant, results: Results) -> tuple[Verdict, Outcome] | None:
    """By the study's first criteria: the verdict on this very statistic, or else on its analysis."""
    bearing = [
        (verdict, outcome)
        for verdict in results.verdicts
        for outcome in verdict.variants
        if outcome.variant == variant.name
        and verdict.criteria == results.verdicts[0].criteria
        and verdict.scale in (*fact.measure.split("+"), f"{fact.measure}_t")
        and any(check.analysis == fact.analysis or check.as_percent for check in verdict.checks)
    ]

    def rank(pair: tuple[Verdict, Outcome]) -> tuple[bool, bool, bool]:
        checks = pair[0].checks
        on_it = any(check.statistic == fact.statistic for check in checks)
        return on_it, any(check.analysis == fact.analysis for check in checks), pair[1].contradicts

    is_hypothesised = any(other[:3] == fact[:3] and other.statistic == "hypothesis_met" for other in results.facts)
    return max((pair for pair in bearing if rank(pair)[1] or is_hypothesised), key=rank, default=None)


def _cells(facts: list[Fact]) -> list[Text]:
    """Of several groups, the lowest and the highest."""
    if len(facts) == 1:
        return [fmt.shown_with_interval(facts[0]), fmt.count(facts[0].n)]
    known = [fact for fact in facts if fact.value is not None] or facts
    lowest, highest = (pick(known, key=lambda fact: fact.value or 0) for pick in (min, max))
    return [f"{fmt.shown(lowest)} to {fmt.shown(highest)}", fmt.extent((fact.n for fact in known), 0)]


def _rows(variant: Variant, results: Results) -> Iterator[tuple[str, Row]]:
    """Each with the name of its analysis. An estimate that the variant leaves as it is has none."""
    found = counterparts(variant, results)
    main: dict[tuple[str, ...], Fact] = {fact.key: fact for fact in main_results(results).facts}
    headlines = {fact.key for fact in headline_facts(main_results(results))}
    headlines |= {fact.key for fact in headline_facts(under_variant(variant, results))}
    for key, facts in found.items():
        before = main.get(key) or facts[0].emptied()
        is_headline = key in headlines or facts[0].key in headlines
        if not is_headline or not before.measure or before.type == "describe" or _cells(facts) == _cells([before]):
            continue
        marks = ["", "", ""]
        if judged := _verdict_on(before, variant, results):
            verdict, outcome = judged
            sign = MARKS[outcome.grade]
            is_provisional = not outcome.firm and outcome.grade in ("sufficient", "insufficient")
            marks = [
                verdict.title,
                mark(verdict),
                (f"({sign})" if is_provisional else sign) + "†" * outcome.contradicts,
            ]
        cells = [_name(results, before), *_cells([before]), *_cells(facts), *marks]
        yield before.analysis.partition("/")[0], Row(cells if results.verdicts else cells[:-3], indent=True)


def sensitivity_table(results: Results, sections: Mapping[str, str]) -> Table:
    """``sections`` gives the title of each analysis."""
    rows = []
    for variant in results.variants:
        heading, of_variant = _heading(results, variant), list(_rows(variant, results))
        for analysis, its_rows in groupby(of_variant, key=lambda pair: pair[0]):
            rows.append(Row([f"{heading}: {sections.get(analysis, analysis)}"], heading=True))
            rows += [row for _, row in its_rows]
        if not of_variant:
            rows.append(Row([f"{heading}: no headline estimate changed"], heading=True))
    heads = [Column("Estimate", "left")]
    for group in ("Main analysis", "Variant"):
        heads += [Column("Value (95% CI)", group=group), Column(text("*n*"), group=group)]
    note = "Estimates that did not change are left out. Of several groups, the lowest and highest are shown."
    if any(fact.statistic == "rmsea" for variant in results.variants for fact in facts_of(variant, results)):
        note += " The RMSEA has a 90% CI."
    if results.verdicts:
        heads += [Column("Property", "left", group="Verdict")]
        heads += [Column(title, "center", group="Verdict") for title in ("Main", "Variant")]
        note += f" {KEY} † The variant contradicts the verdict. Under a variant, each property is judged by itself."
    return Table("sensitivity-table", "Estimates under each variant of the study", heads, rows, note)


def finding(results: Results) -> str:
    repeated = f"Analyses were repeated {words((_phrase(results, variant) for variant in results.variants), 12)}."
    if not results.verdicts:
        return repeated
    contradicted = {
        (verdict.scale, verdict.property)
        for verdict in results.verdicts
        if any(outcome.contradicts for outcome in verdict.variants)
    }
    if not contradicted:
        return f"{repeated} That contradicted no verdict."
    return f"{repeated} That contradicted {counted(len(contradicted), 'verdict')}, now provisional."


def sensitivity_sections(results: Results, sections: Mapping[str, str]) -> list[Section]:
    if not results.variants:
        return []
    table = sensitivity_table(results, sections)
    lead = Paragraph(joined([finding(results), text("The estimates are in {}.", Ref(table.id))]))
    return [Section("sensitivity", "Sensitivity analyses", [lead, table])]
