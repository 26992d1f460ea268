"""Applying criteria to results. What was not analysed is never a pass."""

from __future__ import annotations

from dataclasses import replace
from math import ceil

from hdpsych.results import catalogue
from hdpsych.results.catalogue import declared
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.criteria.checks import check
from hdpsych.results.criteria.evidence import Source, counted_sources, sources_by_scale
from hdpsych.results.criteria.judgement import NOT_ASSESSED, Judgement, all_of, any_of, blocked
from hdpsych.results.criteria.sensitivity import Rerun, under_variants
from hdpsych.results.model import Check, Fact, Results, Verdict
from hdpsych.results.reasons import Reason
from hdpsych.results.variants import counterparts, main_results, under_variant
from hdpsych.spec.criteria import Criteria, Property, Rule, Test

ANALYSIS = catalogue.VERDICTS
_KINDS_THAT_MAKE_A_COLUMN_A_SCALE = ("icc", "change", "roc")
_LACKING = (Reason.PARTLY_LACKING, Reason.NO_LIMIT, Reason.CIRCULAR)


def _counts_for(rule: Rule, source: Source) -> bool:
    if rule.only and not source.flag(declared(rule.only)):
        return False
    return not (rule.unless and source.flag(declared(rule.unless)))


def _judge_tests(tests: list[Test], counted: list[Source], sources: list[Source]) -> tuple[Judgement, list[Check]]:
    """Tests on one kind of analysis. Each of its models must pass one of them; a percentage pools the models."""
    statistics = [declared(test.statistic) for test in tests]
    bearing = [source for source in counted if source.failure() or any(map(source.all, statistics))]
    bearing = counted_sources(bearing, tests[0].kinds)
    models = [bearing] if tests[0].as_percent else [[source] for source in bearing]
    parts = [failure for source in bearing if (failure := source.failure())]
    checks: list[Check] = []
    for model in models:
        outcomes = [outcome for test in tests if (outcome := check(test, model, sources))]
        checks += [made for _, made in outcomes]
        if outcomes:
            parts.append(any_of(judgement for judgement, _ in outcomes))
    return all_of(parts), checks


def _without_evidence(rule: Rule, counted: list[Source]) -> Judgement:
    for test in rule.tests:
        if any(source.kind in test.kinds and test.statistic in source.circular for source in counted):
            return blocked(Reason.CIRCULAR)
    if any(source.kind in rule.begun_by for source in counted):
        return Judgement("indeterminate", reason=Reason.PARTLY_LACKING)
    return NOT_ASSESSED


def _judge_rule(rule: Rule, sources: list[Source]) -> tuple[Judgement, list[Check]]:
    """One kind of analysis must bear the rule out."""
    counted = [source for source in sources if _counts_for(rule, source)]
    tests_by_kind: dict[tuple[object, ...], list[Test]] = {}
    for test in rule.tests:
        tests_by_kind.setdefault((test.kinds, test.as_percent), []).append(test)
    judged = [_judge_tests(tests, counted, sources) for tests in tests_by_kind.values()]
    judgement = any_of(judgement for judgement, _ in judged)
    if judgement == NOT_ASSESSED:
        judgement = _without_evidence(rule, counted)
    elif judgement.grade == "sufficient" and any(other.firm and other.grade == "insufficient" for other, _ in judged):
        judgement = Judgement("sufficient", reason=Reason.MIXED)
    return judgement, [made for _, checks in judged for made in checks]


def _applies(rule: Rule, sources: list[Source]) -> bool:
    kinds = {source.kind for source in sources}
    if rule.replaced_by in kinds and not rule.kinds & kinds:
        return False
    if not rule.when:
        return True
    kind, _, statistic = rule.when.partition(".")
    of_kind = [source for source in sources if source.kind == kind]
    if rule.asked:
        of_kind = [source for source in of_kind if source.was_asked(rule.asked)]
    return any(not statistic or source.all(declared(statistic)) or source.failure() for source in of_kind)


def _deciding_analysis(judgement: Judgement, checks: list[Check], rules: list[Rule], sources: list[Source]) -> str:
    if checks:
        return next((made.analysis for made in checks if made.grade == judgement.grade), checks[0].analysis)
    if judgement == NOT_ASSESSED:
        return ""
    kinds = {kind for rule in rules for kind in rule.kinds}
    return next((source.analysis for source in sources if source.kind in kinds), "")


def _with_preconditions(
    judgement: Judgement, demands: Property, sources: list[Source], earlier: dict[str, Verdict]
) -> Judgement:
    if judgement == NOT_ASSESSED or judgement.blocked:
        return judgement
    given = earlier.get(demands.given or "")
    if given and given.grade != "sufficient":
        return blocked(Reason.GIVEN_UNMET, given=given.title.lower())
    models = counted_sources(sources, ("cfa",)) + counted_sources(sources, ("rasch",))
    if demands.one_dimensional and not any(1 in model.flags_on_scale("one_dimensional") for model in models):
        return blocked(Reason.NOT_ONE_DIMENSIONAL)
    # A failure needs no such caution: however the other property fell, this one would not be sufficient.
    if given and not given.firm and judgement.grade == "sufficient":
        needs = [given.needed_n] if judgement.firm else [given.needed_n, judgement.needed]
        needed = None if None in needs else max(need or 0 for need in needs)
        if judgement.firm:
            judgement = Judgement("sufficient", reason=Reason.GIVEN_PROVISIONAL, words={"given": given.title})
        return replace(judgement, needed=needed)
    return judgement


def _about(people: int | None) -> int | None:
    """Rounded up, since it is only a forecast."""
    if people is None:
        return None
    step = 5 if people < 200 else 10 if people < 1000 else 100
    return step * ceil(people / step)


def _verdict(demands: Property, sources: list[Source], earlier: dict[str, Verdict], blank: Verdict) -> Verdict:
    rules = [rule for rule in demands.rules.values() if _applies(rule, sources)]
    judged = [_judge_rule(rule, sources) for rule in rules]
    checks = [made for _, checks in judged for made in checks]
    judgement = _with_preconditions(all_of(judgement for judgement, _ in judged), demands, sources, earlier)
    lacks_an_analysis = judgement == NOT_ASSESSED or judgement.reason in _LACKING
    return replace(
        blank,
        grade=judgement.grade,
        checks=checks,
        note=judgement.note,
        reason=judgement.reason,
        analysis=_deciding_analysis(judgement, checks, rules, sources),
        advice=blank.advice if lacks_an_analysis else "",
        firm=judgement.firm,
        needed_n=_about(judgement.needed),
    )


def _default_scales(results: Results, sources: dict[str, list[Source]]) -> list[str]:
    """The study's scales and banks, and any column whose reliability, change or accuracy was analysed."""
    names = [scale.name for scale in results.scales]
    for name, its_sources in sources.items():
        if any("/" in source.analysis or source.kind in _KINDS_THAT_MAKE_A_COLUMN_A_SCALE for source in its_sources):
            names.append(name)
    return [name for name in dict.fromkeys(names) if name not in results.comparators]


def _reruns(results: Results, name: str, criteria: Criteria) -> list[Rerun]:
    """Under a variant each property is judged by itself, so that a fall in α shows even if the structure fails."""
    unconditional = {"given": None, "one_dimensional": False}
    properties = {key: demands.model_copy(update=unconditional) for key, demands in criteria.properties.items()}
    apart = criteria.model_copy(update={"properties": properties})
    return [
        Rerun(
            variant,
            lambda variable: results.titles.get(variable, variable),
            {(made.scale, made.property): made for made in judge(under_variant(variant, results), name, apart)},
            counterparts(variant, results),
        )
        for variant in results.variants
    ]


def judge(results: Results, name: str, criteria: Criteria) -> list[Verdict]:
    verdicts: list[Verdict] = []
    reruns = _reruns(results, name, criteria)
    results = main_results(results)
    sources = sources_by_scale(results, criteria.ignore)
    single_items = {scale.name for scale in results.scales if len(scale.items) == 1}
    for scale in criteria.scales or _default_scales(results, sources):
        earlier: dict[str, Verdict] = {}
        for key, demands in criteria.properties.items():
            title = demands.title or key.replace("_", " ").capitalize()
            applies = not (demands.of_items and scale in single_items)
            blank = Verdict(name, scale, key, title, "not assessed", [], "", "", demands.advice, applies, firm=False)
            its_sources = sources.get(scale, [])
            verdict = _verdict(demands, its_sources, earlier, blank) if applies else blank
            earlier[key] = under_variants(verdict, its_sources, reruns)
        verdicts += earlier.values()
    return verdicts


def as_facts(verdict: Verdict) -> list[Fact]:
    """For results.csv, and so for `compare` and `--check`. The grade is a statistic."""
    n = min((made.n for made in verdict.checks if made.n), default=None)

    def row(kind: str, statistic: StatisticName, value: float) -> Fact:
        catalogue.statistic(kind, statistic)  # refuses a statistic of the other kind
        return Fact(kind, "", verdict.scale, verdict.property, verdict.criteria, statistic, value, n=n, type=kind)

    facts = [row(ANALYSIS, declared(verdict.grade.replace(" ", "_")), 1.0)]
    if verdict.grade != "not assessed":
        facts.append(row(catalogue.CERTAINTY, statistic="firm", value=1.0 if verdict.firm else 0.0))
    if verdict.needed_n:
        facts.append(row(catalogue.CERTAINTY, statistic="needed_n", value=float(verdict.needed_n)))
    return facts
