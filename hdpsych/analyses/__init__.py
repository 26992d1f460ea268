"""The analyses, in a folder per subject. The module named after a type offers ``ANALYSIS``; others serve it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from hdpsych.results.catalogue.analysis_types import TYPES, module_of

if TYPE_CHECKING:
    from hdpsych.analyses.base import Analysis

SUMMARIES = {kind: entry.summary for kind, entry in TYPES.items()}


def analysis(kind: str) -> Analysis[Any]:
    found: Analysis[Any] = module_of(__name__, kind).ANALYSIS
    return found
