"""What a confirmatory fit returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hdpsych.stats.cfa.indices import Fit
from hdpsych.stats.cfa.model import FactorModel, Parameter
from hdpsych.stats.types import Bools, Floats

Failure = Literal["not identified", "not converged"]


class Modification(NamedTuple):
    """The score test for freeing a parameter, and the standardized change that would follow."""

    parameter: Parameter
    statistic: float
    change: float


@dataclass(frozen=True)
class Solution:
    """``estimates`` are standardized, and ``errors`` holds the standard errors of their Λ and Φ.

    ``residuals`` are observed minus implied correlations. ``thresholds`` are those of ordinal items.
    """

    n: int
    fit: Fit
    estimates: FactorModel
    errors: FactorModel
    residuals: Floats
    modifications: list[Modification]
    thresholds: Floats | None = None

    @property
    def heywood(self) -> Bools:
        return np.diag(self.estimates.residual_covariance) < -1e-9

    @property
    def proper_factors(self) -> bool:
        return bool(np.linalg.eigvalsh(self.estimates.factor_covariance)[0] > -1e-9)

    @property
    def proper_residuals(self) -> bool:
        return bool(np.linalg.eigvalsh(self.estimates.residual_covariance)[0] > -1e-9)


def standard_errors(model: FactorModel, free: list[Parameter], variances: Floats) -> FactorModel:
    blank = FactorModel(*(np.zeros_like(model.matrix(kind)) for kind in ("loading", "factor", "residual")))
    return blank.at(free, np.sqrt(np.maximum(variances, 0)))


def modifications(
    candidates: list[Parameter], score: Floats, information: Floats, partial: Floats, fitted: FactorModel
) -> list[Modification]:
    """score² / partial information, largest first (Sörbom 1989). R: ``lavaan::modindices``.

    A parameter whose information the free ones absorb would leave the model unidentified, and has no index.
    """
    deviations = {"loading": np.diag(fitted.implied()), "residual": np.diag(fitted.residual_covariance)}
    found = []
    for parameter, gradient, whole, own in zip(candidates, score, information, partial, strict=True):
        if own > 1e-8 * whole:
            kind, first, second = parameter
            variance = 1.0 if kind == "factor" else deviations[kind][first]
            variance *= deviations[kind][second] if kind == "residual" else 1
            change = gradient / own / np.sqrt(variance) if variance > 0 else np.nan
            found.append(Modification(parameter, float(gradient**2 / own), float(change)))
    return sorted(found, key=lambda modification: -round(modification.statistic, 6))
