"""Covariances and correlations under pairwise deletion."""

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.noise import NOISE
from hdpsych.stats.summary import is_constant, observed
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class Moments:
    """Each matrix is k × k; ``n`` counts the rows that have both columns."""

    n: Ints
    covariance: Floats
    correlation: Floats


def pairwise_moments(x: Floats) -> Moments:
    """Moments of each pair of columns of ``x`` (n × k, NaN for gaps), on the rows that have both.

    With the gaps set to 0 and an indicator matrix M, the counts MᵀM and the sums XᵀM, (X²)ᵀM and XᵀX hold
    all that is needed. pandas gives the same numbers, but loops over the pairs. A pair seen fewer than
    twice is NaN; one in which a column is constant has covariance 0 and no correlation.

    R: ``cov(x, use = "pairwise")``, ``cor(x, use = "pairwise")``.
    """
    x = np.asarray(x, dtype=np.float64)
    present = np.isfinite(x)
    # Centring first keeps the subtractions below from cancelling.
    centred = np.zeros(x.shape, order="F")
    for index, column in enumerate(x.T):
        values = observed(column)
        if not is_constant(values):
            centred[present[:, index], index] = values - values.mean()

    indicator = present.astype(np.float64)
    n = indicator.T @ indicator
    usable_n = np.where(n > 1, n, np.nan)
    sums = centred.T @ indicator
    raw_squares = (centred**2).T @ indicator
    squares = raw_squares - sums**2 / usable_n
    # The error of a long sum grows with its length.
    squares[squares <= np.maximum(NOISE, n * np.finfo(float).eps) * raw_squares] = 0
    spread = np.sqrt(squares * squares.T)
    products = centred.T @ centred - sums * sums.T / usable_n
    products[(spread == 0) | (np.abs(products) <= NOISE * spread)] = 0

    correlation = products / np.where(spread > 0, spread, np.nan)
    correlation = np.where(np.abs(correlation) > 1 - NOISE, np.sign(correlation), correlation)
    return Moments(n.astype(np.int64), products / (usable_n - 1), correlation)
