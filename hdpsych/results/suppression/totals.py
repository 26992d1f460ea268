"""What must go with a small count: the rest of a known total, and statistics that it could be solved from."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from hdpsych.results.catalogue import entry_for
from hdpsych.results.model import Fact, Results
from hdpsych.results.suppression.rule import Hidden, Rule, Rules


def grouped(facts: Iterable[Fact], *fields: str) -> list[list[Fact]]:
    """The facts in lists that agree in these fields."""
    groups: dict[tuple[str, ...], list[Fact]] = defaultdict(list)
    for fact in facts:
        groups[tuple(getattr(fact, name) for name in fields)].append(fact)
    return list(groups.values())


def counts_people(fact: Fact) -> bool:
    entry = entry_for(fact)
    return entry is not None and entry.privacy == "people"


def hide_groups(results: Results, rules: Rules, hidden: Hidden) -> None:
    """The levels of each analysis's `by`, which add up to the sample."""
    total = results.flow[-1].rows or 0
    for record in results.analyses:
        rule = rules.for_groups(record.name)
        sizes = {(record.name, group): rows or 0 for group, rows in record.groups.items()}
        for group in rule.in_partition(sizes, set(), total):
            hidden.covering_sizes.add(sizes[group])
            if rule.gives_away(sizes[group]):
                hidden.small_groups.add(group)
            else:
                hidden.covering_groups.add(group)


def _gives_a_levels_size(fact: Fact) -> bool:
    entry = entry_for(fact)
    return entry is not None and entry.term_is_group and bool(fact.term and fact.n)


def _is_about_level(fact: Fact, level: str, variable: str) -> bool:
    if fact.type != "groups":
        return fact.term == level and fact.versus == variable
    # In `groups`, versus is the other level of a pair; only a count has a category there.
    return fact.term == level or (fact.versus == level and fact.statistic != "count")


def hide_levels(facts: list[Fact], rule: Rule, hidden: Hidden) -> None:
    """The levels that one measure is compared between, which add up to its group."""
    first = facts[0]
    sized = [fact for fact in facts if _gives_a_levels_size(fact)]
    # `groups` has one grouping variable, whose adjusted means may rest on fewer rows than its raw ones.
    # Elsewhere there may be several variables, and versus names each.
    for of_variable in grouped(sized, "statistic" if first.type == "groups" else "versus"):
        sizes = {fact.term: fact.n or 0 for fact in of_variable}
        for level in rule.in_partition(sizes, set(), hidden.rows_of(first)):
            is_small = rule.gives_away(sizes[level])
            if is_small:
                hidden.with_small_level.add((first.analysis, first.group, first.measure))
            else:
                hidden.covering_sizes.add(sizes[level])
            for fact in facts:
                if not _is_about_level(fact, level, of_variable[0].versus):
                    continue
                if is_small or counts_people(fact):
                    hidden.values.add(fact.key)
                else:
                    hidden.sizes.add(fact.key)


def _lines(facts: list[Fact]) -> list[tuple[list[Fact], bool]]:
    """Each list of counts with a known sum, and whether that sum is the rows of their group."""
    counts = [fact for fact in facts if counts_people(fact) and fact.value is not None]
    cells = [fact for fact in counts if fact.statistic == "count"]
    gaps_by_level = [fact for fact in counts if fact.statistic == "rows_with_gaps" and fact.term]
    gaps_by_reason = [fact for fact in counts if fact.statistic == "gaps"]

    lines = grouped(counts, "statistic", "term", "versus")  # one count across the groups
    lines += grouped(gaps_by_level, "group", "versus")
    lines += grouped(gaps_by_reason, "group", "term")
    categories: list[list[Fact]] = []
    if facts[0].type == "groups":  # the rows and the columns of a cross-table
        lines += grouped(cells, "group", "term") + grouped(cells, "group", "versus")
    else:
        categories = grouped((fact for fact in cells if not fact.versus), "group")
    return [(line, False) for line in lines] + [(line, True) for line in categories]


def hide_cells(facts: list[Fact], rule: Rule, hidden: Hidden) -> None:
    """The counts of one analysis and measure. A cell hidden for one line can expose another, so this repeats."""
    lines = _lines(facts)
    settled = False
    while not settled:
        hidden_before = len(hidden.values)
        for line, sums_to_rows in lines:
            total = hidden.rows_of(line[0]) if sums_to_rows else None
            sizes: dict[tuple[str, ...], float] = {fact.key: fact.value or 0 for fact in line}
            to_hide = rule.in_partition(sizes, hidden.values, total)
            hidden.values |= to_hide
            if sums_to_rows and not line[0].group:
                hidden.covering_sizes |= {sizes[key] for key in to_hide}
        settled = len(hidden.values) == hidden_before


SOLVABLE_CATEGORIES = 3
"""An item's n, mean and SD are three equations in its answer counts, and so give away up to three of them."""


def reveals(fact: Fact) -> str:
    entry = entry_for(fact)
    return entry.reveals if entry else ""


def _lopsided_yes_or_no(facts: list[Fact], rule: Rule) -> set[str] | None:
    """If the measure is a yes or no coded as a number, the terms whose mean implies a small count."""
    overall = [fact for fact in facts if not fact.term and not fact.versus and fact.value is not None]
    low = next((fact.value for fact in overall if fact.statistic == "min"), None)
    high = next((fact.value for fact in overall if fact.statistic == "max"), None)
    mean = next((fact.value for fact in overall if fact.statistic == "mean"), None)
    if low is None or mean is None or high != low + 1:
        return None
    means = [fact for fact in facts if fact.statistic == "mean"]
    return {fact.term for fact in means if rule.splits((mean - low) * (fact.n or 0), fact.n)}


def _from_counts(facts: list[Fact], already_hidden: list[Fact], rule: Rule) -> Iterator[Fact]:
    terms = {fact.term for fact in already_hidden if fact.statistic == "count"}
    categories = Counter(
        fact.term for fact in facts if fact.statistic == "count" and fact.type == "describe" and fact.versus
    )
    lopsided = _lopsided_yes_or_no(facts, rule)
    if lopsided is not None:
        categories[""] = 2
        terms |= lopsided
    for fact in facts:
        if terms and reveals(fact) == "cells":
            yield fact
        if fact.term not in terms:
            continue
        is_item = categories[fact.term] > 0
        is_solvable = is_item and categories[fact.term] <= SOLVABLE_CATEGORIES
        if fact.statistic == "percent" or (is_item and fact.statistic == "count"):
            yield fact
        if is_solvable and fact.is_one_of("mean", "sd"):
            yield fact


def _from_gaps(facts: list[Fact], already_hidden: list[Fact]) -> Iterator[Fact]:
    hidden_rows = [fact for fact in already_hidden if fact.statistic == "rows_with_gaps"]
    overall_is_hidden = any(not fact.term for fact in hidden_rows)
    variables = {fact.versus for fact in hidden_rows if fact.term}
    for fact in facts:
        if reveals(fact) == "cells" and fact.versus in variables:
            yield fact
        if overall_is_hidden and fact.is_one_of("gaps", "missing_pct") and fact.value:
            yield fact


def _from_accuracy(facts: list[Fact], already_hidden: list[Fact]) -> list[Fact]:
    cutoffs = {fact.term for fact in already_hidden if reveals(fact) == "accuracy"}
    return [fact for fact in facts if reveals(fact) == "accuracy" and fact.term in cutoffs]


def _from_changers(facts: list[Fact], already_hidden: list[Fact]) -> list[Fact]:
    """Those who improved and those who worsened add up to those beyond the detectable change."""
    if any(reveals(fact) == "changers" or fact.statistic == "beyond_mdc_pct" for fact in already_hidden):
        return [fact for fact in facts if reveals(fact) == "changers"]
    return []


def hide_followers(facts: list[Fact], rule: Rule, hidden: Hidden) -> None:
    already_hidden = [fact for fact in facts if fact.key in hidden.values]
    if any(fact.statistic == "subjects_left_out" for fact in already_hidden):  # they are the rows less the pairs
        hidden.sizes |= {fact.key for fact in facts}
    followers = [
        *_from_counts(facts, already_hidden, rule),
        *_from_gaps(facts, already_hidden),
        *_from_accuracy(facts, already_hidden),
        *_from_changers(facts, already_hidden),
    ]
    hidden.values |= {fact.key for fact in followers}
