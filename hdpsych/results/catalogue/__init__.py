"""What each type of analysis declares, in `<subject>/<type>.py`: its options (``SPEC``) and its ``STATISTICS``."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, cast

from hdpsych.errors import nearest
from hdpsych.results.catalogue.analysis_types import TYPES, module_of

if TYPE_CHECKING:
    from hdpsych.results.catalogue.entry import Statistic
    from hdpsych.results.catalogue.names import StatisticName
    from hdpsych.results.model import Fact
    from hdpsych.spec.analysis import AnalysisSpec

VERDICTS = "criteria"
"""The analysis, and the type, under which verdicts stand among the facts."""
CERTAINTY = "certainty"
"""The same for how sure each verdict is."""


class UndeclaredStatisticError(LookupError):
    """A fault in hdpsych itself. A name that a user gave is checked beforehand, and gets an ``InputError``."""


def kinds() -> list[str]:
    """Every value of the column `type`."""
    return [*TYPES, VERDICTS, CERTAINTY]


@cache
def statistics_of(kind: str) -> dict[str, Statistic]:
    if kind in (VERDICTS, CERTAINTY):
        from hdpsych.results.catalogue import verdicts

        return {entry.name: entry for entry in (verdicts.GRADES if kind == VERDICTS else verdicts.CERTAINTY)}
    return {entry.name: entry for entry in module_of(__name__, kind).STATISTICS}


def spec_of(kind: str) -> type[AnalysisSpec]:
    """The options of a type of analysis."""
    from hdpsych.spec.analysis import AnalysisSpec

    spec: type[AnalysisSpec] = getattr(module_of(__name__, kind), "SPEC", AnalysisSpec)
    return spec


def statistic(kind: str, name: str) -> Statistic:
    entries = statistics_of(kind)
    if name not in entries:
        raise UndeclaredStatisticError(f"{kind} has no statistic `{name}`. {nearest(name, entries, 'statistics')}")
    return entries[name]


def entry_for(fact: Fact) -> Statistic | None:
    """None for a fact that this release does not know, as one in a saved file may be."""
    return statistics_of(fact.type).get(fact.statistic) if fact.type in kinds() else None


@cache
def all_names() -> dict[str, Statistic]:
    """Each name with its entry under the first type that has it."""
    entries: dict[str, Statistic] = {}
    for kind in kinds():
        for name, entry in statistics_of(kind).items():
            entries.setdefault(name, entry)
    return entries


def declared(name: str) -> StatisticName:
    """A name that was put together at run time, once it is found under some type. Mypy checks those written out."""
    if name not in all_names():
        raise UndeclaredStatisticError(f"There is no statistic `{name}`. {nearest(name, all_names(), 'names')}")
    return cast("StatisticName", name)


def kind_of_step(step: str) -> str:
    """The type of a compound analysis's step, such as the cfa of `bank/cfa`."""
    return "dif" if step == "screening" else step
