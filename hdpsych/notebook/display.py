"""Results as a piece of HTML for a notebook's cell. It has no ids or scripts, and its styles reach nothing else."""

from __future__ import annotations

from dataclasses import replace
from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from hdpsych.notebook.names import exhibit_names
from hdpsych.report.build import section_titles
from hdpsych.report.document import Block, Document, Section
from hdpsych.report.notices import alerts, gravest, notes, report_lines
from hdpsych.report.view import anchor_of
from hdpsych.report.writers.common import Prose, column_groups
from hdpsych.report.writers.html import styled
from hdpsych.results.model import Results


def results_html(results: Results, document: Document) -> str:
    """What is wrong with the data, the summary, and each analysis as in the report. The supplement is folded away."""
    sections = {section.id: section for section in document.sections}
    chapter_ids = [anchor_of(results, record.name) for record in results.analyses]
    analyses = {record.name for record in results.analyses}
    about_data = report_lines([notice for notice in results.notices if notice.analysis not in analyses], results)
    # The report repeats its gravest cautions in the summary. Here each stands once, with its analysis.
    repeated = gravest(report_lines(results.notices, results, section_titles(results)))
    summary = replace(
        sections["overview"], blocks=[block for block in sections["overview"].blocks if block not in repeated]
    )
    shown: list[Block] = [*document.front, *alerts(about_data), *notes(about_data), summary]
    shown += [sections[name] for name in chapter_ids]
    folded: list[Section] = [sections[name] for name in ("reasons", "supplement") if name in sections]

    prose = Prose(document)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(
        # Links are left out: two cells may hold tables of the same name.
        prose=lambda text: Markup().join(map(styled, prose.spans(text))),
        kind=lambda block: type(block).__name__,
        column_groups=column_groups,
    )
    template = files("hdpsych.notebook").joinpath("results.html.j2").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        shown=shown, folded=folded, labels=prose.labels, names=exhibit_names(results, document)
    )
