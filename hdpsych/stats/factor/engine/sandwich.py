"""Sampling covariances from influences: how far each unit's rows move each estimate, to first order.

With the influences in a matrix Y (units × estimates), the covariance of the estimates is C = YᵀY. That assumes only
that the units are independent, so it holds under skew, floors and several rows per unit (Binder 1983).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.factor.engine.fit import Misfit
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import delta_method
from hdpsych.stats.types import Floats, Ints

RowInfluence = Callable[[Ints], Floats]
"""From the numbers of some rows to their influences (those rows × estimates)."""


def unit_blocks(of_rows: RowInfluence, units: Ints, estimates: int) -> Iterator[Floats]:
    """Y, some units at a time, so that it is never held whole. ``units`` has a code for each row."""
    order = np.argsort(units, kind="stable")
    blocks = [order[block] for block in row_blocks(len(units), estimates)]
    if count_distinct(units) == len(units):
        yield from map(of_rows, blocks)
        return
    # The rows of a block's last unit may run on into the next block.
    last_unit = units[order[0]]
    last_sum = np.zeros((1, estimates))
    for rows in blocks:
        codes, first_rows = np.unique(units[rows], return_index=True)
        sums = np.add.reduceat(of_rows(rows), first_rows)
        if codes[0] == last_unit:
            sums[:1] += last_sum
        else:
            yield last_sum
        yield sums[:-1]
        last_unit, last_sum = codes[-1], sums[-1:]
    yield last_sum


@dataclass(frozen=True)
class Covariance:
    """C, by what is needed of it. For the pairs of a large pool it is never written out."""

    times: Callable[[Floats], Floats]  # C times a vector or a matrix
    diagonal: Floats
    sum_of_squares: float  # of the entries of C, which is tr C²

    @classmethod
    def of(cls, of_rows: RowInfluence, units: Ints, estimates: int) -> Covariance:
        """It keeps whichever of Y and C is smaller."""
        blocks = unit_blocks(of_rows, units, estimates)
        if count_distinct(units) <= estimates:
            y = np.vstack(list(blocks))
            # YYᵀ (units × units) has the same sum of squares as C.
            return cls(lambda other: y.T @ (y @ other), np.square(y).sum(axis=0), float(np.square(y @ y.T).sum()))
        matrix = np.zeros((estimates, estimates))
        for block in blocks:
            matrix += block.T @ block
        return cls(lambda other: matrix @ other, np.diag(matrix), float(np.vdot(matrix, matrix)))

    @classmethod
    def of_groups(cls, groups: Sequence[Covariance]) -> Covariance:
        """Of the estimates of independent groups, one after another. It has one block for each."""
        ends = np.cumsum([len(group.diagonal) for group in groups])

        def times(other: Floats) -> Floats:
            parts = np.split(other, ends[:-1])
            return np.concatenate([group.times(part) for group, part in zip(groups, parts, strict=True)])

        diagonal = np.concatenate([group.diagonal for group in groups])
        return cls(times, diagonal, sum(group.sum_of_squares for group in groups))

    def scaled(self, factor: float) -> Covariance:
        return Covariance(
            lambda other: factor * self.times(other), factor * self.diagonal, factor**2 * self.sum_of_squares
        )


@dataclass(frozen=True)
class Sandwich:
    """What C says about a least-squares fit to the estimates, whose Jacobian is J (Muthén, du Toit and Spisic 1997).

    P = I − J(JᵀJ)⁻¹Jᵀ turns the errors of the estimates into the residuals. Write J = QR, with Q orthonormal and R
    triangular. Then P = I − QQᵀ, which is large, is never needed. ‖·‖² is the sum of the squared entries.
    """

    basis: Floats  # Q (estimates × parameters)
    triangular: Floats  # R (parameters × parameters)
    covariance: Covariance

    @classmethod
    def of(cls, jacobian: Floats, covariance: Covariance) -> Sandwich:
        return cls(*np.linalg.qr(jacobian), covariance)

    @cached_property
    def _products(self) -> tuple[Floats, Floats]:
        """CQ and QᵀCQ."""
        cq = self.covariance.times(self.basis)
        return cq, self.basis.T @ cq

    def parameter_covariance(self) -> Floats:
        """(JᵀJ)⁻¹ JᵀCJ (JᵀJ)⁻¹ = R⁻¹ (QᵀCQ) R⁻ᵀ."""
        _, qcq = self._products
        inverse = np.linalg.inv(self.triangular)
        return np.asarray(inverse @ qcq @ inverse.T)

    def residual_variances(self) -> Floats:
        """The diagonal of PCP = C − CQQᵀ − QQᵀC + Q(QᵀCQ)Qᵀ (estimates,)."""
        cq, qcq = self._products
        through_parameters = 2 * (cq * self.basis).sum(axis=1) - delta_method(self.basis, qcq)
        return np.asarray(np.maximum(self.covariance.diagonal - through_parameters, 0))

    def misfit(self, statistic: float) -> Misfit:
        """A sum of the squared residuals, with the traces that correct it to a χ².

        tr PC = tr C − tr QᵀCQ,    tr (PC)² = ‖C‖² − 2‖CQ‖² + ‖QᵀCQ‖²
        """
        cq, qcq = self._products
        estimates, parameters = self.basis.shape
        trace = self.covariance.diagonal.sum() - np.trace(qcq)
        trace_of_square = self.covariance.sum_of_squares - 2 * np.square(cq).sum() + np.square(qcq).sum()
        return Misfit(statistic, estimates - parameters, trace, trace_of_square)

    def residual_part(self, columns: Floats) -> Floats:
        """P times a vector or a matrix."""
        return columns - self.basis @ (self.basis.T @ columns)
