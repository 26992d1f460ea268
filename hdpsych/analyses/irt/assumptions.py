"""Checks of an item model: scalability, item fit and local independence."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.job import Job
from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_FOR_IRT, ADEQUATE_FOR_RASCH, Support
from hdpsych.scoring.banks import Bank
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.multiple_tests import holm, widening
from hdpsych.stats.irt.item_fit import (
    correlation_range,
    largest_q3_by_chance,
    residuals,
    scalability,
    scalability_ranges,
    summed_score_fit,
)
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.summary import is_complete, summarize
from hdpsych.stats.types import Floats, Ints

Q3_WORTH_SIMULATING = 0.2
"""The strictest limit in common use. Below it, no criterion turns on what chance alone would give."""

MIN_COMPLETE_ROWS = 10
"""Fewer rows leave too few at each summed score to compare with the model."""

ITEM_FIT: StatisticNames = ("s_x2", "s_x2_df", "s_x2_p", "s_x2_p_holm", "items_misfit")

COMPLETE_ROWS = note(
    "complete_rows",
    "Scalability and item fit use the {rows:people [row]} with every answer.",
    statistics=["scalability", *ITEM_FIT],
)
TOO_FEW_COMPLETE = warning(
    "too_few_complete",
    "invalidates",
    "With under {min_rows:number} complete [row]s there is no scalability or item fit.",
    statistics=["scalability", *ITEM_FIT],
)
WEAK_SCALABILITY = warning(
    "weak_scalability",
    "informs",
    "Scalability is {limit:number .2f} or less for {items:list}.",
    statistics=["scalability"],
)
MISFIT = warning(
    "misfit",
    "informs",
    "The model fits {items:list} poorly (S-X², Holm-adjusted p ≤ {limit:number}).",
    statistics=ITEM_FIT,
)
MISFIT_WITHIN_CHANCE = warning(
    "misfit_within_chance",
    "informs",
    "The misfit of {items:list} may be chance: it is not significant with the most cautious degrees of freedom.",
    statistics=ITEM_FIT,
)
FIT_UNTESTED = warning(
    "fit_untested",
    "weakens",
    "Too few [row]s or summed scores to test the fit of {items:list}.",
    statistics=["items_misfit"],
)
LOCAL_DEPENDENCE = warning(
    "local_dependence",
    "informs",
    "Some items overlap beyond the trait that they share (Q3 ≥ {limit:number}, and beyond chance): {pairs:list 5}.",
    statistics=["q3", "q3_max"],
)
Q3_WITHIN_CHANCE = warning(
    "q3_within_chance",
    "informs",
    "The largest Q3 is {largest:estimate .2f}, but independent items give up to {by_chance:estimate .2f} "
    "by chance in a sample like this. It is no evidence that items overlap.",
    statistics=["q3", "q3_max", "q3_max_by_chance"],
)


def _adequate(used: Respondents, everyone: Respondents) -> int:
    """COSMIN's size is that of the whole sample. A check that gaps confine to part of it needs that part of the size,
    and no less than the simplest model does."""
    return max(ADEQUATE_FOR_RASCH, ADEQUATE_FOR_IRT * used.n_people // everyone.n_people)


def _with_error(value: float, jackknifed: Estimate) -> Estimate:
    return Estimate(value, se=jackknifed.se, df=jackknifed.df)


def record_scalability(complete: Respondents, support: Support, out: Recorder) -> None:
    limit = catalogue.statistic("irt", "scalability").usual.value
    names = complete.items.names
    of_scale, of_items = scalability(complete.items.answers)
    scale_range, *item_ranges = scalability_ranges(complete.items.answers, complete.design.units)
    scale_support = replace(support, low=scale_range.lower, high=scale_range.upper)
    out.fact("scalability", _with_error(of_scale, scale_range), n=complete.n_rows, support=scale_support)
    for name, h, item_range in zip(names, of_items, item_ranges, strict=True):
        # One weak item fails the scale, so the upper end must hold for the lowest of them all.
        high = h + (item_range.upper - h) * widening(len(names))
        item_support = replace(support, low=item_range.lower, high=high, within_chance=not high <= limit)
        out.fact("scalability", _with_error(h, item_range), term=name, support=item_support)
    weak = [name for name, h in zip(names, of_items, strict=True) if h <= limit]
    if weak:
        out.notify(WEAK_SCALABILITY, limit=limit, items=weak)


def _record_item_fit(bank: Bank, answers: Floats, estimated: bool, support: Support, out: Recorder) -> None:
    limit = catalogue.statistic("irt", "s_x2_p_holm").usual.value
    fit = summed_score_fit(bank.parameters, bank.codes(answers), estimated)
    adjusted_p = holm(fit.p)
    out.each("s_x2", bank.names, fit.statistic)
    out.each("s_x2_df", bank.names, fit.df)
    out.each("s_x2_p", bank.names, fit.p)
    cautious_p = holm(fit.cautious_p)
    for name, p, high in zip(bank.names, adjusted_p.tolist(), cautious_p.tolist(), strict=True):
        item_support = replace(support, low=p, high=high, within_chance=high > limit)
        out.fact("s_x2_p_holm", p, term=name, support=item_support)

    names = np.array(bank.names)
    misfitting = adjusted_p <= limit
    untested = np.isnan(fit.p)
    out.fact("items_misfit", None if untested.all() else misfitting.sum(), n=len(answers), people=support.people)
    if misfitting.any():
        out.notify(MISFIT, items=names[misfitting], limit=limit)
    doubtful = misfitting & (cautious_p > limit)
    if doubtful.any():
        out.notify(MISFIT_WITHIN_CHANCE, items=names[doubtful])
    if untested.any():
        out.notify(FIT_UNTESTED, items=names[untested])


def record_fit(bank: Bank, respondents: Respondents, estimated: bool, out: Recorder) -> None:
    """``estimated`` says that the parameters came from these answers, which costs degrees of freedom."""
    complete = respondents.complete()
    if complete.n_rows < respondents.n_rows:
        out.notify(COMPLETE_ROWS, rows=complete.n_rows)
    if complete.n_rows < MIN_COMPLETE_ROWS:
        out.fact("scalability", None, n=complete.n_rows)
        out.notify(TOO_FEW_COMPLETE, min_rows=MIN_COMPLETE_ROWS)
        return
    support = Support(complete.n_people, adequate=_adequate(complete, respondents))
    record_scalability(complete, support, out)
    _record_item_fit(bank, complete.items.answers, estimated, support, out)


def _largest_q3_support(item_residuals: Floats, pair: Ints, respondents: Respondents) -> Support:
    """From the pair that has the largest Q3. Its lower end allows for its being the largest of many."""
    first, second = item_residuals[:, pair].T
    answering_both = respondents.where(is_complete(first, second))
    n_items = item_residuals.shape[1]
    estimate = correlation_range(first, second, respondents.design.units)
    low = estimate.value - (estimate.value - estimate.lower) * widening(n_items * (n_items - 1) // 2)
    adequate = _adequate(answering_both, respondents)
    return Support(answering_both.n_people, float(np.maximum(low, -1)), estimate.upper, "atanh", adequate)


def _warn_of_dependence(names: list[str], matrix: Floats, largest: float, by_chance: float, out: Recorder) -> None:
    limit = catalogue.statistic("irt", "q3_max").usual.value
    dependent = np.argwhere(np.triu((matrix >= limit) & (matrix > by_chance), 1))
    if len(dependent):
        out.notify(
            LOCAL_DEPENDENCE, limit=limit, pairs=[f"{names[first]}–{names[second]}" for first, second in dependent]
        )
    elif largest >= limit:
        out.notify(Q3_WITHIN_CHANCE, largest=largest, by_chance=by_chance)


def record_local_dependence(bank: Bank, respondents: Respondents, theta: Floats, job: Job) -> None:
    out = job.out
    codes = bank.codes(respondents.items.answers)
    item_residuals = residuals(bank.parameters, codes, theta)
    matrix = pairwise_moments(item_residuals).correlation
    pairs = np.triu_indices(len(matrix), 1)
    summary = summarize(matrix[pairs])
    relating = respondents.relating_items()
    n = relating.n_rows
    out.pairs("q3", bank.names, matrix)

    support = None
    if not np.isnan(summary.max):
        largest_pair = np.column_stack(pairs)[np.nanargmax(matrix[pairs])]
        support = _largest_q3_support(item_residuals, largest_pair, respondents)
    if support and summary.max >= Q3_WORTH_SIMULATING:
        relating_codes = bank.codes(relating.items.answers)
        by_chance = largest_q3_by_chance(bank.parameters, relating_codes, relating.n_people, job.context.rng("q3"))
        support = replace(support, within_chance=bool(summary.max <= by_chance))
        out.fact("q3_max_by_chance", by_chance, n=n, people=relating.n_people)
        _warn_of_dependence(bank.names, matrix, summary.max, by_chance, out)
    out.fact("q3_max", summary.max, n=n, support=support)
    out.fact("q3_mean", summary.mean, n=n, people=relating.n_people)
