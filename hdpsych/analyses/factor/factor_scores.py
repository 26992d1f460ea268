"""The factor scores of a confirmatory model, which only the table of scores holds."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.factor.model_text import NamedModel
from hdpsych.analyses.factor.preparation import Prepared
from hdpsych.analyses.job import Job, ScoredFactor
from hdpsych.results.catalogue.factor import Estimator
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.scoring.items import Items
from hdpsych.stats.factor.cfa.rivals import fit_with_means
from hdpsych.stats.factor.cfa.scores import FactorScores, modal_scores, regression_scores
from hdpsych.stats.factor.cfa.solution import Solution
from hdpsych.stats.factor.engine.ml import NormalSample
from hdpsych.stats.factor.engine.moments import Moments, Structure, pairs_of
from hdpsych.stats.factor.engine.table import Entry, ParameterTable
from hdpsych.stats.types import Floats

LEAST_ORDINAL_RESIDUAL = 1e-6  # with less, an item's answer would fix the factor exactly

INADMISSIBLE = failure("There are no factor scores, because the solution is inadmissible.", option="scores")
NO_RESIDUAL = failure(
    "There are no factor scores, because an ordinal item has no residual variance.",
    remedy="Give each factor two or more items.",
    option="scores",
)
NO_MEANS = failure("There are no factor scores, because the items' means could not be estimated.", option="scores")
ERRORS_IGNORED = warning(
    "scores_ignore_errors",
    "informs",
    "The factor scores of ordinal items take no account of correlated errors, so their standard errors are too small.",
)
SCALE_PER_GROUP = warning(
    "scores_by_group",
    "informs",
    "Each group's factor scores come from its own model and centre on 0, so groups cannot be compared on them.",
    option="by",
)
UNSETTLED = note("scores_unsettled", "No most probable factor score was found for {rows:people [row]}.")


def score_factors(
    solution: Solution, model: NamedModel, items: Items, prepared: Prepared, estimator: Estimator, job: Job
) -> list[ScoredFactor]:
    """``items`` has all the rows of the job's sample, and ``prepared`` those to which the model was fitted."""
    out = job.out
    if not (solution.proper_factors and solution.proper_residuals):
        raise AnalysisError(INADMISSIBLE)
    units = _units_of_model(solution.structure, model.table(items.names))
    scores, errors = _estimate(solution.structure, prepared, job)
    scores, errors = scores / units, errors / units
    if unsettled := int(np.isnan(scores).any(axis=1).sum()):
        out.notify(UNSETTLED, rows=unsettled)
    if out.by:
        out.notify(SCALE_PER_GROUP)
    fewest_answers = len(items.names) if estimator == "ml" else 1
    rows = job.sample.rows[items.answered() >= fewest_answers]
    return [
        ScoredFactor(out.analysis, out.measure, factor, rows, scores[:, column], errors[:, column])
        for column, factor in enumerate(model.loadings)
    ]


def _units_of_model(fitted: Structure, stated: ParameterTable) -> Floats:
    """What to divide each factor by, if the fit scaled it by a marker where the model fixes its residual variance."""
    variances = np.diag(fitted.moments.factor_residuals)
    units = np.ones(stated.factors)
    for factor, variance in enumerate(variances):
        fixed = stated.rows[stated.position[Entry("factor", factor, factor)]].fixed
        if fixed:
            if variance <= 0:
                raise AnalysisError(INADMISSIBLE)
            units[factor] = np.sqrt(variance / fixed)
    return units


def _estimate(structure: Structure, prepared: Prepared, job: Job) -> FactorScores:
    model, answers = structure.moments, prepared.items.answers
    if prepared.polychorics is not None:
        explained = np.diag(model.loadings @ model.factor_covariance @ model.loadings.T)
        if explained.max() > 1 - LEAST_ORDINAL_RESIDUAL:
            raise AnalysisError(NO_RESIDUAL)
        if pairs_of(model.residual_covariance).any():
            job.out.notify(ERRORS_IGNORED)
        return modal_scores(model, prepared.polychorics.thresholds, prepared.polychorics.codes)
    if not np.isnan(answers).any():
        return regression_scores(model, answers.mean(axis=0), answers)
    fit = fit_with_means(structure, NormalSample([answers], robust=True))
    if fit is None:
        raise AnalysisError(NO_MEANS)
    return regression_scores(model, Moments.of(fit.table, fit.row_values).means, answers)
