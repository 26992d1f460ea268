"""The link by calibration: the source's items on the metric of the target's bank, and the T-score of each sum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.analyses.factor.item_checks import check_ordinal, observed_answers
from hdpsych.analyses.irt.calibration import FLAT_SLOPE, RUNAWAY_SLOPE
from hdpsych.analyses.irt.forms import curves_of_answers
from hdpsych.analyses.link.pair import Pair, possible_answers
from hdpsych.results.notices import AnalysisError, failure, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank
from hdpsych.scoring.items import Items
from hdpsych.stats.categories import category_codes
from hdpsych.stats.inference.design import Design
from hdpsych.stats.irt.bank import GRID
from hdpsych.stats.irt.calibration import STEEPEST
from hdpsych.stats.irt.scores import Scores, item_curves
from hdpsych.stats.irt.short_form import scores_by_sum
from hdpsych.stats.link.fixed_calibration import FixedCalibration, calibrate_onto, direction_of
from hdpsych.stats.types import Bools, Floats

_REFIT_TOLERANCE = 1e-3
"""In log likelihood. It leaves a fold's parameters within a thirtieth of a standard error of their maximum."""

NO_ANCHOR = failure(
    "Every item of the bank is also in this scale, so there is no separate measure to calibrate it against."
)
ONE_CATEGORY = warning(
    "one_category",
    "weakens",
    "Only one category of {items:list} was used, so the linked bank leaves such items out, "
    "and another answer to them adds nothing to a T-score.",
    remedy="To score with the linked bank, list them under the scale's `drop`.",
)
NOT_CONVERGED = failure("The calibration did not converge, so there are no T-scores and no linked bank.")
TRAIT_NOT_LOCATED = failure(
    "The answers to the bank are too extreme or too alike to place the sample on its metric, "
    "so there are no T-scores and no linked bank."
)
SLOPE_AGAINST_BANK = warning(
    "negative_slope",
    "invalidates",
    "The slope of {items:list} runs against the bank, so the sum misleads.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
)
SLOPE_NEAR_ZERO = warning(
    "flat_slope",
    "weakens",
    "The slope of {items:list} is near zero: such an item says next to nothing of what the bank measures.",
    statistics=["threshold"],
)
SUMS_BEYOND_MODEL = warning(
    "sums_beyond_model",
    "weakens",
    "Nobody gave the highest or the lowest answer to some items, so the calibration reaches only the sums "
    "from {lowest:number} to {highest:number}. A sum beyond them gets the T-score of the nearer one, "
    "which is too moderate.",
    statistics=["t_score", "t_se"],
)
TABLE_NOT_ORDERED = warning(
    "table_not_rising",
    "weakens",
    "The T-scores are not in the order of the sums: the items differ widely, or their codes go up in unequal steps.",
    statistics=["t_score"],
)


@dataclass(frozen=True)
class SumTable:
    """Every possible sum in rising order, with its expected θ."""

    sums: Floats
    scores: Scores

    def t_of(self, sums: Floats) -> Floats:
        """Interpolated between the rows, since an equivalent sum need not be whole."""
        return np.asarray(np.interp(sums, self.sums, self.scores.t))

    def slope_at(self, sums: Floats) -> Floats:
        """T-score points per point of the sum, by central differences."""
        return np.asarray(np.interp(sums, self.sums, np.gradient(self.scores.t, self.sums)))


@dataclass(frozen=True)
class Calibrated:
    calibration: FixedCalibration
    bank: Bank
    table: SumTable

    @property
    def is_usable(self) -> bool:
        return self.calibration.fit.converged and self.calibration.trait_is_located


def sum_table(bank: Bank, items: Items) -> SumTable:
    """For all of ``items``. One that the bank lacks, since everyone gave one answer to it, tells nothing of θ."""
    curves_by_item = dict(zip(bank.names, item_curves(bank.parameters, GRID), strict=True))
    answers_by_item = dict(zip(bank.names, bank.answers, strict=True))
    possible = possible_answers(items)
    answer_curves = []
    for name, answers, given in zip(items.names, possible, observed_answers(items), strict=True):
        curves = curves_by_item.get(name, np.ones((1, len(GRID.points))))
        modelled = answers_by_item.get(name, given[:1])
        answer_curves.append(curves_of_answers(curves, modelled, answers))
    return SumTable(*scores_by_sum(answer_curves, possible))


def _anchor_names(pair: Pair) -> list[str]:
    """The bank's items, without those that the source has too, whose answers would count twice."""
    in_source = {name.casefold() for name in pair.source.items.names}
    return [name for name in pair.target.items.names if name.casefold() not in in_source]


def _varied_names(items: Items) -> list[str]:
    return [name for name, answers in zip(items.names, observed_answers(items), strict=True) if len(answers) > 1]


def calibrated_on(pair: Pair, bank: Bank, rows: Bools, like: Calibrated | None = None) -> Calibrated | None:
    """From these rows, starting at ``like``. None if no item varies in them."""
    items = pair.source.items.take(np.flatnonzero(rows))
    varied = items.select(_varied_names(items))
    if not varied.names:
        return None
    anchor = bank.select(_anchor_names(pair))
    anchor_codes = anchor.codes(pair.target.items.select(anchor.names).answers[rows])
    codes = category_codes(varied.answers)
    if like is None:
        calibration = calibrate_onto(anchor.parameters, anchor_codes, codes)
    else:
        calibration = calibrate_onto(anchor.parameters, anchor_codes, codes, like.calibration, _REFIT_TOLERANCE)
    linked_bank = Bank(varied.names, calibration.fit.bank, observed_answers(varied))
    return Calibrated(calibration, linked_bank, sum_table(linked_bank, items))


def rows_with_answers(pair: Pair) -> Bools:
    """A row with only one of the scales still tells of the sample's distribution."""
    return np.asarray(pair.source.items.answered() + pair.target.items.answered() > 0)


def _check_solution(calibrated: Calibrated, direction: int, out: Recorder) -> None:
    fit = calibrated.calibration.fit
    names = np.array(calibrated.bank.names)
    against = fit.bank.slopes * direction < 0
    out.fact("converged", fit.converged)
    out.fact("admissible", calibrated.calibration.trait_is_located and not fit.runaway.any() and not against.any())
    if not calibrated.calibration.trait_is_located:
        raise AnalysisError(TRAIT_NOT_LOCATED)
    if not fit.converged:
        raise AnalysisError(NOT_CONVERGED)
    if fit.runaway.any():
        out.notify(RUNAWAY_SLOPE, items=names[fit.runaway], steepest=STEEPEST)
    if against.any():
        out.notify(SLOPE_AGAINST_BANK, items=names[against])
    elif np.any(np.diff(calibrated.table.scores.t).round(1) * direction < 0):
        out.notify(TABLE_NOT_ORDERED)
    is_flat = np.abs(fit.bank.slopes) < FLAT_SLOPE
    if is_flat.any():
        out.notify(SLOPE_NEAR_ZERO, items=names[is_flat])


def _record(calibrated: Calibrated, items: Items, design: Design, out: Recorder) -> None:
    bank = calibrated.bank
    out.fact("latent_mean", calibrated.calibration.mean, n=len(design), people=design.people)
    out.fact("latent_sd", calibrated.calibration.sd, n=len(design), people=design.people)
    out.each("slope", bank.names, bank.parameters.slopes)
    for name, thresholds, answers in zip(bank.names, bank.parameters.thresholds, bank.answers, strict=True):
        for number in range(1, len(answers)):
            out.fact("threshold", thresholds[number - 1], term=name, versus=number)
    out.file("linked_bank", **bank.file(items.select(bank.names).ranges))


def calibrate_source(pair: Pair, bank: Bank, out: Recorder) -> Calibrated:
    """Calibrate on every row, and record the parameters. The source's sum is known to vary."""
    items = pair.source.items
    if not _anchor_names(pair):
        raise AnalysisError(NO_ANCHOR)
    varied = _varied_names(items)
    if len(varied) < len(items.names):
        out.notify(ONE_CATEGORY, items=[name for name in items.names if name not in varied])
    check_ordinal(items.select(varied), out)
    rows = rows_with_answers(pair)
    calibrated = calibrated_on(pair, bank, rows)
    assert calibrated is not None
    _check_solution(calibrated, direction_of(bank.parameters), out)
    lowest, highest = np.sum([answers[[0, -1]] for answers in observed_answers(items)], axis=0)
    if not np.allclose([lowest, highest], items.ranges.sum(axis=0)):
        out.notify(SUMS_BEYOND_MODEL, lowest=lowest, highest=highest)
    _record(calibrated, items, pair.design[rows], out)
    return calibrated
