"""Whether the important change depends on where people started."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.notices import note, warning
from hdpsych.scoring.sample import Sample
from hdpsych.stats.change.baseline_dependence import baseline_slope, half_scores
from hdpsych.stats.inference.design import Design
from hdpsych.stats.roc.curve import in_smaller_class
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Bools, Floats, Ints

MIN_PEOPLE = 20  # among those who changed and among the rest: ten for each of the regression's two slopes
MAX_AT_AN_END = 0.15  # the share of half scores at their lowest or highest value: the usual limit for a floor effect

_SLOPE: StatisticNames = ("mic_baseline_slope",)

NO_HALVES = warning(
    "no_halves",
    "invalidates",
    "Dependence on the earlier score was not estimated: it needs a scale that adds up or averages two or more items, "
    "with as many at both occasions.",
    option="baseline_dependence",
    statistics=_SLOPE,
)
HALF_UNANSWERED = note(
    "half_unanswered",
    "Dependence on the earlier score leaves out {pairs:people pair} with no answer to one half of the items.",
    statistics=_SLOPE,
)
TOO_FEW = warning(
    "baseline_few",
    "invalidates",
    "Dependence on the earlier score was not estimated for those who {term}: "
    "it needs {minimum:number} or more of them and of the rest.",
    statistics=_SLOPE,
)
HALVES_DISAGREE = warning(
    "halves_disagree",
    "invalidates",
    "Dependence on the earlier score was not estimated for those who {term}: "
    "the two halves of the items agree too little.",
    statistics=_SLOPE,
)
PILED_AT_AN_END = warning(
    "baseline_floor",
    "invalidates",
    "Dependence on the earlier score was not estimated for those who {term}: "
    "so many scores lie at a floor or ceiling that it would appear even if everyone had the same threshold.",
    statistics=_SLOPE,
)
DEPENDS_ON_BASELINE = warning(
    "mic_depends_on_baseline",
    "weakens",
    "The important change for those who {term} seems to depend on the earlier score, "
    "so one value may not fit everyone. A floor or ceiling of the items can cause that.",
    statistics=["mic", "mic_size"],
)


def halves_at(names: list[str], rows: Ints, sample: Sample) -> Floats | None:
    """The scores of each half (pairs × 2 occasions × 2 halves), from each occasion's scale and ``rows`` (pairs × 2).

    None unless both are scales of equally many items, whose scores follow from their mean by a straight line.
    """
    if not all(name in sample.scales for name in names):
        return None
    earlier, later = (sample.scales[name] for name in names)
    if any(scale.spec.is_converted or scale.spec.table for scale in (earlier, later)):
        return None
    n_items = len(earlier.items.names)
    if n_items < 2 or len(later.items.names) != n_items:
        return None
    answers = [earlier.items.answers[rows[:, 0]], later.items.answers[rows[:, 1]]]
    return np.stack([half_scores(at_occasion) for at_occasion in answers], axis=1)


def _share_at_an_end(halves: Floats) -> float:
    return float(max(np.mean(halves == halves.min()), np.mean(halves == halves.max())))


def record_baseline_dependence(side: str, halves: Floats, changed: Bools, design: Design, job: Job) -> None:
    out = job.out
    complete = is_complete(halves[:, 0], halves[:, 1])
    if not complete.all():
        out.notify(HALF_UNANSWERED, pairs=int((~complete).sum()))
    halves, changed, design = halves[complete], changed[complete], design[complete]
    n = len(design)
    if in_smaller_class(changed, design.persons) < MIN_PEOPLE:
        out.fact("mic_baseline_slope", None, term=side, n=n)
        out.notify(TOO_FEW, term=side, minimum=MIN_PEOPLE)
        return
    if _share_at_an_end(halves) > MAX_AT_AN_END:
        out.fact("mic_baseline_slope", None, term=side, n=n)
        out.notify(PILED_AT_AN_END, term=side)
        return
    slope = baseline_slope(halves[:, 0], halves[:, 1], changed, design.units)
    if np.isnan(slope.lower):
        out.fact("mic_baseline_slope", None, term=side, n=n)
        out.notify(HALVES_DISAGREE, term=side)
        return
    record_estimate("mic_baseline_slope", slope, slope, job, n=n, people=design.people, term=side)
    if slope.lower > 0 or slope.upper < 0:
        out.notify(DEPENDS_ON_BASELINE, term=side)
