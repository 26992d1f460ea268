"""Measurement invariance in words: how far it holds, which items differ, and what that does to the score."""

from __future__ import annotations

from collections.abc import Iterator

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Block, Paragraph, Ref, Text
from hdpsych.report.phrases import named, named_levels
from hdpsych.report.sections.factor.invariance_tables import (
    failed_step,
    has_doubtful_fit,
    has_too_few_people,
    items_table,
    items_with,
    means_are_comparable,
    means_table,
    parameter_figures,
    score_bias,
    sizes_table,
    step_value,
    steps_of,
    steps_table,
)
from hdpsych.report.sections.models import (
    MOST_EXPLAINED,
    SHOWN_FINDINGS,
    advice,
    first_few,
    group_name,
    half_sentence,
    item_name,
    pool_design,
)
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import Flaw, Part, View
from hdpsych.results.catalogue.factor.invariance import DMACS_LIMIT, InvarianceSpec
from hdpsych.results.query import Facts
from hdpsych.results.support import adequate_for_factors

TITLE = "Measurement invariance"

_WHAT_HOLDS = {
    "configural": "only the pattern of factors was shown to be alike, so neither means nor variances can be compared",
    "thresholds": "invariance held up to the thresholds, so neither means nor variances can be compared",
    "loadings": "invariance held up to the loadings (metric), so the factors' variances and covariances can be "
    "compared, but not their means",
    "intercepts": "invariance held up to the intercepts (scalar), so means can be compared",
    "residuals": "invariance held up to the residuals (strict), so means can be compared, and the items are equally "
    "precise",
}
_ESTIMATORS = {"wlsmv": "WLSMV", "ml": "maximum likelihood", "mlr": "robust full-information maximum likelihood"}


def _sizes(view: View[InvarianceSpec], facts: Facts) -> dict[str, float]:
    """The dMACS of the items that are no anchors, the largest first."""
    sizes = {item: facts.value("dmacs", item, view.options.variable) for item in items_with(facts, "anchor", 0)}
    known = {item: size for item, size in sizes.items() if size is not None}
    return dict(sorted(known.items(), key=lambda pair: -pair[1]))


def _items_that_matter(view: View[InvarianceSpec], facts: Facts) -> list[str]:
    if has_too_few_people(facts) or any(fact.value for fact in facts.all("circular")):
        return []
    shown_to_differ = {*items_with(facts, "beyond_chance", 1), *items_with(facts, "blamed", 1)}
    return [item for item, size in _sizes(view, facts).items() if size >= DMACS_LIMIT and item in shown_to_differ]


def _direction(view: View[InvarianceSpec], facts: Facts, item: str, brief: bool) -> str:
    """In the level furthest from the first. A loading that differs can leave the item's mean alone."""
    variable, name = view.options.variable, item_name(view, item)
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
    group = group_name(view, largest.versus, view.options.variable)
    return (
        f"This moved the {score} of {view.name(largest.term)} in {group} "
        f"by {fmt.shown(bias)} points (95% CI {fmt.span(bias.lower, bias.upper)}), or {fmt.shown(in_sds)} SD."
    )


def _explanation(view: View[InvarianceSpec], facts: Facts, brief: bool = False) -> str:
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


def _flaws(view: View[InvarianceSpec], facts: Facts) -> list[Flaw]:
    items = _items_that_matter(view, facts)
    subject = (facts.measure, facts.group, view.options.variable, *sorted(items))
    return [Flaw(subject, _explanation(view, facts, brief=True))] if items else []


def _level_sentence(view: View[InvarianceSpec], facts: Facts) -> str:
    opening = f"For {view.label(facts)} by {view.name(view.options.variable)}"
    if has_too_few_people(facts):
        return f"{opening}, a level had too few people to show invariance or the lack of it."
    if failed_step(view, facts) == "configural":
        return f"{opening}, the configural model fitted poorly, so no level of invariance was shown."
    holding = [step for step in steps_of(facts) if step_value(view, facts, "holds", step) == 1]
    if not holding:
        return f"{opening}, no level of invariance was shown."
    if free := view.options.free:
        opening += f", with {words(map(view.name, free), 5)} left free (partial invariance)"
        if means_are_comparable(view, facts):
            allowed = "latent means can be compared, but not sums"
            return f"{opening}, the other items were invariant up to the {holding[-1]}, so {allowed}."
    return f"{opening}, {_WHAT_HOLDS[holding[-1]]}."


def _fit_sentence(view: View[InvarianceSpec], facts: Facts) -> str:
    if has_doubtful_fit(view, facts):
        return "The fit of the configural model was doubtful, so the tests are only approximate."
    return ""


def _stop_sentence(view: View[InvarianceSpec], facts: Facts) -> str:
    """Why no higher level holds."""
    failed = failed_step(view, facts)
    if failed == "configural":
        return ""
    if failed:
        if blamed := items_with(facts, "blamed", 1):
            return f"The {failed} differed, and score tests pointed to {words(map(view.name, blamed), 5)}."
        return f"The {failed} differed, but no single item was found to blame."
    last = steps_of(facts)[-1]
    if step_value(view, facts, "converged", last) == 0:
        return f"The {last} step had no solution, so it is untested."
    if step_value(view, facts, "admissible", last) == 0:
        return f"The {last} step was inadmissible, so it is untested."
    return ""


def _is_invalidated(view: View[InvarianceSpec], facts: Facts) -> bool:
    for notice in view.results.notices:
        is_here = notice.analysis == facts.analysis and notice.group in ("", facts.group)
        if is_here and notice.measure in ("", facts.measure) and notice.weight == "invalidates":
            return True
    return False


def _caveat(view: View[InvarianceSpec], facts: Facts) -> str:
    """A step that holds is only one that was not rejected."""
    if not means_are_comparable(view, facts):
        return ""
    free = view.options.free
    differing = [item for item in items_with(facts, "beyond_chance", 1) if item not in free]
    if differing:
        return f"Despite that rule, {words(map(view.name, differing), 5)} differed beyond chance."
    if _is_invalidated(view, facts):
        return "Given the warnings, this is no evidence that the whole scale is invariant."
    adequate = adequate_for_factors(len(facts.terms("dmacs")))
    if any(fact.value is None or fact.value < adequate for fact in facts.all("people")):
        return "With so few people, an important difference could have been missed."
    return ""


def _findings(view: View[InvarianceSpec], facts: Facts) -> Text:
    if has_too_few_people(facts):
        return _level_sentence(view, facts)
    sentences = [_level_sentence, _fit_sentence, _stop_sentence, _explanation, _caveat]
    return joined(sentence(view, facts) for sentence in sentences)


def _methods(view: View[InvarianceSpec]) -> Text:
    options = view.options
    variable, estimator = view.name(options.variable), options.estimator or "wlsmv"
    design = f"between the levels of {variable} was tested in nested multi-group factor models"
    if options.across:
        design = (
            f"across {variable} was tested in nested factor models of the linked ratings, with each item's residuals "
            "correlated"
        )
    sentences = [f"Measurement invariance {design}, estimated by {_ESTIMATORS[estimator]}."]
    if estimator == "wlsmv":
        sentences.append(
            f"Thresholds, loadings, intercepts and residual variances were made equal in turn {view.cite('wu2016')}, "
            f"and compared by scaled and shifted difference tests {view.cite('satorra2000')}."
        )
    else:
        tests = (
            f"scaled difference tests {view.cite('satorra2001')}" if estimator == "mlr" else "likelihood-ratio tests"
        )
        sentences.append(
            f"Loadings, intercepts and residual variances were made equal in turn, and compared by {tests}."
        )
    if options.rule == "difference":
        sentences.append("The significance level of .05 was divided among the steps.")
    else:
        sentences.append(f"Steps were judged by the change in {options.rule.upper()} {view.cite('chen2007')}.")
    if options.free:
        sentences.append(f"The loading, intercept and residual variance of {words(options.free, 12)} stayed free.")
    sentences.append(
        "Where a step failed, items were released one by one by Holm-adjusted score tests. Differences in expected "
        f"answers came from the configural model, with levels linked by the other items {view.cite('haebara1980')}. "
        f"A dMACS {view.cite('nye2011')} of {fmt.fixed(DMACS_LIMIT)} or more was taken as important."
    )
    return joined(sentences)


def _blocks(view: View[InvarianceSpec], number: int, facts: Facts, findings: Text) -> list[Block]:
    steps = steps_table(view, number, facts)
    pointer = text("{} gives the steps for {}.", Ref(steps.id), view.label(facts))
    blocks: list[Block] = [Paragraph(joined([findings, pointer])), steps]
    for table in (sizes_table(view, number, facts), means_table(view, number, facts)):
        if table is not None:
            blocks.append(table)
    return [*blocks, *parameter_figures(view, number, facts)]


def part(view: View[InvarianceSpec]) -> Part:
    cells = view.with_values("converged")
    if not cells:
        return Part("No comparison could be made.", _methods(view), [Paragraph("No comparison could be made.")])
    cells.sort(key=lambda facts: not failed_step(view, facts))
    each = [_findings(view, facts) for facts in cells]
    findings = first_few(each)
    # The findings open the section in one piece, so that it can leave them out if the summary has them.
    openings = [findings, *[""] * (SHOWN_FINDINGS - 1), *each[SHOWN_FINDINGS:]]
    blocks: list[Block] = []
    details: list[Block] = []
    for number, facts in enumerate(cells, 1):
        blocks += _blocks(view, number, facts, openings[number - 1])
        if table := items_table(view, number, facts):
            details.append(table)
    return Part(findings, _methods(view), blocks, details, [flaw for facts in cells for flaw in _flaws(view, facts)])


def design(view: View[InvarianceSpec]) -> Iterator[str]:
    options = view.options
    yield from pool_design(options, options.model)
    if options.across and options.subject:
        yield f"Ratings were linked by {named(view.results, options.subject)}."
    if options.half:
        yield half_sentence(view, options.half)
    if options.levels:
        levels = named_levels(view, options.variable, options.levels)
        yield f"It compared {levels}, with the first as the reference."
