"""A lack of invariance in plain words: which item, which way, what it does to the score, and what to do."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.sections.factor.invariance_tables import has_too_few_people, items_with, score_bias
from hdpsych.report.sections.item_bias import MOST_EXPLAINED, advice, group_name, item_name
from hdpsych.report.view import Flaw, View
from hdpsych.results.catalogue.factor.invariance import DMACS_LIMIT, InvarianceSpec
from hdpsych.results.query import Facts


def _sizes(view: View[InvarianceSpec], facts: Facts) -> dict[str, float]:
    """The dMACS of the items that are no anchors, the largest first."""
    sizes = {item: facts.value("dmacs", item, view.spec.variable) for item in items_with(facts, "anchor", 0)}
    known = {item: size for item, size in sizes.items() if size is not None}
    return dict(sorted(known.items(), key=lambda pair: -pair[1]))


def _items_that_matter(view: View[InvarianceSpec], facts: Facts) -> list[str]:
    if has_too_few_people(facts) or any(fact.value for fact in facts.all("circular")):
        return []
    shown_to_differ = {*items_with(facts, "beyond_chance", 1), *items_with(facts, "blamed", 1)}
    return [item for item, size in _sizes(view, facts).items() if size >= DMACS_LIMIT and item in shown_to_differ]


def _direction(view: View[InvarianceSpec], facts: Facts, item: str, brief: bool) -> str:
    """In the level furthest from the first. A loading that differs can leave the item's mean alone."""
    variable, name = view.spec.variable, item_name(view, item)
    dmacs = fmt.shown(facts.get("dmacs", item, variable))
    size = "" if brief else f" (dMACS {dmacs}; {fmt.fixed(DMACS_LIMIT)} or more is important)"
    biases = [fact for fact in facts.all("item_bias") if fact.term == item and fact.value is not None]
    bias = max(biases, key=lambda fact: abs(fact.value or 0), default=None)
    if bias is None or bias.lower is None or bias.upper is None or bias.lower <= 0 <= bias.upper:
        return f"the groups differed on {name} in no clear direction{size}"
    higher, lower = bias.versus, facts.terms("people")[0]
    if bias.upper < 0:
        higher, lower = lower, higher
    return (
        f"{group_name(view, higher, variable)} scored {fmt.fixed(abs(bias.value or 0))} points higher on {name} "
        f"than {group_name(view, lower, variable)}{size}"
    )


def _effect_on_score(view: View[InvarianceSpec], facts: Facts, brief: bool) -> str:
    biases = [fact for fact in facts.all("sum_bias") if fact.value is not None]
    if not biases:
        return ""
    largest = max(biases, key=lambda fact: abs(facts.value("sum_bias_d", fact.term, fact.versus) or 0))
    score, bias = score_bias(view, largest)
    if brief:
        return f"This moved the {score} of {view.name(largest.term)} by {fmt.shown(bias)} points."
    in_sds = facts.get("sum_bias_d", largest.term, largest.versus)
    group = group_name(view, largest.versus, view.spec.variable)
    return (
        f"This moved the {score} of {view.name(largest.term)} in {group} "
        f"by {fmt.shown(bias)} points (95% CI {fmt.span(bias.lower, bias.upper)}), or {fmt.shown(in_sds)} SD."
    )


def explanation(view: View[InvarianceSpec], facts: Facts, brief: bool = False) -> str:
    """The first page has it ``brief``, and leaves the statistics to the section."""
    items = list(_sizes(view, facts))
    if not items:
        return ""
    directions = "; ".join(_direction(view, facts, item, brief) for item in items[:MOST_EXPLAINED])
    if len(items) > MOST_EXPLAINED:
        directions += f"; and {len(items) - MOST_EXPLAINED} more differed"
    sentences = [
        f"At the same level of {view.label(facts)}, {directions}.",
        _effect_on_score(view, facts, brief),
    ]
    if important := _items_that_matter(view, facts):
        sentences.append(advice(view, important))
    return " ".join(filter(None, sentences))


def flaws(view: View[InvarianceSpec], facts: Facts) -> list[Flaw]:
    items = _items_that_matter(view, facts)
    subject = (facts.measure, facts.group, view.spec.variable, *sorted(items))
    return [Flaw(subject, explanation(view, facts, brief=True))] if items else []
