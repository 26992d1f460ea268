"""The standardized solution, in which items and factors have the variance 1. R: ``lavaan::standardizedSolution``.

With σ the SDs that the model implies for the items i, j and the factors f, g (Bollen 1989, chapter 8):

    λ*(i, f) = λ σ_f / σᵢ      β*(f, g) = β σ_g / σ_f      ψ*(f, g) = ψ / (σ_f σ_g)      θ*(i, j) = θ / (σᵢσⱼ)

So each entry x is divided by a product of SDs, d = Π σᵃ. units.py has the powers a and the divisors d.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.factor.engine.moments import Moments
from hdpsych.stats.factor.engine.table import Entry, Kind, ParameterTable
from hdpsych.stats.factor.engine.units import divisors, powers
from hdpsych.stats.inference.intervals import delta_method
from hdpsych.stats.types import Floats


@dataclass(frozen=True)
class FactorModel:
    """The matrices of a standardized solution, or their standard errors."""

    loadings: Floats  # Λ (items × factors)
    factor_covariance: Floats  # Φ, the correlations of all factors, those that higher factors imply included
    residual_covariance: Floats  # Θ
    higher_loadings: Floats | None = None  # B (factors × factors); None stands for zeros

    def matrix(self, kind: Kind) -> Floats:
        if kind == "loading":
            return self.loadings
        if kind == "higher":
            return np.zeros_like(self.factor_covariance) if self.higher_loadings is None else self.higher_loadings
        if kind == "factor":
            return self.factor_covariance
        return self.residual_covariance

    def implied(self) -> Floats:
        """Σ = ΛΦΛᵀ + Θ (items × items)."""
        return self.loadings @ self.factor_covariance @ self.loadings.T + self.residual_covariance

    @property
    def total_loadings(self) -> Floats:
        """Λ(I − B)⁻¹ (items × factors): an item loads on a higher factor by the product of the loadings between."""
        higher = self.matrix("higher")
        total, through_factors = self.loadings, self.loadings
        # The series Λ + ΛB + ΛB² + … ends, and unlike an inverse it leaves exact zeros where there is no path.
        for _ in range(len(higher) - 1):
            through_factors = through_factors @ higher
            total = total + through_factors
        return total

    @property
    def factor_residuals(self) -> Floats:
        """Ψ = (I − B)Φ(I − B)ᵀ: what the higher factors leave."""
        remainder = np.eye(len(self.factor_covariance)) - self.matrix("higher")
        return remainder @ self.factor_covariance @ remainder.T


def variances(table: ParameterTable, row_values: Floats) -> Floats:
    """σ² of the items, and then of the factors."""
    moments = Moments.of(table, row_values)
    return np.concatenate([np.diag(moments.covariance), np.diag(moments.factor_covariance)])


def standardized(table: ParameterTable, row_values: Floats) -> FactorModel:
    """All ``variances`` must be positive."""
    sd = np.sqrt(variances(table, row_values))
    moments = Moments.of(table, row_values / divisors(table, sd))
    loadings, phi, theta = moments.loadings, moments.factor_covariance, moments.residual_covariance
    if table.has_unit_variances:
        communalities = np.diag(loadings @ phi @ loadings.T)
        theta = theta + np.diag(1 - communalities)
    return FactorModel(loadings, phi, theta, moments.higher_loadings)


def standardized_errors(table: ParameterTable, row_values: Floats, covariance: Floats) -> FactorModel:
    """By the delta method, from the ``covariance`` of the free parameters. Entries without a row have 0."""
    sampling_variances = delta_method(_gradients(table, row_values), covariance)
    errors = Moments.of(table, np.sqrt(sampling_variances))
    return FactorModel(errors.loadings, errors.factor_residuals, errors.residual_covariance, errors.higher_loadings)


def _gradients(table: ParameterTable, row_values: Floats) -> Floats:
    """Of each row's standardized value (rows × parameters). By the quotient rule,

        ∂(x / d) = (∂x − x ∂ ln d) / d,    where ∂ ln d = Σ a ∂ ln σ

    So even a fixed loading, with ∂x = 0, has a standard error.
    """
    moments, free_rows = Moments.of(table, row_values), table.free_rows()
    entries = table.entries(free_rows)
    on_items = moments.log_sd_derivatives(moments.derivatives(entries))
    on_factors = _factor_log_sd_derivatives(moments, entries)

    x = row_values[:, None]
    d = divisors(table, np.sqrt(variances(table, row_values)))[:, None]
    slope_of_x = np.eye(len(table.rows))[:, free_rows]
    slope_of_log_d = powers(table) @ np.vstack([on_items, on_factors])
    return table.by_parameter((slope_of_x - x * slope_of_log_d) / d, free_rows)


def _factor_log_sd_derivatives(moments: Moments, entries: list[Entry]) -> Floats:
    """∂ ln σ_f = ∂Φ(f, f) / 2Φ(f, f) (factors × entries). From Φ = AΨAᵀ,

    ∂Φ(f, f) / ∂β(g, h) = 2 A(f, g) Φ(f, h)
    ∂Φ(f, f) / ∂ψ(g, h) = 2 A(f, g) A(f, h), halved if g = h
    """
    effects, phi = moments.total_effects, moments.factor_covariance
    slopes = np.zeros((len(phi), len(entries)))
    for column, (kind, g, h, _) in enumerate(entries):
        if kind == "higher":
            slopes[:, column] = 2 * effects[:, g] * phi[:, h]
        elif kind == "factor":
            slopes[:, column] = (1 if g == h else 2) * effects[:, g] * effects[:, h]
    return slopes / (2 * np.diag(phi))[:, None]
