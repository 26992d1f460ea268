"""WLSMV: diagonally weighted least squares on polychorics, with sandwich errors and a scaled and shifted χ².

R: ``lavaan::cfa(model, x, ordered = names(x), std.lv = TRUE, missing = "pairwise")``.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hdpsych.stats.cfa.indices import fit_indices
from hdpsych.stats.cfa.influence import influence
from hdpsych.stats.cfa.model import FactorModel, full_rank
from hdpsych.stats.cfa.solution import Failure, Modification, Solution, modifications, standard_errors
from hdpsych.stats.polychoric import Polychorics
from hdpsych.stats.types import Floats

MAX_STEPS = 1000
_RUNAWAY = 30


def _minimise(model: FactorModel, correlation: Floats, weights: Floats) -> FactorModel | None:
    """Levenberg–Marquardt on the weighted residuals. None if it does not converge."""
    free, above = model.parameters(free=True), np.triu_indices(len(correlation), 1)
    values, damping = model.start(correlation).values(free), 1e-3

    def residual(values: Floats) -> Floats:
        return weights * (correlation - model.at(free, values).implied())[above]

    for _ in range(MAX_STEPS):
        now, jacobian = residual(values), weights[:, None] * model.at(free, values).correlation_jacobian(free)
        normal, gradient = jacobian.T @ jacobian, jacobian.T @ now
        ridge = np.diag(np.diag(normal) + 1e-6)
        while True:
            step = np.linalg.solve(normal + damping * ridge, gradient)
            if np.abs(step).max(initial=0) < 1e-9:
                return model.at(free, values)
            if np.square(residual(values + step)).sum() <= now @ now:
                break
            damping *= 5
        values, damping = values + step, max(damping / 5, 1e-10)
        if np.abs(values).max() > _RUNAWAY:
            break
    return None


def _scaled_and_shifted(statistic: float, df: int, trace: float, trace_of_square: float) -> float:
    """Matches the mean and variance of χ² with ``df`` (Asparouhov and Muthén 2010), from tr UΓ and tr (UΓ)²."""
    scale = np.sqrt(df / trace_of_square) if df and trace_of_square > 0 else np.nan
    return float(scale * (statistic - trace) + df)


def _modifications(
    model: FactorModel, fitted: FactorModel, weights: Floats, basis: Floats, residual: Floats
) -> list[Modification]:
    """A residual covariance touches one pair, so its column of the Jacobian need not be written out."""
    candidates = model.parameters(free=False)
    jacobian = weights[:, None] * fitted.correlation_jacobian([p for p in candidates if p.kind != "residual"])
    pairs = ~np.isnan(model.residual_covariance[np.triu_indices(len(model.loadings), 1)])
    score = np.concatenate([residual @ jacobian, (weights * residual)[pairs]])
    information = np.concatenate([(jacobian**2).sum(axis=0), weights[pairs] ** 2])
    absorbed = np.concatenate([((basis.T @ jacobian) ** 2).sum(axis=0), (weights**2 * (basis**2).sum(axis=1))[pairs]])
    return modifications(candidates, score, information, information - absorbed, fitted)


def fit_wlsmv(model: FactorModel, matrix: Polychorics) -> Solution | Failure:
    if not model.is_identified():
        return "not identified"
    n, observed, sampling = len(matrix.codes), matrix.correlation, influence(matrix)
    weights, above = 1 / np.sqrt(sampling.variances), np.triu_indices(len(observed), 1)
    if (fitted := _minimise(model, observed, weights)) is None:
        return "not converged"
    fitted = model.turned(fitted)
    fitted = replace(fitted, residual_covariance=fitted.residual_covariance + np.diag(1 - np.diag(fitted.implied())))
    free, residuals = model.parameters(free=True), observed - fitted.implied()
    if not full_rank(jacobian := fitted.correlation_jacobian(free)):
        return "not identified"

    basis, triangle = np.linalg.qr(weights[:, None] * jacobian)
    product, total = sampling.products(basis)
    inner, inverse = basis.T @ product, np.linalg.inv(triangle)
    # Like Mplus, lavaan counts n − 1 in the statistic and the errors of least squares.
    shrink, pairs, residual = (n - 1) / n, len(weights), weights * residuals[above]
    trace, trace_of_square = pairs - np.trace(inner), total - 2 * np.square(product).sum() + np.square(inner).sum()
    chisq = _scaled_and_shifted(shrink * float(residual @ residual), model.df, trace, trace_of_square)
    baseline = _scaled_and_shifted(shrink * np.square(weights * observed[above]).sum(), pairs, pairs, total)
    return Solution(
        n=n,
        fit=fit_indices(chisq, model.df, baseline, n - 1, residuals),
        estimates=fitted,
        errors=standard_errors(model, free, np.diag(inverse @ inner @ inverse.T) / shrink),
        residuals=residuals,
        modifications=[
            Modification(m.parameter, m.statistic * shrink**2, m.change * shrink)
            for m in _modifications(model, fitted, weights, basis, residual)
        ],
        thresholds=matrix.thresholds,
    )
