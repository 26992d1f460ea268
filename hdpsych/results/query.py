"""Looking facts and series up by their key. Asking for an undeclared statistic is an error, not an empty cell."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from hdpsych.results import catalogue
from hdpsych.results.catalogue.entry import Statistic
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.folder import unused_name
from hdpsych.results.model import AnalysisRecord, Fact, Results, Series


def kind_of(analysis: str, records: list[AnalysisRecord]) -> str:
    """The type of an analysis, or of a step such as `bank/cfa`. Verdicts have no record, and are their own type."""
    name, _, step = analysis.partition("/")
    if step:
        return catalogue.kind_of_step(step)
    return next((record.type for record in records if record.name == name), name)


class _Index:
    def __init__(self, results: Results) -> None:
        self.by_key = {fact.key: fact for fact in results.facts}
        self.by_statistic: dict[tuple[str, ...], list[Fact]] = defaultdict(list)
        self.measures: dict[str, dict[str, None]] = defaultdict(dict)
        self.analyses = results.analyses
        for fact in results.facts:
            self.by_statistic[fact.analysis, fact.group, fact.measure, fact.statistic].append(fact)
            self.measures[fact.analysis][fact.measure] = None
        self.series = {
            (series.analysis, series.group, series.measure, series.name): series.data for series in results.series
        }


@dataclass(frozen=True)
class Facts:
    """The facts of one analysis, group and measure. Move to another with ``at``."""

    index: _Index
    analysis: str = ""
    group: str = ""
    measure: str = ""

    @classmethod
    def of(cls, results: Results) -> Facts:
        return cls(_Index(results))

    def at(self, **key: Any) -> Facts:
        return replace(self, **key)

    @property
    def kind(self) -> str:
        """The type of the analysis."""
        return kind_of(self.analysis, self.index.analyses)

    def entry(self, statistic: StatisticName) -> Statistic:
        """What the catalogue says about the statistic."""
        return catalogue.statistic(self.kind, statistic)

    def get(self, statistic: StatisticName, term: object = "", versus: object = "") -> Fact:
        """The fact, or an empty one if it was not recorded."""
        self.entry(statistic)  # refuses a statistic of another type of analysis
        key = (self.analysis, self.group, self.measure, str(term), str(versus), statistic)
        return self.index.by_key.get(key) or Fact(*key, None, type=self.kind)

    def value(self, statistic: StatisticName, term: object = "", versus: object = "") -> float | None:
        return self.get(statistic, term, versus).value

    def all(self, statistic: StatisticName) -> list[Fact]:
        """The statistic for every term and versus, in the order recorded."""
        return self.index.by_statistic.get((self.analysis, self.group, self.measure, self.entry(statistic).name), [])

    def terms(self, statistic: StatisticName) -> list[str]:
        return list(dict.fromkeys(fact.term for fact in self.all(statistic) if fact.term))

    def measures(self) -> list[str]:
        """The measures of this analysis in any group."""
        return [measure for measure in self.index.measures.get(self.analysis, ()) if measure]

    def series(self, name: str) -> dict[str, Any]:
        return self.index.series.get((self.analysis, self.group, self.measure, name), {})


def series_by_file_name(results: Results) -> dict[str, Series]:
    """Each is named `<scale>[_<group>]_<kind>.csv`, with its analysis in front if that name is taken."""
    files: dict[str, Series] = {}
    for series in results.series:
        prefix, _, kind = series.name.partition("/")
        if prefix == "file":
            stem = "_".join(part for part in (series.measure, series.group) if part)
            files[unused_name(stem, files, f"_{kind}.csv", series.analysis)] = series
    return files
