"""The standard bivariate normal distribution on a grid of points, for many correlations at once.

``h`` is (pairs × a), ``k`` is (pairs × b) and ``rho`` is (pairs,); results are (pairs × a × b).
scipy's ``multivariate_normal`` takes one correlation at a time, which is too slow for every pair of items.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtr, owens_t

from hdpsych.stats.types import Floats, Ints

FAR = 12.0
"""Stands for an infinite limit: the normal tail beyond it is below 1e-32."""

_QUADRATURE_RULES = {
    0.1: leggauss(4),
    0.3: leggauss(6),
    0.75: leggauss(12),
    0.925: leggauss(20),
}
"""Gauss–Legendre nodes and weights that give double precision up to each |ρ| (the last three: Genz 2004)."""

_NEARLY_ZERO = 1e-14
"""Stands for a limit of 0 in Owen's formula, which divides by it. The probability moves by less than this."""


def of_pairs(values: Floats, pairs: Ints) -> Floats:
    """``values[pairs]``, stored with the pairs adjacent. numpy is quicker along that long axis than a short one."""
    return np.asfortranarray(values[pairs])


def pdf(h: Floats, k: Floats, rho: Floats) -> Floats:
    """φ₂(h, k; ρ) = exp((2ρhk − h² − k²) / (2(1 − ρ²))) / (2π √(1 − ρ²))."""
    h = h[:, :, None]
    k = k[:, None, :]
    rho = rho[:, None, None]
    exponent = (2 * rho * h * k - h**2 - k**2) / (2 * (1 - rho**2))
    density: Floats = np.exp(exponent) / (2 * np.pi * np.sqrt(1 - rho**2))
    return density


def _by_quadrature(h: Floats, k: Floats, rho: Floats, nodes: Floats, weights: Floats) -> Floats:
    """Φ(h)Φ(k) plus the integral of the density over the correlation (Drezner and Wesolowsky 1990).

    With the correlation written as sin t, the integral runs from t = 0 to arcsin ρ:

        Φ₂ = Φ(h)Φ(k) + 1/(2π) ∫ exp((hk sin t − (h² + k²)/2) / cos² t) dt
    """
    angle = np.arcsin(rho)
    product = h * k
    mean_square = (h**2 + k**2) / 2
    total = np.zeros_like(product)
    # The nodes lie between −1 and 1, so stretching them over the range multiplies the sum by angle / 2.
    for node, weight in zip(nodes, weights, strict=True):
        sine = np.sin(angle * (node + 1) / 2)
        # In place, since polychoric correlations spend most of their time here.
        term = sine * product
        term -= mean_square
        term *= 1 / (1 - sine**2)
        np.exp(term, out=term)
        term *= weight
        total += term
    probability: Floats = ndtr(h) * ndtr(k) + total * angle / (4 * np.pi)
    return probability


def _by_owen(h: Floats, k: Floats, rho: Floats) -> Floats:
    """Owen's (1956) formula: slower, but exact near ±1. With T his function, and s = √(1 − ρ²):

    Φ₂ = (Φ(h) + Φ(k))/2 − T(h, (k − ρh)/(hs)) − T(k, (h − ρk)/(ks)), less ½ if h and k differ in sign
    """
    h = np.where(h == 0, _NEARLY_ZERO, h)
    k = np.where(k == 0, _NEARLY_ZERO, k)
    spread = np.sqrt(1 - rho**2)
    tails = owens_t(h, (k - rho * h) / (h * spread)) + owens_t(k, (h - rho * k) / (k * spread))
    probability: Floats = (ndtr(h) + ndtr(k)) / 2 - tails - np.where(h * k < 0, 0.5, 0.0)
    return probability


def cdf(h: Floats, k: Floats, rho: Floats) -> Floats:
    """Φ₂(h, k; ρ), the probability of lying below both limits. Each pair takes the quickest rule that suits its ρ."""
    probability = np.empty((len(rho), h.shape[1], k.shape[1]), order="F")
    strength = np.abs(rho)
    h = h[:, :, None]
    k = k[:, None, :]
    rho = rho[:, None, None]
    remaining = np.ones(len(rho), dtype=bool)
    for limit, (nodes, weights) in _QUADRATURE_RULES.items():
        pairs = np.flatnonzero(remaining & (strength <= limit))
        if len(pairs):
            probability[pairs] = _by_quadrature(of_pairs(h, pairs), of_pairs(k, pairs), rho[pairs], nodes, weights)
            remaining[pairs] = False
    if remaining.any():
        probability[remaining] = _by_owen(h[remaining], k[remaining], rho[remaining])
    return probability
