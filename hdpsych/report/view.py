"""What a section is given, and what it gives back."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, cast

from typing_extensions import TypeVar

from hdpsych.report.document import Block, Column, Row, Text
from hdpsych.report.names import conditions_text, filter_text, level_title, occasion_name
from hdpsych.report.names import display_name as display_name
from hdpsych.report.names import level_name as level_name
from hdpsych.report.names import limits_text as limits_text
from hdpsych.report.references import Bibliography
from hdpsych.report.text import capital
from hdpsych.results.catalogue.change.change import ChangeSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import AnalysisRecord, Results, ScaleRecord
from hdpsych.results.query import Facts, series_by_file_name
from hdpsych.spec.analysis import AnalysisSpec
from hdpsych.spec.data import Where

T = TypeVar("T")
SpecT = TypeVar("SpecT", bound=AnalysisSpec, default=AnalysisSpec, covariant=True)


@dataclass(frozen=True)
class Flaw:
    """A fault of a scale, in words that stand alone. Analyses that find the same fault give the same ``subject``."""

    subject: tuple[str, ...]
    explanation: str


@dataclass(frozen=True)
class Part:
    """One analysis in the report.

    ``findings`` go into a summary that has no verdicts, ``flaws`` into one that has, and ``details`` into the
    supplement.
    """

    findings: Text
    methods: Text
    step_methods: Mapping[str, Text] = field(default_factory=dict, kw_only=True)
    """For an analysis with steps: a paragraph for each, by its heading."""
    blocks: Sequence[Block]
    details: Sequence[Block] = field(default_factory=list)
    flaws: Sequence[Flaw] = field(default_factory=list)


def anchor_of(results: Results, analysis: str) -> str:
    """The id of the section of an analysis, or of a step such as bank/cfa; empty if there is none."""
    whole, _, step = analysis.partition("/")
    numbers = [number for number, record in enumerate(results.analyses, 1) if record.name == whole]
    if not numbers:
        return ""
    return f"analysis-{numbers[0]}-{step}" if step else f"analysis-{numbers[0]}"


@dataclass(frozen=True)
class View(Generic[SpecT]):
    """One analysis within the results. ``anchor`` is its section's id, and starts the ids of its tables."""

    results: Results
    record: AnalysisRecord
    facts: Facts
    anchor: str
    bibliography: Bibliography

    @cached_property
    def options(self) -> SpecT:
        """The analysis's options as it ran. A section names their class, as in ``View[IccSpec]``."""
        return cast(SpecT, self.record.spec)

    @property
    def robust(self) -> bool:
        """Whether the study asked for robust intervals. Results of release 0.1.0 have only classical ones."""
        return self.results.spec.intervals == "robust"

    @property
    def groups(self) -> list[str]:
        return list(self.record.groups)

    def name(self, name: str) -> str:
        return display_name(self.results, name)

    def scale(self, name: str) -> ScaleRecord | None:
        return next((scale for scale in self.results.scales if scale.name == name), None)

    def at(self, group: str, measure: str = "") -> Facts:
        return self.facts.at(group=group, measure=measure)

    def id(self, *parts: object) -> str:
        return "-".join(map(str, [self.anchor, *parts]))

    def file_name(self, facts: Facts, kind: str) -> str:
        """The name under which the run writes a measure's table or bank; empty if it made none."""
        wanted = (facts.analysis, facts.group, facts.measure, f"file/{kind}")
        for name, series in series_by_file_name(self.results).items():
            if (series.analysis, series.group, series.measure, series.name) == wanted:
                return name
        return ""

    def cite(self, *keys: str) -> str:
        return self.bibliography.cite(*keys)

    def level(self, level: str, variable: str | None = None) -> str:
        """A level as a heading."""
        named = self.mention(level, variable)
        is_bare = named == level_title(self.results, variable or self.options.by or "", level)
        return capital(named) if is_bare else named

    def mention(self, level: str, variable: str | None = None) -> str:
        """A level within a sentence."""
        return level_name(self.results, variable or self.options.by or "", level)

    def occasion(self: View[ChangeSpec], level: str) -> str:
        """A level of the analysis's time variable within a sentence."""
        return occasion_name(self.results, self.options.time or "", level)

    def label(self, facts: Facts) -> str:
        """``Cognition (patient)``."""
        return self.name(facts.measure) + (f" ({self.mention(facts.group)})" if facts.group else "")

    def suffix(self, group: str) -> str:
        return f", {self.mention(group)}" if group else ""

    def cells(self, measures: Sequence[str] | None = None) -> list[Facts]:
        """Every group and measure, groups outermost."""
        chosen = self.facts.measures() if measures is None else measures
        return [self.at(group, measure) for group in self.groups for measure in chosen]

    def cells_with(self, statistic: StatisticName) -> list[Facts]:
        """The groups and measures for which the statistic was recorded, even as empty."""
        return [facts for facts in self.cells() if facts.all(statistic)]

    def with_values(self, statistic: StatisticName) -> list[Facts]:
        """The cells in which the statistic was computed and is not hidden."""
        return [facts for facts in self.cells() if any(fact.value is not None for fact in facts.all(statistic))]

    def under_groups(self, rows: dict[str, list[Row]]) -> list[Row]:
        """Each group's rows, under its heading if there are groups."""
        stacked = []
        for group, group_rows in rows.items():
            if group and group_rows:
                stacked.append(Row([self.level(group)], heading=True))
            stacked += [Row(row.cells, row.heading, indent=bool(group) or row.indent) for row in group_rows]
        return stacked

    def rows(self, cells: Sequence[tuple[Facts, Sequence[Text]]]) -> list[Row]:
        """Table rows from their facts and cells, under a heading per group."""
        by_group = {group: [Row(row) for facts, row in cells if facts.group == group] for group in self.groups}
        return self.under_groups(by_group)

    def scope(self) -> str:
        """``Limited to participants whose HD category was manifest.``, or nothing if the analysis has no filter."""
        where = self.options.where
        return f"Limited to {filter_text(self.results, where)}." if where else ""

    def conditions(self, where: Where) -> str:
        return conditions_text(self.results, where)


def columns(first: Text, *others: Text, group: str = "") -> list[Column]:
    """A left-aligned first column and numeric ones after it."""
    return [Column(first, "left"), *(Column(title, group=group) for title in others)]


def chunks(items: Sequence[T], size: int) -> Iterator[tuple[int, Sequence[T]]]:
    """Numbered parts of nearly equal length, none longer than ``size``: what fits one figure."""
    parts = math.ceil(len(items) / size)
    for number in range(parts):
        yield number + 1, items[number * len(items) // parts : (number + 1) * len(items) // parts]
