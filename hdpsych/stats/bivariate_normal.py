"""The standard bivariate normal distribution on a grid of points, for many correlations at once.

``h`` is (pairs × a), ``k`` is (pairs × b) and ``rho`` is (pairs,); results are (pairs × a × b).
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtr, owens_t

from hdpsych.stats.types import Floats

FAR = 12.0
"""Stands for an infinite limit: the normal tail beyond it is below 1e-32."""

# Gauss–Legendre nodes that give double precision up to each |rho| (Genz 2004).
_RULES = ((0.3, leggauss(6)), (0.75, leggauss(12)), (0.925, leggauss(20)))


def pdf(h: Floats, k: Floats, rho: Floats) -> Floats:
    x, y, r = h[:, :, None], k[:, None, :], rho[:, None, None]
    density: Floats = np.exp((2 * r * x * y - x**2 - y**2) / (2 * (1 - r**2))) / (2 * np.pi * np.sqrt(1 - r**2))
    return density


def _by_quadrature(x: Floats, y: Floats, rho: Floats, nodes: Floats, weights: Floats) -> Floats:
    """Φ(x)Φ(y) plus the integral of the density over the correlation, from 0 to rho (Drezner and Wesolowsky 1990)."""
    angle, product, squares = np.arcsin(rho), x * y, (x**2 + y**2) / 2
    total = np.zeros_like(product)
    for node, weight in zip(nodes, weights, strict=True):
        sine = np.sin(angle * (node + 1) / 2)
        total += weight * np.exp((sine * product - squares) / (1 - sine**2))
    probability: Floats = ndtr(x) * ndtr(y) + total * angle / (4 * np.pi)
    return probability


def _by_owen(x: Floats, y: Floats, rho: Floats) -> Floats:
    """Owen's (1956) formula: slower, but exact near ±1. It divides by the limits, so a zero is moved off zero."""
    x, y = np.where(x == 0, 1e-14, x), np.where(y == 0, 1e-14, y)
    spread = np.sqrt(1 - rho**2)
    tails = owens_t(x, (y - rho * x) / (x * spread)) + owens_t(y, (x - rho * y) / (y * spread))
    probability: Floats = (ndtr(x) + ndtr(y)) / 2 - tails - 0.5 * (x * y < 0)
    return probability


def cdf(h: Floats, k: Floats, rho: Floats) -> Floats:
    x, y, r = h[:, :, None], k[:, None, :], rho[:, None, None]
    result = np.empty((len(rho), h.shape[1], k.shape[1]))
    band = np.searchsorted([limit for limit, _ in _RULES], np.abs(rho))
    for index in np.unique(band):
        at = band == index
        own = (x[at], y[at], r[at])
        result[at] = _by_quadrature(*own, *_RULES[index][1]) if index < len(_RULES) else _by_owen(*own)
    return result
