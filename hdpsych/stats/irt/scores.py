"""Bayes' rule on a grid of θ, for many answer patterns, and the expected a posteriori scores that follow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.categories import one_hot
from hdpsych.stats.irt.bank import GRID, Quadrature
from hdpsych.stats.irt.model import ItemModel
from hdpsych.stats.types import Floats, Ints

_THETA_DECIMALS = 11
"""Scores are rounded, so that equal patterns tie in ranks wherever they stand in the matrix."""

_LOWEST_LOG_WEIGHT = -100
"""Keeps weights out of the subnormal range, in which arithmetic is a hundred times slower."""

_NEGLIGIBLE_LOG_WEIGHT = -36
"""A weight of e⁻³⁶ times the largest is lost in rounding when the two are added."""

_SCOUTING_STEP = 8
"""Every eighth point is enough to find where the posteriors lie."""

_BLOCK_ROWS = (128, 1024)
"""The fewest rows that are worth a block of their own, and the most that stay in the processor's cache."""

_BLOCKS = 4
"""Even a small sample is cut into so many blocks, since each then covers a shorter stretch of θ."""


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


def normalised(log_posterior: Floats) -> tuple[Floats, Floats]:
    """The posterior weights (rows × points), and the log of each row's marginal likelihood."""
    peak = log_posterior.max(axis=1, keepdims=True)
    weights = log_posterior - peak
    # In place, since this is the largest array of a calibration.
    np.maximum(weights, _LOWEST_LOG_WEIGHT, out=weights)
    np.exp(weights, out=weights)
    total = weights.sum(axis=1, keepdims=True)
    weights /= total
    return weights, (peak + np.log(total)).ravel()


def by_severity(codes: Ints) -> Ints:
    """The rows in order of their mean answer, so that neighbours have their posteriors in about the same place."""
    answered = np.count_nonzero(codes >= 0, axis=1)
    gaps = codes.shape[1] - answered  # each is coded −1
    return np.argsort((codes.sum(axis=1) + gaps) / np.maximum(answered, 1), kind="stable")


def blocks_of(rows: int) -> list[slice]:
    fewest, most = _BLOCK_ROWS
    size = min(max(rows // _BLOCKS + 1, fewest), most)
    return [slice(start, start + size) for start in range(0, rows, size)]


def local_posterior(indicators: Floats, log_probabilities: Floats, log_prior: Floats) -> tuple[slice, Floats, Floats]:
    """The stretch of the grid outside which these rows have no weight, and what ``normalised`` gives within it.

    ``indicators`` is (rows × answers), ``log_probabilities`` (answers × points) and ``log_prior`` (1 or rows × points).
    A log posterior is concave under the graded and the partial credit model, so once it has fallen far it only falls.
    """

    def log_posterior(points: slice) -> Floats:
        # Transposed twice, so that it is stored point by point, which makes each row's maximum and sum quick.
        logs: Floats = (np.ascontiguousarray(log_probabilities[:, points]).T @ indicators.T).T
        logs += log_prior[:, points]
        return logs

    scouted = log_posterior(slice(None, None, _SCOUTING_STEP))
    is_negligible = scouted < scouted.max(axis=1, keepdims=True) + _NEGLIGIBLE_LOG_WEIGHT
    with_weight = np.flatnonzero(~is_negligible.all(axis=0)) * _SCOUTING_STEP
    stretch = slice(max(with_weight[0] - _SCOUTING_STEP + 1, 0), with_weight[-1] + _SCOUTING_STEP)
    return stretch, *normalised(log_posterior(stretch))


def moments(posterior: Floats, grid: Quadrature) -> Scores:
    """The mean and SD of each row of posterior weights (rows × points)."""
    theta = posterior @ grid.points
    return Scores(theta, np.sqrt(np.maximum(posterior @ grid.points**2 - theta**2, 0)))


def eap(bank: ItemModel, codes: Ints, grid: Quadrature = GRID) -> Scores:
    """``codes`` (rows × items) are category numbers, −1 for gaps. A row with no answer gets the prior.

    R: ``mirt::fscores``.
    """
    log_probabilities = bank.log_probabilities(grid.points)
    _, n_categories, n_points = log_probabilities.shape
    log_probabilities = log_probabilities.reshape(-1, n_points)
    log_prior = np.log(grid.weights)[None, :]
    order = by_severity(codes)
    theta, se = np.zeros(len(codes)), np.zeros(len(codes))
    for block in blocks_of(len(codes)):
        rows = order[block]
        points, posterior, _ = local_posterior(one_hot(codes[rows], n_categories), log_probabilities, log_prior)
        scores = moments(posterior, Quadrature(grid.points[points], grid.weights[points]))
        theta[rows], se[rows] = scores.theta, scores.se
    return Scores(theta.round(_THETA_DECIMALS), se)


def item_curves(bank: ItemModel, grid: Quadrature) -> list[Floats]:
    """Per item, the probabilities of the categories that it has (categories × points)."""
    return [curve[:count] for curve, count in zip(bank.probabilities(grid.points), bank.categories, strict=True)]
