"""Warnings that what an analysis takes as independent is not: its rows, or the two things that it compares."""

from __future__ import annotations

from hdpsych.data.filters import first_repeat
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import PERSON_NAME, Sample


def warn_of_repeated_people(sample: Sample, out: Recorder) -> None:
    """Where the study names neither an id nor a person, a column that is named like an id is taken as a hint."""
    hinted = [] if sample.ids else [name for name in sample.table.names if PERSON_NAME.fullmatch(name)][:1]
    if (person := sample.person or hinted) and len(first_repeat(sample.subjects(person))):
        rows = f"Several rows share their {' and '.join(person)} but are taken as independent"
        remedy = "Part them with `where` or `by`"
        if not sample.person:
            remedy += "; if they are different people, set `id` under `data`"
        out.warn("repeated_people", f"{rows}, so intervals are too narrow and p values too small. {remedy}.")


def mark_if_circular(sample: Sample, other: str, out: Recorder, versus: str = "") -> None:
    """The fact `circular` keeps the measure's comparison with ``other`` out of the verdicts."""
    if sample.basis(out.measure) & sample.basis(other):
        out.fact("circular", True, versus=versus)
        out.warn("shared_items", f"It rests on some of the same answers as {other}, which inflates their association.")
