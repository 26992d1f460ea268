"""Fit indices under full information, corrected for the missing answers (Zhang and Savalei 2023; their FIML-C V3).

The likelihood ratio sees only the misfit of the answers that were given, so gaps flatter the indices that rest on it.
Here T is the likelihood ratio of complete data with the saturated model's moments, at the model's estimates. Its mean
k under a true model takes the place of df, so that T − k estimates the noncentrality without gaps.

R: ``lavaan::fitMeasures(fit, c("cfi.robust", "tli.robust", "rmsea.robust"))``.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np

from hdpsych.stats.factor.cfa.robust import whitened_jacobian
from hdpsych.stats.factor.engine.fit import Misfit
from hdpsych.stats.factor.engine.ml import NormalFit
from hdpsych.stats.factor.engine.sandwich import Covariance
from hdpsych.stats.factor.engine.saturated import Saturated
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class CorrectedFit:
    misfit: Misfit
    baseline: Misfit  # of the independence model
    n: int

    @property
    def _excess(self) -> float:
        return self.misfit.statistic - self.misfit.trace

    @property
    def _baseline_excess(self) -> float:
        return self.baseline.statistic - self.baseline.trace

    @property
    def cfi(self) -> float:
        worst = max(self._excess, self._baseline_excess)
        return 1 - max(self._excess, 0) / worst if worst > 0 else nan

    @property
    def tli(self) -> float:
        if not self._baseline_excess > 0:
            return nan
        return 1 - (self._excess / self.misfit.df) / (self._baseline_excess / self.baseline.df)

    @property
    def rmsea(self) -> float:
        return sqrt(max(self._excess, 0) / (self.misfit.df * self.n))


def corrected_fit(model: NormalFit, units: Ints) -> CorrectedFit | None:
    """Of one group under MLR. None if there are no gaps to correct for, or no degrees of freedom."""
    (saturated,), (group,), (patterns,) = model.saturated, model.point.groups, model.sample.patterns
    if patterns.is_complete or model.ratio.df == 0:
        return None
    misfit = _misfit(saturated, group.moments.means, group.moments.covariance, whitened_jacobian(model), units)

    first, second = saturated.pairs
    is_free = np.concatenate([np.ones(patterns.items, dtype=bool), first == second])
    means, variances = np.nanmean(patterns.answers, axis=0), np.nanvar(patterns.answers, axis=0)
    baseline = _misfit(saturated, means, np.diag(variances), saturated.information_root[is_free].T, units)
    return CorrectedFit(misfit, baseline, patterns.n)


def _likelihood_ratio(saturated: Saturated, means: Floats, covariance: Floats) -> float:
    """n [tr SΣ⁻¹ − ln|SΣ⁻¹| − items + (m − μ)ᵀΣ⁻¹(m − μ)], with m and S the saturated moments."""
    relative, shift = np.linalg.solve(covariance, saturated.covariance), saturated.means - means
    of_covariances = np.trace(relative) - np.linalg.slogdet(relative).logabsdet - len(means)
    return float(saturated.likelihood.patterns.n * (of_covariances + shift @ np.linalg.solve(covariance, shift)))


def _misfit(saturated: Saturated, means: Floats, covariance: Floats, jacobian: Floats, units: Ints) -> Misfit:
    """Let A = LLᵀ be the saturated information, and P take out what the parameters absorb (engine/sandwich.py). A row
    with the score s moves the residual moments by L⁻ᵀPL⁻¹s. With S = RRᵀ, T is near the sum of the squares of the
    residuals √n R⁻¹(m − μ) and √(n/2) R⁻¹(S − Σ)R⁻ᵀ, so their sampling covariance gives its mean and variance."""
    from scipy.linalg import solve_triangular

    n, items = saturated.likelihood.patterns.answers.shape
    basis, _ = np.linalg.qr(jacobian)
    whitening = np.linalg.inv(np.linalg.cholesky(saturated.covariance))  # R⁻¹
    i, j = saturated.pairs
    weights = np.sqrt(np.where(i == j, n / 2, n))

    def of_rows(rows: Ints) -> Floats:
        scores = saturated.whitened_scores(rows)
        scores -= scores @ basis @ basis.T
        moved = solve_triangular(saturated.information_root, scores.T, lower=True, trans="T", check_finite=False).T
        half = np.zeros((len(rows), items, items))
        half[:, i, j] = moved[:, items:]
        half = whitening @ half @ whitening.T
        return np.hstack([sqrt(n) * moved[:, :items] @ whitening.T, weights * (half[:, i, j] + half[:, j, i])])

    residuals = Covariance.of(of_rows, units, saturated.moments)
    return Misfit(
        statistic=_likelihood_ratio(saturated, means, covariance),
        df=saturated.moments - basis.shape[1],
        trace=float(residuals.diagonal.sum()),
        trace_of_square=residuals.sum_of_squares,
        reported_scale=1.0,
    )
