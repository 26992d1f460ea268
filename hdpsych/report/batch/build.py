"""The summary of a batch: what it found, how each sample fared, its analyses and its methods."""

from __future__ import annotations

from hdpsych.errors import counted
from hdpsych.report import numbers as fmt
from hdpsych.report.batch.analyses import analysis_sections, pooling_methods
from hdpsych.report.batch.comparison import EQUAL, Comparison, compare, entry_of, excludes_zero, shown_difference
from hdpsych.report.build import framed, section_titles
from hdpsych.report.document import Block, Bullets, Callout, Column, Document, Paragraph, Row, Section, Table, Text
from hdpsych.report.evidence import BEYOND_DATA, KEY, criteria_title, mark
from hdpsych.report.notices import report_lines
from hdpsych.report.references import Bibliography
from hdpsych.report.text import joined, text, words
from hdpsych.report.view import display_name
from hdpsych.results.model import Verdict
from hdpsych.results.replication import Replication

CHANCE_RATE = 0.05  # how often a 95% interval excludes a true difference of zero
MOST_LISTED = 8  # the tables hold the rest


_SUBTITLE = "Summary of a batch"


def _clear_differences(comparison: Comparison) -> list[str]:
    """A line for each difference whose interval excludes zero."""
    lines = []
    for quantity in comparison.differences:
        for sample, fact in quantity.by_sample.items():
            if fact.lower is not None and excludes_zero(fact):
                lines.append(
                    f"{sample}: {entry_of(fact).heading} ({quantity.label}) differs by {shown_difference(fact)}"
                )
    return lines


def _overview(comparison: Comparison, clear: int) -> str:
    tested = sum(fact.lower is not None for quantity in comparison.differences for fact in quantity.by_sample.values())
    congruences = [fact.value or 0 for quantity in comparison.congruences for fact in quantity.by_sample.values()]
    sentences = [f"The reference sample is {comparison.batch.reference}."]
    if tested:
        sentences.append(
            f"Of {counted(tested, 'difference')} from it that can be tested, "
            f"{clear or 'none'} had an interval that excludes zero; "
            f"chance alone would give about {fmt.fixed(CHANCE_RATE * tested, 1)}."
        )
    if congruences:
        equal = sum(congruence >= EQUAL for congruence in congruences)
        sentences.append(
            f"The congruence of factor loadings was {fmt.extent(congruences, 3)}, "
            f"and reached {EQUAL} in {equal} of {counted(len(congruences), 'comparison')}."
        )
    if tested:
        sentences.append("A small sample can miss a real difference, so read the intervals.")
    return " ".join(sentences)


def batch_findings(batch: Replication) -> list[Block]:
    all_samples = counted(len(batch.samples) + len(batch.failed), "sample")
    blocks: list[Block] = [Paragraph(f"{len(batch.samples)} of {all_samples} gave results.")]
    if not batch.others:
        return blocks
    comparison = compare(batch)
    lines = _clear_differences(comparison)
    blocks.append(Paragraph(_overview(comparison, len(lines))))
    listed = lines[:MOST_LISTED]
    if len(lines) > MOST_LISTED:
        listed.append(f"Another {len(lines) - MOST_LISTED} are in bold in the tables of differences.")
    if listed:
        blocks.append(Bullets(listed))
    return blocks


def _failure_boxes(batch: Replication) -> list[Callout]:
    lines = [f"{sample}: {problem}" for sample, problem in batch.failed.items()]
    for sample, results in batch.samples.items():
        failures = report_lines(results.failures, results, section_titles(results))
        lines += [f"{sample}, {line.text}" for line in failures]
    return [Callout("What failed", lines, "failure")] if lines else []


def _samples_table(batch: Replication) -> Table:
    rows = []
    for sample, results in batch.samples.items():
        name = f"{sample} (reference)" if sample == batch.reference else sample
        files = words((source.name for source in results.inputs if source.role == "data"), 3)
        status = "An analysis failed" if results.failures else "Done"
        rows.append(Row([name, files, fmt.count(results.flow[-1].rows), status]))
    rows += [Row([sample, "", fmt.EMPTY, "Failed"]) for sample in batch.failed]
    heads = [Column("Sample", "left"), Column("Data", "left"), Column("Rows"), Column("Status", "left")]
    return Table("samples", "Samples", heads, rows, "Each sample's own report is in the folder of its name.")


def _verdict_table(batch: Replication, criteria: str, verdicts_by_sample: dict[str, list[Verdict]]) -> Table:
    """Under each scale, a row per sample."""
    property_titles = {}
    marks_by_scale: dict[str, dict[tuple[str, str], str]] = {}
    for sample, verdicts in verdicts_by_sample.items():
        for verdict in verdicts:
            property_titles[verdict.property] = verdict.title
            marks = marks_by_scale.setdefault(verdict.scale, {})
            marks[sample, verdict.property] = mark(verdict) if verdict.applies else ""
    first_judged = batch.samples[next(iter(verdicts_by_sample))]
    rows = []
    for scale, marks in marks_by_scale.items():
        rows.append(Row([display_name(first_judged, scale)], heading=True))
        for sample in batch.samples:
            rows.append(Row([sample, *(marks.get((sample, name), "") for name in property_titles)], indent=True))
    heads = [Column("Sample", "left"), *(Column(title, "center") for title in property_titles.values())]
    title = f"Verdicts by sample: {criteria_title(first_judged, criteria)}"
    return Table(f"verdicts-{criteria}", title, heads, rows, f"{KEY} {BEYOND_DATA}")


def _verdict_tables(batch: Replication) -> list[Table]:
    """One for each set of criteria."""
    by_criteria: dict[str, dict[str, list[Verdict]]] = {}
    for sample, results in batch.samples.items():
        for verdict in results.verdicts:
            by_sample = by_criteria.setdefault(verdict.criteria, {})
            by_sample.setdefault(sample, []).append(verdict)
    return [_verdict_table(batch, criteria, by_sample) for criteria, by_sample in by_criteria.items()]


def _methods(comparison: Comparison) -> Section:
    bibliography = Bibliography()
    sentences: list[Text] = [
        "Each sample was analysed on its own.",
        f"The interval of a difference was recovered from the two estimates' intervals {bibliography.cite('zou2007')}.",
        "It takes the samples to be independent, so it is too wide for waves of the same people, "
        "and it is not adjusted for the number of comparisons.",
    ]
    if any(quantity.pooled for quantity in comparison.estimates):
        sentences += pooling_methods(bibliography)
    if comparison.congruences:
        sentences.append(
            "Factors were matched between samples for the highest total of Tucker's congruence, "
            f"over their shared items {bibliography.cite('lorenzo2006')}."
        )
    sentences.append(text("`facts.csv` holds every number of every sample."))
    sentences.append(text("`replication.csv` holds the comparisons, and `pooled.csv` the pooled estimates."))
    references = Bullets(bibliography.entries(), small=True, hanging=True)
    return Section("methods", "Methods", [Paragraph(joined(sentences)), references])


def batch_document(batch: Replication) -> Document:
    blocks = [*batch_findings(batch), *_failure_boxes(batch), _samples_table(batch), *_verdict_tables(batch)]
    sections = [Section("summary", "Does the validation replicate?", blocks)]
    if not batch.samples:
        return Document(batch.title, _SUBTITLE, [], sections)
    comparison = compare(batch)
    sections += [*analysis_sections(comparison), _methods(comparison)]
    return framed(batch.title, _SUBTITLE, sections, list(batch.samples.values()))
