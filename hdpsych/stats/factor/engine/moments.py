"""The means and covariances that one group of a parameter table implies, and their derivatives (Bollen 1989).

    factors   η = α + Bη + ζ,   Cov(ζ) = Ψ        so with A = (I − B)⁻¹:   E(η) = Aα,   Φ = Cov(η) = AΨAᵀ
    items     x = ν + Λη + ε,   Cov(ε) = Θ        so:                      μ = ν + ΛAα,   Σ = ΛΦΛᵀ + Θ

For an ordinal item, x is the latent response that its thresholds τ cut into answers. Throughout this package,
"pairs" are the pairs of items in the order of the entries above the diagonal of Σ, row by row.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hdpsych.stats.factor.engine.table import Entry, ParameterTable
from hdpsych.stats.types import Floats, Ints

_RANK_TOLERANCE = 1e-11
"""An eigenvalue of JᵀJ below this share of the largest counts as zero. Rounding alone leaves about 1e-16."""


def pairs_of(matrix: Floats) -> Floats:
    """The entries above the diagonal (pairs,)."""
    return matrix[np.triu_indices(len(matrix), 1)]


def symmetric(pairs: Floats, items: int) -> Floats:
    """The matrix (items × items) with ``pairs`` on either side of a diagonal of 0."""
    matrix = np.zeros((items, items))
    matrix[np.triu_indices(items, 1)] = pairs
    return matrix + matrix.T


def correlation_of(covariance: Floats) -> Floats:
    sd = np.sqrt(np.diag(covariance))
    correlation: Floats = covariance / np.outer(sd, sd)
    return correlation


class Derivatives(NamedTuple):
    """By one entry, ∂Σ = uvᵀ + vuᵀ and ∂μ = m, with u, v and m its columns here (items × entries).

    Two vectors take the place of an (items × items) matrix. A threshold moves neither Σ nor μ.
    """

    u: Floats
    v: Floats
    m: Floats

    def of_covariances(self, with_variances: bool = False) -> Floats:
        """∂Σᵢⱼ = uᵢvⱼ + uⱼvᵢ above the diagonal, or on and above it (those cells × entries)."""
        u, v, _ = self
        skip = 0 if with_variances else 1
        # One row of Σ at a time, which spares a large pool several working arrays of the whole size.
        return np.vstack([u[i] * v[i + skip :] + u[i + skip :] * v[i] for i in range(len(u))])


@dataclass(frozen=True)
class Moments:
    loadings: Floats  # Λ (items × factors)
    higher_loadings: Floats  # B (factors × factors)
    factor_residuals: Floats  # Ψ (factors × factors)
    residual_covariance: Floats  # Θ (items × items)
    intercepts: Floats  # ν (items,)
    factor_intercepts: Floats  # α (factors,)
    has_unit_variances: bool = False  # the diagonal of Σ is 1, and that of Θ is not given

    @classmethod
    def of(cls, table: ParameterTable, row_values: Floats, group: int = 0) -> Moments:
        items, factors = table.items, table.factors
        matrices = {
            "loading": np.zeros((items, factors)),
            "higher": np.zeros((factors, factors)),
            "factor": np.zeros((factors, factors)),
            "residual": np.zeros((items, items)),
            "intercept": np.zeros((items, 1)),
            "mean": np.zeros((factors, 1)),
        }
        rows = table.rows_of(group)
        for (kind, first, second, _), value in zip(table.entries(rows), row_values[rows].tolist(), strict=True):
            if kind != "threshold":
                matrices[kind][first, second] = value
            if kind in ("factor", "residual"):
                matrices[kind][second, first] = value
        return cls(
            loadings=matrices["loading"],
            higher_loadings=matrices["higher"],
            factor_residuals=matrices["factor"],
            residual_covariance=matrices["residual"],
            intercepts=matrices["intercept"].ravel(),
            factor_intercepts=matrices["mean"].ravel(),
            has_unit_variances=table.has_unit_variances,
        )

    @cached_property
    def total_effects(self) -> Floats:
        """A."""
        return np.linalg.inv(np.eye(len(self.higher_loadings)) - self.higher_loadings).astype(float)

    @cached_property
    def factor_covariance(self) -> Floats:
        """Φ."""
        return self.total_effects @ self.factor_residuals @ self.total_effects.T

    @cached_property
    def factor_means(self) -> Floats:
        return self.total_effects @ self.factor_intercepts

    @cached_property
    def covariance(self) -> Floats:
        """Σ."""
        covariance = self.loadings @ self.factor_covariance @ self.loadings.T + self.residual_covariance
        if self.has_unit_variances:
            np.fill_diagonal(covariance, 1)
        return covariance

    @cached_property
    def sd(self) -> Floats:
        """σ of each item."""
        return np.sqrt(np.diag(self.covariance))

    @cached_property
    def means(self) -> Floats:
        """μ."""
        return self.intercepts + self.loadings @ self.factor_means

    def derivatives(self, entries: Sequence[Entry]) -> Derivatives:
        """With eᵢ the i-th column of the identity matrix, and a subscript for a column of a matrix:

        entry      u        v                    m
        λ(i, f)    eᵢ       (ΛΦ)f                eᵢ E(η)f
        β(f, g)    (ΛA)f    (ΛΦ)g                (ΛA)f E(η)g
        ψ(f, g)    (ΛA)f    (ΛA)g, halved if f = g
        θ(i, j)    eᵢ       eⱼ, halved if i = j
        ν(i)                                     eᵢ
        α(f)                                     (ΛA)f
        """
        identity = np.eye(len(self.loadings))
        reach = self.loadings @ self.total_effects  # ΛA
        structure = self.loadings @ self.factor_covariance  # ΛΦ
        u, v, m = (np.zeros((len(identity), len(entries))) for _ in range(3))
        for column, (kind, first, second, _) in enumerate(entries):
            if kind in ("loading", "higher"):
                u[:, column] = identity[:, first] if kind == "loading" else reach[:, first]
                v[:, column] = structure[:, second]
                m[:, column] = u[:, column] * self.factor_means[second]
            elif kind in ("factor", "residual"):
                basis = reach if kind == "factor" else identity
                u[:, column] = basis[:, first]
                v[:, column] = basis[:, second] / 2 if first == second else basis[:, second]
            elif kind == "intercept":
                m[:, column] = identity[:, first]
            elif kind == "mean":
                m[:, column] = reach[:, first]
        return Derivatives(u, v, m)

    def log_sd_derivatives(self, derivatives: Derivatives) -> Floats:
        """∂ ln σᵢ = uᵢvᵢ / σᵢ² (items × entries)."""
        if self.has_unit_variances:
            return np.zeros_like(derivatives.u)
        return derivatives.u * derivatives.v / self.sd[:, None] ** 2

    def correlation_derivatives(self, derivatives: Derivatives) -> Floats:
        """∂ρᵢⱼ = ∂Σᵢⱼ / σᵢσⱼ − ρᵢⱼ (∂ ln σᵢ + ∂ ln σⱼ) (pairs × entries)."""
        if self.has_unit_variances:
            return derivatives.of_covariances()
        i, j = np.triu_indices(len(self.sd), 1)
        log_sd = self.log_sd_derivatives(derivatives)
        slopes = derivatives.of_covariances() / (self.sd[i] * self.sd[j])[:, None]
        slopes -= pairs_of(correlation_of(self.covariance))[:, None] * (log_sd[i] + log_sd[j])
        return slopes


@dataclass(frozen=True)
class Structure:
    """A covariance structure: a table of one group without means, at some values of its rows."""

    table: ParameterTable
    row_values: Floats

    @cached_property
    def moments(self) -> Moments:
        return Moments.of(self.table, self.row_values)

    @property
    def cells(self) -> tuple[Ints, Ints]:
        """The rows and columns of the entries of Σ that are fitted. A model of correlations has only the pairs."""
        first, second = np.triu_indices(self.table.items, 1 if self.table.has_unit_variances else 0)
        return first, second

    @property
    def df(self) -> int:
        return degrees_of_freedom(self.table)

    def implied(self) -> Floats:
        """(cells,)."""
        return self.moments.covariance[self.cells]

    def jacobian(self) -> Floats:
        """Δ, the derivatives of those (cells × parameters)."""
        table, rows = self.table, self.table.free_rows()
        derivatives = self.moments.derivatives(table.entries(rows))
        return table.by_parameter(derivatives.of_covariances(with_variances=not table.has_unit_variances), rows)


def degrees_of_freedom(table: ParameterTable) -> int:
    """Of a covariance structure: the cells that it fits, less its free parameters."""
    variances = 0 if table.has_unit_variances else table.items
    return table.items * (table.items - 1) // 2 + variances - table.parameters


def is_identified(table: ParameterTable) -> bool:
    """Whether the Jacobian of a covariance structure has full rank at arbitrary values, which asks nothing of the data.

    The values are of a usual size for loadings, and the same in every run. Equal or evenly spaced ones can lose rank by
    coincidence. The fractional parts of k²√2 are neither.
    """
    if degrees_of_freedom(table) < 0:
        return False
    fractions = (np.arange(1, table.parameters + 1) ** 2 * np.sqrt(2)) % 1
    return has_full_rank(Structure(table, table.row_values(0.3 + 0.4 * fractions)).jacobian())


def has_full_rank(jacobian: Floats, tolerance: float = _RANK_TOLERANCE) -> bool:
    """Whether the columns are independent, so that no change of the parameters leaves the model as it was."""
    eigenvalues = np.linalg.eigvalsh(jacobian.T @ jacobian)
    return bool((eigenvalues > tolerance * eigenvalues.max(initial=0)).all())
