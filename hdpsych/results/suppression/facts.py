"""Which facts are hidden. It goes by the names of statistics, so a new one that counts people must be listed here."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from hdpsych.results.model import Fact, Results
from hdpsych.results.suppression.rule import Rule

COUNTS = {"count", "rows", "missing", "unscored", "subjects_left_out", "rows_with_gaps", "gaps", "cases", "controls"}
COUNTS |= {"uniform", "uniform_within_range", "visits"}
SHARES = {"percent": 100, "floor_pct": 100, "ceiling_pct": 100, "missing_pct": 100, "improved_pct": 100}
SHARES |= {"precise_pct": 100, "exposure_pct": 100}
SHARES |= {"worsened_pct": 100, "beyond_mdc_pct": 100, "sensitivity": 1, "specificity": 1, "ppv": 1, "npv": 1}
PERSONAL = {"min", "max", "impact_max", "impact_group_min", "impact_group_max"}
FROM_N = {"df_within", "welch_df", "people_per_item"}
FROM_CELLS = {"chisq", "p", "cramers_v"}
FROM_TABLE = {"sensitivity", "specificity", "ppv", "npv", "youden"}
FROM_CHANGERS = {"beyond_mdc_pct", "improved_pct", "worsened_pct"}
OF_THINGS = {"hypotheses_met_pct"}
"""Statistics whose ``n`` does not count people."""
LEVEL_SIZES = {("groups", "mean"), ("groups", "count"), ("quality", "rows_with_gaps"), ("dif", "impact_group_mean")}
LEVEL_SIZES |= {("change", "anchor_change")}
"""Kinds of fact whose term is a group of people, and whose ``n`` is its size."""

Place = tuple[str, ...]


@dataclass
class Hidden:
    """Analyses and groups with too few ``rows`` (``small``), and those whose counts would give such rows away
    (``covered``). ``with_small`` are the measures within them that compare a small level; ``values`` and ``sizes`` are
    the facts that lose everything, and only their n."""

    rows: dict[Place, int]
    small: set[Place] = field(default_factory=set)
    covered: set[Place] = field(default_factory=set)
    with_small: set[Place] = field(default_factory=set)
    values: set[Place] = field(default_factory=set)
    sizes: set[Place] = field(default_factory=set)
    covers: set[float] = field(default_factory=set)


def _grouped(facts: Iterable[Fact], *fields: str) -> Iterable[list[Fact]]:
    groups: dict[Place, list[Fact]] = defaultdict(list)
    for fact in facts:
        groups[tuple(getattr(fact, name) for name in fields)].append(fact)
    return groups.values()


def _levels(facts: list[Fact], rule: Rule, hidden: Hidden) -> None:
    """Within one measure: the levels that it compares."""
    sized = [f for f in facts if (f.type, f.statistic) in LEVEL_SIZES and f.term and f.n]
    for own in _grouped(sized, "type" if facts[0].type == "groups" else "versus"):
        sizes = {fact.term: fact.n or 0 for fact in own}
        for level in rule.in_partition(sizes, set(), hidden.rows[facts[0].key[:2]]):
            small = rule.gives_away(sizes[level])
            if small:
                hidden.with_small.add(facts[0].key[:3])
            else:
                hidden.covers.add(sizes[level])
            for fact in facts:
                paired = fact.type == "groups" and fact.statistic != "count" and fact.versus == level
                if paired or (fact.term == level and (fact.type == "groups" or fact.versus == own[0].versus)):
                    (hidden.values if small or fact.statistic in COUNTS else hidden.sizes).add(fact.key)


def _tables(facts: list[Fact], rule: Rule, hidden: Hidden) -> None:
    """Within one analysis and measure: counts that add up along the levels, the categories or the groups."""
    counts = [fact for fact in facts if fact.statistic in COUNTS and fact.value is not None]
    cells = [fact for fact in counts if fact.statistic == "count"]
    lines = [(line, False) for line in _grouped(counts, "statistic", "term", "versus")]
    parts = [fact for fact in counts if fact.statistic == "rows_with_gaps" and fact.term]
    lines += [(line, False) for line in _grouped(parts, "group", "versus")]
    lines += [(line, False) for line in _grouped((f for f in counts if f.statistic == "gaps"), "group", "term")]
    if facts[0].type == "groups":
        lines += [(line, False) for axis in ("term", "versus") for line in _grouped(cells, "group", axis)]
    else:
        lines += [(line, True) for line in _grouped((f for f in cells if not f.versus), "group")]
    known = -1
    while known != (known := len(hidden.values)):
        for line, of_rows in lines:
            total = hidden.rows[line[0].key[:2]] if of_rows else None
            sizes: dict[Place, float] = {fact.key: fact.value or 0 for fact in line}
            gone = rule.in_partition(sizes, hidden.values, total)
            hidden.values |= gone
            hidden.covers |= {sizes[key] for key in gone if of_rows and not line[0].group}


def _followers(facts: list[Fact], rule: Rule, hidden: Hidden) -> None:
    """Within one measure: the statistics from which a hidden count would follow."""
    gone = [fact for fact in facts if fact.key in hidden.values]
    counts = {fact.term for fact in gone if fact.statistic == "count"}
    named = {(fact.statistic, fact.term, fact.versus): fact.value for fact in facts}
    answers: dict[str, int] = defaultdict(int)
    for fact in facts:
        answers[fact.term] += fact.statistic == "count" and fact.type == "describe" and bool(fact.versus)
    low, high, mean = (named.get((statistic, "", "")) for statistic in ("min", "max", "mean"))
    if low is not None and high == low + 1 and mean is not None:  # a yes or no, coded as a number
        answers[""] = 2
        counts |= {f.term for f in facts if f.statistic == "mean" and rule.splits((mean - low) * (f.n or 0), f.n)}
    gappy = any(fact.statistic == "rows_with_gaps" and not fact.term for fact in gone)
    tested = {fact.versus for fact in gone if fact.statistic == "rows_with_gaps" and fact.term}
    tables = {fact.term for fact in gone if fact.statistic in FROM_TABLE}
    changers = any(fact.statistic in FROM_CHANGERS for fact in gone)
    if any(fact.statistic == "subjects_left_out" for fact in gone):  # the rows, less those of the pairs
        hidden.sizes |= {fact.key for fact in facts}
    for fact in facts:
        of_item = fact.term in counts and answers[fact.term] > 0
        if (
            (fact.statistic == "percent" and fact.term in counts)
            # An item's mean and SD are two more equations in its answer counts.
            or (
                of_item and (fact.statistic == "count" or (fact.statistic in ("mean", "sd") and answers[fact.term] < 4))
            )
            or (fact.statistic in FROM_CELLS and (bool(counts) or fact.versus in tested))
            or (fact.statistic in FROM_TABLE and fact.term in tables)
            or (changers and fact.statistic in FROM_CHANGERS - {"beyond_mdc_pct"})
            or (gappy and fact.statistic in ("gaps", "missing_pct") and bool(fact.value))
        ):
            hidden.values.add(fact.key)


def _is_small(fact: Fact, rule: Rule) -> bool:
    if fact.statistic in SHARES and fact.value is not None and fact.n:
        return rule.gives_away(fact.n) or rule.splits(fact.value / SHARES[fact.statistic] * fact.n, fact.n)
    return (
        fact.statistic in PERSONAL
        or (fact.statistic not in OF_THINGS and rule.gives_away(fact.n))
        or (fact.statistic in COUNTS and rule.splits(fact.value, fact.n))
    )


def _groups(results: Results, rule: Rule, hidden: Hidden) -> None:
    total = results.flow[-1].rows or 0
    for record in results.analyses:
        sizes: dict[Place, int] = {(record.name, group): rows or 0 for group, rows in record.groups.items()}
        gone = rule.in_partition(sizes, set(), total)
        hidden.small |= {place for place in gone if rule.gives_away(sizes[place])}
        hidden.covered |= gone - hidden.small
        hidden.covers |= {sizes[place] for place in gone}


def _shown(fact: Fact, rule: Rule, hidden: Hidden, total: int) -> Fact:
    place = fact.key[:2]
    unsized = (
        place in hidden.covered
        or fact.key in hidden.sizes
        or (
            fact.n is not None
            and (fact.n in hidden.covers or rule.gives_away(hidden.rows[place] - fact.n, total - fact.n))
        )
    ) and fact.statistic not in OF_THINGS
    counts = fact.statistic in FROM_N or (fact.statistic in COUNTS and place in hidden.covered)
    if place in hidden.small or fact.key in hidden.values or (unsized and counts):
        return fact._replace(value=None, lower=None, upper=None, n=None)
    if unsized and fact.statistic == "mean":  # with its SD, the interval gives n
        return fact._replace(lower=None, upper=None, n=None)
    return fact._replace(n=None) if unsized else fact


def hide_facts(results: Results, rule: Rule) -> tuple[list[Fact], Hidden]:
    # The steps of a compound analysis are named like bank/cfa, and have the rows of the whole.
    sizes = {record.name: record.groups for record in results.analyses}
    places = {(item.analysis, item.group) for items in (results.facts, results.series) for item in items}
    places |= {(name, group) for name, groups in sizes.items() for group in groups}
    total = results.flow[-1].rows or 0
    hidden = Hidden(
        {(name, group): sizes.get(name.partition("/")[0], {}).get(group) or total for name, group in places}
    )
    _groups(results, rule, hidden)
    hidden.values |= {fact.key for fact in results.facts if _is_small(fact, rule)}
    measures = list(_grouped(results.facts, "analysis", "group", "measure"))
    for facts in measures:
        _levels(facts, rule, hidden)
    for facts in _grouped(results.facts, "analysis", "measure"):
        _tables(facts, rule, hidden)
    for facts in measures:
        _followers(facts, rule, hidden)
    # A group whose size is hidden in one analysis may be the whole sample of another.
    hidden.covers.discard(total)
    hidden.small |= {place for place, rows in hidden.rows.items() if rule.gives_away(rows)}
    hidden.covered |= {place for place, rows in hidden.rows.items() if rows in hidden.covers} - hidden.small
    return [_shown(fact, rule, hidden, total) for fact in results.facts], hidden
