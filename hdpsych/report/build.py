"""From results to the document."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

from hdpsych.report import evidence, sensitivity
from hdpsych.report.document import (
    Block,
    Callout,
    Column,
    Document,
    Paragraph,
    Row,
    Section,
    Span,
    Table,
    Text,
    walk,
    with_distinct_captions,
)
from hdpsych.report.evidence import grounds, verdict_tables
from hdpsych.report.flow import flow_section, wording_sections
from hdpsych.report.mds import level_table, mds_section
from hdpsych.report.methods import methods_sections
from hdpsych.report.methods.analyses import Described
from hdpsych.report.names import filter_label
from hdpsych.report.notices import gravest, report_lines, with_notices
from hdpsych.report.references import Bibliography, NoBibliography
from hdpsych.report.sections import section_of
from hdpsych.report.text import joined, substituted, text
from hdpsych.report.view import Part, View, anchor_of
from hdpsych.results.model import InputFile, Results
from hdpsych.results.query import Facts
from hdpsych.results.variants import main_results

SIGN_NAMES = {",": "comma", ";": "semicolon", ".": "point"}

SIMULATED = "These data are simulated. No real person gave these answers, and nothing here is evidence about a scale."
MOST_FLAWS = 3  # as many as the first page has room for


def _how_it_was_read(source: InputFile) -> str:
    settings = "; ".join(f"{key} {SIGN_NAMES.get(value, value)}" for key, value in source.read_as.items())
    return f"{source.name} was read with {settings}."


def _appendix_section(results: Results) -> Section:
    rows = [Row([source.name, source.role, text("`{}`", source.sha256)]) for source in results.inputs]
    readings = [_how_it_was_read(source) for source in results.inputs if source.role == "data" and source.read_as]
    inputs = Table(
        "inputs",
        "Input files",
        [Column(title, "left") for title in ("File", "Role", "SHA-256")],
        rows,
        " ".join(readings),
    )
    versions = ", ".join(f"{name} {version}" for name, version in results.versions.items())
    seed = text(
        "The random seed was {}. Every number in this report is in `results.csv` at full precision, and "
        "`results.json` also holds the study with its defaults filled in.",
        str(results.spec.seed),
    )
    return Section(
        "appendix", "Appendix: reproducibility", [Paragraph(seed), Paragraph(f"Versions: {versions}."), inputs]
    )


@dataclass(frozen=True)
class Chapter:
    title: str
    view: View
    part: Part

    def link(self) -> Span:
        return Span(self.title.rstrip("."), link=f"#{self.view.anchor}")

    def people(self) -> str:
        return filter_label(self.view.results, self.view.options.where)

    def section(self, with_findings: bool) -> Section:
        blocks = list(self.part.blocks)
        if not with_findings and blocks and isinstance(blocks[0], Paragraph):
            pointer = [Span("The findings are in the summary.", link="#overview")]
            blocks[0] = Paragraph(substituted(blocks[0].text, self.part.findings, pointer))
        people = [Paragraph(self.people(), small=True)] if self.people() else []
        return Section(self.view.anchor, self.title, with_notices(self.view, blocks, *people))


def section_titles(results: Results) -> dict[str, str]:
    """By the name of each analysis."""
    untitled = Counter(record.type for record in results.analyses if record.spec.title is None)
    titles = {}
    for record in results.analyses:
        title = section_of(record.type).TITLE
        if untitled[record.type] > 1 and record.name != record.type:
            title += f": {record.name.replace('_', ' ')}"
        titles[record.name] = title if record.spec.title is None else record.spec.title
    return titles


def _chapters(results: Results, bibliography: Bibliography) -> list[Chapter]:
    results = main_results(results)
    facts, chapters = Facts.of(results), []
    titles = section_titles(results)
    shown = [fact for fact in results.facts if fact.value is not None or not results.suppress_below]
    with_facts = {fact.analysis.partition("/")[0] for fact in shown}
    for record in results.analyses:
        view = View(results, record, facts.at(analysis=record.name), anchor_of(results, record.name), bibliography)
        part = (
            section_of(record.type).part(view)
            if record.name in with_facts
            else Part("This analysis gave no results.", "", [])
        )
        chapters.append(Chapter(titles[record.name], view, part))
    return chapters


def _finding(chapter: Chapter) -> Text:
    return joined([text("**{}.**", chapter.title.rstrip(".")), chapter.part.findings, chapter.view.scope()])


def _flaws(chapters: list[Chapter]) -> list[Block]:
    """What is wrong with a scale. Of analyses that found the same, the one that says the most speaks."""
    alike: dict[tuple[str, ...], list[tuple[str, Chapter]]] = {}
    for chapter in chapters:
        for flaw in chapter.part.flaws:
            alike.setdefault(flaw.subject, []).append((flaw.explanation, chapter))
    lines = []
    for found in alike.values():
        explanation, chapter = max(found, key=lambda pair: len(pair[0]))
        lines.append(text("{} See “{}”.", explanation, chapter.link()))
    if len(lines) > MOST_FLAWS:
        lines[MOST_FLAWS:] = [f"Another {len(lines) - MOST_FLAWS} of this kind can be found in the sections."]
    return [Callout("Items that groups answer differently", lines, "warning")] if lines else []


def _summary_line(chapter: Chapter) -> Paragraph:
    people = f" ({chapter.people()})" if chapter.people() else ""
    return Paragraph([replace(chapter.link(), bold=True), people, ". ", chapter.part.findings])


def _has_verdicts(results: Results) -> bool:
    return any(len(table.columns) > 1 for table in verdict_tables(results))


def _summary(results: Results, chapters: list[Chapter]) -> Section:
    """The verdicts and flaws, or else the findings, which their sections then leave out; and the gravest cautions."""
    titles = {chapter.view.record.name: chapter.title for chapter in chapters}
    lines = report_lines(results.notices, results, titles)
    tables = verdict_tables(results)
    if _has_verdicts(results):
        return Section("overview", "Summary", [*tables, *_flaws(chapters), *gravest(lines)])
    found = [_summary_line(chapter) for chapter in chapters]
    return Section("overview", "Summary", [*found, *tables, *gravest(lines)])


def _reasons(results: Results) -> list[Section]:
    blocks = [*evidence.unmet_criteria(results), *evidence.unsettled(results)]
    return [Section("reasons", "Limits of the evidence", blocks)] if blocks else []


def _data_sections(results: Results) -> tuple[Section, list[Section]]:
    """The account of the data, and its tables for the supplement."""
    data = flow_section(results)
    tables = [block for block in data.blocks if isinstance(block, Table)]
    prose = [block for block in data.blocks if not isinstance(block, Table)]
    return Section(data.id, data.title, prose), [Section("data-details", data.title, tables)] if tables else []


def findings(results: Results) -> list[Block]:
    """Each analysis's findings, for the terminal."""
    found: list[Block] = [Paragraph(_finding(chapter)) for chapter in _chapters(results, NoBibliography())]
    if results.variants:
        found.append(Paragraph(text("**Sensitivity analyses.** {}", sensitivity.finding(results))))
    return found


def verdict_blocks(results: Results) -> list[Block]:
    """The evidence, for the terminal."""
    reasons = [*evidence.unmet_criteria(results), *evidence.unsettled(results, remedies=True)]
    return [*evidence.evidence_tables(results), *level_table(results), *reasons]


def _grounds(results: Results) -> list[Section]:
    by_criteria = evidence.by_criteria(results.verdicts)
    titles = section_titles(results)
    tables = [grounds(results, name, verdicts, titles) for name, verdicts in by_criteria.items()]
    shown = [table for table in tables if table.rows]
    return [Section("grounds", "Grounds for the verdicts", shown)] if shown else []


def analysis_sections(results: Results) -> list[Block]:
    """Each analysis's findings and tables, for the terminal."""
    sections: list[Block] = [
        Section(
            chapter.view.anchor,
            chapter.title,
            [
                Paragraph(joined([chapter.part.findings, chapter.view.scope()])),
                *(block for block in walk([*chapter.part.blocks, *chapter.part.details]) if isinstance(block, Table)),
            ],
        )
        for chapter in _chapters(results, Bibliography())
    ]
    return [*sections, *sensitivity.sensitivity_sections(results, section_titles(results))]


def build_document(results: Results) -> Document:
    bibliography = Bibliography()
    chapters = _chapters(results, bibliography)
    chapters.sort(key=lambda chapter: chapter.view.record.type != "describe")  # the sample is Table 1
    data, data_details = _data_sections(results)
    details = [*data_details, *_grounds(results)]
    for chapter in chapters:
        if chapter.part.details:
            details.append(Section(chapter.view.id("details"), chapter.title, chapter.part.details))
    details += wording_sections(results)
    methods = [Described(chapter.title, chapter.view, chapter.part) for chapter in chapters]
    how, *references = methods_sections(results, methods, bibliography, evidence.methods(results, bibliography))
    how = replace(how, blocks=[*how.blocks[:-1], *sensitivity.methods_blocks(results), how.blocks[-1]])
    has_verdicts = _has_verdicts(results)
    sections = [
        _summary(results, chapters),
        how,
        data,
        *(chapter.section(with_findings=has_verdicts) for chapter in chapters),
        *sensitivity.sensitivity_sections(results, section_titles(results)),
        *mds_section(results),
        *_reasons(results),
        *references,
        *([Section("supplement", "Supplementary tables and figures", details)] if details else []),
        _appendix_section(results),
    ]
    return framed(results.spec.title, "Psychometric validation report", sections, [results])


def framed(title: str, kind: str, sections: list[Section], sources: list[Results]) -> Document:
    """The document with what its first page must say: that data are simulated, or that counts are hidden."""
    simulated = any(results.spec.data.simulated for results in sources)
    hiding = [notice.message for results in sources for notice in results.notices if notice.code == "suppressed"]
    boxes = []
    subtitle = kind
    if simulated:
        boxes.append(Callout("Simulated data", [SIMULATED]))
        subtitle += " on simulated data"
    if hiding:
        boxes.append(Callout("Small counts are hidden", list(dict.fromkeys(hiding))))
    if date := sources[0].spec.date:
        subtitle += f", {date}"
    return Document(title, subtitle, boxes, with_distinct_captions(sections), "Simulated data" if simulated else "")
