"""The summary of a batch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import nan

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.build import framed, section_titles
from hdpsych.report.charts.forest import Estimate, forest
from hdpsych.report.document import (
    Block,
    Bullets,
    Callout,
    Column,
    Document,
    Figure,
    Paragraph,
    Row,
    Section,
    Table,
    Text,
)
from hdpsych.report.evidence import BEYOND_DATA, KEY, MARKS, criteria_title
from hdpsych.report.notices import condense
from hdpsych.report.references import Bibliography
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import chunks, columns, display_name, level_name
from hdpsych.results.model import Fact, Results
from hdpsych.results.replication import KEY_STATISTICS, Replication

EQUAL, SIMILAR = 0.95, 0.85
FOREST_ROWS, MOST_FORESTS = 20, 3
_PLACES = {"factors": 0, "items_flagged": 0, "floor_pct": 1, "ceiling_pct": 1, "hypotheses_met_pct": 0}
_PLACES |= dict.fromkeys(("cfi", "rmsea", "srmr", "alpha"), 3)
BySample = dict[str, Fact]


def _title(statistic: str) -> str:
    return KEY_STATISTICS.get(statistic, statistic)


def _shown(fact: Fact) -> str:
    places, ends = _PLACES.get(fact.statistic, 2), [abs(end) for end in (fact.lower, fact.upper) if end]
    near_zero = _stands_out(fact) and round(min(ends), places) == 0
    return fmt.with_interval(fact, places + 2 * near_zero)


def _stands_out(difference: Fact) -> bool:
    return (difference.lower or 0) > 0 or (difference.upper or 0) < 0


def _by_key(names: Sequence[str], facts: Callable[[str], Sequence[Fact]]) -> dict[tuple[str, ...], BySample]:
    found: dict[tuple[str, ...], BySample] = defaultdict(dict)
    for name in names:
        for fact in facts(name):
            found[fact.key[:4] if fact.statistic == "congruence" else fact.key][name] = fact
    return dict(found)


@dataclass(frozen=True)
class _Summary:
    batch: Replication
    base: Results
    estimates: dict[tuple[str, ...], BySample]
    differences: dict[tuple[str, ...], BySample]
    congruences: dict[tuple[str, ...], BySample]

    def label(self, own: BySample) -> str:
        """``Motor with Anxiety (patient)``."""
        fact = next(iter(own.values()))
        other = (
            f", {fact.term}"
            if fact.term
            else {"r": " with ", "mic": ", "}.get(fact.statistic, " by ") * bool(fact.versus)
        )
        other += "" if fact.term else display_name(self.base, fact.versus)
        group = f" ({level_name(self.base, fact.by, fact.group)})" if fact.group else ""
        return (display_name(self.base, fact.measure) or "All") + other + group

    def analysis(self, name: str) -> str:
        whole, _, step = name.partition("/")
        return section_titles(self.base).get(whole, whole) + f": {step}" * bool(step)

    def tables(
        self, stem: str, title: str, series: Sequence[BySample], cell: Callable[[Fact], Text], note: Text
    ) -> list[Table]:
        """Samples down the side, since there may be many."""
        names = [name for name in self.batch.samples if any(name in own for own in series)]
        wide = any(fact.lower is not None for own in series for fact in own.values())
        return [
            Table(
                f"{stem}-{number}",
                title + " (continued)" * (number > 1),
                columns("Sample", *map(self.label, part)),
                [Row([name, *(cell(own[name]) if name in own else fmt.EMPTY for own in part)]) for name in names],
                note,
            )
            for number, part in chunks(series, 4 if wide else 8)
        ]

    def forests(self, stem: str, title: str, series: Sequence[BySample]) -> list[Figure]:
        figures: list[Figure] = []
        together = max(1, FOREST_ROWS // (len(self.batch.samples) + 1))
        for _, part in chunks([own for own in series if any(f.lower is not None for f in own.values())], together):
            rows, indent = [], "· " * (len(part) > 1)
            for own in part:
                rows += [Estimate(self.label(own), nan, None, None, "")] * bool(indent)
                known = ((name, f.value, f) for name, f in own.items() if f.value is not None)
                rows += [Estimate(indent + name, value, f.lower, f.upper, _shown(f)) for name, value, f in known]
            line = getattr(part[0].get(self.batch.reference), "value", None) if len(part) == 1 else None
            caption = f"{title} by sample: {words(map(self.label, part), 4)}."
            caption += " The dashed line is the reference." * (line is not None)
            for _, page in chunks(rows, 60):
                alt = "Forest plot. " + " ".join(f"{row.label}: {row.text}." for row in page)
                figures.append(
                    Figure(f"{stem}-forest-{len(figures)}", caption, alt, forest(page, title, reference=line))
                )
        return figures[:MOST_FORESTS]

    def statistic(self, stem: str, keys: list[tuple[str, ...]]) -> tuple[list[Block], list[Block]]:
        """The estimates, and their differences from the reference."""
        title, series = _title(keys[0][5]), [self.estimates[key] for key in keys]
        level = "90%" if keys[0][5] == "rmsea" else "95%"
        note = f"With {level} intervals." * any(f.lower is not None for own in series for f in own.values())
        differences = self.tables(
            f"{stem}-differences",
            f"{title}: difference from {self.batch.reference}",
            [self.differences[key] for key in keys if key in self.differences],
            lambda fact: text("**{}**", _shown(fact)) if _stands_out(fact) else _shown(fact),
            "In bold, the 95% interval excludes zero." * (bool(note) and level == "95%"),
        )
        shown: list[Block] = [*self.tables(stem, f"{title} by sample", series, _shown, note)]
        return [*shown, *self.forests(stem, title, series)], [*differences]

    def sections(self) -> list[Section]:
        keys: dict[str, dict[str, list[tuple[str, ...]]]] = defaultdict(lambda: defaultdict(list))
        for key in self.estimates:
            keys[key[0]][key[5]].append(key)
        sections, apart = [], []
        for number, (name, statistics) in enumerate(keys.items(), 1):
            parts = [self.statistic(f"analysis-{number}-{own}", own_keys) for own, own_keys in statistics.items()]
            blocks = [block for shown, _ in parts for block in shown]
            blocks += self.tables(
                f"congruence-{number}",
                f"Congruence of the loadings with those of {self.batch.reference}",
                [own for key, own in self.congruences.items() if key[0] == name],
                lambda fact: text("**{}**" if (fact.value or 0) < EQUAL else "{}", fmt.fixed(fact.value, 3)),
                f"Tucker's coefficient, in bold below {EQUAL}. From {EQUAL} factors may be taken as equal, and from "
                f"{SIMILAR} as similar. Loadings that are all high and positive give a high value whatever their "
                "pattern.",
            )
            sections.append(Section(f"analysis-{number}", self.analysis(name), blocks))
            if differences := [block for _, own in parts for block in own]:
                apart.append(Section(f"differences-{number}", self.analysis(name), differences))
        return sections + [Section("differences", "Differences from the reference", apart)] * bool(apart)

    def findings(self) -> list[Block]:
        tested = [(name, own) for own in self.differences.values() for name, f in own.items() if f.lower is not None]
        marked = [(name, own) for name, own in tested if _stands_out(own[name])]
        phis = [fact.value or 0 for own in self.congruences.values() for fact in own.values()]
        sentences = [f"The reference sample is {self.batch.reference}."]
        if tested:
            sentences.append(
                f"Of {counted(len(tested), 'difference')} from it that can be tested, {len(marked) or 'none'} had an "
                f"interval that excludes zero; chance alone would give about {fmt.fixed(0.05 * len(tested), 1)}."
            )
        if phis:
            sentences.append(
                f"The congruence of factor loadings was {fmt.extent(phis, 3)}, and reached {EQUAL} in "
                f"{sum(phi >= EQUAL for phi in phis)} of {counted(len(phis), 'comparison')}."
            )
        sentences += ["A small sample can miss a real difference, so read the intervals."] * bool(tested)
        lines = [
            f"{name}: {_title(own[name].statistic)} ({self.label(own)}) differs by {_shown(own[name])}"
            for name, own in marked
        ]
        rest = [f"Another {len(lines) - 8} are in bold in the tables of differences."] * (len(lines) > 8)
        return [Paragraph(" ".join(sentences)), *[Bullets(lines[:8] + rest)] * bool(lines)]


def _samples(batch: Replication) -> Table:
    rows = [
        Row(
            [
                name + " (reference)" * (name == batch.reference),
                words((own.name for own in results.inputs if own.role == "data"), 3),
                fmt.count(results.flow[-1].rows),
                "An analysis failed" if results.failures else "Done",
            ]
        )
        for name, results in batch.samples.items()
    ]
    rows += [Row([name, "", fmt.EMPTY, "Failed"]) for name in batch.failed]
    heads = [Column("Sample", "left"), Column("Data", "left"), Column("Rows"), Column("Status", "left")]
    return Table("samples", "Samples", heads, rows, "Each sample's own report is in the folder of its name.")


def _verdicts(batch: Replication) -> list[Table]:
    """Under each scale, a row per sample."""
    tables = []
    for criteria in dict.fromkeys(own.criteria for results in batch.samples.values() for own in results.verdicts):
        found = [
            (name, own)
            for name, results in batch.samples.items()
            for own in results.verdicts
            if own.criteria == criteria
        ]
        marks = {(own.scale, name, own.property): MARKS[own.grade] * own.applies for name, own in found}
        titles, first, rows = {own.property: own.title for _, own in found}, batch.samples[found[0][0]], []
        for scale in dict.fromkeys(own.scale for _, own in found):
            rows.append(Row([display_name(first, scale)], heading=True))
            rows += [
                Row([name, *(marks.get((scale, name, own), "") for own in titles)], indent=True)
                for name in batch.samples
            ]
        heads = [Column("Sample", "left"), *(Column(title, "center") for title in titles.values())]
        title = f"Verdicts by sample: {criteria_title(first, criteria)}"
        tables.append(Table(f"verdicts-{criteria}", title, heads, rows, f"{KEY} {BEYOND_DATA}"))
    return tables


def _summary(batch: Replication) -> _Summary:
    estimates = _by_key(list(batch.samples), lambda name: list(batch.key_facts(name).values()))
    compared = (_by_key(batch.others, facts) for facts in (batch.differences, batch.congruences))
    return _Summary(batch, batch.samples[batch.reference], estimates, *compared)


def batch_findings(batch: Replication) -> list[Block]:
    ran = f"{len(batch.samples)} of {counted(len(batch.samples) + len(batch.failed), 'sample')} gave results."
    return [Paragraph(ran), *(_summary(batch).findings() if batch.others else [])]


def batch_document(batch: Replication) -> Document:
    failures = [f"{name}: {problem}" for name, problem in batch.failed.items()]
    failures += [f"{name}, {line}" for name, own in batch.samples.items() for _, line in condense(own.failures)]
    blocks = [
        *batch_findings(batch),
        *[Callout("What failed", failures, "failure")] * bool(failures),
        _samples(batch),
        *_verdicts(batch),
    ]
    sections = [Section("summary", "Does the validation replicate?", blocks)]
    if not batch.samples:
        return Document(batch.title, "Summary of a batch", [], sections)
    bibliography, summary = Bibliography(), _summary(batch)
    methods = joined(
        [
            "Each sample was analysed on its own. The interval of a difference was recovered from the two estimates' "
            f"intervals {bibliography.cite('zou2007')}. It takes the samples to be independent, so it is too wide for "
            "waves of the same people, and it is not adjusted for the number of comparisons.",
            "Factors were matched between samples for the highest total of Tucker's congruence, over their shared "
            f"items {bibliography.cite('lorenzo2006')}."
            if summary.congruences
            else "",
            text("`facts.csv` holds every number of every sample, and `replication.csv` the comparisons."),
        ]
    )
    closing = Section(
        "methods", "Methods", [Paragraph(methods), Bullets(bibliography.entries(), small=True, hanging=True)]
    )
    sections += [*summary.sections(), closing]
    return framed(batch.title, "Summary of a batch", sections, list(batch.samples.values()))
