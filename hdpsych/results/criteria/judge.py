"""Applying criteria to results. What was not analysed is never a pass."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from dataclasses import replace

from hdpsych.results.criteria.evidence import Source, sources_by_scale
from hdpsych.results.criteria.spec import Criteria, Property, Rule, Test
from hdpsych.results.model import Check, Fact, Grade, Results, Verdict

ANALYSIS = "criteria"
NO_LIMIT = "its limit was not estimated"
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_BEST_FIRST: list[Grade] = ["sufficient", "indeterminate", "insufficient", "not assessed"]


def _any(grades: Iterable[Grade]) -> Grade:
    return min(grades, key=_BEST_FIRST.index, default="not assessed")


def _all(grades: Iterable[Grade]) -> Grade:
    """Evidence for only some of the parts is indeterminate."""
    seen = set(grades)
    if "insufficient" in seen:
        return "insufficient"
    return "not assessed" if not seen else seen.pop() if len(seen) == 1 else "indeterminate"


def _limit(test: Test, sources: Sequence[Source]) -> float | None:
    """Of several facts that could be the limit, the strictest."""
    if not test.limit_kind:
        return float(test.limit)
    facts = (fact for own in _overall(sources, [test.limit_kind]) for fact in own.facts.get(test.limit, []))
    return (min if "<" in test.relation else max)(
        (fact.value for fact in facts if fact.value is not None), default=None
    )


def _overall(sources: Sequence[Source], kinds: Sequence[str]) -> list[Source]:
    """An analysis of the whole sample outranks one of its subgroups, whose range is restricted."""
    whole = {own.design for own in sources if not own.group}
    return [own for own in sources if own.kind in kinds and not (own.group and own.design in whole)]


def _check(test: Test, sources: Sequence[Source], limit: float | None) -> Check | None:
    """On the worst of the values, or on the share of the flags."""
    pairs = [(own, fact) for own in sources for fact in own.facts.get(test.statistic, [])]
    if not pairs:
        return None
    known = [(own, fact) for own, fact in pairs if fact.value is not None]
    worst = (max if "<" in test.relation else min)(known or pairs, key=lambda pair: round(pair[1].value or 0, 9))
    (source, fact), value = worst, worst[1].value
    note = next(filter(None, (own.fault(each) for own, each in pairs)), "")
    sizes = [source.size(fact)]
    if test.as_percent and known:
        value, sizes = 100 * sum(each.value or 0 for _, each in known) / len(pairs), [each.n for _, each in known]
    grade: Grade = "indeterminate"
    if value is not None and limit is not None and not note:
        passed = _RELATIONS[test.relation](round(value, 12), round(limit, 12))
        grade = "insufficient" if not passed else "sufficient" if test.as_percent or known == pairs else grade
        untested = 100 * (len(pairs) - len(known)) / len(pairs)
        if test.as_percent and not passed and _RELATIONS[test.relation](round(value + untested, 12), limit):
            grade, note = "indeterminate", "it turns on hypotheses that could not be tested"
    if grade == "indeterminate" and not note:
        note = NO_LIMIT if value is not None and limit is None else "a value is empty"
    count = len(pairs) if test.as_percent else sum(bool(each.term) for _, each in pairs) or len(pairs)
    place = source.analysis, "" if test.as_percent else source.group, count
    n = min(filter(None, sizes), default=None)
    return Check(test.statistic, test.as_percent, test.relation, test.limit, limit, value, n, grade, *place, note)


def _rule(rule: Rule, every: Sequence[Source]) -> tuple[Grade, list[Check]]:
    """One kind of analysis must bear it out, by any of its tests, in each of its models."""
    counted = [own for own in every if (not rule.only or own.flag(rule.only)) and not own.flag(rule.unless or "")]
    grades, checks = [], []
    for kinds, pooled in dict.fromkeys((test.kinds, test.as_percent) for test in rule.tests):
        tests = [test for test in rule.tests if (test.kinds, test.as_percent) == (kinds, pooled)]
        wanted = {"converged", *(test.statistic for test in tests)}
        sources = _overall([own for own in counted if not wanted.isdisjoint(own.facts)], kinds)
        of_models: list[Grade] = []
        for model in [sources] if pooled else [[own] for own in sources]:
            found = [check for test in tests if (check := _check(test, model, _limit(test, every)))]
            checks += found
            if found or any(
                fact.value == 0 and not fact.term for own in model for fact in own.facts.get("converged", [])
            ):
                of_models.append(_any(check.grade for check in found) if found else "indeterminate")
        grades.append(_all(of_models))
    begun = any(own.kind in rule.begun_by for own in counted)
    return "indeterminate" if _any(grades) == "not assessed" and begun else _any(grades), checks


def _applies(rule: Rule, sources: Sequence[Source]) -> bool:
    kind, _, statistic = (rule.when or "").partition(".")
    return not kind or any(own.kind == kind and (not statistic or statistic in own.facts) for own in sources)


def _verdict(own: Property, sources: Sequence[Source], earlier: dict[str, Verdict], blank: Verdict) -> Verdict:
    rules = [rule for rule in own.rules.values() if _applies(rule, sources)]
    judged = [_rule(rule, sources) for rule in rules]
    grade, note = _all(grade for grade, _ in judged), ""
    kinds = {kind for rule in rules for kind in [*rule.begun_by, *(kind for test in rule.tests for kind in test.kinds)]}
    checks = [check for _, checks in judged for check in checks]
    if own.given and grade != "not assessed" and earlier[own.given].grade != "sufficient":
        grade, note = "indeterminate", f"It cannot be judged unless {earlier[own.given].title.lower()} is sufficient."
    elif grade == "indeterminate" and not any(check.note for check in checks):
        note = "Part of the evidence is lacking."
    if (own.given and note) or any(check.note not in ("", NO_LIMIT) for check in checks):
        blank = replace(blank, advice="")  # the analysis that it advises is there
    deciding = [check.analysis for check in checks if check.grade == grade] or [check.analysis for check in checks]
    ran = [source.analysis for source in sources if source.kind in kinds and grade != "not assessed"]
    return replace(blank, grade=grade, checks=checks, note=note, analysis=next(iter(deciding + ran), ""))


def _default_scales(results: Results, sources: dict[str, list[Source]]) -> list[str]:
    """The study's scales and banks, and any column whose reliability, change or accuracy was analysed."""
    others = [
        n for n, own in sources.items() if any("/" in s.analysis or s.kind in ("icc", "change", "roc") for s in own)
    ]
    return list(dict.fromkeys([*(scale.name for scale in results.scales), *others]))


def judge(results: Results, name: str, criteria: Criteria) -> list[Verdict]:
    verdicts: list[Verdict] = []
    sources = sources_by_scale(results, criteria.ignore)
    single = {scale.name for scale in results.scales if len(scale.items) == 1}
    for scale in criteria.scales or _default_scales(results, sources):
        earlier: dict[str, Verdict] = {}
        for key, own in criteria.properties.items():
            title, applies = own.title or key.replace("_", " ").capitalize(), not (own.of_items and scale in single)
            blank = Verdict(name, scale, key, title, "not assessed", [], "", "", own.advice, applies)
            earlier[key] = _verdict(own, sources.get(scale, []), earlier, blank) if applies else blank
        verdicts += earlier.values()
    return verdicts


def as_fact(verdict: Verdict) -> Fact:
    """For results.csv, and so for `compare` and `--check`: the grade is the statistic."""
    n = min((check.n for check in verdict.checks if check.n), default=None)
    key = (ANALYSIS, "", verdict.scale, verdict.property, verdict.criteria, verdict.grade.replace(" ", "_"))
    return Fact(*key, 1.0, None, None, n, ANALYSIS)
