"""The correlation of two scores with covariates held constant, and what one adds to them in explaining the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan, sqrt

import numpy as np

from hdpsych.stats.inference.intervals import Estimate, linked
from hdpsych.stats.inference.jackknife import sums_per_unit
from hdpsych.stats.noise import NOISE, magnitude
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Bools, Floats, Ints
from hdpsych.stats.validity.correlation import Method, fisher_test, jackknife_test, ranked, shift_from_lowered_ranks

_NOTHING_LEFT = 1e-10
"""A smaller share of a variance is rounding error."""


@dataclass(frozen=True)
class PartialCorrelation:
    """``complete`` marks the rows that were used.

    ``terms`` counts the covariates' columns, and ``redundant`` those that follow from the others or are constant.
    """

    complete: Bools
    terms: int = 0
    redundant: int = 0
    r: Estimate = Estimate(nan)  # noqa: RUF009
    p: float = nan
    robust_r: Estimate = Estimate(nan)  # noqa: RUF009
    robust_p: float = nan
    r2_added: float = nan

    @property
    def n(self) -> int:
        return int(self.complete.sum())

    @property
    def has_too_few_rows(self) -> bool:
        return self.n - (self.terms - self.redundant) < 3


def partial_correlation(
    x: Floats, y: Floats, numbers: Sequence[Floats], categories: Sequence[Ints], method: Method, units: Ints
) -> PartialCorrelation:
    """The correlation between the residuals of x and of y (each (n,)) from the covariates, on complete rows.

    Each of ``numbers`` is a linear term. Each of ``categories`` (codes, -1 for unknown) gives an indicator per level
    but one. For Spearman, x, y and ``numbers`` are ranked first. With k independent terms, the test and the interval
    are those of a correlation on n − k rows. ``r2_added`` = r² (1 − R² of y on the covariates).

    R: ``cor(resid(lm(x ~ z)), resid(lm(y ~ z)))`` and ``anova(lm(y ~ z), lm(y ~ z + x))``.
    """
    values = np.column_stack([x, y, *numbers])
    complete = is_complete(values)
    for codes in categories:
        complete &= codes >= 0
    values, units = values[complete], units[complete]
    n = len(values)
    if n < 3:
        return PartialCorrelation(complete)
    if method == "spearman":
        values = ranked(values)
    standardized = _standardized(values)
    indicators = [_standardized(_indicators(codes[complete])) for codes in categories]
    design = np.column_stack([standardized[:, 2:], *indicators, np.ones(n)])
    basis, singular_values, _ = np.linalg.svd(design, full_matrices=False)
    basis = basis[:, singular_values**2 > _NOTHING_LEFT * n]
    terms, independent = design.shape[1] - 1, basis.shape[1] - 1
    residuals = standardized[:, :2] - basis @ (basis.T @ standardized[:, :2])
    unexplained = np.mean(residuals**2, axis=0)
    if n - independent < 3 or unexplained.min() < _NOTHING_LEFT:
        return PartialCorrelation(complete, terms, terms - independent)

    r = float(np.mean(residuals[:, 0] * residuals[:, 1]) / sqrt(unexplained.prod()))
    r2_added = float(r**2 * unexplained[1])
    if abs(r) > 1 - _NOTHING_LEFT:
        return PartialCorrelation(complete, terms, terms - independent, Estimate(round(r)), r2_added=r2_added)
    z_without_each = _z_without_each(residuals, basis, units)
    if method == "spearman":
        coefficients = np.linalg.lstsq(design, standardized[:, :2], rcond=sqrt(_NOTHING_LEFT))[0]
        shifts = _shift_from_ranking_again(values, residuals, coefficients[: len(numbers)], r)
        z_without_each += sums_per_unit(shifts[:, None], units)[:, 0]
    classical, p = fisher_test(r, n - independent, method)
    robust, robust_p = jackknife_test(r, z_without_each)
    return PartialCorrelation(complete, terms, terms - independent, classical, p, robust, robust_p, r2_added)


def _indicators(codes: Ints) -> Floats:
    return np.asarray(codes[:, None] == np.unique(codes)[1:], dtype=np.float64)


def _standardized(columns: Floats) -> Floats:
    """Mean 0 and SD 1. A constant column becomes zeros."""
    result = np.zeros(columns.shape)
    for index, column in enumerate(columns.T):
        if np.ptp(column) > NOISE * magnitude(column):
            result[:, index] = (column - column.mean()) / column.std()
    return result


def _z_without_each(residuals: Floats, basis: Floats, units: Ints) -> Floats:
    """Fisher's z with the regressions fitted again without each unit, from their residuals (n × 2) on all rows.

    Leaving out rows with residuals E and hat matrix H lowers the residual sums of products by E′ (I − H)⁻¹ E.
    ``basis`` is an orthonormal one of the design. Units with equally many rows are done together.
    """
    order = np.argsort(units, kind="stable")
    _, starts, sizes = np.unique(units[order], return_index=True, return_counts=True)
    total = residuals.T @ residuals
    products = np.empty((len(sizes), 2, 2))
    for size in np.unique(sizes):
        rows = order[starts[sizes == size, None] + np.arange(size)]
        directions, singular_values, _ = np.linalg.svd(basis[rows], full_matrices=False)
        leverage = singular_values**2
        # A unit alone in a category has a leverage of 1 and no residual.
        inflation = np.divide(leverage, 1 - leverage, out=np.zeros(leverage.shape), where=leverage < 1 - _NOTHING_LEFT)
        along = np.einsum("prd,prv->pdv", directions, residuals[rows])
        lost = np.einsum("prv,prw->pvw", residuals[rows], residuals[rows])
        lost += np.einsum("pd,pdv,pdw->pvw", inflation, along, along)
        products[sizes == size] = total - lost
    squares_x, squares_y = products[:, 0, 0], products[:, 1, 1]
    both_vary = (squares_x > _NOTHING_LEFT * total[0, 0]) & (squares_y > _NOTHING_LEFT * total[1, 1])
    r = products[:, 0, 1] / np.sqrt(np.where(both_vary, squares_x * squares_y, nan))
    return linked(np.where(np.abs(r) < 1 - _NOTHING_LEFT, r, nan), "atanh")


def _shift_from_ranking_again(ranks: Floats, residuals: Floats, coefficients: Floats, r: float) -> Floats:
    """Per row, how Fisher's z moves to first order because the other rows get new ranks when it is left out.

    ``ranks`` has x, y and the numeric covariates, and ``coefficients`` (covariates × 2) the standardized slopes.
    """
    spread = residuals.std(axis=0)
    scaled = residuals / spread
    slopes_of_scores = (scaled[:, ::-1] - r * scaled) / (len(ranks) * spread * (1 - r**2))
    slopes = np.column_stack([slopes_of_scores, -slopes_of_scores @ coefficients.T])
    shifts = np.zeros(len(ranks))
    for column, slope in zip(ranks.T, slopes.T, strict=True):
        if np.ptp(column) > 0:
            shifts += shift_from_lowered_ranks(column, slope / column.std())
    return shifts
