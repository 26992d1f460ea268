"""Comparing models of the same answers: information criteria, and the difference test under WLSMV."""

from __future__ import annotations

from math import log, nan

import numpy as np

from hdpsych.stats.cfa.indices import Misfit
from hdpsych.stats.cfa.influence import influence
from hdpsych.stats.cfa.nesting import Structure
from hdpsych.stats.cfa.sampling import Covariance, pairs_of
from hdpsych.stats.factor.polychoric import Polychorics
from hdpsych.stats.sem.joint import ChiSquare

_ROUNDING = 1e-6
"""A freer model that fits worse by more than this has missed its best solution."""


def aic(loglik: float, parameters: int) -> float:
    """Akaike (1974)."""
    return -2 * loglik + 2 * parameters


def bic(loglik: float, parameters: int, n: int) -> float:
    """Schwarz (1978)."""
    return -2 * loglik + log(n) * parameters


def wlsmv_difference(restricted: Structure, freer: Structure, matrix: Polychorics) -> ChiSquare:
    """Satorra's (2000) test, scaled and shifted, in the symbols of wlsmv.py. R: ``lavaan::lavTestLRT``.

    Let B be an orthonormal basis of the directions in which only the freer model can move the weighted correlations.
    The difference of the two eᵀe has the mean tr BᵀCB and the variance 2 tr (BᵀCB)². The models need not share their
    parameters: with H the regression of the restricted model's Δ on the freer one's, B is what JH leaves of J.
    """
    n = len(matrix.codes)
    df = restricted.df - freer.df
    sampling = influence(matrix)
    weights = 1 / np.sqrt(sampling.variances)
    observed = pairs_of(matrix.correlation)
    restricted_sum = np.square(weights * (observed - restricted.implied())).sum()
    freer_sum = np.square(weights * (observed - freer.implied())).sum()
    statistic = (n - 1) / n * (restricted_sum - freer_sum)
    if statistic < -_ROUNDING:
        return ChiSquare(nan, df, nan)

    jacobian = freer.jacobian()
    regression = np.linalg.lstsq(jacobian, restricted.jacobian(), rcond=None)[0]
    basis, triangular = np.linalg.qr(weights[:, None] * jacobian)
    rotation, _ = np.linalg.qr(triangular @ regression, mode="complete")
    directions = basis @ rotation[:, -df:]
    bcb = directions.T @ Covariance.of(sampling.of_rows, np.arange(n), len(weights)).times(directions)
    difference = Misfit(statistic, df, np.trace(bcb), np.square(bcb).sum())
    return ChiSquare(max(difference.chisq, 0.0), df, difference.p)
