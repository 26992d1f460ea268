"""Does each item follow the Rasch model?"""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.rasch.checks_sample import CLEARLY_SIGNIFICANT, Checked, support
from hdpsych.errors import listing
from hdpsych.results.catalogue import declared
from hdpsych.results.catalogue.rasch.rasch import CHANCE_LEVEL, MEAN_SQUARE_LIMITS, MILD_MISFIT
from hdpsych.results.notices import warning
from hdpsych.results.reasons import Reason
from hdpsych.results.recorder import Recorder
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.irt.sampling_noise import widening
from hdpsych.stats.rasch.item_curves import class_means
from hdpsych.stats.rasch.item_fit import item_fit

MEAN_SQUARES = declared("conditional_infit", "conditional_outfit")

_MISFIT = "The answers to {items_and_how} than the model expects (adjusted p ≤ {level:number})."
MISFIT = warning(
    "misfit",
    "weakens",
    _MISFIT + " Such an item may be ambiguous, measure something else, or repeat others.",
    statistics=declared("misfit", "items_misfit"),
)
MISFIT_WITHIN_LIMITS = warning(
    "misfit",
    "weakens",
    _MISFIT + " That is beyond chance, though every conditional mean square lies from {low:number} to {high:number}.",
    statistics=[*MEAN_SQUARES, *declared("misfit", "items_misfit")],
)
FIT_UNTESTED = warning(
    "fit_untested",
    "invalidates",
    "The fit of {items:list} cannot be tested: the model has as many thresholds as the answers can tell apart.",
    statistics=[*MEAN_SQUARES, *declared("items_misfit")],
)


def _is_within(limits: tuple[float, float], *values: float) -> bool:
    return all(limits[0] <= value <= limits[1] for value in values)


def _span(mean_square: Estimate, n_items: int) -> Estimate:
    """One item can fail the scale, so the interval of one that is beyond a limit must hold for the worst of all."""
    value = mean_square.value
    if _is_within(MEAN_SQUARE_LIMITS, value) or not value > 0:
        return mean_square
    lower, upper = value * (np.array([mean_square.lower, mean_square.upper]) / value) ** widening(n_items)
    return Estimate(value, float(lower), float(upper))


def _how_they_misfit(underfitting: list[str], overfitting: list[str]) -> str:
    if not underfitting:
        return f"{listing(overfitting)} follow the trait more closely"
    others = f", and those to {listing(overfitting)} follow it more closely," if overfitting else ""
    return f"{listing(underfitting)} follow the trait less closely{others}"


def record_item_fit(checked: Checked, out: Recorder) -> None:
    fit = item_fit(checked.bootstrap)
    names, informative = np.array(checked.names), checked.bootstrap.answered.sum(axis=1).astype(int).tolist()
    untested, misfits = np.isnan(fit.p_adjusted), fit.p_adjusted <= CHANCE_LEVEL
    for item, name in enumerate(checked.names):
        infit, n = fit.infit[item], informative[item] + np.count_nonzero(checked.extreme_codes[:, item] >= 0)
        by_chance = not fit.p_adjusted[item] <= CLEARLY_SIGNIFICANT
        objection = (
            Reason.MISFIT_NOT_MILD if misfits[item] and not _is_within(MILD_MISFIT, infit.lower, infit.upper) else None
        )
        for statistic, mean_square in zip(MEAN_SQUARES, (infit, fit.outfit[item]), strict=True):
            backing = support(informative[item], _span(mean_square, len(names)), by_chance, objection)
            out.fact(statistic, mean_square.value, term=name, n=n, support=backing)
        out.fact("fit_z", fit.z[item], term=name, n=n)
        out.fact("fit_p_adjusted", fit.p_adjusted[item], term=name, n=n)
        out.fact("misfit", None if untested[item] else misfits[item], term=name, n=n)
    out.fact("items_misfit", None if untested.all() else misfits.sum(), n=checked.n)

    if misfits.any():
        how = _how_they_misfit(names[misfits & (fit.z > 0)].tolist(), names[misfits & (fit.z <= 0)].tolist())
        if _is_within(MEAN_SQUARE_LIMITS, *(square.value for square in fit.infit + fit.outfit)):
            low, high = MEAN_SQUARE_LIMITS
            out.notify(MISFIT_WITHIN_LIMITS, items_and_how=how, level=CHANCE_LEVEL, low=low, high=high)
        else:
            out.notify(MISFIT, items_and_how=how, level=CHANCE_LEVEL)
    if untested.any():
        out.notify(FIT_UNTESTED, items=names[untested])


def record_class_means(checked: Checked, out: Recorder) -> None:
    """Each array is items × classes. A class's mean can give away a few people's answers, so suppression withholds
    the series."""
    means = class_means(checked.bootstrap)
    out.figure(
        "class_means",
        items=checked.names,
        rows=means.rows,
        logit=means.logit,
        observed=means.observed,
        expected=means.expected,
        se=means.se,
    )
