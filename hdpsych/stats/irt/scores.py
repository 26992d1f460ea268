"""Expected a posteriori scores, for answer patterns and for summed scores. R: ``mirt::fscores``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.categories import one_hot
from hdpsych.stats.irt.bank import GRID, Quadrature
from hdpsych.stats.irt.model import ItemModel
from hdpsych.stats.irt.posterior import blocks_of, by_severity, local_posterior
from hdpsych.stats.types import Floats, Ints

_THETA_DECIMALS = 11
"""Scores are rounded, so that equal patterns tie in ranks wherever they stand in the matrix."""


@dataclass(frozen=True)
class Scores:
    """Posterior means and SDs of θ."""

    theta: Floats
    se: Floats

    @property
    def t(self) -> Floats:
        return 50 + 10 * self.theta

    @property
    def reliability(self) -> float:
        """In these rows: var θ / (var θ + mean SE²). R: ``mirt::empirical_rxx``."""
        if len(self.theta) < 2:
            return np.nan
        variance = self.theta.var(ddof=1)
        return float(variance / (variance + np.mean(self.se**2)))


def moments(posterior: Floats, grid: Quadrature) -> Scores:
    """The mean and SD of each row of posterior weights (rows × points)."""
    theta = posterior @ grid.points
    return Scores(theta, np.sqrt(np.maximum(posterior @ grid.points**2 - theta**2, 0)))


def eap(bank: ItemModel, codes: Ints, grid: Quadrature = GRID) -> Scores:
    """``codes`` (rows × items) are category numbers, −1 for gaps. A row with no answer gets the prior."""
    log_probabilities = bank.log_probabilities(grid.points)
    _, n_categories, n_points = log_probabilities.shape
    log_probabilities = log_probabilities.reshape(-1, n_points)
    log_prior = np.log(grid.weights)[None, :]

    def scores_of(rows: Ints) -> Scores:
        points, posterior, _ = local_posterior(one_hot(codes[rows], n_categories), log_probabilities, log_prior)
        return moments(posterior, Quadrature(grid.points[points], grid.weights[points]))

    order = by_severity(codes)
    blocks = [order[block] for block in blocks_of(len(codes))]
    theta, se = np.zeros(len(codes)), np.zeros(len(codes))
    for rows, scores in zip(blocks, map(scores_of, blocks), strict=True):
        theta[rows], se[rows] = scores.theta, scores.se
    return Scores(theta.round(_THETA_DECIMALS), se)


def add_item(likelihoods: Floats, probabilities: Floats) -> Floats:
    """One step of Lord and Wingersky's (1984) recursion: (sums × points) and (categories × points) to longer sums."""
    longer = np.zeros((len(likelihoods) + len(probabilities) - 1, likelihoods.shape[1]))
    for category, probability in enumerate(probabilities):
        longer[category : category + len(likelihoods)] += likelihoods * probability
    return longer


def summed_likelihoods(curves: list[Floats], points: int) -> Floats:
    """P(summed score | θ) (sums × points) from each item's category probabilities."""
    likelihoods = np.ones((1, points))
    for probabilities in curves:
        likelihoods = add_item(likelihoods, probabilities)
    return likelihoods


def item_curves(bank: ItemModel, grid: Quadrature) -> list[Floats]:
    """Per item, the probabilities of the categories that it has (categories × points)."""
    return [curve[:count] for curve, count in zip(bank.probabilities(grid.points), bank.categories, strict=True)]
