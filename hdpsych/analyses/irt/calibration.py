"""A scale's item parameters: its published bank, or else a calibration with all that can go wrong in one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hdpsych.analyses.factor.item_checks import check_ordinal, observed_answers
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.job import Job, isolated
from hdpsych.results import catalogue
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import ADD_METRIC, Bank
from hdpsych.stats.categories import category_codes, linked_sets
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.irt.calibration import STEEPEST, Calibration, calibrate, standard_errors
from hdpsych.stats.irt.partial_credit import PartialCreditBank
from hdpsych.stats.types import Bools, Floats

MIN_ITEMS = 3
"""Fewer items do not identify their slopes."""
MIN_ROWS = 20
"""With fewer rows, estimates are too unstable to show even with a warning."""
ADVISED_PEOPLE = 200
"""The usual minimum for a graded response model."""
FEW_PER_ITEM = 100
"""Half of that, so that a few gaps in a sample of the usual size give no warning."""
FLAT_SLOPE = 0.2
"""A threshold is an intercept divided by the slope, so below this it is mostly noise."""
AMPLE_SHARE = 0.25
"""Sets that this share of the rows answer together are linked even in a tiny sample, which has a warning of its own."""

ONE_CATEGORY = warning(
    "one_category", "informs", "Only one category of {items:list} was used, so the model leaves such items out."
)
TOO_LITTLE_DATA = failure(
    "A calibration needs {min_items:count varying item/varying items} and at least {min_rows:number} [row]s, "
    "and this has {items:count item} and {rows:people [row]}."
)
SMALL_SAMPLE = warning(
    "small_sample",
    "weakens",
    "{people:people person/people} are few for a calibration "
    "(the usual minimum is {advised:number}, and {per_item:number} per item).",
)
FEW_ANSWERS = warning(
    "small_sample",
    "weakens",
    "Few people answered {items:list} together with another item, so such an item's parameters are imprecise.",
)
SMALL_SAMPLE_FOR_BANK = warning(
    "small_sample",
    "weakens",
    "{people:people person/people} are few to show how a published bank performs "
    "(the usual minimum is {advised:number}).",
    statistics=["sample_reliability", "scalability", "s_x2_p_holm", "items_misfit", "q3_max", "r_full", "mean_items"],
)
METRIC_ASSUMED = warning(
    "metric_assumed",
    "invalidates",
    "The bank does not say where its calibration sample lay, so a mean of 0 and an SD of 1 logit were assumed. "
    "θ is then in logits, and T-scores and reliabilities refer to no real population.",
    remedy=ADD_METRIC,
    option="bank",
)
SINGLE_ANSWERS = note(
    "single_answers",
    "The model rests on the {rows:people [row]} with two or more answers. Those with one are scored, but not counted.",
)
NOT_CONVERGED = failure("The calibration did not converge, so there are no parameters.")
# The next two make the solution inadmissible, so they bear on all that comes from it.
RUNAWAY_SLOPE = warning(
    "runaway_slope",
    "invalidates",
    "The slope of {items:list} runs to infinity, and was held near {steepest:number}; precision is overstated.",
    remedy="Look for near-identical items, or too few people.",
)
NEGATIVE_SLOPE = warning(
    "negative_slope",
    "invalidates",
    "The slope of {items:list} is negative: either these or the other items are keyed the wrong way round.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
)
SLOPE_NEAR_ZERO = warning(
    "flat_slope",
    "weakens",
    "The slope of {items:list} is near zero, so its thresholds mean little.",
    statistics=["threshold", "threshold_se"],
)
NO_STANDARD_ERRORS = warning(
    "no_standard_errors",
    "invalidates",
    "There are no standard errors, because the data do not fix the parameters.",
    statistics=["slope", "slope_se", "threshold", "threshold_se"],
)
UNLINKED_ITEMS = warning(
    "unlinked_items",
    "invalidates",
    "Nobody, or almost nobody, answered {items:list} together with {others:list}. "
    "The data cannot put them on one metric, so parameters and scores are not comparable between them.",
    remedy="Analyse the sets as separate scales, or add people who answer both.",
    option="items",
)


def check_linked(names: list[str], answered: Bools, out: Recorder, versus: str = "") -> None:
    """``answered`` is (rows × items). ``versus`` narrows the warning to one comparison of groups."""
    rows_with_a_pair = np.count_nonzero(answered.sum(axis=1) > 1)
    fewest_rows = max(1, min(FEWEST_PEOPLE, int(AMPLE_SHARE * rows_with_a_pair)))
    sets = linked_sets(answered, fewest_rows)
    if len(sets) == 1:
        return
    largest = [names[item] for item in max(sets, key=len)]
    apart = [name for name in names if name not in largest]
    out.notify(UNLINKED_ITEMS, items=apart, others=largest, versus=versus)


def _calibrate(answers: Floats) -> Calibration:
    return calibrate(category_codes(answers))


def _warn_if_small(relating: Respondents, out: Recorder) -> None:
    names = relating.items.names
    per_item = catalogue.statistic("irt", "people_per_item").usual.value
    if relating.n_people < max(ADVISED_PEOPLE, per_item * len(names)):
        out.notify(SMALL_SAMPLE, people=relating.n_people, advised=ADVISED_PEOPLE, per_item=per_item)
        return
    rarely_answered = []
    for name, answers in zip(names, relating.items.answers.T, strict=True):
        if relating.design[~np.isnan(answers)].people < FEW_PER_ITEM:
            rarely_answered.append(name)
    if rarely_answered:
        out.notify(FEW_ANSWERS, items=rarely_answered)


def _calibratable(respondents: Respondents, out: Recorder) -> Respondents:
    """The items that vary, in the rows that answer any of them."""
    items = respondents.items
    varied = [name for name, answers in zip(items.names, observed_answers(items), strict=True) if len(answers) > 1]
    constant = [name for name in items.names if name not in varied]
    if constant:
        out.notify(ONE_CATEGORY, items=constant)
    respondents = respondents.select(varied)
    rows = respondents.n_rows
    if len(varied) < MIN_ITEMS or rows < MIN_ROWS:
        raise AnalysisError(TOO_LITTLE_DATA, min_items=MIN_ITEMS, min_rows=MIN_ROWS, items=len(varied), rows=rows)
    check_ordinal(respondents.items, out)
    check_linked(varied, ~np.isnan(respondents.items.answers), out)
    relating = respondents.relating_items()
    if relating.n_rows < rows:
        out.notify(SINGLE_ANSWERS, rows=relating.n_rows)
    _warn_if_small(relating, out)
    return respondents


def _check_solution(fit: Calibration, item_names: list[str], out: Recorder) -> None:
    names = np.array(item_names)
    slopes = fit.bank.slopes
    out.fact("converged", fit.converged)
    out.fact("admissible", not fit.runaway.any() and slopes.min() > 0)
    if not fit.converged:
        raise AnalysisError(NOT_CONVERGED)
    if fit.runaway.any():
        out.notify(RUNAWAY_SLOPE, items=names[fit.runaway], steepest=STEEPEST)
    if slopes.min() < 0:
        out.notify(NEGATIVE_SLOPE, items=names[slopes < 0])
    is_flat = np.abs(slopes) < FLAT_SLOPE
    if is_flat.any():
        out.notify(SLOPE_NEAR_ZERO, items=names[is_flat])


def _record_parameters(bank: Bank, out: Recorder, fit: Calibration | None = None) -> None:
    """Those of a published bank have no ``fit``, and so no standard errors."""
    slopes, thresholds = bank.parameters.slopes, bank.parameters.thresholds
    slope_errors, threshold_errors = standard_errors(fit) if fit else (slopes * np.nan, thresholds * np.nan)
    out.each("slope", bank.names, [Estimate(slope, se=se) for slope, se in zip(slopes, slope_errors, strict=True)])
    if fit:
        out.each("slope_se", bank.names, slope_errors)
        if np.isnan(slope_errors).all():
            out.notify(NO_STANDARD_ERRORS)
    for item, position in np.argwhere(np.arange(thresholds.shape[1]) < bank.parameters.categories[:, None] - 1):
        threshold = Estimate(thresholds[item, position], se=threshold_errors[item, position])
        out.fact("threshold", threshold, term=bank.names[item], versus=position + 1)
        if fit:
            out.fact("threshold_se", threshold.se, term=bank.names[item], versus=position + 1)


def _record_steps(names: list[str], parameters: PartialCreditBank, out: Recorder) -> None:
    """Under names of their own, so that nobody takes them for graded parameters."""
    standardized = parameters.standardized()
    out.fact("latent_mean", standardized.mean)
    out.fact("latent_sd", standardized.sd)
    out.each("location", names, parameters.locations)
    for item, position in np.argwhere(~np.isnan(parameters.thresholds)):
        out.fact("step", parameters.thresholds[item, position], term=names[item], versus=position + 1)


def bank_for(respondents: Respondents, published: Bank | None, job: Job, record: bool = False) -> Bank:
    """With ``record``, the parameters become facts, and a calibration also a bank file."""
    out = job.out
    if published:
        if not published.has_metric:
            out.notify(METRIC_ASSUMED)
        if record and published.in_logits:
            _record_steps(published.names, published.in_logits, out)
        elif record:
            _record_parameters(published, out)
        people = respondents.relating_items().n_people
        if respondents.n_rows and people < ADVISED_PEOPLE:
            out.notify(SMALL_SAMPLE_FOR_BANK, people=people, advised=ADVISED_PEOPLE)
        return published
    calibrated = _calibratable(respondents, out)
    items = calibrated.items
    fit = job.context.once(_calibrate, items.answers)
    _check_solution(fit, items.names, out)
    bank = Bank(items.names, fit.bank, observed_answers(items))
    if record:
        relating = calibrated.relating_items()
        out.fact("loglik", fit.loglik, n=relating.n_rows, people=relating.n_people)
        out.fact("covers_scale", items.names == respondents.items.names, term=out.measure)
        _record_parameters(bank, out, fit)
        out.file("bank", **bank.file(items.ranges))
    return bank


def banks_of_scales(scales: list[str] | None, job: Job) -> Iterator[tuple[Bank, Respondents, Job]]:
    """Per scale: its published or calibrated bank, the rows with any answer, and a job that reports under its name.

    A scale whose calibration fails gets a notice and is passed over.
    """
    for name in scales or []:
        scale = job.sample.scales[name]
        scale_job = job.about(name)
        respondents = Respondents.of(scale.items, scale_job)
        bank = None
        with isolated(scale_job.out):
            bank = bank_for(respondents, scale.bank, scale_job)
        if bank:
            yield bank, respondents, scale_job
