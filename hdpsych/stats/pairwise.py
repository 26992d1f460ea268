"""Covariances and correlations under pairwise deletion, the sample behind them, and their jackknife."""

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.inference.jackknife import sums_per_unit
from hdpsych.stats.noise import NOISE
from hdpsych.stats.types import Bools, Floats, Ints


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
    centred = _centred(x, present)
    indicator = present.astype(np.float64)

    # Entry (i, j) of each matrix is about column i, on the rows that also have column j.
    n = indicator.T @ indicator
    usable_n = np.where(n > 1, n, np.nan)
    sums = centred.T @ indicator
    raw_squares = (centred**2).T @ indicator

    # Σ(x − x̄)² = Σx² − (Σx)²/n. It is 0 if within the rounding error of the sums, which grows with their length.
    squares = raw_squares - sums**2 / usable_n
    relative_error = np.maximum(NOISE, n * np.finfo(float).eps)
    squares[squares <= relative_error * raw_squares] = 0
    spread = np.sqrt(squares * squares.T)

    # Σ(x − x̄)(y − ȳ) = Σxy − ΣxΣy/n.
    products = centred.T @ centred - sums * sums.T / usable_n
    is_noise = np.abs(products) <= NOISE * spread
    products[(spread == 0) | is_noise] = 0

    correlation = products / np.where(spread > 0, spread, np.nan)
    is_perfect = np.abs(correlation) > 1 - NOISE
    correlation = np.where(is_perfect, np.sign(correlation), correlation)
    return Moments(n=n.astype(np.int64), covariance=products / (usable_n - 1), correlation=correlation)


def _centred(x: Floats, present: Bools) -> Floats:
    """Each column less its mean, with 0 for a gap. Far from 0, differences of sums would lose their digits."""
    columns, present = np.ascontiguousarray(x.T), np.ascontiguousarray(present.T)
    filled = np.where(present, columns, 0)
    means = filled.sum(axis=1) / np.maximum(present.sum(axis=1), 1)
    highest = columns.max(axis=1, where=present, initial=-np.inf)
    lowest = columns.min(axis=1, where=present, initial=np.inf)
    varies = highest - lowest > NOISE * np.abs(filled).max(axis=1, initial=0)
    return np.where(present & varies[:, None], filled - means[:, None], 0).T


def distinct_per_pair(x: Floats, codes: Ints, pair_n: Ints) -> Ints:
    """How many persons or units, given by their ``codes`` (n,), answered both columns. At most ``pair_n`` (k × k)."""
    has_answered = (sums_per_unit(np.isfinite(x).astype(np.float64), codes) > 0).astype(np.float64)
    return np.asarray(np.minimum(has_answered.T @ has_answered, pair_n), dtype=np.int64)


def effective_size(counts: Ints) -> int:
    """The harmonic mean of the counts behind some pairs (pairs,), or all pairs of a matrix (k × k); 0 if one has none.

    The sampling variance of a covariance goes with 1 / n, so this one n gives the same variance on average.
    """
    if counts.ndim == 2:
        counts = counts[np.triu_indices(len(counts), 1)]
    return round(1 / float(np.mean(1 / counts))) if counts.all() else 0


def moves_without_each(x: Floats, moments: Moments, weights: Floats, units: Ints) -> Floats:
    """How the row sums of weights ∘ C move without each unit (units × k), for the pairwise covariances C of ``x``.

    Leaving out a row that has items i and j moves their covariance c, on n ≥ 3 rows, by
    c / (n − 2) − n (xᵢ − x̄ᵢ)(xⱼ − x̄ⱼ) / ((n − 1)(n − 2)), where the means are those of the n rows. Multiplied out, the
    sum over j is four matrix products. That is exact for a unit with one row. For a unit with m of all N rows, the
    moves are added and scaled by (N − 1) / (N − m), which is exact for a mean. ``weights`` (k × k) is symmetric.
    """
    n = moments.n
    present = np.isfinite(x).astype(np.float64)
    centred = np.nan_to_num(x - np.nanmean(x, axis=0))
    means = centred.T @ present / n  # entry (i, j) is the mean of item i in the rows that also have j
    of_products = weights * n / ((n - 1) * (n - 2))

    moves = present * (present @ (weights * moments.covariance / (n - 2) - of_products * means * means.T))
    moves -= centred * (centred @ of_products)
    moves += centred * (present @ (of_products * means))
    moves += present * (centred @ (of_products * means.T))

    rows_per_unit = sums_per_unit(np.ones((len(x), 1)), units)
    with np.errstate(divide="ignore", invalid="ignore"):  # a sample of one unit has no interval
        return np.asarray(sums_per_unit(moves, units) * (len(x) - 1) / (len(x) - rows_per_unit))
