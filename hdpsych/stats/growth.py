"""The mean rate of change over repeated visits, from a linear mixed model fitted by REML. R: ``lme4::lmer``."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr, stdtrit

from hdpsych.stats.types import Estimate, Floats, Ints

_PRECISE = {"xatol": 1e-7, "fatol": 1e-6, "maxiter": 2000, "maxfev": 2000}


@dataclass(frozen=True)
class Growth:
    """``rate_sd`` is the SD of people's own rates, NaN without a random slope."""

    rate: Estimate
    rate_se: float
    rate_p: float
    rate_sd: float
    singular: bool


@dataclass(frozen=True)
class _Visits:
    """Standardized scores and times. ``effects`` is 1 for a random intercept, and 2 with a random slope."""

    score: Floats
    time: Floats
    subject: Ints
    effects: int

    @cached_property
    def products(self) -> Floats:
        """Each subject's cross-products of (1, time, score) (subjects × 3 × 3)."""
        columns = [np.ones_like(self.time), self.time, self.score]
        return np.array([[np.bincount(self.subject, a * b) for b in columns] for a in columns]).transpose(2, 0, 1)

    def root(self, parameters: Floats) -> Floats:
        """L, where the random effects have the covariance σ² LLᵀ."""
        root = np.zeros((self.effects, self.effects))
        root[np.tril_indices(self.effects)] = parameters
        return root

    def fit(self, parameters: Floats) -> tuple[float, float, float, float]:
        """The REML deviance, the rate, its variance and σ², by generalized least squares (Bates et al. 2015)."""
        root, q = self.root(parameters), self.effects
        mixed = root.T @ self.products[:, :q]
        inner = mixed[:, :, :q] @ root + np.eye(q)
        reduced = self.products.sum(axis=0) - np.einsum("sqi,sqj->ij", mixed, np.linalg.solve(inner, mixed))
        covariance, df = np.linalg.inv(reduced[:2, :2]), len(self.score) - 2
        fixed = covariance @ reduced[:2, 2]
        variance = max((reduced[2, 2] - fixed @ reduced[:2, 2]) / df, 1e-300)
        deviance = np.linalg.slogdet(inner)[1].sum() - np.linalg.slogdet(covariance)[1] + df * np.log(variance)
        return float(deviance), float(fixed[1]), float(variance * covariance[1, 1]), float(variance)


def growth(score: Floats, time: Floats, subject: Ints, random_slope: bool) -> Growth | None:
    """None if the model does not converge, or leaves no residual variance. ``subject`` numbers people from 0.

    The interval is a t interval on the number of people with several visits, less one. With a random slope,
    statsmodels' ``MixedLM`` often stops short of the optimum, so it is only the independent check in tests.
    """
    from scipy.optimize import minimize

    order, unit = np.lexsort((score, time, subject)), score.std() / time.std()
    score, time = ((own[order] - own.mean()) / own.std() for own in (score, time))
    visits = _Visits(score, time, subject[order], 1 + random_slope)
    start = np.eye(visits.effects)[np.tril_indices(visits.effects)]
    try:
        with np.errstate(all="ignore"):
            for _ in range(2):  # a simplex can collapse early, so it starts afresh from where it stopped
                found = minimize(lambda own: visits.fit(own)[0], start, method="Nelder-Mead", options=_PRECISE)
                start = found.x
            _, rate, variance, residual = visits.fit(found.x)
    except np.linalg.LinAlgError:
        return None
    if not (found.success and residual > 1e-9 and variance > 0):
        return None
    root, df = visits.root(found.x), int((np.bincount(subject) > 1).sum()) - 1
    rate, se = rate * unit, np.sqrt(variance) * unit
    margin = stdtrit(df, 0.975) * se
    spread = np.sqrt(residual * root[1] @ root[1]) * unit if random_slope else np.nan
    p = 2 * stdtr(df, -abs(rate / se))
    return Growth(Estimate(rate, rate - margin, rate + margin), se, p, spread, bool(np.abs(np.diag(root)).min() < 1e-3))
