"""The methods text, made from what ran, to be pasted into a manuscript."""

from __future__ import annotations

from collections.abc import Sequence

from hdpsych.report.document import Bullets, Paragraph, Section, Text
from hdpsych.report.methods.analyses import Described, analysis_blocks
from hdpsych.report.methods.design import design_blocks, variable_blocks
from hdpsych.report.methods.imputation import imputation_blocks
from hdpsych.report.methods.scoring import scoring_blocks
from hdpsych.report.references import Bibliography
from hdpsych.report.text import joined
from hdpsych.results.model import Results


def _software(results: Results) -> str:
    versions, study = results.versions, results.spec
    return (
        f"Analyses were run with hdpsych {versions['hdpsych']} in Python {versions['python']}, "
        f"with {study.intervals} confidence intervals where there is a choice, "
        f"and the seed {study.seed} for any random step."
    )


def methods_sections(
    results: Results, analyses: Sequence[Described], bibliography: Bibliography, criteria: Text = ""
) -> list[Section]:
    """The methods, and the references if any work was cited. ``criteria`` says how the evidence was judged."""
    blocks = [
        *design_blocks(results, bibliography),
        *scoring_blocks(results, bibliography),
        *variable_blocks(results),
        *imputation_blocks(results, analyses, bibliography),
        *analysis_blocks(analyses),
        Paragraph(joined([criteria, _software(results)])),
    ]
    sections = [Section("methods", "Methods", blocks)]
    if bibliography.cited:
        references = Bullets(bibliography.entries(), small=True, hanging=True)
        sections.append(Section("references", "References", [references]))
    return sections
