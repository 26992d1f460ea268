"""A module per type of analysis, in the folder of its subject.

Each offers ``TITLE`` and ``part(view)``. If its options shape the study's design, ``design(view)`` yields the sentences
that tell of them in the methods.
"""

from types import ModuleType

from hdpsych.results.catalogue.analysis_types import module_of


def section_of(kind: str) -> ModuleType:
    return module_of(__name__, kind)
