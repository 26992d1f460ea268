"""Proportional-odds regression by Newton's method, for many items at once.

P(answer ≥ c) = logistic(intercept c + x·β). R: ``rms::lrm``; Python: statsmodels' ``OrderedModel``.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import logit, xlogy

from hdpsych.stats.irt.bank import edges, widths
from hdpsych.stats.types import Bools, Floats, Ints

MAX_STEPS = 40
_SEPARATED = 40


@dataclass(frozen=True)
class OrdinalFit:
    """Per item. ``sound`` is false where the fit ran away, as it does when a predictor separates the categories."""

    intercepts: Floats
    coefficients: Floats
    loglik: Floats
    sound: Bools


class Outcomes:
    """The answers to several items (rows × items), numbered from 0 with every category used, and −1 for gaps."""

    def __init__(self, codes: Ints) -> None:
        self.codes = np.ascontiguousarray(codes.T)
        self.hot = (self.codes[:, None, :] == np.arange(codes.max() + 1)[:, None]).astype(float)
        self.counts = self.hot.sum(axis=2)

    def null(self) -> OrdinalFit:
        """The model without predictors."""
        shares = self.counts / self.counts.sum(axis=1, keepdims=True)
        intercepts = logit(shares[:, ::-1].cumsum(axis=1)[:, ::-1][:, 1:])
        size = len(shares)
        return OrdinalFit(intercepts, np.zeros((size, 0)), xlogy(self.counts, shares).sum(axis=1), np.ones(size, bool))

    def _terms(self, x: Floats, intercepts: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
        """The log likelihood, and each row's P(below its category) and P(above it), which are zero for a gap."""
        odds = np.exp(np.clip((beta[:, None, :] @ x)[:, 0], -150, 150))
        bounds = np.exp(np.clip(edges(intercepts), -300, 300))
        # One more column makes the category of a gap, −1, certain.
        upper = np.column_stack([bounds[:, :-1], np.full(len(bounds), np.exp(300))])
        lower = np.column_stack([bounds[:, 1:], np.full(len(bounds), np.exp(-300))])
        high, low = (np.take_along_axis(side, self.codes, axis=1) * odds for side in (upper, lower))
        below, not_above = 1 / (1 + high), 1 / (1 + low)
        with np.errstate(invalid="ignore", divide="ignore"):
            loglik = np.log((high - low) * below * not_above).sum(axis=1)
        return loglik, below, low * not_above

    def _newton_step(self, x: Floats, intercepts: Floats, below: Floats, above: Floats) -> tuple[Floats, Floats]:
        """The step, and the gain in log likelihood that it promises."""
        size, inner = intercepts.shape
        at, total = np.arange(inner), inner + x.shape[1]
        width = np.minimum(widths(intercepts), 500)
        pull, bend = self.counts / np.expm1(width), self.counts / (2 * np.sinh(width / 2)) ** 2
        upper, lower = below * (1 - below), above * (1 - above)
        # Intercept c is the upper edge of category c + 1 and the lower edge of category c.
        sums = self.hot @ np.stack([below, above], axis=2)
        weights = self.hot[:, 1:] * upper[:, None] + self.hot[:, :-1] * lower[:, None]
        transposed = x.transpose(0, 2, 1)
        gradient = np.hstack(
            [
                sums[:, 1:, 0] + pull[:, 1:] - sums[:, :-1, 1] - pull[:, :-1],
                ((below - above)[:, None] @ transposed)[:, 0],
            ]
        )
        information = np.zeros((size, total, total))
        information[:, at, at] = weights.sum(axis=2) + bend[:, 1:] + bend[:, :-1] + ~np.isfinite(intercepts)
        information[:, at[:-1], at[1:]] = information[:, at[1:], at[:-1]] = -bend[:, 1:-1]
        information[:, :inner, inner:] = weights @ transposed
        information[:, inner:, :inner] = information[:, :inner, inner:].transpose(0, 2, 1)
        information[:, inner:, inner:] = (x * (upper + lower)[:, None]) @ transposed
        step: Floats = np.linalg.solve(information + 1e-10 * np.eye(total), gradient[:, :, None])[:, :, 0].astype(float)
        return step, (step * gradient).sum(axis=1) / 2

    def fit(self, x: Floats, start: OrdinalFit) -> OrdinalFit:
        """``x`` is (1 or items × predictors × rows). ``start`` is a fit on the first of those predictors."""
        intercepts, inner = start.intercepts, start.intercepts.shape[1]
        beta = np.pad(start.coefficients, ((0, 0), (0, x.shape[1] - start.coefficients.shape[1])))
        loglik, below, above = self._terms(x, intercepts, beta)
        for _ in range(MAX_STEPS):
            step, gain = self._newton_step(x, intercepts, below, above)
            running = np.abs(beta).max(axis=1) > _SEPARATED
            done = (gain < 1e-9) & (np.abs(step).max(axis=1) < 1e-3)
            if (done | running).all():
                break
            step[done | running] = 0
            for _ in range(30):
                trial = self._terms(x, intercepts + step[:, :inner], beta + step[:, inner:])
                if not (worse := ~(trial[0] >= loglik - 1e-9)).any():
                    break
                step[worse] /= 2
            else:
                step[worse] = 0
                trial = self._terms(x, intercepts + step[:, :inner], beta + step[:, inner:])
            intercepts, beta, (loglik, below, above) = intercepts + step[:, :inner], beta + step[:, inner:], trial
        return OrdinalFit(intercepts, beta, loglik, done & ~running)
