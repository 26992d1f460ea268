"""The first step of a factor analysis: choosing the rows, computing the correlation matrix, and checking both."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.analyses.factor.item_checks import (
    check_model_size,
    note_unused_categories,
    observed_answers,
    require_ordinal,
    warn_if_far_from_normal,
)
from hdpsych.analyses.job import Job, answering
from hdpsych.results.catalogue.factor import Estimator
from hdpsych.results.catalogue.factor.efa import Correlation
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.notices import AnalysisError, NoticeKind, failure, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.stats.factor.engine.ml import MOST_ITEMS_FOR_MLR
from hdpsych.stats.factor.engine.moments import pairs_of
from hdpsych.stats.factor.engine.saturated import full_information_correlation
from hdpsych.stats.factor.factorability import eigenvalues
from hdpsych.stats.factor.polychoric import Polychorics, polychorics
from hdpsych.stats.inference.design import Design
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Bools, Floats, Ints

MIN_ITEMS = 3  # fewer do not identify even one factor
MIN_ROWS = 10  # correlations from fewer are mostly noise
USUAL_PEOPLE = 100  # a common rule of thumb for factor analysis
USUAL_PEOPLE_PER_ITEM = 5  # the other half of that rule
FEW_SHARED_ROWS = 20  # a correlation from fewer has a standard error above 0.2
ORDINARY_OVERLAP = 0.5  # gaps are ordinary if each pair of items shares this much of the rows
PERFECT_CORRELATION = 0.998  # the polychoric estimate of two identical items stops just short of 1
ZERO_EIGENVALUE = 1e-8  # anything smaller is rounding error

TOO_LITTLE_DATA = failure(
    "A factor analysis needs {min_items:count item} and at least {min_rows:number} [row]s, "
    "and this has {items:count item} and {rows:people [row]}."
)
CONSTANT_ITEMS = failure(
    "The answers to {items:list} do not vary.", remedy="Take such an item out of its scale.", option="items"
)
MORE_ITEMS_THAN_PEOPLE = warning(
    "more_items_than_people",
    "invalidates",
    "With {items:count item} and only {people:people person/people}, the solution cannot be trusted.",
)
SMALL_SAMPLE = warning(
    "small_sample",
    "weakens",
    "{people:people person/people} are few for {items:count item} "
    "(the usual minimum is {usual:number}, and {per_item:number} per item), so the solution is unstable.",
)
THIN_OVERLAP = warning(
    "thin_overlap",
    "informs",
    "Of {rows:people [row]} with an answer, only {shared:people} answered both {first} and {second}. "
    "That is given as n, since the solution needs every correlation.",
)
_LOOKS_CONTINUOUS = (
    "An ordinal item has a few fixed answers (at most {most:number}), and {items:list} looks continuous."
)
NOT_ORDINAL_FOR_EFA = failure(_LOOKS_CONTINUOUS, remedy="Use `correlation: pearson`.", option="correlation")
NOT_ORDINAL_FOR_CFA = failure(_LOOKS_CONTINUOUS, remedy="Use `estimator: ml`.", option="estimator")
NEVER_ANSWERED_TOGETHER = failure(
    "Nobody answered both of {pairs:list 4}, so they have no correlation.",
    remedy="Leave one of them out.",
    option="items",
)
NO_CORRELATION = failure(
    "Too few varied answers in common to correlate {pairs:list 4}.", remedy="Leave one of them out.", option="items"
)
FEW_SHARED_ANSWERS = warning(
    "few_shared_answers", "weakens", "Fewer than {limit:number} [row]s stand behind the correlation of {pairs:list 4}."
)
PERFECTLY_CORRELATED = warning(
    "perfect_correlation",
    "weakens",
    "A perfect correlation distorts the solution: {pairs:list 4}.",
    remedy="Drop one of a pair.",
    option="items",
)
NOT_POSITIVE_DEFINITE = warning(
    "not_positive_definite",
    "weakens",
    "The correlation matrix is not positive definite (smallest eigenvalue {smallest:number .3f}). "
    "Sparse categories, gaps, near-identical items or too few [row]s cause this.",
)
SINGULAR_FOR_ML = failure("Maximum likelihood needs a positive definite matrix: more [row]s than items, no two alike.")
SINGULAR_FOR_MLR = failure(
    "Full-information maximum likelihood found no covariance matrix for the items. "
    "It needs many more [row]s than items, no two items alike, and not too many gaps."
)
TOO_MANY_FOR_MLR = failure(
    "Robust maximum likelihood (mlr) takes at most {most:count item}, and this model has {items:count}.",
    remedy="Use `ml` or `wlsmv`, or fewer items.",
    option="estimator",
)


@dataclass(frozen=True)
class Size:
    """What a solution rests on: every row with an answer, unless some pair of items shares far fewer."""

    rows: int
    people: int
    mean_rows: float  # per correlation, which is what the χ² grows with

    def record(
        self, out: Recorder, values: dict[StatisticName, float | Estimate | None], *, term: str = "", versus: str = ""
    ) -> None:
        """A fact of this size for each statistic that is named."""
        for statistic, value in values.items():
            out.fact(statistic, value, term=term, versus=versus, n=self.rows, people=self.people)


@dataclass(frozen=True)
class Prepared:
    """What a model is fitted to: the answers of the rows that are used, and their correlations (items × items).

    ``polychorics`` adds the thresholds and sampling variances, and is None if the correlations are Pearson's.
    """

    items: Items
    correlation: Floats
    polychorics: Polychorics | None
    design: Design  # of those rows
    size: Size


def prepare_for_efa(items: Items, correlation: Correlation, job: Job) -> Prepared:
    """``items`` has the rows of the job's sample."""
    design = job.sample.design()[items.answered() > 0]
    items = _usable_rows(items, job.out)
    if correlation == "pearson":
        return _with_pearson(items, design, job)
    require_ordinal(items, NOT_ORDINAL_FOR_EFA)
    return _with_polychorics(items, design, job)


def prepare_for_cfa(items: Items, estimator: Estimator, job: Job) -> Prepared:
    """``items`` has the rows of the job's sample."""
    if estimator == "ml":
        design = job.sample.design()[is_complete(items.answers)]
        prepared = _with_pearson(_usable_rows(items.complete(job.out), job.out), design, job)
        if not is_positive_definite(prepared.correlation):
            raise AnalysisError(SINGULAR_FOR_ML)
        warn_if_far_from_normal(prepared.items, job.out)
        return prepared
    design = job.sample.design()[items.answered() > 0]
    items = _usable_rows(items, job.out)
    if estimator == "mlr":
        return _with_full_information(items, design, job)
    require_ordinal(items, NOT_ORDINAL_FOR_CFA)
    return _with_polychorics(items, design, job)


def is_positive_definite(correlation: Floats) -> bool:
    return bool(eigenvalues(correlation).min() >= ZERO_EIGENVALUE)


def _usable_rows(items: Items, out: Recorder) -> Items:
    """The rows with any answer. Fails unless there are enough of them and every item varies."""
    items = answering(items, out)
    n_rows, n_items = items.answers.shape
    check_model_size(items)
    if n_items < MIN_ITEMS or n_rows < MIN_ROWS:
        raise AnalysisError(TOO_LITTLE_DATA, min_items=MIN_ITEMS, min_rows=MIN_ROWS, items=n_items, rows=n_rows)
    constant = [name for name, answers in zip(items.names, observed_answers(items), strict=True) if len(answers) < 2]
    if constant:
        raise AnalysisError(CONSTANT_ITEMS, items=constant)
    return items


def _with_polychorics(items: Items, design: Design, job: Job) -> Prepared:
    note_unused_categories(items, job.out)
    estimates = job.context.once(polychorics, items.answers)
    _check_matrix(items.names, estimates.correlation, estimates.pair_n, job.out)
    size = _checked_size(items, design, estimates.pair_n, job.out)
    return Prepared(items, estimates.correlation, estimates, design, size)


def _with_pearson(items: Items, design: Design, job: Job) -> Prepared:
    moments = job.context.once(pairwise_moments, items.answers)
    _check_matrix(items.names, moments.correlation, moments.n, job.out)
    size = _checked_size(items, design, moments.n, job.out)
    return Prepared(items, moments.correlation, None, design, size)


def _with_full_information(items: Items, design: Design, job: Job) -> Prepared:
    if len(items.names) > MOST_ITEMS_FOR_MLR:
        raise AnalysisError(TOO_MANY_FOR_MLR, most=MOST_ITEMS_FOR_MLR, items=len(items.names))
    pairwise = job.context.once(pairwise_moments, items.answers)
    correlation = job.context.once(full_information_correlation, items.answers)
    if correlation is None or np.isnan(pairwise.correlation).any():
        _check_matrix(items.names, pairwise.correlation, pairwise.n, job.out)  # names the items to blame, if it can
        raise AnalysisError(SINGULAR_FOR_MLR)
    _check_matrix(items.names, correlation, pairwise.n, job.out)
    return Prepared(items, correlation, None, design, _checked_size(items, design, pairwise.n, job.out))


def _checked_size(items: Items, design: Design, shared_rows: Ints, out: Recorder) -> Size:
    n_rows, n_items = items.answers.shape
    size = Size(n_rows, design.people, n_rows)
    per_pair = pairs_of(shared_rows.astype(float))
    if per_pair.min() < ORDINARY_OVERLAP * n_rows:
        firsts, seconds = np.triu_indices(n_items, 1)
        first, second = firsts[per_pair.argmin()], seconds[per_pair.argmin()]
        answered_both = is_complete(items.answers[:, [first, second]])
        size = Size(int(answered_both.sum()), design[answered_both].people, float(per_pair.mean()))
        out.notify(THIN_OVERLAP, rows=n_rows, shared=size.rows, first=items.names[first], second=items.names[second])
    if size.people <= n_items:
        out.notify(MORE_ITEMS_THAN_PEOPLE, items=n_items, people=size.people)
    elif size.people < max(USUAL_PEOPLE, USUAL_PEOPLE_PER_ITEM * n_items):
        out.notify(SMALL_SAMPLE, people=size.people, items=n_items, usual=USUAL_PEOPLE, per_item=USUAL_PEOPLE_PER_ITEM)
    return size


def pair_names(names: list[str], marked: Bools) -> list[str]:
    return [f"{names[i]} and {names[j]}" for i, j in np.argwhere(np.triu(marked, 1))]


def check_pairs(
    names: list[str], correlation: Floats, shared_rows: Ints, if_perfect: NoticeKind, out: Recorder
) -> None:
    """``shared_rows`` (items × items) counts the rows that answered both items of a pair."""
    if pairs := pair_names(names, shared_rows == 0):
        raise AnalysisError(NEVER_ANSWERED_TOGETHER, pairs=pairs)
    if pairs := pair_names(names, np.isnan(correlation)):
        raise AnalysisError(NO_CORRELATION, pairs=pairs)
    # A sample that is small throughout has its notice already, so a pair must also have under half of the most rows.
    few_rows = min(FEW_SHARED_ROWS, shared_rows.max() / 2)
    if pairs := pair_names(names, shared_rows < few_rows):
        out.notify(FEW_SHARED_ANSWERS, limit=FEW_SHARED_ROWS, pairs=pairs)
    if pairs := pair_names(names, np.abs(correlation) >= PERFECT_CORRELATION):
        out.notify(if_perfect, pairs=pairs)


def _check_matrix(names: list[str], correlation: Floats, shared_rows: Ints, out: Recorder) -> None:
    check_pairs(names, correlation, shared_rows, PERFECTLY_CORRELATED, out)
    if not is_positive_definite(correlation):
        out.notify(NOT_POSITIVE_DEFINITE, smallest=eigenvalues(correlation).min())
