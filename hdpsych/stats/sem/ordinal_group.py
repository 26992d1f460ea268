"""One group's thresholds and polychoric correlations: as observed, and as a model implies them.

Together they are the group's statistics s: the thresholds item by item, then the pairs. Answers say nothing of the
mean μ and the variance σ² of a latent response, so the model is compared with them in standard units (Muthén 1984):

    t = (τ − μ) / σ,    ρᵢⱼ = Σᵢⱼ / (σᵢσⱼ)

σ² follows from the loadings and the residual variance, which is the "theta" parameterisation of Mplus and lavaan.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hdpsych.stats.cfa.influence import influence, threshold_influence
from hdpsych.stats.cfa.sampling import Covariance, pairs_of
from hdpsych.stats.factor.polychoric import Polychorics
from hdpsych.stats.sem.moments import Moments
from hdpsych.stats.sem.table import Entry, ParameterTable
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class Observed:
    """The statistics s, with their sampling covariance Γ kept as W = diag(Γ)^−½ and C = WΓW."""

    n: int
    correlation: Floats  # (items × items)
    threshold_items: Ints  # the item of each threshold (thresholds,)
    threshold_numbers: Ints  # its number within that item (thresholds,)
    statistics: Floats  # s (thresholds + pairs,)
    weights: Floats  # the diagonal of W (thresholds + pairs,)
    covariance: Covariance  # C

    @classmethod
    def of(cls, matrix: Polychorics) -> Observed:
        codes = matrix.codes
        n = len(codes)
        items, numbers = np.nonzero(np.arange(codes.max()) < codes.max(axis=0)[:, None])
        on_pairs = influence(matrix)
        on_thresholds = threshold_influence(matrix)[items, codes[:, items], numbers]  # (rows × thresholds)
        threshold_variances = np.square(on_thresholds).sum(axis=0)
        on_thresholds /= np.sqrt(threshold_variances)

        def of_rows(rows: Ints) -> Floats:
            return np.hstack([on_thresholds[rows], on_pairs.of_rows(rows)])

        # Like Mplus, lavaan counts n − 1 rows in a group where the influences count n.
        variances = np.concatenate([threshold_variances, on_pairs.variances]) * n / (n - 1)
        return cls(
            n=n,
            correlation=matrix.correlation,
            threshold_items=items,
            threshold_numbers=numbers,
            statistics=np.concatenate([matrix.thresholds[items, numbers], pairs_of(matrix.correlation)]),
            weights=1 / np.sqrt(variances),
            covariance=Covariance.of(of_rows, np.arange(n), len(variances)),
        )

    @cached_property
    def threshold_position(self) -> dict[tuple[int, int], int]:
        """The place in s of each (item, threshold's number)."""
        thresholds = zip(self.threshold_items.tolist(), self.threshold_numbers.tolist(), strict=True)
        return {threshold: position for position, threshold in enumerate(thresholds)}


@dataclass(frozen=True)
class Implied:
    """What some values of the parameters imply for one group. Check first that the ``variances`` are positive."""

    observed: Observed
    moments: Moments
    thresholds: Floats  # τ (thresholds,)

    @classmethod
    def of(cls, observed: Observed, table: ParameterTable, row_values: Floats, group: int) -> Implied:
        rows = [table.position[Entry("threshold", item, number, group)] for item, number in observed.threshold_position]
        return cls(observed, Moments.of(table, row_values, group), row_values[rows])

    @property
    def variances(self) -> Floats:
        """σ² (items,)."""
        return np.diag(self.moments.covariance)

    @cached_property
    def sd(self) -> Floats:
        return np.sqrt(self.variances)

    @cached_property
    def standard_thresholds(self) -> Floats:
        """t (thresholds,)."""
        items = self.observed.threshold_items
        return (self.thresholds - self.moments.means[items]) / self.sd[items]

    @cached_property
    def correlation(self) -> Floats:
        """ρ (items × items)."""
        return self.moments.covariance / np.outer(self.sd, self.sd)

    @cached_property
    def weighted_residuals(self) -> Floats:
        """W times the observed statistics less the implied ones."""
        implied = np.concatenate([self.standard_thresholds, pairs_of(self.correlation)])
        return self.observed.weights * (self.observed.statistics - implied)

    def weighted_jacobian(self, entries: Sequence[Entry]) -> Floats:
        """W times the derivatives of the implied statistics (statistics × entries).

        With ∂Σ = uvᵀ + vuᵀ and ∂μ = m, and with u, v and m divided by each item's σ:

            ∂ ln σᵢ = uᵢvᵢ
            ∂t      = ∂τ / σᵢ − mᵢ − t ∂ ln σᵢ
            ∂ρᵢⱼ    = uᵢvⱼ + vᵢuⱼ − ρᵢⱼ (∂ ln σᵢ + ∂ ln σⱼ)
        """
        u, v, m = (part / self.sd[:, None] for part in self.moments.derivatives(entries))
        log_sd = u * v
        items = self.observed.threshold_items
        jacobian = np.zeros((len(self.observed.statistics), len(entries)))

        jacobian[: len(items)] = -m[items] - self.standard_thresholds[:, None] * log_sd[items]
        for column, entry in enumerate(entries):
            if entry.kind == "threshold":
                jacobian[self.observed.threshold_position[entry.first, entry.second], column] = 1 / self.sd[entry.first]

        # Thresholds, intercepts and means, which are most of the entries, move no correlation.
        moves_pairs = np.flatnonzero(v.any(axis=0))
        u, v, log_sd = u[:, moves_pairs], v[:, moves_pairs], log_sd[:, moves_pairs]
        first, second = np.triu_indices(len(self.sd), 1)
        rescaling = pairs_of(self.correlation)[:, None] * (log_sd[first] + log_sd[second])
        jacobian[len(items) :, moves_pairs] = u[first] * v[second] + v[first] * u[second] - rescaling

        jacobian *= self.observed.weights[:, None]
        return jacobian
