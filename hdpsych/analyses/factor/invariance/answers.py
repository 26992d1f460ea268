"""The answers that are compared: the items that every level has, in the categories that every level uses."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from hdpsych.analyses.factor import preparation
from hdpsych.analyses.factor.invariance import levels as level_checks
from hdpsych.analyses.factor.item_checks import (
    TOO_MANY_ITEMS,
    note_unused_categories,
    require_ordinal,
    warn_if_far_from_normal,
)
from hdpsych.analyses.job import Job
from hdpsych.data.limits import MAX_MODEL_ITEMS
from hdpsych.results.catalogue.factor.invariance import InvarianceSpec
from hdpsych.results.notices import AnalysisError, failure, warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.spec import number_text
from hdpsych.stats.categories import category_codes
from hdpsych.stats.dif.comparison import merge_sparse
from hdpsych.stats.factor.engine.fit import ModelSample
from hdpsych.stats.factor.engine.ml import MOST_ITEMS_FOR_MLR, NormalSample
from hdpsych.stats.factor.engine.wlsmv import OrdinalSample
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Floats, Ints

NOT_ORDINAL = replace(preparation.NOT_ORDINAL_FOR_CFA, remedy="Use `estimator: mlr`.")
NOT_ASKED = warning(
    "item_not_in_level",
    "invalidates",
    "Nobody whose {variable:title} is {level} answered {items:list}. "
    "The model leaves such items out, so it cannot show that the whole scale is invariant.",
    remedy="To test a scale without them, take them out of it.",
    option="items",
)
NOT_COMPARABLE = warning(
    "item_not_comparable",
    "invalidates",
    "By {variable:title}, the answers to {items:list} do not vary in some level, or the levels share under two "
    "categories. The model leaves such items out, so it cannot show that the whole scale is invariant.",
    remedy="Look at their answers by level, and at whether the levels are coded alike.",
)
TOO_FEW_ITEMS = failure("By {variable:title}, fewer than three items can be compared.")
RARELY_ANSWERED = warning(
    "rarely_answered",
    "invalidates",
    "By {variable:title}, under {fewest:number} people of a level answered {items:list}, "
    "too few to rule out a difference.",
)
MERGED_CATEGORIES = warning(
    "merged_categories",
    "informs",
    "By {variable:title}, a category that nobody in some level chose was merged with its neighbour in all levels. "
    "These answers became one: {merges:list 12}. Differences within merged categories are not tested.",
)
PERFECTLY_CORRELATED = replace(preparation.PERFECTLY_CORRELATED, weight="invalidates")
MORE_ITEMS_THAN_PEOPLE = replace(
    preparation.MORE_ITEMS_THAN_PEOPLE,
    wording="With {items:count item} in the model and only {people:people person/people} in a level, "
    "the solution cannot be trusted.",
)


@dataclass(frozen=True)
class Compared:
    """The answers that are compared. Linked levels have the same rows, one per subject, all NaN where one is absent."""

    variable: str
    levels: list[str]
    linked: bool
    items: list[str]
    answers: list[Floats]
    """Per level, keyed and in score points (rows × items)."""
    points: list[Floats] | None
    """Per item, the mean answer in each of its categories after merging. None if the items are taken as continuous."""
    people: list[int]
    """Per level, the different people with an answer."""


def _answers(items: Items, rows_by_level: list[Ints]) -> list[Floats]:
    return [np.where(rows[:, None] >= 0, items.answers[rows], np.nan) for rows in rows_by_level]


def _merged_codes(answers: list[Floats]) -> Ints:
    """The category of each answer, with the levels stacked, once every category has an answer in every level."""
    level_of_row = np.repeat(np.arange(len(answers)), [len(level) for level in answers])
    return merge_sparse(category_codes(np.vstack(answers)), level_of_row, min_cell=1)


def _asked_everywhere(
    variable: str, levels: list[str], items: Items, rows_by_level: list[Ints], out: Recorder
) -> Items:
    asked = np.ones(len(items.names), dtype=bool)
    for level, answers in zip(levels, _answers(items, rows_by_level), strict=True):
        never_answered = np.isnan(answers).all(axis=0)
        if never_answered.any():
            out.notify(NOT_ASKED, variable=variable, level=level, items=np.array(items.names)[never_answered])
        asked &= ~never_answered
    return items.select(np.array(items.names)[asked].tolist())


def _varying(variable: str, items: Items, rows_by_level: list[Ints], ordinal: bool, out: Recorder) -> Items:
    answers = _answers(items, rows_by_level)
    if ordinal:
        varies = _merged_codes(answers).max(axis=0) > 0
    else:
        varies = np.all([np.nanmax(level, axis=0) > np.nanmin(level, axis=0) for level in answers], axis=0)
    if not varies.all():
        out.notify(NOT_COMPARABLE, variable=variable, items=np.array(items.names)[~varies])
    return items.select(np.array(items.names)[varies].tolist())


def _category_points(variable: str, names: list[str], answers: list[Floats], out: Recorder) -> list[Floats]:
    """Per item, the mean answer in each category after merging. Records what was merged."""
    points, merges = [], []
    for name, column, codes in zip(names, np.vstack(answers).T, _merged_codes(answers).T, strict=True):
        in_category = [column[codes == code] for code in range(codes.max() + 1)]
        points.append(np.array([values.mean() for values in in_category]))
        out.fact("categories", len(in_category), term=name, versus=variable)
        spans = [(number_text(values.min()), number_text(values.max())) for values in in_category]
        if merged := [f"{lowest} to {highest}" for lowest, highest in spans if lowest != highest]:
            merges.append(f"{name} ({', '.join(merged)})")
    if merges:
        out.notify(MERGED_CATEGORIES, variable=variable, merges=merges)
    return points


def _check_pairs(compared: Compared, out: Recorder) -> None:
    """Every correlation that the model is fitted to must exist."""
    names = [[f"{item} ({level})" for item in compared.items] for level in compared.levels]
    groups = list(zip(names, compared.answers, strict=True))
    if compared.linked:
        groups = [([name for level in names for name in level], np.hstack(compared.answers))]
    for columns, answers in groups:
        moments = pairwise_moments(answers)
        preparation.check_pairs(columns, moments.correlation, moments.n, PERFECTLY_CORRELATED, out)


def _check_size(compared: Compared, options: InvarianceSpec, out: Recorder) -> None:
    columns = len(compared.items) * (len(compared.levels) if compared.linked else 1)
    most = MOST_ITEMS_FOR_MLR if options.estimator == "mlr" else MAX_MODEL_ITEMS
    if columns > most:
        raise AnalysisError(TOO_MANY_ITEMS, most=most, items=columns)
    smallest = min(compared.people)
    if smallest <= columns:
        out.notify(MORE_ITEMS_THAN_PEOPLE, items=columns, people=smallest)
    fewest_answers = np.min([np.count_nonzero(~np.isnan(level), axis=0) for level in compared.answers], axis=0)
    is_rare = fewest_answers < FEWEST_PEOPLE
    if is_rare.any() and smallest >= FEWEST_PEOPLE:
        rare = np.array(compared.items)[is_rare]
        out.notify(RARELY_ANSWERED, variable=compared.variable, fewest=FEWEST_PEOPLE, items=rare)


def prepare(options: InvarianceSpec, levels: list[str], items: Items, job: Job) -> Compared:
    """``items`` has the rows of the job's sample."""
    variable, out = options.variable, job.out
    linked, ordinal = bool(options.across), options.estimator == "wlsmv"
    rows_by_level = level_checks.level_rows(options, levels, items, job)
    level_checks.require_people(variable, level_checks.people_per_level(levels, rows_by_level, job.sample))
    items = _asked_everywhere(variable, levels, items, rows_by_level, out)
    if options.estimator == "ml":
        rows_by_level = level_checks.listwise(rows_by_level, is_complete(items.answers), linked, out)
        level_checks.require_people(variable, level_checks.people_per_level(levels, rows_by_level, job.sample))
    compared_rows = np.concatenate([rows[rows >= 0] for rows in rows_by_level])
    if ordinal:
        require_ordinal(items.take(compared_rows), NOT_ORDINAL)
    items = _varying(variable, items, rows_by_level, ordinal, out)
    if len(items.names) < preparation.MIN_ITEMS:
        raise AnalysisError(TOO_FEW_ITEMS, variable=variable)
    rows_by_level = level_checks.still_answering(rows_by_level, items.answered() > 0, linked, out)

    sizes = level_checks.people_per_level(levels, rows_by_level, job.sample)
    level_checks.record_people(variable, sizes, rows_by_level, job)
    if linked:
        level_checks.record_links(variable, rows_by_level, out)
    answers = _answers(items, rows_by_level)
    points = None
    if ordinal:
        note_unused_categories(items.take(compared_rows), out)
        points = _category_points(variable, items.names, answers, out)
    elif options.estimator == "ml":
        warn_if_far_from_normal(items.take(compared_rows), out)
    compared = Compared(variable, levels, linked, items.names, answers, points, list(sizes.values()))
    _check_size(compared, options, out)
    _check_pairs(compared, out)
    return compared


def joint_sample(compared: Compared, robust: bool) -> ModelSample:
    """``robust`` applies to continuous items. Linked levels stand side by side, as one group."""
    if compared.points is None:
        return NormalSample([np.hstack(compared.answers)] if compared.linked else compared.answers, robust)
    level_ends = np.cumsum([len(level) for level in compared.answers])
    codes = np.split(_merged_codes(compared.answers), level_ends[:-1])
    return OrdinalSample.of_codes([np.hstack(codes)] if compared.linked else codes)
