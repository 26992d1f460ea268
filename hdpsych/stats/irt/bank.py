"""Item parameters, and the curves that follow from them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from hdpsych.stats.types import Bools, Floats, Ints

IMPOSSIBLE = -1e4
"""The log probability of a category that an item lacks. It is finite, so that multiplying it by zero gives zero."""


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
    def categories(self) -> Ints:
        return np.asarray(1 + np.isfinite(self.intercepts).sum(axis=1))

    def take(self, items: Ints | Bools | list[int]) -> ItemBank:
        return ItemBank(self.slopes[items], self.intercepts[items])

    def logits(self, theta: Floats) -> Floats:
        """Of P(answer ≥ c) for c from 0 to one past the last category (items × (categories + 1) × points)."""
        return self.slopes[:, None, None] * theta + edges(self.intercepts)[:, :, None]

    def log_probabilities(self, theta: Floats) -> Floats:
        """(items × categories × points), by σ(x) − σ(y) = σ(x) σ(−y) (1 − e^(y − x)), which never cancels."""
        logits = self.logits(theta)
        spacing = np.log(-np.expm1(-widths(self.intercepts)))
        shared = np.log1p(np.exp(-np.minimum(np.abs(logits), 100)))  # log σ(±x) = min(±x, 0) − this
        above, below = np.minimum(logits[:, :-1], 0) - shared[:, :-1], np.maximum(logits[:, 1:], 0) + shared[:, 1:]
        logs: Floats = np.maximum(above - below + spacing[:, :, None], IMPOSSIBLE)
        return logs

    def probabilities(self, theta: Floats) -> Floats:
        return np.exp(self.log_probabilities(theta))

    def expected_scores(self, theta: Floats) -> Floats:
        """The mean category number, from 0 (items × points)."""
        return np.asarray(expit(self.logits(theta)[:, 1:]).sum(axis=1))

    def information(self, theta: Floats) -> Floats:
        """Σ P (∂ log P / ∂θ)² (items × points). R: ``mirt::iteminfo``."""
        above = expit(self.logits(theta))
        spread = (self.probabilities(theta) * (1 - above[:, :-1] - above[:, 1:]) ** 2).sum(axis=1)
        return np.asarray(self.slopes[:, None] ** 2 * spread)

    def draw(self, theta: Floats, rng: np.random.Generator) -> Ints:
        """Category numbers (people × items) for people at ``theta``."""
        latent = theta[:, None] * self.slopes + rng.logistic(size=(len(theta), len(self.slopes)))
        return np.asarray((latent[:, :, None] + self.intercepts > 0).sum(axis=2))


def edges(intercepts: Floats) -> Floats:
    """The intercepts between +inf and −inf, so that category c lies between edges c and c + 1."""
    infinite = np.full((len(intercepts), 1), np.inf)
    return np.hstack([infinite, intercepts, -infinite])


def widths(intercepts: Floats) -> Floats:
    """Edge c minus edge c + 1 (items × categories): infinite for the end categories, and for those an item lacks."""
    bounds = edges(intercepts)
    return np.where(np.isfinite(bounds[:, :-1]), bounds[:, :-1], np.inf) - bounds[:, 1:]


def marginal_reliability(information: Floats, grid: Quadrature = GRID) -> Floats:
    """The average of I / (I + 1) over a standard normal trait, along the last axis. R: ``mirt::marginal_rxx``."""
    return np.asarray((information / (information + 1)) @ grid.weights)


def precise_range(bank: ItemBank, minimum: float) -> tuple[float, float]:
    """The unbroken range of θ around the peak in which test information is above ``minimum``; NaN if there is none."""
    theta = np.linspace(-6, 6, 1201)
    information = bank.information(theta).sum(axis=0)
    peak, below = int(information.argmax()), np.flatnonzero(information <= minimum)
    if information[peak] <= minimum:
        return np.nan, np.nan
    return theta[below[below < peak].max(initial=-1) + 1], theta[below[below > peak].min(initial=len(theta)) - 1]
