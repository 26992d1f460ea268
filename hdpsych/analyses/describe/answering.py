"""How people answered a scale: who skipped items, and who ticked one column. `quality` and `reliability` both ask."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.results import catalogue
from hdpsych.scoring.codes import mirrored
from hdpsych.scoring.items import reversed_items
from hdpsych.scoring.sample import Sample
from hdpsych.scoring.scales import Scale
from hdpsych.stats.describe.skipping import Skipping, compare_skippers
from hdpsych.stats.describe.straight_lining import is_beyond_the_model, is_stranded
from hdpsych.stats.summary import observed
from hdpsych.stats.types import Bools

FEWEST_ANSWERS_JUDGED = 5
"""With fewer answers than this in a row of the data, one answer throughout says nothing."""

FEWEST_ITEMS_TO_WARN = 8
"""On a shorter scale, many careful people give one answer throughout, so only the model can tell."""

TOLERATED_UNIFORM_SHARE = 0.05
"""Of the rows that are judged. A few people truly stand at one level on every item."""

NOTABLE_CORRELATION = 0.1
"""Of skipping with the score. Below it, deletion takes about 1% or less from the score's variance."""


def skipping(scale: Scale, sample: Sample) -> list[Skipping]:
    rows = np.flatnonzero(scale.items.answered())
    if len(scale.items.names) < 2 or not np.isnan(scale.items.answers[rows]).any():
        return []
    return compare_skippers(scale.items.answers[rows], sample.design()[rows])


def is_selective(found: Skipping) -> bool:
    """Beyond chance, and enough to matter. Where too few units allow no test, the size alone decides."""
    is_chance = catalogue.statistic("quality", "gap_p").usual.met_by(found.p)
    return not is_chance and abs(found.correlation) >= NOTABLE_CORRELATION


@dataclass(frozen=True)
class UniformRows:
    """Each marks rows of the sample. ``within_range`` are the scored ones at neither floor nor ceiling.

    ``inner`` and ``at_limits`` are those in doubt, and are empty unless they are too many to be careful answers.
    """

    judged: Bools
    uniform: Bools
    within_range: Bools
    inner: Bools
    at_limits: Bools


def uniform_rows(scale: Scale) -> UniformRows:
    """Judged on the answers as marked, since one column ticked all the way down is what careless answering gives."""
    items = scale.items
    judged = items.answered() >= FEWEST_ANSWERS_JUDGED
    if not judged.any():
        return UniformRows(judged, judged, judged, judged, judged)
    is_reversed = np.isin(items.names, reversed_items(scale.spec, items.names))
    as_marked = np.where(is_reversed, mirrored(items.answers, *items.ranges.T), items.answers)
    # fmax and fmin pass over gaps.
    uniform = judged & (np.fmax.reduce(as_marked, axis=1) == np.fmin.reduce(as_marked, axis=1))
    within_range = uniform & ~np.isnan(scale.scores) & ~scale.at_limit(0) & ~scale.at_limit(1)

    # From the floor and from the ceiling, in points of the sum, prorated. A row with no score still counts in alpha.
    distances = [
        np.nansum(np.abs(items.answers - limits), axis=1) * len(limits) / np.maximum(items.answered(), 1)
        for limits in items.ranges.T
    ]
    inner = uniform & (distances[0] > 0) & (distances[1] > 0)
    is_many = within_range.sum() > TOLERATED_UNIFORM_SHARE * judged.sum() and len(items.names) >= FEWEST_ITEMS_TO_WARN
    has_columns = (items.ranges == items.ranges[0]).all()  # the TFC, say, has no column to tick throughout
    if inner.any() and not is_many and has_columns:
        answers, counts = np.unique(observed(as_marked), return_counts=True)
        columns = answers[counts >= FEWEST_ANSWERS_JUDGED]
        ends = [] if 0 < is_reversed.sum() < len(is_reversed) else [items.ranges[:, 0].max(), items.ranges[:, 1].min()]
        is_many = is_beyond_the_model(as_marked[judged], inner[judged], np.setdiff1d(columns, ends))
    inner &= is_many

    at_limits = np.zeros(len(judged), dtype=bool)
    steps = float(np.ptp(items.ranges, axis=1).sum())
    for distance in distances:
        at_limit = uniform & (distance == 0)
        others = distance[judged & ~inner & (distance > 0)]
        if has_columns and is_stranded(int(at_limit.sum()), others, steps, others_straight_line=bool(is_many)):
            at_limits |= at_limit
    return UniformRows(judged, uniform, within_range, inner, at_limits)


def straight_liners(scale: Scale, sample: Sample) -> Bools:
    """The rows in doubt. Those of a composite are those of any of its parts."""
    if scale.spec.sum_of:
        return np.asarray(np.any([straight_liners(sample.scales[part], sample) for part in scale.spec.sum_of], axis=0))
    rows = uniform_rows(scale)
    return rows.inner | rows.at_limits


def propose_without(is_doubtful: Bools, job: Job) -> None:
    if is_doubtful.any():
        job.out.propose_without(job.sample.rows[is_doubtful])
