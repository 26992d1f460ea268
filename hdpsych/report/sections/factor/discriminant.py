"""The heterotrait–monotrait ratios of a confirmatory model, beside the average variance extracted."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Column, Row, Table, Text
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.factor.cfa import CfaSpec
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts


def _cells(view: View[CfaSpec], facts: Facts, ratio: Fact) -> list[Text]:
    mark = "" if ratio.value is None else fmt.MET[facts.entry("htmt").usual.met_by(ratio.value)]
    return [
        f"{view.name(ratio.term)} and {view.name(ratio.versus)}",
        fmt.shown(facts.get("ave", ratio.term)),
        fmt.shown(facts.get("ave", ratio.versus)),
        fmt.shown(ratio),
        mark,
    ]


def htmt_tables(view: View[CfaSpec], models: list[Facts]) -> list[Table]:
    """One table, or none if HTMT was not asked for."""
    several_models = len(models) > 1
    rows = []
    for facts in models:
        ratios = facts.all("htmt")
        if ratios and several_models:
            rows.append(Row([view.label(facts)], heading=True))
        rows += [Row(_cells(view, facts, ratio), indent=several_models) for ratio in ratios]
    if not rows:
        return []
    limit = view.facts.entry("htmt").usual
    heads = [*columns("Factors", "AVE of the first", "AVE of the second", "HTMT"), Column("", "left", attached=True)]
    note = (
        f"AVE is the average variance extracted. HTMT is the heterotrait–monotrait ratio {view.cite('henseler2015')}: "
        "how strongly the items of two factors correlate with each other, relative to among themselves. "
        f"✓ meets the usual limit for distinct factors ({limit.sign} {fmt.fixed(limit.value)}), ✗ does not."
    )
    return [Table(view.id("htmt"), "Whether the factors are distinct", heads, rows, note)]
