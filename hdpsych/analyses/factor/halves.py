"""Using one half of the sample, so that a model found in one half can be tested in the other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.factor import Half
from hdpsych.results.notices import note

HALF_OF_PEOPLE = note("half", "This uses the {half} half of a random split: {rows:people} of {all_rows:people [row]}.")
HALF_OF_ROWS = note(
    "half",
    "This uses the {half} half of a random split: {rows:people} of {all_rows:people [record]}. "
    "Each [record] was taken as one person.",
    remedy="If that is not so, set `person` under `data`.",
    option="person",
)


def in_half(job: Job, half: Half | None) -> Job:
    """The job on that half of its rows, or on all of them if ``half`` is None."""
    if half is None:
        return job
    in_first = job.sample.first_half()
    chosen = in_first if half == "first" else ~in_first
    sample = job.sample.take(np.flatnonzero(chosen))
    if job.sample.person:
        job.out.notify(HALF_OF_PEOPLE, half=half, rows=len(sample), all_rows=len(job.sample))
    else:
        job.out.notify(HALF_OF_ROWS, half=half, rows=len(sample), all_rows=len(job.sample))
    return replace(job, sample=sample)
