"""Maximum likelihood through semopy. R: ``lavaan::cfa(model, x, std.lv = TRUE)``.

semopy gives the estimates. It has no standardized errors, SRMR or modification indices, so these come from the
expected information here.
"""

from __future__ import annotations

import logging
import warnings

import numpy as np

from hdpsych.stats.cfa.indices import fit_indices
from hdpsych.stats.cfa.model import FactorModel, Parameter
from hdpsych.stats.cfa.solution import Failure, Solution, modifications, standard_errors
from hdpsych.stats.types import Floats


def _description(model: FactorModel, free: list[Parameter]) -> str:
    """In semopy's syntax, with generated names. Free parameter number n is named pn."""
    names = {parameter: f"p{number}" for number, parameter in enumerate(free)}

    def value(parameter: Parameter) -> str:
        return names.get(parameter) or f"{model.values([parameter])[0]:.15f}"

    # semopy knows only the items and factors that some loading names, even if that is fixed at 0.
    used = model.loadings != 0
    named = used | ~used.any(axis=0) | ~used.any(axis=1, keepdims=True)
    lines = [f"f{f} =~ {value(Parameter('loading', i, f))}*x{i}" for f, i in np.argwhere(named.T).tolist()]
    for f, g in np.argwhere(np.triu(np.ones_like(model.factor_covariance))).tolist():
        lines.append(f"f{f} ~~ {value(Parameter('factor', f, g))}*f{g}")
    for i, j in np.argwhere(np.triu(model.residual_covariance != 0) | np.eye(len(model.loadings), dtype=bool)).tolist():
        lines.append(f"x{i} ~~ {value(Parameter('residual', i, j))}*x{j}")
    return "\n".join(lines)


def _estimate(model: FactorModel, free: list[Parameter], covariance: Floats, n: int) -> FactorModel:
    import pandas as pd
    import semopy

    deviation = np.sqrt(np.diag(covariance))
    start = model.start(covariance / np.outer(deviation, deviation))
    start = FactorModel(
        0.9 * start.loadings * deviation[:, None], start.factor_covariance / 2, np.diag(deviation**2 / 2)
    )
    names = [f"x{item}" for item in range(len(covariance))]
    disabled = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            sem = semopy.Model(_description(model, free))
            for number, value in enumerate(start.values(free)):
                # Without its bounds, a negative variance shows as what it is.
                sem.parameters[f"p{number}"].start, sem.parameters[f"p{number}"].bound = value, (None, None)
            matrix = pd.DataFrame(covariance, index=names, columns=names)
            sem.fit(cov=matrix, n_samples=n, options={"ftol": 1e-14, "maxiter": 5000})
    finally:
        logging.disable(disabled)
    found = dict(zip((name for name, p in sem.parameters.items() if p.active), sem.param_vals, strict=True))
    return model.at(free, np.array([found[f"p{number}"] for number in range(len(free))]))


def _information(inverse: Floats, first: tuple[Floats, Floats], second: tuple[Floats, Floats]) -> Floats:
    """½ tr(Σ⁻¹ ∂Σ Σ⁻¹ ∂Σ) per row of data, between two sets of directions."""
    (u, v), (x, y) = first, second
    return (u.T @ inverse @ x) * (v.T @ inverse @ y) + (u.T @ inverse @ y) * (v.T @ inverse @ x)


def _standard_errors(model: FactorModel, fitted: FactorModel, free: list[Parameter], covariance: Floats) -> FactorModel:
    """Those of λ/σ come by the delta method; even a fixed λ has one, since σ is estimated."""
    (u, v), variances = fitted.directions(free), np.diag(fitted.implied())
    errors = standard_errors(model, free, np.diag(covariance))
    for item, factor in np.argwhere(model.loadings != 0).tolist():
        own = np.array([parameter == ("loading", item, factor) for parameter in free])
        gradient = own - fitted.loadings[item, factor] * u[item] * v[item] / variances[item]
        errors.loadings[item, factor] = np.sqrt(gradient @ covariance @ gradient / variances[item])
    return errors


def fit_ml(model: FactorModel, answers: Floats) -> Solution | Failure:
    """``answers`` (rows × items) is complete, with a positive definite covariance matrix."""
    if not model.is_identified():
        return "not identified"
    (n, size), observed = answers.shape, np.cov(answers, rowvar=False, bias=True)
    free = [*model.parameters(free=True), *(Parameter("residual", item, item) for item in range(size))]
    try:
        fitted = model.turned(_estimate(model, free, observed, n))
        np.linalg.cholesky(implied := fitted.implied())
    except np.linalg.LinAlgError:
        return "not converged"
    inverse, own = np.linalg.inv(implied).astype(float), fitted.directions(free)
    information = n * _information(inverse, own, own)
    misfit = n * inverse @ (observed - implied) @ inverse
    scale = np.sqrt(np.maximum(np.diag(information), 1e-300))
    if not np.abs((own[0] * (misfit @ own[1])).sum(axis=0) / scale).max() < 1e-2:
        return "not converged"
    if np.linalg.eigvalsh(information / np.outer(scale, scale))[0] < 1e-9:
        return "not identified"

    covariance, candidates = np.linalg.inv(information).astype(float), model.parameters(free=False)
    u, v = fitted.directions(candidates)
    cross = n * _information(inverse, own, (u, v))
    whole = n * (
        (u * (inverse @ u)).sum(axis=0) * (v * (inverse @ v)).sum(axis=0) + (u * (inverse @ v)).sum(axis=0) ** 2
    )
    partial = whole - (cross * (covariance @ cross)).sum(axis=0)
    sample_scale, model_scale = (np.sqrt(np.outer(np.diag(m), np.diag(m))) for m in (observed, implied))
    chisq = n * (np.trace(observed @ inverse) - np.linalg.slogdet(observed @ inverse)[1] - size)
    baseline = -n * np.linalg.slogdet(observed / sample_scale)[1]
    loadings = fitted.loadings / np.sqrt(np.diag(implied))[:, None]
    return Solution(
        n=n,
        fit=fit_indices(float(chisq), model.df, float(baseline), n, (observed - implied) / sample_scale),
        estimates=FactorModel(loadings, fitted.factor_covariance, fitted.residual_covariance / model_scale),
        errors=_standard_errors(model, fitted, free, covariance),
        residuals=observed / sample_scale - implied / model_scale,
        modifications=modifications(candidates, (u * (misfit @ v)).sum(axis=0), whole, partial, fitted),
    )
