"""WLSMV for thresholds and polychoric correlations in one group or several (Muthén, du Toit and Spisic 1997).

The symbols are those of cfa/wlsmv.py, with the statistics of the groups one after another:

    e   the weighted residuals                                      (statistics,)
    J   the weighted Jacobian, J = QR with Q orthonormal            (statistics × parameters)
    C   the correlation matrix of the errors of the statistics      one block per group

R: ``lavaan::cfa(model, x, group = ..., ordered = ..., parameterization = "theta", missing = "pairwise")``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan

import numpy as np
from scipy.special import chdtrc

from hdpsych.stats.cfa.indices import Fit, Misfit, fit_indices
from hdpsych.stats.factor.polychoric import from_codes
from hdpsych.stats.sem.joint import ChiSquare, Failure
from hdpsych.stats.sem.ordinal_group import Observed
from hdpsych.stats.sem.ordinal_search import Point, minimise
from hdpsych.stats.sem.ordinal_start import starting_values
from hdpsych.stats.sem.table import ParameterTable
from hdpsych.stats.types import Floats, Ints

_NEW_DIRECTION = 1e-6
"""A column of length 1 that lies nearer than this to the model's own columns adds only rounding error to them."""

_NO_TEST = ChiSquare(nan, 0, nan)


class OrdinalSample:
    """Each group's codes are (rows × items), numbered from 0 with −1 for gaps, and use every category of every item.

    A table needs a row for each threshold. If a threshold or a correlation does not exist in some group, no model is
    identified.
    """

    def __init__(self, codes_by_group: Sequence[Ints]) -> None:
        self.groups = _observe(codes_by_group)

    def estimate(self, table: ParameterTable, start: Floats | None = None) -> OrdinalFit | Failure:
        """``start`` has a value for every row of the table."""
        if not self.groups or table.parameters > sum(len(group.statistics) for group in self.groups):
            return "not identified"
        if start is None:
            start = starting_values(table, self.groups)
        minimum = minimise(Point(table, self.groups, table.nearest_parameters(start)))
        if minimum is None:
            return "not converged"
        if not minimum.is_identified():
            return "not identified"
        return OrdinalFit(self, minimum)

    def covariance_times(self, columns: Floats) -> Floats:
        """C times a matrix (statistics × anything)."""
        ends = np.cumsum([len(group.statistics) for group in self.groups])
        blocks = np.split(columns, ends[:-1])
        return np.vstack([group.covariance.times(block) for group, block in zip(self.groups, blocks, strict=True)])

    def misfit(self, statistic: float, basis: Floats) -> Misfit:
        """eᵀe with its moments, for a model whose Q is ``basis``. With P = I − QQᵀ and ‖·‖² the sum of squares:

        tr PC = tr C − tr QᵀCQ,    tr (PC)² = ‖C‖² − 2‖CQ‖² + ‖QᵀCQ‖²
        """
        statistics, parameters = basis.shape
        cq = self.covariance_times(basis)
        qcq = basis.T @ cq
        trace = sum(group.covariance.diagonal.sum() for group in self.groups)
        sum_of_squares = sum(group.covariance.sum_of_squares for group in self.groups)
        return Misfit(
            statistic=statistic,
            df=statistics - parameters,
            trace=trace - np.trace(qcq),
            trace_of_square=sum_of_squares - 2 * np.square(cq).sum() + np.square(qcq).sum(),
        )

    @cached_property
    def baseline(self) -> Misfit:
        """The independence model: every group's thresholds are free, and every correlation is 0."""
        from scipy.linalg import block_diag

        statistic = 0.0
        bases = []
        for group in self.groups:
            thresholds = len(group.threshold_items)
            statistic += np.square(group.weights * group.statistics)[thresholds:].sum()
            bases.append(np.eye(len(group.statistics), thresholds))
        return self.misfit(statistic, block_diag(*bases))


def _observe(codes_by_group: Sequence[Ints]) -> list[Observed]:
    """Empty if some group lacks a threshold or a correlation."""
    categories = np.vstack(codes_by_group).max(axis=0, initial=1) + 1
    groups = []
    for codes in codes_by_group:
        used = [len(np.unique(column[column >= 0])) for column in codes.T]
        if (used != categories).any():
            return []
        matrix = from_codes(codes)
        if np.isnan(matrix.correlation).any():
            return []
        groups.append(Observed.of(matrix))
    return groups


@dataclass(frozen=True)
class OrdinalFit:
    sample: OrdinalSample
    point: Point

    @property
    def table(self) -> ParameterTable:
        return self.point.table

    @property
    def row_values(self) -> Floats:
        return self.point.row_values

    @cached_property
    def _qr(self) -> tuple[Floats, Floats]:
        basis, triangular = np.linalg.qr(self.point.jacobian())
        return basis, triangular

    @cached_property
    def covariance(self) -> Floats:
        """The sandwich (JᵀJ)⁻¹ JᵀCJ (JᵀJ)⁻¹, which is R⁻¹ (QᵀCQ) R⁻ᵀ."""
        basis, triangular = self._qr
        inverse = np.linalg.inv(triangular)
        covariance: Floats = inverse @ (basis.T @ self.sample.covariance_times(basis)) @ inverse.T
        return covariance

    @cached_property
    def fit(self) -> Fit:
        basis, _ = self._qr
        misfit = self.sample.misfit(self.point.misfit, basis)
        baseline = self.sample.baseline
        sizes = [group.n for group in self.sample.groups]
        # The mean of n − 1 in the place of its sum multiplies RMSEA by √groups (Steiger 1998).
        n = float(np.mean(sizes)) - 1
        residuals = [implied.observed.correlation - implied.correlation for implied in self.point.implied]
        # These differ only in SRMR, of which lavaan gives the weighted mean.
        fits = [fit_indices(misfit.chisq, misfit.df, baseline.chisq, n, matrix, baseline.df) for matrix in residuals]
        return replace(fits[0], srmr=float(np.average([fit.srmr for fit in fits], weights=sizes)))

    def against(self, freer: OrdinalFit) -> ChiSquare:
        """Satorra's (2000) test, scaled and shifted (Asparouhov and Muthén 2010). R: ``lavaan::lavTestLRT``.

        Let B be an orthonormal basis of the directions in which only the freer model can move the statistics. The
        difference of the two eᵀe then has the mean tr BᵀCB and the variance 2 tr (BᵀCB)².

        The models need not share their parameters. As in lavaan, this model's are expressed in the freer one's by the
        regression H of one unweighted Jacobian on the other, and B is what the freer model's JH leaves of its J.
        """
        df = freer.table.parameters - self.table.parameters
        if df <= 0:
            return _NO_TEST
        weights = np.concatenate([group.weights for group in self.sample.groups])[:, None]
        basis, _ = self._qr
        freer_basis, _ = freer._qr
        # Each Q spans what its J does, and is better conditioned.
        unweighted = freer_basis / weights
        regression = np.linalg.solve(unweighted.T @ unweighted, unweighted.T @ (basis / weights))
        rotation, _ = np.linalg.qr(regression, mode="complete")
        directions = freer_basis @ rotation[:, -df:]
        bcb = directions.T @ self.sample.covariance_times(directions)
        difference = Misfit(self.point.misfit - freer.point.misfit, df, np.trace(bcb), np.square(bcb).sum())
        return ChiSquare(max(difference.chisq, 0.0), df, difference.p)

    def score_tests(self, releases: Sequence[Ints]) -> list[ChiSquare]:
        """The generalized score test (Boos 1992): (Bᵀe)ᵀ (BᵀCB)⁻¹ (Bᵀe).

        B is an orthonormal basis of what the released rows' columns add to J.
        """
        return [self._score_test(rows) for rows in releases]

    def _score_test(self, rows: Ints) -> ChiSquare:
        basis, _ = self._qr
        columns = self.point.jacobian_by_rows(rows)
        lengths = np.linalg.norm(columns, axis=0)
        columns = columns[:, lengths > 0] / lengths[lengths > 0]
        directions, sizes, _ = np.linalg.svd(columns - basis @ (basis.T @ columns), full_matrices=False)
        directions = directions[:, sizes > _NEW_DIRECTION]
        df = directions.shape[1]
        if df == 0:
            return _NO_TEST
        score = directions.T @ self.point.residuals
        bcb = directions.T @ self.sample.covariance_times(directions)
        chisq = float(score @ np.linalg.pinv(bcb, hermitian=True) @ score)
        return ChiSquare(chisq, df, float(chdtrc(df, chisq)))
