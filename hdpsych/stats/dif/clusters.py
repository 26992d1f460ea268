"""How much sites or families inflate the χ² of an item's DIF (Rao and Scott 1984)."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

import numpy as np
from scipy.special import expit

from hdpsych.stats.dif.comparison import Comparison, predictors
from hdpsych.stats.inference.intervals import Z, chi2_p, critical_t, f_p
from hdpsych.stats.inference.jackknife import sums_per_unit
from hdpsych.stats.irt.bank import edges
from hdpsych.stats.types import Floats, Ints

_SINGULAR = 1e-9
"""Relative to the largest eigenvalue. Without its only cluster, a group has no information at all."""


@dataclass(frozen=True)
class DesignEffect:
    """Without DIF, χ² / ``scale`` has ``df`` degrees of freedom.

    An estimated scale has ``error_df`` for each of those, and the test is then an F test (Thomas and Rao 1987).
    """

    scale: float
    df: float
    error_df: float = inf

    def p(self, chi_square: float) -> float:
        if self.error_df == inf:
            return float(chi2_p(chi_square / self.scale, self.df))
        return float(f_p(chi_square / self.scale / self.df, self.df, self.df * self.error_df))

    @property
    def cautious_scale(self) -> float:
        """For an interval, which is wider by t / z if the scale is estimated."""
        return self.scale * (critical_t(self.error_df) / Z) ** 2


def of_copies(units: Ints, df: int) -> DesignEffect:
    """The most by which several rows per unit can inflate a χ²: Σ m² / Σ m, for units with m rows each.

    It is reached if a unit's rows are copies of each other.
    """
    rows_per_unit = np.bincount(units)
    return DesignEffect(float((rows_per_unit**2).sum() / rows_per_unit.sum()), df)


def of_clusters(
    comparison: Comparison, item: int, codes: Ints, trait: Floats, groups: Ints, units: Ints
) -> DesignEffect:
    """Rao and Scott's second-order correction. ``codes``, ``trait``, ``groups`` and ``units`` are one item's (rows,).

    The design effects λ are the eigenvalues of the covariance of the DIF coefficients over clusters (by a one-step
    jackknife) relative to that over rows, or 1 if they average less. The scale is Σλ² / Σλ, on (Σλ)² / Σλ² degrees of
    freedom. The residuals are those of the full model, so that real DIF does not count as clustering.
    """
    answered = codes >= 0
    x, codes, units = predictors(trait, groups)[0].T[answered], codes[answered], units[answered]
    prediction = x @ comparison.full.coefficients[item]
    item_edges = edges(comparison.full.intercepts)[item]
    below, above = expit(-item_edges[codes] - prediction), expit(item_edges[codes + 1] + prediction)
    x = np.column_stack([np.ones(len(x)), x])  # one intercept stands for all
    gradients = x * (below - above)[:, None]
    weighted = x * (below * (1 - below) + above * (1 - above))[:, None]

    of_unit = np.stack([sums_per_unit(weighted * column[:, None], units) for column in x.T], axis=1)
    information, clusters, tested = of_unit.sum(axis=0), len(of_unit), slice(2, None)
    if clusters < 2:
        return of_copies(units, df=x.shape[1] - 2)
    without_unit = np.linalg.pinv(information - of_unit, _SINGULAR, hermitian=True)
    by_unit = np.einsum("upq,uq->up", without_unit, sums_per_unit(gradients, units))[:, tested]
    by_row = (gradients @ np.linalg.pinv(information, _SINGULAR, hermitian=True))[:, tested]
    ratio = np.linalg.pinv(by_row.T @ by_row, hermitian=True) @ (by_unit.T @ by_unit) * (clusters - 1) / clusters
    effects = np.maximum(np.linalg.eigvals(ratio).real, 0)
    if effects.mean() < 1:
        effects = np.ones(len(effects))
    scale = float(effects @ effects / effects.sum())
    return DesignEffect(scale, float(effects.sum()) / scale, clusters - 1)
