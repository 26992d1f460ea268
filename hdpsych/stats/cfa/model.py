"""A factor model Σ = ΛΦΛᵀ + Θ, its parameters and its derivatives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hdpsych.stats.efa import principal_axes
from hdpsych.stats.types import Floats

Kind = Literal["loading", "factor", "residual"]


class Parameter(NamedTuple):
    """An entry of Λ (item, factor), of Φ or of Θ."""

    kind: Kind
    first: int
    second: int


@dataclass(frozen=True)
class FactorModel:
    """Λ (items × factors), Φ with a unit diagonal, and Θ. NaN marks a free entry; a fitted model has none."""

    loadings: Floats
    factor_covariance: Floats
    residual_covariance: Floats

    def matrix(self, kind: Kind) -> Floats:
        return {"loading": self.loadings, "factor": self.factor_covariance, "residual": self.residual_covariance}[kind]

    def parameters(self, free: bool) -> list[Parameter]:
        """The free entries, or else the fixed ones. Variances are never among them."""
        found = []
        for kind in ("loading", "factor", "residual"):
            chosen = np.isnan(self.matrix(kind)) == free
            places = np.argwhere(chosen if kind == "loading" else np.triu(chosen, 1))
            found += [Parameter(kind, first, second) for first, second in places.tolist()]
        return found

    def at(self, parameters: list[Parameter], values: Floats) -> FactorModel:
        model = FactorModel(self.loadings.copy(), self.factor_covariance.copy(), self.residual_covariance.copy())
        for (kind, first, second), value in zip(parameters, values, strict=True):
            model.matrix(kind)[first, second] = value
            if kind != "loading":
                model.matrix(kind)[second, first] = value
        return model

    def values(self, parameters: list[Parameter]) -> Floats:
        return np.array([self.matrix(kind)[first, second] for kind, first, second in parameters])

    def implied(self) -> Floats:
        return self.loadings @ self.factor_covariance @ self.loadings.T + self.residual_covariance

    def directions(self, parameters: list[Parameter]) -> tuple[Floats, Floats]:
        """U and V (items × parameters) such that each derivative of Σ is uvᵀ + vuᵀ."""
        unit, structure = np.eye(len(self.loadings)), self.loadings @ self.factor_covariance
        sides = {"loading": (unit, structure), "factor": (self.loadings, self.loadings), "residual": (unit, unit)}
        u, v = np.zeros((2, len(unit), len(parameters)))
        for column, (kind, first, second) in enumerate(parameters):
            u[:, column] = sides[kind][0][:, first]
            v[:, column] = sides[kind][1][:, second] / (2 if kind == "residual" and first == second else 1)
        return u, v

    def correlation_jacobian(self, parameters: list[Parameter]) -> Floats:
        """Derivatives of the entries above the diagonal of Σ (pairs × parameters)."""
        (u, v), (i, j) = self.directions(parameters), np.triu_indices(len(self.loadings), 1)
        return u[i] * v[j] + u[j] * v[i]

    @property
    def df(self) -> int:
        return len(self.loadings) * (len(self.loadings) - 1) // 2 - len(self.parameters(free=True))

    def is_identified(self) -> bool:
        """Whether the derivatives have full rank at a generic point."""
        free = self.parameters(free=True)
        generic = self.at(free, 0.3 + 0.4 * (np.arange(1, len(free) + 1) ** 2 * np.sqrt(2) % 1))
        return self.df >= 0 and full_rank(generic.correlation_jacobian(free))

    def start(self, correlation: Floats) -> FactorModel:
        """Each factor in turn is the first principal axis of its items, in what the earlier factors left."""
        loadings, left = np.nan_to_num(self.loadings), correlation.copy()
        for factor, pattern in enumerate(self.loadings.T):
            items = np.flatnonzero(pattern != 0)
            block = left[np.ix_(items, items)] * (1 - np.eye(len(items)))
            axis = principal_axes(block + np.diag(np.abs(block).max(axis=0, initial=0.05)), 1).ravel()
            axis *= -1 if axis.sum() < 0 else 1
            loadings[items, factor] = np.where(np.isnan(pattern[items]), axis, pattern[items])
            left -= 0.7 * np.outer(loadings[:, factor], loadings[:, factor])
        inverse = np.linalg.pinv(loadings)
        between = np.clip(inverse @ correlation @ inverse.T, -0.5, 0.5)
        phi = np.where(np.isnan(self.factor_covariance), between, self.factor_covariance)
        return FactorModel(loadings, phi, np.nan_to_num(self.residual_covariance))

    def turned(self, fitted: FactorModel) -> FactorModel:
        """``fitted`` with each factor's loadings summing above zero, unless a fixed value sets its sign."""
        pinned = np.nan_to_num(self.loadings).any(axis=0) | (
            np.count_nonzero(np.nan_to_num(self.factor_covariance), axis=0) > 1
        )
        sign = np.where((fitted.loadings.sum(axis=0) < 0) & ~pinned, -1, 1)
        return FactorModel(
            fitted.loadings * sign, fitted.factor_covariance * np.outer(sign, sign), fitted.residual_covariance
        )


def full_rank(jacobian: Floats) -> bool:
    values = np.linalg.eigvalsh(jacobian.T @ jacobian)
    return bool(not len(values) or values[0] > 1e-11 * values[-1])
