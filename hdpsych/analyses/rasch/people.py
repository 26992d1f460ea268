"""What rests on the people's estimates: infit and outfit, separation and targeting."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.rasch.calibration import Calibrated
from hdpsych.results import catalogue
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_FOR_RASCH, Support
from hdpsych.stats.rasch.conditional import is_extreme, is_informative
from hdpsych.stats.rasch.persons import by_row, by_sum
from hdpsych.stats.rasch.separation import mean_squares, separation

BAR_WIDTH = 0.5
"""In logits."""
MANY_EXTREME_PCT = catalogue.statistic("describe", "floor_pct").usual.value

MANY_EXTREMES = warning(
    "extreme_scores",
    "weakens",
    "Over {limit:number}% of the [record]s have the lowest or the highest score. The scale cannot tell those people "
    "apart, and person separation leaves them out.",
    statistics=["separation_reliability", "separation_index", "strata", "person_mean", "person_sd"],
)


def record_mean_squares_and_separation(calibrated: Calibrated, out: Recorder) -> None:
    """Their n counts extreme rows too, since a difference between two n would give away a small floor or ceiling."""
    thresholds, codes, n = calibrated.fit.thresholds, calibrated.codes, calibrated.n_rows
    estimates = by_row(thresholds, codes, "ml")
    infit, outfit = mean_squares(thresholds, codes, estimates.logit)
    out.each("infit", calibrated.names, infit)
    out.each("outfit", calibrated.names, outfit)
    separated = separation(estimates, calibrated.respondents.people)
    reliability = separated.reliability
    people = calibrated.respondents.where(is_informative(codes, calibrated.fit.top)).n_people
    support = Support(people, reliability.lower, reliability.upper, adequate=ADEQUATE_FOR_RASCH)
    out.fact("separation_reliability", reliability, n=n, support=support)
    out.fact("separation_index", separated.index, n=n)
    out.fact("strata", separated.strata, n=n)


def record_targeting(calibrated: Calibrated, out: Recorder) -> None:
    """With the facts `threshold`, the series `people` makes the person-item map."""
    thresholds, codes, n = calibrated.fit.thresholds, calibrated.codes, calibrated.n_rows
    logits = by_row(thresholds, codes).logit
    out.fact("person_mean", logits.mean(), n=n)
    out.fact("person_sd", logits.std(ddof=1), n=n)
    extreme, at_floor = is_extreme(codes, calibrated.fit.top), (codes <= 0).all(axis=1)
    out.fact("floor_pct", 100 * at_floor.mean(), n=n)
    out.fact("ceiling_pct", 100 * (extreme & ~at_floor).mean(), n=n)
    if 100 * extreme.mean() > MANY_EXTREME_PCT:
        out.notify(MANY_EXTREMES, limit=MANY_EXTREME_PCT)

    # The bars span what the scale can give, so that their ends tell nothing of single people.
    possible = by_sum(thresholds).logit
    edges = BAR_WIDTH * np.arange(np.floor(possible[0] / BAR_WIDTH), np.ceil(possible[-1] / BAR_WIDTH) + 1)
    counts, _ = np.histogram(np.clip(logits, edges[0], edges[-1]), edges)
    out.figure("people", edges=edges, counts=counts)
