"""Each person's change, and whether it exceeds measurement error, for the table of scores."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.change.detectable import beyond_mdc, choose_mdc
from hdpsych.analyses.change.options import ChangeOptions
from hdpsych.analyses.job import Job, ScoredChange
from hdpsych.results.notices import failure, note
from hdpsych.stats.types import Floats, Ints

DECIMALS = 10  # so that 0.3 − 0.1 is written as 0.2
UNCHANGED = "no reliable change"

NO_MDC = failure(
    "Reliable change was not flagged, because there is no minimal detectable change.",
    remedy="State `mdc`, choose a `population`, or put a test-retest icc above.",
    option="mdc",
)
MDC_USED = note("reliable_change", "A change is flagged as reliable if it exceeds {mdc:number} points.")
NO_DIRECTION = note(
    "no_direction",
    "It is not known whether a higher score is better, so a reliable change is flagged as increased or decreased.",
    remedy="Set the scale's `higher_is`.",
)


def _words_for_rise_and_fall(options: ChangeOptions, job: Job) -> tuple[str, str]:
    names = [job.out.measure, *options.columns.get(job.out.measure, [])]
    directions = {job.sample.scales[name].spec.higher_is for name in names if name in job.sample.scales} - {None}
    if directions == {"better"}:
        return "improved", "worsened"
    if directions == {"worse"}:
        return "worsened", "improved"
    job.out.notify(NO_DIRECTION)
    return "increased", "decreased"


def score_change(options: ChangeOptions, change: Floats, rows: Ints, job: Job) -> ScoredChange:
    """``rows`` are the later rows of the complete pairs, within the job's sample."""
    flags = np.full(len(change), None)
    if mdc := choose_mdc(options, job):
        rose, fell = beyond_mdc(change, mdc)
        flags[:] = UNCHANGED
        flags[rose], flags[fell] = _words_for_rise_and_fall(options, job)
        job.out.notify(MDC_USED, mdc=mdc)
    else:
        job.out.notify(NO_MDC)
    out = job.out
    return ScoredChange(out.analysis, out.measure, job.sample.rows[rows], change.round(DECIMALS), flags.tolist())
