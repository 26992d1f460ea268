"""Results written by hand, for the tests of the verdicts."""

from functools import cache

import numpy as np

from hdpsych.results.criteria.judge import judge
from hdpsych.results.model import AnalysisRecord, Results, ScaleRecord
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.study.draft import Draft
from hdpsych.study.load import load


def found(name, value, low=np.nan, high=np.nan, people=100, support=True, **details):
    """``name`` is like `cfa.cfi`. ``details`` are fields of the fact or of its support. The measure is `s`."""
    kind, statistic = name.split(".")
    of_fact = {key: details.pop(key) for key in list(details) if key not in Support.__dataclass_fields__}
    out = Recorder(kind, kind, measure="s")
    out.fact(statistic, value, n=people, support=Support(people, low, high, **details) if support else None)
    return out.facts[0]._replace(**of_fact)


def scale(name, items=("q1", "q2"), parts=()):
    return ScaleRecord(name, list(items), [], list(parts), "sum", 1, [0, 8], 100, 0)


def results_of(*facts, notices=(), options=None, scales=None, release="9", **more):
    """``options`` are by analysis. Each that has facts or options gets a record."""
    options = options or {}
    kinds = {name: name for name in options} | {fact.analysis: fact.type for fact in facts}
    records = [AnalysisRecord(name, kind, options.get(name, {}), {"": 100}) for name, kind in kinds.items()]
    scales = [scale("s")] if scales is None else scales
    return Results({}, [], {"hdpsych": release}, {}, [], scales, records, list(notices), list(facts), [], **more)


@cache
def built_in(name):
    return criteria_of(name)


def criteria_of(entry):
    (criteria,) = load(Draft.of({"criteria": entry})).criteria.values()
    return criteria


def verdicts_on(*facts, criteria="cosmin", **more):
    """By scale and property."""
    table = built_in(criteria) if isinstance(criteria, str) else criteria_of(criteria)
    return {(made.scale, made.property): made for made in judge(results_of(*facts, **more), "these", table)}


def verdict(measurement_property, *facts, **more):
    return verdicts_on(*facts, **more)["s", measurement_property]


def by_rule(rule, *facts, **more):
    """The verdict of criteria that have this one rule, or test."""
    rule = rule if isinstance(rule, dict) else {"any": rule}
    return verdict("p", *facts, criteria={"properties": {"p": {"rules": {"r": rule}}}}, **more)
