"""What a reader is given."""

from __future__ import annotations

from dataclasses import dataclass, field

from hdpsych.data.flow import Flow
from hdpsych.results.recorder import Recorder
from hdpsych.spec.data import FileSpec


@dataclass(frozen=True)
class Reading:
    """One file being read. ``wanted`` are the items that the study will ask for; ``read_as`` collects the choices
    made, under the keys of `data:` that override them; ``flow`` accounts for every row below the header.
    ``stored_numbers`` collects the fractions that a workbook holds as numbers, whose point is beyond doubt."""

    file: str
    spec: FileSpec
    out: Recorder
    wanted: list[str] = field(default_factory=list)
    read_as: dict[str, str] = field(default_factory=dict)
    flow: Flow = field(default_factory=Flow)
    stored_numbers: set[str] = field(default_factory=set)
    column_labels: dict[str, str] = field(default_factory=dict)
    """Collects what the file says that each column is, by its header."""
