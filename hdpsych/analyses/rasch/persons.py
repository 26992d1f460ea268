"""People's logits: infit and outfit, separation and targeting, and the table and the bank that score other people."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.rasch.calibration import Calibrated, possible_answers
from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_FOR_RASCH, Support
from hdpsych.scoring.banks import Bank
from hdpsych.scoring.codes import distinct_sums, given
from hdpsych.scoring.items import Items
from hdpsych.spec import number_text
from hdpsych.stats.irt.partial_credit import PartialCreditBank
from hdpsych.stats.rasch.model import is_extreme
from hdpsych.stats.rasch.persons import by_raw_sum, by_row, by_sum, mean_squares, normal_trait, separation
from hdpsych.stats.types import Floats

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

HEADER = ["sum", "logit", "logit_se", "interval"]
MOST_SUMS = 5000
_TABLE: list[StatisticName] = ["logit", "logit_se", "interval"]

UNANSWERED_ITEMS = warning(
    "no_table", "informs", "There is no table of logits, because nobody answered {items:list}.", statistics=_TABLE
)
TOO_MANY_SUMS = warning(
    "no_table", "informs", "There is no table of logits, because it would have over {most:number} sums."
)
UNEVEN_ANSWERS = warning(
    "table_interpolated",
    "weakens",
    "The model's categories are not evenly spaced answers, so one sum can stand for several logits. "
    "The table gives a value between them.",
    remedy="For an exact table, `recode` each item's answers to consecutive numbers.",
    option="recode",
    statistics=_TABLE,
)
SUMS_BEYOND_MODEL = warning(
    "table_ends",
    "weakens",
    "The model covers the sums from {low:number} to {high:number}, and the table gives any sum beyond them the logit "
    "of the nearer end. It is approximate for anyone whose answer has no category in the model.",
    statistics=_TABLE,
)
NO_SPREAD = warning(
    "no_latent_spread",
    "weakens",
    "The mean and SD of the trait could not be estimated, so the item bank gives no T-scores.",
    statistics=["latent_mean", "latent_sd"],
)


def record_mean_squares_and_separation(calibrated: Calibrated, out: Recorder) -> None:
    """Their n counts extreme rows too, since a difference between two n would give away a small floor or ceiling."""
    thresholds, codes, n = calibrated.fit.thresholds, calibrated.codes, calibrated.n_rows
    estimates = by_row(thresholds, codes, "ml")
    if not calibrated.is_routed:
        infit, outfit = mean_squares(thresholds, codes, estimates.logit)
        out.each("infit", calibrated.names, infit)
        out.each("outfit", calibrated.names, outfit)
    separated = separation(estimates, calibrated.design.units)
    reliability = separated.reliability
    people = calibrated.design[calibrated.informative].people
    support = Support(people, reliability.lower, reliability.upper, adequate=ADEQUATE_FOR_RASCH)
    out.fact("separation_reliability", reliability, n=n, support=support)
    out.fact("separation_index", separated.index, n=n)
    out.fact("strata", separated.strata, n=n)


def record_targeting(calibrated: Calibrated, out: Recorder) -> None:
    """With the facts `threshold`, the series `people` makes the person-item map."""
    thresholds, codes, n = calibrated.fit.thresholds, calibrated.codes, calibrated.n_rows
    logits = by_row(thresholds, codes).logit
    out.fact("person_mean", logits.mean(), n=n, people=calibrated.design.people)
    out.fact("person_sd", logits.std(ddof=1), n=n, people=calibrated.design.people)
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


def _possible_sums(items: Items) -> Floats | None:
    """None if there are too many."""
    if np.ptp(items.ranges, axis=1).max() > MOST_SUMS:
        return None
    sums = np.zeros(1)
    for name in items.names:
        sums = distinct_sums(sums, possible_answers(items, name))
        if len(sums) > MOST_SUMS:
            return None
    return sums


def _commonest(answers: Floats) -> float:
    values, counts = np.unique(given(answers), return_counts=True)
    return float(values[counts.argmax()])


def record_table(calibrated: Calibrated, items: Items, out: Recorder) -> None:
    """The sums are those of all the scale's ``items``. One that the model left out adds its commonest answer."""
    left_out = {name: items.answers[:, i] for i, name in enumerate(items.names) if name not in calibrated.names}
    if unanswered := [name for name, answers in left_out.items() if np.isnan(answers).all()]:
        out.notify(UNANSWERED_ITEMS, items=unanswered)
        return
    sums = _possible_sums(items)
    if sums is None:
        out.notify(TOO_MANY_SUMS, most=MOST_SUMS)
        return
    constant = sum(map(_commonest, left_out.values()))
    estimates = by_raw_sum(calibrated.fit.thresholds, calibrated.answers, sums - constant)
    interval = 100 * (estimates.logit - estimates.logit[0]) / np.ptp(estimates.logit)
    terms = [number_text(total) for total in sums]
    out.each("logit", terms, estimates.logit)
    out.each("logit_se", terms, estimates.se)
    out.each("interval", terms, interval)
    out.file("table", header=HEADER, rows=list(zip(terms, estimates.logit, estimates.se, interval, strict=True)))

    steps = np.concatenate([np.diff(answers) for answers in calibrated.answers])
    if not np.allclose(steps, steps[0]):
        out.notify(UNEVEN_ANSWERS)
    low, high = (constant + sum(answers[end] for answers in calibrated.answers) for end in (0, -1))
    if not np.allclose([low, high], [sums[0], sums[-1]]):
        out.notify(SUMS_BEYOND_MODEL, low=low, high=high)


def record_bank(calibrated: Calibrated, out: Recorder) -> None:
    thresholds = calibrated.fit.thresholds
    mean, sd = normal_trait(thresholds, calibrated.codes)
    out.fact("latent_mean", mean, n=calibrated.n_rows, people=calibrated.design.people)
    out.fact("latent_sd", sd, n=calibrated.n_rows, people=calibrated.design.people)
    parameters = PartialCreditBank(thresholds, mean, sd)
    if np.isnan(sd):
        out.notify(NO_SPREAD)
        parameters = PartialCreditBank(thresholds)
    bank = Bank(calibrated.names, parameters.standardized(), calibrated.answers)
    out.file("bank", **bank.file(calibrated.respondents.items.ranges))
