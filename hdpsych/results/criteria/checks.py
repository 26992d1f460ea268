"""One test of a rule, such as `cfa.cfi > 0.95`, on the facts that bear on it."""

from __future__ import annotations

from dataclasses import replace

from hdpsych.results.catalogue import declared, entry_for
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.criteria.certainty import Finding, judge_flag, judge_number, passes
from hdpsych.results.criteria.evidence import Source, counted_sources
from hdpsych.results.criteria.judgement import Judgement, all_of, blocked
from hdpsych.results.model import Check, Fact, Grade
from hdpsych.results.reasons import Reason
from hdpsych.results.recorder import finite
from hdpsych.spec.criteria import Test
from hdpsych.stats.inference.intervals import Estimate


def _judged_facts(source: Source, statistic: StatisticName) -> list[Fact]:
    """Those of the statistic's corrected form, if the analysis gave that."""
    facts = source.all(statistic)
    entry = entry_for(facts[0]) if facts else None
    if entry and entry.gives_way_to:
        return source.all(entry.gives_way_to) or facts
    return facts


def _findings(sources: list[Source], statistic: StatisticName) -> list[Finding]:
    return [Finding(source, fact) for source in sources for fact in _judged_facts(source, statistic)]


def _worst(test: Test, findings: list[Finding]) -> Finding:
    """Of near ties, the first, so that every machine names the same one."""
    known = [finding for finding in findings if finding.fact.value is not None]
    worst = max if test.wants_low else min
    return worst(known or findings, key=lambda finding: round(finding.fact.value or 0, 9))


def _against_estimated_limit(test: Test, finding: Finding, limit: Finding) -> Judgement:
    """As the MDC against the MIC. Whatever is wrong with the limit is wrong with the comparison."""
    if obstacle := limit.obstacle():
        return obstacle
    judgement = judge_number(finding, test.relation, limit.fact.robust)
    if judgement.grade == "indeterminate":
        return judgement
    of_limit = limit.qualified(judgement.grade, is_clear=True, to_clear=None)
    return judgement if of_limit.firm else replace(of_limit, needed=None)


def _in_one_group(first: Finding, second: Finding) -> bool:
    return bool(first.fact.group) and (first.fact.by, first.fact.group) == (second.fact.by, second.fact.group)


def _against_its_limits(test: Test, finding: Finding, limits: list[Finding]) -> Judgement:
    """Where both were estimated by the same groups, a group is held to its own limit and not to another's."""
    applicable = limits
    if finding.fact.group:
        applicable = [limit for limit in limits if limit.fact.by != finding.fact.by or _in_one_group(limit, finding)]
    if not applicable:
        return blocked(Reason.NO_LIMIT)
    return all_of(_against_estimated_limit(test, finding, limit) for limit in applicable)


def _judge_values(test: Test, findings: list[Finding], sources: list[Source]) -> tuple[Judgement, float | None]:
    """Each value must meet the limit, or each of several estimated limits. Returns the strictest limit too."""
    if not test.limit_kind:
        limit = float(test.limit)
        return all_of(
            judge_number(finding, test.relation, Estimate(limit, limit, limit)) for finding in findings
        ), limit
    limits = _findings(counted_sources(sources, (test.limit_kind,)), declared(test.limit))
    values = [limit.fact.value for limit in limits if limit.fact.value is not None]
    if not values:
        return Judgement("indeterminate", reason=Reason.NO_LIMIT), None
    judgement = all_of(_against_its_limits(test, finding, limits) for finding in findings)
    same_group = [limit.fact.value for limit in limits if _in_one_group(limit, findings[0])]
    values = [value for value in same_group if value is not None] or values
    return judgement, min(values) if test.wants_low else max(values)


def _share_is_settled(test: Test, limit: float, set_flags: int, open_flags: int, total: int) -> bool:
    """Whether the share is on the same side of the limit however the open flags would fall."""
    lowest, highest = 100 * set_flags / total, 100 * (set_flags + open_flags) / total
    return passes(test.relation, lowest, limit) == passes(test.relation, highest, limit)


def _judge_share(test: Test, findings: list[Finding], limit: float) -> Judgement:
    flags = [judge_flag(finding) for finding in findings]
    total = len(flags)
    met = sum(flag.grade == "sufficient" for flag in flags)
    undecided = [flag for flag in flags if flag.grade == "indeterminate"]
    if not _share_is_settled(test, limit, met, len(undecided), total) or len(undecided) == total:
        obstacles = [flag for flag in undecided if flag.blocked]
        if not obstacles:
            return Judgement("indeterminate", reason=Reason.HYPOTHESES_UNDECIDED)
        return obstacles[0] if len(obstacles) == total else blocked(Reason.HYPOTHESES_UNTESTED)

    grade: Grade = "sufficient" if passes(test.relation, 100 * met / total, limit) else "insufficient"
    surely_met = sum(flag.firm and flag.grade == "sufficient" for flag in flags)
    open_flags = sum(not flag.firm for flag in flags)
    if _share_is_settled(test, limit, surely_met, open_flags, total):
        return Judgement(grade, firm=True)
    # Settle the unsure hypotheses one by one, the nearest first, until the share no longer turns on the rest.
    unsure = [flag for flag in flags if not flag.firm and flag.grade != "indeterminate"]
    for flag in sorted(unsure, key=lambda flag: (flag.needed is None, flag.needed or 0)):
        open_flags -= 1
        if flag.grade == "sufficient":
            surely_met += 1
        if _share_is_settled(test, limit, surely_met, open_flags, total):
            reason = Reason.HYPOTHESES_UNSURE if flag.reason is Reason.NEAR_LIMIT else flag.reason
            return replace(flag, grade=grade, reason=reason)
    return Judgement(grade, reason=Reason.HYPOTHESES_UNSURE)


def _share_limit(test: Test, sources: list[Source]) -> float | None:
    if not test.limit_kind:
        return float(test.limit)
    limits = _findings(counted_sources(sources, (test.limit_kind,)), declared(test.limit))
    return _worst(replace(test, relation=">" if test.wants_low else "<"), limits).fact.value if limits else None


def check(test: Test, model: list[Source], sources: list[Source]) -> tuple[Judgement, Check] | None:
    """On the facts of ``model``; an estimated limit comes from ``sources``. None if the model lacks the statistic."""
    findings = _findings(model, declared(test.statistic))
    if not findings:
        return None
    worst = _worst(test, findings)
    facts = [finding.fact for finding in findings]
    known = [fact for fact in facts if fact.value is not None]
    if test.as_percent:
        limit = _share_limit(test, sources)
        judgement = (
            Judgement("indeterminate", reason=Reason.NO_LIMIT) if limit is None else _judge_share(test, findings, limit)
        )
        shown = Estimate(100 * sum(fact.value or 0 for fact in known) / len(facts)) if known else worst.fact.robust
        n = min((fact.n for fact in known if fact.n), default=None)
        count = len(facts)
    else:
        judgement, limit = _judge_values(test, findings, sources)
        shown, n = worst.fact.robust, worst.source.size(worst.fact)
        count = len([fact for fact in facts if fact.term] or facts)
    has_range = known and shown.lower != shown.upper and not test.as_percent
    return judgement, Check(
        statistic=worst.fact.statistic,
        as_percent=test.as_percent,
        relation=test.relation,
        limit=test.limit,
        limit_value=limit,
        value=finite(shown.value),
        n=n,
        grade=judgement.grade,
        analysis=worst.source.analysis,
        group="" if test.as_percent else worst.source.group,
        count=count,
        note=judgement.note,
        reason=judgement.reason,
        firm=judgement.firm,
        low=finite(shown.lower) if has_range else None,
        high=finite(shown.upper) if has_range else None,
    )
