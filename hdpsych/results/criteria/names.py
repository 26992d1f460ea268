"""The analyses and statistics that criteria name must exist. A misspelt one would read as "not assessed"."""

from __future__ import annotations

from hdpsych.errors import InputError, nearest, under
from hdpsych.results import catalogue
from hdpsych.results.catalogue.analysis_types import TYPES
from hdpsych.spec.criteria import Criteria, Rule


def _require_kind(kind: str) -> None:
    if kind not in TYPES:
        raise InputError(f"there is no analysis `{kind}`.", nearest(kind, TYPES, "analyses"))


def _require_statistic(kinds: tuple[str, ...], name: str) -> None:
    for kind in kinds:
        _require_kind(kind)
    names = [declared for kind in kinds for declared in catalogue.statistics_of(kind)]
    if name not in names:
        remedy = f"{nearest(name, names, 'statistics')} `hdpsych statistics {kinds[0]}` explains each."
        raise InputError(f"{' or '.join(kinds)} has no statistic `{name}`.", remedy)


def _require_flag(name: str | None) -> None:
    if name and name not in catalogue.all_names():
        entries = [entry for kind in TYPES for entry in catalogue.statistics_of(kind).values()]
        flags = [entry.name for entry in entries if entry.form == "flag"]
        raise InputError(f"there is no flag `{name}`.", nearest(name, flags, "flags"))


def _check_rule(rule: Rule) -> None:
    for test in rule.tests:
        _require_statistic(test.kinds, test.statistic)
        if test.limit_kind:
            _require_statistic((test.limit_kind,), test.limit)
    for kind in rule.begun_by:
        _require_kind(kind)
    if rule.replaced_by:
        _require_kind(rule.replaced_by)
    if rule.when:
        kind, _, statistic = rule.when.partition(".")
        _require_kind(kind)
        if statistic:
            _require_statistic((kind,), statistic)
    _require_flag(rule.only)
    _require_flag(rule.unless)


def check_statistic_names(criteria: Criteria) -> None:
    for property_name, demands in criteria.properties.items():
        for rule_name, rule in demands.rules.items():
            with under("properties", property_name, "rules", rule_name):
                _check_rule(rule)
