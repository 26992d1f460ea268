"""Expected a posteriori scores, for answer patterns and for summed scores. R: ``mirt::fscores``."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.categories import one_hot, row_blocks
from hdpsych.stats.irt.bank import GRID, ItemBank, Quadrature
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class Scores:
    """Posterior means and SDs of θ."""

    theta: Floats
    se: Floats

    @property
    def t(self) -> Floats:
        return 50 + 10 * self.theta


def normalised(log_posterior: Floats) -> tuple[Floats, Floats]:
    """The posterior weights (rows × points), and the log of each row's marginal likelihood."""
    peak = log_posterior.max(axis=1, keepdims=True)
    # The floor keeps numbers out of the subnormal range, in which arithmetic is a hundred times slower.
    weights = log_posterior - peak
    np.exp(np.maximum(weights, -100, out=weights), out=weights)
    total = weights.sum(axis=1, keepdims=True)
    weights /= total
    return weights, (peak + np.log(total)).ravel()


def moments(posterior: Floats, grid: Quadrature) -> Scores:
    theta = posterior @ grid.points
    return Scores(theta, np.sqrt(np.maximum(posterior @ grid.points**2 - theta**2, 0)))


def eap(bank: ItemBank, codes: Ints, grid: Quadrature = GRID) -> Scores:
    """``codes`` (rows × items) are category numbers, −1 for gaps. A row with no answer gets the prior."""
    logs = bank.log_probabilities(grid.points)
    theta, se = np.zeros((2, len(codes)))
    for block in row_blocks(len(codes), logs.size // len(grid.points) + len(grid.points)):
        likelihood = one_hot(codes[block], logs.shape[1]) @ logs.reshape(-1, len(grid.points))
        scores = moments(normalised(likelihood + np.log(grid.weights))[0], grid)
        theta[block], se[block] = scores.theta, scores.se
    # Rounded, so that equal patterns tie in ranks wherever they stand in the matrix.
    return Scores(theta.round(11), se)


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


def item_curves(bank: ItemBank, grid: Quadrature) -> list[Floats]:
    return [curve[:count] for curve, count in zip(bank.probabilities(grid.points), bank.categories, strict=True)]
