"""`report.suppress_below`: results without small counts, and without what would give them away."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from hdpsych.results.model import AnalysisRecord, FlowStep, Results, ScaleRecord
from hdpsych.results.suppression.facts import hide_facts
from hdpsych.results.suppression.notices import hide_in_notices
from hdpsych.results.suppression.positions import with_round_cuts
from hdpsych.results.suppression.rule import Hidden, Rule, Rules
from hdpsych.results.suppression.series import as_shown


def _flow(flow: list[FlowStep], rule: Rule) -> list[FlowStep]:
    """A small change hides every count before it: notices give the other changes, which would lead back to it."""
    hidden_steps = 0
    for number, (step, following) in enumerate(pairwise(flow), 1):
        if rule.gives_away(abs((step.rows or 0) - (following.rows or 0))):
            hidden_steps = number
    return [
        replace(step, rows=None) if index < hidden_steps or rule.gives_away(step.rows) else step
        for index, step in enumerate(flow)
    ]


def _scale(scale: ScaleRecord, rule: Rule, total: int) -> ScaleRecord:
    return replace(
        scale,
        scored=None if rule.gives_away(scale.scored, total - (scale.scored or 0)) else scale.scored,
        prorated=None if rule.splits(scale.prorated, scale.scored) else scale.prorated,
    )


def _analysis(record: AnalysisRecord, hidden: Hidden) -> AnalysisRecord:
    unsized = hidden.small_groups | hidden.covering_groups
    groups = {group: None if (record.name, group) in unsized else rows for group, rows in record.groups.items()}
    return replace(record, groups=groups)


def suppressed(results: Results, limit: int, rules: Rules | None = None) -> Results:
    """Without ``rules``, every row is taken to be another person."""
    rules = rules or Rules(limit, Rule(limit))
    rule, total = rules.sample, results.flow[-1].rows or 0
    facts, hidden = hide_facts(results, rules)
    emptied = [
        before
        for before, after in zip(results.facts, facts, strict=True)
        if (before.value, before.lower) != (after.value, after.lower)
    ]
    series = [as_shown(series, rules.for_facts(series.analysis), hidden, results) for series in results.series]
    return replace(
        results,
        flow=_flow(results.flow, rule),
        people=None if rule.splits(results.people, total) else results.people,
        scales=[_scale(scale, rule, total) for scale in results.scales],
        analyses=[_analysis(record, hidden) for record in results.analyses],
        notices=hide_in_notices(results.notices, emptied, hidden, rules),
        facts=with_round_cuts(facts),
        series=[kept for kept in series if kept is not None],
    )


def apart_from(shown: Results, variant: Results, main: Results, rules: Rules) -> Results:
    """A variant's ``shown`` results, without any analysis that has only a few people more or less than the main one.

    The difference between the two would be those people. ``variant`` and ``main`` still have their counts.
    """
    sizes = {fact.key: fact.n for fact in main.facts}
    too_close = {
        fact.analysis
        for fact in variant.facts
        if fact.n and (n := sizes.get(fact.key)) and rules.for_facts(fact.analysis).gives_away(abs(fact.n - n))
    }
    return replace(
        shown,
        facts=[fact.emptied() if fact.analysis in too_close else fact for fact in shown.facts],
        analyses=[replace(record, groups=dict.fromkeys(record.groups)) for record in shown.analyses],
    )
