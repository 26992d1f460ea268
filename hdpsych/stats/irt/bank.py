"""The graded model's item parameters, and the curves that follow from them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.irt.model import IMPOSSIBLE, ItemModel
from hdpsych.stats.types import Bools, Floats, Ints

LOGISTIC_SCALE = 1.7
"""The logistic curve of 1.7 x is close to the normal ogive of x."""

_LARGEST_LOGIT = 100
"""e⁻¹⁰⁰ is as good as 0, and a larger logit would lead to subnormal numbers, which are slow."""

_LARGEST_EXPONENT = 700
"""Beyond this, an exponential would be 0 or infinite. No slope is over 100, so aθ stays within it up to θ = ±7."""

_WIDEST = 500
"""Stands in for an infinite width: e⁵⁰⁰ does not overflow, and its reciprocal is as good as 0."""


@dataclass(frozen=True)
class Quadrature:
    """An even grid with the weights of a standard normal trait."""

    points: Floats
    weights: Floats

    @classmethod
    def even(cls, limit: float = 6, step: float = 0.05) -> Quadrature:
        points = np.linspace(-limit, limit, round(2 * limit / step) + 1)
        density = np.exp(-(points**2) / 2)
        return cls(points, density / density.sum())


GRID = Quadrature.even()


@dataclass(frozen=True)
class ItemBank:
    """P(answer ≥ c) = logistic(slope · θ + intercept c), with intercept = −slope · threshold.

    ``intercepts`` is (items × (most categories − 1)); it falls along each row, and is padded with −inf.
    """

    slopes: Floats
    intercepts: Floats

    @classmethod
    def from_thresholds(cls, slopes: Floats, thresholds: Floats) -> ItemBank:
        """``thresholds`` is padded with NaN."""
        return cls(slopes, np.where(np.isnan(thresholds), -np.inf, -slopes[:, None] * thresholds))

    @property
    def thresholds(self) -> Floats:
        slopes = np.where(self.slopes == 0, np.nan, self.slopes)
        return np.where(np.isfinite(self.intercepts), -self.intercepts / slopes[:, None], np.nan)

    @property
    def loadings(self) -> Floats:
        """The standardized factor loadings that the slopes amount to."""
        return np.asarray(self.slopes / np.hypot(self.slopes, LOGISTIC_SCALE))

    @property
    def categories(self) -> Ints:
        return np.asarray(1 + np.isfinite(self.intercepts).sum(axis=1))

    @property
    def parameter_counts(self) -> Ints:
        """One slope, and one intercept fewer than the categories."""
        return self.categories

    def standardized(self) -> ItemBank:
        """A graded calibration fixes the trait's mean at 0 and its SD at 1 already."""
        return self

    def take(self, items: Ints | Bools | list[int]) -> ItemBank:
        return ItemBank(self.slopes[items], self.intercepts[items])

    def shifted(self, by: Floats) -> ItemBank:
        return ItemBank(self.slopes, self.intercepts - (self.slopes * by)[:, None])

    def _inner_logits(self, theta: Floats) -> Floats:
        """Of P(answer ≥ c) for each category but the first (items × (categories − 1) × points)."""
        return self.slopes[:, None, None] * theta + self.intercepts[:, :, None]

    def _inner_cumulative(self, theta: Floats) -> Floats:
        """P(answer ≥ c) for each category but the first. e^−(aθ + d) is taken as e^−aθ · e^−d, which is quicker."""
        by_theta = np.exp(np.clip(-self.slopes[:, None] * theta, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
        with np.errstate(over="ignore"):  # infinite odds against a category give it a probability of 0
            odds_against = by_theta[:, None, :] * np.exp(-self.intercepts)[:, :, None]
        return np.asarray(1 / (1 + odds_against))

    def cumulative(self, theta: Floats) -> Floats:
        """P(answer ≥ c) for c from 0 to one past the last category (items × (categories + 1) × points)."""
        n_items, n_intercepts = self.intercepts.shape
        at_least = np.zeros((n_items, n_intercepts + 2, len(theta)))
        at_least[:, 0] = 1
        at_least[:, 1:-1] = self._inner_cumulative(theta)
        return at_least

    def log_probabilities(self, theta: Floats) -> Floats:
        """log P(answer = c) (items × categories × points).

        With σ the logistic function, and x and y the logits of P(answer ≥ c) and P(answer > c), the probability is
        σ(x) − σ(y). It is computed as σ(x) σ(−y) (1 − e^(y − x)), which loses no digits when both are near 1.
        """
        logits = self._inner_logits(theta)
        # log σ(±x) = min(±x, 0) − log(1 + e^−|x|), so one logarithm serves both signs.
        log_term = np.log(1 + np.exp(-np.minimum(np.abs(logits), _LARGEST_LOGIT)))
        log_width_factor = np.log(-np.expm1(-widths(self.intercepts)))
        logs = np.repeat(log_width_factor[:, :, None], len(theta), axis=2)
        logs[:, 1:] += np.minimum(logits, 0) - log_term  # σ(x), which is 1 for the first category
        logs[:, :-1] -= np.maximum(logits, 0) + log_term  # σ(−y), which is 1 for the last
        return np.asarray(np.maximum(logs, IMPOSSIBLE, out=logs))

    def probabilities(self, theta: Floats) -> Floats:
        return np.exp(self.log_probabilities(theta))

    def expected_scores(self, theta: Floats) -> Floats:
        """The mean category number, from 0 (items × points)."""
        return np.asarray(self._inner_cumulative(theta).sum(axis=1))

    def information(self, theta: Floats) -> Floats:
        """Σ P (∂ log P / ∂θ)² (items × points). R: ``mirt::iteminfo``."""
        cumulative = self.cumulative(theta)
        # ∂ log P(c) / ∂θ = slope · (P(answer < c) − P(answer > c))
        below_minus_above = 1 - cumulative[:, :-1] - cumulative[:, 1:]
        mean_square = (self.probabilities(theta) * below_minus_above**2).sum(axis=1)
        return np.asarray(self.slopes[:, None] ** 2 * mean_square)

    def draw(self, theta: Floats, rng: np.random.Generator) -> Ints:
        """Category numbers (people × items) for people at ``theta``."""
        latent = theta[:, None] * self.slopes + rng.logistic(size=(len(theta), len(self.slopes)))
        is_passed = np.ascontiguousarray(latent.T) > -self.intercepts.T[:, :, None]  # (intercepts × items × people)
        return np.ascontiguousarray(is_passed.sum(axis=0, dtype=np.int16).T, dtype=int)


def edges(intercepts: Floats) -> Floats:
    """The intercepts between +inf and −inf, so that category c lies between edges c and c + 1."""
    infinite = np.full((len(intercepts), 1), np.inf)
    return np.hstack([infinite, intercepts, -infinite])


def widths(intercepts: Floats) -> Floats:
    """Edge c minus edge c + 1 (items × categories): infinite for the end categories, and for those an item lacks."""
    bounds = edges(intercepts)
    return np.where(np.isfinite(bounds[:, :-1]), bounds[:, :-1], np.inf) - bounds[:, 1:]


def log_width_slope(intercepts: Floats, counts: Floats | float = 1.0) -> Floats:
    """counts / (e^w − 1) for each width w (items × categories).

    A category's probability has the factor 1 − e^−w. This is the derivative of counts · log(1 − e^−w) by w.
    """
    return np.asarray(counts / np.expm1(np.minimum(widths(intercepts), _WIDEST)))


def log_width_curvature(intercepts: Floats, counts: Floats) -> Floats:
    """counts / (2 sinh(w / 2))², which is minus the second derivative of the same (items × categories)."""
    return np.asarray(counts / (2 * np.sinh(np.minimum(widths(intercepts), _WIDEST) / 2)) ** 2)


def marginal_reliability(information: Floats, grid: Quadrature = GRID) -> Floats:
    """The average of I / (I + 1) over a standard normal trait, along the last axis. R: ``mirt::marginal_rxx``."""
    return np.asarray((information / (information + 1)) @ grid.weights)


def precise_range(bank: ItemModel, minimum: float) -> tuple[float, float]:
    """The unbroken range of θ around the peak in which test information is above ``minimum``; NaN if there is none."""
    theta = np.linspace(-6, 6, 1201)  # steps of 0.01
    information = bank.information(theta).sum(axis=0)
    peak = int(information.argmax())
    if information[peak] <= minimum:
        return np.nan, np.nan
    imprecise = np.flatnonzero(information <= minimum)
    first = imprecise[imprecise < peak].max(initial=-1) + 1
    last = imprecise[imprecise > peak].min(initial=len(theta)) - 1
    return theta[first], theta[last]
