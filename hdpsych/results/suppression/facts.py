"""Which facts are hidden. It goes by the catalogue, and whatever that does not declare safe is hidden."""

from __future__ import annotations

from dataclasses import replace

from hdpsych.results.catalogue import entry_for
from hdpsych.results.model import Fact, Results
from hdpsych.results.recorder import with_estimate
from hdpsych.results.suppression.positions import hide_crosswalk_ends, may_be_an_extreme
from hdpsych.results.suppression.rule import Group, Hidden, Rule, Rules
from hdpsych.results.suppression.totals import (
    counts_people,
    grouped,
    hide_cells,
    hide_followers,
    hide_groups,
    hide_levels,
    reveals,
)
from hdpsych.stats.inference.intervals import as_if_normal

_WHOLE_OF_A_SHARE = {"percent of people": 100, "share of people": 1}


def _n_counts_people(fact: Fact) -> bool:
    entry = entry_for(fact)
    return entry is None or entry.n_counts_people


def _points_at_people(fact: Fact, rule: Rule) -> bool:
    """Whether the fact does so by itself, whatever else is shown."""
    entry = entry_for(fact)
    if entry is None or entry.privacy in ("unreviewed", "one person"):
        return True
    if (entry.n_counts_people and rule.gives_away(fact.n)) or may_be_an_extreme(fact, rule):
        return True
    if entry.privacy in _WHOLE_OF_A_SHARE and fact.value is not None:
        if fact.n is None:  # then nothing shows that the share is of enough people
            return True
        return rule.splits(fact.value / _WHOLE_OF_A_SHARE[entry.privacy] * fact.n, fact.n)
    return entry.privacy == "people" and rule.splits(fact.value, fact.n)


def _loses_its_n(fact: Fact, rule: Rule, hidden: Hidden, total: int) -> bool:
    if not _n_counts_people(fact):
        return False
    if (fact.analysis, fact.group) in hidden.covering_groups or fact.key in hidden.sizes:
        return True
    if fact.n is None:
        return False
    return fact.n in hidden.covering_sizes or rule.gives_away(hidden.rows_of(fact) - fact.n, total - fact.n)


def _as_shown(fact: Fact, rule: Rule, hidden: Hidden, total: int) -> Fact:
    group = (fact.analysis, fact.group)
    emptied = fact.emptied()
    if group in hidden.small_groups or fact.key in hidden.values:
        return emptied
    if not _loses_its_n(fact, rule, hidden, total):
        return fact
    if reveals(fact) == "n" or (counts_people(fact) and group in hidden.covering_groups):
        return emptied
    if fact.statistic == "mean":  # with its SD, the interval gives n
        return emptied._replace(value=fact.value)
    return fact._replace(n=None)


def _group_sizes(results: Results, total: int) -> dict[Group, int]:
    sizes = {record.name: record.groups for record in results.analyses}
    groups = {(fact.analysis, fact.group) for fact in results.facts}
    groups |= {(series.analysis, series.group) for series in results.series}
    groups |= {(analysis, group) for analysis, levels in sizes.items() for group in levels}
    # The steps of a compound analysis are named like bank/cfa, and have the rows of the whole.
    return {(name, group): sizes.get(name.partition("/")[0], {}).get(group) or total for name, group in groups}


def _across_hidden_cells(facts: list[Fact], shown: list[Fact]) -> set[tuple[str, ...]]:
    """The keys of what `describe` found across groups, for each variable with a cell that lost its value or its n."""
    with_hidden_cell = {
        (before.analysis, before.measure)
        for before, after in zip(facts, shown, strict=True)
        if before.type == "describe" and before.group and before != after and not before.is_one_of("min", "max")
    }
    return {fact.key for fact in facts if not fact.group and (fact.analysis, fact.measure) in with_hidden_cell}


def _without_implied_counts(facts: list[Fact], shown: list[Fact], rules: Rules) -> list[Fact]:
    """Degrees of freedom count people, and a standard error gives them away beside its interval. So a measure that
    lost any count loses those and its head counts, and keeps only the standard errors that its intervals imply.

    The people that a verdict needs tell of the smallest group, and always go.
    """
    with_hidden_count = set()
    for before, after in zip(facts, shown, strict=True):
        rule, entry = rules.for_facts(before.analysis), entry_for(before)
        lost_its_n = before.n != after.n and not (entry and entry.privacy == "one person")
        people = before.people or 0
        if lost_its_n or (people and rule.gives_away(people, abs((before.n or people) - people))):
            with_hidden_count.add((before.analysis, before.measure))

    def without(fact: Fact) -> Fact:
        if fact.grounds:
            fact = fact._replace(grounds=replace(fact.grounds, adequate=None, needed=None))
        if (fact.analysis, fact.measure) not in with_hidden_count:
            return fact
        return with_estimate(fact, as_if_normal(fact.estimate))._replace(people=None)

    return [without(fact) for fact in shown]


def hide_facts(results: Results, rules: Rules) -> tuple[list[Fact], Hidden]:
    total = results.flow[-1].rows or 0
    hidden = Hidden(_group_sizes(results, total))
    hide_groups(results, rules, hidden)
    hidden.values |= {fact.key for fact in results.facts if _points_at_people(fact, rules.for_facts(fact.analysis))}
    hide_crosswalk_ends(results.facts, rules.people, hidden)
    by_measure = grouped(results.facts, "analysis", "group", "measure")
    for facts in by_measure:
        hide_levels(facts, rules.for_facts(facts[0].analysis), hidden)
    for facts in grouped(results.facts, "analysis", "measure"):
        hide_cells(facts, rules.for_facts(facts[0].analysis), hidden)
    for facts in by_measure:
        hide_followers(facts, rules.for_facts(facts[0].analysis), hidden)

    # A group whose size is hidden in one analysis may be the whole sample of another.
    hidden.covering_sizes.discard(total)
    for group, rows in hidden.rows.items():
        if rules.for_groups(group[0]).gives_away(rows):
            hidden.small_groups.add(group)
        elif rows in hidden.covering_sizes and group not in hidden.small_groups:
            hidden.covering_groups.add(group)

    def as_shown(fact: Fact) -> Fact:
        return _as_shown(fact, rules.for_facts(fact.analysis), hidden, total)

    shown = [as_shown(fact) for fact in results.facts]
    across = _across_hidden_cells(results.facts, shown)
    hidden.values |= across
    shown = [as_shown(fact) if fact.key in across else fact for fact in shown]
    return _without_implied_counts(results.facts, shown, rules), hidden
