"""DIF that matters, in plain words: which item, which way, by how much, and what to do."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from hdpsych.report import numbers as fmt
from hdpsych.report.sections.dif.tables import compared_variables, is_chance_flag
from hdpsych.report.sections.item_bias import MOST_EXPLAINED, advice, group_name, item_name
from hdpsych.report.view import Flaw, View
from hdpsych.results.query import Facts

CROSSING_SHARE = 0.25
"""Curves count as crossing if their gap in one direction reaches this share of their gap in the other."""


def _items_that_matter(view: View, facts: Facts, variable: str) -> list[str]:
    """Flagged, beyond chance and not negligible; the largest first."""
    sizes = {}
    for item in facts.terms("categories"):
        size = facts.value("r2_total", item, variable)
        is_flagged = facts.value("flagged", item, variable) and not is_chance_flag(facts, item, variable)
        if is_flagged and size is not None and size >= view.options["r2_change"]:
            sizes[item] = size
    return sorted(sizes, key=lambda item: -sizes[item])


def _direction(view: View, facts: Facts, item: str, variable: str) -> str:
    """From the expected scores of the two groups that lie furthest apart."""
    name = item_name(view, item)
    curves = facts.series(f"curves/{variable}").get("items", {}).get(item, {})
    gaps = {(one, other): np.subtract(curves[one], curves[other]) for one, other in combinations(curves, 2)}
    points = facts.get("score_difference", item, variable)
    size = "" if points.value is None else f", with a mean gap of {fmt.shown(points)} points"
    if not gaps:
        return f"the groups of {view.name(variable)} scored {name} differently{size}"
    (higher, lower), gap = max(gaps.items(), key=lambda pair: np.abs(pair[1]).mean())
    if gap.mean() < 0:
        higher, lower, gap = lower, higher, -gap
    higher, lower = group_name(view, higher, variable), group_name(view, lower, variable)
    if -gap.min() < CROSSING_SHARE * gap.max():
        return f"{higher} scored higher on {name} than {lower}{size}"
    where = "high" if gap.argmax() > gap.argmin() else "low"
    return f"{higher} scored higher on {name} than {lower} where the trait was {where}, and lower elsewhere{size}"


def flaws(view: View, facts: Facts) -> list[Flaw]:
    """One for each variable. A circular comparison shows no fault of an item."""
    found = []
    for variable in compared_variables(facts):
        items = _items_that_matter(view, facts, variable)
        if not items or facts.value("circular", versus=variable):
            continue
        directions = "; ".join(_direction(view, facts, item, variable) for item in items[:MOST_EXPLAINED])
        explanation = f"At the same level of {view.label(facts)}, {directions}. {advice(view, items)}"
        found.append(Flaw((facts.measure, facts.group, variable, *sorted(items)), explanation))
    return found
