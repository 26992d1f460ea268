"""Proportional-odds regression by Newton's method, for many items at once.

P(answer ≥ c) = logistic(intercept c + x·β). R: ``rms::lrm``.
statsmodels' ``OrderedModel`` fits one item at a time, and Monte Carlo cut-offs need thousands of fits.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import logit, xlogy

from hdpsych.stats.irt.bank import edges, log_width_curvature, log_width_slope
from hdpsych.stats.optimize import halved_by_row
from hdpsych.stats.types import Bools, Floats, Ints

MAX_STEPS = 40
"""Far more than Newton's method needs where a maximum exists."""

_SEPARATED = 40
"""A coefficient beyond this is running to infinity."""

_LEAST_GAIN = 1e-9
"""A change in the log likelihood below this counts as none."""

_LEAST_STEP = 1e-3
"""Under separation the gain vanishes while the steps stay long, so convergence needs a short step too."""

_RIDGE = 1e-10
"""Added to the diagonal of the information, so that one item's singular matrix does not stop all the others."""

_CACHED_ANSWERS = 40_000
"""Items are fitted in blocks of about so many answers, whose arrays stay in the processor's cache."""

_LARGEST_PREDICTION = 150
"""The limit of x·β, so that odds do not overflow."""

_INFINITE_INTERCEPT = 300
"""Stands in for infinity: it outweighs any x·β, and e^(300 + 150) does not overflow."""


@dataclass(frozen=True)
class OrdinalFit:
    """Per item. ``sound`` is false where the fit ran away, as it does when a predictor separates the categories."""

    intercepts: Floats
    coefficients: Floats
    loglik: Floats
    sound: Bools


@dataclass(frozen=True)
class _Point:
    """Parameters that the search visits, with each item's log likelihood there.

    ``below`` and ``above`` (items × rows) are the probabilities of a lower and a higher category than the one
    chosen. Both are zero for a gap.
    """

    intercepts: Floats
    beta: Floats
    loglik: Floats
    below: Floats
    above: Floats


class Outcomes:
    """The answers to several items (rows × items), numbered from 0 with every category used, and −1 for gaps."""

    def __init__(self, codes: Ints) -> None:
        gap = int(codes.max()) + 1
        by_item = np.where(codes < 0, gap, codes).T.astype(np.int16, order="C")
        self._order = np.argsort(by_item, axis=1, kind="stable")  # each item's rows by category, with gaps last
        self._sizes = np.array([np.bincount(item_codes, minlength=gap + 1) for item_codes in by_item])
        self.counts = self._sizes[:, :-1].astype(float)  # (items × categories)

    def can_start_at(self, fit: OrdinalFit) -> bool:
        """Whether it has an intercept for each category but the first, and no other."""
        return np.array_equal(np.isfinite(fit.intercepts), self.counts[:, 1:] > 0)

    def null(self) -> OrdinalFit:
        """The model without predictors, whose intercepts are the logits of the shares at or above each category."""
        shares = self.counts / self.counts.sum(axis=1, keepdims=True)
        at_or_above = shares[:, ::-1].cumsum(axis=1)[:, ::-1]
        n_items = len(shares)
        return OrdinalFit(
            intercepts=logit(at_or_above[:, 1:]),
            coefficients=np.zeros((n_items, 0)),
            loglik=xlogy(self.counts, shares).sum(axis=1),
            sound=np.ones(n_items, dtype=bool),
        )

    def fit(self, x: Floats, start: OrdinalFit) -> OrdinalFit:
        """``x`` is (1 or items × predictors × rows). ``start`` is a fit on the first of those predictors."""
        n_items, n_rows = self._order.shape
        at_once = max(1, _CACHED_ANSWERS // n_rows)
        x = np.broadcast_to(x, (n_items, *x.shape[1:]))
        fits = []
        for first in range(0, n_items, at_once):
            items = slice(first, first + at_once)
            in_order = [own.take(rows, axis=1) for own, rows in zip(x[items], self._order[items], strict=True)]
            search = _Search(self._sizes[items])
            fits.append(search.fit(np.array(in_order), start.intercepts[items], start.coefficients[items]))
        return OrdinalFit(
            intercepts=np.concatenate([fit.intercepts for fit in fits]),
            coefficients=np.concatenate([fit.coefficients for fit in fits]),
            loglik=np.concatenate([fit.loglik for fit in fits]),
            sound=np.concatenate([fit.sound for fit in fits]),
        )


class _Search:
    """Newton's method for a block of items. Each has its own ``x``, with the rows in the order of their categories.

    ``sizes`` (items × (categories + 1)) counts the rows of each category, and last the gaps.
    """

    def __init__(self, sizes: Ints) -> None:
        self.sizes = sizes
        self.counts = sizes[:, :-1].astype(float)
        self.is_used = sizes > 0
        self.first_rows = sizes.cumsum()[self.is_used.ravel()] - sizes[self.is_used]  # counted through all the items

    def _by_row(self, values: Floats) -> Floats:
        """From a value for each category and for gaps (items × (categories + 1)) to that of each row (items × rows)."""
        return np.repeat(values, self.sizes.ravel()).reshape(len(values), -1)

    def fit(self, x: Floats, intercepts: Floats, coefficients: Floats) -> OrdinalFit:
        new_predictors = x.shape[1] - coefficients.shape[1]
        current = self._evaluate(x, intercepts, np.pad(coefficients, ((0, 0), (0, new_predictors))))
        for _ in range(MAX_STEPS):
            step, promised_gain = self._newton_step(x, current)
            separated = np.abs(current.beta).max(axis=1) > _SEPARATED
            converged = (promised_gain < _LEAST_GAIN) & (np.abs(step).max(axis=1) < _LEAST_STEP)
            finished = converged | separated
            if finished.all():
                break
            step[finished] = 0
            current = self._line_search(x, current, step)
        return OrdinalFit(current.intercepts, current.beta, current.loglik, converged & ~separated)

    def _evaluate(self, x: Floats, intercepts: Floats, beta: Floats) -> _Point:
        """With H and L the odds of answer ≥ c and of answer > c, P(answer = c) = (H − L) / ((1 + H)(1 + L))."""
        prediction = np.einsum("ip,ipr->ir", beta, x)
        odds_ratio = np.exp(np.clip(prediction, -_LARGEST_PREDICTION, _LARGEST_PREDICTION))
        edge_odds = np.exp(np.clip(edges(intercepts), -_INFINITE_INTERCEPT, _INFINITE_INTERCEPT))
        # The category of a gap is certain.
        upper_edges = np.column_stack([edge_odds[:, :-1], np.full(len(edge_odds), np.exp(_INFINITE_INTERCEPT))])
        lower_edges = np.column_stack([edge_odds[:, 1:], np.full(len(edge_odds), np.exp(-_INFINITE_INTERCEPT))])
        odds_at_least = self._by_row(upper_edges) * odds_ratio
        odds_above = self._by_row(lower_edges) * odds_ratio
        below = 1 / (1 + odds_at_least)
        at_most = 1 / (1 + odds_above)
        with np.errstate(invalid="ignore", divide="ignore"):  # intercepts out of order give NaN
            loglik = np.log((odds_at_least - odds_above) * below * at_most).sum(axis=1)
        return _Point(intercepts, beta, loglik, below, above=odds_above * at_most)

    def _newton_step(self, x: Floats, point: _Point) -> tuple[Floats, Floats]:
        """The step I⁻¹ g (items × (intercepts + predictors)), and the gain gᵀ I⁻¹ g / 2 that it promises (items,)."""
        gradient = self._gradient(x, point)
        information = self._information(x, point) + _RIDGE * np.eye(gradient.shape[1])
        step: Floats = np.linalg.solve(information, gradient[:, :, None])[:, :, 0].astype(float)
        return step, (step * gradient).sum(axis=1) / 2

    def _by_category(self, values: Floats) -> Floats:
        """The sums of ``values`` (items × rows) over the rows of each category (items × categories)."""
        sums = np.zeros(self.sizes.shape)
        sums[self.is_used] = np.add.reduceat(values.ravel(), self.first_rows)
        return sums[:, :-1]

    def _by_intercept(self, from_below: Floats, from_above: Floats) -> Floats:
        """Sums over rows (items × intercepts). A row tells about the intercepts on either side of its category."""
        return self._by_category(from_below)[:, 1:] + self._by_category(from_above)[:, :-1]

    def _gradient(self, x: Floats, point: _Point) -> Floats:
        """(items × (intercepts + predictors)). The derivatives are those of ``irt/likelihood.py``, with x·β for a θ."""
        below, above = self._by_category(point.below), self._by_category(point.above)
        width_term = log_width_slope(point.intercepts, self.counts)
        # Intercept c lies between categories c − 1 and c, so it has a part from each.
        by_intercepts = below[:, 1:] + width_term[:, 1:] - above[:, :-1] - width_term[:, :-1]
        by_coefficients = ((point.below - point.above)[:, None] @ x.transpose(0, 2, 1))[:, 0]
        return np.hstack([by_intercepts, by_coefficients])

    def _information(self, x: Floats, point: _Point) -> Floats:
        """Minus the Hessian: per item, a square matrix over its intercepts and then its coefficients."""
        n_items, n_intercepts = point.intercepts.shape
        n_parameters = n_intercepts + x.shape[1]
        below_variance = point.below * (1 - point.below)
        above_variance = point.above * (1 - point.above)
        weights = self._by_intercept(below_variance, above_variance)
        width_term = log_width_curvature(point.intercepts, self.counts)
        # An intercept that an item lacks has no gradient. A 1 on the diagonal keeps the matrix invertible.
        padding = np.where(np.isfinite(point.intercepts), 0, 1)
        intercept_by_coefficient = np.stack(
            [self._by_intercept(each * below_variance, each * above_variance) for each in x.swapaxes(0, 1)], axis=2
        )

        c = np.arange(n_intercepts)
        information = np.zeros((n_items, n_parameters, n_parameters))
        information[:, c, c] = weights + width_term[:, 1:] + width_term[:, :-1] + padding
        information[:, c[:-1], c[1:]] = information[:, c[1:], c[:-1]] = -width_term[:, 1:-1]
        information[:, :n_intercepts, n_intercepts:] = intercept_by_coefficient
        information[:, n_intercepts:, :n_intercepts] = intercept_by_coefficient.transpose(0, 2, 1)
        information[:, n_intercepts:, n_intercepts:] = (x * (below_variance + above_variance)[:, None]) @ x.mT
        return information

    def _line_search(self, x: Floats, current: _Point, step: Floats) -> _Point:
        """Take the step, halved for each item until it does not lower that item's likelihood."""
        trial, least_loglik = current, current.loglik - _LEAST_GAIN

        def does_harm(shorter: Floats) -> Bools:
            nonlocal trial  # the last one is the result, and need not be evaluated again
            trial = self._moved(x, current, shorter)
            return ~(trial.loglik >= least_loglik)  # true of NaN too

        step = halved_by_row(step, does_harm)
        return trial if np.all(trial.loglik >= least_loglik) else self._moved(x, current, step)

    def _moved(self, x: Floats, point: _Point, step: Floats) -> _Point:
        n_intercepts = point.intercepts.shape[1]
        return self._evaluate(x, point.intercepts + step[:, :n_intercepts], point.beta + step[:, n_intercepts:])
