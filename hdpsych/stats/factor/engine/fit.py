"""What every estimator returns: tests, and fit indices from the χ² of the model and of the independence model.

R: ``lavaan::fitMeasures``. The χ² functions are scipy.special's, which is quicker to import than scipy.stats:
``chndtr`` is the noncentral distribution function, and ``chndtrinc`` its inverse in the noncentrality.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan, sqrt
from typing import Literal, NamedTuple, Protocol, Self

import numpy as np
from scipy.special import chndtr, chndtrinc, ndtri

from hdpsych.stats.factor.engine.table import ParameterTable
from hdpsych.stats.inference.intervals import Estimate, chi2_p
from hdpsych.stats.types import Floats, Ints

Failure = Literal["not identified", "not converged"]

RMSEA_TAIL = 0.05
"""By custom, the interval of RMSEA is a 90% one."""

_NEARLY_NORMAL = 1e6
"""Above this, scipy's noncentral χ² is slow or fails, and the normal distribution is as good."""


class ChiSquare(NamedTuple):
    chisq: float
    df: int
    p: float

    @classmethod
    def of(cls, chisq: float, df: int) -> ChiSquare:
        """Shifting or rounding can take a χ² below 0. It is then 0."""
        chisq = max(float(chisq), 0.0)
        return cls(chisq, df, float(chi2_p(chisq, df)))


@dataclass(frozen=True)
class Fit:
    chisq: float
    df: int
    p: float
    cfi: float
    tli: float
    rmsea: Estimate
    srmr: float
    rmsea_n: float  # the n in the formula of RMSEA


class FittedModel(Protocol):
    @property
    def table(self) -> ParameterTable: ...

    @property
    def row_values(self) -> Floats:
        """The estimate of every row of the table, in the items' own units (rows,)."""

    @property
    def covariance(self) -> Floats:
        """The sampling covariance of the free parameters (parameters × parameters)."""

    @property
    def fit(self) -> Fit:
        """On the scaled χ², if the estimator has one. RMSEA is multiplied by √groups."""

    def against(self, freer: Self) -> ChiSquare:
        """The difference test against a model within which this one is nested, fitted to the same sample."""

    def score_tests(self, releases: Sequence[Ints]) -> list[ChiSquare]:
        """For each set of rows, the test of giving each of them a free parameter of its own, without refitting.

        Its df is what that would add to the rank of the model.
        """


class ModelSample(Protocol):
    """The answers of each group, with whatever an estimator computes from them once for all models."""

    def estimate(self, table: ParameterTable, start: Floats | None = None) -> FittedModel | Failure:
        """``start`` has a value for every row of the table."""


@dataclass(frozen=True)
class Misfit:
    """A fit statistic T. In large samples from a true model it has the mean ``trace``, and twice ``trace_of_square``
    as its variance. ``reported_scale`` is what T is multiplied by in the χ² that is reported."""

    statistic: float
    df: int
    trace: float
    trace_of_square: float
    reported_scale: float = nan

    @property
    def scale(self) -> float:
        if self.df > 0 and self.trace_of_square > 0:
            return sqrt(self.df / self.trace_of_square)
        return nan

    @property
    def chisq(self) -> float:
        """T scaled and shifted to the mean df and the variance 2 df of a χ² (Asparouhov and Muthén 2010)."""
        return float(self.scale * (self.statistic - self.trace) + self.df)

    @property
    def test(self) -> ChiSquare:
        return ChiSquare.of(self.chisq, self.df)

    def noncentrality(self, tail: float) -> tuple[float, float]:
        """Its limits, on the scale of the reported χ²."""
        least = _noncentrality(self.chisq, self.df, share_below=1 - tail)
        most = _noncentrality(self.chisq, self.df, share_below=tail)
        rescaling = self.reported_scale / self.scale
        return rescaling * least, rescaling * most


def rmsea(chisq: float, df: float, n: float) -> Estimate:
    """√(max(χ² − df, 0) / (df·n)), with its 90% interval (Browne and Cudeck 1993)."""
    estimate = sqrt(max(chisq - df, 0) / (df * n))
    least = _noncentrality(chisq, df, share_below=1 - RMSEA_TAIL)
    most = _noncentrality(chisq, df, share_below=RMSEA_TAIL)
    return Estimate(estimate, sqrt(least / (df * n)), sqrt(most / (df * n)), se=rmsea_error(estimate, df, n))


def rmsea_error(estimate: float, df: float, n: float, rescaling: float = 1.0) -> float:
    """By the delta method, from the variance 2 df + 4λ of a noncentral χ². There is none for an estimate of 0.

    ``rescaling`` is the ratio of the reported χ² to one that has that variance.
    """
    if not estimate > 0:
        return nan
    noncentrality = estimate**2 * df * n / rescaling
    return rescaling * sqrt(2 * df + 4 * noncentrality) / (2 * estimate * df * n)


def _noncentrality(chisq: float, df: float, share_below: float) -> float:
    """The noncentrality λ that puts ``share_below`` of the χ² distribution below ``chisq``.

    That share falls as λ grows. If it is too small even at λ = 0, the answer is 0.
    """
    if chisq > _NEARLY_NORMAL:
        return float(chisq - df - ndtri(share_below) * sqrt(4 * chisq - 2 * df))
    if chndtr(chisq, df, 0) > share_below:
        return float(chndtrinc(chisq, df, share_below))
    return 0.0


def _cfi(chisq: float, df: int, baseline: float, baseline_df: int) -> float:
    """1 − max(χ² − df, 0) / max(χ² − df, χ²₀ − df₀, 0), with χ²₀ of the independence model (Bentler 1990)."""
    misfit = max(chisq - df, 0)
    worst_misfit = max(chisq - df, baseline - baseline_df, 0)
    if worst_misfit == 0:
        return nan
    return 1 - misfit / worst_misfit


def _tli(chisq: float, df: int, baseline: float, baseline_df: int) -> float:
    """1 − (χ²/df − 1) / (χ²₀/df₀ − 1) (Tucker and Lewis 1973); NaN if the independence model has no misfit."""
    if baseline > baseline_df:
        return 1 - (chisq / df - 1) / (baseline / baseline_df - 1)
    return nan


def root_mean_square(residuals: Floats) -> float:
    """SRMR, from standardized ``residuals`` (items × items): over the entries on and above the diagonal."""
    return float(np.sqrt(np.mean(residuals[np.triu_indices(len(residuals))] ** 2)))


def fit_indices(model: ChiSquare, baseline: ChiSquare, n: float, srmr: float) -> Fit:
    """``baseline`` is the test of the independence model. A just-identified model has no indices."""
    chisq, df, p = model
    if df == 0:
        return Fit(chisq=0.0, df=0, p=nan, cfi=nan, tli=nan, rmsea=Estimate(nan), srmr=nan, rmsea_n=n)
    cfi = _cfi(chisq, df, baseline.chisq, baseline.df)
    tli = _tli(chisq, df, baseline.chisq, baseline.df)
    return Fit(chisq, df, p, cfi, tli, rmsea(chisq, df, n), srmr, rmsea_n=n)
