"""WLSMV: diagonally weighted least squares on polychorics, with sandwich errors and a scaled and shifted χ².

The method is that of Muthén, du Toit and Spisic (1997). ``fit_wlsmv`` lists its steps. The symbols are:

    r      the polychoric correlations                             (pairs,)
    σ(θ)   the correlations implied by the free parameters θ       (pairs,)
    Δ      ∂σ/∂θ                                                   (pairs × parameters)
    Γ      the sampling covariance of r, from influence.py         (pairs × pairs)
    W      ``weights``: a diagonal of 1 / SE of each correlation   kept as (pairs,)
    e      W(r − σ), the weighted residuals                        (pairs,)
    J      WΔ, the weighted Jacobian                               (pairs × parameters)
    C      WΓW, the correlation matrix of the errors of r          (pairs × pairs)

Papers give Γ for √n·r, and multiply the statistic by n. Here Γ is for r itself, so that n is already in W.
The weight matrix of the papers, diag(Γ)⁻¹, is W² here.

R: ``lavaan::cfa(model, x, ordered = names(x), std.lv = TRUE, missing = "pairwise")``.
"""

from __future__ import annotations

import numpy as np

from hdpsych.stats.cfa.indices import Misfit, fit_indices
from hdpsych.stats.cfa.influence import influence
from hdpsych.stats.cfa.model import (
    by_parameter,
    degrees_of_freedom,
    fixed_entries,
    free_entries,
    full_rank,
    is_identified,
    pair_jacobian,
    without_item_variances,
)
from hdpsych.stats.cfa.sampling import Covariance, count_people, informative_people, pairs_of, sandwich, symmetric
from hdpsych.stats.cfa.solution import Failure, Modification, Robust, Solution, modifications
from hdpsych.stats.cfa.standardized import standardized, standardized_errors, variances
from hdpsych.stats.cfa.start import Start, starting_point
from hdpsych.stats.cfa.units import divisors, with_positive_loadings
from hdpsych.stats.factor.polychoric import Polychorics
from hdpsych.stats.sem.moments import Moments
from hdpsych.stats.sem.table import ParameterTable
from hdpsych.stats.types import Floats, Ints

MAX_STEPS = 1000
"""Far more than a sound model needs, so that reaching it means that there is no minimum to settle on."""

_SPARSE_TABLES = 6
"""Γ is too small when cross-tables are sparse. In simulations of true models, the residuals had about 1 + 6/m times
the variance that it gives them, for m informative people from 8 to 400."""

_STEP_TOLERANCE = 1e-9
"""The fit has converged when no parameter would move by this much, which is far below any digit reported."""

_RUNAWAY = 30
"""Standardized parameters belong within ±1. One past this is on its way to infinity."""

_FIRST_DAMPING = 1e-3
"""Small, because the starting values are usually near enough for an almost undamped step."""

_DAMPING_FACTOR = 5
"""The damping falls by this after a good step and rises by it after a bad one. It sets only the pace."""

_LEAST_DAMPING = 1e-10
"""Keeps the equations of a step solvable where JᵀJ is singular."""

_LEAST_CURVATURE = 1e-6
"""Added to diag(JᵀJ) in the damping term, so that a parameter that has no effect at present is damped too."""


def fit_wlsmv(model: ParameterTable, matrix: Polychorics, people: Ints, rmsea_rows: float) -> Solution | Failure:
    """Fit ``model`` to the polychoric correlations of its items. ``people`` has a code for each row.

    The items' residual variances are what the factors leave of 1, whatever the table says of them.
    """
    start = starting_point(without_item_variances(model), matrix.correlation, keep_items=True)
    table = start.table
    if not is_identified(table):
        return "not identified"
    n = len(matrix.codes)
    df = degrees_of_freedom(table)
    observed = matrix.correlation

    # 1. Weight each correlation by its precision.
    sampling = influence(matrix)
    weights = 1 / np.sqrt(sampling.variances)

    # 2. Find the parameters that minimise eᵀe.
    values = _minimise(start, observed, weights)
    if values is None:
        return "not converged"
    values = with_positive_loadings(table, values)
    jacobian = _jacobian(table, values)
    if not full_rank(jacobian):
        return "not identified"
    if variances(table, values).min() <= 0:
        return "negative factor variance"
    fitted = standardized(table, values)

    # 3. The weights ignored that the errors of r are correlated. Allow for that in the standard errors and the χ².
    pairs = len(weights)
    weighted_jacobian = weights[:, None] * jacobian
    covariance = Covariance.of(sampling.of_rows, np.arange(n), pairs)
    by_row = sandwich(weighted_jacobian, covariance)
    # Like Mplus, lavaan counts n − 1 rows where W counts n.
    sample_correction = (n - 1) / n
    residuals = observed - fitted.implied()
    weighted_residuals = weights * pairs_of(residuals)
    statistic = sample_correction * float(weighted_residuals @ weighted_residuals)
    misfit = Misfit(statistic, df, by_row.trace, by_row.trace_of_square)

    # 4. Test the independence model too, for CFI and TLI. There σ = 0 and nothing is estimated.
    baseline_statistic = sample_correction * np.square(weights * pairs_of(observed)).sum()
    baseline = Misfit(baseline_statistic, pairs, pairs, covariance.sum_of_squares)

    # 5. Do both again with each person's rows taken together, and with an allowance for sparse tables.
    if count_people(people) < n:
        covariance = Covariance.of(sampling.of_rows, people, pairs)
    informative = informative_people(np.where(matrix.codes < 0, np.nan, matrix.codes), people)
    covariance = covariance.scaled(1 + _SPARSE_TABLES / informative)
    by_person = sandwich(weighted_jacobian, covariance)
    # How Σ(r − σ)²/2 changes with each weighted correlation, once the parameters have followed.
    gradient = pairs_of(residuals) / weights
    gradient -= by_row.basis @ (by_row.basis.T @ gradient)
    robust = Robust(
        people=count_people(people),
        informative_people=informative,
        errors=standardized_errors(table, values, by_person.parameter_covariance / sample_correction),
        misfit=Misfit(statistic, df, by_person.trace, by_person.trace_of_square, misfit.scale),
        baseline=Misfit(
            baseline_statistic, pairs, covariance.diagonal.sum(), covariance.sum_of_squares, baseline.scale
        ),
        half_squares_se=float(np.sqrt(np.maximum(gradient @ covariance.times(gradient), 0))),
    )

    # 6. Ask what freeing each fixed parameter would gain.
    indices = _modification_indices(table, values, weights, by_row.basis, weighted_residuals)
    return Solution(
        n=n,
        fit=fit_indices(misfit.chisq, df, baseline.chisq, rmsea_rows - 1, residuals),
        estimates=fitted,
        errors=standardized_errors(table, values, by_row.parameter_covariance / sample_correction),
        residuals=residuals,
        residual_se=symmetric(np.sqrt(by_person.residual_variances) / weights, len(observed)),
        robust=robust,
        modifications=[_corrected(index, sample_correction) for index in indices],
        table=start.table_in_given_units,
        row_values=values * divisors(table, start.units),
        thresholds=matrix.thresholds,
    )


def _jacobian(table: ParameterTable, row_values: Floats) -> Floats:
    """Δ."""
    return by_parameter(table, pair_jacobian(Moments.of(table, row_values).derivatives(free_entries(table))))


def _minimise(start: Start, observed: Floats, weights: Floats) -> Floats | None:
    """Minimise eᵀe by the method of Levenberg and Marquardt (Marquardt 1963). Gives the rows' values, or None.

    Near θ, the residuals after a step δ are about e − Jδ, so the best step is the regression of e on J:
    JᵀJ δ = Jᵀe. Far from the minimum that step can overshoot, so it is shortened by a damping μ:

        (JᵀJ + μ diag(JᵀJ)) δ = Jᵀe

    A step that worsens the fit is tried again with more damping. After one that does not, the damping is eased.

    scipy's ``least_squares`` factorises the tall J at every step, where this solves only the small JᵀJ, and is slower.
    """
    table = start.table
    above_diagonal = np.triu_indices(len(observed), 1)

    def weighted_residuals(values: Floats) -> Floats:
        implied = Moments.of(table, table.row_values(values)).covariance
        return weights * (observed - implied)[above_diagonal]

    values = table.nearest_parameters(start.values)
    damping = _FIRST_DAMPING
    for _ in range(MAX_STEPS):
        current = table.row_values(values)
        residuals = weighted_residuals(values)  # e
        jacobian = weights[:, None] * _jacobian(table, current)  # J
        curvature = jacobian.T @ jacobian
        downhill = jacobian.T @ residuals
        diagonal = np.diag(np.diag(curvature) + _LEAST_CURVATURE)
        misfit = residuals @ residuals

        # More damping shortens the step, so this ends with a step that is either good or too small to matter.
        while True:
            step = np.linalg.solve(curvature + damping * diagonal, downhill)
            if np.abs(step).max(initial=0) < _STEP_TOLERANCE:
                return current
            misfit_after_step = np.square(weighted_residuals(values + step)).sum()
            if misfit_after_step <= misfit:
                break
            damping *= _DAMPING_FACTOR

        values = values + step
        damping = max(damping / _DAMPING_FACTOR, _LEAST_DAMPING)
        if np.abs(values).max() > _RUNAWAY:
            return None
    return None


def _modification_indices(
    table: ParameterTable, values: Floats, weights: Floats, basis: Floats, weighted_residuals: Floats
) -> list[Modification]:
    """Score tests of the fixed parameters. For one whose column of J would be j, with Q the ``basis``:

    score = jᵀe,    information = jᵀj,    the part of it absorbed by the free parameters = ‖Qᵀj‖²
    """
    candidates = fixed_entries(table)

    loadings_and_factors = [parameter for parameter in candidates if parameter.kind != "residual"]
    columns = weights[:, None] * pair_jacobian(Moments.of(table, values).derivatives(loadings_and_factors))
    score = weighted_residuals @ columns
    information = (columns**2).sum(axis=0)
    absorbed = ((basis.T @ columns) ** 2).sum(axis=0)

    # The residual covariances come last among the candidates. The column of each is zero but for the weight of its
    # pair, so the same three sums have one term each, and a (pairs × pairs) matrix is spared.
    is_free = Moments.of(table, (table.parameter_of_row >= 0).astype(float))
    is_fixed = pairs_of(is_free.residual_covariance) == 0
    pair_score = weights * weighted_residuals
    pair_information = weights**2
    pair_absorbed = weights**2 * (basis**2).sum(axis=1)

    score = np.concatenate([score, pair_score[is_fixed]])
    information = np.concatenate([information, pair_information[is_fixed]])
    absorbed = np.concatenate([absorbed, pair_absorbed[is_fixed]])
    return modifications(candidates, score, information, information - absorbed, table, values)


def _corrected(index: Modification, sample_correction: float) -> Modification:
    """As in lavaan, the score alone counts n − 1 rows. The statistic holds the score twice, and the change once."""
    return Modification(index.parameter, index.statistic * sample_correction**2, index.change * sample_correction)
