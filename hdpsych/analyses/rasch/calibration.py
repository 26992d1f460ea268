"""A scale's Rasch calibration, with all that can go wrong in one, and the thresholds that it gives."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from hdpsych.analyses.factor.item_checks import check_model_size, check_ordinal, observed_answers
from hdpsych.analyses.irt.calibration import ONE_CATEGORY, check_linked
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.job import Job
from hdpsych.results import catalogue
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_FOR_RASCH
from hdpsych.scoring.items import Items
from hdpsych.spec import number_text
from hdpsych.stats.categories import linked_sets
from hdpsych.stats.inference.design import Design, count_distinct
from hdpsych.stats.inference.intervals import interval
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.rasch.calibration import (
    Model,
    RaschFit,
    calibrate,
    category_counts,
    clustered_covariance,
    disorder_p,
    item_covariances,
)
from hdpsych.stats.rasch.categories import codes_of, estimable_categories, is_disordered
from hdpsych.stats.rasch.comparisons import rating_scale_test
from hdpsych.stats.rasch.marginal import MarginalFit, calibrate_marginally
from hdpsych.stats.rasch.model import category_probabilities, is_informative, moments
from hdpsych.stats.rasch.routing import is_routed
from hdpsych.stats.reliability.alpha import opposed
from hdpsych.stats.types import Bools, Floats, Ints

MIN_ITEMS = 2
"""Given the sum, one item alone has nothing left to vary."""
MIN_ROWS = 10
"""With fewer rows between the extremes, estimates are too unstable to show even with a warning."""
FEW_PER_CATEGORY = 10
"""The usual minimum of answers for a stable threshold (Linacre 2002)."""
CLEARLY_NEGATIVE = -1.645
"""r·√n below this is a negative correlation at the one-sided 5% level."""

TOO_FEW_ITEMS = failure(
    "A Rasch model needs {fewest:count item} that vary and are answered together, and this has {items:count}."
)
ONLY_EXTREMES = failure(
    "The answers fix no threshold. A Rasch model learns only from people whose sum could have come from other answers, "
    "and here each has the lowest or the highest sum, or answers exactly as the sum dictates.",
    code="only_extreme_scores",
)
TOO_FEW_ROWS = failure(
    "A Rasch model needs at least {fewest:number} [row]s with neither the lowest nor the highest sum, "
    "and this has {rows:people [row]}."
)
UNCONNECTED = failure(
    "Nobody without an extreme score answered {items:list} together with {others:list}, "
    "so the data cannot put them on one scale.",
    code="unlinked_items",
    remedy="Analyse the sets as separate scales, or add people who answer both.",
    option="items",
)
ILL_CONDITIONED = failure(
    "The thresholds of {items:list} have no finite estimate: "
    "nobody's answers contradict putting them ever further from the rest.",
    code="ill_conditioned",
    remedy="Merge rare categories with `recode`, leave out those items, or add people.",
    option="recode",
)
NOT_CONVERGED = failure(
    "The calibration did not converge, so there are no thresholds. The usual cause is too few answers per category.",
    remedy="Merge rare categories with `recode`, or add people.",
    option="recode",
)
ROUTED_WITHOUT_FIT = failure(
    "Earlier answers decided which items were given, which biases conditional maximum likelihood. "
    "Marginal maximum likelihood has no unique solution on these answers, so there are no thresholds.",
    code="routed_items",
    remedy="Analyse the items that everyone was given.",
    option="items",
)
SINGLE_ANSWERS = note("single_answers", "Left out {rows:people [row]} with only one answer to the model's items.")
ITEMS_AT_EXTREMES = warning(
    "varies_at_extremes",
    "weakens",
    "The answers to {items:list} vary only among people with an extreme score, so the model leaves such items out.",
)
CATEGORIES_AT_EXTREMES = warning(
    "category_at_extremes",
    "weakens",
    "Some categories were chosen only by people with an extreme score, which fixes no threshold. "
    "Each was joined to its neighbour: {categories:list}.",
)
SHARED_CATEGORIES = note(
    "shared_categories", "The rating scale model keeps a category in every item as long as any item uses it."
)
SMALL_SAMPLE = warning(
    "small_sample",
    "weakens",
    "{people:people person/people} without an extreme score are few for a Rasch analysis "
    "(the usual minimum is {advised:number}). Thresholds are imprecise, and tests can miss real faults.",
)
RARE_CATEGORIES = warning(
    "rare_category",
    "weakens",
    "A category of {items:list} has fewer than {fewest:number} answers from people without an extreme score, "
    "so the thresholds beside it are unstable.",
    statistics=["threshold", "threshold_se", "location", "location_se", "disordered", "disorder_p"],
)
WRONG_DIRECTION = warning(
    "opposed_items",
    "invalidates",
    "The answers to {items:list} run against the rest: either these or the other items are keyed the wrong way round.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
)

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
RATING_SCALE_REJECTED = warning(
    "rating_scale_rejected",
    "weakens",
    "The items do not share one spacing of thresholds: the partial credit model fits clearly better.",
    remedy="Use `model: partial_credit`.",
    option="model",
)


@dataclass(frozen=True)
class Calibrated:
    """The model's items, in the rows that answer two or more of them, or any if the items were routed.

    ``codes`` is (rows × items), −1 for a gap. ``answers`` holds each item's keyed answer for each of its categories.
    ``sample_rows`` gives each row's place in the job's sample.
    """

    respondents: Respondents
    sample_rows: Ints
    codes: Ints
    answers: list[Floats]
    fit: RaschFit

    @property
    def names(self) -> list[str]:
        return self.respondents.items.names

    @property
    def design(self) -> Design:
        return self.respondents.design

    @property
    def n_rows(self) -> int:
        return self.respondents.n_rows

    @property
    def is_routed(self) -> bool:
        """Whether answers decided which items were given. Nothing may then be computed given the sum."""
        return isinstance(self.fit, MarginalFit)

    @cached_property
    def informative(self) -> Bools:
        """The rows that bear on the thresholds."""
        return is_informative(self.codes, self.fit.top)


def possible_answers(items: Items, name: str) -> Floats:
    """An item's keyed answers in rising order, whether or not anyone gave them."""
    if name in items.codes:
        return items.codes[name]
    low, high = items.ranges[items.names.index(name)]
    return np.arange(low, high + 1)


def category_answers(items: Items, model: Model) -> list[Floats]:
    """Per item, the answers that get a category. Shared categories are counted from the bottom of each range."""
    if model == "partial_credit":
        return estimable_categories(items.answers)
    lowest = items.ranges[:, 0]
    above_lowest = estimable_categories(items.answers - lowest, shared=True)
    return [low + steps for low, steps in zip(lowest, above_lowest, strict=True)]


def _report_lost_categories(items: Items, categories: list[Floats], out: Recorder) -> None:
    left_out, joined = [], []
    for name, observed, kept in zip(items.names, observed_answers(items), categories, strict=True):
        lost = [answer for answer in observed if not np.isclose(answer, kept).any()]
        if len(kept) < 2:
            left_out.append(name)
        elif lost:
            joined.append(f"{name} ({', '.join(map(number_text, lost))})")
    if left_out:
        out.notify(ITEMS_AT_EXTREMES, items=left_out)
    if joined:
        out.notify(CATEGORIES_AT_EXTREMES, categories=joined)


def _varied_items(items: Items, model: Model, out: Recorder) -> Items:
    varied = [name for name, answers in zip(items.names, observed_answers(items), strict=True) if len(answers) > 1]
    if constant := [name for name in items.names if name not in varied]:
        out.notify(ONE_CATEGORY, items=constant)
    items = items.select(varied)
    if len(varied) < MIN_ITEMS or items.answered().max() < MIN_ITEMS:
        raise AnalysisError(TOO_FEW_ITEMS, fewest=MIN_ITEMS, items=min(len(varied), 1))
    check_model_size(items)
    if model == "partial_credit":
        check_ordinal(items, out)
    else:
        check_ordinal(items, Recorder())  # its note of closed-up categories holds only for the other model
    return items


def _modelled_answers(items: Items, model: Model, out: Recorder) -> dict[str, Floats]:
    """The items that can be calibrated given the sum, each with the answers of its categories."""
    categories = category_answers(items, model)
    modelled = {name: answers for name, answers in zip(items.names, categories, strict=True) if len(answers) > 1}
    if len(modelled) < MIN_ITEMS:
        raise AnalysisError(ONLY_EXTREMES)
    _report_lost_categories(items, categories, out)
    return modelled


def _check_connected(names: list[str], answered: Bools, out: Recorder) -> None:
    sets = linked_sets(answered, 1)
    if len(sets) > 1:
        largest = [names[item] for item in max(sets, key=len)]
        raise AnalysisError(UNCONNECTED, items=[name for name in names if name not in largest], others=largest)
    check_linked(names, answered, out)


def _warn_if_sparse(calibrated: Calibrated, out: Recorder) -> None:
    people = calibrated.design[calibrated.informative].people
    if people < ADEQUATE_FOR_RASCH:
        out.notify(SMALL_SAMPLE, people=people, advised=ADEQUATE_FOR_RASCH)
    top = calibrated.fit.top
    counts = category_counts(calibrated.codes[calibrated.informative], int(top.max()) + 1)
    if calibrated.fit.model == "rating_scale":
        if not counts.all():
            out.notify(SHARED_CATEGORIES)
        counts = np.broadcast_to(counts.sum(axis=0), counts.shape)
    is_rare = (counts < FEW_PER_CATEGORY) & (np.arange(counts.shape[1]) <= top[:, None])
    if is_rare.any():
        out.notify(RARE_CATEGORIES, items=np.array(calibrated.names)[is_rare.any(axis=1)], fewest=FEW_PER_CATEGORY)


def _keyed_against_the_rest(answers: Floats) -> Bools:
    """The items on the smaller side of the first component whose correlation with the others is clearly negative."""
    against = opposed(pairwise_moments(answers).correlation)
    others = answers[:, ~against]
    answered_others = np.count_nonzero(~np.isnan(others), axis=1)
    for item in np.flatnonzero(against):
        rows = (answered_others > 0) & ~np.isnan(answers[:, item])
        rest = np.nanmean((others - np.nanmean(others, axis=0))[rows], axis=1)
        if len(rest) < 2:
            against[item] = False
            continue
        r = pairwise_moments(np.column_stack([answers[rows, item], rest])).correlation[0, 1]
        against[item] = r * np.sqrt(len(rest)) < CLEARLY_NEGATIVE
    return against


def _check_solution(calibrated: Calibrated, out: Recorder) -> None:
    fit, names = calibrated.fit, np.array(calibrated.names)
    against = _keyed_against_the_rest(calibrated.respondents.items.answers)
    out.fact("converged", fit.converged)
    out.fact("admissible", fit.converged and not against.any())
    if against.any():
        out.notify(WRONG_DIRECTION, items=names[against])
    if fit.unfixed.any():
        raise AnalysisError(ILL_CONDITIONED, items=names[fit.unfixed.any(axis=1)])
    if not fit.converged:
        raise AnalysisError(ROUTED_WITHOUT_FIT if calibrated.is_routed else NOT_CONVERGED)


def _chosen_answers(items: Items, model: Model) -> dict[str, Floats]:
    """Each item's answers that anyone chose: for that item, or in the rating scale model for any."""
    if model == "partial_credit":
        return dict(zip(items.names, observed_answers(items), strict=True))
    lowest = items.ranges[:, 0]
    steps = np.unique((items.answers - lowest)[~np.isnan(items.answers)])
    return {name: low + steps for name, low in zip(items.names, lowest, strict=True)}


def calibrate_scale(items: Items, model: Model, job: Job) -> Calibrated:
    """Raises AnalysisError if there is no fit.

    Under routing, extreme scores and single answers stay in: to leave them out would be to select on the answers.
    """
    out, answering = job.out, Respondents.of(items, job)
    varied = _varied_items(answering.items, model, out)
    routed = is_routed(codes_of(varied.answers, observed_answers(varied)), job.context.rng("rasch routing"))
    modelled = _chosen_answers(varied, model) if routed else _modelled_answers(varied, model, out)
    names, answers, fewest_answers = list(modelled), list(modelled.values()), 1 if routed else MIN_ITEMS
    respondents = answering.select(names).with_answers(fewest_answers)
    if respondents.n_rows < answering.n_rows:
        out.notify(SINGLE_ANSWERS, rows=answering.n_rows - respondents.n_rows)
    sample_rows = np.flatnonzero(items.select(names).answered() >= fewest_answers)

    codes = codes_of(respondents.items.answers, answers)
    top = np.array([len(of_item) - 1 for of_item in answers])
    informative = is_informative(codes, top)
    if informative.sum() < MIN_ROWS:
        raise AnalysisError(TOO_FEW_ROWS, fewest=MIN_ROWS, rows=informative.sum())
    _check_connected(names, codes[informative] >= 0, out)
    fit = calibrate_marginally(codes, top, model) if routed else calibrate(codes, model, top=top)
    calibrated = Calibrated(respondents, sample_rows, codes, answers, fit)
    _check_solution(calibrated, out)
    _warn_if_sparse(calibrated, out)
    return calibrated


def _record_estimates(
    name: str, thresholds: Floats, covariance: Floats, df: float, answering: Design, out: Recorder
) -> None:
    location_se, people = np.sqrt(covariance.mean()), answering.people
    out.fact("location", interval(thresholds.mean(), location_se, df), term=name, n=len(answering), people=people)
    out.fact("location_se", location_se, term=name)
    for position, (threshold, se) in enumerate(zip(thresholds, np.sqrt(np.diag(covariance)), strict=True), start=1):
        out.fact("threshold", interval(threshold, se, df), term=name, versus=position, people=people)
        out.fact("threshold_se", se, term=name, versus=position)


def _robust_covariance(calibrated: Calibrated) -> tuple[Floats, float]:
    """With its degrees of freedom, which are few if the units are sites."""
    fit, design = calibrated.fit, calibrated.design
    if isinstance(fit, MarginalFit):
        covariance = fit.clustered_covariance(design.units)
    else:
        covariance = clustered_covariance(fit, calibrated.codes, design.units)
    units = count_distinct(design.units)
    if units == design.people:
        return covariance, inf
    return covariance * (units / (units - 1) if units > 1 else np.nan), units - 1


def record_thresholds(calibrated: Calibrated, job: Job) -> None:
    fit, out = calibrated.fit, job.out
    covariance, df = _robust_covariance(calibrated) if job.context.intervals == "robust" else (fit.covariance, inf)
    chance = catalogue.statistic("rasch", "disorder_p").usual
    disordered = is_disordered(fit.thresholds)
    beyond_chance, within_chance = [], []
    for item, of_item in enumerate(item_covariances(fit.thresholds, covariance)):
        name, thresholds = calibrated.names[item], fit.thresholds[item, : len(of_item)]
        _record_estimates(name, thresholds, of_item, df, calibrated.design[calibrated.codes[:, item] >= 0], out)
        out.fact("disordered", disordered[item], term=name)
        if disordered[item]:
            p = disorder_p(thresholds, of_item, df)
            out.fact("disorder_p", p, term=name)
            out.fact("disordered_beyond_chance", not chance.met_by(p), term=name)
            if chance.met_by(p):
                within_chance.append(name)
            else:
                beyond_chance.append(name)
    out.fact("items_disordered", disordered.sum(), n=calibrated.n_rows)
    if beyond_chance:
        out.notify(DISORDERED, items=beyond_chance)
    if within_chance:
        out.notify(PERHAPS_DISORDERED, items=within_chance)


def record_rating_scale_test(calibrated: Calibrated, out: Recorder) -> None:
    """The items must have one range. With two categories, the two models are the same."""
    items = calibrated.respondents.items
    if np.ptp(np.ptp(items.ranges, axis=1)) > 0:
        return
    shared = category_answers(items, "rating_scale")
    if min(map(len, shared)) < 3:
        return
    codes = codes_of(items.answers, shared)
    has_same_categories = all(map(np.array_equal, shared, calibrated.answers))
    test = rating_scale_test(codes, calibrated.fit if has_same_categories else None)
    out.fact("rating_scale_chisq", test.chisq, n=calibrated.n_rows)
    out.fact("rating_scale_df", test.df)
    out.fact("rating_scale_p", test.p, n=calibrated.n_rows)
    if calibrated.fit.model == "rating_scale" and test.p <= catalogue.statistic("rasch", "rating_scale_p").usual.value:
        out.notify(RATING_SCALE_REJECTED)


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
