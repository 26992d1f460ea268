"""Each row's most probable place on the factors, given its answers. R: ``lavaan::lavPredict``."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.factor.engine.moments import Moments
from hdpsych.stats.optimize import halved_by_row
from hdpsych.stats.types import Bools, Floats, Ints

_MAX_STEPS = 100
"""Newton's method takes under ten on this concave function. A row that has not settled by then gets no score."""

_TOLERANCE = 1e-7
"""In SDs of a factor."""

_ROUNDING = 1e-10
"""A log posterior that falls by less has not fallen."""


class FactorScores(NamedTuple):
    """Both are (rows × factors), with NaN for a row that has no answer."""

    scores: Floats
    errors: Floats


def regression_scores(model: Moments, means: Floats, answers: Floats) -> FactorScores:
    """The mean and SD of the factors given continuous ``answers`` (rows × items, NaN for gaps) (Thomson 1934).

    With Λ, Σ and the items' ``means`` μ cut down to the items that a row answered,

        score = ΦΛᵀΣ⁻¹(x − μ),    its error variance = the diagonal of Φ − ΦΛᵀΣ⁻¹ΛΦ
    """
    phi = model.factor_covariance
    scores, errors = np.full((2, len(answers), len(phi)), np.nan)
    patterns, pattern_of_row = np.unique(~np.isnan(answers), axis=0, return_inverse=True)
    for number, answered in enumerate(patterns):
        if not answered.any():
            continue
        rows = pattern_of_row.ravel() == number
        item_factor_covariance = model.loadings[answered] @ phi
        weights = np.linalg.solve(model.covariance[np.ix_(answered, answered)], item_factor_covariance)
        scores[rows] = (answers[rows] - means)[:, answered] @ weights
        errors[rows] = np.sqrt(np.maximum(np.diag(phi - item_factor_covariance.T @ weights), 0))
    return FactorScores(scores, errors)


def modal_scores(model: Moments, thresholds: Floats, codes: Ints) -> FactorScores:
    """Empirical Bayes modal scores for ordinal items whose latent responses have variance 1 (Muthén 2004).

    ``codes`` (rows × items) number the categories from 0, with −1 for a gap. ``thresholds`` (items × most thresholds)
    are padded with large values. An answer between the thresholds τ₀ and τ₁ has the probability

        P = Φ((τ₁ − λᵀη) / √θ) − Φ((τ₀ − λᵀη) / √θ)

    A score is the η that maximises Σ ln P plus the log of its normal prior, and its error comes from the curvature
    there. The items are taken as independent given η, so residual covariances play no part.
    """
    # η = Rz with z standard normal, which holds even if the covariance matrix of the factors has no inverse.
    eigenvalues, eigenvectors = np.linalg.eigh(model.factor_covariance)
    root = eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))
    loadings = model.loadings @ root
    residual_sds = np.sqrt(1 - np.square(loadings).sum(axis=1))
    slopes = loadings / residual_sds[:, None]
    cuts = np.pad(thresholds, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf)) / residual_sds[:, None]
    items = np.arange(len(cuts))
    is_top = codes == codes.max(axis=0)
    lower = np.where(codes < 0, -np.inf, cuts[items, codes])
    upper = np.where((codes < 0) | is_top, np.inf, cuts[items, codes + 1])

    scores, errors = np.full((2, len(codes), len(root)), np.nan)
    for rows in row_blocks(len(codes), slopes.size):
        modes, covariances = _posterior_modes(slopes, lower[rows], upper[rows])
        scores[rows] = modes @ root.T
        errors[rows] = np.sqrt(np.diagonal(root @ covariances @ root.T, axis1=1, axis2=2))
    is_empty = (codes < 0).all(axis=1) | np.isnan(scores).any(axis=1)
    scores[is_empty] = errors[is_empty] = np.nan
    return FactorScores(scores, errors)


def _log_probability(lower: Floats, upper: Floats) -> Floats:
    """ln(Φ(upper) − Φ(lower)). An interval above 0 is mirrored into the lower tail, where Φ keeps its precision."""
    is_above = lower > 0
    log_high = log_ndtr(np.where(is_above, -lower, upper))
    log_low = log_ndtr(np.where(is_above, -upper, lower))
    log_probability: Floats = log_high + np.log1p(-np.exp(log_low - log_high))
    return log_probability


def _answer_derivatives(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The slope of ln P, and minus its second derivative, as the latent response rises. With limits a and b:

    slope = (φ(a) − φ(b)) / P,    information = slope² − (aφ(a) − bφ(b)) / P
    """
    log_divisor = _log_probability(lower, upper) + np.log(2 * np.pi) / 2
    at_lower = np.exp(-(lower**2) / 2 - log_divisor)
    at_upper = np.exp(-(upper**2) / 2 - log_divisor)
    slope = at_lower - at_upper
    # aφ(a) is 0 at an infinite limit.
    moment = np.where(np.isinf(lower), 0, lower) * at_lower - np.where(np.isinf(upper), 0, upper) * at_upper
    return slope, slope**2 - moment


def _posterior_modes(slopes: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The modes of z (rows × factors), by Newton's method, and the inverse curvatures (rows × factors × factors)."""

    def log_posterior(z: Floats) -> Floats:
        shift = z @ slopes.T
        density: Floats = _log_probability(lower - shift, upper - shift).sum(axis=1) - np.square(z).sum(axis=1) / 2
        return density

    def overshoots(z: Floats, before: Floats, steps: Floats) -> Bools:
        return log_posterior(z + steps) < before - _ROUNDING

    factors = slopes.shape[1]
    modes = np.zeros((len(lower), factors))
    for _ in range(_MAX_STEPS):
        shift = modes @ slopes.T
        slope, information = _answer_derivatives(lower - shift, upper - shift)
        covariances = np.linalg.inv((slopes.T * information[:, None, :]) @ slopes + np.eye(factors)).astype(float)
        step = np.einsum("rfg,rg->rf", covariances, slope @ slopes - modes)
        has_settled = np.abs(step).max(axis=1) < _TOLERANCE
        if has_settled.all():
            break
        modes += halved_by_row(step, partial(overshoots, modes, log_posterior(modes)))
    modes[~has_settled] = np.nan
    return modes, covariances
