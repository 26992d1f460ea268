"""The items' locations and thresholds, whether those are in order, and the curves that they give."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.analyses.rasch.calibration import Calibrated
from hdpsych.results import catalogue
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.spec import number_text
from hdpsych.stats.inference.intervals import Estimate, Z
from hdpsych.stats.rasch.model import category_probabilities, moments
from hdpsych.stats.rasch.precision import clustered_covariance, disorder_p, item_covariances
from hdpsych.stats.types import Floats

CURVE_POINTS = 81
CURVE_MARGIN = 3
"""How far beyond the thresholds, in logits, the curves are drawn."""

DISORDERED = warning(
    "disordered_thresholds",
    "weakens",
    "The thresholds of {items:list} are out of order by more than chance explains, "
    "so such an item has a category that is nowhere the likeliest answer.",
    statistics=["threshold", "disordered"],
)
PERHAPS_DISORDERED = note(
    "disordered_within_chance",
    "The thresholds of {items:list} are out of order, but by no more than chance could explain in this sample.",
    statistics=["threshold", "disordered"],
)


def _with_interval(value: float, se: float) -> Estimate:
    return Estimate(value, value - Z * se, value + Z * se)


def _record_estimates(name: str, thresholds: Floats, covariance: Floats, n: int, out: Recorder) -> None:
    location_se = np.sqrt(covariance.mean())
    out.fact("location", _with_interval(thresholds.mean(), location_se), term=name, n=n)
    out.fact("location_se", location_se, term=name)
    for position, (threshold, se) in enumerate(zip(thresholds, np.sqrt(np.diag(covariance)), strict=True), start=1):
        out.fact("threshold", _with_interval(threshold, se), term=name, versus=position)
        out.fact("threshold_se", se, term=name, versus=position)


def record_thresholds(calibrated: Calibrated, job: Job) -> None:
    fit, out = calibrated.fit, job.out
    covariance = fit.covariance
    if job.context.intervals == "robust":
        covariance = clustered_covariance(fit, calibrated.codes, calibrated.respondents.people)
    chance = catalogue.statistic("rasch", "disorder_p").usual
    beyond_chance, within_chance = [], []
    for item, of_item in enumerate(item_covariances(fit.thresholds, covariance)):
        name, thresholds = calibrated.names[item], fit.thresholds[item, : len(of_item)]
        _record_estimates(name, thresholds, of_item, int(np.sum(calibrated.codes[:, item] >= 0)), out)
        is_disordered = bool(np.any(np.diff(thresholds) < 0))
        out.fact("disordered", is_disordered, term=name)
        if is_disordered:
            p = disorder_p(thresholds, of_item)
            out.fact("disorder_p", p, term=name)
            out.fact("disordered_beyond_chance", not chance.met_by(p), term=name)
            if chance.met_by(p):
                within_chance.append(name)
            else:
                beyond_chance.append(name)
    out.fact("items_disordered", len(beyond_chance) + len(within_chance), n=calibrated.n_rows)
    if beyond_chance:
        out.notify(DISORDERED, items=beyond_chance)
    if within_chance:
        out.notify(PERHAPS_DISORDERED, items=within_chance)


def record_curves(calibrated: Calibrated, out: Recorder) -> None:
    """The series `categories` and `information`. In both, `theta` is in logits."""
    thresholds = calibrated.fit.thresholds
    low, high = np.floor(np.nanmin(thresholds)) - CURVE_MARGIN, np.ceil(np.nanmax(thresholds)) + CURVE_MARGIN
    theta = np.linspace(low, high, CURVE_POINTS).round(4)
    probabilities = category_probabilities(thresholds, theta).round(3).transpose(1, 2, 0)
    curves_by_item = {}
    for name, answers, curves in zip(calibrated.names, calibrated.answers, probabilities, strict=True):
        # An item with fewer categories than the others has curves to spare.
        curves_by_item[name] = dict(zip(map(number_text, answers), curves, strict=False))
    out.figure("categories", theta=theta, items=curves_by_item)
    out.figure("information", theta=theta, information=moments(thresholds, theta).variance.sum(axis=1).round(3))
